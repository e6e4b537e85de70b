//! Andersen's analysis: the least sets ⟦x⟧ of targets that satisfy
//!
//! ```text
//! x := &y     y ∈ ⟦x⟧
//! x := y      ⟦y⟧ ⊆ ⟦x⟧
//! x := *p     c ∈ ⟦p⟧ ⇒ ⟦c⟧ ⊆ ⟦x⟧    for each cell c
//! *p := y     c ∈ ⟦p⟧ ⇒ ⟦y⟧ ⊆ ⟦c⟧    for each cell c
//! ```
//!
//! Every program's memory rests on this solution, so its solver is in `flow::memory`.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::model::{Model, place_of, plain};
use super::names::suffix;
use crate::flow::memory::{Cell, Constraint, Inclusions, Relation};
use crate::solver::{Arrow, Growth, Reason, Spot, Way};
use crate::support::BitSet;

pub(super) fn text(model: &Model, constraint: &Constraint) -> String {
    let name = |cell: &Cell| model.name(plain(*cell), model.program.main);
    // The letter for any cell must not be one of the constraint's own names.
    let any =
        |names: [&Cell; 2]| ["c", "d", "e"].into_iter().find(|letter| names.iter().all(|cell| name(cell) != *letter));
    let relation = match &constraint.relation {
        Relation::Address { to, target } => format!("{} ∈ ⟦{}⟧", name(target), name(to)),
        Relation::Copy { to, from } => format!("⟦{}⟧ ⊆ ⟦{}⟧", name(from), name(to)),
        Relation::Load { to, pointer } => {
            let c = any([to, pointer]).unwrap_or_default();
            format!("{c} ∈ ⟦{}⟧ ⇒ ⟦{c}⟧ ⊆ ⟦{}⟧ for each {c}", name(pointer), name(to))
        }
        Relation::Store { pointer, from } => {
            let c = any([pointer, from]).unwrap_or_default();
            format!("{c} ∈ ⟦{}⟧ ⇒ ⟦{}⟧ ⊆ ⟦{c}⟧ for each {c}", name(pointer), name(from))
        }
        Relation::Part { to, pointer, part } => {
            let c = any([to, pointer]).unwrap_or_default();
            format!("{c} ∈ ⟦{}⟧ ⇒ {c}{} ∈ ⟦{}⟧ for each {c}", name(pointer), suffix(part), name(to))
        }
    };
    match &constraint.condition {
        Some((pointer, callee)) => format!("{} ∈ ⟦{}⟧ ⇒ {relation}", name(callee), name(pointer)),
        None => relation,
    }
}

fn recording(model: &Model) -> Inclusions<'_> {
    let mut solver = Inclusions::new(model.cells());
    solver.gains = Some(Vec::new());
    solver
}

pub(super) fn steps(model: &Model, count: usize) -> Vec<Vec<Growth>> {
    let mut solver = recording(model);
    let step = |constraint| {
        solver.take(constraint);
        solver.run();
        let (mut growths, mut positions) = (Vec::<Growth>::new(), FxHashMap::default());
        for (holder, targets) in solver.gains.replace(Vec::new()).unwrap_or_default() {
            let position = *positions.entry(holder).or_insert(growths.len());
            match growths.get_mut(position) {
                Some(earlier) => _ = earlier.targets.union(&targets),
                None => growths.push(Growth { holders: BitSet::from_iter([holder.index()]), targets }),
            }
        }
        growths
    };
    model.constraints[..count].iter().map(step).collect()
}

/// Each link rests only on arrows that the solver found earlier, so the chain cannot argue in a circle.
pub(super) fn chain(model: &Model, arrow: Arrow) -> Vec<Reason> {
    let solver = recording(model).solved(&model.constraints);
    let mut gains: FxHashMap<Spot, Vec<(usize, BitSet)>> = FxHashMap::default();
    for (time, (holder, targets)) in solver.gains.into_iter().flatten().enumerate() {
        gains.entry(plain(holder)).or_default().push((time, targets));
    }
    let found_at = |arrow: Arrow| {
        let gain = gains.get(&arrow.holder).and_then(|own| own.iter().find(|gain| gain.1.contains(arrow.target.0)));
        gain.map_or(usize::MAX, |gain| gain.0)
    };
    let graph = Graph::of(solver.points_to);
    let mut sources: FxHashMap<Spot, Vec<_>> = FxHashMap::default();
    for constraint in &model.constraints {
        let condition =
            constraint.condition.map(|(pointer, callee)| Arrow { holder: plain(pointer), target: plain(callee) });
        for flow in model.flows(&constraint.relation, 0, &graph) {
            if flow.targets.contains(arrow.target.0) {
                let way = Way { from: flow.from, through: condition.into_iter().chain(flow.through).collect() };
                sources.entry(flow.to).or_default().push((place_of(constraint), way));
            }
        }
    }
    let (mut links, mut next) = (Vec::new(), Some(arrow.holder));
    while let Some(holder) = next {
        let last_premise = |way: &Way| {
            let copied = way.from.map(|holder| Arrow { holder, ..arrow });
            way.through.iter().copied().chain(copied).map(found_at).max()
        };
        let earliest = sources.remove(&holder).into_iter().flatten().min_by_key(|(_, way)| last_premise(way));
        let Some((label, way)) = earliest else { break };
        next = way.from;
        match links.last_mut() {
            // A temporary is part of the block that reads it.
            Some(Reason::Gives(_, _, later)) if model.is_temporary(holder) => {
                later.from = way.from;
                later.through.extend(way.through);
            }
            _ => links.push(Reason::Gives(label, Arrow { holder, ..arrow }, way)),
        }
    }
    links
}
