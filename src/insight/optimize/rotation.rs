//! Prepares for `motion`. The flow graph lets every `while` be skipped, so nothing in its body is anticipated before
//! it. One whose test is sure to hold at first becomes a `repeat`, if that lets invariant code leave it.

use std::ops::Range;

use super::Round;
use crate::analysis::Motion;
use crate::error::Mistake;
use crate::flow::{Edge, Label, Region, RegionId};
use crate::solver::{Side, Solution};
use crate::syntax::{Jump, Statement, StatementId};

/// A loop that starts with its test.
struct While {
    id: StatementId,
    test: Label,
    labels: Range<usize>,
}

impl Round<'_, '_> {
    pub(super) fn rotate(&mut self) -> Result<(), Mistake> {
        let (program, settings, control) = (self.program, self.optimiser.settings, self.optimiser.control);
        let mut loops: Vec<While> =
            (0..program.regions.len()).filter_map(|at| self.while_at(RegionId::new(at))).collect();
        if loops.is_empty() {
            return Ok(());
        }
        let Some(motion) = Motion::anticipate(program, &self.pointers, settings.max_steps, control)? else {
            self.optimiser.is_partial = true;
            return Ok(());
        };
        loops.retain(|found| {
            let body = program.edge_on(found.test, true);
            body.is_some_and(|body| motion.has_invariant(body, found.labels.clone().map(Label::new)))
        });
        if loops.is_empty() {
            return Ok(());
        }
        let solved = self.workspace.solve(&self.workspace.of_values(settings), control)?;
        let Some(values) = self.converged(solved) else { return Ok(()) };
        loops.retain(|found| self.is_sure_to_run(found, &values));
        for found in loops {
            let Some(cycle) = self.loop_at(found.id) else { continue };
            (cycle.first, cycle.before) = (std::mem::take(&mut cycle.body), std::mem::take(&mut cycle.step));
            let what = format!("moved the test {} to the end of its loop", self.quote(found.test));
            self.record(found.test, what, "it holds whenever the loop is entered".to_owned());
        }
        Ok(())
    }

    /// The first test is left out, so it must neither fail nor draw.
    fn while_at(&self, region: RegionId) -> Option<While> {
        let program = self.program;
        let Region::Loop { before, test, stays_on: true, .. } = program.region(region) else { return None };
        let (id, condition) = (program.info(*test).statement?, program.condition(*test)?);
        let has_body = matches!(program.ast.statement(id), Statement::Loop(cycle) if !cycle.body.is_empty());
        (before.is_empty() && has_body && !condition.draws() && !self.pointers.may_fail(condition)).then(|| While {
            id,
            test: *test,
            labels: program.extent(region),
        })
    }

    fn is_sure_to_run(&self, found: &While, values: &Solution) -> bool {
        let (program, Some(condition)) = (self.program, self.program.condition(found.test)) else { return false };
        let may_skip = |state| values.rules().assume(&state, condition, false).is_some();
        // A `goto` from inside may lead to a target before the loop, and so enter it anew.
        let enters = |edge: &Edge| !found.labels.contains(&edge.from.index()) || self.is_goto(edge.from);
        let entering = program.incoming(found.test).filter(enters);
        let start = values.rules().start().filter(|_| found.test == program.init());
        !values.is_unreachable(found.test, None)
            && !entering
                .filter_map(|edge| values.state(edge.from, Side::of_edge(edge), None))
                .chain(start)
                .any(may_skip)
    }

    fn is_goto(&self, label: Label) -> bool {
        matches!(self.program.jump_at(label), Some(Jump::Goto(_)))
    }
}
