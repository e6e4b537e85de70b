//! Saving the open text, and asking where to write. Typed text is never dropped unasked.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::{analyses, disk, reading};
use crate::files;
use crate::syntax::Encoding;
use crate::tui::action::actions;
use crate::tui::component::{Callback, Context, Done, callback};
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::dialogs::question::{self, Question};
use crate::tui::model::{OpenFile, Origin, Text};
use crate::tui::worker::Request;

actions! { ACTIONS:
    Files => {
        EDIT_OUTSIDE: ["E"], "external editor", "Hand the file to $VISUAL or $EDITOR", edit_outside;
    }
    Anywhere => {
        SAVE: ["Ctrl-S"], "save", "Save the text", save;
        SAVE_AS: ["Ctrl-O"], "save as", "Save the text under another name", |cx| save_as(cx, cx.model.shown, callback(|_| Ok(())));
    }
}

/// Does `then`, after asking what is to become of any unsaved text.
pub fn after_saving(cx: &mut Context, verb: &'static str, then: Callback) -> Done {
    let Some(which) = cx.model.first_unsaved() else { return then(cx) };
    after_saving_one(cx, which, verb, callback(move |cx| after_saving(cx, verb, Rc::clone(&then))))
}

fn after_saving_one(cx: &mut Context, which: Text, verb: &str, then: Callback) -> Done {
    let Some(file) = cx.model.text(which).filter(|file| file.is_unsaved()) else { return then(cx) };
    let (question, save_first) = (format!("{} has unsaved text.", file.name()), Rc::clone(&then));
    let save = callback(move |cx| save_then(cx, which, Rc::clone(&save_first)));
    let discard = callback(move |cx| {
        revert(cx, which);
        then(cx)
    });
    let answers = vec![('s', format!("save, then {verb}"), save), ('d', format!("discard it and {verb}"), discard)];
    if cx.model.is_editing() {
        cx.open_in_a_pause(Question::new(question, answers), "the text is not saved; Ctrl-S saves it");
        return Ok(());
    }
    question::ask(cx, question, answers)
}

fn revert(cx: &mut Context, which: Text) {
    if let Some(file) = cx.model.text(which) {
        reading::replace_text(cx, which, Arc::clone(&file.stored));
    }
}

/// Saves the text that is shown, or if only another has changed, that one.
fn save(cx: &mut Context) -> Done {
    save_then(cx, cx.model.first_unsaved().unwrap_or(cx.model.shown), callback(|_| Ok(())))
}

fn save_then(cx: &mut Context, which: Text, then: Callback) -> Done {
    let file = cx.model.text(which).ok_or("there is no file to save")?;
    let Some(path) = file.path().map(Path::to_owned) else {
        if !cx.model.is_editing() {
            return save_as(cx, which, then);
        }
        cx.open_in_a_pause(name_prompt(file, which, then), "not saved: the text needs a name, and Ctrl-O asks for one");
        return Ok(());
    };
    let on_disk = files::load(&path).map(|(text, _)| text);
    if !path.exists() || on_disk.is_ok_and(|text| text == *file.stored || text == *file.text) {
        return write(cx, which, &path, &then);
    }
    let (question, elsewhere) = (format!("{} has changed on disk since it was read.", file.name()), Rc::clone(&then));
    let mut answers = vec![
        ('o', "overwrite it".to_owned(), callback(move |cx| write(cx, which, &path, &then))),
        ('a', "save under another name".to_owned(), callback(move |cx| save_as(cx, which, Rc::clone(&elsewhere)))),
    ];
    if !cx.model.is_editing() {
        answers.push(disk::reload_answer(which));
    }
    cx.open_in_a_pause(Question::new(question, answers), "not saved: the file changed on disk; Ctrl-S asks again");
    Ok(())
}

fn save_as(cx: &mut Context, which: Text, then: Callback) -> Done {
    let file = cx.model.text(which).ok_or("there is no file to save")?;
    cx.open(name_prompt(file, which, then))
}

fn name_prompt(file: &OpenFile, which: Text, then: Callback) -> Prompt {
    let suggestion = match file.path() {
        Some(path) => path.to_string_lossy().into_owned(),
        None => format!("my-{}", file.namesake().to_string_lossy().replace(' ', "-")),
    };
    path_prompt("Save as", &suggestion, move |cx, path| write(cx, which, path, &then))
}

pub fn ask_for_path(
    cx: &mut Context,
    title: &str,
    suggestion: &str,
    write: impl Fn(&mut Context, &Path) -> Done + 'static,
) -> Done {
    cx.open(path_prompt(title, suggestion, write))
}

/// Asks for a file to write, and again before one that exists is replaced.
fn path_prompt(title: &str, suggestion: &str, write: impl Fn(&mut Context, &Path) -> Done + 'static) -> Prompt {
    let write = Rc::new(write);
    Prompt::new(title, suggestion, move |cx, text| {
        let (path, write) = (files::typed_path(text.trim())?, Rc::clone(&write));
        if text.trim().is_empty() {
            return Err("expected the name of a file".to_owned());
        } else if path.symlink_metadata().is_err() {
            return write(cx, &path);
        }
        let name = files::name(&path);
        let answers = vec![('o', "overwrite it".to_owned(), callback(move |cx| write(cx, &path)))];
        cx.open_in_a_pause(Question::new(format!("{name} exists."), answers), &format!("not written: {name} exists"));
        Ok(())
    })
}

fn write(cx: &mut Context, which: Text, path: &Path, then: &Callback) -> Done {
    if which != Text::Program && cx.model.text(which).and_then(OpenFile::path) != Some(path) {
        analyses::expect_name(path)?;
    }
    let file = cx.model.text_mut(which).ok_or("there is no file to save")?;
    // A copy under a new name is the way out when the old encoding lacks a character.
    let is_same = file.path() == Some(path);
    let encoding =
        if is_same || file.encoding.encode(&file.text).is_ok() { file.encoding } else { Encoding::default() };
    let bytes = encoding.encode(&file.text).map_err(|reason| format!("cannot save {}: {reason}", file.name()));
    bytes
        .and_then(|bytes| files::save(path, &bytes))
        .map_err(|error| format!("{error}; the text is kept, and Ctrl-O saves it elsewhere"))?;
    (file.stored, file.conflict, file.encoding) = (Arc::clone(&file.text), None, encoding);
    file.origin = Origin::File(path.to_owned());
    reading::watch_files(cx);
    match which {
        _ if is_same => {}
        // Its includes are looked for beside the new name.
        Text::Program => reading::parse(cx),
        Text::Analysis(index) => analyses::rename(cx, index, path),
    }
    cx.say(format!("saved {}", files::name(path)));
    then(cx)
}

pub fn edit_outside(cx: &mut Context) -> Done {
    let which = cx.model.shown;
    let launch = callback(move |cx| {
        let path = cx.model.text(which).and_then(OpenFile::path).ok_or("there is no file to edit")?;
        cx.request(Request::Edit(path.to_owned()))
    });
    if cx.model.text(which).is_some_and(|file| file.path().is_none()) {
        save_as(cx, which, launch)
    } else {
        after_saving_one(cx, which, "open the editor", launch)
    }
}

/// The last resort, when a signal or a fault ends the explorer while text is unsaved.
pub fn rescue(cx: &mut Context) {
    let analyses = std::mem::take(&mut cx.model.analyses).into_iter().map(|analysis| analysis.file);
    for file in cx.model.file.take().into_iter().chain(analyses).filter(OpenFile::is_unsaved) {
        let rescued = files::rescue(file.namesake(), &file.text);
        let notice = rescued.map_or_else(
            || format!("the unsaved text could not be stored:\n{}", file.text),
            |path| format!("the unsaved text is in {}", files::name(&path)),
        );
        drop(std::io::Write::write_all(&mut std::io::stderr(), format!("{notice}\n").as_bytes()));
    }
}
