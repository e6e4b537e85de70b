//! The concrete semantics, one label at a time. Calls live on a stack of its own, so deep recursion
//! costs only memory. Nothing here knows any analysis.

mod choices;
mod driver;
mod evaluate;
mod memory;
mod showing;
mod undefined;
mod unknowns;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use self::choices::{Choices, Progress};
pub(crate) use self::driver::{Driver, Question, Unknown};
use self::memory::{Address, Object};
use self::unknowns::Unknowns;
pub(crate) use self::unknowns::{Inputs, Unset};
use crate::arithmetic::Int;
use crate::flow::memory::Cell;
use crate::flow::{Block, Call, Label, Program, Var};
use crate::support::Arrange;
use crate::syntax::{Action, ExprId, Node, Opaque, Place, Selector};

pub(crate) const DEFAULT_FUEL: u64 = 5_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Datum {
    Number(Int),
    Nil,
    /// An index into the heap.
    Cell(usize),
    /// In a program with addresses, every pointer but `nil`.
    Pointer(Arc<Address>),
    Procedure(Cell, Arc<str>),
    /// It can be copied, but a run that needs it stops.
    Uncomputed(Arc<Opaque>),
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Number(number) => number.fmt(f),
            Datum::Uncomputed(_) => f.write_str("?"),
            Datum::Nil => f.write_str("nil"),
            Datum::Pointer(address) => write!(f, "&{}", address.name),
            Datum::Procedure(_, name) => f.write_str(name),
            Datum::Cell(cell) => write!(f, "cell{}", cell + 1),
        }
    }
}

impl Datum {
    /// The cell that it points to, in a program with addresses.
    #[cfg(test)]
    pub fn target(&self) -> Option<Cell> {
        match self {
            Datum::Nil => Some(Cell::NULL),
            Datum::Pointer(address) => Some(address.cell),
            Datum::Procedure(cell, _) => Some(*cell),
            _ => None,
        }
    }
}

/// The errors that end a run, as `check` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Failure {
    /// An `assert` is false.
    Assertion,
    /// A divisor is 0.
    DivisionByZero,
    /// An index is outside a declared size.
    IndexOutOfBounds,
    /// A selector is applied to what is no cell.
    NilDereference,
    /// A selector is read that was never assigned.
    UnsetSelector,
    /// A pointer stands where an integer is needed.
    TypeError,
    /// In C, a shift's count is negative, or not less than the width of its type.
    InvalidShift,
    /// In C, the result of a signed operation is outside its type.
    Overflow,
    /// A pointer is followed or freed after the life of its memory has ended.
    DanglingDereference,
    /// In C, a store goes to a string literal.
    LiteralWrite,
}

impl Failure {
    /// Whether C leaves open what happens then. The analyses keep the states in which it happens.
    pub(crate) fn is_undefined(self) -> bool {
        matches!(self, Failure::InvalidShift | Failure::Overflow)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Failure::Assertion => "assertion",
            Failure::DivisionByZero => "division-by-zero",
            Failure::IndexOutOfBounds => "index-out-of-bounds",
            Failure::NilDereference => "nil-dereference",
            Failure::UnsetSelector => "unset-selector",
            Failure::TypeError => "type-error",
            Failure::InvalidShift => "invalid-shift",
            Failure::Overflow => "overflow",
            Failure::LiteralWrite => "literal-write",
            Failure::DanglingDereference => "dangling-dereference",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Finished,
    Error(Failure, String),
    /// An `assume` was false.
    Blocked,
    OutOfFuel,
    /// It needs the value of what has this name.
    Uncomputed(Box<str>),
}

impl Ending {
    pub fn name(&self) -> &'static str {
        match self {
            Ending::Finished => "finished",
            Ending::Error(..) => "error",
            Ending::Blocked => "blocked",
            Ending::OutOfFuel => "out-of-fuel",
            Ending::Uncomputed(_) => "uncomputed",
        }
    }
}

type Step<T> = Result<T, Ending>;
type Array = FxHashMap<Int, Datum>;

/// An activation, with what the callee's locals held before it: those of an outer activation.
struct Frame<'a> {
    call: &'a Call,
    outer: Vec<(Datum, Option<Unknown>)>,
    outer_arrays: Vec<(Var, Array)>,
    outer_boxes: Vec<(Cell, Address)>,
}

pub(crate) struct Machine<'a> {
    program: &'a Program,
    unknowns: Unknowns,
    driver: Option<&'a mut dyn Driver>,
    variables: Vec<Datum>,
    /// For each variable that nothing has assigned or read yet, the unknown that it holds.
    unread: Vec<Option<Unknown>>,
    arrays: FxHashMap<Var, Array>,
    objects: Vec<Object>,
    /// How many objects there have been of each cell.
    allocated: FxHashMap<Cell, usize>,
    /// The objects of the strings, the globals and the innermost locals, as far as they have been needed.
    boxes: FxHashMap<Cell, Address>,
    frames: Vec<Frame<'a>>,
    is_line_open: bool,
    /// What is left of it.
    pub fuel: u64,
    pub heap: Vec<Vec<(Selector, Datum)>>,
    /// The block that is next, or that the run ended at.
    pub label: Label,
    /// That of the last test.
    pub outcome: Option<bool>,
    pub ending: Option<Ending>,
    /// After an error, the part of the block that failed; `None` for a store through a pointer.
    pub culprit: Option<ExprId>,
    pub output: Vec<String>,
    pub steps: u64,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, inputs: &Inputs) -> Machine<'a> {
        Machine::driven(program, inputs, None)
    }

    /// A run whose unknowns the `driver` chooses. It is blocked where a value is outside its type of C.
    pub fn driven(program: &'a Program, inputs: &Inputs, driver: Option<&'a mut dyn Driver>) -> Machine<'a> {
        let mut unknowns = Unknowns::new(inputs);
        // Those that stand for memory hold nothing here.
        let own = (0..program.first_cell_variable).map(|_| unknowns.unset());
        let variables =
            own.chain(std::iter::repeat_with(|| memory::uncomputed("memory"))).take(program.variables.len()).collect();
        let (arrays, frames, heap, output) = Default::default();
        let mut machine = Machine {
            program,
            unknowns,
            driver,
            variables,
            unread: (0..program.variables.len()).map(|index| Some(Unknown::Input(Var::new(index)))).collect(),
            arrays,
            objects: Vec::new(),
            allocated: FxHashMap::default(),
            boxes: FxHashMap::default(),
            frames,
            is_line_open: false,
            fuel: inputs.fuel,
            heap,
            label: program.init(),
            outcome: None,
            ending: None,
            culprit: None,
            output,
            steps: 0,
        };
        for (variable, selector) in &inputs.lists {
            let length = machine.list_length(*variable).unwrap_or_else(|ending| {
                machine.ending = Some(ending);
                0
            });
            let list = (0..length).fold(Datum::Nil, |rest, _| {
                machine.heap.push(vec![(selector.clone(), rest)]);
                Datum::Cell(machine.heap.len() - 1)
            });
            machine.set(*variable, list);
        }
        inputs.given.iter().for_each(|(variable, number)| machine.start_with(*variable, Datum::Number(number.clone())));
        inputs.nils.iter().for_each(|&variable| machine.start_with(variable, Datum::Nil));
        machine
    }

    /// The value of a global, or of a local in the innermost activation of its procedure.
    /// For one that stands for memory, it is known only while there is just one value there.
    pub fn get(&self, variable: Var) -> &Datum {
        if variable.index() >= self.program.first_cell_variable && self.program.has_pointers {
            let cells = &self.program.memory().cells;
            let mut values = self.memory().into_iter().filter(|(cell, _)| cells[*cell].value == Some(variable));
            if let (Some((_, only)), None) = (values.next(), values.next()) {
                return only;
            }
        }
        &self.variables[variable.index()]
    }

    /// The elements of arrays that have been written, in order.
    pub fn elements(&self) -> Vec<(Var, &Int, &Datum)> {
        let of_array =
            self.arrays.iter().flat_map(|(&array, its)| its.iter().map(move |(index, datum)| (array, index, datum)));
        let mut elements: Vec<(Var, &Int, &Datum)> = of_array.collect();
        elements.arrange_by(|&(array, index, _)| (array, index));
        elements
    }

    pub fn set(&mut self, variable: Var, datum: Datum) {
        self.replace(variable, (datum, None));
    }

    /// Exchanges all that a variable holds.
    #[inline]
    fn replace(&mut self, variable: Var, (datum, unknown): (Datum, Option<Unknown>)) -> (Datum, Option<Unknown>) {
        let index = variable.index();
        (std::mem::replace(&mut self.variables[index], datum), std::mem::replace(&mut self.unread[index], unknown))
    }

    /// The calls that have not returned, the oldest first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = &'a Call> + ExactSizeIterator {
        self.frames.iter().map(|frame| frame.call)
    }

    pub fn run(&mut self) -> Ending {
        while self.step() {}
        self.ending.clone().unwrap_or(Ending::Finished)
    }

    /// Executes the next block, and says whether there is another.
    pub fn step(&mut self) -> bool {
        if self.ending.is_none() {
            match self.burn(1).and_then(|()| self.execute()) {
                Ok(next) => self.label = next,
                Err(ending) => self.ending = Some(ending),
            }
        }
        self.ending.is_none()
    }

    fn fail(&mut self, culprit: Option<ExprId>, failure: Failure, message: String) -> Ending {
        self.culprit = culprit;
        Ending::Error(failure, message)
    }

    #[inline]
    fn burn(&mut self, amount: u64) -> Step<()> {
        self.fuel = self.fuel.checked_sub(amount).ok_or(Ending::OutOfFuel)?;
        Ok(())
    }

    fn execute(&mut self) -> Step<Label> {
        let program = self.program;
        self.outcome = None;
        self.steps += 1;
        match program.block(self.label) {
            Block::Action(action) => self.act(action)?,
            Block::Test(condition) => self.outcome = Some(self.holds(program.expr(*condition))?),
            Block::Call(index) => return self.call(&program.calls[*index]),
            Block::Exit => return self.frames.last().map(|frame| frame.call.return_label).ok_or(Ending::Finished),
            Block::Return(_) => self.come_back(),
            Block::Jump | Block::Entry => {}
        }
        program.edge_taken(self.label, self.outcome).and_then(|edge| edge.to).ok_or(Ending::Finished)
    }

    fn act(&mut self, action: &Action<Var>) -> Step<()> {
        let program = self.program;
        match action {
            Action::Assign(Place::Element(load), value) if let Some(pointer) = program.expr(*load).pointer() => {
                self.store_through(program.expr(*load), pointer, program.expr(*value))
            }
            Action::Handle(handling, pointer) => self.handle(*handling, program.expr(*pointer)),
            Action::Assign(place, value) => self.store(place, |machine| machine.evaluate(program.expr(*value))),
            Action::Malloc(place) => self.store(place, |machine| {
                machine.heap.push(Vec::new());
                Ok(Datum::Cell(machine.heap.len() - 1))
            }),
            Action::Print { items, formats, ends_line } => {
                let mut text = String::new();
                for (position, item) in items.iter().map(|&item| program.expr(item)).enumerate() {
                    text += &if let Node::Text(literal) = item.node() {
                        literal.to_string()
                    } else {
                        match (self.needed(item)?, formats.iter().find(|format| format.0 == position)) {
                            (Datum::Number(number), Some((_, format))) => format.number(&number),
                            (Datum::Pointer(start), Some((_, format))) => {
                                format.text(&String::from_utf8_lossy(&self.string(item, &start)?))
                            }
                            (value, _) => self.shown(&value),
                        }
                    };
                }
                self.burn(text.len() as u64 / 8)?;
                // Nobody reads what a driven run prints.
                if self.driver.is_none() {
                    self.print(&text, *ends_line);
                }
                Ok(())
            }
            Action::Assume(condition) if !self.holds(program.expr(*condition))? => Err(Ending::Blocked),
            Action::Assert(condition) if let Some(code) = program.raised(self.label) => {
                let code = self.needed(code)?;
                let message = format!("the program raises the error {}", self.shown(&code));
                Err(self.fail(Some(*condition), Failure::Assertion, message))
            }
            Action::Assert(condition) if !self.holds(program.expr(*condition))? => {
                Err(self.fail(Some(*condition), Failure::Assertion, "the assertion is false".to_owned()))
            }
            _ => Ok(()),
        }
    }

    fn print(&mut self, text: &str, ends_line: bool) {
        for line in text.split('\n') {
            match self.output.last_mut().filter(|_| std::mem::take(&mut self.is_line_open)) {
                Some(open) => open.push_str(line),
                None => self.output.push(line.to_owned()),
            }
        }
        self.is_line_open = !ends_line;
    }

    fn store(&mut self, place: &Place<Var>, value: impl FnOnce(&mut Self) -> Step<Datum>) -> Step<()> {
        match place {
            Place::Variable(variable) => {
                let datum = value(self)?;
                self.set(*variable, datum);
            }
            Place::Element(load) => {
                let ((array, index), datum) = (self.element(self.program.expr(*load))?, value(self)?);
                self.arrays.entry(array).or_default().insert(index, datum);
            }
            Place::Field(variable, selector) => {
                let (datum, cell) = (value(self)?, self.cell(*variable, None)?);
                self.heap[cell].retain(|(other, _)| other != selector);
                self.heap[cell].push((selector.clone(), datum));
            }
        }
        Ok(())
    }

    fn call(&mut self, call: &'a Call) -> Step<Label> {
        let (program, callee) = (self.program, self.program.procedure(call.callee));
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for &argument in &call.arguments {
            arguments.push(self.operand(program.expr(argument))?);
        }
        self.require_defined(|| undefined::fit_their_types(program, &callee.inputs, &arguments))?;
        self.burn(callee.locals.len() as u64 / 4)?;
        let (mut outer, mut outer_arrays) = (Vec::with_capacity(callee.locals.len()), Vec::new());
        for &local in &callee.locals {
            let unset = self.unknowns.unset();
            outer.push(self.replace(local, (unset, Some(Unknown::Local(local)))));
            if let Some(array) = self.take_array(local) {
                outer_arrays.push((local, array));
            }
        }
        callee.inputs.iter().zip(arguments).for_each(|(&parameter, argument)| self.set(parameter, argument));
        let outer_boxes = if program.has_pointers { self.take_boxes(&callee.locals) } else { Vec::new() };
        self.frames.push(Frame { call, outer, outer_arrays, outer_boxes });
        Ok(callee.first())
    }

    fn take_array(&mut self, local: Var) -> Option<Array> {
        if self.arrays.is_empty() { None } else { self.arrays.remove(&local) }
    }

    fn come_back(&mut self) {
        let Some(Frame { call, outer, outer_arrays, outer_boxes }) = self.frames.pop() else { return };
        let callee = self.program.procedure(call.callee);
        let held = |result: &Var| (self.get(*result).clone(), self.unread[result.index()]);
        let results: Vec<_> = callee.results.iter().map(held).collect();
        for (&local, held) in callee.locals.iter().zip(outer) {
            self.replace(local, held);
            self.take_array(local);
        }
        self.arrays.extend(outer_arrays);
        if self.program.has_pointers {
            self.take_boxes(&callee.locals).iter().for_each(|(_, address)| self.end(address));
            self.boxes.extend(outer_boxes);
        }
        call.results.iter().zip(results).for_each(|(&receiver, result)| _ = self.replace(receiver, result));
    }
}
