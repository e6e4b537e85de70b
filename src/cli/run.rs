//! The `run` command.

use std::io::Write;

use super::arguments::{Arguments, Input};
use super::console::{Console, has_colour, tell};
use super::{Exit, Outcome};
use crate::insight::start;
use crate::interpreter::{Choices, DEFAULT_FUEL, Ending, Inputs, Machine};
use crate::report::derivation::Derivation;
use crate::report::diagnostics::{Severity, render};
use crate::report::run::{CELLS_SHOWN, call_stack, choices_note, document, interruption, returned};
use crate::support::printable;

const LONGEST_STATEMENT: usize = 400;
const STEPS_SHOWN: u64 = 1000;

pub(super) fn run(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let Input { program, settings, .. } = arguments.input()?;
    let fuel = arguments.number("fuel")?.or(settings.max_steps).unwrap_or(DEFAULT_FUEL);
    let choices = arguments.text("choices").map(str::parse::<Choices>).transpose();
    let mut asked = Inputs { fuel, choices: choices.map_err(|error| error.within("--choices"))?, ..Inputs::default() };
    for assignments in arguments.texts("set") {
        let unknown = asked.give(&program, assignments).map_err(|error| error.within("--set"))?;
        unknown.iter().for_each(|reason| tell(&format!("note: --set: {}", printable(&reason.to_string()))));
    }
    let (count, nils) = (asked.given.len(), asked.nils.len());
    let inputs = start::inputs(arguments.catalog, &program, &settings, asked)?;
    let mut found: Vec<String> = inputs.given[count..]
        .iter()
        .map(|(variable, value)| format!("{} = {value}", program.variable(*variable).name))
        .collect();
    found.extend(inputs.nils[nils..].iter().map(|&variable| format!("{} = nil", program.variable(variable).name)));
    for label in program.labels().filter(|&label| program.is_made_up(label)) {
        if let Some((variable, _)) = inputs.given.iter().find(|(variable, _)| program.defines(label).contains(variable))
        {
            let (name, line) = (printable(&program.variable(*variable).name), program.line(label));
            tell(&format!(
                "note: the first value of `{name}` is lost: its declaration in line {line} gives it another"
            ));
        }
    }
    if !found.is_empty() {
        tell(&format!("note: to meet --assume, the run starts with {}", printable(&found.join(", "))));
    }
    let mut machine = Machine::new(&program, &inputs);
    if !arguments.is_set("derivation") && !["text", "json"].contains(&arguments.format()) {
        return Err(format!("only `--derivation` comes as {}", arguments.format()).into());
    }
    let derivation = arguments
        .is_set("derivation")
        .then(|| Derivation::of(&program, &mut machine, 0..STEPS_SHOWN, LONGEST_STATEMENT, |_| true));
    let ending = machine.run();
    if let Some(misfit) = machine.progress().and_then(|progress| progress.misfit.clone()) {
        return Err(misfit.within("--choices").into());
    }
    if let Some(note) = choices_note(&machine) {
        tell(&format!("note: --choices: {note}"));
    }
    if arguments.format() == "json" {
        let mut document = document(&program, &machine);
        if let Some(derivation) = derivation {
            document["derivation"] = derivation.json(&program);
        }
        console.verbatim(&format!("{document}\n"))?;
    } else if let Some(derivation) = derivation {
        console.page(arguments, &derivation.page())?;
    } else {
        machine.output.iter().try_for_each(|line| {
            console.verbatim(&format!("{}\n", line.split('\t').map(printable).collect::<Vec<_>>().join("\t")))
        })?;
        let state: Vec<String> =
            machine.state(CELLS_SHOWN).iter().map(|(name, value)| format!("{name} = {value}")).collect();
        writeln!(console, "{}{}{}", ending.name(), if state.is_empty() { "" } else { ": " }, state.join(", "))?;
        if let Some(value) = returned(&program, &machine).filter(|value| value != "0") {
            writeln!(console, "returned {value}")?;
        }
    }
    console.flush()?;
    if let Some(diagnostic) = interruption(&program, &machine) {
        let severity = if matches!(ending, Ending::Error(..)) { Severity::Error } else { Severity::Note };
        tell(&render(&program.source, severity, &diagnostic, has_colour(&std::io::stderr())));
        call_stack(&program, &machine).iter().for_each(|call| tell(&format!("  {call}")));
    }
    Ok(match ending {
        Ending::Finished | Ending::Blocked => Exit::Done,
        Ending::Error(..) => Exit::Alarm,
        Ending::OutOfFuel | Ending::Uncomputed(_) => Exit::OutOfBudget,
    })
}
