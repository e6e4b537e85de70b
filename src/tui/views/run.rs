//! Stepping through a run. A run is a function of its inputs, so going back replays it from the start.

use super::page::{self, Follows, Materials, PageView, Subject};
use super::timeline::Timeline;
use crate::insight::counterexample::Counterexample;
use crate::insight::start;
use crate::interpreter::{Choices, Inputs, Machine};
use crate::report::derivation::Derivation;
use crate::report::evidence;
use crate::report::page::Page;
use crate::report::run::interruption;
use crate::report::text::Tone;
use crate::settings::quoted;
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
        DERIVATION: ["d"], "derivation", "Show the run as a derivation sequence, or its state again", |cx| {
            cx.tell(|view: &mut PageView<Run>, _| {
                view.subject.is_derivation ^= true;
                view.outdate();
                Ok(())
            })
        };
        INPUTS: ["i"], "inputs", "Give variables their first values", ask_inputs;
    }
}

#[derive(Clone, Default)]
struct Run {
    timeline: Timeline,
    /// The inputs, as they were typed. They are read anew for each version of the program.
    assignments: String,
    choices: Option<Choices>,
    is_derivation: bool,
}

const LONGEST_STATEMENT: usize = 120;
const CONFIGURATIONS_SHOWN: u64 = 40;

/// Shows a run from its start: that of a counterexample, or else the one without inputs.
pub fn show(cx: &mut Context, counterexample: Option<&Counterexample>) -> Done {
    let Some(Counterexample { program, inputs, label, .. }) = counterexample else {
        return page::show(cx, Run::default());
    };
    let assignments: Vec<String> =
        evidence::assignments(program, inputs).into_iter().map(|(name, value)| format!("{name}={value}")).collect();
    cx.say(format!("This run fails at label {}, in line {}", program.number(*label), program.line(*label)));
    page::show(cx, Run { assignments: assignments.join(" "), choices: inputs.choices.clone(), ..Run::default() })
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
        (&[DERIVATION], "derivation"),
        (&[navigate::BACK], "back"),
    ];

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        let program = from.solution.program();
        let mut asked = Inputs { choices: self.choices.clone(), ..Inputs::default() };
        asked.give(program, &self.assignments)?;
        let inputs = start::inputs(&from.workspace.catalog, &from.workspace.program, &from.settings, asked)?;
        let mut machine = Machine::new(program, &inputs);
        let goes_on = |machine: &Machine<'_>| (machine.steps as usize) < self.timeline.step && !control.is_cancelled();
        let mut earlier = 0;
        while goes_on(&machine) && machine.step() {
            earlier += 1;
        }
        if let Some(misfit) = machine.progress().and_then(|progress| progress.misfit.clone()) {
            return Err(misfit.into());
        }
        let last = machine.ending.as_ref().map(|_| machine.steps as usize);
        let page = Page { last, ..crate::report::run::page(&machine, &from.solution, from.notation) };
        if !self.is_derivation {
            return Ok(page);
        }
        // Only now is it known which steps are the last ones.
        let (mut again, first) =
            (Machine::new(program, &inputs), (earlier + 1u64).saturating_sub(CONFIGURATIONS_SHOWN));
        let mut derived = Derivation::of(program, &mut again, first..u64::MAX, LONGEST_STATEMENT, goes_on).page();
        interruption(program, &machine).into_iter().for_each(|its| derived.say(its.message, Tone::Bad));
        Ok(Page { title: page.title, selects: page.selects, path: page.path, last, shows_end: true, ..derived })
    }

    fn command(&self, file: &str, _: &Model) -> String {
        let set = (!self.assignments.is_empty()).then(|| format!(" --set {}", quoted(&self.assignments)));
        let choices = self.choices.as_ref().map(|choices| format!(" --choices {choices}"));
        let derivation = if self.is_derivation { " --derivation" } else { "" };
        format!("run {file}{derivation}{}{}", set.unwrap_or_default(), choices.unwrap_or_default())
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
