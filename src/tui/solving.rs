//! Changing a setting, and solving again in the background.

use std::sync::Arc;

use super::app::{App, Done, View};
use super::worker::Lane;
use crate::insight::compare::Comparison;
use crate::settings::{Setting, Settings, Widening};
use crate::solver::{Side, Solution};
use crate::workspace::Workspace;

/// What the current results are compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Baseline {
    /// k=0; and if that is what is current, k=1 takes the other column.
    Insensitive,
    Pinned(Box<Settings>),
    /// The states of many runs.
    Observed,
}

#[derive(Default)]
pub(super) struct Results {
    pub workspace: Option<Workspace>,
    pub solution: Option<Arc<Solution>>,
    /// Those of the program and of that solution.
    pub notes: Vec<crate::syntax::Diagnostic>,
    /// The solution is that of earlier settings.
    pub is_outdated: bool,
    /// Why there is no solution for the current settings.
    pub error: Option<String>,
    /// The previous solution against this one.
    pub change: Option<Arc<Comparison>>,
    pub findings: Option<Arc<crate::insight::check::Findings>>,
    /// For the compare view: what was asked, and the answer once it is there.
    pub compared: Option<[Option<Settings>; 2]>,
    pub comparison: Option<Result<Arc<Comparison>, String>>,
}

impl App {
    pub fn solution(&self) -> Result<Arc<Solution>, String> {
        self.program()?;
        self.results
            .solution
            .clone()
            .ok_or_else(|| self.results.error.clone().unwrap_or_else(|| "the solver has not finished yet".to_owned()))
    }

    pub fn solve(&mut self) {
        let Some(workspace) = self.results.workspace.clone() else { return };
        let (settings, previous) = (self.settings.clone(), self.results.solution.clone());
        self.results.is_outdated = true;
        self.workers.start(Lane::Solve, move |reporter| {
            let solved = workspace.solve(&settings, &reporter.control);
            let current = solved.clone().ok();
            // Joining over many contexts can take longer than a frame, so it is done here.
            for (solution, label) in
                current.iter().flat_map(|solution| workspace.program.labels().map(move |label| (solution, label)))
            {
                if !reporter.control.is_cancelled() {
                    solution.state(label, Side::Entry, None);
                }
            }
            reporter.report(|app| app.take_solution(solved));
            let pair = previous
                .zip(current)
                .filter(|(old, new)| old.problem.settings.analysis == new.problem.settings.analysis && old.converged());
            if let Some(Ok(change)) =
                pair.filter(|(_, new)| new.converged()).map(|(old, new)| Comparison::new([old, new], &reporter.control))
            {
                reporter.report(|app| app.results.change = Some(Arc::new(change)));
            }
        });
    }

    fn take_solution(&mut self, solved: Result<Arc<Solution>, String>) {
        let (old, owner) =
            (self.results.solution.take(), self.program.as_ref().map(|program| program.owner(self.selection.label)));
        (self.results.solution, self.results.error) = (solved.clone().ok(), solved.err());
        self.results.is_outdated = false;
        self.results.notes = crate::report::notes::of_solutions(self.results.solution.as_deref());
        self.selection.trail.iter_mut().for_each(|(_, context)| *context = None);
        self.selection.context = self.selection.context.zip(owner).and_then(|(instance, owner)| {
            let (old, new) = (old.as_ref()?, self.results.solution.as_ref()?);
            let calls = old.context(instance).calls()?;
            new.instances(owner).iter().copied().find(|&other| new.context(other).calls() == Some(calls))
        });
        self.workers.discard((old, self.results.change.take()));
        self.find_marks();
    }

    pub fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) -> Done {
        change(&mut self.settings);
        self.solve();
        Ok(())
    }

    /// Changes a setting by its flag's name, and says so if that can have no effect now.
    pub fn set(&mut self, name: &str, value: &str) -> Done {
        let setting = Setting::named(name).ok_or_else(|| format!("there is no setting `{name}`"))?;
        let mut settings = self.settings.clone();
        setting.apply(&mut settings, value)?;
        let entry = self.catalog.entry(&settings.analysis)?;
        let has_no_calls = self.program.as_ref().is_some_and(|program| program.calls.is_empty())
            && matches!(name, "depth" | "context");
        match entry.inactive(name, &settings).or(has_no_calls.then(|| "this program has no calls".to_owned())) {
            Some(reason) => self.say(format!("{} {value} has no effect: {reason}", setting.flag())),
            None if name == "analysis" => self.say(format!("{}: {}", entry.name, entry.summary)),
            None => {}
        }
        self.change_settings(|current| *current = settings)
    }

    /// Moves a setting with listed values on to the next.
    pub fn cycle(&mut self, name: &str) -> Done {
        let Some(setting) = Setting::named(name) else { return Ok(()) };
        let at = setting.values.iter().position(|value| *value == (setting.get)(&self.settings)).unwrap_or(0);
        self.set(name, setting.values[(at + 1) % setting.values.len()])
    }

    pub fn turn_analysis(&mut self, steps: isize) -> Done {
        let names: Vec<String> = self.catalog.names().map(str::to_owned).collect();
        let at = names.iter().position(|name| *name == self.settings.analysis).unwrap_or(0);
        self.set("analysis", &names[(at as isize + steps).rem_euclid(names.len() as isize) as usize])
    }

    pub fn deepen(&mut self) -> Done {
        let k = self.settings.k.ok_or("k is already unbounded")?;
        self.set("depth", &k.saturating_add(1).to_string())
    }

    pub fn shallow(&mut self) -> Done {
        let longest = || {
            let solution = self.results.solution.as_ref()?;
            Some(solution.deepest_context())
        };
        let k = self.settings.k.map_or_else(|| Some(longest().unwrap_or(0).min(8)), |k| k.checked_sub(1));
        self.set("depth", &k.ok_or("k is already 0: context-insensitive")?.to_string())
    }

    /// Doubles or halves the number of partitions, since each doubling remembers one more decision.
    pub fn turn_partitions(&mut self, more: bool) -> Done {
        let count = self.settings.partition;
        self.set(
            "partition",
            &if more {
                (2 * count).max(1)
            } else {
                count.checked_sub(count.div_ceil(2).max(1)).ok_or("runs are not partitioned")?
            }
            .to_string(),
        )
    }

    pub fn toggle_widening(&mut self) -> Done {
        self.set("widening", if self.settings.widening == Widening::Off { "on" } else { "off" })
    }

    pub fn compare(&mut self, baseline: Baseline) -> Done {
        self.program()?;
        let is_shown = matches!(&self.view, View::Compare(shown) if std::mem::discriminant(shown) == std::mem::discriminant(&baseline));
        self.workers.discard(self.results.comparison.take());
        self.results.compared = None;
        self.show(if is_shown { View::Facts } else { View::Compare(baseline) });
        Ok(())
    }

    fn columns(&self, baseline: &Baseline) -> [Option<Settings>; 2] {
        match baseline {
            Baseline::Insensitive => crate::report::comparison::with_insensitive(&self.settings),
            Baseline::Pinned(pinned) => [Some(Settings::clone(pinned)), Some(self.settings.clone())],
            Baseline::Observed => [None, Some(self.settings.clone())],
        }
    }

    /// Starts whatever work the view needs and does not have.
    pub fn keep_view_current(&mut self) {
        match &self.view {
            View::Facts => {}
            View::Compare(baseline) => self.keep_comparison_current(baseline.clone()),
            View::Page(_) => self.keep_page_current(),
        }
    }

    fn keep_comparison_current(&mut self, baseline: Baseline) {
        let columns = self.columns(&baseline);
        let Some(workspace) = self
            .results
            .workspace
            .clone()
            .filter(|_| self.results.compared.as_ref() != Some(&columns) && !self.results.is_outdated)
        else {
            return;
        };
        self.results.compared = Some(columns.clone());
        self.workers.start(Lane::View, move |reporter| {
            let comparison = crate::insight::compare::columns(&workspace, &columns, &reporter.control)
                .and_then(|sides| Comparison::new(sides, &reporter.control))
                .map(Arc::new);
            reporter.report(|app| app.workers.discard(app.results.comparison.replace(comparison)));
        });
    }
}
