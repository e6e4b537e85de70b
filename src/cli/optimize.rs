//! The `optimize` command.

use serde_json::json;

use super::arguments::Arguments;
use super::console::{Console, tell, with_progress};
use super::{Exit, Outcome};
use crate::insight::optimize::{self, Pass};
use crate::report::{json, notes};
use crate::settings::names;
use crate::support::{Control, printable};
use crate::workspace::Workspace;

pub(super) fn optimize(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let passes = arguments
        .text("passes")
        .map_or(Ok(Pass::ALL.to_vec()), |text| names(text).iter().map(|name| Pass::named(name)).collect())
        .map_err(|error| error.within("--passes"))?;
    let optimised = with_progress(
        || "optimising…".to_owned(),
        || {
            optimize::optimize(
                &Workspace::new(arguments.catalog, &input.program),
                &input.settings,
                &passes,
                &Control::default(),
            )
        },
    )?;
    if arguments.format() == "json" {
        let change = |change: &optimize::Change| {
            Ok(
                json!({ "pass": change.pass.name(), "line": input.program.source.line_of(change.span.start) + 1, "change": change.what, "because": change.because }),
            )
        };
        console.verbatim(&json::document_with_list(
            json!({ "converged": !optimised.is_partial, "program": optimised.text, "notes": notes::json(&input.program, &notes::of_program(&input.program)) }),
            "changes",
            optimised.changes.iter().map(change),
        )?)?;
    } else {
        console.program(&optimised.text)?;
    }
    if let Some(entry) = arguments.text("entry") {
        tell(&format!("note: the result too needs --entry {}", printable(entry)));
    }
    if optimised.is_partial {
        tell("warning: a budget ran out, so a pass was left out (--max-steps sets the budget)");
    }
    Ok(if optimised.is_partial { Exit::OutOfBudget } else { Exit::Done })
}
