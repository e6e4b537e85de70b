//! The `describe` command.

use super::arguments::Arguments;
use super::console::Console;
use super::{Exit, Outcome};
use crate::insight::description::Description;
use crate::insight::grade::numbers;
use crate::report::description::Portrait;
use crate::report::notation::Notation;
use crate::settings::Settings;
use crate::solver::Abstract;
use crate::support::{abridged, listed, pretty};

pub(super) fn describe(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let settings = arguments.overrides()?.over(&Settings::default());
    let description = &Description::new(arguments.catalog.entry(&settings.analysis)?, &settings);
    let chosen = &arguments.texts("value").map(|text| value(description, text)).collect::<Result<Vec<_>, _>>()?;
    if arguments.format() == "json" {
        let portrait = Portrait { description, chosen, notation: Notation { ascii: true }, is_drawn: true };
        console.verbatim(&format!("{}\n", portrait.document()))?;
    } else {
        let (notation, is_drawn) = (arguments.notation(), arguments.format() == "text");
        console.page(arguments, &Portrait { description, chosen, notation, is_drawn }.page())?;
    }
    Ok(Exit::Done)
}

/// A value by its name, or by the integers that it describes.
fn value(description: &Description<'_>, text: &str) -> Result<Abstract, String> {
    let name = &description.entry.name;
    let tables = description.tables.as_ref().ok_or(format!("--value: `{name}` has no tables of values"))?;
    let named = tables.values.iter().find(|value| pretty(value) == pretty(text)).cloned();
    named.or_else(|| tables.describing(&numbers(text)?)).ok_or_else(|| {
        let known: Vec<String> = tables.values.iter().map(|value| format!("`{value}`")).collect();
        format!("--value: `{name}` has no value `{}`; it has {}", abridged(text, 30), listed(&known, "and"))
    })
}
