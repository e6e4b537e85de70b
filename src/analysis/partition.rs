//! Trace partitioning (Rival and Mauborgne, 2007) around any forward analysis of values: a state is a
//! state of that analysis for each kind of run.
//!
//! A kind of run says which of the last few loops it entered, and how its last ⌊log₂ N⌋ decisions
//! went: branches, conditions that are assigned, and the cases of an `or` or a `!=`. There are finitely many
//! kinds, so widening ends.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arithmetic::{Comparison, Int};
use crate::flow::{Block, Call, Direction, Edge, Expr, Formula, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, Limit, Numbers, join_all, join_options};
use crate::settings::{Conditions, Settings};
use crate::solver::{
    Analysis, Capabilities, Draw, Evaluate, Fact, Hasse, Hazard, Judge, Rules, Split, State, Valuation, View, erase,
};
use crate::support::{abridged, listed};
use crate::syntax::{Action, Node};

const LOOPS_REMEMBERED: usize = 3;
const MOST_CASES: usize = 4;
/// Where more kinds than this meet, as after a long chain of `else if`, the further ones forget their history.
const MOST_KINDS: usize = 128;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    /// A loop's test, and whether its body was entered.
    loops: Vec<(Label, bool)>,
    /// A block, its outcome, and which case of that.
    decisions: Vec<(Label, bool, usize)>,
}

/// Makes `item` the newest of at most `most`, in place of any about the same block.
fn remember<T>(items: &mut Vec<T>, item: T, most: usize, label: impl Fn(&T) -> Label) {
    items.retain(|other| label(other) != label(&item));
    items.push(item);
    items.drain(..items.len().saturating_sub(most));
}

impl Kind {
    fn followed_by(&self, later: &Kind, decisions: usize) -> Kind {
        let mut kind = self.clone();
        later.loops.iter().for_each(|&mark| remember(&mut kind.loops, mark, LOOPS_REMEMBERED, |mark| mark.0));
        later.decisions.iter().for_each(|&made| remember(&mut kind.decisions, made, decisions, |made| made.0));
        kind
    }
}

#[derive(Clone, PartialEq, Eq)]
struct Parts(BTreeMap<Kind, State>);

impl Parts {
    fn of(parts: impl IntoIterator<Item = (Kind, State)>) -> Option<Parts> {
        let mut all: BTreeMap<Kind, State> = BTreeMap::new();
        for (kind, state) in parts {
            let joined = join_options(all.remove(&kind), Some(state));
            all.extend(joined.map(|joined| (kind, joined)));
        }
        (!all.is_empty()).then_some(Parts(all))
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
        other.0.iter().fold(false, |changed, (kind, state)| {
            let kind = self.place_for(kind);
            changed
                | match self.0.get_mut(&kind) {
                    Some(own) => own.join(state),
                    None => self.0.insert(kind, state.clone()).is_none(),
                }
        })
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        for (kind, state) in &next.0 {
            self.0
                .entry(self.place_for(kind))
                .and_modify(|own| {
                    // Widening wants an upper bound, which a part that has moved is not.
                    let mut upper = own.clone();
                    if upper.join(state) {
                        own.widen(&upper, thresholds)
                    }
                })
                .or_insert_with(|| state.clone());
        }
    }

    fn cost(&self) -> u64 {
        self.0.values().map(State::cost).fold(0, u64::saturating_add)
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        // Where history was forgotten, the parts of the two need not stand for the same runs.
        if next.0.keys().all(|kind| self.0.contains_key(kind)) {
            self.0.retain(|kind, own| next.0.get(kind).map(|state| own.narrow(state, thresholds)).is_some());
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
    let (decisions, mut cases) = (settings.partition.ilog2() as usize, FxHashMap::default());
    for label in program.labels().filter(|_| decisions > 0 && settings.conditions == Conditions::Refine) {
        let split = |condition| [false, true].map(|outcome| cases_of(program.expr(condition), outcome, 4));
        let [on_false, on_true] = match *program.block(label) {
            Block::Test(condition) | Block::Action(Action::Assume(condition)) => split(condition),
            Block::Action(Action::Assign(_, value)) if program.expr(value).is_condition() => {
                [Vec::new(), split(value).concat()]
            }
            _ => continue,
        };
        let both = [((label, false), on_false), ((label, true), on_true)];
        cases.extend(both.into_iter().filter(|(_, cases)| cases.len() > 1));
    }
    erase(Partitioned { program: Arc::clone(program), inner, decisions, cases })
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
            remember(&mut kind.decisions, (label, outcome, case), self.decisions, |decision| decision.0);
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
        let loops = kind.loops.iter().map(|&(test, entered)| {
            format!("the loop at {} was {}", program.number(test), if entered { "entered" } else { "not entered" })
        });
        let decisions = kind.decisions.iter().map(|&(label, outcome, case)| match self.cases.get(&(label, outcome)) {
            Some(cases) => {
                let text = |(condition, outcome): &(Formula, bool)| {
                    Some(program.expr_text(condition.expr(), program.owner(label)))
                        .map(|text| if *outcome { text } else { format!("not ({text})") })
                };
                format!(
                    "{} at {}",
                    abridged(&cases[case].iter().filter_map(text).collect::<Vec<_>>().join(" and "), 60),
                    program.number(label)
                )
            }
            None => format!("the test at {} was {outcome}", program.number(label)),
        });
        Some(listed(&loops.chain(decisions).collect::<Vec<_>>(), "and"))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| "nothing was decided".to_owned())
    }
}

impl Analysis for Partitioned {
    type State = Parts;

    fn start(&self) -> Option<Parts> {
        let loops = Some(self.program.init()).filter(|&init| self.is_loop_test(init)).map(|init| (init, false));
        Parts::of([(Kind { loops: loops.into_iter().collect(), ..Kind::default() }, self.inner.start()?)])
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
        let marks = [enters_body.then_some((edge.from, true)), reaches_loop.map(|test| (test, false))];
        let followed =
            parts.0.iter().filter_map(|(kind, state)| Some((kind, self.inner.follow(edge, state)?))).flat_map(
                |(kind, state)| {
                    let mut kind = kind.clone();
                    marks
                        .into_iter()
                        .flatten()
                        .for_each(|mark| remember(&mut kind.loops, mark, LOOPS_REMEMBERED, |mark| mark.0));
                    edge.outcome.map_or_else(
                        || vec![(kind.clone(), state.clone())],
                        |outcome| self.decide(&kind, state.clone(), edge.from, outcome, !self.is_loop_test(edge.from)),
                    )
                },
            );
        Parts::of(followed)
    }

    fn enter(&self, call: &Call, caller: &Parts) -> Option<Parts> {
        Parts::of(caller.0.values().filter_map(|state| Some((Kind::default(), self.inner.enter(call, state)?))))
    }

    fn leave(&self, call: &Call, caller: &Parts, callee: &Parts) -> Option<Parts> {
        // What a callee decided counts as it would if its body stood here. A recursive one has no such reading.
        let is_inlined =
            !self.program.call_graph.is_recursive(call.callee) && caller.0.len() * callee.0.len() <= MOST_KINDS;
        let pairs = caller.0.iter().flat_map(|before| callee.0.iter().map(move |inside| (before, inside)));
        Parts::of(pairs.filter_map(|((kind, before), (inside, after))| {
            let kind = if is_inlined { kind.followed_by(inside, self.decisions) } else { kind.clone() };
            Some((kind, self.inner.leave(call, before, after)?))
        }))
    }

    fn fact(&self, parts: &Parts, view: &View<'_>) -> Fact {
        parts.joined().map_or(Fact::Unreachable, |joined| self.inner.fact(&joined, view))
    }

    fn capabilities(&self) -> Capabilities<'_, Parts> {
        Capabilities {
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
        parts
            .0
            .iter()
            .filter(|_| parts.0.len() > 1)
            .filter_map(|(kind, state)| Some((self.name(kind), Parts::of([(kind.clone(), state.clone())])?)))
            .collect()
    }
}

impl Draw<Parts> for Partitioned {
    fn hasse(&self, at: Option<(&Parts, Var)>) -> Option<Hasse> {
        self.inner.hasse(at.and_then(|(parts, _)| parts.joined()).as_ref().zip(at.map(|(_, variable)| variable)))
    }
}
