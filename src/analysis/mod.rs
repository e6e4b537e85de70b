//! The analyses, and the catalog that lists them. None of them knows contexts, strategies or screens.

mod catalog;
mod numeric;
mod sets;

use std::sync::Arc;

pub use catalog::Catalog;
pub(crate) use catalog::Entry;

use crate::flow::{Program, Var};
use crate::solver::Rules;

/// An analysis set up for a program, or why the settings do not fit that program.
pub(crate) type Built = Result<Arc<Rules>, String>;

/// The variables that a setting names, as the program's start sees them.
pub(crate) fn named_variables(program: &Program, flag: &str, names: &Option<Vec<String>>) -> Result<Vec<Var>, String> {
    names
        .iter()
        .flatten()
        .map(|name| program.variable_named(name, program.main).map_err(|error| format!("{flag}: {error}")))
        .collect()
}
