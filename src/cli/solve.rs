//! `solve`: the least solution of a free-standing system of constraints.

use std::sync::Arc;

use super::arguments::Arguments;
use super::console::{Console, solving, tell, tell_notes};
use super::{Exit, Outcome, Stop};
use crate::analysis::system::System;
use crate::files;
use crate::report::system::Report;
use crate::support::Control;
use crate::syntax::Source;
use crate::workspace::first_line_settings;

pub(super) fn solve(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let path = arguments.paths().next().ok_or("name a FILE of constraints".to_owned())?;
    let source = Arc::new(Source::new(files::name(path), files::load(path)?.0));
    let diagnosed = |error| Stop::Diagnosed(Arc::clone(&source), vec![error]);
    let given = first_line_settings(&source).map_err(diagnosed)?.then(&arguments.overrides()?);
    let (system, control) = (Arc::new(System::read(&source).map_err(diagnosed)?), Control::default());
    let solved = solving(&control, || system.solve(&System::settings(&given), &control))?;
    let report = Report { solved: &solved, notation: arguments.notation() };
    match arguments.format() {
        "json" => console.verbatim(&report.document())?,
        _ => console.page(arguments, &report.page())?,
    }
    tell_notes(&source, &report.notes());
    Ok(report.partial_warning().map_or(Exit::Done, |warning| {
        tell(&format!("warning: {warning} (--max-steps sets the budget)"));
        Exit::OutOfBudget
    }))
}
