//! A points-to graph as trees that grow to the right. Each holder's arrows are drawn once.
//!
//! ```text
//! p ─┬─▶ a ───▶ c
//!    └─▶ +alloc@3 ─┬.next─▶ null
//!                  └.owner─▶ a …
//! ```

use std::collections::BTreeMap;

use crate::flow::Program;
use crate::report::text::{Line, Tone};
use crate::solver::{Holder, Listing, Pointee};
use crate::support::Arrange;

/// Past this column, a chain goes on as a tree of its own.
const WIDEST_STEM: usize = 28;
/// The most arrows that are drawn from one holder.
const MOST_ARROWS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Added,
    Removed,
    Kept,
}

pub(crate) struct Drawing<'a> {
    program: &'a Program,
    holders: Vec<(&'a Pointee, BTreeMap<&'a Pointee, Mark>)>,
    omitted: crate::arithmetic::Int,
    /// What its marks say of whatever made them.
    verb: &'static str,
}

impl<'a> Drawing<'a> {
    fn new(program: &'a Program, holders: &'a Listing<Holder>, mark: Mark, verb: &'static str) -> Drawing<'a> {
        let arrows =
            |holder: &'a Holder| (&holder.place, holder.targets.members.iter().map(|its| (its, mark)).collect());
        Drawing { program, holders: holders.items.iter().map(arrows).collect(), omitted: holders.omitted(), verb }
    }

    fn position(&self, holder: &Holder) -> Option<usize> {
        self.holders.iter().position(|(place, _)| **place == holder.place)
    }

    /// Both graphs in one, with the arrows marked that only one of them has.
    pub fn of_change(program: &'a Program, before: &'a Listing<Holder>, after: &'a Listing<Holder>) -> Drawing<'a> {
        let mut drawing = Drawing::new(program, after, Mark::Added, "added");
        // Of a holder that a list may have left out, no change is known.
        for (place, arrows) in drawing.holders.iter_mut().filter(|_| !before.omitted().is_zero()) {
            if before.items.iter().all(|old| old.place != **place) {
                arrows.values_mut().for_each(|mark| *mark = Mark::Kept);
            }
        }
        for old in &before.items {
            let position = match drawing.position(old) {
                Some(position) => position,
                None if !after.omitted().is_zero() => continue,
                None => {
                    drawing.holders.push((&old.place, BTreeMap::new()));
                    drawing.holders.len() - 1
                }
            };
            for target in &old.targets.members {
                drawing.holders[position]
                    .1
                    .entry(target)
                    .and_modify(|mark| *mark = Mark::Kept)
                    .or_insert(Mark::Removed);
            }
        }
        drawing
    }

    /// One graph, with some of its arrows marked.
    pub fn with_marked(program: &'a Program, holders: &'a Listing<Holder>, marked: &'a [Holder]) -> Drawing<'a> {
        let mut drawing = Drawing::new(program, holders, Mark::Kept, "asked for");
        for holder in marked {
            let Some(position) = drawing.position(holder) else { continue };
            for target in &holder.targets.members {
                drawing.holders[position].1.entry(target).and_modify(|mark| *mark = Mark::Added);
            }
        }
        drawing
    }

    /// The indices of the holders that are a node, or parts of it.
    fn within(&self, node: &Pointee) -> Vec<usize> {
        let cells = &self.program.memory().cells;
        let is_within =
            |place: &Pointee| place.calls == node.calls && cells.below(node.cell).any(|its| its == place.cell);
        (0..self.holders.len()).filter(|&index| is_within(self.holders[index].0)).collect()
    }

    /// `cause` is what made the marked arrows.
    pub fn lines(&self, cause: &str) -> Vec<Line> {
        let has = |index: usize, mark: Mark| self.holders[index].1.values().any(|its| *its == mark);
        let has_marks = |index: &usize| has(*index, Mark::Added) || has(*index, Mark::Removed);
        let cells = &self.program.memory().cells;
        let targets: rustc_hash::FxHashSet<_> = (self.holders.iter().flat_map(|(_, arrows)| arrows.keys()))
            .map(|target| (cells[target.cell].root, &target.calls))
            .collect();
        let is_source = |index: &usize| {
            let place = self.holders[*index].0;
            !targets.contains(&(cells[place.cell].root, &place.calls))
        };
        let all = || 0..self.holders.len();
        let (mut is_drawn, mut trees) = (vec![false; self.holders.len()], Vec::new());
        for root in all().filter(is_source).chain(all()) {
            if !is_drawn[root] {
                let marks_left =
                    |is_drawn: &[bool]| all().filter(|index| !is_drawn[*index] && has_marks(index)).count();
                let before = marks_left(&is_drawn);
                let place = self.holders[root].0;
                let tree = self.tree(place, Line::new(&place.name, Tone::Name), 0, &mut is_drawn);
                trees.push((marks_left(&is_drawn) == before, tree));
            }
        }
        // What has changed comes first, since a small pane shows only the top.
        trees.arrange_by(|(is_unchanged, _)| *is_unchanged);
        let mut lines: Vec<Line> = trees.into_iter().flat_map(|(_, tree)| tree).collect();
        if lines.is_empty() {
            lines.push(Line::new("nothing holds a pointer", Tone::Faint));
        }
        if !self.omitted.is_zero() {
            lines.push(Line::new(format!("and {} other pointers", self.omitted), Tone::Faint));
        }
        let legend = [(Mark::Added, format!("+ {}", self.verb)), (Mark::Removed, "- removed".to_owned())];
        let used: Vec<String> =
            legend.into_iter().filter(|(mark, _)| all().any(|index| has(index, *mark))).map(|its| its.1).collect();
        lines.extend((!used.is_empty()).then(|| Line::new(format!("{} by {cause}", used.join(", ")), Tone::Faint)));
        lines
    }

    /// A node that stands at a column, with the arrows from it and its parts.
    fn tree(&self, node: &Pointee, name: Line, column: usize, is_drawn: &mut [bool]) -> Vec<Line> {
        let within = self.within(node);
        let own: Vec<usize> =
            within.iter().copied().filter(|&index| !is_drawn[index] && column <= WIDEST_STEM).collect();
        if own.is_empty() {
            return vec![name.and(if within.is_empty() { "" } else { " …" }, Tone::Faint)];
        }
        own.iter().for_each(|&index| is_drawn[index] = true);
        let (stem, mut branches) = (name.width() + 2, Vec::new());
        for (place, arrows) in own.iter().map(|&index| &self.holders[index]) {
            let part = place.name.get(node.name.len()..).unwrap_or_default();
            let mut arrows: Vec<_> = arrows.iter().collect();
            if arrows.len() > MOST_ARROWS {
                arrows.arrange_by(|(_, mark)| **mark);
            }
            for &(target, mark) in arrows.iter().take(MOST_ARROWS) {
                let (shaft, sign, tone) = match mark {
                    Mark::Added => ("━▶ ", "+", Tone::Good),
                    Mark::Removed => ("╌▶ ", "-", Tone::Bad),
                    Mark::Kept => ("─▶ ", "", Tone::Plain),
                };
                let (arrow, name) = (Line::new(part, Tone::Label).and(shaft, tone), format!("{sign}{}", target.name));
                let name = Line::new(name, if *mark == Mark::Kept { Tone::Name } else { tone });
                let rest = match mark {
                    Mark::Removed => vec![name],
                    _ => self.tree(target, name, column + stem + 1 + arrow.width(), is_drawn),
                };
                branches.push((arrow, rest));
            }
            if arrows.len() > MOST_ARROWS {
                let others = Line::new(format!("{} others", arrows.len() - MOST_ARROWS), Tone::Faint);
                branches.push((Line::new(part, Tone::Label).and("─▶ ", Tone::Plain), vec![others]));
            }
        }
        let (count, mut lines) = (branches.len(), Vec::new());
        for (index, (arrow, rest)) in branches.into_iter().enumerate() {
            let (is_last, indent) = (index + 1 == count, " ".repeat(stem));
            let fork = match (index, is_last) {
                (0, true) => name.clone().and(" ──", Tone::Plain),
                (0, false) => name.clone().and(" ─┬", Tone::Plain),
                _ => Line::plain(format!("{indent}{}", if is_last { '└' } else { '├' })),
            };
            let below =
                Line::plain(format!("{indent}{}{}", if is_last { ' ' } else { '│' }, " ".repeat(arrow.width())));
            let heads = [fork.then(arrow)].into_iter().chain(std::iter::repeat(below));
            lines.extend(heads.zip(rest).map(|(head, line)| head.then(line)));
        }
        lines
    }
}
