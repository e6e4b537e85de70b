//! Which variables and selectors may hold an integer. A graph draws `nil` and an integer alike, as
//! no cell; where no integer can be, no cell means `nil`, and `is-nil` is exact.

use rustc_hash::FxHashSet;

use crate::flow::{Block, Expr, Program, Var};
use crate::syntax::{Action, Node, Place, Selector};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Variable(Var),
    Field(Selector),
}

pub(super) struct Numbers {
    holders: FxHashSet<Holder>,
    lists: Vec<Selector>,
}

fn holder(expr: Expr<'_>) -> Option<Holder> {
    match expr.node() {
        Node::Variable(variable) => Some(Holder::Variable(*variable)),
        Node::Field(_, selector) => Some(Holder::Field(selector.clone())),
        _ => None,
    }
}

/// Whether the value that a variable starts with may be read.
fn starts_unassigned(program: &Program, variable: Var) -> bool {
    let (mut pending, mut seen) = (vec![program.init()], FxHashSet::default());
    while let Some(label) = pending.pop() {
        if matches!(program.block(label), Block::Call(_)) || program.uses(label).any(|used| used == variable) {
            return true;
        }
        if !program.defines(label).contains(&variable) {
            pending.extend(program.successors(label).filter(|&next| seen.insert(next)));
        }
    }
    false
}

impl Numbers {
    pub fn new(program: &Program, lists: &[(Var, Selector)]) -> Numbers {
        let mut found =
            Numbers { holders: FxHashSet::default(), lists: lists.iter().map(|list| list.1.clone()).collect() };
        let mut copies = Vec::new();
        for label in program.labels() {
            match program.block(label) {
                Block::Action(Action::Assign(Place::Variable(variable), value)) => {
                    copies.push((*value, Holder::Variable(*variable)))
                }
                Block::Action(Action::Assign(Place::Field(_, selector), value)) => {
                    copies.push((*value, Holder::Field(selector.clone())))
                }
                // Parameters and results are not followed.
                Block::Call(index) => {
                    let call = &program.calls[*index];
                    found.holders.extend(
                        call.results
                            .iter()
                            .chain(&program.procedure(call.callee).locals)
                            .map(|&variable| Holder::Variable(variable)),
                    );
                }
                _ => {}
            }
        }
        if program.exprs.iter().any(|expr| matches!(expr.node(), Node::IsNil(_))) {
            let variables = (0..program.variables.len()).map(Var::new);
            let others = variables.filter(|&variable| {
                lists.iter().all(|list| list.0 != variable) && starts_unassigned(program, variable)
            });
            found.holders.extend(others.map(Holder::Variable));
            while copies
                .iter()
                .filter(|(value, to)| found.may_be(program.expr(*value)) && found.holders.insert(to.clone()))
                .count()
                > 0
            {}
        }
        found
    }

    pub fn may_be(&self, expr: Expr<'_>) -> bool {
        match holder(expr) {
            // Nothing is known of what else the cells of a given list hold.
            Some(Holder::Field(selector)) if self.lists.iter().any(|link| *link != selector) => true,
            Some(holder) => self.holders.contains(&holder),
            None => *expr.node() != Node::Nil,
        }
    }
}
