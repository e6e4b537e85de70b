//! A whole-program analysis in words: its equations, their solution, and the steps to it.

use serde_json::{Value, json};

use super::notation::Notation;
use super::page::Page;
use super::table::Table;
use super::text::{Line, Tone};
use crate::flow::{ProcedureId, Program};
use crate::solver::{Constraints, Element, Elements, Replay, Solution, Term, Update, View};
use crate::support::counted;

struct Writer<'a> {
    program: &'a Program,
    constraints: &'a Constraints,
    notation: Notation,
}

/// The names of a set's members in a procedure, in order.
fn names(program: &Program, set: &Elements, scope: ProcedureId) -> Vec<String> {
    let view = View::whole(program, scope);
    let mut names: Vec<String> = set.iter().map(|&element| view.member(element).to_string()).collect();
    names.sort_unstable();
    names
}

/// The members of a value. They are all global, so none needs a `::`.
fn global_names(program: &Program, set: &Elements) -> Vec<String> {
    let name = |element: &Element| match element {
        Element::Variable(global) => match program.variable(*global).home {
            Some(home) => format!("{}::{}", program.procedure(home).title(), program.variable(*global).name),
            None => program.variable(*global).name.to_string(),
        },
        other => View::whole(program, program.main).member(*other).to_string(),
    };
    let mut names: Vec<String> = set.iter().map(name).collect();
    names.sort_unstable();
    names
}

impl<'a> Writer<'a> {
    fn of(solution: &'a Solution, notation: Notation) -> Option<Writer<'a>> {
        Some(Writer { program: solution.program(), constraints: solution.problem.constraints.as_ref()?, notation })
    }

    fn braced(&self, names: Vec<String>) -> String {
        if names.is_empty() { self.notation.spell("∅") } else { format!("{{{}}}", names.join(", ")) }
    }

    fn value(&self, set: &Elements) -> String {
        self.braced(global_names(self.program, set))
    }

    fn procedure(&self, unknown: usize) -> ProcedureId {
        self.constraints.equations[unknown].procedure
    }

    fn unknown(&self, unknown: usize) -> String {
        format!("{}({})", self.constraints.symbol, self.program.procedure(self.procedure(unknown)).title())
    }

    fn term(&self, term: &Term, scope: ProcedureId) -> String {
        let set = |set: &Elements| self.braced(names(self.program, set, scope));
        match term {
            Term::Set(elements) => set(elements),
            Term::Unknown(index) => self.unknown(*index),
            Term::Union(terms) => terms.iter().map(|term| self.term(term, scope)).collect::<Vec<_>>().join(" ∪ "),
            Term::Without(term, removed) => format!("({} ∖ {})", self.term(term, scope), set(removed)),
        }
    }

    fn equation(&self, unknown: usize) -> String {
        let right = self.term(&self.constraints.equations[unknown].term, self.procedure(unknown));
        self.notation.spell(&format!("{} = {right}", self.unknown(unknown)))
    }

    fn steps(&self, updates: &[Update<Elements>], first: usize) -> Table {
        let mut table = Table::new("", ["step", "unknown", "old", "new", "worklist"]);
        for (index, update) in updates.iter().enumerate().skip(first) {
            let new = if update.new == update.old { "no change".to_owned() } else { self.value(&update.new) };
            let waiting: Vec<String> = update.worklist.iter().map(|&unknown| self.unknown(unknown)).collect();
            let cells = [
                (index + 1).to_string(),
                self.unknown(update.unknown),
                self.value(&update.old),
                new,
                waiting.join(" "),
            ];
            table.row(cells, Some(self.program.procedure(self.procedure(update.unknown)).first()));
        }
        table
    }
}

/// Adds each equation with its value, if the solution is that of a whole-program analysis.
pub(crate) fn add_equations(page: &mut Page, solution: &Solution, notation: Notation) {
    let Some(writer) = Writer::of(solution, notation) else { return };
    for (unknown, value) in solution.values.iter().enumerate() {
        let line = Line::plain(format!("{} = {}", writer.equation(unknown), writer.value(value)));
        page.prose(line, Some(writer.program.procedure(writer.procedure(unknown)).first()));
    }
}

pub(super) fn value_of(solution: &Solution, procedure: ProcedureId, notation: Notation) -> Option<String> {
    let writer = Writer::of(solution, notation)?;
    let unknown = writer.constraints.equations.binary_search_by_key(&procedure, |equation| equation.procedure).ok()?;
    Some(writer.value(&solution.values[unknown]))
}

/// A row for each unknown, for the exports.
pub(super) fn values_table(solution: &Solution, notation: Notation) -> Option<Table> {
    let (writer, mut table) = (Writer::of(solution, notation)?, Table::new("", ["unknown", "value"]));
    for (unknown, value) in solution.values.iter().enumerate() {
        table.row([writer.unknown(unknown), writer.value(value)], None);
    }
    Some(table)
}

pub(super) fn values_json(solution: &Solution) -> Value {
    let Some(writer) = Writer::of(solution, Notation::default()) else { return Value::Null };
    let entry = |(unknown, value): (usize, &Elements)| {
        (
            writer.program.procedure(writer.procedure(unknown)).title().to_owned(),
            json!(global_names(writer.program, value)),
        )
    };
    Value::Object(solution.values.iter().enumerate().map(entry).collect())
}

/// The steps up to the one with this index, or all of them. `None` for an analysis with facts at labels.
pub(super) fn steps(replay: &Replay, index: Option<usize>, notation: Notation) -> Option<Page> {
    const SHOWN_BEFORE: usize = 12;
    let (writer, updates) = (Writer::of(&replay.solution, notation)?, replay.updates());
    let mut page = Page::titled("Solver: worklist of equations");
    page.last = Some(updates.len().saturating_sub(1));
    let count = index.map_or(updates.len(), |index| updates.len().min(index.saturating_add(1)));
    if let (Some(_), Some(update)) = (index, updates[..count].last()) {
        page.say(format!("step {count} of {}", updates.len()), Tone::Strong);
        page.say(writer.equation(update.unknown), Tone::Plain);
        page.selects = Some(writer.program.procedure(writer.procedure(update.unknown)).first());
    }
    page.table(writer.steps(&updates[..count], index.map_or(0, |_| count.saturating_sub(SHOWN_BEFORE))));
    if count == updates.len() && replay.solution.converged() {
        page.say(format!("This is the solution, after {}.", counted(count, "step")), Tone::Good);
    } else if count == updates.len() {
        page.say("The steps end here: the solve has not converged.", Tone::Bad);
    }
    Some(page)
}

/// The steps as items of `trace`'s document, with the fields that those of labels have.
pub(super) fn steps_json(replay: &Replay) -> Option<Vec<Value>> {
    let writer = Writer::of(&replay.solution, Notation::default())?;
    let label = |unknown: usize| writer.program.number(writer.program.procedure(writer.procedure(unknown)).first());
    let step = |update: &Update<Elements>| {
        let [old, new] = [&update.old, &update.new].map(|set| global_names(writer.program, set));
        json!({
            "unknown": writer.unknown(update.unknown), "label": label(update.unknown), "from": null, "context": "[]", "round": null,
            "old": old, "incoming": new, "operation": "assign", "new": new,
            "worklist": update.worklist.iter().map(|&unknown| label(unknown)).collect::<Value>(), "waiting": update.worklist.len(),
        })
    };
    Some(replay.updates().iter().map(step).collect())
}
