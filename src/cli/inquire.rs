//! The commands that ask how a result came about: `trace`, `explain` and `compare`.

use serde_json::json;

use super::arguments::{Arguments, place};
use super::commands::{exit_for, solve};
use super::console::{Console, solving, with_progress};
use super::{Exit, Outcome};
use crate::insight::compare::Comparison;
use crate::insight::explain::Question;
use crate::insight::story::Story;
use crate::insight::survey::Sweep;
use crate::report::equations::Equations;
use crate::report::steps::Steps;
use crate::report::story::Telling;
use crate::report::{comparison, explanation, json, notes, paths, survey};
use crate::settings::{Contexts, Overrides, Settings, Strategy};
use crate::solver::Replay;
use crate::support::Control;
use crate::workspace::Workspace;

/// The steps that `trace` prints unless it is told otherwise.
const STEPS_SHOWN: u64 = 10_000;

pub(super) fn trace(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (input, notation, control) = (arguments.input()?, arguments.notation(), Control::default());
    let (program, settings) = (&input.program, &input.settings);
    let at = arguments.text("at").map(|text| place(program, text)).transpose()?.flatten();
    if arguments.is_set("strategies") {
        let workspace = Workspace::new(arguments.catalog, program);
        let page = solving(&control, || survey::strategies(&workspace, settings, &control));
        console.page(arguments, &page.with_notes(program, notes::of_program(program)))?;
        return Ok(Exit::Done);
    } else if arguments.is_set("equations")
        || matches!(settings.solver, Strategy::Denotational | Strategy::Mop | Strategy::Mvp)
    {
        let solution = solve(arguments, &input)?;
        let equations = Equations {
            solution: &solution,
            symbol: &arguments.catalog.entry(&settings.analysis)?.symbol,
            context: None,
            notation,
        };
        let last = if solution.flow().is_forward() { program.procedure(program.main).last() } else { program.init() };
        let page = match (arguments.is_set("equations"), at) {
            (true, Some(label)) => equations.filled(label),
            (true, None) => equations.system(&program.labels_by_number()),
            _ if settings.solver == Strategy::Denotational => paths::iterands(&solution, notation),
            _ => paths::page(&solution, at.unwrap_or(last), notation),
        };
        console.page(arguments, &page.with_notes(program, notes::of_solutions([&solution])))?;
        return Ok(exit_for(&solution));
    }
    let limit = arguments.number("limit")?.unwrap_or(STEPS_SHOWN).min(10_000_000) as usize;
    let problem = arguments.catalog.problem(program, settings)?;
    let steps = Steps { replay: &Replay::record(&problem, limit, &control), notation };
    if arguments.format() == "json" {
        console.verbatim(&steps.document()?)?
    } else {
        console.page(arguments, &with_progress(|| "writing the steps…".to_owned(), || steps.whole()))?
    }
    if steps.replay.is_cut() {
        super::console::tell(&format!(
            "warning: the trace ends after {limit} steps, before the solve does (--limit sets that)"
        ));
        return Ok(Exit::OutOfBudget);
    }
    Ok(exit_for(&steps.replay.solution))
}

pub(super) fn explain(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (input, notation, control) = (arguments.input()?, arguments.notation(), Control::default());
    let label = place(&input.program, arguments.text("at").unwrap_or_default())?
        .ok_or("--at: facts are explained at the entry of a label; add a `skip` to ask about the end".to_owned())?;
    let (solution, about) = (solve(arguments, &input)?, arguments.text("about").unwrap_or_default());
    if !solution.converged() {
        return Ok(exit_for(&solution));
    }
    let workspace = Workspace::new(arguments.catalog, &input.program);
    let question = Question {
        workspace: &workspace,
        settings: &input.settings,
        solution: &solution,
        label,
        context: None,
        words: &|fact| notation.text(fact),
        control: &control,
    };
    let answer = question.answer(about).map_err(|error| error.within("--about"))?;
    match arguments.format() {
        "json" => console.verbatim(&format!("{}\n", explanation::document(&solution, label, about, &answer)))?,
        _ => console.page(arguments, &explanation::page(&input.program, about, &answer))?,
    }
    Ok(exit_for(&solution))
}

pub(super) fn compare(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (input, control) = (arguments.input()?, Control::default());
    let (workspace, settings) = (Workspace::new(arguments.catalog, &input.program), input.settings);
    if arguments.is_set("sweep") {
        let sweep = solving(&control, || Sweep::new(&workspace, &settings, &control))?;
        let row = |depth: &crate::insight::survey::Depth| json!({ "k": depth.k, "contexts": depth.contexts, "steps": depth.solution.steps, "converged": depth.solution.converged(), "improved": depth.improved });
        match arguments.format() {
            "json" => console.verbatim(&json::document_with_list(
                json!({ "enough": sweep.enough(), "exhaustive": sweep.is_exhaustive, "notes": notes::json(&input.program, &notes::of_solutions(sweep.depths.iter().map(|depth| &*depth.solution))) }),
                "sweep",
                sweep.depths.iter().map(|depth| Ok(row(depth))),
            )?)?,
            _ => console.page(arguments, &survey::sweep(&sweep))?,
        }
        return Ok(Exit::Done);
    }
    let columns = match arguments.text("against") {
        Some("observed") => [Some(settings), None],
        Some(flags) => [
            Some(settings.clone()),
            Some(Overrides::parse(flags).map_err(|error| error.within("--against"))?.over(&settings)),
        ],
        None => comparison::with_insensitive(&Settings { contexts: Contexts::CallStrings, ..settings }),
    };
    let compared = solving(&control, || {
        Comparison::new(crate::insight::compare::columns(&workspace, &columns, &control)?, &control)
    })?;
    let (names, story) = (comparison::column_names(&columns), Story::new(compared, &control)?);
    match arguments.format() {
        "json" => console.verbatim(&comparison::document(&story, &names)?)?,
        "text" if !arguments.is_set("all") => {
            console.page(arguments, &Telling::new(&story, &names, arguments.notation()).page(&input.program))?
        }
        _ => console.page(arguments, &comparison::page(&story.comparison, &names, arguments.notation()))?,
    }
    Ok(story.comparison.sides.iter().map(|side| exit_for(side)).fold(Exit::Done, Exit::max))
}
