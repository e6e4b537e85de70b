//! Why a value is not exact. A suspect needs evidence where it stands. It is then undone, and blamed only if the
//! fact gets better; where no one undoing can show that, the evidence must be the stronger.

mod contexts;
mod unkept;

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::claims::{Value, evaluate};
use super::graph::{Graph, Kind, Node};
use super::operators::{Judge, Shortfall};
use super::suspects::{Stray, Trail};
use super::trials::{Gain, Pin, comparing, gain};
use crate::analysis::Purpose;
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Block, Expr, Label};
use crate::lattice::join_all;
use crate::settings::Widening;
use crate::solver::{Solution, State};
use crate::support::Arrange;
use crate::syntax::{Action, Handling};

/// Each trial is a solve, so only the nearest suspects of a kind get one.
const JOINS_TRIED: usize = 6;
const PINS_TRIED: usize = 3;

pub(super) enum Evidence {
    Input,
    /// The values of the fact with the ways kept apart.
    Join(Vec<Value>),
    /// A loop's join, which no one split undoes.
    JoinOfRounds,
    /// Whether the lower and the upper bound were given up, and the fact without widening if that solve ends.
    Widening([bool; 2], Option<Value>),
    /// Without a stray value, it is a naive return, or the context's calls only share it.
    SharedContext(Option<Stray>),
    Operator(Shortfall),
    /// The domain cannot keep the outcome of this test.
    UnkeptTest(Label),
    /// The block relates variables. This is the fact under an analysis that keeps that.
    Relation(Value),
}

pub(super) struct Blame {
    /// The trail that ends at the cause; none for the expression that was asked about.
    pub trail: Option<usize>,
    pub evidence: Evidence,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Shown,
    /// Undoing it alone changed nothing, because another cause has the same effect.
    Masked,
    /// It is blamed for want of a better cause, but the budget kept some from their trials.
    Unconfirmed,
}

pub(super) struct Inquiry<'a> {
    graph: &'a Graph<'a>,
    trails: &'a [Trail],
    expr: Expr<'a>,
    state: &'a State,
    value: &'a Value,
    judge: Judge<'a>,
    /// The solution without widening; or else whether its solve was long enough to show that there is none.
    unwidened: OnceCell<Result<Arc<Solution>, Standing>>,
    /// Some suspects got no trial, or one that did not end.
    pub is_incomplete: Cell<bool>,
    cuts_before: usize,
}

impl<'a> Inquiry<'a> {
    pub fn new(graph: &'a Graph<'a>, trails: &'a [Trail], expr: Expr<'a>, state: &'a State, value: &'a Value) -> Self {
        let judge = Judge::new(graph.question);
        Inquiry {
            graph,
            trails,
            expr,
            state,
            value,
            judge,
            unwidened: OnceCell::new(),
            is_incomplete: Cell::new(false),
            cuts_before: graph.question.allowance.cuts(),
        }
    }

    /// What the analysis itself lost comes before an input, of which no analysis could know more.
    pub fn blame(&self) -> Option<Blame> {
        if !self.graph.question.solution.has_values() {
            return self
                .shared_context()
                .or_else(|| self.inputs().next().map(|(trail, _)| blame(trail, Evidence::Input)));
        }
        let is_serious = |shortfall: &Shortfall| !matches!(shortfall, Shortfall::Gap(_));
        if let Some(found) = self.shared_context().or_else(|| self.widening()).or_else(|| self.operator(is_serious)) {
            return Some(found);
        }
        // Beside a missing bound, a gap is a trifle.
        let mut join = self.join();
        let is_bounded = self.value.open_ends() == [false; 2];
        let is_grave = |found: &mut Blame| {
            is_bounded || matches!(&found.evidence, Evidence::Join(apart) if self.closes_an_end(apart))
        };
        join.take_if(is_grave)
            .or_else(|| self.unkept_test())
            .or_else(|| self.input().map(|input| self.lost_relation().unwrap_or(input)))
            .or_else(|| self.endless_widening())
            .or(join)
            .or_else(|| self.operator(|shortfall| !is_serious(shortfall)))
            .or_else(|| self.untried())
    }

    /// Whether the budget has kept a suspect from its trial.
    pub fn is_cut_short(&self) -> bool {
        self.graph.question.allowance.cuts() > self.cuts_before
    }

    /// A blame that rests on other trials having shown nothing stands only if they were made.
    fn by_default(&self, blame: Blame, standing: Standing) -> Blame {
        Blame { standing: if self.is_cut_short() { Standing::Unconfirmed } else { standing }, ..blame }
    }

    fn closes_an_end(&self, parts: &[Value]) -> bool {
        (0..2).any(|end| self.value.open_ends()[end] && parts.iter().all(|part| !part.open_ends()[end]))
    }

    fn node(&self, trail: usize) -> &'a Node {
        self.graph.node(self.trails[trail].premise.node)
    }

    /// The nearest trail of each node that passes a test.
    fn suspects(&self, test: impl Fn(&Trail, &Node) -> bool) -> impl Iterator<Item = (usize, &'a Node)> {
        let mut seen = FxHashSet::default();
        let all = self.trails.iter().enumerate().map(|(index, trail)| (index, trail, self.node(index)));
        let chosen = all.filter(move |(_, trail, node)| {
            test(trail, node) && seen.insert((node.kind, node.point, node.claim.variables()))
        });
        chosen.map(|(index, _, node)| (index, node))
    }

    fn gain_under(&self, other: &Solution) -> Gain {
        gain(&self.graph.question.value_under(other, self.expr), self.value)
    }

    fn differ(&self, node: &Node) -> bool {
        self.graph.arrivals(node).windows(2).any(|pair| pair[0].1 != pair[1].1)
    }

    /// The nodes where widening may have given up a bound, each with the ends that it may have.
    fn widenings(&self) -> impl Iterator<Item = (usize, &'a Node, [bool; 2])> {
        let solution = self.graph.question.solution;
        let is_head = |_: &Trail, node: &Node| {
            matches!(node.kind, Kind::Merge | Kind::Entered) && solution.widened.contains(&node.point.label)
        };
        self.suspects(is_head).filter_map(|(trail, node)| {
            let ends = self.graph.given_up(self.trails[trail].premise.node)?;
            Some((trail, node, ends))
        })
    }

    fn unwidened(&self) -> Result<&Solution, &Standing> {
        let question = self.graph.question;
        let solve = || {
            let cuts = question.allowance.cuts();
            let plain = question.with_settings(|its| its.widening = Widening::Off);
            plain.ok_or(if question.allowance.cuts() > cuts { Standing::Unconfirmed } else { Standing::Shown })
        };
        self.unwidened.get_or_init(solve).as_deref()
    }

    fn widening(&self) -> Option<Blame> {
        self.widenings().next()?;
        let (question, plain) = (self.graph.question, self.unwidened().ok()?);
        let is_better = |node: &Node| {
            let Some((variable, widened)) = self.graph.found(node) else { return false };
            let state = plain.state(node.point.label, node.point.side, None);
            state.and_then(|state| question.value_in(&state, variable)).is_none_or(|its| !widened.is_within(&its))
        };
        let (trail, _, ends) = self.widenings().min_by_key(|(_, node, _)| !is_better(node))?;
        let better = question.value_under(plain, self.expr).pop();
        (self.gain_under(plain) != Gain::None).then(|| blame(trail, Evidence::Widening(ends, better)))
    }

    /// Where the plain iteration does not end, nothing can be undone. A loop that no variable stops does grow for ever.
    fn endless_widening(&self) -> Option<Blame> {
        let (question, program) = (self.graph.question, self.graph.question.program());
        let is_stopped = |head: Label| {
            let mut labels = program.procedure(program.owner(head)).labels();
            !program.order(question.solution.flow().direction).is_head(head)
                || labels.any(|its| {
                    question.comes_round(its, head)
                        && program.condition(its).is_some_and(|test| test.reads().count() > 0)
                })
        };
        let is_open = self.expr.is_condition() || self.value.open_ends() != [false; 2];
        let (trail, _, ends) = self.widenings().find(|(trail, node, _)| {
            is_open && self.trails[*trail].is_valid && !self.trails[*trail].only_decides && is_stopped(node.point.label)
        })?;
        Some(Blame { standing: *self.unwidened().err()?, ..blame(trail, Evidence::Widening(ends, None)) })
    }

    fn shortfall(&self, node: &Node) -> Option<Shortfall> {
        let (question, (variable, value)) = (self.graph.question, self.graph.found(node)?);
        let state = node.point.entry().state(question.solution).filter(|_| node.kind == Kind::Block)?;
        if let Some(expr) = question.given(node.point, variable) {
            return self.judge.shortfall(&state, expr, &value);
        }
        let (program, label) = (question.program(), node.point.label);
        let stored = program.stored(label, variable).and_then(|stored| evaluate(question.solution, &state, stored));
        let is_wider = !question.value_in(&state, variable).into_iter().chain(stored).any(|its| value.is_within(&its));
        let is_doubtful = matches!(program.block(label), Block::Action(Action::Assign(..)))
            && program.may_assign(label).contains(&variable)
            && !program.renews(label).contains(&variable);
        (is_doubtful && is_wider).then_some(Shortfall::WeakUpdate)
    }

    fn operator(&self, is_wanted: impl Fn(&Shortfall) -> bool) -> Option<Blame> {
        if let Some(own) = self.judge.shortfall(self.state, self.expr, self.value).filter(&is_wanted)
            && (!self.expr.is_condition() || matches!(own, Shortfall::Load | Shortfall::Targets(_) | Shortfall::Table))
        {
            return Some(Blame { trail: None, evidence: Evidence::Operator(own), standing: Standing::Shown });
        }
        let blocks = self.suspects(|_, node| node.kind == Kind::Block).take(200);
        let suspects = blocks.filter_map(|(trail, node)| Some((trail, self.shortfall(node).filter(&is_wanted)?)));
        let (trail, shortfall) = self.first(suspects, PINS_TRIED, |(trail, _)| self.pinning_helps(&[*trail]))?;
        Some(blame(trail, Evidence::Operator(shortfall)))
    }

    /// The first of at most `most` that passes a trial.
    fn first<T>(&self, mut suspects: impl Iterator<Item = T>, most: usize, passes: impl Fn(&T) -> bool) -> Option<T> {
        let found = suspects.by_ref().take(most).find(passes);
        self.is_incomplete.set(self.is_incomplete.get() || (found.is_none() && suspects.next().is_some()));
        found
    }

    /// Whether the fact gets better if each of these nodes gives just one of its values.
    fn pinning_helps(&self, trails: &[usize]) -> bool {
        let pin = |trail: usize, attempt: usize| {
            let (node, (variable, value)) = (self.node(trail), self.graph.found(self.node(trail))?);
            let samples = value.samples();
            let after = (node.kind != Kind::Start).then_some(node.point.label);
            let number = samples.get(attempt).or(samples.last())?;
            Some(Pin { after, variable, range: [Some(number.clone()), Some(number.clone())] })
        };
        // A value that keeps all runs from the place shows nothing, so the next is tried.
        let mut outcomes = (0..3).map_while(|attempt| {
            let pins = trails.iter().filter_map(|&its| pin(its, attempt)).collect();
            let values = self.graph.question.values_if(pins, None, self.expr);
            self.is_incomplete.set(self.is_incomplete.get() || values.is_none());
            values
        });
        outcomes.find(|values| !values.is_empty()).is_some_and(|values| gain(&values, self.value) != Gain::None)
    }

    /// On valid paths: each `?`, and each variable that was never assigned.
    fn inputs(&self) -> impl Iterator<Item = (usize, &'a Node)> {
        let (question, program) = (self.graph.question, self.graph.question.program());
        self.suspects(move |trail, node| {
            let Some((variable, _)) = self.graph.found(node) else { return false };
            let is_input = match (node.kind, question.given(node.point, variable), program.block(node.point.label)) {
                (Kind::Start, ..) => !program.is_made_later(variable),
                (Kind::Block, Some(value), _) => {
                    value.draws() && program.allocation(node.point.label).is_none_or(|_| value.pointer().is_none())
                }
                (Kind::Block, None, _) if let Some(value) = program.stored(node.point.label, variable) => value.draws(),
                (Kind::Block, None, Block::Call(_)) => !question.is_ambient(variable) && !program.is_global(variable),
                (Kind::Block, None, Block::Action(Action::Handle(Handling::Lend, _))) => true,
                (Kind::Block, None, Block::Entry) => program.begins(node.point.label).contains(&variable),
                (Kind::Block, None, Block::Test(test)) => {
                    !question.solution.has_values() && program.expr(*test).draws()
                }
                _ => false,
            };
            is_input && trail.is_valid && !trail.only_decides
        })
    }

    fn input(&self) -> Option<Blame> {
        if self.expr.draws() {
            return Some(Blame { trail: None, evidence: Evidence::Input, standing: Standing::Shown });
        }
        let all: Vec<usize> = self.inputs().map(|(trail, _)| trail).collect();
        let alone = all.iter().take(PINS_TRIED).find(|&&trail| self.pinning_helps(&[trail]));
        let trail = alone.or_else(|| all.first().filter(|_| all.len() > 1 && self.pinning_helps(&all)))?;
        Some(blame(*trail, Evidence::Input))
    }

    fn join(&self) -> Option<Blame> {
        let mut labels = FxHashSet::default();
        let mut merges: Vec<(usize, &Node)> =
            self.suspects(|_, node| node.kind == Kind::Merge && self.differ(node)).collect();
        // One that can be seen to add values comes before one that may have lost a relation.
        merges.arrange_by(|(_, node)| self.own_gain(node) == Gain::None);
        merges.retain(|(_, node)| labels.insert(node.point.label));
        let apart = |(trail, node): (usize, &Node)| {
            let values = self.graph.question.values_if(Vec::new(), Some(node.point.label), self.expr);
            self.is_incomplete.set(self.is_incomplete.get() || values.is_none());
            (trail, values.filter(|values| gain(values, self.value) != Gain::None))
        };
        match self.first(merges.into_iter().map(apart), JOINS_TRIED, |(_, values)| values.is_some()) {
            Some((trail, values)) => Some(blame(trail, Evidence::Join(values?))),
            None => self.join_of_contexts(),
        }
    }

    fn own_gain(&self, node: &Node) -> Gain {
        let parts: Vec<Value> = self.graph.arrivals(node).into_iter().map(|(_, value, _)| value).collect();
        self.graph.found(node).map_or(Gain::None, |(_, value)| gain(&parts, &value))
    }

    /// The results join a label's contexts, and a procedure's entry joins the calls of one.
    fn join_of_contexts(&self) -> Option<Blame> {
        let question = self.graph.question;
        let apart = |solution: &Solution| {
            let states = question.states_in(solution).into_iter();
            let values: Vec<Value> = states.filter_map(|state| evaluate(solution, &state, self.expr)).collect();
            (gain(&values, self.value) != Gain::None).then_some(Evidence::Join(values))
        };
        if let Some(evidence) = apart(question.solution).filter(|_| question.context.is_none()) {
            return Some(Blame { trail: None, evidence, standing: Standing::Shown });
        }
        let (trail, _) = self.suspects(|_, node| node.kind == Kind::Entered && self.differ(node)).next()?;
        let deeper = question.with_settings(|its| its.k = its.k.map(|k| k.saturating_add(2)))?;
        Some(blame(trail, apart(&deeper)?))
    }

    /// Causes that hide each other, or that act again in every round, so that undoing one once shows nothing.
    fn untried(&self) -> Option<Blame> {
        let carried = |trail: &Trail, node: &Node| trail.is_valid && !trail.only_decides && node.kind == Kind::Block;
        let is_load = |(_, node): &(usize, &Node)| matches!(self.shortfall(node), Some(Shortfall::Load));
        let is_all_lost = self.value.is_top() || self.expr.is_condition();
        let is_top =
            |(_, node): &(usize, &Node)| self.graph.found(node).is_some_and(|(_, its)| its.open_ends() == [true; 2]);
        let unknown = || {
            let input = self.inputs().find(is_top).map(|(trail, _)| blame(trail, Evidence::Input));
            let load = || {
                self.suspects(carried).find(is_load).map(|(trail, _)| blame(trail, Evidence::Operator(Shortfall::Load)))
            };
            input.or_else(load).filter(|_| is_all_lost).map(|found| self.by_default(found, Standing::Masked))
        };
        unknown().or_else(|| self.in_every_round()).or_else(|| self.stray_in_recursion())
    }

    /// A loop's join or operator is to blame if a stronger analysis shows that something was lost.
    fn in_every_round(&self) -> Option<Blame> {
        let question = self.graph.question;
        let is_cycle = |trail: &Trail, node: &Node| {
            matches!(node.kind, Kind::Merge | Kind::Entered)
                && self.differ(node)
                && self.graph.feeds_itself(trail.premise.node)
        };
        let heads: Vec<(usize, &Node)> = self.suspects(is_cycle).take(JOINS_TRIED).collect();
        heads.first()?;
        let better = [Purpose::Numbers, Purpose::PreciseNumbers].into_iter().find_map(|purpose| {
            let other =
                question.with_settings(|its| (its.analysis, its.widening) = (purpose.analysis(), Widening::On))?;
            (self.gain_under(&other) != Gain::None).then(|| question.value_under(&other, self.expr))
        })?;
        if let Some((trail, _)) = heads.iter().find(|(_, node)| self.join_adds(node).is_some_and(|adds| adds)) {
            return Some(blame(*trail, Evidence::JoinOfRounds));
        } else if !self.expr.is_condition() && self.judge.expressible(self.state, &better, self.value).is_none() {
            return None;
        }
        let blurs = |node: &Node| {
            let expr = question.given(node.point, self.graph.found(node)?.0)?;
            Some(self.judge.blurs(&node.point.entry().state(question.solution)?, expr))
        };
        let operator = self.suspects(|_, node| node.kind == Kind::Block && blurs(node) == Some(true)).next();
        let evidence = operator.map(|(trail, _)| blame(trail, Evidence::Operator(Shortfall::Table)));
        Some(self.by_default(evidence.unwrap_or(blame(heads[0].0, Evidence::JoinOfRounds)), Standing::Shown))
    }

    /// Whether joining the value that enters a loop with its neighbour takes in others.
    fn join_adds(&self, head: &Node) -> Option<bool> {
        let (question, (variable, _)) = (self.graph.question, self.graph.found(head)?);
        let first = self.graph.arrivals(head).first()?.1.samples().into_iter().next()?;
        let state = head.point.state(question.solution)?;
        let only = |number: Int| {
            question.solution.rules().assume(&state, comparing(variable, Comparison::Equal, &number).expr(), true)
        };
        let states: Vec<State> = [&first + &Int::ONE, first].into_iter().filter_map(only).collect();
        let parts: Vec<Value> = states.iter().filter_map(|state| question.value_in(state, variable)).collect();
        Some(gain(&parts, &question.value_in(&join_all(states)?, variable)?) != Gain::None)
    }
}

fn blame(trail: usize, evidence: Evidence) -> Blame {
    Blame { trail: Some(trail), evidence, standing: Standing::Shown }
}
