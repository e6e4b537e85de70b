//! Stepping through a run. A run is a function of its inputs, so going back replays it from the start.

use super::page::{self, Follows, Materials, Subject};
use super::timeline::Timeline;
use crate::insight::start;
use crate::interpreter::{Inputs, Machine};
use crate::report::page::Page;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint};
use crate::tui::dialogs::prompt;
use crate::tui::model::Model;
use crate::tui::navigate;

actions! { ACTIONS:
    Views => {
        RUN: ["r"], "run", "Step through a run of the program, beside the facts", |cx| page::toggle(cx, Run::default());
    }
}

actions! { KEYS:
    Mode("In a run") => {
        RUN_ON: ["l", "Right"], "run on", "Execute the next block",
            |cx| page::seek::<Run>(cx, |step| step.saturating_add(1));
        RUN_BACK: ["h", "Left"], "run back", "Undo the last block",
            |cx| page::seek::<Run>(cx, |step| step.saturating_sub(1));
        RESTART: ["g", "Home"], "restart", "Go to the start of the run", |cx| page::seek::<Run>(cx, |_| 0);
        FINISH: ["G", "End"], "finish", "Go to the end of the run", |cx| page::seek::<Run>(cx, |_| usize::MAX);
        PLAY: ["p"], "play the run", "Let it run by itself, or pause", page::toggle_playing::<Run>;
        INPUTS: ["i"], "inputs", "Give variables their first values", ask_inputs;
    }
}

#[derive(Clone, Default)]
struct Run {
    timeline: Timeline,
    /// The inputs, as they were typed. They are read anew for each version of the program.
    assignments: String,
}

impl Subject for Run {
    const TITLE: &str = "Run";
    const FOLLOWS: Follows = Follows::Subject;
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[RUN_BACK, RUN_ON], "step"),
        (&[RESTART, FINISH], "ends"),
        (&[PLAY], "play"),
        (&[INPUTS], "inputs"),
        (&[navigate::BACK], "back"),
    ];

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        let program = from.solution.program();
        let mut asked = Inputs::default();
        asked.give(program, &self.assignments)?;
        let inputs = start::inputs(&from.workspace.catalog, &from.workspace.program, &from.settings, asked.given)?;
        let mut machine = Machine::new(program, &inputs);
        while (machine.steps as usize) < self.timeline.step && !control.is_cancelled() && machine.step() {}
        let last = machine.ending.as_ref().map(|_| machine.steps as usize);
        Ok(Page { last, ..crate::report::run::page(&machine, &from.solution, from.notation) })
    }

    fn command(&self, file: &str, _: &Model) -> String {
        format!("run {file}")
    }

    fn timeline(&mut self) -> Option<&mut Timeline> {
        Some(&mut self.timeline)
    }
}

fn ask_inputs(cx: &mut Context) -> Done {
    prompt::prompt(cx, "Inputs, such as x=5 y=-1; the others start at 0", "", |cx, text| {
        let unknown = Inputs::default().give(&*cx.model.program()?, text)?;
        if let Some(complaint) = unknown.into_iter().next() {
            return Err(complaint.into());
        }
        page::show(cx, Run { assignments: text.to_owned(), ..Run::default() })
    })
}
