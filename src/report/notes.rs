//! What a reader of results must be told: how a text with two readings was read, which part of it is
//! analysed, and which limits cost precision.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::page::Page;
use super::text::{Line, Tone};
use crate::analysis::{Entry, Family};
use crate::arithmetic::Int;
use crate::flow::{Label, Program};
use crate::insight::check::Library;
use crate::lattice::Limit;
use crate::solver::{Flaw, Solution};
use crate::support::{Arrange, listed};
use crate::syntax::{Diagnostic, Function, Node, Source, Span, Start};

const NAMES_SHOWN: usize = 12;

/// `` `f` and `g` ``.
pub(super) fn names<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let omitted = names.len().saturating_sub(NAMES_SHOWN);
    let mut quoted: Vec<String> = names.take(NAMES_SHOWN).map(|name| format!("`{name}`")).collect();
    if omitted > 0 {
        quoted.push(format!("{omitted} more"));
    }
    listed(&quoted, "and")
}

fn function_names(functions: &[Function]) -> String {
    names(functions.iter().map(|function| function.name.as_str()))
}

pub(crate) fn of_program(program: &Program) -> Vec<Diagnostic> {
    let mut notes = program.ast.notes.clone();
    if let Start::Last(name) = program.ast.start {
        let left_out = program.left_out();
        notes.extend(left_out.first().map(|first| {
            let (start, others) = (program.ast.name(name), function_names(&left_out));
            Diagnostic::new(first.span, format!("there is no `main`, so the program is `{start}`, which leaves out {others}; --entry chooses another start"))
        }));
    }
    notes
}

fn of_limits(program: &Program, limits: &BTreeMap<Limit, Label>) -> Vec<Diagnostic> {
    limits.iter().map(|(&limit, &label)| Diagnostic::new(program.info(label).span, limit_text(limit))).collect()
}

/// The limits that some solutions of one program reached, each once.
pub(crate) fn of_limits_reached(program: &Program, solutions: &[&Solution]) -> Vec<Diagnostic> {
    of_limits(program, &solutions.iter().flat_map(|solution| solution.limits.clone()).collect())
}

/// The notes of the program and of each of its solutions, each once.
pub(crate) fn of_solutions<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> Vec<Diagnostic> {
    let solutions: Vec<&Solution> = solutions.into_iter().collect();
    let Some(program) = solutions.first().map(|solution| solution.program()) else { return Vec::new() };
    let mut flaws: Vec<&Flaw> = solutions.iter().filter_map(|solution| solution.problem.flaw.as_ref()).collect();
    flaws.dedup();
    let flaws = flaws.into_iter().map(|flaw| of_flaw(flaw, "its facts may be false")).collect();
    [flaws, of_program(program), of_limits_reached(program, &solutions)].concat()
}

fn of_flaw(Flaw { analysis, law }: &Flaw, consequence: &str) -> Diagnostic {
    let message =
        format!("`{analysis}` is not {}, so {consequence}; `describe`, or `M` in the explorer, shows how", law.name());
    Diagnostic::new(Span::default(), message)
}

/// For `check` and `optimize`, which take a built-in analysis in place of a flawed one.
pub(crate) fn of_unused(flaw: Option<&Flaw>) -> Vec<Diagnostic> {
    flaw.map(|flaw| of_flaw(flaw, "it is not used")).into_iter().collect()
}

/// For `optimize`, whose changes are right only if the analysis behind them is.
pub(crate) fn of_relying_on(entry: &Entry) -> Option<Diagnostic> {
    let message = format!("this assumes that `{}` is monotone and sound, which was tried but not proved", entry.name);
    (entry.family == Family::Own).then(|| Diagnostic::new(Span::default(), message))
}

/// For `optimize`, which writes While. That has no array of variable length.
pub(crate) fn of_lost_bounds(program: &Program) -> Option<Diagnostic> {
    let message = "While has no array of variable length, so an index beyond one is no error in the result";
    let has_any = program.expressions().any(|expr| matches!(expr.node(), Node::Within { .. }));
    has_any.then(|| Diagnostic::new(Span::default(), message))
}

pub(crate) fn of_library(library: &Library) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for (program, findings) in &library.checked {
        notes.extend(of_unused(findings.unused.as_ref()));
        notes.extend(program.ast.notes.iter().cloned().chain(of_limits(program, &findings.limits)));
    }
    for (function, error) in &library.unreadable {
        notes.push(Diagnostic::new(error.span, format!("`{}` is not checked: {}", function.name, error.message)));
    }
    notes.extend(library.left_out.first().map(|first| {
        let names = function_names(&library.left_out);
        let can_choose = library.checked.iter().all(|(program, _)| program.ast.start != Start::TopLevel);
        let advice = if can_choose { "; --entry starts the check in a function" } else { "" };
        Diagnostic::new(first.span, format!("no call leads to {names}, so the check leaves that out{advice}"))
    }));
    notes.arrange_by(|note| (note.span.start, note.message.clone()));
    notes.dedup();
    notes
}

fn limit_text(limit: Limit) -> String {
    match limit {
        Limit::NumberSize => {
            format!("a number of more than {} bits is given up here, for infinity or unknown", Int::ABSTRACT_BITS)
        }
        Limit::SetSize(most) => format!("a set of more than {most} is given up here; --set-limit raises that"),
        Limit::GroupSize(most) => {
            format!("relations are kept in groups of at most {most} variables, so some that hold here may be lost")
        }
        Limit::Histories(most) => format!("more than {most} histories of branches meet here, so some are joined"),
        Limit::Assumptions(most) => {
            format!("this calls a procedure under more than {most} assumptions, so further ones share a context")
        }
        Limit::Elements(most) => format!("more than {most} states come to this call, so they share a context"),
        Limit::Restarts => {
            "this loop is entered too often to be solved afresh each time, which may cost precision".to_owned()
        }
        Limit::Ladder(open) => format!(
            "the budget ran out before all stronger analyses were tried, which leaves {} open; --max-steps sets it",
            crate::support::counted(open, "alarm")
        ),
        Limit::Narrowings => "narrowing used up its allowance here, so the facts may be wider than need be".to_owned(),
    }
}

pub(crate) fn item(source: &Source, note: &Diagnostic) -> Value {
    at_line(source.line_of(note.span.start) + 1, &note.message)
}

pub(super) fn at_line(line: usize, message: &str) -> Value {
    json!({ "line": line, "message": message })
}

impl Page {
    pub fn with_notes(self, program: &Program, notes: Vec<Diagnostic>) -> Page {
        let notes = notes.into_iter().map(|note| (program.source.line_of(note.span.start) + 1, note.message));
        Page { notes: notes.collect(), ..self }
    }

    /// Ends the page with a warning if its analysis breaks a law, so that an exported document has that too.
    pub fn marked(mut self, flaw: Option<&Flaw>) -> Page {
        flaw.into_iter().for_each(|flaw| self.say(of_flaw(flaw, "its facts may be false").message, Tone::Bad));
        self
    }
}

/// A note as a row of a page or a pane.
pub(crate) fn line(source: &Source, note: &Diagnostic) -> Line {
    // A flaw of the analysis has no place in the program.
    let has_place = note.span != Span::default();
    let place = if has_place { format!(", line {}", source.line_of(note.span.start) + 1) } else { String::new() };
    Line::new(format!("note{place}: "), Tone::Warning).and(&note.message, Tone::Plain)
}

/// The field `notes` of a JSON document.
pub(crate) fn json(program: &Program, notes: &[Diagnostic]) -> Value {
    notes.iter().map(|note| item(&program.source, note)).collect()
}
