//! Which members of a new cell are assigned before anything can read them.
//!
//! All the cells of a site share their variables, so a store to one keeps what the others hold. Without this, each
//! member would be "perhaps unassigned" for ever, as it is between `n = malloc(…)` and `n->next = …`.

use rustc_hash::FxHashSet;

use crate::arithmetic::Comparison;
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Block, Expr, Label, Program, Var};
use crate::syntax::{Action, Node, Place, Pointer};

/// How many blocks after an allocation are searched.
const FARTHEST: usize = 64;

pub(super) fn before_read(program: &Program) -> FxHashSet<Cell> {
    let mut filled = FxHashSet::default();
    for label in program.labels().filter(|&label| program.has_pointers && program.allocation(label).is_some()) {
        let cells = &program.memory().cells;
        let (Some((holder, _)), Some(site)) = (program.assignment(label), cells.site(label)) else { continue };
        let members = cells.leaves(site).filter(|&leaf| cells[leaf].dimensions == 0);
        filled.extend(members.filter(|&leaf| is_filled(program, label, holder, leaf)));
    }
    filled
}

/// Whether a pointer is that to `cell`, in the object that `holder` points to.
fn leads_to(program: &Program, pointer: Expr<'_>, holder: Var, cell: Cell) -> bool {
    match (&program.memory().cells[cell].origin, pointer.pointer()) {
        (Origin::Part(whole, Some(wanted)), Some(Pointer::Member(outer, selector))) => {
            selector == wanted && leads_to(program, pointer.at(*outer), holder, *whole)
        }
        (origin, _) => matches!(origin, Origin::Site(_)) && pointer.as_variable() == Some(holder),
    }
}

/// The outcome of a test on which `holder` is null.
fn null_outcome(condition: Expr<'_>, holder: Var) -> Option<bool> {
    match *condition.node() {
        Node::Not(inner) => null_outcome(condition.at(inner), holder).map(|outcome| !outcome),
        Node::Compare(comparison, left, right)
            if condition.at(left).as_variable() == Some(holder) && *condition.at(right).node() == Node::Nil =>
        {
            Some(comparison == Comparison::Equal)
        }
        _ => None,
    }
}

fn is_filled(program: &Program, allocation: Label, holder: Var, member: Cell) -> bool {
    let memory = program.memory();
    let Some(value) = memory.cells[member].value else { return false };
    let (mut pending, mut seen) = (vec![allocation], FxHashSet::default());
    while let Some(label) = pending.pop() {
        let failed = program.condition(label).and_then(|condition| null_outcome(condition, holder));
        for edge in program.outgoing(label).into_iter().filter(|edge| failed.is_none() || edge.outcome != failed) {
            let Some(next) = edge.to.filter(|&next| !program.is_never(next) && seen.insert(next)) else { continue };
            let (is_read, is_lost) = (program.loads(next).contains(&value), program.defines(next).contains(&holder));
            if is_read || is_lost || program.may_assign(next).contains(&holder) || seen.len() > FARTHEST {
                return false;
            }
            match program.block(next) {
                Block::Call(_) | Block::Exit => return false,
                Block::Action(Action::Assign(Place::Element(load), _))
                    if let Some(Pointer::Load(pointer)) = program.expr(*load).pointer()
                        && leads_to(program, program.expr(*pointer), holder, member) => {}
                _ => pending.push(next),
            }
        }
    }
    true
}
