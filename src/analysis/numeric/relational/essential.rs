//! Of many linear constraints, a few that say the same.

use super::linear::Linear;
use super::simplex::Tableau;
use crate::arithmetic::{Comparison, Int};
use crate::flow::Var;

/// A form that is equal to 0, or at most 0.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub form: Linear,
    pub comparison: Comparison,
}

impl Constraint {
    pub fn is_equation(&self) -> bool {
        self.comparison == Comparison::Equal
    }

    /// What the terms are compared with.
    pub fn bound(&self) -> Int {
        -&self.form.rest.single().cloned().unwrap_or_default()
    }
}

/// The constraints that the others do not imply; of two that say the same, the earlier. The equations must come
/// first, and no constraint on a single variable may follow from another such.
pub(super) fn essential(mut constraints: Vec<Constraint>) -> Vec<Constraint> {
    let mut is_kept = needed(&constraints).into_iter();
    constraints.retain(|_| is_kept.next() == Some(true));
    constraints
}

fn needed(constraints: &[Constraint]) -> Vec<bool> {
    // What is said of a variable that is related to no other is needed, so the tableau can do without it.
    let relating = constraints.iter().filter(|constraint| constraint.form.terms.len() > 1);
    let mut related: Vec<Var> = relating.flat_map(|constraint| constraint.form.variables()).collect();
    related.sort_unstable();
    related.dedup();
    let number = |variable: Var| related.binary_search(&variable).ok();

    let mut tableau = Tableau::new(related.len());
    let mut is_needed = vec![true; constraints.len()];
    let mut slacks = Vec::new();
    for (at, constraint) in constraints.iter().enumerate() {
        if constraint.form.variables().all(|variable| number(variable).is_none()) {
            continue;
        }
        let terms = constraint.form.terms.iter().filter_map(|(variable, factor)| Some((number(*variable)?, -factor)));
        let slack = tableau.define(terms, constraint.bound());
        if constraint.is_equation() {
            is_needed[at] = tableau.equate(slack);
            continue;
        }
        match tableau.require_if_needed(slack) {
            Some(true) => slacks.push((at, slack)),
            Some(false) => is_needed[at] = false,
            None => {
                // From a contradiction, all else follows.
                is_needed[at + 1..].fill(false);
                return is_needed;
            }
        }
    }
    // So far each was tried only against those before it.
    for (at, slack) in slacks.into_iter().rev().skip(1) {
        is_needed[at] = tableau.require_if_needed(slack) != Some(false);
    }
    is_needed
}

#[cfg(test)]
mod tests {
    use super::*;

    const REACH: i64 = 5;

    fn holds(constraint: &Constraint, point: [i64; 3]) -> bool {
        let term = |(variable, factor): &(Var, Int)| factor * &Int::from(point[variable.index()]);
        let sum = constraint.form.terms.iter().map(term).fold(Int::ZERO, |sum, term| &sum + &term);
        if constraint.is_equation() { sum == constraint.bound() } else { sum <= constraint.bound() }
    }

    fn constraint(factors: [i64; 3], comparison: Comparison, bound: i64) -> Constraint {
        let add = |form: Linear, at: usize| form.with(Var::new(at), &Int::from(factors[at]));
        Constraint { form: (0..3).fold(Linear::constant(&Int::from(-bound)), add), comparison }
    }

    #[test]
    fn the_essential_constraints_have_the_same_solutions_and_sums_of_others_are_not_among_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut all = Vec::new();
            let equations = random.usize(0..2);
            for at in 0..random.usize(2..9) {
                let factors = [random.i64(1..4) * [1, -1][random.usize(0..2)], random.i64(-2..3), random.i64(-2..3)];
                let comparison = if at < equations { Comparison::Equal } else { Comparison::AtMost };
                all.push(constraint(factors, comparison, random.i64(-2..7)));
            }
            let sum = all[0].form.clone().adding(&Int::from(2), &all[1].form).shifted(&Int::from(-1));
            let has_sum = sum.terms.len() > 1;
            all.extend(has_sum.then_some(Constraint { form: sum, comparison: Comparison::AtMost }));
            let kept = essential(all.clone());
            assert!(kept.len() < all.len() || !has_sum, "{all:?}");
            let range = || -REACH..=REACH;
            for point in range().flat_map(|x| range().flat_map(move |y| range().map(move |z| [x, y, z]))) {
                let meets = |constraints: &[Constraint]| constraints.iter().all(|its| holds(its, point));
                assert_eq!(meets(&all), meets(&kept), "{all:?} at {point:?}");
            }
        }
    }

    #[test]
    fn an_early_constraint_goes_if_later_ones_imply_it() {
        let all = [([1, 0, 0], 5), ([0, 1, 0], 5), ([1, -1, 0], 0)];
        let kept = essential(all.map(|(factors, bound)| constraint(factors, Comparison::AtMost, bound)).to_vec());
        let variables: Vec<Vec<usize>> =
            kept.iter().map(|its| its.form.variables().map(|variable| variable.index()).collect()).collect();
        assert_eq!(variables, [vec![1], vec![0, 1]]);
    }
}
