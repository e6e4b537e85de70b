//! The signed operations that get a verdict even though arithmetic is taken not to overflow: those where that
//! assumption is plainly at risk.

use rustc_hash::FxHashSet;

use super::sites::{self, Site};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Expr, Label, Program};
use crate::insight::counterexample::Fault;
use crate::insight::start;
use crate::interpreter::{Driver, Failure, Inputs, Machine, Question, Unknown};
use crate::settings::Settings;
use crate::solver::Solution;
use crate::support::Control;
use crate::syntax::{ExprId, Node};

const STEPS: u64 = 100_000;

/// The overflows that are certain in some context, and the divisions that may trap.
pub(super) fn evident(solution: &Solution) -> FxHashSet<Site> {
    survey(solution).0
}

/// Those that are [`evident`], and the one that a run without input meets.
pub(super) fn suspects(solution: &Solution, settings: &Settings, control: &Control) -> FxHashSet<Site> {
    let (mut found, are_others_possible) = survey(solution);
    if are_others_possible {
        found.extend(met_without_input(solution.program(), settings, control));
    }
    found
}

/// The evident ones, and whether any other operation may overflow.
fn survey(solution: &Solution) -> (FxHashSet<Site>, bool) {
    let (program, mut found, mut are_others_possible) = (solution.program(), FxHashSet::default(), false);
    if !program.is_c() || !solution.converged() {
        return (found, program.is_c());
    }
    let is_signed = |&label: &Label| {
        program.evaluates(label).flat_map(Expr::parts).any(|part| program.overflow_type(label, part).is_some())
    };
    let divides = |id| matches!(program.expr(id).node(), Node::Arithmetic(operator, ..) if operator.divides());
    for label in program.labels().filter(is_signed) {
        let hazards = sites::hazards(solution, label).unwrap_or_default();
        for hazard in hazards.iter().filter(|hazard| hazard.failure == Failure::Overflow && hazard.may_fail) {
            if !hazard.may_pass || hazard.expr.is_some_and(divides) {
                found.insert(Site { label, failure: Failure::Overflow, expr: hazard.expr });
            } else {
                are_others_possible = true;
            }
        }
    }
    (found, are_others_possible)
}

/// Gives a value to what is only declared, and gives up at the first real input.
struct NoInput<'a>(&'a Program);

impl Driver for NoInput<'_> {
    fn choose(&mut self, question: Question) -> Option<Int> {
        matches!(question.unknown, Unknown::Draw(label, _) if self.0.is_made_up(label))
            .then(|| question.nearest(Int::ZERO))
    }

    fn compared(&mut self, _: Label, _: ExprId, _: Comparison, _: &Int, _: &Int) {}

    fn looks_for(&self, _: Label, _: Failure, _: ExprId) -> bool {
        false
    }
}

fn met_without_input(program: &Program, settings: &Settings, control: &Control) -> Option<Site> {
    let inputs = start::unconstrained(program, settings, Inputs { fuel: STEPS, ..Inputs::default() }).ok()?;
    let mut driver = NoInput(program);
    let mut machine = Machine::driven(program, &inputs, Some(&mut driver));
    while !control.is_cancelled() && machine.step() {}
    let Fault { label, failure, expr } = Fault::of(&machine)?;
    (failure == Failure::Overflow).then_some(Site { label, failure, expr })
}
