//! The same way backward (the Nielsons' table 4.4): a statement takes what holds after it to what holds before.
//!
//! ```text
//! ℬ⟦S₁; S₂⟧ = ℬ⟦S₁⟧ ∘ ℬ⟦S₂⟧          ℬ⟦if b then S₁ else S₂⟧ = cond(b, ℬ⟦S₁⟧, ℬ⟦S₂⟧)
//! ℬ⟦while b do S⟧ = FIX H            H h = cond(b, ℬ⟦S⟧ ∘ h, id)
//! ```
//!
//! Hⁿ⁺¹⊥ on an argument needs Hⁿ⊥ on that same argument only, so the iterands are one chain of states.

use super::{ARGUMENTS_KEPT, Flowing, ORBITS_KEPT};
use crate::flow::{Label, Region, RegionId};
use crate::lattice::join_options;
use crate::solver::gathering::Gathering;
use crate::solver::{Problem, Solution, State};
use crate::support::{Arrange, Control, deeper};

/// The first iterands of a loop, on the last argument that it was given.
pub(crate) struct Ascent {
    pub test: Label,
    pub argument: Option<State>,
    pub iterands: Vec<Option<State>>,
    /// The number of the first that is the fixed point, unless the budget ran out before it.
    pub needed: Option<usize>,
}

struct Meaning<'a> {
    gathering: Gathering<'a>,
    problem: &'a Problem,
    ascents: Vec<Ascent>,
}

pub(super) fn solve(problem: &Problem, control: &Control) -> Solution {
    let mut meaning = Meaning { gathering: Gathering::new(problem, control), problem, ascents: Vec::new() };
    let outcome = meaning.sequence(&problem.program.procedure(problem.program.main).regions, problem.rules.start());
    let mut solution = meaning.gathering.finish(outcome.map(drop));
    meaning.ascents.arrange_by(|ascent| ascent.test);
    solution.ascents = meaning.ascents;
    solution
}

impl Meaning<'_> {
    fn sequence(&mut self, regions: &[RegionId], after: Option<State>) -> Flowing {
        regions.iter().rev().try_fold(after, |after, &region| deeper(|| self.region(region, after)))
    }

    /// `after` has what holds where each edge leads: the false one, and the true or only one.
    fn block(&mut self, label: Label, after: [Option<State>; 2]) -> Flowing {
        self.gathering.system.step()?;
        let (rules, edges) = (&self.problem.rules, self.problem.program.outgoing(label));
        let mut input = if edges.is_empty() { after[1].clone() } else { None };
        for edge in edges {
            let along =
                after[usize::from(edge.outcome != Some(false))].as_ref().and_then(|state| rules.follow(edge, state));
            along.iter().for_each(|state| self.gathering.along(edge, state));
            input = join_options(input, along);
        }
        let Some(input) = input.or_else(|| rules.bottom()) else { return Ok(None) };
        self.gathering.system.weigh(&input);
        let output = rules.transfer(label, &input);
        self.gathering.visit(label, &input, output.as_ref());
        Ok(output)
    }

    fn region(&mut self, region: RegionId, after: Option<State>) -> Flowing {
        let problem = self.problem;
        match problem.program.region(region) {
            Region::Block(label) => self.block(*label, [None, after]),
            Region::If { test, then, otherwise } => {
                let branches = [self.sequence(otherwise, after.clone())?, self.sequence(then, after)?];
                self.block(*test, branches)
            }
            Region::Loop { before, test, stays_on, body } => {
                let mut ascent = Ascent { test: *test, argument: after.clone(), iterands: Vec::new(), needed: None };
                let (mut iterand, mut count) = (problem.rules.bottom(), 0);
                let outcome = loop {
                    ascent.iterands.extend((count <= ARGUMENTS_KEPT).then(|| iterand.clone()));
                    let round = self.sequence(body, iterand.clone()).and_then(|staying| {
                        let branches = if *stays_on { [after.clone(), staying] } else { [staying, after.clone()] };
                        let at_test = self.block(*test, branches)?;
                        self.sequence(before, at_test)
                    });
                    match round {
                        Ok(next) if next != iterand => (iterand, count) = (next, count + 1),
                        outcome => break outcome,
                    }
                };
                ascent.needed = outcome.is_ok().then_some(count);
                self.ascents.retain(|earlier| earlier.test != *test);
                self.ascents.extend((self.ascents.len() < ORBITS_KEPT).then_some(ascent));
                outcome
            }
        }
    }
}
