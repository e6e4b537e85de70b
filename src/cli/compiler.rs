//! The commands of the compiler course: `graph --dominators`, `analyze --chains` and `ssa`.

use super::arguments::{Arguments, Input, place};
use super::commands::exit_for;
use super::console::{Console, solving};
use super::{Exit, Outcome};
use crate::analysis::named_variables;
use crate::flow::{Label, Var};
use crate::insight::chains::Chains;
use crate::insight::ssa::{Form, Ssa};
use crate::report::chains::Tables;
use crate::report::dominators::Tree;
use crate::report::export::Format;
use crate::report::json;
use crate::report::notation::Notation;
use crate::report::ssa::Listing;
use crate::support::Control;
use crate::workspace::Workspace;

pub(super) fn dominators(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let tree = Tree::new(&input.program, arguments.is_set("blocks"));
    match Format::named(arguments.format()) {
        Ok(Format::Json) => console.verbatim(&json::graph_with(&input.program, arguments.units(), tree.fields()?)?)?,
        Ok(format) => console.verbatim(&format.dominator_tree(&tree).unwrap_or_default())?,
        Err(_) => console.page(arguments, &tree.page())?,
    }
    Ok(Exit::Done)
}

pub(super) fn chains(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    if !["text", "json", "markdown", "latex", "csv"].contains(&arguments.format()) {
        return Err("the chains come as text, json, markdown, latex or csv".to_owned().into());
    }
    let (Input { program, settings, catalog, .. }, control) = (arguments.input()?, Control::default());
    let only = arguments.texts("at").map(|text| place(&program, text)).collect::<Result<Option<Vec<Label>>, _>>()?;
    let only = only.ok_or("--at: chains belong to labels, and `end` is none".to_owned())?;
    let chains = solving(&control, || Chains::new(&Workspace::new(&catalog, &program), &settings, &control))?;
    let tables = Tables::new(&chains, &only)?;
    match arguments.format() {
        "json" => console.verbatim(&tables.document()?)?,
        _ => console.page(arguments, &tables.page())?,
    }
    Ok(exit_for(&chains.reaching))
}

pub(super) fn ssa(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let Input { program, settings, .. } = &arguments.input()?;
    let form = arguments.text("form").map_or(Ok(Form::Minimal), Form::named)?;
    let ssa = Ssa::new(program, form, &named_variables(program, "--outputs", &settings.outputs)?)?;
    let is_json = arguments.format() == "json";
    let listing = Listing { program, ssa: &ssa, notation: Notation { ascii: is_json || arguments.notation().ascii } };
    let Some(at) = arguments.text("at") else {
        match is_json {
            true => console.verbatim(&listing.document()?)?,
            false => console.page(arguments, &listing.page(|_, _| false))?,
        }
        return Ok(Exit::Done);
    };
    let label = place(program, at)?.ok_or("--at: a φ stands before a label, and `end` is none".to_owned())?;
    let variables: Vec<Var> = match arguments.text("about") {
        Some(name) => {
            vec![program.variable_named(name, program.owner(label)).map_err(|error| error.within("--about"))?]
        }
        None => ssa.at(label).phis.iter().map(|phi| phi.name.variable).collect(),
    };
    match is_json {
        true => console.verbatim(&listing.why_document(label, &variables)?)?,
        false => console.page(arguments, &listing.why(label, &variables))?,
    }
    Ok(Exit::Done)
}
