//! A line for each block. A step to the next line is not drawn; other edges run in lanes, forward
//! ones on the left and backward ones on the right.

use super::atoms::Atoms;
use super::geometry::{Route, text_width};
use super::lanes;

pub(super) fn place(atoms: &mut Atoms<'_>) -> Vec<Route> {
    let titles = atoms.shapes.iter().flat_map(|shape| &shape.title);
    let (widest_title, mut row) = (titles.map(|title| text_width(title)).max().unwrap_or(0), 0);
    for shape in &mut atoms.shapes {
        // The names of basic blocks make a column of their own.
        if let Some(title) = &mut shape.title {
            *title += &" ".repeat((widest_title - text_width(title)) as usize);
        }
        // A blank on each side, and after the text a cell for a mark.
        let longest = shape.lines().map(|(_, caption)| text_width(caption)).max().unwrap_or(0);
        let width = longest + 4 + if shape.title.is_some() { widest_title + 1 } else { 0 };
        (shape.corner, shape.width, shape.height) = ((0, row), width, 1 + shape.rest.len() as i32);
        row += shape.height;
    }
    let rows = |from: usize, to: usize| (atoms.shapes[from].bottom(), atoms.shapes[to].corner.1);
    let widest = atoms.shapes.iter().map(|shape| shape.width).max().unwrap_or(0);
    let edges: Vec<(usize, usize, Option<bool>)> = (0..atoms.shapes.len())
        .flat_map(|from| atoms.exits(from).into_iter().map(move |(to, outcome)| (from, to, outcome)))
        .filter(|&(from, to, _)| to != from + 1)
        .collect();
    let mut routes = Vec::new();
    for is_forward in [true, false] {
        let side: Vec<_> = edges.iter().filter(|(from, to, _)| (to > from) == is_forward).collect();
        let runs: Vec<(usize, i32, i32)> =
            side.iter().map(|&&(from, to, _)| (to, rows(from, to).0, rows(from, to).1)).collect();
        for (&&(from, to, outcome), lane) in side.iter().zip(lanes::assign(&runs)) {
            let (outward, x) = if is_forward { (-1, -3 - lane) } else { (1, widest + 2 + lane) };
            let (rim, (start, end)) =
                (|shape: usize| if is_forward { -1 } else { atoms.shapes[shape].width }, rows(from, to));
            let points = smallvec::smallvec![(rim(from), start), (x, start), (x, end), (rim(to), end)];
            let outcome = outcome.map(|outcome| (outcome, (rim(from) + outward, start)));
            routes.push(Route { from, to, outcome, text: None, points });
        }
    }
    routes
}
