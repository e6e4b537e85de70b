//! The list of all keys and marks.

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::input::vertical_steps;
use crate::report::text::{Line, Tone};
use crate::tui::action::actions;
use crate::tui::component::{After, Component, Context, Dialog, Gesture};
use crate::tui::model::Model;
use crate::tui::widgets::list::List;
use crate::tui::widgets::paint::{centred, inside, overlay};

actions! { ACTIONS:
    Files => {
        HELP: ["?"], "help", "Show these keys", |cx| cx.open(Help::default());
    }
}

const MARKS: [(&str, &str); 7] = [
    ("∇", "a point where the solver widens"),
    ("⊥", "unreachable"),
    ("*", "changed by the last setting"),
    ("⊐ ⊏", "the side at the closed end is the more precise"),
    ("≠", "neither side is the more precise"),
    ("::x", "the global x, where a local hides it"),
    ("? ! ✗", "a warning; a check may fail; it fails"),
];

#[derive(Default)]
pub struct Help {
    area: Rect,
    list: List,
}

impl Component for Help {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        self.area = centred(area, if area.width >= 150 { 158 } else { 80 }, usize::MAX);
        let area = inside(self.area);
        let columns = if area.width >= 140 { 2 } else { 1 };
        let width = usize::from(area.width) / columns;
        let entry = |keys: &str, words: &str| {
            Line::new(format!(" {keys}"), Tone::Accent).fitted(18).and(words, Tone::Plain).wrapped(width, 18)
        };
        let mut lines = Vec::new();
        for group in cx.actions.chunk_by(|a, b| a.group == b.group) {
            lines.push(Line::new(group[0].group.title(), Tone::Strong));
            lines.extend(group.iter().flat_map(|action| entry(&action.keys.join(" "), action.help)));
        }
        lines.push(Line::new("Marks", Tone::Strong));
        lines.extend(MARKS.iter().flat_map(|(mark, meaning)| entry(mark, meaning)));
        let height = lines.len().div_ceil(columns);
        self.list.settle(area, height, None, |row| {
            let cells = lines.iter().skip(row).step_by(height);
            vec![cells.fold(Line::default(), |all, cell| all.then(cell.clone().fitted(width)))]
        });
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        overlay(buffer, self.area, &model.theme, "Help");
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, _: &mut Context) -> bool {
        let Gesture::Scroll(rows) = gesture else { return false };
        self.list.scroll.by(rows);
        true
    }
}

impl Dialog for Help {
    fn press(&mut self, key: KeyEvent, _: &mut Context) -> After {
        let Some(steps) = vertical_steps(key, true) else { return After::Close };
        self.list.scroll.by(steps);
        After::Stay
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("j/k", "scroll"), ("Esc", "close")]
    }
}
