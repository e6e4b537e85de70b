//! The dominator tree, with frontiers and loops.

use super::page::{self, Materials, Subject};
use crate::flow::Units;
use crate::report::dominators::Tree;
use crate::report::page::Page;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::Export;
use crate::tui::export;
use crate::tui::model::Model;

actions! { ACTIONS:
    Views => {
        DOMINATORS: ["d"], "dominator tree", "Show the dominator tree, with frontiers and natural loops",
            |cx| page::toggle(cx, Dominators);
    }
}

#[derive(Clone)]
struct Dominators;

impl Subject for Dominators {
    const TITLE: &str = "Dominator tree";

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        Ok(Tree::new(&from.workspace.program, from.units == Units::Blocks).page())
    }

    fn graphs(&self, model: &Model) -> Vec<Export> {
        let (Some(program), by_blocks) = (model.program.clone(), model.units == Units::Blocks) else {
            return Vec::new();
        };
        export::as_graph("dominator tree", move |format| {
            Ok(format.dominator_tree(&Tree::new(&program, by_blocks)).unwrap_or_default())
        })
    }
}
