//! A finite lattice that is given by names and an order, with tables for its operators.

use std::fmt;
use std::sync::Arc;

use super::{Interval, Lattice, Numbers, Outcomes, Value, heights};
use crate::arithmetic::{Comparison, Int, Operator};

/// A meaning is not evaluated on a literal with more bits than this.
const LONGEST_LITERAL: usize = 4096;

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
    /// Whether it may stand for an integer for which no lower element does, as `pos` does and `non-neg` does not.
    /// So for each integer of any element, a basic one at or below that element stands for it.
    pub is_basic: bool,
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

    /// The least element that stands for an integer. Where there is no such one, a higher element serves.
    pub fn literal(&self, number: &Int) -> usize {
        if number.bits() > LONGEST_LITERAL {
            return self.covering(&Interval::constant(number));
        }
        self.join_all(self.minimal_for(number)).unwrap_or(self.top)
    }

    /// An element that stands for all the integers of a range.
    pub fn covering(&self, range: &Interval) -> usize {
        let meeting = self.basic_below(self.top).filter(|&its| self.meanings[its].numbers.meets(range));
        self.join_all(meeting).unwrap_or(self.top)
    }

    fn basic_below(&self, high: usize) -> impl Iterator<Item = usize> {
        (0..self.meanings.len()).filter(move |&its| self.meanings[its].is_basic && self.below[its][high])
    }

    /// The number of steps in the longest chain from ⊥.
    pub fn height(&self) -> usize {
        let lower = |high: usize| (0..self.names.len()).filter(move |&its| its != high && self.below[its][high]);
        1 + heights(self.names.len(), lower)[self.top]
    }

    /// What an operator gives. Without a table, that is the greatest element.
    pub fn apply(&self, operator: Operator, left: usize, right: usize) -> Option<usize> {
        self.arithmetic.iter().find(|table| table.0 == operator).map_or(Some(self.top), |table| table.1[left][right])
    }

    /// Whether a comparison may hold, by its table. A table for `<` serves `>=`, `>` and `<=` too, if they have none.
    fn may_hold(&self, comparison: Comparison) -> Option<impl Fn(usize, usize) -> bool> {
        let readings = [(false, true), (false, false), (true, true), (true, false)];
        readings.into_iter().find_map(|(is_mirrored, outcome)| {
            let wanted = if is_mirrored { comparison.mirrored() } else { comparison }.having(outcome);
            let (_, table) = self.comparisons.iter().find(|table| table.0 == wanted)?;
            Some(move |left: usize, right: usize| {
                if is_mirrored { table[right][left] } else { table[left][right] }.on(outcome)
            })
        })
    }

    /// What is left of two operands when a comparison holds of them; `None` if it cannot. Without a table, all is left.
    pub fn refine(&self, comparison: Comparison, left: usize, right: usize) -> Option<[usize; 2]> {
        let Some(may_hold) = self.may_hold(comparison) else { return Some([left, right]) };
        if !may_hold(left, right) {
            return None;
        }
        let lefts = self.basic_below(left).filter(|&a| self.basic_below(right).any(|b| may_hold(a, b)));
        let rights = self.basic_below(right).filter(|&b| self.basic_below(left).any(|a| may_hold(a, b)));
        Some([self.join_all(lefts)?, self.join_all(rights)?])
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
