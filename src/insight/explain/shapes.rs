//! What one asks of a heap: why a pointer may have no cell, an alias, or a cell that is shared.

use super::Question;
use super::claims::{Claim, Point, part};
use crate::flow::{Block, Direction, Expr, Label, Var};
use crate::solver::{Fact, Heap, Side, Solution, State};
use crate::syntax::{Action, Node, Place};

/// A trait that some graph of a fact has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    Cell(Var),
    NoCell(Var),
    Alias(Var, Var),
    /// Two pointers of the heap lead to its cell, or to one that can be reached from there.
    Shared(Var),
    /// A store through it has just put no cell there. The graphs do not keep that.
    Stored(Var),
}

impl Aspect {
    pub fn variables(self) -> Vec<Var> {
        match self {
            Aspect::Cell(pointer) | Aspect::NoCell(pointer) | Aspect::Shared(pointer) | Aspect::Stored(pointer) => {
                vec![pointer]
            }
            Aspect::Alias(one, other) => vec![one, other],
        }
    }

    pub fn is_in(self, solution: &Solution, state: &State) -> bool {
        let Fact::Shapes(heaps) = part(solution, state, &self.variables()) else { return false };
        // Only the variables that were asked about name locations.
        let named = |heap: &Heap| heap.locations.iter().position(|location| !location.variables.is_empty());
        heaps.items.iter().any(|heap| match self {
            Aspect::Stored(_) => false,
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
        let (program, label) = (question.program(), point.label);
        if let Aspect::NoCell(pointer) = self
            && let Some(Node::Field(_, selector)) = question.given(point, pointer).map(Expr::node)
        {
            return question.stores_of_no_cell(selector, label);
        }
        let earlier = match self {
            Aspect::Stored(_) => program.evaluates(label).next().and_then(Expr::as_variable).map(Aspect::NoCell),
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
            Aspect::Stored(pointer) => format!("that selector of {} may lead to no cell", name(pointer)),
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
    /// The stores to a selector, on the way to a label, of what may be no cell.
    fn stores_of_no_cell(&self, selector: &str, load: Label) -> Vec<(Point, Claim)> {
        let (program, mut stores) = (self.program(), Vec::new());
        let leads_here = program.leading_to(load, Direction::Forward);
        for label in program.labels().filter(|label| leads_here[label.index()]) {
            let Block::Action(Action::Assign(Place::Field(pointer, its), value)) = program.block(label) else {
                continue;
            };
            let may_be_none = |point: &Point| {
                let (state, value) = (point.entry().state(self.solution), program.expr(*value).as_variable());
                state.is_some_and(|state| value.is_none_or(|value| Aspect::NoCell(value).is_in(self.solution, &state)))
            };
            let points = self
                .points(label, Side::Exit, None)
                .into_iter()
                .filter(|point| **its == *selector && may_be_none(point));
            stores.extend(points.map(|point| (point, Claim::Shape(Aspect::Stored(*pointer)))));
        }
        stores
    }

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
