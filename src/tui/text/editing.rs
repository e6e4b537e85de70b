//! Editing in the source pane.

use std::path::Path;

use crossterm::event::KeyEvent;

use super::editor::Editor;
use super::{disk, reading, saving};
use crate::files;
use crate::syntax::Encoding;
use crate::tui::action::actions;
use crate::tui::component::{Context, Done, Hint, Notice};
use crate::tui::model::{Model, Origin, Pane};

actions! { ACTIONS:
    Files => {
        EDIT: ["e"], "edit", "Edit in the source pane", start_editing;
    }
}

actions! { KEYS:
    Mode("Editing") => {
        DONE: ["Esc"], "done", "Stop editing, and keep the text", stop_editing;
        UNDO: ["Ctrl-U"], "undo", "Undo the last change", undo;
        REDO: ["Ctrl-R"], "redo", "Redo what was undone", redo;
    }
}

pub const HINTS: &[Hint] = &[(&[DONE], "done"), (&[saving::SAVE], "save"), (&[UNDO], "undo"), (&[REDO], "redo")];

/// An empty editor, for a file that the first save creates.
pub fn open_new(cx: &mut Context, path: &Path) -> Done {
    reading::open_text(cx, Origin::File(path.to_owned()), "", Encoding::default());
    cx.say(format!("{} is a new file: type a program, and Ctrl-S creates it", files::name(path)));
    start_editing(cx)
}

/// The line and the byte, in the text that is shown, of the first error or else of the selected block.
pub fn place_of_interest(model: &Model) -> Option<(usize, usize)> {
    let (source, offset) = match (model.analysis(model.shown), &model.document) {
        (Some(analysis), _) => (&analysis.source, analysis.mistake.as_ref()?.span.start),
        (None, Some(document)) => match &document.program {
            Ok(program) => (&document.source, program.blocks.get(model.selection.label.index())?.span.start),
            Err(errors) => {
                let stepped = model.stepped_constraints().first().map(|its| its.span);
                (&document.source, errors.first().map(|its| its.span).or(stepped)?.start)
            }
        },
        (None, None) => return None,
    };
    let line = source.line_of(offset);
    Some((line, (offset - source.line_span(line).start) as usize))
}

pub fn start_editing(cx: &mut Context) -> Done {
    let place = place_of_interest(&cx.model);
    let file = cx.model.text_mut(cx.model.shown).ok_or("there is no file to edit")?;
    let editor = file.editor.get_or_insert_with(|| Editor::new(&file.text));
    editor.is_active = true;
    if let Some((line, byte)) = place {
        editor.move_to(line, byte);
    }
    cx.model.focus = Pane::Source;
    cx.notify(Notice::TextPlaceMoved);
    Ok(())
}

pub fn stop_editing(cx: &mut Context) -> Done {
    let Some(file) = cx.model.text_mut(cx.model.shown) else { return Ok(()) };
    if let Some(editor) = &mut file.editor {
        editor.is_active = false;
    }
    if file.is_unsaved() {
        cx.say("the text is not saved; Ctrl-S saves it");
    } else if cx.model.analysis(cx.model.shown).is_some() {
        cx.say("Esc shows the program again");
    }
    disk::offer_reload(cx);
    Ok(())
}

/// Applies an edit that says whether it changed the text, and lets the other panes follow.
fn edit(cx: &mut Context, edit: impl FnOnce(&mut Editor) -> bool) -> bool {
    let which = cx.model.shown;
    let Some(file) = cx.model.text_mut(which) else { return false };
    let Some(editor) = &mut file.editor else { return false };
    let changed = edit(editor);
    if changed {
        file.text = editor.lines().join("\n").into();
        reading::read_again(cx, which);
    } else {
        reading::select_at_cursor(cx);
    }
    cx.notify(Notice::TextPlaceMoved);
    changed
}

pub fn type_key(cx: &mut Context, key: KeyEvent) {
    edit(cx, |editor| editor.press(key));
}

pub fn paste(cx: &mut Context, text: &str) {
    edit(cx, |editor| editor.paste(text));
}

pub fn place_cursor(cx: &mut Context, line: usize, byte: usize) {
    edit(cx, |editor| {
        editor.move_to(line, byte);
        false
    });
}

fn undo(cx: &mut Context) -> Done {
    if edit(cx, Editor::undo) { Ok(()) } else { Err("there is nothing to undo".to_owned()) }
}

fn redo(cx: &mut Context) -> Done {
    if edit(cx, Editor::redo) { Ok(()) } else { Err("there is nothing to redo".to_owned()) }
}
