//! What one side of a comparison merges, and the other keeps apart by context.

use crate::flow::{Block, Call, Formula, Label, ProcedureId, Var};
use crate::insight::compare::{Better, Comparison, Difference, Stance, Subject};
use crate::lattice::option_is_below;
use crate::solver::{Abstract, Fact, InstanceId, Side, Solution, State, Valuation, View};

/// The most contexts of one procedure, and the most other calls of it, that are looked at.
const MOST_CONTEXTS: usize = 64;
const MOST_MEMBERS: usize = 24;

/// On one side, what the call at `from` passed comes back at the call at `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MixUp {
    /// The index of that side.
    pub side: usize,
    pub from: Label,
    pub to: Label,
}

/// A value in one context of one side, beside its values in the contexts that the other side has for it.
pub(crate) struct Split {
    pub about: Subject,
    /// The index of the side that merges.
    pub merging: usize,
    /// With its context, if that side has several.
    pub merged: (Option<InstanceId>, Stance),
    pub apart: Vec<(InstanceId, Stance)>,
}

pub(super) fn are_split(comparison: &Comparison, procedure: ProcedureId) -> bool {
    let [left, right] = comparison.sides.each_ref().map(|side| side.instances(procedure).len());
    left != right && left.min(right) > 0 && comparison.sides.iter().all(|side| side.runs.is_none())
}

/// What a state says of a variable, if its analysis gives each one a value or a property.
fn value_of(solution: &Solution, state: &State, variable: Var, scope: ProcedureId) -> Option<Valuation> {
    if let Some(value) = solution.rules().value(state, Formula::variable(variable).expr()) {
        return Some(value);
    }
    let view = View { leading: &[variable], only_leading: true, limit: 1, ..View::whole(solution.program(), scope) };
    match solution.render(Some(state), &view) {
        Fact::State(state) => state.items.into_iter().find(|its| its.variable == variable).map(|its| its.value.into()),
        Fact::Pointers(holders) if holders.omitted().is_zero() => {
            let targets = holders.items.into_iter().next().map(|holder| holder.targets).unwrap_or_default();
            Some(Abstract::property(targets, false).into())
        }
        _ => None,
    }
}

fn is_within(inner: &Valuation, outer: &Valuation) -> bool {
    match (&inner.value, &outer.value) {
        (Some(inner), Some(outer)) if inner.numbers().is_none() => inner.is_below(outer),
        _ => inner.numbers.is_subset(&outer.numbers),
    }
}

/// For a procedure's entry, the splits of its parameters; for an assignment or a call, those of what it assigns.
pub(super) fn splits(comparison: &Comparison, label: Label) -> Vec<Split> {
    let program = comparison.sides[0].program();
    let (scope, last) = (program.owner(label), program.call_at(label).map_or(label, |call| call.return_label));
    if !are_split(comparison, scope) {
        return Vec::new();
    }
    let merging = usize::from(comparison.sides[1].instances(scope).len() < comparison.sides[0].instances(scope).len());
    let (coarse, fine) = (&comparison.sides[merging], &comparison.sides[1 - merging]);
    let is_entry = matches!(program.block(label), Block::Entry);
    let variables = if is_entry { &program.procedure(scope).inputs } else { program.defines(last) };
    let (view, has_several) = (View::whole(program, scope), coarse.instances(scope).len() > 1);
    let mut splits = Vec::new();
    for &context in coarse.instances(scope).iter().take(MOST_CONTEXTS) {
        let Some(merged) = coarse.state(last, Side::Exit, Some(context)) else { continue };
        let refines = |other: &InstanceId| match (fine.context(*other).calls(), coarse.context(context).calls()) {
            (Some(longer), Some(shorter)) => longer.ends_with(shorter),
            _ => !has_several,
        };
        let parts = fine.instances(scope).iter().copied().filter(refines).take(MOST_CONTEXTS);
        let parts: Vec<(InstanceId, State)> =
            parts.filter_map(|part| Some((part, fine.state(last, Side::Exit, Some(part))?))).collect();
        let mut add = |about: Subject, merged: Stance, apart: Vec<(InstanceId, Stance)>| {
            splits.push(Split { about, merging, merged: (has_several.then_some(context), merged), apart });
        };
        if parts.len() < 2 {
            continue;
        } else if coarse.rules().sets().is_some() {
            let view = View { limit: MOST_MEMBERS, ..view.clone() };
            let whole = coarse.render(Some(&merged), &view);
            let facts: Vec<(InstanceId, Fact)> =
                parts.iter().map(|(part, state)| (*part, fine.render(Some(state), &view))).collect();
            if is_entry && facts.iter().any(|(_, fact)| *fact != whole) {
                add(
                    Subject::State,
                    Stance::Whole(whole),
                    facts.into_iter().map(|(part, fact)| (part, Stance::Whole(fact))).collect(),
                );
            }
            continue;
        }
        for &variable in variables.iter().filter(|&&variable| program.is_shown(variable)) {
            let Some(whole) = value_of(coarse, &merged, variable, scope) else { continue };
            let values: Vec<(InstanceId, Valuation)> = parts
                .iter()
                .filter_map(|(part, state)| Some((*part, value_of(fine, state, variable, scope)?)))
                .collect();
            let are_alike = values.windows(2).all(|pair| pair[0].1 == pair[1].1);
            if !are_alike && values.iter().all(|(_, value)| is_within(value, &whole)) {
                let apart = values.into_iter().map(|(part, value)| (part, Stance::Value(value))).collect();
                add(Subject::Variable(view.named(variable)), Stance::Value(whole), apart);
            }
        }
    }
    splits
}

/// Another call whose outcome is part of what the less precise side has at this one, and no part of what the other has.
pub(super) fn mix_up(comparison: &Comparison, call: &Call, difference: &Difference) -> Option<MixUp> {
    let side = match difference.better {
        Better::Left => 1,
        Better::Right => 0,
        Better::Neither => return None,
    };
    let (coarse, fine) = (&comparison.sides[side], &comparison.sides[1 - side]);
    let [these, those] = [coarse, fine].map(|side| &side.problem.settings);
    if (these.k, these.contexts, these.globals) == (those.k, those.contexts, those.globals)
        || !comparison.shares_states()
    {
        return None;
    }
    let (program, flow) = (coarse.program(), coarse.flow());
    let inward = if flow.is_forward() { Side::Entry } else { Side::Exit };
    let coming_back = |solution: &Solution, call: &Call| solution.state(call.ends(flow.direction).1, inward, None);
    let (own, merged) = (coming_back(fine, call), coming_back(coarse, call));
    // A variable that receives a result is the callee's result until then.
    let variable = difference.about.variable().map(|variable| {
        match call.results.iter().rposition(|&receiver| receiver == variable) {
            Some(position) if flow.is_forward() => program.procedure(call.callee).results[position],
            _ => variable,
        }
    });
    let value =
        |solution: &Solution, state: &Option<State>| value_of(solution, state.as_ref()?, variable?, call.callee);
    let mut others = program
        .calls
        .iter()
        .filter(|other| other.callee == call.callee && other.label != call.label)
        .take(MOST_CONTEXTS);
    let stray = others.find(|other| {
        let theirs = coming_back(fine, other);
        match (value(fine, &theirs), value(fine, &own), value(coarse, &merged)) {
            (Some(theirs), Some(own), Some(merged)) => !is_within(&theirs, &own) && is_within(&theirs, &merged),
            _ => !option_is_below(theirs.as_ref(), own.as_ref()) && option_is_below(theirs.as_ref(), merged.as_ref()),
        }
    })?;
    Some(MixUp { side, from: stray.label, to: call.label })
}
