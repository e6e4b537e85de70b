//! Two solutions side by side, with each difference marked by the side that is more precise.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::results::{by_label, label_digits, selected_heading};
use super::{banner, put, take_rows};
use crate::flow::Label;
use crate::insight::compare::{Better, Comparison, Difference};
use crate::report::comparison::{column_names, relation, stance_text, summary};
use crate::report::results::{partial_warning, shown_fact};
use crate::report::text::{Line, Tone};
use crate::solver::{Side, View as FactView};
use crate::support::counted;
use crate::tui::app::App;

/// The most differences listed for one side of a label; for the selected label, ten times as many.
const DIFFERENCES_SHOWN: usize = 4;
/// A narrower column has room for a variable or two, which had better be the block's own.
const NARROW: usize = 30;

fn names(app: &App) -> [String; 2] {
    app.results.compared.as_ref().map_or_else(Default::default, column_names)
}

pub(super) fn title(app: &App) -> String {
    let [left, right] = names(app);
    format!("Results: {left} against {right}")
}

/// What the last change of settings did.
pub(super) fn change_summary(change: &Comparison) -> Line {
    let [before, _] = column_names(&change.sides.each_ref().map(|side| Some(side.problem.settings.clone())));
    let verdict = match (change.differing.len(), change.count(Better::Right), change.count(Better::Left)) {
        (0, ..) => return Line::new(format!(" nothing changed from {before}"), Tone::Faint),
        (all, gained, _) if gained == all => ", all more precise",
        (all, _, lost) if lost == all => ", all less precise",
        _ => "",
    };
    Line::new(format!("* {} changed from {before}{verdict}", counted(change.differing.len(), "label")), Tone::Warning)
}

pub(super) fn draw(buffer: &mut Buffer, mut area: Rect, app: &mut App) {
    let comparison = match app.results.comparison.clone() {
        Some(Ok(comparison)) => comparison,
        Some(Err(reason)) => return banner(buffer, &mut area, &app.theme, &Line::new(reason, Tone::Warning)),
        None => return put(buffer, area, &app.theme, [&Line::new("comparing…", Tone::Faint)]),
    };
    let (program, names) = (comparison.sides[0].program(), names(app));
    for (side, name) in comparison.sides.iter().zip(&names) {
        partial_warning(side).into_iter().for_each(|warning| {
            banner(buffer, &mut area, &app.theme, &Line::new(format!("! {name} is {warning}"), Tone::Bad))
        });
    }
    banner(buffer, &mut area, &app.theme, &Line::new(summary(&comparison, &names), Tone::Accent));
    let digits = label_digits(program);
    let columns =
        Columns { comparison: &comparison, digits, width: usize::from(area.width).saturating_sub(digits + 11) / 2 };
    let [left, right] = names.map(|name| Line::new(name, Tone::Strong));
    put(
        buffer,
        take_rows(&mut area, 1),
        &app.theme,
        [&columns.row(Line::plain(" ".repeat(digits + 8)), left, None, right)],
    );
    by_label(buffer, area, app, program, |app, label| label.map_or_else(Vec::new, |label| columns.label(app, label)));
}

struct Columns<'a> {
    comparison: &'a Comparison,
    digits: usize,
    width: usize,
}

impl Columns<'_> {
    fn row(&self, heading: Line, left: Line, better: Option<Better>, right: Line) -> Line {
        let mark = better.map_or(Line::new(" │ ", Tone::Faint), |better| {
            Line::new(format!(" {} ", relation(better)), Tone::Warning)
        });
        heading.then(left.fitted(self.width)).then(mark).then(right.clipped(self.width))
    }

    fn label(&self, app: &App, label: Label) -> Vec<Line> {
        let (sides, program) = (&self.comparison.sides, self.comparison.sides[0].program());
        let (is_selected, mut leading) = (label == app.selection.label, app.leading_variables(program, label));
        if self.width < NARROW && app.filter.0.is_empty() {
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
            let view = app.view_of(&sides[0], label, side, &leading, usize::MAX);
            let differences =
                if differs { self.comparison.visible_differences(label, side, &view) } else { Vec::new() };
            let mut heading = Line::new(format!(" {:>1$}", std::mem::take(&mut number), self.digits), Tone::Label)
                .and(format!(" {:<6}", side.name()), Tone::Faint);
            let mut next_heading = || std::mem::replace(&mut heading, Line::plain(" ".repeat(self.digits + 8)));
            let most = if is_selected { 10 * DIFFERENCES_SHOWN } else { DIFFERENCES_SHOWN };
            for difference in differences.iter().take(most) {
                let [left, right] = self.cells(app, difference, if is_selected { 8 } else { 1 });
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
                    app.notation
                        .phrase(&shown_fact(&sides[index], states[index].as_ref(), &view), None)
                        .lines(self.width, 1)
                        .remove(0)
                });
                rows.push(self.row(next_heading(), left.toned(Tone::Faint), None, right.toned(Tone::Faint)));
            }
        }
        rows
    }

    fn cells(&self, app: &App, difference: &Difference, most_lines: usize) -> [Vec<Line>; 2] {
        [Better::Left, Better::Right].map(|side| {
            let lines = stance_text(difference, side as usize, app.notation, self.width, most_lines);
            lines
                .into_iter()
                .map(|line| line.toned(if difference.better == side { Tone::Good } else { Tone::Plain }))
                .collect()
        })
    }
}
