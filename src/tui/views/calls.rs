//! Who calls whom.

use super::page::{self, Materials, Subject};
use crate::report::{calls, page::Page};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        CALLS: ["C"], "call graph", "Show who calls whom", |cx| page::toggle(cx, Calls);
    }
}

#[derive(Clone)]
struct Calls;

impl Subject for Calls {
    const TITLE: &str = "Call graph";

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        Ok(calls::page(from.solution.program(), Some(&from.solution), from.notation))
    }

    fn command(&self, file: &str, _: &Model) -> String {
        format!("graph {file} --calls")
    }
}
