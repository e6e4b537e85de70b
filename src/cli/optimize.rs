//! The `optimize` command.

use std::io::Write;

use serde_json::json;

use super::arguments::Arguments;
use super::console::{Console, tell, with_progress};
use super::{Exit, Outcome};
use crate::error::Mistake;
use crate::insight::optimize::{self, Pass};
use crate::report::{findings, json, notes};
use crate::settings::names;
use crate::support::{Control, printable};
use crate::workspace::Workspace;

/// The passes of a list, in which `all` stands for every one.
fn passes(list: &str) -> Result<Vec<Pass>, Mistake> {
    let mut passes = Vec::new();
    for name in names(list) {
        if name == "all" { passes.extend(Pass::ALL) } else { passes.push(Pass::named(&name)?) }
    }
    Ok(passes)
}

pub(super) fn optimize(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let passes = arguments
        .text("passes")
        .map_or(Ok(Pass::DEFAULT.to_vec()), passes)
        .map_err(|error| error.within("--passes"))?;
    let workspace = Workspace::new(&input.catalog, &input.program);
    let optimised = with_progress(
        || "optimising…".to_owned(),
        || optimize::optimize(&workspace, &input.settings, &passes, &Control::default()),
    )?;
    let mut trust = notes::of_unused(input.catalog.entry(&input.settings.analysis)?.flaw().as_ref());
    trust.extend(notes::of_relying_on(input.catalog.entry(&workspace.of_values(&input.settings).analysis)?));
    trust.extend(notes::of_lost_bounds(&input.program));
    trust.iter().for_each(|note| tell(&format!("note: {}", printable(&note.message))));
    if arguments.format() == "json" {
        let change = |change: &optimize::Change| {
            Ok(
                json!({ "pass": change.pass.name(), "line": input.program.source.line_of(change.span.start) + 1, "change": change.what, "because": change.because }),
            )
        };
        console.verbatim(&json::document_with_list(
            json!({ "converged": !optimised.is_partial, "program": optimised.text, "outputs": optimised.outputs.names(&input.program), "notes": notes::json(&input.program, &[trust, notes::of_program(&input.program)].concat()) }),
            "changes",
            optimised.changes.iter().map(change),
        )?)?;
    } else {
        console.program(&optimised.text)?;
        console.flush()?;
        tell(&format!("note: the outputs are {}", printable(&findings::outputs(&input.program, &optimised.outputs))));
    }
    if let Some(entry) = arguments.text("entry") {
        tell(&format!("note: the result too needs --entry {}", printable(entry)));
    }
    if optimised.is_partial {
        tell("warning: a budget ran out, so a pass was left out (--max-steps sets the budget)");
    }
    Ok(if optimised.is_partial { Exit::OutOfBudget } else { Exit::Done })
}
