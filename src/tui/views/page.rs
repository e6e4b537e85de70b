//! A view of a report. Its page is made in the background, and made again when what it depends on changes.

use std::sync::Arc;
use std::time::Instant;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::timeline::Timeline;
use crate::flow::{Label, Units};
use crate::report::notation::Notation;
use crate::report::notes;
use crate::report::page::Page;
use crate::report::text::{Line, Tone};
use crate::settings::Settings;
use crate::solver::{InstanceId, Solution};
use crate::support::Control;
use crate::tui::component::{Action, Command, Component, Context, Done, Export, Gesture, Hint, Notice, Room, View};
use crate::tui::model::Model;
use crate::tui::panes::arrangement;
use crate::tui::widgets::list::List;
use crate::tui::worker::Lane;
use crate::tui::{export, navigate};
use crate::workspace::Workspace;

const HINTS: &[Hint] = &[
    (&[navigate::DOWN, navigate::UP], "move"),
    (&[navigate::INTO_CALLEE], "go there"),
    (&[navigate::BACK], "back"),
    (&[arrangement::ZOOM], "zoom"),
    (&[arrangement::NEXT_PANE], "pane"),
    (&[arrangement::LEFT, arrangement::RIGHT], "sideways"),
];

/// What a page is made from.
pub struct Materials {
    pub workspace: Workspace,
    pub solution: Arc<Solution>,
    pub settings: Settings,
    pub units: Units,
    pub label: Label,
    pub context: Option<InstanceId>,

    pub notation: Notation,
}

/// What a page depends on, besides the solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Follows {
    /// Its rows lead the selection.
    Nothing,
    Selection,
    /// The subject's own state: a point on a timeline, say, or a choice of switches.
    Subject,
}

/// What a page is about, with the state that its keys change. A copy goes to the thread that makes the page.
pub trait Subject: Clone + Send + 'static {
    /// Shown until the page has brought its own.
    const TITLE: &str;
    const FOLLOWS: Follows = Follows::Nothing;
    const KEYS: &[Action] = &[];
    const HINTS: &[Hint] = HINTS;
    const ROOM: Room = Room::Usual;
    const HIDES_FACTS: bool = false;
    /// Most pages that follow the selection leave the keys to move it.
    const TAKES_FOCUS: bool = !matches!(Self::FOLLOWS, Follows::Selection);

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String>;

    /// A page that is quick to make, and is shown until the real one is there.
    fn draft(&self, _from: &Materials, _control: &Control) -> Option<Page> {
        None
    }

    /// What follows `whilescope` in the command that prints the page. `file` is the file with its settings.
    fn command(&self, file: &str, _model: &Model) -> String {
        file.to_owned()
    }

    /// What it can export besides its page.
    fn graphs(&self, _model: &Model) -> Vec<Export> {
        Vec::new()
    }

    /// Starts other work that goes with the page, each time that is made.
    fn accompany(&self, _cx: &mut Context) {}

    fn timeline(&mut self) -> Option<&mut Timeline> {
        None
    }
}

pub struct PageView<S> {
    pub subject: S,
    pub page: Option<Arc<Page>>,
    /// `None` when the page must be made again.
    made_from: Option<Arc<Materials>>,
    /// When the timeline takes its next step by itself.
    due: Option<Instant>,
    /// The row that the user has moved to.
    cursor: Option<usize>,
    /// How far tables are scrolled sideways.
    column: usize,
    list: List,
}

pub fn show(cx: &mut Context, subject: impl Subject) -> Done {
    cx.model.program()?;
    cx.send(Command::Show(PageView::of(subject)))
}

/// Shows a page, or closes it if it is the one that is shown.
pub fn toggle(cx: &mut Context, subject: impl Subject) -> Done {
    cx.model.program()?;
    cx.send(Command::Toggle(PageView::of(subject)))
}

/// Moves along the timeline of the page about `S`.
pub fn seek<S: Subject>(cx: &mut Context, to: impl FnOnce(usize) -> usize + 'static) -> Done {
    cx.update(|view: &mut PageView<S>, _| view.seek(to));
    Ok(())
}

pub fn toggle_playing<S: Subject>(cx: &mut Context) -> Done {
    cx.update(|view: &mut PageView<S>, _| {
        if let Some(timeline) = view.subject.timeline() {
            timeline.toggle_playing();
        }
    });
    Ok(())
}

impl<S: Subject> PageView<S> {
    fn of(subject: S) -> Box<Self> {
        Box::new(PageView {
            subject,
            page: None,
            made_from: None,
            due: None,
            cursor: None,
            column: 0,
            list: List::default(),
        })
    }

    /// The row that the user has moved to.
    pub fn cursor(&self) -> Option<usize> {
        self.cursor
    }

    /// Has the page made again, because the subject has changed.
    pub fn outdate(&mut self) {
        self.made_from = None;
    }

    pub fn seek(&mut self, to: impl FnOnce(usize) -> usize) {
        let last = self.page.as_ref().and_then(|page| page.last).unwrap_or(usize::MAX);
        let Some(timeline) = self.subject.timeline() else { return };
        let step = to(timeline.step).min(last);
        if step != timeline.step {
            timeline.step = step;
            self.outdate();
        }
    }

    /// Whether the page, or the one on its way, is made from what is current.
    pub fn is_current(&self, model: &Model) -> bool {
        let (Some(made), Some(solution)) = (&self.made_from, &model.results.solution) else { return false };
        let is_same_place = made.label == model.selection.label && made.context == model.selection.context;
        Arc::ptr_eq(&made.solution, solution)
            && made.settings == model.settings
            && made.units == model.units
            && (is_same_place || S::FOLLOWS != Follows::Selection)
    }

    fn take_page(&mut self, page: Page, cx: &mut Context) {
        if let Some(label) = page.selects {
            cx.select(label);
        }
        self.cursor = self.cursor_in(&page).filter(|_| S::FOLLOWS == Follows::Nothing);
        if let (Some(timeline), Some(last)) = (self.subject.timeline(), page.last)
            && timeline.step >= last
        {
            timeline.pause();
        }
        if page.shows_end {
            self.list.scroll.by(isize::MAX);
        }
        cx.model.lit_path.clone_from(&page.path);

        cx.workers.discard(self.page.replace(Arc::new(page)));
        // Only now may the end of the timeline be known.
        self.seek(|step| step);
    }

    /// Where the cursor belongs in a new page: on the same one of its label's rows, however far those have moved.
    fn cursor_in(&self, page: &Page) -> Option<usize> {
        let (cursor, label) = (self.cursor?, self.label_of(self.cursor?)?);
        let earlier = (0..cursor).filter(|&row| self.label_of(row) == Some(label)).count();
        (0..page.rows.len()).filter(|&row| page.rows[row].label == Some(label)).nth(earlier)
    }

    fn label_of(&self, row: usize) -> Option<Label> {
        self.page.as_ref()?.rows.get(row)?.label
    }

    fn selected_row(&self, model: &Model) -> Option<usize> {
        if self.cursor.is_some() || S::FOLLOWS != Follows::Nothing {
            return self.cursor;
        }
        let (rows, label) = (&self.page.as_ref()?.rows, model.selection.label);
        let row_of = |label: Label| rows.iter().position(|row| row.label == Some(label));
        row_of(label).or_else(|| row_of(model.units.leader(model.program.as_ref()?, label)))
    }

    fn select_row(&mut self, row: usize, cx: &mut Context) {
        if let Some(label) = self.label_of(row) {
            cx.select(label);
            self.cursor = Some(row);
        }
    }

    /// Moves through the rows that are about labels; past the last of them, scrolls.
    fn step(&mut self, steps: isize, cx: &mut Context) {
        let Some(page) = &self.page else { return };
        let (from, has_label) = (self.selected_row(&cx.model), |row: &usize| page.rows[*row].label.is_some());
        let row = if S::FOLLOWS != Follows::Nothing {
            None
        } else if steps < 0 {
            (0..from.unwrap_or(0)).rev().filter(has_label).take(steps.unsigned_abs()).last()
        } else {
            (from.map_or(0, |from| from + 1)..page.rows.len()).filter(has_label).take(steps.unsigned_abs()).last()
        };
        match row {
            Some(row) => self.select_row(row, cx),
            None => self.list.scroll.by(steps),
        }
    }
}

impl<S: Subject> Component for PageView<S> {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        let selected = self.selected_row(&cx.model);
        match &self.page {
            Some(page) => self.list.settle_page(area, page, selected, self.column, cx.model.notation),
            None => self.list.stand_in(area, Line::new("working…", Tone::Faint)),
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Step(steps) => self.step(steps, cx),
            Gesture::Scroll(rows) => self.list.scroll.by(rows),
            Gesture::Sideways(direction) => self.column = self.column.saturating_add_signed(8 * direction as isize),
            Gesture::Click(position) => {
                if let Some(row) = self.list.item_at(position) {
                    self.select_row(row, cx);
                }
            }
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, cx: &mut Context) {
        match notice {
            Notice::UnitsChosen => self.cursor = None,
            Notice::ProgramReplaced => {
                cx.workers.discard((self.page.take(), self.made_from.take()));
                self.cursor = None;
            }
            Notice::Selected | Notice::ContextChosen if !self.page.as_ref().is_some_and(|page| page.shows_end) => {
                self.cursor = self.cursor.filter(|&row| self.label_of(row) == Some(cx.model.selection.label));
                self.list.scroll.follow();
            }
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let (Some(page), Some(solution)) = (self.page.clone(), model.results.solution.clone()) else {
            return Vec::new();
        };
        let mut exports = export::as_text(&page.title.to_lowercase(), move |format| {
            let page = Page::clone(&page).with_notes(solution.program(), notes::of_solutions([&*solution]));
            Ok(format.page(&page).unwrap_or_default())
        });
        exports.extend(self.subject.graphs(model));
        exports
    }
}

impl<S: Subject> View for PageView<S> {
    fn title(&self, _: &Model) -> Line {
        Line::new(self.page.as_ref().map_or(S::TITLE, |page| &page.title), Tone::Strong)
    }

    fn command_line(&self, model: &Model) -> String {
        let file = export::arguments(model, &model.settings);
        match self.page.as_ref().and_then(|page| page.command.as_ref()) {
            Some(command) => format!("whilescope {}", command.replacen("FILE", &file, 1)),
            None => format!("whilescope {}", self.subject.command(&file, model)),
        }
    }

    fn refresh(&mut self, cx: &mut Context) {
        // A timeline that plays waits for each page.
        if cx.workers.running(Lane::View).is_none() && self.subject.timeline().is_some_and(Timeline::beat) {
            self.outdate();
        }
        self.due = self.subject.timeline().and_then(|timeline| timeline.next_beat());
        let model = &cx.model;
        let (Some(workspace), Some(solution)) = (&model.results.workspace, &model.results.solution) else { return };
        if model.results.is_outdated() || self.is_current(model) {
            return;
        }
        let materials = Arc::new(Materials {
            workspace: workspace.clone(),
            solution: Arc::clone(solution),
            settings: model.settings.clone(),
            units: model.units,
            label: model.selection.label,
            context: model.selection.context,
            notation: model.notation,
        });
        cx.workers.discard(self.made_from.replace(Arc::clone(&materials)));
        let subject = self.subject.clone();
        cx.workers.start(Lane::View, move |reporter| {
            if let Some(draft) = subject.draft(&materials, reporter.control()) {
                reporter.report(|cx| cx.update(|view: &mut Self, cx| view.take_page(draft, cx)));
            }
            let page = subject.page(&materials, reporter.control()).unwrap_or_else(|reason| {
                let mut page = Page::titled(S::TITLE);
                page.say(reason, Tone::Warning);
                page
            });
            reporter.report(|cx| cx.update(|view: &mut Self, cx| view.take_page(page, cx)));
        });
        self.subject.accompany(cx);
    }

    fn due(&self) -> Option<Instant> {
        self.due
    }

    fn keys(&self) -> &'static [Action] {
        S::KEYS
    }

    fn hints(&self) -> &'static [Hint] {
        S::HINTS
    }

    fn room(&self) -> Room {
        S::ROOM
    }

    fn hides_facts(&self) -> bool {
        S::HIDES_FACTS
    }

    fn takes_focus(&self) -> bool {
        S::TAKES_FOCUS
    }

    fn place(&self, model: &Model) -> Option<Label> {
        if let Some(row) = self.selected_row(model) {
            return self.label_of(row);
        }
        match S::FOLLOWS {
            Follows::Nothing => self.page.as_ref()?.rows.iter().find_map(|row| row.label),
            // The whole page is about the selection. From a call, Enter goes on into the callee.
            _ if model.program.as_ref()?.call_at(model.selection.label).is_some() => None,
            _ => Some(model.selection.label),
        }
    }
}
