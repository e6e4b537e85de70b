//! What a state knows of a linear form: the meet of what each of its parts knows.

use super::linear::{Linear, divided, plus, times};
use super::state::Relations;
use crate::arithmetic::{Int, Operator};
use crate::flow::Var;
use crate::lattice::{Congruence, Interval, Relational, Sum, Term, Value, eliminated, reduced};

/// A longer form is bounded term by term, and says nothing about pairs.
pub(super) const MOST_PAIRED: usize = 6;
/// In how many ways single equations of a group are used to rewrite a form.
const MOST_REWRITINGS: usize = 8;

/// The range of a sum, by one relation.
pub(super) fn range_in(relation: &impl Relational, sum: Sum) -> Interval {
    bounded_range(relation, sum).unwrap_or_else(Interval::top)
}

/// The same, unless it has no bound at all, as most sums have not.
fn bounded_range(relation: &impl Relational, sum: Sum) -> Option<Interval> {
    match (relation.upper_bound(sum.negated()), relation.upper_bound(sum)) {
        (None, None) => None,
        (negated, high) => Some(Interval::between(negated.map(|bound| -&bound).as_ref(), high.as_ref())),
    }
}

impl<R: Relational> Relations<R> {
    /// The range of ±a ± b, with the signs of two terms, if a relation bounds it.
    pub fn pair_range(&self, (a, a_factor): &(Var, Int), (b, b_factor): &(Var, Int)) -> Option<Interval> {
        let place = self.setup.groups.place(*a)?;
        let first = Term::signed_as(a_factor, place.dimension);
        let second = Term::signed_as(b_factor, self.setup.groups.dimension_in(place.group, *b)?);
        bounded_range(self.relation(place.group)?, Sum::Two(first, second))
    }

    /// The range of a form by the bounds, taking up to `pairs` pairs of its terms together where that is better.
    pub fn paired_range(&self, linear: &Linear, pairs: usize) -> Interval {
        let mut range = linear.rest.clone();
        for (variable, factor) in &linear.terms {
            range = plus(&range, &times(&self.bounds.get(*variable), factor));
        }
        if pairs == 0 || linear.terms.len() > MOST_PAIRED || !self.setup.has_intervals() {
            return range;
        }
        for (at, first) in linear.terms.iter().enumerate() {
            for second in &linear.terms[at + 1..] {
                let Some(pair) = self.pair_range(first, second) else { continue };
                let (common, rest) = linear.without_pair(first, second);
                let by_pair = plus(&times(&pair, &common), &self.paired_range(&rest, pairs - 1));
                range = range.meet(&by_pair).unwrap_or(range);
            }
        }
        range
    }

    /// Forms that the equations make equal to a positive multiple of `linear`, each with its factor.
    pub fn rewritings(&self, linear: &Linear) -> Vec<(Linear, Int)> {
        let mut forms = vec![(linear.clone(), Int::ONE)];
        if !R::KEEPS_EQUATIONS || linear.terms.len() > MOST_PAIRED {
            return forms;
        }
        for group in self.setup.groups.of(linear.variables()) {
            let Some(relation) = self.relation(group) else { continue };
            // The form is `row`, which the equations can rewrite, plus `outside`.
            let dimensions = self.setup.groups.members[group].len();
            let mut row = vec![Int::ZERO; dimensions + 1];
            let mut outside = Linear::within(linear.rest.clone());
            for (variable, factor) in &linear.terms {
                match self.setup.groups.dimension_in(group, *variable) {
                    Some(dimension) => row[dimension] = factor.clone(),
                    None => outside = outside.with(*variable, factor),
                }
            }
            let mut rows = vec![reduced(row.clone(), relation.equations())];
            for equation in relation.equations() {
                for column in 0..dimensions {
                    if !equation[column].is_zero() && !row[column].is_zero() && rows.len() <= MOST_REWRITINGS {
                        rows.push(eliminated(&row, equation, column));
                    }
                }
            }
            for (rewritten, factor) in rows {
                let form = (self.form(group, &rewritten).adding(&factor, &outside), factor);
                if !forms.contains(&form) {
                    forms.push(form);
                }
            }
        }
        forms
    }

    pub fn range(&self, linear: &Linear) -> Option<Interval> {
        let mut range = Interval::top();
        for (form, factor) in self.rewritings(linear) {
            range = range.meet(&divided(&self.paired_range(&form, 2), &factor)?)?;
        }
        Some(range)
    }

    /// The residue of a form, term by term.
    pub fn summed_residue(&self, linear: &Linear) -> Option<Congruence> {
        let mut sum = linear.rest.single().map_or_else(Congruence::top, Congruence::constant);
        for (variable, factor) in &linear.terms {
            let term = self.residues.get(*variable).arithmetic(Operator::Multiply, &Congruence::constant(factor))?;
            sum = sum.arithmetic(Operator::Add, &term)?;
        }
        Some(sum)
    }

    /// The equations may show more than the terms do: `x + y` is even where `x = y`.
    pub fn residue(&self, linear: &Linear) -> Option<Congruence> {
        let mut residue = Congruence::top();
        if self.setup.has_congruences() {
            for (form, factor) in self.rewritings(linear) {
                if factor == Int::ONE {
                    residue = residue.meet(&self.summed_residue(&form)?)?;
                }
            }
        }
        Some(residue)
    }
}
