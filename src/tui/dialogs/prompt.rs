//! Asks for a line of text.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::input::{edit_line, typed_line};
use crate::report::text::{Line, Tone};
use crate::tui::component::{After, Component, Context, Dialog, Done};
use crate::tui::model::Model;
use crate::tui::widgets::paint::{centred, inside, overlay, put};

const WIDTH: u16 = 72;

type Submit = Box<dyn Fn(&mut Context, &str) -> Done>;

pub struct Prompt {
    title: String,
    text: String,
    /// Why the last answer was refused.
    error: Option<String>,
    submit: Submit,
    area: Rect,
    error_lines: Vec<Line>,
}

/// If `submit` refuses the text, the prompt stays open and says why.
pub fn prompt(
    cx: &mut Context,
    title: &str,
    text: &str,
    submit: impl Fn(&mut Context, &str) -> Done + 'static,
) -> Done {
    cx.open(Prompt::new(title, text, submit))
}

impl Prompt {
    pub fn new(title: &str, text: &str, submit: impl Fn(&mut Context, &str) -> Done + 'static) -> Prompt {
        Prompt {
            title: title.to_owned(),
            text: text.to_owned(),
            error: None,
            submit: Box::new(submit),
            area: Rect::ZERO,
            error_lines: Vec::new(),
        }
    }
}

impl Component for Prompt {
    fn prepare(&mut self, area: Rect, _: &mut Context) {
        if let Some(error) = &self.error {
            let width = usize::from(area.width.min(WIDTH)).saturating_sub(2);
            self.error_lines = Line::new(format!(" ✗ {error}"), Tone::Bad).wrapped(width, 1);
        }
        self.area = centred(area, WIDTH, 3 + self.error_lines.len());
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let inner = overlay(buffer, self.area, &model.theme, &self.title);
        let (line, _) = typed_line(inner, &self.text);
        put(buffer, inner, &model.theme, [&line].into_iter().chain(&self.error_lines));
    }

    fn cursor(&self) -> Option<Position> {
        let (_, cursor) = typed_line(inside(self.area), &self.text);
        Some(cursor)
    }
}

impl Dialog for Prompt {
    fn press(&mut self, key: KeyEvent, cx: &mut Context) -> After {
        if key.code != KeyCode::Enter {
            edit_line(&mut self.text, key);
            return After::Stay;
        }
        self.error = (self.submit)(cx, &self.text).err();
        if self.error.is_some() { After::Stay } else { After::Close }
    }

    fn paste(&mut self, line: &str) -> After {
        self.text.push_str(line);
        After::Stay
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("Enter", "accept"), ("Ctrl-U", "clear"), ("Esc", "cancel")]
    }
}
