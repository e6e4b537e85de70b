//! What put a φ where it stands.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Name, Origin, Phi, Ssa};
use crate::flow::Label;

/// A definition that has a φ's label in its dominance frontier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cause {
    pub definition: Name,
    pub site: Label,
    /// The label of the φ, which `site` does not strictly dominate.
    pub join: Label,
    /// A predecessor of `join` that `site` dominates.
    pub through: Label,
}

impl Ssa {
    /// The operands whose definitions have the φ in their frontiers, each once.
    pub fn causes(&self, phi: &Phi) -> Vec<Cause> {
        let mut seen = rustc_hash::FxHashSet::default();
        let cause = |&(from, definition): &(Option<Label>, Name)| {
            let (site, join) = (definition.origin.label()?, phi.name.origin.label()?);
            let is_above = site != join && self.dominance.dominates(site.index(), join.index());
            (!is_above && definition != phi.name).then_some(Cause { definition, site, join, through: from? })
        };
        phi.operands.iter().filter_map(cause).filter(|cause| seen.insert(cause.definition)).collect()
    }

    /// A shortest row of causes that leads back from a φ, through other φs, to an assignment of the program.
    pub fn first_cause(&self, phi: &Phi) -> Vec<Cause> {
        let mut pending = VecDeque::from(self.causes(phi));
        let mut found: FxHashMap<Name, Cause> = FxHashMap::default();
        while let Some(cause) = pending.pop_front() {
            let variable = cause.definition.variable;
            if let Origin::Block(_) = cause.definition.origin {
                let later = |cause: &Cause| found.get(&Name { variable, origin: Origin::Phi(cause.join) }).copied();
                let mut row: Vec<Cause> = std::iter::successors(Some(cause), later).collect();
                row.reverse();
                return row;
            } else if cause.definition != phi.name && !found.contains_key(&cause.definition) {
                found.insert(cause.definition, cause);
                pending.extend(self.phi(cause.site, variable).into_iter().flat_map(|phi| self.causes(phi)));
            }
        }
        Vec::new()
    }
}
