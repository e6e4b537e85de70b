//! The state of a relational analysis, and its lattice, which is ordered part by part:
//!
//! ```text
//! (Var → Interval) × (Var → Congruence) × (Group → R)
//! ```

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::groups::Groups;
use super::linear::Linear;
use super::recent::Recent;
use crate::analysis::numeric::store::Store;
use crate::arithmetic::Int;
use crate::flow::{Expr, Procedure, Program, Var};
use crate::lattice::{Congruence, Interval, Lattice, Relational, Row};
use crate::support::{Merge, Trie};
use crate::syntax::Node;

/// What an analysis keeps of each variable by itself, beside the relations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Values {
    /// Then it works out no bounds, for the relations either.
    Constants,
    Intervals,
    IntervalsAndCongruences,
}

/// What all states of one analysis share.
pub(super) struct Setup {
    pub groups: Groups,
    values: Values,
    /// For each variable, whether some block assigns it.
    pub is_assigned: Vec<bool>,
    pub recent: Recent,
    /// For each variable that a condition reads, the constants that it is compared with and their neighbours.
    thresholds: FxHashMap<Var, Vec<Int>>,
}

/// Each threshold costs a round of a loop, and a round is dear here. Of more than these, a variable tries only its own.
const MOST_THRESHOLDS: usize = 32;

fn near_zero() -> Vec<Int> {
    [-1, 0, 1].map(Int::from).to_vec()
}

fn own_thresholds(program: &Program) -> FxHashMap<Var, Vec<Int>> {
    let mut all: FxHashMap<Var, Vec<Int>> = FxHashMap::default();
    for comparison in program.exprs.iter().filter(|expr| matches!(expr.node(), Node::Compare(..))) {
        let parts = || comparison.parts().take(16);
        for variable in parts().filter_map(Expr::as_variable) {
            let own = all.entry(variable).or_insert_with(near_zero);
            own.extend(
                parts().filter_map(Expr::number).flat_map(|it| near_zero().into_iter().map(move |step| it + &step)),
            );
        }
    }
    for own in all.values_mut() {
        own.sort_unstable();
        own.dedup();
    }
    all
}

impl Setup {
    pub fn new(program: &Program, values: Values) -> Setup {
        let mut is_assigned = vec![false; program.variables.len()];
        for assigned in
            program.labels().flat_map(|label| program.defines(label).iter().chain(program.may_assign(label)))
        {
            is_assigned[assigned.index()] = true;
        }
        Setup {
            groups: Groups::new(program),
            values,
            is_assigned,
            thresholds: own_thresholds(program),
            recent: Recent::default(),
        }
    }

    /// The parameters whose shadows carry something back: the inputs that nothing assigns, and the results.
    pub fn shadowed(&self, procedure: &Procedure) -> impl Iterator<Item = Var> {
        let unassigned = procedure.inputs.iter().filter(|input| !self.is_assigned[input.index()]);
        unassigned.chain(&procedure.results).copied()
    }

    pub fn has_intervals(&self) -> bool {
        self.values != Values::Constants
    }

    pub fn has_congruences(&self) -> bool {
        self.values == Values::IntervalsAndCongruences
    }
}

#[derive(Clone)]
pub(super) struct Relations<R: Relational> {
    pub setup: Arc<Setup>,
    pub bounds: Store<Interval>,
    pub residues: Store<Congruence>,
    /// By group; nothing is known of one that is not stored.
    pub relations: Trie<Option<Arc<R>>>,
}

impl<R: Relational> PartialEq for Relations<R> {
    fn eq(&self, other: &Self) -> bool {
        self.bounds == other.bounds && self.residues == other.residues && self.relations == other.relations
    }
}

impl<R: Relational> Eq for Relations<R> {}

impl<R: Relational> Relations<R> {
    pub fn top(setup: Arc<Setup>) -> Self {
        Relations { setup, bounds: Store::new(0), residues: Store::new(0), relations: Trie::default() }
    }

    pub fn relation(&self, group: usize) -> Option<&R> {
        self.relations.get(group)?.as_deref()
    }

    /// Changes a group's relation. A group of one has none: its bounds say all.
    pub fn relate(&mut self, group: usize, change: impl FnOnce(&mut R) -> Option<()>) -> Option<()> {
        let dimensions = self.setup.groups.members[group].len();
        if dimensions > 1 {
            let mut relation =
                self.relations.get(group).cloned().flatten().unwrap_or_else(|| Arc::new(R::top(dimensions)));
            // Once this state lets go of it, it is copied only if another state shares it.
            self.relations.set(group, None);
            let outcome = change(Arc::make_mut(&mut relation));
            self.relations.set(group, Some(relation));
            outcome?;
        }
        Some(())
    }

    /// Lets a variable hold anything.
    pub fn free(&mut self, variable: Var) {
        self.bounds.free(variable);
        self.residues.free(variable);
        if let Some(place) = self.setup.groups.place(variable)
            && self.relation(place.group).is_some()
        {
            self.relate(place.group, |relation| {
                relation.forget(place.dimension);
                Some(())
            });
        }
    }

    /// A form as a row of one group, if it is exact once the variables outside are known constants.
    pub fn row(&self, group: usize, linear: &Linear) -> Option<Row> {
        let mut constant = linear.rest.single()?.clone();
        let mut row = vec![Int::ZERO; self.setup.groups.members[group].len()];
        for (variable, factor) in &linear.terms {
            match self.setup.groups.dimension_in(group, *variable) {
                Some(dimension) => row[dimension] = factor.clone(),
                None => constant = &constant + &(factor * self.bounds.get(*variable).single()?),
            }
        }
        row.push(constant);
        Some(row)
    }

    /// A row of one group as a form.
    pub fn form(&self, group: usize, row: &[Int]) -> Linear {
        let members = &self.setup.groups.members[group];
        let mut form = Linear::constant(&row[members.len()]);
        for dimension in (0..members.len()).filter(|&dimension| !row[dimension].is_zero()) {
            form = form.with(members[dimension], &row[dimension]);
        }
        form
    }

    /// The forms that a group's relation knows to be 0.
    pub fn equations(&self, group: usize) -> Vec<Linear> {
        match self.relation(group) {
            Some(relation) => relation.equations().map(|row| self.form(group, row)).collect(),
            None => Vec::new(),
        }
    }

    /// Combines the relations group by group, and says whether one changed.
    pub fn merge(&mut self, other: &Self, how: Merge, operation: &mut dyn FnMut(&mut R, &R)) -> bool {
        self.relations.merge(&other.relations, how, |own, other| match (own, other) {
            (Some(own), Some(other)) if Arc::ptr_eq(own, other) => Some(Arc::clone(own)),
            (Some(own), Some(other)) => {
                let mut merged = R::clone(own);
                operation(&mut merged, other);
                Some(if merged == **own { Arc::clone(own) } else { Arc::new(merged) })
            }
            (only, None) | (None, only) if how == Merge::Union => only.clone(),
            _ => None,
        })
    }

    fn keep_only_constants(&mut self) {
        let mut loose = Vec::new();
        for (index, range) in self.bounds.values.iter() {
            if range.single().is_none() {
                loose.push(Var::new(index));
            }
        }
        for variable in loose {
            self.bounds.free(variable);
        }
    }
}

impl<R: Relational> Lattice for Relations<R> {
    fn join(&mut self, other: &Self) -> bool {
        let mut changed = self.merge(other, Merge::Intersection, &mut |own, other| {
            own.join(other);
        });
        changed |= self.bounds.join(&other.bounds);
        changed |= self.residues.join(&other.residues);
        if changed && !self.setup.has_intervals() {
            self.keep_only_constants();
        }
        changed
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        let (few, old) = (near_zero(), self.bounds.clone());
        let shared = if thresholds.len() > MOST_THRESHOLDS { &few } else { thresholds };
        self.merge(next, Merge::Intersection, &mut |own, next| own.widen(next, shared));
        self.bounds.widen(&next.bounds, shared);
        if shared.len() < thresholds.len() {
            for (index, range) in old.values.iter() {
                let (variable, mut range) = (Var::new(index), range.clone());
                if let Some(own) = self.setup.thresholds.get(&variable) {
                    range.widen(&next.bounds.get(variable), own);
                    self.bounds.set(variable, range);
                }
            }
        }
        self.residues.join(&next.residues);
        if !self.setup.has_intervals() {
            self.keep_only_constants();
        }
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        self.merge(next, Merge::Union, &mut |own, next| own.narrow(next, thresholds));
        self.bounds.narrow(&next.bounds, thresholds);
    }

    fn cost(&self) -> u64 {
        8
    }
}
