//! Marks that open a comment for some authors and are an operator for others: `%`, `--`, `//` and `#`.

use rustc_hash::FxHashSet;

use crate::syntax::tree::{Syntax, Tree};
use crate::syntax::{Diagnostic, Span};

/// How many bytes of a line are looked at on either side of a mark.
const REACH: usize = 240;

/// Words that may follow an expression.
const FOLLOWERS: [&str; 13] =
    ["then", "do", "else", "end", "fi", "od", "done", "endif", "until", "begin", "to", "downto", "goto"];
const VALUES: [&str; 3] = ["true", "false", "nil"];

/// How the text after a mark ends, if it reads as the rest of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// With `;`, `then` or the like, as a comment hardly would.
    Statement,
    Line,
}

/// The names of a text, but for those after a `%`, which may be the words of a comment.
fn names<'a>(tree: &'a Tree<'a>, text: &str) -> FxHashSet<&'a str> {
    let (mut names, mut doubtful_until) = (FxHashSet::default(), 0);
    for node in tree.root().descendants() {
        let at = node.span().start as usize;
        if node.kind() == "%" && node.text() == "%" && at >= doubtful_until {
            doubtful_until = text[at..].find(['\n', ';']).map_or(text.len(), |length| at + length);
        } else if node.kind() == "identifier" && at >= doubtful_until {
            names.insert(node.text());
        }
    }
    names
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || "_'′".contains(character)
}

/// The line's text before `at`.
fn line_before(text: &str, at: usize) -> &str {
    text[text.ceil_char_boundary(at.saturating_sub(REACH))..at].rsplit('\n').next().unwrap_or_default()
}

/// Whether the text after the mark at `mark` reads as a right operand and the rest of a statement.
fn rest_of_expression(text: &str, mark: Span, names: &FxHashSet<&str>) -> Option<Ending> {
    let (start, end) = (mark.start as usize, mark.end as usize);
    let line = text[end..text.floor_char_boundary(end + REACH)].split('\n').next().unwrap_or_default();
    let in_condition = line_before(text, start).split(|c| !is_word(c)).any(|word| {
        ["if", "elif", "while", "until", "assert", "assume"].iter().any(|head| head.eq_ignore_ascii_case(word))
    });
    let (mut rest, mut wants_operand, mut is_plausible, mut depth) = (line.trim_start(), true, true, 0);
    // What it reads as if a later `%` opens the comment.
    let mut so_far = None;
    while let Some(first) = rest.chars().next() {
        let length = if is_word(first) { rest.find(|c| !is_word(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let (token, after) = rest.split_at(length);
        let word = token.to_lowercase();
        let ends_line = is_plausible.then_some(Ending::Line);
        if wants_operand {
            match word.as_str() {
                "(" | "[" => depth += 1,
                "-" | "−" | "–" | "!" | "¬" | "not" => {}
                // The second half of `<=`, `==`, `&&` and their like.
                "=" | ">" | "&" | "|" if line[..line.len() - rest.len()].ends_with(['<', '>', '=', '!', '&', '|']) => {}
                "?" => wants_operand = false,
                ")" if depth > 0 => (depth, wants_operand) = (depth - 1, false),
                word if is_word(first) && !FOLLOWERS.contains(&word) => {
                    is_plausible &= first.is_ascii_digit() || names.contains(token) || VALUES.contains(&word);
                    wants_operand = false;
                }
                _ => return so_far,
            }
        } else {
            wants_operand = true;
            match word.as_str() {
                _ if ["//", "/*", "(*", "#", "--"].iter().any(|mark| rest.starts_with(mark)) => {
                    return ends_line.or(so_far);
                }
                "%" if depth == 0 => so_far = ends_line.or(so_far),
                "(" | "[" if in_condition && depth == 0 && line[..line.len() - rest.len()].ends_with(' ') => {
                    return Some(Ending::Statement);
                }
                "(" | "[" => depth += 1,
                ")" | "]" if depth > 0 => (depth, wants_operand) = (depth - 1, false),
                "," if depth > 0 => {}
                "." if after.starts_with(is_word) => {}
                ";" | ")" | "]" | "{" | "}" if is_plausible || !starts_with_prose(after) => {
                    return Some(Ending::Statement);
                }
                "then" | "do" if in_condition => return Some(Ending::Statement),
                word if is_plausible && (word == "," || FOLLOWERS.contains(&word)) && !starts_with_prose(after) => {
                    return Some(Ending::Statement);
                }
                "+" | "-" | "−" | "–" | "*" | "⋆" | "∗" | "×" | "/" | "%" | "mod" | "div" => {}
                "=" | "!" | "<" | ">" | "≠" | "≤" | "≥" | "&" | "|" | "∧" | "∨" | "and" | "or" => {
                    is_plausible &= in_condition
                }
                // A body that follows its condition without a `then`.
                _ if in_condition && is_plausible && is_word(first) && !starts_with_prose(rest) => return ends_line,
                _ => return so_far,
            }
        }
        rest = after.trim_start();
    }
    if line.len() + 4 > REACH && is_plausible {
        return Some(Ending::Statement);
    }
    if !wants_operand && depth == 0 && is_plausible { Some(Ending::Line) } else { so_far }
}

/// Whether two words follow one another that are no keywords, which no statement has.
fn starts_with_prose(text: &str) -> bool {
    let is_plain = |word: &&str| word.chars().all(char::is_alphabetic) && !super::causes::is_keyword(word);
    text.split_whitespace().take(2).filter(is_plain).count() == 2
}

/// In a file where `%` or `--` opens a comment once, it does so everywhere, but for a `%` after which
/// the statement goes on. Gives the text with each such use of a mark replaced by one that always
/// opens a comment, at the same offsets, if there is one; and the notes on what was decided.
pub(super) fn mask_marks(tree: &Tree<'_>, text: &str) -> (Option<String>, Vec<Diagnostic>) {
    let (mut masked, mut notes): (Option<String>, _) = (None, Vec::new());
    for (mark, always) in [("%", "#"), ("--", "//")] {
        if !tree.comments.iter().any(|comment| text[comment.range()].starts_with(mark)) {
            continue;
        }
        let (names, mut comment_end, mut is_noted) = (names(tree, text), 0, false);
        let tokens = tree.root().descendants().filter(|node| node.children().next().is_none());
        for at in tokens.map(|token| token.span().start as usize).filter(|&at| text[at..].starts_with(mark)) {
            let (span, after) = (Span::new(at..at + mark.len()), &text[at + mark.len()..]);
            let is_operator = match mark {
                "--" => {
                    after.starts_with(char::is_alphabetic)
                        || text[..at].ends_with(|c: char| c.is_alphanumeric() || c == ']')
                }
                _ => after.starts_with('='),
            };
            if is_operator || at < comment_end {
                continue;
            }
            let ending = rest_of_expression(text, span, &names);
            if mark == "%" && ending == Some(Ending::Statement) {
                continue;
            } else if mark == "%" && ending == Some(Ending::Line) && !follows_number(text, at) {
                notes.push(Diagnostic::new(span, "`%` is the remainder here, although it opens comments in this file"));
                continue;
            }
            // Prose needs the note once; what could be an operand needs it each time.
            let is_one_word = after.split('\n').next().is_some_and(|line| line.split_whitespace().nth(1).is_none());
            if ending.is_some() || is_one_word || !is_noted {
                notes.push(Diagnostic::new(
                    span,
                    format!("`{mark}` opens a comment here, as it does elsewhere in this file"),
                ));
                is_noted = true;
            }
            comment_end = after.find('\n').map_or(text.len(), |length| at + length);
            masked.get_or_insert_with(|| text.to_owned()).replace_range(span.range(), always);
        }
    }
    (masked, notes)
}

/// Whether a statement that assigns a bare number ends at `at`, as in `x := 0 % x`.
fn follows_number(text: &str, at: usize) -> bool {
    let value = line_before(text, at).rsplit(['=', '≔', '←']).next().unwrap_or_default().trim();
    value.chars().all(|c| c.is_ascii_digit())
}

/// Notes each `//` and `#` that stands where an operator could, before what could be an operand.
pub(super) fn note_lost_operands(tree: &Tree<'_>, text: &str, notes: &mut Vec<Diagnostic>) {
    let mut gathered: Option<(FxHashSet<&str>, FxHashSet<u32>)> = None;
    for comment in &tree.comments {
        let at = comment.start as usize;
        let (mark, advice) = match &text[comment.range()] {
            written if written.starts_with("//") => ("//", "division is `/`"),
            written if written.starts_with('#') => ("#", "inequality is `!=`"),
            _ => continue,
        };
        let before = text[..at].trim_end_matches([' ', '\t']);
        if !before.ends_with(|c| is_word(c) || c == ')' || c == ']') {
            continue;
        }
        let (names, ends) = gathered.get_or_insert_with(|| {
            let operands = tree.root().descendants().filter(|&node| is_operand(node));
            (names(tree, text), operands.map(|node| node.span().end).collect())
        });
        let span = Span::new(at..at + mark.len());
        if ends.contains(&(before.len() as u32)) && rest_of_expression(text, span, names).is_some() {
            notes.push(Diagnostic::new(
                span,
                format!("`{mark}` opens a comment, so the rest of this line is not read; {advice}"),
            ));
        }
    }
}

fn is_operand(node: Syntax<'_>) -> bool {
    matches!(node.role(), "value" | "condition" | "right" | "left" | "argument" | "index" | "from" | "to")
        && !matches!(node.kind(), "labelled_test" | "string")
}
