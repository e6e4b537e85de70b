//! Linear assignments and tests on all the parts, and what the parts tell each other.

use std::sync::Arc;

use super::linear::{Linear, plus, times};
use super::{Relation, Relations};
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::Var;
use crate::lattice::{Affine, Bound, Congruence, Interval, Octagon, Row, Value, eliminated, signed};

/// A longer form is bounded term by term, and says nothing about pairs.
const MOST_PAIRED: usize = 6;

/// The integers whose multiple by a positive `factor` lies in `range`.
fn divided(range: &Interval, factor: &Int) -> Option<Interval> {
    if *factor == Int::ONE {
        return Some(range.clone());
    }
    let low = range.low().finite().map_or(Bound::Below, |low| Bound::At(-&(-low).floor_div(factor)));
    Interval::new(low, range.high().finite().map_or(Bound::Above, |high| Bound::At(high.floor_div(factor))))
}

impl Relations {
    pub(super) fn relation(&self, group: usize) -> Option<&Relation> {
        self.relations.get(group)?.as_deref()
    }

    /// Changes a group's relation. A group of one has none: its bounds say all.
    fn relate(&mut self, group: usize, change: impl FnOnce(&mut Relation) -> Option<()>) -> Option<()> {
        let size = self.setup.groups.members[group].len();
        if size > 1 {
            let blank = || Relation {
                octagon: Octagon::top(if self.setup.has_octagons { size } else { 0 }),
                equalities: Affine::default(),
            };
            let mut relation = self.relation(group).cloned().unwrap_or_else(blank);
            change(&mut relation)?;
            self.relations.set(group, Some(Arc::new(relation)));
        }
        Some(())
    }

    pub(super) fn forget_relations(&mut self, variable: Var) {
        let has_octagons = self.setup.has_octagons;
        if let Some((group, place)) =
            self.setup.groups.place(variable).filter(|(group, _)| self.relation(*group).is_some())
        {
            self.relate(group, |relation| {
                relation.equalities.forget(place);
                has_octagons.then(|| relation.octagon.forget(place)).or(Some(()))
            });
        }
    }

    /// A form as a row of one group, if it is exact once the variables outside are known constants.
    fn row(&self, group: usize, linear: &Linear) -> Option<Row> {
        let mut row = vec![Int::ZERO; self.setup.groups.members[group].len()];
        let mut constant = linear.rest.single()?.clone();
        for &(variable, ref factor) in &linear.terms {
            match self.setup.groups.place(variable).filter(|place| place.0 == group) {
                Some((_, place)) => row[place] = factor.clone(),
                None => constant = &constant + &(factor * self.bounds.get(variable).single()?),
            }
        }
        row.push(constant);
        Some(row)
    }

    pub(super) fn form(&self, group: usize, row: &[Int]) -> Linear {
        self.setup.groups.members[group]
            .iter()
            .zip(row)
            .fold(Linear::constant(&row[row.len() - 1]), |form, (&variable, factor)| form.with(variable, factor))
    }

    fn groups_of(&self, linear: &Linear) -> Vec<usize> {
        let mut groups: Vec<usize> =
            linear.terms.iter().filter_map(|&(variable, _)| Some(self.setup.groups.place(variable)?.0)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// The range of ±a ± b in their octagon.
    fn pair(&self, (a, a_factor): (Var, &Int), (b, b_factor): (Var, &Int)) -> Option<Interval> {
        let ((group, a), (other, b)) = self.setup.groups.place(a).zip(self.setup.groups.place(b))?;
        let octagon = &self.relation(group).filter(|_| group == other && self.setup.has_octagons)?.octagon;
        let (a, b) = (signed(a, !a_factor.is_negative()), signed(b, !b_factor.is_negative()));
        Some(Interval::between(octagon.bound(a ^ 1, b ^ 1).map(|bound| -&bound).as_ref(), octagon.bound(a, b).as_ref()))
    }

    /// The range of a form by the bounds, taking pairs of its terms together where that is better.
    fn paired_range(&self, linear: &Linear, pairs: usize) -> Interval {
        let mut range = linear.terms.iter().fold(linear.rest.clone(), |sum, &(variable, ref factor)| {
            plus(&sum, &times(&self.bounds.get(variable), factor))
        });
        let terms = || {
            linear
                .terms
                .iter()
                .map(|(variable, factor)| (*variable, factor))
                .take(if pairs > 0 && linear.terms.len() <= MOST_PAIRED { MOST_PAIRED } else { 0 })
        };
        for (a, b) in terms().flat_map(|a| terms().filter(move |b| b.0 > a.0).map(move |b| (a, b))) {
            if let Some(pair) = self.pair(a, b).filter(|pair| *pair != Interval::top()) {
                let common = a.1.abs().min(b.1.abs());
                let rest = [a, b].into_iter().fold(linear.clone(), |rest, (variable, factor)| {
                    rest.with(variable, &if factor.is_negative() { common.clone() } else { -&common })
                });
                range =
                    range.meet(&plus(&times(&pair, &common), &self.paired_range(&rest, pairs - 1))).unwrap_or(range);
            }
        }
        range
    }

    /// Positive multiples of a form that the equalities make equal to it, each with its factor.
    fn rewritings(&self, linear: &Linear) -> Vec<(Linear, Int)> {
        let mut forms = vec![(linear.clone(), Int::ONE)];
        for (group, relation) in self
            .groups_of(linear)
            .into_iter()
            .filter(|_| linear.terms.len() <= MOST_PAIRED)
            .filter_map(|group| Some((group, self.relation(group)?)))
        {
            let (inside, outside) =
                linear.terms.clone().into_iter().partition(|(variable, _)| {
                    self.setup.groups.place(*variable).is_some_and(|place| place.0 == group)
                });
            let (outside, Some(row)) = (
                Linear { terms: outside, rest: linear.rest.clone() },
                self.row(group, &Linear { terms: inside, ..Linear::constant(&Int::ZERO) }),
            ) else {
                continue;
            };
            let shared = relation
                .equalities
                .rows()
                .iter()
                .flat_map(|by| (0..row.len() - 1).map(move |column| (by, column)))
                .filter(|&(by, column)| !by[column].is_zero() && !row[column].is_zero());
            for (rewritten, factor) in [relation.equalities.reduced(row.clone())]
                .into_iter()
                .chain(shared.take(8).map(|(by, column)| eliminated(&row, by, column)))
            {
                let form = (self.form(group, &rewritten).adding(&factor, &outside), factor);
                forms.extend((!forms.contains(&form)).then_some(form));
            }
        }
        forms
    }

    pub(super) fn range(&self, linear: &Linear) -> Option<Interval> {
        self.rewritings(linear).iter().try_fold(Interval::top(), |range, (form, factor)| {
            range.meet(&divided(&self.paired_range(form, 2), factor)?)
        })
    }

    fn summed_residue(&self, linear: &Linear) -> Option<Congruence> {
        let rest = linear.rest.single().map_or_else(Congruence::top, Congruence::constant);
        linear.terms.iter().try_fold(rest, |sum, &(variable, ref factor)| {
            let term = self.residues.get(variable).arithmetic(Operator::Multiply, &Congruence::constant(factor))?;
            sum.arithmetic(Operator::Add, &term)
        })
    }

    /// The equalities may show more than the terms do: `x + y` is even where `x = y`.
    pub(super) fn residue(&self, linear: &Linear) -> Option<Congruence> {
        if !self.is_combined() {
            return Some(Congruence::top());
        }
        self.rewritings(linear)
            .iter()
            .filter(|(_, factor)| *factor == Int::ONE)
            .try_fold(Congruence::top(), |residue, (form, _)| residue.meet(&self.summed_residue(form)?))
    }

    /// Gives `variable` the number in `range` whose multiple by the positive `scale` is `value`.
    pub(super) fn set(&mut self, variable: Var, scale: &Int, value: &Linear, range: Interval) -> Option<()> {
        let (setup, range) = (Arc::clone(&self.setup), range.meet(&divided(&self.range(value)?, scale)?)?);
        let (group, place) = setup.groups.place(variable)?;
        let row = self
            .row(group, value)
            .filter(|_| *scale == Int::ONE)
            .or_else(|| self.row(group, &Linear::constant(range.single()?)))
            .filter(|_| setup.has_equalities);
        let mut bounds: Vec<(usize, usize, Int)> = Vec::new();
        let mut bound = |range: &Interval, other: usize, mirror: usize| {
            bounds.extend(range.high().finite().map(|high| (signed(place, true), other, high.clone())));
            bounds.extend(range.low().finite().map(|low| (signed(place, false), mirror, -low)));
        };
        bound(&times(&range, &2.into()), signed(place, true), signed(place, false));
        // Sums with the others follow from the bounds by closure, unless the value has variables of the group.
        let is_related =
            setup.has_octagons && value.terms.len() < MOST_PAIRED && self.groups_of(value).contains(&group);
        for (index, &other) in
            setup.groups.members[group].iter().enumerate().filter(|(index, _)| is_related && *index != place)
        {
            for sign in [1, -1] {
                bound(
                    &divided(&self.paired_range(&value.clone().with(other, &(scale * &sign.into())), 1), scale)?,
                    signed(index, sign > 0),
                    signed(index, sign < 0),
                );
            }
        }
        self.relate(group, |relation| {
            match row {
                Some(row) => relation.equalities.assign(place, row)?,
                None => relation.equalities.forget(place),
            }
            if setup.has_octagons {
                relation.octagon.forget(place);
                relation.octagon.constrain(place, bounds)?;
            }
            Some(())
        })?;
        self.bounds.set(variable, if setup.has_octagons || range.single().is_some() { range } else { Interval::top() });
        self.reduce(group, false)
    }

    /// Keeps the states in which `difference` compares so with 0.
    pub(super) fn require(&mut self, comparison: Comparison, difference: &Linear) -> Option<()> {
        let (range, one) = (self.range(difference)?, Linear::constant(&Int::ONE));
        let allowed = range.restrict(comparison, &Interval::constant(&Int::ZERO))?;
        let (is_negative, is_positive) = (allowed.high().sign().is_lt(), allowed.low().sign().is_gt());
        if allowed.high().sign().is_le() && range.high() != allowed.high() {
            self.at_most_zero(&difference.clone().adding(&i64::from(is_negative).into(), &one))?;
        }
        if allowed.low().sign().is_ge() && range.low() != allowed.low() {
            self.at_most_zero(&difference.negated().adding(&i64::from(is_positive).into(), &one))?;
        }
        let is_equation = !is_negative && !is_positive && allowed.single().is_some();
        for group in self.groups_of(difference) {
            if let Some(row) = self.row(group, difference).filter(|_| is_equation && self.setup.has_equalities) {
                if let [factor, constant] = &row[..] {
                    let variable = self.setup.groups.members[group][0];
                    self.bounds.set(
                        variable,
                        self.bounds.get(variable).meet(&divided(
                            &Interval::constant(&if factor.is_negative() { constant.clone() } else { -constant }),
                            &factor.abs(),
                        )?)?,
                    );
                }
                self.relate(group, |relation| relation.equalities.add(row))?;
            }
            self.reduce(group, true)?;
        }
        Some(())
    }

    fn at_most_zero(&mut self, linear: &Linear) -> Option<()> {
        self.rewritings(linear).iter().try_for_each(|(form, _)| self.bound_terms(form))
    }

    /// From a form being at most 0: a bound on each of its terms and each pair, by the range of the rest.
    fn bound_terms(&mut self, linear: &Linear) -> Option<()> {
        let (setup, terms) = (Arc::clone(&self.setup), &linear.terms);
        for (at, (variable, factor)) in
            terms.iter().enumerate().filter(|_| setup.has_octagons && terms.len() <= 4 * MOST_PAIRED)
        {
            let ((group, place), rest) = (setup.groups.place(*variable)?, linear.clone().with(*variable, &-factor));
            let own = signed(place, !factor.is_negative());
            let mut bounds = Vec::new();
            if let Some(least) = self.paired_range(&rest, 1).low().finite() {
                let most = (-least).floor_div(&factor.abs());
                let allowed = Interval::between(None, Some(&most));
                self.bounds.set(
                    *variable,
                    self.bounds.get(*variable).meet(&if factor.is_negative() { allowed.negated() } else { allowed })?,
                );
                bounds.push((own, own, &most + &most));
            }
            for (other, other_factor) in terms[..at].iter().filter(|_| terms.len() <= MOST_PAIRED) {
                let Some((_, other_place)) = setup.groups.place(*other).filter(|place| place.0 == group) else {
                    continue;
                };
                let common = factor.abs().min(other_factor.abs());
                let share = |factor: &Int| if factor.is_negative() { common.clone() } else { -&common };
                let least = self.paired_range(
                    &linear.clone().with(*variable, &share(factor)).with(*other, &share(other_factor)),
                    1,
                );
                bounds.extend(
                    least.low().finite().map(|least| {
                        (own, signed(other_place, !other_factor.is_negative()), (-least).floor_div(&common))
                    }),
                );
            }
            // Most of them are known already, and a change copies the octagon.
            let octagon = self.relation(group).map(|relation| &relation.octagon);
            bounds.retain(|(a, b, most)| {
                octagon.and_then(|octagon| octagon.bound(*a, *b)).is_none_or(|known| *most < known)
            });
            if !bounds.is_empty() {
                self.relate(group, |relation| relation.octagon.constrain(place, bounds))?;
            }
        }
        Some(())
    }

    /// Lets the parts of a group tell each other what they know. Bounding each equality's terms by the
    /// others costs most, and is done only when `is_thorough`.
    pub(super) fn reduce(&mut self, group: usize, is_thorough: bool) -> Option<()> {
        let (setup, is_combined) = (Arc::clone(&self.setup), self.is_combined());
        let equations: Vec<Linear> = self.relation(group).map_or_else(Vec::new, |relation| {
            relation.equalities.rows().iter().map(|row| self.form(group, row)).collect()
        });
        for equation in &equations {
            match equation.terms[..] {
                [(variable, ref factor)] => self
                    .bounds
                    .set(variable, self.bounds.get(variable).meet(&divided(&equation.rest.negated(), factor)?)?),
                ref terms if is_combined && terms.len() <= MOST_PAIRED && (is_thorough || terms.len() == 2) => {
                    [equation.clone(), equation.negated()].iter().try_for_each(|side| self.bound_terms(side))?;
                    self.pass_residues(equation)?;
                }
                _ => {}
            }
        }
        let members = &setup.groups.members[group];
        for (place, &variable) in members.iter().enumerate().filter(|_| setup.has_octagons) {
            let (up, down, residue) = (signed(place, true), signed(place, false), self.residues.get(variable));
            let doubled = self.relation(group).map_or_else(Interval::top, |relation| {
                Interval::between(
                    relation.octagon.bound(down, down).map(|bound| -&bound).as_ref(),
                    relation.octagon.bound(up, up).as_ref(),
                )
            });
            let known = divided(&doubled, &2.into())?;
            let range = residue.trim(&known.meet(&self.bounds.get(variable))?)?;
            if range != known {
                let bounds = [
                    range.high().finite().map(|high| (up, up, high + high)),
                    range.low().finite().map(|low| (down, down, -&(low + low))),
                ];
                self.relate(group, |relation| relation.octagon.constrain(place, bounds.into_iter().flatten()))?;
            }
            if let Some(number) = range.single().filter(|_| is_combined) {
                self.residues.set(variable, Congruence::constant(number));
            }
            self.bounds.set(variable, range);
        }
        if is_combined { self.pass_equalities(group) } else { Some(()) }
    }

    /// Where an equation has a variable with factor ±1, the other terms give its residue.
    fn pass_residues(&mut self, equation: &Linear) -> Option<()> {
        for &(variable, ref factor) in equation.terms.iter().filter(|(_, factor)| factor.abs() == Int::ONE) {
            let value = equation.clone().with(variable, &-factor).scaled(&-factor);
            self.residues.set(variable, self.residues.get(variable).meet(&self.summed_residue(&value)?)?);
        }
        Some(())
    }

    /// Where the octagon pins a variable or a pair down, that is an equality.
    fn pass_equalities(&mut self, group: usize) -> Option<()> {
        let (members, Some(relation)) = (&self.setup.groups.members[group], self.relation(group)) else {
            return Some(());
        };
        let mut found: Vec<Row> = Vec::new();
        for (place, &variable) in members.iter().enumerate() {
            let pinned = |other: usize| relation.octagon.pinned(signed(place, true), other);
            let equation = match self.bounds.get(variable).single() {
                Some(number) => Some(Linear::variable(variable).adding(&Int::from(-1), &Linear::constant(number))),
                None => (0..2 * place).find_map(|other| {
                    let (sum, sign) = (pinned(other)?, if other % 2 == 0 { Int::ONE } else { Int::from(-1) });
                    Some(Linear::constant(&-&sum).with(variable, &Int::ONE).with(members[other / 2], &sign))
                }),
            };
            found.extend(
                equation
                    .and_then(|equation| self.row(group, &equation))
                    .filter(|row| !relation.equalities.implies(row)),
            );
        }
        if found.is_empty() {
            Some(())
        } else {
            self.relate(group, |relation| found.into_iter().try_for_each(|row| relation.equalities.add(row)))
        }
    }
}
