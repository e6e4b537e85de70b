//! The paths to the selected label, valid and invalid.

use super::page::{self, Follows, Materials, Subject};
use crate::report::{page::Page, paths};
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        PATHS: ["P"], "paths", "List the paths to this label, valid and invalid", |cx| page::toggle(cx, Paths);
    }
}

#[derive(Clone)]
struct Paths;

impl Subject for Paths {
    const TITLE: &str = "Paths";
    const FOLLOWS: Follows = Follows::Selection;
    const TAKES_FOCUS: bool = true;

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        Ok(paths::narrow_page(&from.solution, from.label, from.notation))
    }

    fn command(&self, file: &str, model: &Model) -> String {
        format!("trace {file} --solver mvp --at {}", model.selected_number())
    }
}
