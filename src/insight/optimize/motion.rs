//! The pass `motion`: lazy code motion. The four analyses say where each expression goes; this puts it there.

use rustc_hash::FxHashSet;

use super::Round;
use crate::analysis::{Motion, Point};
use crate::error::Mistake;
use crate::flow::{Edge, Expr, Label};
use crate::support::abridged;
use crate::syntax::{Action, Body, ExprId, Node, Place, Statement};

impl Round<'_, '_> {
    pub(super) fn motion(&mut self) -> Result<(), Mistake> {
        let (program, optimiser) = (self.program, &mut *self.optimiser);
        let Some(motion) = Motion::solve(program, &self.pointers, optimiser.settings.max_steps, optimiser.control)?
        else {
            optimiser.is_partial = true;
            return Ok(());
        };
        let is_moved = self.innermost_redundant(&motion);
        let moved = |ids: Vec<ExprId>| -> Vec<Expr<'_>> {
            ids.into_iter().filter(|id| is_moved[id.index()]).map(|id| program.expr(id)).collect()
        };
        let mut on_edges = Vec::new();
        for point in motion.points() {
            let stored = moved(motion.stored(point));
            match point {
                Point::Before(label) => self.read_temporaries(label, &stored, &moved(motion.redundant(label))),
                _ if stored.is_empty() => {}
                Point::On(edge) => on_edges.push((edge, self.computations(Some(edge), &stored))),
                Point::Start => {
                    let computations = self.computations(None, &stored);
                    self.ast.main.splice(0..0, computations);
                }
            }
        }
        for (edge, computations) in on_edges {
            self.insert_on(edge, computations);
        }
        Ok(())
    }

    /// For each expression, whether it is moved in this round. One with a part that moves waits for the next, when
    /// that part is a temporary: computing it whole in a new place would compute the part once more.
    fn innermost_redundant(&self, motion: &Motion) -> Vec<bool> {
        let labels =
            motion.points().filter_map(|point| if let Point::Before(label) = point { Some(label) } else { None });
        let redundant: FxHashSet<ExprId> = labels.flat_map(|label| motion.redundant(label)).collect();
        let (mut is_moved, mut has_moved_part) = (Vec::<bool>::new(), Vec::<bool>::new());
        for expr in self.program.expressions() {
            let waits = expr.operands().any(|part| is_moved[part.id.index()] || has_moved_part[part.id.index()]);
            is_moved.push(redundant.contains(&expr.id) && !waits);
            has_moved_part.push(waits);
        }
        is_moved
    }

    /// Makes a block read expressions from their temporaries. Those to be `stored` are computed just before it.
    fn read_temporaries(&mut self, label: Label, stored: &[Expr<'_>], redundant: &[Expr<'_>]) {
        for &expr in stored {
            // The block is `t := e` already, and computes nothing else that moves.
            if self.defines_temporary(label, expr) {
                return;
            }
            let (temporary, value) = (self.temporary(label, expr), self.rewrite(expr, &mut |_, _| None));
            self.compute_before(label, temporary, value);
            let what = format!("kept `{}` in `{}`", abridged(&self.text(expr), 60), self.ast.name(temporary));
            self.record(label, what, "this is a latest place for it, and it is used later".to_owned());
        }
        for &expr in redundant {
            if let Some(id) = self.program.info(label).statement.filter(|_| self.defines_temporary(label, expr)) {
                return self.remove(label, id, "every path now computes it earlier".to_owned());
            }
            let temporary = self.temporary(label, expr);
            let what = format!("replaced `{}` by `{}`", abridged(&self.text(expr), 60), self.ast.name(temporary));
            self.record(label, what, "every path now computes it earlier".to_owned());
        }
        self.rewrite_block(label, &mut |round, expr| {
            stored.iter().chain(redundant).find(|moved| moved.id == expr.id)?;
            let temporary = round.temporary(label, expr);
            Some(round.ast.exprs.add(Node::Variable(temporary)))
        });
    }

    /// The assignments of expressions to their temporaries, for an edge or else for the program's start.
    fn computations(&mut self, edge: Option<Edge>, stored: &[Expr<'_>]) -> Body {
        let label = edge.map_or(self.program.init(), |edge| edge.from);
        let place = match edge.map(|edge| edge.outcome) {
            None => "at the start".to_owned(),
            Some(None) if self.program.jump_at(label).is_some() => format!("before {}", self.quote(label)),
            Some(None) => format!("after {}", self.quote(label)),
            Some(Some(outcome)) => format!("where {} is {outcome}", self.quote(label)),
        };
        let compute = |&expr: &Expr<'_>| {
            let (temporary, value) = (self.temporary(label, expr), self.rewrite(expr, &mut |_, _| None));
            let what = format!("computed `{}` {place}", abridged(&self.text(expr), 60));
            self.record(label, what, "it is anticipated there, and cannot be postponed further".to_owned());
            let span = self.program.info(label).span;
            self.ast.add(Statement::Action(Action::Assign(Place::Variable(temporary), value), span.into()))
        };
        stored.iter().map(compute).collect()
    }
}
