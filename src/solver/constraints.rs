//! Whole-program analyses. One has unknowns of its own, such as one for each procedure, and an equation over sets
//! for each. Its least solution is found with a worklist, and says nothing of labels.

use std::collections::{BTreeSet, VecDeque};

use super::analysis::Analysis;
use super::element::Element;
use super::fact::{Fact, View};
use crate::flow::{Call, Label, ProcedureId};
use crate::lattice::May;
use crate::support::Control;

pub(crate) type Elements = BTreeSet<Element>;

/// The right-hand side of an equation.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    Set(Elements),
    /// The unknown of the equation with this index.
    Unknown(usize),
    Union(Vec<Term>),
    /// Only a fixed set can be taken away, which keeps every term monotone.
    Without(Box<Term>, Elements),
}

impl Term {
    fn evaluate(&self, values: &[Elements]) -> Elements {
        match self {
            Term::Set(set) => set.clone(),
            Term::Unknown(index) => values[*index].clone(),
            Term::Union(terms) => terms.iter().flat_map(|term| term.evaluate(values)).collect(),
            Term::Without(term, removed) => &term.evaluate(values) - removed,
        }
    }

    fn unknowns(&self) -> Vec<usize> {
        match self {
            Term::Set(_) => Vec::new(),
            Term::Unknown(index) => vec![*index],
            Term::Union(terms) => terms.iter().flat_map(Term::unknowns).collect(),
            Term::Without(term, _) => term.unknowns(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    /// What its unknown is about.
    pub procedure: ProcedureId,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// How the unknowns are written: `IAV` in `IAV(p)`.
    pub symbol: &'static str,
    pub equations: Vec<Equation>,
}

/// One evaluation of an equation.
pub(crate) struct Update {
    pub unknown: usize,
    pub old: Elements,
    pub new: Elements,
    /// What else was waiting.
    pub worklist: Vec<usize>,
}

pub(super) struct Progress {
    pub values: Vec<Elements>,
    pub steps: u64,
    pub has_converged: bool,
}

impl Constraints {
    /// Takes at most `budget` steps. Each is added to `updates`, if that is given.
    pub(super) fn solve(&self, budget: u64, control: &Control, mut updates: Option<&mut Vec<Update>>) -> Progress {
        let count = self.equations.len();
        let mut readers = vec![Vec::new(); count];
        for (reader, equation) in self.equations.iter().enumerate() {
            equation.term.unknowns().into_iter().for_each(|read| readers[read].push(reader));
        }
        let (mut values, mut steps) = (vec![Elements::new(); count], 0);
        let (mut worklist, mut is_waiting): (VecDeque<usize>, _) = ((0..count).collect(), vec![true; count]);
        while steps < budget
            && !control.is_cancelled()
            && let Some(unknown) = worklist.pop_front()
        {
            steps += 1;
            is_waiting[unknown] = false;
            let new = self.equations[unknown].term.evaluate(&values);
            if let Some(updates) = &mut updates {
                let waiting = worklist.iter().copied().take(super::WORKLIST_SHOWN).collect();
                updates.push(Update { unknown, old: values[unknown].clone(), new: new.clone(), worklist: waiting });
            }
            if new != values[unknown] {
                values[unknown] = new;
                for &reader in &readers[unknown] {
                    if !std::mem::replace(&mut is_waiting[reader], true) {
                        worklist.push_back(reader);
                    }
                }
            }
        }
        Progress { values, steps, has_converged: worklist.is_empty() }
    }
}

/// What a whole-program problem answers when it is asked about a label. It is never iterated.
pub(super) struct NoLabels;

impl Analysis for NoLabels {
    type State = May;

    fn start(&self) -> Option<May> {
        self.bottom()
    }

    fn bottom(&self) -> Option<May> {
        Some(May(Default::default()))
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<May> {
        self.bottom()
    }

    fn transfer(&self, _label: Label, _state: &May) -> Option<May> {
        self.bottom()
    }

    fn enter(&self, _call: &Call, _caller: &May) -> Option<May> {
        self.bottom()
    }

    fn leave(&self, _call: &Call, _caller: &May, _callee: &May) -> Option<May> {
        self.bottom()
    }

    fn fact(&self, _state: &May, _view: &View<'_>) -> Fact {
        Fact::Silent
    }
}
