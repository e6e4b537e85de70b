//! What a block mentions and says.

use super::{Block, Expr, Label, Program, Var};
use crate::arithmetic::{Int, Operator, Width};
use crate::syntax::{Action, ExprId, Jump, Node, Statement};

impl Program {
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

    /// The type in which a block computes an operation that C leaves undefined for some operands.
    pub(crate) fn operation_type(&self, label: Label, operation: ExprId) -> Option<Width> {
        if self.typed.is_empty() {
            return None;
        }
        let of_block = |label: Label| {
            self.evaluates(label).flat_map(Expr::parts).filter_map(move |part| {
                let width = self.ast.operation_types.of(*self.typed.get(&part.id)?, self.info(label).span)?;
                Some(((label, part.id), width))
            })
        };
        self.operation_types
            .get_or_init(|| self.labels().flat_map(of_block).collect())
            .get(&(label, operation))
            .copied()
    }

    /// The type of an operation whose result may be outside it.
    pub(crate) fn overflow_type(&self, label: Label, operation: Expr<'_>) -> Option<Width> {
        let can_grow = match operation.node() {
            Node::Arithmetic(operator, ..) => {
                operator.divides()
                    || matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::ShiftLeft)
            }
            node => matches!(node, Node::Negate(_)),
        };
        if can_grow { self.operation_type(label, operation.id).filter(|width| width.signed) } else { None }
    }

    /// The count and the type of a shift of C, unless the count is a literal that the type allows.
    pub(crate) fn doubtful_shift<'a>(&self, label: Label, shift: Expr<'a>) -> Option<(Expr<'a>, Width)> {
        let Node::Arithmetic(Operator::ShiftLeft | Operator::ShiftRight, _, count) = *shift.node() else { return None };
        let (count, width) = (shift.at(count), self.operation_type(label, shift.id)?);
        count.number().is_none_or(|count| !width.allows_shift_by(count)).then_some((count, width))
    }

    /// Whether a block is `assert false` or `assume false`.
    pub(crate) fn is_never(&self, label: Label) -> bool {
        matches!(self.block(label), Block::Action(Action::Assert(condition) | Action::Assume(condition)) if *self.expr(*condition).node() == Node::Boolean(false))
    }

    /// The `a` of a block `error a`.
    pub(crate) fn raised(&self, label: Label) -> Option<Expr<'_>> {
        self.ast.raised(self.info(label).statement?)?;
        self.evaluates(label).next()?.operands().next()
    }

    /// The jump that a block makes; of a conditional one with two targets, the first.
    pub(crate) fn jump_at(&self, label: Label) -> Option<Jump> {
        match self.ast.statement(self.info(label).statement?) {
            Statement::Jump(jump, _) => Some(*jump),
            Statement::If { then, otherwise, .. } => {
                self.ast.edge_jump(then).or(self.ast.edge_jump(otherwise)).map(|(name, _)| Jump::Goto(name))
            }
            _ => None,
        }
    }

    /// If a block is a whole conditional jump: `if b goto 7`, with the given words for `b`.
    pub(crate) fn conditional_jump_text(&self, label: Label, condition: &str) -> Option<String> {
        let id = self.info(label).statement?;
        self.ast.conditional_jump_text(id, condition, |target| self.ast.name(target))
    }

    /// The name written before a block, as in `B1: x := 1`; of several, the first.
    pub(crate) fn block_name(&self, label: Label) -> Option<&str> {
        self.block_names.get(&label).map(|&name| self.ast.name(name))
    }

    /// The value of a `return a`.
    pub(super) fn returned(&self, label: Label) -> Option<Expr<'_>> {
        self.evaluates(label).next().filter(|_| matches!(self.jump_at(label), Some(Jump::Return(_))))
    }

    /// Where there are many variables: those that these blocks assign or read, for results to lead with.
    pub(crate) fn leading_at(&self, labels: &[Label]) -> Vec<Var> {
        const MANY: usize = 5;
        self.mentioned_at(labels.iter().copied().filter(|&label| self.in_scope(self.owner(label)).nth(MANY).is_some()))
    }

    /// The labels of the call that a label belongs to, or else just that label. A call through a variable has those of
    /// the calls that it chooses among.
    pub(crate) fn statement_labels(&self, label: Label) -> Vec<Label> {
        let chosen =
            self.dispatch_at(label).into_iter().flat_map(|dispatch| &dispatch.calls).map(|&call| &self.calls[call]);
        let calls = self.call_at(label).into_iter().chain(chosen).flat_map(|call| [call.label, call.return_label]);
        self.call_at(label).is_none().then_some(label).into_iter().chain(calls).collect()
    }

    /// The first few variables that these blocks assign or read, each once.
    pub(crate) fn mentioned_at(&self, labels: impl IntoIterator<Item = Label>) -> Vec<Var> {
        let mut leading = Vec::new();
        for label in labels {
            for variable in self.writes(label).chain(self.uses(label)).take(16) {
                leading.extend((!leading.contains(&variable)).then_some(variable));
            }
        }
        leading
    }

    /// A block in While's notation.
    pub(crate) fn block_text(&self, label: Label) -> String {
        let name = |variable: Var| &*self.variable(variable).name;
        if let Some(value) = self.returned(label) {
            return format!("return {}", value.text(&name));
        } else if let Some(code) = self.raised(label) {
            return format!("error {}", code.text(&name));
        }
        match (self.block(label), self.jump_at(label)) {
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
                let mut operands: Vec<String> =
                    written.iter().map(|&id| self.ast.exprs.get(id).text(&|name| self.ast.name(name))).collect();
                if self.info(label).is_added {
                    let arguments = call.arguments.iter().map(|&id| self.expr(id).text(&name));
                    operands.extend(arguments.chain(call.results.iter().map(|&result| name(result).to_owned())));
                }
                let verb = if call.label == label { "call" } else { "return from" };
                format!("{verb} {}({})", self.procedure(call.callee).title(), operands.join(", "))
            }
            (Block::Entry, _) => format!("{} is", self.ast.procedures[self.owner(label).index()].signature(&self.ast)),
            (Block::Exit, _) => "end".to_owned(),
        }
    }
}
