//! Drives the explorer for a test: it presses keys, waits for the workers, and reads the screen.

use std::sync::mpsc::{Receiver, channel};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;

use crate::analysis::Catalog;
use crate::tui::app::App;
use crate::tui::component::Message;
use crate::tui::dialogs::examples::EXAMPLES;
use crate::tui::model::{Options, Origin};
use crate::tui::text;
use crate::tui::theme::Depth;

pub struct Harness {
    pub app: App,
    pub messages: Receiver<Message>,
    pub size: (u16, u16),
}

pub fn key(name: &str) -> Event {
    use KeyCode::*;
    let named = [Enter, Esc, Tab, Backspace, Up, Down, Left, Right, Home, End, PageUp, PageDown]
        .into_iter()
        .find(|code| format!("{code:?}") == name);
    Event::Key(match (name, name.strip_prefix("Ctrl-")) {
        ("Space", _) => Char(' ').into(),
        ("Shift-Tab", _) => BackTab.into(),
        (_, Some(letter)) => KeyEvent::new(Char(letter.to_lowercase().parse().unwrap()), KeyModifiers::CONTROL),
        _ => named.unwrap_or_else(|| Char(name.parse().unwrap())).into(),
    })
}

impl Harness {
    pub fn with(options: Options, depth: Depth, size: (u16, u16)) -> Harness {
        let (sender, messages) = channel();
        Harness { app: App::new(Catalog::default(), options, depth, sender).unwrap(), messages, size }
    }

    pub fn open(mut self, name: &str, text: &str) -> Harness {
        self.app.screen.dialog = None;
        text::reading::open_text(&mut self.app.cx, Origin::Made(name.to_owned()), text, Default::default());
        self.app.catch_up();
        self.paint();
        self
    }

    pub fn example(name: &str, size: (u16, u16)) -> Harness {
        let example = EXAMPLES.iter().find(|example| example.title() == name).unwrap();
        Harness::on(example.name, example.text, size)
    }

    /// The explorer on a text; the name's extension says its language.
    pub fn on(name: &str, text: &str, size: (u16, u16)) -> Harness {
        Harness::with(Options { mouse: true, ..Options::default() }, Depth::True, size).open(name, text)
    }

    pub fn receive(&mut self, message: Message) {
        self.app.receive(message).unwrap();
    }

    pub fn frame(&mut self) -> Buffer {
        let mut terminal = ratatui::Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        self.app.screen.prepare(terminal.get_frame().area(), &mut self.app.cx);
        terminal.draw(|frame| self.app.screen.draw(frame, &self.app.cx.model)).unwrap().buffer.clone()
    }

    /// A frame, once the workers have nothing left to do.
    pub fn paint(&mut self) -> Buffer {
        loop {
            let buffer = self.frame();
            if !self.app.cx.workers.is_busy() {
                return buffer;
            }
            self.receive(self.messages.recv().unwrap());
        }
    }

    /// Keys by name, apart; `'` begins text to type.
    pub fn press(&mut self, keys: &str) -> &mut Harness {
        for word in keys.split_whitespace() {
            let events = word.strip_prefix('\'').map_or_else(
                || vec![key(word)],
                |text| text.chars().map(|c| Event::Key(KeyCode::Char(c).into())).collect(),
            );
            self.receive(Message::Input(events));
            self.paint();
        }
        self
    }

    pub fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.receive(Message::Input(vec![Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })]));
    }

    pub fn screen(&mut self) -> String {
        let buffer = self.paint();
        let row = |row: &[ratatui::buffer::Cell]| {
            row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned()
        };
        buffer.content.chunks(self.size.0.into()).map(row).collect::<Vec<_>>().join("\n")
    }

    pub fn selected(&self) -> u32 {
        self.app.cx.model.program.as_ref().unwrap().number(self.app.cx.model.selection.label)
    }
}

impl Drop for Harness {
    fn drop(&mut self) {
        // Otherwise what a test typed would be rescued to a file.
        self.app.cx.model.file = None;
        self.app.cx.model.analyses.clear();
    }
}

pub const SMALL: (u16, u16) = (80, 24);
pub const WIDE: (u16, u16) = (140, 30);
