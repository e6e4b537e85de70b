//! One shape graph (S, H, is), and what each kind of assignment makes of it (Nielson, Nielson and
//! Hankin, section 2.6).
//!
//! A heap is described by a graph if variables and the edges out of named cells match exactly, and if
//! the edges out of the summary and the sharing are at least those of the heap.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::{Contents, Kinds, Slot};
use super::location::Location::{self, Named, Summary};
use super::location::{Edge, Selector};
use crate::flow::Var;

/// The most graphs that one materialisation may give.
const MOST_RESULTS: usize = 4000;

/// A materialisation has too many results.
#[derive(Debug)]
pub(crate) struct BlowUp;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Graph {
    pub state: BTreeMap<Var, Location>,
    pub heap: BTreeSet<Edge>,
    pub shared: BTreeSet<Location>,
    /// No part of the book's graph. It is last, so that graphs that differ only here sort side by side.
    pub(super) contents: Contents,
}

impl Graph {
    pub fn location(&self, variable: Var) -> Option<Location> {
        self.state.get(&variable).copied()
    }

    /// Whether the two are drawn alike.
    pub fn has_shape_of(&self, other: &Graph) -> bool {
        (&self.state, &self.heap, &self.shared) == (&other.state, &other.heap, &other.shared)
    }

    /// Where a named location's selector leads.
    pub fn target(&self, source: Location, selector: Selector) -> Option<Location> {
        self.heap.iter().find(|edge| (edge.0, edge.1) == (source, selector)).map(|edge| edge.2)
    }

    fn incoming(&self, target: Location) -> impl Iterator<Item = &Edge> {
        self.heap.iter().filter(move |edge| edge.2 == target)
    }

    /// Invariant 4's condition: the edges leave room for two pointers to one cell.
    fn may_be_shared(&self, location: Location) -> bool {
        self.incoming(location).count() > 1 || self.incoming(location).any(|edge| edge.0 == Summary)
    }

    /// Invariants 3, 4 and 5.
    pub fn is_compatible(&self) -> bool {
        let is_functional =
            |&(source, selector, target): &Edge| source == Summary || self.target(source, selector) == Some(target);
        let is_marked = |&(_, _, target): &Edge| {
            target == Summary || self.shared.contains(&target) || self.incoming(target).count() == 1
        };
        self.heap.iter().all(|edge| is_functional(edge) && is_marked(edge))
            && self.shared.iter().all(|&location| self.may_be_shared(location))
    }

    fn rename(&mut self, old: Location, new: Location) {
        let renamed = |location: Location| if location == old { new } else { location };
        if old != new {
            for location in self.state.values_mut() {
                *location = renamed(*location);
            }
            self.heap = self
                .heap
                .iter()
                .map(|&(source, selector, target)| (renamed(source), selector, renamed(target)))
                .collect();
            self.shared = self.shared.iter().copied().map(renamed).collect();
            self.contents.copy_fields(old, new);
            self.contents.forget_fields(old);
        }
    }

    /// The book's killₓ: a location that loses its last variable becomes part of the summary.
    pub fn kill(&mut self, variable: Var) {
        self.contents.set(Slot::Variable(variable), Kinds::INTEGER);
        if let Some(old) = self.state.remove(&variable) {
            self.rename(
                old,
                self.state.iter().find(|(_, location)| **location == old).map_or(Summary, |(&least, _)| Named(least)),
            );
        }
    }

    /// Lets a variable without a location point to a named one.
    pub fn bind(&mut self, variable: Var, location: Location) {
        self.state.insert(variable, location);
        self.rename(location, location.min(Named(variable)));
    }

    /// `x := y`.
    pub fn copy(&mut self, variable: Var, source: Var) {
        if variable != source {
            self.kill(variable);
            self.contents.set(Slot::Variable(variable), self.contents.get(Slot::Variable(source)));
            if let Some(location) = self.location(source) {
                self.bind(variable, location);
            }
        }
    }

    /// The book's kill for `x.sel`.
    ///
    /// It differs in one case. If the summary stays shared only because two named cells point into it,
    /// they may point to different cells, and materialisation would then drop that heap as
    /// incompatible. So the graph without the mark is given too.
    pub fn cut(mut self, source: Location, selector: Selector) -> Vec<Graph> {
        let Some(target) = self.target(source, selector) else { return vec![self] };
        self.heap.remove(&(source, selector, target));
        if !self.may_be_shared(target) {
            self.shared.remove(&target);
        }
        let is_doubtful =
            target == Summary && self.shared.contains(&Summary) && self.incoming(Summary).all(|edge| edge.0 != Summary);
        if !is_doubtful {
            return vec![self];
        }
        let mut unmarked = self.clone();
        unmarked.shared.remove(&Summary);
        vec![self, unmarked]
    }

    /// Adds an edge from a named location that has none for this selector, to a named location.
    pub fn link(&mut self, source: Location, selector: Selector, target: Location) {
        if self.incoming(target).next().is_some() {
            self.shared.insert(target);
        }
        self.heap.insert((source, selector, target));
    }

    /// Every compatible graph in which `variable` has a cell out of the summary, and from which
    /// killing it gives this graph. With `through`, that edge leads to the cell.
    ///
    /// Each edge that touches the summary is handed to what remains of it, to the new location, or
    /// to both; a choice that breaks invariant 3 or 5 is dropped as soon as it is made.
    pub fn materialise(&self, variable: Var, through: Option<(Location, Selector)>) -> Result<Vec<Graph>, BlowUp> {
        let new = Named(variable);
        let was_shared = self.shared.contains(&Summary);
        let (touching, rest): (BTreeSet<Edge>, BTreeSet<Edge>) =
            self.heap.iter().partition(|edge| edge.0 == Summary || edge.2 == Summary);
        let mut base = Graph { heap: rest, ..self.clone() };
        base.state.insert(variable, new);
        base.shared.remove(&Summary);
        base.contents.copy_fields(Summary, new);
        let mut partial = vec![base];
        let is_forced = |edge: &Edge| Some((edge.0, edge.1)) == through;
        for edge @ &(source, selector, target) in
            touching.iter().filter(|edge| is_forced(edge)).chain(touching.iter().filter(|edge| !is_forced(edge)))
        {
            let halves = |end: Location| if end == Summary { vec![new, Summary] } else { vec![end] };
            let mut copies: Vec<Edge> = halves(source)
                .into_iter()
                .flat_map(|from| halves(target).into_iter().map(move |to| (from, selector, to)))
                .collect();
            copies.truncate(if is_forced(edge) { 1 } else { 4 });
            let extend = |(graph, subset): (&Graph, usize)| {
                let mut graph = graph.clone();
                for (_, &(from, selector, to)) in copies.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1) {
                    let may_share = to == Summary || graph.shared.contains(&to) || (to == new && was_shared);
                    if (from != Summary && graph.target(from, selector).is_some())
                        || (!may_share && graph.incoming(to).next().is_some())
                    {
                        return None;
                    }
                    graph.heap.insert((from, selector, to));
                }
                Some(graph)
            };
            partial = partial
                .iter()
                .flat_map(|graph| (1..1 << copies.len()).map(move |subset| (graph, subset)))
                .filter_map(extend)
                .collect();
            if partial.len() > MOST_RESULTS {
                return Err(BlowUp);
            }
        }
        let marks: &[&[Location]] = if was_shared { &[&[new], &[Summary], &[new, Summary]] } else { &[&[]] };
        let mut graphs = Vec::new();
        for graph in &partial {
            for mark in marks {
                let mut marked = graph.clone();
                marked.shared.extend(*mark);
                if marked.is_compatible() {
                    graphs.push(marked);
                }
            }
        }
        Ok(graphs)
    }

    /// `x := y.sel`, for an x without a location and a y with one.
    pub fn load(mut self, variable: Var, source: Location, selector: Selector) -> Result<Vec<Graph>, BlowUp> {
        match self.target(source, selector) {
            Some(Summary) => return self.materialise(variable, Some((source, selector))),
            Some(named) => self.bind(variable, named),
            None => {
                let held = self.contents.get(Slot::Field(source, selector));
                self.contents.set(Slot::Variable(variable), Kinds { unset: false, new_cell: false, ..held });
            }
        }
        Ok(vec![self])
    }

    /// Every way in which a variable without a location may point to some cell.
    pub fn anywhere(&self, variable: Var) -> Result<Vec<Graph>, BlowUp> {
        let mut graphs = self.materialise(variable, None)?;
        for location in self.state.values().copied().collect::<BTreeSet<Location>>() {
            let mut graph = self.clone();
            graph.bind(variable, location);
            graphs.push(graph);
        }
        Ok(graphs)
    }

    /// Forgets what the summary's cells hold, if no named cell leads to them.
    pub fn forget_garbage(&mut self) {
        if self.incoming(Summary).all(|edge| edge.0 == Summary) {
            self.contents.forget_fields(Summary);
        }
    }

    /// The locations that one or more edges lead to.
    pub fn reachable(&self, start: Location) -> BTreeSet<Location> {
        let mut found = BTreeSet::new();
        let mut pending = vec![start];
        while let Some(location) = pending.pop() {
            for &(source, _, target) in &self.heap {
                if source == location && found.insert(target) {
                    pending.push(target);
                }
            }
        }
        found
    }
}
