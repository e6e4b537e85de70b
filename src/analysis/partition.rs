//! Trace partitioning (Rival and Mauborgne, 2007) around any forward analysis of values: a state is a
//! state of that analysis for each kind of run.
//!
//! A kind of run says which of the last few loops it entered, and how its last ⌊log₂ N⌋ decisions
//! went: branches, conditions that are assigned, and the cases of an `or` or a `!=`. There are finitely many
//! kinds, so widening ends.
//!
//! ```text
//! P : Kind → State
//! f_ℓ(P)(k′) = ⨆ { f_ℓ(P(k)) | a run of kind k is of kind k′ after ℓ }
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arithmetic::{Comparison, Int};
use crate::flow::{Block, Call, Direction, Edge, Expr, Formula, Label, Pointers, ProcedureId, Program, Var};
use crate::lattice::{Lattice, Limit, Numbers, join_all};
use crate::settings::{Conditions, Settings};
use crate::solver::{
    Abstract, Analysis, Capabilities, Draw, Evaluate, Fact, Hasse, Hazard, Judge, Revise, Rules, Split, State,
    Valuation, View, erase,
};
use crate::support::{abridged, listed};
use crate::syntax::{Action, Node};

const LOOPS_REMEMBERED: usize = 3;
const MOST_CASES: usize = 4;
/// How deep into a condition cases are looked for.
const DEEPEST_CASE: usize = 4;
/// Where more kinds than this meet, as after a long chain of `else if`, the further ones forget their history.
const MOST_KINDS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Loop {
    test: Label,
    was_entered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Decision {
    label: Label,
    outcome: bool,
    /// Which of the outcome's cases held.
    case: usize,
}

/// What a run remembers, oldest first, and of each block only the latest.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    loops: Vec<Loop>,
    decisions: Vec<Decision>,
}

fn keep_last<T>(items: &mut Vec<T>, most: usize) {
    items.drain(..items.len().saturating_sub(most));
}

impl Kind {
    fn remember_loop(&mut self, latest: Loop) {
        self.loops.retain(|earlier| earlier.test != latest.test);
        self.loops.push(latest);
        keep_last(&mut self.loops, LOOPS_REMEMBERED);
    }

    fn remember_decision(&mut self, latest: Decision, most: usize) {
        self.decisions.retain(|earlier| earlier.label != latest.label);
        self.decisions.push(latest);
        keep_last(&mut self.decisions, most);
    }

    fn followed_by(&self, later: &Kind, most_decisions: usize) -> Kind {
        let mut kind = self.clone();
        for &passed in &later.loops {
            kind.remember_loop(passed);
        }
        for &decision in &later.decisions {
            kind.remember_decision(decision, most_decisions);
        }
        kind
    }
}

#[derive(Clone, PartialEq, Eq)]
struct Parts(BTreeMap<Kind, State>);

impl Parts {
    fn of(parts: impl IntoIterator<Item = (Kind, State)>) -> Option<Parts> {
        let mut all: BTreeMap<Kind, State> = BTreeMap::new();
        for (kind, state) in parts {
            if let Some(known) = all.get_mut(&kind) {
                known.join(&state);
            } else {
                all.insert(kind, state);
            }
        }
        if all.is_empty() { None } else { Some(Parts(all)) }
    }

    /// The kind under which runs of another state's `kind` are kept here.
    fn place_for(&self, kind: &Kind) -> Kind {
        if self.0.len() < MOST_KINDS || self.0.contains_key(kind) {
            return kind.clone();
        }
        Limit::Histories(MOST_KINDS).reach();
        Kind::default()
    }

    fn map(&self, change: impl Fn(&State) -> Option<State>) -> Option<Parts> {
        Parts::of(self.0.iter().filter_map(|(kind, state)| Some((kind.clone(), change(state)?))))
    }

    fn joined(&self) -> Option<State> {
        join_all(self.0.values().cloned())
    }
}

impl Lattice for Parts {
    fn join(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for (kind, state) in &other.0 {
            let kind = self.place_for(kind);
            if let Some(own) = self.0.get_mut(&kind) {
                changed |= own.join(state);
            } else {
                self.0.insert(kind, state.clone());
                changed = true;
            }
        }
        changed
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        for (kind, state) in &next.0 {
            let kind = self.place_for(kind);
            if let Some(own) = self.0.get_mut(&kind) {
                // Widening wants an upper bound, which a part that has moved is not.
                let mut upper = own.clone();
                if upper.join(state) {
                    own.widen(&upper, thresholds);
                }
            } else {
                self.0.insert(kind, state.clone());
            }
        }
    }

    fn cost(&self) -> u64 {
        self.0.values().map(State::cost).fold(0, u64::saturating_add)
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        // Where history was forgotten, the parts of the two need not stand for the same runs.
        if next.0.keys().all(|kind| self.0.contains_key(kind)) {
            self.0.retain(|kind, _| next.0.contains_key(kind));
            for (kind, own) in &mut self.0 {
                own.narrow(&next.0[kind], thresholds);
            }
        }
    }
}

/// Conditions with their outcomes, all of which hold in one case.
type Case = Vec<(Formula, bool)>;

struct Partitioned {
    program: Arc<Program>,
    inner: Arc<Rules>,
    decisions: usize,
    /// For each condition and outcome that has several cases, those cases. An assignment's are all under `true`.
    cases: FxHashMap<(Label, bool), Vec<Case>>,
}

pub(super) fn partitioned(program: &Arc<Program>, settings: &Settings, inner: Arc<Rules>) -> Arc<Rules> {
    let decisions = settings.partition.ilog2() as usize;
    let mut cases = FxHashMap::default();
    if decisions > 0 && settings.conditions == Conditions::Refine {
        // Of two addresses that differ, neither is the less.
        let pointers = program.has_pointers.then(|| Pointers::new(program, std::iter::empty()));
        let is_of_pointers = |condition: Expr<'_>| {
            pointers
                .as_ref()
                .is_some_and(|pointers| condition.parts().any(|part| pointers.may_be(part) && part.is_pure()))
        };
        for label in program.labels().filter(|&label| !program.evaluates(label).any(is_of_pointers)) {
            for outcome in [false, true] {
                let found = cases_at(program, label, outcome);
                if found.len() > 1 {
                    cases.insert((label, outcome), found);
                }
            }
        }
    }
    erase(Partitioned { program: Arc::clone(program), inner, decisions, cases })
}

fn cases_at(program: &Program, label: Label, outcome: bool) -> Vec<Case> {
    let of = |condition, outcome| cases_of(program.expr(condition), outcome, DEEPEST_CASE);
    match *program.block(label) {
        Block::Test(condition) | Block::Action(Action::Assume(condition)) => of(condition, outcome),
        Block::Action(Action::Assign(_, value)) if outcome && program.expr(value).is_condition() => {
            [of(value, false), of(value, true)].concat()
        }
        _ => Vec::new(),
    }
}

/// Cases that together are the condition having the outcome.
fn cases_of(condition: Expr<'_>, outcome: bool, depth: usize) -> Vec<Case> {
    let whole = |expr: Expr<'_>, outcome: bool| (Formula::new(|exprs| exprs.import(expr)), outcome);
    let of = |id, outcome: bool| cases_of(condition.at(id), outcome, depth - 1);
    let product = |first: Vec<Case>, second: Vec<Case>| {
        first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat())).collect::<Vec<Case>>()
    };
    // Pointers differ without one being less, but to an analysis of values they are unknown integers.
    let sides = |left: Expr<'_>, right: Option<Expr<'_>>| {
        let side = |comparison: Comparison| {
            Formula::new(|exprs| {
                let left = exprs.import(left);
                let right = if let Some(right) = right { exprs.import(right) } else { exprs.number(0) };
                exprs.add(Node::Compare(comparison, left, right))
            })
        };
        [Comparison::Less, Comparison::Greater].map(|comparison| vec![(side(comparison), true)]).into()
    };
    let cases = match *condition.node() {
        _ if depth == 0 => Vec::new(),
        Node::Not(operand) => of(operand, !outcome),
        Node::Logic { goes_on, left, right } if goes_on == outcome => product(of(left, outcome), of(right, outcome)),
        Node::Logic { goes_on, left, right } => {
            [of(left, outcome), product(vec![vec![whole(condition.at(left), goes_on)]], of(right, outcome))].concat()
        }
        Node::Compare(comparison, left, right)
            if comparison.having(outcome) == Comparison::Unequal && condition.is_pure() =>
        {
            sides(condition.at(left), Some(condition.at(right)))
        }
        Node::Variable(_) if outcome => sides(condition, None),
        _ => Vec::new(),
    };
    if (1..=MOST_CASES).contains(&cases.len()) { cases } else { vec![vec![whole(condition, outcome)]] }
}

impl Partitioned {
    fn is_loop_test(&self, label: Label) -> bool {
        matches!(self.program.block(label), Block::Test(_)) && self.program.order(Direction::Forward).is_head(label)
    }

    /// Splits a part by the cases of an outcome. A branch is a decision even if it has only one.
    fn decide(&self, kind: &Kind, state: State, label: Label, outcome: bool, is_branch: bool) -> Vec<(Kind, State)> {
        let after = |case: usize| {
            let mut kind = kind.clone();
            kind.remember_decision(Decision { label, outcome, case }, self.decisions);
            kind
        };
        let holding = |case: &Case| {
            case.iter().try_fold(state.clone(), |state, (condition, outcome)| {
                self.inner.assume(&state, condition.expr(), *outcome)
            })
        };
        match self.cases.get(&(label, outcome)) {
            Some(cases) => {
                cases.iter().enumerate().filter_map(|(index, case)| Some((after(index), holding(case)?))).collect()
            }
            None => vec![(if is_branch { after(0) } else { kind.clone() }, state)],
        }
    }

    fn name(&self, kind: &Kind) -> String {
        let program = &self.program;
        let mut clauses = Vec::new();
        for passed in &kind.loops {
            let entered = if passed.was_entered { "entered" } else { "not entered" };
            clauses.push(format!("the loop at {} was {entered}", program.number(passed.test)));
        }
        for &Decision { label, outcome, case } in &kind.decisions {
            let Some(cases) = self.cases.get(&(label, outcome)) else {
                clauses.push(format!("the test at {} was {outcome}", program.number(label)));
                continue;
            };
            let mut conditions = Vec::new();
            for (condition, holds) in &cases[case] {
                let text = program.expr_text(condition.expr(), program.owner(label));
                conditions.push(if *holds { text } else { format!("not ({text})") });
            }
            clauses.push(format!("{} at {}", abridged(&conditions.join(" and "), 60), program.number(label)));
        }
        if clauses.is_empty() { "nothing was decided".to_owned() } else { listed(&clauses, "and") }
    }
}

impl Analysis for Partitioned {
    type State = Parts;

    fn start(&self) -> Option<Parts> {
        let mut kind = Kind::default();
        if self.is_loop_test(self.program.init()) {
            kind.remember_loop(Loop { test: self.program.init(), was_entered: false });
        }
        Parts::of([(kind, self.inner.start()?)])
    }

    fn unknown(&self, scope: ProcedureId) -> Option<Parts> {
        Parts::of([(Kind::default(), self.inner.unknown(scope)?)])
    }

    fn transfer(&self, label: Label, parts: &Parts) -> Option<Parts> {
        let is_action = matches!(self.program.block(label), Block::Action(_));
        if !is_action || !self.cases.contains_key(&(label, true)) {
            return parts.map(|state| self.inner.transfer(label, state));
        }
        Parts::of(parts.0.iter().flat_map(|(kind, state)| self.decide(kind, state.clone(), label, true, false)))?
            .map(|state| self.inner.transfer(label, state))
    }

    fn follow(&self, edge: Edge, parts: &Parts) -> Option<Parts> {
        let order = self.program.order(Direction::Forward);
        let enters_body = self.is_loop_test(edge.from) && edge.to.is_some_and(|to| order.is_in_loop(to, edge.from));
        let reaches_loop = edge.to.filter(|&to| self.is_loop_test(to) && !order.is_in_loop(edge.from, to));
        let is_branch = !self.is_loop_test(edge.from);
        let mut followed = Vec::new();
        for (kind, state) in &parts.0 {
            let Some(state) = self.inner.follow(edge, state) else { continue };
            let mut kind = kind.clone();
            if enters_body {
                kind.remember_loop(Loop { test: edge.from, was_entered: true });
            }
            if let Some(test) = reaches_loop {
                kind.remember_loop(Loop { test, was_entered: false });
            }
            match edge.outcome {
                Some(outcome) => followed.extend(self.decide(&kind, state, edge.from, outcome, is_branch)),
                None => followed.push((kind, state)),
            }
        }
        Parts::of(followed)
    }

    fn enter(&self, call: &Call, caller: &Parts) -> Option<Parts> {
        Parts::of(caller.0.values().filter_map(|state| Some((Kind::default(), self.inner.enter(call, state)?))))
    }

    fn leave(&self, call: &Call, caller: &Parts, callee: &Parts) -> Option<Parts> {
        // What a callee decided counts as it would if its body stood here. A recursive one has no such reading.
        let is_inlined =
            !self.program.call_graph.is_recursive(call.callee) && caller.0.len() * callee.0.len() <= MOST_KINDS;
        let (mut returned, stages) = (Vec::new(), self.inner.capabilities().staged_return);
        let (waiting, returning) = match stages {
            Some(stages) => {
                (&caller.map(|it| stages.waiting(call, it))?, &callee.map(|it| stages.returning(call, it))?)
            }
            None => (caller, callee),
        };
        for (kind, before) in &waiting.0 {
            for (inside, after) in &returning.0 {
                let state = match stages {
                    Some(stages) => stages.returned(call, before, after),
                    None => self.inner.leave(call, before, after),
                };
                let kind = if is_inlined { kind.followed_by(inside, self.decisions) } else { kind.clone() };
                returned.extend(state.map(|state| (kind, state)));
            }
        }
        Parts::of(returned)
    }

    fn fact(&self, parts: &Parts, view: &View<'_>) -> Fact {
        parts.joined().map_or(Fact::Unreachable, |joined| self.inner.fact(&joined, view))
    }

    fn capabilities(&self) -> Capabilities<'_, Parts> {
        Capabilities {
            revise: self.inner.capabilities().revise.and(Some(self)),
            evaluate: Some(self),
            judge: Some(self),
            split: Some(self),
            draw: Some(self),
            ..Capabilities::default()
        }
    }
}

impl Evaluate<Parts> for Partitioned {
    fn value(&self, parts: &Parts, expr: Expr<'_>) -> Valuation {
        let joined = parts.joined().and_then(|joined| self.inner.value(&joined, expr));
        let Some(joined) = joined else { return Valuation::of(Numbers::all()) };
        // Each part may decide a condition that their join leaves open.
        let apart = Numbers::union(parts.0.values().filter_map(|state| self.inner.value(state, expr)?.numbers.hull()));
        if apart.single().is_some() && joined.numbers.single().is_none() { Valuation::of(apart) } else { joined }
    }

    fn assume(&self, parts: &Parts, condition: Expr<'_>, outcome: bool) -> Option<Parts> {
        parts.map(|state| self.inner.assume(state, condition, outcome))
    }
}

impl Judge<Parts> for Partitioned {
    fn hazards(&self, label: Label, parts: &Parts) -> Vec<Hazard> {
        parts.0.values().flat_map(|state| self.inner.hazards(label, state)).collect()
    }
}

impl Split<Parts> for Partitioned {
    fn partitions(&self, parts: &Parts) -> Vec<(String, Parts)> {
        if parts.0.len() == 1 {
            return Vec::new();
        }
        let mut named = Vec::new();
        for (kind, state) in &parts.0 {
            named.push((self.name(kind), Parts(BTreeMap::from([(kind.clone(), state.clone())]))));
        }
        named
    }
}

impl Draw<Parts> for Partitioned {
    fn hasse(&self, at: Option<(&Parts, Var)>) -> Option<Hasse> {
        let Some((parts, variable)) = at else { return self.inner.hasse(None) };
        self.inner.hasse(Some((&parts.joined()?, variable)))
    }
}

impl Revise<Parts> for Partitioned {
    fn samples(&self) -> Vec<Abstract> {
        self.inner.capabilities().revise.map_or_else(Vec::new, Revise::samples)
    }

    fn describing(&self, numbers: &Numbers) -> Option<Abstract> {
        self.inner.capabilities().revise?.describing(numbers)
    }

    fn with(&self, parts: &Parts, variable: Var, value: &Abstract) -> Option<Parts> {
        parts.map(|state| self.inner.capabilities().revise?.with(state, variable, value))
    }
}
