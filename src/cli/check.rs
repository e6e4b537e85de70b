//! The `check` command.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::arguments::Arguments;
use super::console::{Console, has_colour, tell, tell_notes, with_progress};
use super::{Exit, Outcome, Stop};
use crate::files::{self, Included};
use crate::flow::Program;
use crate::insight::check::{self, CHOSEN_BY_HAND, Finding, Findings, Kind, Library, Verdict};
use crate::interpreter::Failure;
use crate::report::diagnostics::{Severity, render};
use crate::report::{evidence, findings, json, notes, sarif};
use crate::support::{Arrange, Control, counted, printable};
use crate::syntax::{Diagnostic, Entry, Reading, Source, Start};
use crate::workspace::{Document, Workspace};

struct CheckedFile {
    path: PathBuf,
    source: Arc<Source>,
    library: Library,
}

impl CheckedFile {
    /// In the order of the text.
    fn findings(&self) -> Vec<(&Program, &Finding)> {
        let mut all: Vec<(&Program, &Finding)> = Vec::new();
        for (program, found) in &self.library.checked {
            all.extend(found.list.iter().map(|finding| (&**program, finding)));
        }
        all.arrange_by(|(program, finding)| program.info(finding.label).span.start);
        all
    }

    fn is_partial(&self) -> bool {
        self.library.checked.iter().any(|(_, found)| found.is_partial)
    }

    fn budget_warning(&self) -> String {
        format!("{}: a budget ran out, so some of it is not known (--max-steps sets the budget)", self.source.name)
    }
}

type Checked = Result<CheckedFile, Stop>;

fn check_file(arguments: &Arguments<'_>, path: &Path) -> Checked {
    let input = arguments.read(path)?;
    let (source, climbs) =
        (Arc::clone(&input.program.source), !CHOSEN_BY_HAND.iter().any(|&key| input.given.sets(key)));
    let read_from = |entry: Entry| {
        let reading = Reading { entry: Some(entry), ..source.reading.clone() };
        Document::read(Source::clone(&source).read_as(reading), &|name| Included::read(path, name).text)
            .program
            .map_err(|mut errors| errors.remove(0))
    };
    let starting_in = |name: &str| read_from(Entry::FromOutside(name.to_owned()));
    let check = |program: &Arc<Program>| {
        let (workspace, control) = (Workspace::new(&input.catalog, program), Control::default());
        let runnable = match program.ast.start {
            Start::FromOutside(name) => read_from(Entry::Chosen(program.ast.name(name).to_owned()))
                .ok()
                .map(|chosen| Workspace::new(&input.catalog, &chosen)),
            _ => Some(workspace.clone()),
        };
        match runnable {
            Some(runnable) => check::investigate(&workspace, &runnable, &input.settings, climbs, &control),
            None => check::check(&workspace, &input.settings, climbs, &control),
        }
    };
    let library = check::check_library(input.program.clone(), starting_in, check);
    let library = library.map_err(|error| error.within(files::name(path)))?;
    Ok(CheckedFile { path: path.to_owned(), source, library })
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
    outcomes.arrange_by(|(index, _)| *index);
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
    let report = Report { files: checked, errors, count: paths.len(), shows_all: arguments.is_set("all") };
    match arguments.format() {
        "json" => console.verbatim(&report.json()?)?,
        "sarif" => console.verbatim(&format!("{:#}\n", report.sarif()))?,
        _ => report.write(console)?,
    }
    console.flush()?;
    report.errors.iter().for_each(|(_, stop)| tell(&stop.message(has_colour(&io::stderr()))));
    for file in &report.files {
        tell_notes(&file.source, &notes::of_library(&file.library));
        if file.is_partial() {
            tell(&format!("warning: {}", file.budget_warning()));
        }
    }
    Ok(report.exit())
}

struct Report {
    files: Vec<CheckedFile>,
    /// What could not be checked, by its name.
    errors: Vec<(String, Stop)>,
    count: usize,
    shows_all: bool,
}

impl Report {
    fn findings(&self) -> impl Iterator<Item = (&Program, &Finding)> {
        self.files.iter().flat_map(CheckedFile::findings)
    }

    fn shows(&self, finding: &Finding) -> bool {
        self.shows_all || finding.verdict >= Verdict::Warning
    }

    fn assumptions(&self) -> Vec<String> {
        findings::assumptions(self.checked().flat_map(|(_, found)| &found.assumptions))
    }

    fn checked(&self) -> impl Iterator<Item = (&Program, &Findings)> {
        self.files.iter().flat_map(|file| &file.library.checked).map(|(program, found)| (&**program, found))
    }

    /// By name for one program. For several, by the rule that chose them.
    fn outputs(&self) -> Option<String> {
        let mut checked = self.checked();
        let (program, first) = checked.next()?;
        Some(match checked.next() {
            None => findings::outputs(program, &first.outputs),
            Some(_) if self.checked().all(|(_, found)| found.outputs.are_given) => "those of --outputs".to_owned(),
            Some(_) => findings::DEFAULT_OUTPUTS.to_owned(),
        })
    }

    fn exit(&self) -> Exit {
        if !self.errors.is_empty() {
            Exit::BadInput
        } else if self.files.iter().any(CheckedFile::is_partial) {
            Exit::OutOfBudget
        } else if self.findings().any(|(_, finding)| finding.verdict.is_alarm()) {
            Exit::Alarm
        } else {
            Exit::Done
        }
    }

    fn json(&self) -> json::Refusable<String> {
        let errors: Value =
            self.errors.iter().map(|(file, stop)| json!({ "file": file, "message": stop.message(false) })).collect();
        let mut all_notes = Vec::new();
        for file in &self.files {
            for note in notes::of_library(&file.library) {
                let mut item = notes::item(&file.source, &note);
                item["file"] = json!(file.source.name);
                all_notes.push(item);
            }
        }
        let outputs = self.checked().map(|(program, found)| {
            let mut item = json!({ "file": program.source.name, "variables": found.outputs.names(program) });
            if let Start::FromOutside(name) = program.ast.start {
                item["entry"] = json!(program.ast.name(name));
            }
            item
        });
        let fields = json!({
            "files": self.count, "converged": !self.files.iter().any(CheckedFile::is_partial), "errors": errors,
            "assumptions": self.assumptions(), "outputs": outputs.collect::<Value>(), "notes": all_notes,
        });
        let items: Vec<_> =
            self.findings().map(|(program, finding)| Ok(findings::document(program, finding))).collect();
        json::document_with_list(fields, "findings", items.into_iter())
    }

    fn sarif(&self) -> Value {
        let mut log = sarif::Log::default();
        self.errors.iter().for_each(|(_, stop)| log.add_error(&stop.message(false)));
        for file in &self.files {
            for (program, finding) in file.findings().into_iter().filter(|(_, finding)| self.shows(finding)) {
                log.add_finding(&file.path, program, finding);
            }
            notes::of_library(&file.library).iter().for_each(|note| log.add_note(&file.path, &file.source, note));
            if file.is_partial() {
                log.add_error(&file.budget_warning());
            }
        }
        log.document(&self.assumptions())
    }

    fn write(&self, console: &mut Console) -> io::Result<()> {
        let mut provers: BTreeMap<(&str, &str), usize> = BTreeMap::new();
        let with_paths =
            self.files.iter().flat_map(|file| file.findings().into_iter().map(|found| (&file.path, found)));
        for (path, (program, finding)) in with_paths {
            if finding.kind == Kind::Error(Failure::Assertion) && finding.verdict <= Verdict::Unreachable {
                let verdict = if finding.verdict == Verdict::Proved { "proved" } else { "shown unreachable" };
                *provers.entry((verdict, &finding.settings)).or_default() += 1;
            }
            if self.shows(finding) {
                writeln!(console, "{}", rendered(program, finding))?;
                for sentence in evidence::sentences(&path.to_string_lossy(), program, finding) {
                    writeln!(console, "  = {}", printable(&sentence))?;
                }
                writeln!(console)?;
            }
        }
        if let Some(outputs) = self.outputs() {
            writeln!(console, "outputs: {}", printable(&outputs))?;
        }
        for sentence in self.assumptions() {
            writeln!(console, "assumed: {}", printable(&sentence))?;
        }
        for ((verdict, flags), count) in provers {
            writeln!(console, "{} {verdict} by {}", counted(count, "assertion"), printable(flags))?;
        }
        if let Some(sentence) = evidence::tally(self.findings().map(|(_, finding)| finding)) {
            writeln!(console, "{sentence}")?;
        }
        let tally = findings::tally(self.findings().map(|(_, finding)| finding));
        writeln!(console, "{}: {tally}", counted(self.files.len(), "file"))
    }
}

fn rendered(program: &Program, finding: &Finding) -> String {
    let severity = match finding.verdict {
        Verdict::Proved | Verdict::Unreachable => Severity::Note,
        Verdict::Warning => Severity::Warning,
        Verdict::MayFail | Verdict::Fails => Severity::Error,
    };
    let mut hint = format!("label {}: {}", program.number(finding.label), finding.verdict.name());
    if let Start::FromOutside(name) = program.ast.start {
        hint += &format!(", starting in `{}`", program.ast.name(name));
    }
    if !finding.settings.is_empty() {
        hint += &format!(", with {}", finding.settings);
    }
    let diagnostic =
        Diagnostic::new(program.info(finding.label).span, format!("{} [{}]", finding.message, finding.kind.name()));
    render(&program.source, severity, &diagnostic.hint(hint), has_colour(&io::stdout()))
}
