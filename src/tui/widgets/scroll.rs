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
    /// A selection that comes from afar lands near the top, and not at the nearest edge.
    lands_near_top: bool,
    /// The share of the rows, in percent, that may stay blank after the last item so that it can.
    blank_share: usize,
    has_been_shown: bool,
}

impl Scroll {
    /// For a text that is read on from the selection.
    pub fn landing_near_top(blank_share: usize) -> Scroll {
        Scroll { lands_near_top: true, blank_share, ..Scroll::default() }
    }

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
            let (highest, lowest) = (above(&mut size, selected, margin), above(&mut size, selected, spare - margin));
            let is_afar = !self.has_been_shown || place < above(&mut size, selected, height + MARGIN);
            place = if self.lands_near_top && is_afar { highest } else { place.min(highest).max(lowest) };
        }
        self.has_been_shown = true;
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
            let fits_whole = above(&mut size, count, height) == (0, 0);
            let blank = if fits_whole { 0 } else { height * self.blank_share / 100 };
            place = place.min(above(&mut size, count, height - blank));
        }
        (self.top, self.skipped) = place;
        let items = built.into_iter().filter(|(item, _)| (place.0..end).contains(item));
        items.flat_map(|(item, rows)| rows.into_iter().map(move |row| (item, row))).skip(place.1).take(height).collect()
    }
}
