//! The reduced product (Cousot and Cousot, 1979): the parts of a state tell each other what they know.
//!
//! ```text
//! equations ──▶ bounds on sums ◀──▶ intervals ◀──▶ congruences ◀── equations
//!     ▲───────────────┴─────────────────┘
//! ```
//!
//! All of it goes through [`Relational`], so it serves any domain, and any product of domains.

use std::sync::Arc;

use super::linear::{Linear, divided};
use super::ranges::{MOST_PAIRED, range_in};
use super::state::Relations;
use crate::arithmetic::Int;
use crate::lattice::{Congruence, Interval, Relational, Sum, Term, Value, follows_from};
use crate::support::Merge;

/// A longer form bounds none of its terms.
const MOST_BOUNDED: usize = 4 * MOST_PAIRED;

/// Bounding each term of a long equation by the others costs most, and is left out of a quick reduction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Thorough,
}

/// Adds the upper bounds that say that `sum` is in `range`.
pub(super) fn push_bounds(bounds: &mut Vec<(Sum, Int)>, sum: Sum, range: &Interval) {
    if let Some(high) = range.high().finite() {
        bounds.push((sum, high.clone()));
    }
    if let Some(low) = range.low().finite() {
        bounds.push((sum.negated(), -low));
    }
}

impl<R: Relational> Relations<R> {
    /// The states that both describe.
    pub fn meet(mut self, other: &Self) -> Option<Self> {
        self.bounds = self.bounds.meet(&other.bounds)?;
        self.residues = self.residues.meet(&other.residues)?;
        let before = self.relations.clone();
        let mut is_empty = false;
        self.merge(other, Merge::Union, &mut |own, other| is_empty |= own.meet(other).is_none());
        if is_empty {
            return None;
        }
        for (group, relation) in self.relations.clone().iter() {
            if before.get(group) != Some(relation) {
                self.reduce(group, Effort::Thorough)?;
            }
        }
        Some(self)
    }

    /// One round of telling, within a group.
    pub fn reduce(&mut self, group: usize, effort: Effort) -> Option<()> {
        for equation in self.equations(group) {
            self.learn_from_equation(&equation, effort)?;
        }
        if self.setup.has_intervals() {
            self.share_ranges(group)?;
            if R::KEEPS_EQUATIONS {
                self.find_equations(group)?;
            }
        }
        Some(())
    }

    fn learn_from_equation(&mut self, equation: &Linear, effort: Effort) -> Option<()> {
        if let [(variable, factor)] = &equation.terms[..] {
            // factor · variable + rest = 0
            let multiple = if factor.is_negative() { equation.rest.clone() } else { equation.rest.negated() };
            return self.bounds.restrict(*variable, &divided(&multiple, &factor.abs())?);
        }
        let longest = if effort == Effort::Thorough { MOST_PAIRED } else { 2 };
        if !self.setup.has_intervals() || equation.terms.len() > longest {
            return Some(());
        }
        self.bound_terms(equation)?;
        self.bound_terms(&equation.negated())?;
        if self.setup.has_congruences() {
            // Where a variable has the factor ±1, the other terms give its residue.
            for (variable, factor) in &equation.terms {
                if factor.abs() == Int::ONE {
                    let value = equation.clone().with(*variable, &-factor).scaled(&-factor);
                    self.residues.restrict(*variable, &self.summed_residue(&value)?)?;
                }
            }
        }
        Some(())
    }

    /// From a form being at most 0: a bound on each of its terms and each pair, by the range of the rest.
    pub fn bound_terms(&mut self, linear: &Linear) -> Option<()> {
        if !self.setup.has_intervals() || linear.terms.len() > MOST_BOUNDED {
            return Some(());
        }
        for (at, term @ (variable, factor)) in linear.terms.iter().enumerate() {
            let place = self.setup.groups.place(*variable)?;
            let own = Term::signed_as(factor, place.dimension);
            let mut bounds = Vec::new();
            if let Some(most) = self.most(&factor.abs(), &linear.clone().with(*variable, &-factor)) {
                let allowed = Interval::between(None, Some(&most));
                self.bounds.restrict(*variable, &if factor.is_negative() { allowed.negated() } else { allowed })?;
                bounds.push((Sum::One(own), most));
            }
            let partners = if linear.terms.len() <= MOST_PAIRED { &linear.terms[..at] } else { &[] };
            for partner @ (other, other_factor) in partners {
                let Some(dimension) = self.setup.groups.dimension_in(place.group, *other) else { continue };
                let (common, rest) = linear.without_pair(term, partner);
                if let Some(most) = self.most(&common, &rest) {
                    bounds.push((Sum::Two(own, Term::signed_as(other_factor, dimension)), most));
                }
            }
            // Most of them are known already, and a change copies the relation.
            if let Some(relation) = self.relation(place.group) {
                bounds.retain(|(sum, most)| relation.upper_bound(*sum).is_none_or(|known| *most < known));
            }
            if !bounds.is_empty() {
                self.relate(place.group, |relation| relation.add_bounds(place.dimension, &bounds))?;
            }
        }
        Some(())
    }

    /// The greatest s that `factor · s + rest ≤ 0` allows, for a positive factor.
    fn most(&self, factor: &Int, rest: &Linear) -> Option<Int> {
        let range = self.paired_range(rest, 1);
        Some((-range.low().finite()?).floor_div(factor))
    }

    /// Gives each variable the best range that its relation, its interval and its congruence know.
    fn share_ranges(&mut self, group: usize) -> Option<()> {
        let setup = Arc::clone(&self.setup);
        for (dimension, &variable) in setup.groups.members[group].iter().enumerate() {
            let itself = Sum::One(Term::Plus(dimension));
            let known = self.relation(group).map_or_else(Interval::top, |relation| range_in(relation, itself));
            let (own, residue) = (self.bounds.get(variable), self.residues.get(variable));
            // Mostly all three agree already.
            if own == known
                && own.single().map_or(residue.modulus == Int::ONE, |it| residue == Congruence::constant(it))
            {
                continue;
            }
            let range = residue.trim(&known.meet(&own)?)?;
            if range != known {
                let mut bounds = Vec::new();
                push_bounds(&mut bounds, itself, &range);
                self.relate(group, |relation| relation.add_bounds(dimension, &bounds))?;
            }
            if setup.has_congruences()
                && let Some(number) = range.single()
            {
                self.residues.set(variable, Congruence::constant(number));
            }
            self.bounds.set(variable, range);
        }
        Some(())
    }

    /// Where the bounds pin a variable or a pair down, that is an equation.
    fn find_equations(&mut self, group: usize) -> Option<()> {
        let Some(relation) = self.relation(group) else { return Some(()) };
        let members = &self.setup.groups.members[group];
        let mut found = Vec::new();
        for dimension in 0..members.len() {
            if let Some(equation) = self.pinning_equation(relation, group, dimension)
                && let Some(row) = self.row(group, &equation)
                && !follows_from(&row, relation)
            {
                found.push(row);
            }
        }
        if found.is_empty() {
            return Some(());
        }
        self.relate(group, |relation| found.iter().try_for_each(|row| relation.add_equation(row)))
    }

    /// x − c, x + y − c or x − y − c for the variable x of a dimension and an earlier y, if one of them is 0.
    fn pinning_equation(&self, relation: &R, group: usize, dimension: usize) -> Option<Linear> {
        let members = &self.setup.groups.members[group];
        let variable = members[dimension];
        if let Some(number) = self.bounds.get(variable).single() {
            return Some(Linear::variable(variable).shifted(&-number));
        }
        let (term, number) = relation.pinned_sum(dimension)?;
        let (earlier, sign) = match term {
            Term::Plus(earlier) => (earlier, 1),
            Term::Minus(earlier) => (earlier, -1),
        };
        Some(Linear::variable(variable).with(members[earlier], &Int::from(sign)).shifted(&-&number))
    }
}
