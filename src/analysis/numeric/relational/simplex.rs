//! Which linear constraints follow from others? The simplex method decides it, with Bland's rule so that it ends.
//!
//! Each inequality gets a *slack*, an unknown that must not be negative. The tableau gives some unknowns, its
//! rows, in terms of the others, its columns. With every column at 0 it shows a point that meets all constraints.

use crate::arithmetic::Int;

/// A variable or a slack. The variables have the first numbers.
pub(super) type Unknown = usize;

/// scale · unknown = Σ factor · column + constant, for a positive scale.
struct Row {
    unknown: Unknown,
    scale: Int,
    /// A factor for each column, and then the constant.
    entries: Vec<Int>,
}

impl Row {
    fn constant(&self) -> &Int {
        &self.entries[self.entries.len() - 1]
    }

    /// Adds `factor` times the unknown of `other` to the right side.
    fn add(&mut self, factor: &Int, other: &Row) {
        if other.scale != Int::ONE {
            for number in self.entries.iter_mut().chain([&mut self.scale]) {
                *number = &*number * &other.scale;
            }
        }
        for (entry, added) in self.entries.iter_mut().zip(&other.entries) {
            if !added.is_zero() {
                *entry = &*entry + &(factor * added);
            }
        }
        self.cancel();
    }

    /// Puts the row in lowest terms.
    fn cancel(&mut self) {
        let mut divisor = self.scale.clone();
        for entry in self.entries.iter().filter(|entry| !entry.is_zero()) {
            if divisor == Int::ONE {
                return;
            }
            divisor = divisor.gcd(entry);
        }
        for number in self.entries.iter_mut().chain([&mut self.scale]).filter(|number| !number.is_zero()) {
            *number = number.floor_div(&divisor);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Up,
    Down,
}

impl Way {
    /// The way in which a multiple of an unknown goes when the unknown goes this way.
    fn times(self, factor: &Int) -> Way {
        if (self == Way::Up) == factor.is_negative() { Way::Down } else { Way::Up }
    }
}

/// How an attempt to move a row's unknown to a goal ended.
enum Move {
    Arrived,
    /// This column would take it any distance.
    Unbounded(usize),
    Stuck,
}

pub(super) struct Tableau {
    columns: Vec<Unknown>,
    rows: Vec<Row>,
    /// For each unknown, whether it is kept from being negative.
    is_required: Vec<bool>,
}

impl Tableau {
    pub fn new(variables: usize) -> Tableau {
        Tableau { columns: (0..variables).collect(), rows: Vec::new(), is_required: vec![false; variables] }
    }

    /// A new unknown that stands for Σ factor · variable + constant.
    pub fn define(&mut self, terms: impl Iterator<Item = (Unknown, Int)>, constant: Int) -> Unknown {
        let mut entries = vec![Int::ZERO; self.columns.len()];
        entries.push(constant);
        let mut row = Row { unknown: self.is_required.len(), scale: Int::ONE, entries };
        for (variable, factor) in terms {
            let factor = &factor * &row.scale;
            match self.place(variable) {
                Ok(at) => row.add(&factor, &self.rows[at]),
                Err(column) => row.entries[column] = &row.entries[column] + &factor,
            }
        }
        self.is_required.push(false);
        self.rows.push(row);
        self.is_required.len() - 1
    }

    /// Makes a new unknown 0 for good, and says whether that is news. Equations come before all inequalities.
    pub fn equate(&mut self, unknown: Unknown) -> bool {
        let Ok(at) = self.place(unknown) else { return true };
        let Some(column) = (0..self.columns.len()).find(|&column| !self.rows[at].entries[column].is_zero()) else {
            return !self.rows.swap_remove(at).constant().is_zero();
        };
        self.pivot(at, column);
        self.columns.remove(column);
        for row in &mut self.rows {
            row.entries.remove(column);
        }
        true
    }

    /// Keeps a slack from being negative, unless the other constraints do: then it is dropped.
    /// Says whether it is needed, or `None` if it contradicts them.
    pub fn require_if_needed(&mut self, slack: Unknown) -> Option<bool> {
        self.is_required[slack] = false;
        let at = match self.place(slack) {
            Ok(at) => at,
            Err(column) => {
                let Some(at) = self.blocking_row(column, Way::Down) else {
                    self.is_required[slack] = true;
                    return Some(true);
                };
                self.pivot(at, column);
                at
            }
        };
        // A slack is an integer, so it is not negative if it stays above −1.
        if let Move::Stuck = self.shift(at, Way::Down, |row| *row.constant() <= -&row.scale) {
            self.rows.swap_remove(at);
            return Some(false);
        }
        match self.shift(at, Way::Up, |row| !row.constant().is_negative()) {
            Move::Arrived => {}
            Move::Unbounded(column) => self.pivot(at, column),
            Move::Stuck => return None,
        }
        self.is_required[slack] = true;
        Some(true)
    }

    /// An unknown's row, or else its column.
    fn place(&self, unknown: Unknown) -> Result<usize, usize> {
        match self.columns.iter().position(|&own| own == unknown) {
            Some(column) => Err(column),
            None => Ok(self.rows.iter().rposition(|row| row.unknown == unknown).expect("it was not dropped")),
        }
    }

    /// Goes from corner to corner, so that the unknown of a row moves one way.
    fn shift(&mut self, at: usize, way: Way, has_arrived: fn(&Row) -> bool) -> Move {
        while !has_arrived(&self.rows[at]) {
            let factors = &self.rows[at].entries;
            let helps = |&column: &usize| {
                !factors[column].is_zero()
                    && (way.times(&factors[column]) == Way::Up || !self.is_required[self.columns[column]])
            };
            let Some(column) = (0..self.columns.len()).filter(helps).min_by_key(|&column| self.columns[column]) else {
                return Move::Stuck;
            };
            match self.blocking_row(column, way.times(&factors[column])) {
                Some(blocking) => self.pivot(blocking, column),
                None => return Move::Unbounded(column),
            }
        }
        Move::Arrived
    }

    /// The required slack that gets to 0 first when a column moves.
    fn blocking_row(&self, column: usize, way: Way) -> Option<usize> {
        let falls = |(_, row): &(usize, &Row)| {
            let factor = &row.entries[column];
            self.is_required[row.unknown] && !factor.is_zero() && way.times(factor) == Way::Down
        };
        let sooner = |(_, a): &(usize, &Row), (_, b): &(usize, &Row)| {
            let by_distance = (a.constant() * &b.entries[column].abs()).cmp(&(b.constant() * &a.entries[column].abs()));
            by_distance.then(a.unknown.cmp(&b.unknown))
        };
        self.rows.iter().enumerate().filter(falls).min_by(sooner).map(|(at, _)| at)
    }

    /// Solves a row for the unknown of a column, and puts that into the other rows.
    fn pivot(&mut self, at: usize, column: usize) {
        let (before, rest) = self.rows.split_at_mut(at);
        let [solved, after @ ..] = rest else { return };
        std::mem::swap(&mut solved.unknown, &mut self.columns[column]);
        let factor = std::mem::replace(&mut solved.entries[column], -&solved.scale);
        if !factor.is_negative() {
            for entry in solved.entries.iter_mut().filter(|entry| !entry.is_zero()) {
                *entry = -&*entry;
            }
        }
        solved.scale = factor.abs();
        for row in before.iter_mut().chain(after) {
            if !row.entries[column].is_zero() {
                let factor = std::mem::take(&mut row.entries[column]);
                row.add(&factor, solved);
            }
        }
    }
}
