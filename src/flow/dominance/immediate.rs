//! Immediate dominators, by Lengauer and Tarjan's algorithm with path compression. The simpler one in petgraph takes
//! quadratic time where thousands of jumps share a target, as the `return`s of a long function do.
//!
//! Within this file a node goes by its place in a depth-first search, and place 0 is a start before all the roots.

use smallvec::SmallVec;

type Places = SmallVec<[usize; 2]>;

/// For each node, its immediate dominator; `None` for a root, and for what no root leads to.
pub(super) fn dominators(successors: &[Places], roots: &[usize]) -> Vec<Option<usize>> {
    let Search { nodes, parents, predecessors } = Search::new(successors, roots);
    let count = nodes.len();
    let mut forest = Forest { semi: (0..count).collect(), ancestors: vec![None; count], least: (0..count).collect() };
    let (mut dominators, mut waiting) = (vec![0; count], vec![Places::new(); count]);
    for place in (1..count).rev() {
        for &from in &predecessors[place] {
            let least = forest.least_above(from);
            forest.semi[place] = forest.semi[place].min(forest.semi[least]);
        }
        let parent = parents[place];
        waiting[forest.semi[place]].push(place);
        forest.ancestors[place] = Some(parent);
        for below in std::mem::take(&mut waiting[parent]) {
            let least = forest.least_above(below);
            dominators[below] = if forest.semi[least] < forest.semi[below] { least } else { parent };
        }
    }
    let mut by_node = vec![None; successors.len()];
    for place in 1..count {
        // Where the semidominator is not the answer, a place was noted that has the same dominator.
        if dominators[place] != forest.semi[place] {
            dominators[place] = dominators[dominators[place]];
        }
        by_node[nodes[place]] = (dominators[place] > 0).then(|| nodes[dominators[place]]);
    }
    by_node
}

/// A depth-first search, by places.
struct Search {
    nodes: Vec<usize>,
    parents: Vec<usize>,
    predecessors: Vec<Places>,
}

impl Search {
    fn new(successors: &[Places], roots: &[usize]) -> Search {
        let mut search = Search { nodes: vec![usize::MAX], parents: vec![0], predecessors: vec![Places::new()] };
        let mut places = vec![None; successors.len()];
        let mut pending: Vec<(usize, usize)> = roots.iter().map(|&root| (0, root)).collect();
        while let Some((from, node)) = pending.pop() {
            let place = *places[node].get_or_insert(search.nodes.len());
            if place == search.nodes.len() {
                search.nodes.push(node);
                search.parents.push(from);
                search.predecessors.push(Places::new());
                pending.extend(successors[node].iter().map(|&next| (place, next)));
            }
            search.predecessors[place].push(from);
        }
        search
    }
}

/// The part of the search's tree that has been dealt with.
struct Forest {
    /// The semidominator: the earliest place with a path to this one through later places only.
    semi: Vec<usize>,
    ancestors: Vec<Option<usize>>,
    /// The place with the least semidominator on the way up to the ancestor, without that.
    least: Vec<usize>,
}

impl Forest {
    /// The place with the least semidominator on the way up to its tree's root, without that. Shortens the way.
    fn least_above(&mut self, place: usize) -> usize {
        let way: Places = std::iter::successors(Some(place), |&place| self.ancestors[place]).collect();
        for step in way[..way.len() - 1].windows(2).rev() {
            let (lower, upper) = (step[0], step[1]);
            if self.semi[self.least[upper]] < self.semi[self.least[lower]] {
                self.least[lower] = self.least[upper];
            }
            self.ancestors[lower] = self.ancestors[upper];
        }
        self.least[place]
    }
}
