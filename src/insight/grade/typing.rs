//! Text as people type it: stand-ins for symbols, brackets, lists, and names in any letter case.

/// A cell without what a spreadsheet, a word processor, Markdown or LaTeX put around and into it.
pub(super) fn tidy(text: &str) -> String {
    #[rustfmt::skip]
    const STAND_INS: [(&str, &str); 22] = [
        ("\\emptyset", "∅"), ("\\varnothing", "∅"), ("Ø", "∅"), ("ø", "∅"), ("⌀", "∅"),
        ("\\top", "⊤"), ("\\bot", "⊥"), ("\\infty", "∞"), ("\\mapsto", "↦"), ("\\{", "{"), ("\\}", "}"),
        ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("∗", "*"), ("⟨", "("), ("⟩", ")"), ("“", "\""), ("”", "\""),
        ("\u{200b}", ""), ("\u{feff}", ""),
    ];
    let text = STAND_INS
        .iter()
        .fold(text.chars().map(narrow).collect::<String>(), |text, (typed, meant)| text.replace(typed, meant));
    let mut text = text.trim();
    // A spreadsheet keeps a cell as text by an apostrophe, or as the formula `="…"`.
    text = text.strip_prefix('=').filter(|rest| rest.starts_with('"')).unwrap_or(text);
    while let Some(inner) =
        ["\"", "'", "`", "$", "**"].iter().find_map(|mark| text.strip_prefix(mark)?.strip_suffix(mark))
    {
        text = inner.trim();
    }
    text.strip_prefix('\'').unwrap_or(text).to_owned()
}

/// East Asian keyboards give ASCII in a wide form.
fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(character as u32 - '！' as u32 + '!' as u32).unwrap_or(character),
        _ => character,
    }
}

/// By how much a character changes the depth of brackets. Any kind closes any other, as in `[0,∞)`.
pub(super) fn nesting(character: char) -> isize {
    match character {
        '(' | '[' | '{' => 1,
        ')' | ']' | '}' => -1,
        _ => 0,
    }
}

/// What is within, if one of the `pairs` of brackets encloses the whole text.
pub(super) fn within<'a>(text: &'a str, pairs: &[(char, char)]) -> Option<&'a str> {
    let inner = pairs.iter().find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close))?;
    items(inner).is_ok().then_some(inner.trim())
}

/// The items of a list, between the commas, semicolons and line breaks that stand outside all brackets.
pub(super) fn items(text: &str) -> Result<Vec<&str>, String> {
    let (mut depth, mut is_paired) = (0, true);
    let separates = |character: char| {
        depth += nesting(character);
        is_paired &= depth >= 0;
        depth == 0 && matches!(character, ',' | ';' | '\n')
    };
    let items = text.split(separates).map(str::trim).filter(|item| !item.is_empty()).collect();
    if is_paired && depth == 0 { Ok(items) } else { Err("its brackets do not pair".to_owned()) }
}

pub(super) fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

pub(super) fn is_one_of(text: &str, words: &[&str]) -> bool {
    words.contains(&without_blanks(text).to_lowercase().as_str())
}

pub(super) fn is_bottom(text: &str) -> bool {
    is_one_of(text, &["⊥", "bot", "bottom", "_|_", "unreachable"])
}

pub(super) fn is_top(text: &str) -> bool {
    is_one_of(text, &["⊤", "t", "top", "nac", "z", "ℤ"])
}

/// Things by their spellings. Blanks do not count, and letter case counts only where it tells two things apart.
pub(super) struct Names<T>(rustc_hash::FxHashMap<String, Vec<(String, T)>>);

impl<T> Names<T> {
    pub fn new(things: impl IntoIterator<Item = (String, T)>) -> Names<T> {
        let mut names = Names(Default::default());
        for (spelling, thing) in things {
            let spelling = without_blanks(&spelling);
            let alike = names.0.entry(spelling.to_lowercase()).or_default();
            if alike.iter().all(|(known, _)| *known != spelling) {
                alike.push((spelling, thing));
            }
        }
        names
    }

    /// What is spelled just so.
    pub fn exactly(&self, text: &str) -> Option<&T> {
        let text = without_blanks(text);
        self.0.get(&text.to_lowercase())?.iter().find(|(spelling, _)| *spelling == text).map(|(_, thing)| thing)
    }

    pub fn get(&self, text: &str) -> Option<&T> {
        match &self.0.get(&without_blanks(text).to_lowercase())?[..] {
            [(_, only)] => Some(only),
            _ => self.exactly(text),
        }
    }
}
