//! What may fail, what is proved, and warnings.

use super::page::{self, Materials, PageView, Subject};
use super::run;
use crate::insight::check::{CHOSEN_BY_HAND, Finding, check, investigate};
use crate::report::{findings, page::Page};
use crate::settings::{Key, Setting, Settings};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint};
use crate::tui::model::Model;
use crate::tui::panes::arrangement;
use crate::tui::{navigate, solving};

actions! { ACTIONS:
    Views => {
        CHECKS: ["!"], "checks", "List what may fail, what is proved, and warnings", |cx| page::toggle(cx, Checks);
    }
}

actions! { KEYS:
    Mode("Among the findings") => {
        FAILING_RUN: ["r"], "failing run", "Step through the run that fails at the selected finding", |cx| cx.tell(show_run);
    }
}

/// Until a finding is chosen, the first that has a run is meant. Without one, the key shows a run as it does elsewhere.
fn show_run(view: &mut PageView<Checks>, cx: &mut Context) -> Done {
    let Some(page) = &view.page else { return Err("the findings are not ready yet".to_owned()) };
    let mut runs = page.runs.iter();
    let meant = match view.cursor() {
        Some(cursor) => runs.find(|(row, _)| *row == cursor),
        None => runs.find(|(_, run)| run.label == cx.model.selection.label).or(page.runs.first()),
    };
    if meant.is_none() {
        cx.say("No failing run is known for this, so here is an ordinary one");
    }
    run::show(cx, meant.map(|(_, counterexample)| &**counterexample))
}

#[derive(Clone)]
struct Checks;

impl Subject for Checks {
    const TITLE: &str = "Checks";
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[navigate::DOWN, navigate::UP], "move"),
        (&[navigate::INTO_CALLEE], "go there"),
        (&[FAILING_RUN], "failing run"),
        (&[navigate::BACK], "back"),
        (&[arrangement::ZOOM], "zoom"),
        (&[arrangement::NEXT_PANE], "pane"),
    ];

    fn draft(&self, from: &Materials, control: &Control) -> Option<Page> {
        let found = check(&from.workspace, &from.settings, false, control).ok()?;
        let mut page = findings::page(&from.solution, &found);
        page.title += ": trying harder…";
        found.list.iter().any(Finding::is_open).then_some(page)
    }

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        // As in the command, stronger analyses are tried only if the user has chosen none.
        let is_default =
            |&key: &Key| (Setting::of(key).get)(&from.settings) == (Setting::of(key).get)(&Settings::default());
        let climbs = CHOSEN_BY_HAND.iter().all(is_default);
        let found = investigate(&from.workspace, &from.workspace, &from.settings, climbs, control)?;
        Ok(findings::page(&from.solution, &found))
    }

    fn command(&self, file: &str, _model: &Model) -> String {
        format!("check {file} --all")
    }

    /// A large program has no marks until the list is asked for.
    fn accompany(&self, cx: &mut Context) {
        solving::find_marks(cx);
    }
}
