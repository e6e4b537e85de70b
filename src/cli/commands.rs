//! The commands that solve one program and print what was found.

use std::io::Write;

use super::arguments::{Arguments, Input, unit_place};
use super::console::{Console, solving, tell, tell_notes};
use super::{Exit, Outcome, Stop};
use crate::flow::Units;
use crate::layout::{Form, Layout, Request};
use crate::report::export::{self, Format};
use crate::report::results::{self, Places, flaw_warning, partial_warning, settings_line};
use crate::report::text::Line;
use crate::report::unfolded::{self, Scene, Subject};
use crate::report::{calls, drawing, json, notes};
use crate::solver::{Problem, Solution};
use crate::support::Control;

/// The most characters of a block's text in a drawing.
const BLOCK_WIDTH: usize = 60;
/// The most cells of a drawing with boxes.
const LARGEST_DRAWING: i64 = 200_000_000;

#[cfg(not(feature = "explorer"))]
pub(super) fn explore(_: &Arguments<'_>) -> Outcome {
    Err(Stop::Refused("this build has no explorer: name a command, or build with the feature `explorer`".to_owned()))
}

#[cfg(feature = "explorer")]
pub(super) fn explore(arguments: &Arguments<'_>) -> Outcome {
    let options = crate::tui::Options {
        path: arguments.paths().next().map(ToOwned::to_owned),
        overrides: arguments.overrides()?,
        theme: arguments.text("theme").map(str::to_owned),
        notation: arguments.notation(),
        reading: arguments.reading(),
        mouse: !arguments.is_set("no-mouse"),
    };
    crate::tui::explore(arguments.catalog.clone(), options)?;
    Ok(Exit::Done)
}

pub(super) fn solve(input: &Input) -> Result<Solution, Stop> {
    let (problem, control) = (input.catalog.problem(&input.program, &input.settings)?, Control::default());
    Ok(solving(&control, || problem.solve(&control)))
}

/// An analysis of whole procedures has no facts by block or by point.
pub(super) fn require_labels(units: Units, problem: &Problem) -> Result<(), String> {
    if units == Units::Labels || !problem.is_whole_program() {
        return Ok(());
    }
    Err(format!("`{}` says nothing of labels, so it has no facts by {}", problem.settings.analysis, units.noun()))
}

/// Tells of the limits that a solve reached, and warns if it was cut short.
pub(super) fn exit_for(solution: &Solution) -> Exit {
    exit_for_all(&[solution])
}

/// The same for several solutions of one program. A limit that they share is told once.
pub(super) fn exit_for_all(solutions: &[&Solution]) -> Exit {
    let Some(program) = solutions.first().map(|solution| solution.program()) else { return Exit::Done };
    tell_notes(&program.source, &notes::of_limits_reached(program, solutions));
    solutions.iter().map(|solution| warn_of(solution)).fold(Exit::Done, Exit::max)
}

fn warn_of(solution: &Solution) -> Exit {
    flaw_warning(solution).into_iter().for_each(|warning| tell(&format!("warning: {warning}")));
    partial_warning(solution).map_or(Exit::Done, |warning| {
        tell(&format!("warning: {warning} (--max-steps sets the budget)"));
        Exit::OutOfBudget
    })
}

pub(super) fn analyze(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let units = arguments.units();
    let named =
        arguments.texts("at").map(|text| unit_place(&input.program, units, text)).collect::<Result<Vec<_>, _>>()?;
    let solution = solve(&input)?;
    require_labels(units, &solution.problem)?;
    let places = match named.is_empty() {
        true => Places::by(units, &solution),
        false => Places {
            units,
            labels: named.iter().flatten().copied().collect(),
            end: named.contains(&None),
            are_named: true,
        },
    };
    if arguments.format() == "json" {
        console.verbatim(&json::solution(&solution, &places)?)?;
    } else if let Ok(format) = Format::named(arguments.format()) {
        let heaps = || (format == Format::Dot).then(|| export::heaps(&solution, &places))?;
        match heaps().or_else(|| format.graph(&input.program, units, Some(&solution))) {
            Some(drawing) => console.verbatim(&drawing)?,
            None => console.stream(|console| {
                export::results(&mut |text| console.verbatim(text), format, &solution, &places, arguments.notation())
            })?,
        }
    } else {
        let (heading, notation) = (
            settings_line(input.catalog.entry(&input.settings.analysis)?, &input.settings, usize::MAX),
            console.notation,
        );
        console.stream(|console| results::write(console, &solution, &heading, &places, notation))?;
    }
    let exit = exit_for(&solution);
    // The process is about to end, and freeing a large solution takes as long as finding it.
    std::mem::forget((solution, input));
    Ok(exit)
}

pub(super) fn graph(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let (program, units) = (&input.program, arguments.units());
    if arguments.is_set("whole") || arguments.is_set("unfold") {
        return whole_graph(arguments, &input, console);
    }
    if let Some(format) = Format::named(arguments.format()).ok().filter(|format| *format != Format::Json) {
        if arguments.is_set("calls") {
            console.verbatim(
                &export::calls(format, program)
                    .ok_or("the call graph comes as text, json, dot or mermaid".to_owned())?,
            )?;
            return Ok(Exit::Done);
        }
        let solution =
            (arguments.is_set("facts") || arguments.text("analysis").is_some()).then(|| solve(&input)).transpose()?;
        console.verbatim(&format.graph(program, units, solution.as_ref()).unwrap_or_default())?;
        return Ok(solution.as_ref().map_or(Exit::Done, exit_for));
    }
    match (arguments.format(), arguments.is_set("calls")) {
        ("json", true) => console.verbatim(&json::call_graph(program)?)?,
        ("json", false) => console.verbatim(&json::graph(program, units)?)?,
        (_, true) => write!(console, "{}", calls::page(program, None, arguments.notation()))?,
        (_, false) => {
            for procedure in program.procedure_ids() {
                let form = if arguments.is_set("compact") { Form::Compact } else { Form::Boxes };
                let layout = Layout::new(
                    program,
                    Request { procedure, units, form, folded: Default::default(), text_width: BLOCK_WIDTH },
                );
                if i64::from(layout.width) * i64::from(layout.height) > LARGEST_DRAWING {
                    return Err(format!(
                        "the drawing would be {} by {} cells; use --compact or another --format",
                        layout.width, layout.height
                    )
                    .into());
                }
                if program.procedures.len() > 1 {
                    let gap = if procedure.index() == 0 { "" } else { "\n" };
                    writeln!(console, "{gap}{}:", Line::plain(program.procedure(procedure).title()))?;
                }
                console.stream(|console| drawing::write(console, program, &layout))?;
            }
        }
    }
    Ok(Exit::Done)
}

fn whole_graph(arguments: &Arguments<'_>, input: &Input, console: &mut Console) -> Outcome {
    let (program, format) = (&input.program, Format::named(arguments.format()).ok());
    if format == Some(Format::Json) {
        return Err("the whole program's graph comes as text, dot, mermaid, tikz or svg".to_owned().into());
    }
    let unfolds = arguments.is_set("unfold") || arguments.is_set("facts") || arguments.text("analysis").is_some();
    let solution = if unfolds { Some(solve(input)?) } else { None };
    if let Some(format) = format {
        console.verbatim(&format.whole_graph(program, solution.as_ref()).unwrap_or_default())?;
    } else {
        let scene = Scene::whole(Subject::new(program, solution.as_ref(), arguments.notation()));
        let (width, height) = (scene.places.width, scene.places.height);
        if i64::from(width) * i64::from(height) > LARGEST_DRAWING {
            return Err(format!("the drawing would be {width} by {height} cells; use another --format").into());
        }
        console.stream(|console| unfolded::write(console, program, &scene))?;
    }
    Ok(solution.as_ref().map_or(Exit::Done, exit_for))
}

/// The command line itself: completions if a shell is named, else the manual page.
pub(super) fn describe(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (mut command, mut text) = (super::arguments::command(arguments.catalog), Vec::new());
    match arguments.matches.try_get_one::<clap_complete::Shell>("shell").ok().flatten() {
        Some(&shell) => clap_complete::generate(shell, &mut command, "whilescope", &mut text),
        None => clap_mangen::Man::new(command).render(&mut text)?,
    }
    console.verbatim(&String::from_utf8_lossy(&text))?;
    Ok(Exit::Done)
}
