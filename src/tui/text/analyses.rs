//! Analyses in files: finding them, and keeping the catalog at the last good version of each.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::reading;
use crate::analysis::is_file_name;
use crate::files;
use crate::settings::{Key, Settings};
use crate::syntax::Source;
use crate::tui::component::{Context, Notice};
use crate::tui::dialogs::examples;
use crate::tui::model::{AnalysisFile, Model, OpenFile, Origin, Text};
use crate::tui::solving;
use crate::workspace::Workspace;

/// Where the file of an analysis is: the command line names it from the working folder, all else from the program's.
pub fn path_of(model: &Model, name: &str) -> PathBuf {
    let is_given = model.overrides.sets(Key::Analysis) && model.overrides.over(&Settings::default()).analysis == name;
    match model.file.as_ref().and_then(OpenFile::path) {
        Some(program) if !is_given => program.with_file_name(name),
        _ => PathBuf::from(name),
    }
}

pub fn expect_name(path: &Path) -> Result<(), String> {
    if files::is_analysis(path) { Ok(()) } else { Err(files::ANALYSIS_NAMING.to_owned()) }
}

pub fn load(path: &Path) -> Result<OpenFile, String> {
    let (text, encoding) = files::load_analysis(path)?;
    Ok(OpenFile::new(Origin::File(path.to_owned()), &text, encoding))
}

fn find(model: &Model, name: &str) -> Result<OpenFile, String> {
    let is_of_example = model.file.as_ref().is_some_and(|file| matches!(file.origin, Origin::Made(_)))
        && !model.overrides.sets(Key::Analysis);
    match examples::analysis(name) {
        Some(text) if is_of_example => Ok(OpenFile::new(Origin::Made(name.to_owned()), text, Default::default())),
        _ => load(&path_of(model, name)),
    }
}

/// Reads the chosen analysis if it is a file that is not open yet. Fails if no version of it can run.
pub fn prepare_chosen(cx: &mut Context) -> Result<(), String> {
    let name = cx.model.settings.analysis.clone();
    if !cx.model.is_editing() && cx.model.shown != Text::Program {
        show(cx, cx.model.analysis_named(&name).unwrap_or(Text::Program));
    }
    if !is_file_name(&name) {
        return Ok(());
    }
    let text = match cx.model.analysis_named(&name) {
        Some(text) => text,
        None => {
            let file = find(&cx.model, &name).map_err(|error| format!("{error}; `Z` starts a new one"))?;
            add(cx, name.clone(), file)
        }
    };
    if cx.model.catalog.entry(&name).is_ok() {
        return Ok(());
    } else if !cx.model.is_editing() {
        show(cx, text);
    }
    Err("there are no results until that is mended".to_owned())
}

/// Puts a text into the source pane.
pub fn show(cx: &mut Context, text: Text) {
    if std::mem::replace(&mut cx.model.shown, text) != text {
        cx.notify(Notice::TextPlaceMoved);
    }
}

pub fn add(cx: &mut Context, name: String, file: OpenFile) -> Text {
    let (index, source) = (cx.model.analyses.len(), Arc::new(Source::new(file.name(), "")));
    cx.model.analyses.push(AnalysisFile { name, file, source, mistake: None });
    enter_in_catalog(&mut cx.model, index);
    if let Some(workspace) = &mut cx.model.results.workspace {
        workspace.catalog = cx.model.catalog.clone();
    }
    reading::watch_files(cx);
    Text::Analysis(index)
}

/// Says whether the text is free of mistakes. If it is not, the catalog keeps what it had.
fn enter_in_catalog(model: &mut Model, index: usize) -> bool {
    let analysis = &mut model.analyses[index];
    analysis.source = Arc::new(Source::new(analysis.file.name(), &*analysis.file.text));
    let revised = model.catalog.clone().with_file(&analysis.name, Arc::clone(&analysis.source));
    analysis.mistake = revised.map(|catalog| model.catalog = catalog).err();
    analysis.mistake.is_none()
}

/// Lets the results follow a change of an analysis's text.
pub fn read_again(cx: &mut Context, index: usize) {
    if enter_in_catalog(&mut cx.model, index) {
        solve_afresh(cx);
    } else if !cx.model.is_editing() && cx.model.analyses[index].name == cx.model.settings.analysis {
        show(cx, Text::Analysis(index));
    }
    cx.notify(Notice::TextPlaceMoved);
}

/// A workspace remembers solutions by their settings, and those do not tell one version of a file from another.
fn solve_afresh(cx: &mut Context) {
    let workspace = cx.model.program.as_ref().map(|program| Workspace::new(&cx.model.catalog, program));
    cx.workers.discard(std::mem::replace(&mut cx.model.results.workspace, workspace));
    cx.model.results.is_incomparable = true;
    solving::solve(cx);
}

/// The open analysis that is the file at `path`.
pub fn open_at(model: &Model, path: &Path) -> Option<Text> {
    let is_it = |analysis: &AnalysisFile| analysis.file.path().is_some_and(|its| files::is_same(its, path));
    model.analyses.iter().position(is_it).map(Text::Analysis)
}

/// A name that no open analysis has for the file at `path`: the short one, if the file is beside the program.
pub fn name_for(model: &Model, path: &Path) -> String {
    let short = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_beside = files::is_same(&path_of(model, &short), path);
    let mut name = if is_beside { short } else { path.to_string_lossy().into_owned() };
    while model.analysis_named(&name).is_some() {
        name.insert_str(0, "./");
    }
    name
}

/// Opens the analysis files beside the program, so that lists can offer them.
pub fn add_those_beside(cx: &mut Context) {
    let Some(program) = cx.model.file.as_ref().and_then(OpenFile::path).map(Path::to_owned) else { return };
    for found in files::files_in(files::folder_of(&program), 0, &files::is_analysis).unwrap_or_default() {
        let path = program.with_file_name(found.file_name().unwrap_or_default());
        if open_at(&cx.model, &path).is_none() {
            let added = load(&path).map(|file| _ = add(cx, name_for(&cx.model, &path), file));
            cx.report(added);
        }
    }
}

/// An analysis that was saved under another name goes by that name from now on.
pub fn rename(cx: &mut Context, index: usize, path: &Path) {
    let model = &mut cx.model;
    let old = std::mem::take(&mut model.analyses[index].name);
    let (name, last_good) = (name_for(model, path), model.catalog.entry(&old).ok().and_then(|its| its.source.clone()));
    model.catalog.remove(&old);
    if let Some(catalog) = last_good.and_then(|source| model.catalog.clone().with_file(&name, source).ok()) {
        model.catalog = catalog;
    }
    if model.settings.analysis == old {
        model.settings.analysis.clone_from(&name);
    }
    model.analyses[index].name = name;
    enter_in_catalog(model, index);
    solve_afresh(cx);
}

/// For another program, whose first line may mean other files by the same names.
pub fn close_all(cx: &mut Context) {
    for analysis in std::mem::take(&mut cx.model.analyses) {
        cx.model.catalog.remove(&analysis.name);
    }
    cx.model.shown = Text::Program;
}
