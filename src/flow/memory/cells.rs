//! The cells of a program, and their names.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arithmetic::Int;
use crate::flow::{Block, Expr, Label, ProcedureId, Program, Var};
use crate::support::{abridged, index};
use crate::syntax::{Action, Layout, New, Node, Part, Place, Pointer, Selector, Typed};

index!(
    /// A piece of memory, or something else that a pointer may be.
    pub(crate) Cell
);

impl Cell {
    pub const NULL: Cell = Cell::new(0);
    /// All memory that is not the program's. It is each of its own parts.
    pub const OUTSIDE: Cell = Cell::new(1);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Null,
    Outside,
    Procedure(ProcedureId),
    /// A variable as a block names it, or all the elements of an array.
    Variable(Var),
    /// A variable that is only ever reached through its address: a struct or an array of C, or a local whose address
    /// is taken. Its own name then only carries arguments and results.
    Boxed(Var),
    /// What a block allocates.
    Site(Label),
    Text(Arc<str>),
    Part(Cell, Part),
    /// A value on its way through a block. Only constraints mention one; the label and the expression name it.
    Temporary(Label, crate::syntax::ExprId),
}

impl Origin {
    /// Whether it stands for the elements of an array.
    pub fn is_element(&self) -> bool {
        matches!(self, Origin::Part(_, None))
    }
}

#[derive(Debug)]
pub(crate) struct CellInfo {
    pub origin: Origin,
    /// The whole object that it is part of.
    pub root: Cell,
    /// Its parts, and theirs, come right after it: this is the index past them.
    end: usize,
    /// `None` in While, where a cell holds anything.
    pub layout: Option<Arc<Layout>>,
    /// Through how many arrays it is reached.
    pub dimensions: u8,
    /// Of a whole object: whether there is only one of it at a time.
    pub is_single: bool,
    /// Of a site that counts bytes: how many an element has.
    pub unit: u64,
    /// The variable that holds its value for the analyses.
    pub value: Option<Var>,
}

#[derive(Debug, Default)]
pub(crate) struct Cells {
    all: Vec<CellInfo>,
    first_variable: usize,
    variables: usize,
    by_value: FxHashMap<Var, Cell>,
    boxes: FxHashMap<Var, Cell>,
    sites: FxHashMap<Label, Cell>,
    texts: FxHashMap<Arc<str>, Cell>,
    procedures: FxHashMap<Box<str>, Cell>,
    parts: FxHashMap<(Cell, Part), Cell>,
}

impl Index<Cell> for Cells {
    type Output = CellInfo;

    fn index(&self, cell: Cell) -> &CellInfo {
        &self.all[cell.index()]
    }
}

impl Program {
    /// What a block allocates, if it does.
    pub(crate) fn allocation(&self, label: Label) -> Option<&New> {
        match self.block(label) {
            Block::Action(Action::Malloc(_)) => Some(&New::Empty),
            Block::Action(Action::Assign(_, value)) if let Some(Pointer::New(new)) = self.expr(*value).pointer() => {
                Some(new)
            }
            _ => None,
        }
    }

    /// The fields of a record with their values, from the first.
    pub(crate) fn fields(&self, first: Option<crate::syntax::ExprId>) -> impl Iterator<Item = (&Selector, Expr<'_>)> {
        let mut next = first;
        std::iter::from_fn(move || {
            let Pointer::Field(selector, value, rest) = self.expr(next?).pointer()? else { return None };
            next = *rest;
            Some((selector, self.expr(*value)))
        })
    }

    /// Every selector that While's heap is used with.
    fn selectors(&self) -> Vec<Selector> {
        let read = self.exprs.iter().filter_map(|expr| match (expr.node(), expr.pointer()) {
            (Node::Field(_, selector) | Node::Has(_, selector), _) | (_, Some(Pointer::Member(_, selector))) => {
                Some(selector)
            }
            _ => None,
        });
        let written = self.labels().filter_map(|label| match self.block(label) {
            Block::Action(action) if let Some(Place::Field(_, selector)) = action.place() => Some(selector),
            _ => None,
        });
        let mut seen = FxHashSet::default();
        read.chain(written).filter(|selector| seen.insert(*selector)).cloned().collect()
    }
}

impl Cells {
    /// `adopted` has the types of the sites that the text gives none.
    pub(super) fn new(program: &Program, adopted: &FxHashMap<Label, Typed>) -> Cells {
        let mut cells = Cells::default();
        cells.add(Origin::Null, None, false);
        cells.add(Origin::Outside, None, false);
        for id in program.procedure_ids() {
            let cell = cells.add(Origin::Procedure(id), None, true);
            cells.procedures.extend(program.procedure(id).name.as_deref().map(|name| (name.into(), cell)));
        }
        (cells.first_variable, cells.variables) = (cells.all.len(), program.first_cell_variable);
        for (index, variable) in program.variables[..cells.variables].iter().enumerate() {
            let layout = variable.layout.clone().filter(|_| !variable.is_boxed);
            let cell = cells.add(Origin::Variable(Var::new(index)), layout, !variable.is_array);
            cells.all[cell.index()].value = Some(Var::new(index)).filter(|_| !variable.is_array);
        }
        for (index, variable) in program.variables.iter().enumerate().filter(|(_, variable)| variable.is_boxed) {
            let is_single = variable.owner.is_none_or(|owner| !program.call_graph.is_recursive(owner));
            let cell = cells.add(Origin::Boxed(Var::new(index)), variable.layout.clone(), is_single);
            cells.boxes.insert(Var::new(index), cell);
        }
        let (selectors, once) = (program.selectors(), program.labels_run_once());
        // To assign a field of a record makes a copy of it.
        let copies_records = program.labels().any(|label| match program.block(label) {
            Block::Action(Action::Assign(Place::Element(load), _)) => {
                program.expr(*load).operands().any(|pointer| matches!(pointer.pointer(), Some(Pointer::Member(..))))
            }
            _ => false,
        });
        for label in program.labels() {
            if let Some(new) = program.allocation(label) {
                let is_single = once[label.index()] && !(matches!(new, New::Record(_)) && copies_records);
                cells.add_site(program, label, new, adopted.get(&label), is_single, &selectors);
            }
            // A string that is printed as it stands, or copied into an array, is no memory.
            let is_copied = matches!(program.block(label), Block::Action(Action::Assign(Place::Element(load), _))
                if matches!(program.expr(*load).pointer(), Some(Pointer::Whole(..))));
            let is_printed = matches!(program.block(label), Block::Action(Action::Print { .. }));
            for whole in program
                .evaluates(label)
                .filter(|whole| !((is_copied || is_printed) && matches!(whole.node(), Node::Text(_))))
            {
                whole.parts().for_each(|part| cells.add_text(part));
            }
        }
        cells
    }

    fn add_text(&mut self, expr: Expr<'_>) {
        if let Node::Text(text) = expr.node()
            && !self.texts.contains_key(text)
        {
            let character = Arc::new(Layout::Integer(crate::arithmetic::Width { bits: 8, signed: true }));
            let layout = Layout::Array(character, Some(text.chars().count() as u64 + 1));
            let cell = self.add(Origin::Text(Arc::clone(text)), Some(Arc::new(layout)), true);
            self.texts.insert(Arc::clone(text), cell);
        }
    }

    fn add_site(
        &mut self,
        program: &Program,
        label: Label,
        new: &New,
        adopted: Option<&Typed>,
        is_single: bool,
        selectors: &[Selector],
    ) {
        let (mut layout, mut fields, mut unit) = (None, Vec::new(), 1);
        match new {
            New::Holding(_) => {}
            New::Record(first) => fields.extend(program.fields(*first).map(|(selector, _)| selector.clone())),
            New::Empty => fields.extend_from_slice(selectors),
            New::Block { count, element, .. } => {
                unit = adopted.map_or(1, |typed| typed.bytes.max(1));
                let count =
                    program.expr(*count).number().and_then(Int::to_i64).map(|count| count.unsigned_abs() / unit);
                layout = element.as_ref().or(adopted).map(|typed| match count {
                    Some(1) => Arc::clone(&typed.layout),
                    count => Arc::new(Layout::Array(Arc::clone(&typed.layout), count)),
                });
            }
        }
        let site = self.add(Origin::Site(label), layout, is_single);
        self.all[site.index()].unit = unit;
        for selector in fields {
            self.add(Origin::Part(site, Some(selector)), None, false);
        }
        self.all[site.index()].end = self.all.len();
        self.sites.insert(label, site);
    }

    /// Adds a cell, and the parts that its layout gives it.
    pub(super) fn add(&mut self, origin: Origin, layout: Option<Arc<Layout>>, is_single: bool) -> Cell {
        let cell = Cell::new(self.all.len());
        let (root, dimensions) = match &origin {
            Origin::Part(whole, part) => {
                self.parts.insert((*whole, part.clone()), cell);
                (self[*whole].root, self[*whole].dimensions.saturating_add(u8::from(part.is_none())))
            }
            _ => (cell, 0),
        };
        self.all.push(CellInfo {
            origin,
            root,
            end: 0,
            layout: layout.clone(),
            dimensions,
            is_single,
            unit: 1,
            value: None,
        });
        for (part, inner) in layout.iter().flat_map(|layout| layout.parts()) {
            self.add(Origin::Part(cell, part), Some(Arc::clone(inner)), false);
        }
        self.all[cell.index()].end = self.all.len();
        cell
    }

    pub(super) fn give_value(&mut self, cell: Cell, value: Var) {
        self.all[cell.index()].value = Some(value);
        self.by_value.insert(value, cell);
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Cell> + use<> {
        (0..self.all.len()).map(Cell::new)
    }

    /// That of the whole object.
    pub fn origin(&self, cell: Cell) -> &Origin {
        &self[self[cell].root].origin
    }

    /// Of a variable that stands for memory, it is that memory; of one that stands for nothing, a cell that holds nothing.
    pub fn of_variable(&self, variable: Var) -> Cell {
        if variable.index() < self.variables {
            Cell::new(self.first_variable + variable.index())
        } else {
            self.by_value.get(&variable).copied().unwrap_or(Cell::NULL)
        }
    }

    /// What `&variable` points to.
    pub fn address(&self, variable: Var) -> Cell {
        self.boxes.get(&variable).copied().unwrap_or_else(|| self.of_variable(variable))
    }

    pub fn of_procedure(&self, procedure: ProcedureId) -> Cell {
        Cell::new(Cell::OUTSIDE.index() + 1 + procedure.index())
    }

    /// The whole object that a block allocates.
    pub fn site(&self, label: Label) -> Option<Cell> {
        self.sites.get(&label).copied()
    }

    /// What the block at `label` gives a pointer to, if it allocates: the object, or its elements.
    pub fn allocated(&self, label: Label, new: &New) -> Option<Cell> {
        let (site, element) =
            (self.site(label)?, if let New::Block { element, .. } = new { element.as_ref() } else { None });
        let is_one_element = element.is_some_and(|element| Some(&element.layout) == self[site].layout.as_ref());
        Some(self.part(site, &None).filter(|_| !is_one_element).unwrap_or(site))
    }

    /// Where an expression points that needs no other pointer for it.
    pub fn named_by(&self, label: Label, expr: Expr<'_>) -> Vec<Cell> {
        match (expr.node(), expr.pointer()) {
            (Node::Nil, _) => vec![Cell::NULL],
            (Node::Address(variable), _) => vec![self.address(*variable)],
            (Node::Text(text), _) => {
                self.texts.get(text).and_then(|&text| self.part(text, &None)).into_iter().collect()
            }
            (_, Some(Pointer::Procedure(name))) => self.procedures.get(&**name).copied().into_iter().collect(),
            (_, Some(Pointer::Foreign(_))) => vec![Cell::NULL, Cell::OUTSIDE],
            (_, Some(Pointer::New(new))) => {
                let null = matches!(new, New::Block { may_fail: true, .. }).then_some(Cell::NULL);
                null.into_iter().chain(self.allocated(label, new)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn part(&self, whole: Cell, part: &Part) -> Option<Cell> {
        if whole == Cell::OUTSIDE { Some(whole) } else { self.parts.get(&(whole, part.clone())).copied() }
    }

    /// A cell and all its parts.
    pub fn below(&self, whole: Cell) -> impl Iterator<Item = Cell> + use<> {
        (whole.index()..self[whole].end).map(Cell::new)
    }

    /// Those among a cell and its parts that hold one value.
    pub fn leaves(&self, whole: Cell) -> impl Iterator<Item = Cell> {
        self.below(whole).filter(|&cell| self.is_leaf(cell))
    }

    /// Whether a pointer to it can be followed.
    pub fn is_memory(&self, cell: Cell) -> bool {
        !matches!(self[cell].origin, Origin::Null | Origin::Procedure(_) | Origin::Temporary(..))
    }

    pub fn is_temporary(&self, cell: Cell) -> bool {
        matches!(self[cell].origin, Origin::Temporary(..))
    }

    /// Whether a pointer to it may be used as one to a type.
    pub fn fits(&self, cell: Cell, typed: &Typed) -> bool {
        self[cell].layout.as_ref().is_none_or(|layout| layout.fits(&typed.layout))
    }

    pub fn is_leaf(&self, cell: Cell) -> bool {
        let has_parts =
            self[cell].end > cell.index() + 1 || matches!(self[cell].layout.as_deref(), Some(Layout::Record(_)));
        self.is_memory(cell) && !has_parts
    }

    pub fn may_hold_pointer(&self, cell: Cell) -> bool {
        self.is_leaf(cell) && self[cell].layout.as_deref().is_none_or(|layout| *layout == Layout::Pointer)
    }

    /// Whether it is one place at a time, so that a store to it replaces what it held.
    pub fn is_strong(&self, cell: Cell) -> bool {
        self[self[cell].root].is_single && self[cell].dimensions == 0
    }

    /// The procedure whose local it is, or is a part of.
    pub fn home(&self, program: &Program, cell: Cell) -> Option<ProcedureId> {
        match self.origin(cell) {
            Origin::Variable(variable) | Origin::Boxed(variable) => program.variable(*variable).owner,
            _ => None,
        }
    }

    /// As the source would name it: `x`, `p.n`, `a[*]`, `alloc@12`.
    pub fn name(&self, program: &Program, cell: Cell) -> String {
        match &self[cell].origin {
            Origin::Null => "null".to_owned(),
            Origin::Outside => "outside".to_owned(),
            Origin::Procedure(id) => program.procedure(*id).title().to_owned(),
            Origin::Variable(array) if program.variable(*array).is_array => {
                format!("{}[*]", program.variable(*array).name)
            }
            Origin::Variable(variable) | Origin::Boxed(variable) => program.variable(*variable).name.to_string(),
            Origin::Site(label) => format!("alloc@{}", program.number(*label)),
            Origin::Text(text) => format!("{:?}", abridged(text, 16)),
            Origin::Part(whole, Some(selector)) => format!("{}.{selector}", self.name(program, *whole)),
            Origin::Part(whole, None) => format!("{}[*]", self.name(program, *whole)),
            Origin::Temporary(label, expr) => program.expr_text(program.expr(*expr), program.owner(*label)),
        }
    }
}
