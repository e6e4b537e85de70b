//! Solving again with one suspected cause undone, to see whether the fact gets better.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Question;
use super::claims::{Value, evaluate};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Block, Call, Edge, Expr, Formula, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, join_all};
use crate::settings::Settings;
use crate::solver::{Analysis, Capabilities, Fact, InstanceId, Problem, Rules, Solution, State, View, erase};
use crate::syntax::Node;

/// How some values, taken together, improve on one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gain {
    None,
    /// They have the same bounds, but lack this integer.
    Gap(Int),
    Tighter,
}

pub(super) fn gain(parts: &[Value], whole: &Value) -> Gain {
    let (hulls, bounds) = (parts.iter().filter_map(|part| part.numbers().hull()), whole.numbers().hull());
    let is_finer = |part: &Value| *part == parts[0] && part.is_within(whole) && !whole.is_within(part);
    let around = join_all(hulls.clone());
    if around != bounds && around.is_none_or(|around| bounds.is_some_and(|bounds| around.is_below(&bounds))) {
        return Gain::Tighter;
    }
    let beside = |end: Option<&Int>, step: i64| end.map(|end| end + &Int::from(step));
    let near = hulls.flat_map(|hull| [beside(hull.high().finite(), 1), beside(hull.low().finite(), -1)]).flatten();
    let is_missing =
        |number: &Int| whole.numbers().contains(number) && !parts.iter().any(|its| its.numbers().contains(number));
    match near.chain(whole.samples()).find(is_missing) {
        Some(number) => Gain::Gap(number),
        None if parts.iter().all(is_finer) => Gain::Tighter,
        None => Gain::None,
    }
}

pub(super) fn comparing(variable: Var, comparison: Comparison, number: &Int) -> Formula {
    Formula::new(|exprs| {
        let (variable, number) = (exprs.add(Node::Variable(variable)), exprs.number(number.clone()));
        exprs.add(Node::Compare(comparison, variable, number))
    })
}

/// A variable gets only the values in a range: after a label, or without one at the start.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pin {
    pub after: Option<Label>,
    pub variable: Var,
    pub range: [Option<Int>; 2],
}

/// The part of a state in which a variable is in a range.
pub(super) fn within(rules: &Rules, state: State, variable: Var, range: &[Option<Int>; 2]) -> Option<State> {
    if let [Some(low), Some(high)] = range
        && low == high
    {
        return rules.assume(&state, comparing(variable, Comparison::Equal, low).expr(), true);
    }
    range.iter().zip([Comparison::AtLeast, Comparison::AtMost]).try_fold(state, |state, (end, comparison)| match end {
        Some(end) => rules.assume(&state, comparing(variable, comparison, end).expr(), true),
        None => Some(state),
    })
}

/// An analysis with some variables pinned, and with the runs kept apart by the edge on which they last came to a label.
struct Altered {
    program: Arc<Program>,
    rules: Arc<Rules>,
    pins: Vec<Pin>,
    split: Option<Label>,
}

/// An edge into the label, by its source and outcome; `None` before any was taken.
type Way = Option<(Label, Option<bool>)>;

/// Sorted by the ways.
#[derive(Clone, PartialEq, Eq)]
struct Parts(SmallVec<[(Way, State); 1]>);

impl Parts {
    fn of(parts: impl IntoIterator<Item = (Way, State)>) -> Option<Parts> {
        join_all(parts.into_iter().map(|part| Parts(SmallVec::from_buf([part]))))
    }

    fn map(&self, effect: impl Fn(&State) -> Option<State>) -> Option<Parts> {
        Parts::of(self.0.iter().filter_map(|(edge, state)| Some((*edge, effect(state)?))))
    }

    /// Combines the parts that both have, and takes over those that only `other` has.
    fn merge(&mut self, other: &Parts, mut combine: impl FnMut(&mut State, &State)) {
        for (edge, state) in &other.0 {
            match self.0.binary_search_by_key(edge, |part| part.0) {
                Ok(at) => combine(&mut self.0[at].1, state),
                Err(at) => self.0.insert(at, (*edge, state.clone())),
            }
        }
    }
}

impl Lattice for Parts {
    fn join(&mut self, other: &Parts) -> bool {
        let (count, mut has_grown) = (self.0.len(), false);
        self.merge(other, |own, state| has_grown |= own.join(state));
        has_grown || self.0.len() > count
    }

    fn widen(&mut self, next: &Parts, thresholds: &[Int]) {
        self.merge(next, |own, state| own.widen(state, thresholds));
    }

    fn narrow(&mut self, next: &Parts, thresholds: &[Int]) {
        self.0.retain(|own| next.0.iter().any(|part| part.0 == own.0));
        self.merge(next, |own, state| own.narrow(state, thresholds));
    }

    fn cost(&self) -> u64 {
        self.0.iter().map(|part| part.1.cost()).max().unwrap_or(1)
    }
}

impl Altered {
    fn pinned(&self, after: Option<Label>, state: State) -> Option<State> {
        self.pins.iter().filter(|pin| pin.after == after).try_fold(state, |state, pin| {
            // A procedure's first caller must still return, or no run would come to the others.
            let is_entry = after.is_some_and(|label| matches!(self.program.block(label), Block::Entry));
            within(&*self.rules, state.clone(), pin.variable, &pin.range).or(is_entry.then_some(state))
        })
    }
}

impl Analysis for Altered {
    type State = Parts;

    fn start(&self) -> Option<Parts> {
        Parts::of([(None, self.pinned(None, self.rules.start()?)?)])
    }

    fn unknown(&self, scope: ProcedureId) -> Option<Parts> {
        Parts::of([(None, self.rules.unknown(scope)?)])
    }

    fn transfer(&self, label: Label, parts: &Parts) -> Option<Parts> {
        parts.map(|state| self.pinned(Some(label), self.rules.transfer(label, state)?))
    }

    fn follow(&self, edge: Edge, parts: &Parts) -> Option<Parts> {
        let parts = parts.map(|state| self.rules.follow(edge, state))?;
        if self.split.is_none() || edge.to != self.split {
            return Some(parts);
        }
        Parts::of(parts.0.into_iter().map(|(_, state)| (Some((edge.from, edge.outcome)), state)))
    }

    fn enter(&self, call: &Call, caller: &Parts) -> Option<Parts> {
        caller.map(|state| self.pinned(Some(call.label), self.rules.enter(call, state)?))
    }

    fn leave(&self, call: &Call, caller: &Parts, callee: &Parts) -> Option<Parts> {
        let program = &self.program;
        let is_in_caller = self.split.is_none_or(|label| program.owner(label) == call.caller);
        // Only a callee that cannot come to the label is sure to leave each run in its part.
        let keeps_parts = is_in_caller && !program.call_graph.is_recursive(call.caller);
        let pairs = callee.0.iter().flat_map(|inner| caller.0.iter().map(move |outer| (inner, outer)));
        let matched = pairs.filter(|(inner, outer)| !keeps_parts || caller.0.len() == 1 || inner.0 == outer.0);
        Parts::of(matched.filter_map(|(inner, outer)| Some((inner.0, self.rules.leave(call, &outer.1, &inner.1)?))))
    }

    fn fact(&self, parts: &Parts, view: &View<'_>) -> Fact {
        join_all(parts.0.iter().map(|part| part.1.clone())).map_or(Fact::Unreachable, |all| self.rules.fact(&all, view))
    }

    fn capabilities(&self) -> Capabilities<'_, Parts> {
        Capabilities::default()
    }
}

impl Question<'_> {
    /// The solution under other settings, if it is found soon.
    pub(super) fn with_settings(&self, change: impl FnOnce(&mut Settings)) -> Option<Arc<Solution>> {
        let mut settings = self.solution.problem.settings.clone();
        change(&mut settings);
        self.solve_with(&settings, self.allowance.patience)
    }

    /// The states of another solution at the place in question: one for each context that it has for the one asked about.
    pub(super) fn states_in(&self, other: &Solution) -> Vec<State> {
        let own = self.context.and_then(|own| self.solution.context(own).calls());
        let refines = |context: &InstanceId| match (own, other.context(*context).calls()) {
            (Some(own), Some(calls)) => calls.ends_with(own) || own.ends_with(calls),
            _ => true,
        };
        let contexts = other.instances(self.program().owner(self.label)).iter().copied().filter(refines);
        contexts.filter_map(|context| other.state(self.label, self.side, Some(context))).collect()
    }

    /// The value there, with the contexts joined as the results join them. None if the place is not reached.
    pub(super) fn value_under(&self, other: &Solution, expr: Expr<'_>) -> Vec<Value> {
        join_all(self.states_in(other)).and_then(|state| evaluate(other, &state, expr)).into_iter().collect()
    }

    /// The values at the place in question with some pins, or with the ways into a label kept apart.
    pub(super) fn values_if(&self, pins: Vec<Pin>, split: Option<Label>, expr: Expr<'_>) -> Option<Vec<Value>> {
        let Problem { program, settings, rules, .. } = self.solution.problem.clone();
        let altered = erase(Altered { program: Arc::clone(&program), rules, pins, split });
        let other = self.solve_altered(&Problem::new(&program, settings, altered).ok()?, self.allowance.patience)?;
        let all = join_all(self.states_in(&other));
        let parts = all.iter().flat_map(|all| &all.get::<Parts>().0);
        Some(parts.filter_map(|part| evaluate(self.solution, &part.1, expr)).collect())
    }
}
