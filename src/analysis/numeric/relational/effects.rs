//! Linear assignments and tests, on all the parts of a state.

use super::linear::{Linear, divided, plus};
use super::ranges::MOST_PAIRED;
use super::reduction::{Effort, push_bounds};
use super::state::Relations;
use crate::arithmetic::{Comparison, Int};
use crate::flow::Var;
use crate::lattice::{Interval, Relational, Row, Sum, Term, Value};

impl<R: Relational> Relations<R> {
    /// `variable := source`
    pub fn copy(&mut self, variable: Var, source: Var) -> Option<()> {
        self.residues.set(variable, self.residues.get(source));
        self.set(variable, &Int::ONE, &Linear::variable(source), Interval::top())
    }

    /// Gives `variable` the number in `range` whose multiple by the positive `scale` is `value`.
    pub fn set(&mut self, variable: Var, scale: &Int, value: &Linear, range: Interval) -> Option<()> {
        let range = range.meet(&divided(&self.range(value)?, scale)?)?;
        let place = self.setup.groups.place(variable)?;
        let exact_value = self.exact_value(place.group, scale, value, &range);

        let mut bounds = Vec::new();
        let own = Term::Plus(place.dimension);
        push_bounds(&mut bounds, Sum::One(own), &range);
        // Sums with the others follow from the bounds by closure, unless the value has variables of the group.
        let is_related = value.variables().any(|read| self.setup.groups.dimension_in(place.group, read).is_some());
        if self.setup.has_intervals() && is_related && value.terms.len() < MOST_PAIRED {
            for (dimension, &other) in self.setup.groups.members[place.group].iter().enumerate() {
                if other == variable {
                    continue;
                }
                for factor in [scale.clone(), -scale] {
                    let multiple = match &value.terms[..] {
                        // A copy has the relations of its source.
                        [only] if only.0 != other && only.1.abs() == factor.abs() && *scale == Int::ONE => {
                            let Some(pair) = self.pair_range(only, &(other, factor.clone())) else { continue };
                            plus(&pair, &value.rest)
                        }
                        _ => self.paired_range(&value.clone().with(other, &factor), 1),
                    };
                    let sum = Sum::Two(own, Term::signed_as(&factor, dimension));
                    push_bounds(&mut bounds, sum, &divided(&multiple, scale)?);
                }
            }
        }

        self.relate(place.group, |relation| {
            match exact_value {
                Some(row) => relation.assign(place.dimension, &row)?,
                None => relation.forget(place.dimension),
            }
            relation.add_bounds(place.dimension, &bounds)
        })?;
        let is_kept = self.setup.has_intervals() || range.single().is_some();
        self.bounds.set(variable, if is_kept { range } else { Interval::top() });
        self.reduce(place.group, Effort::Quick)
    }

    /// `value / scale`, which lies in `range`, as a row: for a domain that keeps equations, and if there is one.
    fn exact_value(&self, group: usize, scale: &Int, value: &Linear, range: &Interval) -> Option<Row> {
        if !R::KEEPS_EQUATIONS {
            return None;
        }
        if *scale == Int::ONE
            && let Some(row) = self.row(group, value)
        {
            return Some(row);
        }
        self.row(group, &Linear::constant(range.single()?))
    }

    /// Keeps the states in which `difference` compares so with 0.
    pub fn require(&mut self, comparison: Comparison, difference: &Linear) -> Option<()> {
        let range = self.range(difference)?;
        let allowed = range.restrict(comparison, &Interval::constant(&Int::ZERO))?;
        // Among integers, d < 0 is d + 1 ≤ 0.
        if allowed.high().sign().is_le() && range.high() != allowed.high() {
            let gap = if allowed.high().sign().is_lt() { Int::ONE } else { Int::ZERO };
            self.at_most_zero(&difference.clone().shifted(&gap))?;
        }
        if allowed.low().sign().is_ge() && range.low() != allowed.low() {
            let gap = if allowed.low().sign().is_gt() { Int::ONE } else { Int::ZERO };
            self.at_most_zero(&difference.negated().shifted(&gap))?;
        }
        let is_equation = allowed.single().is_some_and(Int::is_zero);
        for group in self.setup.groups.of(difference.variables()) {
            if R::KEEPS_EQUATIONS
                && is_equation
                && let Some(row) = self.row(group, difference)
            {
                self.add_equation(group, &row)?;
            }
            self.reduce(group, Effort::Thorough)?;
        }
        Some(())
    }

    fn at_most_zero(&mut self, linear: &Linear) -> Option<()> {
        for (form, _) in self.rewritings(linear) {
            self.bound_terms(&form)?;
        }
        Some(())
    }

    fn add_equation(&mut self, group: usize, row: &[Int]) -> Option<()> {
        // A group of one has no relation to tell its interval.
        if let [factor, constant] = row {
            let multiple = if factor.is_negative() { constant.clone() } else { -constant };
            let value = divided(&Interval::constant(&multiple), &factor.abs())?;
            self.bounds.restrict(self.setup.groups.members[group][0], &value)?;
        }
        self.relate(group, |relation| relation.add_equation(row))
    }
}
