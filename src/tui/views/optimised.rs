//! The optimised program, beside the source.

use super::page::{self, Follows, Materials, PageView, Subject};
use crate::insight::optimize::{Pass, optimize};
use crate::report::{findings, page::Page};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint, Room, callback};
use crate::tui::model::Origin;
use crate::tui::text::{reading, saving};
use crate::tui::worker::Lane;
use crate::tui::{export, navigate};

actions! { ACTIONS:
    Views => {
        OPTIMISE: ["D"], "optimise", "Show the optimised program beside the source",
            |cx| page::toggle(cx, Optimised::default());
    }
}

actions! { KEYS:
    Mode("While optimising") => {
        FOLD: ["1"], "pass fold", "Turn constant folding on or off", |cx| toggle_pass(cx, Pass::Fold);
        BRANCHES: ["2"], "pass branches", "Turn the removal of known tests on or off",
            |cx| toggle_pass(cx, Pass::Branches);
        CSE: ["3"], "pass cse", "Turn the sharing of available expressions on or off", |cx| toggle_pass(cx, Pass::Cse);
        HOIST: ["4"], "pass hoist", "Turn the hoisting of very busy expressions on or off",
            |cx| toggle_pass(cx, Pass::Hoist);
        DEAD: ["5"], "pass dead", "Turn the removal of dead assignments on or off", |cx| toggle_pass(cx, Pass::Dead);
        COPIES: ["6"], "pass copies", "Turn the propagation of copies on or off", |cx| toggle_pass(cx, Pass::Copies);
        MOTION: ["7"], "pass motion", "Turn lazy code motion on or off", |cx| toggle_pass(cx, Pass::Motion);
        OPEN_RESULT: ["Enter"], "open result", "Explore the optimised program", |cx| cx.tell(open_result);
        SAVE_RESULT: ["V"], "save result", "Save the optimised program as a new file", |cx| cx.tell(save_result);
    }
}

#[derive(Clone, Default)]
struct Optimised {
    /// The passes that are not as they are by default.
    switched: Vec<Pass>,
}

impl Subject for Optimised {
    const TITLE: &str = "Optimised";
    const FOLLOWS: Follows = Follows::Subject;
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[FOLD, BRANCHES, CSE, HOIST, DEAD, COPIES, MOTION], "passes"),
        (&[OPEN_RESULT], "open"),
        (&[SAVE_RESULT], "save"),
        (&[navigate::BACK], "back"),
    ];
    const ROOM: Room = Room::BesideSource;

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        let is_on = |pass: &Pass| Pass::DEFAULT.contains(pass) != self.switched.contains(pass);
        let passes: Vec<Pass> = Pass::ALL.iter().copied().filter(is_on).collect();
        let optimised = optimize(&from.workspace, &from.settings, &passes, control)?;
        Ok(findings::optimisation(&from.workspace.program, &optimised, &passes))
    }
}

fn toggle_pass(cx: &mut Context, pass: Pass) -> Done {
    cx.update(move |view: &mut PageView<Optimised>, _| {
        let switched = &mut view.subject.switched;
        if switched.contains(&pass) {
            switched.retain(|&other| other != pass)
        } else {
            switched.push(pass)
        }
        view.outdate();
    });
    Ok(())
}

/// The optimised text, and a name for it.
fn result(view: &PageView<Optimised>, cx: &Context) -> Result<(String, String), String> {
    let is_ready = view.is_current(&cx.model) && cx.workers.running(Lane::View).is_none();
    match view.page.as_ref().and_then(|page| page.program.clone()) {
        Some(text) if is_ready => Ok((text, format!("{}-optimised.while", cx.model.stem()))),
        _ => Err("there is no optimised program yet".to_owned()),
    }
}

fn open_result(view: &mut PageView<Optimised>, cx: &mut Context) -> Done {
    let (text, name) = result(view, cx)?;
    let open = callback(move |cx| {
        reading::open_text(cx, Origin::Made(name.clone()), &text, Default::default());
        Ok(())
    });
    saving::after_saving(cx, "open the result", open)
}

fn save_result(view: &mut PageView<Optimised>, cx: &mut Context) -> Done {
    let (text, name) = result(view, cx)?;
    export::write_out(cx, &name, text)
}
