//! Finds what lies on some rows of a drawing without looking at all of it. Shapes and routes come
//! roughly from top to bottom, so a batch of neighbours covers few rows and can be skipped whole.

use std::ops::RangeInclusive;

const BATCH: usize = 64;

/// The first and last row of each batch of some items.
#[derive(Clone, Debug)]
pub(super) struct RowIndex(Vec<(i32, i32)>);

impl RowIndex {
    pub fn new<'a, T, R: Iterator<Item = i32>>(items: &'a [T], rows: impl Fn(&'a T) -> R) -> RowIndex {
        let widen = |(top, bottom): (i32, i32), row: i32| (top.min(row), bottom.max(row));
        RowIndex(
            items.chunks(BATCH).map(|batch| batch.iter().flat_map(&rows).fold((i32::MAX, i32::MIN), widen)).collect(),
        )
    }

    /// Every item that meets `rows`, and some others.
    pub fn near<'a, T>(&'a self, items: &'a [T], rows: RangeInclusive<i32>) -> impl Iterator<Item = &'a T> {
        let batches = items.chunks(BATCH).zip(&self.0);
        batches
            .filter(move |(_, (top, bottom))| top <= rows.end() && rows.start() <= bottom)
            .flat_map(|(batch, _)| batch)
    }
}
