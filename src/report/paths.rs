//! What the solvers that follow paths have in place of steps: paths and their grammar.

use super::explanation::path_text;
use super::notation::Notation;
use super::page::Page;
use super::results::shown_fact;
use super::table::Table;
use super::text::{Line, Tone};
use crate::flow::{Block, Label};
use crate::insight::paths::paths_to;
use crate::lattice::join_all;
use crate::solver::{Side, Solution, State, View};

const PATHS_SHOWN: usize = 24;
const PRODUCTIONS_SHOWN: usize = 200;

pub(super) fn text(solution: &Solution, state: Option<&State>, label: Label, side: Side, notation: Notation) -> String {
    notation.text(&shown_fact(
        solution,
        state,
        &View { leading: &solution.program().leading_at(&[label]), limit: 12, ..solution.view(label, side) },
    ))
}

/// How the table of paths is set.
#[derive(Clone, Copy)]
enum Form {
    Printed,
    /// Whether a path is valid comes first, and the path can wrap, so that a long one hides nothing.
    Narrow,
}

impl Form {
    fn cells(self, path: String, kind: &str, value: String) -> [String; 3] {
        match self {
            Form::Printed => [path, kind.to_owned(), value],
            Form::Narrow => [kind.to_owned(), path.replace(',', ", "), value],
        }
    }
}

pub(crate) fn page(solution: &Solution, label: Label, notation: Notation) -> Page {
    page_in(Form::Printed, solution, label, notation)
}

/// The same for a pane.
pub(crate) fn narrow_page(solution: &Solution, label: Label, notation: Notation) -> Page {
    page_in(Form::Narrow, solution, label, notation)
}

fn page_in(form: Form, solution: &Solution, label: Label, notation: Notation) -> Page {
    let (program, is_forward) = (solution.program(), solution.flow().is_forward());
    let side = if is_forward { Side::Entry } else { Side::Exit };
    let mut page = Page::titled(format!("Paths to {}", program.number(label)));
    let (paths, is_complete) = paths_to(solution, label, PATHS_SHOWN);
    let mut table = Table::new("", form.cells("path".to_owned(), "kind", format!("value at the {}", side.name())));
    for path in &paths {
        let labels = format!("[{}]", path_text(program, &path.labels, ","));
        let kind = if path.is_valid { "valid" } else { "invalid" };
        table.row(form.cells(labels, kind, text(solution, path.state.as_ref(), label, side, notation)), None);
    }
    page.table(table);
    if is_complete {
        for (name, only_valid) in [("MOP, over all paths", false), ("MVP, over the valid ones", true)]
            .into_iter()
            .take(1 + usize::from(!program.calls.is_empty()))
        {
            let joined = join_all(
                paths.iter().filter(|path| path.is_valid || !only_valid).filter_map(|path| path.state.clone()),
            );
            page.prose(
                Line::new(format!("{name}: "), Tone::Accent)
                    .and(text(solution, joined.as_ref(), label, side, notation), Tone::Plain),
                None,
            );
        }
    } else {
        page.say("These are the shortest; there are more.", Tone::Faint);
    }
    page.path = paths.iter().find(|path| path.is_valid).map_or_else(Vec::new, |path| path.labels.clone());
    if !is_forward {
        page.path.reverse();
    }
    page.gap();
    page.say("The grammar of valid paths", Tone::Accent);
    productions(solution)
        .take(PRODUCTIONS_SHOWN)
        .for_each(|(label, production)| page.prose(Line::plain(production), Some(label)));
    page
}

/// Noll's: P[ℓ₁,ℓ₂] generates the valid paths from ℓ₁ to ℓ₂.
fn productions(solution: &Solution) -> impl Iterator<Item = (Label, String)> {
    let program = solution.program();
    program.in_text_order.iter().flat_map(move |&label| {
        let (procedure, number) = (program.procedure(program.owner(label)), program.number(label));
        let goal =
            if procedure.name.is_some() { program.number(procedure.last()).to_string() } else { "end".to_owned() };
        let mut tails: Vec<String> = match program.block(label) {
            Block::Call(index) => {
                let (call, callee) = (&program.calls[*index], program.procedure(program.calls[*index].callee));
                vec![format!(
                    ", P[{},{}], P[{},{goal}]",
                    program.number(callee.first()),
                    program.number(callee.last()),
                    program.number(call.return_label)
                )]
            }
            Block::Exit => vec![String::new()],
            _ => program
                .outgoing(label)
                .iter()
                .map(|edge| edge.to.map_or_else(String::new, |to| format!(", P[{},{goal}]", program.number(to))))
                .collect(),
        };
        tails.dedup();
        tails.into_iter().map(move |tail| (label, format!("P[{number},{goal}] → {number}{tail}")))
    })
}
