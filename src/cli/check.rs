//! The commands that put results to use: `check` and `optimize`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::arguments::Arguments;
use super::console::{Console, has_colour, tell, with_progress};
use super::{Exit, Outcome, Stop};
use crate::files;
use crate::flow::Program;
use crate::insight::Solver;
use crate::insight::check::{self, CHOSEN_BY_HAND, Findings, Verdict};
use crate::insight::optimize::{self, Pass};
use crate::report::diagnostics::{Severity, render, render_all};
use crate::report::{findings, json};
use crate::settings::names;
use crate::solver::Control;
use crate::support::{counted, printable};
use crate::syntax::Diagnostic;

type Checked = Result<(Arc<Program>, Findings), Stop>;

fn check_file(arguments: &Arguments<'_>, path: &std::path::Path) -> Checked {
    let input = arguments.read(path)?;
    let climbs = !CHOSEN_BY_HAND.iter().any(|name| input.given.sets(name));
    let found =
        check::check(&Solver::new(arguments.catalog, &input.program), &input.settings, climbs, &Control::default());
    Ok((input.program, found.map_err(|error| format!("{}: {error}", files::name(path)))?))
}

/// Checks the files on all cores, and gives the outcomes in their order.
fn check_all(arguments: &Arguments<'_>, paths: &[PathBuf]) -> Vec<Checked> {
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        let indices =
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < paths.len());
        indices
            .map(|index| (index, check_file(arguments, &paths[index])))
            .inspect(|_| _ = done.fetch_add(1, Ordering::Relaxed))
            .collect::<Vec<_>>()
    };
    let progress = || format!("checked {} of {}", done.load(Ordering::Relaxed), counted(paths.len(), "file"));
    let mut outcomes: Vec<(usize, Checked)> = with_progress(progress, || {
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..std::thread::available_parallelism().map_or(1, usize::from).min(paths.len()))
                .map(|_| scope.spawn(work))
                .collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    });
    outcomes.sort_by_key(|(index, _)| *index);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

pub(super) fn check(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    arguments.overrides()?;
    let (mut paths, mut errors, mut checked) = (Vec::new(), Vec::new(), Vec::new());
    for path in arguments.paths() {
        match if path.is_dir() { files::programs_in(path, usize::MAX) } else { Ok(vec![path.to_owned()]) } {
            Ok(found) if found.is_empty() => {
                errors.push((files::name(path), Stop::Refused(format!("{} holds no programs", files::name(path)))))
            }
            Ok(found) => paths.extend(found),
            Err(error) => errors.push((files::name(path), error.into())),
        }
    }
    for (path, outcome) in paths.iter().zip(check_all(arguments, &paths)) {
        outcome.map_or_else(|stop| errors.push((files::name(path), stop)), |found| checked.push(found));
    }
    let all =
        || checked.iter().flat_map(|(program, found)| found.list.iter().map(move |finding| (&**program, finding)));
    let messages: Vec<String> = errors.iter().map(|(_, stop)| stop.message(false)).collect();
    match arguments.format() {
        "json" => {
            let errors: Value = errors
                .iter()
                .zip(&messages)
                .map(|((file, _), message)| json!({ "file": file, "message": message }))
                .collect();
            let fields = json!({ "files": paths.len(), "converged": checked.iter().all(|(_, found)| !found.is_partial), "errors": errors });
            console.verbatim(&json::document_with_list(
                fields,
                "findings",
                all()
                    .map(|(program, finding)| Ok(findings::document(program, finding)))
                    .collect::<Vec<_>>()
                    .into_iter(),
            )?)?;
        }
        "sarif" => console.verbatim(&format!(
            "{:#}\n",
            findings::sarif(
                all().map(|(program, finding)| findings::sarif_result(program, finding)).collect(),
                &messages
            )
        ))?,
        _ => {
            for (program, finding) in
                all().filter(|(_, finding)| finding.verdict >= Verdict::Warning || arguments.is_set("all"))
            {
                let severity = if finding.verdict.is_alarm() {
                    Severity::Error
                } else if finding.verdict == Verdict::Warning {
                    Severity::Warning
                } else {
                    Severity::Note
                };
                let by =
                    if finding.settings.is_empty() { String::new() } else { format!(", with {}", finding.settings) };
                let diagnostic = Diagnostic::new(
                    program.info(finding.label).span,
                    format!("{} [{}]", finding.message, finding.kind),
                );
                let hint = format!("label {}: {}{by}", program.number(finding.label), finding.verdict.name());
                writeln!(
                    console,
                    "{}\n",
                    render(&program.source, severity, &diagnostic.hint(hint), has_colour(&std::io::stdout()))
                )?;
            }
            let mut provers = std::collections::BTreeMap::new();
            all()
                .filter(|(_, finding)| finding.kind == "assertion" && finding.verdict <= Verdict::Unreachable)
                .for_each(|(_, finding)| *provers.entry(&finding.settings).or_insert(0) += 1);
            provers.iter().try_for_each(|(flags, count)| {
                writeln!(console, "{} proved by {}", counted(*count, "assertion"), printable(flags))
            })?;
            writeln!(
                console,
                "{}: {}",
                counted(checked.len(), "file"),
                findings::tally(all().map(|(_, finding)| finding))
            )?;
        }
    }
    console.flush()?;
    errors.iter().for_each(|(_, stop)| tell(&stop.message(has_colour(&std::io::stderr()))));
    for (program, found) in &checked {
        tell_notes(program);
        if found.is_partial {
            tell(&format!(
                "warning: {}: a budget ran out, so some of it is not known (--max-steps sets the budget)",
                program.source.name
            ));
        }
    }
    Ok(match () {
        () if !errors.is_empty() => Exit::BadInput,
        () if checked.iter().any(|(_, found)| found.is_partial) => Exit::OutOfBudget,
        () if all().any(|(_, finding)| finding.verdict.is_alarm()) => Exit::Alarm,
        () => Exit::Done,
    })
}

/// Says on standard error how a text with two readings was read.
pub(super) fn tell_notes(program: &Program) {
    if !program.ast.notes.is_empty() {
        tell(&render_all(&program.source, Severity::Note, &program.ast.notes, has_colour(&std::io::stderr())));
    }
}

pub(super) fn optimize(arguments: &Arguments<'_>, console: &mut Console) -> Outcome {
    let input = arguments.input()?;
    let passes = arguments
        .text("passes")
        .map_or(Ok(Pass::ALL.to_vec()), |text| names(text).iter().map(|name| Pass::named(name)).collect())
        .map_err(|error| format!("--passes: {error}"))?;
    let optimised = with_progress(
        || "optimising…".to_owned(),
        || {
            optimize::optimize(
                &Solver::new(arguments.catalog, &input.program),
                &input.settings,
                &passes,
                &Control::default(),
            )
        },
    )?;
    if arguments.format() == "json" {
        let change = |change: &optimize::Change| {
            Ok(
                json!({ "pass": change.pass.name(), "line": input.program.source.line_of(change.span.start) + 1, "change": change.what, "because": change.because }),
            )
        };
        console.verbatim(&json::document_with_list(
            json!({ "converged": !optimised.is_partial, "program": optimised.text }),
            "changes",
            optimised.changes.iter().map(change),
        )?)?;
    } else {
        console.verbatim(&optimised.text)?;
    }
    if optimised.is_partial {
        tell("warning: a budget ran out, so a pass was left out (--max-steps sets the budget)");
    }
    Ok(if optimised.is_partial { Exit::OutOfBudget } else { Exit::Done })
}
