//! The variables that stand for memory. To every analysis they are globals.

use super::{Cell, Memory, Origin};
use crate::flow::{Block, Label, ProcedureId, Program, Var, Variable};
use crate::support::BitSet;
use crate::syntax::{Action, ExprId, Initial, Layout, New, Node, Place, Pointer, Start};

/// The longest array that has a variable for each element, and how many of those a program may have.
const MOST_ELEMENTS: u64 = 64;
const MOST_ELEMENTS_IN_ALL: usize = 4096;

/// A pointer as numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ghosts {
    /// The index of the [`Cell`] that it points to, or -1 if it is no pointer.
    pub target: Var,
    /// Its index in its array, and that array's length. Without them they are 0 and 1.
    pub bounds: Option<[Var; 2]>,
}

/// Each costs a pass over the blocks.
const MOST_TESTED: usize = 64;

/// A load that is compared with null, and that may read one of several places: `n->next`.
#[derive(Debug)]
pub(crate) struct Tested {
    pub load: ExprId,
    /// A hidden variable that is 1 while the load is known not to be null.
    pub flag: Var,
    /// The labels whose blocks may change what it gives.
    pub spoilers: BitSet,
}

impl Ghosts {
    pub fn all(self) -> impl Iterator<Item = Var> {
        [self.target].into_iter().chain(self.bounds.into_iter().flatten())
    }
}

impl Program {
    /// For memory that is there when the program starts: whether it is all 0 then.
    pub(crate) fn starts_at_zero(&self, origin: &Origin) -> Option<bool> {
        let (Origin::Variable(variable) | Origin::Boxed(variable)) = origin else { return None };
        let is_first_call = !matches!(self.ast.start, Start::FromOutside(_));
        self.is_global(*variable).then(|| self.variable(*variable).initial == Initial::Zero && is_first_call)
    }

    /// Adds a global that results list, unless it `is_array`: that marks all that only numeric analyses know of.
    fn add_variable(&mut self, name: String, home: Option<ProcedureId>, is_array: bool, initial: Initial) -> Var {
        self.variables.push(Variable { home, is_array, initial, ..Variable::global(&name) });
        Var::new(self.variables.len() - 1)
    }

    fn add_ghost(&mut self) -> Var {
        let ghost = self.add_variable(String::new(), None, true, Initial::Any);
        self.variables[ghost.index()].hidden = true;
        ghost
    }

    /// Adds a variable for each element of a small array, for which `summary` stands too.
    fn add_elements(&mut self, summary: Var, length: Option<u64>) {
        let Variable { name, home, initial, .. } = self.variable(summary).clone();
        let has_room = |length: &u64| {
            *length <= MOST_ELEMENTS && self.variables.len() - self.first_cell_variable < MOST_ELEMENTS_IN_ALL
        };
        let (length, stem) = (length.filter(has_room).unwrap_or(0), name.trim_end_matches("[*]"));
        let elements =
            (0..length).map(|index| self.add_variable(format!("{stem}[{index}]"), home, true, initial)).collect();
        self.elements.insert(summary, elements);
    }
}

/// For the arrays that blocks name.
pub(in crate::flow) fn add_array_variables(program: &mut Program) {
    for array in (0..program.first_cell_variable).map(Var::new) {
        let Variable { name, owner, is_array: true, size, initial, hidden, .. } = program.variable(array).clone()
        else {
            continue;
        };
        let summary = program.add_variable(format!("{name}[*]"), owner, true, initial);
        program.variables[summary.index()].hidden = hidden;
        program.summaries.insert(array, summary);
        let is_single = owner.is_none_or(|owner| !program.call_graph.is_recursive(owner));
        program.add_elements(summary, size.and_then(|size| size.to_i64()).filter(|_| is_single).map(i64::unsigned_abs));
    }
}

pub(in crate::flow) fn add_cell_variables(program: &mut Program, memory: &mut Memory) {
    for cell in memory.cells.iter().filter(|&cell| memory.cells.is_leaf(cell)).collect::<Vec<_>>() {
        let (info, origin) = (&memory.cells[cell], memory.cells.origin(cell));
        let is_hidden = match origin {
            Origin::Boxed(variable) => program.variable(*variable).is_temporary,
            Origin::Site(label)
                if info.root == cell && matches!(program.allocation(*label), Some(New::Empty | New::Record(_))) =>
            {
                continue;
            }
            Origin::Site(_) => false,
            Origin::Text(_) => true,
            _ => continue,
        };
        let initial = match info.layout.as_deref() {
            _ if let Origin::Boxed(variable) = origin
                && program.variable(*variable).initial == Initial::Zero =>
            {
                Initial::Zero
            }
            Some(Layout::Integer(width)) => Initial::OfType(*width),
            _ => Initial::Any,
        };
        let (name, home) = (memory.cells.name(program, cell), memory.cells.home(program, cell));
        let value = program.add_variable(name, home, info.dimensions > 0, initial);
        program.variables[value.index()].hidden = is_hidden;
        program.variables[value.index()].layout.clone_from(&info.layout);
        if info.dimensions > 0 {
            let is_row =
                info.dimensions == 1 && memory.cells[info.root].is_single && !memory.cells.may_hold_pointer(cell);
            let length = match &info.origin {
                Origin::Part(array, None)
                    if is_row && let Some(Layout::Array(_, length)) = memory.cells[*array].layout.as_deref() =>
                {
                    *length
                }
                _ => None,
            };
            program.add_elements(value, length);
        }
        memory.cells.give_value(cell, value);
    }
    for cell in memory.cells.iter() {
        let Some(value) = memory.cells[cell].value else { continue };
        let has_bounds = memory.held_by(cell).any(|target| memory.has_bounds(target));
        let ghosts = |program: &mut Program| {
            (!memory.points_to[cell.index()].is_empty()).then(|| Ghosts {
                target: program.add_ghost(),
                bounds: has_bounds.then(|| [(); 2].map(|()| program.add_ghost())),
            })
        };
        let own = ghosts(program);
        let procedure = program.variable(value).owner.map(|owner| program.procedure(owner));
        let passing = procedure
            .is_some_and(|its| its.inputs.contains(&value) || its.results.contains(&value))
            .then(|| ghosts(program))
            .flatten();
        memory.ghosts.extend(own.map(|own| (value, own)));
        memory.passing.extend(passing.map(|passing| (value, passing)));
    }
    memory.ended = memory.mortal.iter().map(|root| (Cell::new(root), program.add_ghost())).collect();
    memory.tested = tested_loads(program, memory);
}

fn tested_loads(program: &mut Program, memory: &Memory) -> Vec<Tested> {
    let mut loads: Vec<ExprId> = Vec::new();
    for expr in program.exprs.iter() {
        let Node::Compare(_, left, right) = *expr.node() else { continue };
        let is_load = matches!(expr.at(left).pointer(), Some(Pointer::Load(_))) && !expr.draws();
        let is_strong = |cells: Vec<Cell>| matches!(cells[..], [only] if memory.cells.is_strong(only));
        if is_load && *expr.at(right).node() == Node::Nil && !is_strong(memory.accessed(program.init(), expr.at(left)))
        {
            loads.push(left);
        }
    }
    loads.sort_unstable();
    loads.dedup();
    loads.truncate(MOST_TESTED);
    let changed = |label: Label| -> BitSet {
        let named = match program.block(label) {
            Block::Action(Action::Assign(Place::Variable(variable), _)) => Some(memory.cells.of_variable(*variable)),
            _ => None,
        };
        let written = memory.written(program, label).into_iter().flat_map(|cell| memory.cells.below(cell));
        written.chain(named).map(Cell::index).collect()
    };
    let changed: Vec<BitSet> = program.labels().filter(|_| !loads.is_empty()).map(changed).collect();
    let tested = |load: ExprId| {
        let (expr, flag) = (program.expr(load), program.variables.len());
        let named = expr.reads().map(|variable| memory.cells.of_variable(variable));
        let read: Vec<Cell> =
            expr.parts().flat_map(|part| memory.accessed(program.init(), part)).chain(named).collect();
        let spoils = |label: &Label| {
            program.call_at(*label).is_some() || read.iter().any(|cell| changed[label.index()].contains(cell.index()))
        };
        let spoilers = program.labels().filter(spoils).map(Label::index).collect();
        program.add_ghost();
        Tested { load, flag: Var::new(flag), spoilers }
    };
    loads.into_iter().map(tested).collect()
}

impl Memory {
    /// Whether a pointer to a cell can be at another index than 0 of 1.
    pub fn has_bounds(&self, target: Cell) -> bool {
        target == Cell::OUTSIDE || self.cells[target].origin.is_element() || self.moved.contains(target.index())
    }
}
