//! A question that one key answers.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::text::{Line, Tone};
use crate::tui::component::{After, Callback, Component, Context, Dialog, Done};
use crate::tui::model::Model;
use crate::tui::widgets::paint::{centred, overlay, put};

const WIDTH: u16 = 72;

/// Its key, its words and what it does.
pub type Answer = (char, String, Callback);

pub struct Question {
    text: String,
    answers: Vec<Answer>,
    area: Rect,
    lines: Vec<Line>,
}

pub fn ask(cx: &mut Context, text: String, answers: Vec<Answer>) -> Done {
    cx.open(Question::new(text, answers))
}

impl Question {
    pub fn new(text: String, answers: Vec<Answer>) -> Question {
        Question { text, answers, area: Rect::ZERO, lines: Vec::new() }
    }
}

impl Component for Question {
    fn prepare(&mut self, area: Rect, _: &mut Context) {
        let width = usize::from(area.width.min(WIDTH)).saturating_sub(2);
        let choice = |key: &str, words: &str| Line::new(format!(" {key:>5}  "), Tone::Accent).and(words, Tone::Plain);
        self.lines = Line::new(format!(" {}", self.text), Tone::Strong).wrapped(width, 1);
        for (key, words, _) in &self.answers {
            self.lines.push(choice(&key.to_string(), words));
        }
        self.lines.push(choice("Esc", "cancel"));
        self.area = centred(area, WIDTH, 2 + self.lines.len());
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let inner = overlay(buffer, self.area, &model.theme, "Question");
        put(buffer, inner, &model.theme, &self.lines);
    }
}

impl Dialog for Question {
    fn press(&mut self, key: KeyEvent, cx: &mut Context) -> After {
        for (letter, _, answer) in &self.answers {
            if key.modifiers.is_empty() && key.code == KeyCode::Char(*letter) {
                let done = answer(cx);
                cx.report(done);
                return After::Close;
            }
        }
        // The key was meant for something else, and so are those that follow it.
        After::PassOn
    }

    /// A paste is never an answer.
    fn paste(&mut self, _: &str) -> After {
        After::PassOn
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("Esc", "cancel")]
    }
}
