//! The likely cause of a syntax error, where that is not what stands at the caret: a look-alike
//! character, a label that ran into its keyword, or a bracket left open.

use crate::syntax::{Diagnostic, Source};

const KEYWORDS: &str = "if then else elif while do skip begin end proc procedure fun call true false not and or \
    assert assume bool break continue done endif fi for goto input int is malloc mod div nil od output print read \
    repeat res return until val var write";

/// Characters, the ones that they pass for, and what they are.
const LOOK_ALIKES: [(&str, &str, &str); 8] = [
    ("асԁеһіјӏорԛѕԝхуАВСЕНІЈКМОРЅТХУ", "acdehijlopqswxyABCEHIJKMOPSTXY", "a Cyrillic letter"),
    ("οινρΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "oivpABEZHIKMNOPTYX", "a Greek letter"),
    ("\u{37e}", ";", "a Greek question mark"),
    ("“”„‟″«»", "\"\"\"\"\"\"\"", "a typographic quote"),
    ("‘’", "''", "a typographic quote"),
    ("‐‑‒—―", "-----", "a typographic dash"),
    ("∶꞉ː⁏‚∕⁄÷·⋅∙‹›〈〉⟨⟩∣꞊", ":::;,///***<><><>|=", "a typographic sign"),
    ("、。【】", ",.[]", "a full-width character"),
];

/// How far before an error its cause is looked for, in bytes.
const REACH: usize = 400;

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word))
}

/// The ASCII character that `character` passes for, and what it is instead.
fn look_alike(character: char) -> Option<(char, &'static str)> {
    if ('！'..='～').contains(&character) {
        return Some((char::from_u32(u32::from(character) - 0xfee0)?, "a full-width character"));
    }
    LOOK_ALIKES.iter().find_map(|(strange, plain, what)| {
        Some((plain.chars().nth(strange.chars().position(|other| other == character)?)?, *what))
    })
}

pub(super) fn plain_spelling(text: &str) -> String {
    text.chars().map(|character| look_alike(character).map_or(character, |(plain, _)| plain)).collect()
}

/// Describes the first look-alike in `text`.
pub(super) fn look_alike_in(text: &str) -> Option<String> {
    text.chars().find_map(|character| {
        let (plain, what) = look_alike(character)?;
        Some(format!("`{character}` is {what} (U+{:04X}) that looks like `{plain}`", u32::from(character)))
    })
}

/// Gives each error the cause that its surroundings suggest. `text` is the source's, with comment marks masked.
pub(super) fn add_to(errors: &mut [Diagnostic], text: &str, source: &Source) {
    let code = without_comments(text);
    let mut unclosed = unclosed_bracket(&code, source);
    for error in errors {
        let start = error.span.start as usize;
        // From the line of the last token that was read, to the end of the one that was not.
        let last_read = code[..start].trim_end().len();
        let line_start = source.line_span(source.line_of(last_read as u32)).start as usize;
        let from = code.ceil_char_boundary(line_start.max(last_read.saturating_sub(REACH)));
        let token = code[start..].trim_start();
        let length =
            token.find(|c| !is_word(c)).unwrap_or(token.len()).max(token.chars().next().map_or(0, char::len_utf8));
        let near = &code[from..code.len() - token.len() + length];
        if let Some(cause) = strange_character(near).or_else(|| label_in_keyword(near)) {
            error.hint = cause;
        } else if error.message.starts_with("expected")
            && let Some(at) = unclosed.take_if(|at| *at <= start && error.hint.is_empty())
        {
            error.hint = format!("the `{}` of line {} is still open", &code[at..=at], source.line_of(at as u32) + 1);
        }
    }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn strange_character(near: &str) -> Option<String> {
    for word in near.split(|c| !is_word(c)).filter(|word| !word.is_ascii()) {
        let plain = plain_spelling(word);
        if is_keyword(&plain) || plain.chars().all(|c| c.is_ascii_digit()) {
            return look_alike_in(word).map(|cause| format!("this is not `{plain}`: {cause}"));
        }
    }
    let last = near.chars().next_back()?;
    if matches!(last, '\u{ad}' | '\u{200c}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}') {
        return Some(format!("an invisible character (U+{:04X}) stands here", u32::from(last)));
    }
    // A `’` after a name is its prime.
    let signs: String = near.chars().filter(|&c| (!is_word(c) || c == 'ː') && (c != '’' || c == last)).collect();
    look_alike_in(&signs)
}

/// `end8` for `end^8`, or `3while`.
fn label_in_keyword(near: &str) -> Option<String> {
    let (mut rest, mut found) = (near, None);
    while let Some(start) = rest.find(is_word) {
        let length = rest[start..].find(|c| !is_word(c)).unwrap_or(rest.len() - start);
        let (before, word, after) = (rest[..start].trim_end(), &rest[start..start + length], &rest[start + length..]);
        rest = after;
        let is_variable = before.ends_with(['=', '+', '-', '*', '/', '<', '>', ','])
            || after.trim_start().starts_with([':', '=', '<', '>', '+']);
        let keyword = word.trim_matches(|c: char| c.is_ascii_digit() || c == '_');
        let number = word.trim_matches(|c: char| !c.is_ascii_digit());
        // `]3do` reads well.
        if is_variable || number.is_empty() || !is_keyword(keyword) || before.ends_with([']', '^']) {
            continue;
        }
        let advice = match keyword.to_lowercase().as_str() {
            "is" | "end" => format!("write `{keyword}^{number}`"),
            "skip" => format!("write `[{keyword}]^{number}`"),
            _ => format!("part them with a space, or label a block as in `[x > 0]^{number}`"),
        };
        found = Some(format!("in `{word}`, a label or number ran into `{keyword}`; {advice}"));
    }
    found
}

/// `(*p)` is a load, unless a `*)` comes before the next `(*`.
fn opens_bracketed_comment(text: &str) -> bool {
    let Some(rest) = text.strip_prefix("(*").filter(|rest| !rest.starts_with(')')) else { return false };
    let may_be_load = rest.trim_start_matches('*').starts_with(|c| is_word(c) || c == '(' || c == '&');
    !may_be_load || rest.split("(*").next().is_some_and(|before_next| before_next.contains("*)"))
}

/// The text with blanks for its comments and for what its strings hold, at the same offsets.
fn without_comments(text: &str) -> String {
    let (mut code, mut rest, mut previous) = (String::with_capacity(text.len()), text, '\n');
    while let Some(first) = rest.chars().next() {
        let past = |closer: &str, from: usize| rest[from..].find(closer).map(|at| from + at + closer.len());
        let opens_statement = "\n;{}".contains(previous);
        let is_marked = rest.starts_with(['%', '\'']) || rest.starts_with("-- ");
        let skipped = if rest.starts_with("//") || first == '#' || (opens_statement && is_marked) {
            Some(rest.find('\n').unwrap_or(rest.len()))
        } else if rest.starts_with("/*") || opens_bracketed_comment(rest) {
            past(if first == '/' { "*/" } else { "*)" }, 2).or(Some(rest.len()))
        } else if first == '"' {
            let end = rest[1..].find(['"', '\n']).map(|at| at + 1);
            end.filter(|&end| rest[end..].starts_with('"')).map(|end| end + 1)
        } else {
            None
        };
        match skipped {
            Some(length) => code.extend(std::iter::repeat_n(' ', length)),
            None => code.push(first),
        }
        if first == '\n' || !first.is_whitespace() {
            previous = first;
        }
        rest = &rest[skipped.unwrap_or(first.len_utf8())..];
    }
    code
}

/// The offset of the first bracket that lacks its closer.
fn unclosed_bracket(code: &str, source: &Source) -> Option<usize> {
    let mut open: Vec<(usize, u8)> = Vec::new();
    // A bracket whose closer is indented less than it is has probably taken that of an outer one.
    let (mut suspect, mut opens_line) = (None, true);
    for (at, byte) in code.bytes().enumerate() {
        if let Some(kind) = b"([{".iter().position(|&opener| opener == byte) {
            open.push((at, b")]}"[kind]));
        } else if b")]}".contains(&byte) {
            let (opener, closer) = open.pop()?;
            let column = |at: usize| source.indentation(source.line_of(at as u32)).0;
            if closer != byte {
                return Some(opener);
            } else if opens_line && suspect.is_none() && !open.is_empty() && column(at) < column(opener) {
                suspect = Some(opener);
            }
        }
        opens_line = byte == b'\n' || (opens_line && byte.is_ascii_whitespace());
    }
    let &(last, _) = open.last()?;
    Some(suspect.filter(|&suspect| suspect > last).unwrap_or(last))
}
