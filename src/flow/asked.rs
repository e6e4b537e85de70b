//! An expression that a user asks about, in the terms of the model of memory, as if a block had it.

use super::memory::Origin;
use super::{Expr, Formula, Program, Var};
use crate::support::deeper;
use crate::syntax::{ExprId, Exprs, Layout, Node, Pointer};

impl Program {
    /// A formula over plain variables stays as it is, even where those stand for memory.
    pub(super) fn in_memory(&self, formula: Formula) -> Formula {
        if !self.has_pointers || !formula.expr().loads() {
            return formula;
        }
        Formula::new(|exprs| self.lower(exprs, formula.expr()))
    }

    fn lower(&self, exprs: &mut Exprs<Var>, expr: Expr<'_>) -> ExprId {
        let pointer = match *expr.node() {
            Node::Variable(variable) => return self.value_of(exprs, variable),
            Node::Address(variable) => return exprs.add(Node::Address(self.boxed(variable).unwrap_or(variable))),
            Node::Field(whole, ref selector) => {
                let is_struct = matches!(self.variable(whole).layout.as_deref(), Some(Layout::Record(_)));
                let is_boxed = is_struct && self.variable(whole).is_boxed;
                let whole = if is_boxed { exprs.add(Node::Address(whole)) } else { self.value_of(exprs, whole) };
                Pointer::Member(whole, selector.clone())
            }
            Node::Load { array, index, .. } if !self.variable(array).is_array => {
                let first = match self.variable(array).layout.as_deref() {
                    Some(Layout::Array(_, length)) => {
                        let length = exprs.add(length.map_or(Node::ANY, |length| Node::Number((length as i64).into())));
                        let whole = exprs.add(Node::Address(array));
                        exprs.add(Pointer::Elements(whole, length).into())
                    }
                    _ => self.value_of(exprs, array),
                };
                Pointer::Offset(first, deeper(|| self.lower(exprs, expr.at(index))))
            }
            ref node => {
                let operand = |id: ExprId| deeper(|| self.lower(exprs, expr.at(id)));
                let node = node.map(operand, |its| its, |array| (array, self.variable(array).size.clone()));
                return exprs.add(node);
            }
        };
        let pointer = exprs.add(pointer.into());
        exprs.add(Pointer::Load(pointer).into())
    }

    fn value_of(&self, exprs: &mut Exprs<Var>, variable: Var) -> ExprId {
        let Some(local) = self.boxed(variable) else { return exprs.add(Node::Variable(variable)) };
        let address = exprs.add(Node::Address(local));
        exprs.add(Pointer::Load(address).into())
    }

    /// The local whose memory a variable stands for.
    fn boxed(&self, variable: Var) -> Option<Var> {
        let cells = &self.memory().cells;
        let cell = cells.iter().find(|&cell| cells[cell].value == Some(variable))?;
        if let Origin::Boxed(local) = cells[cell].origin { Some(local) } else { None }
    }
}
