//! What a program does with pointers, as constraints of the five kinds that the books have. A nested expression gets
//! a temporary cell for each inner value.

use super::{Cell, Cells, Origin};
use crate::flow::{Block, Expr, Label, Program, Var};
use crate::support::deeper;
use crate::syntax::{Action, ExprId, New, Node, Part, Place, Pointer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// `to := &target`: target ∈ ⟦to⟧.
    Address { to: Cell, target: Cell },
    /// `to := from`: ⟦from⟧ ⊆ ⟦to⟧.
    Copy { to: Cell, from: Cell },
    /// `to := *pointer`: ⟦c⟧ ⊆ ⟦to⟧ for each c ∈ ⟦pointer⟧.
    Load { to: Cell, pointer: Cell },
    /// `*pointer := from`: ⟦from⟧ ⊆ ⟦c⟧ for each c ∈ ⟦pointer⟧ that can hold a pointer.
    Store { pointer: Cell, from: Cell },
    /// `to := &pointer->part`: c.part ∈ ⟦to⟧ for each c ∈ ⟦pointer⟧ that has it.
    Part { to: Cell, pointer: Cell, part: Part },
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub label: Label,
    pub relation: Relation,
    /// For a call through a variable: it counts only if the first cell points to the second, a procedure.
    pub condition: Option<(Cell, Cell)>,
    /// Whether it says what memory holds before the first block, whose label it has.
    pub is_initial: bool,
}

/// A value, as a constraint can take it.
#[derive(Clone, Copy)]
enum Source {
    /// A pointer to this cell.
    Address(Cell),
    /// What this cell holds.
    Held(Cell),
}

struct Generator<'a> {
    program: &'a Program,
    cells: &'a mut Cells,
    label: Label,
    condition: Option<(Cell, Cell)>,
    found: Vec<Constraint>,
}

pub(super) fn of(program: &Program, cells: &mut Cells) -> Vec<Constraint> {
    let mut generator = Generator { program, cells, label: program.init(), condition: None, found: Vec::new() };
    generator.start();
    generator.found.iter_mut().for_each(|constraint| constraint.is_initial = true);
    let mut conditions = rustc_hash::FxHashMap::default();
    for label in program.labels() {
        (generator.label, generator.condition) = (label, None);
        if let Some(dispatch) = program.dispatch_at(label) {
            let callee = generator.holder(program.expr(dispatch.callee));
            for call in dispatch.calls.iter().map(|&index| &program.calls[index]) {
                conditions.insert(call.label, callee.map(|callee| (callee, generator.cells.of_procedure(call.callee))));
            }
        }
        match program.call_at(label).and_then(|call| conditions.get(&call.label)) {
            Some(None) => continue,
            Some(condition) => generator.condition = *condition,
            None => {}
        }
        generator.block();
    }
    generator.found
}

impl Generator<'_> {
    fn add(&mut self, relation: Relation) {
        self.found.push(Constraint { label: self.label, relation, condition: self.condition, is_initial: false });
    }

    fn temporary(&mut self, expr: ExprId) -> Cell {
        self.cells.add(Origin::Temporary(self.label, expr), None, false)
    }

    /// The pointers that C's memory holds before any block has run.
    fn start(&mut self) {
        if !self.program.is_c() || !self.program.has_pointers {
            return;
        }
        let mut foreign = vec![Cell::OUTSIDE];
        for cell in self
            .cells
            .iter()
            .filter(|&cell| self.cells[cell].layout.is_some() && self.cells.may_hold_pointer(cell))
            .collect::<Vec<_>>()
        {
            match (self.program.starts_at_zero(self.cells.origin(cell)), self.cells.origin(cell)) {
                (Some(true), _) => self.add(Relation::Address { to: cell, target: Cell::NULL }),
                (Some(false), Origin::Boxed(_)) => foreign.push(cell),
                _ => {}
            }
        }
        for to in foreign {
            [Cell::NULL, Cell::OUTSIDE].into_iter().for_each(|target| self.add(Relation::Address { to, target }));
        }
    }

    fn block(&mut self) {
        let (program, label) = (self.program, self.label);
        match program.block(label) {
            Block::Action(Action::Assign(place, value)) => {
                self.contents();
                self.assign(place, program.expr(*value));
            }
            Block::Action(Action::Malloc(place)) => {
                let cell = self.cells.site(label).map(Source::Address);
                cell.into_iter().for_each(|cell| self.give(place, cell, None));
            }
            Block::Call(index) => {
                let call = &program.calls[*index];
                for (&parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
                    self.evaluate_into(self.cells.of_variable(parameter), program.expr(argument));
                }
            }
            Block::Return(index) => {
                let call = &program.calls[*index];
                for (&result, &receiver) in program.procedure(call.callee).results.iter().zip(&call.results) {
                    self.flow(self.cells.of_variable(receiver), Source::Held(self.cells.of_variable(result)));
                }
            }
            _ => {}
        }
    }

    /// What the cell that this block allocates starts with.
    fn contents(&mut self) {
        let (Some(new), Some(site)) = (self.program.allocation(self.label), self.cells.site(self.label)) else {
            return;
        };
        match *new {
            New::Holding(value) => self.evaluate_into(site, self.program.expr(value)),
            New::Record(first) => {
                for (selector, value) in self.program.fields(first) {
                    let field = self.cells.part(site, &Some(selector.clone()));
                    field.into_iter().for_each(|field| self.evaluate_into(field, value));
                }
            }
            New::Block { is_zeroed: true, .. } => {
                self.cells.below(site).for_each(|cell| self.flow(cell, Source::Address(Cell::NULL)));
            }
            New::Block { .. } | New::Empty => {}
        }
    }

    fn flow(&mut self, to: Cell, source: Source) {
        if self.cells.may_hold_pointer(to) || matches!(self.cells[to].origin, Origin::Temporary(..)) {
            self.add(match source {
                Source::Address(target) => Relation::Address { to, target },
                Source::Held(from) => Relation::Copy { to, from },
            });
        }
    }

    fn assign(&mut self, place: &Place<Var>, value: Expr<'_>) {
        let load = if let Place::Element(load) = place { Some(value.at(*load)) } else { None };
        match (place, load.and_then(Expr::pointer)) {
            (Place::Variable(variable), _) => self.evaluate_into(self.cells.of_variable(*variable), value),
            (_, Some(Pointer::Whole(to, layout))) => {
                for path in layout.pointers() {
                    let source = match value.pointer() {
                        Some(Pointer::Whole(from, _)) => {
                            self.along(value.at(*from), &path).map(|from| self.loaded(from, value.id))
                        }
                        _ => Some(Source::Address(Cell::NULL)),
                    };
                    if let (Some(to), Some(source)) = (self.along(value.at(*to), &path), source) {
                        self.store(to, source, value.id);
                    }
                }
            }
            _ => self.source(value).into_iter().for_each(|source| self.give(place, source, Some(value.id))),
        }
    }

    fn give(&mut self, place: &Place<Var>, source: Source, value: Option<ExprId>) {
        // `malloc x.sel` has no expression to name its temporaries by.
        let name = value.unwrap_or(ExprId::new(0));
        let pointer = match place {
            Place::Variable(variable) => Some(Source::Address(self.cells.of_variable(*variable))),
            Place::Field(variable, selector) => {
                self.part(Source::Held(self.cells.of_variable(*variable)), Some(selector.clone()), name)
            }
            Place::Element(load) => self.location(self.program.expr(*load)),
        };
        pointer.into_iter().for_each(|pointer| self.store(pointer, source, name));
    }

    fn store(&mut self, pointer: Source, source: Source, value: ExprId) {
        match pointer {
            Source::Address(cell) => self.flow(cell, source),
            Source::Held(pointer) => {
                let from = self.held(source, value);
                self.add(Relation::Store { pointer, from });
            }
        }
    }

    fn held(&mut self, source: Source, expr: ExprId) -> Cell {
        match source {
            Source::Held(cell) => cell,
            Source::Address(target) => {
                let to = self.temporary(expr);
                self.add(Relation::Address { to, target });
                to
            }
        }
    }

    fn holder(&mut self, expr: Expr<'_>) -> Option<Cell> {
        self.source(expr).map(|source| self.held(source, expr.id))
    }

    fn evaluate_into(&mut self, to: Cell, value: Expr<'_>) {
        let first_temporary = self.cells.len();
        match self.source(value).filter(|_| self.cells.may_hold_pointer(to)) {
            // The last step can go straight to its goal.
            Some(Source::Held(from))
                if from.index() >= first_temporary
                    && let Some(last) = self.found.last_mut()
                    && let Relation::Load { to: goal, .. } | Relation::Part { to: goal, .. } = &mut last.relation
                    && *goal == from =>
            {
                *goal = to
            }
            Some(source) => self.flow(to, source),
            None => {}
        }
    }

    fn loaded(&mut self, pointer: Source, expr: ExprId) -> Source {
        match pointer {
            Source::Address(cell) => Source::Held(cell),
            Source::Held(pointer) => {
                let to = self.temporary(expr);
                self.add(Relation::Load { to, pointer });
                Source::Held(to)
            }
        }
    }

    fn part(&mut self, whole: Source, part: Part, expr: ExprId) -> Option<Source> {
        match whole {
            Source::Address(cell) => self.cells.part(cell, &part).map(Source::Address),
            Source::Held(pointer) => {
                let to = self.temporary(expr);
                self.add(Relation::Part { to, pointer, part });
                Some(Source::Held(to))
            }
        }
    }

    fn along(&mut self, whole: Expr<'_>, path: &[Part]) -> Option<Source> {
        path.iter().try_fold(self.source(whole)?, |pointer, part| self.part(pointer, part.clone(), whole.id))
    }

    /// The pointer to what a load reads.
    fn location(&mut self, load: Expr<'_>) -> Option<Source> {
        match (load.node(), load.pointer()) {
            (Node::Load { array, .. }, _) => Some(Source::Address(self.cells.of_variable(*array))),
            (Node::Field(variable, selector), _) => {
                self.part(Source::Held(self.cells.of_variable(*variable)), Some(selector.clone()), load.id)
            }
            (_, Some(Pointer::Load(pointer))) => self.source(load.at(*pointer)),
            _ => None,
        }
    }

    /// `None` for what is no pointer.
    fn source(&mut self, expr: Expr<'_>) -> Option<Source> {
        deeper(|| match (expr.node(), expr.pointer()) {
            (Node::Variable(variable), _) => Some(Source::Held(self.cells.of_variable(*variable))),
            (Node::Load { .. } | Node::Field(..), _) | (_, Some(Pointer::Load(_))) => {
                self.location(expr).map(|pointer| self.loaded(pointer, expr.id))
            }
            (_, Some(Pointer::Member(whole, selector))) => {
                self.source(expr.at(*whole)).and_then(|whole| self.part(whole, Some(selector.clone()), expr.id))
            }
            (_, Some(Pointer::Elements(whole, _))) => {
                self.source(expr.at(*whole)).and_then(|whole| self.part(whole, None, expr.id))
            }
            (_, Some(Pointer::Offset(pointer, _) | Pointer::View(pointer, _))) => self.source(expr.at(*pointer)),
            _ => match self.cells.named_by(self.label, expr)[..] {
                [] => None,
                [only] => Some(Source::Address(only)),
                ref several => {
                    let to = self.temporary(expr.id);
                    several.iter().for_each(|&target| self.add(Relation::Address { to, target }));
                    Some(Source::Held(to))
                }
            },
        })
    }
}
