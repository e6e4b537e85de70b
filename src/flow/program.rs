//! What a resolved program is made of, and the questions that it answers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use super::calls::CallGraph;
use super::{Direction, Expr, Label, Order, ProcedureId, Var};
use crate::int::Int;
use crate::support::index;
use crate::syntax::{Action, Ast, ExprId, Exprs, Jump, Node, Place, Source, Span, Statement, StatementId};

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
    pub span: Span,
    pub procedure: ProcedureId,
    pub statement: Option<StatementId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub label: Label,
    pub return_label: Label,
    pub caller: ProcedureId,
    pub callee: ProcedureId,
    pub arguments: Vec<ExprId>,
    pub results: Vec<Var>,
}

impl Call {
    /// The label at which an analysis enters the callee, and the one at which it comes back.
    pub fn ends(&self, direction: Direction) -> (Label, Label) {
        if direction == Direction::Forward { (self.label, self.return_label) } else { (self.return_label, self.label) }
    }
}

/// How the blocks nest, for those who need more than the graph.
#[derive(Clone, Debug)]
pub(crate) enum Region {
    /// A block; for a call, its call label.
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
pub(crate) struct Procedure {
    pub name: Option<String>,
    pub inputs: Vec<Var>,
    pub results: Vec<Var>,
    /// All its variables and arrays, parameters included.
    pub locals: Vec<Var>,
    /// Its blocks are consecutive, from the one where it starts.
    pub labels: Range<usize>,
    pub regions: Vec<RegionId>,
}

impl Procedure {
    /// The indices of its locals, which are numbered in a row.
    pub fn local_range(&self) -> Range<usize> {
        self.locals.first().map_or(0..0, |first| first.index()..first.index() + self.locals.len())
    }

    pub fn first(&self) -> Label {
        Label::new(self.labels.start)
    }

    pub fn last(&self) -> Label {
        Label::new(self.labels.end - 1)
    }

    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        self.labels.clone().map(Label::new)
    }

    pub fn title(&self) -> &str {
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
pub(crate) struct Edge {
    pub from: Label,
    /// `None` where the program ends.
    pub to: Option<Label>,
    pub outcome: Option<bool>,
}

/// A program whose names are resolved and whose blocks are labelled, ready to be analysed.
#[derive(Debug)]
pub struct Program {
    pub(crate) source: Arc<Source>,
    pub(crate) ast: Ast,
    pub(crate) exprs: Exprs<Var>,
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
    /// A node for each label, and a last one where the program ends.
    pub(crate) graph: DiGraph<(), Flow>,
    pub(crate) call_graph: CallGraph,
    pub(super) orders: [OnceLock<Order>; 2],
}

impl Program {
    pub(crate) fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        (0..self.blocks.len()).map(Label::new)
    }

    pub(crate) fn labels_by_number(&self) -> Vec<Label> {
        let mut labels = self.in_text_order.clone();
        labels.sort_by_key(|&label| self.number(label));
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

    pub(crate) fn info(&self, label: Label) -> &Labelled {
        &self.blocks[label.index()]
    }

    pub(crate) fn block(&self, label: Label) -> &Block {
        &self.info(label).block
    }

    pub(crate) fn number(&self, label: Label) -> u32 {
        self.info(label).number
    }

    pub(crate) fn label_numbered(&self, number: u32) -> Option<Label> {
        self.blocks.iter().position(|block| block.number == number).map(Label::new)
    }

    /// Counted from 1.
    pub(crate) fn line(&self, label: Label) -> usize {
        self.source.line_of(self.info(label).span.start) + 1
    }

    pub(crate) fn owner(&self, label: Label) -> ProcedureId {
        self.info(label).procedure
    }

    pub(crate) fn procedure(&self, id: ProcedureId) -> &Procedure {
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

    pub(crate) fn expr(&self, id: ExprId) -> Expr<'_> {
        self.exprs.get(id)
    }

    /// The call that a call label or a return label belongs to.
    pub(crate) fn call_at(&self, label: Label) -> Option<&Call> {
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

    fn edges(&self, node: usize, side: petgraph::Direction) -> impl Iterator<Item = Edge> {
        self.graph.edges_directed(NodeIndex::new(node), side).filter_map(|edge| {
            let outcome = match *edge.weight() {
                Flow::Local(outcome) => outcome,
                Flow::Summary => None,
                Flow::Between => return None,
            };
            let to = Some(edge.target().index()).filter(|&to| to < self.blocks.len()).map(Label::new);
            Some(Edge { from: Label::new(edge.source().index()), to, outcome })
        })
    }

    /// The edges out of a block, the true one first. A call label leads to its return label.
    pub(crate) fn outgoing(&self, label: Label) -> SmallVec<[Edge; 2]> {
        let mut edges: SmallVec<[Edge; 2]> = self.edges(label.index(), petgraph::Outgoing).collect();
        edges.sort_unstable_by_key(|edge| edge.outcome != Some(true));
        edges
    }

    pub(crate) fn incoming(&self, label: Label) -> impl Iterator<Item = Edge> {
        self.edges(label.index(), petgraph::Incoming)
    }

    pub(crate) fn edge_on(&self, test: Label, outcome: bool) -> Option<Edge> {
        self.edges(test.index(), petgraph::Outgoing).find(|edge| edge.outcome == Some(outcome))
    }

    /// The edges on which the program ends.
    pub(crate) fn final_edges(&self) -> impl Iterator<Item = Edge> {
        self.edges(self.blocks.len(), petgraph::Incoming)
    }

    /// Each test from which its procedure's end can be reached, with the place where its branches
    /// meet: its immediate post-dominator, or `None` for the end of the program.
    pub(crate) fn meeting_points(&self) -> Vec<(Label, Option<Label>)> {
        let end = self.blocks.len() as u32;
        let steps = self
            .labels()
            .flat_map(|label| self.outgoing(label))
            .map(|edge| (edge.to.map_or(end, |to| to.index() as u32), edge.from.index() as u32));
        let exits = self
            .procedures
            .iter()
            .filter(|procedure| procedure.name.is_some())
            .map(|procedure| (end, procedure.last().index() as u32));
        let reversed: DiGraph<(), ()> = DiGraph::from_edges(steps.chain(exits).chain([(end, end)]));
        let dominators = petgraph::algo::dominators::simple_fast(&reversed, NodeIndex::new(end as usize));
        let meeting = |test: Label| {
            dominators
                .immediate_dominator(NodeIndex::new(test.index()))
                .map(|node| Some(node.index()).filter(|&node| node < end as usize).map(Label::new))
        };
        self.labels()
            .filter(|&label| matches!(self.block(label), Block::Test(_)))
            .filter_map(|test| Some((test, meeting(test)?)))
            .collect()
    }

    /// The courses' `flow`, with calls and returns, as sorted pairs of label numbers.
    pub(crate) fn flow(&self) -> Vec<(u32, u32)> {
        let steps = self.graph.edge_references().filter(|edge| *edge.weight() != Flow::Summary);
        let mut pairs: Vec<(u32, u32)> = steps
            .filter_map(|edge| {
                Some((self.blocks[edge.source().index()].number, self.blocks.get(edge.target().index())?.number))
            })
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// The courses' `inter-flow`: call, entry, exit and return, as label numbers.
    pub(crate) fn inter_flow(&self) -> Vec<[u32; 4]> {
        let quadruple = |call: &Call| {
            let callee = self.procedure(call.callee);
            [call.label, callee.first(), callee.last(), call.return_label].map(|label| self.number(label))
        };
        let mut quadruples: Vec<[u32; 4]> = self.calls.iter().map(quadruple).collect();
        quadruples.sort_unstable();
        quadruples
    }

    pub(crate) fn variable(&self, variable: Var) -> &Variable {
        &self.variables[variable.index()]
    }

    pub(crate) fn is_global(&self, variable: Var) -> bool {
        self.variable(variable).owner.is_none()
    }

    /// Whether results speak of it.
    pub(crate) fn is_shown(&self, variable: Var) -> bool {
        !self.variable(variable).hidden && !self.variable(variable).is_array
    }

    /// Every variable, without the arrays.
    pub(crate) fn scalars(&self) -> impl Iterator<Item = Var> {
        (0..self.variables.len()).map(Var::new).filter(|&variable| !self.variable(variable).is_array)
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

    /// A variable's name in a procedure: `::x` for a global that a local hides.
    pub(crate) fn name_in(&self, variable: Var, scope: ProcedureId) -> Cow<'_, str> {
        let name = &self.variable(variable).name;
        if self.call_graph.is_hidden_in(variable, scope) { format!("::{name}").into() } else { Cow::Borrowed(name) }
    }

    pub(crate) fn expr_text(&self, expr: Expr<'_>, scope: ProcedureId) -> String {
        expr.text(&|variable| self.name_in(variable, scope))
    }

    /// The expressions that a block evaluates, in order. A store counts as a load of its element.
    pub(crate) fn evaluates(&self, label: Label) -> impl Iterator<Item = Expr<'_>> {
        let (element, rest): (Option<ExprId>, &[ExprId]) = match self.block(label) {
            Block::Action(Action::Assign(Place::Element(load), value)) => (Some(*load), std::slice::from_ref(value)),
            Block::Action(Action::Assign(_, value) | Action::Assume(value) | Action::Assert(value))
            | Block::Test(value) => (None, std::slice::from_ref(value)),
            Block::Action(Action::Print { items, .. }) => (None, items),
            Block::Call(index) => (None, &self.calls[*index].arguments),
            _ => (None, &[]),
        };
        element.into_iter().chain(rest.iter().copied()).map(|id| self.expr(id))
    }

    /// The variable through which a block writes to the heap.
    pub(crate) fn stores_through(&self, label: Label) -> Option<Var> {
        let Block::Action(action) = self.block(label) else { return None };
        if let Some(Place::Field(variable, _)) = action.place() { Some(*variable) } else { None }
    }

    /// The variables of its own procedure that a block reads.
    pub(crate) fn uses(&self, label: Label) -> impl Iterator<Item = Var> {
        self.evaluates(label).flat_map(Expr::reads).chain(self.stores_through(label))
    }

    /// The variables of its own procedure that a block assigns.
    pub(crate) fn defines(&self, label: Label) -> &[Var] {
        match self.block(label) {
            Block::Action(Action::Assign(Place::Variable(variable), _) | Action::Malloc(Place::Variable(variable))) => {
                std::slice::from_ref(variable)
            }
            Block::Return(index) => &self.calls[*index].results,
            _ => &[],
        }
    }

    /// The literals of the program.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Int> {
        self.exprs
            .iter()
            .flat_map(|expr| match expr.node() {
                Node::Number(number) => [Some(number), None],
                Node::Unknown(low, high) => [low.as_ref(), high.as_ref()],
                Node::Load { size, .. } => [size.as_ref(), None],
                _ => [None, None],
            })
            .flatten()
    }

    /// Whether a block is `assert false` or `assume false`.
    pub(crate) fn is_never(&self, label: Label) -> bool {
        matches!(self.block(label), Block::Action(Action::Assert(condition) | Action::Assume(condition)) if *self.expr(*condition).node() == Node::Boolean(false))
    }

    pub(crate) fn jump_at(&self, label: Label) -> Option<Jump> {
        if let Statement::Jump(jump, _) = self.ast.statement(self.info(label).statement?) { Some(*jump) } else { None }
    }

    /// Where there are many variables: those that these blocks assign or read, for results to lead with.
    pub(crate) fn leading_at(&self, labels: &[Label]) -> Vec<Var> {
        const MANY: usize = 5;
        let mut leading = Vec::new();
        for &label in labels.iter().filter(|&&label| self.in_scope(self.owner(label)).nth(MANY).is_some()) {
            for variable in self.defines(label).iter().copied().chain(self.uses(label)).take(16) {
                leading.extend((!leading.contains(&variable)).then_some(variable));
            }
        }
        leading
    }

    /// The labels that may come next, through calls and returns too.
    pub(crate) fn successors(&self, label: Label) -> impl Iterator<Item = Label> {
        let steps = self.graph.edges(NodeIndex::new(label.index())).filter(|edge| *edge.weight() != Flow::Summary);
        steps.map(|edge| edge.target().index()).filter(|&next| next < self.blocks.len()).map(Label::new)
    }

    /// For each label, whether a path in the given direction leads from it to `target`.
    pub(crate) fn leading_to(&self, target: Label, direction: Direction) -> Vec<bool> {
        use petgraph::visit::{Dfs, Reversed, Walker};
        let (mut leads, start) = (vec![false; self.graph.node_count()], NodeIndex::new(target.index()));
        let mark = |node: NodeIndex| leads[node.index()] = true;
        match direction {
            Direction::Forward => Dfs::new(Reversed(&self.graph), start).iter(Reversed(&self.graph)).for_each(mark),
            Direction::Backward => Dfs::new(&self.graph, start).iter(&self.graph).for_each(mark),
        }
        leads
    }

    /// A block in While's notation.
    pub(crate) fn block_text(&self, label: Label) -> String {
        let name = |variable: Var| &*self.variable(variable).name;
        let procedure = self.procedure(self.owner(label));
        match (self.block(label), self.jump_at(label)) {
            (Block::Action(Action::Assign(_, value)), Some(_)) => format!("return {}", self.expr(*value).text(&name)),
            (Block::Action(action), _) => action.text(&self.exprs, &name),
            (Block::Test(condition), _) => self.expr(*condition).text(&name),
            (Block::Jump, Some(Jump::Goto(target))) => format!("goto {}", self.ast.name(target)),
            (Block::Jump, Some(Jump::Break)) => "break".to_owned(),
            (Block::Jump, Some(Jump::Continue)) => "continue".to_owned(),
            (Block::Jump, _) => "return".to_owned(),
            (Block::Call(index) | Block::Return(index), _) => {
                let call = &self.calls[*index];
                let arguments = call.arguments.iter().map(|&argument| self.expr(argument).text(&name));
                let operands: Vec<String> =
                    arguments.chain(call.results.iter().map(|&result| name(result).to_owned())).collect();
                let verb = if call.label == label { "call" } else { "return from" };
                format!("{verb} {}({})", self.procedure(call.callee).title(), operands.join(", "))
            }
            (Block::Entry, _) => {
                let names = |variables: &[Var]| variables.iter().map(|&variable| name(variable)).collect::<Vec<_>>();
                format!(
                    "{} is",
                    crate::syntax::signature(procedure.title(), &names(&procedure.inputs), &names(&procedure.results))
                )
            }
            (Block::Exit, _) => "end".to_owned(),
        }
    }
}
