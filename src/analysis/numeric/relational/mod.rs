//! Relations between variables: octagons, affine equalities, and their reduced product with intervals
//! and congruences. One state holds all the parts, and an analysis turns some of them on.
//!
//! The parts pass on what they learn after each assignment and test, never on a state that was just
//! widened; so widening ends as it does in each part.

mod conditions;
mod groups;
mod linear;
mod reduction;

use std::sync::Arc;

use self::groups::Groups;
use self::linear::Linear;
use super::guard::Guard;
use super::store::Store;
use super::{Domain, Operand, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Call, Expr, Program, Var};
use crate::lattice::{Affine, Congruence, Interval, Lattice, Numbers, Octagon, Value, join_all};
use crate::settings::{Conditions, Settings};
use crate::solver::{Fact, Hasse, Valuation, View};
use crate::support::{Merge, Trie};

struct Setup {
    groups: Groups,
    has_octagons: bool,
    has_equalities: bool,
    /// The parameters that their procedure never assigns.
    is_kept: Vec<bool>,
}

/// What is known of one group.
#[derive(Clone, PartialEq, Eq)]
struct Relation {
    octagon: Octagon,
    equalities: Affine,
}

#[derive(Clone)]
pub(crate) struct Relations {
    setup: Arc<Setup>,
    /// Without octagons, these hold only constants.
    bounds: Store<Interval>,
    /// Used only with both other parts.
    residues: Store<Congruence>,
    /// By group; nothing is known of one that is not stored.
    relations: Trie<Option<Arc<Relation>>>,
}

pub(crate) fn build<const OCTAGONS: bool, const EQUALITIES: bool>(
    program: &Arc<Program>,
    settings: &Settings,
) -> Built {
    let mut is_kept = vec![true; program.variables.len()];
    program.labels().flat_map(|label| program.defines(label)).for_each(|assigned| is_kept[assigned.index()] = false);
    numeric(
        program,
        settings,
        Relations::top(Arc::new(Setup {
            groups: Groups::new(program),
            has_octagons: OCTAGONS,
            has_equalities: EQUALITIES,
            is_kept,
        })),
    )
}

impl PartialEq for Relations {
    fn eq(&self, other: &Self) -> bool {
        self.bounds == other.bounds && self.residues == other.residues && self.relations == other.relations
    }
}

impl Eq for Relations {}

impl Relations {
    fn top(setup: Arc<Setup>) -> Relations {
        Relations { setup, bounds: Store::new(0), residues: Store::new(0), relations: Trie::default() }
    }

    fn is_combined(&self) -> bool {
        self.setup.has_octagons && self.setup.has_equalities
    }

    fn merge(&mut self, other: &Self, how: Merge, mut operation: impl FnMut(&mut Relation, &Relation)) -> bool {
        self.relations.merge(&other.relations, how, |own, other| match (own, other) {
            (Some(own), Some(other)) => {
                let mut merged = Relation::clone(own);
                operation(&mut merged, other);
                Some(if merged == **own { Arc::clone(own) } else { Arc::new(merged) })
            }
            _ => own.clone().or_else(|| other.clone()).filter(|_| how == Merge::Union),
        })
    }

    /// Karr's lattice has no bounds, only constants.
    fn drop_bounds(&mut self) {
        let loose: Vec<usize> =
            self.bounds.values.iter().filter(|(_, range)| range.single().is_none()).map(|(index, _)| index).collect();
        loose.into_iter().for_each(|index| self.bounds.forget(Var::new(index)));
    }

    fn meet(mut self, other: &Self) -> Option<Self> {
        (self.bounds, self.residues) = (self.bounds.meet(&other.bounds)?, self.residues.meet(&other.residues)?);
        let (mut is_empty, before) = (false, self.relations.clone());
        self.merge(other, Merge::Union, |own, other| {
            is_empty |= own.octagon.meet(&other.octagon).is_none()
                || other.equalities.rows().iter().any(|row| own.equalities.add(row.clone()).is_none());
        });
        let changed: Vec<usize> = self
            .relations
            .iter()
            .filter(|(group, relation)| before.get(*group) != Some(relation))
            .map(|(group, _)| group)
            .collect();
        changed
            .into_iter()
            .try_for_each(|group| (!is_empty).then(|| self.reduce(group, true))?)
            .filter(|()| !is_empty)
            .map(|()| self)
    }

    /// `variable := source`, for all parts.
    fn copy(&mut self, variable: Var, source: Var) -> Option<()> {
        self.residues.set(variable, self.residues.get(source));
        self.set(variable, &Int::ONE, &Linear::variable(source), Interval::top())
    }

    /// `variable := condition`, for one outcome.
    fn assign_outcome(&self, variable: Var, condition: Expr<'_>, outcome: bool) -> Option<Self> {
        let mut state = Guard::new(Conditions::Refine).branch(self.clone(), condition, outcome)?;
        state.residues.forget(variable);
        state.set(variable, &Int::ONE, &Linear::constant(&i64::from(outcome).into()), Interval::top()).map(|()| state)
    }

    /// Gives each shadow the value of its argument.
    fn with_arguments(&self, program: &Program, call: &Call, is_wanted: impl Fn(Var) -> bool) -> Option<Self> {
        let mut parameters = program
            .procedure(call.callee)
            .inputs
            .iter()
            .zip(&call.arguments)
            .filter(|(parameter, _)| is_wanted(**parameter));
        parameters.try_fold(self.clone(), |state, (&parameter, &argument)| {
            state.assign(self.setup.groups.shadow(parameter), program.expr(argument))
        })
    }
}

impl Lattice for Relations {
    fn join(&mut self, other: &Self) -> bool {
        let related = self.merge(other, Merge::Intersection, |own, other| {
            _ = own.octagon.join(&other.octagon) | own.equalities.join(&other.equalities)
        });
        let changed = related | self.bounds.join(&other.bounds) | self.residues.join(&other.residues);
        if changed && !self.setup.has_octagons {
            self.drop_bounds();
        }
        changed
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        self.merge(next, Merge::Intersection, |own, next| {
            own.octagon.widen(&next.octagon, thresholds);
            own.equalities.join(&next.equalities);
        });
        self.bounds.widen(&next.bounds, thresholds);
        self.residues.join(&next.residues);
        if !self.setup.has_octagons {
            self.drop_bounds();
        }
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        self.merge(next, Merge::Union, |own, next| own.octagon.narrow(&next.octagon, thresholds));
        self.bounds.narrow(&next.bounds, thresholds);
    }

    fn cost(&self) -> u64 {
        8
    }
}

impl Domain for Relations {
    fn assign(mut self, variable: Var, value: Expr<'_>) -> Option<Self> {
        self.setup.groups.note_parted(value.reads().chain([variable]));
        if value.is_condition() {
            return join_all([false, true].into_iter().filter_map(|truth| self.assign_outcome(variable, value, truth)));
        }
        let (linear, mut range) = (self.linear(value)?, self.bounds.evaluate(value)?);
        let (quotient, modulus) = (self.quotient(value), self.modulus(value));
        if self.is_combined() {
            let residue = self.residues.evaluate(value)?.meet(&self.residue(&linear)?)?;
            range = residue.trim(&range)?;
            self.residues.set(variable, residue);
        }
        match quotient {
            Some((divisor, multiple)) => self.set(variable, &divisor, &multiple, range.meet(&linear.rest)?)?,
            None => self.set(variable, &Int::ONE, &linear, range)?,
        }
        if let Some(modulus) = modulus.filter(|modulus| modulus.terms.iter().all(|term| term.0 != variable)) {
            self.require(Comparison::Less, &modulus.negated().with(variable, &Int::ONE))?;
        }
        Some(self)
    }

    fn forget(&mut self, variable: Var) {
        self.bounds.forget(variable);
        self.residues.forget(variable);
        self.forget_relations(variable);
    }

    fn constrain(mut self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let subtrahend = match right {
            Operand::Expr(right) => self.linear(right)?,
            Operand::Number(number) => Linear::constant(number),
        };
        let difference = self.linear(left)?.adding(&Int::from(-1), &subtrahend);
        self.setup.groups.note_parted(difference.terms.iter().map(|term| term.0));
        if self.is_combined() {
            self.residues = self.residues.constrain(comparison, left, right)?;
        }
        self.require(comparison, &difference)?;
        // A residue may have been learnt of a variable that is in no linear term.
        let others = left
            .reads()
            .filter(|variable| difference.terms.iter().all(|term| term.0 != *variable))
            .take(if self.is_combined() { 4 } else { 0 });
        others
            .filter_map(|variable| self.setup.groups.place(variable))
            .collect::<Vec<_>>()
            .into_iter()
            .try_for_each(|(group, _)| self.reduce(group, false))
            .map(|()| self)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let mut state = self.with_arguments(program, call, |_| true)?;
        program.procedure(call.caller).locals.iter().for_each(|&local| state.forget(local));
        for &parameter in &program.procedure(call.callee).inputs {
            state.copy(parameter, self.setup.groups.shadow(parameter))?;
            state.forget(self.setup.groups.shadow(parameter));
        }
        Some(state)
    }

    /// Both states speak of the globals that the callee leaves alone, and through the shadows of the
    /// parameters that it leaves alone; so what the caller knew and what the callee found can be met.
    fn leave(&self, program: &Program, call: &Call, callee: &Self, _untouched: &[Var]) -> Option<Self> {
        let (procedure, groups, is_kept) = (program.procedure(call.callee), &self.setup.groups, |parameter: Var| {
            self.setup.is_kept[parameter.index()]
        });
        let (mut before, mut after) = (self.with_arguments(program, call, is_kept)?, callee.clone());
        program.may_define(call).for_each(|global| before.forget(global));
        let shadowed = || {
            procedure
                .inputs
                .iter()
                .copied()
                .filter(|&parameter| is_kept(parameter))
                .chain(procedure.results.iter().copied())
        };
        shadowed().try_for_each(|parameter| after.copy(groups.shadow(parameter), parameter))?;
        procedure.locals.iter().for_each(|&local| after.forget(local));
        let mut state = before.meet(&after)?;
        call.results
            .iter()
            .zip(&procedure.results)
            .try_for_each(|(&receiver, &result)| state.copy(receiver, groups.shadow(result)))?;
        shadowed().for_each(|parameter| state.forget(groups.shadow(parameter)));
        Some(state)
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        if let crate::syntax::Node::Compare(comparison, left, right) = *expr.node() {
            let is_possible = |outcome: &bool| {
                self.clone()
                    .constrain(comparison.having(*outcome), expr.at(left), Operand::Expr(expr.at(right)))
                    .is_some()
            };
            return Valuation::of(Numbers::union(
                [false, true]
                    .into_iter()
                    .filter(is_possible)
                    .map(|outcome| Interval::constant(&i64::from(outcome).into())),
            ));
        }
        let range = self.linear(expr).and_then(|linear| self.range(&linear));
        let residue = self.residues.evaluate(expr).filter(|_| self.is_combined()).unwrap_or_else(Congruence::top);
        Valuation::of(Numbers::union(range).with_residue(&residue.modulus, &residue.residue))
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        conditions::of(self, view)
    }

    fn hasse(at: Option<(&Self, Var)>) -> Option<Hasse> {
        Store::<Interval>::hasse(at.map(|(state, variable)| (&state.bounds, variable)))
    }
}
