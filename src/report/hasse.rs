//! A Hasse diagram: the greatest element on top, and a line down to each element just below another.

use super::canvas::{Canvas, Pen, Stroke, Window};
use super::notation::Notation;
use super::text::{Line, Tone};
use crate::solver::Hasse;

const GAP: i32 = 3;

pub(crate) fn drawing(hasse: &Hasse, notation: Notation) -> Vec<Line> {
    let count = hasse.elements.len();
    let is_cover = |&&(low, high): &&(usize, usize)| {
        !(0..count).any(|between| hasse.below.contains(&(low, between)) && hasse.below.contains(&(between, high)))
    };
    let covers: Vec<(usize, usize)> = hasse.below.iter().filter(is_cover).copied().collect();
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
    let span = |level: usize| in_level(level).iter().map(|&place| places[place].1 + GAP).sum::<i32>();
    let (width, mut columns) = ((0..depth).map(span).max().unwrap_or(0), vec![0; places.len()]);
    for level in 0..depth {
        in_level(level).into_iter().fold((width - span(level)) / 2, |x, place| {
            columns[place] = x + places[place].1 / 2;
            x + places[place].1 + GAP
        });
    }
    // Each link gets a slant of its own; a fan from or to one element shares a bar.
    let mut canvas = Canvas::new(Window { corner: (0, 0), width, height: (depth + links.len() + 2 * depth) as i32 });
    let mut row = 0;
    for level in 0..depth {
        for place in in_level(level) {
            let tone = if hasse.marked == Some(place) { Tone::Changed } else { Tone::Plain };
            canvas.write(
                (columns[place] - places[place].1 / 2, row),
                texts.get(place).map_or("│", String::as_str),
                if place < count { tone } else { Tone::Faint },
            );
        }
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
            for (&&(upper, lower), step) in between.iter().flat_map(|link| (1..4).map(move |step| (link, step))) {
                let (from, to) = (columns[upper], columns[lower]);
                let (point, slant) = (
                    (from + ((to - from) * step + 2 * (to - from).signum()) / 4, row + step),
                    if (to - from).abs() < 2 {
                        "│"
                    } else if to > from {
                        "╲"
                    } else {
                        "╱"
                    },
                );
                canvas.write(point, if canvas.is_free(point, 1) { slant } else { "╳" }, Tone::Faint);
            }
            row += 4;
        }
    }
    let mut lines = canvas.lines();
    lines.retain(|line| !line.to_string().is_empty());
    lines
}
