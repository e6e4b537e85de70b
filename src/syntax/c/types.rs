//! C's integer types, as on LP64 with a signed `char`, and its constants.

use crate::arithmetic::{Int, Width};
use crate::syntax::{Expr, Name, Node};

pub(super) const INT: Width = Width { bits: 32, signed: true };
pub(super) const BOOL: Width = Width { bits: 1, signed: false };
pub(super) const SIZE: Width = Width { bits: 64, signed: false };

/// The type that words such as `unsigned long int`, `uint8_t` or `uchar` name.
pub(super) fn named(words: &str) -> Option<Width> {
    let mut width = INT;
    for word in words.split_whitespace() {
        match word {
            "int" | "signed" | "const" | "volatile" => {}
            "unsigned" | "uint" => width.signed = false,
            "char" => width.bits = 8,
            "short" => width.bits = 16,
            "long" | "longlong" | "ssize_t" => width.bits = 64,
            "uchar" | "ushort" => width = Width { signed: false, ..named(&word[1..])? },
            "ulong" | "ulonglong" | "size_t" => width = SIZE,
            "bool" | "_Bool" => width = BOOL,
            _ => width = Width::named(word.strip_suffix("_t")?)?,
        }
    }
    Some(width)
}

pub(super) fn promoted(width: Width) -> Width {
    if width.bits < INT.bits { INT } else { width }
}

/// The usual arithmetic conversions.
pub(super) fn common(a: Width, b: Width) -> Width {
    std::cmp::max_by_key(promoted(a), promoted(b), |width| (width.bits, !width.signed))
}

/// The value and the type of an integer literal without a sign.
pub(super) fn literal(text: &str) -> Option<(Int, Width)> {
    let text = text.to_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let (is_unsigned, is_long) = (text[digits.len()..].contains('u'), text[digits.len()..].contains('l'));
    let (digits, radix) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (rest, 16),
        Some(("0b", rest)) => (rest, 2),
        _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let value = Int::from_i128(u64::from_str_radix(digits, radix).ok()?.into());
    let widths = [INT, Width { signed: false, ..INT }, Width { signed: true, ..SIZE }].into_iter();
    let width = widths
        .filter(|width| if width.signed { !is_unsigned } else { is_unsigned || radix != 10 })
        .find(|width| (width.bits == 64 || !is_long) && value <= width.greatest());
    Some((value, width.unwrap_or(SIZE)))
}

/// The characters that a literal, without its quotes, stands for.
pub(super) fn characters(literal: &str) -> String {
    let (mut text, mut rest) = (String::new(), literal);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (digits, radix, most) = escape.strip_prefix('x').map_or((escape, 8, 3), |digits| (digits, 16, 2));
        let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        if let Ok(code) = u8::from_str_radix(&digits[..length], radix) {
            text.push(code.into());
            rest = &digits[length..];
        } else {
            let mut letters = escape.chars();
            text.extend(
                letters.next().map(|letter| "abtnvfr".find(letter).map_or(letter, |at| char::from(7 + at as u8))),
            );
            rest = letters.as_str();
        }
    }
    text + rest
}

/// The value of an expression without variables.
pub(super) fn constant(expr: Expr<'_, Name>) -> Option<Int> {
    let value = |id| crate::support::deeper(|| constant(expr.at(id)));
    let truth = |truth: bool| Int::from(i64::from(truth));
    Some(match expr.node() {
        Node::Number(number) => number.clone(),
        Node::Boolean(holds) => truth(*holds),
        Node::Negate(a) => -&value(*a)?,
        Node::Not(a) => truth(value(*a)?.is_zero()),
        Node::Wrap(width, a) => width.wrap(&value(*a)?),
        Node::Arithmetic(operator, a, b) => operator.apply(&value(*a)?, &value(*b)?)?,
        Node::Compare(comparison, a, b) => truth(comparison.accepts(value(*a)?.cmp(&value(*b)?))),
        Node::Logic { goes_on, left, right } if value(*left)?.is_zero() != *goes_on => truth(!value(*right)?.is_zero()),
        Node::Logic { goes_on, .. } => truth(!goes_on),
        _ => return None,
    })
}
