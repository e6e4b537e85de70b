//! Dominators, frontiers and loops, held against petgraph and against their definitions.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use super::generator::{self, Features};
use super::trials;
use crate::flow::dominance::{Dominance, Node, Nodes};
use crate::flow::{Block, Direction, Label, Program};
use crate::insight::explain::{Allowance, Question};
use crate::solver::{Element, Side};
use crate::support::Control;
use crate::workspace::Workspace;

/// Programs with procedures, some of them with pointers, and numbered ones whose jumps go anywhere.
pub(super) fn programs() -> impl Iterator<Item = Arc<Program>> {
    let numbered = |seed| Program::parse(&super::numbered::numbered_text(seed)).unwrap();
    (0..trials())
        .flat_map(move |seed| [generator::program(seed, Features::BOTH[usize::from(seed % 3 == 2)]), numbered(seed)])
}

/// What some nodes lead to without passing `avoided`.
fn reached(successors: &[Nodes], from: &[Node], avoided: Option<Node>) -> BTreeSet<Node> {
    let (mut reached, mut pending) = (BTreeSet::new(), from.to_vec());
    while let Some(node) = pending.pop() {
        if Some(node) != avoided && reached.insert(node) {
            pending.extend(&successors[node]);
        }
    }
    reached
}

/// Hecht and Ullman's test: self-loops go, a node with one predecessor merges into it, and only the root may stay.
fn collapses(mut edges: BTreeSet<(Node, Node)>, root: Node) -> bool {
    loop {
        edges.retain(|(from, to)| from != to);
        let is_only_way =
            |&&(_, to): &&(Node, Node)| to != root && edges.iter().filter(|edge| edge.1 == to).count() == 1;
        let Some(&(kept, merged)) = edges.iter().find(is_only_way) else { return edges.is_empty() };
        let rename = |node: Node| if node == merged { kept } else { node };
        edges = edges.iter().map(|&(from, to)| (rename(from), rename(to))).collect();
    }
}

#[test]
fn frontiers_and_loops_meet_their_definitions() {
    let mut irreducible = 0;
    for seed in 0..10 * trials() {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(1..16);
        let targets = |_| (0..[0, 1, 1, 2, 2, 2, 3][random.usize(..7)]).map(|_| random.usize(..count)).collect();
        let successors: Vec<Nodes> = (0..count).map(targets).collect();
        let (dominance, all) = (Dominance::new(successors.clone(), vec![0]), reached(&successors, &[0], None));
        let without: Vec<BTreeSet<Node>> = (0..count).map(|node| reached(&successors, &[0], Some(node))).collect();
        let dominates = |a: Node, b: Node| all.contains(&b) && !without[a].contains(&b);
        let edges: BTreeSet<(Node, Node)> =
            all.iter().flat_map(|&from| successors[from].iter().map(move |&to| (from, to))).collect();
        let (frontiers, loops) = (dominance.frontiers().unwrap(), dominance.loops().unwrap());
        for (node, found) in frontiers.iter().enumerate() {
            assert!(
                (0..count).all(|other| dominance.dominates(node, other) == dominates(node, other)),
                "{successors:?}"
            );
            let leaving =
                edges.iter().filter(|&&(from, to)| dominates(node, from) && (node == to || !dominates(node, to)));
            let frontier: BTreeSet<Node> = leaving.map(|edge| edge.1).collect();
            assert_eq!(found.to_vec(), Vec::from_iter(frontier), "{node} in {successors:?}");
            let is_latch = |from: &Node| edges.contains(&(*from, node)) && dominates(node, *from);
            let is_inside =
                |&from: &Node| from == node || reached(&successors, &[from], Some(node)).iter().any(is_latch);
            let body = all.iter().any(is_latch).then(|| all.iter().copied().filter(is_inside).collect::<Vec<_>>());
            assert_eq!(loops.iter().find(|its| its.head == node).map(|its| its.body.clone()), body, "{successors:?}");
        }
        let cycle = dominance.irreducible_cycle();
        assert_eq!(cycle.is_none(), collapses(edges.clone(), 0), "{successors:?}");
        for (&from, &to) in cycle.iter().flat_map(|cycle| cycle.iter().zip(cycle.iter().cycle().skip(1))) {
            assert!(edges.contains(&(from, to)) && !dominates(to, from), "{successors:?}");
        }
        irreducible += u64::from(cycle.is_some());
    }
    assert!(irreducible > trials() / 2);
}

/// The flow within procedures, in a direction, from a root that comes after the labels.
fn rooted(program: &Program, direction: Direction) -> (DiGraph<(), ()>, NodeIndex) {
    let root = program.blocks.len() as u32;
    let node = |label: Option<Label>| label.map_or(root, |label| label.index() as u32);
    let mut edges = vec![(root, root)];
    for label in program.labels() {
        let mut steps: Vec<(u32, u32)> =
            program.outgoing(label).iter().map(|edge| (node(Some(label)), node(edge.to))).collect();
        steps.extend(matches!(program.block(label), Block::Exit).then_some((node(Some(label)), root)));
        steps.extend((label == program.procedure(program.owner(label)).first()).then_some((root, node(Some(label)))));
        edges.extend(steps.into_iter().map(|(a, b)| if direction == Direction::Forward { (a, b) } else { (b, a) }));
    }
    (DiGraph::from_edges(edges), root.into())
}

#[test]
fn the_dominator_analyses_equal_petgraphs() {
    for (program, k) in programs().zip([0, 1, 2].into_iter().cycle()) {
        let text = &program.source.text;
        for (analysis, direction) in [("dominators", Direction::Forward), ("post-dominators", Direction::Backward)] {
            let solution = generator::solve(&program, &format!("-a {analysis} -k {k}"));
            let ((graph, root), tree) = (rooted(&program, direction), program.dominance());
            let expected = simple_fast(&graph, root);
            for label in program.labels().filter(|&label| program.call_graph.is_called(program.owner(label))) {
                let node = NodeIndex::new(label.index());
                let strict: Option<Vec<NodeIndex>> = expected.strict_dominators(node).map(Iterator::collect);
                if direction == Direction::Forward {
                    let immediate = expected.immediate_dominator(node).filter(|&parent| parent != root);
                    assert_eq!(tree.immediate(label.index()), immediate.map(NodeIndex::index), "{text}");
                }
                let after = if direction == Direction::Forward { Side::Exit } else { Side::Entry };
                // What a call sends on is the callee's fact.
                if matches!(solution.flow().role(label), crate::solver::Role::Send(_)) {
                    continue;
                }
                for other in program.procedure(program.owner(label)).labels() {
                    let dominates = other == label
                        || strict.as_ref().is_none_or(|all| all.contains(&NodeIndex::new(other.index())));
                    assert_eq!(solution.holds(label, after, Element::Label(other)), dominates, "{analysis}\n{text}");
                }
            }
        }
    }
}

#[test]
fn a_label_that_does_not_dominate_is_shown_a_way_round() {
    let mut paths = 0;
    for (program, analysis) in
        programs().step_by(3).zip(["dominators", "dominators", "post-dominators"].into_iter().cycle())
    {
        let solution = &generator::solve(&program, &format!("-a {analysis}"));
        let workspace = &Workspace::new(&crate::Catalog::default(), &program);
        let places =
            program.labels().flat_map(|label| Side::of(&program, label).iter().map(move |&side| (label, side)));
        for ((label, side), member) in places.zip(program.in_text_order.iter().copied().rev().cycle()) {
            let (control, allowance) = (Control::default(), Allowance::ample(solution));
            let question = Question::new(workspace, solution, (label, side), &control, &allowance);
            let answer = question.answer(&program.number(member).to_string()).unwrap();
            let context = format!("{analysis}: {} {:?}\n{}", answer.claim, answer.steps, program.source.text);
            // These are said only where the solution and the graph disagree.
            assert!(
                answer.steps.iter().all(|step| !step.text.contains("naive") && !step.text.contains("never returns")),
                "{context}"
            );
            let is_step = |pair: &[Label]| {
                program.outgoing(pair[0]).iter().any(|edge| edge.to == Some(pair[1]))
                    || program.successors(pair[0]).any(|to| to == pair[1])
            };
            assert!(
                answer.path.windows(2).all(is_step) && (member == label || !answer.path.contains(&member)),
                "{context}"
            );
            paths += u64::from(!answer.path.is_empty());
        }
    }
    assert!(paths > trials());
}
