use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::*;
use crate::analysis::Catalog;
use crate::flow::Program;
use crate::layout::Point;
use crate::report::export::Format;
use crate::report::notation::Notation;
use crate::settings::{Overrides, Settings};
use crate::solver::Solution;
use crate::support::Control;
use crate::theorems::generator::{Features, program_text};

fn solve(text: &str, flags: &str) -> Solution {
    let source = crate::syntax::Source::new("test.while", text);
    let program: Arc<Program> = crate::workspace::Document::read(source, &|_| Ok(String::new())).program.ok().unwrap();
    let settings = Overrides::parse(flags).unwrap().over(&Settings::default());
    Catalog::default().problem(&program, &settings).unwrap().solve(&Control::default())
}

fn subject(solution: &Solution) -> Subject<'_> {
    Subject::new(solution.program(), Some(solution), Notation::default())
}

fn drawing(solution: &Solution) -> String {
    let mut text = Vec::new();
    write(&mut text, solution.program(), &Scene::whole(subject(solution))).unwrap();
    String::from_utf8(text).unwrap()
}

/// A callee, 0 for a call or 1 for a return, and the wire's end at the caller.
type Wire = (usize, usize, Point);

/// Cards are apart, each wire joins the rows that it should, none enters a card, and two nets only cross.
fn check(program: &Program, scene: &Scene) {
    let (text, places) = (&program.source.text, &scene.places);
    let covers =
        |[first, last]: [Point; 2], (x, y): Point| (first.0..=last.0).contains(&x) && (first.1..=last.1).contains(&y);
    for (index, [first, last]) in places.frames.iter().enumerate() {
        assert!(last.0 < places.width && last.1 < places.height);
        for [other_first, other_last] in &places.frames[..index] {
            let is_apart =
                last.0 < other_first.0 || other_last.0 < first.0 || last.1 < other_first.1 || other_last.1 < first.1;
            assert!(is_apart, "cards overlap in\n{text}");
        }
    }
    let mut used: HashMap<(Point, bool), Vec<Wire>> = HashMap::new();
    for (passage, wires) in scene.passages.iter().zip(&places.wires) {
        let (caller, callee) = (scene.cards[passage.caller].version, scene.cards[passage.callee].version);
        let procedure = program.procedure(callee.procedure);
        let expected = [
            [(caller, passage.call), (callee, procedure.first())],
            [(callee, procedure.last()), (caller, passage.back)],
        ];
        for (way, wire) in wires.iter().enumerate() {
            let ends = [wire[0], wire[wire.len() - 1]];
            assert_eq!(ends.map(|end| scene.at(end)), expected[way].map(Some), "in\n{text}");
            for run in wire.windows(2) {
                let (a, b) = (run[0].min(run[1]), run[0].max(run[1]));
                assert!(a.0 == b.0 || a.1 == b.1);
                for cell in (a.0..=b.0).flat_map(|x| (a.1..=b.1).map(move |y| (x, y))) {
                    assert!(cell.0 < places.width);
                    let is_in_card = places.frames.iter().any(|&frame| covers(frame, cell));
                    assert!(!is_in_card || ends.contains(&cell), "a wire passes through a card in\n{text}");
                    let others = used.entry((cell, a.1 == b.1)).or_default();
                    let may_share = |&(its_callee, its_way, port): &Wire| {
                        its_way == way && (its_callee == passage.callee || port == ends[way])
                    };
                    assert!(others.iter().all(may_share), "wires overlap at {cell:?} in\n{text}");
                    others.push((passage.callee, way, ends[way]));
                }
            }
        }
    }
}

#[test]
fn every_call_is_wired_to_its_copy_and_nothing_overlaps() {
    let mut wired = 0;
    for seed in 0..60 {
        let flags = ["-a sign -k 0", "-a constant -k 1", "-a live -k 2"][seed as usize % 3];
        let solution = solve(&program_text(seed, Features::ALL), flags);
        let (program, subject) = (solution.program(), subject(&solution));
        let scene = Scene::whole(subject);
        check(program, &scene);
        if scene.omitted == 0 {
            let mut expected = BTreeSet::new();
            for call in &program.calls {
                for &caller in solution.instances(call.caller) {
                    let callees = solution.callees(call.label, caller);
                    expected.extend(callees.into_iter().map(|callee| (call.label, caller.index(), callee.index())));
                }
            }
            let context = |card: usize| Some(scene.cards[card].version.context?.index());
            let drawn =
                scene.passages.iter().filter_map(|its| Some((its.call, context(its.caller)?, context(its.callee)?)));
            assert_eq!(drawn.collect::<BTreeSet<_>>(), expected);
        }
        wired += scene.passages.len();
        for label in program.labels().step_by(7) {
            let context = solution.instances(program.owner(label)).last().copied();
            for room in [(32, 12), (70, 40)] {
                let scene = Scene::fitted(subject, Focus { label, context, calls: None }, room);
                check(program, &scene);
                assert!(scene.cards.iter().any(|card| card.version.context == context && card.row_of(label).is_some()));
                assert_eq!(scene.cards.len() + scene.omitted, subject.count());
            }
        }
    }
    assert!(wired > 50, "the programs have calls");
}

const TWICE: &str = "proc id(val x, res y) is y := x end; call id(3, i); call id(9, n); while i < n do i := i + 1";

#[test]
fn each_copy_has_its_own_facts() {
    let merged = drawing(&solve(TWICE, "-a interval -k 0"));
    assert!(merged.contains("x ↦ [3,9]") && !merged.contains("id in"), "{merged}");
    insta::assert_snapshot!("unfolded", drawing(&solve(TWICE, "-a interval -k 1")));
}

#[test]
fn every_format_has_the_copies_and_the_invariant() {
    let solution = solve(TWICE, "-a constant -k 1");
    for format in [Format::Dot, Format::Mermaid, Format::Tikz, Format::Svg] {
        let text = format.whole_graph(solution.program(), Some(&solution)).unwrap();
        assert_eq!(text.matches("id in").count(), 2, "{text}");
        assert_eq!(text.matches("inv ").count(), 1, "{text}");
        assert!(format.graph(solution.program(), Default::default(), Some(&solution)).unwrap().contains("invariant"));
        assert!(!format.graph(solution.program(), Default::default(), None).unwrap().contains("invariant"));
    }
}

#[test]
fn an_export_of_hundreds_of_contexts_says_what_it_leaves_out() {
    let calls: Vec<String> = (0..230).map(|number| format!("call id({number}, a)")).collect();
    let solution = solve(&format!("proc id(val x, res y) is y := x end; {}", calls.join("; ")), "-a constant -k 1");
    assert!(drawing(&solution).ends_with("31 more copies not drawn\n"));
}
