//! A relational domain of your own: zones, which are bounds x − y ≤ c (Miné, 2001).
//! Try `cargo run --example zones -- examples/octagon.while -a zones`.

use std::collections::BTreeMap;

use whilescope::{Catalog, Int, Lattice, Relational, Sum, Term};

/// A graph with an edge of weight c from x to y for each bound x − y ≤ c. Node 0 stands for the number 0,
/// so that x ≤ c is an edge too, and node d + 1 for dimension d.
#[derive(Clone, PartialEq, Eq)]
pub struct Zone {
    nodes: usize,
    edges: BTreeMap<(usize, usize), Int>,
}

/// The edge that bounds a sum, if it is a difference.
fn edge(sum: Sum) -> Option<(usize, usize)> {
    use Term::{Minus, Plus};
    match sum {
        Sum::One(Plus(x)) => Some((x + 1, 0)),
        Sum::One(Minus(y)) => Some((0, y + 1)),
        Sum::Two(Plus(x), Minus(y)) | Sum::Two(Minus(y), Plus(x)) => Some((x + 1, y + 1)),
        _ => None,
    }
}

impl Zone {
    fn tighten(&mut self, edge: (usize, usize), most: &Int) {
        if self.edges.get(&edge).is_none_or(|known| most < known) {
            self.edges.insert(edge, most.clone());
        }
    }

    /// Adds all that follows, by shortest paths. A negative cycle says x − x < 0, so nothing is left.
    fn close(&mut self) -> Option<()> {
        for via in 0..self.nodes {
            for x in 0..self.nodes {
                let Some(first) = self.edges.get(&(x, via)).cloned() else { continue };
                for y in 0..self.nodes {
                    let Some(second) = self.edges.get(&(via, y)) else { continue };
                    let path = &first + second;
                    if x != y {
                        self.tighten((x, y), &path);
                    } else if path.is_negative() {
                        return None;
                    }
                }
            }
        }
        Some(())
    }
}

impl Lattice for Zone {
    /// Keeps the edges that both have, with the weaker bound.
    fn join(&mut self, other: &Self) -> bool {
        let before = self.edges.clone();
        self.edges.retain(|edge, _| other.edges.contains_key(edge));
        for (edge, most) in &mut self.edges {
            *most = other.edges[edge].clone().max(most.clone());
        }
        self.edges != before
    }

    /// Drops the bounds that grew. The result is not closed: that could bring them back for ever.
    fn widen(&mut self, next: &Self, _thresholds: &[Int]) {
        self.edges.retain(|edge, most| next.edges.get(edge).is_some_and(|new| new <= most));
    }

    /// Takes back the bounds that were dropped.
    fn narrow(&mut self, next: &Self, _thresholds: &[Int]) {
        for (edge, most) in &next.edges {
            self.edges.entry(*edge).or_insert_with(|| most.clone());
        }
    }
}

impl Relational for Zone {
    fn top(dimensions: usize) -> Self {
        Zone { nodes: dimensions + 1, edges: BTreeMap::new() }
    }

    fn forget(&mut self, dimension: usize) {
        self.edges.retain(|&(x, y), _| x != dimension + 1 && y != dimension + 1);
    }

    fn meet(&mut self, other: &Self) -> Option<()> {
        for (edge, most) in &other.edges {
            self.tighten(*edge, most);
        }
        self.close()
    }

    fn upper_bound(&self, sum: Sum) -> Option<Int> {
        self.edges.get(&edge(sum)?).cloned()
    }

    fn add_bounds(&mut self, _dimension: usize, bounds: &[(Sum, Int)]) -> Option<()> {
        let before = self.edges.clone();
        for (sum, most) in bounds {
            if let Some(edge) = edge(*sum) {
                self.tighten(edge, most);
            }
        }
        if self.edges == before { Some(()) } else { self.close() }
    }
}

/// The built-in analyses, and zones.
pub fn catalog() -> Catalog {
    Catalog::default().with_relations::<Zone>("zones", "Bounds on the difference of two variables")
}

fn main() -> std::process::ExitCode {
    whilescope::run(catalog())
}
