//! `grade`, and `analyze --blank`, which prints the table that it marks.

use std::path::{Path, PathBuf};

use super::arguments::Arguments;
use super::commands::{exit_for, solve};
use super::console::{Console, solving, tell};
use super::{Exit, Outcome};
use crate::files;
use crate::insight::grade::{Answer, Marked, Reader, Sheet, mark};
use crate::report::blank;
use crate::report::marking::Marking;
use crate::support::Control;
use crate::workspace::Workspace;

pub(super) fn blank(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let sheet = Sheet::new(&input.program, arguments.is_set("blocks"));
    match arguments.format() {
        "json" => console.verbatim(&blank::document(&input.program, &input.settings.analysis, &sheet)?)?,
        "text" | "markdown" | "latex" | "csv" => console.page(arguments, &blank::page(&input.program, &sheet))?,
        _ => return Err("--blank: the table comes as text, json, markdown, latex or csv".to_owned().into()),
    }
    Ok(Exit::Done)
}

pub(super) fn grade(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let (paths, input, control) = (answer_files(arguments)?, arguments.input()?, Control::default());
    let solution = solve(&input)?;
    let reader = Reader::new(&solution).map_err(|error| error.within(format!("-a {}", input.settings.analysis)))?;
    if exit_for(&solution) == Exit::OutOfBudget {
        tell("error: without the solution, nothing can be marked");
        return Ok(Exit::OutOfBudget);
    }
    let sheet = Sheet::new(&input.program, arguments.is_set("blocks"));
    let marked = |path: &PathBuf| {
        let answer = match files::load(path) {
            Ok((text, _)) => Answer::read(&text, &sheet, &solution),
            Err(error) => Answer::failed(format!("{error}; an answer is CSV, Markdown or JSON")),
        };
        (files::name(path), mark(&reader, &sheet, &answer))
    };
    let answers: Vec<(String, Marked)> = paths.iter().map(marked).collect();
    let marking = Marking {
        reader: &reader,
        sheet: &sheet,
        workspace: &Workspace::new(&input.catalog, &input.program),
        settings: &input.settings,
        notation: arguments.notation(),
        control: &control,
        reasons: Default::default(),
    };
    match arguments.format() {
        "json" => console.verbatim(&solving(&control, || marking.document(&answers))?)?,
        "csv" => console.page(arguments, &marking.summary(&answers))?,
        _ => console
            .page(arguments, &solving(&control, || marking.page(&answers)).marked(solution.problem.flaw.as_ref()))?,
    }
    Ok(if answers.iter().all(|(_, marked)| marked.is_all_right()) { Exit::Done } else { Exit::Alarm })
}

/// Every file of a folder counts, but for the program: one that cannot be read must not go unnoticed.
fn answer_files(arguments: &Arguments<'_>) -> Result<Vec<PathBuf>, String> {
    let named: Vec<&PathBuf> = arguments.matches.get_many("answers").into_iter().flatten().collect();
    let standard_input = Path::new("-");
    if arguments.paths().chain(named.iter().map(|path| path.as_path())).filter(|path| *path == standard_input).count()
        > 1
    {
        return Err("standard input can be read only once".to_owned());
    }
    let program = arguments.paths().next().and_then(|path| path.canonicalize().ok());
    let mut paths = Vec::new();
    for path in named {
        if path.is_dir() {
            let found = files::files_in(path, usize::MAX, &|file| file.canonicalize().ok() != program)?;
            if found.is_empty() {
                return Err(format!("{} holds no answers", files::name(path)));
            }
            paths.extend(found);
        } else if path == standard_input || path.exists() {
            paths.push(path.clone());
        } else {
            return Err(format!("there is no file or folder {}", files::name(path)));
        }
    }
    Ok(paths)
}
