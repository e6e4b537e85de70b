//! Keeping a part of a drawing in view.

/// Moves a window of `size` cells from `start` as little as shows `first..=last`, with a margin if there is room.
pub fn keep_within(start: i32, size: i32, (first, last): (i32, i32), margin: i32) -> i32 {
    let margin = margin.min((size - (last - first + 1)) / 2).max(0);
    start.max(last + margin + 1 - size).min(first - margin)
}
