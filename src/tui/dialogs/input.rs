//! What dialogs share: a line to type in, and the keys that move up and down.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};

use crate::report::text::{Line, Tone};

/// Applies a key to a line of text, and says whether it was one for that.
pub fn edit_line(text: &mut String, key: KeyEvent) -> bool {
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

pub fn vertical_steps(key: KeyEvent, letters_move: bool) -> Option<isize> {
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    Some(match key.code {
        KeyCode::Down | KeyCode::Tab => 1,
        KeyCode::Up | KeyCode::BackTab => -1,
        KeyCode::PageDown => 10,
        KeyCode::PageUp => -10,
        KeyCode::Char('j') if letters_move || control => 1,
        KeyCode::Char('k') if letters_move || control => -1,
        KeyCode::Char('n') if control => 1,
        KeyCode::Char('p') if control => -1,
        _ => return None,
    })
}

/// As much of the end of a typed text as fits the first row of `area`, and the place of the cursor after it.
pub fn typed_line(area: Rect, text: &str) -> (Line, Position) {
    let line = Line::new(" › ", Tone::Accent).and(text, Tone::Plain);
    let line = line.slice((line.width() + 1).saturating_sub(area.width.into()), area.width.into());
    let cursor = Position::new(area.x + line.width() as u16, area.y);
    (line, cursor)
}
