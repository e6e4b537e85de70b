//! A record of a solve's steps. Nothing is recorded unless a trace is asked for, and then only so much.

use super::{Control, Elements, InstanceId, Listing, Problem, Solution, State, Status, Update};
use crate::flow::{Label, Units};

/// How much of the worklist a step remembers.
pub(crate) const WORKLIST_SHOWN: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// The node takes the value of its right-hand side.
    Assign,
    Join,
    Widen,
    Narrow,
}

impl Operation {
    pub fn symbol(self) -> &'static str {
        match self {
            Operation::Assign => ":=",
            Operation::Join => "⊔",
            Operation::Widen => "∇",
            Operation::Narrow => "Δ",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Operation::Assign => "assign",
            Operation::Join => "join",
            Operation::Widen => "widen",
            Operation::Narrow => "narrow",
        }
    }
}

/// A node, or with a source an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Work {
    pub source: Option<Label>,
    pub label: Label,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub work: Work,
    pub instance: InstanceId,
    pub old: Option<State>,
    pub incoming: Option<State>,
    pub operation: Operation,
    pub new: Option<State>,
    /// What else was waiting when this step was taken.
    pub worklist: Listing<Work>,
    /// Counted from 1; 0 under a strategy without rounds.
    pub round: u64,
}

/// What flowed out of a label, once so many steps were recorded.
pub(crate) struct Output {
    pub steps: usize,
    pub at: (Label, InstanceId),
    pub state: Option<State>,
}

pub(super) struct Trace {
    /// What a step works on.
    pub units: Units,
    /// Of the last label of each unit, unless the units are labels.
    pub outputs: Vec<Output>,
    /// The values that nodes were given before the first step.
    pub initial: Vec<((Label, InstanceId), Option<State>)>,
    pub steps: Vec<Step>,
    /// The steps of a whole-program analysis.
    pub updates: Vec<Update<Elements>>,
    /// The solve stops when this many steps are recorded.
    pub limit: usize,
}

impl Trace {
    pub fn is_full(&self) -> bool {
        self.steps.len() >= self.limit
    }
}

/// A solve by one of the iterating strategies, with its steps.
pub(crate) struct Replay {
    /// As far as the record goes.
    pub solution: Solution,
    trace: Trace,
}

impl Replay {
    pub fn record(problem: &Problem, units: Units, limit: usize, control: &Control) -> Replay {
        let mut trace =
            Trace { units, outputs: Vec::new(), initial: Vec::new(), steps: Vec::new(), updates: Vec::new(), limit };
        Replay { solution: problem.iterate(control, Some(&mut trace)), trace }
    }

    pub fn steps(&self) -> &[Step] {
        &self.trace.steps
    }

    pub fn units(&self) -> Units {
        self.trace.units
    }

    pub fn outputs(&self) -> &[Output] {
        &self.trace.outputs
    }

    pub fn updates(&self) -> &[Update<Elements>] {
        &self.trace.updates
    }

    pub fn initial(&self) -> impl Iterator<Item = ((Label, InstanceId), Option<State>)> {
        self.trace.initial.iter().cloned()
    }

    /// Whether the record was full before the solve ended.
    pub fn is_cut(&self) -> bool {
        self.solution.status == Status::Cancelled
    }
}
