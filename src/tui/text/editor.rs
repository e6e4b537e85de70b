//! The text while it is edited. The text area is only the buffer: the source pane draws it.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui_textarea::{CursorMove, DataCursor, TextArea};

/// How many reloads undo can take back.
const RELOADS_KEPT: usize = 100;

pub struct Editor {
    area: TextArea<'static>,
    /// The buffers that reloads have replaced, each with its own history; the newest last.
    earlier: Vec<TextArea<'static>>,
    /// The text before all of those, if it was never edited. Only undo makes a buffer of it, as that takes time.
    unedited: Option<Arc<str>>,
    /// The reloads that were undone, each with the lines that it had replaced.
    later: Vec<(Vec<String>, TextArea<'static>)>,
    /// It outlives a spell of editing, so that undo reaches back into earlier ones.
    pub is_active: bool,
}

fn buffer(text: &str) -> TextArea<'static> {
    let mut area = TextArea::new(text.split('\n').map(str::to_owned).collect());
    area.set_max_histories(100_000);
    area.set_tab_length(2);
    area
}

impl Editor {
    pub fn new(text: &str) -> Editor {
        Editor { area: buffer(text), earlier: Vec::new(), unedited: None, later: Vec::new(), is_active: false }
    }

    /// For a text that has replaced one that was never edited. Undo brings that one back.
    pub fn replacing(unedited: Arc<str>, text: &str) -> Editor {
        Editor { unedited: Some(unedited), ..Editor::new(text) }
    }

    /// Puts another text in the place of this one, as one step that undo takes back.
    pub fn replace(&mut self, text: &str) {
        let (row, byte) = self.cursor();
        self.earlier.push(std::mem::replace(&mut self.area, buffer(text)));
        if self.earlier.len() > RELOADS_KEPT {
            self.earlier.remove(0);
            self.unedited = None;
        }
        self.later.clear();
        self.move_to(row, byte);
    }

    pub fn undo(&mut self) -> bool {
        if self.area.undo() {
            return true;
        }
        let Some(earlier) = self.earlier.pop().or_else(|| Some(buffer(&self.unedited.take()?))) else { return false };
        self.later.push((earlier.lines().to_vec(), std::mem::replace(&mut self.area, earlier)));
        true
    }

    pub fn redo(&mut self) -> bool {
        let Some((_, later)) = self.later.pop_if(|(replaced, _)| replaced == self.area.lines()) else {
            return self.area.redo();
        };
        self.earlier.push(std::mem::replace(&mut self.area, later));
        true
    }

    pub fn lines(&self) -> &[String] {
        self.area.lines()
    }

    fn byte_position(&self, (row, column): (usize, usize)) -> (usize, usize) {
        let line = &self.lines()[row];
        (row, line.char_indices().nth(column).map_or(line.len(), |(at, _)| at))
    }

    /// A line, and a byte in it.
    pub fn cursor(&self) -> (usize, usize) {
        let DataCursor(row, column) = self.area.cursor();
        self.byte_position((row, column))
    }

    pub fn marked(&self) -> Option<std::ops::Range<(usize, usize)>> {
        self.area.selection_range().map(|(start, end)| self.byte_position(start)..self.byte_position(end))
    }

    pub fn move_to(&mut self, row: usize, byte: usize) {
        let row = row.min(self.lines().len() - 1);
        let column = self.lines()[row].char_indices().take_while(|(at, _)| *at < byte).count();
        let near = |distance: usize| distance.min(u16::MAX.into());
        self.area.cancel_selection();
        self.area.move_cursor(CursorMove::Jump(near(row) as u16, near(column) as u16));
        // A jump reaches only so far.
        if row > near(row) {
            (near(row)..row).for_each(|_| self.area.move_cursor(CursorMove::Down));
            self.area.move_cursor(CursorMove::Head);
            (0..column).for_each(|_| self.area.move_cursor(CursorMove::Forward));
        }
    }

    pub fn paste(&mut self, text: &str) -> bool {
        self.area.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"))
    }

    /// Says whether the text changed.
    pub fn press(&mut self, key: KeyEvent) -> bool {
        match key.code {
            KeyCode::Enter => {
                let (row, byte) = self.cursor();
                let before = &self.lines()[row][..byte];
                self.area.insert_str(format!("\n{}", &before[..before.len() - before.trim_start().len()]))
            }
            KeyCode::PageDown | KeyCode::PageUp => {
                (0..20).for_each(|_| {
                    self.area.move_cursor(if key.code == KeyCode::PageUp { CursorMove::Up } else { CursorMove::Down })
                });
                false
            }
            // AltGr arrives as Ctrl and Alt together.
            KeyCode::Char(character) if key.modifiers.contains(KeyModifiers::CONTROL | KeyModifiers::ALT) => {
                self.area.insert_str(character.to_string())
            }
            _ => self.area.input(key),
        }
    }
}
