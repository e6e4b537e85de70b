//! A run in words: how it ended, and its state beside the facts that cover it.

use std::cmp::Ordering;

use serde_json::{Value, json};

use super::notation::Notation;
use super::page::Page;
use super::results::shown_fact;
use super::text::{Line, Tone};
use crate::flow::{Formula, Label, Program, Var};
use crate::interpreter::{Ending, Machine};
use crate::solver::{Fact, Side, Solution, View};
use crate::support::{abridged, counted};
use crate::syntax::Diagnostic;

const CALLS_SHOWN: usize = 8;
const VARIABLES_SHOWN: usize = 200;
pub(crate) const CELLS_SHOWN: usize = 20;
const OUTPUT_SHOWN: usize = 10;

/// The calls that have not returned, the newest first.
pub(crate) fn call_stack(program: &Program, machine: &Machine<'_>) -> Vec<String> {
    let describe = |call: &crate::flow::Call| {
        format!(
            "in {}, called at label {} (line {})",
            program.procedure(call.callee).title(),
            program.number(call.label),
            program.line(call.label)
        )
    };
    let mut lines: Vec<String> = machine.calls().rev().take(CALLS_SHOWN).map(describe).collect();
    lines.extend(
        machine
            .calls()
            .len()
            .checked_sub(CALLS_SHOWN)
            .filter(|&more| more > 0)
            .map(|more| format!("and {} below", counted(more, "more call"))),
    );
    lines
}

/// What is to be said if a run took more or fewer choices than it was given.
pub(crate) fn choices_note(machine: &Machine<'_>) -> Option<String> {
    let progress = machine.progress()?;
    let (given, asked) = (progress.given(), progress.asked);
    match asked.cmp(&given) {
        Ordering::Less => {
            Some(format!("{} left over: the run took {asked} of {given}", counted(given - asked, "choice")))
        }
        Ordering::Equal => None,
        Ordering::Greater => Some(format!(
            "the choices ran out after {given}; from there on, `?` is drawn from the seed and what is unassigned is 0"
        )),
    }
}

/// Why a run did not finish, at the block where it ended.
pub(crate) fn interruption(program: &Program, machine: &Machine<'_>) -> Option<Diagnostic> {
    let reason = match machine.ending.as_ref()? {
        Ending::Finished => return None,
        Ending::Error(_, message) => message.clone(),
        Ending::Blocked if program.is_never(machine.label) => "the run stops here".to_owned(),
        Ending::Blocked => "the run is blocked: the assumption is false".to_owned(),
        Ending::Uncomputed(name) => format!("the run needs the value of `{name}`, which it cannot compute"),
        Ending::OutOfFuel => format!("the fuel ran out after {}", counted(machine.steps as usize, "step")),
    };
    Some(Diagnostic::new(
        program.info(machine.label).span,
        format!("{reason}, at label {}", program.number(machine.label)),
    ))
}

/// The result of a finished run, if the procedure that it starts in has just one.
pub(crate) fn returned(program: &Program, machine: &Machine<'_>) -> Option<String> {
    let &[result] = &program.procedure(program.main).results[..] else { return None };
    (machine.ending == Some(Ending::Finished)).then(|| machine.shown(machine.get(result)))
}

pub(crate) fn document(program: &Program, machine: &Machine<'_>) -> Value {
    let state: serde_json::Map<String, Value> =
        machine.state(VARIABLES_SHOWN).into_iter().map(|(name, value)| (name, value.into())).collect();
    let mut fields = json!({ "status": machine.ending.as_ref().map(Ending::name), "state": state, "output": machine.output, "steps": machine.steps });
    if let Some(value) = returned(program, machine) {
        fields["returned"] = value.into();
    }
    fields["notes"] = super::notes::json(program, &super::notes::of_program(program));
    if let (Some(note), Some(notes)) = (choices_note(machine), fields["notes"].as_array_mut()) {
        notes.push(json!({ "line": program.line(machine.label), "message": format!("--choices: {note}") }));
    }
    if let Some(interruption) = interruption(program, machine) {
        fields["message"] = interruption.message.into();
        fields["label"] = program.number(machine.label).into();
        fields["stack"] = machine.calls().map(|call| program.number(call.label)).collect();
    }
    super::json::document(fields)
}

/// The state before the next block, beside the fact for it in the context that the run is in.
pub(crate) fn page(machine: &Machine<'_>, solution: &Solution, notation: Notation) -> Page {
    let (program, has_finished) = (solution.program(), machine.ending == Some(Ending::Finished));
    let mut page = Page::titled(format!("Run: {}", counted(machine.steps as usize, "step")));
    let (label, calls): (Label, Vec<Label>) = (machine.label, machine.calls().map(|call| call.label).collect());
    (page.selects, page.path) = (Some(label), vec![label]);
    match interruption(program, machine) {
        Some(interruption) => page.say(interruption.message, Tone::Bad),
        None if has_finished => page.say("finished", Tone::Good),
        None => page.prose(
            Line::new("next: ", Tone::Faint)
                .and(format!("{} ", program.number(label)), Tone::Label)
                .and(abridged(&program.block_words(label), 80), Tone::Strong),
            None,
        ),
    }
    call_stack(program, machine).into_iter().for_each(|call| page.say(call, Tone::Faint));
    let depth = calls.len()
        - usize::from(program.call_at(label).is_some_and(|call| call.return_label == label) && !calls.is_empty());
    let state = if has_finished {
        solution.end()
    } else {
        solution.state(label, Side::Entry, solution.context_under(&calls[..depth]))
    };
    let view = if has_finished { View::whole(program, program.main) } else { solution.view(label, Side::Entry) };
    let fact = shown_fact(solution, state.as_ref(), &View { limit: VARIABLES_SHOWN, ..view.clone() });
    let abstract_value = |variable: Var| match &fact {
        Fact::State(state) => {
            state.items.iter().find(|binding| binding.variable == variable).map(|binding| binding.value.to_string())
        }
        _ => solution.rules().value(state.as_ref()?, Formula::variable(variable).expr()).map(|value| value.to_string()),
    };
    let mut table = super::table::Table::new("", ["", "run", &solution.problem.settings.analysis]);
    for variable in view.variables().take(VARIABLES_SHOWN) {
        table.row(
            [
                view.name(variable).into_owned(),
                abridged(&machine.value_words(variable), 40),
                abstract_value(variable).map_or_else(String::new, |value| notation.value(&value)),
            ],
            None,
        );
    }
    page.gap();
    page.table(table);
    if !matches!(fact, Fact::State(_)) {
        page.say(notation.text(&fact), Tone::Plain);
    }
    page.gap();
    for (index, cell) in machine.heap.iter().enumerate().take(VARIABLES_SHOWN) {
        page.say(
            format!(
                "cell{}: {}",
                index + 1,
                cell.iter().map(|(selector, datum)| format!("{selector} ↦ {datum}")).collect::<Vec<_>>().join(", ")
            ),
            Tone::Plain,
        );
    }
    for (cell, contents) in machine.cells_from(&view.variables().take(VARIABLES_SHOWN).collect::<Vec<_>>(), CELLS_SHOWN)
    {
        page.say(format!("{cell}: {}", abridged(&contents, 200)), Tone::Plain);
    }
    if !machine.output.is_empty() {
        page.say(format!("output: {}", counted(machine.output.len(), "line")), Tone::Accent);
        machine.output[machine.output.len().saturating_sub(OUTPUT_SHOWN)..]
            .iter()
            .for_each(|line| page.say(abridged(line, 200), Tone::Plain));
    }
    page
}
