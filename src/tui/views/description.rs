//! The analysis by itself: its laws, its lattice and its tables.

use super::page::{self, Materials, Subject};
use crate::insight::description::Description;
use crate::report::description::Portrait;
use crate::report::page::Page;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::Room;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        DESCRIBE: ["M"], "describe", "Show the analysis itself: its laws, lattice and tables", |cx| page::toggle(cx, Described);
    }
}

#[derive(Clone)]
struct Described;

impl Subject for Described {
    const TITLE: &str = "The analysis";
    const ROOM: Room = Room::BesideSource;

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        let description = &Description::new(from.workspace.catalog.entry(&from.settings.analysis)?, &from.settings);
        Ok(Portrait { description, chosen: &[], notation: from.notation, is_drawn: true }.page())
    }

    fn command(&self, _file: &str, model: &Model) -> String {
        let name = &model.settings.analysis;
        format!("describe -a {}", shlex::try_quote(name).unwrap_or(name.into()))
    }
}
