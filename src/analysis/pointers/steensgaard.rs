//! Steensgaard's analysis: each constraint unifies two terms, where ⟦x⟧ is what x holds and ↑t a pointer to t.
//!
//! ```text
//! x := &y     ⟦x⟧ = ↑⟦y⟧
//! x := y      ⟦x⟧ = ⟦y⟧
//! x := *p     ⟦p⟧ = ↑α ∧ ⟦x⟧ = α
//! *p := y     ⟦p⟧ = ↑α ∧ ⟦y⟧ = α
//! ```
//!
//! x may point to y if the terms ⟦x⟧ and ↑⟦y⟧ end in one class. To unify two pointers is to unify what they lead to,
//! field by field; to unify two procedures, their parameters and results. `null` only marks a class: as a term it would
//! join all pointers that were ever null.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::model::{Model, plain};
use super::names::suffix;
use crate::flow::memory::{Cell, Origin, Relation};
use crate::solver::{Arrow, Growth, Reason};
use crate::support::BitSet;
use crate::syntax::Part;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    /// ⟦x⟧.
    Held(Cell),
    /// ↑⟦x⟧, or a procedure.
    Address(Cell),
}

impl Term {
    fn index(self) -> usize {
        match self {
            Term::Held(cell) => 2 * cell.index(),
            Term::Address(cell) => 2 * cell.index() + 1,
        }
    }

    fn text(self, model: &Model) -> String {
        let name = |cell| model.name(plain(cell), model.program.main);
        match self {
            Term::Held(cell) => format!("⟦{}⟧", name(cell)),
            Term::Address(cell) if model.cells().is_memory(cell) => format!("↑⟦{}⟧", name(cell)),
            Term::Address(cell) => name(cell),
        }
    }
}

/// What a class of pointers leads to.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Child {
    Contents,
    /// The pointers to this part of the targets.
    Part(Part),
    /// Of procedures with so many parameters and results, the one at this position.
    Passed([usize; 2], usize),
}

#[derive(Default)]
struct Class {
    children: FxHashMap<Child, Term>,
    holders: BitSet,
    targets: BitSet,
}

/// Two terms that were in different classes.
struct Merge {
    terms: [Term; 2],
    constraint: usize,
    is_induced: bool,
}

struct Solver<'a> {
    model: &'a Model,
    classes: UnionFind<usize>,
    /// By the index of each class's representative.
    known: Vec<Class>,
    merges: Vec<Merge>,
    /// If it is asked for: what each constraint has added.
    steps: Option<Vec<Vec<Growth>>>,
}

impl<'a> Solver<'a> {
    fn new(model: &'a Model) -> Solver<'a> {
        let cells = model.cells();
        let mut known: Vec<Class> = (0..2 * cells.len()).map(|_| Class::default()).collect();
        for cell in cells.iter() {
            let is_temporary = model.is_temporary(plain(cell));
            if is_temporary || cells.may_hold_pointer(cell) {
                known[Term::Held(cell).index()].holders.insert(cell.index());
            }
            let address = &mut known[Term::Address(cell).index()];
            if !is_temporary {
                address.targets.insert(cell.index());
            }
            address.children.extend(cells.is_leaf(cell).then_some((Child::Contents, Term::Held(cell))));
            match &cells[cell].origin {
                Origin::Procedure(id) => {
                    let procedure = model.program.procedure(*id);
                    let counts = [procedure.inputs.len(), procedure.results.len()];
                    for (position, &passed) in procedure.inputs.iter().chain(&procedure.results).enumerate() {
                        address.children.insert(Child::Passed(counts, position), Term::Held(cells.of_variable(passed)));
                    }
                }
                Origin::Part(whole, part) => {
                    known[Term::Address(*whole).index()]
                        .children
                        .insert(Child::Part(part.clone()), Term::Address(cell));
                }
                _ => {}
            }
        }
        // Foreign memory is each of its own parts.
        let outside = Term::Address(Cell::OUTSIDE);
        for constraint in &model.constraints {
            if let Relation::Part { part, .. } = &constraint.relation {
                known[outside.index()].children.insert(Child::Part(part.clone()), outside);
            }
        }
        Solver { model, classes: UnionFind::new(known.len()), known, merges: Vec::new(), steps: None }
    }

    /// Calls through variables need no condition: the program has only those that Andersen's solution allows.
    fn solved(mut self, count: usize) -> Solver<'a> {
        for (index, constraint) in self.model.constraints[..count].iter().enumerate() {
            self.steps.iter_mut().for_each(|steps| steps.push(Vec::new()));
            match constraint.relation {
                Relation::Address { to, target: Cell::NULL } => {
                    let (class, null) =
                        (self.classes.find_mut(Term::Held(to).index()), BitSet::from_iter([Cell::NULL.index()]));
                    self.note(class, &null);
                    self.known[class].targets.union(&null);
                }
                Relation::Address { to, target } => self.unify([Term::Held(to), Term::Address(target)], index),
                Relation::Copy { to, from } => self.unify([Term::Held(to), Term::Held(from)], index),
                Relation::Load { to: value, pointer } | Relation::Store { pointer, from: value } => {
                    self.lead(pointer, Child::Contents, value, index)
                }
                Relation::Part { to, pointer, ref part } => self.lead(pointer, Child::Part(part.clone()), to, index),
            }
        }
        self
    }

    /// Makes what `value` holds a child of what `pointer` holds.
    fn lead(&mut self, pointer: Cell, child: Child, value: Cell, constraint: usize) {
        let class = self.classes.find_mut(Term::Held(pointer).index());
        let known = *self.known[class].children.entry(child).or_insert(Term::Held(value));
        self.unify([Term::Held(value), known], constraint);
    }

    /// Records that the holders of a class are about to have some targets.
    fn note(&mut self, class: usize, targets: &BitSet) {
        let Some(step) = self.steps.as_mut().and_then(|steps| steps.last_mut()) else { return };
        let mut growth = Growth { holders: self.known[class].holders.clone(), targets: targets.clone() };
        growth.targets.subtract(&self.known[class].targets);
        step.extend((!growth.holders.is_empty() && !growth.targets.is_empty()).then_some(growth));
    }

    fn unify(&mut self, terms: [Term; 2], constraint: usize) {
        let mut pending = VecDeque::from([Merge { terms, constraint, is_induced: false }]);
        while let Some(merge) = pending.pop_front() {
            let [one, other] = merge.terms.map(|term| self.classes.find_mut(term.index()));
            if !self.classes.union(one, other) {
                continue;
            }
            self.note(one, &self.known[other].targets.clone());
            self.note(other, &self.known[one].targets.clone());
            let [mut large, mut small] = [one, other].map(|class| std::mem::take(&mut self.known[class]));
            if large.children.len() < small.children.len() {
                std::mem::swap(&mut large, &mut small);
            }
            large.holders.union(&small.holders);
            large.targets.union(&small.targets);
            for (child, term) in small.children {
                match large.children.entry(child) {
                    Entry::Occupied(known) => {
                        pending.push_back(Merge { terms: [*known.get(), term], constraint, is_induced: true })
                    }
                    Entry::Vacant(free) => _ = free.insert(term),
                }
            }
            self.known[self.classes.find_mut(one)] = large;
            self.merges.push(merge);
        }
    }
}

pub(super) fn solve(model: &Model, count: usize) -> Graph {
    let solver = Solver::new(model).solved(count);
    let targets = |cell| solver.known[solver.classes.find(Term::Held(cell).index())].targets.clone();
    model.graph(model.cells().iter().map(targets))
}

pub(super) fn steps(model: &Model, count: usize) -> Vec<Vec<Growth>> {
    Solver { steps: Some(Vec::new()), ..Solver::new(model) }.solved(count).steps.unwrap_or_default()
}

pub(super) fn text(model: &Model, relation: &Relation) -> String {
    let [held, address] = [Term::Held, Term::Address].map(|term| move |cell: &Cell| term(*cell).text(model));
    match relation {
        Relation::Address { to, target: Cell::NULL } => format!("null ∈ {}", held(to)),
        Relation::Address { to, target } => format!("{} = {}", held(to), address(target)),
        Relation::Copy { to, from } => format!("{} = {}", held(to), held(from)),
        Relation::Load { to: value, pointer } | Relation::Store { pointer, from: value } => {
            format!("{} = ↑α ∧ {} = α", held(pointer), held(value))
        }
        Relation::Part { to, pointer, part } => format!("{} = ↑α ∧ {} = ↑α{}", held(pointer), held(to), suffix(part)),
    }
}

/// The merges are a forest over the terms, so there is one way from a holder to its target.
pub(super) fn chain(model: &Model, arrow: Arrow) -> Vec<Reason> {
    let mut merges = Solver::new(model).solved(model.constraints.len()).merges;
    let (start, goal) = (Term::Held(model.cell(arrow.holder)), Term::Address(model.cell(arrow.target)));
    for (constraint, its) in model.constraints.iter().enumerate().filter(|_| goal == Term::Address(Cell::NULL)) {
        if let Relation::Address { to, target: Cell::NULL } = its.relation {
            merges.push(Merge { terms: [Term::Held(to), goal], constraint, is_induced: false });
        }
    }
    let mut neighbours: FxHashMap<Term, Vec<(Term, &Merge)>> = FxHashMap::default();
    for merge in &merges {
        let [one, other] = merge.terms;
        neighbours.entry(one).or_default().push((other, merge));
        neighbours.entry(other).or_default().push((one, merge));
    }
    let (mut onward, mut pending) = (FxHashMap::default(), VecDeque::from([goal]));
    while let Some(term) = pending.pop_front() {
        for &(next, merge) in neighbours.get(&term).into_iter().flatten() {
            if let (Entry::Vacant(unseen), true) = (onward.entry(next), next != goal) {
                unseen.insert((term, merge));
                pending.push_back(next);
            }
        }
    }
    let (mut links, mut term) = (Vec::new(), start);
    while let Some(&(next, &Merge { constraint, is_induced, .. })) = onward.get(&term) {
        let equation = match next {
            Term::Address(Cell::NULL) => format!("null ∈ {}", term.text(model)),
            _ => format!("{} = {}", term.text(model), next.text(model)),
        };
        links.push(Reason::Unifies { constraint, equation, is_induced });
        term = next;
    }
    links
}
