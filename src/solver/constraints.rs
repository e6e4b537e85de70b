//! Whole-program analyses. One has unknowns of its own, such as one for each procedure, and an equation over sets
//! for each. Its least solution is found with a worklist, and says nothing of labels.

use std::collections::BTreeSet;

use super::analysis::Analysis;
use super::element::Element;
use super::fact::{Fact, View};
use super::iteration::Equations;
use crate::flow::{Call, Label, ProcedureId};
use crate::lattice::May;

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

impl Equations for Constraints {
    type Value = Elements;

    fn bottoms(&self) -> Vec<Elements> {
        vec![Elements::new(); self.equations.len()]
    }

    fn reads(&self, unknown: usize) -> Vec<usize> {
        self.equations[unknown].term.unknowns()
    }

    fn evaluate(&self, unknown: usize, values: &[Elements]) -> Elements {
        self.equations[unknown].term.evaluate(values)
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
