//! The blocks of a call, and how its operands meet the parameters.

use super::*;

impl Builder<'_> {
    pub(super) fn direct_call(&mut self, invocation: &Invocation, id: StatementId) -> Vec<RegionId> {
        let (ast, span) = (self.ast, invocation.site.span);
        if let Some(&callee) = self.callees.get(&invocation.callee) {
            return self.call(
                invocation,
                callee,
                [invocation.site, Site { span, written: invocation.return_label }],
                Some(id),
            );
        }
        let name = ast.name(invocation.callee);
        let defined = ast.procedures.iter().map(|definition| ast.name(definition.name));
        let near = closest(name, defined.take(if self.names.errors.len() < MOST_ERRORS { usize::MAX } else { 0 }));
        self.error(span, format!("there is no procedure `{name}`"), near.map(|near| format!("is `{near}` meant?")));
        let label = self.add(Block::Jump, invocation.site, Some(id));
        vec![self.region(Region::Block(label))]
    }

    /// The two labels of a call, and the blocks that carry its results into memory.
    pub(super) fn call(
        &mut self,
        invocation: &Invocation,
        callee: ProcedureId,
        sites: [Site; 2],
        id: Option<StatementId>,
    ) -> Vec<RegionId> {
        let (ast, span, index) = (self.ast, invocation.site.span, self.calls.len());
        let label = self.add(Block::Call(index), sites[0], id);
        self.loose.clear();
        let return_label = self.add(Block::Return(index), sites[1], id);
        self.edges.push((label, Some(return_label), Flow::Summary));
        let mut regions = vec![self.region(Region::Block(label))];
        let definition = &ast.procedures[callee.index()];
        let (name, parameters) = (ast.name(definition.name), definition.parameters());
        let head = || Some(format!("it is declared as `{}`", definition.signature(ast)));
        if invocation.operands.len() != parameters.len() {
            let (wanted, given) = (counted(parameters.len(), "argument"), invocation.operands.len());
            self.error(span, format!("`{name}` takes {wanted}, but this call has {given}"), head());
            return regions;
        }
        let (mut arguments, mut results) = (Vec::new(), Vec::new());
        for (&written, (mode, parameter)) in invocation.operands.iter().zip(parameters) {
            let operand = self.names.expression(ast, written, span);
            match self.names.address_of(operand, parameter.is_reference) {
                Some(argument) => arguments.extend((mode != Mode::Result).then_some(argument)),
                None => self.error(span, format!("expected a variable for each `ref` parameter of `{name}`"), head()),
            }
            if mode != Mode::Value {
                let Some(receiver) = ast.exprs.get(written).as_variable() else {
                    self.error(span, format!("expected a variable to receive each result of `{name}`"), head());
                    return regions;
                };
                results.push(self.names.find(ast, receiver, false, span));
            }
        }
        results.iter().for_each(|&receiver| regions.extend(self.carry_in_result(receiver, span)));
        let (caller, results) =
            (self.blocks[label.index()].procedure, results.into_iter().map(|its| self.names.carrier(its)).collect());
        self.calls.push(Call { label, return_label, caller, callee, arguments, results });
        regions
    }
}
