//! What a block reads, assigns and says.

use super::{Block, Expr, Label, Program, Var};
use crate::arithmetic::Int;
use crate::syntax::{Action, ExprId, Jump, Node, Place, Statement};

impl Program {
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
        self.mentioned_at(labels.iter().copied().filter(|&label| self.in_scope(self.owner(label)).nth(MANY).is_some()))
    }

    /// The first few variables that these blocks assign or read, each once.
    pub(crate) fn mentioned_at(&self, labels: impl IntoIterator<Item = Label>) -> Vec<Var> {
        let mut leading = Vec::new();
        for label in labels {
            for variable in self.defines(label).iter().copied().chain(self.uses(label)).take(16) {
                leading.extend((!leading.contains(&variable)).then_some(variable));
            }
        }
        leading
    }

    /// A block in While's notation.
    pub(crate) fn block_text(&self, label: Label) -> String {
        let name = |variable: Var| &*self.variable(variable).name;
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
                let written = match self.info(label).statement.map(|id| self.ast.statement(id)) {
                    Some(Statement::Call(invocation)) => &invocation.operands[..],
                    _ => &[],
                };
                let operands: Vec<String> =
                    written.iter().map(|&id| self.ast.exprs.get(id).text(&|name| self.ast.name(name))).collect();
                let verb = if call.label == label { "call" } else { "return from" };
                format!("{verb} {}({})", self.procedure(call.callee).title(), operands.join(", "))
            }
            (Block::Entry, _) => format!("{} is", self.ast.procedures[self.owner(label).index()].signature(&self.ast)),
            (Block::Exit, _) => "end".to_owned(),
        }
    }
}
