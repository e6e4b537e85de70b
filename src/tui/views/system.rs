//! What stands beside a system of constraints: its least solution, or the solve after some of its steps.

use std::sync::Arc;
use std::time::Instant;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::timeline::Timeline;
use crate::analysis::system::{Solved, System};
use crate::report::export::Format;
use crate::report::page::Page;
use crate::report::system::Report;
use crate::report::text::{Line, Tone};
use crate::settings::{Key, Setting, Strategy};
use crate::solver::Schedule;
use crate::tui::action::actions;
use crate::tui::component::{Action, Component, Context, Done, Export, Gesture, Hint, Notice, View};
use crate::tui::dialogs::gallery;
use crate::tui::model::{Model, Pane};
use crate::tui::panes::arrangement::move_sideways;
use crate::tui::text::editing;
use crate::tui::widgets::list::List;
use crate::tui::worker::Lane;
use crate::tui::{export, navigate, settings};

actions! { KEYS:
    Mode("In a system of constraints") => {
        STEP_ON: ["s", "l", "Right"], "step on", "Start stepping, or take the next step",
            |cx| seek(cx, |at, _| at.map_or(0, |at| at + 1));
        STEP_BACK: ["h", "Left"], "step back", "Go back a step",
            |cx| seek(cx, |at, _| at.map_or(usize::MAX, |at| at.saturating_sub(1)));
        NEXT_ROUND: ["]"], "next round", "Go on by as many steps as a round has",
            |cx| seek(cx, |at, round| (at.unwrap_or(0) / round + 1) * round);
        PREVIOUS_ROUND: ["["], "previous round", "Go back by as many",
            |cx| seek(cx, |at, round| at.unwrap_or(0).saturating_sub(1) / round * round);
        FIRST_STEP: ["g", "Home"], "first step", "Go to the start, where all is ⊥", |cx| seek(cx, |_, _| 0);
        LAST_STEP: ["G", "End"], "last step", "Go to the last step", |cx| seek(cx, |_, _| usize::MAX);
        PLAY: ["p"], "play", "Let it play by itself, or pause", toggle_playing;
        NEXT_SOLVER: ["S"], "next solver", "Switch to the next strategy that needs no program", next_solver;
        TABLE_RIGHT: [">"], "table right", "Scroll the table of rounds right", |cx| scroll_table(cx, 1);
        TABLE_LEFT: ["<"], "table left", "Scroll the table of rounds left", |cx| scroll_table(cx, -1);
    }
}

const HINTS: &[Hint] = &[
    (&[STEP_ON], "step"),
    (&[NEXT_SOLVER], "solver"),
    (&[editing::EDIT], "edit"),
    (&[export::EXPORT], "export"),
    (&[gallery::OPEN], "open"),
];

const STEPPING_HINTS: &[Hint] = &[
    (&[STEP_BACK, STEP_ON], "step"),
    (&[PREVIOUS_ROUND, NEXT_ROUND], "round"),
    (&[PLAY], "play"),
    (&[NEXT_SOLVER], "solver"),
    (&[navigate::BACK], "solution"),
    (&[editing::EDIT], "edit"),
];

#[derive(Default)]
pub struct SystemView {
    /// While stepping: how many steps are taken.
    timeline: Option<Timeline>,
    page: Option<Page>,
    /// The solve and the step of the page, or of the one on its way.
    made_from: Option<(Arc<Solved>, Option<usize>)>,
    /// How far tables are scrolled sideways.
    column: usize,
    list: List,
}

/// Goes to the step that `to` gives, from the current one and the length of a round.
fn seek(cx: &mut Context, to: fn(Option<usize>, usize) -> usize) -> Done {
    let round = cx.model.results.solved.as_ref().ok_or("there is no solve to step through")?.system.unknowns.len();
    cx.update(move |view: &mut SystemView, cx| {
        let last = cx.model.results.solved.as_ref().map_or(0, |solved| solved.iteration.updates.len());
        view.timeline.get_or_insert_default().step = to(view.step(), round).min(last);
    });
    Ok(())
}

fn toggle_playing(cx: &mut Context) -> Done {
    cx.update(|view: &mut SystemView, _| view.timeline.get_or_insert_default().toggle_playing());
    Ok(())
}

fn scroll_table(cx: &mut Context, direction: i32) -> Done {
    cx.model.focus = Pane::Results;
    move_sideways(cx, direction)
}

fn next_solver(cx: &mut Context) -> Done {
    let later = Strategy::ALL.iter().cycle().skip(cx.model.settings.solver as usize + 1);
    let next = later.copied().find(|&strategy| Schedule::of(strategy, 0).is_ok()).unwrap_or_default();
    settings::set(cx, Setting::of(Key::Solver), next.name())
}

impl SystemView {
    fn step(&self) -> Option<usize> {
        self.timeline.as_ref().map(|timeline| timeline.step)
    }
}

impl Component for SystemView {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        match &self.page {
            Some(page) => self.list.settle_page(area, page, None, self.column, cx.model.notation),
            None => self.list.stand_in(area, Line::new("working…", Tone::Faint)),
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, _: &mut Context) -> bool {
        match gesture {
            Gesture::Step(rows) | Gesture::Scroll(rows) => self.list.scroll.by(rows),
            Gesture::Sideways(direction) => self.column = self.column.saturating_add_signed(8 * direction as isize),
            _ => return false,
        }
        true
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let (Some(solved), notation) = (model.results.solved.clone(), model.notation) else { return Vec::new() };
        export::as_text("solution", move |format| {
            let report = Report { solved: &solved, notation };
            Ok(if format == Format::Json { report.document() } else { format.page(&report.page()).unwrap_or_default() })
        })
    }
}

impl View for SystemView {
    fn title(&self, _: &Model) -> Line {
        Line::new(self.page.as_ref().map_or("Solution", |page| &page.title), Tone::Strong)
    }

    fn command_line(&self, model: &Model) -> String {
        let base = System::settings(&model.document.as_ref().map(|its| its.defaults.clone()).unwrap_or_default());
        format!("whilescope solve {}", export::arguments_from(model, &base, &model.settings))
    }

    fn refresh(&mut self, cx: &mut Context) {
        let Some(solved) = cx.model.results.solved.clone() else {
            self.timeline.iter_mut().for_each(Timeline::pause);
            return;
        };
        let (updates, notation) = (&solved.iteration.updates, cx.model.notation);
        if let Some(timeline) = &mut self.timeline {
            timeline.beat();
            if timeline.step >= updates.len() {
                timeline.step = updates.len();
                timeline.pause();
            }
        }
        let step = self.step();
        if self.made_from.as_ref().is_some_and(|made| Arc::ptr_eq(&made.0, &solved) && made.1 == step) {
            return;
        }
        cx.model.results.stepped_unknown = step.and_then(|step| Some(updates[..step].last()?.unknown));
        cx.notify(Notice::TextPlaceMoved);
        self.made_from = Some((Arc::clone(&solved), step));
        cx.workers.start(Lane::View, move |reporter| {
            let report = Report { solved: &solved, notation };
            let mut page = step.map_or_else(|| report.page(), |step| report.page_after(step));
            for (line, note) in page.notes.clone() {
                page.say(format!("line {line}: {note}"), Tone::Warning);
            }
            reporter.report(|cx| cx.update(|view: &mut SystemView, _| view.page = Some(page)));
        });
    }

    fn due(&self) -> Option<Instant> {
        self.timeline.as_ref()?.next_beat()
    }

    fn keys(&self) -> &'static [Action] {
        KEYS
    }

    fn hints(&self) -> &'static [Hint] {
        if self.timeline.is_some() { STEPPING_HINTS } else { HINTS }
    }
}
