//! Relational signs: sets of maps from variables to signs (Steffen). A set is a decision diagram, so
//! solving never lists its 3ⁿ maps.
//!
//! ```text
//! f[x := a](S)  = { σ[x ↦ s] | σ ∈ S, s ∈ 𝒜⟦a⟧σ }
//! f[a₁ ⋈ a₂](S) = { σ ∈ S | ⋈ can hold of some signs in 𝒜⟦a₁⟧σ and 𝒜⟦a₂⟧σ }
//! ```

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::store::Store;
use super::{Domain, Operand, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::{Call, Expr, ProcedureId, Program, Var};
use crate::lattice::{Diagrams, FlatSign, Lattice, Limit, Set, Signs, Value, join_all, replace};
use crate::settings::Settings;
use crate::solver::{Abstract, Fact, Hasse, Listing, Valuation, View};
use crate::support::deeper;
use crate::syntax::Node;

/// Diagrams are never freed during a solve. Past this many entries, it has spent its budget.
const MOST_ENTRIES: usize = 3_000_000;
/// A larger set of states is one context under small assumptions.
const MOST_ELEMENTS: usize = 81;

struct Space {
    diagrams: Mutex<Diagrams>,
    /// Each variable's position. The next position is spare, for its new value during a call.
    positions: Vec<u32>,
}

#[derive(Clone)]
pub(crate) struct SignStates {
    space: Arc<Space>,
    set: Set,
}

/// For each sign, the states in which an expression may have it.
type BySign = [Set; 3];

/// The sign of a truth value, 0 or 1, as an index into [`Signs::SYMBOLS`].
fn sign_of(truth: bool) -> usize {
    if truth { 2 } else { 1 }
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    numeric(
        program,
        settings,
        SignStates {
            space: Arc::new(Space { diagrams: Mutex::default(), positions: positions(program) }),
            set: Set::ALL,
        },
    )
}

/// A diagram stays small if the variables that one block relates are near each other.
fn positions(program: &Program) -> Vec<u32> {
    let mut related: Vec<Vec<Var>> = vec![Vec::new(); program.variables.len()];
    let mut relate = |group: Vec<Var>| {
        for pair in group.windows(2) {
            related[pair[0].index()].push(pair[1]);
            related[pair[1].index()].push(pair[0]);
        }
    };
    for label in program.labels() {
        relate(program.uses(label).chain(program.defines(label).iter().copied()).collect());
    }
    for call in &program.calls {
        let callee = program.procedure(call.callee);
        for (&argument, &parameter) in call.arguments.iter().zip(&callee.inputs) {
            relate(program.expr(argument).reads().chain([parameter]).collect());
        }
        for (&result, &receiver) in callee.results.iter().zip(&call.results) {
            relate(vec![result, receiver]);
        }
    }
    // Depth first, so that related variables follow each other.
    let mut positions = vec![u32::MAX; related.len()];
    let mut next = 0;
    let mut pending: Vec<Var> = (0..related.len()).rev().map(Var::new).collect();
    while let Some(variable) = pending.pop() {
        if positions[variable.index()] == u32::MAX {
            positions[variable.index()] = next;
            next += 2;
            pending.extend(related[variable.index()].iter().rev());
        }
    }
    positions
}

/// Work on diagrams, while holding their lock.
struct Work<'a> {
    diagrams: MutexGuard<'a, Diagrams>,
    positions: &'a [u32],
}

impl Work<'_> {
    fn at(&mut self, position: u32) -> BySign {
        [0, 1, 2].map(|sign| self.diagrams.having(position, sign))
    }

    fn always(signs: Signs) -> BySign {
        [0, 1, 2].map(|sign| if signs.members().any(|member| member == sign) { Set::ALL } else { Set::EMPTY })
    }

    fn pairwise(&mut self, left: BySign, right: BySign, operation: impl Fn(Signs, Signs) -> Option<Signs>) -> BySign {
        let mut result = [Set::EMPTY; 3];
        for (a, &having_a) in left.iter().enumerate() {
            for (b, &having_b) in right.iter().enumerate() {
                let both = self.diagrams.intersection(having_a, having_b);
                let Some(signs) = operation(Signs::only(a), Signs::only(b)) else { continue };
                for sign in signs.members() {
                    result[sign] = self.diagrams.union(result[sign], both);
                }
            }
        }
        result
    }

    fn compare(&mut self, comparison: Comparison, left: BySign, right: BySign) -> BySign {
        let outcomes = |a: Signs, b: Signs| {
            [false, true].into_iter().filter(move |&outcome| a.restrict(comparison.having(outcome), &b).is_some())
        };
        self.pairwise(left, right, |a, b| join_all(outcomes(a, b).map(|outcome| Signs::only(sign_of(outcome)))))
    }

    fn evaluate(&mut self, expr: Expr<'_>) -> BySign {
        let mut operand = |id| deeper(|| self.evaluate(expr.at(id)));
        let zero = Work::always(Signs::constant(&Int::ZERO));
        match *expr.node() {
            Node::Variable(variable) => self.at(self.positions[variable.index()]),
            Node::Arithmetic(operator, left, right) => {
                let left = operand(left);
                let right = operand(right);
                self.pairwise(left, right, |a, b| a.arithmetic(operator, &b))
            }
            Node::Compare(comparison, left, right) => {
                let left = operand(left);
                let right = operand(right);
                self.compare(comparison, left, right)
            }
            Node::Negate(value) => {
                let value = operand(value);
                self.pairwise(zero, value, |a, b| a.arithmetic(Operator::Subtract, &b))
            }
            Node::Not(value) => {
                let value = operand(value);
                self.compare(Comparison::Equal, value, zero)
            }
            Node::Logic { goes_on, left, right } => {
                let left = operand(left);
                let right = operand(right);
                let first = self.compare(Comparison::Unequal, left, zero);
                let second = self.compare(Comparison::Unequal, right, zero);
                let mut whole = second.map(|states| self.diagrams.intersection(states, first[sign_of(goes_on)]));
                let stopped = sign_of(!goes_on);
                whole[stopped] = self.diagrams.union(whole[stopped], first[stopped]);
                whole
            }
            // What is left depends on no variable's sign.
            _ => Work::always(Store::<Signs>::new(0).evaluate(expr).unwrap_or_else(Signs::top)),
        }
    }

    fn forget(&mut self, set: Set, positions: impl Iterator<Item = u32>) -> Set {
        let positions: rustc_hash::FxHashSet<u32> = positions.collect();
        let Some(&last) = positions.iter().max() else { return set };
        self.diagrams.free(set, last, &|position| positions.contains(&position))
    }

    fn assign(&mut self, set: Set, position: u32, value: BySign) -> Set {
        let mut all = Set::EMPTY;
        for (sign, giving_sign) in value.into_iter().enumerate() {
            let before = self.diagrams.intersection(set, giving_sign);
            let assigned = self.diagrams.having(position, sign);
            let others = self.forget(before, [position].into_iter());
            let after = self.diagrams.intersection(others, assigned);
            all = self.diagrams.union(all, after);
        }
        all
    }

    /// Gives variables new values all at once, while `dropped` are forgotten and `between` is applied.
    fn rebind(&mut self, mut set: Set, bindings: &[(Var, BySign)], dropped: &[Var], between: Set) -> Set {
        let positions = self.positions;
        let spare = |variable: &Var| positions[variable.index()] + 1;
        for (variable, value) in bindings {
            set = self.assign(set, spare(variable), *value);
        }
        set = self.forget(set, dropped.iter().map(|variable| positions[variable.index()]));
        set = self.diagrams.intersection(set, between);
        for (variable, _) in bindings {
            let saved = self.at(spare(variable));
            set = self.assign(set, positions[variable.index()], saved);
        }
        self.forget(set, bindings.iter().map(|(variable, _)| spare(variable)))
    }
}

impl SignStates {
    fn work(&self) -> Work<'_> {
        Work {
            diagrams: self.space.diagrams.lock().unwrap_or_else(PoisonError::into_inner),
            positions: &self.space.positions,
        }
    }

    fn with(&self, set: Set) -> Option<Self> {
        if set == Set::EMPTY { None } else { Some(SignStates { space: Arc::clone(&self.space), set }) }
    }

    /// Another state's set among this one's diagrams. Two solves that are compared each have their own.
    fn import(&self, other: &Self) -> Set {
        if Arc::ptr_eq(&self.space, &other.space) {
            return other.set;
        }
        let forks = other.work().diagrams.export(other.set);
        self.work().diagrams.import(other.set, &forks)
    }

    fn signs(&self, expr: Expr<'_>) -> Option<Signs> {
        let mut work = self.work();
        let value = work.evaluate(expr);
        join_all(
            (0..3).filter(|&sign| work.diagrams.intersection(self.set, value[sign]) != Set::EMPTY).map(Signs::only),
        )
    }

    /// The sorted positions of some variables, and the maps on them: the first few, and their number.
    fn project(&self, variables: impl Iterator<Item = Var>, most: usize) -> (Vec<u32>, Listing<Vec<u8>>) {
        let mut work = self.work();
        let mut positions: Vec<u32> = variables.map(|variable| work.positions[variable.index()]).collect();
        positions.sort_unstable();
        let set = work.diagrams.free(self.set, u32::MAX, &|position| positions.binary_search(&position).is_err());
        let maps = Listing {
            items: work.diagrams.vectors(set, &positions, most),
            total: work.diagrams.count(set, &positions),
        };
        (positions, maps)
    }
}

impl PartialEq for SignStates {
    fn eq(&self, other: &Self) -> bool {
        self.set == self.import(other)
    }
}

impl Eq for SignStates {}

impl Lattice for SignStates {
    fn join(&mut self, other: &Self) -> bool {
        let other = self.import(other);
        let joined = self.work().diagrams.union(self.set, other);
        replace(&mut self.set, joined)
    }

    fn cost(&self) -> u64 {
        if self.work().diagrams.size() > MOST_ENTRIES { u64::MAX } else { 4 }
    }
}

impl Domain for SignStates {
    const HAS_HIDDEN: bool = false;

    fn assign(self, variable: Var, value: Expr<'_>) -> Option<Self> {
        let mut work = self.work();
        let value = work.evaluate(value);
        self.with(work.assign(self.set, self.space.positions[variable.index()], value))
    }

    fn forget(&mut self, variable: Var) {
        let set = self.work().forget(self.set, [self.space.positions[variable.index()]].into_iter());
        self.set = set;
    }

    fn constrain(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let mut work = self.work();
        let right = match right {
            Operand::Expr(right) => work.evaluate(right),
            Operand::Number(number) => Work::always(Signs::constant(number)),
        };
        let left = work.evaluate(left);
        let holds = work.compare(comparison, left, right)[sign_of(true)];
        self.with(work.diagrams.intersection(self.set, holds))
    }

    /// Each map is kept or dropped whole, so there is nothing between pruning and refining.
    fn prune(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.constrain(comparison, left, right)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let mut work = self.work();
        let parameters = program.procedure(call.callee).inputs.iter().zip(&call.arguments);
        let bindings: Vec<(Var, BySign)> =
            parameters.map(|(&parameter, &argument)| (parameter, work.evaluate(program.expr(argument)))).collect();
        self.with(work.rebind(self.set, &bindings, &program.procedure(call.caller).locals, Set::ALL))
    }

    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self> {
        let mut work = self.work();
        let procedure = program.procedure(call.callee);
        let positions = &self.space.positions;
        let globals = program
            .scalars()
            .filter(|variable| program.is_global(*variable) && untouched.binary_search(variable).is_err());
        let locals = work.forget(self.set, globals.map(|global| positions[global.index()]));
        let bindings: Vec<(Var, BySign)> = call
            .results
            .iter()
            .zip(&procedure.results)
            .map(|(&receiver, result)| (receiver, work.at(positions[result.index()])))
            .collect();
        self.with(work.rebind(callee.set, &bindings, &procedure.locals, locals))
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        Valuation::of_value(self.signs(expr))
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        let (positions, maps) = self.project(view.variables(), view.limit);
        let sign = |map: &[u8], variable: Var| {
            positions
                .binary_search(&self.space.positions[variable.index()])
                .map_or_else(|_| FlatSign::top(), |at| FlatSign::constant(&Int::from(i64::from(map[at]) - 1)))
        };
        let items =
            maps.items.iter().map(|map| view.for_one_state().state(|variable| Abstract::of(sign(map, variable))));
        Fact::States(Listing { items: items.collect(), total: maps.total })
    }

    fn elements(&self, program: &Program, scope: ProcedureId) -> Option<Vec<Self>> {
        let (positions, maps) = self.project(program.in_scope(scope), MOST_ELEMENTS);
        if maps.omitted() != Int::ZERO {
            Limit::Elements(MOST_ELEMENTS).reach();
            return None;
        }
        let mut work = self.work();
        let mut elements = Vec::new();
        for map in &maps.items {
            let mut set = self.set;
            for (&position, &sign) in positions.iter().zip(map) {
                let having = work.diagrams.having(position, sign.into());
                set = work.diagrams.intersection(set, having);
            }
            elements.extend(self.with(set));
        }
        Some(elements)
    }

    fn height(&self, variables: usize) -> Option<usize> {
        3usize.checked_pow(variables.try_into().ok()?)
    }

    fn hasse(&self, at: Option<(&Self, Var)>) -> Option<Hasse> {
        let marked = at.and_then(|(states, variable)| states.signs(crate::flow::Formula::variable(variable).expr()));
        Some(Hasse::new(Signs::sample(), marked, true, Signs::to_string).lifted("⊥"))
    }
}
