//! The ways into editing an analysis: the chosen one's file, a new file, or a file without a program.

use std::path::Path;

use super::{analyses, editing, reading};
use crate::analysis::is_file_name;
use crate::files;
use crate::settings::quoted;
use crate::syntax::Encoding;
use crate::tui::action::actions;
use crate::tui::component::{Context, Done};
use crate::tui::dialogs::{examples, prompt};
use crate::tui::model::{OpenFile, Origin, Text};
use crate::tui::solving;

actions! { ACTIONS:
    Files => {
        EDIT_ANALYSIS: ["Z"], "edit analysis", "Edit the analysis's file, or start a new one", edit_chosen;
    }
}

const TEMPLATE: &str = "\
# The variables that may have been assigned.
analysis mine
direction forward  # or backward
# or expressions, definitions, labels:
members variables
join union         # or intersection
start {}
# S is what flows into the block.
[x := a] = S | {x}
";

/// What an analysis runs on when no program is named.
const SAMPLE: &str = "\
read n;
x := a + b;
y := 1;
while n > 0 do (
  y := y * 2;
  n := n - 1
);
if y > a + b then z := x else x := 0 - y;
print z + x
";

fn edit_chosen(cx: &mut Context) -> Done {
    let name = cx.model.settings.analysis.clone();
    if let Some(text) = cx.model.analysis_named(&name) {
        return edit(cx, text);
    }
    cx.model.program()?;
    if is_file_name(&name) {
        let file = read_or_start(&analyses::path_of(&cx.model, &name), TEMPLATE)?;
        let text = analyses::add(cx, name, file);
        return choose_and_edit(cx, text);
    }
    // A built-in analysis that the gallery has as a file is the best start for a variant of it.
    let template = examples::analysis(&format!("{name}.analysis"));
    let suggestion = template.map_or("mine.analysis".to_owned(), |_| format!("my-{name}.analysis"));
    let suggestion = analyses::path_of(&cx.model, &suggestion).to_string_lossy().into_owned();
    prompt::prompt(cx, &format!("`{name}` is built in. Write your own in"), &suggestion, move |cx, typed| {
        let path = files::typed_path(typed.trim())?;
        analyses::expect_name(&path)?;
        let text = match analyses::open_at(&cx.model, &path) {
            Some(text) => text,
            None => {
                let file = read_or_start(&path, template.unwrap_or(TEMPLATE))?;
                analyses::add(cx, analyses::name_for(&cx.model, &path), file)
            }
        };
        choose_and_edit(cx, text)
    })
}

/// The file at `path`, or the template as the unsaved text of one that the first save creates.
fn read_or_start(path: &Path, template: &str) -> Result<OpenFile, String> {
    if !files::is_new(path) {
        return analyses::load(path);
    }
    Ok(OpenFile { text: template.into(), ..OpenFile::new(Origin::File(path.to_owned()), "", Encoding::default()) })
}

fn choose_and_edit(cx: &mut Context, text: Text) -> Done {
    if let Some(analysis) = cx.model.analysis(text) {
        cx.model.settings.analysis = analysis.name.clone();
    }
    solving::solve(cx);
    edit(cx, text)
}

fn edit(cx: &mut Context, text: Text) -> Done {
    if let Some(path) = cx.model.text(text).and_then(OpenFile::path).filter(|path| files::is_new(path)) {
        cx.say(format!("{} is a new file: Ctrl-S creates it", files::name(path)));
    }
    analyses::show(cx, text);
    editing::start_editing(cx)
}

/// Edits an analysis on a sample program.
pub fn open_alone(cx: &mut Context, path: &Path) -> Done {
    let (name, file) = (path.to_string_lossy().into_owned(), read_or_start(path, TEMPLATE)?);
    let sample = format!("// whilescope: -a {}\n{SAMPLE}", quoted(&name));
    reading::open_text(cx, Origin::Made("sample.while".to_owned()), &sample, Encoding::default());
    cx.say("the analysis runs on a sample program; Esc twice shows that");
    let text = analyses::add(cx, name, file);
    choose_and_edit(cx, text)
}
