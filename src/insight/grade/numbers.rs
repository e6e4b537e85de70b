//! Reads a set of integers, in the notation of any domain: `5`, `[0,∞)`, `{1,2}`, `{0,+}`, `4Z+1`.

use super::typing::{is_top, within, without_blanks};
use crate::arithmetic::Int;
use crate::lattice::{Bound, Interval, Numbers, Value};

pub(crate) fn numbers(text: &str) -> Option<Numbers> {
    let text = without_blanks(text).to_lowercase().replace('ℤ', "z");
    if is_top(&text) {
        Some(Numbers::all())
    } else if let Some(members) = within(&text, &[('{', '}')]) {
        members.split([',', ';']).map(member).collect::<Option<Vec<_>>>().map(Numbers::union)
    } else if let Some(range) = member(&text).or_else(|| interval(&text)) {
        Some(Numbers::union([range]))
    } else {
        let (modulus, residue) = text.split_once('z')?;
        let residue = if residue.is_empty() {
            Int::ZERO
        } else {
            integer(residue).filter(|_| residue.starts_with(['+', '-']))?
        };
        Some(Numbers::congruent(&integer(modulus.trim_end_matches('*'))?, &residue))
    }
}

fn integer(text: &str) -> Option<Int> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let size: Int = digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some(if text.starts_with('-') { -&size } else { size })
}

/// An integer, or a sign.
fn member(text: &str) -> Option<Interval> {
    match text {
        "+" | "pos" => Some(Interval::between(Some(&Int::ONE), None)),
        "-" | "neg" => Some(Interval::between(None, Some(&Int::from(-1)))),
        "zero" => Some(Interval::constant(&Int::ZERO)),
        _ => integer(text).map(|number| Interval::constant(&number)),
    }
}

/// A round bracket may stand only at an infinite end.
fn interval(text: &str) -> Option<Interval> {
    let inner = text.strip_prefix(['[', '('])?.strip_suffix([']', ')'])?;
    let (low, high) = inner.split_once([',', ';']).or_else(|| inner.split_once(".."))?;
    let end = |text: &str, is_open: bool| bound(text).filter(|bound| !is_open || bound.finite().is_none());
    Interval::new(end(low, text.starts_with('('))?, end(high, text.ends_with(')'))?)
}

fn bound(text: &str) -> Option<Bound> {
    match text.strip_prefix(['+', '-']).unwrap_or(text) {
        "inf" | "oo" | "∞" | "infinity" | "infty" => {
            Some(if text.starts_with('-') { Bound::Below } else { Bound::Above })
        }
        _ if text == "int_min" => Some(Bound::At(i64::from(i32::MIN).into())),
        _ if text == "int_max" => Some(Bound::At(i64::from(i32::MAX).into())),
        _ => integer(text).map(Bound::At),
    }
}
