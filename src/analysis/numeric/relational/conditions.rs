//! A relational state as a person would write it: a short list of conditions.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::essential::{Constraint, essential};
use super::linear::Linear;
use super::recent::{Question, Simplified};
use super::reduction::Effort;
use super::state::Relations;
use crate::arithmetic::{Comparison, Int};
use crate::flow::Var;
use crate::lattice::{Congruence, Relational, Sum, Term};
use crate::solver::{Condition, Fact, Listing, View};
use crate::support::Arrange;

fn condition(constraint: &Constraint, view: &View<'_>) -> Condition {
    let named = |(variable, factor): &(Var, Int)| (view.named(*variable), factor.clone());
    let terms = constraint.form.terms.iter().map(named).collect();
    Condition::Linear { terms, comparison: constraint.comparison, bound: constraint.bound() }
}

fn is_shown(variable: Var, view: &View<'_>) -> bool {
    let is_shadow = variable.index() >= view.program.variables.len();
    !is_shadow && view.shows(variable)
}

/// The forms that are 0, and those that are at most 0.
struct Candidates {
    equations: Vec<Linear>,
    bounds: Vec<Linear>,
}

impl Candidates {
    /// Adds that −form ≤ `below` and form ≤ `above`.
    fn add(&mut self, form: Linear, below: Option<Int>, above: Option<Int>) {
        if let (Some(below), Some(above)) = (&below, &above)
            && -below == *above
        {
            return self.equations.push(form.shifted(below));
        }
        self.bounds.extend(below.map(|most| form.negated().shifted(&-&most)));
        self.bounds.extend(above.map(|most| form.shifted(&-&most)));
    }

    /// Equations first, the shorter before the longer.
    fn in_order(mut self) -> Vec<Constraint> {
        self.equations.arrange_by(|form| form.terms.len());
        let equations = self.equations.into_iter().map(|form| Constraint { form, comparison: Comparison::Equal });
        let bounds = self.bounds.into_iter().map(|form| Constraint { form, comparison: Comparison::AtMost });
        equations.chain(bounds).collect()
    }
}

impl<R: Relational> Relations<R> {
    pub fn conditions(&self, view: &View<'_>) -> Fact {
        let mut seen = FxHashSet::default();
        let (mut found, mut total) = (Vec::new(), 0);
        for place in view.variables().filter_map(|variable| self.setup.groups.place(variable)) {
            if !seen.insert(place.group) {
                continue;
            }
            if total > view.limit {
                // What the other groups hold is not counted, so the total is a lower bound.
                total += 1;
                break;
            }
            let Some(conditions) = self.conditions_of(place.group, view) else { return Fact::Unreachable };
            found.extend(conditions.iter().take(view.limit - total).cloned());
            total += conditions.len();
        }
        Fact::Conditions(Listing::new(found, total, view.limit))
    }

    fn conditions_of(&self, group: usize, view: &View<'_>) -> Simplified {
        let member =
            |&variable: &Var| (self.bounds.get(variable), self.residues.get(variable), is_shown(variable, view));
        let members = self.setup.groups.members[group].iter().map(member).collect();
        let (question, relation) = (Question { scope: view.scope, members }, self.relations.get(group));
        self.setup
            .recent
            .conditions(group, question, relation.cloned().flatten(), || self.clone().simplified(group, view))
    }

    fn simplified(mut self, group: usize, view: &View<'_>) -> Simplified {
        let setup = Arc::clone(&self.setup);
        let members = &setup.groups.members[group];
        self.reduce(group, Effort::Thorough)?;
        let (shown, hidden): (Vec<usize>, Vec<usize>) =
            (0..members.len()).rev().partition(|&dimension| is_shown(members[dimension], view));
        // An equation may tell of the shown variables only once the hidden ones are eliminated from it.
        let mentions_hidden = |row: &[Int]| hidden.iter().any(|&dimension| !row[dimension].is_zero());
        if self.relation(group).is_some_and(|relation| relation.equations().any(mentions_hidden)) {
            self.relate(group, |relation| {
                hidden.iter().for_each(|&dimension| relation.forget(dimension));
                Some(())
            })?;
        }
        let constraints = essential(self.candidates(group, &shown).in_order());
        let mut conditions: Vec<Condition> = constraints.iter().map(|constraint| condition(constraint, view)).collect();
        let (implied, equations) = (OnceCell::new(), || constraints.iter().filter(|its| its.is_equation()));
        for variable in shown.into_iter().map(|dimension| members[dimension]) {
            let Congruence { modulus, residue } = self.residues.get(variable);
            let follows = || {
                let implied: &Option<Self> = implied.get_or_init(|| self.by_equations(group, equations()));
                implied.as_ref().is_none_or(|implied| implied.residues.get(variable).modulus == modulus)
            };
            if modulus > Int::ONE && !(equations().any(|its| its.form.mentions(variable)) && follows()) {
                conditions.push(Condition::Congruent { variable: view.named(variable), modulus, residue });
            }
        }
        Some(conditions.into())
    }

    /// What some equations say by themselves: with `x = 2 * y`, x is even.
    fn by_equations<'a>(&self, group: usize, equations: impl Iterator<Item = &'a Constraint>) -> Option<Self> {
        let mut state = Self::top(Arc::clone(&self.setup));
        let rows: Vec<_> = equations.filter_map(|equation| state.row(group, &equation.form)).collect();
        state.relate(group, |relation| rows.iter().try_for_each(|row| relation.add_equation(row)))?;
        state.reduce(group, Effort::Thorough)?;
        Some(state)
    }

    /// What is known of some dimensions of a group: of each, and then of the difference and the sum of each pair.
    fn candidates(&self, group: usize, dimensions: &[usize]) -> Candidates {
        let members = &self.setup.groups.members[group];
        let mut equations = self.equations(group);
        equations.reverse();
        let mut candidates = Candidates { equations, bounds: Vec::new() };
        // For each dimension, the bounds on −x and on +x.
        let mut alone = Vec::new();
        for &dimension in dimensions {
            let (form, range) = (Linear::variable(members[dimension]), self.bounds.get(members[dimension]));
            let (below, above) = (range.low().finite().map(|low| -low), range.high().finite().cloned());
            let is_equated = |equation: &Linear| equation.terms.len() == 1 && equation.mentions(members[dimension]);
            if !candidates.equations.iter().any(is_equated) {
                candidates.add(form, below.clone(), above.clone());
            }
            alone.push([below, above]);
        }
        let Some(relation) = self.relation(group) else { return candidates };
        // Most bounds on a pair are just the sum of those on its terms.
        let telling = |sum: Sum, first: &Option<Int>, second: &Option<Int>| {
            let is_news = |most: &Int| first.as_ref().zip(second.as_ref()).is_none_or(|(a, b)| *most < a + b);
            relation.upper_bound(sum).filter(is_news)
        };
        for (at, (&a, [a_below, a_above])) in dimensions.iter().zip(&alone).enumerate() {
            for (&b, [b_below, b_above]) in dimensions.iter().zip(&alone).skip(at + 1) {
                let terms = [(Term::Minus(b), -1, b_above, b_below), (Term::Plus(b), 1, b_below, b_above)];
                for (term, sign, term_below, term_above) in terms {
                    let sum = Sum::Two(Term::Plus(a), term);
                    let (below, above) =
                        (telling(sum.negated(), a_below, term_below), telling(sum, a_above, term_above));
                    if below.is_some() || above.is_some() {
                        candidates.add(Linear::variable(members[a]).with(members[b], &Int::from(sign)), below, above);
                    }
                }
            }
        }
        candidates
    }
}
