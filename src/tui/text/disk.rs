//! Following the open file, and those that it includes, on disk. A change there never opens a question
//! by itself, since that would take the keys of someone who is typing.

use super::reading;
use crate::files::{self, Included};
use crate::syntax::Encoding;
use crate::tui::component::{Context, Done, callback};
use crate::tui::dialogs::question::{Answer, Question};
use crate::tui::model::Conflict;

pub fn reload_answer() -> Answer {
    ('r', "reload it; undo brings my text back".to_owned(), callback(reload))
}

pub fn check_disk(cx: &mut Context) {
    reading::watch_files(cx);
    if cx.model.included.iter().any(Included::has_changed) {
        reading::parse(cx);
        cx.say("read again: an included file changed on disk");
    }
    let Some(file) = &mut cx.model.file else { return };
    let Some(path) = file.path() else { return };
    // A pipe cannot be read twice, and a new file is not there yet.
    if !path.is_file() && (path.exists() || file.stored.is_empty()) {
        return;
    }
    let (text, encoding) = match files::load(path) {
        Ok(found) => found,
        Err(error) => return cx.report(Err(format!("{error}; the text here is kept"))),
    };
    if text == *file.stored {
        file.conflict = None;
    } else if !file.is_unsaved() || text == *file.text {
        take_from_disk(cx, &text, encoding);
    } else if file.conflict.as_ref().is_none_or(|conflict| conflict.on_disk != text) {
        file.conflict = Some(Conflict { on_disk: text, is_declined: false });
        cx.say("the file changed on disk; your text is kept, and Ctrl-S asks what to do");
    }
}

/// Asks about a change on disk that came during editing.
pub fn offer_reload(cx: &mut Context) {
    let Some(file) = &cx.model.file else { return };
    if file.conflict.as_ref().is_none_or(|conflict| conflict.is_declined) {
        return;
    } else if !file.is_unsaved() {
        return check_disk(cx);
    }
    let question = format!("{} has changed on disk, and you have unsaved text.", file.name());
    let keep = callback(|cx| {
        if let Some(conflict) = cx.model.file.as_mut().and_then(|file| file.conflict.as_mut()) {
            conflict.is_declined = true;
        }
        Ok(())
    });
    let answers = vec![('k', "keep my text".to_owned(), keep), reload_answer()];
    cx.open_in_a_pause(Question::new(question, answers), "your text is kept; Ctrl-S asks about the one on disk");
}

fn reload(cx: &mut Context) -> Done {
    let path = cx.model.file.as_ref().and_then(|file| file.path()).ok_or("there is no file to read")?;
    let (text, encoding) = files::load(path)?;
    take_from_disk(cx, &text, encoding);
    Ok(())
}

fn take_from_disk(cx: &mut Context, text: &str, encoding: Encoding) {
    let Some(file) = &mut cx.model.file else { return };
    (file.stored, file.encoding, file.conflict) = (text.into(), encoding, None);
    let stored = file.stored.clone();
    reading::replace_text(cx, stored);
    let undo = if cx.model.is_editing() { "Ctrl-U" } else { "`e`, then Ctrl-U," };
    cx.say(format!("reloaded: the file changed on disk; {undo} takes that back"));
}
