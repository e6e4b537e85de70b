//! A weak topological order of each procedure's blocks (Bourdoncle, 1993): every loop is contiguous,
//! starts at its head, and comes before what follows it. Loops are found from the retreating edges
//! of one depth-first search and gathered with union-find, which holds for any graph `goto` makes.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use super::{Direction, Label, ProcedureId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Visit(Label),
    /// The end of the loop with this head.
    Close(Label),
}

#[derive(Debug)]
pub(crate) struct Order {
    slots: Vec<Slot>,
    positions: Vec<u32>,
    closings: Vec<Option<u32>>,
    procedures: Vec<Range<usize>>,
}

type Neighbours = SmallVec<[u32; 2]>;

/// The subtree of a node that the search has not met: it holds nothing.
const UNSEEN: Range<u32> = Range { start: u32::MAX, end: 0 };

struct Search {
    preorder: Vec<u32>,
    postorder: Vec<u32>,
    /// For each node, the range of preorder numbers in its subtree.
    subtree: Vec<Range<u32>>,
}

impl Search {
    fn new(roots: impl Iterator<Item = u32>, successors: &[Neighbours]) -> Search {
        let mut search =
            Search { preorder: Vec::new(), postorder: Vec::new(), subtree: vec![UNSEEN; successors.len()] };
        let mut path: Vec<(u32, usize)> = Vec::new();
        for root in roots {
            let mut next = Some(root);
            loop {
                if let Some(node) = next.filter(|&node| search.subtree[node as usize].start == UNSEEN.start) {
                    search.subtree[node as usize].start = search.preorder.len() as u32;
                    search.preorder.push(node);
                    path.push((node, successors[node as usize].len()));
                }
                let Some((node, left)) = path.last_mut() else { break };
                // Taking the last successor first puts the first one first in reverse postorder.
                next = left.checked_sub(1).map(|index| successors[*node as usize][index]);
                *left = left.saturating_sub(1);
                if next.is_none() {
                    search.subtree[*node as usize].end = search.preorder.len() as u32;
                    search.postorder.push(*node);
                    path.pop();
                }
            }
        }
        search
    }

    fn descends(&self, node: u32, ancestor: u32) -> bool {
        self.subtree[ancestor as usize].contains(&self.subtree[node as usize].start)
    }
}

impl Order {
    pub(super) fn new(program: &Program, direction: Direction) -> Order {
        let count = program.blocks.len();
        let (mut successors, mut predecessors) = (vec![Neighbours::new(); count], vec![Neighbours::new(); count]);
        for edge in program.labels().flat_map(|label| program.outgoing(label)) {
            let Some(to) = edge.to else { continue };
            let (from, to) = if direction == Direction::Forward { (edge.from, to) } else { (to, edge.from) };
            successors[from.index()].push(to.index() as u32);
            predecessors[to.index()].push(from.index() as u32);
        }
        let all = 0..count as u32;
        let search = match direction {
            Direction::Forward => Search::new(all, &successors),
            Direction::Backward => {
                Search::new(program.final_edges().map(|edge| edge.from.index() as u32).chain(all.rev()), &successors)
            }
        };
        let (is_head, enclosing) = find_loops(&search, predecessors);
        let mut members: Vec<Vec<u32>> = vec![Vec::new(); count + program.procedures.len()];
        for &node in &search.postorder {
            let outermost = count + program.owner(Label::new(node as usize)).index();
            members[enclosing[node as usize].map_or(outermost, |head| head as usize)].push(node);
        }
        let mut order = Order {
            slots: Vec::with_capacity(count),
            positions: vec![0; count],
            closings: vec![None; count],
            procedures: Vec::new(),
        };
        for outermost in count..members.len() {
            let (start, mut open) = (order.slots.len(), vec![outermost]);
            while let Some(&head) = open.last() {
                let position = order.slots.len() as u32;
                if let Some(node) = members[head].pop().map(|node| node as usize) {
                    order.positions[node] = position;
                    order.slots.push(Slot::Visit(Label::new(node)));
                    open.extend(is_head[node].then_some(node));
                } else if open.pop() != Some(outermost) {
                    order.closings[head] = Some(position);
                    order.slots.push(Slot::Close(Label::new(head)));
                }
            }
            order.procedures.push(start..order.slots.len());
        }
        order
    }

    pub fn slot(&self, position: u32) -> Slot {
        self.slots[position as usize]
    }

    pub fn position(&self, label: Label) -> u32 {
        self.positions[label.index()]
    }

    /// For a loop's head, the position of its end.
    pub fn closing(&self, label: Label) -> Option<u32> {
        self.closings[label.index()]
    }

    pub fn is_head(&self, label: Label) -> bool {
        self.closing(label).is_some()
    }

    pub fn is_in_loop(&self, label: Label, head: Label) -> bool {
        self.closing(head).is_some_and(|end| (self.position(head)..end).contains(&self.position(label)))
    }

    /// A procedure's labels, in this order.
    pub fn labels(&self, procedure: ProcedureId) -> impl Iterator<Item = Label> {
        self.slots[self.procedures[procedure.index()].clone()]
            .iter()
            .filter_map(|slot| if let Slot::Visit(label) = slot { Some(*label) } else { None })
    }
}

/// Each node's place in a weak topological order of any graph.
pub(crate) fn weak_topological_ranks(targets: &[Vec<usize>]) -> Vec<usize> {
    let count = targets.len();
    let (mut successors, mut predecessors) = (vec![Neighbours::new(); count], vec![Neighbours::new(); count]);
    for (from, to) in targets.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to))) {
        successors[from].push(to as u32);
        predecessors[to].push(from as u32);
    }
    let search = Search::new(0..count as u32, &successors);
    let (_, enclosing) = find_loops(&search, predecessors);
    let mut members = vec![Vec::new(); count + 1];
    for &node in &search.postorder {
        members[enclosing[node as usize].map_or(count, |head| head as usize)].push(node as usize);
    }
    let (mut ranks, mut pending, mut rank) = (vec![0; count], std::mem::take(&mut members[count]), 0);
    while let Some(node) = pending.pop() {
        (ranks[node], rank) = (rank, rank + 1);
        pending.append(&mut members[node]);
    }
    ranks
}

/// For each node: whether it is a loop's head, and the head of the innermost loop around it.
fn find_loops(search: &Search, mut predecessors: Vec<Neighbours>) -> (Vec<bool>, Vec<Option<u32>>) {
    let count = predecessors.len();
    let (mut is_head, mut enclosing) = (vec![false; count], vec![None; count]);
    let (mut loops, mut outermost): (UnionFind<u32>, Vec<u32>) = (UnionFind::new(count), (0..count as u32).collect());
    for &head in search.preorder.iter().rev() {
        let (mut inside, mut outside): (Neighbours, Neighbours) =
            predecessors[head as usize].iter().copied().partition(|&from| search.descends(from, head));
        is_head[head as usize] = !inside.is_empty();
        while let Some(node) = inside.pop() {
            let member = outermost[loops.find_mut(node) as usize];
            if member != head {
                enclosing[member as usize] = Some(head);
                loops.union(member, head);
                outermost[loops.find_mut(head) as usize] = head;
                for from in std::mem::take(&mut predecessors[member as usize]) {
                    if search.descends(from, head) { &mut inside } else { &mut outside }.push(from);
                }
            }
        }
        predecessors[head as usize] = outside;
    }
    (is_head, enclosing)
}
