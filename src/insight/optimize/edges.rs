//! Puts statements on an edge of the flow graph, so that they run when it is taken and at no other time.

use super::Round;
use crate::flow::Edge;
use crate::syntax::{Body, Jump, Loop, Name, Span, Statement, StatementId};

impl Round<'_, '_> {
    pub(super) fn insert_on(&mut self, edge: Edge, new: Body) {
        let (program, owner) = (self.program, self.program.owner(edge.from));
        // A block that is no statement is the rest of the call before it, or else of the procedure's `is`.
        let mut earlier = program.procedure(owner).labels().rev().skip_while(|&label| label > edge.from);
        let Some(id) =
            program.info(edge.from).statement.or_else(|| earlier.find_map(|its| program.info(its).statement))
        else {
            self.ast.procedures[owner.index()].body.splice(0..0, new);
            return;
        };
        if self.falls_through(id, edge) {
            return self.insert_after(id, new);
        }
        match (&mut self.ast.statements[id.index()], edge.outcome) {
            (Statement::If { then, .. }, Some(true)) => drop(then.splice(0..0, new)),
            (Statement::If { otherwise, .. }, _) => drop(otherwise.splice(0..0, new)),
            (Statement::Loop(cycle), outcome) if outcome != Some(cycle.stays_on) => self.insert_on_leaving(id, new),
            (Statement::Loop(cycle), _) if cycle.first.is_empty() && cycle.stays_on => {
                drop(cycle.body.splice(0..0, new))
            }
            (Statement::Loop(_), _) => self.insert_on_repeating(id, new),
            (Statement::Jump(..), _) => self.insert_before(id, new),
            _ => self.insert_after(id, new),
        }
    }

    /// Whether an edge is the one on which a conditional jump is not taken.
    fn falls_through(&self, id: StatementId, edge: Edge) -> bool {
        let Statement::If { then, otherwise, .. } = self.ast.statement(id) else { return false };
        let (own, other) = if edge.outcome == Some(true) { (then, otherwise) } else { (otherwise, then) };
        own.is_empty() && self.ast.edge_jump(other).is_some()
    }

    pub(super) fn insert_before(&mut self, id: StatementId, new: Body) {
        let statements = self.replacements.entry(id).or_insert_with(|| vec![id]);
        let at = statements.iter().position(|&other| other == id).unwrap_or(0);
        statements.splice(at..at, new);
    }

    fn insert_after(&mut self, id: StatementId, new: Body) {
        self.replacements.entry(id).or_insert_with(|| vec![id]).extend(new);
    }

    /// After a loop. Its `break`s become jumps past the new statements.
    fn insert_on_leaving(&mut self, id: StatementId, mut new: Body) {
        let breaks = self.breaks_of(id);
        if !breaks.is_empty() {
            let (name, target) = self.new_target(self.ast.statement(id).span());
            new.push(target);
            for id in breaks {
                if let Statement::Jump(jump, _) = &mut self.ast.statements[id.index()] {
                    *jump = Jump::Goto(name);
                }
            }
        }
        self.insert_after(id, new);
    }

    /// At the top of a `repeat`, which is then entered by a jump past the new statements.
    fn insert_on_repeating(&mut self, id: StatementId, mut new: Body) {
        let span = self.ast.statement(id).span();
        let (name, target) = self.new_target(span);
        new.push(target);
        if let Some(cycle) = self.loop_at(id) {
            cycle.first.splice(0..0, new);
        }
        let jump = self.ast.add(Statement::Jump(Jump::Goto(name), span.into()));
        self.insert_before(id, vec![jump]);
    }

    pub(super) fn loop_at(&mut self, id: StatementId) -> Option<&mut Loop> {
        if let Statement::Loop(cycle) = &mut self.ast.statements[id.index()] { Some(cycle) } else { None }
    }

    /// The `break`s that leave this loop, and not one inside it.
    fn breaks_of(&self, id: StatementId) -> Body {
        let inside = |id: StatementId| -> Body {
            self.ast.statement(id).clone().bodies_mut().into_iter().flat_map(std::mem::take).collect()
        };
        let (mut pending, mut breaks) = (inside(id), Vec::new());
        while let Some(id) = pending.pop() {
            match self.ast.statement(id) {
                Statement::Jump(Jump::Break, _) => breaks.push(id),
                Statement::Loop(_) => {}
                _ => pending.extend(inside(id)),
            }
        }
        breaks
    }

    fn new_target(&mut self, span: Span) -> (Name, StatementId) {
        let fresh = (1..).map(|number| format!("past{number}")).find(|name| !self.ast.names.contains(name.as_str()));
        let name = self.ast.intern(&fresh.unwrap_or_default());
        (name, self.ast.add(Statement::Target(name, span)))
    }
}
