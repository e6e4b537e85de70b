//! A scrolling list whose items take several rows each. Only the items on screen are ever built.

use std::collections::BTreeMap;

/// How many rows stay visible around the selected item, room permitting.
const MARGIN: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Scroll {
    top: usize,
    /// Rows of the top item that lie above the pane.
    skipped: usize,
    /// Rows to move by when the list is next shown.
    pending: isize,
    /// The user has scrolled, so the list no longer follows the selection.
    is_free: bool,
}

impl Scroll {
    pub fn by(&mut self, rows: isize) {
        self.pending += rows.clamp(-10_000, 10_000);
        self.is_free = true;
    }

    pub fn follow(&mut self) {
        (self.pending, self.is_free) = (0, false);
    }

    /// The rows to show, each with the index of its item.
    pub fn window<R>(
        &mut self,
        count: usize,
        selected: Option<usize>,
        height: usize,
        mut build: impl FnMut(usize) -> Vec<R>,
    ) -> Vec<(usize, R)> {
        if count == 0 || height == 0 {
            return Vec::new();
        }
        let mut built: BTreeMap<usize, Vec<R>> = BTreeMap::new();
        let mut size = |item: usize| built.entry(item).or_insert_with(|| build(item)).len();
        // The place that lies `rows` above the start of an item.
        let above = |size: &mut dyn FnMut(usize) -> usize, mut item: usize, mut rows: usize| {
            while rows > 0 && item > 0 {
                item -= 1;
                match rows.checked_sub(size(item)) {
                    Some(left) => rows = left,
                    None => return (item, size(item) - rows),
                }
            }
            (item, 0)
        };
        let mut place = (self.top.min(count - 1), self.skipped);
        if let Some(selected) = selected
            && !self.is_free
        {
            let selected = selected.min(count - 1);
            let spare = height.saturating_sub(size(selected));
            let margin = MARGIN.min(spare / 2);
            place = place.min(above(&mut size, selected, margin)).max(above(&mut size, selected, spare - margin));
        }
        let offset = place.1 as isize + std::mem::take(&mut self.pending);
        place = if offset < 0 { above(&mut size, place.0, offset.unsigned_abs()) } else { (place.0, offset as usize) };
        while place.0 + 1 < count && place.1 >= size(place.0) {
            place = (place.0 + 1, place.1 - size(place.0));
        }
        let (mut end, mut rows) = (place.0, 0);
        while end < count && rows < place.1 + height {
            (end, rows) = (end + 1, rows + size(end));
        }
        if rows < place.1 + height {
            place = above(&mut size, count, height);
        }
        (self.top, self.skipped) = place;
        let items = built.into_iter().filter(|(item, _)| (place.0..end).contains(item));
        items.flat_map(|(item, rows)| rows.into_iter().map(move |row| (item, row))).skip(place.1).take(height).collect()
    }
}
