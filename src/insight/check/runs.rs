//! Counterexamples for the sites of a checked program.
//!
//! A function that is entered from outside is checked for any values of the globals. Not all of those can arise, so
//! its runs start as `run --entry` does, with the globals' initial values. That is another program of the same text.

use std::sync::Arc;

use super::sites::Site;
use crate::flow::{Expr, Program};
use crate::insight::counterexample::{Counterexample, Effort, Fault, Finder};
use crate::settings::Settings;
use crate::support::Control;
use crate::workspace::Workspace;

pub(super) struct Runs<'a> {
    checked: &'a Program,
    runnable: &'a Workspace,
    settings: &'a Settings,
    control: &'a Control,
    /// Made only when a site is open.
    finder: Option<Finder<'a>>,
}

impl<'a> Runs<'a> {
    pub fn new(
        checked: &'a Program,
        runnable: &'a Workspace,
        settings: &'a Settings,
        control: &'a Control,
    ) -> Runs<'a> {
        Runs { checked, runnable, settings, control, finder: None }
    }

    /// A counterexample for each site, where one is found.
    pub fn failing_at(&mut self, sites: &[Site], effort: Effort) -> Vec<Option<Arc<Counterexample>>> {
        let faults: Vec<Option<Fault>> = sites.iter().map(|&site| self.fault(site)).collect();
        let wanted: Vec<Fault> = faults.iter().flatten().copied().collect();
        if self.finder.is_none() && !wanted.is_empty() {
            self.finder = Finder::new(self.runnable, self.settings, self.control);
        }
        let finder = self.finder.as_mut().filter(|_| !wanted.is_empty());
        let found = finder.map(|finder| finder.find(&wanted, effort)).unwrap_or_default();
        faults.into_iter().map(|fault| found.get(&fault?).cloned()).collect()
    }

    /// The same place in the program that is run, if it has the same label there.
    fn fault(&self, Site { label, failure, expr }: Site) -> Option<Fault> {
        let (checked, runnable) = (self.checked, &*self.runnable.program);
        if std::ptr::eq(checked, runnable) {
            return Some(Fault { label, failure, expr });
        }
        let (own, other) = (checked.info(label), runnable.blocks.get(label.index())?);
        if (own.number, own.span) != (other.number, other.span) {
            return None;
        }
        let Some(expr) = expr else { return Some(Fault { label, failure, expr }) };
        let mut twins =
            checked.evaluates(label).flat_map(Expr::parts).zip(runnable.evaluates(label).flat_map(Expr::parts));
        twins.find(|(own, _)| own.id == expr).map(|(_, twin)| Fault { label, failure, expr: Some(twin.id) })
    }
}
