//! The `describe` command.

use super::arguments::Arguments;
use super::console::Console;
use super::{Exit, Outcome};
use crate::insight::description::{Description, chosen_values};
use crate::report::description::Portrait;
use crate::report::notation::Notation;
use crate::settings::Settings;

pub(super) fn describe(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let settings = arguments.overrides()?.over(&Settings::default());
    let entry = arguments.catalog.entry(&settings.analysis)?;
    let texts: Vec<String> = arguments.texts("value").map(str::to_owned).collect();
    let chosen = &chosen_values(entry, &settings, &texts).map_err(|reason| format!("--value: {reason}"))?;
    let description = &Description::new(entry, &settings);
    if arguments.format() == "json" {
        let portrait = Portrait { description, chosen, notation: Notation { ascii: true }, is_drawn: true };
        console.verbatim(&format!("{}\n", portrait.document()))?;
    } else {
        let (notation, is_drawn) = (arguments.notation(), arguments.format() == "text");
        console.page(arguments, &Portrait { description, chosen, notation, is_drawn }.page())?;
    }
    Ok(Exit::Done)
}
