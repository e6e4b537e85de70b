//! Small helpers for messages, and for keeping a user's text harmless in them.

use std::borrow::Cow;

/// `1 step`, `2 steps`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn listed(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (word.chars().count() / 3).clamp(1, 3);
    let plausible =
        candidates.into_iter().filter(|candidate| candidate.len().abs_diff(word.len()) <= 3 && word.len() < 64);
    let (distance, best) =
        plausible.map(|candidate| (strsim::damerau_levenshtein(word, candidate), candidate)).min()?;
    (distance <= tolerance && distance < word.chars().count()).then_some(best)
}

/// A character that is safe on a terminal: controls and direction overrides become visible marks.
pub(crate) fn visible(character: char) -> char {
    match character {
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

/// A user's text as one line that is safe on a terminal.
pub(crate) fn printable(text: &str) -> String {
    as_printable(text).into_owned()
}

/// The same, without a copy if it is safe as it is.
pub(crate) fn as_printable(text: &str) -> Cow<'_, str> {
    // In UTF-8, each character that `visible` replaces is or starts with one of these. The test has no branch, so
    // that it is done on many bytes at once.
    let is_suspect = |first: u8, second: u8| {
        (first < b' ') | (first == 0x7f) | (first == 0xc2) | ((first == 0xe2) & (second < 0x82))
    };
    let bytes = text.as_bytes();
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
    let in_last = bytes.last().is_some_and(|&last| is_suspect(last, 0));
    if pairs.fold(in_last, |found, (&first, &second)| found | is_suspect(first, second)) {
        Cow::Owned(text.chars().map(visible).collect())
    } else {
        Cow::Borrowed(text)
    }
}

/// At most `most` characters of a user's text, for quoting in a message.
pub(crate) fn abridged(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(1)).map(visible).chain(['…']).collect(),
        None => printable(text),
    }
}

/// A value in the book's notation, from the way in which JSON spells it.
pub(crate) fn pretty(value: impl ToString) -> String {
    let value = value.to_string();
    if value == "top" {
        return "⊤".to_owned();
    } else if !value.contains("inf") {
        return value;
    }
    // Only a whole bound is respelled, so that a user's `non-infinite` stays as it is.
    let is_mark = |character: char| !character.is_alphanumeric() && !"+-_".contains(character);
    let respelled = |part: &str| match part.trim_end_matches(is_mark) {
        "-inf" | "+inf" => part.replacen("inf", "∞", 1),
        _ => part.to_owned(),
    };
    value.split_inclusive(is_mark).map(respelled).collect()
}
