//! A record of a solve's steps. Nothing is recorded unless a trace is asked for, and then only so much.

use super::{InstanceId, Listing, State};
use crate::flow::Label;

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
        [":=", "⊔", "∇", "Δ"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["assign", "join", "widen", "narrow"][self as usize]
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
    /// `new`, passed through the block.
    pub output: Option<State>,
    /// What else was waiting when this step was taken.
    pub worklist: Listing<Work>,
    /// Counted from 1; 0 under a strategy without rounds.
    pub round: u64,
}

pub(crate) struct Trace {
    pub steps: Vec<Step>,
    /// The solve stops when this many steps are recorded.
    pub limit: usize,
}

impl Trace {
    pub fn is_full(&self) -> bool {
        self.steps.len() >= self.limit
    }
}
