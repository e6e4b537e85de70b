//! What one graph says of an expression: its outcomes as a condition, and the errors that evaluating it may meet.

use super::Shape;
use super::contents::{Kinds, Slot};
use super::graph::Graph;
use super::location::Location;
use crate::arithmetic::Comparison;
use crate::flow::{Expr, Label, Pointers};
use crate::interpreter::Failure;
use crate::lattice;
use crate::solver::Hazard;
use crate::support::deeper;
use crate::syntax::Node;

/// Is told of each place that may fail, as evaluation reaches it.
pub(super) type Observer<'a> = &'a mut dyn FnMut(Hazard);

/// Whether a condition may be false, and whether it may be true.
type Outcomes = lattice::Outcomes<bool>;

const FAILS: Outcomes = Outcomes { on_false: false, on_true: false };

impl Shape {
    /// The graph, with what it learns from a condition's outcome; `None` if that outcome cannot be.
    pub(super) fn assuming(&self, mut graph: Graph, condition: Expr<'_>, outcome: bool) -> Option<Graph> {
        if !self.filters {
            return Some(graph);
        } else if !self.outcomes(&graph, condition, &mut |_| {}).on(outcome) {
            return None;
        }
        self.learn(&mut graph, condition, outcome);
        Some(graph)
    }

    /// Whether a block may get past its dereferences.
    pub(super) fn survives(&self, graph: &Graph, label: Label, observer: Observer<'_>) -> bool {
        if self.program.evaluates(label).any(|expr| self.outcomes(graph, expr, observer) == FAILS) {
            return false;
        }
        let Some(pointer) = self.program.stores_through(label) else { return true };
        let has_cell = graph.location(pointer).is_some();
        observer(Hazard { failure: Failure::NilDereference, expr: None, may_fail: !has_cell, may_pass: has_cell });
        has_cell
    }

    pub(super) fn goes_on(&self, graph: &Graph, label: Label) -> bool {
        !self.filters || self.survives(graph, label, &mut |_| {})
    }

    /// The cell of a pointer expression: `Some(None)` if it has none, `None` if that is not known.
    pub(super) fn cell(&self, graph: &Graph, expr: Expr<'_>) -> Option<Option<Location>> {
        match expr.node() {
            Node::Variable(variable) => Some(graph.location(*variable)),
            Node::Field(variable, selector) => Some(graph.target(graph.location(*variable)?, self.selector(selector))),
            Node::Load { .. } if self.pointers.may_be(expr) => None,
            _ => Some(None),
        }
    }

    fn slot(&self, graph: &Graph, expr: Expr<'_>) -> Option<Slot> {
        match expr.node() {
            Node::Variable(variable) => Some(Slot::Variable(*variable)),
            Node::Field(variable, selector) => Some(Slot::Field(graph.location(*variable)?, self.selector(selector))),
            _ => None,
        }
    }

    /// What an expression may be, other than a cell.
    pub(super) fn kinds(&self, graph: &Graph, expr: Expr<'_>) -> Kinds {
        match (self.cell(graph, expr), self.slot(graph, expr)) {
            (Some(Some(_)), _) => Kinds::NONE,
            (_, Some(slot)) => Kinds { new_cell: false, ..graph.contents.get(slot) },
            (None, None) => Kinds::INTEGER_OR_NIL,
            _ if *expr.node() == Node::Nil => Kinds::NIL,
            _ => Kinds::INTEGER,
        }
    }

    fn learn(&self, graph: &mut Graph, condition: Expr<'_>, outcome: bool) {
        let (tested, is_nil) = match *condition.node() {
            Node::Not(operand) => return deeper(|| self.learn(graph, condition.at(operand), !outcome)),
            Node::Logic { goes_on, .. } if goes_on == outcome => {
                for operand in condition.operands() {
                    deeper(|| self.learn(graph, operand, outcome));
                }
                return;
            }
            Node::Has(operand, ref selector) if outcome => {
                if let Some(Some(named @ Location::Named(_))) = self.cell(graph, condition.at(operand)) {
                    let slot = Slot::Field(named, self.selector(selector));
                    graph.contents.set(slot, Kinds { unset: false, ..graph.contents.get(slot) });
                }
                return;
            }
            Node::IsNil(operand) => (operand, outcome),
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right) => {
                let are_equal = comparison.having(outcome) == Comparison::Equal;
                match (condition.at(left).node(), condition.at(right).node()) {
                    (_, Node::Nil) => (left, are_equal),
                    (Node::Nil, _) => (right, are_equal),
                    _ => return,
                }
            }
            _ => return,
        };
        let tested = condition.at(tested);
        if let (Some(None), Some(slot)) = (self.cell(graph, tested), self.slot(graph, tested)) {
            let held = graph.contents.get(slot);
            graph
                .contents
                .set(slot, Kinds { nil: held.nil && is_nil, integer: held.integer && !is_nil, ..Kinds::NONE });
        }
    }

    fn outcomes(&self, graph: &Graph, expr: Expr<'_>, observer: Observer<'_>) -> Outcomes {
        match *expr.node() {
            Node::Boolean(truth) => Outcomes::only(truth),
            Node::Not(operand) => deeper(|| self.outcomes(graph, expr.at(operand), observer)).negated(),
            Node::Logic { goes_on, left, right } => {
                let first = deeper(|| self.outcomes(graph, expr.at(left), observer));
                let mut second = FAILS;
                if first.on(goes_on) {
                    let mut going_on = graph.clone();
                    self.learn(&mut going_on, expr.at(left), goes_on);
                    second = deeper(|| self.outcomes(&going_on, expr.at(right), observer));
                }
                *second.on_mut(!goes_on) |= first.on(!goes_on);
                second
            }
            _ => {
                for operand in expr.operands() {
                    if deeper(|| self.outcomes(graph, operand, observer)) == FAILS {
                        return FAILS;
                    } else if Pointers::needs_integers(expr) && self.pointers.may_be(operand) {
                        let kinds = self.kinds(graph, operand);
                        let may_fail = kinds.nil || self.cell(graph, operand) != Some(None);
                        observer(Hazard {
                            failure: Failure::TypeError,
                            expr: Some(operand.id),
                            may_fail,
                            may_pass: kinds.integer,
                        });
                    }
                }
                self.own_outcomes(graph, expr, observer)
            }
        }
    }

    /// The outcomes of an expression whose operands have been evaluated.
    fn own_outcomes(&self, graph: &Graph, expr: Expr<'_>, observer: Observer<'_>) -> Outcomes {
        let cell = |id| self.cell(graph, expr.at(id));
        let must_be_nil = |id| cell(id) == Some(None) && !self.kinds(graph, expr.at(id)).integer;
        if let Node::Field(pointer, _) = expr.node() {
            let has_cell = graph.location(*pointer).is_some();
            let at = Some(expr.id);
            observer(Hazard { failure: Failure::NilDereference, expr: at, may_fail: !has_cell, may_pass: has_cell });
            if !has_cell {
                return FAILS;
            }
            let kinds = self.kinds(graph, expr);
            observer(Hazard {
                failure: Failure::UnsetSelector,
                expr: at,
                may_fail: kinds.unset,
                may_pass: kinds != Kinds::UNSET,
            });
        }
        match *expr.node() {
            Node::IsNil(operand) if cell(operand).flatten().is_some() => Outcomes::only(false),
            Node::IsNil(operand) if must_be_nil(operand) => Outcomes::only(true),
            Node::Has(operand, ref selector) => match cell(operand) {
                Some(None) => Outcomes::only(false),
                Some(Some(named @ Location::Named(_))) if graph.target(named, self.selector(selector)).is_some() => {
                    Outcomes::only(true)
                }
                _ => Outcomes::BOTH,
            },
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right) => {
                let are_equal = match (cell(left), cell(right)) {
                    (Some(left), Some(right)) if left != right => false,
                    (Some(Some(Location::Named(_))), Some(_)) => true,
                    _ if must_be_nil(left) && must_be_nil(right) => true,
                    _ => return Outcomes::BOTH,
                };
                Outcomes::only(are_equal == (comparison == Comparison::Equal))
            }
            _ if cell(expr.id).flatten().is_some() => Outcomes::only(true),
            _ => Outcomes::BOTH,
        }
    }
}
