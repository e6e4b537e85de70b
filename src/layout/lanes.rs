//! Vertical lanes for the edges that run along a side of the drawing.

use std::cmp::Reverse;

use crate::support::Arrange;

use rustc_hash::FxHashMap;

/// For each run `(target, row, row)`, its lane, counted outward from 0. Runs to one target share a
/// lane; others share one only where their rows are apart.
pub(crate) fn assign(runs: &[(usize, i32, i32)]) -> Vec<i32> {
    let mut spans: FxHashMap<usize, (i32, i32)> = FxHashMap::default();
    for &(target, a, b) in runs {
        let span = spans.entry(target).or_insert((a, a));
        *span = (span.0.min(a).min(b), span.1.max(a).max(b));
    }
    let mut spans: Vec<(usize, (i32, i32))> = spans.into_iter().collect();
    // By rising ends, an inner span gets its lane before those around it, so that they do not cross.
    spans.arrange_by(|&(target, (top, bottom))| (bottom, Reverse(top), target));
    let mut ends: Vec<i32> = Vec::new();
    let mut lanes: FxHashMap<usize, i32> = FxHashMap::default();
    for (target, (top, bottom)) in spans {
        let lane = ends.iter().position(|&end| end < top).unwrap_or(ends.len());
        ends.resize(ends.len().max(lane + 1), bottom);
        ends[lane] = bottom;
        lanes.insert(target, lane as i32);
    }
    runs.iter().map(|run| lanes[&run.0]).collect()
}
