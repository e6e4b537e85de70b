//! The strategies of the courses, as they state them. Each only ever raises a node, widening where
//! cycles close or everywhere; narrowing is a round-robin pass afterwards.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{NodeId, Role};
use super::system::{Change, Outcome, System};
use super::{InstanceId, Listing, Operation, State, WORKLIST_SHOWN, Work};
use crate::flow::Units;
use crate::lattice::{Limit, join_all, join_options, option_is_below};
use crate::settings::{Strategy, Widening};
use crate::support::Arrange;

const NARROWING_ROUNDS: usize = 64;

#[derive(Default)]
struct Classic {
    /// Every node so far: instance by instance, each in weak topological order.
    nodes: Vec<NodeId>,
    instances: usize,
    growths: FxHashMap<NodeId, usize>,
}

pub(super) fn solve(system: &mut System<'_>) -> Outcome {
    let mut classic = Classic::default();
    match system.problem.settings.solver {
        Strategy::Worklist => classic.by_edges(system)?,
        Strategy::RoundRobin => classic.by_rounds(system, false)?,
        Strategy::Kleene => classic.by_rounds(system, true)?,
        _ => classic.by_nodes(system)?,
    }
    if system.may_narrow() { classic.narrow(system) } else { Ok(()) }
}

fn work(system: &System<'_>, source: Option<NodeId>, node: NodeId) -> Work {
    Work { source: source.map(|source| system.node(source).label), label: system.node(node).label }
}

fn no_worklist(_: &System<'_>) -> Listing<Work> {
    Listing::new([], 0, 0)
}

/// Whether a node lies within a basic block that is worked on as one. A call's way back waits for the callee.
fn is_carried(system: &System<'_>, node: NodeId) -> bool {
    system.units() == Units::Blocks
        && !system.is_step(system.node(node).label)
        && !matches!(system.role(node), Role::Receive(_))
}

fn carried_after(system: &System<'_>, node: NodeId) -> Option<NodeId> {
    if system.units() != Units::Blocks {
        return None;
    }
    system.targets(node).next().filter(|&next| is_carried(system, next))
}

impl Classic {
    /// Passes a node's facts on through the rest of its block. Gives the last node, and whether any changed.
    fn carry(&mut self, system: &mut System<'_>, mut node: NodeId) -> (NodeId, bool) {
        let mut has_changed = false;
        while let Some(next) = carried_after(system, node) {
            let change = self.raise(system, next, system.incoming(next, true));
            has_changed |= system.apply(next, change, no_worklist);
            system.charge(1);
            node = next;
        }
        (node, has_changed)
    }
    /// Takes in the nodes of new instances, and returns where they start in the list. They begin at ⊥,
    /// or at ι if the strategy says so.
    fn adopt(&mut self, system: &mut System<'_>, with_extremal: bool) -> Result<usize, super::Status> {
        let first = self.nodes.len();
        // In the books' rounds every unknown starts at ⊥, so what flows out must not start as the image of ⊥.
        let has_rounds = matches!(system.problem.settings.solver, Strategy::RoundRobin | Strategy::Kleene);
        let starts_unset = has_rounds && system.has_outputs_as_unknowns();
        while self.instances < system.unknowns.instances.len() {
            let instance = InstanceId::new(self.instances);
            self.instances += 1;
            for label in system.order.labels(system.unknowns.instance(instance).procedure) {
                let node = system.unknowns.at(instance, label);
                self.nodes.push(node);
                system.check()?;
                if is_carried(system, node) && !starts_unset {
                    system.initialise(node, system.incoming(node, true));
                } else if !starts_unset {
                    let extremal = system.extremal(node).filter(|_| with_extremal);
                    system.initialise(node, extremal.or_else(|| system.bottom.clone()));
                }
            }
        }
        Ok(first)
    }

    fn widens_at(system: &System<'_>, node: NodeId) -> bool {
        let super::context::Node { instance, label, .. } = system.node(node);
        let comes_round = |&sender: &NodeId| system.flow.program.on_one_cycle(system.node(sender).label, *label);
        let closes_calls = || {
            system.closes_call_cycles(node)
                && (matches!(system.role(node), Role::Finish)
                    || system.unknowns.instance(*instance).callers.iter().any(comes_round))
        };
        system.problem.settings.widening == Widening::Everywhere || system.order.is_head(*label) || closes_calls()
    }

    fn raise(&mut self, system: &mut System<'_>, node: NodeId, incoming: Option<State>) -> Change {
        let old = system.node(node).input.clone();
        if old.is_none() || option_is_below(incoming.as_ref(), old.as_ref()) || !Classic::widens_at(system, node) {
            let raised = system.raised(node, incoming.as_ref(), false);
            return Change::new(incoming, raised);
        }
        // Growth that only enters a loop is no reason to widen it.
        let entered = || join_options(old.clone(), system.incoming(node, false));
        let only_enters = system.problem.settings.widening == Widening::On
            && system.order.is_head(system.node(node).label)
            && option_is_below(incoming.as_ref(), entered().as_ref());
        let growths = self.growths.entry(node).or_default();
        *growths = if only_enters { 0 } else { *growths + 1 };
        let raised = system.raised(node, incoming.as_ref(), *growths > system.problem.settings.widening_delay);
        Change::new(incoming, raised)
    }

    /// Steffen's: a stack of flow edges, which starts with all of them.
    fn by_edges(&mut self, system: &mut System<'_>) -> Outcome {
        let mut stack: Vec<(NodeId, NodeId)> = Vec::new();
        loop {
            let first = self.adopt(system, true)?;
            let (number, new) =
                (|node: NodeId| system.flow.program.number(system.node(node).label), &self.nodes[first..]);
            let mut edges: Vec<(NodeId, NodeId)> =
                new.iter().flat_map(|&node| system.targets(node).map(move |target| (node, target))).collect();
            edges.arrange_by(|&(source, target)| (system.node(source).instance, number(source), number(target)));
            edges.dedup();
            let mut caused: Vec<(NodeId, NodeId)> =
                system.stale.iter().filter_map(|stale| Some((stale.cause?, stale.node))).collect();
            // The edges within a new instance are on their way already.
            caused.retain(|&(source, target)| {
                source.index() < first || !system.targets(source).any(|other| other == target)
            });
            caused.dedup();
            system.stale.clear();
            stack.extend(edges.into_iter().chain(caused).filter(|&(_, target)| !is_carried(system, target)));
            let Some((source, node)) = stack.pop() else { return Ok(()) };
            system.step()?;
            let incoming = match system.role(node) {
                Role::Start | Role::Receive(_) => system.incoming(node, true),
                _ => join_all(
                    system
                        .flow
                        .sources(system.node(node).label)
                        .into_iter()
                        .filter(|(from, _)| *from == system.node(source).label)
                        .filter_map(|(_, edge)| system.along(source, edge)),
                ),
            };
            let change = Change { source: Some(source), ..self.raise(system, node, incoming) };
            let pending = |system: &System<'_>| {
                Listing::new(
                    stack.iter().rev().map(|&(source, node)| work(system, Some(source), node)),
                    stack.len(),
                    WORKLIST_SHOWN,
                )
            };
            // He pushes a label's edges when its entry changes, even if its exit does not.
            let has_changed = system.apply(node, change, pending);
            let (last, _) = self.carry(system, node);
            if has_changed && system.stale.iter().all(|stale| is_carried(system, stale.node)) {
                stack.extend(system.targets(last).map(|target| (last, target)));
            }
        }
    }

    /// A set of nodes: Rinard's takes them in turn, chaotic iteration at random, and `wto` the first.
    fn by_nodes(&mut self, system: &mut System<'_>) -> Outcome {
        let (strategy, mut random) =
            (system.problem.settings.solver, fastrand::Rng::with_seed(system.problem.settings.seed));
        let (mut queue, mut queued): (VecDeque<NodeId>, FxHashSet<NodeId>) = Default::default();
        loop {
            let first = self.adopt(system, strategy == Strategy::NodeWorklist)?;
            let is_done = |node: &NodeId| {
                strategy == Strategy::NodeWorklist
                    && system.extremal(*node).is_some()
                    && system.flow.sources(system.node(*node).label).is_empty()
            };
            let caused = system.stale.iter().filter(|stale| stale.cause.is_some()).map(|stale| stale.node);
            for node in self.nodes[first..]
                .iter()
                .copied()
                .filter(|node| !is_done(node))
                .chain(caused)
                .filter(|&node| !is_carried(system, node) && queued.insert(node))
            {
                let rank =
                    |node: &NodeId| (system.node(*node).instance, system.order.position(system.node(*node).label));
                let at = if strategy == Strategy::Wto {
                    queue.partition_point(|other| rank(other) < rank(&node))
                } else {
                    queue.len()
                };
                queue.insert(at, node);
            }
            system.stale.clear();
            let at = if strategy == Strategy::Chaotic && !queue.is_empty() { random.usize(..queue.len()) } else { 0 };
            let Some(node) = queue.swap_remove_front(at) else { return Ok(()) };
            queued.remove(&node);
            system.step()?;
            let change = self.raise(system, node, system.incoming(node, true));
            system.apply(node, change, |system| {
                Listing::new(queue.iter().map(|&node| work(system, None, node)), queue.len(), WORKLIST_SHOWN)
            });
            self.carry(system, node);
        }
    }

    /// Wilhelm and Seidl's: every node in each round. Kleene's rounds see only the round before.
    fn by_rounds(&mut self, system: &mut System<'_>, is_simultaneous: bool) -> Outcome {
        self.adopt(system, false)?;
        loop {
            system.rounds += 1;
            let mut earlier: Vec<Option<State>> =
                self.nodes.iter().filter(|_| is_simultaneous).map(|&node| system.incoming(node, true)).collect();
            let (mut has_changed, mut at) = (false, 0);
            while at < if is_simultaneous { earlier.len() } else { self.nodes.len() } {
                system.step()?;
                let node = self.nodes[at];
                let sees_earlier = is_simultaneous && !is_carried(system, node);
                let incoming = if sees_earlier { earlier[at].take() } else { system.incoming(node, true) };
                let change = self.raise(system, node, incoming);
                has_changed |= system.apply(node, change, no_worklist);
                has_changed |= self.adopt(system, false)? < self.nodes.len();
                system.stale.clear();
                at += 1;
            }
            if !has_changed {
                return Ok(());
            }
        }
    }

    fn narrow(&mut self, system: &mut System<'_>) -> Outcome {
        for _ in 0..NARROWING_ROUNDS {
            system.rounds += u64::from(system.rounds > 0);
            let (mut has_changed, mut has_risen) = (false, false);
            for &node in &self.nodes {
                system.step()?;
                let incoming = system.incoming(node, true);
                let change = if !option_is_below(incoming.as_ref(), system.node(node).input.as_ref()) {
                    has_risen = true;
                    continue;
                } else if Classic::widens_at(system, node) {
                    Change::new(incoming.clone(), (system.narrowed(node, incoming.as_ref()), Operation::Narrow))
                } else {
                    Change::replace(incoming)
                };
                has_changed |= system.apply(node, change, no_worklist);
                system.stale.clear();
            }
            // A lower state at a call can make a new assumption, whose instance has yet to be solved.
            if has_risen || self.instances < system.unknowns.instances.len() {
                return self.by_rounds(system, false);
            } else if !has_changed {
                return Ok(());
            }
        }
        system.limits.extend(system.widened.iter().min().map(|&label| (Limit::Narrowings, label)));
        Ok(())
    }
}
