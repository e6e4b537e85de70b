//! AExp: the expressions that `available` and `busy` speak of, and where they are computed.

use smallvec::SmallVec;

use crate::flow::{Expr, Program};
use crate::settings::Expressions;
use crate::solver::Element;
use crate::syntax::Node;

fn counts(expr: Expr<'_>, which: Expressions) -> bool {
    match expr.node() {
        Node::Arithmetic(..) | Node::Negate(_) | Node::Wrap(..) => expr.is_pure(),
        Node::Compare(..) | Node::Number(_) => expr.is_pure() && which == Expressions::All,
        _ => false,
    }
}

/// AExp⋆
pub(super) fn all(program: &Program, which: Expressions) -> Vec<Element> {
    program.expressions().filter(|&expr| counts(expr, which)).map(|expr| Element::Expression(expr.id)).collect()
}

/// The expressions that evaluating these computes. One that can fail is not among them where a short
/// circuit can skip it: computing it early could then end a run that would have gone on.
pub(super) fn computed<'a>(
    evaluated: impl IntoIterator<Item = Expr<'a>>,
    which: Expressions,
) -> SmallVec<[Element; 8]> {
    let mut found = SmallVec::new();
    let mut pending: SmallVec<[(Expr<'_>, bool); 8]> = evaluated.into_iter().map(|expr| (expr, false)).collect();
    while let Some((expr, may_be_skipped)) = pending.pop() {
        if counts(expr, which) && !(may_be_skipped && expr.can_fail()) {
            found.push(Element::Expression(expr.id));
        }
        match *expr.node() {
            Node::Logic { left, right, .. } => {
                pending.extend([(expr.at(left), may_be_skipped), (expr.at(right), true)])
            }
            _ => pending.extend(expr.operands().map(|operand| (operand, may_be_skipped))),
        }
    }
    found
}
