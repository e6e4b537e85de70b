//! Functional dependency (Nielson and Nielson, table 4.6): a variable is EQ if any two finished runs
//! that agree on the inputs agree on it. `history` says whether they have taken the same path.
//!
//! A test on ANY fails the plain analysis: everything becomes ANY. Information flow has the remedy of
//! exercise 4.14: such a test taints only what is assigned while it is open, and it closes where its
//! branches meet, at its immediate post-dominator. A `?`, an array's element and a new cell are ANY. So
//! a pointer that is EQ leads to the same variable in both runs.
//!
//! ```text
//! f[x := a](σ) = σ[x ↦ σ(history) ⊔ ⨆ { σ(y) | y ∈ FV(a) }]      where EQ ⊑ ANY
//! f[b](σ)      = σ if history and all of FV(b) are EQ, and else ⊤, or σ with this test open
//! ```

use std::fmt;
use std::sync::Arc;

use super::{Built, named_variables};
use crate::error::Mistake;
use crate::flow::{Block, Call, Edge, Expr, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, May, replace};
use crate::settings::Settings;
use crate::solver::{Abstract, Analysis, Binding, Capabilities, Draw, Fact, Hasse, Remark, Revise, View, erase};
use crate::support::{BitSet, deeper, listed};
use crate::syntax::{Action, Node, Pointer};

/// What two runs that agree on the inputs are known to do with a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Agreement {
    Equal,
    Any,
}

impl Lattice for Agreement {
    fn join(&mut self, other: &Self) -> bool {
        replace(self, *other.max(self))
    }
}

impl fmt::Display for Agreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Agreement::Any { "any" } else { "eq" })
    }
}

impl From<Agreement> for Abstract {
    fn from(agreement: Agreement) -> Abstract {
        Abstract::property(agreement, agreement == Agreement::Any)
    }
}

#[derive(Clone, PartialEq, Eq)]
struct Taint {
    /// The variables that are ANY.
    any: May,
    /// The tests on ANY, in this activation, whose branches have not met.
    open: May,
    /// History is ANY for a reason outside this activation, or for good.
    is_lost: bool,
}

impl Lattice for Taint {
    fn join(&mut self, other: &Self) -> bool {
        let mut changed = other.is_lost && !self.is_lost;
        self.is_lost |= other.is_lost;
        changed |= self.any.join(&other.any);
        changed |= self.open.join(&other.open);
        changed
    }
}

impl Taint {
    fn has_any_history(&self) -> bool {
        self.is_lost || !self.open.0.is_empty()
    }

    fn is_any(&self, variable: Var) -> bool {
        self.any.0.contains(variable.index())
    }

    fn taints(&self, program: &Program, expr: Expr<'_>) -> bool {
        if self.has_any_history() || expr.draws() {
            return true;
        } else if expr.is_pure() {
            return expr.reads().any(|variable| self.is_any(variable));
        }
        let taints = |operand: Expr<'_>| deeper(|| self.taints(program, operand));
        match (expr.node(), expr.pointer()) {
            (Node::Address(_), _) | (_, Some(Pointer::Procedure(_))) => false,
            (_, Some(&Pointer::Load(pointer))) => {
                taints(expr.at(pointer)) || program.loaded_by(expr).into_iter().any(|its| self.is_any(its))
            }
            (Node::Load { .. } | Node::Field(..) | Node::Has(..) | Node::Pointer(_), _) => true,
            _ => expr.operands().any(taints),
        }
    }

    fn set(&mut self, variable: Var, is_any: bool) {
        if is_any { self.any.0.insert(variable.index()) } else { self.any.0.remove(variable.index()) }
    }
}

struct Dependency {
    program: Arc<Program>,
    inputs: Vec<Var>,
    outputs: Vec<Var>,
    all: BitSet,
    /// For information flow: for each label, and last for the end, the tests that close there.
    closing: Option<Vec<BitSet>>,
}

pub(super) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    Dependency::new(program, settings, None).map(erase)
}

pub(super) fn build_information_flow(program: &Arc<Program>, settings: &Settings) -> Built {
    let mut closing = vec![BitSet::default(); program.blocks.len() + 1];
    for (test, meeting) in program.meeting_points() {
        closing[meeting.map_or(program.blocks.len(), Label::index)].insert(test.index());
    }
    Dependency::new(program, settings, Some(closing)).map(erase)
}

impl Dependency {
    fn new(program: &Arc<Program>, settings: &Settings, closing: Option<Vec<BitSet>>) -> Result<Dependency, Mistake> {
        let inputs = super::inputs(program, &settings.inputs)?;
        let outputs = named_variables(program, "--outputs", &settings.outputs)?;
        Ok(Dependency {
            program: Arc::clone(program),
            inputs,
            outputs,
            all: (0..program.variables.len()).collect(),
            closing,
        })
    }

    fn all_any(&self, is_lost: bool) -> Taint {
        Taint { any: May(self.all.clone()), open: May(BitSet::default()), is_lost }
    }

    /// The variable that `history` is shown as.
    fn history(&self) -> Var {
        Var::new(self.program.variables.len())
    }

    fn agreement(&self, state: &Taint, variable: Var) -> Agreement {
        let is_any = if variable == self.history() { state.has_any_history() } else { state.is_any(variable) };
        if is_any { Agreement::Any } else { Agreement::Equal }
    }
}

impl Analysis for Dependency {
    type State = Taint;

    fn start(&self) -> Option<Taint> {
        let mut state = self.all_any(false);
        for &input in &self.inputs {
            state.set(input, false);
        }
        Some(state)
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<Taint> {
        Some(self.all_any(self.closing.is_some()))
    }

    fn transfer(&self, label: Label, before: &Taint) -> Option<Taint> {
        let mut state = before.clone();
        let is_any = match self.program.block(label) {
            Block::Action(Action::Assign(_, value)) => before.taints(&self.program, self.program.expr(*value)),
            _ => true,
        };
        for &variable in self.program.defines(label) {
            state.set(variable, is_any);
        }
        // Runs that store the same value to the same variable still agree on what they agreed on.
        let pointer = self.program.store(label).and_then(|(place, _)| place.operands().next());
        if is_any || pointer.is_none_or(|pointer| before.taints(&self.program, pointer)) {
            self.program.may_assign(label).iter().for_each(|&variable| state.set(variable, true));
        }
        Some(state)
    }

    fn follow(&self, edge: Edge, before: &Taint) -> Option<Taint> {
        let is_on_any = match self.program.block(edge.from) {
            Block::Test(condition) => before.taints(&self.program, self.program.expr(*condition)),
            _ => false,
        };
        let Some(closing) = &self.closing else {
            return Some(if is_on_any { self.all_any(true) } else { before.clone() });
        };
        let mut state = before.clone();
        if is_on_any {
            state.open.0.insert(edge.from.index());
        }
        state.open.0.subtract(&closing[edge.to.map_or(self.program.blocks.len(), Label::index)]);
        Some(state)
    }

    fn enter(&self, call: &Call, caller: &Taint) -> Option<Taint> {
        let mut state =
            Taint { any: caller.any.clone(), open: May(BitSet::default()), is_lost: caller.has_any_history() };
        for &local in &self.program.procedure(call.caller).locals {
            state.set(local, true);
        }
        for (&parameter, &argument) in self.program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
            state.set(parameter, caller.taints(&self.program, self.program.expr(argument)));
        }
        Some(state)
    }

    fn leave(&self, call: &Call, caller: &Taint, callee: &Taint) -> Option<Taint> {
        if self.closing.is_none() && callee.is_lost {
            return Some(self.all_any(true));
        }
        let procedure = self.program.procedure(call.callee);
        let mut state = Taint { any: callee.any.clone(), ..caller.clone() };
        for &local in &procedure.locals {
            state.set(local, true);
        }
        for &local in &self.program.procedure(call.caller).locals {
            state.set(local, caller.is_any(local));
        }
        for (&receiver, &result) in call.results.iter().zip(&procedure.results) {
            state.set(receiver, callee.is_any(result) || caller.has_any_history());
        }
        Some(state)
    }

    fn fact(&self, state: &Taint, view: &View<'_>) -> Fact {
        let word = |variable: Var| -> Abstract { self.agreement(state, variable).into() };
        let mut bindings = view.state(word);
        bindings.items.push(Binding {
            variable: self.history(),
            name: "#history".to_owned(),
            value: word(self.history()),
        });
        bindings.total = &bindings.total + &crate::arithmetic::Int::ONE;
        Fact::State(bindings)
    }

    fn capabilities(&self) -> Capabilities<'_, Taint> {
        Capabilities { remark: Some(self), revise: Some(self), draw: Some(self), ..Capabilities::default() }
    }
}

impl Remark<Taint> for Dependency {
    fn remarks(&self, label: Option<Label>, state: &Taint) -> Vec<String> {
        if label.is_some() || self.outputs.is_empty() {
            return Vec::new();
        }
        let names = |variables: &[Var]| {
            let names: Vec<&str> = variables.iter().map(|&variable| &*self.program.variable(variable).name).collect();
            listed(&names, "and")
        };
        let inputs = if self.inputs.is_empty() { "constants".to_owned() } else { names(&self.inputs) };
        let doubtful: Vec<Var> = self.outputs.iter().copied().filter(|&output| state.is_any(output)).collect();
        if doubtful.is_empty() {
            vec![format!("YES: the outputs ({}) depend only on {inputs}.", names(&self.outputs))]
        } else {
            vec![format!("NO?: {} may depend on more than {inputs}.", names(&doubtful))]
        }
    }
}

impl Revise<Taint> for Dependency {
    fn samples(&self) -> Vec<Abstract> {
        vec![Agreement::Equal.into(), Agreement::Any.into()]
    }

    fn with(&self, state: &Taint, variable: Var, value: &Abstract) -> Option<Taint> {
        let (mut state, is_any) = (state.clone(), *value.get::<Agreement>()? == Agreement::Any);
        if variable != self.history() {
            state.set(variable, is_any);
        } else if is_any != state.has_any_history() {
            (state.is_lost, state.open) = (is_any, May(BitSet::default()));
        }
        Some(state)
    }
}

impl Draw<Taint> for Dependency {
    fn height(&self) -> Option<usize> {
        Some(self.program.variable_count() + 2 + self.closing.iter().flatten().map(BitSet::len).sum::<usize>())
    }

    fn hasse(&self, at: Option<(&Taint, Var)>) -> Option<Hasse> {
        let marked = at.map(|(state, variable)| self.agreement(state, variable));
        Some(Hasse::new(vec![Agreement::Equal, Agreement::Any], marked, true, Agreement::to_string))
    }
}
