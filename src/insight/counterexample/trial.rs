//! One run under a plan: what it chose, where it failed, and how near it came to each goal.

use fastrand::Rng;
use indexmap::IndexMap;
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, Reversed};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::hints::Hints;
use super::plan::{Choice, Plan};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Formula, Label, Program};
use crate::interpreter::{Datum, Driver, Ending, Failure, Inputs, Machine, Question};
use crate::support::Control;
use crate::syntax::ExprId;

/// More would not fit on a command line.
pub(super) const MOST_CHOICES: usize = 5000;

/// An error at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    pub label: Label,
    pub failure: Failure,
    /// As in [`Machine::culprit`].
    pub expr: Option<ExprId>,
}

impl Fault {
    pub fn of(machine: &Machine<'_>) -> Option<Fault> {
        let Some(Ending::Error(failure, _)) = machine.ending else { return None };
        Some(Fault { label: machine.label, failure, expr: machine.culprit })
    }
}

/// That this comparison holds of the operands that an expression tests.
pub(super) type Goal = (Label, ExprId, Comparison);

/// The nearest that a run came to a goal. Of two that are as near, the earlier is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Approach {
    /// By how much an operand would have had to differ; 0 if the goal was met.
    pub gap: u128,
    /// How many choices had been made by then.
    pub choices: usize,
}

impl Approach {
    /// The position of one of `count` choices to change: most often one of the last that led here.
    pub fn suspect(self, count: usize, random: &mut Rng) -> usize {
        let before = self.choices.clamp(1, count);
        match random.u8(..4) {
            0 | 1 => before - 1 - random.usize(..before.min(3)),
            2 => random.usize(..before),
            _ => random.usize(..count),
        }
    }
}

pub(super) type Approaches = IndexMap<Goal, Approach, FxBuildHasher>;

pub(super) struct Run {
    pub choices: Vec<Choice>,
    pub fault: Option<Fault>,
    pub fuel_used: u64,
    pub is_out_of_fuel: bool,
}

struct Pilot<'a> {
    plan: Plan,
    hints: &'a Hints,
    aims: &'a FxHashSet<Fault>,
    choices: Vec<Choice>,
    approaches: Approaches,
}

impl Driver for Pilot<'_> {
    fn choose(&mut self, question: Question) -> Option<Int> {
        let value = self.plan.answer(&question, self.hints);
        self.choices.push(Choice { question, value: value.clone() });
        (self.choices.len() <= MOST_CHOICES).then_some(value)
    }

    fn looks_for(&self, label: Label, failure: Failure, operation: ExprId) -> bool {
        self.aims.contains(&Fault { label, failure, expr: Some(operation) })
    }

    fn compared(&mut self, label: Label, expr: ExprId, comparison: Comparison, left: &Int, right: &Int) {
        let holds = comparison.accepts(left.cmp(right));
        let (met, missed) = (comparison.having(holds), comparison.having(!holds));
        let apart = (left - right).to_i128().map_or(u128::MAX - 1, i128::unsigned_abs);
        let gap = apart + u128::from(matches!(missed, Comparison::Less | Comparison::Greater | Comparison::Unequal));
        for (comparison, gap) in [(met, 0), (missed, gap)] {
            let approach = Approach { gap, choices: self.choices.len() };
            let nearest = self.approaches.entry((label, expr, comparison)).or_insert(approach);
            *nearest = approach.min(*nearest);
        }
    }
}

/// What all runs of a search share.
pub(super) struct Trials<'a> {
    pub program: &'a Program,
    pub control: &'a Control,
    pub hints: Hints,
    pub inputs: Inputs,
    pub assumption: Option<Formula>,
    /// The faults that are looked for.
    pub aims: FxHashSet<Fault>,
    /// For each label, whether a fault that is looked for may follow.
    pub is_promising: Vec<bool>,
    /// The work so far, in steps.
    pub spent: u64,
}

impl Trials<'_> {
    pub fn aim_at(&mut self, faults: impl Iterator<Item = Fault>) {
        self.aims = faults.collect();
        let graph = Reversed(&self.program.graph);
        let mut walk = Dfs::empty(graph);
        walk.stack.extend(self.aims.iter().map(|fault| NodeIndex::new(fault.label.index())));
        self.is_promising = vec![false; self.program.graph.node_count()];
        while let Some(node) = walk.next(graph) {
            self.is_promising[node.index()] = true;
        }
    }

    pub fn run(&mut self, plan: Plan, fuel: u64) -> (Run, Approaches) {
        self.inputs.fuel = fuel;
        let mut pilot = Pilot {
            plan,
            hints: &self.hints,
            aims: &self.aims,
            choices: Vec::new(),
            approaches: Approaches::default(),
        };
        let mut machine = Machine::driven(self.program, &self.inputs, Some(&mut pilot));
        let is_admitted = self.assumption.as_ref().is_none_or(|condition| {
            machine.evaluate(condition.expr()).is_ok_and(|value| value != Datum::Number(Int::ZERO))
        });
        while is_admitted && self.is_promising[machine.label.index()] && !self.control.is_cancelled() && machine.step()
        {
        }
        let (fault, is_out_of_fuel) = (Fault::of(&machine), machine.ending == Some(Ending::OutOfFuel));
        let fuel_used = if is_out_of_fuel { fuel } else { fuel - machine.fuel };
        let cells = machine.heap.len();
        let Pilot { choices, approaches, .. } = pilot;
        self.spent += fuel_used + (10 + self.program.first_cell_variable / 8 + cells + choices.len()) as u64;
        (Run { choices, fault, fuel_used, is_out_of_fuel }, approaches)
    }
}
