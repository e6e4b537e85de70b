//! Opening a text, and turning each version of it into a program in the background.

use std::path::Path;
use std::sync::Arc;

use super::analyses;
use super::editor::Editor;
use crate::analysis::system::System;
use crate::files::{self, Watcher};
use crate::flow::{Label, Program};
use crate::settings::{Overrides, Settings};
use crate::syntax::{Encoding, Source};
use crate::tui::component::{Command, Context, Done, Message, Notice};
use crate::tui::model::{Filter, OpenFile, Origin, Pane, Selection, Text};
use crate::tui::solving;
use crate::tui::worker::Lane;
use crate::workspace::{Document, Workspace};

pub fn open_path(cx: &mut Context, path: &Path) -> Done {
    let (text, encoding) = files::load(path)?;
    let origin = if path == Path::new("-") { Origin::StandardInput } else { Origin::File(path.to_owned()) };
    analyses::close_all(cx);
    open_text(cx, origin, &text, encoding);
    Ok(())
}

pub fn open_text(cx: &mut Context, origin: Origin, text: &str, encoding: Encoding) {
    let model = &mut cx.model;
    model.file = Some(OpenFile::new(origin, text, encoding));
    (model.shown, model.watcher) = (Text::Program, None);
    model.search = None;
    model.filter = Filter::default();
    model.included.clear();
    if model.shows_system() {
        model.focus = Pane::Results;
    }
    cx.workers.discard((model.document.take(), model.program.take()));
    forget_program(cx);
    cx.commands.push_back(Command::ShowFacts);
    cx.notify(Notice::FileOpened);
    parse(cx);
    watch_files(cx);
}

fn forget_program(cx: &mut Context) {
    for lane in [Lane::Layout, Lane::Solve, Lane::View, Lane::Check] {
        cx.workers.cancel(lane);
    }
    cx.workers.discard(std::mem::take(&mut cx.model.results));
    cx.model.selection = Selection::default();
    cx.model.lit_path.clear();
    cx.model.invalid_path = None;
    cx.notify(Notice::ProgramReplaced);
}

/// Changes the whole text, in a way that undo takes back.
pub fn replace_text(cx: &mut Context, which: Text, text: Arc<str>) {
    let Some(file) = cx.model.text_mut(which) else { return };
    if file.text != text {
        match &mut file.editor {
            Some(editor) => editor.replace(&text),
            None => file.editor = Some(Editor::replacing(Arc::clone(&file.text), &text)),
        }
    }
    file.text = text;
    read_again(cx, which);
}

/// Lets the panes follow a change of a text.
pub fn read_again(cx: &mut Context, which: Text) {
    match which {
        Text::Program => parse(cx),
        Text::Analysis(index) => analyses::read_again(cx, index),
    }
}

pub fn parse(cx: &mut Context) {
    let Some(file) = &cx.model.file else { return };
    let (name, text, earlier) = (file.name(), Arc::clone(&file.text), cx.model.document.clone());
    let (reading, path) = (cx.model.reading.clone(), file.path().map(Path::to_owned).unwrap_or_default());
    cx.workers.start(Lane::Parse, move |reporter| {
        let included = std::cell::RefCell::new(Vec::new());
        let loader = |name: &str| {
            let file = crate::files::Included::read(&path, name);
            let text = file.text.clone();
            if !included.borrow().contains(&file) {
                included.borrow_mut().push(file);
            }
            text
        };
        let source = Source::new(name, &*text).read_as(reading);
        let document = Arc::new(Document::revise(source, earlier.as_deref(), &loader, reporter.control()));
        let included = included.into_inner();
        reporter.report(|cx| {
            cx.model.included = included;
            take_document(cx, document)
        });
    });
}

fn take_document(cx: &mut Context, document: Arc<Document>) {
    cx.workers.discard(cx.model.document.replace(Arc::clone(&document)));
    watch_files(cx);
    if let Some(system) = &document.system {
        return take_system(cx, system, &document.defaults);
    }
    let (Ok(program), Some(file)) = (&document.program, &mut cx.model.file) else {
        return cx.notify(Notice::TextPlaceMoved);
    };
    let first_line = Overrides::first_line(&document.source.text).unwrap_or_default();
    if file.first_line.replace(first_line.to_owned()).as_deref() != Some(first_line) {
        cx.model.settings = document.defaults.then(&cx.model.overrides).over(&Settings::default());
    }
    let old = cx.model.program.replace(Arc::clone(program));
    let label = old.as_ref().map_or(program.init(), |old| counterpart(old, cx.model.selection.label, program));
    cx.workers.discard(old);
    forget_program(cx);
    cx.model.results.workspace = Some(Workspace::new(&cx.model.catalog, program));
    cx.select(label);
    select_at_cursor(cx);
    cx.model.resolve_filter();
    solving::solve(cx);
}

fn take_system(cx: &mut Context, system: &Arc<System>, defaults: &Overrides) {
    let Some(file) = &mut cx.model.file else { return };
    let first_line = Overrides::first_line(&system.source.text).unwrap_or_default();
    if file.first_line.replace(first_line.to_owned()).as_deref() != Some(first_line) {
        cx.model.settings = System::settings(&defaults.then(&cx.model.overrides));
    }
    cx.model.results.system = Some(Arc::clone(system));
    solving::solve(cx);
}

/// Makes the watcher cover the files that the program and the analyses are now read from.
pub fn watch_files(cx: &mut Context) {
    let mut paths: Vec<&Path> = cx.model.texts().into_iter().filter_map(|text| cx.model.text(text)?.path()).collect();
    paths.extend(cx.model.included.iter().map(|included| included.path.as_path()));
    if paths.is_empty() || cx.model.watcher.as_ref().is_some_and(|watcher| watcher.covers(&paths)) {
        return;
    }
    let messages = cx.workers.messages.clone();
    let on_change = move || drop(messages.send(Message::FileChanged));
    let watcher = Watcher::new(&paths, on_change.clone());
    // A file may have changed since it was read, with nothing watching it.
    if paths.iter().any(|path| path.is_file()) {
        on_change();
    }
    cx.model.watcher = Some(watcher);
}

pub fn select_at_cursor(cx: &mut Context) {
    if let Some(editor) = cx.model.editor()
        && editor.is_active
    {
        let (line, byte) = editor.cursor();
        select_in_text(cx, line, byte);
    }
}

/// Selects the block at a byte of a line, unless the program is that of an earlier text.
pub fn select_in_text(cx: &mut Context, line: usize, byte: usize) {
    if let Some(program) = &cx.model.program
        && !cx.model.is_broken()
        && cx.model.shown == Text::Program
    {
        let span = program.source.line_span(line);
        cx.select(program.label_near((span.start + byte as u32).min(span.end)));
    }
}

/// The block of `new` that stands where `label` stood in `old`.
fn counterpart(old: &Program, label: Label, new: &Program) -> Label {
    let (before, after, start) =
        (old.source.text.as_bytes(), new.source.text.as_bytes(), old.info(label).span.start as usize);
    let offset = if before.get(..start) == after.get(..start) {
        Some(start)
    } else {
        after.ends_with(&before[start..]).then(|| after.len() - (before.len() - start))
    };
    let near = offset.map(|offset| new.label_near(offset as u32)).or_else(|| {
        // Changed on both sides of it: the nearest block of the same text, or else the same number.
        let text = old.source.slice(old.info(label).span);
        let alike = new.labels().filter(|&other| new.source.slice(new.info(other).span) == text);
        alike
            .min_by_key(|&other| new.line(other).abs_diff(old.line(label)))
            .or_else(|| new.label_numbered(old.number(label)))
    });
    let near = near.unwrap_or(new.init());
    let is_return = old.call_at(label).is_some_and(|call| call.return_label == label);
    match new.call_at(near) {
        Some(call) if is_return => call.return_label,
        _ => near,
    }
}
