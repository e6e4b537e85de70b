//! A block changes no more than its effects say, whatever its pointers lead to.

use std::collections::BTreeMap;

use super::*;
use crate::flow::Var;
use crate::interpreter::Datum;

/// The values of the globals, and all that are in memory.
fn globals(program: &Program, machine: &Machine<'_>) -> BTreeMap<Var, Vec<Datum>> {
    let named = program.globals.iter().filter(|global| global.index() < program.first_cell_variable);
    let mut values: BTreeMap<Var, Vec<Datum>> = named.map(|&its| (its, vec![machine.get(its).clone()])).collect();
    for (cell, datum) in if program.has_pointers { machine.memory() } else { Vec::new() } {
        values.entry(program.memory().cells[cell].value.unwrap()).or_default().push(datum.clone());
    }
    values
}

/// Takes a step. Returns whether there is another, and the globals that it gave other values.
pub(super) fn step(program: &Program, machine: &mut Machine<'_>) -> (bool, Vec<Var>) {
    let (label, before) = (machine.label, globals(program, machine));
    let goes_on = machine.step();
    // A local's memory is gone after its call, and an unassigned one gets its value when it is first read.
    let is_new = |variable: &Var, after: &[Datum]| {
        let old = before.get(variable).map_or(&[][..], Vec::as_slice);
        let is_first_read = after.len() > old.len() && program.loads(label).contains(variable);
        !is_first_read && after.iter().any(|datum| !old.contains(datum))
    };
    let changed = globals(program, machine).into_iter().filter(|(variable, after)| is_new(variable, after));
    (goes_on, changed.map(|(variable, _)| variable).collect())
}

#[test]
fn a_block_changes_only_what_it_may_assign() {
    let mut through_pointers = 0;
    for seed in 0..4 * trials() {
        let program = generator::program(seed, Features::POINTERS);
        let mut machine = Machine::new(&program, &inputs(seed));
        while let (label, (true, changed)) = (machine.label, step(&program, &mut machine)) {
            for variable in changed {
                let (name, number) = (&program.variable(variable).name, program.number(label));
                assert!(
                    program.writes(label).any(|its| its == variable),
                    "{name} at {number}\n{}",
                    program.source.text
                );
                through_pointers += u64::from(program.may_assign(label).contains(&variable));
            }
        }
    }
    assert!(through_pointers > trials());
}
