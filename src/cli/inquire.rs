//! The commands that ask how a result came about: `trace`, `explain` and `compare`.

use serde_json::json;

use super::arguments::{Arguments, place, unit_place};
use super::commands::{exit_for, exit_for_all, require_labels, solve};
use super::console::{Console, solving, with_progress};
use super::{Exit, Outcome, analyses};
use crate::flow::{Label, Units};
use crate::insight::compare::Comparison;
use crate::insight::explain::{Allowance, Question, Remedy};
use crate::insight::story::Story;
use crate::insight::survey::Sweep;
use crate::report::equations::Equations;
use crate::report::explanation::{Answer, Folds};
use crate::report::iterands;
use crate::report::notation::Notation;
use crate::report::steps::Steps;
use crate::report::story::Telling;
use crate::report::text::Tone;
use crate::report::{comparison, explanation, json, notes, paths, survey};
use crate::settings::{Contexts, Overrides, Settings, Strategy};
use crate::solver::{InstanceId, Replay, Side, Solution};
use crate::support::{Control, abridged};
use crate::workspace::Workspace;

/// The steps that `trace` prints unless it is told otherwise.
const STEPS_SHOWN: u64 = 10_000;

pub(super) fn trace(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (input, notation, control) = (arguments.input()?, arguments.notation(), Control::default());
    let (program, settings) = (&input.program, &input.settings);
    let units = arguments.units();
    let named = arguments.text("at").map(|text| unit_place(program, units, text)).transpose()?;
    let (at, solver) = (named.flatten(), input.catalog.entry(&settings.analysis)?.effective(settings).solver);
    if arguments.is_set("strategies") {
        let workspace = Workspace::new(&input.catalog, program);
        let page = solving(&control, || survey::strategies(&workspace, settings, &control));
        let flaw = input.catalog.entry(&settings.analysis)?.flaw();
        console.page(arguments, &page.with_notes(program, notes::of_program(program)).marked(flaw.as_ref()))?;
        return Ok(Exit::Done);
    } else if arguments.is_set("equations") || matches!(solver, Strategy::Denotational | Strategy::Mop | Strategy::Mvp)
    {
        if units != Units::Labels && !arguments.is_set("equations") {
            let (solver, unit) = (settings.solver.name(), units.noun());
            return Err(format!("the solver `{solver}` takes no steps by {unit}; try `--solver round-robin`").into());
        }
        let solution = solve(&input)?;
        require_labels(units, &solution.problem)?;
        let equations = Equations {
            solution: &solution,
            units,
            symbol: &input.catalog.entry(&settings.analysis)?.symbol,
            context: None,
            notation,
        };
        let last = if solution.flow().is_forward() { program.procedure(program.main).last() } else { program.init() };
        let page = match (arguments.is_set("equations"), at) {
            (true, Some(label)) => equations.filled(label),
            (true, None) if named.is_some() && units == Units::Points => equations.filled_point(None),
            (true, None) => equations.system(&units.all(program)),
            _ if settings.solver == Strategy::Denotational => iterands::page(&solution, notation),
            _ => paths::page(&solution, at.unwrap_or(last), notation),
        };
        let page = page.with_notes(program, notes::of_solutions([&solution]));
        console.page(arguments, &page.marked(solution.problem.flaw.as_ref()))?;
        return Ok(exit_for(&solution));
    }
    let limit = arguments.number("limit")?.unwrap_or(STEPS_SHOWN).min(10_000_000) as usize;
    let problem = input.catalog.problem(program, settings)?;
    require_labels(units, &problem)?;
    let steps = Steps { replay: &Replay::record(&problem, units, limit, &control), notation };
    if arguments.format() == "json" {
        console.verbatim(&steps.document()?)?
    } else {
        let page = with_progress(|| "writing the steps…".to_owned(), || steps.whole());
        console.page(arguments, &page.marked(problem.flaw.as_ref()))?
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
    let named = arguments.text("at").map(|text| place(&input.program, text)).transpose()?;
    let (solution, about) = (solve(&input)?, arguments.text("about").unwrap_or_default());
    let label = match named {
        Some(Some(label)) => label,
        _ if solution.is_whole_program() => input.program.init(),
        Some(None) => Err("--at: facts are explained at a label; ask at the last one, with `--side exit`".to_owned())?,
        None => Err(format!("--at is missing: the facts of `{}` are explained at a label", input.settings.analysis))?,
    };
    let (sides, side) = (Side::of(&input.program, label), arguments.text("side").unwrap_or("entry"));
    let side =
        *sides.iter().find(|its| its.name() == side).ok_or(format!("--side: only a test has a `{side}` edge"))?;
    if !solution.converged() {
        return Ok(exit_for(&solution));
    }
    let workspace = Workspace::new(&input.catalog, &input.program);
    let context = arguments.text("in").map(|text| context_named(&solution, label, text, notation)).transpose()?;
    let words = &|fact: &_| notation.text(fact);
    let (settings, control, allowance) = (&input.settings, &control, &Allowance::ample(&solution));
    let question = Question {
        settings,
        context,
        words,
        ..Question::new(&workspace, &solution, (label, side), control, allowance)
    };
    let explanation = solving(control, || question.answer(about)).map_err(|error| error.within("--about"))?;
    let remedies: Vec<Remedy> = solving(control, || question.remedies(&explanation).collect());
    let untried = &question.untried_remedies();
    let answer =
        Answer { solution: &solution, about, explanation: &explanation, remedies: &remedies, untried, notation };
    if arguments.format() == "json" {
        console.verbatim(&format!("{}\n", answer.document(label, side)))?;
    } else {
        let folds = if arguments.is_set("all") { Folds::default() } else { explanation::first_folds(&explanation) };
        let (mut page, _) = answer.page(&folds);
        if folds.iter().any(|&step| explanation::below(&explanation.steps, step) > 0) {
            page.say("`--all` opens every step.", Tone::Faint);
        }
        console.page(arguments, &page.marked(solution.problem.flaw.as_ref()))?;
    }
    Ok(exit_for(&solution))
}

/// The context of a label that the results call `text`. The brackets of a call string may be left out.
fn context_named(solution: &Solution, label: Label, text: &str, notation: Notation) -> Result<InstanceId, String> {
    let bare = |text: &str| text.replace([' ', '[', ']'], "");
    let contexts: Vec<(InstanceId, String)> =
        solution.contexts(label).map(|context| (context, notation.context(solution, context))).collect();
    contexts.iter().find(|(_, name)| bare(name) == bare(text)).map(|found| found.0).ok_or_else(|| {
        let names: Vec<&str> = contexts.iter().map(|(_, name)| name.as_str()).collect();
        let known = if names.is_empty() { "none".to_owned() } else { abridged(&names.join(" "), 300) };
        format!("--in: label {} has no context `{text}`; it has {known}", solution.program().number(label))
    })
}

pub(super) fn compare(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (input, control) = (arguments.input()?, Control::default());
    let (mut workspace, settings) = (Workspace::new(&input.catalog, &input.program), input.settings);
    if arguments.is_set("sweep") {
        let sweep = solving(&control, || Sweep::new(&workspace, &settings, &control))?;
        let row = |depth: &crate::insight::survey::Depth| json!({ "k": depth.k, "contexts": depth.contexts, "steps": depth.solution.steps, "converged": depth.solution.converged(), "improved": depth.improved });
        match arguments.format() {
            "json" => console.verbatim(&json::document_with_list(
                json!({ "enough": sweep.enough(), "exhaustive": sweep.is_exhaustive, "notes": notes::json(&input.program, &notes::of_solutions(sweep.depths.iter().map(|depth| &*depth.solution))) }),
                "sweep",
                sweep.depths.iter().map(|depth| Ok(row(depth))),
            )?)?,
            _ => {
                let flaw = input.catalog.entry(&settings.analysis)?.flaw();
                console.page(arguments, &survey::sweep(&sweep).marked(flaw.as_ref()))?
            }
        }
        return Ok(Exit::Done);
    }
    let columns = match arguments.text("against") {
        Some("observed") => [Some(settings), None],
        Some(flags) => {
            let other = Overrides::parse(flags).map_err(|error| error.within("--against"))?.over(&settings);
            workspace.catalog =
                analyses::including(&input.catalog, &other.analysis, |reason| format!("--against: {reason}").into())?;
            [Some(settings), Some(other)]
        }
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
    Ok(exit_for_all(&story.comparison.sides.each_ref().map(|side| &**side)))
}
