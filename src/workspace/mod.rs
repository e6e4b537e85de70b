//! A program with its solutions by settings, which are remembered so that toggling back is free. The commands
//! and the explorer both work through this. It does no I/O, and each long job takes a [`Control`] that can cancel it.

mod document;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::document::{Document, first_line_mistake, first_line_settings};
use crate::analysis::{Catalog, Purpose, Uses, liveness};
use crate::error::Mistake;
use crate::flow::{Program, Var};
use crate::settings::{Contexts, Settings};
use crate::solver::{Problem, Solution, Status};
use crate::support::Control;

/// Solutions are remembered up to this many unknowns in all, and always the last two.
const REMEMBERED_UNKNOWNS: usize = 400_000;
const REMEMBERED_SOLUTIONS: usize = 24;

#[derive(Clone)]
pub(crate) struct Workspace {
    pub catalog: Catalog,
    pub program: Arc<Program>,
    remembered: Arc<Mutex<Vec<Arc<Solution>>>>,
}

/// Settings for an analysis that serves another purpose, chosen so that it ends.
pub(crate) fn helper(purpose: Purpose, settings: &Settings) -> Settings {
    Settings {
        analysis: purpose.analysis(),
        k: settings.k.or(Some(2)),
        lists: settings.lists.clone(),
        max_steps: settings.max_steps,
        ..Settings::default()
    }
}

impl Workspace {
    pub fn new(catalog: &Catalog, program: &Arc<Program>) -> Workspace {
        Workspace { catalog: catalog.clone(), program: Arc::clone(program), remembered: Arc::default() }
    }

    pub fn solve(&self, settings: &Settings, control: &Control) -> Result<Arc<Solution>, Mistake> {
        let mut effective = self.catalog.entry(&settings.analysis)?.effective(settings);
        if self.program.calls.is_empty() {
            (effective.k, effective.contexts) = (Settings::default().k, Contexts::default());
        }
        let remembered = || self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = remembered().iter().find(|known| known.problem.settings == effective) {
            return Ok(Arc::clone(known));
        }
        let solution = Arc::new(self.catalog.problem(&self.program, &effective)?.solve(control));
        if solution.status != Status::Cancelled {
            let mut known = remembered();
            known.push(Arc::clone(&solution));
            while known.len() > REMEMBERED_SOLUTIONS
                || (known.len() > 2 && known.iter().map(|known| known.size()).sum::<usize>() > REMEMBERED_UNKNOWNS)
            {
                known.remove(0);
            }
        }
        Ok(solution)
    }

    /// The settings if their analysis evaluates expressions, judges hazards and breaks no law; else the same with
    /// one that does.
    pub fn of_values(&self, settings: &Settings) -> Settings {
        let probe = Settings { analysis: settings.analysis.clone(), ..Settings::default() };
        let judges_values = self.catalog.problem(&self.program, &probe).is_ok_and(|problem| {
            problem.flaw.is_none() && problem.has_values() && problem.rules.capabilities().judge.is_some()
        });
        if judges_values {
            settings.clone()
        } else {
            Settings { analysis: Purpose::Numbers.analysis(), solver: Default::default(), ..settings.clone() }
        }
    }

    /// The variables that are live, if the `outputs` are at the end.
    pub fn liveness(&self, outputs: Vec<Var>, uses: Uses, control: &Control) -> Result<Arc<Solution>, Mistake> {
        let problem = Problem::new(&self.program, Settings::default(), liveness(&self.program, outputs, uses))?;
        Ok(Arc::new(problem.solve(control)))
    }
}
