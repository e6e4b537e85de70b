//! Reports that take the place of the facts in the results pane. They are made in the background,
//! and made again when what they depend on changes.

use std::sync::Arc;

use super::app::{App, Done, Pane, View};
use super::solving::Solver;
use super::worker::Lane;
use crate::flow::Label;
use crate::report::notation::Notation;
use crate::report::text::{Page, Tone};
use crate::settings::Settings;
use crate::solver::{Control, InstanceId, Solution};

/// What a page is made from.
pub(super) struct Materials {
    pub solver: Solver,
    pub solution: Arc<Solution>,
    pub settings: Settings,
    pub label: Label,
    pub context: Option<InstanceId>,
    pub notation: Notation,
}

type Make = dyn Fn(&Materials, &Control) -> Result<Page, String> + Send + Sync;

pub(super) struct PageView {
    pub name: &'static str,
    make: Arc<Make>,
    /// Whether it is about the selected label, and so follows the selection.
    pub follows_selection: bool,
    made_for: Option<(Arc<Solution>, Option<(Label, Option<InstanceId>)>)>,
    pub page: Option<Arc<Page>>,
    /// The row that the user has moved to.
    pub cursor: Option<usize>,
    /// How far tables are scrolled sideways.
    pub column: usize,
}

impl App {
    /// Shows a page, or closes it if it is the one that is shown.
    pub fn toggle_page(
        &mut self,
        name: &'static str,
        follows_selection: bool,
        make: impl Fn(&Materials, &Control) -> Result<Page, String> + Send + Sync + 'static,
    ) -> Done {
        self.program()?;
        if matches!(&self.view, View::Page(shown) if shown.name == name) {
            self.show(View::Facts);
            return Ok(());
        }
        self.show(View::Page(PageView {
            name,
            make: Arc::new(make),
            follows_selection,
            made_for: None,
            page: None,
            cursor: None,
            column: 0,
        }));
        if !follows_selection {
            self.focus = Pane::Results;
        }
        Ok(())
    }

    pub fn page(&self) -> Option<&Arc<Page>> {
        if let View::Page(view) = &self.view { view.page.as_ref() } else { None }
    }

    pub fn keep_page_current(&mut self) {
        let (View::Page(view), Some(solver), Some(solution)) =
            (&mut self.view, &self.results.solver, &self.results.solution)
        else {
            return;
        };
        let (label, context) = (self.selection.label, self.selection.context);
        let place = view.follows_selection.then_some((label, context));
        if self.results.is_outdated
            || view.made_for.as_ref().is_some_and(|made| Arc::ptr_eq(&made.0, solution) && made.1 == place)
        {
            return;
        }
        self.workers.discard(view.made_for.replace((Arc::clone(solution), place)));
        let materials = Materials {
            solver: solver.clone(),
            solution: Arc::clone(solution),
            settings: self.settings.clone(),
            label,
            context,
            notation: self.notation,
        };
        let (make, name) = (Arc::clone(&view.make), view.name);
        self.workers.start(Lane::View, move |reporter| {
            let page = make(&materials, &reporter.control).unwrap_or_else(|reason| {
                let mut page = Page::titled(name);
                page.say(reason, Tone::Warning);
                page
            });
            reporter.report(|app| {
                if let View::Page(view) = &mut app.view {
                    view.cursor = view.cursor.filter(|&row| row < page.rows.len() && !view.follows_selection);
                    app.workers.discard(view.page.replace(Arc::new(page)));
                }
            });
        });
    }

    /// Moves through the rows of a page that are about labels; past the last of them, scrolls.
    pub fn move_in_page(&mut self, steps: isize) -> Done {
        let Some(page) = self.page().cloned() else { return Ok(()) };
        let View::Page(PageView { cursor, follows_selection: false, .. }) = self.view else {
            return self.scroll(steps);
        };
        let from = cursor.or_else(|| page.rows.iter().position(|row| row.label == Some(self.selection.label)));
        let has_label = |row: &usize| page.rows[*row].label.is_some();
        let row = match from {
            Some(from) if steps < 0 => (0..from).rev().filter(has_label).take(steps.unsigned_abs()).last(),
            _ => {
                (from.map_or(0, |from| from + 1)..page.rows.len()).filter(has_label).take(steps.max(0) as usize).last()
            }
        };
        match row {
            Some(row) => self.select_row(row),
            None => self.results_scroll.by(steps),
        }
        Ok(())
    }

    pub fn select_row(&mut self, row: usize) {
        if let Some(label) = self.page().and_then(|page| page.rows.get(row)?.label) {
            self.select(label);
            if let View::Page(view) = &mut self.view {
                view.cursor = Some(row);
            }
        }
    }

    pub fn show_calls(&mut self) -> Done {
        self.toggle_page("Call graph", false, |from, _| {
            Ok(crate::report::calls::page(from.solution.program(), Some(&from.solution), from.notation))
        })
    }
}
