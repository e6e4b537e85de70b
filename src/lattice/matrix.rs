//! Difference-bound matrices (Miné, 2006), with the tight closure of Bagnara, Hill and Zaffanella (2008).
//!
//! A matrix has rows only for the dimensions that something is known of, which are few at any one label. For the
//! dimension at position p, row or column 2p stands for +v and 2p+1 for −v; the entry (i, j) bounds i − j.

use std::ops::Range;

use super::Term;

/// A whole number, or [`NONE`]. As floating-point numbers, bounds add and compare without a test for infinity.
pub(super) type Entry = f64;

pub(super) const NONE: Entry = Entry::INFINITY;
/// Bounds beyond this are weakened, so that the sum along any path is exact.
pub(super) const LARGEST: Entry = (1u64 << 46) as Entry;

/// The row of −v for that of +v, and the other way round.
pub(super) fn opposite(index: usize) -> usize {
    index ^ 1
}

pub(super) fn weakened(bound: Entry) -> Entry {
    if bound > LARGEST {
        NONE
    } else if bound < -LARGEST {
        -LARGEST
    } else {
        bound
    }
}

pub(super) fn halved(bound: Entry) -> Entry {
    if bound == NONE { NONE } else { (bound as i64).div_euclid(2) as Entry }
}

pub(super) fn least(a: Entry, b: Entry) -> Entry {
    if a < b { a } else { b }
}

/// Lowers each entry of a row to the length of the path that goes first to another row, and then on.
fn shorten(row: &mut [Entry], first: Entry, onward: &[Entry]) {
    if first != NONE {
        let onward = &onward[..row.len()];
        for j in 0..row.len() {
            row[j] = least(first + onward[j], row[j]);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Matrix {
    /// Bit d is set if dimension d has rows. They are in ascending order.
    pub dimensions: u64,
    /// Row after row.
    pub entries: Vec<Entry>,
}

/// No entry is ever NaN.
impl Eq for Matrix {}

fn members(dimensions: u64) -> impl Iterator<Item = usize> {
    (0..64 - dimensions.leading_zeros() as usize).filter(move |dimension| dimensions >> dimension & 1 == 1)
}

impl Matrix {
    #[inline]
    pub fn size(&self) -> usize {
        2 * self.dimensions.count_ones() as usize
    }

    /// The row or column of a term, if it has one.
    #[inline]
    pub fn index(&self, term: Term) -> Option<usize> {
        let (Term::Plus(dimension) | Term::Minus(dimension)) = term;
        if self.dimensions >> dimension & 1 == 0 {
            return None;
        }
        let position = (self.dimensions & ((1 << dimension) - 1)).count_ones() as usize;
        Some(2 * position + usize::from(matches!(term, Term::Minus(_))))
    }

    #[inline]
    pub fn at(&self, i: usize, j: usize) -> Entry {
        self.entries[i * self.size() + j]
    }

    /// With rows for just these dimensions.
    pub fn over(&self, dimensions: u64) -> Matrix {
        if dimensions == self.dimensions {
            return self.clone();
        }
        let mut sources: Vec<Option<usize>> = Vec::with_capacity(2 * dimensions.count_ones() as usize);
        for dimension in members(dimensions) {
            let source = self.index(Term::Plus(dimension));
            sources.extend_from_slice(&[source, source.map(opposite)]);
        }
        let (size, own_size) = (sources.len(), self.size());
        let mut entries = vec![NONE; size * size];
        for (i, (row, source)) in entries.chunks_mut(size.max(1)).zip(&sources).enumerate() {
            if let Some(source) = source {
                let own = &self.entries[source * own_size..][..own_size];
                row.iter_mut().zip(&sources).for_each(|(bound, column)| *bound = column.map_or(NONE, |j| own[j]));
            }
            row[i] = 0.0;
        }
        Matrix { dimensions, entries }
    }

    /// Without the dimensions that nothing is known of, so that equal sets have equal matrices.
    pub fn trimmed(self) -> Matrix {
        let mut known = 0;
        for (rows, dimension) in self.entries.chunks(2 * self.size().max(1)).zip(members(self.dimensions)) {
            // Two entries are on the diagonal.
            known |= u64::from(rows.iter().filter(|&&bound| bound != NONE).nth(2).is_some()) << dimension;
        }
        if known == self.dimensions { self } else { self.over(known) }
    }

    /// Adds i − j ≤ `bound`.
    pub fn lower(&mut self, i: usize, j: usize, bound: Entry) {
        let size = self.size();
        if bound < self.entries[i * size + j] {
            self.entries[i * size + j] = bound;
            self.entries[opposite(j) * size + opposite(i)] = bound;
        }
    }

    /// Closes a matrix that is closed but for the two rows from `first` on: mends those, and then goes through them.
    pub fn close_around(&mut self, first: usize) -> Option<()> {
        let (size, own) = (self.size(), first..first + 2);
        for i in own.clone() {
            let mut row = self.entries[i * size..][..size].to_vec();
            for (k, onward) in self.entries.chunks(size).enumerate().filter(|(k, _)| !own.contains(k)) {
                let to_other = row[k];
                shorten(&mut row, to_other, onward);
            }
            (0..size).filter(|j| !own.contains(j)).for_each(|j| self.lower(i, j, row[j]));
        }
        for (i, j) in own.clone().flat_map(|i| own.clone().map(move |j| (i, j))) {
            let shortest = (0..size).map(|k| self.entries[i * size + k] + self.entries[k * size + j]).fold(NONE, least);
            self.lower(i, j, shortest);
        }
        self.close(own)
    }

    /// `None` if the bounds contradict each other.
    pub fn close(&mut self, pivots: Range<usize>) -> Option<()> {
        let size = self.size().max(1);
        let mut onward = vec![NONE; self.size()];
        // Shortest paths: i − j ≤ (i − k) + (k − j).
        for k in pivots {
            onward.copy_from_slice(&self.entries[k * size..][..size]);
            self.entries.chunks_mut(size).for_each(|row| shorten(row, row[k], &onward));
        }
        // Tightening and strengthening: i − j ≤ ⌊2i / 2⌋ + ⌊−2j / 2⌋.
        for (j, half) in onward.iter_mut().enumerate() {
            *half = halved(weakened(self.entries[opposite(j) * size + j]));
        }
        for (i, row) in self.entries.chunks_mut(size).enumerate() {
            let half = onward[opposite(i)];
            row.iter_mut().zip(&onward).for_each(|(bound, other)| *bound = weakened(least(half + other, *bound)));
        }
        self.entries.iter().step_by(size + 1).all(|&bound| bound >= 0.0).then_some(())
    }
}
