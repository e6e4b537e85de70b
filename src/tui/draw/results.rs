//! The results pane: its frame and banners, and the view that fills it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{banner, boxed, compare, dim, facts, put};
use crate::flow::{Label, Program, Var};
use crate::report::page::Page;
use crate::report::results::partial_warning;
use crate::report::text::{Line, Tone};
use crate::solver::{Side, Solution, View as FactView};
use crate::support::{abridged, counted};
use crate::tui::app::{App, Pane, Target, View};
use crate::tui::worker::Lane;

/// ` in [9,4]`, while one context is chosen.
pub(super) fn context_title(app: &App) -> Line {
    let chosen = app.results.solution.as_ref().zip(app.selection.context);
    chosen.map_or_else(Line::default, |(solution, context)| {
        Line::new(format!(" in {}", abridged(&app.notation.context(solution, context), 40)), Tone::Accent)
    })
}

pub(super) fn draw(buffer: &mut Buffer, area: Rect, app: &mut App) {
    let title = match &app.view {
        View::Facts => Line::new("Results", Tone::Strong).then(context_title(app)),
        View::Compare(_) => Line::new(compare::title(app), Tone::Strong),
        View::Page(view) => Line::new(view.page.as_ref().map_or(view.name, |page| &page.title), Tone::Strong),
    };
    let title = title.and(
        if app.filter.0.is_empty() { String::new() } else { format!(" of {}", app.filter.0.join(", ")) },
        Tone::Accent,
    );
    let mut inner = boxed(
        buffer,
        area,
        &app.theme,
        title.and(if app.is_broken() && app.program.is_some() { " (stale)" } else { "" }, Tone::Warning),
        app.focus == Pane::Results,
    );
    if let Some((document, errors)) =
        app.document.as_ref().and_then(|document| Some((document, document.program.as_ref().err()?)))
    {
        for error in errors.iter().take(if app.program.is_some() { 1 } else { usize::MAX }) {
            banner(
                buffer,
                &mut inner,
                &app.theme,
                &Line::new(
                    format!("✗ line {}: {}", document.source.line_of(error.span.start) + 1, error.message),
                    Tone::Bad,
                ),
            );
        }
    }
    if let Some(error) = &app.results.error {
        banner(buffer, &mut inner, &app.theme, &Line::new(format!("✗ {error}"), Tone::Bad));
    }
    if let Some(control) = app.workers.running(Lane::Solve).filter(|_| app.results.is_outdated) {
        banner(
            buffer,
            &mut inner,
            &app.theme,
            &Line::new(format!("solving… {}", counted(control.steps() as usize, "step")), Tone::Warning),
        );
    }
    let Some(solution) = app.results.solution.clone() else { return };
    if let Some(warning) =
        partial_warning(&solution).filter(|_| !app.results.is_outdated && !matches!(app.view, View::Compare(_)))
    {
        banner(buffer, &mut inner, &app.theme, &Line::new(format!("! {warning}"), Tone::Bad));
    }
    match &app.view {
        View::Facts => facts::draw(buffer, inner, app, &solution),
        View::Compare(_) => compare::draw(buffer, inner, app),
        View::Page(view) => match view.page.clone() {
            Some(shown) => {
                let by_label = || {
                    shown
                        .rows
                        .iter()
                        .position(|row| row.label == Some(app.selection.label))
                        .filter(|_| view.follows == crate::tui::pages::Follows::Nothing)
                };
                let (selected, column) = (view.cursor.or_else(by_label), view.column);
                page(buffer, inner, app, &shown, selected, column);
            }
            None => put(buffer, inner, &app.theme, [&Line::new("working…", Tone::Faint)]),
        },
    }
    if app.results.is_outdated || app.is_broken() || app.workers.running(Lane::View).is_some() {
        dim(buffer, inner);
    }
}

/// Prose and tables wrap. Drawings, and tables of too many columns, scroll sideways from `column`.
pub(super) fn page(
    buffer: &mut Buffer,
    area: Rect,
    app: &mut App,
    page: &Page,
    selected: Option<usize>,
    column: usize,
) {
    let (width, notation) = (usize::from(area.width).saturating_sub(1), app.notation);
    let rows = app.results_scroll.window(page.rows.len(), selected, area.height.into(), |index| {
        let row = &page.rows[index];
        let indent = row.line.to_string().chars().take_while(|&character| character == ' ').count();
        let lines = if row.is_prose {
            notation.spell_line(&row.line).wrapped(width, indent + 2)
        } else {
            let wrapped = row.table.and_then(|(table, row)| page.tables[table].wrapped(row, width));
            wrapped.unwrap_or_else(|| vec![row.line.slice(column, width + 1)])
        };
        let mark = |first: bool| Line::new(if first && selected == Some(index) { "▶" } else { " " }, Tone::Accent);
        lines.into_iter().enumerate().map(|(part, line)| mark(part == 0).then(line)).collect()
    });
    put(buffer, area, &app.theme, rows.iter().map(|(_, line)| line));
    app.targets.extend(area.rows().zip(&rows).map(|(row, (index, _))| (row, Target::Item(*index))));
}

/// A list with the rows of each label, in the order of the text, kept in view around the selection.
pub(super) fn by_label(
    buffer: &mut Buffer,
    area: Rect,
    app: &mut App,
    program: &Program,
    rows_of: impl Fn(&App, Option<Label>) -> Vec<Line>,
) {
    let (mut scroll, labels) = (app.results_scroll, &program.in_text_order);
    let rows = scroll.window(
        labels.len() + 1,
        Some(program.text_position(app.selection.label)),
        area.height.into(),
        |index| rows_of(app, labels.get(index).copied()),
    );
    app.results_scroll = scroll;
    put(buffer, area, &app.theme, rows.iter().map(|(_, line)| line));
    app.targets.extend(
        area.rows().zip(&rows).filter_map(|(row, (index, _))| Some((row, Target::Label(*labels.get(*index)?)))),
    );
}

/// The heading of the selected label's rows.
pub(super) fn selected_heading(program: &Program, label: Label, digits: usize) -> Line {
    Line::new("▶", Tone::Accent)
        .and(format!("{:>digits$} ", program.number(label)), Tone::Label)
        .and(abridged(&program.block_text(label), 200), Tone::Strong)
}

/// The width of the column of label numbers.
pub(super) fn label_digits(program: &Program) -> usize {
    program
        .number(program.in_text_order[program.blocks.len() - 1])
        .max(program.blocks.len() as u32)
        .to_string()
        .len()
        .max(2)
}

impl App {
    /// The solution, if it is that of the current settings.
    pub fn solution_shown(&self) -> Option<&Solution> {
        self.results.solution.as_deref().filter(|_| !self.results.is_outdated)
    }

    /// The variables that the facts at a label lead with.
    pub fn leading_variables(&self, program: &Program, label: Label) -> Vec<Var> {
        if self.filter.0.is_empty() {
            program.leading_at(&[self.selection.label, label])
        } else {
            self.filter.1.clone()
        }
    }

    pub fn view_of<'a>(
        &self,
        solution: &'a Solution,
        label: Label,
        side: Side,
        leading: &'a [Var],
        limit: usize,
    ) -> FactView<'a> {
        FactView { leading, only_leading: !self.filter.0.is_empty(), limit, ..solution.view(label, side) }
    }

    /// The path to light in the graph.
    pub fn lit_path(&self) -> &[Label] {
        self.page().map_or(&[], |page| &page.path)
    }
}
