//! The call graph as a tree from the start, in which each procedure is opened once.

use rustc_hash::FxHashMap;

use super::constraints;
use super::notation::Notation;
use super::page::Page;
use super::text::{Line, Tone};
use crate::flow::{ProcedureId, Program};
use crate::solver::Solution;
use crate::support::{abridged, counted};

/// Past this many levels the tree is not indented further.
const DEEPEST_INDENT: usize = 16;
const SITES_SHOWN: usize = 6;

pub(crate) fn page(program: &Program, solution: Option<&Solution>, notation: Notation) -> Page {
    let mut sites: FxHashMap<(ProcedureId, ProcedureId), Vec<String>> = FxHashMap::default();
    for call in &program.calls {
        let site = match program.dispatch_around(call.label) {
            Some(dispatch) => {
                let through = program.expr_words(program.expr(dispatch.callee), call.caller);
                format!("{} through {}", program.number(dispatch.label), abridged(&through, 20))
            }
            None => program.number(call.label).to_string(),
        };
        sites.entry((call.caller, call.callee)).or_default().push(site);
    }
    let mut page = Page::titled("Call graph");
    let mut opened = vec![false; program.procedures.len()];
    for root in [program.main].into_iter().chain(program.procedure_ids()) {
        let mut pending: Vec<(Option<ProcedureId>, ProcedureId, String, bool)> =
            vec![(None, root, String::new(), true)];
        if opened[root.index()] {
            continue;
        }
        while let Some((caller, procedure, indent, is_last)) = pending.pop() {
            let branch = caller.map_or("", |_| if is_last { "└─▶ " } else { "├─▶ " });
            let mut line = Line::new(format!("{indent}{branch}"), Tone::Faint)
                .and(program.procedure(procedure).title(), Tone::Strong);
            if let Some(labels) = caller.and_then(|caller| sites.get(&(caller, procedure))) {
                line = line
                    .and(" at ", Tone::Faint)
                    .and(labels[..labels.len().min(SITES_SHOWN)].join(", "), Tone::Label)
                    .and(if labels.len() > SITES_SHOWN { ", …" } else { "" }, Tone::Faint);
            }
            let is_repeat = std::mem::replace(&mut opened[procedure.index()], true);
            let notes =
                if is_repeat { vec!["see above".to_owned()] } else { describe(program, procedure, solution, notation) };
            page.row(
                line.and(
                    if notes.is_empty() { String::new() } else { format!("  ({})", notes.join("; ")) },
                    Tone::Faint,
                ),
                Some(program.procedure(procedure).first()),
            );
            let deeper = match caller {
                Some(_) if indent.chars().count() < 4 * DEEPEST_INDENT => {
                    format!("{indent}{}", if is_last { "    " } else { "│   " })
                }
                _ => indent,
            };
            let callees = if is_repeat { Vec::new() } else { program.call_graph.callees(procedure) };
            pending.extend(
                callees
                    .iter()
                    .rev()
                    .enumerate()
                    .map(|(index, &callee)| (Some(procedure), callee, deeper.clone(), index == 0)),
            );
        }
    }
    page.gap();
    solution.into_iter().for_each(|solution| constraints::add_equations(&mut page, solution, notation));
    if page.rows.last().is_some_and(|row| row.line.width() == 0) {
        page.rows.pop();
    }
    page
}

fn describe(program: &Program, procedure: ProcedureId, solution: Option<&Solution>, notation: Notation) -> Vec<String> {
    let mut notes = Vec::new();
    notes.extend(program.call_graph.is_recursive(procedure).then(|| "recursive".to_owned()));
    notes.extend((!program.call_graph.is_called(procedure)).then(|| "never called".to_owned()));
    if let Some(solution) =
        solution.filter(|its| program.procedure(procedure).name.is_some() && its.everywhere.is_none())
    {
        notes.push(
            constraints::value_of(solution, procedure, notation)
                .unwrap_or_else(|| counted(solution.instances(procedure).len(), "context")),
        );
    }
    notes
}
