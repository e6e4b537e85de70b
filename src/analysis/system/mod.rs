//! A free-standing system of constraints, as Wilhelm and Seidl begin with:
//!
//! ```text
//! x ⊒ f(x₁, …, xₙ)        with each f monotone
//! ```
//!
//! Several constraints on one unknown are one, with the join of their right-hand sides.

mod domain;
mod reading;

use std::sync::Arc;

use self::domain::Operation;
pub(crate) use self::domain::{Domain, Value};
use crate::error::Mistake;
use crate::settings::{Key, Overrides, Settings, Strategy};
use crate::solver::{Equations, Iteration, Limits, Schedule, iterate};
use crate::support::{Control, deeper};
use crate::syntax::{Source, Span};

/// The default budget pays for about this many operations on a word of a set.
const AFFORDED_WORK: usize = 50_000_000;
const MOST_STEPS: usize = 1_000_000;
const MOST_RECORDED: usize = 10_000;
/// Fewer steps are recorded where their values could take more bytes than this to write.
const LARGEST_RECORD: usize = 20_000_000;

enum Term {
    Constant(Value),
    Unknown(usize),
    Binary(Operation, Box<Term>, Box<Term>),
}

impl Term {
    fn evaluate(&self, domain: &Domain, values: &[Value]) -> Value {
        match self {
            Term::Constant(value) => value.clone(),
            Term::Unknown(index) => values[*index].clone(),
            Term::Binary(operation, left, right) => {
                deeper(|| domain.apply(*operation, left.evaluate(domain, values), &right.evaluate(domain, values)))
            }
        }
    }

    /// Its constants, as `None`, and its unknowns.
    fn leaves(&self) -> Vec<Option<usize>> {
        match self {
            Term::Constant(_) => vec![None],
            Term::Unknown(index) => vec![Some(*index)],
            Term::Binary(_, left, right) => deeper(|| [left.leaves(), right.leaves()].concat()),
        }
    }
}

pub(crate) struct Constraint {
    pub span: Span,
    is_equation: bool,
    term: Term,
}

pub(crate) struct Unknown {
    pub name: String,
    pub constraints: Vec<Constraint>,
}

pub(crate) struct System {
    pub source: Arc<Source>,
    pub domain: Domain,
    /// In the order of their first constraints. There is at least one.
    pub unknowns: Vec<Unknown>,
}

/// A system, and how a strategy solved it.
pub(crate) struct Solved {
    pub system: Arc<System>,
    pub strategy: Strategy,
    pub schedule: Schedule,
    pub iteration: Iteration<Value>,
}

impl Equations for System {
    type Value = Value;

    fn bottoms(&self) -> Vec<Value> {
        vec![self.domain.bottom(); self.unknowns.len()]
    }

    fn reads(&self, unknown: usize) -> Vec<usize> {
        let mut read: Vec<usize> = self.leaves(unknown).flatten().collect();
        read.sort_unstable();
        read.dedup();
        read
    }

    fn evaluate(&self, unknown: usize, values: &[Value]) -> Value {
        let sides = self.unknowns[unknown].constraints.iter().map(|its| its.term.evaluate(&self.domain, values));
        sides.fold(self.domain.bottom(), |joined, side| self.domain.apply(Operation::Join, joined, &side))
    }
}

impl System {
    pub fn is_file_name(name: &str) -> bool {
        name.ends_with(".system")
    }

    /// The settings that mean something to a system.
    pub const KEYS: [Key; 3] = [Key::Solver, Key::MaxSteps, Key::Seed];

    /// Unless it is told otherwise, a system is solved as the definition has it: by Kleene's rounds.
    pub fn settings(given: &Overrides) -> Settings {
        given.over(&Settings { solver: Strategy::Kleene, ..Settings::default() })
    }

    fn leaves(&self, unknown: usize) -> impl Iterator<Item = Option<usize>> {
        self.unknowns[unknown].constraints.iter().flat_map(|constraint| constraint.term.leaves())
    }

    /// Fails if the strategy does not apply.
    pub fn solve(self: &Arc<System>, settings: &Settings, control: &Control) -> Result<Solved, Mistake> {
        let (schedule, names) = (Schedule::of(settings.solver, settings.seed)?, self.domain.names());
        let longest = (0..self.unknowns.len()).map(|unknown| self.leaves(unknown).count()).max().unwrap_or(1);
        let afforded = (AFFORDED_WORK / (longest * (1 + names.len() / 64))).min(MOST_STEPS);
        let widest: usize = names.iter().chain(self.unknowns.iter().map(|its| &its.name)).map(String::len).sum();
        let limits = Limits {
            steps: settings.max_steps.unwrap_or(afforded as u64),
            recorded: (LARGEST_RECORD / widest.max(1)).min(MOST_RECORDED),
        };
        let iteration = iterate(&**self, schedule, limits, control);
        Ok(Solved { system: Arc::clone(self), strategy: settings.solver, schedule, iteration })
    }
}

impl Solved {
    /// The equations that hold only as ⊒, because another constraint raises their unknown further.
    pub fn exceeded_equations(&self) -> Vec<(&Unknown, &Constraint)> {
        let (System { domain, unknowns, .. }, values) = (&*self.system, &self.iteration.values);
        let mut exceeded = Vec::new();
        for (unknown, value) in unknowns.iter().zip(values).filter(|_| self.iteration.has_converged) {
            let is_exceeded = |its: &&Constraint| its.is_equation && its.term.evaluate(domain, values) != *value;
            exceeded.extend(unknown.constraints.iter().filter(is_exceeded).map(|constraint| (unknown, constraint)));
        }
        exceeded
    }

    /// The values at the start, and after each whole round among the first `steps`. Empty for a worklist.
    pub fn rounds(&self, steps: usize) -> Vec<Vec<Value>> {
        let Schedule::Rounds { .. } = self.schedule else { return Vec::new() };
        let rounds = self.iteration.updates[..steps].chunks_exact(self.system.unknowns.len());
        let later = rounds.map(|round| round.iter().map(|update| update.new.clone()).collect());
        [self.system.bottoms()].into_iter().chain(later).collect()
    }

    /// The values after so many of the recorded steps.
    pub fn values_after(&self, steps: usize) -> Vec<Value> {
        let mut values = self.system.bottoms();
        self.iteration.updates[..steps].iter().for_each(|update| values[update.unknown] = update.new.clone());
        values
    }

    pub fn is_wholly_recorded(&self) -> bool {
        self.iteration.updates.len() as u64 == self.iteration.steps
    }
}
