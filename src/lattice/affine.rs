//! Karr's affine equalities over a few variables, as integer rows in reduced echelon form.
//! A row (a₀, …, aₙ₋₁, c) says Σ aᵢxᵢ + c = 0. Equal spaces have equal rows.

use super::limit::gives_up;
use super::{Lattice, replace};
use crate::arithmetic::Int;

pub(crate) type Row = Vec<Int>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Affine {
    /// Ordered by their first columns, each of which is positive, and zero in every other row.
    rows: Vec<Row>,
}

fn pivot(row: &[Int]) -> Option<usize> {
    row.iter().position(|entry| !entry.is_zero())
}

fn primitive(row: Row) -> Row {
    let divisor =
        row.iter().fold(Int::ZERO, |divisor, entry| if divisor == Int::ONE { divisor } else { divisor.gcd(entry) });
    if divisor <= Int::ONE { row } else { row.iter().map(|entry| entry.floor_div(&divisor)).collect() }
}

/// A positive multiple of `row`, plus the multiple of `by` that makes `column` zero. Gives the factor too.
pub(crate) fn eliminated(row: &[Int], by: &[Int], column: usize) -> (Row, Int) {
    let divisor = row[column].gcd(&by[column]);
    let (own, other) = (by[column].abs().floor_div(&divisor), row[column].floor_div(&divisor));
    let other = if by[column].is_negative() { -&other } else { other };
    (row.iter().zip(by).map(|(a, b)| &(a * &own) - &(b * &other)).collect(), own)
}

impl Affine {
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// What is left of a row once every equality is used on it, and by how much it was scaled.
    pub fn reduced(&self, row: Row) -> (Row, Int) {
        self.rows.iter().fold((row, Int::ONE), |(row, scale), by| {
            match pivot(by).filter(|&column| !row[column].is_zero()) {
                Some(column) => {
                    let (row, factor) = eliminated(&row, by, column);
                    (row, &scale * &factor)
                }
                None => (row, scale),
            }
        })
    }

    pub fn implies(&self, row: &Row) -> bool {
        self.rows.contains(row) || pivot(&self.reduced(row.clone()).0).is_none()
    }

    /// Adds a row as a vector, whatever it says.
    fn span(&mut self, row: Row) {
        let row = primitive(self.reduced(row).0);
        let Some(column) = pivot(&row) else { return };
        let row: Row = if row[column].is_negative() { row.iter().map(|entry| -entry).collect() } else { row };
        self.rows
            .iter_mut()
            .filter(|other| !other[column].is_zero())
            .for_each(|other| *other = primitive(eliminated(other, &row, column).0));
        self.rows.insert(self.rows.partition_point(|other| pivot(other) < Some(column)), row);
    }

    /// `None` if no integers satisfy the equalities any more, as far as single rows show.
    pub fn add(&mut self, row: Row) -> Option<()> {
        self.span(row);
        self.rows.retain(|row| !row.iter().any(gives_up));
        let is_solvable = |row: &Row| {
            row.split_last().is_some_and(|(constant, factors)| {
                constant.modulo(&factors.iter().fold(Int::ZERO, |divisor, factor| divisor.gcd(factor))).is_zero()
            })
        };
        self.rows.iter().all(is_solvable).then_some(())
    }

    fn respan(&mut self, rows: impl IntoIterator<Item = Row>) {
        self.rows.clear();
        rows.into_iter().for_each(|row| self.span(row));
        self.rows.retain(|row| !row.iter().any(gives_up));
    }

    pub fn forget(&mut self, variable: usize) {
        if let Some(at) = self.rows.iter().rposition(|row| !row[variable].is_zero()) {
            // The rows above keep their first columns, since the last row to mention it starts further right.
            let by = self.rows.remove(at);
            self.rows
                .iter_mut()
                .filter(|row| !row[variable].is_zero())
                .for_each(|row| *row = primitive(eliminated(row, &by, variable).0));
        }
    }

    /// `variable := value`, where `value` is a row.
    pub fn assign(&mut self, variable: usize, mut value: Row) -> Option<()> {
        let own = std::mem::replace(&mut value[variable], Int::from(-1));
        if own.is_zero() {
            self.forget(variable);
            return self.add(value);
        }
        // own · old = new − rest, so each row can speak of the new value instead.
        let substituted = |row: &Row| {
            row.iter()
                .zip(&value)
                .enumerate()
                .map(
                    |(column, (entry, rest))| {
                        if column == variable { entry.clone() } else { &(entry * &own) - &(&row[variable] * rest) }
                    },
                )
                .collect()
        };
        self.respan(self.rows.iter().map(substituted).collect::<Vec<Row>>());
        Some(())
    }
}

impl Lattice for Affine {
    /// The equalities that hold of both are the intersection of their row spaces (Zassenhaus).
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        let (width, mut both, mut common) = (self.rows[0].len(), Affine::default(), Affine::default());
        both.respan(
            self.rows
                .iter()
                .map(|row| [&row[..], row].concat())
                .chain(other.rows.iter().map(|row| [row.clone(), vec![Int::ZERO; width]].concat())),
        );
        common.respan(both.rows.into_iter().filter(|row| pivot(row) >= Some(width)).map(|row| row[width..].to_vec()));
        replace(self, common)
    }

    fn is_below(&self, other: &Self) -> bool {
        other.rows.iter().all(|row| self.implies(row))
    }
}
