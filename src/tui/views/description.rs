//! The analysis by itself: its laws, its lattice and its tables.

use super::page::{self, Materials, PageView, Subject};
use crate::insight::description::{Description, chosen_values, tables_of};
use crate::report::description::Portrait;
use crate::report::page::Page;
use crate::report::text::Tone;
use crate::settings::quoted;
use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done, Hint, Room};
use crate::tui::dialogs::prompt;
use crate::tui::model::Model;
use crate::tui::panes::arrangement;
use crate::tui::text::designing;
use crate::tui::{export, navigate};

actions! { ACTIONS:
    Views => {
        DESCRIBE: ["M"], "describe", "Show the analysis itself: its laws, lattice and tables",
            |cx| page::toggle(cx, Described::default());
    }
}

actions! { KEYS:
    Mode("In a description") => {
        CHOOSE: ["V"], "choose values", "Choose the values of the tables, such as those of ⊔ and ∇",
            |cx| cx.tell(ask_for_values);
    }
}

#[derive(Clone, Default)]
struct Described {
    /// The rows and columns of the tables, as they were typed.
    values: Vec<String>,
    /// The analysis whose values they are.
    owner: String,
}

impl Described {
    fn values_of(&self, analysis: &str) -> &[String] {
        if self.owner == analysis { &self.values } else { &[] }
    }
}

impl Subject for Described {
    const TITLE: &str = "The analysis";
    const KEYS: &[Action] = KEYS;
    const HINTS: &[Hint] = &[
        (&[navigate::DOWN, navigate::UP], "scroll"),
        (&[CHOOSE], "values"),
        (&[designing::EDIT_ANALYSIS], "edit"),
        (&[navigate::BACK], "back"),
        (&[arrangement::ZOOM], "zoom"),
        (&[arrangement::LEFT, arrangement::RIGHT], "sideways"),
    ];
    const ROOM: Room = Room::BesideSource;

    fn page(&self, from: &Materials, _: &Control) -> Result<Page, String> {
        let entry = from.workspace.catalog.entry(&from.settings.analysis)?;
        // An edit of the analysis may have taken a chosen value away.
        let values = chosen_values(entry, &from.settings, self.values_of(&entry.name));
        let (description, chosen) = (&Description::new(entry, &from.settings), values.as_deref().unwrap_or_default());
        let mut page = Portrait { description, chosen, notation: from.notation, is_drawn: true }.page();
        // ⊔ and ∇ are the last tables.
        page.shows_end = !chosen.is_empty();
        if let Err(reason) = values {
            page.gap();
            page.say(format!("The tables are not of the chosen values: {reason}."), Tone::Warning);
        }
        Ok(page)
    }

    fn command(&self, _file: &str, model: &Model) -> String {
        let name = &model.settings.analysis;
        let values: String = self.values_of(name).iter().map(|value| format!(" --value={}", quoted(value))).collect();
        format!("describe -a {}{values}", quoted(&export::for_command(model, &model.settings).analysis))
    }
}

fn ask_for_values(view: &mut PageView<Described>, cx: &mut Context) -> Done {
    let settings = &cx.model.settings;
    let tables = tables_of(cx.model.catalog.entry(&settings.analysis)?, settings)?;
    let some: Vec<String> = tables.values.iter().take(2).map(|value| cx.model.notation.value(value)).collect();
    let typed = view.subject.values_of(&settings.analysis).join("; ");
    prompt::prompt(cx, &format!("Values for the tables, such as {}", some.join("; ")), &typed, |cx, typed| {
        let values: Vec<String> =
            typed.split(';').map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned).collect();
        let owner = cx.model.settings.analysis.clone();
        chosen_values(cx.model.catalog.entry(&owner)?, &cx.model.settings, &values)?;
        cx.update(|view: &mut PageView<Described>, _| {
            view.subject = Described { values, owner };
            view.outdate();
        });
        Ok(())
    })
}
