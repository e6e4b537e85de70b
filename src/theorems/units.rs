//! Basic blocks and program points, held against the books' definitions.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::generator::{self, Features};
use super::numbered::numbered_text;
use super::trials;
use crate::flow::{Block, Label, Program, Units};
use crate::lattice::Polarity;
use crate::report::notation::Notation;
use crate::report::steps::Steps;
use crate::report::units::Unit;
use crate::solver::{Replay, Side, Solution};
use crate::support::{BitSet, Control};

const KILL_GEN: [&str; 4] = ["live", "reaching", "available", "busy"];

fn numbered(seed: u64) -> Arc<Program> {
    Program::parse(&numbered_text(seed)).unwrap()
}

/// Numbered code and structured programs in turn.
fn programs(features: Features) -> impl Iterator<Item = Arc<Program>> {
    (0..trials()).map(move |seed| if seed % 2 == 0 { numbered(seed) } else { generator::program(seed, features) })
}

fn members(set: &BitSet) -> BTreeSet<usize> {
    set.iter().collect()
}

fn set_at(solution: &Solution, label: Label, side: Side) -> BitSet {
    solution.rules().sets().unwrap().bits(&solution.state(label, side, None).unwrap())
}

#[test]
fn leaders_are_the_first_line_the_targets_of_jumps_and_the_lines_after_them() {
    for program in (0..4 * trials()).map(numbered) {
        let mut leaders = BTreeSet::from([program.init()]);
        for label in program.labels() {
            if matches!(program.block(label), Block::Test(_)) || program.jump_at(label).is_some() {
                leaders.extend(program.successors(label).chain(program.labels().nth(label.index() + 1)));
            }
        }
        assert_eq!(Vec::from_iter(leaders), Units::Blocks.all(&program), "{}", program.source.text);
    }
}

#[test]
fn blocks_are_entered_only_at_the_top_and_left_only_at_the_bottom() {
    for program in programs(Features::ALL) {
        let (blocks, text) = (program.basic_blocks(), &program.source.text);
        let mut labels: Vec<Label> = blocks.iter().flat_map(|block| block.labels.clone()).collect();
        labels.sort_unstable();
        assert!(labels.into_iter().eq(program.labels()), "{text}");
        for edge in program.labels().flat_map(|label| program.outgoing(label)) {
            let (from, Some(to)) = (blocks.of(edge.from), edge.to) else { continue };
            if edge.from == from.last() {
                assert!(blocks.of(to).first() == to && from.successors.contains(&blocks.id_of(to)), "{text}");
            } else {
                assert!(from.labels.windows(2).any(|pair| pair == [edge.from, to]), "{text}");
            }
        }
        assert!(program.calls.iter().all(|call| blocks.of(call.label).labels == [call.label, call.return_label]));
    }
}

#[test]
fn what_flows_out_of_a_block_is_its_gen_and_what_flows_in_without_its_kill() {
    let mut tested = 0;
    let catalog = crate::analysis::Catalog::default();
    let has_sets = |name: &&str| generator::solve(&numbered(0), &format!("-a {name}")).rules().sets().is_some();
    let analyses: Vec<&str> = catalog.entries().iter().map(|entry| entry.name.as_str()).filter(has_sets).collect();
    for (program, analysis) in Features::BOTH
        .into_iter()
        .flat_map(programs)
        .flat_map(|program| analyses.iter().map(move |name| (program.clone(), name)))
    {
        let solution = generator::solve(&program, &format!("-a {analysis}"));
        for label in Units::Blocks.all(&program) {
            let unit = Unit { solution: &solution, units: Units::Blocks, label };
            let Some([killed, generated]) = unit.kill_gen().filter(|_| !solution.is_unreachable(label, None)) else {
                continue;
            };
            let [entry, exit] = [Side::Entry, Side::Exit].map(|side| set_at(&solution, unit.label_of(side), side));
            let (mut inflow, outflow) = if solution.flow().is_forward() { (entry, exit) } else { (exit, entry) };
            inflow.subtract(&killed);
            inflow.union(&generated);
            assert_eq!(members(&inflow), members(&outflow), "{analysis}, {label:?} of\n{}", program.source.text);
            tested += 1;
        }
    }
    assert!(tested > 4 * trials());
}

#[test]
fn the_gen_of_live_is_the_uses_that_no_assignment_of_the_block_precedes() {
    for program in (0..trials()).map(numbered) {
        let solution = generator::solve(&program, "-a live");
        let sets = solution.rules().sets().unwrap().members();
        for block in program.basic_blocks().iter() {
            let (mut exposed, mut assigned) = (BTreeSet::new(), BTreeSet::new());
            for &label in &block.labels {
                let uses = program.uses(label).flat_map(|variable| sets.about(variable).iter());
                exposed.extend(uses.filter(|member| !assigned.contains(member)));
                assigned.extend(program.defines(label).iter().flat_map(|&variable| sets.about(variable).iter()));
            }
            let found = Unit { solution: &solution, units: Units::Blocks, label: block.first() }.kill_gen().unwrap();
            assert_eq!(found.each_ref().map(members), [assigned, exposed], "{}", program.source.text);
        }
    }
}

#[test]
fn every_strategy_finds_the_same_solution_by_block_and_by_point() {
    let strategies = ["wto", "worklist", "node-worklist", "chaotic", "round-robin", "kleene"];
    for (seed, program) in programs(Features::ALL).enumerate() {
        let (analysis, strategy) =
            (["live", "reaching", "available", "busy", "sign"][seed / 2 % 5], strategies[seed / 10 % 6]);
        let solution = generator::solve(&program, &format!("-a {analysis} --solver {strategy}"));
        for units in [Units::Blocks, Units::Points] {
            let replay = Replay::record(&solution.problem, units, usize::MAX, &Control::default());
            let about = format!("{analysis}, {strategy}, {units:?}:\n{}", program.source.text);
            for (label, side) in program.labels().flat_map(|label| [(label, Side::Entry), (label, Side::Exit)]) {
                assert!(replay.solution.state(label, side, None) == solution.state(label, side, None), "{about}");
            }
        }
    }
}

/// The books' iteration over the blocks' own equations, with the blocks in the given order: each round's IN and OUT.
fn rounds_by_the_book(solution: &Solution, order: &[Label], is_simultaneous: bool) -> Vec<Vec<[BitSet; 2]>> {
    let (program, flow, sets) = (solution.program(), solution.flow(), solution.rules().sets().unwrap());
    let (blocks, bottom) = (program.basic_blocks(), sets.bits(&solution.rules().bottom().unwrap()));
    let mut rounds = vec![vec![[bottom.clone(), bottom.clone()]; blocks.iter().len()]];
    let (inward, outward) = if flow.is_forward() { (0, 1) } else { (1, 0) };
    for _ in 0..11 {
        let earlier = rounds[rounds.len() - 1].clone();
        let mut now = earlier.clone();
        for &label in order {
            let seen = if is_simultaneous { &earlier } else { &now };
            let sources =
                flow.sources(label).into_iter().map(|(from, _)| seen[blocks.id_of(from).index()][outward].clone());
            let mut set = bottom.clone();
            for other in sources.chain(flow.is_extremal(label).then(|| sets.bits(&solution.rules().start().unwrap()))) {
                _ = if sets.members().polarity() == Polarity::May { set.union(&other) } else { set.intersect(&other) };
            }
            let [killed, generated] = Unit { solution, units: Units::Blocks, label }.kill_gen().unwrap();
            now[blocks.id_of(label).index()][inward] = set.clone();
            set.subtract(&killed);
            set.union(&generated);
            now[blocks.id_of(label).index()][outward] = set;
        }
        rounds.push(now);
    }
    rounds.split_off(1)
}

#[test]
fn the_rounds_by_block_are_those_of_the_books() {
    for (seed, program) in programs(Features { procedures: false, ..Features::ALL }).enumerate() {
        let (analysis, strategy) = (KILL_GEN[seed / 2 % 4], ["round-robin", "kleene"][seed / 8 % 2]);
        let solution = generator::solve(&program, &format!("-a {analysis} --solver {strategy}"));
        let replay = Replay::record(&solution.problem, Units::Blocks, usize::MAX, &Control::default());
        let order: Vec<Label> =
            replay.steps().iter().filter(|step| step.round == 1).map(|step| step.work.label).collect();
        let table = Steps { replay: &replay, notation: Notation::default() }.table(replay.steps().len(), None);
        let rounds = rounds_by_the_book(&solution, &order, strategy == "kleene");
        for (row, (cells, label)) in table.rows.iter().enumerate() {
            let (label, sets) = (label.unwrap(), solution.rules().sets().unwrap().members());
            let leading = program.leading_at(&[label]);
            let view = crate::solver::View { leading: &leading, limit: 12, ..solution.view(label, Side::Entry) };
            for (cell, round) in cells[1..].iter().zip(&rounds) {
                let expected = Notation::default().text(&sets.fact(&round[row / 2][row % 2], &view));
                assert_eq!(*cell, expected, "{analysis}, {strategy}, {}:\n{}", cells[0], program.source.text);
            }
        }
    }
}
