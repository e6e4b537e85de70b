//! Every label of two solutions side by side, whether it differs or not.

use crate::flow::Label;
use crate::insight::compare::{Better, Comparison, Difference};
use crate::report::comparison::{relation, stance_text};
use crate::report::results::shown_fact;
use crate::report::text::{Line, Tone};
use crate::solver::{Side, View as FactView};
use crate::tui::model::Model;
use crate::tui::widgets::list::selected_heading;

/// The most differences listed for one side of a label; for the selected label, ten times as many.
const DIFFERENCES_SHOWN: usize = 4;

/// A narrower column has room for a variable or two, which had better be the block's own.
const NARROW: usize = 30;

pub struct Columns<'a> {
    pub comparison: &'a Comparison,
    pub digits: usize,
    pub width: usize,
}

impl Columns<'_> {
    pub fn row(&self, heading: Line, left: Line, better: Option<Better>, right: Line) -> Line {
        let mark = better.map_or(Line::new(" │ ", Tone::Faint), |better| {
            Line::new(format!(" {} ", relation(better)), Tone::Warning)
        });
        heading.then(left.fitted(self.width)).then(mark).then(right.clipped(self.width))
    }

    pub fn label(&self, model: &Model, label: Label) -> Vec<Line> {
        let (sides, program) = (&self.comparison.sides, self.comparison.sides[0].program());
        let (is_selected, mut leading) = (label == model.selection.label, model.leading_variables(program, label));
        if self.width < NARROW && model.filter.names.is_empty() {
            leading = program.mentioned_at([label]);
        }
        let mut rows: Vec<Line> =
            is_selected.then(|| selected_heading(program, label, self.digits)).into_iter().collect();
        let mut number = if is_selected { String::new() } else { program.number(label).to_string() };
        let differs = self
            .comparison
            .differing
            .binary_search_by_key(&program.text_position(label), |&(label, _)| program.text_position(label))
            .is_ok();
        for &side in Side::of(program, label).iter().filter(|&&side| {
            side != Side::Exit || Side::of(program, label).len() == 2 || sides[0].rules().sets().is_some()
        }) {
            let view = model.view_of(&sides[0], label, side, &leading, usize::MAX);
            let differences =
                if differs { self.comparison.visible_differences(label, side, &view) } else { Vec::new() };
            let mut heading = Line::new(format!(" {:>1$}", std::mem::take(&mut number), self.digits), Tone::Label)
                .and(format!(" {:<6}", side.name()), Tone::Faint);
            let mut next_heading = || std::mem::replace(&mut heading, Line::plain(" ".repeat(self.digits + 8)));
            let most = if is_selected { 10 * DIFFERENCES_SHOWN } else { DIFFERENCES_SHOWN };
            for difference in differences.iter().take(most) {
                let [left, right] = self.cells(model, difference, if is_selected { 8 } else { 1 });
                for row in 0..left.len().max(right.len()) {
                    let cell = |lines: &[Line]| lines.get(row).cloned().unwrap_or_default();
                    rows.push(self.row(
                        next_heading(),
                        cell(&left),
                        (row == 0).then_some(difference.better),
                        cell(&right),
                    ));
                }
            }
            if differences.len() > most {
                rows.push(next_heading().and(format!("… {} more", differences.len() - most), Tone::Faint));
            } else if differences.is_empty() {
                let (states, view) =
                    (self.comparison.states(label, side), FactView { limit: self.width / 3 + 1, ..view });
                let [left, right] = [0, 1].map(|index| {
                    model
                        .notation
                        .phrase(&shown_fact(&sides[index], states[index].as_ref(), &view), None)
                        .lines(self.width, 1)
                        .remove(0)
                });
                rows.push(self.row(next_heading(), left.toned(Tone::Faint), None, right.toned(Tone::Faint)));
            }
        }
        rows
    }

    fn cells(&self, model: &Model, difference: &Difference, most_lines: usize) -> [Vec<Line>; 2] {
        [Better::Left, Better::Right].map(|side| {
            let lines = stance_text(difference, side as usize, model.notation, self.width, most_lines);
            lines
                .into_iter()
                .map(|line| line.toned(if difference.better == side { Tone::Good } else { Tone::Plain }))
                .collect()
        })
    }
}
