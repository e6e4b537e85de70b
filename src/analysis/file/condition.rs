//! The condition on `n` that says which integers a value stands for.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::arithmetic::{Int, Operator};
use crate::support::{abridged, deeper};
use crate::syntax::notation::Word;
use crate::syntax::{Checked, Diagnostic, Expr, ExprId, Exprs, Name, Node, Span, parse_expression};

/// These two keep small the work of an evaluation, and the numbers in it.
const LONGEST_CONDITION: usize = 500;
const MOST_PRODUCTS: usize = 16;
const MOST_REMEMBERED: usize = 4096;

/// It has an outcome for every integer: it has nothing that can fail, or that depends on more than `n`.
pub(super) struct Condition {
    pub exprs: Exprs<Name>,
    root: ExprId,
    /// The length of its text, by which the work on it is measured.
    pub size: usize,
    /// A solve and a trial of the laws ask about the same few integers again and again.
    known: Mutex<FxHashMap<Int, bool>>,
}

impl Condition {
    pub fn read(Word { text, span }: &Word) -> Checked<Condition> {
        let error = |message: String| Diagnostic::new(*span, message);
        let no_condition = |message: String| error(message).hint("expected a condition on `n`, such as `n % 2 = 0`");
        let size = text.chars().count();
        if size == 0 {
            return Err(no_condition("nothing follows the `:`".to_owned()));
        } else if size > LONGEST_CONDITION {
            return Err(error(format!("a meaning may have at most {LONGEST_CONDITION} characters")));
        }
        let (ast, root) = parse_expression(text).map_err(|mistake| no_condition(mistake.to_string()))?;
        for part in ast.exprs.iter() {
            match *part.node() {
                Node::Variable(name) if ast.name(name) != "n" => {
                    let message = format!("a meaning can speak only of `n`, not of `{}`", abridged(ast.name(name), 30));
                    return Err(Diagnostic::new(place_of(ast.name(name), text, *span), message));
                }
                _ if !is_arithmetic(part.node()) => {
                    return Err(error("a meaning can use only `n`, numbers, arithmetic and logic".to_owned())
                        .hint("it has no `?`, shifts, conversions, arrays or pointers"));
                }
                _ if part.can_fail() => {
                    return Err(error("a meaning can divide only by a number other than 0".to_owned())
                        .hint("it must be true or false of every integer"));
                }
                _ => {}
            }
        }
        let whole = ast.exprs.get(root);
        if !whole.is_condition() && !matches!(whole.node(), Node::Boolean(_)) {
            return Err(no_condition("this is a number, which is neither true nor false".to_owned()));
        } else if products(whole) > MOST_PRODUCTS {
            return Err(error(format!("a meaning may have at most {MOST_PRODUCTS} products")));
        }
        Ok(Condition { exprs: ast.exprs, root, size, known: Mutex::default() })
    }

    pub fn expr(&self) -> Expr<'_, Name> {
        self.exprs.get(self.root)
    }

    pub fn holds_of(&self, n: &Int) -> bool {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() == MOST_REMEMBERED {
            known.clear();
        }
        *known.entry(n.clone()).or_insert_with(|| !evaluate(self.expr(), n).is_zero())
    }
}

fn is_arithmetic(node: &Node<Name>) -> bool {
    match node {
        Node::Arithmetic(operator, ..) => !matches!(operator, Operator::ShiftLeft | Operator::ShiftRight),
        Node::Number(_) | Node::Variable(_) | Node::Negate(_) => true,
        Node::Boolean(_) | Node::Not(_) | Node::Compare(..) | Node::Logic { .. } => true,
        _ => false,
    }
}

fn products(expr: Expr<'_, Name>) -> usize {
    let own = usize::from(matches!(expr.node(), Node::Arithmetic(Operator::Multiply, ..)));
    own + expr.operands().map(|operand| deeper(|| products(operand))).sum::<usize>()
}

/// Where a name stands in a text that has the span `whole`.
fn place_of(name: &str, text: &str, whole: Span) -> Span {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let stands_alone =
        |&at: &usize| !text[..at].ends_with(is_in_name) && !text[at + name.len()..].starts_with(is_in_name);
    let start = text.match_indices(name).map(|(at, _)| at).find(stands_alone).map(|at| whole.start as usize + at);
    start.map_or(whole, |start| Span::new(start..start + name.len()))
}

/// A condition is 1 or 0.
fn evaluate(expr: Expr<'_, Name>, n: &Int) -> Int {
    let of = |id| deeper(|| evaluate(expr.at(id), n));
    let truth = |holds: bool| Int::from(i64::from(holds));
    match *expr.node() {
        Node::Number(ref number) => number.clone(),
        Node::Boolean(holds) => truth(holds),
        Node::Negate(operand) => -&of(operand),
        Node::Not(operand) => truth(of(operand).is_zero()),
        // `read` has refused every operation that may have no result.
        Node::Arithmetic(operator, left, right) => operator.apply(&of(left), &of(right)).unwrap_or(Int::ZERO),
        Node::Compare(comparison, left, right) => truth(comparison.accepts(of(left).cmp(&of(right)))),
        Node::Logic { goes_on, left, right } => {
            truth(if of(left).is_zero() != goes_on { !of(right).is_zero() } else { !goes_on })
        }
        _ => n.clone(),
    }
}
