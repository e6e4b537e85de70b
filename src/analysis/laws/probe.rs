//! An analysis, set up for a tiny program.

use std::sync::Arc;

use crate::analysis::Built;
use crate::flow::{Formula, Label, Program, Var};
use crate::solver::{Fact, Rules, State, View};
use crate::support::Control;
use crate::syntax::{self, Source};

/// Sets the analysis up for a program.
pub(crate) type SetUp<'a> = &'a dyn Fn(&Arc<Program>) -> Built;

pub(crate) struct Probe {
    pub program: Arc<Program>,
    pub rules: Arc<Rules>,
}

impl Probe {
    /// `None` if the analysis refuses the program.
    pub fn new(set_up: SetUp<'_>, text: &str) -> Option<Probe> {
        let (source, control) = (Source::new("example", text), Control::default());
        let ast = syntax::parse(&source, None, &|_| Err(String::new()), false, &control).ast.ok()?;
        let program = Arc::new(Program::build(Arc::new(source), ast, &control).ok()?);
        Some(Probe { rules: set_up(&program).ok()?, program })
    }

    pub fn view(&self) -> View<'_> {
        View::whole(&self.program, self.program.main)
    }

    pub fn fact(&self, state: Option<&State>) -> Fact {
        state.map_or(Fact::Unreachable, |state| self.rules.fact(state, &self.view()))
    }

    pub(super) fn variable(&self, name: &str) -> Option<Var> {
        self.program.variable_named(name, self.program.main).ok()
    }

    pub(super) fn formula(&self, text: &str) -> Option<Formula> {
        self.program.formula(text, self.program.main).ok()
    }

    /// The state of which nothing is known.
    pub(super) fn top(&self) -> Option<State> {
        self.rules.unknown(self.program.main)
    }

    /// The transfer functions: that of each block, and for a test those of its edges.
    pub(super) fn functions(&self) -> Vec<Function> {
        let at = |label: Label| {
            let outcomes = self.program.outgoing(label).into_iter().filter_map(|edge| edge.outcome);
            [None].into_iter().chain(outcomes.map(Some)).map(move |outcome| Function { label, outcome })
        };
        self.program.labels().flat_map(at).collect()
    }

    pub(super) fn apply(&self, function: Function, state: &State) -> Option<State> {
        match function.outcome {
            None => self.rules.transfer(function.label, state),
            Some(outcome) => self.rules.follow(self.program.edge_on(function.label, outcome)?, state),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub label: Label,
    pub outcome: Option<bool>,
}
