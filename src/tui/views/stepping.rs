//! Replays the solve, step by step.

use std::sync::{Arc, Mutex, PoisonError};

use super::page::{self, Follows, Materials, PageView, Subject};
use super::timeline::Timeline;
use crate::flow::Label;
use crate::report::iterands;
use crate::report::page::Page;
use crate::report::paths;
use crate::report::steps::Steps;
use crate::settings::Strategy;
use crate::solver::{Replay, Solution, Step};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint};
use crate::tui::dialogs::prompt;
use crate::tui::model::Model;
use crate::tui::panes::arrangement::move_sideways;
use crate::tui::{navigate, settings};

actions! { ACTIONS:
    Views => {
        STEP: ["s"], "step", "Replay the solve, step by step", open;
    }
}

actions! { KEYS:
    Mode("While stepping") => {
        STEP_ON: ["l", "Right", "s"], "step on", "Take the next step",
            |cx| page::seek::<Stepping>(cx, |step| step.saturating_add(1));
        STEP_BACK: ["h", "Left"], "step back", "Go back a step",
            |cx| page::seek::<Stepping>(cx, |step| step.saturating_sub(1));
        NEXT_ROUND: ["]"], "next round", "Go to the end of the round, or ten steps on",
            |cx| cx.tell(|view, _| step_round(view, true));
        PREVIOUS_ROUND: ["["], "previous round", "Go back a round, or ten steps",
            |cx| cx.tell(|view, _| step_round(view, false));
        NEXT_CHANGE: ["n"], "next change", "Go to the next change at the label that you selected",
            |cx| cx.tell(|view, cx| step_to_change(view, cx, true));
        PREVIOUS_CHANGE: ["N"], "previous change", "Go to the previous change there",
            |cx| cx.tell(|view, cx| step_to_change(view, cx, false));
        FIRST_STEP: ["g", "Home"], "first step", "Go to the first step", |cx| page::seek::<Stepping>(cx, |_| 0);
        LAST_STEP: ["G", "End"], "last step", "Go to the last step", |cx| page::seek::<Stepping>(cx, |_| usize::MAX);
        GO_TO_STEP: [":"], "go to step", "Go to a step by its number", ask_position;
        PLAY: ["p"], "play", "Let it play by itself, or pause", page::toggle_playing::<Stepping>;
        TABLE_RIGHT: [">"], "table right", "Scroll the table of rounds right", |cx| move_sideways(cx, 1);
        TABLE_LEFT: ["<"], "table left", "Scroll the table of rounds left", |cx| move_sideways(cx, -1);
    }
}

/// What is recorded of a solve. This bounds the memory that stepping takes.
const STEPS_RECORDED: usize = 50_000;

/// The last solve that was recorded, with the solution that it leads to.
pub type Recording = Arc<Mutex<Option<(Arc<Solution>, Arc<Replay>)>>>;

#[derive(Clone)]
struct Stepping {
    timeline: Timeline,
    recording: Recording,
    /// The label whose changes are gone to.
    pinned_label: Label,
}

fn open(cx: &mut Context) -> Done {
    let pinned_label = cx.model.selection.label;
    page::toggle(cx, Stepping { timeline: Timeline::default(), recording: Recording::default(), pinned_label })
}

impl Subject for Stepping {
    const TITLE: &str = "Solver";
    const FOLLOWS: Follows = Follows::Subject;
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[STEP_BACK, STEP_ON], "step"),
        (&[PREVIOUS_ROUND, NEXT_ROUND], "round"),
        (&[NEXT_CHANGE], "change"),
        (&[PLAY], "play"),
        (&[settings::NEXT_SOLVER], "solver"),
        (&[navigate::BACK], "back"),
    ];

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        Ok(step_page(from, self.timeline.step, &self.recording, control))
    }

    fn command(&self, file: &str, model: &Model) -> String {
        let takes_steps = !matches!(model.settings.solver, Strategy::Denotational | Strategy::Mop | Strategy::Mvp);
        format!("trace {file}{}", if takes_steps { model.units.flag() } else { "" })
    }

    fn timeline(&mut self) -> Option<&mut Timeline> {
        Some(&mut self.timeline)
    }
}

fn step_page(from: &Materials, step: usize, recording: &Recording, control: &Control) -> Page {
    match from.solution.problem.settings.solver {
        Strategy::Denotational => return iterands::page(&from.solution, from.notation),
        Strategy::Mop | Strategy::Mvp => return paths::narrow_page(&from.solution, from.label, from.notation),
        _ => {}
    }
    let lock = || recording.lock().unwrap_or_else(PoisonError::into_inner);
    let known = lock()
        .clone()
        .filter(|(solution, replay)| Arc::ptr_eq(solution, &from.solution) && replay.units() == from.units);
    let replay = known.map_or_else(
        || Arc::new(Replay::record(&from.solution.problem, from.units, STEPS_RECORDED, control)),
        |(_, replay)| replay,
    );
    if !control.is_cancelled() {
        let _earlier = lock().replace((Arc::clone(&from.solution), Arc::clone(&replay)));
    }
    Steps { replay: &replay, notation: from.notation }.at(step)
}

/// Moves to the step that `find` picks, given all steps and the current one's index.
fn seek(view: &mut PageView<Stepping>, nothing: &str, find: impl FnOnce(&[Step], usize) -> Option<usize>) -> Done {
    let recorded = view.subject.recording.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let (_, replay) = recorded.ok_or("this solver takes no steps")?;
    if replay.solution.is_whole_program() {
        return Err("these steps have no rounds, and change no facts at labels".to_owned());
    }
    let at = view.subject.timeline.step.min(replay.steps().len().saturating_sub(1));
    let found = find(replay.steps(), at).ok_or(nothing)?;
    view.seek(|_| found);
    Ok(())
}

/// To the end of this round or the next, or of the one before. Without rounds, ten steps make one.
fn step_round(view: &mut PageView<Stepping>, forward: bool) -> Done {
    seek(view, "there is no round there", |steps, at| {
        let ends = |&index: &usize| {
            steps
                .get(index + 1)
                .is_none_or(|next| if next.round == 0 { index % 10 == 9 } else { next.round != steps[index].round })
        };
        if forward { (at + 1..steps.len()).find(ends) } else { (0..at).rfind(ends) }
    })
}

/// Stepping moves the selection, so the label meant is the one that the user last chose.
fn step_to_change(view: &mut PageView<Stepping>, cx: &mut Context, forward: bool) -> Done {
    if view.page.as_ref().and_then(|page| page.selects) != Some(cx.model.selection.label) {
        view.subject.pinned_label = cx.model.selection.label;
    }
    let (label, program) = (view.subject.pinned_label, cx.model.program()?);
    let (units, label) =
        (cx.model.units, if label.index() < program.blocks.len() { label } else { cx.model.selection.label });
    let (name, labels) = (units.name(&program, label), units.extent(&program, label));
    seek(
        view,
        &format!("{} {name} does not change {}", units.noun(), if forward { "again" } else { "before this" }),
        |steps, at| {
            let changes = |&index: &usize| {
                labels.contains(&steps[index].work.label.index()) && steps[index].new != steps[index].old
            };
            if forward { (at + 1..steps.len()).find(changes) } else { (0..at).rfind(changes) }
        },
    )
}

pub fn ask_position(cx: &mut Context) -> Done {
    prompt::prompt(cx, "Go to step", "", |cx, text| {
        let step: usize = text.trim().parse().map_err(|_| "expected the number of a step".to_owned())?;
        page::seek::<Stepping>(cx, move |_| step.saturating_sub(1))
    })
}
