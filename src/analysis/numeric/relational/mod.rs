//! Relations between variables, for any [`Relational`] domain R: octagons, affine equalities, their
//! product, or a user's. A state σ has an R for each group of variables, and a value for each variable.
//!
//! ```text
//! f[x := a](σ)  = ρ(σ[x ↦ linear(a, σ)])
//! f[a₁ ⋈ a₂](σ) = ρ(σ ⊓ (linear(a₁ − a₂, σ) ⋈ 0))
//!
//! call p(a, z) of proc p(val x, res y), where x′ and y′ are the shadows of x and y:
//! enter(σ)      = σ after x′ := a; forget the caller's locals; x := x′
//! leave(σ, σₚ)  = (σ  after x′ := a; forget what p may assign)
//!               ⊓ (σₚ after x′ := x; y′ := y; forget p's locals), and then z := y′
//! ```
//!
//! `leave` uses x′ only if p never assigns x. The reduction ρ lets the parts of σ pass on what they learn. It
//! never runs on a state that was just widened, so widening ends as it does in each part.

mod conditions;
mod effects;
mod essential;
mod expressions;
mod groups;
mod linear;
mod ranges;
mod recent;
mod reduction;
mod simplex;
mod state;

use std::sync::Arc;

use self::linear::Linear;
use self::reduction::Effort;
use self::state::{Relations, Setup, Values};
use super::guard::Guard;
use super::store::Store;
use super::{Domain, Operand, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Call, Expr, Program, Var};
use crate::lattice::{Affine, Interval, Numbers, Octagon, Product, Relational, Value, Widened, join_options};
use crate::settings::{Conditions, Settings};
use crate::solver::{Fact, Hasse, Valuation, View};
use crate::syntax::Node;

/// After a test, so many variables outside its linear terms pass on their residues.
const MOST_NONLINEAR: usize = 4;

/// A domain of relations, with an interval for each variable.
pub(crate) fn build<R: Relational>(program: &Arc<Program>, settings: &Settings) -> Built {
    analysis::<R>(program, settings, Values::Intervals)
}

/// Karr's lattice has no bounds, only constants.
pub(crate) fn build_equalities(program: &Arc<Program>, settings: &Settings) -> Built {
    analysis::<Product<Widened, Affine>>(program, settings, Values::Constants)
}

pub(crate) fn build_combined(program: &Arc<Program>, settings: &Settings) -> Built {
    analysis::<Product<Octagon, Affine>>(program, settings, Values::IntervalsAndCongruences)
}

fn analysis<R: Relational>(program: &Arc<Program>, settings: &Settings, values: Values) -> Built {
    numeric(program, settings, Relations::<R>::top(Arc::new(Setup::new(program, values))))
}

impl<R: Relational> Relations<R> {
    /// `variable := condition`, for one outcome.
    fn assign_outcome(&self, variable: Var, condition: Expr<'_>, outcome: bool) -> Option<Self> {
        let mut state = Guard::new(Conditions::Refine).branch(self.clone(), condition, outcome)?;
        let number = if outcome { Int::ONE } else { Int::ZERO };
        state.residues.free(variable);
        state.set(variable, &Int::ONE, &Linear::constant(&number), Interval::top())?;
        Some(state)
    }
}

impl<R: Relational> Domain for Relations<R> {
    fn assign(mut self, variable: Var, value: Expr<'_>) -> Option<Self> {
        self.setup.groups.note_parted(value.reads().chain([variable]));
        if value.is_condition() {
            return join_options(
                self.assign_outcome(variable, value, false),
                self.assign_outcome(variable, value, true),
            );
        }
        let linear = self.linear(value)?;
        let mut range = self.bounds.evaluate(value)?;
        let quotient = self.quotient(value);
        let modulus = self.modulus(value);
        if self.setup.has_congruences() {
            let residue = self.residues.evaluate(value)?.meet(&self.residue(&linear)?)?;
            range = residue.trim(&range)?;
            self.residues.set(variable, residue);
        }
        match quotient {
            Some((divisor, multiple)) => self.set(variable, &divisor, &multiple, range.meet(&linear.rest)?)?,
            None => self.set(variable, &Int::ONE, &linear, range)?,
        }
        // After x := a % m, x < m.
        if let Some(modulus) = modulus
            && !modulus.mentions(variable)
        {
            self.require(Comparison::Less, &Linear::variable(variable).minus(&modulus))?;
        }
        Some(self)
    }

    fn forget(&mut self, variable: Var) {
        self.free(variable);
    }

    fn constrain(mut self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let subtrahend = match right {
            Operand::Expr(right) => self.linear(right)?,
            Operand::Number(number) => Linear::constant(number),
        };
        let difference = self.linear(left)?.minus(&subtrahend);
        self.setup.groups.note_parted(difference.variables());
        if self.setup.has_congruences() {
            self.residues = self.residues.constrain(comparison, left, right)?;
        }
        self.require(comparison, &difference)?;
        if self.setup.has_congruences() {
            // A residue may have been learnt of a variable that is in no linear term.
            for variable in left.reads().filter(|&read| !difference.mentions(read)).take(MOST_NONLINEAR) {
                if let Some(place) = self.setup.groups.place(variable) {
                    self.reduce(place.group, Effort::Quick)?;
                }
            }
        }
        Some(self)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let groups = &self.setup.groups;
        let parameters = &program.procedure(call.callee).inputs;
        let mut state = self.clone();
        for (&parameter, &argument) in parameters.iter().zip(&call.arguments) {
            state = state.assign(groups.shadow(parameter), program.expr(argument))?;
        }
        for &local in &program.procedure(call.caller).locals {
            state.forget(local);
        }
        for &parameter in parameters {
            state.copy(parameter, groups.shadow(parameter))?;
            state.forget(groups.shadow(parameter));
        }
        Some(state)
    }

    fn waiting(mut self, program: &Program, call: &Call) -> Option<Self> {
        for (&parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
            if !self.setup.is_assigned[parameter.index()] {
                let shadow = self.setup.groups.shadow(parameter);
                self = self.assign(shadow, program.expr(argument))?;
            }
        }
        for global in program.may_define(call) {
            self.forget(global);
        }
        Some(self)
    }

    fn returning(mut self, program: &Program, call: &Call) -> Option<Self> {
        let (procedure, setup) = (program.procedure(call.callee), Arc::clone(&self.setup));
        for parameter in setup.shadowed(procedure) {
            self.copy(setup.groups.shadow(parameter), parameter)?;
        }
        for &local in &procedure.locals {
            self.forget(local);
        }
        Some(self)
    }

    /// Both states speak of the globals that the callee leaves alone, and through the shadows of the
    /// parameters that it leaves alone; so what the caller knew and what the callee found can be met.
    fn leave(&self, program: &Program, call: &Call, callee: &Self, _untouched: &[Var]) -> Option<Self> {
        let (procedure, groups) = (program.procedure(call.callee), &self.setup.groups);
        let mut state = self.clone().meet(callee)?;
        for (&receiver, &result) in call.results.iter().zip(&procedure.results) {
            state.copy(receiver, groups.shadow(result))?;
        }
        for parameter in self.setup.shadowed(procedure) {
            state.forget(groups.shadow(parameter));
        }
        Some(state)
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        if let Node::Compare(comparison, left, right) = *expr.node() {
            let mut possible = Vec::new();
            for (outcome, number) in [(false, Int::ZERO), (true, Int::ONE)] {
                let right = Operand::Expr(expr.at(right));
                if self.clone().constrain(comparison.having(outcome), expr.at(left), right).is_some() {
                    possible.push(Interval::constant(&number));
                }
            }
            return Valuation::of(Numbers::union(possible));
        }
        let mut numbers = Numbers::union(self.linear(expr).and_then(|linear| self.range(&linear)));
        if self.setup.has_congruences()
            && let Some(class) = self.residues.evaluate(expr)
        {
            numbers = numbers.with_residue(&class.modulus, &class.residue);
        }
        Valuation::of(numbers)
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        self.conditions(view)
    }

    fn hasse(&self, at: Option<(&Self, Var)>) -> Option<Hasse> {
        Store::<Interval>::diagram(at.map(|(state, variable)| (&state.bounds, variable)))
    }
}
