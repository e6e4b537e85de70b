//! A relational state as a person would write it: a short list of conditions.

use std::sync::Arc;

use super::{Linear, Relations};
use crate::analysis::numeric::Domain;
use crate::arithmetic::{Comparison, Int};
use crate::flow::Var;
use crate::lattice::{Congruence, Interval, Value, signed};
use crate::solver::{self, Fact, Listing, View};

/// Up to this many conditions of a group, each is tried against all the others.
const MOST_MINIMISED: usize = 16;

/// A form that is equal to 0, or at most 0.
type Condition = (Linear, Comparison);

fn assuming<'a>(blank: &Relations, conditions: impl IntoIterator<Item = &'a Condition>) -> Option<Relations> {
    conditions
        .into_iter()
        .try_fold(blank.clone(), |mut state, (form, comparison)| state.require(*comparison, form).map(|()| state))
}

fn implies(state: Option<&Relations>, (form, comparison): &Condition) -> bool {
    state
        .and_then(|state| state.range(form))
        .is_none_or(|range| range.restrict(comparison.having(false), &Interval::constant(&Int::ZERO)).is_none())
}

/// All that a state says of a group: equalities first, then bounds, then bounds on pairs.
fn candidates(state: &Relations, group: usize) -> Vec<Condition> {
    let (members, relation) = (&state.setup.groups.members[group], state.relation(group));
    let mut ranges: Vec<(Linear, Interval)> =
        members.iter().rev().map(|&variable| (Linear::variable(variable), state.bounds.get(variable))).collect();
    for (octagon, a) in relation
        .iter()
        .filter(|_| state.setup.has_octagons)
        .flat_map(|relation| (0..members.len()).rev().map(|a| (&relation.octagon, a)))
    {
        for (b, is_sum) in (0..a).rev().flat_map(|b| [(b, false), (b, true)]) {
            let (first, second) = (signed(a, true), signed(b, is_sum));
            let range = Interval::between(
                octagon.bound(first ^ 1, second ^ 1).map(|bound| -&bound).as_ref(),
                octagon.bound(first, second).as_ref(),
            );
            ranges.push((
                Linear::variable(members[a]).with(members[b], &if is_sum { Int::ONE } else { Int::from(-1) }),
                range,
            ));
        }
    }
    let less = |form: &Linear, number: &Int| form.clone().adding(&Int::from(-1), &Linear::constant(number));
    let pinned = ranges.iter().filter_map(|(form, range)| Some(less(form, range.single()?)));
    let equalities =
        relation.iter().flat_map(|relation| relation.equalities.rows().iter().rev()).map(|row| state.form(group, row));
    let sides = |(form, range): &(Linear, Interval)| {
        [range.low().finite().map(|low| less(form, low).negated()), range.high().finite().map(|high| less(form, high))]
    };
    let mut equations: Vec<Linear> = equalities.chain(pinned).collect();
    equations.sort_by_key(|form| form.terms.len());
    equations
        .into_iter()
        .map(|form| (form, Comparison::Equal))
        .chain(ranges.iter().flat_map(sides).flatten().map(|form| (form, Comparison::AtMost)))
        .collect()
}

/// The conditions that no others imply, and the state that they make.
fn essential(state: &Relations, group: usize) -> (Vec<Condition>, Option<Relations>) {
    let blank = Relations::top(Arc::clone(&state.setup));
    let (mut kept, mut known): (Vec<Condition>, _) = (Vec::new(), Some(blank.clone()));
    for condition in candidates(state, group) {
        if !implies(known.as_ref(), &condition) {
            known = known.and_then(|known| assuming(&known, [&condition]));
            kept.push(condition);
        }
    }
    for at in (0..if kept.len() <= MOST_MINIMISED { kept.len() } else { 0 }).rev() {
        if kept[at].1 == Comparison::AtMost
            && implies(assuming(&blank, kept[..at].iter().chain(&kept[at + 1..])).as_ref(), &kept[at])
        {
            kept.remove(at);
        }
    }
    (kept, known)
}

fn as_data((form, comparison): &Condition, view: &View<'_>) -> solver::Condition {
    let terms = form.terms.iter().map(|(variable, factor)| (view.named(*variable), factor.clone())).collect();
    let bound = -&form.rest.single().cloned().unwrap_or_default();
    solver::Condition::Linear { terms, comparison: *comparison, bound }
}

pub(super) fn of(state: &Relations, view: &View<'_>) -> Fact {
    let (groups, mut seen, mut found) = (&state.setup.groups, rustc_hash::FxHashSet::default(), Vec::new());
    let mut has_more = false;
    for group in
        view.variables().filter_map(|variable| Some(groups.place(variable)?.0)).filter(|&group| seen.insert(group))
    {
        has_more = found.len() > view.limit;
        if has_more {
            break;
        }
        let mut shown = state.clone();
        let is_shown = |variable: &Var| variable.index() < view.program.variables.len() && view.shows(*variable);
        if shown.reduce(group, true).is_none() {
            return Fact::Unreachable;
        }
        groups.members[group]
            .iter()
            .filter(|variable| !is_shown(variable))
            .for_each(|&variable| shown.forget(variable));
        let (conditions, known) = essential(&shown, group);
        found.extend(conditions.iter().map(|condition| as_data(condition, view)));
        for &variable in groups.members[group].iter().rev() {
            let Congruence { modulus, residue } = shown.residues.get(variable);
            if modulus > Int::ONE && known.as_ref().is_some_and(|known| known.residues.get(variable).modulus != modulus)
            {
                found.push(solver::Condition::Congruent { variable: view.named(variable), modulus, residue });
            }
        }
    }
    // What the groups that were not looked at hold is not counted, so the total is a lower bound then.
    let total = found.len() + usize::from(has_more);
    Fact::Conditions(Listing::new(found, total, view.limit))
}
