//! A value for each variable, from a finite lattice that a file defines. It knows only what the file's tables say.
//!
//! ```text
//! 𝒜⟦n⟧σ = the least value that stands for n      𝒜⟦a₁ op a₂⟧σ = the table's entry      𝒜⟦−a⟧σ = 𝒜⟦0 − a⟧σ
//!
//! f[x ⋈ a](σ) = σ[x ↦ ⨆ { v ⊑ σ(x) | v ⋈ w may hold, for a w ⊑ 𝒜⟦a⟧σ }]      where v and w are basic
//! ```

use std::sync::Arc;

use super::{Domain, Operand, frames, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::{Call, Expr, Program, Var};
use crate::lattice::{Finite, Interval, Lattice, Named, Numbers, Outcomes, Value};
use crate::settings::Settings;
use crate::solver::{Abstract, Fact, Hasse, Revise, Valuation, View};
use crate::support::{Merge, Trie, deeper};
use crate::syntax::Node;

#[derive(Clone)]
struct NamedStore {
    lattice: Arc<Finite>,
    /// The greatest value is not stored.
    values: Trie<Option<usize>>,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings, lattice: &Arc<Finite>) -> Built {
    numeric(program, settings, NamedStore { lattice: Arc::clone(lattice), values: Trie::default() })
}

impl PartialEq for NamedStore {
    fn eq(&self, other: &NamedStore) -> bool {
        self.values == other.values
    }
}

impl Eq for NamedStore {}

impl Lattice for NamedStore {
    fn join(&mut self, other: &NamedStore) -> bool {
        let lattice = &self.lattice;
        self.values.merge(&other.values, Merge::Intersection, |&a, &b| {
            Some(lattice.join(a?, b?)).filter(|&joined| joined != lattice.top)
        })
    }
}

impl NamedStore {
    fn get(&self, variable: Var) -> usize {
        self.values.get(variable.index()).copied().flatten().unwrap_or(self.lattice.top)
    }

    fn set(&mut self, variable: Var, value: usize) {
        self.values.set(variable.index(), self.stored(value));
    }

    fn stored(&self, value: usize) -> Option<usize> {
        (value != self.lattice.top).then_some(value)
    }

    fn named(&self, index: usize) -> Named {
        Named { lattice: Arc::clone(&self.lattice), index }
    }

    fn all_values(&self) -> impl Iterator<Item = Named> {
        (0..self.lattice.names.len()).map(|index| self.named(index))
    }

    /// The index of a value, unless it is of another lattice.
    fn index_of(&self, value: &Abstract) -> Option<usize> {
        value.get::<Named>().filter(|named| Arc::ptr_eq(&named.lattice, &self.lattice)).map(|named| named.index)
    }

    fn operand(&self, operand: Operand<'_>) -> Option<usize> {
        match operand {
            Operand::Expr(expr) => deeper(|| self.evaluate(expr)),
            Operand::Number(number) => Some(self.lattice.literal(number)),
        }
    }

    fn evaluate(&self, expr: Expr<'_>) -> Option<usize> {
        let (lattice, operand) = (&self.lattice, |id| self.operand(Operand::Expr(expr.at(id))));
        let between = |low: Option<&Int>, high: Option<&Int>| Some(lattice.covering(&Interval::between(low, high)));
        match expr.node() {
            Node::Number(number) => Some(lattice.literal(number)),
            Node::Variable(variable) => Some(self.get(*variable)),
            Node::Arithmetic(operator, left, right) => lattice.apply(*operator, operand(*left)?, operand(*right)?),
            Node::Negate(value) => lattice.apply(Operator::Subtract, lattice.literal(&Int::ZERO), operand(*value)?),
            Node::Unknown(None, None)
            | Node::Nil
            | Node::Text(_)
            | Node::Load { .. }
            | Node::Field(..)
            | Node::Address(_)
            | Node::Pointer(_) => Some(lattice.top),
            Node::Unknown(low, high) => between(low.as_ref(), high.as_ref()),
            Node::Opaque(opaque) if opaque.range.is_none() => Some(lattice.top),
            Node::Opaque(opaque) => between(opaque.low(), opaque.high()),
            Node::Within { index, .. } => operand(*index),
            Node::Wrap(width, _) => between(Some(&width.least()), Some(&width.greatest())),
            Node::Boolean(_)
            | Node::Not(_)
            | Node::Compare(..)
            | Node::Logic { .. }
            | Node::IsNil(_)
            | Node::Has(..) => {
                let outcomes = self.outcomes(expr);
                let possible = [false, true].into_iter().filter(|&outcome| outcomes.on(outcome));
                lattice.join_all(possible.map(|outcome| lattice.literal(&i64::from(outcome).into())))
            }
        }
    }

    /// Which outcomes a condition can have.
    fn outcomes(&self, condition: Expr<'_>) -> Outcomes<bool> {
        let of = |id| deeper(|| self.outcomes(condition.at(id)));
        let compare = |comparison: Comparison, left: Expr<'_>, right: Operand<'_>| {
            let operands = self.operand(Operand::Expr(left)).zip(self.operand(right));
            Outcomes::from_fn(|outcome| {
                operands
                    .and_then(|(left, right)| self.lattice.refine(comparison.having(outcome), left, right))
                    .is_some()
            })
        };
        match *condition.node() {
            Node::Boolean(truth) => Outcomes::only(truth),
            Node::IsNil(_) | Node::Has(..) => Outcomes::BOTH,
            Node::Not(operand) => of(operand).negated(),
            Node::Logic { goes_on, left, right } => of(left).followed_by(goes_on, || of(right)),
            Node::Compare(comparison, left, right) => {
                compare(comparison, condition.at(left), Operand::Expr(condition.at(right)))
            }
            _ => compare(Comparison::Unequal, condition, Operand::Number(&Int::ZERO)),
        }
    }
}

impl Domain for NamedStore {
    fn assign(mut self, variable: Var, value: Expr<'_>) -> Option<Self> {
        self.set(variable, self.evaluate(value)?);
        Some(self)
    }

    fn forget(&mut self, variable: Var) {
        self.set(variable, self.lattice.top);
    }

    fn constrain(mut self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let refined = self.lattice.refine(comparison, self.evaluate(left)?, self.operand(right)?)?;
        for (operand, value) in [Operand::Expr(left), right].into_iter().zip(refined) {
            if let Operand::Expr(expr) = operand
                && let Some(variable) = expr.as_variable()
            {
                self.set(variable, value);
            }
        }
        Some(self)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let values =
            frames::enter(&self.values, program, call, |argument| Some(self.stored(self.evaluate(argument)?)))?;
        Some(NamedStore { values, lattice: Arc::clone(&self.lattice) })
    }

    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self> {
        let values = frames::leave(&self.values, program, call, &callee.values, untouched);
        Some(NamedStore { values, lattice: Arc::clone(&self.lattice) })
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        self.evaluate(expr)
            .map_or_else(|| Valuation::of(Numbers::union([])), |value| Abstract::named(self.named(value)).into())
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        Fact::State(view.state(|variable| Abstract::named(self.named(self.get(variable)))))
    }

    fn revise(&self) -> Option<&dyn Revise<Self>> {
        Some(self)
    }

    fn height(&self, variables: usize) -> Option<usize> {
        Some((self.lattice.height() - 1) * variables + 1)
    }

    fn hasse(&self, at: Option<(&Self, Var)>) -> Option<Hasse> {
        let marked = at.map(|(store, variable)| self.named(store.get(variable)));
        Some(Hasse::new(self.all_values().collect(), marked, true, Named::to_string).lifted("⊥"))
    }
}

impl Revise<NamedStore> for NamedStore {
    fn samples(&self) -> Vec<Abstract> {
        self.all_values().map(Abstract::named).collect()
    }

    fn stands_for(&self, value: &Abstract, number: &Int) -> Option<bool> {
        Some(self.named(self.index_of(value)?).stands_for(number))
    }

    fn with(&self, state: &Self, variable: Var, value: &Abstract) -> Option<Self> {
        let mut state = state.clone();
        state.set(variable, self.index_of(value)?);
        Some(state)
    }
}
