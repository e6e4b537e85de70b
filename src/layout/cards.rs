//! Places copies of procedures, as cards in columns, and wires their calls and returns.
//!
//! A callee stands in the column after its caller's or else in the same one, as it must under recursion. So every
//! wire stays in the channel to the right of its caller, and none passes through a card. The calls of one card
//! share a lane there, and so do its returns.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::geometry::Point;
use super::lanes;
use crate::support::Arrange;

/// A card's size, and the rows of its first and last block, counted from its top.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    pub width: i32,
    pub height: i32,
    pub ends: [i32; 2],
}

/// A call from one card to another, by their indices.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub caller: usize,
    pub callee: usize,
    /// The caller's rows of the call and of the return.
    pub rows: [i32; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Arrangement {
    /// For each card, its top left and bottom right.
    pub frames: Vec<[Point; 2]>,
    /// For each link, the call's wire and the return's.
    pub wires: Vec<[Vec<Point>; 2]>,
    pub width: i32,
    pub height: i32,
}

/// A callee, with 0 for its calls or 1 for its returns.
type Net = (usize, usize);

pub(crate) fn arrange(cards: &[Outline], links: &[Link], most_columns: usize) -> Arrangement {
    let columns = columns(cards.len(), links, most_columns);
    let count = columns.iter().max().map_or(0, |last| last + 1);
    let mut placer = Placer { cards, links, columns, tops: vec![0; cards.len()] };
    let stacks: Vec<Vec<usize>> = (0..count).map(|column| placer.stack(column)).collect();
    let mut whole = Arrangement {
        frames: vec![Default::default(); cards.len()],
        wires: vec![Default::default(); links.len()],
        ..Arrangement::default()
    };
    let mut left = 0;
    for (column, stack) in stacks.iter().enumerate() {
        let right = left + stack.iter().map(|&card| cards[card].width).max().unwrap_or(1) - 1;
        for &card in stack {
            let (top, height) = (placer.tops[card], cards[card].height);
            whole.frames[card] = [(left, top), (right, top + height - 1)];
            whole.height = whole.height.max(top + height);
        }
        let (lanes, used) = placer.lanes(column, stacks.get(column + 1).map_or(&[], Vec::as_slice));
        left = right + 3 + used.max(1);
        whole.width = if used == 0 { right + 1 } else { right + 2 + used };
        for (link, wires) in links.iter().zip(&mut whole.wires) {
            if placer.columns[link.caller] != column {
                continue;
            }
            let rim = if placer.columns[link.callee] == column { right } else { left };
            for (way, wire) in wires.iter_mut().enumerate() {
                let (from, to) = placer.rows(link, way);
                let lane = right + 2 + lanes.get(&(link.callee, way)).copied().unwrap_or(0);
                *wire = vec![(right, from), (lane, from), (lane, to), (rim, to)];
                wire.dedup();
            }
            wires[1].reverse();
        }
    }
    whole
}

/// Each card as far right as it can be, if a callee is in its caller's column or in the next.
fn columns(count: usize, links: &[Link], most: usize) -> Vec<usize> {
    let mut columns = vec![0; count];
    for link in links {
        columns[link.callee] = most - 1;
    }
    let mut has_moved = true;
    while has_moved {
        has_moved = false;
        for link in links {
            let (caller, callee) = (columns[link.caller], columns[link.callee]);
            columns[link.caller] = caller.min(callee);
            columns[link.callee] = callee.min(caller + 1);
            has_moved |= caller > callee || callee > caller + 1;
        }
    }
    // Cards that only call each other have nothing to their left.
    let mut used = columns.clone();
    used.sort_unstable();
    used.dedup();
    columns.iter().map(|column| used.partition_point(|other| other < column)).collect()
}

struct Placer<'a> {
    cards: &'a [Outline],
    links: &'a [Link],
    columns: Vec<usize>,
    tops: Vec<i32>,
}

impl Placer<'_> {
    /// The rows of a wire at the caller and at the callee.
    fn rows(&self, link: &Link, way: usize) -> (i32, i32) {
        (self.tops[link.caller] + link.rows[way], self.tops[link.callee] + self.cards[link.callee].ends[way])
    }

    /// The rows at which a net meets its callers in the column before.
    fn ports(&self, (callee, way): Net) -> Vec<i32> {
        let is_its = |link: &&Link| link.callee == callee && self.columns[link.caller] < self.columns[callee];
        self.links.iter().filter(is_its).map(|link| self.rows(link, way).0).collect()
    }

    /// A column's cards in the order of their first calls. One that is called only from this column follows its caller.
    fn order(&self, column: usize) -> Vec<usize> {
        let first_call = |card: usize| self.ports((card, 0)).into_iter().min();
        let is_called = |card: usize| self.links.iter().any(|link| link.callee == card);
        let mut pending: Vec<usize> = (0..self.cards.len()).filter(|&card| self.columns[card] == column).collect();
        pending.arrange_by(|&card| (first_call(card).is_none() && is_called(card), first_call(card)));
        pending.reverse();
        let (mut order, mut is_placed) = (Vec::new(), vec![false; self.cards.len()]);
        while let Some(card) = pending.pop() {
            if std::mem::replace(&mut is_placed[card], true) {
                continue;
            }
            order.push(card);
            for link in self.links.iter().rev().filter(|link| link.caller == card) {
                if self.columns[link.callee] == column && first_call(link.callee).is_none() {
                    pending.push(link.callee);
                }
            }
        }
        order
    }

    /// Puts each card level with its first call, or as little lower as keeps two nets off one row.
    fn stack(&mut self, column: usize) -> Vec<usize> {
        let order = self.order(column);
        let (mut free, mut taken) = (0, FxHashSet::default());
        for &card in &order {
            let (calls, [entry, exit]) = (self.ports((card, 0)), self.cards[card].ends);
            let mut top = calls.iter().min().map_or(free, |first| free.max(first - entry));
            while taken.contains(&(top + entry)) || taken.contains(&(top + exit)) || calls.contains(&(top + exit)) {
                top += 1;
            }
            taken.extend(calls.into_iter().chain(self.ports((card, 1))));
            self.tops[card] = top;
            free = top + self.cards[card].height;
        }
        order
    }

    /// The lane of each net in the channel after a column, and how many lanes there are. Wires that stay in the
    /// column lie innermost. Of the others, a later net lies left of an earlier one, which `stack` relies on.
    fn lanes(&self, column: usize, next: &[usize]) -> (BTreeMap<Net, i32>, i32) {
        let mut runs = Vec::new();
        for link in self.links {
            if self.columns[link.caller] == column && self.columns[link.callee] == column {
                for way in 0..2 {
                    let (from, to) = self.rows(link, way);
                    runs.push((2 * link.callee + way, from, to));
                }
            }
        }
        let mut found: BTreeMap<Net, i32> =
            runs.iter().map(|run| (run.0 / 2, run.0 % 2)).zip(lanes::assign(&runs)).collect();
        let inner = found.values().max().map_or(0, |last| last + 1);
        let mut spans: Vec<(Net, i32, i32, i32)> = Vec::new();
        for net in next.iter().flat_map(|&callee| [(callee, 0), (callee, 1)]) {
            let end = self.tops[net.0] + self.cards[net.0].ends[net.1];
            let (top, bottom) =
                self.ports(net).into_iter().fold((end, end), |(top, bottom), row| (top.min(row), bottom.max(row)));
            if top < bottom {
                let met = spans.iter().filter(|span| span.1 <= bottom && top <= span.2);
                spans.push((net, top, bottom, 1 + met.map(|span| span.3).max().unwrap_or(0)));
            }
        }
        let used = inner + spans.iter().map(|span| span.3).max().unwrap_or(0);
        found.extend(spans.into_iter().map(|(net, _, _, from_right)| (net, used - from_right)));
        (found, used)
    }
}
