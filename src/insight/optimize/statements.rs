//! The passes that remove statements: `branches` and `dead`.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Round;

use crate::error::Mistake;
use crate::flow::{Block, Label};
use crate::solver::{Element, Side};
use crate::syntax::{Action, Jump, Name, Node, Pointer, Statement, StatementId};

impl Round<'_, '_> {
    pub(super) fn remove(&mut self, label: Label, id: StatementId, because: String) {
        self.replacements.insert(id, Vec::new());
        self.record(label, format!("removed {}", self.quote(label)), because);
    }

    pub(super) fn branches(&mut self) -> Result<(), Mistake> {
        let (program, solved) = (
            self.program,
            self.workspace.solve(&self.workspace.of_values(self.optimiser.settings), self.optimiser.control)?,
        );
        let Some(solution) = self.converged(solved) else { return Ok(()) };
        let labels: FxHashMap<StatementId, Label> =
            program.labels().rev().filter_map(|label| Some((program.info(label).statement?, label))).collect();
        let jump =
            |id: StatementId| if let Statement::Jump(jump, _) = program.ast.statement(id) { Some(*jump) } else { None };
        let jumps: Vec<Jump> = program.ast.in_use().into_iter().filter_map(jump).collect();
        let wanted: FxHashSet<Name> =
            jumps.iter().filter_map(|jump| if let Jump::Goto(name) = jump { Some(*name) } else { None }).collect();
        let leaves_loops = jumps.iter().any(|jump| matches!(jump, Jump::Break | Jump::Continue));
        // Inner statements come first, so a body is known to be empty by the time its head is looked at.
        for (id, statement) in program.ast.in_use().into_iter().rev().map(|id| (id, program.ast.statement(id))) {
            let Some(&label) = labels.get(&id) else {
                if matches!(statement, Statement::Target(name, _) if !wanted.contains(name)) {
                    self.replacements.insert(id, Vec::new());
                    self.has_changed = true;
                }
                continue;
            };
            // The `goto` of a conditional jump has no block, so it goes with its test.
            let is_gone =
                |body: &[StatementId]| self.expanded(body).is_empty() || program.ast.edge_jump(body).is_some();
            if solution.is_unreachable(label, None) {
                if statement.clone().bodies_mut().iter().all(|body| is_gone(body)) {
                    self.remove(label, id, "its entry fact is ⊥".to_owned());
                }
                continue;
            }
            let (Block::Test(condition) | Block::Action(Action::Assert(condition) | Action::Assume(condition))) =
                *program.block(label)
            else {
                continue;
            };
            let can_be = |outcome: bool| {
                solution
                    .state(label, Side::Entry, None)
                    .and_then(|entry| solution.rules().assume(&entry, program.expr(condition), outcome))
                    .is_some()
            };
            let Some(outcome) = Some(can_be(true))
                .filter(|&holds| holds != can_be(false) && !self.pointers.may_fail(program.expr(condition)))
            else {
                continue;
            };
            let values =
                self.values_of(&solution, label, program.expr(condition)).map(|values| format!(", since {values}"));
            let because = format!("it is always {outcome}{}", values.unwrap_or_default());
            let kept = match statement {
                Statement::If { then, otherwise, .. } if is_gone(if outcome { otherwise } else { then }) => {
                    (if outcome { then } else { otherwise }).clone()
                }
                Statement::Loop(cycle)
                    if outcome != cycle.stays_on
                        && is_gone(&cycle.body)
                        && is_gone(&cycle.step)
                        && (!leaves_loops || cycle.first.is_empty() && cycle.before.is_empty()) =>
                {
                    [&cycle.first[..], &cycle.before].concat()
                }
                Statement::Loop(_) if !matches!(program.expr(condition).node(), Node::Boolean(_) | Node::Number(_)) => {
                    self.rewrite_block(label, &mut |round, _| Some(round.ast.exprs.add(Node::Boolean(outcome))));
                    self.record(label, format!("replaced the test {} by `{outcome}`", self.quote(label)), because);
                    continue;
                }
                Statement::Action(..) if outcome => Vec::new(),
                _ => continue,
            };
            self.replacements.insert(id, kept);
            self.record(label, format!("removed the test {}", self.quote(label)), because);
        }
        let called: FxHashSet<_> = program.calls.iter().map(|call| call.callee).collect();
        let values: FxHashSet<&str> = (program.expressions())
            .filter_map(|expr| if let Some(Pointer::Procedure(name)) = expr.pointer() { Some(&**name) } else { None })
            .collect();
        for procedure in program
            .procedure_ids()
            .filter(|procedure| *procedure != program.main && !called.contains(procedure))
            .filter(|&procedure| !values.contains(program.procedure(procedure).title()))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            self.ast.procedures.remove(procedure.index());
            self.record(
                program.procedure(procedure).first(),
                format!("removed `{}`", program.procedure(procedure).title()),
                "nothing calls it".to_owned(),
            );
        }
        Ok(())
    }

    pub(super) fn dead(&mut self) -> Result<(), Mistake> {
        let (program, pointers) = (self.program, Arc::clone(&self.pointers));
        let solved = self.workspace.liveness(
            self.outputs()?,
            crate::analysis::Uses::Needed(Box::new(move |expr| pointers.may_fail(expr))),
            self.optimiser.control,
        )?;
        let Some(live) = self.converged(solved) else { return Ok(()) };
        for label in program
            .labels()
            .filter(|&label| program.call_graph.is_called(program.owner(label)) && program.jump_at(label).is_none())
        {
            let (Block::Action(Action::Assign(_, value)), &[variable], Some(id)) =
                (program.block(label), program.defines(label), program.info(label).statement)
            else {
                continue;
            };
            // A store through a pointer may fail, so it stays.
            let is_needed = live.holds(label, Side::Exit, Element::Variable(variable))
                || program.store(label).is_some_and(|(place, _)| program.named_by(place).is_none());
            if !is_needed && !self.pointers.may_fail(program.expr(*value)) {
                self.remove(label, id, format!("{} is not truly live after it", program.variable(variable).name));
            }
        }
        Ok(())
    }
}
