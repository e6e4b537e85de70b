//! The system of equations while it is being solved: what flows into a node, and what follows when
//! its value changes. A strategy only chooses the next node and how to combine old with new.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::context::*;
use super::*;
use crate::arithmetic::Int;
use crate::flow::{Call, Direction, Edge, Label, Order, ProcedureId, Program};
use crate::lattice::{Lattice, Limit, join_all, join_options};
use crate::settings::{Contexts, Widening};

/// The contexts that assumptions may make for one procedure. Further ones are widened into one.
pub(crate) const MOST_ASSUMPTIONS: usize = 32;

/// Under small assumptions, a larger set of states enters a callee whole.
const MOST_ELEMENTS: usize = 81;

/// Ends a divergent small program well within a second, and leaves room for large and for deeply nested ones.
fn default_budget(program: &Program) -> u64 {
    let order = program.order(Direction::Forward);
    let in_loops: u64 =
        program.labels().filter_map(|head| Some(u64::from(order.closing(head)? - order.position(head)))).sum();
    (500_000 + 1000 * program.blocks.len() as u64 + 4 * in_loops).min(30_000_000)
}

/// Why a solve ends early.
pub(crate) type Outcome = Result<(), Status>;

/// A node whose value may be out of date.
#[derive(Clone, Copy)]
pub(super) struct Stale {
    pub node: NodeId,
    /// The node that changed; `None` for a node that is new.
    pub cause: Option<NodeId>,
}

pub(super) struct System<'a> {
    pub problem: &'a Problem,
    pub rules: &'a Rules,
    pub flow: Oriented<'a>,
    pub order: &'a Order,
    pub unknowns: Unknowns,
    pub start: Option<State>,
    pub bottom: Option<State>,
    /// What the last change made stale. The strategy takes these.
    pub stale: Vec<Stale>,
    /// The labels where a widening went past the join.
    pub widened: FxHashSet<Label>,
    /// The limits that cost precision, each with the first label at which it did.
    pub limits: BTreeMap<Limit, Label>,
    pub steps: u64,
    pub rounds: u64,
    pub trace: Option<&'a mut Trace>,
    thresholds: Vec<Int>,
    by_calls: FxHashMap<(ProcedureId, Arc<[Label]>), InstanceId>,
    by_assumption: FxHashMap<ProcedureId, Vec<InstanceId>>,
    known_callers: FxHashSet<(NodeId, InstanceId)>,
    control: &'a Control,
    pub budget: u64,
    spent: u64,
    /// A state was too large for the analysis to keep.
    is_overwhelmed: bool,
}

impl<'a> System<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control, trace: Option<&'a mut Trace>) -> System<'a> {
        let Problem { program, settings, rules, .. } = problem;
        // What this thread met before is not of this solve.
        Limit::take_reached();
        let mut thresholds: Vec<Int> = Vec::new();
        for constant in program.constants().filter(|constant| settings.thresholds && !constant.is_huge()) {
            thresholds
                .extend([-1, 0, 1].map(|step| constant + &Int::from(step)).into_iter().flat_map(|near| [-&near, near]));
        }
        thresholds.sort_unstable();
        thresholds.dedup();
        let mut system = System {
            problem,
            rules: &**rules,
            flow: Oriented { program, direction: rules.direction() },
            order: program.order(rules.direction()),
            unknowns: Unknowns::default(),
            start: rules.start(),
            bottom: rules.bottom(),
            stale: Vec::new(),
            widened: FxHashSet::default(),
            limits: BTreeMap::new(),
            steps: 0,
            rounds: 0,
            trace,
            thresholds,
            by_calls: FxHashMap::default(),
            by_assumption: FxHashMap::default(),
            known_callers: FxHashSet::default(),
            control,
            budget: settings.max_steps.unwrap_or_else(|| default_budget(program)),
            spent: 0,
            is_overwhelmed: false,
        };
        system.called_with(program.main, Arc::new([]));
        system
    }

    /// Counts a step, unless the budget is spent or the solve is cancelled.
    pub fn step(&mut self) -> Outcome {
        self.check()?;
        self.steps += 1;
        self.spent += 1;
        Ok(())
    }

    pub fn check(&self) -> Outcome {
        if self.is_overwhelmed {
            return Err(Status::TooLarge);
        } else if self.spent >= self.budget {
            return Err(Status::OutOfBudget);
        }
        self.control.report_steps(self.steps);
        if self.control.is_cancelled() || self.trace.as_ref().is_some_and(|trace| trace.is_full()) {
            return Err(Status::Cancelled);
        }
        Ok(())
    }

    /// Takes work that is no step from the budget: large states, and deep call strings.
    pub fn charge(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
    }

    /// Charges for what a state costs beyond a small one.
    pub fn weigh(&mut self, state: &State) {
        let cost = state.cost();
        self.is_overwhelmed |= cost == u64::MAX;
        self.charge(cost.saturating_sub(1));
    }

    /// Books the limits that were reached since the last call, at the label that was being worked on.
    pub fn note_limits(&mut self, label: Label) {
        for limit in Limit::take_reached() {
            self.limits.entry(limit).or_insert(label);
        }
    }

    /// Gives a node its value from before the first step.
    pub fn initialise(&mut self, id: NodeId, value: Option<State>) {
        let Node { instance, label, .. } = *self.node(id);
        if let Some(trace) = self.trace.as_mut().filter(|_| value.is_some()) {
            trace.initial.push(((label, instance), value.clone()));
        }
        self.update(id, value);
        self.record_output(id);
    }

    /// The nodes of its own instance that a node's facts flow to.
    pub fn targets(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.flow.targets(self.node(id).label).into_iter().map(move |(target, _)| self.unknowns.beside(id, target))
    }

    pub fn node(&self, id: NodeId) -> &Node {
        self.unknowns.node(id)
    }

    pub fn role(&self, id: NodeId) -> Role<'a> {
        self.flow.role(self.node(id).label)
    }

    pub fn finish_of(&self, instance: InstanceId) -> NodeId {
        self.unknowns.at(instance, self.flow.ends_of(self.unknowns.instance(instance).procedure).1)
    }

    pub fn start_of(&self, instance: InstanceId) -> NodeId {
        self.unknowns.at(instance, self.flow.ends_of(self.unknowns.instance(instance).procedure).0)
    }

    pub fn sender_of(&self, receiver: NodeId, call: &Call) -> NodeId {
        self.unknowns.beside(receiver, call.ends(self.flow.direction).0)
    }

    /// What ι contributes to a node.
    pub fn extremal(&self, id: NodeId) -> Option<State> {
        let node = self.node(id);
        let start = self.start.as_ref().filter(|_| node.instance == ROOT && self.flow.is_extremal(node.label))?;
        self.flow.extremal_value(self.rules, start, node.label)
    }

    pub fn along(&self, source: NodeId, edge: Edge) -> Option<State> {
        self.rules.follow(edge, self.node(source).output.as_ref()?)
    }

    /// What a sender passes to an instance.
    pub fn sent(&self, sender: NodeId, callee: InstanceId) -> Option<State> {
        join_all(
            self.unknowns
                .links(sender)
                .iter()
                .filter(|link| link.callee == callee)
                .filter_map(|link| link.sent.clone()),
        )
    }

    /// The right-hand side of a node's equation; without `with_loop`, only what enters its loop.
    pub fn incoming(&self, id: NodeId, with_loop: bool) -> Option<State> {
        let Node { instance, label, .. } = *self.node(id);
        let flowing = match self.role(id) {
            Role::Start => match self.unknowns.instance(instance) {
                Instance { context: Context::Assumption(state), .. } => Some(state.clone()),
                Instance { callers, .. } => join_all(callers.iter().filter_map(|&sender| self.sent(sender, instance))),
            },
            Role::Receive(call) => {
                let links = self.unknowns.links(self.sender_of(id, call));
                join_all(links.iter().filter_map(|link| self.node(self.finish_of(link.callee)).output.clone()))
            }
            _ => {
                let sources = self
                    .flow
                    .sources(label)
                    .into_iter()
                    .filter(|&(source, _)| with_loop || !self.order.is_in_loop(source, label));
                join_all(sources.filter_map(|(source, edge)| self.along(self.unknowns.beside(id, source), edge)))
            }
        };
        join_options(flowing, self.extremal(id)).or_else(|| self.bottom.clone())
    }

    /// `old` ⊔ `incoming`, and then ∇ if that is wanted and allowed.
    pub fn raised(&mut self, id: NodeId, incoming: Option<&State>, widen: bool) -> (Option<State>, Operation) {
        let (Some(old), Some(incoming)) = (&self.node(id).input, incoming) else {
            return (self.node(id).input.clone().or_else(|| incoming.cloned()), Operation::Join);
        };
        let mut joined = old.clone();
        if !joined.join(incoming) || !widen || self.problem.settings.widening == Widening::Off {
            return (Some(joined), Operation::Join);
        }
        let mut widened = old.clone();
        widened.widen(&joined, &self.thresholds);
        if widened.is_below(&joined) {
            return (Some(widened), Operation::Join);
        }
        self.widened.insert(self.node(id).label);
        (Some(widened), Operation::Widen)
    }

    /// `old` Δ `incoming`, for an `incoming` that is below `old`.
    pub fn narrowed(&self, id: NodeId, incoming: Option<&State>) -> Option<State> {
        let mut narrowed = self.node(id).input.clone()?;
        narrowed.narrow(incoming?, &self.thresholds);
        Some(narrowed)
    }

    /// Whether anything was lost to widening that narrowing is allowed to win back.
    pub fn may_narrow(&self) -> bool {
        self.problem.settings.narrowing && !self.widened.is_empty()
    }

    /// Whether a change raises a node past what flows into it, so that narrowing may find something to do.
    pub fn leaves_room_to_narrow(&self, id: NodeId, change: &Change) -> bool {
        change.operation == Operation::Widen
            || (change.operation == Operation::Join
                && self.may_narrow()
                && change.new != self.node(id).input
                && change.new != change.incoming)
    }

    /// Whether cycles of calls or returns may close at a node.
    pub fn closes_call_cycles(&self, id: NodeId) -> bool {
        let instance = self.node(id).instance;
        let Instance { procedure, context, .. } = self.unknowns.instance(instance);
        match self.role(id) {
            Role::Start => *context == Context::Overflow || self.unknowns.is_shared(instance),
            Role::Finish => {
                (*context == Context::Overflow || self.unknowns.is_shared(instance))
                    && self.flow.program.call_graph.is_recursive(*procedure)
            }
            _ => false,
        }
    }

    /// Gives a node a new value, passes it through the block, and says whether anything changed.
    pub fn update(&mut self, id: NodeId, input: Option<State>) -> bool {
        let has_changed = self.pass_through(id, input);
        self.note_limits(self.node(id).label);
        has_changed
    }

    fn pass_through(&mut self, id: NodeId, input: Option<State>) -> bool {
        let role = self.role(id);
        let input_changed = self.node(id).input != input;
        if !input_changed && !matches!(role, Role::Receive(_)) {
            return false;
        }
        if let Some(state) = input.as_ref().filter(|_| input_changed) {
            self.weigh(state);
        }
        self.unknowns.nodes[id.index()].input = input;
        let Node { instance, label, .. } = *self.node(id);
        let output = match role {
            Role::Send(call) => self.send(id, call),
            Role::Receive(call) => self.receive(id, call),
            _ => self.node(id).input.as_ref().and_then(|input| self.rules.transfer(label, input)),
        };
        let output_changed = self.node(id).output != output;
        if output_changed {
            output.iter().for_each(|state| self.weigh(state));
            self.unknowns.nodes[id.index()].output = output;
        }
        if output_changed || matches!(role, Role::Send(_)) {
            let targets = self.flow.targets(label).into_iter().map(|(target, _)| self.unknowns.beside(id, target));
            self.stale.extend(targets.map(|node| Stale { node, cause: Some(id) }));
        }
        if output_changed && matches!(role, Role::Finish) {
            for &sender in &self.unknowns.instance(instance).callers {
                if let Role::Send(call) = self.role(sender) {
                    self.stale.push(Stale {
                        node: self.unknowns.beside(sender, call.ends(self.flow.direction).1),
                        cause: Some(id),
                    });
                }
            }
        }
        input_changed || output_changed
    }

    fn send(&mut self, id: NodeId, call: &Call) -> Option<State> {
        let contexts = self.problem.settings.contexts;
        let input = self.node(id).input.clone();
        let elements = input
            .as_ref()
            .filter(|_| contexts == Contexts::SmallAssumptions)
            .and_then(|input| self.rules.elements(input, call.caller));
        let mut links: SmallVec<[Link; 1]> = SmallVec::new();
        let callers = match elements {
            Some(elements) if elements.len() <= MOST_ELEMENTS => elements,
            Some(_) => {
                Limit::Elements(MOST_ELEMENTS).reach();
                input.into_iter().collect()
            }
            None => input.into_iter().collect(),
        };
        for caller in callers {
            let Some(sent) = self.rules.enter(call, &caller) else { continue };
            let callee = match contexts {
                Contexts::CallStrings | Contexts::Naive => self.called_with(call.callee, self.call_string(id, call)),
                Contexts::Assumptions | Contexts::SmallAssumptions => self.assuming(call.callee, &sent),
            };
            links.push(Link { callee, caller: Some(caller), sent: Some(sent) });
        }
        self.charge(links.len().saturating_sub(1) as u64);
        if contexts == Contexts::Naive && links.is_empty() {
            links.extend(self.unknowns.links(id).iter().map(|link| Link {
                callee: link.callee,
                caller: None,
                sent: None,
            }));
        }
        let output = join_all(links.iter().filter_map(|link| link.sent.clone()));
        self.link(id, links);
        output
    }

    fn link(&mut self, sender: NodeId, links: SmallVec<[Link; 1]>) {
        let old = self.unknowns.links.insert(sender, links.clone()).unwrap_or_default();
        let same = |a: &Link, b: &Link| a.callee == b.callee && a.sent == b.sent;
        if old.len() == links.len() && old.iter().zip(&links).all(|(a, b)| same(a, b)) {
            return;
        }
        // An assumption is its instance's start for good, even when no call makes it any more.
        let dropped =
            old.iter().filter(|link| !matches!(self.unknowns.instance(link.callee).context, Context::Assumption(_)));
        for callee in dropped.chain(&links).map(|link| link.callee).collect::<SmallVec<[InstanceId; 2]>>() {
            if self.known_callers.insert((sender, callee)) {
                self.unknowns.instances[callee.index()].callers.push(sender);
            }
            self.stale.push(Stale { node: self.start_of(callee), cause: Some(sender) });
        }
    }

    fn receive(&self, id: NodeId, call: &Call) -> Option<State> {
        let input = self.node(id).input.as_ref()?;
        match self.unknowns.links(self.sender_of(id, call)) {
            _ if self.problem.settings.contexts == Contexts::Naive => {
                self.rules.leave(call, &self.rules.unknown(call.caller)?, input)
            }
            [link] => self.rules.leave(call, link.caller.as_ref()?, input),
            links => join_all(links.iter().filter_map(|link| {
                self.rules.leave(call, link.caller.as_ref()?, self.node(self.finish_of(link.callee)).output.as_ref()?)
            })),
        }
    }

    fn call_string(&self, sender: NodeId, call: &Call) -> Arc<[Label]> {
        let settings = &self.problem.settings;
        let k = if settings.contexts == Contexts::Naive { 0 } else { settings.k.unwrap_or(usize::MAX) };
        let calls = self.unknowns.instance(self.node(sender).instance).context.calls().unwrap_or_default();
        calls.iter().copied().chain([call.label]).skip((calls.len() + 1).saturating_sub(k)).collect()
    }

    fn called_with(&mut self, procedure: ProcedureId, calls: Arc<[Label]>) -> InstanceId {
        self.charge(calls.len() as u64 / 2);
        if let Some(&known) = self.by_calls.get(&(procedure, calls.clone())) {
            return known;
        }
        let instance = self.instantiate(procedure, Context::Calls(calls.clone()));
        self.by_calls.insert((procedure, calls), instance);
        if self.problem.settings.contexts == Contexts::Naive {
            self.link_every_call(instance);
        }
        instance
    }

    /// A naive return goes to every return label, whether its call is reached or not.
    fn link_every_call(&mut self, instance: InstanceId) {
        let program = self.flow.program;
        for label in program.procedure(self.unknowns.instance(instance).procedure).labels() {
            if let Role::Send(call) = self.flow.role(label) {
                let callee = crate::support::deeper(|| self.called_with(call.callee, Arc::new([])));
                let sender = self.unknowns.at(instance, label);
                self.link(sender, smallvec::smallvec![Link { callee, caller: None, sent: None }]);
            }
        }
    }

    fn assuming(&mut self, procedure: ProcedureId, state: &State) -> InstanceId {
        let known = self.by_assumption.get(&procedure).map_or(&[][..], Vec::as_slice);
        let context = Context::Assumption(state.clone());
        let found = known
            .iter()
            .find(|&&instance| self.unknowns.instance(instance).context == context)
            .or(known.get(MOST_ASSUMPTIONS));
        if let Some(&instance) = found {
            return instance;
        } else if known.len() == MOST_ASSUMPTIONS {
            Limit::Assumptions(MOST_ASSUMPTIONS).reach();
        }
        let instance =
            self.instantiate(procedure, if known.len() < MOST_ASSUMPTIONS { context } else { Context::Overflow });
        self.by_assumption.entry(procedure).or_default().push(instance);
        instance
    }

    fn instantiate(&mut self, procedure: ProcedureId, context: Context) -> InstanceId {
        let instance = self.unknowns.add(self.flow.program, procedure, context);
        let nodes = self.unknowns.instance(instance).base..self.unknowns.nodes.len();
        if instance != ROOT {
            self.charge(nodes.len() as u64);
        }
        for node in nodes.map(NodeId::new) {
            if self.bottom.is_some() || (instance == ROOT && self.flow.is_extremal(self.node(node).label)) {
                self.stale.push(Stale { node, cause: None });
            }
        }
        instance
    }

    pub fn into_solution(self, outcome: Outcome) -> Solution {
        let status = outcome.err().unwrap_or(if self.is_overwhelmed { Status::TooLarge } else { Status::Converged });
        let mut solution =
            Solution::new(self.problem.clone(), self.unknowns, status, self.steps, self.rounds, self.widened);
        // A state that is too large is charged beyond every budget, but took no longer for that.
        (solution.limits, solution.spent) = (self.limits, self.spent.min(self.budget));
        solution
    }
}

/// A strategy's decision about one node.
pub(super) struct Change {
    pub incoming: Option<State>,
    pub operation: Operation,
    pub new: Option<State>,
    /// The other end, if the strategy works on edges.
    pub source: Option<NodeId>,
}

impl Change {
    pub fn new(incoming: Option<State>, (new, operation): (Option<State>, Operation)) -> Change {
        Change { incoming, operation, new, source: None }
    }

    /// The node simply takes what flows in.
    pub fn replace(incoming: Option<State>) -> Change {
        Change::new(incoming.clone(), (incoming, Operation::Assign))
    }
}
