//! A program in SSA form runs as the original, has the φs that the definitions ask for, and its chains are true.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::dominance::programs;
use super::{RUNS, inputs, trials};
use crate::flow::{Block, Label, Program, Var};
use crate::insight::chains::{Chains, Link, defined, used};
use crate::insight::ssa::{Form, Name, Origin, Ssa};
use crate::interpreter::{Datum, Machine};
use crate::settings::Settings;
use crate::support::Control;
use crate::workspace::Workspace;

/// An activation of the form: its names' values, and the label that it came from.
#[derive(Default)]
struct Frame {
    values: FxHashMap<Name, Datum>,
    previous: Option<Label>,
}

impl Frame {
    fn start(&mut self, variables: impl Iterator<Item = Var>, machine: &Machine<'_>) {
        self.values.extend(
            variables.map(|variable| (Name { variable, origin: Origin::Start }, machine.get(variable).clone())),
        );
    }
}

/// Runs the form beside the original. If each name that a block reads has its variable's value, then the block
/// computes the same in both. A callee is given only what the form hands over. Returns how many φs were run.
fn run_beside(program: &Program, ssa: &Ssa, seed: u64) -> usize {
    let (mut machine, mut frames, mut phis) = (Machine::new(program, &inputs(seed)), vec![Frame::default()], 0);
    frames[0].start(program.scalars(), &machine);
    loop {
        let (label, frame) = (machine.label, frames.last_mut().unwrap());
        let (block, context) =
            (ssa.at(label), || format!("at {}, seed {seed}\n{}", program.number(label), program.source.text));
        for phi in &block.phis {
            let (_, operand) = phi.operands.iter().find(|(from, _)| *from == frame.previous).unwrap();
            frame.values.insert(phi.name, frame.values[operand].clone());
            phis += 1;
        }
        assert!(program.uses(label).all(|variable| block.uses.iter().any(|name| name.variable == variable)));
        for name in block.uses.iter().chain(&block.handed_over) {
            // Memory has no value before its first use and after its life, and none is told where it has several.
            let is_untold = |value: &Datum| matches!(value, Datum::Uncomputed(_));
            let (held, real) = (&frame.values[name], machine.get(name.variable));
            assert!(held == real || is_untold(held) || is_untold(real), "{name:?} {}", context());
        }
        let goes_on = machine.step();
        frame.values.extend(block.defines.iter().map(|&name| (name, machine.get(name.variable).clone())));
        frame.previous = Some(label);
        if !goes_on {
            if machine.ending == Some(crate::interpreter::Ending::Finished) {
                assert!(
                    (block.outputs.iter().filter(|name| name.variable.index() < program.first_cell_variable))
                        .all(|name| frame.values[name] == *machine.get(name.variable)),
                    "{}",
                    context()
                );
            }
            return phis;
        }
        match program.block(label) {
            Block::Call(index) => {
                let locals = program.procedure(program.calls[*index].callee).locals.iter().copied();
                frames
                    .push_mut(Frame::default())
                    .start(locals.chain(block.handed_over.iter().map(|name| name.variable)), &machine);
            }
            Block::Exit => drop(frames.pop()),
            _ => {}
        }
    }
}

#[test]
fn a_program_in_ssa_form_runs_as_the_original() {
    let mut phis = 0;
    for program in programs() {
        for (form, outputs) in
            [(Form::Minimal, &program.globals[..]), (Form::Pruned, &program.globals), (Form::Pruned, &[])]
        {
            let ssa = Ssa::new(&program, form, outputs).unwrap();
            phis += (0..RUNS).map(|seed| run_beside(&program, &ssa, seed)).sum::<usize>();
        }
    }
    assert!(phis > trials() as usize);
}

#[test]
fn phis_stand_at_the_iterated_frontier_and_pruned_ones_where_the_variable_is_live() {
    // A χ uses its variable's old value, even where that is dead.
    for program in programs().filter(|program| program.calls.is_empty() && !program.has_pointers) {
        let [minimal, pruned] = [Form::Minimal, Form::Pruned].map(|form| Ssa::new(&program, form, &[]).unwrap());
        let live = super::generator::solve(&program, "-a live");
        for variable in program.scalars() {
            let mut joins: BTreeSet<Label> = BTreeSet::new();
            for _ in program.labels() {
                let sites = program
                    .labels()
                    .filter(|label| program.defines(*label).contains(&variable) || joins.contains(label));
                joins = sites.flat_map(|site| minimal.frontier(site)).collect();
            }
            for label in program.procedure(program.main).labels() {
                let is_live = live.holds(label, crate::Side::Entry, crate::solver::Element::Variable(variable));
                let found = [&minimal, &pruned].map(|ssa| ssa.phi(label, variable).is_some());
                assert_eq!(
                    found,
                    [joins.contains(&label), joins.contains(&label) && is_live],
                    "{}",
                    program.source.text
                );
            }
        }
    }
}

#[test]
fn every_phi_is_traced_through_frontiers_to_an_assignment() {
    for (program, form) in programs().flat_map(|program| [(program.clone(), Form::Minimal), (program, Form::Pruned)]) {
        let ssa = Ssa::new(&program, form, &[]).unwrap();
        for phi in program.labels().flat_map(|label| &ssa.at(label).phis) {
            let (row, text) = (ssa.first_cause(phi), &program.source.text);
            assert!(matches!(row.last().map(|cause| cause.definition.origin), Some(Origin::Block(_))), "{text}");
            assert!(
                Origin::Phi(row[0].join) == phi.name.origin && row.windows(2).all(|pair| pair[0].site == pair[1].join)
            );
            for cause in row.iter().chain(&ssa.causes(phi)) {
                assert!(ssa.frontier(cause.site).any(|label| label == cause.join), "{text}");
                assert!(ssa.dominance.dominates(cause.site.index(), cause.through.index()), "{text}");
            }
        }
    }
}

#[test]
fn each_value_that_a_run_reads_comes_along_a_chain() {
    let mut reads = 0;
    for (program, seed) in programs().zip(0..) {
        let workspace = Workspace::new(&crate::Catalog::default(), &program);
        let chains = Chains::new(&workspace, &Settings::default(), &Control::default()).unwrap();
        let (links, mut machine) = (chains.all().unwrap(), Machine::new(&program, &inputs(seed)));
        let (mut last, mut waiting) = (vec![None; program.variables.len()], Vec::new());
        loop {
            let label = machine.label;
            for variable in used(&program, label) {
                let link = Link { variable, definition: last[variable.index()], used_at: label };
                assert!(links.contains(&link), "{link:?}\n{}", program.source.text);
                assert!(link.definition.is_none_or(|definition| chains.uses_of(definition).contains(&link)));
                reads += 1;
            }
            if let Some(call) = program.call_at(label) {
                let locals = &mut last[program.procedure(call.callee).local_range()];
                if label == call.label {
                    waiting.push(locals.to_vec());
                    locals.fill(None);
                } else {
                    locals.copy_from_slice(&waiting.pop().unwrap());
                }
            }
            let (goes_on, changed) = super::effects::step(&program, &mut machine);
            let sure = defined(&program, label).into_iter().filter(|its| !program.may_assign(label).contains(its));
            sure.chain(changed)
                .chain(program.renews(label).iter().copied())
                .for_each(|its| last[its.index()] = Some(label));
            program.begins(label).iter().for_each(|local| last[local.index()] = None);
            if !goes_on {
                break;
            }
        }
    }
    assert!(reads > trials());
}
