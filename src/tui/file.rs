//! The open file: reading it and saving it. Typed text is never dropped unasked.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::app::{App, Done, GraphPane, Request, Selection, View};
use super::dialog::{Callback, Dialog, callback};
use super::solving::Results;
use super::worker::Lane;
use crate::files::{self, Watcher};
use crate::flow::{Label, Program};
use crate::settings::{Overrides, Settings};
use crate::syntax::{Encoding, Source};
use crate::workspace::{Document, Workspace};

pub(super) struct OpenFile {
    pub name: String,
    /// `None` for an example, or for standard input.
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
    /// The text as it was read or saved.
    pub stored: Arc<str>,
    /// The file has changed on disk, and was not read again because text is unsaved.
    pub conflict: Option<Conflict>,
    pub encoding: Encoding,
    /// The flags of its first line, as they were last applied.
    first_line: Option<String>,
    pub watcher: Option<Watcher>,
}

pub(super) struct Conflict {
    pub on_disk: String,
    /// The user has been asked, and chose not to take that text.
    pub is_declined: bool,
}

impl OpenFile {
    pub fn is_unsaved(&self) -> bool {
        !Arc::ptr_eq(&self.text, &self.stored) && self.text != self.stored
    }
}

impl App {
    pub fn open_path(&mut self, path: &Path) -> Done {
        let (text, encoding) = files::load(path)?;
        self.open_text(&files::name(path), &text, encoding);
        if path != Path::new("-") {
            self.attach(path);
        }
        Ok(())
    }

    /// An empty editor, for a file that the first save creates.
    pub fn open_new(&mut self, path: &Path) -> Done {
        self.open_text(&files::name(path), "", Encoding::default());
        self.attach(path);
        self.say(format!("{} is a new file: type a program, and Ctrl-S creates it", files::name(path)));
        self.start_editing()
    }

    pub fn open_text(&mut self, name: &str, text: &str, encoding: Encoding) {
        let text: Arc<str> = text.into();
        let file = OpenFile {
            name: name.to_owned(),
            path: None,
            stored: Arc::clone(&text),
            text,
            conflict: None,
            encoding,
            first_line: None,
            watcher: None,
        };
        (self.file, self.editor, self.watch, self.search, self.filter) =
            (Some(file), None, None, None, Default::default());
        self.workers.discard((self.document.take(), self.program.take()));
        self.forget_program();
        self.show(View::Facts);
        self.source_scroll = Default::default();
        self.parse();
    }

    fn attach(&mut self, path: &Path) {
        let Some(file) = &mut self.file else { return };
        (file.name, file.path) = (files::name(path), Some(path.to_owned()));
        self.watch_files();
    }

    fn forget_program(&mut self) {
        [Lane::Layout, Lane::Solve, Lane::View, Lane::Check].into_iter().for_each(|lane| self.workers.cancel(lane));
        let graph = GraphPane { form: self.graph.form, corner: self.graph.corner, ..GraphPane::default() };
        self.workers.discard((std::mem::take(&mut self.results), std::mem::replace(&mut self.graph, graph)));
        self.selection = Selection { label: Label::new(0), context: None, graph: 0, trail: Vec::new() };
        self.targets.clear();
        self.view.forget_program();
    }

    pub fn parse(&mut self) {
        let Some(file) = &self.file else { return };
        let (name, text, earlier) = (file.name.clone(), Arc::clone(&file.text), self.document.clone());
        let (reading, path) = (self.reading.clone(), file.path.clone().unwrap_or_default());
        self.workers.start(Lane::Parse, move |reporter| {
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
            let document = Arc::new(Document::revise(source, earlier.as_deref(), &loader, &reporter.control));
            let included = included.into_inner();
            reporter.report(|app| {
                app.included = included;
                app.take_document(document)
            });
        });
    }

    fn take_document(&mut self, document: Arc<Document>) {
        self.workers.discard(self.document.replace(Arc::clone(&document)));
        self.watch_files();
        let (Ok(program), Some(file)) = (&document.program, &mut self.file) else { return self.source_scroll.follow() };
        let first_line = Overrides::first_line(&document.source.text).unwrap_or_default();
        if file.first_line.replace(first_line.to_owned()).as_deref() != Some(first_line) {
            self.settings = document.defaults.then(&self.overrides).over(&Settings::default());
        }
        let old = self.program.replace(Arc::clone(program));
        let label = old.as_ref().map_or(program.init(), |old| counterpart(old, self.selection.label, program));
        self.workers.discard(old);
        self.forget_program();
        self.results = Results { workspace: Some(Workspace::new(&self.catalog, program)), ..Results::default() };
        self.select(label);
        self.select_at_cursor();
        self.resolve_filter();
        self.solve();
    }

    /// Does `then`, after asking what is to become of any unsaved text.
    pub fn after_saving(&mut self, verb: &str, then: Callback) -> Done {
        let Some(file) = self.file.as_ref().filter(|file| file.is_unsaved()) else { return then(self) };
        let (question, save_first) = (format!("{} has unsaved text.", file.name), Rc::clone(&then));
        let save = callback(move |app| app.save_then(Rc::clone(&save_first)));
        let discard = callback(move |app| {
            app.revert();
            then(app)
        });
        let answers = vec![('s', format!("save, then {verb}"), save), ('d', format!("discard it and {verb}"), discard)];
        if self.is_editing() {
            self.open_in_a_pause(Dialog::Question(question, answers), "the text is not saved; Ctrl-S saves it");
            return Ok(());
        }
        self.ask(question, answers)
    }

    fn revert(&mut self) {
        if let Some(file) = &self.file {
            self.replace_text(Arc::clone(&file.stored));
        }
    }

    pub fn quit(&mut self) -> Done {
        self.after_saving("quit", callback(|app| app.request(Request::Quit)))
    }

    pub fn save(&mut self) -> Done {
        self.save_then(callback(|_| Ok(())))
    }

    fn save_then(&mut self, then: Callback) -> Done {
        let file = self.file.as_ref().ok_or("there is no file to save")?;
        let Some(path) = file.path.clone() else {
            self.save_as(then)?;
            if self.is_editing()
                && let Some(prompt) = self.dialog.take()
            {
                self.open_in_a_pause(prompt, "not saved: the text needs a name, and Ctrl-O asks for one");
            }
            return Ok(());
        };
        let on_disk = files::load(&path).map(|(text, _)| text);
        if !path.exists() || on_disk.is_ok_and(|text| text == *file.stored || text == *file.text) {
            return self.write(&path, &then);
        }
        let (question, elsewhere) = (format!("{} has changed on disk since it was read.", file.name), Rc::clone(&then));
        let mut answers = vec![
            ('o', "overwrite it".to_owned(), callback(move |app| app.write(&path, &then))),
            ('a', "save under another name".to_owned(), callback(move |app| app.save_as(Rc::clone(&elsewhere)))),
        ];
        if !self.is_editing() {
            answers.push(super::disk::reload_answer());
        }
        self.open_in_a_pause(
            Dialog::Question(question, answers),
            "not saved: the file changed on disk; Ctrl-S asks again",
        );
        Ok(())
    }

    pub fn save_as(&mut self, then: Callback) -> Done {
        let file = self.file.as_ref().ok_or("there is no file to save")?;
        let suggestion = file
            .path
            .as_ref()
            .map_or_else(|| format!("my-{}", file.name.replace(' ', "-")), |path| path.to_string_lossy().into_owned());
        self.ask_for_path("Save as", &suggestion, move |app, path| app.write(path, &then))
    }

    /// Asks for a file to write, and again before one that exists is replaced.
    pub fn ask_for_path(
        &mut self,
        title: &str,
        suggestion: &str,
        write: impl Fn(&mut App, &Path) -> Done + 'static,
    ) -> Done {
        let write = Rc::new(write);
        self.prompt(title, suggestion, move |app, text| {
            let (path, write) = (files::typed_path(text.trim())?, Rc::clone(&write));
            if text.trim().is_empty() {
                return Err("expected the name of a file".to_owned());
            } else if path.symlink_metadata().is_err() {
                return write(app, &path);
            }
            let name = files::name(&path);
            let answers = vec![('o', "overwrite it".to_owned(), callback(move |app| write(app, &path)))];
            app.open_in_a_pause(
                Dialog::Question(format!("{name} exists."), answers),
                &format!("not written: {name} exists"),
            );
            Ok(())
        })
    }

    fn write(&mut self, path: &Path, then: &Callback) -> Done {
        let file = self.file.as_mut().ok_or("there is no file to save")?;
        // A copy under a new name is the way out when the old encoding lacks a character.
        let is_same = file.path.as_deref() == Some(path);
        let encoding =
            if is_same || file.encoding.encode(&file.text).is_ok() { file.encoding } else { Encoding::default() };
        let bytes = encoding.encode(&file.text).map_err(|reason| format!("cannot save {}: {reason}", file.name));
        bytes
            .and_then(|bytes| files::save(path, &bytes))
            .map_err(|error| format!("{error}; the text is kept, and Ctrl-O saves it elsewhere"))?;
        (file.stored, file.conflict, file.encoding) = (Arc::clone(&file.text), None, encoding);
        self.attach(path);
        if !is_same {
            // Its includes are looked for beside the new name.
            self.parse();
        }
        self.say(format!("saved {}", files::name(path)));
        then(self)
    }

    pub fn edit_outside(&mut self) -> Done {
        let launch = callback(|app| {
            let path = app.file.as_ref().and_then(|file| file.path.clone()).ok_or("there is no file to edit")?;
            app.request(Request::Edit(path))
        });
        if self.file.as_ref().is_some_and(|file| file.path.is_none()) {
            self.save_as(launch)
        } else {
            self.after_saving("open the editor", launch)
        }
    }

    pub fn back_from_editor(&mut self, outcome: Done) {
        self.check_disk();
        self.report(outcome);
    }

    /// The last resort, when a signal or a fault ends the explorer while text is unsaved.
    pub fn close(&mut self) {
        if let Some(file) = self.file.take().filter(OpenFile::is_unsaved) {
            let rescued = files::rescue(file.path.as_deref().unwrap_or(Path::new(&file.name)), &file.text);
            let notice = rescued.map_or_else(
                || format!("the unsaved text could not be stored:\n{}", file.text),
                |path| format!("the unsaved text is in {}", files::name(&path)),
            );
            drop(std::io::Write::write_all(&mut std::io::stderr(), format!("{notice}\n").as_bytes()));
        }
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
    new.call_at(near).filter(|_| is_return).map_or(near, |call| call.return_label)
}
