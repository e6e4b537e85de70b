//! What opens over the panes and takes the keys: help, a prompt, a question or a picker.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;

use super::app::{App, Done};
use super::scroll::Scroll;
use crate::workspace::Document;

/// Keys that follow one another more quickly than this were typed without a look at the screen.
const PAUSE: Duration = Duration::from_millis(350);

/// Its key, its words and what it does.
pub(super) type Answer = (char, String, Callback);
pub(super) type Callback = Rc<dyn Fn(&mut App) -> Done>;
type Submit = Rc<dyn Fn(&mut App, &str) -> Done>;

pub(super) fn callback(action: impl Fn(&mut App) -> Done + 'static) -> Callback {
    Rc::new(action)
}

pub(super) enum Dialog {
    Help(Scroll),
    Prompt(Prompt),
    Question(String, Vec<Answer>),
    Picker(Picker),
}

/// A dialog that the user may not expect. It opens only if the keys rest until it is due.
pub(super) struct Waiting {
    pub due: Instant,
    dialog: Dialog,
    /// What to say if typing goes on instead.
    notice: String,
}

pub(super) struct Prompt {
    pub title: String,
    pub text: String,
    /// Why the last answer was refused.
    pub error: Option<String>,
    submit: Submit,
}

#[derive(Clone)]
pub(super) enum Preview {
    Text(&'static str, &'static str),
    File(PathBuf),
}

pub(super) struct Item {
    pub title: String,
    pub detail: String,
    pub key: String,
    pub preview: Option<Preview>,
    pub choose: Callback,
}

impl Item {
    pub fn new(
        title: impl Into<String>,
        detail: impl Into<String>,
        choose: impl Fn(&mut App) -> Done + 'static,
    ) -> Item {
        Item { title: title.into(), detail: detail.into(), key: String::new(), preview: None, choose: callback(choose) }
    }
}

pub(super) struct Picker {
    pub title: String,
    pub items: Vec<Item>,
    /// `None` while letters are still keys: in the gallery, `j`, `k` and `q` work until one types.
    pub query: Option<String>,
    /// The indices of the items that fit the query, the best first.
    pub matches: Vec<usize>,
    pub chosen: usize,
    pub scroll: Scroll,
    pub previewed: Option<(usize, Result<Document, String>)>,
}

impl Picker {
    pub fn new(title: impl Into<String>, items: Vec<Item>) -> Picker {
        Picker {
            title: title.into(),
            matches: (0..items.len()).collect(),
            items,
            query: Some(String::new()),
            chosen: 0,
            scroll: Scroll::default(),
            previewed: None,
        }
    }

    fn edit_query(&mut self, edit: impl FnOnce(&mut String)) {
        edit(self.query.get_or_insert_default());
        let (matcher, query) =
            (SkimMatcherV2::default().ignore_case(), self.query.clone().unwrap_or_default().to_lowercase());
        // A title may be matched loosely; a line of explanation is long enough to match anything so.
        let score = |item: &Item| {
            let word = |word: &str| {
                matcher.fuzzy_match(&item.title, word).map(|score| 100 + score).or(item
                    .detail
                    .to_lowercase()
                    .contains(word)
                    .then_some(1))
            };
            let exact = if item.title.split(' ').any(|word| word == query) || item.title == query { 1000 } else { 0 };
            query.split_whitespace().map(word).sum::<Option<i64>>().map(|score| score + exact)
        };
        let mut scored: Vec<(i64, usize)> =
            self.items.iter().enumerate().filter_map(|(index, item)| Some((-score(item)?, index))).collect();
        scored.sort_unstable();
        self.matches = scored.into_iter().map(|(_, index)| index).collect();
        self.move_by(isize::MIN);
    }

    pub fn move_by(&mut self, steps: isize) {
        self.chosen = self.chosen.saturating_add_signed(steps).min(self.matches.len().saturating_sub(1));
        self.scroll.follow();
    }
}

/// Applies a key to a line of text, and says whether it was one for that.
fn edit_line(text: &mut String, key: KeyEvent) -> bool {
    match (key.code, key.modifiers.contains(KeyModifiers::CONTROL) && !key.modifiers.contains(KeyModifiers::ALT)) {
        (KeyCode::Char('u'), true) => text.clear(),
        (KeyCode::Char('w'), true) => {
            text.truncate(text.trim_end_matches([' ', '/']).rfind([' ', '/']).map_or(0, |at| at + 1))
        }
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(text.pop()),
        (KeyCode::Char(character), false) => text.push(character),
        _ => return false,
    }
    true
}

fn vertical_steps(key: KeyEvent, letters_move: bool) -> Option<isize> {
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    Some(match key.code {
        KeyCode::Down | KeyCode::Tab => 1,
        KeyCode::Up | KeyCode::BackTab => -1,
        KeyCode::PageDown => 10,
        KeyCode::PageUp => -10,
        KeyCode::Char(letter @ ('j' | 'k')) if letters_move || control => {
            if letter == 'j' {
                1
            } else {
                -1
            }
        }
        KeyCode::Char(letter @ ('n' | 'p')) if control => {
            if letter == 'n' {
                1
            } else {
                -1
            }
        }
        _ => return None,
    })
}

impl App {
    pub fn prompt(&mut self, title: &str, text: &str, submit: impl Fn(&mut App, &str) -> Done + 'static) -> Done {
        self.open(Dialog::Prompt(Prompt {
            title: title.to_owned(),
            text: text.to_owned(),
            error: None,
            submit: Rc::new(submit),
        }))
    }

    pub fn ask(&mut self, question: String, answers: Vec<Answer>) -> Done {
        self.open(Dialog::Question(question, answers))
    }

    pub fn pick(&mut self, title: impl Into<String>, items: Vec<Item>) -> Done {
        self.open(Dialog::Picker(Picker::new(title, items)))
    }

    pub fn open(&mut self, dialog: Dialog) -> Done {
        self.dialog = Some(dialog);
        Ok(())
    }

    pub fn open_in_a_pause(&mut self, dialog: Dialog, notice: &str) {
        self.waiting = Some(Waiting { due: Instant::now() + PAUSE, dialog, notice: notice.to_owned() });
    }

    pub fn open_what_is_due(&mut self, now: Instant) {
        if let Some(waiting) = self.waiting.take_if(|waiting| waiting.due <= now) {
            (self.dialog, self.message) = (Some(waiting.dialog), None);
        }
    }

    /// Drops a dialog that has not opened yet, because more has been typed.
    pub fn withdraw_waiting(&mut self) {
        if let Some(waiting) = self.waiting.take() {
            self.report(Err(waiting.notice));
        }
    }

    pub fn key_in_dialog(&mut self, dialog: Dialog, key: KeyEvent) -> Done {
        let interrupts = key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL);
        match dialog {
            // Behind the opening gallery there is nothing to go back to.
            Dialog::Picker(_) if self.file.is_none() && (interrupts || key.code == KeyCode::Esc) => self.quit(),
            _ if interrupts || key.code == KeyCode::Esc => self.close_dialog(),
            Dialog::Help(mut scroll) => match vertical_steps(key, true) {
                Some(steps) => {
                    scroll.by(steps);
                    self.open(Dialog::Help(scroll))
                }
                None => self.close_dialog(),
            },
            Dialog::Prompt(mut prompt) if key.code == KeyCode::Enter => {
                (prompt.submit)(self, &prompt.text).or_else(|error| {
                    prompt.error = Some(error);
                    self.open(Dialog::Prompt(prompt))
                })
            }
            Dialog::Prompt(mut prompt) => {
                edit_line(&mut prompt.text, key);
                self.open(Dialog::Prompt(prompt))
            }
            Dialog::Question(_, answers) => {
                let is_plain = key.modifiers.is_empty();
                match answers.iter().find(|(letter, ..)| is_plain && key.code == KeyCode::Char(*letter)) {
                    Some((_, _, answer)) => answer(self),
                    // The key was meant for something else, and so are those that follow it.
                    None => self.press(key),
                }
            }
            Dialog::Picker(picker) => self.key_in_picker(picker, key),
        }
    }

    fn close_dialog(&mut self) -> Done {
        if self.file.is_none() { self.browse() } else { Ok(()) }
    }

    fn key_in_picker(&mut self, mut picker: Picker, key: KeyEvent) -> Done {
        let letters_are_keys = picker.query.is_none();
        match (key.code, vertical_steps(key, letters_are_keys)) {
            (KeyCode::Enter, _) => return self.choose(picker),
            (_, Some(steps)) => picker.move_by(steps),
            (KeyCode::Char('q'), _) if letters_are_keys => return self.quit(),
            (KeyCode::Char('?'), _) if letters_are_keys => return self.open(Dialog::Help(Scroll::default())),
            (KeyCode::Char('/'), _) if letters_are_keys => picker.edit_query(|_| {}),
            _ if edit_line(&mut String::new(), key) => picker.edit_query(|query| _ = edit_line(query, key)),
            _ => {}
        }
        self.open(Dialog::Picker(picker))
    }

    pub fn choose(&mut self, picker: Picker) -> Done {
        let Some(item) = picker.matches.get(picker.chosen).map(|&index| &picker.items[index]) else {
            return self.open(Dialog::Picker(picker));
        };
        let done = (item.choose)(self);
        if done.is_err() && self.file.is_none() {
            self.dialog = Some(Dialog::Picker(picker));
        }
        done
    }

    pub fn paste_in_dialog(&mut self, text: &str) {
        let line = text.lines().next().unwrap_or_default();
        match &mut self.dialog {
            Some(Dialog::Prompt(prompt)) => prompt.text.push_str(line),
            Some(Dialog::Picker(picker)) => picker.edit_query(|query| query.push_str(line)),
            _ => {}
        }
    }
}
