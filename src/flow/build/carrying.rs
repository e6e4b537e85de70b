//! The blocks that pointers add to a program. Calls pass values between plain variables, so one that lives in memory
//! needs a block to carry its value there or back. And a call through a variable becomes a choice among plain calls.

use super::{Builder, Loose};
use crate::arithmetic::Comparison;
use crate::flow::{Block, Dispatch, Label, ProcedureId, Region, RegionId, Var};
use crate::syntax::{Action, ExprId, Handling, Invocation, Mode, Node, Place, Pointer, Site, Span, StatementId};

impl Builder<'_> {
    fn add_extra(&mut self, block: Block, span: Span) -> Label {
        let label = self.add(block, span.into(), None);
        self.blocks[label.index()].is_added = true;
        label
    }

    fn carry(&mut self, place: Place<Var>, value: ExprId, span: Span) -> RegionId {
        let label = self.add_extra(Block::Action(Action::Assign(place, value)), span);
        self.region(Region::Block(label))
    }

    /// For a parameter that lives in memory.
    pub(super) fn carry_in(&mut self, parameter: Var, span: Span) -> Option<RegionId> {
        self.names.variables[parameter.index()].is_boxed.then(|| self.carry_in_result(parameter, span))?
    }

    pub(super) fn carry_in_result(&mut self, receiver: Var, span: Span) -> Option<RegionId> {
        let place = Some(self.names.place(receiver)).filter(|place| *place != Place::Variable(receiver))?;
        let value = self.names.exprs.add(Node::Variable(self.names.carrier(receiver)));
        Some(self.carry(place, value, span))
    }

    pub(super) fn carry_out(&mut self, result: Var, span: Span) -> Option<RegionId> {
        let Place::Element(load) = self.names.place(result) else { return None };
        Some(self.carry(Place::Variable(result), load, span))
    }

    /// Whether a procedure takes the operands of a call.
    fn takes(&self, callee: ProcedureId, invocation: &Invocation) -> bool {
        let parameters = self.ast.procedures[callee.index()].parameters();
        let fits = |(&operand, (mode, parameter)): (&ExprId, &(Mode, &crate::syntax::Declaration))| {
            (*mode == Mode::Value && !parameter.is_reference) || self.ast.exprs.get(operand).as_variable().is_some()
        };
        parameters.len() == invocation.operands.len() && invocation.operands.iter().zip(&parameters).all(fits)
    }

    pub(super) fn dispatch(&mut self, invocation: &Invocation, id: StatementId) -> Vec<RegionId> {
        let (Some(written), span) = (invocation.through, invocation.site.span) else { return Vec::new() };
        let callee = self.names.expression(self.ast, written, span);
        // Every variable that the text names is one of the program's, even if no procedure takes it.
        invocation.operands.iter().for_each(|&operand| _ = self.names.expression(self.ast, operand, span));
        let label = self.add(Block::Action(Action::Handle(Handling::Call, callee)), invocation.site, Some(id));
        let candidates: Vec<ProcedureId> =
            self.foresight.callees(id).iter().copied().filter(|&its| self.takes(its, invocation)).collect();
        let (first_call, mut regions) = (self.calls.len(), vec![self.region(Region::Block(label))]);
        regions.extend(self.choose(&candidates, callee, invocation));
        let back = self.add(Block::Action(Action::Skip), Site { span, written: invocation.return_label }, None);
        self.dispatches.push(Dispatch {
            label,
            return_label: back,
            callee,
            calls: (first_call..self.calls.len()).collect(),
        });
        regions.push(self.region(Region::Block(back)));
        regions
    }

    /// The last candidate needs no test.
    fn choose(&mut self, candidates: &[ProcedureId], callee: ExprId, invocation: &Invocation) -> Vec<RegionId> {
        let (Some((&first, others)), span) = (candidates.split_first(), invocation.site.span) else {
            return Vec::new();
        };
        let test = (!others.is_empty()).then(|| {
            let name = self.ast.name(self.ast.procedures[first.index()].name);
            let procedure = self.names.exprs.add(Pointer::Procedure(name.into()).into());
            let condition = self.names.exprs.add(Node::Compare(Comparison::Equal, callee, procedure));
            let test = self.add_extra(Block::Test(condition), span);
            self.loose = vec![Loose::Edge(test, Some(true))];
            test
        });
        let start = self.blocks.len();
        let then = self.call(invocation, first, [span.into(); 2], None);
        self.blocks[start..].iter_mut().for_each(|block| block.is_added = true);
        let Some(test) = test else { return then };
        let after_then = std::mem::replace(&mut self.loose, vec![Loose::Edge(test, Some(false))]);
        let otherwise = crate::support::deeper(|| self.choose(others, callee, invocation));
        self.loose.extend(after_then);
        vec![self.region(Region::If { test, then, otherwise })]
    }
}
