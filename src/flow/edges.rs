//! The flow graph's edges, and where they lead.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use super::{Block, Call, Direction, Edge, Flow, Label, Program};

impl Program {
    fn edges(&self, node: usize, side: petgraph::Direction) -> impl Iterator<Item = Edge> {
        self.graph.edges_directed(NodeIndex::new(node), side).filter_map(|edge| {
            let outcome = match *edge.weight() {
                Flow::Local(outcome) => outcome,
                Flow::Summary => None,
                Flow::Between => return None,
            };
            let to = Some(edge.target().index()).filter(|&to| to < self.blocks.len()).map(Label::new);
            Some(Edge { from: Label::new(edge.source().index()), to, outcome })
        })
    }

    /// The edges out of a block, the true one first. A call label leads to its return label.
    pub(crate) fn outgoing(&self, label: Label) -> SmallVec<[Edge; 2]> {
        let mut edges = SmallVec::new();
        for edge in self.edges(label.index(), petgraph::Outgoing) {
            edges.insert(if edge.outcome == Some(true) { 0 } else { edges.len() }, edge);
        }
        edges
    }

    pub(crate) fn incoming(&self, label: Label) -> impl Iterator<Item = Edge> {
        self.edges(label.index(), petgraph::Incoming)
    }

    pub(crate) fn edge_on(&self, test: Label, outcome: bool) -> Option<Edge> {
        self.edge_taken(test, Some(outcome))
    }

    /// `outcome` is `None` for a block that is no test.
    pub(crate) fn edge_taken(&self, label: Label, outcome: Option<bool>) -> Option<Edge> {
        self.edges(label.index(), petgraph::Outgoing).find(|edge| edge.outcome == outcome)
    }

    /// The edges on which the program ends.
    pub(crate) fn final_edges(&self) -> impl Iterator<Item = Edge> {
        self.edges(self.blocks.len(), petgraph::Incoming)
    }

    /// Each test from which its procedure's end can be reached, with the place where its branches
    /// meet: its immediate post-dominator, or `None` for the end of the program.
    pub(crate) fn meeting_points(&self) -> Vec<(Label, Option<Label>)> {
        let end = self.blocks.len() as u32;
        let steps = self
            .labels()
            .flat_map(|label| self.outgoing(label))
            .map(|edge| (edge.to.map_or(end, |to| to.index() as u32), edge.from.index() as u32));
        let exits = self
            .procedures
            .iter()
            .filter(|procedure| procedure.name.is_some())
            .map(|procedure| (end, procedure.last().index() as u32));
        let reversed: DiGraph<(), ()> = DiGraph::from_edges(steps.chain(exits).chain([(end, end)]));
        let dominators = petgraph::algo::dominators::simple_fast(&reversed, NodeIndex::new(end as usize));
        let meeting = |test: Label| {
            dominators
                .immediate_dominator(NodeIndex::new(test.index()))
                .map(|node| Some(node.index()).filter(|&node| node < end as usize).map(Label::new))
        };
        self.labels()
            .filter(|&label| matches!(self.block(label), Block::Test(_)))
            .filter_map(|test| Some((test, meeting(test)?)))
            .collect()
    }

    /// The courses' `flow`, with calls and returns, as sorted pairs of label numbers.
    pub(crate) fn flow(&self) -> Vec<(u32, u32)> {
        let steps = self.graph.edge_references().filter(|edge| *edge.weight() != Flow::Summary);
        let mut pairs: Vec<(u32, u32)> = steps
            .filter_map(|edge| {
                Some((self.blocks[edge.source().index()].number, self.blocks.get(edge.target().index())?.number))
            })
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// The courses' `inter-flow`: call, entry, exit and return, as label numbers.
    pub(crate) fn inter_flow(&self) -> Vec<[u32; 4]> {
        let quadruple = |call: &Call| {
            let callee = self.procedure(call.callee);
            [call.label, callee.first(), callee.last(), call.return_label].map(|label| self.number(label))
        };
        let mut quadruples: Vec<[u32; 4]> = self.calls.iter().map(quadruple).collect();
        quadruples.sort_unstable();
        quadruples
    }

    /// The labels that may come next, through calls and returns too.
    pub(crate) fn successors(&self, label: Label) -> impl Iterator<Item = Label> {
        let steps = self.graph.edges(NodeIndex::new(label.index())).filter(|edge| *edge.weight() != Flow::Summary);
        steps.map(|edge| edge.target().index()).filter(|&next| next < self.blocks.len()).map(Label::new)
    }

    /// For each label, whether its procedure is called and a path leads to it from that procedure's start.
    pub(crate) fn reached_within_procedures(&self) -> Vec<bool> {
        let called = self.procedure_ids().filter(|&procedure| self.call_graph.is_called(procedure));
        let mut pending: Vec<Label> = called.map(|procedure| self.procedure(procedure).first()).collect();
        let mut is_reached = vec![false; self.blocks.len()];
        while let Some(label) = pending.pop() {
            if !std::mem::replace(&mut is_reached[label.index()], true) {
                pending.extend(self.outgoing(label).into_iter().filter_map(|edge| edge.to));
            }
        }
        is_reached
    }

    /// For each label, whether a path in the given direction leads from it to `target`.
    pub(crate) fn leading_to(&self, target: Label, direction: Direction) -> Vec<bool> {
        use petgraph::visit::{Dfs, Reversed, Walker};
        let (mut leads, start) = (vec![false; self.graph.node_count()], NodeIndex::new(target.index()));
        let mark = |node: NodeIndex| leads[node.index()] = true;
        match direction {
            Direction::Forward => Dfs::new(Reversed(&self.graph), start).iter(Reversed(&self.graph)).for_each(mark),
            Direction::Backward => Dfs::new(&self.graph, start).iter(&self.graph).for_each(mark),
        }
        leads
    }
}
