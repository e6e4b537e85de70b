//! Many solves side by side: every strategy, and every k.

use super::page::{self, Materials, Subject};
use crate::insight::survey::Sweep;
use crate::report::{page::Page, survey};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        STRATEGIES: ["R"], "strategies", "Set all strategies side by side", |cx| page::toggle(cx, Strategies);
        SWEEP: ["Y"], "sweep", "Try each k, and find the smallest that is enough", |cx| page::toggle(cx, Depths);
    }
}

#[derive(Clone)]
struct Strategies;

impl Subject for Strategies {
    const TITLE: &str = "Strategies";

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        Ok(survey::strategies(&from.workspace, &from.settings, control))
    }

    fn command(&self, file: &str, _: &Model) -> String {
        format!("trace {file} --strategies")
    }
}

#[derive(Clone)]
struct Depths;

impl Subject for Depths {
    const TITLE: &str = "Sweep over k";

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        Ok(survey::sweep(&Sweep::new(&from.workspace, &from.settings, control)?))
    }

    fn command(&self, file: &str, _: &Model) -> String {
        format!("compare {file} --sweep")
    }
}
