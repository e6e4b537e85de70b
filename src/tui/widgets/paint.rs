//! Lines and boxes in a buffer.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Widget};

use crate::report::text::{Line, Tone};
use crate::tui::theme::Theme;

pub fn styled(line: &Line, theme: &Theme) -> ratatui::text::Line<'static> {
    line.pieces().iter().map(|(text, tone)| Span::styled(text.clone(), theme.tone(*tone))).collect()
}

/// Writes lines from the top of an area, as many as fit.
pub fn put<'a>(buffer: &mut Buffer, area: Rect, theme: &Theme, lines: impl IntoIterator<Item = &'a Line>) {
    for (row, line) in area.rows().zip(lines) {
        styled(&line.clone().clipped(area.width.into()), theme).render(row, buffer);
    }
}

/// Draws a border with a title, and returns the area inside. Focus is shown by its weight.
pub fn boxed(buffer: &mut Buffer, area: Rect, theme: &Theme, title: Line, has_focus: bool) -> Rect {
    let (kind, tone) = if has_focus { (BorderType::Thick, Tone::Accent) } else { (BorderType::Rounded, Tone::Faint) };
    let title = Line::plain(" ").then(title.clipped(usize::from(area.width).saturating_sub(4))).and(" ", Tone::Plain);
    let block = Block::bordered().border_type(kind).border_style(theme.tone(tone));
    let inner = block.inner(area);
    block.render(area, buffer);
    let heading = Rect { x: inner.x, width: inner.width.min(title.width() as u16), height: area.height.min(1), ..area };
    wipe(buffer, heading, theme);
    put(buffer, heading, theme, [&title]);
    inner
}

pub fn wipe(buffer: &mut Buffer, area: Rect, theme: &Theme) {
    ratatui::widgets::Clear.render(area, buffer);
    buffer.set_style(area, theme.base);
}

pub fn dim(buffer: &mut Buffer, area: Rect) {
    buffer.set_style(area, Style::new().add_modifier(Modifier::DIM));
}

/// Splits off up to `rows` rows from the top.
pub fn take_rows(area: &mut Rect, rows: usize) -> Rect {
    let taken = Rect { height: area.height.min(rows.min(u16::MAX.into()) as u16), ..*area };
    (area.y, area.height) = (area.y + taken.height, area.height - taken.height);
    taken
}

/// The area inside a border.
pub fn inside(area: Rect) -> Rect {
    Block::bordered().inner(area)
}

pub fn centred(area: Rect, width: u16, height: usize) -> Rect {
    area.centered(Constraint::Length(width), Constraint::Length(height.min(1000) as u16))
}

/// Clears an area for a dialog, and returns what is inside its border.
pub fn overlay(buffer: &mut Buffer, area: Rect, theme: &Theme, title: &str) -> Rect {
    wipe(buffer, area, theme);
    boxed(buffer, area, theme, Line::new(title, Tone::Strong), true)
}

/// Lines that stand at the top of an area.
#[derive(Default)]
pub struct Banners {
    area: Rect,
    lines: Vec<Line>,
}

impl Banners {
    /// Wraps the lines, and takes their rows off `area`.
    pub fn take(area: &mut Rect, lines: &[Line]) -> Banners {
        let wrapped = lines.iter().flat_map(|line| line.wrapped(area.width.into(), 0)).collect();
        Banners::take_unwrapped(area, wrapped)
    }

    pub fn take_unwrapped(area: &mut Rect, lines: Vec<Line>) -> Banners {
        Banners { area: take_rows(area, lines.len()), lines }
    }

    pub fn draw(&self, buffer: &mut Buffer, theme: &Theme) {
        put(buffer, self.area, theme, &self.lines);
    }
}
