//! Sets of shape graphs: the lattice of the analysis. A set has each shape once, with all that its slots may hold.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::graph::{BlowUp, Graph};
use crate::lattice::Lattice;

const MOST_GRAPHS: usize = 10_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Shapes {
    pub graphs: Arc<BTreeSet<Graph>>,
    /// There were too many graphs to keep. This spends the whole budget.
    pub has_blown_up: bool,
}

/// The graph of a set that is drawn like this one.
fn alike<'a>(graphs: &'a BTreeSet<Graph>, graph: &Graph) -> Option<&'a Graph> {
    let neighbours = graphs.range(graph..).next().into_iter().chain(graphs.range(..graph).next_back());
    neighbours.into_iter().find(|other| other.has_shape_of(graph))
}

fn insert(graphs: &mut BTreeSet<Graph>, mut graph: Graph) {
    match alike(graphs, &graph) {
        Some(old) if old.contents == graph.contents => return,
        Some(old) => {
            graph.contents.join(&old.contents);
            graphs.remove(&old.clone());
        }
        None => {}
    }
    graphs.insert(graph);
}

impl Lattice for Shapes {
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        for graph in other.graphs.iter() {
            insert(Arc::make_mut(&mut self.graphs), graph.clone());
        }
        self.has_blown_up |= other.has_blown_up;
        true
    }

    fn cost(&self) -> u64 {
        if self.has_blown_up || self.graphs.len() > MOST_GRAPHS { u64::MAX } else { self.graphs.len() as u64 }
    }

    fn is_below(&self, other: &Self) -> bool {
        let is_covered = |graph: &Graph| {
            alike(&other.graphs, graph)
                .is_some_and(|cover| cover.contents == graph.contents || graph.contents.is_below(&cover.contents))
        };
        (other.has_blown_up || !self.has_blown_up) && self.graphs.iter().all(is_covered)
    }
}

pub(super) type Results = Result<Vec<Graph>, BlowUp>;

/// Applies a step to each graph.
pub(super) fn each(graphs: impl IntoIterator<Item = Graph>, step: impl Fn(Graph) -> Results) -> Results {
    let mut results = BTreeSet::new();
    let mut made = 0;
    for graph in graphs {
        for result in step(graph)? {
            made += 1;
            insert(&mut results, result);
        }
        if results.len() > MOST_GRAPHS || made > 4 * MOST_GRAPHS {
            return Err(BlowUp);
        }
    }
    Ok(results.into_iter().collect())
}

impl Shapes {
    /// `None` if there are no graphs.
    pub fn of(results: Results) -> Option<Shapes> {
        let Ok(results) = results else { return Some(Shapes { has_blown_up: true, ..Shapes::default() }) };
        let mut graphs = BTreeSet::new();
        for graph in results {
            insert(&mut graphs, graph);
        }
        if graphs.is_empty() { None } else { Some(Shapes { graphs: Arc::new(graphs), has_blown_up: false }) }
    }

    pub fn map(&self, step: impl Fn(Graph) -> Results) -> Option<Shapes> {
        Shapes::of(if self.has_blown_up { Err(BlowUp) } else { each(self.graphs.iter().cloned(), step) })
    }
}
