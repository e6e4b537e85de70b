//! The courses' correctness theorems, tried on seeded random programs against real runs.

mod counterexamples;
mod dominance;
mod effects;
pub(crate) mod generator;
mod library;
mod marks;
pub(crate) mod numbered;
mod passes;
mod pointer_programs;
mod points_to;
mod sets;
mod solvers;
mod ssa;
mod systems;
mod units;
mod uses;
mod values;
mod written;

use std::sync::Arc;

use self::generator::Features;
use crate::Catalog;
use crate::flow::{Label, Program};
use crate::interpreter::{Inputs, Machine, Unset};
use crate::solver::{Fact, Side, Solution, State};

const CONTEXTS: [&str; 6] =
    ["-k 0", "-k 1", "-k 2", "--context naive", "--context assumptions", "--context small-assumptions"];
const RUNS: u64 = 4;

/// How many programs each theorem is tried on. `WHILESCOPE_TRIALS` raises it for a longer search.
pub(crate) fn trials() -> u64 {
    std::env::var("WHILESCOPE_TRIALS").ok().and_then(|count| count.parse().ok()).unwrap_or(120)
}

pub(crate) fn inputs(seed: u64) -> Inputs {
    Inputs { unset: Unset::Drawn(seed), seed, fuel: 150, ..Inputs::default() }
}

/// Solves random programs under each kind of context in turn, and tries `theorem` with a few seeds.
/// The theorem returns how many facts it put to the test, so that it cannot pass on nothing.
fn for_solutions(flags: &str, features: Features, theorem: impl Fn(&Solution, u64) -> Result<usize, String>) {
    for_solutions_in(&Catalog::default(), flags, features, theorem);
}

/// The same on programs without pointers, and with them.
fn for_all_solutions(flags: &str, theorem: impl Fn(&Solution, u64) -> Result<usize, String>) {
    Features::BOTH.into_iter().for_each(|features| for_solutions(flags, features, &theorem));
}

/// Each seed with each kind of program: without pointers, and with them.
fn all_seeds() -> impl Iterator<Item = (u64, Features)> {
    Features::BOTH.into_iter().flat_map(|features| (0..trials()).map(move |seed| (seed, features)))
}

/// A value or a line of output without the labels that name allocated cells, which a transformation changes.
fn unlabelled(text: &str) -> String {
    let mut pieces = text.split("alloc@");
    let first = pieces.next().into_iter();
    first
        .chain(pieces.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '#')))
        .collect::<Vec<_>>()
        .join("alloc")
}

fn for_solutions_in(
    catalog: &Catalog,
    flags: &str,
    features: Features,
    theorem: impl Fn(&Solution, u64) -> Result<usize, String>,
) {
    let mut tested = 0;
    for seed in 0..trials() {
        let program: Arc<Program> = generator::program(seed, features);
        for context in [CONTEXTS[seed as usize % 3], CONTEXTS[3 + seed as usize / 3 % 3]]
            .into_iter()
            .take(1 + usize::from(!program.calls.is_empty()))
        {
            let globals = ["all", "touched"][seed as usize / 9 % 2];
            let settings = format!("{flags} {context} --globals {globals} --max-steps 30000000").parse().unwrap();
            let solution = catalog.solve(&program, &settings).unwrap();
            assert!(solution.converged(), "{flags} {context} does not end on\n{}", program.source.text);
            for run in 0..RUNS {
                tested += theorem(&solution, seed * RUNS + run).unwrap_or_else(|reason| {
                    panic!("{flags} {context}, seed {seed}: {reason}\n{}", program.source.text)
                });
            }
        }
    }
    assert!(tested >= trials() as usize / 4, "{flags}: only {tested} facts were tested");
}

/// The call labels of the activation whose label is next. At a return label that is the caller.
fn activation(program: &Program, machine: &Machine<'_>) -> Vec<Label> {
    let mut calls: Vec<Label> = machine.calls().map(|call| call.label).collect();
    calls.truncate(
        calls.len()
            - usize::from(program.call_at(machine.label).is_some_and(|call| call.return_label == machine.label)),
    );
    calls
}

/// The state before the next block: in the run's own context where call strings tell it.
fn state_for(solution: &Solution, machine: &Machine<'_>) -> Option<State> {
    let by_calls = solution.problem.settings.contexts == crate::settings::Contexts::CallStrings;
    solution.state(
        machine.label,
        Side::Entry,
        solution.context_under(&activation(solution.program(), machine)).filter(|_| by_calls),
    )
}

fn fact_for(solution: &Solution, machine: &Machine<'_>) -> Fact {
    solution.render(state_for(solution, machine).as_ref(), &solution.view(machine.label, Side::Entry))
}

fn require(
    holds: bool,
    machine: &Machine<'_>,
    program: &Program,
    reason: impl FnOnce() -> String,
) -> Result<usize, String> {
    if holds {
        Ok(1)
    } else {
        Err(format!("at label {} after {} steps: {}", program.number(machine.label), machine.steps, reason()))
    }
}
