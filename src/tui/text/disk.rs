//! Following the open files, and those that the program includes, on disk. A change there never opens a question
//! by itself, since that would take the keys of someone who is typing.

use super::reading;
use crate::files::{self, Included};
use crate::syntax::Encoding;
use crate::tui::component::{Context, Done, callback};
use crate::tui::dialogs::question::{Answer, Question};
use crate::tui::model::{Conflict, Text};

pub fn reload_answer(which: Text) -> Answer {
    ('r', "reload it; undo brings my text back".to_owned(), callback(move |cx| reload(cx, which)))
}

pub fn check_disk(cx: &mut Context) {
    reading::watch_files(cx);
    if cx.model.included.iter().any(Included::has_changed) {
        reading::parse(cx);
        cx.say("read again: an included file changed on disk");
    }
    for which in cx.model.texts() {
        check_file(cx, which);
    }
}

fn check_file(cx: &mut Context, which: Text) {
    let is_only_listed = cx.model.analysis(which).is_some_and(|its| its.name != cx.model.settings.analysis);
    let Some(file) = cx.model.text_mut(which) else { return };
    let Some(path) = file.path() else { return };
    // A pipe cannot be read twice, and a new file is not there yet.
    if !path.is_file() && (path.exists() || file.stored.is_empty()) {
        return;
    }
    let (text, encoding) = match files::load(path) {
        Ok(found) => found,
        Err(_) if is_only_listed => return,
        Err(error) => return cx.report(Err(format!("{error}; the text here is kept"))),
    };
    if text == *file.stored {
        file.conflict = None;
    } else if !file.is_unsaved() || text == *file.text {
        take_from_disk(cx, which, &text, encoding);
    } else if file.conflict.as_ref().is_none_or(|conflict| conflict.on_disk != text) {
        file.conflict = Some(Conflict { on_disk: text, is_declined: false });
        cx.say(format!("{} changed on disk; your text is kept, and Ctrl-S asks what to do", subject(cx, which)));
    }
}

fn subject(cx: &Context, which: Text) -> String {
    cx.model.analysis(which).map_or("the file".to_owned(), |analysis| analysis.file.name())
}

/// Asks about a change on disk that came during editing.
pub fn offer_reload(cx: &mut Context) {
    let which = cx.model.shown;
    let Some(file) = cx.model.text(which) else { return };
    if file.conflict.as_ref().is_none_or(|conflict| conflict.is_declined) {
        return;
    } else if !file.is_unsaved() {
        return check_disk(cx);
    }
    let question = format!("{} has changed on disk, and you have unsaved text.", file.name());
    let keep = callback(move |cx| {
        if let Some(conflict) = cx.model.text_mut(which).and_then(|file| file.conflict.as_mut()) {
            conflict.is_declined = true;
        }
        Ok(())
    });
    let answers = vec![('k', "keep my text".to_owned(), keep), reload_answer(which)];
    cx.open_in_a_pause(Question::new(question, answers), "your text is kept; Ctrl-S asks about the one on disk");
}

fn reload(cx: &mut Context, which: Text) -> Done {
    let path = cx.model.text(which).and_then(|file| file.path()).ok_or("there is no file to read")?;
    let (text, encoding) = files::load(path)?;
    take_from_disk(cx, which, &text, encoding);
    Ok(())
}

fn take_from_disk(cx: &mut Context, which: Text, text: &str, encoding: Encoding) {
    let Some(file) = cx.model.text_mut(which) else { return };
    (file.stored, file.encoding, file.conflict) = (text.into(), encoding, None);
    let stored = file.stored.clone();
    reading::replace_text(cx, which, stored);
    let undo = match which {
        _ if which == cx.model.shown && cx.model.is_editing() => "; Ctrl-U takes that back",
        _ if which == cx.model.shown => "; `e`, then Ctrl-U, takes that back",
        _ => "",
    };
    cx.say(format!("reloaded: {} changed on disk{undo}", subject(cx, which)));
}
