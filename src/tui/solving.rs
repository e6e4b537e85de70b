//! Solving in the background, and finding the marks of the checks.

use std::sync::Arc;

use super::component::Context;
use super::text::analyses;
use super::worker::Lane;
use crate::analysis::system::System;
use crate::insight::check::check;
use crate::insight::compare::Comparison;
use crate::solver::{InstanceId, Side, Solution};

/// On a larger program the marks wait until the list is asked for, since they take several solves.
const MARKED_UNASKED: usize = 5000;

pub fn solve(cx: &mut Context) {
    if let Some(system) = cx.model.results.system.clone() {
        return solve_system(cx, system);
    }
    if cx.model.results.workspace.is_some()
        && let Err(reason) = analyses::prepare_chosen(cx)
    {
        cx.workers.cancel(Lane::Solve);
        return take_solution(cx, Err(reason));
    }
    let Some(workspace) = cx.model.results.workspace.clone() else { return };
    let previous = cx.model.results.solution.clone().filter(|_| !cx.model.results.is_incomparable);
    let settings = cx.model.settings.clone();
    cx.workers.start(Lane::Solve, move |reporter| {
        let control = reporter.control();
        let solution = match workspace.solve(&settings, control) {
            Ok(solution) => solution,
            Err(reason) => return reporter.report(move |cx| take_solution(cx, Err(reason.into()))),
        };
        // Joining over many contexts can take longer than a frame, so it is done here.
        for label in workspace.program.labels() {
            if control.is_cancelled() {
                return;
            }
            solution.state(label, Side::Entry, None);
        }
        let solved = Arc::clone(&solution);
        reporter.report(|cx| take_solution(cx, Ok(solved)));
        if let Some(previous) = previous
            && previous.problem.settings.analysis == solution.problem.settings.analysis
            && previous.converged()
            && solution.converged()
            && let Ok(change) = Comparison::new([previous, solution], control)
        {
            reporter.report(|cx| cx.model.results.change = Some(Arc::new(change)));
        }
    });
    cx.model.results.solving = cx.workers.running(Lane::Solve).cloned();
}

fn solve_system(cx: &mut Context, system: Arc<System>) {
    let settings = cx.model.settings.clone();
    cx.workers.start(Lane::Solve, move |reporter| {
        let solved = system.solve(&settings, reporter.control()).map(Arc::new).map_err(String::from);
        reporter.report(|cx| {
            let results = &mut cx.model.results;
            (results.solved, results.error, results.solving) = (solved.clone().ok(), solved.err(), None);
        });
    });
    cx.model.results.solving = cx.workers.running(Lane::Solve).cloned();
}

fn take_solution(cx: &mut Context, solved: Result<Arc<Solution>, String>) {
    let (results, selection) = (&mut cx.model.results, &mut cx.model.selection);
    let old = results.solution.take();
    results.solution = solved.clone().ok();
    results.error = solved.err();
    (results.solving, results.is_incomparable) = (None, false);
    results.notes = crate::report::notes::of_solutions(results.solution.as_deref());
    for (_, context) in &mut selection.trail {
        *context = None;
    }
    selection.context = match (selection.context, &old, &results.solution) {
        (Some(context), Some(old), Some(new)) => same_context(context, old, new, selection.label),
        _ => None,
    };
    cx.workers.discard((old, results.change.take(), results.findings.take()));
    cx.workers.cancel(Lane::Check);
    if cx.model.program.as_ref().is_some_and(|program| program.blocks.len() <= MARKED_UNASKED) {
        find_marks(cx);
    }
}

/// The context of `label` in `new` that has the call string which `context` had in `old`.
fn same_context(context: InstanceId, old: &Solution, new: &Solution, label: crate::flow::Label) -> Option<InstanceId> {
    let calls = old.context(context).calls()?;
    let instances = new.instances(new.program().owner(label));
    instances.iter().copied().find(|&other| new.context(other).calls() == Some(calls))
}

/// Starts to find the marks, unless they are there or on their way.
pub fn find_marks(cx: &mut Context) {
    let Some(workspace) = cx.model.results.workspace.clone() else { return };
    if cx.model.results.findings.is_some() || cx.workers.running(Lane::Check).is_some() {
        return;
    }
    let settings = cx.model.settings.clone();
    cx.workers.start(Lane::Check, move |reporter| {
        if let Ok(found) = check(&workspace, &settings, false, reporter.control())
            && !found.is_partial
        {
            reporter.report(|cx| cx.model.results.findings = Some(Arc::new(found)));
        }
    });
}
