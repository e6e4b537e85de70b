//! Soundness where values have no tables, as among relations: a state that has a run must keep it through a block.

use super::probe::{Probe, SetUp};
use super::tables::{OPERATIONS, Operation};
use super::verdict::{Breach, Step, Verdict};
use crate::arithmetic::Int;
use crate::flow::{Direction, Label};
use crate::lattice::join_options;
use crate::solver::State;

/// Values of `a` and `b`.
const POINTS: [[i64; 2]; 9] = [[0, 0], [0, 1], [1, 0], [1, 1], [-1, 2], [2, -1], [-3, -2], [7, 3], [4, 6]];

/// `None` unless the analysis goes forward and gives expressions values.
pub(super) fn sound(set_up: SetUp<'_>) -> Option<Verdict> {
    let probe = &Probe::new(set_up, OPERATIONS)?;
    probe.rules.capabilities().evaluate.filter(|_| probe.rules.direction() == Direction::Forward)?;
    let state_at = |[a, b]: [i64; 2]| {
        probe.rules.assume(&probe.top()?, probe.formula(&format!("a = {a} and b = {b}"))?.expr(), true)
    };
    let states = POINTS.map(state_at);
    let variables = [probe.formula("a")?, probe.formula("b")?, probe.formula("x")?];
    let case = |(label, operation): (Label, Operation), point: [i64; 2], input: Option<State>| {
        let numbers = point.map(Int::from);
        let result = operation.apply(&numbers[0], &numbers[1])?;
        let assigned = match operation {
            Operation::Arithmetic(_) => Some(&result),
            Operation::Compare(_) if result.is_zero() => return None,
            Operation::Compare(_) => None,
        };
        let output = input.as_ref().and_then(|input| probe.rules.transfer(label, input));
        let is_kept = output.as_ref().is_some_and(|output| {
            variables.iter().zip(numbers.iter().chain(assigned)).all(|(variable, number)| {
                probe.rules.value(output, variable.expr()).is_none_or(|value| value.numbers.contains(number))
            })
        });
        Some((!is_kept).then(|| Breach::Lost {
            step: Step { block: probe.program.block_text(label), outcome: None },
            input: probe.fact(input.as_ref()),
            output: probe.fact(output.as_ref()),
            numbers,
        }))
    };
    let mut cases = Vec::new();
    for block in probe.program.labels().zip(Operation::all()) {
        for (point, state) in POINTS.into_iter().zip(&states) {
            cases.extend(
                states.iter().filter_map(|other| case(block, point, join_options(state.clone(), other.clone()))),
            );
        }
    }
    Some(Verdict::of(false, cases.into_iter()))
}
