//! The Nielsons' way: a statement is a function on states, and a loop is FIX H, where
//! H h = cond(b, h ∘ S, id). On one argument σ₀, the iterand Hⁿ⊥ is the join of what leaves the loop
//! from σ₀, σ₁ = S σ₀, …, σₙ₋₁. So it is enough to follow these arguments until one comes again.

mod backward;

pub(crate) use self::backward::Ascent;
use super::gathering::Gathering;
use super::{Control, Problem, Solution, State, Status};
use crate::flow::{Direction, Label, Program, Region, RegionId};
use crate::lattice::join_options;
use crate::support::deeper;
use crate::syntax::Jump;

/// How many arguments of one loop, and how many loops, are kept for showing.
const ARGUMENTS_KEPT: usize = 12;
const ORBITS_KEPT: usize = 12;

/// The arguments that arose for a loop, from one state on.
pub(crate) struct Orbit {
    pub test: Label,
    /// Each argument, and what leaves the loop from it at once.
    pub arguments: Vec<(State, Option<State>)>,
    pub end: OrbitEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OrbitEnd {
    /// Nothing goes round again after the last argument.
    Leaves,
    /// After the last argument comes the one with this index.
    Repeats(usize),
    /// There are more arguments than were kept.
    GoesOn,
}

/// Why a problem has no denotational solution here, if it has none.
pub(super) fn objection(program: &Program) -> Option<&'static str> {
    // The `return` that ends a procedure goes where its text would go anyway.
    let is_last = |label: Label| {
        program
            .procedure(program.owner(label))
            .regions
            .iter()
            .nth_back(1)
            .is_some_and(|&region| matches!(program.region(region), Region::Block(last) if *last == label))
    };
    let jumps = program.labels().any(|label| {
        program.jump_at(label).is_some_and(|jump| {
            !matches!(jump, Jump::Return(_))
                || !is_last(label)
                || program.procedure(program.owner(label)).name.is_none()
        })
    });
    if !program.calls.is_empty() {
        return Some("the denotational solver is for programs without calls");
    }
    jumps.then_some("the denotational solver is for programs without jumps")
}

struct Meaning<'a> {
    gathering: Gathering<'a>,
    problem: &'a Problem,
    orbits: Vec<Orbit>,
}

type Flowing = Result<Option<State>, Status>;

pub(super) fn solve(problem: &Problem, control: &Control) -> Solution {
    if problem.rules.direction() == Direction::Backward {
        return backward::solve(problem, control);
    }
    let mut meaning = Meaning { gathering: Gathering::new(problem, control), problem, orbits: Vec::new() };
    let outcome = meaning.sequence(&problem.program.procedure(problem.program.main).regions, problem.rules.start());
    let mut solution = meaning.gathering.finish(outcome.map(drop));
    solution.orbits = meaning.orbits;
    solution
}

impl Meaning<'_> {
    fn sequence(&mut self, regions: &[RegionId], state: Option<State>) -> Flowing {
        regions
            .iter()
            .try_fold(state, |state, &region| state.map_or(Ok(None), |state| deeper(|| self.region(region, state))))
    }

    /// What leaves a block on each edge: the false one, and the true or only one.
    fn block(&mut self, label: Label, state: &State) -> Result<[Option<State>; 2], Status> {
        self.gathering.system.step()?;
        self.gathering.system.weigh(state);
        let (output, mut leaving) = (self.problem.rules.transfer(label, state), [None, None]);
        self.gathering.visit(label, state, output.as_ref());
        for edge in self.problem.program.outgoing(label) {
            let along = output.as_ref().and_then(|output| self.problem.rules.follow(edge, output));
            along.iter().for_each(|state| self.gathering.along(edge, state));
            leaving[usize::from(edge.outcome != Some(false))] = along;
        }
        Ok(leaving)
    }

    fn region(&mut self, region: RegionId, state: State) -> Flowing {
        let problem = self.problem;
        match problem.program.region(region) {
            Region::Block(label) => self.block(*label, &state).map(|[_, onward]| onward),
            Region::If { test, then, otherwise } => {
                let [on_false, on_true] = self.block(*test, &state)?;
                Ok(join_options(self.sequence(then, on_true)?, self.sequence(otherwise, on_false)?))
            }
            Region::Loop { before, test, stays_on, body } => {
                let mut orbit = Orbit { test: *test, arguments: Vec::new(), end: OrbitEnd::Leaves };
                // Past the arguments that are kept, a repeat is found by Brent's doubling checkpoint.
                let (mut next, mut result, mut checkpoint, mut rounds) = (Some(state), None, None, 0u64);
                while let Some(argument) = next {
                    if let Some(index) = orbit.arguments.iter().position(|(earlier, _)| *earlier == argument) {
                        orbit.end = if orbit.end == OrbitEnd::GoesOn { orbit.end } else { OrbitEnd::Repeats(index) };
                        break;
                    } else if checkpoint.as_ref() == Some(&argument) {
                        break;
                    }
                    rounds += 1;
                    checkpoint = if rounds.is_power_of_two() { Some(argument.clone()) } else { checkpoint };
                    let mut outcomes = self
                        .sequence(before, Some(argument.clone()))?
                        .map_or(Ok([None, None]), |state| self.block(*test, &state))?;
                    let leaving = outcomes[usize::from(!stays_on)].take();
                    match orbit.arguments.len() {
                        ARGUMENTS_KEPT => orbit.end = OrbitEnd::GoesOn,
                        _ => orbit.arguments.push((argument, leaving.clone())),
                    }
                    (result, next) =
                        (join_options(result, leaving), self.sequence(body, outcomes[usize::from(*stays_on)].take())?);
                }
                self.orbits.extend((self.orbits.len() < ORBITS_KEPT).then_some(orbit));
                Ok(result)
            }
        }
    }
}
