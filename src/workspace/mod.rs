//! A program with its solutions by settings, which are remembered so that toggling back is free. The commands
//! and the explorer both work through this. It does no I/O, and each long job takes a [`Control`] that can cancel it.

mod document;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use self::document::Document;
use crate::analysis::{AlwaysUsed, Catalog, liveness};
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
pub(crate) fn helper(analysis: &str, settings: &Settings) -> Settings {
    Settings {
        analysis: analysis.to_owned(),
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

    pub fn solve(&self, settings: &Settings, control: &Control) -> Result<Arc<Solution>, String> {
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
                || (known.len() > 2
                    && known.iter().map(|known| known.unknowns.nodes.len()).sum::<usize>() > REMEMBERED_UNKNOWNS)
            {
                known.remove(0);
            }
        }
        Ok(solution)
    }

    /// The settings if they are those of an analysis of values, and else the same with intervals.
    pub fn of_values(&self, settings: &Settings) -> Settings {
        let has_values =
            self.catalog.entry(&settings.analysis).is_ok_and(|entry| entry.inactive("assume", settings).is_none());
        if has_values {
            settings.clone()
        } else {
            Settings { analysis: "interval".to_owned(), solver: Default::default(), ..settings.clone() }
        }
    }

    /// Liveness; or true liveness, if it is said which uses count in any case.
    pub fn liveness(
        &self,
        outputs: Vec<Var>,
        always_used: Option<AlwaysUsed>,
        control: &Control,
    ) -> Result<Arc<Solution>, String> {
        Ok(Arc::new(
            Problem::new(
                &self.program,
                helper("live", &Settings::default()),
                liveness(&self.program, Default::default(), outputs, always_used),
            )?
            .solve(control),
        ))
    }

    /// A solve that is only a try: it has a small budget, and counts only if it ends within it.
    pub fn attempt(&self, settings: &Settings, control: &Control) -> Option<Arc<Solution>> {
        let budget = 200_000 + 300 * self.program.blocks.len() as u64;
        let settings = Settings {
            max_steps: Some(settings.max_steps.map_or(budget, |most| most.min(budget))),
            ..settings.clone()
        };
        self.solve(&settings, control).ok().filter(|solution| solution.converged())
    }
}
