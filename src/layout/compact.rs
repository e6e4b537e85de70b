//! A line for each block. A step to the next line is not drawn; other edges run in lanes, forward
//! ones on the left and backward ones on the right.

use super::atoms::Atoms;
use super::geometry::{Route, text_width};
use super::lanes;

pub(super) fn place(atoms: &mut Atoms<'_>) -> Vec<Route> {
    for (row, shape) in atoms.shapes.iter_mut().enumerate() {
        // A blank on each side, and after the text a cell for a mark.
        (shape.corner, shape.width, shape.height) = ((0, row as i32), text_width(&shape.caption) + 4, 1);
    }
    let widest = atoms.shapes.iter().map(|shape| shape.width).max().unwrap_or(0);
    let edges: Vec<(usize, usize, Option<bool>)> = (0..atoms.shapes.len())
        .flat_map(|from| atoms.exits(from).into_iter().map(move |(to, outcome)| (from, to, outcome)))
        .filter(|&(from, to, _)| to != from + 1)
        .collect();
    let mut routes = Vec::new();
    for is_forward in [true, false] {
        let side: Vec<_> = edges.iter().filter(|(from, to, _)| (to > from) == is_forward).collect();
        let runs: Vec<(usize, i32, i32)> = side.iter().map(|&&(from, to, _)| (to, from as i32, to as i32)).collect();
        for (&&(from, to, outcome), lane) in side.iter().zip(lanes::assign(&runs)) {
            let (outward, x) = if is_forward { (-1, -3 - lane) } else { (1, widest + 2 + lane) };
            let rim = |shape: usize| (if is_forward { -1 } else { atoms.shapes[shape].width }, shape as i32);
            let points = smallvec::smallvec![rim(from), (x, from as i32), (x, to as i32), rim(to)];
            routes.push(Route {
                from,
                to,
                outcome: outcome.map(|outcome| (outcome, (rim(from).0 + outward, from as i32))),
                points,
            });
        }
    }
    routes
}
