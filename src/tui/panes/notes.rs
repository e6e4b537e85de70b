//! The notes of the program and of its solve, above the panes, where they cannot be missed.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::notes;
use crate::report::text::{Line, Tone};
use crate::tui::model::Model;
use crate::tui::widgets::paint::Banners;

#[derive(Default)]
pub struct Notes(Banners);

impl Notes {
    /// Takes the rows that it needs off the top of `area`.
    pub fn prepare(&mut self, area: &mut Rect, model: &Model) {
        self.0 = Banners::default();
        let (Some(solution), all) = (&model.results.solution, &model.results.notes) else { return };
        let (width, room) = (usize::from(area.width), usize::from(area.height / 10).min(3));
        let mut lines: Vec<Line> = Vec::new();
        let mut shown = 0;
        while shown < all.len() && lines.len() < room {
            lines.extend(Line::plain(" ").then(notes::line(&solution.program().source, &all[shown])).wrapped(width, 3));
            shown += 1;
        }
        if shown < all.len() || lines.len() > room {
            lines.truncate(room);
            let more = Line::new(format!("  ! lists all {} ", all.len()), Tone::Accent);
            if let Some(last) = lines.pop() {
                lines.push(last.fitted(width.saturating_sub(more.width())).then(more));
            }
        }
        self.0 = Banners::take_unwrapped(area, lines);
    }

    pub fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.0.draw(buffer, &model.theme);
    }
}
