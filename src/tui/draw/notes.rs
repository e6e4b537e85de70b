//! The notes of the program and of its solve, above the panes, where they cannot be missed.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{put, take_rows};
use crate::report::notes;
use crate::report::text::{Line, Tone};
use crate::tui::app::App;

/// Takes the rows that it needs off the top of `area`.
pub(super) fn draw(buffer: &mut Buffer, area: &mut Rect, app: &App) {
    let (Some(solution), all) = (&app.results.solution, &app.results.notes) else { return };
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
    put(buffer, take_rows(area, lines.len()), &app.theme, &lines);
}
