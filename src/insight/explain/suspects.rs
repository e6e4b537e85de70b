//! The places that an inexact value came through, each with the way from it to the fact.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::claims::{Claim, Point, Value};
use super::graph::{Graph, Kind, Node, NodeId, Premise};
use crate::flow::{Block, Var};
use crate::lattice::join_all;
use crate::solver::Side;

/// A value entered a procedure by one call, and left it by the return of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stray {
    pub entered_by: Point,
    pub left_for: Point,
}

/// One way from a node to the fact.
pub(super) struct Trail {
    /// The last step of the search, which ends at the node.
    pub premise: Premise,
    /// The trail that it continues.
    pub parent: Option<usize>,
    /// The calls whose returns the way has passed, and whose own labels it has not. The innermost is last.
    pub open_calls: Vec<Point>,
    /// Every return on it belongs to the call before it.
    pub is_valid: bool,
    /// The way passes through a test's choice, so that the node decides the fact and does not compute it.
    pub only_decides: bool,
    /// The mismatch, if this very step is one.
    pub stray: Option<Stray>,
}

/// The nearest first, and those through an aside after all others.
pub(super) fn trails(graph: &Graph<'_>, roots: &[Premise]) -> Vec<Trail> {
    let start = |premise: &Premise| Trail {
        premise: premise.clone(),
        parent: None,
        open_calls: Vec::new(),
        is_valid: true,
        only_decides: false,
        stray: None,
    };
    let (mut pending, mut trails): (VecDeque<Trail>, Vec<Trail>) = (roots.iter().map(start).collect(), Vec::new());
    let (mut seen, mut asides) = (FxHashSet::default(), VecDeque::new());
    while let Some(trail) = pending.pop_front().or_else(|| asides.pop_front()) {
        let node = graph.node(trail.premise.node);
        // Two levels of calls tell the ways apart well enough, and keep recursion finite.
        let innermost: Vec<Point> = trail.open_calls.iter().rev().take(2).copied().collect();
        let is_carried = node.kind == Kind::Choice || graph.is_inexact(&trail.premise);
        let goes_on = is_carried && seen.insert((trail.premise.node, innermost, trail.is_valid, trail.only_decides));
        if goes_on {
            for premise in &node.premises {
                let queue = if premise.is_aside { &mut asides } else { &mut pending };
                queue.push_back(continued(graph, &trail, trails.len(), premise));
            }
        }
        if goes_on || trail.stray.is_some() {
            trails.push(trail);
        }
    }
    trails
}

fn continued(graph: &Graph<'_>, trail: &Trail, parent: usize, premise: &Premise) -> Trail {
    let (node, mut open_calls, mut stray) = (graph.node(trail.premise.node), trail.open_calls.clone(), None);
    match (node.kind, graph.question.program().call_at(node.point.label)) {
        (Kind::Returning, Some(call)) => open_calls.push(node.point.at(call.label, Side::Exit)),
        (Kind::Entered, _) => {
            let own = open_calls.pop().filter(|&own| own != premise.from);
            stray = own.map(|left_for| Stray { entered_by: premise.from, left_for });
        }
        _ => {}
    }
    Trail {
        premise: premise.clone(),
        parent: Some(parent),
        open_calls,
        is_valid: trail.is_valid && stray.is_none(),
        only_decides: trail.only_decides || graph.node(premise.node).kind == Kind::Choice,
        stray: stray.filter(|_| trail.is_valid),
    }
}

/// A trail and those that it continues, from its node to the fact.
pub(super) fn lineage(trails: &[Trail], last: usize) -> impl Iterator<Item = &Trail> {
    std::iter::successors(Some(&trails[last]), |trail| trail.parent.map(|parent| &trails[parent]))
}

/// The points of a trail, in the order in which a run passes them. A choice is no step of one, so they begin after it.
pub(super) fn path(graph: &Graph<'_>, trails: &[Trail], last: usize) -> Vec<Point> {
    let steps = lineage(trails, last).filter(|trail| !trail.only_decides);
    steps.flat_map(|trail| graph.points_of(&trail.premise).into_iter().rev()).collect()
}

impl Graph<'_> {
    /// The variable that a premise is about, and the value that it brings.
    pub fn brought(&self, premise: &Premise) -> Option<(Var, Value)> {
        let Claim::Is(variable, _) = premise.claim else { return None };
        let state = match self.node(premise.node).kind {
            Kind::Start if self.node(premise.node).point == premise.from => self.question.solution.rules().start(),
            _ => premise.from.state(self.question.solution),
        };
        Some((variable, self.question.value_in(&state?, variable)?))
    }

    /// The variable that a node is about, and its value there.
    pub fn found(&self, node: &Node) -> Option<(Var, Value)> {
        let Claim::Is(variable, _) = node.claim else { return None };
        let solution = self.question.solution;
        let state = if node.kind == Kind::Start { solution.rules().start() } else { node.point.state(solution) };
        Some((variable, self.question.value_in(&state?, variable)?))
    }

    fn is_inexact(&self, premise: &Premise) -> bool {
        let value = self.brought(premise).map(|(_, value)| value);
        premise
            .from
            .state(self.question.solution)
            .zip(value)
            .is_some_and(|(state, value)| !self.question.is_exact(&state, &value))
    }

    /// The values that meet at a node, each with whether it comes round a loop or a recursion.
    pub fn arrivals<'n>(&self, node: &'n Node) -> Vec<(&'n Premise, Value, bool)> {
        let (question, program) = (self.question, self.question.program());
        let comes_round = |premise: &Premise| match node.kind {
            _ if self.node(premise.node).kind == Kind::Start && premise.from == node.point => false,
            Kind::Entered => {
                program.call_at(premise.from.label).is_some_and(|its| program.call_graph.is_recursive_call(its))
            }
            _ => question.comes_round(premise.from.label, node.point.label),
        };
        node.premises
            .iter()
            .filter_map(|premise| Some((premise, self.brought(premise)?.1, comes_round(premise))))
            .collect()
    }

    /// At a label that widens: the ends at which a value is wider than what arrives, or than what it grew from.
    pub fn given_up(&self, id: NodeId) -> Option<[bool; 2]> {
        let (node, (_, value)) = (self.node(id), self.found(self.node(id))?);
        let (arrivals, hull) = (self.arrivals(node), value.numbers().hull()?);
        let arriving = join_all(arrivals.iter().filter_map(|(_, value, _)| value.numbers().hull()))?;
        let is_beyond = [hull.low() < arriving.low(), hull.high() > arriving.high()];
        let is_loop = arrivals.iter().any(|(.., comes_round)| *comes_round);
        let program = self.question.program();
        let ends_recursion = matches!(program.block(node.point.label), Block::Exit)
            && program.call_graph.is_recursive(program.owner(node.point.label));
        let was_bounded = |end: usize| {
            ends_recursion || (is_loop && arrivals.iter().all(|(_, value, round)| *round || !value.open_ends()[end]))
        };
        let has_grown = |end: usize| value.open_ends()[end] && was_bounded(end) && self.feeds_itself(id);
        Some([0, 1].map(|end| is_beyond[end] || has_grown(end))).filter(|ends| *ends != [false; 2])
    }

    /// Whether a node's value rests on itself by way of an assignment.
    pub fn feeds_itself(&self, id: NodeId) -> bool {
        let (mut pending, mut seen) = (vec![(id, false)], FxHashSet::default());
        while let Some((at, is_assigned)) = pending.pop() {
            let node = self.node(at);
            let assigns = node.kind == Kind::Block && self.question.program().condition(node.point.label).is_none();
            for premise in node.premises.iter().filter(|_| node.kind != Kind::Choice) {
                let (next, own) = (self.node(premise.node), self.node(id));
                if (is_assigned || assigns)
                    && next.point == own.point
                    && next.claim.variables() == own.claim.variables()
                {
                    return true;
                } else if seen.insert((premise.node, is_assigned || assigns)) {
                    pending.push((premise.node, is_assigned || assigns));
                }
            }
        }
        false
    }
}
