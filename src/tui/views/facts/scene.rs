//! What the parts of the results are made from, and the ways of laying out text that they share.

use super::gists::Gists;
use crate::flow::{Label, Program, Var};
use crate::report::gist::{Item, phrases};
use crate::report::results::shown_fact;
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, InstanceId, Side, Solution, State, View};
use crate::support::abridged;
use crate::tui::model::Model;

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub model: &'a Model,
    pub solution: &'a Solution,
    pub program: &'a Program,
    pub gists: &'a Gists,
    /// Those from before the last change of settings.
    pub old_gists: &'a Gists,
    pub width: usize,
    /// The width of a label's number.
    pub digits: usize,
}

impl<'a> Scene<'a> {
    /// The solution from before the last change of settings, if it says something else at a label.
    pub fn earlier(&self, label: Label) -> Option<&'a Solution> {
        let change = self.model.results.change.as_ref()?;
        let position = self.program.text_position(label);
        change.differing.binary_search_by_key(&position, |&(label, _)| self.program.text_position(label)).ok()?;
        Some(&change.sides[0])
    }

    /// Whether the last change of settings changed a statement. A call's return is part of it.
    pub fn has_changed(&self, label: Label) -> bool {
        let returns = self.program.call_at(label).map(|call| call.return_label);
        self.earlier(label).or_else(|| self.earlier(returns?)).is_some()
    }

    /// What a statement found out before the last change of settings, if that was something else.
    pub fn old_gist(&self, label: Label) -> Option<Vec<Item>> {
        if !self.has_changed(label) {
            return None;
        }
        let old = self.old_gists.of(self.model, label, None);
        (old != self.gists.of(self.model, label, None)).then_some(old)
    }

    /// What a statement found out, and what it was before if all contexts are joined.
    pub fn gist(&self, label: Label, context: Option<InstanceId>) -> Vec<Line> {
        let old = if context.is_none() { self.old_gist(label) } else { None };
        phrases(&self.gists.of(self.model, label, context), old.as_deref(), self.model.notation)
    }

    /// The fact of a state on one side of a label, with at most `limit` parts.
    pub fn fact(&self, state: Option<&State>, place: (Label, Side), leading: &[Var], limit: usize) -> Fact {
        shown_fact(self.solution, state, &self.model.view_of(self.solution, place.0, place.1, leading, limit))
    }

    /// The same from before the last change of settings, if that was something else.
    pub fn old_fact(&self, now: &Fact, (label, side): (Label, Side), leading: &[Var], limit: usize) -> Option<Fact> {
        let earlier = self.earlier(label)?;
        let view = self.model.view_of(self.solution, label, side, leading, limit);
        let old = shown_fact(earlier, earlier.state(label, side, None).as_ref(), &view);
        (old != *now).then_some(old)
    }

    /// A fact in the book's notation, on at most `most` lines.
    pub fn written(&self, fact: &Fact, before: Option<&Fact>, width: usize, most: usize) -> Vec<Line> {
        match fact {
            Fact::Shapes(heaps) => vec![Line::plain(crate::report::gist::graphs(heaps))],
            _ => self.model.notation.phrase_in(self.program, fact, before).lines(width, most),
        }
    }

    /// A fact without its parts, which tells the analysis's kind of fact.
    pub fn kind(&self) -> Fact {
        kind_of_fact(self.solution)
    }

    /// `in [4]`.
    pub fn context_name(&self, context: InstanceId) -> String {
        format!("in {}", abridged(&self.model.notation.context(self.solution, context), 80))
    }

    /// The mark of the selection or of a change, and a label's number.
    pub fn margin(&self, label: Label, is_selected: bool, has_changed: bool) -> Line {
        let mark = match (is_selected, has_changed) {
            (true, _) => Line::new("▶", Tone::Accent),
            (false, true) => Line::new("*", Tone::Warning),
            (false, false) => Line::plain(" "),
        };
        mark.and(format!("{:>1$} ", self.program.number(label), self.digits), Tone::Label)
    }

    /// The name of the procedure that starts at a label, where there are several.
    pub fn procedure_heading(&self, label: Label) -> Option<Line> {
        let (program, owner) = (self.program, self.program.owner(label));
        let previous = program.text_position(label).checked_sub(1).map(|position| program.in_text_order[position]);
        if program.procedures.len() == 1 || previous.is_some_and(|previous| program.owner(previous) == owner) {
            return None;
        }
        let heading = Line::new(format!(" {}", program.procedure(owner).title()), Tone::Accent);
        Some(heading.and(if program.call_graph.is_called(owner) { "" } else { " (never called)" }, Tone::Faint))
    }
}

pub fn kind_of_fact(solution: &Solution) -> Fact {
    let program = solution.program();
    let state = solution.rules().unknown(program.main).or_else(|| solution.rules().start());
    solution.render(state.as_ref(), &View { limit: 0, only_leading: true, ..View::whole(program, program.main) })
}

/// Items on at most `most` lines of `width`, broken between items where that is enough. `…` ends what is cut.
pub fn flowed(items: Vec<Line>, width: usize, most: usize) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + 2 + item.width() <= width => {
                *line = std::mem::take(line).and(", ", Tone::Faint).then(item);
            }
            _ => lines.extend(item.wrapped(width, 1)),
        }
    }
    if lines.len() > most {
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            *last = std::mem::take(last).and(" …", Tone::Faint).clipped(width);
        }
    }
    lines
}

/// Cells of several lines side by side, each with its width. The last is not padded.
pub fn beside(cells: Vec<(Vec<Line>, usize)>) -> Vec<Line> {
    let height = cells.iter().map(|(lines, _)| lines.len()).max().unwrap_or(0);
    let row = |index: usize| {
        let mut row = Line::default();
        for (column, (lines, width)) in cells.iter().enumerate() {
            let line = lines.get(index).cloned().unwrap_or_default();
            let is_last = column + 1 == cells.len();
            row = row.then(if is_last { line } else { line.fitted(*width).and("  ", Tone::Plain) });
        }
        row
    };
    (0..height).map(row).collect()
}
