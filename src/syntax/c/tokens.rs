//! From text to C's preprocessing tokens. Each keeps its place, through line splices too.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::syntax::{Checked, Diagnostic, Span};

/// The longer before the shorter. Each digraph stands with what it spells.
#[rustfmt::skip]
const LONG_MARKS: [(&str, &str); 29] = [
    ("%:%:", "##"), ("...", "..."), ("<<=", "<<="), (">>=", ">>="), ("->", "->"), ("++", "++"), ("--", "--"),
    ("<<", "<<"), (">>", ">>"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "&&"), ("||", "||"),
    ("*=", "*="), ("/=", "/="), ("%=", "%="), ("+=", "+="), ("-=", "-="), ("&=", "&="), ("^=", "^="), ("|=", "|="),
    ("##", "##"), ("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}"), ("%:", "#"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Character,
    Text,
    /// Punctuation, or a character that C has no use for.
    Mark,
    /// A quote that its line does not close, with the rest of the line.
    Unclosed,
    /// Stands after the last token.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub text: Rc<str>,
    pub kind: Kind,
    /// Where it is written in the user's file; for a token of a macro's body or of another file, what brings it in.
    pub place: Span,
    /// The same, but for a macro's argument the whole use of the macro. Blocks stand here.
    pub site: Span,
    /// The file that it is written in, of which the user's is 0, and the line there.
    pub file: u32,
    pub line: u32,
    pub starts_line: bool,
    pub follows_space: bool,
    /// A macro's name that was met within its own replacement, and is never replaced again.
    pub is_spent: bool,
}

impl Token {
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// Another token in the same place.
    pub fn respelled(&self, kind: Kind, text: &str) -> Token {
        Token { kind, text: text.into(), is_spent: false, ..self.clone() }
    }
}

pub(super) struct Lexed {
    /// The last is of [`Kind::End`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
}

/// The text without its line splices, and for each of them where it was and how many bytes have gone by then.
fn spliced(text: &str) -> (Cow<'_, str>, Vec<(usize, usize)>) {
    let (mut joined, mut splices, mut copied) = (String::new(), Vec::new(), 0);
    for (at, _) in text.match_indices('\\') {
        // gcc allows blanks between the backslash and the end of the line.
        if let Some(rest) = text[at + 1..].trim_start_matches([' ', '\t']).strip_prefix('\n') {
            joined.push_str(&text[copied..at]);
            copied = text.len() - rest.len();
            splices.push((joined.len(), copied - joined.len()));
        }
    }
    (if splices.is_empty() { Cow::Borrowed(text) } else { Cow::Owned(joined + &text[copied..]) }, splices)
}

pub(super) fn lex(original: &str) -> Checked<Lexed> {
    let (text, splices) = spliced(original);
    let splices_before =
        |at: usize| if splices.is_empty() { 0 } else { splices.partition_point(|splice| splice.0 <= at) };
    let unspliced = |at: usize| at + splices_before(at).checked_sub(1).map_or(0, |last| splices[last].1);
    let span = |start: usize, end: usize| Span::new(unspliced(start)..unspliced(end - 1) + 1);
    let (mut tokens, mut comments, mut spellings) = (Vec::new(), Vec::new(), FxHashSet::<Rc<str>>::default());
    let (mut at, mut line, mut starts_line, mut follows_space) = (0, 1, true, false);
    loop {
        let (start, rest) = (at, &text[at..]);
        let first = rest.chars().next();
        if let Some(blank) = first.filter(|its| its.is_whitespace()) {
            at += blank.len_utf8();
            line += u32::from(blank == '\n');
            (starts_line, follows_space) = (starts_line || blank == '\n', true);
        } else if let [b'/', b'/' | b'*', ..] = rest.as_bytes() {
            let length = match rest.strip_prefix("/*") {
                Some(inside) => inside.find("*/").map(|end| end + 4),
                None => rest.find('\n').or(Some(rest.len())),
            };
            at += length.ok_or_else(|| Diagnostic::new(span(start, start + 1), "this comment is never closed"))?;
            line += text[start..at].matches('\n').count() as u32;
            comments.push(span(start, at));
            follows_space = true;
        } else {
            let (kind, length, spelling) = first.map_or((Kind::End, 0, ""), |first| next_token(rest, first));
            at += length;
            let place = if length > 0 { span(start, at) } else { tokens.last().map_or(Span::default(), after) };
            let text = spellings.get(spelling).cloned().unwrap_or_else(|| {
                let new: Rc<str> = spelling.into();
                spellings.insert(Rc::clone(&new));
                new
            });
            let line = line + splices_before(start) as u32;
            starts_line |= kind == Kind::End;
            tokens.push(Token {
                text,
                kind,
                place,
                site: place,
                file: 0,
                line,
                starts_line,
                follows_space,
                is_spent: false,
            });
            (starts_line, follows_space) = (false, false);
            if kind == Kind::End {
                return Ok(Lexed { tokens, comments });
            }
        }
    }
}

fn after(token: &Token) -> Span {
    token.place.after()
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}

fn name_length(text: &str) -> usize {
    text.chars().take_while(|&its| is_in_name(its)).map(char::len_utf8).sum()
}

/// The kind, the length and the spelling of the token that a text begins with.
fn next_token(text: &str, first: char) -> (Kind, usize, &str) {
    let is_number = matches!(text.as_bytes(), [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]);
    let name = name_length(text);
    let is_quoted =
        matches!(text.as_bytes().get(name), Some(b'"' | b'\'')) && matches!(&text[..name], "" | "L" | "u" | "U" | "u8");
    let (kind, length) = if is_number {
        (Kind::Number, number_length(text))
    } else if is_quoted {
        let (kind, length) = quoted(&text[name..]);
        (kind, name + length)
    } else if name > 0 {
        (Kind::Name, name)
    } else if let Some((written, meant)) = long_mark(text) {
        return (Kind::Mark, written.len(), meant);
    } else {
        (Kind::Mark, first.len_utf8())
    };
    (kind, length, &text[..length])
}

fn long_mark(text: &str) -> Option<(&'static str, &'static str)> {
    // Most marks stand alone, and two bytes tell that sooner than a comparison of texts.
    let pair = text.as_bytes().first_chunk::<2>().filter(|pair| pair[1].is_ascii_punctuation())?;
    LONG_MARKS.iter().find(|mark| mark.0.as_bytes().first_chunk() == Some(pair) && text.starts_with(mark.0)).copied()
}

/// A preprocessing number runs on through letters, and through a sign after an exponent's letter.
fn number_length(text: &str) -> usize {
    let mut previous = ' ';
    let is_past = |its: char| {
        let is_sign = matches!(its, '+' | '-') && matches!(previous, 'e' | 'E' | 'p' | 'P');
        previous = its;
        !(is_in_name(its) || its == '.' || is_sign)
    };
    text.find(is_past).unwrap_or(text.len())
}

fn quoted(text: &str) -> (Kind, usize) {
    let (quote, mut is_escaped) = (text.as_bytes()[0], false);
    for (at, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'\n' {
            return (Kind::Unclosed, at);
        } else if byte == quote && !is_escaped {
            return (if quote == b'"' { Kind::Text } else { Kind::Character }, at + 1);
        }
        is_escaped = !is_escaped && byte == b'\\';
    }
    (Kind::Unclosed, text.len())
}
