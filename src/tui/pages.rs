//! Reports that take the place of the facts in the results pane. They are made in the background,
//! and made again when what they depend on changes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::app::{App, Done, Pane, View};
use super::worker::Lane;
use crate::flow::Label;
use crate::report::notation::Notation;
use crate::report::page::Page;
use crate::report::text::Tone;
use crate::settings::Settings;
use crate::solver::{InstanceId, Solution};
use crate::support::Control;
use crate::workspace::Workspace;

/// The time between two steps of a timeline that plays by itself.
const BEAT: Duration = Duration::from_millis(350);

/// What a page is made from.
pub(super) struct Materials {
    pub workspace: Workspace,
    pub solution: Arc<Solution>,
    pub settings: Settings,
    pub label: Label,
    pub context: Option<InstanceId>,
    pub position: usize,
    pub notation: Notation,
}

/// What a page depends on, besides the solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follows {
    Nothing,
    Selection,
    /// A point on a timeline, or a choice of switches.
    Position,
}

type Make = dyn Fn(&Materials, &Control) -> Result<Page, String> + Send + Sync;

pub(super) struct PageView {
    pub name: &'static str,
    make: Arc<Make>,
    pub follows: Follows,
    pub position: usize,
    /// When the next step is due, while the timeline plays by itself.
    pub next_beat: Option<Instant>,
    made_from: Option<Arc<Materials>>,
    pub page: Option<Arc<Page>>,
    /// The row that the user has moved to.
    pub cursor: Option<usize>,
    /// How far tables are scrolled sideways.
    pub column: usize,
}

impl App {
    pub fn open_page(
        &mut self,
        name: &'static str,
        follows: Follows,
        make: impl Fn(&Materials, &Control) -> Result<Page, String> + Send + Sync + 'static,
    ) -> Done {
        self.program()?;
        self.show(View::Page(PageView {
            name,
            make: Arc::new(make),
            follows,
            position: 0,
            next_beat: None,
            made_from: None,
            page: None,
            cursor: None,
            column: 0,
        }));
        if follows != Follows::Selection {
            self.focus = Pane::Results;
        }
        Ok(())
    }

    /// Shows a page, or closes it if it is the one that is shown.
    pub fn toggle_page(
        &mut self,
        name: &'static str,
        follows: Follows,
        make: impl Fn(&Materials, &Control) -> Result<Page, String> + Send + Sync + 'static,
    ) -> Done {
        if self.page_name() == Some(name) { self.go_back() } else { self.open_page(name, follows, make) }
    }

    pub fn page_name(&self) -> Option<&'static str> {
        if let View::Page(view) = &self.view { Some(view.name) } else { None }
    }

    pub fn page(&self) -> Option<&Arc<Page>> {
        if let View::Page(view) = &self.view { view.page.as_ref() } else { None }
    }

    pub fn keep_page_current(&mut self) {
        let (View::Page(view), Some(workspace), Some(solution)) =
            (&mut self.view, &self.results.workspace, &self.results.solution)
        else {
            return;
        };
        let (label, context) = (self.selection.label, self.selection.context);
        let is_current = |made: &Arc<Materials>| {
            Arc::ptr_eq(&made.solution, solution)
                && made.settings == self.settings
                && made.position == view.position
                && (view.follows != Follows::Selection || (made.label, made.context) == (label, context))
        };
        if self.results.is_outdated || view.made_from.as_ref().is_some_and(is_current) {
            return;
        }
        let materials = Arc::new(Materials {
            workspace: workspace.clone(),
            solution: Arc::clone(solution),
            settings: self.settings.clone(),
            label,
            context,
            position: view.position,
            notation: self.notation,
        });
        self.workers.discard(view.made_from.replace(Arc::clone(&materials)));
        let (make, name) = (Arc::clone(&view.make), view.name);
        self.workers.start(Lane::View, move |reporter| {
            let page = make(&materials, &reporter.control).unwrap_or_else(|reason| {
                let mut page = Page::titled(name);
                page.say(reason, Tone::Warning);
                page
            });
            reporter.report(|app| app.take_page(page));
        });
    }

    fn take_page(&mut self, page: Page) {
        page.selects.into_iter().for_each(|label| self.select(label));
        let View::Page(view) = &mut self.view else { return };
        view.cursor = view.cursor.filter(|&row| row < page.rows.len() && view.follows == Follows::Nothing);
        if let Some(last) = page.last.filter(|&last| view.position >= last) {
            (view.position, view.next_beat) = (last, None);
        }
        self.workers.discard(view.page.replace(Arc::new(page)));
    }

    /// Moves along a timeline.
    pub fn move_position(&mut self, to: impl FnOnce(usize) -> usize) -> Done {
        let last = self.page().and_then(|page| page.last).unwrap_or(usize::MAX);
        if let View::Page(view) = &mut self.view {
            view.position = to(view.position).min(last);
        }
        Ok(())
    }

    pub fn ask_position(&mut self) -> Done {
        self.prompt("Go to step", "", |app, text| {
            let step: usize = text.trim().parse().map_err(|_| "expected the number of a step".to_owned())?;
            app.move_position(|_| step.saturating_sub(1))
        })
    }

    pub fn toggle_playing(&mut self) -> Done {
        if let View::Page(view) = &mut self.view {
            view.next_beat = view.next_beat.xor(Some(Instant::now()));
        }
        Ok(())
    }

    /// Takes the next step of a timeline that plays, if it is due.
    pub fn tick(&mut self) {
        if let View::Page(view) = &mut self.view
            && view.next_beat.is_some_and(|due| due <= Instant::now())
        {
            (view.position, view.next_beat) = (view.position.saturating_add(1), Some(Instant::now() + BEAT));
            self.keep_page_current();
        }
    }

    /// Moves through the rows of a page that are about labels; past the last of them, scrolls.
    pub fn move_in_page(&mut self, steps: isize) -> Done {
        let Some(page) = self.page().cloned() else { return Ok(()) };
        let View::Page(PageView { cursor, follows: Follows::Nothing, .. }) = self.view else {
            return self.scroll(steps);
        };
        let from = cursor.or_else(|| page.rows.iter().position(|row| row.label == Some(self.selection.label)));
        let has_label = |row: &usize| page.rows[*row].label.is_some();
        let row = match from {
            _ if steps < 0 => (0..from.unwrap_or(0)).rev().filter(has_label).take(steps.unsigned_abs()).last(),
            _ => (from.map_or(0, |from| from + 1)..page.rows.len()).filter(has_label).take(steps.unsigned_abs()).last(),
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
        self.toggle_page("Call graph", Follows::Nothing, |from, _| {
            Ok(crate::report::calls::page(from.solution.program(), Some(&from.solution), from.notation))
        })
    }
}
