//! Runs ⊆ `points-to` ⊆ `andersen` ⊆ `steensgaard`, and every arrow has a reason.

use std::collections::BTreeSet;

use super::*;
use crate::flow::memory::{Cell, Origin, Relation};
use crate::insight::compare::{Better, Comparison};
use crate::insight::explain::{Allowance, Question};
use crate::solver::{Spot, View};
use crate::support::Control;
use crate::workspace::Workspace;

/// A state's arrows between cells, whatever their contexts, and with those of temporary variables.
fn arrows(solution: &Solution, state: Option<State>) -> BTreeSet<(Cell, Cell)> {
    let cell = |spot: Spot| Cell::new(spot.0 % solution.program().memory().cells.len());
    let all = state.iter().flat_map(|state| solution.rules().pointers().unwrap().arrows(state));
    all.map(|arrow| (cell(arrow.holder), cell(arrow.target))).collect()
}

fn every_pointer_is_known(flags: &str) {
    for_solutions(flags, Features::POINTERS, |solution, seed| {
        let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
        let (cells, mut tested) = (&program.memory().cells, 0);
        loop {
            let state = state_for(solution, &machine);
            require(state.is_some(), &machine, program, || "it is called unreachable".to_owned())?;
            let (known, scope) = (arrows(solution, state), Side::Entry.scope(program, machine.label));
            let variables = cells.iter().filter_map(|cell| match cells[cell].origin {
                Origin::Variable(its) if program.variable(its).owner.is_none_or(|owner| owner == scope) => {
                    Some((cell, machine.get(its)))
                }
                _ => None,
            });
            for (holder, datum) in variables.chain(machine.memory()) {
                let Some(target) = datum.target() else { continue };
                tested += require(known.contains(&(holder, target)), &machine, program, || {
                    format!("{} → {} is missed", cells.name(program, holder), cells.name(program, target))
                })?;
            }
            if !machine.step() {
                return Ok(tested);
            }
        }
    });
}

#[test]
fn cells_named_by_sites_describe_every_run() {
    every_pointer_is_known("-a points-to");
}

#[test]
fn cells_named_by_contexts_describe_every_run() {
    every_pointer_is_known("-a points-to --cells context");
}

#[test]
fn each_analysis_is_within_the_next() {
    let mut gains = [0; 3];
    for seed in 0..trials() {
        let (program, context) = (generator::program(seed, Features::POINTERS), CONTEXTS[seed as usize % 6]);
        let ladder = ["points-to --cells context", "points-to", "andersen", "steensgaard"]
            .map(|analysis| Arc::new(generator::solve(&program, &format!("-a {analysis} {context}"))));
        for (rung, pair) in ladder.windows(2).enumerate() {
            // Finer names make more assumptions, and so may use up a procedure's share of contexts.
            if rung == 0 && !pair[0].limits.is_empty() {
                continue;
            }
            for label in program.labels() {
                let [fine, coarse] = [0, 1].map(|side| arrows(&pair[side], pair[side].state(label, Side::Exit, None)));
                assert!(
                    fine.is_subset(&coarse),
                    "rung {rung}, {context}, at {}:\n{}",
                    program.number(label),
                    program.source.text
                );
            }
            let comparison = Comparison::new([0, 1].map(|side| Arc::clone(&pair[side])), &Control::default()).unwrap();
            assert_eq!(
                comparison.count(Better::Left),
                comparison.differing.len(),
                "rung {rung}, {context}:\n{}",
                program.source.text
            );
            gains[rung] += comparison.differing.len();
        }
    }
    assert!(gains.iter().all(|&gain| gain > 0), "{gains:?}");
}

/// The book's rules, applied to all constraints until nothing changes.
fn by_rounds(program: &Program) -> BTreeSet<(Cell, Cell)> {
    let (memory, mut all) = (program.memory(), BTreeSet::new());
    loop {
        let known: BTreeSet<(Cell, Cell)> = all.clone();
        let held = |holder: Cell| known.iter().filter(move |arrow| arrow.0 == holder).map(|arrow| arrow.1);
        let holders = |pointer: Cell| held(pointer).filter(|&cell| memory.cells.may_hold_pointer(cell));
        for constraint in
            memory.constraints.iter().filter(|its| its.condition.is_none_or(|arrow| known.contains(&arrow)))
        {
            match constraint.relation {
                Relation::Address { to, target } => all.extend([(to, target)]),
                Relation::Copy { to, from } => all.extend(held(from).map(|target| (to, target))),
                Relation::Load { to, pointer } => {
                    all.extend(holders(pointer).flat_map(held).map(|target| (to, target)))
                }
                Relation::Store { pointer, from } => {
                    all.extend(holders(pointer).flat_map(|to| held(from).map(move |target| (to, target))))
                }
                Relation::Part { to, pointer, ref part } => {
                    all.extend(held(pointer).filter_map(|whole| Some((to, memory.cells.part(whole, part)?))))
                }
            }
        }
        if all == known {
            return all.into_iter().filter(|arrow| !memory.cells.is_temporary(arrow.0)).collect();
        }
    }
}

#[test]
fn andersens_solution_is_the_least_and_the_steps_add_up_to_each_solution() {
    for seed in 0..trials() {
        let program = generator::program(seed, Features::POINTERS);
        for analysis in ["andersen", "steensgaard"] {
            let solution = generator::solve(&program, &format!("-a {analysis}"));
            let (constraints, mut added) = (solution.problem.insensitive.as_ref().unwrap(), BTreeSet::new());
            for growth in constraints.steps(constraints.count()).iter().flatten() {
                for holder in
                    growth.holders.iter().map(Cell::new).filter(|&its| !program.memory().cells.is_temporary(its))
                {
                    assert!(growth.targets.iter().all(|target| added.insert((holder, Cell::new(target)))));
                }
            }
            assert_eq!(added, arrows(&solution, solution.end()), "{analysis}:\n{}", program.source.text);
            assert!(analysis != "andersen" || added == by_rounds(&program), "{}", program.source.text);
        }
    }
}

#[test]
fn every_arrow_has_a_chain_back_to_where_its_target_is_named() {
    let mut explained = 0;
    for seed in 0..trials() / 2 {
        let (program, context) = (generator::program(seed, Features::POINTERS), CONTEXTS[seed as usize % 6]);
        let (workspace, label) =
            (Workspace::new(&Catalog::default(), &program), program.procedure(program.main).last());
        for analysis in ["points-to --cells context", "andersen", "steensgaard"] {
            let solution = &generator::solve(&program, &format!("-a {analysis} {context}"));
            let state = solution.state(label, Side::Exit, None);
            let Fact::Pointers(holders) = solution.render(state.as_ref(), &View::whole(&program, program.main)) else {
                continue;
            };
            let (control, allowance) = (Control::default(), Allowance::ample(solution));
            let question = Question::new(&workspace, solution, (label, Side::Exit), &control, &allowance);
            for (holder, target) in
                holders.items.iter().flat_map(|its| its.targets.members.iter().map(move |to| (its, to))).step_by(3)
            {
                let about = format!("{} -> {}", holder.place.name, target.name);
                let answer = question.answer(&about).unwrap();
                let (last, bare) =
                    (answer.steps.last().map_or("", |step| &step.text), target.name.rsplit("::").next().unwrap());
                let is_whole =
                    last.contains(bare) && !last.contains(" by copying ") && answer.claim.contains("may point to");
                assert!(is_whole, "{analysis} {context}, {about}: {last}\n{}", program.source.text);
                explained += 1;
            }
        }
    }
    assert!(explained > trials());
}

#[test]
fn graphs_keep_the_lattice_laws_and_blocks_are_monotone() {
    use crate::lattice::{Lattice, option_is_below};
    for seed in 0..trials() / 6 {
        let program = generator::program(seed, Features::POINTERS);
        let solution = generator::solve(&program, "-a points-to --cells context");
        let states: Vec<State> =
            program.labels().filter_map(|label| solution.state(label, Side::Entry, None)).collect();
        crate::lattice::laws::check_lattice(20, true, |random| states[random.usize(..states.len())].clone());
        let mut random = fastrand::Rng::with_seed(seed);
        for label in program.labels().filter(|&label| program.call_at(label).is_none()) {
            let [low, mut high] = [(); 2].map(|()| states[random.usize(..states.len())].clone());
            high.join(&low);
            let [low, high] = [low, high].map(|state| solution.rules().transfer(label, &state));
            assert!(
                option_is_below(low.as_ref(), high.as_ref()),
                "at {}:\n{}",
                program.number(label),
                program.source.text
            );
        }
    }
}
