//! Gaussian elimination over the integers. A row (a₀, …, aₙ₋₁, c) stands for Σ aᵢxᵢ + c.

use crate::arithmetic::Int;

pub(crate) type Row = Vec<Int>;

/// The first column that is not zero.
pub(super) fn pivot(row: &[Int]) -> Option<usize> {
    row.iter().position(|entry| !entry.is_zero())
}

/// The greatest common divisor of the entries.
pub(super) fn common_divisor(row: &[Int]) -> Int {
    let mut divisor = Int::ZERO;
    for entry in row.iter().filter(|entry| !entry.is_zero()) {
        divisor = divisor.gcd(entry);
        if divisor == Int::ONE {
            break;
        }
    }
    divisor
}

/// The row in lowest terms.
pub(super) fn primitive(row: Row) -> Row {
    let divisor = common_divisor(&row);
    if divisor <= Int::ONE { row } else { row.iter().map(|entry| entry.floor_div(&divisor)).collect() }
}

/// A positive multiple of `row`, plus the multiple of `by` that makes `column` zero. Gives the factor too.
pub(crate) fn eliminated(row: &[Int], by: &[Int], column: usize) -> (Row, Int) {
    let divisor = row[column].gcd(&by[column]);
    let row_factor = by[column].abs().floor_div(&divisor);
    let mut by_factor = row[column].floor_div(&divisor);
    if by[column].is_negative() {
        by_factor = -&by_factor;
    }
    let mut rest = row.to_vec();
    // Most entries are 0.
    for column in 0..row.len() {
        if !row[column].is_zero() || !by[column].is_zero() {
            rest[column] = &(&row[column] * &row_factor) - &(&by[column] * &by_factor);
        }
    }
    (rest, row_factor)
}

/// What is left of a row once every equation is used on it, and by how much it was scaled.
pub(crate) fn reduced<'a>(mut row: Row, equations: impl Iterator<Item = &'a [Int]>) -> (Row, Int) {
    let mut scale = Int::ONE;
    for equation in equations {
        if let Some(column) = pivot(equation)
            && !row[column].is_zero()
        {
            let (rest, factor) = eliminated(&row, equation, column);
            row = rest;
            scale = &scale * &factor;
        }
    }
    (row, scale)
}

/// Whether the equations of `relation` show that `row` is 0.
pub(crate) fn follows_from(row: &[Int], relation: &impl super::Relational) -> bool {
    if relation.equations().any(|equation| equation == row) {
        return true;
    }
    let (rest, _) = reduced(row.to_vec(), relation.equations());
    pivot(&rest).is_none()
}
