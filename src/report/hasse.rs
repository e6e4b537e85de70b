//! A Hasse diagram: the greatest element on top, and a line down to each element just below another.

use rustc_hash::FxHashSet;

use super::canvas::{Canvas, Pen, Stroke, Window};
use super::notation::Notation;
use super::text::{Line, Tone};
use crate::solver::Hasse;
use crate::support::Arrange;

const GAP: i32 = 3;

/// The pairs of a lower and a higher element with none between them.
pub(super) fn covers(hasse: &Hasse) -> Vec<(usize, usize)> {
    let below: FxHashSet<(usize, usize)> = hasse.below.iter().copied().collect();
    let is_cover = |&(low, high): &(usize, usize)| {
        !(0..hasse.elements.len()).any(|between| below.contains(&(low, between)) && below.contains(&(between, high)))
    };
    hasse.below.iter().copied().filter(is_cover).collect()
}

pub(crate) fn drawing(hasse: &Hasse, notation: Notation) -> Vec<Line> {
    let (count, covers) = (hasse.elements.len(), covers(hasse));
    let mut levels = vec![0; count];
    for _ in 0..count {
        covers.iter().for_each(|&(low, high)| levels[low] = levels[low].max(levels[high] + 1));
    }
    let texts: Vec<String> = (0..count)
        .map(|at| {
            if hasse.marked == Some(at) {
                format!("▶{}◀", notation.value(&hasse.elements[at]))
            } else {
                notation.value(&hasse.elements[at])
            }
        })
        .collect();
    // A line that passes a level takes a place in it, so that every line joins neighbouring levels.
    let mut places: Vec<(usize, i32)> =
        levels.iter().zip(&texts).map(|(&level, text)| (level, Line::plain(text).width() as i32)).collect();
    let mut links: Vec<(usize, usize)> = Vec::new();
    for &(low, high) in &covers {
        let last = (levels[high] + 1..levels[low]).fold(high, |above, level| {
            places.push((level, 1));
            links.push((above, places.len() - 1));
            places.len() - 1
        });
        links.push((last, low));
    }
    let depth = levels.iter().max().map_or(0, |deepest| deepest + 1);
    let in_level = |level: usize| (0..places.len()).filter(|&place| places[place].0 == level).collect::<Vec<usize>>();
    // A place is wide enough for each line from above to come down in a column of its own.
    let room = |place: usize| places[place].1.max(2 * links.iter().filter(|link| link.1 == place).count() as i32 + 1);
    let span = |level: usize| in_level(level).iter().map(|&place| room(place) + GAP).sum::<i32>();
    let (width, mut columns) = ((0..depth).map(span).max().unwrap_or(0), vec![0; places.len()]);
    for level in 0..depth {
        let mut order = in_level(level);
        // Each stands under the middle of those above it, so that few lines cross.
        order.arrange_by(|&place| {
            let above: Vec<i32> = links.iter().filter(|link| link.1 == place).map(|link| columns[link.0]).collect();
            above.iter().sum::<i32>() / above.len().max(1) as i32
        });
        order.into_iter().fold((width - span(level)) / 2, |x, place| {
            columns[place] = x + room(place) / 2;
            x + room(place) + GAP
        });
    }
    let mut canvas = Canvas::new(Window { corner: (0, 0), width, height: (places.len() + 3 * depth) as i32 });
    let (mut row, mut rows) = (0, Vec::new());
    for level in 0..depth {
        rows.push(row);
        let (uppers, lowers) = (in_level(level), in_level(level + 1));
        let is_fan = uppers.len() == 1 || lowers.len() == 1;
        let between: Vec<&(usize, usize)> = links.iter().filter(|link| places[link.0].0 == level).collect();
        if is_fan {
            let pen = Pen { stroke: Stroke::Rounded, tone: Tone::Faint, group: 0 };
            for &&(upper, lower) in &between {
                let points = [
                    (columns[upper], row),
                    (columns[upper], row + 1),
                    (columns[lower], row + 1),
                    (columns[lower], row + 2),
                ];
                points.windows(2).for_each(|run| canvas.line(run[0], run[1], pen));
            }
            row += 2;
        } else {
            let ends: Vec<(i32, i32)> = between.iter().map(|link| (columns[link.0], columns[link.1])).collect();
            row = weave(&mut canvas, row, &ends);
        }
    }
    // Names come last, since a line would lend its tone to the letter at which it ends.
    for (place, &(level, width)) in places.iter().enumerate() {
        let tone = if hasse.marked == Some(place) { Tone::Changed } else { Tone::Plain };
        canvas.write(
            (columns[place] - width / 2, rows[level]),
            texts.get(place).map_or("│", String::as_str),
            if place < count { tone } else { Tone::Faint },
        );
    }
    let mut lines = canvas.lines();
    lines.retain(|line| !line.to_string().is_empty());
    lines
}

/// Draws links from the columns of a level in row `top` to those of the next, and returns that one's row. Each upper
/// element has a bar of its own, from which a line drops to each lower one. Lines that only cross do not join.
fn weave(canvas: &mut Canvas, top: i32, links: &[(i32, i32)]) -> i32 {
    let mut uppers: Vec<i32> = links.iter().map(|link| link.0).collect();
    uppers.sort_unstable();
    uppers.dedup();
    let bottom = top + uppers.len() as i32 + 2;
    let mut taken = uppers.clone();
    for (group, &from) in uppers.iter().enumerate() {
        let (bar, pen) = (top + 1 + group as i32, Pen { stroke: Stroke::Rounded, tone: Tone::Faint, group });
        for &(_, to) in links.iter().filter(|link| link.0 == from) {
            let side = if from < to { -1 } else { 1 };
            let mut near = (0..).flat_map(|distance| [to + side * distance, to - side * distance]);
            let drop = if (from - to).abs() <= 1 { from } else { near.find(|x| !taken.contains(x)).unwrap_or(to) };
            taken.push(drop);
            let points = [(from, top), (from, bar), (drop, bar), (drop, bottom - 1), (to, bottom - 1), (to, bottom)];
            points.windows(2).for_each(|run| canvas.line(run[0], run[1], pen));
        }
    }
    bottom
}
