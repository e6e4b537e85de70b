//! A finite lattice that is given by names and an order, with tables for its operators.

use std::fmt;
use std::sync::Arc;

use super::{Lattice, Numbers, Outcomes};
use crate::arithmetic::{Comparison, Int, Operator};

/// Why an order is no lattice. Elements go by their indices.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Disorder {
    /// Each is below the other.
    Cycle(usize, usize),
    /// They have no least upper bound; these are their minimal upper bounds.
    NoJoin(usize, usize, Vec<usize>),
}

/// For each left operand, an entry for each right one.
pub(crate) type Grid<T> = Vec<Vec<T>>;

/// The integers that an element stands for.
pub(crate) struct Meaning {
    pub holds_of: Box<dyn Fn(&Int) -> bool + Send + Sync>,
    /// Those integers, or more.
    pub numbers: Numbers,
}

/// ⊥ is not among the elements: it is `None`.
pub(crate) struct Finite {
    pub names: Vec<String>,
    pub top: usize,
    below: Grid<bool>,
    joins: Grid<usize>,
    /// One for each element, or none at all.
    pub meanings: Vec<Meaning>,
    pub arithmetic: Vec<(Operator, Grid<Option<usize>>)>,
    pub comparisons: Vec<(Comparison, Grid<Outcomes<bool>>)>,
}

impl Finite {
    /// `order` has pairs of a lower and a higher element. There must be a name.
    pub fn new(names: Vec<String>, order: &[(usize, usize)]) -> Result<Finite, Disorder> {
        let all = || 0..names.len();
        let pairs = || all().flat_map(|a| all().map(move |b| (a, b)));
        let mut below: Grid<bool> = all().map(|a| all().map(|b| a == b).collect()).collect();
        order.iter().for_each(|&(low, high)| below[low][high] = true);
        for between in all() {
            pairs().for_each(|(a, b)| below[a][b] |= below[a][between] && below[between][b]);
        }
        if let Some((a, b)) = pairs().find(|&(a, b)| a != b && below[a][b] && below[b][a]) {
            return Err(Disorder::Cycle(a, b));
        }
        let join = |a: usize, b: usize| {
            let above: Vec<usize> = all().filter(|&its| below[a][its] && below[b][its]).collect();
            let is_minimal = |its: &usize| above.iter().all(|other| other == its || !below[*other][*its]);
            match above.iter().copied().filter(is_minimal).collect::<Vec<_>>() {
                least if least.len() == 1 => Ok(least[0]),
                minimal => Err(Disorder::NoJoin(a, b, minimal)),
            }
        };
        let joins: Grid<usize> = all().map(|a| all().map(|b| join(a, b)).collect()).collect::<Result<_, _>>()?;
        let top = all().fold(0, |top, next| joins[top][next]);
        Ok(Finite { names, top, below, joins, meanings: Vec::new(), arithmetic: Vec::new(), comparisons: Vec::new() })
    }

    pub fn is_below(&self, low: usize, high: usize) -> bool {
        self.below[low][high]
    }

    pub fn join(&self, a: usize, b: usize) -> usize {
        self.joins[a][b]
    }

    pub fn join_all(&self, elements: impl IntoIterator<Item = usize>) -> Option<usize> {
        elements.into_iter().reduce(|a, b| self.join(a, b))
    }

    pub fn meet(&self, a: usize, b: usize) -> Option<usize> {
        self.join_all((0..self.names.len()).filter(|&its| self.below[its][a] && self.below[its][b]))
    }

    /// The minimal elements that stand for an integer.
    pub fn minimal_for(&self, number: &Int) -> Vec<usize> {
        let fitting: Vec<usize> =
            (0..self.meanings.len()).filter(|&its| (self.meanings[its].holds_of)(number)).collect();
        let is_minimal = |its: &usize| fitting.iter().all(|other| other == its || !self.below[*other][*its]);
        fitting.iter().copied().filter(is_minimal).collect()
    }

    /// What an operator gives. Without a table, that is the greatest element.
    pub fn apply(&self, operator: Operator, left: usize, right: usize) -> Option<usize> {
        self.arithmetic.iter().find(|table| table.0 == operator).map_or(Some(self.top), |table| table.1[left][right])
    }

    /// The outcomes that a comparison may have. A table for `<` serves `>=`, `>` and `<=` too, if they have none.
    pub fn compare(&self, comparison: Comparison, left: usize, right: usize) -> Outcomes<bool> {
        let entry = |comparison: Comparison, left: usize, right: usize| {
            let own = |wanted: Comparison| {
                self.comparisons.iter().find(|table| table.0 == wanted).map(|table| table.1[left][right])
            };
            own(comparison).or(own(comparison.having(false)).map(Outcomes::negated))
        };
        entry(comparison, left, right).or(entry(comparison.mirrored(), right, left)).unwrap_or(Outcomes::BOTH)
    }
}

/// An element, with its lattice.
#[derive(Clone)]
pub(crate) struct Named {
    pub lattice: Arc<Finite>,
    pub index: usize,
}

impl Named {
    pub fn stands_for(&self, number: &Int) -> bool {
        self.lattice.meanings.get(self.index).is_none_or(|meaning| (meaning.holds_of)(number))
    }

    pub fn numbers(&self) -> Numbers {
        self.lattice.meanings.get(self.index).map_or_else(Numbers::all, |meaning| meaning.numbers.clone())
    }
}

impl PartialEq for Named {
    fn eq(&self, other: &Named) -> bool {
        Arc::ptr_eq(&self.lattice, &other.lattice) && self.index == other.index
    }
}

impl Eq for Named {}

impl Lattice for Named {
    fn join(&mut self, other: &Named) -> bool {
        let joined = self.lattice.join(self.index, other.index);
        super::replace(&mut self.index, joined)
    }

    /// The elements of two files are not ordered.
    fn is_below(&self, other: &Named) -> bool {
        Arc::ptr_eq(&self.lattice, &other.lattice) && self.lattice.is_below(self.index, other.index)
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lattice.names[self.index])
    }
}
