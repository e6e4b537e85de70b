//! The result of a solve. It keeps the states, and joins or renders them only when asked.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::context::{Context, NodeId, Oriented, ROOT, Role, Unknowns};
use super::{Fact, InstanceId, Problem, Rules, State, View};
use crate::arithmetic::Int;
use crate::flow::{Block, Direction, Label, ProcedureId, Program};
use crate::lattice::{Limit, Numbers, join_all};
use crate::settings::Strategy;
use crate::support::Arrange;

/// A place at a block, in the program's order whatever the analysis's direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Side {
    /// Before the block.
    Entry,
    /// After the block.
    Exit,
    /// On a test's true edge.
    True,
    /// On a test's false edge.
    False,
}

impl Side {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Side::Entry => "entry",
            Side::Exit => "exit",
            Side::True => "true",
            Side::False => "false",
        }
    }

    /// The side of its source that an edge leaves from.
    pub(crate) fn of_edge(edge: crate::flow::Edge) -> Side {
        edge.outcome.map_or(Side::Exit, |outcome| if outcome { Side::True } else { Side::False })
    }

    /// The sides that a block has.
    pub(crate) fn of(program: &Program, label: Label) -> &'static [Side] {
        let all = &[Side::Entry, Side::Exit, Side::True, Side::False];
        if matches!(program.block(label), Block::Test(_)) { all } else { &all[..2] }
    }

    /// Whose variables a fact here is about: between a call and its return, the callee's.
    pub(crate) fn scope(self, program: &Program, label: Label) -> ProcedureId {
        match (program.block(label), self) {
            (Block::Call(index), Side::Exit) | (Block::Return(index), Side::Entry) => program.calls[*index].callee,
            _ => program.owner(label),
        }
    }
}

/// The Nielsons' properties of a truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    None,
    True,
    False,
    Any,
}

impl Truth {
    pub fn name(self) -> &'static str {
        match self {
            Truth::None => "NONE",
            Truth::True => "TT",
            Truth::False => "FF",
            Truth::Any => "ANY",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Converged,
    OutOfBudget,
    /// A state grew past what the analysis can hold.
    TooLarge,
    Cancelled,
}

/// The facts that an analysis found at every label of a program.
pub struct Solution {
    pub(crate) problem: Problem,
    pub(super) unknowns: Unknowns,
    /// Of a whole-program analysis: the value of each equation's unknown.
    pub(crate) values: Vec<super::Elements>,
    /// Of a flow-insensitive analysis: the one state that holds at every label.
    pub(crate) everywhere: Option<State>,
    pub(crate) status: Status,
    pub(crate) steps: u64,
    /// What it took of its budget: the steps, and more for large states.
    pub(crate) spent: u64,
    /// 0 under a strategy without rounds.
    pub(crate) rounds: u64,
    /// The labels where a widening went past the join.
    pub(crate) widened: FxHashSet<Label>,
    /// The limits that cost precision, each with the first label at which it did.
    pub(crate) limits: BTreeMap<Limit, Label>,
    /// Of the denotational solver: the arguments that arose for the first few loops.
    pub(crate) orbits: Vec<super::Orbit>,
    /// Going backward, their iterands.
    pub(crate) ascents: Vec<super::Ascent>,
    /// If it was observed and not solved: over how many runs.
    pub(crate) runs: Option<u64>,
    /// For each procedure, the instances that the final calls lead to.
    reached: Vec<Vec<InstanceId>>,
    /// The joins over several contexts, for each label and side.
    joined: Vec<OnceLock<Box<[Option<State>]>>>,
}

impl Solution {
    pub(super) fn new(
        problem: Problem,
        unknowns: Unknowns,
        status: Status,
        steps: u64,
        rounds: u64,
        widened: FxHashSet<Label>,
    ) -> Solution {
        let program = &problem.program;
        let mut callees = vec![Vec::new(); unknowns.instances.len()];
        for (&sender, links) in &unknowns.links {
            callees[unknowns.node(sender).instance.index()].extend(links.iter().map(|link| link.callee));
        }
        let (mut is_reached, mut pending) = (vec![false; callees.len()], vec![ROOT]);
        while let Some(instance) = pending.pop() {
            is_reached[instance.index()] = true;
            pending.append(&mut callees[instance.index()]);
        }
        let mut reached = vec![Vec::new(); program.procedures.len()];
        for (index, instance) in unknowns.instances.iter().enumerate().filter(|(index, _)| is_reached[*index]) {
            reached[instance.procedure.index()].push(InstanceId::new(index));
        }
        for instances in &mut reached {
            instances.arrange_by(|&instance| match &unknowns.instance(instance).context {
                Context::Calls(calls) => {
                    (calls.len(), calls.iter().take(8).map(|&call| program.number(call)).collect())
                }
                _ => (usize::MAX, Vec::new()),
            });
        }
        let joined = program.labels().map(|_| OnceLock::new()).collect();
        Solution {
            problem,
            unknowns,
            values: Vec::new(),
            everywhere: None,
            status,
            steps,
            spent: steps,
            rounds,
            widened,
            limits: BTreeMap::new(),
            orbits: Vec::new(),
            ascents: Vec::new(),
            runs: None,
            reached,
            joined,
        }
    }

    /// Whether this is a fixed point. If not, the budget ran out, and the facts may be wrong.
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }

    pub(crate) fn program(&self) -> &Program {
        &self.problem.program
    }

    pub(crate) fn rules(&self) -> &Rules {
        &*self.problem.rules
    }

    /// Whether the analysis gives expressions values.
    pub(crate) fn has_values(&self) -> bool {
        self.problem.has_values()
    }

    /// Whether its facts are about procedures or the whole program, and not about labels.
    pub(crate) fn is_whole_program(&self) -> bool {
        self.problem.is_whole_program()
    }

    /// How many unknowns the equations came to have.
    pub(crate) fn size(&self) -> usize {
        if self.problem.constraints.is_some() { self.values.len() } else { self.unknowns.nodes.len() }
    }

    /// The length of the longest call string.
    pub(crate) fn deepest_context(&self) -> usize {
        self.unknowns
            .instances
            .iter()
            .filter_map(|instance| instance.context.calls())
            .map(<[_]>::len)
            .max()
            .unwrap_or(0)
    }

    pub(crate) fn procedure_of(&self, instance: InstanceId) -> ProcedureId {
        self.unknowns.instance(instance).procedure
    }

    /// The edges between its unknowns.
    pub(crate) fn edge_count(&self) -> usize {
        let within = self.unknowns.nodes.iter().map(|node| self.flow().targets(node.label).len());
        within.chain(self.unknowns.links.values().map(|links| 2 * links.len())).sum()
    }

    pub(crate) fn flow(&self) -> Oriented<'_> {
        Oriented { program: self.program(), direction: self.rules().direction() }
    }

    pub(crate) fn instances(&self, procedure: ProcedureId) -> &[InstanceId] {
        &self.reached[procedure.index()]
    }

    /// The contexts in which a label is reached.
    pub(crate) fn contexts(&self, label: Label) -> impl Iterator<Item = InstanceId> {
        let instances = self.instances(self.program().owner(label)).iter().copied();
        instances.filter(move |&instance| self.unknowns.node(self.unknowns.at(instance, label)).input.is_some())
    }

    pub(crate) fn context(&self, instance: InstanceId) -> &Context {
        &self.unknowns.instance(instance).context
    }

    /// The state at a label in one context, or joined over all.
    pub(crate) fn state(&self, label: Label, side: Side, context: Option<InstanceId>) -> Option<State> {
        let joined = |side: Side, instances: &[InstanceId]| {
            join_all(instances.iter().filter_map(|&instance| self.state_in(label, side, instance)))
        };
        let state = match (context, self.instances(self.program().owner(label))) {
            (Some(instance), _) | (None, &[instance]) => self.state_in(label, side, instance),
            (None, instances) => {
                let sides = || Side::of(self.program(), label).iter().map(|&side| joined(side, instances)).collect();
                self.joined[label.index()].get_or_init(sides).get(side as usize).cloned().flatten()
            }
        };
        state.or_else(|| self.everywhere.clone()).or_else(|| self.rules().bottom())
    }

    fn state_in(&self, label: Label, side: Side, instance: InstanceId) -> Option<State> {
        let node = |label: Label| self.unknowns.node(self.unknowns.at(instance, label));
        let is_forward = self.rules().direction() == Direction::Forward;
        match side {
            Side::Entry | Side::Exit if (side == Side::Entry) == is_forward => node(label).input.clone(),
            Side::Entry | Side::Exit => node(label).output.clone(),
            Side::True | Side::False => {
                let edge = self.program().edge_on(label, side == Side::True)?;
                if let Some(edges) = &self.unknowns.edges {
                    return edges.get(&edge).cloned();
                }
                let state = match edge.to {
                    _ if is_forward => node(label).output.clone(),
                    Some(next) => node(next).output.clone(),
                    None => self.rules().start(),
                };
                self.rules().follow(edge, &state?)
            }
        }
    }

    /// What a test can give in a state, if the analysis gives expressions values.
    pub(crate) fn truth(&self, test: Label, state: &State) -> Option<Truth> {
        let Block::Test(condition) = self.program().block(test) else { return None };
        let numbers = self.rules().value(state, self.program().expr(*condition))?.numbers;
        let zero = Numbers::between(Some(Int::ZERO), Some(Int::ZERO));
        Some(match (numbers.contains(&Int::ZERO), !numbers.is_subset(&zero)) {
            (false, false) => Truth::None,
            (false, true) => Truth::True,
            (true, false) => Truth::False,
            (true, true) => Truth::Any,
        })
    }

    /// The same at the test's entry, under the solver of the book that writes it so.
    pub(crate) fn truth_at(&self, test: Label, context: Option<InstanceId>) -> Option<Truth> {
        let is_judged = self.has_values() && matches!(self.program().block(test), Block::Test(_));
        if self.problem.settings.solver != Strategy::Denotational {
            return None;
        }
        self.state(test, Side::Entry, context)
            .map_or(is_judged.then_some(Truth::None), |state| self.truth(test, &state))
    }

    /// For an analysis of sets: whether an element is in the fact on a side of a label.
    pub(crate) fn holds(&self, label: Label, side: Side, element: super::Element) -> bool {
        self.rules().sets().zip(self.state(label, side, None)).is_some_and(|(sets, state)| {
            sets.members().index_of(element).is_some_and(|member| sets.bits(&state).contains(member))
        })
    }

    /// The state where the program ends.
    pub(crate) fn end(&self) -> Option<State> {
        if self.rules().direction() == Direction::Backward {
            return self.rules().start();
        }
        let last = self.program().final_edges().filter_map(|edge| match &self.unknowns.edges {
            Some(edges) => edges.get(&edge).cloned(),
            None => self.rules().follow(edge, self.unknowns.node(self.unknowns.at(ROOT, edge.from)).output.as_ref()?),
        });
        join_all(last).or_else(|| self.everywhere.clone()).or_else(|| self.rules().bottom())
    }

    pub(crate) fn render(&self, state: Option<&State>, view: &View<'_>) -> Fact {
        state.map_or(Fact::Unreachable, |state| self.rules().fact(state, view))
    }

    /// Like [`Solution::render`], but a set of states or graphs is listed no further than `most`.
    pub(crate) fn render_within(&self, state: Option<&State>, view: &View<'_>, most: usize) -> Fact {
        match self.render(state, &View { limit: view.limit.min(most), ..view.clone() }) {
            Fact::Set(_) | Fact::State(_) | Fact::Conditions(_) | Fact::Pointers(_) if view.limit > most => {
                self.render(state, view)
            }
            fact => fact,
        }
    }

    /// The whole of a view of the facts on one side of a label.
    pub(crate) fn view(&self, label: Label, side: Side) -> View<'_> {
        View::whole(self.program(), side.scope(self.program(), label))
    }

    /// Whether the analysis shows that no run gets to a label.
    pub(crate) fn is_unreachable(&self, label: Label, context: Option<InstanceId>) -> bool {
        let program = self.program();
        let is_strict = self.converged() && self.rules().bottom().is_none();
        !program.call_graph.is_called(program.owner(label))
            || (is_strict && self.state(label, Side::Entry, context).is_none())
    }

    /// The instances that a call enters from one of the caller's.
    pub(crate) fn callees(&self, label: Label, caller: InstanceId) -> Vec<InstanceId> {
        let Some(call) = self.program().call_at(label) else { return Vec::new() };
        self.unknowns
            .links(self.unknowns.at(caller, call.ends(self.flow().direction).0))
            .iter()
            .map(|link| link.callee)
            .collect()
    }

    /// The context that a stack of call labels leads to, if there is just one.
    pub(crate) fn context_under(&self, calls: &[Label]) -> Option<InstanceId> {
        calls.iter().try_fold(ROOT, |caller, &call| {
            <[InstanceId; 1]>::try_from(self.callees(call, caller)).ok().map(|[callee]| callee)
        })
    }

    /// What a block makes of a state at its entry, going forward. A return needs more than one state.
    pub(crate) fn effect(&self, label: Label, entry: &State) -> Vec<(Side, Option<State>)> {
        let (program, rules) = (self.program(), self.rules());
        let on = |outcome: bool| rules.follow(program.edge_on(label, outcome)?, &rules.transfer(label, entry)?);
        match program.block(label) {
            Block::Test(_) => vec![(Side::True, on(true)), (Side::False, on(false))],
            Block::Call(index) => vec![(Side::Exit, rules.enter(&program.calls[*index], entry))],
            Block::Return(_) => Vec::new(),
            _ => vec![(Side::Exit, rules.transfer(label, entry))],
        }
    }

    /// The labels that enter an instance, each with its own instance.
    pub(crate) fn senders(&self, instance: InstanceId) -> impl Iterator<Item = (Label, InstanceId)> {
        let enters = move |sender: &&NodeId| {
            self.unknowns.links(**sender).iter().any(|link| link.callee == instance && link.sent.is_some())
        };
        let nodes =
            self.unknowns.instance(instance).callers.iter().filter(enters).map(|&sender| self.unknowns.node(sender));
        nodes.map(|node| (node.label, node.instance))
    }

    /// A shortest chain of calls from the start down to an instance: each call label, with its instance.
    pub(crate) fn call_stack(&self, instance: InstanceId) -> Vec<(Label, InstanceId)> {
        let mut toward = rustc_hash::FxHashMap::default();
        let mut pending = std::collections::VecDeque::from([instance]);
        while let Some(callee) = pending.pop_front().filter(|&callee| callee != ROOT) {
            for (sender, caller) in self.senders(callee) {
                if let Role::Send(call) = self.flow().role(sender)
                    && caller != instance
                    && !toward.contains_key(&caller)
                {
                    toward.insert(caller, (call.label, callee));
                    pending.push_back(caller);
                }
            }
        }
        let callers = std::iter::successors(Some(ROOT), |caller| toward.get(caller).map(|step| step.1));
        callers.filter_map(|caller| Some((toward.get(&caller)?.0, caller))).collect()
    }
}
