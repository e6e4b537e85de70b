//! What stands behind an alarm: a run that fails there, as flags and as steps, or else where precision was lost.

use std::collections::VecDeque;

use crate::flow::{Label, Program, Var};
use crate::insight::check::Finding;
use crate::insight::counterexample::Counterexample;
use crate::insight::explain::{Cause, Loss};
use crate::interpreter::{DEFAULT_FUEL, Ending, Inputs, Machine};
use crate::settings::{Overrides, Settings, quoted};
use crate::support::{abridged, counted};
use crate::syntax::{Language, Start};

/// Of a long run, the first and the last steps that are told.
const FIRST_STEPS: usize = 30;
const LAST_STEPS: usize = 70;

pub(crate) const NONE_FOUND: &str = "no run was found that fails here";

/// The variables that are given, each as a name and a value.
pub(crate) fn assignments(program: &Program, inputs: &Inputs) -> Vec<(String, String)> {
    let name = |variable: Var| program.name_in(variable, program.main).into_owned();
    let numbers = inputs.given.iter().map(|(variable, value)| (name(*variable), value.to_string()));
    numbers.chain(inputs.nils.iter().map(|&variable| (name(variable), "nil".to_owned()))).collect()
}

/// The flags that say what a run chooses.
pub(crate) fn values(Counterexample { program, inputs, .. }: &Counterexample) -> Vec<String> {
    let set = assignments(program, inputs).into_iter().map(|(name, value)| format!("--set {}={value}", quoted(&name)));
    set.chain(inputs.choices.iter().map(|choices| format!("--choices {choices}"))).collect()
}

/// All that `run FILE` needs to replay it, which may be nothing.
fn flags(counterexample: &Counterexample) -> Vec<String> {
    let Counterexample { program, settings, inputs, .. } = counterexample;
    let mut flags = Vec::new();
    if let Some(language) = program.source.reading.language {
        flags.push(format!("--language {}", if language == Language::C { "c" } else { "while" }));
    }
    flags.extend(program.source.reading.defines.iter().map(|define| format!("-D {}", quoted(define))));
    flags.extend(program.source.reading.include_folders.iter().map(|folder| format!("-I {}", quoted(folder))));
    if let Start::Chosen(name) = program.ast.start {
        flags.push(format!("--entry {}", quoted(program.ast.name(name))));
    }
    let first_line = Overrides::first_line(&program.source.text).and_then(|line| Overrides::parse(line).ok());
    let own = first_line.unwrap_or_default().over(&Settings::default());
    let Settings { assume, lists, seed, .. } = settings.clone();
    flags.extend(Settings { assume, lists, seed, ..own.clone() }.flags_from(&own));
    if inputs.fuel > own.max_steps.unwrap_or(DEFAULT_FUEL) {
        flags.push(format!("--fuel {}", inputs.fuel));
    }
    flags.extend(values(counterexample));
    flags
}

/// The flags as one string. It is never empty, which a script could take for no counterexample.
pub(crate) fn replay(counterexample: &Counterexample) -> String {
    let flags = flags(counterexample);
    if flags.is_empty() { format!("--seed {}", counterexample.settings.seed) } else { flags.join(" ") }
}

/// What is said under a finding in the file at `path`.
pub(crate) fn sentences(path: &str, program: &Program, finding: &Finding) -> Vec<String> {
    match &finding.counterexample {
        Some(counterexample) => {
            let command = [vec!["whilescope run".to_owned(), quoted(path)], flags(counterexample)].concat();
            vec![format!("it does fail: {}", command.join(" "))]
        }
        None if finding.is_open() => {
            let loss = finding.loss.iter().map(|loss| loss_words(program, loss));
            [NONE_FOUND.to_owned()].into_iter().chain(loss).collect()
        }
        None => Vec::new(),
    }
}

pub(crate) fn loss_words(program: &Program, loss: &Loss) -> String {
    let lead = if loss.cause == Cause::Input { "the doubt starts" } else { "precision is lost" };
    format!("{lead} at label {} (line {}): {}", program.number(loss.label), program.line(loss.label), loss.text)
}

/// `2 of 3 alarms confirmed by a run`; `None` if none is.
pub(crate) fn tally<'a>(findings: impl Iterator<Item = &'a Finding>) -> Option<String> {
    let alarms: Vec<&Finding> = findings.filter(|finding| finding.verdict.is_alarm()).collect();
    let shown = alarms.iter().filter(|finding| finding.counterexample.is_some()).count();
    (shown > 0).then(|| format!("{shown} of {} confirmed by a run", counted(alarms.len(), "alarm")))
}

/// A block that a run executed.
pub(crate) struct Step {
    /// Counted from 1.
    pub number: u64,
    pub label: Label,
    /// How many calls had not returned.
    pub depth: usize,
    outcome: Option<bool>,
    assigned: Vec<(Var, String)>,
    error: Option<String>,
}

impl Step {
    /// The block, and what came of it.
    pub fn words(&self, program: &Program) -> String {
        let value = |(variable, value): &(Var, String)| {
            format!("{} = {}", program.variable(*variable).name, abridged(value, 40))
        };
        let effects = self.assigned.iter().map(value).chain(self.outcome.map(|outcome| outcome.to_string()));
        let effects: Vec<String> = effects.chain(self.error.clone()).collect();
        let block = abridged(&program.block_words(self.label), 80);
        if effects.is_empty() { block } else { format!("{block} → {}", effects.join(", ")) }
    }
}

/// The steps of a run, without the middle of a long one.
pub(crate) fn steps(Counterexample { program, inputs, .. }: &Counterexample) -> Vec<Step> {
    let (mut machine, mut first, mut last) = (Machine::new(program, inputs), Vec::new(), VecDeque::new());
    while machine.ending.is_none() {
        let (label, depth) = (machine.label, machine.calls().len());
        let defined = if machine.step() { program.defines(label) } else { &[] };
        let shown = defined.iter().filter(|&&variable| program.is_shown(variable));
        let step = Step {
            number: machine.steps,
            label,
            depth: depth.min(machine.calls().len()),
            outcome: machine.outcome,
            assigned: shown.map(|&variable| (variable, machine.value_words(variable))).collect(),
            error: if let Some(Ending::Error(_, message)) = &machine.ending { Some(message.clone()) } else { None },
        };
        if first.len() < FIRST_STEPS {
            first.push(step);
        } else {
            last.push_back(step);
            last.drain(..last.len().saturating_sub(LAST_STEPS));
        }
    }
    first.extend(last);
    first
}
