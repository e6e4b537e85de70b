//! The notation's words and symbols. Each symbol has an ASCII spelling.

use std::ops::Range;

use super::Sign;
use crate::arithmetic::Operator;
use crate::syntax::Span;

pub(super) const HEADINGS: [&str; 8] = ["analysis", "direction", "members", "join", "start", "value", "order", "table"];
const KEYWORDS: [&str; 7] = ["if", "then", "else", "and", "or", "not", "in"];

/// The longer of two that begin alike comes first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, Kind)] = &[
    (":=", Kind::Mark(":=")), ("≔", Kind::Mark(":=")),
    ("<=", Kind::Sign(Sign::Subset)), ("⊆", Kind::Sign(Sign::Subset)), ("⊑", Kind::Sign(Sign::Subset)), ("≤", Kind::Sign(Sign::Subset)),
    (">=", Kind::Sign(Sign::Superset)), ("⊇", Kind::Sign(Sign::Superset)), ("⊒", Kind::Sign(Sign::Superset)), ("≥", Kind::Sign(Sign::Superset)),
    ("!=", Kind::Sign(Sign::Unequal)), ("≠", Kind::Sign(Sign::Unequal)), ("==", Kind::Sign(Sign::Equal)), ("=", Kind::Sign(Sign::Equal)),
    ("∪", Kind::Sign(Sign::Union)), ("⊔", Kind::Sign(Sign::Union)), ("|", Kind::Sign(Sign::Union)),
    ("∩", Kind::Sign(Sign::Intersection)), ("⊓", Kind::Sign(Sign::Intersection)), ("&", Kind::Sign(Sign::Intersection)),
    ("∖", Kind::Sign(Sign::Difference)), ("\\", Kind::Sign(Sign::Difference)), ("-", Kind::Sign(Sign::Difference)), ("−", Kind::Sign(Sign::Difference)),
    ("∈", Kind::Sign(Sign::In)), ("∉", Kind::Sign(Sign::NotIn)), ("∧", Kind::Sign(Sign::And)), ("∨", Kind::Sign(Sign::Or)),
    ("+", Kind::Sign(Sign::Arithmetic(Operator::Add))), ("*", Kind::Sign(Sign::Arithmetic(Operator::Multiply))),
    ("/", Kind::Sign(Sign::Arithmetic(Operator::Divide))), ("%", Kind::Sign(Sign::Arithmetic(Operator::Remainder))),
    ("¬", Kind::Mark("not")), ("∅", Kind::Mark("∅")), ("?", Kind::Name), ("⊥", Kind::Name), ("⊤", Kind::Name),
    ("(", Kind::Mark("(")), (")", Kind::Mark(")")), ("{", Kind::Mark("{")), ("}", Kind::Mark("}")),
    ("[", Kind::Mark("[")), ("]", Kind::Mark("]")), (",", Kind::Mark(",")), (":", Kind::Mark(":")),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Sign(Sign),
    /// A bracket, a separator or a keyword.
    Mark(&'static str),
    Comment,
    /// A character that the notation does not have.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'′".contains(character)
}

/// The token at the start of a text that begins with no blank, and its length.
fn first(text: &str) -> (Kind, usize) {
    let length_of = |is_part: &dyn Fn(char) -> bool| text.find(|its| !is_part(its)).unwrap_or(text.len());
    let word = &text[..length_of(&is_in_name)];
    if text.starts_with('#') {
        return (Kind::Comment, length_of(&|its| its != '\n'));
    } else if word.is_empty() {
        let symbol = SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling));
        return symbol.map_or((Kind::Stray, text.chars().next().map_or(1, char::len_utf8)), |its| (its.1, its.0.len()));
    }
    let star = text[word.len()..]
        .chars()
        .next()
        .filter(|its| "*⋆∗".contains(*its) && ["Var", "AExp", "Lab", "Def", "In", "Out"].contains(&word));
    let kind = match word {
        "in" => Kind::Sign(Sign::In),
        "and" => Kind::Sign(Sign::And),
        "or" => Kind::Sign(Sign::Or),
        _ if word.bytes().all(|byte| byte.is_ascii_digit()) => Kind::Number,
        _ => KEYWORDS.into_iter().find(|keyword| *keyword == word).map_or(Kind::Name, Kind::Mark),
    };
    (kind, word.len() + star.map_or(0, char::len_utf8))
}

pub(super) fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut offset) = (Vec::new(), 0);
    while let Some(blanks) = text[offset..].find(|its: char| !its.is_whitespace() && its != '\u{feff}') {
        let starts_line = offset == 0 || text[offset..offset + blanks].contains('\n');
        let (kind, length) = first(&text[offset + blanks..]);
        offset += blanks + length;
        tokens.push(Token { kind, span: Span::new(offset - length..offset), starts_line });
    }
    tokens
}

/// The parts of a text that have a colour, by the names of the While grammar's captures.
pub(crate) fn highlights(text: &str) -> Vec<(Range<usize>, &'static str)> {
    let capture = |token: Token| {
        let word = &text[token.span.range()];
        let capture = match token.kind {
            Kind::Comment => "comment",
            Kind::Number => "number",
            _ if KEYWORDS.contains(&word) || (token.starts_line && HEADINGS.contains(&word)) => "keyword",
            Kind::Sign(_) | Kind::Mark(":=") => "operator",
            Kind::Name if ["FV", "AExp"].contains(&word) || word.ends_with(['*', '⋆', '∗']) => "function",
            _ => return None,
        };
        Some((token.span.range(), capture))
    };
    tokens(text).into_iter().filter_map(capture).collect()
}
