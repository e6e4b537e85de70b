//! Takes what the components offer to export to a file, or through the terminal to the clipboard.

use std::path::Path;
use std::sync::Arc;

use super::action::actions;
use super::component::{Command, Context, Done, Export, MakeText, callback};
use super::dialogs::picker::{self, Item};
use super::dialogs::question;
use super::model::{Model, Origin};
use super::text::saving;
use super::worker::{Lane, Request};
use crate::analysis::is_file_name;
use crate::files;
use crate::flow::Program;
use crate::report::export::Format;
use crate::settings::{Settings, quoted};

actions! { ACTIONS:
    Files => {
        EXPORT: ["X"], "export", "Export this view or the graph, or copy the command line",
            |cx| cx.send(Command::Export);
    }
}

/// Terminals drop or cut a longer sequence.
const LARGEST_COPY: usize = 100_000;

/// More labels times variables than this are left to the commands.
const LARGEST_EXPORT: usize = 5_000_000;

/// Offers one thing in each format for text and tables.
pub fn as_text(what: &str, make: impl Fn(Format) -> Result<String, String> + Send + Sync + 'static) -> Vec<Export> {
    in_formats(&Format::ALL[..4], what, make)
}

/// Offers one thing in each format for graphs.
pub fn as_graph(what: &str, make: impl Fn(Format) -> Result<String, String> + Send + Sync + 'static) -> Vec<Export> {
    in_formats(&Format::ALL[4..], what, make)
}

fn in_formats(
    formats: &[Format],
    what: &str,
    make: impl Fn(Format) -> Result<String, String> + Send + Sync + 'static,
) -> Vec<Export> {
    let make = Arc::new(make);
    let offer = |&format: &Format| {
        let make = Arc::clone(&make);
        Export { what: what.to_owned(), format, make: Arc::new(move || make(format)) }
    };
    formats.iter().map(offer).collect()
}

/// Refuses a program whose facts are too many to export.
pub fn check_size(program: &Program) -> Done {
    if program.blocks.len() * program.variable_count() > LARGEST_EXPORT {
        return Err("this is too large to export here; the commands can print part of it".to_owned());
    }
    Ok(())
}

/// For a command line: the open file, and the flags that lead from its first line to `settings`.
pub fn arguments(model: &Model, settings: &Settings) -> String {
    let mut base = match &model.document {
        Some(document) => document.defaults.over(&Settings::default()),
        None => Settings::default(),
    };
    if let Some(program) = model.file.as_ref().and_then(|file| file.path())
        && is_file_name(&base.analysis)
    {
        base.analysis = program.with_file_name(&base.analysis).to_string_lossy().into_owned();
    }
    arguments_from(model, &base, &for_command(model, settings))
}

pub fn arguments_from(model: &Model, base: &Settings, settings: &Settings) -> String {
    let mut words = vec![match &model.file {
        Some(file) if !matches!(file.origin, Origin::StandardInput) => {
            quoted(&file.namesake().to_string_lossy()).to_string()
        }
        _ => "-".to_owned(),
    }];
    words.extend(settings.flags_from(base));
    words.join(" ")
}

/// A command finds an analysis's file from the working folder, and not from the program's.
pub fn for_command(model: &Model, settings: &Settings) -> Settings {
    let path = model.analysis_named(&settings.analysis).and_then(|text| model.text(text)?.path());
    let analysis = path.map_or(settings.analysis.clone(), |path| path.to_string_lossy().into_owned());
    Settings { analysis, ..settings.clone() }
}

pub fn offer(cx: &mut Context, exports: Vec<Export>, command: String) -> Done {
    if !cx.model.results.are_there() {
        cx.model.solution()?;
    }
    let mut items = Vec::new();
    for Export { what, format, make } in exports {
        items.push(Item::new(format!("{what} as {}", format.name()), "", move |cx| {
            deliver(cx, format, Arc::clone(&make))
        }));
    }
    items.push(Item::new("command line", command.clone(), move |cx| copy(cx, command.clone(), &command)));
    picker::pick(cx, "Export", items)
}

pub fn write_out(cx: &mut Context, suggestion: &str, text: String) -> Done {
    saving::ask_for_path(cx, "Write to", suggestion, move |cx, path| write_text(cx, path, &text))
}

fn write_text(cx: &mut Context, path: &Path, text: &str) -> Done {
    files::save(path, text.as_bytes())?;
    cx.say(format!("wrote {}", files::name(path)));
    Ok(())
}

fn copy(cx: &mut Context, text: String, what: &str) -> Done {
    if text.len() > LARGEST_COPY {
        return Err("that is too large for a terminal's clipboard; write it to a file".to_owned());
    }
    cx.say(format!("copied {what}"));
    cx.request(Request::Copy(text))
}

/// Asks where the export goes before it is made: a question that came later could take other keys.
fn deliver(cx: &mut Context, format: Format, make: MakeText) -> Done {
    let make_for_file = Arc::clone(&make);
    let to_file = callback(move |cx| {
        let make = Arc::clone(&make_for_file);
        saving::ask_for_path(cx, "Write to", &format!("{}.{}", cx.model.stem(), format.extension()), move |cx, path| {
            let path = path.to_owned();
            make_then(cx, Arc::clone(&make), move |cx, text| write_text(cx, &path, &format.for_file(text)))
        })
    });
    let to_clipboard =
        callback(move |cx| make_then(cx, Arc::clone(&make), move |cx, text| copy(cx, text, format.name())));
    let answers = vec![('f', "to a file".to_owned(), to_file), ('c', "to the clipboard".to_owned(), to_clipboard)];
    question::ask(cx, format!("Export as {}:", format.name()), answers)
}

fn make_then(
    cx: &mut Context,
    make: MakeText,
    then: impl FnOnce(&mut Context, String) -> Done + Send + 'static,
) -> Done {
    if cx.workers.running(Lane::Export).is_some() {
        return Err("the last export is still being made".to_owned());
    }
    cx.say("exporting…");
    cx.workers.start(Lane::Export, move |reporter| {
        let made = make();
        reporter.report(move |cx| {
            let done = made.and_then(|text| then(cx, text));
            cx.report(done);
        });
    });
    Ok(())
}
