//! The conditions of `#if`: C's operators, on integers of 64 bits.

use super::Preprocessor;
use crate::support::{abridged, deeper};
use crate::syntax::Checked;
use crate::syntax::c::literals;
use crate::syntax::c::parse::binding_level;
use crate::syntax::c::tokens::{Kind, Token};
use crate::syntax::tree::DEEPEST;

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value { bits: holds.into(), is_unsigned: false }
    }
}

impl Value {
    fn exact(self, is_unsigned: bool) -> i128 {
        if is_unsigned { (self.bits as u64).into() } else { self.bits.into() }
    }
}

struct Condition<'a> {
    rest: &'a [Token],
    depth: usize,
}

impl Preprocessor<'_> {
    /// `directive` is `if`, `ifdef` or `ifndef`.
    pub(super) fn holds(&mut self, at: &Token, directive: &str, line: &[Token]) -> Checked<bool> {
        if directive != "if" {
            return Ok(self.is_defined(&self.macro_name(at, line)?) == (directive == "ifdef"));
        }
        let line = self.with_questions_answered(at, line)?;
        self.is_in_condition = true;
        let tokens = self.replaced(line)?;
        self.is_in_condition = false;
        let mut condition = Condition { rest: &tokens, depth: 0 };
        match condition.list(true) {
            Ok(value) if condition.rest.is_empty() => Ok(value.bits != 0),
            Ok(_) => Err(self.error(at, condition.expected("an operator"))),
            Err(message) => Err(self.error(at, message)),
        }
    }

    /// Replaces each `__has_include(…)` and `__has_attribute(…)`.
    fn with_questions_answered(&mut self, at: &Token, mut line: &[Token]) -> Checked<Vec<Token>> {
        let mut out = Vec::new();
        while let Some((first, rest)) = line.split_first() {
            line = rest;
            let is_question = (first.is("__has_include") || first.is("__has_attribute"))
                && rest.first().is_some_and(|next| next.is("("));
            let Some(end) = is_question.then(|| rest.iter().position(|token| token.is(")"))).flatten() else {
                out.push(first.clone());
                continue;
            };
            let holds = if first.is("__has_include") {
                let (name, is_quoted) = self.header_name(at, &rest[1..end])?;
                self.find_header(&name, is_quoted).is_ok()
            } else {
                crate::syntax::c::parse::is_attribute(&rest[1].text)
            };
            out.push(first.respelled(Kind::Number, if holds { "1" } else { "0" }));
            line = &rest[end + 1..];
        }
        Ok(out)
    }
}

/// In each method, `counts` is false within an operand that `&&`, `||` or `?` skips.
impl Condition<'_> {
    fn take(&mut self, mark: &str) -> bool {
        let is_there = self.rest.first().is_some_and(|token| token.is(mark));
        self.rest = &self.rest[usize::from(is_there)..];
        is_there
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.first() {
            Some(token) => format!("expected {what} in this condition, but found `{}`", abridged(&token.text, 30)),
            None => format!("expected {what} at the end of this condition"),
        }
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Value, String>) -> Result<Value, String> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("this condition nests more than {DEEPEST} deep"));
        }
        let value = deeper(|| read(self));
        self.depth -= 1;
        value
    }

    fn list(&mut self, counts: bool) -> Result<Value, String> {
        let mut value = self.choice(counts)?;
        while self.take(",") {
            value = self.choice(counts)?;
        }
        Ok(value)
    }

    fn choice(&mut self, counts: bool) -> Result<Value, String> {
        let condition = self.binary(1, counts)?;
        if !self.take("?") {
            return Ok(condition);
        }
        let then = self.nested(|this| this.list(counts && condition.bits != 0))?;
        if !self.take(":") {
            return Err(self.expected("`:`"));
        }
        let otherwise = self.nested(|this| this.choice(counts && condition.bits == 0))?;
        let bits = if condition.bits != 0 { then.bits } else { otherwise.bits };
        Ok(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    fn binary(&mut self, least: u8, counts: bool) -> Result<Value, String> {
        let mut left = self.operand(counts)?;
        while let Some((operator, rest)) =
            self.rest.split_first().filter(|(next, _)| binding_level(&next.text) >= least)
        {
            self.rest = rest;
            let is_skipped = operator.is(if left.bits == 0 { "&&" } else { "||" });
            let right = self.binary(binding_level(&operator.text) + 1, counts && !is_skipped)?;
            let unused = Value { is_unsigned: left.is_unsigned || right.is_unsigned, ..left };
            left = apply(&operator.text, left, right)
                .or((!counts).then_some(unused))
                .ok_or("this condition divides by zero")?;
        }
        Ok(left)
    }

    fn operand(&mut self, counts: bool) -> Result<Value, String> {
        let (token, rest) = self.rest.split_first().ok_or_else(|| self.expected("a value"))?;
        let missing = self.expected("an integer");
        self.rest = rest;
        let literal = match (token.kind, &*token.text) {
            (Kind::Name, _) => return Ok(false.into()),
            (Kind::Number, text) => literals::integer(text),
            (Kind::Character, text) => literals::character(text),
            (_, "(") => {
                let value = self.nested(|this| this.list(counts))?;
                return if self.take(")") { Ok(value) } else { Err(self.expected("`)`")) };
            }
            (_, operator @ ("+" | "-" | "~" | "!")) => {
                let value = self.nested(|this| this.operand(counts))?;
                return Ok(match operator {
                    "-" => Value { bits: value.bits.wrapping_neg(), ..value },
                    "~" => Value { bits: !value.bits, ..value },
                    "!" => (value.bits == 0).into(),
                    _ => value,
                });
            }
            _ => None,
        };
        let exact = literal.and_then(|(number, _)| number.to_i128()).ok_or(missing)?;
        Ok(Value {
            bits: exact as i64,
            is_unsigned: exact > i64::MAX.into()
                || token.text.split('\'').next().is_some_and(|its| its.contains(['u', 'U'])),
        })
    }
}

/// `None` for a division by zero.
fn apply(operator: &str, left: Value, right: Value) -> Option<Value> {
    if let "<<" | ">>" = operator {
        // As in gcc, a negative count shifts the other way.
        let (value, count) = (left.exact(left.is_unsigned), right.exact(right.is_unsigned));
        let places = count.unsigned_abs().min(64) as u32;
        let shifted = if (operator == "<<") == (count >= 0) { value << places } else { value >> places };
        return Some(Value { bits: shifted as i64, ..left });
    }
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let (a, b) = (left.exact(is_unsigned), right.exact(is_unsigned));
    let exact = match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b)?,
        "%" => a.checked_rem(b)?,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        _ => {
            return Some(Value::from(match operator {
                "&&" => a != 0 && b != 0,
                "||" => a != 0 || b != 0,
                "==" => a == b,
                "!=" => a != b,
                "<" => a < b,
                "<=" => a <= b,
                ">" => a > b,
                _ => a >= b,
            }));
        }
    };
    Some(Value { bits: exact as i64, is_unsigned })
}
