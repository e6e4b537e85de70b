//! What a resolved program is made of, and the questions that it answers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use petgraph::graph::DiGraph;

use super::calls::CallGraph;
use super::memory::{Accesses, Memory};
use super::{Direction, Dispatch, Expr, Label, Order, ProcedureId, Var};
use crate::arithmetic::{Int, Width};
use crate::support::{Arrange, index};
use crate::syntax::{Action, Ast, ExprId, Exprs, Initial, Layout, Name, Source, Span, StatementId};

index!(pub(crate) RegionId);

#[derive(Clone, Debug)]
pub(crate) enum Block {
    Action(Action<Var>),
    Test(ExprId),
    Jump,
    /// The index is that of the [`Call`].
    Call(usize),
    Return(usize),
    /// A procedure's `is`.
    Entry,
    /// A procedure's `end`.
    Exit,
}

#[derive(Clone, Debug)]
pub(crate) struct Labelled {
    pub block: Block,
    pub number: u32,
    /// Whether the number stands in the text.
    pub is_written: bool,
    /// Whether it only carries a value to or from memory, or is a part of a call through a variable. Such blocks
    /// are numbered after all others.
    pub is_added: bool,
    pub span: Span,
    pub procedure: ProcedureId,
    pub statement: Option<StatementId>,
}

/// A call of a procedure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The label that evaluates the arguments.
    pub label: Label,
    /// The label that receives the results.
    pub return_label: Label,
    /// The procedure that it stands in.
    pub caller: ProcedureId,
    /// The procedure that it calls.
    pub callee: ProcedureId,
    /// One for each of the callee's [inputs](Procedure::inputs).
    pub arguments: Vec<ExprId>,
    /// The variables that receive the callee's [results](Procedure::results).
    pub results: Vec<Var>,
}

impl Call {
    /// The label at which an analysis enters the callee, and the one at which it comes back.
    pub(crate) fn ends(&self, direction: Direction) -> (Label, Label) {
        if direction == Direction::Forward { (self.label, self.return_label) } else { (self.return_label, self.label) }
    }
}

/// How the blocks nest, for those who need more than the graph.
#[derive(Clone, Debug)]
pub(crate) enum Region {
    /// A block; for a call, its call label. A conditional jump is one too, with two edges.
    Block(Label),
    If {
        test: Label,
        then: Vec<RegionId>,
        otherwise: Vec<RegionId>,
    },
    Loop {
        before: Vec<RegionId>,
        test: Label,
        stays_on: bool,
        body: Vec<RegionId>,
    },
}

/// A procedure, or the top-level statements.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub(crate) name: Option<String>,
    /// Its `val` parameters.
    pub inputs: Vec<Var>,
    /// Its `res` parameters.
    pub results: Vec<Var>,
    /// All its variables and arrays, parameters included.
    pub locals: Vec<Var>,
    /// Its blocks are consecutive, from the one where it starts.
    pub(crate) labels: Range<usize>,
    pub(crate) regions: Vec<RegionId>,
}

impl Procedure {
    /// The indices of its locals, which are numbered in a row.
    pub(crate) fn local_range(&self) -> Range<usize> {
        self.locals.first().map_or(0..0, |first| first.index()..first.index() + self.locals.len())
    }

    pub(crate) fn first(&self) -> Label {
        Label::new(self.labels.start)
    }

    pub(crate) fn last(&self) -> Label {
        Label::new(self.labels.end - 1)
    }

    pub(crate) fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        self.labels.clone().map(Label::new)
    }

    pub(crate) fn title(&self) -> &str {
        self.name.as_deref().unwrap_or("main")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Box<str>,
    /// `None` for a global.
    pub owner: Option<ProcedureId>,
    pub is_array: bool,
    pub size: Option<Int>,
    pub hidden: bool,
    pub initial: Initial,
    pub layout: Option<Arc<Layout>>,
    /// Whether blocks reach it only through its address. It is then hidden, and other variables stand for its memory.
    pub is_boxed: bool,
    /// Whether lowering made it up.
    pub is_temporary: bool,
    /// For one that stands for a local's memory, and so is a global: whose local that is.
    pub home: Option<ProcedureId>,
}

impl Variable {
    /// Whether C declares it so.
    pub fn is_pointer(&self) -> bool {
        self.layout.as_deref() == Some(&Layout::Pointer)
    }

    pub fn global(name: &str) -> Variable {
        Variable {
            name: name.into(),
            owner: None,
            is_array: false,
            size: None,
            hidden: false,
            initial: Initial::Any,
            layout: None,
            is_boxed: false,
            is_temporary: false,
            home: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// To the next block; from a test, on the given outcome.
    Local(Option<bool>),
    /// From a call label to its return label, which stands for the whole call.
    Summary,
    /// Into a procedure or out of it.
    Between,
}

/// A step within a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge {
    /// The block that it leaves.
    pub from: Label,
    /// `None` where the program ends.
    pub to: Option<Label>,
    /// From a test, the outcome on which it is taken.
    pub outcome: Option<bool>,
}

/// A program whose names are resolved and whose blocks are labelled, ready to be analysed.
#[derive(Debug)]
pub struct Program {
    pub(crate) source: Arc<Source>,
    pub(crate) ast: Ast,
    pub(crate) exprs: Exprs<Var>,
    /// For each operation that has a type of C, its id in the Ast.
    pub(super) typed: rustc_hash::FxHashMap<ExprId, ExprId>,
    pub(super) operation_types: OnceLock<rustc_hash::FxHashMap<(Label, ExprId), Width>>,
    pub(crate) blocks: Vec<Labelled>,
    pub(crate) calls: Vec<Call>,
    pub(crate) regions: Vec<Region>,
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) variables: Vec<Variable>,
    /// The globals that results show, in the order of their names.
    pub(crate) globals: Vec<Var>,
    /// Where the program starts: the top level, or the procedure that stands for it.
    pub(crate) main: ProcedureId,
    pub(crate) in_text_order: Vec<Label>,
    pub(super) block_names: rustc_hash::FxHashMap<Label, Name>,
    /// A node for each label, and a last one where the program ends.
    pub(crate) graph: DiGraph<(), Flow>,
    pub(crate) call_graph: CallGraph,
    /// Whether it has any pointer beyond those of `malloc` and selectors, which alone alias no variable.
    pub(crate) has_pointers: bool,
    pub(super) memory: OnceLock<Memory>,
    /// By label; empty without pointers.
    pub(super) accesses: Vec<Accesses>,
    /// In the order of their labels.
    pub(crate) dispatches: Vec<Dispatch>,
    /// The variables from here on stand for memory.
    pub(crate) first_cell_variable: usize,
    /// For each array that blocks name, the variable for all its elements.
    pub(crate) summaries: rustc_hash::FxHashMap<Var, Var>,
    /// For each variable that stands for all elements of an array, those for each; none if it is large.
    pub(crate) elements: rustc_hash::FxHashMap<Var, Vec<Var>>,
    pub(super) orders: [OnceLock<Order>; 2],
    pub(super) basic_blocks: OnceLock<super::basic_blocks::BasicBlocks>,
    pub(super) temporary_words: OnceLock<rustc_hash::FxHashMap<Var, String>>,
}

impl Program {
    /// Every block.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        (0..self.blocks.len()).map(Label::new)
    }

    pub(crate) fn labels_by_number(&self) -> Vec<Label> {
        let mut labels = self.in_text_order.clone();
        labels.arrange_by(|&label| self.number(label));
        labels
    }

    /// A label's place in [`Program::in_text_order`].
    pub(crate) fn text_position(&self, label: Label) -> usize {
        self.in_text_order
            .partition_point(|&other| (self.info(other).span.start, other) < (self.info(label).span.start, label))
    }

    /// The labels whose blocks start in a span, in the order of the text.
    pub(crate) fn labels_in(&self, span: Span) -> &[Label] {
        let [first, end] = [span.start, span.end]
            .map(|offset| self.in_text_order.partition_point(|&label| self.info(label).span.start < offset));
        &self.in_text_order[first..end.max(first)]
    }

    /// The block at a byte of the text: the last to start at or before it on its line, or else the next.
    pub(crate) fn label_near(&self, offset: u32) -> Label {
        let line = self.source.line_span(self.source.line_of(offset));
        let start = self
            .labels_in(Span { start: line.start, end: offset + 1 })
            .last()
            .map_or(offset, |&label| self.info(label).span.start);
        self.labels_in(Span { start, end: u32::MAX })
            .first()
            .copied()
            .unwrap_or(self.in_text_order[self.in_text_order.len() - 1])
    }

    #[inline]
    pub(crate) fn info(&self, label: Label) -> &Labelled {
        &self.blocks[label.index()]
    }

    #[inline]
    pub(crate) fn block(&self, label: Label) -> &Block {
        &self.info(label).block
    }

    /// The number that users see.
    pub fn number(&self, label: Label) -> u32 {
        self.info(label).number
    }

    pub(crate) fn label_numbered(&self, number: u32) -> Option<Label> {
        self.blocks.iter().position(|block| block.number == number).map(Label::new)
    }

    /// Counted from 1.
    pub(crate) fn line(&self, label: Label) -> usize {
        self.source.line_of(self.info(label).span.start) + 1
    }

    /// The procedure that a block is in.
    #[inline]
    pub fn owner(&self, label: Label) -> ProcedureId {
        self.info(label).procedure
    }

    /// A procedure's parameters and locals.
    #[inline]
    pub fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.index()]
    }

    pub(crate) fn procedure_ids(&self) -> impl Iterator<Item = ProcedureId> + use<> {
        (0..self.procedures.len()).map(ProcedureId::new)
    }

    pub(crate) fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.index()]
    }

    /// The indices of a region's labels, which are consecutive.
    pub(crate) fn extent(&self, region: RegionId) -> Range<usize> {
        let (mut first, mut last) = (region, region);
        let start = loop {
            match self.region(first) {
                Region::Loop { before, .. } if !before.is_empty() => first = before[0],
                Region::Block(label) | Region::If { test: label, .. } | Region::Loop { test: label, .. } => {
                    break *label;
                }
            }
        };
        loop {
            let (label, inner) = match self.region(last) {
                Region::Block(label) => (self.call_at(*label).map_or(*label, |call| call.return_label), None),
                Region::If { test, then, otherwise } => (*test, otherwise.last().or(then.last())),
                Region::Loop { test, body, .. } => (*test, body.last()),
            };
            let Some(&inner) = inner else { return start.index()..label.index() + 1 };
            last = inner;
        }
    }

    /// An expression, by its id.
    #[inline]
    pub fn expr(&self, id: ExprId) -> Expr<'_> {
        self.exprs.get(id)
    }

    /// The call that a call label or a return label belongs to.
    pub fn call_at(&self, label: Label) -> Option<&Call> {
        match self.block(label) {
            Block::Call(index) | Block::Return(index) => Some(&self.calls[*index]),
            _ => None,
        }
    }

    pub(crate) fn init(&self) -> Label {
        self.procedure(self.main).first()
    }

    pub(crate) fn order(&self, direction: Direction) -> &Order {
        self.orders[direction as usize].get_or_init(|| Order::new(self, direction))
    }

    #[inline]
    pub(crate) fn variable(&self, variable: Var) -> &Variable {
        &self.variables[variable.index()]
    }

    /// Whether a variable belongs to no procedure.
    pub fn is_global(&self, variable: Var) -> bool {
        self.variable(variable).owner.is_none()
    }

    /// Whether results speak of it.
    pub(crate) fn is_shown(&self, variable: Var) -> bool {
        !self.variable(variable).hidden && !self.variable(variable).is_array
    }

    /// Every expression of the program, each once and after its operands.
    pub fn expressions(&self) -> impl Iterator<Item = Expr<'_>> {
        self.exprs.iter()
    }

    /// The procedure where the program starts.
    pub fn main(&self) -> ProcedureId {
        self.main
    }

    /// Every variable, without the arrays.
    pub fn scalars(&self) -> impl Iterator<Item = Var> {
        (0..self.variables.len()).map(Var::new).filter(|&variable| !self.variable(variable).is_array)
    }

    /// How many variables and arrays there are, without those that only numeric analyses know of.
    pub(crate) fn variable_count(&self) -> usize {
        let cells = self.variables[self.first_cell_variable..].iter().filter(|variable| !variable.is_array);
        self.first_cell_variable + cells.count()
    }

    /// Whether a variable is a `ref` parameter. It holds a pointer, while its name means what that leads to.
    pub(crate) fn is_reference(&self, variable: Var) -> bool {
        let Variable { name, owner: Some(owner), .. } = self.variable(variable) else { return false };
        let mut inputs = self.ast.procedures[owner.index()].inputs.iter();
        self.has_pointers && inputs.any(|input| input.is_reference && self.ast.name(input.name) == &**name)
    }

    /// The variables that results show in a procedure: its own, then the globals.
    pub(crate) fn in_scope(&self, scope: ProcedureId) -> impl Iterator<Item = Var> {
        self.procedure(scope)
            .locals
            .iter()
            .copied()
            .filter(|&local| self.is_shown(local))
            .chain(self.globals.iter().copied())
    }

    /// A variable's name in a procedure: `::x` for a global that a local hides, and `p::x` for the memory of p's `x`.
    pub(crate) fn name_in(&self, variable: Var, scope: ProcedureId) -> Cow<'_, str> {
        let Variable { name, home, .. } = self.variable(variable);
        if let Some(home) = home.filter(|&home| home != scope) {
            return format!("{}::{name}", self.procedure(home).title()).into();
        }
        if self.call_graph.is_hidden_in(variable, scope) { format!("::{name}").into() } else { Cow::Borrowed(name) }
    }

    pub(crate) fn expr_text(&self, expr: Expr<'_>, scope: ProcedureId) -> String {
        expr.text(&|variable| self.name_in(variable, scope))
    }
}
