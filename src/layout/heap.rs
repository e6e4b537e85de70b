//! The geometry of a shape graph: its locations in a column, in the order in which the edges lead.
//! An edge to the next location goes straight down; every other has a lane and two rows of its own.

use super::{Point, lanes};

/// What a drawing needs to know of a graph.
pub(crate) struct Outline {
    /// For each location, the width of its text. Those that variables point to come first.
    pub widths: Vec<i32>,
    /// From, to, and the width of the selector's name.
    pub edges: Vec<(usize, usize, i32)>,
}

pub(crate) struct HeapLayout {
    /// The opposite corners of each location's box. The boxes start at column 0.
    pub boxes: Vec<[Point; 2]>,
    /// For each edge, its points and the place of its selector.
    pub routes: Vec<(Vec<Point>, Point)>,
    pub width: i32,
    pub height: i32,
}

impl Outline {
    /// Each location comes, as far as possible, just after one that points to it.
    fn order(&self) -> Vec<usize> {
        let count = self.widths.len();
        let is_root = |location: &usize| self.edges.iter().all(|edge| edge.1 != *location || edge.0 == edge.1);
        let mut pending: Vec<usize> = (0..count).filter(is_root).chain(0..count).rev().collect();
        let mut order = Vec::new();
        while let Some(location) = pending.pop() {
            if !order.contains(&location) {
                order.push(location);
                pending.extend(self.edges.iter().rev().filter(|edge| edge.0 == location).map(|edge| edge.1));
            }
        }
        order
    }

    pub fn layout(&self) -> HeapLayout {
        let order = self.order();
        let right = self.widths.iter().max().unwrap_or(&0) + 3;
        let straight: Vec<Option<usize>> = order
            .windows(2)
            .map(|pair| self.edges.iter().position(|edge| (edge.0, edge.1) == (pair[0], pair[1])))
            .chain([None])
            .collect();
        let (mut boxes, mut ports, mut row) = (vec![[(0, 0); 2]; order.len()], vec![[0; 2]; self.edges.len()], 0);
        for (&location, down) in order.iter().zip(&straight) {
            let top = row;
            for (index, edge) in self.edges.iter().enumerate().filter(|(index, _)| !straight.contains(&Some(*index))) {
                for end in [0, 1].into_iter().filter(|&end| [edge.0, edge.1][end] == location) {
                    row += 1;
                    ports[index][end] = row;
                }
            }
            boxes[location] = [(0, top), (right, row.max(top + 1) + 1)];
            row = boxes[location][1].1 + 1 + i32::from(down.is_some());
        }
        let side: Vec<usize> = (0..self.edges.len()).filter(|index| !straight.contains(&Some(*index))).collect();
        let lanes =
            lanes::assign(&side.iter().map(|&index| (index, ports[index][0], ports[index][1])).collect::<Vec<_>>());
        let first_lane = right + 3 + side.iter().map(|&index| self.edges[index].2).max().unwrap_or(0);
        let route = |(index, &(from, to, _)): (usize, &(usize, usize, i32))| match side
            .iter()
            .position(|&other| other == index)
        {
            Some(at) => {
                let (lane, [start, end]) = (first_lane + 2 * lanes[at], ports[index]);
                (vec![(right, start), (lane, start), (lane, end), (right, end)], (right + 2, start))
            }
            None => (vec![(2, boxes[from][1].1), (2, boxes[to][0].1)], (4, boxes[from][1].1 + 1)),
        };
        let routes: Vec<(Vec<Point>, Point)> = self.edges.iter().enumerate().map(route).collect();
        let ends = routes.iter().zip(&self.edges).map(|((points, name), edge)| points[1].0.max(name.0 + edge.2 - 1));
        HeapLayout { width: ends.fold(right, i32::max) + 1, height: row, boxes, routes }
    }
}
