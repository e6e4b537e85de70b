//! Memory in a run: objects, and pointers into them.

mod library;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Datum, Ending, Failure, Machine, Step};
use crate::arithmetic::Int;
use crate::flow::memory::{Cell, Cells, Origin};
use crate::flow::{Expr, Var};
use crate::support::abridged;
use crate::syntax::{Layout, New, Node, Opaque, Part, Pointer};

/// From an object to a part of it: for a member its cell's index, and for an element its own.
type Path = Vec<i64>;

pub(super) struct Object {
    pub root: Cell,
    /// The second cell that label 4 allocates is `alloc@4#2`.
    pub name: Arc<str>,
    /// A value at a struct or an array is that of all its parts that have none of their own.
    pub values: BTreeMap<Path, Datum>,
    pub has_ended: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub(super) object: usize,
    pub cell: Cell,
    /// To the array, if it points to an element.
    path: Path,
    /// What is in no array is like the element of an array of one.
    index: i64,
    length: i64,
    /// As the run's results show it.
    pub(super) name: Arc<str>,
}

impl Object {
    fn get(&self, path: &[i64]) -> Option<&Datum> {
        (0..=path.len()).rev().find_map(|length| self.values.get(&path[..length]))
    }

    fn below(&self, path: &Path) -> impl Iterator<Item = (&Path, &Datum)> {
        self.values.range(path.clone()..).take_while(move |(inner, _)| inner.starts_with(path))
    }

    /// Replaces all that is at a path. The new values' paths start from there.
    fn replace(&mut self, path: &Path, values: Vec<(Path, Datum)>) {
        let old: Vec<Path> = self.below(path).map(|(inner, _)| inner.clone()).collect();
        old.iter().for_each(|inner| _ = self.values.remove(inner));
        self.values.extend(values.into_iter().map(|(rest, datum)| ([path.clone(), rest].concat(), datum)));
    }
}

pub(super) fn uncomputed(name: &str) -> Datum {
    Datum::Uncomputed(Arc::new(Opaque { name: name.into(), operands: [None, None], range: None }))
}

/// Beyond this, an index is outside any array.
fn small(number: &Int) -> i64 {
    const FAR: i64 = 1 << 60;
    number.to_i64().map_or(if number.is_negative() { -FAR } else { FAR }, |number| number.clamp(-FAR, FAR))
}

impl<'a> Machine<'a> {
    pub(super) fn cells(&self) -> &'a Cells {
        &self.program.memory().cells
    }

    fn create(&mut self, root: Cell, values: Vec<(Path, Datum)>) -> Address {
        let name = self.cells().name(self.program, root);
        let count = self.allocated.entry(root).and_modify(|count| *count += 1).or_insert(1);
        let is_later = *count > 1 && self.allocation_of(root).is_some();
        let name: Arc<str> = if is_later { format!("{name}#{}", self.allocated[&root]).into() } else { name.into() };
        self.objects.push(Object { root, name: name.clone(), values: values.into_iter().collect(), has_ended: false });
        Address { object: self.objects.len() - 1, cell: root, path: Vec::new(), index: 0, length: 1, name }
    }

    /// The object of a variable or a string, which is made when it is first needed.
    fn object_of(&mut self, root: Cell) -> Address {
        if let Some(known) = self.boxes.get(&root) {
            return known.clone();
        }
        let values = match &self.cells()[root].origin {
            Origin::Text(text) => characters(text),
            Origin::Boxed(variable) if self.program.variable(*variable).initial == crate::syntax::Initial::Zero => {
                vec![(Vec::new(), Datum::Number(Int::ZERO))]
            }
            _ => Vec::new(),
        };
        let address = self.create(root, values);
        self.boxes.entry(root).or_insert(address).clone()
    }

    pub(super) fn address(&mut self, variable: Var) -> Datum {
        Datum::Pointer(Arc::new(self.object_of(self.cells().address(variable))))
    }

    /// A string as a pointer.
    pub(super) fn text(&mut self, expr: Expr<'_>) -> Datum {
        let (Node::Text(text), [elements]) = (expr.node(), &self.cells().named_by(self.label, expr)[..]) else {
            return Datum::Nil;
        };
        let whole = self.object_of(self.cells()[*elements].root);
        Datum::Pointer(Arc::new(Address { cell: *elements, length: text.chars().count() as i64 + 1, ..whole }))
    }

    /// Takes away the objects of a procedure's locals.
    pub(super) fn take_boxes(&mut self, locals: &[Var]) -> Vec<(Cell, Address)> {
        let boxed = locals.iter().filter(|&&local| self.program.variable(local).is_boxed);
        let cells: Vec<Cell> = boxed.map(|&local| self.cells().address(local)).collect();
        cells.into_iter().filter_map(|cell| self.boxes.remove_entry(&cell)).collect()
    }

    pub(super) fn end(&mut self, address: &Address) {
        let object = &mut self.objects[address.object];
        (object.has_ended, object.values) = (true, BTreeMap::new());
    }

    pub(super) fn words(&self, expr: Expr<'_>) -> String {
        abridged(&self.program.expr_words(expr, self.program.owner(self.label)), 60)
    }

    fn place_of(&self, address: &Address) -> Path {
        let is_element = self.cells()[address.cell].origin.is_element();
        address.path.iter().copied().chain(is_element.then_some(address.index)).collect()
    }

    /// The pointer that `at` follows, which must lead to living memory.
    fn followed(&mut self, at: Expr<'_>, pointer: Expr<'_>) -> Step<Arc<Address>> {
        let (failure, message) = match self.needed(pointer)? {
            Datum::Pointer(address) if self.objects[address.object].has_ended => (
                Failure::DanglingDereference,
                format!("`{}` points to {}, whose life has ended", self.words(pointer), address.name),
            ),
            Datum::Pointer(address)
                if pointer.is_direct() || self.is_within(at, &address.index.into(), &address.length.into()) =>
            {
                return Ok(address);
            }
            Datum::Pointer(address) => (
                Failure::IndexOutOfBounds,
                format!("the index {} is outside {}, which has length {}", address.index, address.name, address.length),
            ),
            Datum::Number(_) if self.program.is_c() => {
                (Failure::NilDereference, format!("`{}` was never assigned", self.words(pointer)))
            }
            other => (
                Failure::NilDereference,
                format!("`{}` is {}, not a cell", self.words(pointer), self.described(&other)),
            ),
        };
        Err(self.fail(Some(at.id), failure, message))
    }

    /// The same for a load or a store. A record, like a cell of `malloc`, has fields and no value of its own.
    fn value_place(&mut self, at: Expr<'_>, pointer: Expr<'_>) -> Step<Arc<Address>> {
        let address = self.followed(at, pointer)?;
        let what = match self.allocation_of(address.cell) {
            Some(New::Record(_)) => "is a record, not a pointer",
            Some(New::Empty) => "points to a cell that has only selectors",
            _ => return Ok(address),
        };
        Err(self.fail(Some(at.id), Failure::UnsetSelector, format!("`{}` {what}", self.words(pointer))))
    }

    /// What made a cell, if it is a whole object that a block allocates.
    pub(super) fn allocation_of(&self, cell: Cell) -> Option<&'a New> {
        if let Origin::Site(site) = self.cells()[cell].origin { self.program.allocation(site) } else { None }
    }

    /// Gives a variable its first value, also where it lives in memory.
    pub(super) fn start_with(&mut self, variable: Var, datum: Datum) {
        let is_cell = self.program.has_pointers && variable.index() >= self.program.first_cell_variable;
        let cell = is_cell.then(|| self.cells().iter().find(|&cell| self.cells()[cell].value == Some(variable)));
        match cell.flatten().map(|cell| (cell, &self.cells()[cell].origin)) {
            Some((cell, &Origin::Boxed(carrier))) => {
                let object = self.object_of(cell).object;
                self.objects[object].values.insert(Vec::new(), datum.clone());
                self.set(carrier, datum);
            }
            _ => self.set(variable, datum),
        }
    }

    fn inside(&mut self, at: Expr<'_>, whole: &Address, part: Part, length: i64) -> Step<Datum> {
        let Some(cell) = self.cells().part(whole.cell, &part) else {
            let holder = at.operands().next().map_or_else(String::new, |holder| self.words(holder));
            let value = self.described(&Datum::Pointer(Arc::new(whole.clone())));
            let message = format!("`{holder}` is {value}, which has no field `{}`", part.unwrap_or_default());
            return Err(self.fail(Some(at.id), Failure::UnsetSelector, message));
        };
        let path =
            self.place_of(whole).into_iter().chain(part.map(|_| (cell.index() - whole.cell.index()) as i64)).collect();
        Ok(Datum::Pointer(Arc::new(Address { cell, path, index: 0, length, ..whole.clone() })))
    }

    fn load(&mut self, at: Expr<'_>, address: &Address) -> Step<Datum> {
        let (info, path) = (&self.cells()[address.cell], self.place_of(address));
        let is_pointer = info.layout.as_deref() == Some(&Layout::Pointer);
        let object = &self.objects[address.object];
        match (&info.origin, object.get(&path), info.value) {
            (Origin::Variable(global), ..) => self.read(*global),
            (_, Some(Datum::Number(_)), _) if is_pointer && !object.values.contains_key(&path) => Ok(Datum::Nil),
            (_, Some(datum), _) => Ok(datum.clone()),
            (.., Some(variable)) if info.layout.is_some() || matches!(info.origin, Origin::Boxed(_)) => {
                let datum = if is_pointer { Datum::Number(Int::ZERO) } else { self.unset_memory(variable)? };
                self.objects[address.object].values.insert(path, datum.clone());
                Ok(datum)
            }
            _ => {
                Err(self.fail(Some(at.id), Failure::UnsetSelector, format!("`{}` was never assigned", self.words(at))))
            }
        }
    }

    pub(super) fn pointing(&mut self, expr: Expr<'_>, pointer: &Pointer) -> Step<Datum> {
        match *pointer {
            Pointer::Load(a) => self.value_place(expr, expr.at(a)).and_then(|address| self.load(expr, &address)),
            Pointer::Member(a, ref selector) => {
                self.followed(expr, expr.at(a)).and_then(|whole| self.inside(expr, &whole, Some(selector.clone()), 1))
            }
            Pointer::Elements(a, length) => {
                let (whole, length) = (self.followed(expr, expr.at(a))?, self.number(expr.at(length))?);
                self.inside(expr, &whole, None, small(&length))
            }
            Pointer::Offset(a, by) => Ok(match (self.needed(expr.at(a))?, self.number(expr.at(by))?) {
                (Datum::Pointer(address), by) => Datum::Pointer(Arc::new(Address {
                    index: small(&(&Int::from(address.index) + &by)),
                    ..Address::clone(&address)
                })),
                (other, _) => other,
            }),
            Pointer::Distance(a, b) => Ok(match (self.needed(expr.at(a))?, self.needed(expr.at(b))?) {
                (Datum::Pointer(a), Datum::Pointer(b))
                    if (a.object, a.cell, &a.path) == (b.object, b.cell, &b.path) =>
                {
                    Datum::Number((a.index - b.index).into())
                }
                _ => uncomputed("the distance between two objects"),
            }),
            Pointer::View(a, ref typed) => match self.operand(expr.at(a))? {
                Datum::Pointer(address) if !self.cells().fits(address.cell, typed) => {
                    Ok(uncomputed("a cast that reinterprets memory"))
                }
                other => Ok(other),
            },
            Pointer::Procedure(ref name) => Ok(self
                .cells()
                .named_by(self.label, expr)
                .first()
                .map_or(Datum::Nil, |&cell| Datum::Procedure(cell, Arc::clone(name)))),
            Pointer::Foreign(ref name) => Ok(uncomputed(name)),
            Pointer::New(ref new) => self.allocate(expr, new),
            Pointer::Whole(a, _) => self.followed(expr, expr.at(a)).map(|_| uncomputed("a whole struct")),
            Pointer::Field(..) => Ok(Datum::Nil),
        }
    }

    /// Whether two values are the same, of which one at least is no integer.
    pub(super) fn are_same(&self, left: &Datum, right: &Datum) -> Step<bool> {
        match (left, right) {
            // A struct and its first member have one address, and so may the end of one row and the start of the next.
            (Datum::Pointer(a), Datum::Pointer(b))
                if self.program.is_c()
                    && a.object == b.object
                    && (a.cell, &a.path) != (b.cell, &b.path)
                    && (a.cell != b.cell || a.index >= a.length || b.index >= b.length) =>
            {
                Err(Ending::Uncomputed("an address".into()))
            }
            (Datum::Pointer(a), Datum::Pointer(b)) => {
                Ok((a.object, a.cell, &a.path, a.index) == (b.object, b.cell, &b.path, b.index))
            }
            _ => Ok(left == right),
        }
    }

    pub(super) fn has_field(&self, address: &Address, selector: &crate::syntax::Selector) -> bool {
        let field = self.cells().part(address.cell, &Some(selector.clone()));
        field.is_some_and(|field| {
            self.objects[address.object].values.contains_key(&vec![(field.index() - address.cell.index()) as i64])
        })
    }

    fn allocate(&mut self, expr: Expr<'_>, new: &New) -> Step<Datum> {
        let (program, cells) = (self.program, self.cells());
        let (Some(site), Some(cell)) = (cells.site(self.label), cells.allocated(self.label, new)) else {
            return Ok(Datum::Nil);
        };
        let (mut values, mut length) = (Vec::new(), 1);
        match *new {
            New::Holding(value) => values.push((Vec::new(), self.operand(expr.at(value))?)),
            New::Record(first) => {
                for (selector, value) in program.fields(first) {
                    let (field, datum) = (cells.part(site, &Some(selector.clone())), self.operand(value)?);
                    values.extend(field.map(|field| (vec![(field.index() - site.index()) as i64], datum)));
                }
            }
            New::Empty => {}
            New::Block { count, is_zeroed, .. } => {
                length = small(&self.number(expr.at(count))?) / cells[site].unit as i64;
                values.extend(is_zeroed.then(|| (Vec::new(), Datum::Number(Int::ZERO))));
            }
        }
        self.burn(4)?;
        Ok(Datum::Pointer(Arc::new(Address { cell, length, ..self.create(site, values) })))
    }

    /// `load := value`.
    pub(super) fn store_through(&mut self, load: Expr<'_>, pointer: &Pointer, value: Expr<'_>) -> Step<()> {
        let Some(pointer) = pointer.follows().map(|id| load.at(id)) else { return Ok(()) };
        let to = self.value_place(load, pointer)?;
        if let Origin::Text(_) = self.cells().origin(to.cell) {
            return Err(self.fail(
                None,
                Failure::LiteralWrite,
                format!("`{}` is in a string literal", self.words(load)),
            ));
        }
        let values = match (value.node(), value.pointer()) {
            (_, Some(Pointer::Whole(from, _))) => {
                let from = self.followed(value, value.at(*from))?;
                let (object, path) = (&self.objects[from.object], self.place_of(&from));
                let own = object.below(&path).map(|(inner, datum)| (inner[path.len()..].to_vec(), datum.clone()));
                object.get(&path).map(|datum| (Vec::new(), datum.clone())).into_iter().chain(own).collect()
            }
            (Node::Text(text), _) if !self.cells().is_leaf(to.cell) => characters(text),
            _ => vec![(Vec::new(), self.operand(value)?)],
        };
        self.burn(values.len() as u64 / 4)?;
        self.put(pointer, &to, values)
    }

    /// `pointer` is what gave the address.
    fn put(&mut self, pointer: Expr<'_>, to: &Address, values: Vec<(Path, Datum)>) -> Step<()> {
        let (path, root) = (self.place_of(to), self.objects[to.object].root);
        let is_record = matches!(self.allocation_of(root), Some(New::Record(_)));
        match (&self.cells()[to.cell].origin, pointer.pointer()) {
            (Origin::Variable(global), _) => values.into_iter().for_each(|(_, datum)| self.set(*global, datum)),
            // Others may share a record, so its holder gets a changed copy.
            (_, Some(Pointer::Member(holder, _))) if is_record => {
                let copy = self.objects[to.object].values.clone().into_iter().collect();
                let (copy, holder) = (self.create(root, copy), pointer.at(*holder));
                self.objects[copy.object].replace(&path, values);
                match (holder.as_variable(), holder.pointer()) {
                    (Some(variable), _) => self.set(variable, Datum::Pointer(Arc::new(copy))),
                    (_, Some(Pointer::Load(outer))) => {
                        let place = self.followed(holder, holder.at(*outer))?;
                        crate::support::deeper(|| {
                            self.put(holder.at(*outer), &place, vec![(Vec::new(), Datum::Pointer(Arc::new(copy)))])
                        })?;
                    }
                    _ => {}
                }
            }
            _ => self.objects[to.object].replace(&path, values),
        }
        Ok(())
    }

    /// What living memory holds, by cell. It leaves out what was never assigned, and what only a whole struct was given.
    pub fn memory(&self) -> Vec<(Cell, &Datum)> {
        let cells = self.cells();
        let values = self
            .objects
            .iter()
            .flat_map(|object| object.values.iter().map(|(path, datum)| (cell_at(cells, object.root, path), datum)));
        values.filter(|(cell, _)| cells.is_leaf(*cell)).collect()
    }
}

fn cell_at(cells: &Cells, root: Cell, path: &Path) -> Cell {
    path.iter().fold(root, |cell, &step| cells.part(cell, &None).unwrap_or(Cell::new(cell.index() + step as usize)))
}

/// An array that holds a string, and 0 after it.
fn characters(text: &str) -> Vec<(Path, Datum)> {
    let codes = (0..).zip(text.chars()).map(|(index, character)| (vec![index], i64::from(character as u8 as i8)));
    [(Vec::new(), 0)].into_iter().chain(codes).map(|(path, code)| (path, Datum::Number(code.into()))).collect()
}

#[cfg(test)]
impl Machine<'_> {
    /// Like `set`, but for a variable that stands for memory it changes every value that is there.
    pub fn overwrite(&mut self, variable: Var, datum: Datum) {
        if variable.index() < self.program.first_cell_variable {
            return self.set(variable, datum);
        }
        let cells = self.cells();
        for Object { root, values, .. } in &mut self.objects {
            let is_there = |path: &Path| cells[cell_at(cells, *root, path)].value == Some(variable);
            values.iter_mut().filter(|(path, _)| is_there(path)).for_each(|(_, held)| *held = datum.clone());
        }
    }
}
