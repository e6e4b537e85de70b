//! Expressions as text.

use std::fmt::Write;
use std::hash::Hash;

use super::{Expr, ExprId, Node};
use crate::arithmetic::{Int, Operator};
use crate::support::deeper;
use crate::syntax::{New, Pointer, Pointing};

/// Writes a variable's name.
type Names<'a, V> = &'a dyn Fn(&mut String, V);
type RangeWords<'a> = &'a dyn Fn(&Int, &Int) -> Option<&'static str>;

impl<V: Copy> Node<V> {
    /// How tightly it binds, when written.
    fn precedence(&self) -> u8 {
        match self {
            Node::Logic { goes_on, .. } => 1 + u8::from(*goes_on),
            Node::Not(_) => 3,
            Node::Compare(..) => 4,
            Node::Arithmetic(Operator::Add | Operator::Subtract, ..) => 5,
            Node::Arithmetic(Operator::Multiply | Operator::Divide | Operator::Remainder, ..) => 6,
            Node::Negate(_) | Node::Address(_) => 7,
            Node::Pointer(Pointing(Pointer::Offset(..) | Pointer::Distance(..))) => 5,
            Node::Pointer(Pointing(Pointer::Member(..) | Pointer::New(New::Holding(_)))) => 7,
            _ => 8,
        }
    }
}

impl<V: Copy + Eq + Hash> Expr<'_, V> {
    /// The expression in While's notation, with no more brackets than it needs.
    pub(crate) fn text<S: AsRef<str>>(self, name: &impl Fn(V) -> S) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, &|out, variable| out.push_str(name(variable).as_ref()), None);
        text
    }

    /// The same for a reader: what is not computed has its own name, and `range` may have words for the integers
    /// between two bounds.
    pub(crate) fn text_with<S: AsRef<str>>(self, name: &impl Fn(V) -> S, range: RangeWords<'_>) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, &|out, variable| out.push_str(name(variable).as_ref()), Some(range));
        text
    }

    /// What this pointer leads to, as the source would name it: `x`, `p.next`, `a[i]` or `*p`.
    fn write_pointee(self, out: &mut String, least: u8, name: Names<'_, V>, range: Option<RangeWords<'_>>) {
        let put =
            |out: &mut String, operand: ExprId, least: u8| deeper(|| self.at(operand).write(out, least, name, range));
        match (self.node(), self.pointer()) {
            (Node::Address(variable), _) => name(out, *variable),
            (_, Some(Pointer::Member(whole, selector))) => {
                let whole = self.at(*whole);
                match (whole.node(), whole.pointer()) {
                    (Node::Address(_), _) | (_, Some(Pointer::Member(..) | Pointer::Offset(..))) => {
                        deeper(|| whole.write_pointee(out, 8, name, range))
                    }
                    _ => put(out, whole.id, 8),
                }
                _ = write!(out, ".{selector}");
            }
            (_, Some(Pointer::Offset(base, index))) => {
                put(out, *base, 8);
                out.push('[');
                put(out, *index, 0);
                out.push(']');
            }
            _ => {
                out.push_str(if least > 7 { "(*" } else { "*" });
                // TIP and C differ on what `*p.a` means.
                let is_member = |id: &ExprId| matches!(self.at(*id).pointer(), Some(Pointer::Member(..)));
                let is_field = matches!(self.node(), Node::Field(..))
                    || matches!(self.pointer(), Some(Pointer::Load(place)) if is_member(place));
                put(out, self.id, if is_field { 9 } else { 7 });
                out.push_str(if least > 7 { ")" } else { "" });
            }
        }
    }

    fn write(self, out: &mut String, least: u8, name: Names<'_, V>, range: Option<RangeWords<'_>>) {
        let level = match self.node() {
            Node::Opaque(opaque) if range.is_some() && opaque.operands[1].is_some() && !opaque.is_function() => {
                match &*opaque.name {
                    "*" | "/" => 6,
                    "+" | "-" => 5,
                    _ => 4,
                }
            }
            node => node.precedence(),
        };
        let put = |out: &mut String, before: &str, operand: ExprId, least: u8, after: &str| {
            out.push_str(before);
            deeper(|| self.at(operand).write(out, least, name, range));
            out.push_str(after);
        };
        let infix = |out: &mut String, symbol: &str, left: ExprId, right: ExprId| {
            // Without brackets, `(a < b) < c` would read as a chain.
            let is_comparison = matches!(self.node(), Node::Compare(..));
            put(out, "", left, level + u8::from(is_comparison), " ");
            out.push_str(symbol);
            put(out, " ", right, level + 1, "");
        };
        if level < least {
            return put(out, "(", self.id, 0, ")");
        }
        let bound = |bound: &Option<Int>, infinity: &str| bound.as_ref().map_or(infinity.to_owned(), Int::to_string);
        match self.node() {
            Node::Number(number) => _ = write!(out, "{number}"),
            Node::Boolean(truth) => _ = write!(out, "{truth}"),
            Node::Variable(variable) => name(out, *variable),
            Node::Unknown(None, None) => out.push('?'),
            Node::Unknown(Some(low), Some(high)) if let Some(words) = range.and_then(|range| range(low, high)) => {
                out.push_str(words)
            }
            Node::Unknown(low, high) => _ = write!(out, "[{}, {}]", bound(low, "-inf"), bound(high, "+inf")),
            Node::Within { index, .. } => put(out, "", *index, least, ""),
            Node::Opaque(opaque) if range.is_none() => match &opaque.range {
                Some((low, high)) => _ = write!(out, "[{low}, {high}]"),
                None => out.push('?'),
            },
            Node::Opaque(opaque) => match opaque.operands {
                [None, None] => out.push_str(&opaque.name),
                [Some(a), None] | [None, Some(a)] => put(out, &format!("{}(", opaque.name), a, 0, ")"),
                [Some(a), Some(b)] if opaque.is_function() => {
                    put(out, &format!("{}(", opaque.name), a, 0, ", ");
                    put(out, "", b, 0, ")");
                }
                [Some(a), Some(b)] => infix(out, &opaque.name, a, b),
            },
            Node::Address(variable) => {
                out.push('&');
                name(out, *variable);
            }
            Node::Pointer(Pointing(pointer)) => match *pointer {
                Pointer::Load(a) | Pointer::Whole(a, _) => self.at(a).write_pointee(out, least, name, range),
                Pointer::Member(..) => {
                    out.push('&');
                    self.write_pointee(out, 7, name, range);
                }
                // An array stands for the pointer to its first element.
                Pointer::Elements(a, _) => self.at(a).write_pointee(out, least, name, range),
                Pointer::Offset(a, b) => infix(out, "+", a, b),
                Pointer::Distance(a, b) => infix(out, "-", a, b),
                Pointer::View(a, _) => put(out, "", a, least, ""),
                Pointer::Procedure(ref word) | Pointer::Foreign(ref word) => out.push_str(word),
                Pointer::New(New::Holding(a)) => put(out, "alloc ", a, 7, ""),
                Pointer::New(New::Record(Some(first))) => put(out, "{", first, 0, "}"),
                Pointer::New(New::Record(None)) => out.push_str("{}"),
                Pointer::New(New::Empty) => out.push_str("malloc"),
                Pointer::New(New::Block { count, .. }) => put(out, "malloc(", count, 0, ")"),
                Pointer::Field(ref selector, value, rest) => {
                    put(out, &format!("{selector}: "), value, 0, "");
                    rest.into_iter().for_each(|rest| put(out, ", ", rest, 0, ""));
                }
            },
            Node::Nil => out.push_str("nil"),
            Node::Text(text) => _ = write!(out, "\"{}\"", escaped(text)),
            Node::Load { array, index, .. } => {
                name(out, *array);
                put(out, "[", *index, 0, "]");
            }
            Node::Field(variable, selector) => {
                name(out, *variable);
                _ = write!(out, ".{selector}");
            }
            Node::IsNil(a) => put(out, "is-nil(", *a, 0, ")"),
            Node::Has(a, selector) => put(out, &format!("has-{selector}("), *a, 0, ")"),
            Node::Negate(a) => put(out, "-", *a, 8, ""),
            Node::Not(a) => put(out, "not ", *a, 5, ""),
            Node::Wrap(width, a) => put(out, &format!("{}(", width.name()), *a, 0, ")"),
            Node::Arithmetic(operator, a, b) if Operator::NAMED.contains(operator) => {
                put(out, &format!("{}(", operator.symbol()), *a, 0, ", ");
                put(out, "", *b, 0, ")");
            }
            Node::Arithmetic(operator, a, b) => infix(out, operator.symbol(), *a, *b),
            Node::Compare(comparison, a, b) => infix(out, comparison.symbol(), *a, *b),
            Node::Logic { goes_on, left, right } => infix(out, if *goes_on { "and" } else { "or" }, *left, *right),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
}
