//! What the nodes of a graph are called, and which of them a fact shows.

use super::graph::Graph;
use super::model::{Model, plain};
use crate::flow::memory::{Cell, Origin, Relation};
use crate::flow::{ProcedureId, Var};
use crate::solver::{Fact, Holder, Listing, Pointee, Spot, Targets, View};
use crate::support::{Arrange, BitSet};
use crate::syntax::{Node, Part};

/// Of a deeper expression, the inside is left out.
const DEEPEST: usize = 8;
/// A fact that is not asked for in full lists no further holder after so many arrows.
const MOST_ARROWS: usize = 2000;

impl Model {
    /// As a procedure would call it: another's local is `f::x`.
    pub fn name(&self, spot: Spot, scope: ProcedureId) -> String {
        self.name_within(spot, scope, DEEPEST)
    }

    fn name_within(&self, spot: Spot, scope: ProcedureId, depth: usize) -> String {
        let (cells, program, cell) = (self.cells(), &*self.program, self.cell(spot));
        match &cells[cell].origin {
            Origin::Variable(variable) if program.variable(*variable).is_array => {
                format!("{}[*]", self.variable_name(*variable, scope))
            }
            // It carries the variable's value into a call or out of one.
            Origin::Variable(variable) if program.variable(*variable).is_boxed => {
                format!("{}'", self.variable_name(*variable, scope))
            }
            Origin::Variable(variable) | Origin::Boxed(variable) => self.variable_name(*variable, scope),
            Origin::Site(_) if self.string(spot) > 0 => {
                let calls: Vec<String> =
                    self.calls(spot).iter().map(|&call| program.number(call).to_string()).collect();
                format!("{}[{}]", cells.name(program, cell), calls.join(","))
            }
            Origin::Part(whole, part) => self.name(self.spot(*whole, self.string(spot)), scope) + &suffix(part),
            Origin::Temporary(..) if depth == 0 => "…".to_owned(),
            Origin::Temporary(_, expr) => match self.definition(cell) {
                Some(Relation::Address { target, .. }) if cells.is_memory(*target) && *target != Cell::OUTSIDE => {
                    format!("&{}", self.name(plain(*target), scope))
                }
                Some(Relation::Address { target: Cell::NULL, .. }) if *program.expr(*expr).node() == Node::Nil => {
                    "null".to_owned()
                }
                Some(Relation::Load { pointer, .. }) => self.place(*pointer, scope, depth - 1),
                Some(Relation::Part { .. }) => format!("&{}", self.place(cell, scope, depth - 1)),
                _ => cells.name(program, cell),
            },
            _ => cells.name(program, cell),
        }
    }

    fn variable_name(&self, variable: Var, scope: ProcedureId) -> String {
        let program = &*self.program;
        match program.variable(variable).owner.filter(|&owner| owner != scope) {
            Some(owner) => format!("{}::{}", program.procedure(owner).title(), program.variable(variable).name),
            None => program.name_in(variable, scope).into_owned(),
        }
    }

    /// The constraint that gives a temporary its value.
    fn definition(&self, temporary: Cell) -> Option<&Relation> {
        let Origin::Temporary(label, _) = self.cells()[temporary].origin else { return None };
        let mut relations = self.constraints[self.at(Some(label))].iter().map(|constraint| &constraint.relation);
        relations.find(|relation| {
            matches!(relation, Relation::Address { to, .. } | Relation::Load { to, .. } | Relation::Part { to, .. } if *to == temporary)
        })
    }

    /// An expression for what a pointer leads to: `*p`, `p.next`, or in C `p->next`.
    fn place(&self, pointer: Cell, scope: ProcedureId, depth: usize) -> String {
        let Some(Relation::Part { pointer: whole, part, .. }) = self.definition(pointer).filter(|_| depth > 0) else {
            return format!("*{}", self.name_within(plain(pointer), scope, depth));
        };
        let bracketed = |text: String| if text.starts_with(['*', '&']) { format!("({text})") } else { text };
        match (self.definition(*whole), part) {
            (Some(Relation::Part { .. }), _) | (_, None) => {
                bracketed(self.place(*whole, scope, depth - 1)) + &suffix(part)
            }
            (_, Some(selector)) => {
                let mark = if self.program.is_c() { "->" } else { "." };
                format!("{}{mark}{selector}", bracketed(self.name_within(plain(*whole), scope, depth - 1)))
            }
        }
    }

    fn pointee(&self, spot: Spot, scope: ProcedureId) -> Pointee {
        Pointee { name: self.name(spot, scope), cell: self.cell(spot), calls: self.calls(spot) }
    }

    /// What lowering made up is not shown, nor that foreign memory holds foreign pointers.
    fn is_shown(&self, holder: Spot, targets: &BitSet) -> bool {
        match self.cells().origin(self.cell(holder)) {
            Origin::Variable(variable) => !self.program.variable(*variable).hidden,
            Origin::Boxed(variable) => !self.program.variable(*variable).is_temporary,
            Origin::Outside => targets.iter().any(|target| target > Cell::OUTSIDE.index()),
            _ => true,
        }
    }

    pub fn fact(&self, graph: &Graph, view: &View<'_>) -> Fact {
        let mut spots: Vec<Spot> = Vec::new();
        for spot in view.leading.iter().flat_map(|&variable| self.spots_of(variable)) {
            let targets = graph.held(spot);
            if !targets.is_empty() && self.is_shown(spot, &targets) && !spots.contains(&spot) {
                spots.push(spot);
            }
        }
        let leading = spots.len();
        if !view.only_leading {
            let others =
                graph.holders().filter(|(spot, targets)| self.is_shown(*spot, targets) && !spots.contains(spot));
            spots.extend(others.map(|(spot, _)| spot).collect::<Vec<_>>());
        }
        let holder = |&spot: &Spot| Holder {
            place: self.pointee(spot, view.scope),
            variable: self.cells()[self.cell(spot)].value,
            targets: Targets {
                members: graph.held(spot).iter().map(|target| self.pointee(Spot(target), view.scope)).collect(),
            },
        };
        let mut arrows = 0;
        let has_room = |spot: &&Spot| {
            let before = arrows;
            arrows += graph.held(**spot).len();
            view.limit == usize::MAX || before < MOST_ARROWS
        };
        let mut holders = Listing::new(spots.iter().take_while(has_room).map(holder), spots.len(), view.limit);
        if let Some(others) = holders.items.get_mut(leading..) {
            others.arrange_by(|holder| {
                let is_allocated = matches!(self.cells().origin(holder.place.cell), Origin::Site(_));
                (is_allocated, holder.place.name.clone())
            });
        }
        Fact::Pointers(holders)
    }
}

/// `.next`, `[*]`.
pub(super) fn suffix(part: &Part) -> String {
    part.as_ref().map_or("[*]".to_owned(), |selector| format!(".{selector}"))
}
