//! The program in SSA form, beside the source.

use super::page::{self, Materials, PageView, Subject};
use crate::analysis::named_variables;
use crate::flow::Label;
use crate::insight::ssa::{Form, Ssa};
use crate::report::page::Page;
use crate::report::ssa::Listing;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint, Room};
use crate::tui::navigate;
use crate::tui::panes::arrangement;

actions! { ACTIONS:
    Views => {
        SSA: ["$"], "SSA form", "Show the program in SSA form beside the source",
            |cx| page::toggle(cx, SsaForm { form: Form::Minimal, asked: None });
    }
}

actions! { KEYS:
    Mode("In SSA form") => {
        WHY_PHI: ["y"], "why this phi", "Say what put the selected φ there, or hide that again", |cx| cx.tell(ask);
        PRUNE: ["V"], "prune", "Show the pruned form, or the minimal one again", |cx| cx.tell(toggle_form);
    }
}

/// The φs whose reasons are shown. A label goes by its number, which still means something after an edit.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Asked {
    number: u32,
    /// One of the label's φs, or else all.
    index: Option<usize>,
}

#[derive(Clone)]
struct SsaForm {
    form: Form,
    asked: Option<Asked>,
}

impl Subject for SsaForm {
    const TITLE: &str = "SSA form";
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[navigate::DOWN, navigate::UP], "move"),
        (&[WHY_PHI], "why"),
        (&[PRUNE], "minimal, pruned"),
        (&[navigate::BACK], "back"),
        (&[arrangement::ZOOM], "zoom"),
    ];
    const ROOM: Room = Room::BesideSource;

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        let program = &from.workspace.program;
        let ssa = Ssa::new(program, self.form, &named_variables(program, "--outputs", &from.settings.outputs)?)?;
        let is_asked = |label: Label, index: usize| {
            self.asked.is_some_and(|asked| {
                asked.number == program.number(label) && asked.index.is_none_or(|its| its == index)
            })
        };
        Ok(Listing { program, ssa: &ssa, notation: from.notation }.page(is_asked))
    }
}

/// On a φ's row this asks about that φ, and elsewhere about all that stand before the selected label.
fn ask(view: &mut PageView<SsaForm>, cx: &mut Context) -> Done {
    let (Some(page), label) = (&view.page, cx.model.selection.label) else {
        return Err("the SSA form is not ready yet".to_owned());
    };
    let mut rows: Vec<usize> = (0..page.rows.len()).filter(|&row| page.rows[row].label == Some(label)).collect();
    // The last is the block itself.
    rows.pop();
    let number = cx.model.program()?.number(label);
    if rows.is_empty() {
        return Err(format!("no φ stands before {number}"));
    }
    let asked = Some(Asked { number, index: rows.iter().position(|&row| Some(row) == view.cursor()) });
    view.subject.asked = if view.subject.asked == asked { None } else { asked };
    view.outdate();
    Ok(())
}

fn toggle_form(view: &mut PageView<SsaForm>, _: &mut Context) -> Done {
    let form = if view.subject.form == Form::Minimal { Form::Pruned } else { Form::Minimal };
    view.subject = SsaForm { form, asked: None };
    view.outdate();
    Ok(())
}
