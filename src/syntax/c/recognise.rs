//! Tells C from While, by the first sign of either.

/// The pieces of `text`, each with its offset: words, literals, comments and single characters.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, &text[at..]);
        let first = rest.chars().next()?;
        at += match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            '\\' if rest.starts_with("\\\n") => 2,
            '"' | '\'' => literal_length(rest, first),
            _ if is_word(rest) => rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        Some((start, &text[start..at]))
    })
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if !escaped && (character == quote || character == '\n') {
            return at + usize::from(character == quote);
        }
        escaped = !escaped && character == '\\';
    }
    text.len()
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

fn is_comment(token: &str) -> bool {
    token.starts_with("//") || token.starts_with("/*")
}

fn is_blank(token: &str) -> bool {
    token.trim().is_empty() || token == "\\\n" || is_comment(token)
}

/// Whether the head of a C function or an `#include` comes before the first `:=`. Without any of them, the name decides.
pub(in crate::syntax) fn looks_like_c(name: &str, text: &str) -> bool {
    const TYPES: [&str; 8] = ["int", "void", "unsigned", "long", "char", "short", "_Bool", "double"];
    // Searching for a word is much quicker than cutting a long text into pieces.
    if !name.ends_with(".c") && !text.contains("include") && !TYPES.iter().any(|kind| text.contains(kind)) {
        return false;
    }
    let (mut last, mut in_remark) = ([""; 3], false);
    for (_, token) in tokens(text) {
        in_remark &= token != "\n";
        if in_remark || is_blank(token) {
            continue;
        }
        match (last, token) {
            ([_, _, ":"], "=") => return false,
            ([_, "#", "include"], _) => return true,
            ([_, _, "#"], word) => in_remark = word != "include",
            ([_, kind, name], "(") if TYPES.contains(&kind) && is_word(name) => return true,
            _ => {}
        }
        last = if in_remark { [""; 3] } else { [last[1], last[2], token] };
    }
    name.ends_with(".c")
}
