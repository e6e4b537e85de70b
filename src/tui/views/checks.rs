//! What may fail, what is proved, and warnings.

use super::page::{self, Materials, Subject};
use crate::insight::check::check;
use crate::report::{findings, page::Page};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::Context;
use crate::tui::model::Model;
use crate::tui::solving;

actions! { ACTIONS:
    Views => {
        CHECKS: ["!"], "checks", "List what may fail, what is proved, and warnings", |cx| page::toggle(cx, Checks);
    }
}

#[derive(Clone)]
struct Checks;

impl Subject for Checks {
    const TITLE: &str = "Checks";

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        Ok(findings::page(&from.solution, &check(&from.workspace, &from.settings, false, control)?))
    }

    fn command(&self, file: &str, model: &Model) -> String {
        format!("check {file} -a {} --all", model.settings.analysis)
    }

    /// A large program has no marks until the list is asked for.
    fn accompany(&self, cx: &mut Context) {
        solving::find_marks(cx);
    }
}
