//! What really happens: the states of many seeded runs, each described in an analysis's own terms,
//! and joined. No sound analysis can be more precise than this.

use std::sync::Arc;

use super::start;
use crate::analysis::{Catalog, lists};
use crate::error::Mistake;
use crate::flow::{Block, Formula, Program};

use crate::arithmetic::Comparison;
use crate::interpreter::{Datum, Ending, Inputs, Machine, Unset};
use crate::lattice::Lattice;
use crate::settings::{Settings, Strategy};
use crate::solver::{Gathering, Side, Solution, State, Status};
use crate::support::Control;
use crate::syntax::Node;

const RUNS: u64 = 200;
const FUEL: u64 = 20_000;
/// Runs stop early once this many values have been taken in, each counted by the cost of its state.
const MOST_VALUES: u64 = 400_000;

pub(crate) fn observe(
    catalog: &Catalog,
    program: &Arc<Program>,
    settings: &Settings,
    control: &Control,
) -> Result<Solution, Mistake> {
    let problem =
        catalog.problem(program, &Settings { solver: Strategy::default(), partition: 0, ..settings.clone() })?;
    let (rules, mut gathering) = (&problem.rules, Gathering::new(&problem, control));
    if !problem.has_values() {
        return Err(Mistake::NoValues { analysis: settings.analysis.clone() });
    }
    let assumption = start::assumption(program, settings)?;
    let mut taken = 0;
    let describe = |machine: &Machine<'_>, taken: &mut u64| {
        let scope = Side::Entry.scope(program, machine.label);
        let mut named = program.in_scope(scope).filter(|variable| variable.index() < program.first_cell_variable);
        named.try_fold(rules.unknown(scope)?, |state: State, variable| {
            *taken += state.cost().min(MOST_VALUES);
            let Datum::Number(number) = machine.get(variable) else { return Some(state) };
            let equation = Formula::new(|exprs| {
                let (left, right) = (exprs.add(Node::Variable(variable)), exprs.number(number.clone()));
                exprs.add(Node::Compare(Comparison::Equal, left, right))
            });
            rules.assume(&state, equation.expr(), true)
        })
    };
    let (mut runs, mut searched) = (0, start::inputs(catalog, program, settings, Inputs::default()).ok());
    // Seeds whose inputs break `--assume` are passed over.
    for seed in (0..50 * RUNS).map(|run| settings.seed.wrapping_add(run)) {
        let mut inputs = Inputs {
            lists: lists(program, settings)?,
            unset: Unset::Drawn(seed),
            seed,
            fuel: FUEL,
            ..Inputs::default()
        };
        if assumption.as_ref().is_some_and(|condition| !start::meets(program, &inputs, condition.expr())) {
            // Chance may never meet the condition, so one run starts from values that were searched for.
            let Some(found) = searched.take() else { continue };
            inputs = Inputs { fuel: FUEL, ..found };
        }
        let mut machine = Machine::new(program, &inputs);
        let (mut before, allowance) = (describe(&machine, &mut taken), taken + MOST_VALUES / 8);
        while let Some(entry) = before.take().filter(|_| taken < allowance && !control.is_cancelled()) {
            let label = machine.label;
            let goes_on = machine.step();
            let exit =
                (goes_on || machine.ending == Some(Ending::Finished)).then(|| describe(&machine, &mut taken)).flatten();
            gathering.visit(label, &entry, exit.as_ref());
            let is_taken = |edge: &crate::flow::Edge| {
                edge.to == goes_on.then_some(machine.label)
                    && (!matches!(program.block(label), Block::Test(_)) || edge.outcome == machine.outcome)
            };
            program
                .outgoing(label)
                .into_iter()
                .filter(is_taken)
                .zip(&exit)
                .for_each(|(edge, exit)| gathering.along(edge, exit));
            (before, taken) = (exit.filter(|_| goes_on), taken + 1);
        }
        runs += 1;
        if runs == RUNS || taken > MOST_VALUES {
            break;
        }
    }
    let mut solution = gathering.finish(if control.is_cancelled() { Err(Status::Cancelled) } else { Ok(()) });
    solution.runs = Some(runs);
    Ok(solution)
}
