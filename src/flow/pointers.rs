//! Which expressions may have a pointer as their value, whatever the order of the statements.

use super::{Block, Expr, Program, Var};
use crate::arithmetic::Comparison;
use crate::support::BitSet;
use crate::syntax::{Action, Node, Place, Pointer};

#[derive(Debug, Default)]
pub(crate) struct Pointers {
    /// The variables and arrays that may hold `nil` or a cell.
    holders: BitSet,
    /// In a program with addresses: the loads that may give a pointer.
    loads: BitSet,
}

impl Pointers {
    /// `lists` are the variables that start as pointers.
    pub fn new(program: &Program, lists: impl Iterator<Item = Var>) -> Pointers {
        if program.has_pointers {
            return Pointers::from_memory(program);
        }
        let mut pending: Vec<Var> = lists.collect();
        let mut copies: Vec<Vec<Var>> = vec![Vec::new(); program.variables.len()];
        let mut copy = |value: Expr<'_>, to: Var, pending: &mut Vec<Var>| match *value.node() {
            Node::Variable(from) | Node::Load { array: from, .. } => copies[from.index()].push(to),
            Node::Nil | Node::Field(..) => pending.push(to),
            _ => {}
        };
        for label in program.labels() {
            match program.block(label) {
                Block::Action(Action::Malloc(Place::Variable(variable))) => pending.push(*variable),
                Block::Action(Action::Assign(Place::Variable(variable), value)) => {
                    copy(program.expr(*value), *variable, &mut pending)
                }
                Block::Action(Action::Assign(Place::Element(load), value)) => {
                    if let Node::Load { array, .. } = program.expr(*load).node() {
                        copy(program.expr(*value), *array, &mut pending);
                    }
                }
                Block::Call(index) => {
                    let (call, callee) = (&program.calls[*index], program.procedure(program.calls[*index].callee));
                    call.arguments
                        .iter()
                        .zip(&callee.inputs)
                        .for_each(|(&argument, &parameter)| copy(program.expr(argument), parameter, &mut pending));
                    callee.results.iter().zip(&call.results).for_each(|(&result, &receiver)| {
                        copy(super::Formula::variable(result).expr(), receiver, &mut pending)
                    });
                }
                _ => {}
            }
        }
        let mut holders = BitSet::default();
        while let Some(holder) = pending.pop() {
            holders.insert(holder.index());
            pending.append(&mut copies[holder.index()]);
        }
        Pointers { holders, loads: BitSet::default() }
    }

    fn from_memory(program: &Program) -> Pointers {
        let memory = program.memory();
        let points = |cell| memory.held_by(cell).next().is_some();
        let holders = (0..program.first_cell_variable).filter(|&at| points(memory.cells.of_variable(Var::new(at))));
        let loads = program.expressions().filter(|&load| program.accessed_by(load).into_iter().any(points));
        Pointers { holders: holders.collect(), loads: loads.map(|load| load.id.index()).collect() }
    }

    pub fn may_hold(&self, variable: Var) -> bool {
        self.holders.contains(variable.index())
    }

    pub fn may_be(&self, expr: Expr<'_>) -> bool {
        match *expr.node() {
            Node::Variable(variable) | Node::Load { array: variable, .. } => self.may_hold(variable),
            Node::Nil | Node::Field(..) | Node::Address(_) => true,
            Node::Pointer(_) => match expr.pointer() {
                Some(Pointer::Load(_)) => self.loads.contains(expr.id.index()),
                pointer => !matches!(pointer, Some(Pointer::Distance(..))),
            },
            _ => false,
        }
    }

    /// Whether evaluating it may end the run by using a pointer where an integer is needed.
    pub fn may_misuse(&self, expr: Expr<'_>) -> bool {
        expr.parts().any(|part| Pointers::needs_integers(part) && part.operands().any(|operand| self.may_be(operand)))
    }

    /// Whether an expression's own operands must be integers.
    pub fn needs_integers(expr: Expr<'_>) -> bool {
        match expr.node() {
            Node::Compare(Comparison::Equal | Comparison::Unequal, ..) => false,
            Node::Arithmetic(..) | Node::Negate(_) | Node::Wrap(..) | Node::Compare(..) | Node::Load { .. } => true,
            _ => false,
        }
    }

    /// Whether evaluating it may end the run, for any reason.
    pub fn may_fail(&self, expr: Expr<'_>) -> bool {
        expr.can_fail() || self.may_misuse(expr)
    }
}
