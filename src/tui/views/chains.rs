//! Use–definition and definition–use chains: their tables, and the keys that jump along them.

use std::sync::Arc;

use super::page::{self, Materials, Subject};
use crate::flow::{Label, Program, Var};
use crate::insight::chains::{Chains, defined, used};
use crate::report::chains::Tables;
use crate::report::page::Page;
use crate::support::{Control, abridged, listed};
use crate::tui::action::actions;
use crate::tui::component::{Context, Done};
use crate::tui::dialogs::picker::{self, Item};
use crate::tui::model::Model;
use crate::tui::worker::Lane;

actions! { ACTIONS:
    Views => {
        CHAINS: ["&"], "chains", "List the use-definition and definition-use chains", |cx| page::toggle(cx, ChainTables);
    }
    Moving => {
        DEFINITIONS: ["("], "to definition", "Jump to a definition of what the selected block uses",
            |cx| follow(cx, Toward::Definitions);
        USES: [")"], "to use", "Jump to a use of what the selected block defines", |cx| follow(cx, Toward::Uses);
    }
}

#[derive(Clone)]
struct ChainTables;

impl Subject for ChainTables {
    const TITLE: &str = "Chains";

    fn page(&self, from: &Materials, control: &Control) -> Result<Page, String> {
        Ok(Tables::new(&Chains::new(&from.workspace, &from.settings, control)?, &[])?.page())
    }

    fn command(&self, file: &str, _: &Model) -> String {
        format!("analyze {file} --chains")
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Toward {
    Definitions,
    Uses,
}

/// The far end of a link: its variable, and its label unless that is the start.
type End = (Var, Option<Label>);

fn follow(cx: &mut Context, toward: Toward) -> Done {
    let (program, label, settings) = (cx.model.program()?, cx.model.selection.label, cx.model.settings.clone());
    match toward {
        Toward::Definitions if used(&program, label).is_empty() => return Err("this block uses no variable".to_owned()),
        Toward::Uses if defined(&program, label).is_empty() => return Err("this block defines no variable".to_owned()),
        _ => {}
    }
    let workspace = cx.model.results.workspace.clone().filter(|its| Arc::ptr_eq(&its.program, &program));
    let workspace = workspace.ok_or("the program is still being read")?;
    cx.workers.start(Lane::Jump, move |reporter| {
        let ends = Chains::new(&workspace, &settings, reporter.control())
            .map_err(String::from)
            .and_then(|chains| ends(&chains, label, toward));
        reporter.report(move |cx| {
            // Whoever has moved on in the meantime no longer wants the jump.
            if cx.model.selection.label == label
                && cx.model.program.as_ref().is_some_and(|its| Arc::ptr_eq(its, &program))
            {
                let done = ends.and_then(|ends| arrive(cx, &program, &ends, toward));
                cx.report(done);
            }
        });
    });
    Ok(())
}

fn ends(chains: &Chains, label: Label, toward: Toward) -> Result<Vec<End>, String> {
    if !chains.reaching.converged() {
        return Err("the reaching definitions were cut short, so the chains are not known".to_owned());
    }
    Ok(match toward {
        Toward::Definitions => {
            chains.definitions_for(label).iter().map(|link| (link.variable, link.definition)).collect()
        }
        Toward::Uses => chains.uses_of(label).iter().map(|link| (link.variable, Some(link.used_at))).collect(),
    })
}

/// Goes to the only place, or lets the user choose one.
fn arrive(cx: &mut Context, program: &Program, ends: &[End], toward: Toward) -> Done {
    let name = |variable: Var| abridged(&program.variable(variable).name, 30);
    let initial: Vec<String> =
        ends.iter().filter(|(_, at)| at.is_none()).map(|&(variable, _)| name(variable)).collect();
    let unassigned = (!initial.is_empty()).then(|| format!("{} may come from the start", listed(&initial, "and")));
    let places: Vec<(Var, Label)> = ends.iter().filter_map(|&(variable, at)| Some((variable, at?))).collect();
    let (verb, title) = if toward == Toward::Uses { ("used", "Uses") } else { ("defined", "Definitions") };
    let words = |variable: Var, label: Label| format!("{} is {verb} at {}", name(variable), program.number(label));
    let remark = unassigned.map(|text| format!("; {text}")).unwrap_or_default();
    match places[..] {
        [] if toward == Toward::Uses => Err("no block uses what this one defines".to_owned()),
        [] => Err(format!("no assignment reaches this block{remark}")),
        [(variable, label)] => {
            cx.say(format!("{}{remark}; Backspace comes back", words(variable, label)));
            cx.jump(label)
        }
        _ => {
            let item = |&(variable, label): &(Var, Label)| {
                Item::new(words(variable, label), abridged(&program.block_words(label), 60), move |cx| cx.jump(label))
            };
            picker::pick(cx, format!("{title}{remark}"), places.iter().map(item).collect())
        }
    }
}
