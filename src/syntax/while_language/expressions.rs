//! Expressions. Calls and `++` inside them become statements before the one they stand in.

use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::expr::unescaped;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// Words that stand for a value, unless the file uses them as variables.
const VALUE_WORDS: [&str; 7] = ["nil", "null", "read", "input", "havoc", "random", "brandom"];
const LONGEST_NUMBER: usize = 10_000;

/// The names and other places that the file assigns or declares.
pub(super) fn bound_names(root: Syntax<'_>) -> impl Iterator<Item = Syntax<'_>> {
    root.descendants().filter_map(|node| match node.role() {
        "place" | "also" => Some(node),
        _ if matches!(node.kind(), "declarator" | "parameter" | "count_head") => node.field("name"),
        _ => None,
    })
}

/// The words with a meaning of their own that the file uses as variables.
pub(super) fn claimed_words(root: Syntax<'_>) -> FxHashSet<&str> {
    bound_names(root).map(Syntax::text).filter(|&name| is_value_word(name) || name == "alloc").collect()
}

pub(in crate::syntax) fn is_value_word(name: &str) -> bool {
    value_word(name).is_some()
}

fn value_word(name: &str) -> Option<Node<Name>> {
    Some(match *VALUE_WORDS.iter().find(|word| word.eq_ignore_ascii_case(name))? {
        "nil" | "null" => Node::Nil,
        "brandom" => Node::Unknown(Some(Int::ZERO), Some(Int::ONE)),
        _ => Node::ANY,
    })
}

fn is_random(name: &str) -> bool {
    name.eq_ignore_ascii_case("rand") || name.eq_ignore_ascii_case("random")
}

/// The operator that a built-in function of two arguments stands for.
fn operator_named(name: &str) -> Option<Operator> {
    match name {
        "mod" => Some(Operator::Remainder),
        "div" => Some(Operator::Divide),
        _ => Operator::NAMED.into_iter().find(|operator| operator.symbol() == name),
    }
}

fn between(low: Int, high: Int, range: Syntax<'_>) -> Checked<Node<Name>> {
    if low > high {
        return Err(Diagnostic::new(range.span(), "this range is empty"));
    }
    Ok(if low == high { Node::Number(low) } else { Node::Unknown(Some(low), Some(high)) })
}

impl<'a> Lowerer<'a> {
    pub(super) fn variable(&mut self, node: Syntax<'a>) -> ExprId {
        let name = self.resolve(node);
        self.out.add(Node::Variable(name))
    }

    pub(super) fn number(&self, node: Syntax<'a>) -> Checked<Int> {
        let text = node.text();
        let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            _ if text.len() > LONGEST_NUMBER => None,
            Some(digits) => Int::from_digits(digits, 16),
            None => text.parse().ok(),
        };
        number.ok_or_else(|| Diagnostic::new(node.span(), format!("a number may have at most {LONGEST_NUMBER} digits")))
    }

    /// Several expressions, evaluated from left to right.
    pub(super) fn operands(&mut self, nodes: impl Iterator<Item = Syntax<'a>>, span: Span) -> Checked<Vec<ExprId>> {
        let mut values = Vec::new();
        for node in nodes {
            let (effects, value) = self.aside(|this| this.expression(node, span))?;
            self.out.sequence(&mut values, effects, span);
            values.push(value);
        }
        Ok(values)
    }

    /// `span` is that of the block, which the statements for side effects share.
    pub(super) fn expression(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let mut operand = |field: &'static str| deeper(|| self.expression(node.part(field)?, span));
        let lowered = match node.kind() {
            "identifier" => match value_word(node.text()) {
                Some(value)
                    if !(self.claimed.contains(node.text())
                        || (self.inside_tip && self.arities.contains_key(node.text()))) =>
                {
                    if value != Node::Nil && !(self.inside_tip && node.text() == "input") {
                        self.out
                            .note(node.span(), &format!("`{}` is read as `?`, since nothing assigns it", node.text()));
                    }
                    value
                }
                _ => {
                    if let Some(procedure) = self.procedure_value(node) {
                        return Ok(procedure);
                    }
                    if node.role() == "argument" {
                        self.scopes.assigned(node.text());
                    }
                    self.note_stale_read(node);
                    return Ok(self.variable(node));
                }
            },
            "number" => Node::Number(self.number(node)?),
            "binary" if super::chains::is_chain(node) => return self.chain(node, span),
            "binary" => return self.binary(node, span),
            "parenthesized" => return operand("value"),
            "boolean" => Node::Boolean(node.keyword() == "true"),
            "unknown" => Node::ANY,
            "string" => Node::Text(unescaped(&node.text()[1..node.text().len() - 1]).into()),
            "range" => self.range(node, span)?,
            "element" => {
                let index = operand("index")?;
                Node::Load { array: self.resolve(node.part("name")?), index, size: None }
            }
            "field" if node.keyword() == "identifier" => {
                Node::Field(self.resolve(node.part("name")?), node.part("selector")?.text().into())
            }
            "field" => {
                super::pointers::refuse_long_chain(node)?;
                let record = operand("name")?;
                return Ok(self.select(record, node.part("selector")?));
            }
            "address" => return self.address(node, span),
            "dereference" => return self.load(node, span),
            "alloc" | "record" => return self.new_cell(node, span),
            "is_nil" => Node::IsNil(operand("value")?),
            "has_selector" => Node::Has(operand("value")?, node.part("test")?.text()["has-".len()..].into()),
            "unary" => match node.keyword() {
                "not" => Node::Not(operand("value")?),
                "-" => Node::Negate(operand("value")?),
                _ => return operand("value"),
            },
            "update" => {
                let current = self.variable(node.part("place")?);
                let value = if node.keyword() == "identifier" { self.out.saved(current, span) } else { current };
                self.update(node, span.into())?;
                return Ok(value);
            }
            "call" if self.is_alloc_call(node) => return self.new_cell(node, span),
            "call" if self.is_procedure_call(node) => {
                let (_, result) = self.out.temporary(span);
                self.call(node, vec![result], span.into())?;
                return Ok(result);
            }
            "call" => self.built_in(node, span)?,
            _ => return Err(Diagnostic::unsupported(node.span(), "real numbers")),
        };
        Ok(self.out.add(lowered))
    }

    fn binary(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let (symbol, right) = (node.part("operator")?, node.part("right")?);
        if !matches!(symbol.kind(), "=" | "!=") {
            [node.part("left")?, right].into_iter().for_each(|operand| self.use_as_variable(operand));
        }
        let mut left = [deeper(|| self.expression(node.part("left")?, span))?];
        let (effects, right_value) = self.aside(|this| this.expression(right, span))?;
        if matches!(symbol.kind(), "and" | "or") {
            return Ok(self.out.short_circuit(symbol.kind() == "and", left[0], (effects, right_value), span));
        }
        if symbol.span().end == right.span().start
            && matches!(symbol.text(), "+" | "-")
            && right.text().starts_with(symbol.text())
        {
            self.out.note_each(symbol.span(), "between two operands, `--` and `++` are read as an operator and a sign");
        }
        self.out.sequence(&mut left, effects, span);
        let lowered = match Comparison::infix(symbol.kind()) {
            Some(comparison) => Node::Compare(comparison, left[0], right_value),
            // The parser may have seen its mask.
            None if symbol.text() == "*" => Node::Arithmetic(Operator::Multiply, left[0], right_value),
            None => Node::Arithmetic(Operator::infix(symbol.kind()).unwrap_or(Operator::Add), left[0], right_value),
        };
        Ok(self.out.add(lowered))
    }

    fn range(&mut self, node: Syntax<'a>, span: Span) -> Checked<Node<Name>> {
        let mut bound = |field: &'static str| {
            let bound = node.part(field)?;
            if bound.kind() == "infinity" {
                return Ok(None);
            }
            let value = deeper(|| self.expression(bound, span))?;
            let number = self.out.ast.exprs.get(value).number().cloned();
            number.map(Some).ok_or_else(|| Diagnostic::new(bound.span(), "expected a number as the bound of a range"))
        };
        match (bound("from")?, bound("to")?) {
            (Some(low), Some(high)) => between(low, high, node),
            (low, high) => Ok(Node::Unknown(low, high)),
        }
    }

    /// `rand(a, b)`: any integer from `low` to `high`, both included.
    fn random(&mut self, low: ExprId, high: ExprId, node: Syntax<'a>, span: Span) -> Checked<Node<Name>> {
        let number = |bound: ExprId| self.out.ast.exprs.get(bound).number().cloned();
        if let (Some(low), Some(high)) = (number(low), number(high)) {
            return between(low, high, node);
        }
        let ((name, drawn), any) = (self.out.temporary(span), self.out.add(Node::ANY));
        self.out.assign(name, any, span);
        let left = self.out.add(Node::Compare(Comparison::AtMost, low, drawn));
        let right = self.out.add(Node::Compare(Comparison::AtMost, drawn, high));
        let within = self.out.add(Node::Logic { goes_on: true, left, right });
        self.out.act(Action::Assume(within), span);
        Ok(Node::Variable(name))
    }

    /// Whether `node` calls one of the file's procedures, or one that is missing.
    pub(super) fn is_procedure_call(&self, node: Syntax<'a>) -> bool {
        let Some(name) = node.field("name").filter(|_| node.kind() == "call").map(Syntax::text) else { return false };
        let built_in = value_word(name).is_some()
            || is_random(name)
            || operator_named(name).is_some()
            || Width::named(name).is_some();
        self.arities.contains_key(name)
            || (self.inside_tip && self.scopes.is_declared(name))
            || !(built_in || self.is_alloc_call(node))
    }

    fn built_in(&mut self, node: Syntax<'a>, span: Span) -> Checked<Node<Name>> {
        let name = node.part("name")?.text();
        let lowered = match self.operands(node.fields("argument"), span)?[..] {
            [] if is_random(name) => Some(Node::ANY),
            [low, high] if is_random(name) => Some(self.random(low, high, node, span)?),
            [] => value_word(name),
            [a] => Width::named(name).map(|width| Node::Wrap(width, a)),
            [a, b] => operator_named(name).map(|op| Node::Arithmetic(op, a, b)),
            _ => None,
        };
        lowered.ok_or_else(|| {
            Diagnostic::new(node.span(), format!("the built-in `{name}` takes another number of arguments"))
        })
    }
}
