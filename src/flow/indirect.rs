//! What building a program with pointers has to know of it beforehand. It is built again as that becomes known: first
//! whose addresses are taken, then which procedures each call through a variable can reach.

use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{Cell, Memory, Origin};
use super::{Label, ProcedureId, Program};
use crate::syntax::{Ast, ExprId, Node, Pointer, StatementId};

/// A call through a variable. Its call label makes sure that there is a procedure to call, and its return label does
/// nothing. Between them, added blocks test which procedure it is, and call that one.
#[derive(Clone, Debug)]
pub(crate) struct Dispatch {
    pub label: Label,
    pub return_label: Label,
    pub callee: ExprId,
    /// Indices of [`Program::calls`], one for each procedure that it may be.
    pub calls: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Foresight {
    pub has_pointers: bool,
    /// The locals whose addresses are taken, each by its procedure and its name.
    pub boxed: FxHashSet<(ProcedureId, Box<str>)>,
    /// The procedures that are used as values.
    values: Vec<ProcedureId>,
    /// Once they are known, those that each call can reach.
    reached: Option<FxHashMap<StatementId, Vec<ProcedureId>>>,
}

impl Foresight {
    pub fn new(ast: &Ast) -> Foresight {
        let (mut has_pointers, mut names) = (ast.has_pointers, FxHashSet::default());
        for expr in ast.exprs.iter() {
            has_pointers |= matches!(expr.node(), Node::Address(_) | Node::Pointer(_));
            names.extend(if let Some(Pointer::Procedure(name)) = expr.pointer() { Some(&**name) } else { None });
        }
        has_pointers |= ast.procedures.iter().flat_map(|procedure| &procedure.inputs).any(|input| input.is_reference);
        has_pointers |= ast
            .statements
            .iter()
            .any(|its| matches!(its, crate::syntax::Statement::Call(call) if call.through.is_some()));
        let values = (0..ast.procedures.len()).filter(|&index| names.contains(ast.name(ast.procedures[index].name)));
        Foresight { has_pointers, values: values.map(ProcedureId::new).collect(), ..Foresight::default() }
    }

    /// The procedures that a call through a variable may reach, whatever their parameters.
    pub fn callees(&self, call: StatementId) -> &[ProcedureId] {
        self.reached.as_ref().map_or(&self.values, |reached| reached.get(&call).map_or(&[], Vec::as_slice))
    }

    /// Says whether it learnt anything.
    pub fn learn_addresses(&mut self, program: &Program) -> bool {
        let known = self.boxed.len();
        for expr in program.exprs.iter() {
            if let Node::Address(variable) = expr.node() {
                let variable = program.variable(*variable);
                self.boxed
                    .extend(variable.owner.filter(|_| !variable.is_boxed).map(|owner| (owner, variable.name.clone())));
            }
        }
        self.boxed.len() > known
    }

    /// Says whether a call has fewer callees than it was built with.
    pub fn learn_callees(&mut self, program: &Program, memory: &Memory) -> bool {
        let (mut reached, mut is_fewer) = (FxHashMap::default(), false);
        for dispatch in &program.dispatches {
            let targets = memory.targets(dispatch.label, program.expr(dispatch.callee));
            let is_target = |callee: &ProcedureId| {
                targets.iter().any(|&target| memory.cells[target].origin == Origin::Procedure(*callee))
            };
            let callees: Vec<ProcedureId> =
                dispatch.calls.iter().map(|&index| program.calls[index].callee).filter(is_target).collect();
            is_fewer |= callees.len() < dispatch.calls.len();
            reached.extend(program.info(dispatch.label).statement.map(|statement| (statement, callees)));
        }
        self.reached = Some(reached);
        is_fewer
    }
}

impl Program {
    /// Whether the call through a variable at a label has a call of the procedure that a cell stands for.
    pub(crate) fn can_dispatch(&self, label: Label, procedure: Cell) -> bool {
        let mut calls = self.dispatch_at(label).into_iter().flat_map(|dispatch| &dispatch.calls);
        calls.any(|&index| self.memory().cells.of_procedure(self.calls[index].callee) == procedure)
    }

    /// The call through a variable that a label is one of, from its call label to its return label.
    pub(crate) fn dispatch_around(&self, label: Label) -> Option<&Dispatch> {
        let after = self.dispatches.partition_point(|dispatch| dispatch.label <= label);
        self.dispatches[..after].last().filter(|dispatch| label <= dispatch.return_label)
    }

    /// The call through a variable whose call label this is.
    pub(crate) fn dispatch_at(&self, label: Label) -> Option<&Dispatch> {
        self.dispatches
            .binary_search_by_key(&label, |dispatch| dispatch.label)
            .ok()
            .map(|index| &self.dispatches[index])
    }
}
