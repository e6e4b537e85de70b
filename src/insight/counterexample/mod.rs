//! Looks for inputs and choices with which a run fails at a given place.
//!
//! Every comparison that a run makes is a goal: to make it come out the other way. For each goal the search keeps
//! the run that came nearest, and varies that run's choices. What fails is shrunk, and counts only if it fails again
//! when it is run as the `run` command would. The search is seeded and counts steps, so it always gives the same result.

mod hints;
mod plan;
mod search;
mod shrink;
mod trial;
mod vary;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::search::Search;
pub(crate) use self::trial::Fault;
use self::trial::Run;
use super::start;
use crate::flow::{Label, Program};
use crate::interpreter::{Choices, DEFAULT_FUEL, Inputs, Machine, Unknown};
use crate::settings::Settings;
use crate::support::{Arrange, Control};
use crate::workspace::Workspace;

/// Of more inputs than this, those that are 0 go without saying.
const MOST_ZEROS_NAMED: usize = 6;

/// A run that ends in an error.
#[derive(Debug)]
pub(crate) struct Counterexample {
    pub program: Arc<Program>,
    pub settings: Settings,
    /// Their fuel is just what the run needs.
    pub inputs: Inputs,
    /// Where it fails.
    pub label: Label,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Little beside the cost of a solve.
    Glance,
    Thorough,
}

/// The search in one program. It goes on from where it stopped.
pub(crate) struct Finder<'a> {
    workspace: &'a Workspace,
    settings: &'a Settings,
    control: &'a Control,
    search: Search<'a>,
}

impl<'a> Finder<'a> {
    /// `None` if the settings do not fit the program.
    pub fn new(workspace: &'a Workspace, settings: &'a Settings, control: &'a Control) -> Option<Finder<'a>> {
        Some(Finder { workspace, settings, control, search: Search::new(workspace, settings, control)? })
    }

    pub fn find(&mut self, faults: &[Fault], effort: Effort) -> FxHashMap<Fault, Arc<Counterexample>> {
        let failing = match effort {
            Effort::Glance => self.search.glance(faults),
            Effort::Thorough => self.search.persist(faults),
        };
        failing.into_iter().filter_map(|(fault, run)| Some((fault, Arc::new(self.confirmed(fault, &run)?)))).collect()
    }

    fn confirmed(&self, fault: Fault, run: &Run) -> Option<Counterexample> {
        let (program, mut given, mut choices) = (&self.workspace.program, Vec::new(), Vec::new());
        for choice in &run.choices {
            match choice.question.unknown {
                Unknown::Input(variable) => given.push((variable, choice.value.clone())),
                _ => choices.push(choice.value.clone()),
            }
        }
        if given.len() > MOST_ZEROS_NAMED {
            given.retain(|(_, value)| !value.is_zero());
        }
        given.arrange_by(|(variable, _)| &program.variable(*variable).name);
        let choices = (!choices.is_empty()).then(|| Choices(choices.into()));
        let asked = Inputs { given, choices, nils: self.search.nils().to_vec(), ..Inputs::default() };
        let mut inputs = start::inputs(&self.workspace.catalog, program, self.settings, asked).ok()?;
        let mut machine = Machine::new(program, &inputs);
        while !self.control.is_cancelled() && machine.step() {}
        inputs.fuel = DEFAULT_FUEL - machine.fuel;
        (Fault::of(&machine) == Some(fault)).then(|| Counterexample {
            program: Arc::clone(program),
            settings: self.settings.clone(),
            inputs,
            label: fault.label,
        })
    }
}
