//! What one asks of a heap: why a pointer may have no cell, an alias, or a cell that is shared.

use super::Question;
use super::claims::{Claim, Point, part};
use crate::flow::{Expr, Var};
use crate::solver::{Fact, Heap, Solution, State};
use crate::syntax::Node;

/// A trait that some graph of a fact has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Cell(Var),
    NoCell(Var),
    Alias(Var, Var),
    /// Two pointers of the heap lead to its cell, or to one that can be reached from there.
    Shared(Var),
}

impl Aspect {
    pub fn variables(self) -> Vec<Var> {
        match self {
            Aspect::Cell(pointer) | Aspect::NoCell(pointer) | Aspect::Shared(pointer) => vec![pointer],
            Aspect::Alias(one, other) => vec![one, other],
        }
    }

    pub fn is_in(self, solution: &Solution, state: &State) -> bool {
        let Fact::Shapes(heaps) = part(solution, state, &self.variables()) else { return false };
        // Only the variables that were asked about name locations.
        let named = |heap: &Heap| heap.locations.iter().position(|location| !location.variables.is_empty());
        heaps.items.iter().any(|heap| match self {
            Aspect::Cell(_) => named(heap).is_some(),
            Aspect::NoCell(_) => named(heap).is_none(),
            Aspect::Alias(..) => heap.locations.iter().any(|location| location.variables.len() > 1),
            Aspect::Shared(_) => named(heap).is_some_and(|own| reaches_shared(heap, own)),
        })
    }

    /// What a copy of a pointer takes over. Any other block makes the trait itself.
    pub fn needs(self, question: &Question<'_>, point: Point) -> Vec<(Point, Claim)> {
        let source = |pointer: Var| {
            let copied = question.given(point, pointer).map(|value| match value.node() {
                Node::Field(base, _) if matches!(self, Aspect::Shared(_)) => Some(*base),
                _ => value.as_variable(),
            });
            let is_made_here = question.program().defines(point.label).contains(&pointer);
            question.returned(point, pointer).or(copied.unwrap_or((!is_made_here).then_some(pointer)))
        };
        let earlier = match self {
            Aspect::Cell(pointer) => source(pointer).map(Aspect::Cell),
            Aspect::NoCell(pointer) => source(pointer).map(Aspect::NoCell),
            Aspect::Shared(pointer) => source(pointer).map(Aspect::Shared),
            Aspect::Alias(one, other) => {
                source(one).zip(source(other)).filter(|(a, b)| a != b).map(|(a, b)| Aspect::Alias(a, b))
            }
        };
        let state = point.entry().state(question.solution);
        let held = earlier.filter(|earlier| state.is_some_and(|state| earlier.is_in(question.solution, &state)));
        held.map(|earlier| (point.entry(), Claim::Shape(earlier))).into_iter().collect()
    }

    pub fn words(self, solution: &Solution, state: &State, name: impl Fn(Var) -> String) -> String {
        let verb = |opposite: Aspect| if opposite.is_in(solution, state) { "may have" } else { "has" };
        match self {
            Aspect::Cell(pointer) => format!("{} {} a cell", name(pointer), verb(Aspect::NoCell(pointer))),
            Aspect::NoCell(pointer) => format!("{} {} no cell", name(pointer), verb(Aspect::Cell(pointer))),
            Aspect::Alias(one, other) => format!("{} may alias {}", name(one), name(other)),
            Aspect::Shared(pointer) => format!("{} may lead to a shared cell", name(pointer)),
        }
    }
}

fn reaches_shared(heap: &Heap, start: usize) -> bool {
    let (mut reached, mut next) = (vec![start], 0);
    while let Some(&from) = reached.get(next) {
        for (_, _, to) in heap.edges.iter().filter(|edge| edge.0 == from) {
            reached.extend((!reached.contains(to)).then_some(*to));
        }
        next += 1;
    }
    reached.into_iter().any(|location| heap.locations[location].is_shared)
}

impl Question<'_> {
    /// What the graphs say about the pointers of an expression, in words, and the traits behind that.
    pub(super) fn aspects(&self, state: &State, expr: Expr<'_>) -> (String, Vec<Aspect>) {
        let (pointers, name) = (expr.variables(), |variable: Var| self.name(variable, self.scope()));
        let has = |aspect: &Aspect| aspect.is_in(self.solution, state);
        if let (Node::Compare(..), &[one, other]) = (expr.node(), &pointers[..])
            && expr.operands().all(|operand| operand.as_variable().is_some())
        {
            return match Aspect::Alias(one, other) {
                alias if has(&alias) => (alias.words(self.solution, state, name), vec![alias]),
                _ => {
                    let apart = pointers.iter().flat_map(|&its| [Aspect::Cell(its), Aspect::NoCell(its)]).filter(has);
                    (format!("{} and {} have no cell in common", name(one), name(other)), apart.collect())
                }
            };
        }
        let of_pointer = |&pointer: &Var| {
            let own = if has(&Aspect::NoCell(pointer)) { Aspect::NoCell(pointer) } else { Aspect::Cell(pointer) };
            let others = self.program().in_scope(self.scope()).filter(move |&other| other != pointer);
            let further = others.map(move |other| Aspect::Alias(pointer, other)).chain([Aspect::Shared(pointer)]);
            [own].into_iter().chain(further.filter(has))
        };
        let aspects: Vec<Aspect> = pointers.iter().flat_map(of_pointer).collect();
        let clauses: Vec<String> = aspects.iter().map(|aspect| aspect.words(self.solution, state, name)).collect();
        (crate::support::listed(&clauses, "and"), aspects)
    }
}
