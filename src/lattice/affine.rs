//! Karr's affine equalities over a few dimensions, as integer rows in reduced echelon form.
//! A row (a₀, …, aₙ₋₁, c) says Σ aᵢxᵢ + c = 0. Equal spaces have equal rows.

use super::limit::gives_up;
use super::rows::{Row, common_divisor, eliminated, follows_from, pivot, primitive, reduced};
use super::{Lattice, Relational, Term, replace};
use crate::arithmetic::Int;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Affine {
    /// Ordered by their first columns, each of which is positive, and zero in every other row.
    rows: Vec<Row>,
}

/// Whether some integers satisfy an equation.
fn is_solvable(row: &[Int]) -> bool {
    let [factors @ .., constant] = row else { return false };
    constant.modulo(&common_divisor(factors)).is_zero()
}

impl Affine {
    fn spanned_by(rows: Vec<Row>) -> Affine {
        let mut space = Affine::default();
        for row in rows {
            space.span(row);
        }
        space.drop_huge_rows();
        space
    }

    /// Adds a row as a vector, whatever it says.
    fn span(&mut self, row: Row) {
        let (rest, _) = reduced(row, self.equations());
        let mut row = primitive(rest);
        let Some(column) = pivot(&row) else { return };
        if row[column].is_negative() {
            row = row.iter().map(|entry| -entry).collect();
        }
        self.clear_column(column, &row);
        let at = self.rows.partition_point(|other| pivot(other) < Some(column));
        self.rows.insert(at, row);
    }

    /// Makes `column` zero in every row, by adding multiples of `by`.
    fn clear_column(&mut self, column: usize, by: &[Int]) {
        for row in &mut self.rows {
            if !row[column].is_zero() {
                let (rest, _) = eliminated(row, by, column);
                *row = primitive(rest);
            }
        }
    }

    fn drop_huge_rows(&mut self) {
        self.rows.retain(|row| !row.iter().any(gives_up));
    }
}

impl Relational for Affine {
    const KEEPS_EQUATIONS: bool = true;

    fn top(_dimensions: usize) -> Self {
        Affine::default()
    }

    fn forget(&mut self, dimension: usize) {
        if let Some(at) = self.rows.iter().rposition(|row| !row[dimension].is_zero()) {
            // The rows above keep their first columns, since the last row to mention it starts further right.
            let by = self.rows.remove(at);
            self.clear_column(dimension, &by);
        }
    }

    fn meet(&mut self, other: &Self) -> Option<()> {
        for row in &other.rows {
            self.add_equation(row)?;
        }
        Some(())
    }

    /// It keeps no bounds, so there is none to search for.
    fn pinned_sum(&self, _dimension: usize) -> Option<(Term, Int)> {
        None
    }

    fn equations(&self) -> impl Iterator<Item = &[Int]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// `None` if no integers satisfy the equalities any more, as far as single rows show.
    fn add_equation(&mut self, row: &[Int]) -> Option<()> {
        self.span(row.to_vec());
        self.drop_huge_rows();
        if self.equations().all(is_solvable) { Some(()) } else { None }
    }

    fn assign(&mut self, dimension: usize, value: &[Int]) -> Option<()> {
        let own_factor = &value[dimension];
        if own_factor.is_zero() {
            let mut equation = value.to_vec();
            equation[dimension] = Int::from(-1);
            self.forget(dimension);
            return self.add_equation(&equation);
        }
        // own_factor · old = new − rest, so each row can speak of the new value instead.
        let mut rows = std::mem::take(&mut self.rows);
        for row in &mut rows {
            let factor = row[dimension].clone();
            for (entry, rest) in row.iter_mut().zip(value) {
                *entry = &(&*entry * own_factor) - &(&factor * rest);
            }
            row[dimension] = factor;
        }
        *self = Affine::spanned_by(rows);
        Some(())
    }
}

impl Lattice for Affine {
    /// The equalities that hold of both are the intersection of their row spaces. Zassenhaus finds it by reducing
    /// the rows (a | a) of one and (b | 0) of the other: it is spanned by each c of a row (0 | c).
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        let width = self.rows[0].len();
        let zeros = vec![Int::ZERO; width];
        let mut doubled = Vec::new();
        for row in self.equations() {
            doubled.push([row, row].concat());
        }
        for row in other.equations() {
            doubled.push([row, &zeros].concat());
        }
        let mut common = Vec::new();
        for row in Affine::spanned_by(doubled).rows {
            if pivot(&row) >= Some(width) {
                common.push(row[width..].to_vec());
            }
        }
        replace(self, Affine::spanned_by(common))
    }

    fn is_below(&self, other: &Self) -> bool {
        other.rows.iter().all(|row| follows_from(row, self))
    }
}
