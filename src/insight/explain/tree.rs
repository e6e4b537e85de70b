//! The graph of a claim as a tree of steps. Each step is told once, where it is first needed, and a place where
//! ways meet is left out if they all bring the same.

use rustc_hash::FxHashSet;

use super::Step;
use super::claims::Claim;
use super::graph::{Graph, Kind, NodeId, Premise};
use super::sentences::Narrator;
use crate::support::Arrange;

/// For each node, the one that stands for it.
struct Standing(Vec<NodeId>);

impl Standing {
    fn of(&self, mut id: NodeId) -> NodeId {
        while self.0[id.index()] != id {
            id = self.0[id.index()];
        }
        id
    }

    fn new(graph: &Graph<'_>, blamed: &FxHashSet<NodeId>, cause: Option<NodeId>) -> Standing {
        let mut standing = Standing((0..graph.nodes.len()).map(NodeId::new).collect());
        let may_go = |id: &NodeId| {
            let node = graph.node(*id);
            let brings_all =
                || graph.arrivals(node).iter().any(|its| graph.found(node).is_some_and(|own| own.1 == its.1));
            let widens =
                graph.question.solution.widened.contains(&node.point.label) && matches!(node.claim, Claim::Is(..));
            matches!(node.kind, Kind::Merge | Kind::Entered | Kind::Returning | Kind::Bypass)
                && (Some(*id) != cause || (node.premises.len() < 2 && !widens))
                && (!widens || brings_all())
        };
        let mut pending: Vec<NodeId> = standing.0.iter().rev().copied().filter(may_go).collect();
        loop {
            let count = pending.len();
            pending.retain(|&id| {
                let mut others = shown(graph, id, blamed).map(|its| standing.of(its)).filter(|&other| other != id);
                let only = others.next().filter(|&first| others.all(|other| other == first));
                only.map(|only| standing.0[id.index()] = only).is_none()
            });
            if pending.len() == count {
                return standing;
            }
        }
    }
}

/// A node's premises. An aside is shown only on the way to the cause.
fn shown<'a>(
    graph: &'a Graph<'_>,
    id: NodeId,
    blamed: &'a FxHashSet<NodeId>,
) -> impl DoubleEndedIterator<Item = NodeId> {
    let premises = graph.node(id).premises.iter();
    premises.filter(|premise| !premise.is_aside || blamed.contains(&premise.node)).map(|premise| premise.node)
}

/// `to_cause` has the nodes from the cause to the fact, if there is one.
pub(super) fn steps(graph: &Graph<'_>, narrator: &Narrator<'_>, roots: &[Premise], to_cause: &[NodeId]) -> Vec<Step> {
    // What says nothing needs no proof.
    let is_top =
        roots.iter().any(|root| matches!(&root.claim, Claim::Is(_, value) if value.is_top())) && roots.len() == 1;
    let blamed: FxHashSet<NodeId> = to_cause.iter().copied().collect();
    let standing = Standing::new(graph, &blamed, to_cause.first().copied());
    let on_the_way: FxHashSet<NodeId> = blamed.iter().map(|&id| standing.of(id)).collect();
    let (mut steps, mut claimed, mut told) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let mut pending: Vec<(NodeId, usize)> = Vec::new();
    let mut offer = |pending: &mut Vec<(NodeId, usize)>, nodes: Vec<NodeId>, depth: usize| {
        let new: Vec<NodeId> = nodes.into_iter().map(|id| standing.of(id)).filter(|&id| claimed.insert(id)).collect();
        pending.extend(new.into_iter().rev().map(|id| (id, depth)));
    };
    offer(&mut pending, roots.iter().map(|root| root.node).collect(), 0);
    while let Some((id, depth)) = pending.pop().filter(|_| !graph.question.control.is_cancelled()) {
        let (point, text) = (graph.node(id).point, narrator.step(id));
        let is_new = told.insert((point.context, text.clone()));
        if is_new {
            let leads_to_cause = on_the_way.contains(&id);
            steps.push(Step { label: Some(point.label), context: point.context, text, depth, leads_to_cause });
        }
        offer(&mut pending, shown(graph, id, &blamed).collect(), depth + usize::from(is_new));
    }
    let further = further_blocks(graph, roots).into_iter().filter(|_| !is_top);
    let further = further.map(|id| (graph.node(id).point, narrator.step(id)));
    let further: Vec<Step> = further
        .filter(|(point, text)| told.insert((point.context, text.clone())))
        .map(|(point, text)| Step { context: point.context, depth: 1, ..Step::plain(Some(point.label), text) })
        .collect();
    if !further.is_empty() {
        let text = "The calls on the way leave that alone, and those that share their contexts bring nothing more.";
        steps.extend([Step::plain(None, text.to_owned())].into_iter().chain(further));
    }
    steps
}

/// Every block that the roots rest on, by way of callees that change nothing too.
fn further_blocks(graph: &Graph<'_>, roots: &[Premise]) -> Vec<NodeId> {
    let (mut pending, mut seen, mut blocks) =
        (roots.iter().map(|root| root.node).collect::<Vec<_>>(), FxHashSet::default(), Vec::new());
    while let Some(id) = pending.pop() {
        let node = graph.node(id);
        if node.kind != Kind::Choice && seen.insert(id) {
            blocks.extend(matches!(node.kind, Kind::Block | Kind::Start).then_some(id));
            pending.extend(node.premises.iter().map(|premise| premise.node));
        }
    }
    blocks.arrange_by(|&id| graph.question.program().number(graph.node(id).point.label));
    blocks
}
