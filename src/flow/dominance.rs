//! The dominator tree of a graph, with its frontiers and natural loops. The nodes are labels or basic blocks, by
//! their indices. A start stands before each procedure's first node, and a call is a step like any other.

mod immediate;

use smallvec::SmallVec;

use super::{Label, Program};

pub(crate) type Node = usize;
pub(crate) type Nodes = SmallVec<[Node; 2]>;

/// Frontiers and loops can grow with the square of a program. This is the most members of all of them together.
const MOST_MEMBERS: usize = 10_000_000;

/// What no path from a start gets to has no part in it: no dominator, no frontier, and no edges.
pub(crate) struct Dominance {
    /// The first node of each procedure.
    pub roots: Vec<Node>,
    /// The nodes that can be reached, each before those that it dominates.
    pub preorder: Vec<Node>,
    successors: Vec<Nodes>,
    predecessors: Vec<Nodes>,
    immediate: Vec<Option<Node>>,
    children: Vec<Nodes>,
    /// For each node, the places in `preorder` of those that it dominates.
    subtrees: Vec<std::ops::Range<usize>>,
}

/// The natural loops of all back edges to one head, taken together.
pub(crate) struct Loop {
    pub head: Node,
    /// In ascending order, with the head among them.
    pub body: Vec<Node>,
}

impl Program {
    /// Dominance among the labels.
    pub(crate) fn dominance(&self) -> Dominance {
        let successors =
            |label| self.outgoing(label).into_iter().filter_map(|edge| edge.to.map(Label::index)).collect();
        let roots = self.procedures.iter().map(|procedure| procedure.first().index());
        Dominance::new(self.labels().map(successors).collect(), roots.collect())
    }

    /// Dominance among the basic blocks.
    pub(crate) fn block_dominance(&self) -> Dominance {
        let blocks = self.basic_blocks();
        let successors = blocks.iter().map(|block| block.successors.iter().map(|next| next.index()).collect());
        let roots = self.procedures.iter().map(|procedure| blocks.id_of(procedure.first()).index());
        Dominance::new(successors.collect(), roots.collect())
    }
}

impl Dominance {
    pub fn new(mut successors: Vec<Nodes>, roots: Vec<Node>) -> Dominance {
        let count = successors.len();
        for targets in &mut successors {
            targets.sort_unstable();
            targets.dedup();
        }
        let immediate = immediate::dominators(&successors, &roots);
        let mut children = vec![Nodes::new(); count];
        for (node, parent) in immediate.iter().enumerate() {
            parent.iter().for_each(|&parent| children[parent].push(node));
        }
        let (mut preorder, mut pending) = (Vec::new(), Vec::from_iter(roots.iter().rev().copied()));
        while let Some(node) = pending.pop() {
            preorder.push(node);
            pending.extend(children[node].iter().rev());
        }
        let mut subtrees = vec![0..0; count];
        for (place, &node) in preorder.iter().enumerate().rev() {
            subtrees[node] = place..children[node].last().map_or(place + 1, |&last| subtrees[last].end);
        }
        let mut predecessors = vec![Nodes::new(); count];
        for (node, targets) in successors.iter_mut().enumerate() {
            if subtrees[node].is_empty() {
                targets.clear();
            }
            targets.iter().for_each(|&target| predecessors[target].push(node));
        }
        Dominance { roots, preorder, successors, predecessors, immediate, children, subtrees }
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.successors.len()
    }

    pub fn is_reachable(&self, node: Node) -> bool {
        self.size(node) > 0
    }

    /// How many nodes it dominates, itself included.
    pub fn size(&self, node: Node) -> usize {
        self.subtrees[node].len()
    }

    /// Its parent in the tree.
    pub fn immediate(&self, node: Node) -> Option<Node> {
        self.immediate[node]
    }

    pub fn children(&self, node: Node) -> &[Node] {
        &self.children[node]
    }

    pub fn successors(&self, node: Node) -> &[Node] {
        &self.successors[node]
    }

    /// Whether every path from the start to `node` passes `dominator`. A node dominates itself.
    pub fn dominates(&self, dominator: Node, node: Node) -> bool {
        self.is_reachable(node) && self.subtrees[dominator].contains(&self.subtrees[node].start)
    }

    /// For each node, in ascending order, those that it does not strictly dominate although it dominates one of
    /// their predecessors. `None` if they are too many.
    pub fn frontiers(&self) -> Option<Vec<Nodes>> {
        let (mut frontiers, mut members) = (vec![Nodes::new(); self.nodes().len()], 0);
        for join in self.nodes() {
            for &predecessor in &self.predecessors[join] {
                for node in std::iter::successors(Some(predecessor), |&node| self.immediate(node)) {
                    if Some(node) == self.immediate(join) || frontiers[node].last() == Some(&join) {
                        break;
                    }
                    frontiers[node].push(join);
                    members += 1;
                }
            }
            if members > MOST_MEMBERS {
                return None;
            }
        }
        Some(frontiers)
    }

    /// Where the back edges to a node come from: its predecessors that it dominates.
    pub fn latches(&self, head: Node) -> impl Iterator<Item = Node> {
        self.predecessors[head].iter().copied().filter(move |&from| self.dominates(head, from))
    }

    /// Each head with all that reaches one of its latches without passing it. `None` if that is too much.
    pub fn loops(&self) -> Option<Vec<Loop>> {
        let (mut loops, mut members, mut last_seen_in) = (Vec::new(), 0, vec![None; self.nodes().len()]);
        for head in self.nodes().filter(|&head| self.latches(head).next().is_some()) {
            let (mut body, mut pending) = (vec![head], Vec::from_iter(self.latches(head)));
            last_seen_in[head] = Some(head);
            while let Some(node) = pending.pop() {
                if last_seen_in[node].replace(head) != Some(head) {
                    body.push(node);
                    pending.extend(self.predecessors[node].iter().copied());
                }
            }
            members += body.len();
            if members > MOST_MEMBERS {
                return None;
            }
            body.sort_unstable();
            loops.push(Loop { head, body });
        }
        Some(loops)
    }

    /// A cycle without a back edge, in the order of the flow. The graph is reducible if there is none.
    pub fn irreducible_cycle(&self) -> Option<Vec<Node>> {
        let forward_sources =
            |node: Node| self.predecessors[node].iter().copied().filter(move |&from| !self.dominates(node, from));
        // Take away each node that no forward edge leads to any more. What stays lies on such a cycle, or after one.
        let mut waiting: Vec<usize> = self.nodes().map(|node| forward_sources(node).count()).collect();
        let mut free = self.roots.clone();
        while let Some(node) = free.pop() {
            for &next in self.successors[node].iter().filter(|&&next| !self.dominates(next, node)) {
                waiting[next] -= 1;
                free.extend((waiting[next] == 0).then_some(next));
            }
        }
        let mut node = self.nodes().find(|&node| waiting[node] > 0)?;
        let (mut trail, mut places) = (Vec::new(), vec![None; waiting.len()]);
        while places[node].is_none() {
            places[node] = Some(trail.len());
            trail.push(node);
            node = forward_sources(node).find(|&from| waiting[from] > 0)?;
        }
        let mut cycle = trail.split_off(places[node]?);
        cycle[1..].reverse();
        Some(cycle)
    }
}
