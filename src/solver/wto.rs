//! The default strategy: always the first stale node in a weak topological order, going into a
//! callee at its call.
//!
//! A loop's head is visited from outside and closed from inside. Only closing widens, so what merely
//! enters a loop is never widened; and closing narrows once the loop is stable, before anything after
//! the loop is looked at. Cycles through calls are swept as one component: widened at the procedures
//! that several calls share, and narrowed together at the end.
//!
//! The solve ends only when no node is stale, and every step leaves its node above its right-hand
//! side. So the result is sound whatever the order: the allowances below trade only precision for time.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{NodeId, Role};
use super::system::{Change, Outcome, Stale, System};
use super::{InstanceId, Listing, Operation, State, WORKLIST_SHOWN, Work};
use crate::flow::Slot;
use crate::lattice::{Limit, option_is_below};

/// How often a loop is solved afresh when what enters it changes. After that its head only
/// accumulates, which keeps nested loops from taking time exponential in their depth.
const RESTARTS: u32 = 32;
/// How often in one sweep a shared procedure is solved at once for a call, rather than in the next.
const EAGER_CALLS: u32 = 8;
/// How often a node may grow again after it was narrowed, and still be narrowed.
const RELAPSES: u32 = 2;
const NARROWINGS: u32 = 64;

/// The history of a node at which cycles close.
#[derive(Default)]
struct Cut {
    restarts: u32,
    growths: usize,
    narrowings: u32,
    relapses: u32,
    descending: bool,
    sweep: u32,
    /// For a procedure's start: growth has come round a cycle. For its finish: it has not.
    flagged: bool,
    /// When it was last looked at, narrowing would have improved it, but an allowance had run out.
    is_starved: bool,
}

#[derive(Default)]
struct Agenda {
    positions: BinaryHeap<Reverse<u32>>,
    /// The position last taken, while the instance is being solved.
    cursor: Option<u32>,
    sweep: u32,
    runs: u32,
}

#[derive(Default)]
struct Wto {
    agendas: Vec<Agenda>,
    /// For each node, whether its visit and its closing are on the agenda.
    queued: Vec<[bool; 2]>,
    /// How many positions the agendas hold in all.
    queued_count: usize,
    waiting: BTreeSet<InstanceId>,
    stack: Vec<InstanceId>,
    /// Returns that lie behind the cursor of an instance on the stack: they wait for the next sweep.
    deferred: Vec<Stale>,
    cuts: FxHashMap<NodeId, Cut>,
    has_sent: FxHashSet<(NodeId, NodeId)>,
    sweep: u32,
    narrows_calls: bool,
}

pub(super) fn solve(system: &mut System<'_>) -> Outcome {
    let mut wto = Wto::default();
    wto.schedule(system);
    wto.sweep_until_stable(system)?;
    if system.may_narrow() {
        wto.narrows_calls = true;
        let ends = (0..system.unknowns.instances.len())
            .map(InstanceId::new)
            .flat_map(|instance| [system.start_of(instance), system.finish_of(instance)]);
        for node in ends.filter(|&node| system.closes_call_cycles(node)) {
            wto.enqueue(system, node, false);
        }
        wto.record_pending(system);
        wto.sweep_until_stable(system)?;
    }
    let starved = wto.cuts.iter().filter(|(_, cut)| cut.is_starved).map(|(&node, _)| system.node(node).label).min();
    system.limits.extend(starved.map(|label| (Limit::Narrowings, label)));
    Ok(())
}

impl Wto {
    /// Sweeps go down and up the instances in turn, since facts flow both to callees and to callers.
    fn sweep_until_stable(&mut self, system: &mut System<'_>) -> Outcome {
        use std::ops::Bound::{Excluded, Unbounded};
        while !self.waiting.is_empty() {
            self.sweep += 1;
            let mut passed = Unbounded;
            while let Some(&instance) = if self.sweep % 2 == 1 {
                self.waiting.range((passed, Unbounded)).next()
            } else {
                self.waiting.range((Unbounded, passed)).next_back()
            } {
                passed = Excluded(instance);
                self.run(system, instance)?;
                system.stale.append(&mut self.deferred);
                self.schedule(system);
            }
        }
        Ok(())
    }

    fn run(&mut self, system: &mut System<'_>, first: InstanceId) -> Outcome {
        self.push(first);
        while let Some(&instance) = self.stack.last() {
            let agenda = &mut self.agendas[instance.index()];
            agenda.cursor = agenda.positions.pop().map(|position| position.0);
            let Some(position) = agenda.cursor else {
                self.stack.pop();
                continue;
            };
            system.step()?;
            let slot = system.order.slot(position);
            let (Slot::Visit(label) | Slot::Close(label)) = slot;
            let (node, closes) = (system.unknowns.at(instance, label), slot == Slot::Close(label));
            self.queued[node.index()][usize::from(closes)] = false;
            self.queued_count -= 1;
            let change = match system.order.is_head(label) {
                true if closes => self.close_loop(system, node),
                true => self.enter_loop(system, node),
                false if system.closes_call_cycles(node) => self.meet_calls(system, node),
                false => Change::replace(system.incoming(node, true)),
            };
            // What is pending is known only once the change has been scheduled.
            system.apply(node, change, |_| Listing::new([], 0, 0));
            self.schedule(system);
            if matches!(system.role(node), Role::Send(_)) {
                self.enter_callees(system, node);
            }
            self.record_pending(system);
        }
        Ok(())
    }

    fn push(&mut self, instance: InstanceId) {
        let agenda = &mut self.agendas[instance.index()];
        agenda.runs = if agenda.sweep == self.sweep { agenda.runs + 1 } else { 1 };
        (agenda.sweep, agenda.cursor) = (self.sweep, Some(0));
        self.waiting.remove(&instance);
        self.stack.push(instance);
    }

    fn enter_callees(&mut self, system: &System<'_>, sender: NodeId) {
        for link in system.unknowns.links(sender) {
            let agenda = &self.agendas[link.callee.index()];
            let allowed =
                agenda.sweep != self.sweep || agenda.runs < EAGER_CALLS || !system.unknowns.is_shared(link.callee);
            if allowed && self.waiting.contains(&link.callee) {
                self.push(link.callee);
            }
        }
    }

    /// Puts what the last change made stale on the agendas.
    fn schedule(&mut self, system: &mut System<'_>) {
        self.agendas.resize_with(system.unknowns.instances.len(), Agenda::default);
        self.queued.resize(system.unknowns.nodes.len(), [false; 2]);
        while let Some(stale @ Stale { node, cause }) = system.stale.pop() {
            let Some(cause) = cause else {
                self.enqueue(system, node, false);
                continue;
            };
            let (target, source) = (system.node(node), system.node(cause));
            match (system.role(cause), system.role(node)) {
                (Role::Finish, Role::Receive(_))
                    if target.instance != source.instance
                        && self.agendas[target.instance.index()]
                            .cursor
                            .is_some_and(|cursor| system.order.position(target.label) < cursor) =>
                {
                    self.deferred.push(stale);
                    continue;
                }
                (Role::Send(_), Role::Start) => {
                    let is_again = system.node(cause).output.is_some() && !self.has_sent.insert((cause, node));
                    if is_again
                        && system.closes_call_cycles(node)
                        && system.flow.program.on_one_cycle(source.label, target.label)
                    {
                        self.cuts.entry(node).or_default().flagged = true;
                    }
                }
                _ => {}
            }
            let comes_round = source.instance == target.instance && system.order.is_in_loop(source.label, target.label);
            self.enqueue(system, node, comes_round);
        }
    }

    fn enqueue(&mut self, system: &System<'_>, id: NodeId, closes: bool) {
        if std::mem::replace(&mut self.queued[id.index()][usize::from(closes)], true) {
            return;
        }
        self.queued_count += 1;
        let node = system.node(id);
        let agenda = &mut self.agendas[node.instance.index()];
        let closing = system.order.closing(node.label).filter(|_| closes);
        agenda.positions.push(Reverse(closing.unwrap_or_else(|| system.order.position(node.label))));
        if agenda.cursor.is_none() {
            self.waiting.insert(node.instance);
        }
    }

    fn enter_loop(&mut self, system: &mut System<'_>, head: NodeId) -> Change {
        let entering = system.incoming(head, false);
        let Some(old) = &system.node(head).input else { return Change::replace(entering) };
        // What enters may have shrunk because an outer loop was narrowed. That has its own allowance.
        let allowance = if option_is_below(entering.as_ref(), Some(old)) { 2 * RESTARTS } else { RESTARTS };
        self.enqueue(system, head, true);
        let cut = self.cuts.entry(head).or_default();
        *cut = Cut { restarts: cut.restarts, sweep: self.sweep, ..Cut::default() };
        if !system.widened.is_empty() {
            if cut.restarts < allowance {
                cut.restarts += 1;
                return Change::replace(entering);
            }
            Limit::Restarts.reach();
        }
        let raised = system.raised(head, entering.as_ref(), false);
        Change::new(entering, raised)
    }

    fn close_loop(&mut self, system: &mut System<'_>, head: NodeId) -> Change {
        let cut = self.cuts.entry(head).or_default();
        if std::mem::replace(&mut cut.sweep, self.sweep) != self.sweep {
            (cut.narrowings, cut.relapses, cut.descending) = (0, 0, false);
        }
        let incoming = system.incoming(head, true);
        let change = cut.combine(system, head, incoming, true, system.may_narrow());
        if system.leaves_room_to_narrow(head, &change) {
            // Even if the body then offers nothing new, narrowing must have its turn.
            self.enqueue(system, head, true);
        }
        change
    }

    /// The start of a shared procedure, or the finish of a shared and recursive one.
    fn meet_calls(&mut self, system: &mut System<'_>, node: NodeId) -> Change {
        let is_start = matches!(system.role(node), Role::Start);
        let cut = self.cuts.entry(node).or_default();
        let came_round = std::mem::take(&mut cut.flagged) == is_start;
        let incoming = system.incoming(node, true);
        let change = cut.combine(system, node, incoming, came_round, self.narrows_calls);
        if self.narrows_calls && system.leaves_room_to_narrow(node, &change) {
            system.stale.push(Stale { node, cause: None });
        }
        if is_start && change.new != system.node(node).input {
            self.cuts.entry(system.finish_of(system.node(node).instance)).or_default().flagged = true;
        }
        change
    }

    /// Tells the trace, if there is one, what is left to do after its last step.
    fn record_pending(&self, system: &mut System<'_>) {
        if system.trace.is_none() {
            return;
        }
        let pending = self.pending(system);
        if let Some(step) = system.trace.as_mut().and_then(|trace| trace.steps.last_mut()) {
            step.worklist = pending;
        }
    }

    /// The work of the instances being solved, the innermost first; then that of the others, and the deferred returns.
    fn pending(&self, system: &System<'_>) -> Listing<Work> {
        let mut labels = Vec::new();
        for instance in self.stack.iter().rev().chain(&self.waiting) {
            if labels.len() >= WORKLIST_SHOWN {
                break;
            }
            // The least few of a heap are among its first levels.
            let positions = self.agendas[instance.index()].positions.iter().take(1 << 8);
            let mut first: Vec<u32> = positions.map(|position| position.0).collect();
            first.sort_unstable();
            for position in first {
                let (Slot::Visit(label) | Slot::Close(label)) = system.order.slot(position);
                labels.push(label);
            }
        }
        let mut returns = FxHashSet::default();
        for &Stale { node, .. } in &self.deferred {
            let [is_queued, _] = self.queued[node.index()];
            if !is_queued && returns.insert(node) {
                labels.push(system.node(node).label);
            }
        }
        let work = labels.into_iter().map(|label| Work { source: None, label });
        Listing::new(work, self.queued_count + returns.len(), WORKLIST_SHOWN)
    }
}

impl Cut {
    /// Goes up if `incoming` is not covered, and otherwise down if that is allowed.
    fn combine(
        &mut self,
        system: &mut System<'_>,
        node: NodeId,
        incoming: Option<State>,
        came_round: bool,
        narrows: bool,
    ) -> Change {
        let old = system.node(node).input.clone();
        self.is_starved = false;
        if !option_is_below(incoming.as_ref(), old.as_ref()) {
            self.relapses += u32::from(std::mem::take(&mut self.descending));
            self.growths += usize::from(came_round && old.is_some());
            let raised = system.raised(
                node,
                incoming.as_ref(),
                came_round && self.growths > system.problem.settings.widening_delay,
            );
            return Change::new(incoming, raised);
        }
        if narrows {
            let narrowed = system.narrowed(node, incoming.as_ref());
            if narrowed != old && self.relapses < RELAPSES && self.narrowings < NARROWINGS {
                (self.narrowings, self.descending) = (self.narrowings + 1, true);
                return Change::new(incoming, (narrowed, Operation::Narrow));
            }
            self.is_starved = narrowed != old;
        }
        Change::new(incoming, (old, Operation::Join))
    }
}
