//! Analyses that a file defines.

mod condition;
mod lattice;
mod meanings;
mod regions;
mod values;

use std::sync::Arc;

pub(crate) use self::lattice::{BOTTOM, lattice_of};
use super::catalog::BuildRules;
use super::sets::written;
use crate::flow::Direction;
use crate::settings::Key;
use crate::syntax::notation::{File, parse};
use crate::syntax::{Checked, Diagnostic, Source};

/// Whether `-a` names a file, and not an entry of the catalog.
pub(crate) fn is_file_name(name: &str) -> bool {
    name.ends_with(".analysis")
}

/// What the catalog needs to know of a file's analysis.
pub(super) struct Defined {
    pub summary: String,
    pub direction: Direction,
    pub settings: Vec<Key>,
    pub build: Arc<BuildRules>,
}

pub(super) fn read(source: &Source) -> Checked<Defined> {
    let file = parse(source)?;
    if let Some(constraint) = file.constraints.first() {
        let error = Diagnostic::new(constraint.unknown.span, "an analysis has rules, and no constraints");
        return Err(error.hint("a rule starts with a pattern, such as `[x := a]`; `solve` takes constraints"));
    }
    let has_values = !(file.values.is_empty() && file.order.is_empty() && file.tables.is_empty());
    let defined = if has_values { values::define(&file)? } else { of_sets(source, &file)? };
    let title = file.name.map(|name| format!("{}: ", name.text)).unwrap_or_default();
    Ok(Defined { summary: title + &defined.summary, ..defined })
}

fn of_sets(source: &Source, file: &File) -> Checked<Defined> {
    let definition = Arc::new(written::define(source, file)?);
    Ok(Defined {
        summary: definition.summary(),
        direction: definition.direction,
        settings: definition.settings(),
        build: Arc::new(move |program, settings| definition.build(program, settings)),
    })
}
