//! Explores the distinct states along paths, shortest paths first, rather than the paths themselves.
//! So it ends whenever those states are finitely many. MOP, MVP and the witnesses of `explain` are
//! all made from it.
//!
//! For valid paths a procedure is explored once for each state that it is entered in, and its results
//! go back to just the calls that entered it so (Sharir and Pnueli's tabulation).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::context::Role;
use super::gathering::Gathering;
use super::{Control, Problem, Side, Solution, State, Status, View};
use crate::flow::{Call, Label};

/// What a step costs, in those of an iterating strategy: each state is rendered in order to hash it.
const STEP_COST: u64 = 3;
const LONGEST_PATH: u64 = 1_000_000;

/// A state that has come to a label, in the analysis's direction.
#[derive(Clone)]
struct Arrival {
    label: Label,
    state: State,
    /// The arrival at which its procedure was entered; `None` if no call is known.
    entry: Option<usize>,
    /// The one before it; at a label that a callee comes back to, the sender.
    parent: Option<usize>,
    /// At such a label: the callee's last arrival, and the caller's state.
    callee: Option<(usize, State)>,
    length: u64,
}

/// The calls that have entered a procedure in one state, and the ways in which it has finished.
#[derive(Default)]
struct Summary {
    senders: Vec<usize>,
    finishes: Vec<usize>,
}

pub(crate) struct Explorer<'a> {
    gathering: Gathering<'a>,
    /// Whether a return goes only to its own call.
    is_valid_only: bool,
    /// The parts of a state to follow, each by itself.
    split: &'a dyn Fn(State) -> Vec<State>,
    arrivals: Vec<Arrival>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    settled: FxHashMap<(Label, Option<usize>, u64), SmallVec<[usize; 1]>>,
    summaries: FxHashMap<usize, Summary>,
    calls_of: Vec<Vec<&'a Call>>,
    /// The state of a caller that no path has come through.
    stranger: Option<State>,
}

pub(super) fn solve(problem: &Problem, control: &Control, is_valid_only: bool) -> Solution {
    let mut explorer = Explorer::new(problem, control, is_valid_only, &|state| vec![state]);
    explorer.start_at_extremal_labels();
    let outcome = explorer.search(|_, _, _| false).map(drop);
    explorer.gathering.finish(outcome)
}

impl<'a> Explorer<'a> {
    pub fn new(
        problem: &'a Problem,
        control: &'a Control,
        is_valid_only: bool,
        split: &'a dyn Fn(State) -> Vec<State>,
    ) -> Explorer<'a> {
        let program = &problem.program;
        let mut calls_of = vec![Vec::new(); program.procedures.len()];
        program
            .calls
            .iter()
            .filter(|call| program.call_graph.is_called(call.caller))
            .for_each(|call| calls_of[call.callee.index()].push(call));
        let (arrivals, queue, settled, summaries) = Default::default();
        Explorer {
            gathering: Gathering::new(problem, control),
            is_valid_only,
            split,
            arrivals,
            queue,
            settled,
            summaries,
            calls_of,
            stranger: None,
        }
    }

    pub fn start_at_extremal_labels(&mut self) {
        let system = &self.gathering.system;
        let (flow, rules, Some(start)) = (system.flow, system.rules, system.start.clone()) else { return };
        for label in flow.program.procedure(flow.program.main).labels().filter(|&label| flow.is_extremal(label)) {
            flow.extremal_value(rules, &start, label).into_iter().for_each(|state| self.begin(label, state));
        }
        for edge in flow.program.final_edges().filter(|_| !flow.is_forward()) {
            rules.follow(edge, &start).into_iter().for_each(|state| self.gathering.along(edge, &state));
        }
    }

    /// Lets paths begin anywhere, with ⊥. One that begins in a procedure may leave it for any caller.
    pub fn start_everywhere(&mut self) {
        let (program, Some(bottom)) = (self.gathering.system.flow.program, self.gathering.system.bottom.clone()) else {
            return;
        };
        program
            .labels()
            .filter(|&label| program.call_graph.is_called(program.owner(label)))
            .for_each(|label| self.begin(label, bottom.clone()));
        self.stranger = Some(bottom);
    }

    fn begin(&mut self, label: Label, state: State) {
        self.offer(Arrival { label, state, entry: None, parent: None, callee: None, length: 0 });
    }

    fn offer(&mut self, arrival: Arrival) {
        for state in (self.split)(arrival.state.clone()) {
            self.queue.push(Reverse((arrival.length, self.arrivals.len())));
            self.arrivals.push(Arrival { state, ..arrival.clone() });
        }
    }

    /// Explores until `is_goal` holds of a label with the states before and after it, and returns the
    /// shortest path there, in the analysis's direction.
    pub fn search(
        &mut self,
        is_goal: impl Fn(Label, &State, Option<&State>) -> bool,
    ) -> Result<Option<Vec<(Label, State)>>, Status> {
        while let Some(Reverse((_, id))) = self.queue.pop() {
            let known = self.settle(id)?;
            if let (Role::Start, Some(sender)) =
                (self.role(id), self.arrivals[id].parent.filter(|_| self.is_valid_only))
            {
                let summary = self.summaries.entry(known).or_default();
                summary.senders.push(sender);
                summary.finishes.clone().into_iter().for_each(|finish| self.come_back(sender, finish));
                self.arrivals[id].entry = Some(known);
            }
            if known == id {
                let output = self.advance(id);
                if is_goal(self.arrivals[id].label, &self.arrivals[id].state, output.as_ref()) {
                    return self.path_to(id).map(Some);
                }
            }
        }
        Ok(None)
    }

    fn role(&self, id: usize) -> Role<'a> {
        self.gathering.system.flow.role(self.arrivals[id].label)
    }

    /// The first arrival that is like this one, which may be itself.
    fn settle(&mut self, id: usize) -> Result<usize, Status> {
        let (system, arrival) = (&mut self.gathering.system, &self.arrivals[id]);
        system.step()?;
        system.weigh(&arrival.state);
        let side = if system.flow.is_forward() { Side::Entry } else { Side::Exit };
        let view =
            View { limit: 32, ..View::whole(system.flow.program, side.scope(system.flow.program, arrival.label)) };
        let alike = self
            .settled
            .entry((arrival.label, arrival.entry, FxBuildHasher.hash_one(system.rules.fact(&arrival.state, &view))))
            .or_default();
        system.charge(STEP_COST + alike.len() as u64 / 4);
        let caller = |arrival: &Arrival| arrival.callee.as_ref().map(|(_, caller)| caller.clone());
        let known = alike.iter().copied().find(|&other| {
            self.arrivals[other].state == arrival.state && caller(&self.arrivals[other]) == caller(arrival)
        });
        alike.extend(known.is_none().then_some(id));
        Ok(known.unwrap_or(id))
    }

    /// Passes an arrival through its block, and offers what comes out to the labels after it.
    fn advance(&mut self, id: usize) -> Option<State> {
        let (flow, rules) = (self.gathering.system.flow, self.gathering.system.rules);
        let Arrival { label, state, entry, callee, length, .. } = self.arrivals[id].clone();
        let output = match flow.role(label) {
            Role::Send(call) => rules.enter(call, &state),
            Role::Receive(call) => callee
                .map(|(_, caller)| caller)
                .or_else(|| self.stranger.clone())
                .and_then(|caller| rules.leave(call, &caller, &state)),
            _ => rules.transfer(label, &state),
        };
        self.gathering.visit(label, &state, output.as_ref());
        let next = |label: Label, state: State| Arrival {
            label,
            state,
            entry,
            parent: Some(id),
            callee: None,
            length: length.saturating_add(1),
        };
        if let Role::Send(call) = flow.role(label) {
            self.offer(Arrival { entry: None, ..next(flow.ends_of(call.callee).0, output.clone()?) });
            return output;
        }
        let last = flow
            .program
            .outgoing(label)
            .into_iter()
            .filter(|edge| edge.to.is_none() && flow.is_forward() && entry.is_none());
        for (target, edge) in flow
            .targets(label)
            .into_iter()
            .map(|(target, edge)| (Some(target), edge))
            .chain(last.map(|edge| (None, edge)))
        {
            if let Some(state) = rules.follow(edge, output.as_ref()?) {
                self.gathering.along(edge, &state);
                target.into_iter().for_each(|target| self.offer(next(target, state.clone())));
            }
        }
        match (flow.role(label), entry) {
            (Role::Finish, Some(entry)) => {
                let summary = self.summaries.entry(entry).or_default();
                summary.finishes.push(id);
                summary.senders.clone().into_iter().for_each(|sender| self.come_back(sender, id));
            }
            (Role::Finish, None) if !self.is_valid_only || self.stranger.is_some() => {
                for call in self.calls_of[flow.program.owner(label).index()].clone() {
                    let caller = self.stranger.clone().or_else(|| rules.unknown(call.caller))?;
                    self.offer(Arrival {
                        parent: None,
                        callee: Some((id, caller)),
                        ..next(call.ends(flow.direction).1, output.clone()?)
                    });
                }
            }
            _ => {}
        }
        output
    }

    fn come_back(&mut self, sender: usize, finish: usize) {
        let (system, caller, last) = (&self.gathering.system, &self.arrivals[sender], &self.arrivals[finish]);
        let (Role::Send(call), Some(state)) = (self.role(sender), system.rules.transfer(last.label, &last.state))
        else {
            return;
        };
        let inside = last.length - last.entry.map_or(0, |entry| self.arrivals[entry].length);
        let (label, callee) = (call.ends(system.flow.direction).1, Some((finish, caller.state.clone())));
        self.offer(Arrival {
            label,
            state,
            entry: caller.entry,
            parent: Some(sender),
            callee,
            length: caller.length.saturating_add(inside).saturating_add(2),
        });
    }

    fn path_to(&self, id: usize) -> Result<Vec<(Label, State)>, Status> {
        if self.arrivals[id].length > LONGEST_PATH {
            return Err(Status::TooLarge);
        }
        // Each entry is a place to go on from, and the arrival at which that stretch begins.
        let (mut path, mut pending) = (Vec::new(), vec![(id, None)]);
        while let Some((id, first)) = pending.pop() {
            let arrival = &self.arrivals[id];
            path.push((arrival.label, arrival.state.clone()));
            pending.extend(arrival.parent.filter(|_| first != Some(id)).map(|parent| (parent, first)));
            pending.extend(arrival.callee.as_ref().map(|&(finish, _)| (finish, self.arrivals[finish].entry)));
        }
        path.reverse();
        Ok(path)
    }
}
