//! What can go wrong with a pointer.

use super::pointers::{Aim, number_of};
use super::reading::Reading;
use super::{Plan, Tracker, Values};
use crate::arithmetic::Int;
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Block, Expr, Label, Pointers};
use crate::interpreter::Failure;
use crate::lattice::Outcomes;
use crate::solver::Hazard;
use crate::syntax::{Action, ExprId, Handling, New, Pointer};

/// The checks made where a pointer is followed.
pub(in crate::analysis::numeric) struct Access {
    plan: Plan,
    /// In the order in which they are made, but for that of the index, which is left to the domain.
    pub hazards: Vec<Hazard>,
    /// The pointer, unless it is sure to be good; and the least number of a cell that will do.
    aim: Option<(Aim, Int)>,
}

impl Access {
    /// The pointer's cell, index and length, and the least that the first may be.
    pub fn conditions(&self) -> Option<([Expr<'_>; 3], &Int)> {
        let (aim, least) = self.aim.as_ref()?;
        Some(([aim.target, aim.offset, aim.length].map(|id| self.plan.exprs.get(id)), least))
    }
}

fn hazard(failure: Failure, expr: Option<ExprId>, passes: Outcomes<bool>) -> Hazard {
    Hazard { failure, expr, may_fail: passes.on_false, may_pass: passes.on_true }
}

/// The outcomes that a test has on some of the cells.
fn among(cells: &[Cell], mut test: impl FnMut(Cell) -> Outcomes<bool>) -> Outcomes<bool> {
    let all: Vec<Outcomes<bool>> = cells.iter().map(|&cell| test(cell)).collect();
    Outcomes::from_fn(|outcome| all.iter().any(|outcomes| outcomes.on(outcome)))
}

impl Reading<'_> {
    fn is_alive(&mut self, cell: Cell) -> Outcomes<bool> {
        let memory = self.program.memory();
        match memory.ended.get(&memory.cells[cell].root) {
            None => Outcomes::only(true),
            Some(_) if !self.tracker.has_hidden => Outcomes::BOTH,
            Some(&flag) => Outcomes {
                on_false: !self.is_always(flag, &Int::ZERO),
                on_true: self.numbers_of(flag).contains(&Int::ZERO),
            },
        }
    }

    /// Whether what a pointer of While leads to has a value.
    fn is_set(&self, cell: Cell) -> Outcomes<bool> {
        let cells = &self.program.memory().cells;
        let Origin::Site(label) = cells.origin(cell) else { return Outcomes::only(true) };
        match self.program.allocation(*label) {
            Some(New::Empty | New::Record(_)) if cells[cell].root == cell => Outcomes::only(false),
            Some(New::Empty) if !self.tracker.filled.contains(&cell) => Outcomes::BOTH,
            _ => Outcomes::only(true),
        }
    }

    fn is_freeable(&mut self, cell: Cell, aim: &Aim) -> Outcomes<bool> {
        let cells = &self.program.memory().cells;
        let is_start = cell == cells[cell].root || cells.part(cells[cell].root, &None) == Some(cell);
        let offset = self.numbers(aim.offset);
        let is_at_start =
            Outcomes { on_false: offset.single() != Some(Int::ZERO), on_true: offset.contains(&Int::ZERO) };
        match cells.origin(cell) {
            Origin::Null => Outcomes::only(true),
            Origin::Site(_) if is_start => self.is_alive(cell).followed_by(true, || is_at_start),
            // The first member of a struct is where the struct is.
            Origin::Outside | Origin::Site(_) => Outcomes::BOTH,
            _ => Outcomes::only(false),
        }
    }

    /// What a pointer is may be asked of one that is none, and then the answer is no.
    fn judge(&mut self, aim: &Aim, mut test: impl FnMut(&mut Self, Cell) -> Outcomes<bool>) -> Outcomes<bool> {
        let outcomes = among(&aim.targets, |cell| test(self, cell));
        Outcomes { on_false: outcomes.on_false || aim.may_be_other, ..outcomes }
    }
}

impl Tracker {
    /// `None` unless the expression follows a pointer.
    pub(in crate::analysis::numeric) fn access(&self, state: &dyn Values, expr: Expr<'_>) -> Option<Access> {
        let (pointer, cells) = (expr.at(expr.pointer()?.follows()?), &self.program.memory().cells);
        let (mut hazards, mut checked) = (Vec::new(), None);
        let plan = self.plan(state, |reading| {
            let aim = reading.aim(pointer);
            let targets = reading.in_memory(&aim);
            let mut add =
                |failure: Failure, passes: Outcomes<bool>| hazards.push(hazard(failure, Some(expr.id), passes));
            if !pointer.is_direct() {
                add(Failure::NilDereference, reading.judge(&aim, |_, cell| Outcomes::only(cells.is_memory(cell))));
                add(Failure::DanglingDereference, among(&targets, |cell| reading.is_alive(cell)));
                checked = targets.first().map(|&least| (aim, number_of(least)));
            }
            match expr.pointer() {
                _ if self.program.is_c() => {}
                Some(Pointer::Member(_, selector)) => {
                    let has_it = |cell: Cell| Outcomes::only(cells.part(cell, &Some(selector.clone())).is_some());
                    add(Failure::UnsetSelector, among(&targets, has_it));
                }
                _ => add(Failure::UnsetSelector, among(&targets, |cell| reading.is_set(cell))),
            }
        });
        Some(Access { plan, hazards, aim: checked })
    }

    /// The hazard of a block that frees a pointer, calls through one, or may store into a literal.
    pub(in crate::analysis::numeric) fn handling(&self, state: &dyn Values, label: Label) -> Option<Hazard> {
        let mut found = None;
        if let Some(pointer) = self.program.store_into_literal(label) {
            let cells = &self.program.memory().cells;
            self.plan(state, |reading| {
                let aim = reading.aim(pointer);
                let is_writable = |cell: Cell| Outcomes::only(!matches!(cells.origin(cell), Origin::Text(_)));
                found = Some(hazard(Failure::LiteralWrite, None, among(&reading.in_memory(&aim), is_writable)));
            });
        }
        let &Block::Action(Action::Handle(handling, pointer)) = self.program.block(label) else { return found };
        self.plan(state, |reading| {
            let aim = reading.aim(self.program.expr(pointer));
            found = match handling {
                Handling::Lend => None,
                Handling::Free => {
                    let passes = reading.judge(&aim, |reading, cell| reading.is_freeable(cell, &aim));
                    Some(hazard(Failure::DanglingDereference, None, passes))
                }
                Handling::Call => {
                    let passes = reading.judge(&aim, |_, cell| Outcomes::only(self.program.can_dispatch(label, cell)));
                    Some(hazard(Failure::NilDereference, None, passes))
                }
            };
        });
        found
    }

    /// The hazards of the operands that must be integers. C's types rule them out.
    pub(in crate::analysis::numeric) fn misuses(&self, state: &dyn Values, label: Label) -> Vec<Hazard> {
        let mut hazards = Vec::new();
        if self.program.has_pointers && !self.program.is_c() {
            let users = self.program.evaluates(label).flat_map(Expr::parts).filter(|&it| Pointers::needs_integers(it));
            self.plan(state, |reading| {
                for operand in users.flat_map(Expr::operands) {
                    let aim = reading.aim(operand);
                    let passes = Outcomes { on_false: !aim.targets.is_empty(), on_true: aim.may_be_other };
                    hazards.push(hazard(Failure::TypeError, Some(operand.id), passes));
                }
            });
        }
        hazards
    }
}
