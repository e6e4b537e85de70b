//! A relational state as a person would write it: a short list of conditions.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::linear::Linear;
use super::ranges::range_in;
use super::reduction::Effort;
use super::state::Relations;
use crate::arithmetic::{Comparison, Int};
use crate::lattice::{Congruence, Interval, Relational, Sum, Term, Value};
use crate::solver::{Condition, Fact, Listing, View};

/// Up to this many constraints of a group, each is tried against all the others.
const MOST_MINIMISED: usize = 16;

/// A form that is equal to 0, or at most 0.
struct Constraint {
    form: Linear,
    comparison: Comparison,
}

impl Constraint {
    fn condition(&self, view: &View<'_>) -> Condition {
        let terms = self.form.terms.iter().map(|(variable, factor)| (view.named(*variable), factor.clone())).collect();
        let bound = -&self.form.rest.single().cloned().unwrap_or_default();
        Condition::Linear { terms, comparison: self.comparison, bound }
    }

    /// Of no state at all, everything holds.
    fn holds_in<R: Relational>(&self, state: Option<&Relations<R>>) -> bool {
        let Some(range) = state.and_then(|state| state.range(&self.form)) else { return true };
        range.restrict(self.comparison.having(false), &Interval::constant(&Int::ZERO)).is_none()
    }
}

impl<R: Relational> Relations<R> {
    pub fn conditions(&self, view: &View<'_>) -> Fact {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        for place in view.variables().filter_map(|variable| self.setup.groups.place(variable)) {
            if !seen.insert(place.group) {
                continue;
            }
            if found.len() > view.limit {
                // What the other groups hold is not counted, so the total is a lower bound.
                let total = found.len() + 1;
                return Fact::Conditions(Listing::new(found, total, view.limit));
            }
            match self.clone().conditions_of(place.group, view) {
                Some(conditions) => found.extend(conditions),
                None => return Fact::Unreachable,
            }
        }
        let total = found.len();
        Fact::Conditions(Listing::new(found, total, view.limit))
    }

    /// `None` if the group turns out to contradict itself.
    fn conditions_of(mut self, group: usize, view: &View<'_>) -> Option<Vec<Condition>> {
        let setup = Arc::clone(&self.setup);
        let members = &setup.groups.members[group];
        self.reduce(group, Effort::Thorough)?;
        for &variable in members {
            let is_shadow = variable.index() >= view.program.variables.len();
            if is_shadow || !view.shows(variable) {
                self.free(variable);
            }
        }
        let (constraints, implied) = self.essential(group);
        let mut conditions: Vec<Condition> = constraints.iter().map(|constraint| constraint.condition(view)).collect();
        if let Some(implied) = implied {
            for &variable in members.iter().rev() {
                let Congruence { modulus, residue } = self.residues.get(variable);
                if modulus > Int::ONE && implied.residues.get(variable).modulus != modulus {
                    conditions.push(Condition::Congruent { variable: view.named(variable), modulus, residue });
                }
            }
        }
        Some(conditions)
    }

    /// The constraints of a group that no others imply, and the state that they make.
    fn essential(&self, group: usize) -> (Vec<Constraint>, Option<Self>) {
        let top = Self::top(Arc::clone(&self.setup));
        let mut kept = Vec::new();
        let mut implied = Some(top.clone());
        for constraint in self.candidates(group) {
            if !constraint.holds_in(implied.as_ref()) {
                implied = implied.and_then(|state| state.assuming([&constraint]));
                kept.push(constraint);
            }
        }
        if kept.len() <= MOST_MINIMISED {
            for at in (0..kept.len()).rev() {
                let others = kept[..at].iter().chain(&kept[at + 1..]);
                if kept[at].comparison == Comparison::AtMost && kept[at].holds_in(top.clone().assuming(others).as_ref())
                {
                    kept.remove(at);
                }
            }
        }
        (kept, implied)
    }

    fn assuming<'a>(mut self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<Self> {
        for constraint in constraints {
            self.require(constraint.comparison, &constraint.form)?;
        }
        Some(self)
    }

    /// All that is known of a group: equations first, the shorter before the longer, then bounds.
    fn candidates(&self, group: usize) -> Vec<Constraint> {
        let mut equations = self.equations(group);
        equations.reverse();
        let mut bounds = Vec::new();
        for (form, range) in self.ranges(group) {
            if let Some(number) = range.single() {
                equations.push(form.clone().shifted(&-number));
            }
            if let Some(low) = range.low().finite() {
                bounds.push(form.negated().shifted(low));
            }
            if let Some(high) = range.high().finite() {
                bounds.push(form.shifted(&-high));
            }
        }
        equations.sort_by_key(|form| form.terms.len());
        let equations = equations.into_iter().map(|form| Constraint { form, comparison: Comparison::Equal });
        let bounds = bounds.into_iter().map(|form| Constraint { form, comparison: Comparison::AtMost });
        equations.chain(bounds).collect()
    }

    /// The range of each variable of a group, and then of the difference and the sum of each pair.
    fn ranges(&self, group: usize) -> Vec<(Linear, Interval)> {
        let members = &self.setup.groups.members[group];
        let mut ranges = Vec::new();
        for &variable in members.iter().rev() {
            ranges.push((Linear::variable(variable), self.bounds.get(variable)));
        }
        let Some(relation) = self.relation(group) else { return ranges };
        for a in (0..members.len()).rev() {
            for b in (0..a).rev() {
                for (term, sign) in [(Term::Minus(b), -1), (Term::Plus(b), 1)] {
                    let range = range_in(relation, Sum::Two(Term::Plus(a), term));
                    if range != Interval::top() {
                        ranges.push((Linear::variable(members[a]).with(members[b], &Int::from(sign)), range));
                    }
                }
            }
        }
        ranges
    }
}
