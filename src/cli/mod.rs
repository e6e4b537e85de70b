//! The commands, and the exit status.

mod analyses;
mod arguments;
mod check;
mod commands;
mod compiler;
mod console;
mod describe;
mod grade;
mod inquire;
mod optimize;
mod run;
mod solve;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use self::arguments::Arguments;
use self::console::Console;
use crate::analysis::Catalog;
use crate::analysis::system::System;
use crate::report::diagnostics::{Severity, render_all};
use crate::syntax::{Diagnostic, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    /// A check may fail, a run ended in an error, or an answer is not all right.
    Alarm = 1,
    BadInput = 2,
    OutOfBudget = 3,
    /// The terminal or a thread failed. A panic ends with the same status.
    Fault = 101,
}

/// Why a command stops early.
enum Stop {
    /// One sentence for the user.
    Refused(String),
    /// Errors in a program.
    Diagnosed(std::sync::Arc<Source>, Vec<Diagnostic>),
    Io(io::Error),
    /// No mistake of the user's: the terminal or a thread failed.
    Fault(color_eyre::Report),
}

impl Stop {
    fn message(&self, colour: bool) -> String {
        match self {
            Stop::Refused(message) => format!("error: {}", crate::support::printable(message)),
            Stop::Diagnosed(source, errors) => render_all(source, Severity::Error, errors, colour),
            Stop::Io(error) => format!("error: cannot write the output: {error}"),
            Stop::Fault(report) if colour => format!("error: {report:?}"),
            Stop::Fault(report) => format!("error: {report:#}"),
        }
    }
}

impl From<String> for Stop {
    fn from(message: String) -> Stop {
        Stop::Refused(message)
    }
}

#[cfg(feature = "explorer")]
impl From<crate::tui::Failure> for Stop {
    fn from(failure: crate::tui::Failure) -> Stop {
        match failure {
            crate::tui::Failure::Mistake(message) => Stop::Refused(message),
            crate::tui::Failure::Fault(report) => Stop::Fault(report),
        }
    }
}

impl From<crate::error::Mistake> for Stop {
    fn from(mistake: crate::error::Mistake) -> Stop {
        Stop::Refused(mistake.to_string())
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Io(error)
    }
}

type Outcome = Result<Exit, Stop>;

pub(crate) fn main(catalog: &Catalog, arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let matches = match arguments::command(catalog).try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) => {
            drop(error.print());
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let (name, matches) = matches.subcommand().unwrap_or(("", &matches));
    let arguments = Arguments { matches, catalog };
    let mut console = Console::new(arguments.notation());
    let outcome = if name.is_empty() && console::takes_escapes(&io::stdout()) && arguments.text("format").is_none() {
        // The explorer reads the files of analyses itself, and goes on when one has a mistake.
        commands::explore(&arguments)
    } else {
        analyses::including(catalog, arguments.text("analysis").unwrap_or_default(), |reason| {
            format!("-a: {reason}").into()
        })
        .and_then(|catalog| perform(name, &Arguments { matches, catalog: &catalog }, &mut console))
    };
    let flushed = io::Write::flush(&mut console);
    ExitCode::from(
        outcome.and_then(|exit| flushed.map(|()| exit).map_err(Stop::Io)).unwrap_or_else(console::complain) as u8
    )
}

fn perform(name: &str, arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    match name {
        "analyze" if arguments.is_set("blank") => grade::blank(arguments, console),
        "analyze" if arguments.is_set("chains") => compiler::chains(arguments, console),
        "graph" if arguments.is_set("dominators") => compiler::dominators(arguments, console),
        "ssa" => compiler::ssa(arguments, console),
        "" if arguments.paths().any(|path| System::is_file_name(&path.to_string_lossy())) => {
            solve::solve(arguments, console)
        }
        "" | "analyze" => commands::analyze(arguments, console),
        "graph" => commands::graph(arguments, console),
        "trace" => inquire::trace(arguments, console),
        "explain" => inquire::explain(arguments, console),
        "compare" => inquire::compare(arguments, console),
        "describe" => describe::describe(arguments, console),
        "check" => check::check(arguments, console),
        "optimize" => optimize::optimize(arguments, console),
        "grade" => grade::grade(arguments, console),
        "completions" | "man" => commands::describe(arguments, console),
        "run" => run::run(arguments, console),
        "solve" => solve::solve(arguments, console),
        other => Err(format!("`{other}` is no command").into()),
    }
}
