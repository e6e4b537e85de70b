//! Editing in the source pane.

use std::path::Path;

use crossterm::event::KeyEvent;

use super::editor::Editor;
use super::{disk, reading, saving};
use crate::files;
use crate::syntax::Encoding;
use crate::tui::action::actions;
use crate::tui::component::{Context, Done, Hint, Notice};
use crate::tui::model::{Origin, Pane};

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

pub fn start_editing(cx: &mut Context) -> Done {
    let file = cx.model.file.as_ref().ok_or("there is no file to edit")?;
    let place = cx.model.document.as_ref().and_then(|document| {
        let offset = match &document.program {
            Ok(program) => program.blocks.get(cx.model.selection.label.index())?.span.start,
            Err(errors) => errors.first()?.span.start,
        };
        let line = document.source.line_of(offset);
        Some((line, (offset - document.source.line_span(line).start) as usize))
    });
    let editor = cx.model.editor.get_or_insert_with(|| Editor::new(&file.text));
    editor.is_active = true;
    if let Some((line, byte)) = place {
        editor.move_to(line, byte);
    }
    cx.model.focus = Pane::Source;
    cx.notify(Notice::TextPlaceMoved);
    Ok(())
}

pub fn stop_editing(cx: &mut Context) -> Done {
    if let Some(editor) = &mut cx.model.editor {
        editor.is_active = false;
    }
    if cx.model.file.as_ref().is_some_and(|file| file.is_unsaved()) {
        cx.say("the text is not saved; Ctrl-S saves it");
    }
    disk::offer_reload(cx);
    Ok(())
}

/// Applies an edit that says whether it changed the text, and lets the other panes follow.
fn edit(cx: &mut Context, edit: impl FnOnce(&mut Editor) -> bool) -> bool {
    let (Some(editor), Some(file)) = (&mut cx.model.editor, &mut cx.model.file) else { return false };
    let changed = edit(editor);
    if changed {
        file.text = editor.lines().join("\n").into();
        reading::parse(cx);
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
