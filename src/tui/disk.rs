//! Following the open file, and those that it includes, on disk. A change there never opens a question
//! by itself, since that would take the keys of someone who is typing.

use super::app::{App, Done};
use super::dialog::{Answer, Dialog, callback};
use super::file::Conflict;
use super::worker::Message;
use crate::files::{self, Included, Watcher};
use crate::syntax::Encoding;

pub(super) fn reload_answer() -> Answer {
    ('r', "reload it; undo brings my text back".to_owned(), callback(App::reload))
}

impl App {
    /// Makes the watcher cover the files that the program is now read from.
    pub fn watch_files(&mut self) {
        let Some(file) = &mut self.file else { return };
        let mut paths = Vec::from_iter(file.path.as_deref());
        paths.extend(self.included.iter().map(|included| included.path.as_path()));
        if paths.is_empty() || file.watcher.as_ref().is_some_and(|watcher| watcher.covers(&paths)) {
            return;
        }
        let messages = self.workers.messages.clone();
        let on_change = move || drop(messages.send(Message::FileChanged));
        file.watcher = Some(Watcher::new(&paths, on_change.clone()));
        // A file may have changed since it was read, with nothing watching it.
        if paths.iter().all(|path| path.is_file()) {
            on_change();
        }
    }

    pub fn check_disk(&mut self) {
        self.watch_files();
        if self.included.iter().any(Included::has_changed) {
            self.parse();
            self.say("read again: an included file changed on disk");
        }
        let Some(file) = &mut self.file else { return };
        let Some(path) = &file.path else { return };
        // A pipe cannot be read twice, and a new file is not there yet.
        if !path.is_file() && (path.exists() || file.stored.is_empty()) {
            return;
        }
        let (text, encoding) = match files::load(path) {
            Ok(found) => found,
            Err(error) => return self.report(Err(format!("{error}; the text here is kept"))),
        };
        if text == *file.stored {
            file.conflict = None;
        } else if !file.is_unsaved() || text == *file.text {
            self.take_from_disk(&text, encoding);
        } else if file.conflict.as_ref().is_none_or(|conflict| conflict.on_disk != text) {
            file.conflict = Some(Conflict { on_disk: text, is_declined: false });
            self.say("the file changed on disk; your text is kept, and Ctrl-S asks what to do");
        }
    }

    /// Asks about a change on disk that came during editing.
    pub fn offer_reload(&mut self) {
        let Some(file) = &self.file else { return };
        if file.conflict.as_ref().is_none_or(|conflict| conflict.is_declined) {
            return;
        } else if !file.is_unsaved() {
            return self.check_disk();
        }
        let question = format!("{} has changed on disk, and you have unsaved text.", file.name);
        let keep = callback(|app| {
            if let Some(conflict) = app.file.as_mut().and_then(|file| file.conflict.as_mut()) {
                conflict.is_declined = true;
            }
            Ok(())
        });
        let answers = vec![('k', "keep my text".to_owned(), keep), reload_answer()];
        self.open_in_a_pause(
            Dialog::Question(question, answers),
            "your text is kept; Ctrl-S asks about the one on disk",
        );
    }

    fn reload(&mut self) -> Done {
        let path = self.file.as_ref().and_then(|file| file.path.as_ref()).ok_or("there is no file to read")?;
        let (text, encoding) = files::load(path)?;
        self.take_from_disk(&text, encoding);
        Ok(())
    }

    fn take_from_disk(&mut self, text: &str, encoding: Encoding) {
        let Some(file) = &mut self.file else { return };
        (file.stored, file.encoding, file.conflict) = (text.into(), encoding, None);
        let stored = file.stored.clone();
        self.replace_text(stored);
        let undo = if self.is_editing() { "Ctrl-U" } else { "`e`, then Ctrl-U," };
        self.say(format!("reloaded: the file changed on disk; {undo} takes that back"));
    }
}
