//! Paints a frame. Only what is on screen is built, so a frame costs the same on any size of program.

mod bars;
mod code;
mod compare;
mod dialogs;
mod facts;
mod graph;
mod notes;
mod results;
mod shapes;
mod source;

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Widget};

use super::app::{App, Pane};
use super::theme::Theme;
use crate::report::canvas::ascii_stand_in;
use crate::report::text::{Line, Tone};

pub(super) fn screen(frame: &mut Frame<'_>, app: &mut App) {
    let (area, buffer) = (frame.area(), frame.buffer_mut());
    buffer.set_style(area, app.theme.base);
    let bar = |least: u16| Constraint::Length(u16::from(area.height >= least));
    let footer_rows =
        if app.message.as_ref().is_some_and(|message| message.width() >= area.width.into()) && area.height > 8 {
            2
        } else {
            1
        };
    let [header, mut body, footer] = Layout::vertical([bar(2), Constraint::Fill(1), bar(5)]).areas(area);
    app.targets.clear();
    notes::draw(buffer, &mut body, app);
    app.panes = if app.file.is_some() { arrange(body, app) } else { Vec::new() };
    let mut cursor = None;
    for (area, pane) in app.panes.clone() {
        match pane {
            Pane::Source => cursor = source::draw(buffer, area, app),
            Pane::Graph => graph::draw(buffer, area, app),
            Pane::Results => results::draw(buffer, area, app),
        }
    }
    bars::header(buffer, header, app);
    if app.dialog.is_some() {
        app.targets.clear();
        cursor = dialogs::draw(buffer, body, app);
    }
    bars::footer(
        buffer,
        Rect { y: footer.y.saturating_sub(footer_rows - 1), height: footer.height * footer_rows, ..footer },
        app,
    );
    if app.notation.ascii {
        for cell in &mut buffer.content {
            cell.symbol().chars().next().and_then(ascii_stand_in).map(|stand_in| cell.set_char(stand_in));
        }
    }
    if let Some(position) = cursor.filter(|&position| area.contains(position)) {
        frame.set_cursor_position(position);
    }
}

/// Three columns where there is room; else the graph beside the other two; else one pane at a time.
fn arrange(area: Rect, app: &App) -> Vec<(Rect, Pane)> {
    let shares = |shares: &[u16]| shares.iter().map(|&share| Constraint::Fill(share)).collect::<Vec<_>>();
    let areas = match (area.width, area.height) {
        (width, height)
            if app.is_zoomed || height < 8 || (width < 60 && height < 30) || (width < 120 && height < 12) =>
        {
            return vec![(area, app.focus)];
        }
        // Before and after stand side by side, and the graph makes room.
        (60..120, _) if app.page_name() == Some(super::findings::OPTIMISED) && app.focus != Pane::Graph => {
            return Layout::horizontal(shares(&[1, 1]))
                .areas::<2>(area)
                .into_iter()
                .zip([Pane::Source, Pane::Results])
                .collect();
        }
        (120.., _) if app.page_name() == Some(super::findings::OPTIMISED) => {
            let [source, results, graph] = Layout::horizontal(shares(&[32, 40, 28])).areas(area);
            [source, graph, results]
        }
        (120.., _) => Layout::horizontal(shares(&[29, 33, 38])).areas(area),
        (60.., _) => {
            let [left, graph] = Layout::horizontal(shares(&[57, 43])).areas(area);
            let [source, results] =
                Layout::vertical(shares(if matches!(app.view, super::app::View::Facts) { &[5, 6] } else { &[3, 8] }))
                    .areas(left);
            [source, graph, results]
        }
        _ => Layout::vertical(shares(&[1, 1, 1])).areas(area),
    };
    areas.into_iter().zip(Pane::ALL).collect()
}

fn styled(line: &Line, theme: &Theme) -> ratatui::text::Line<'static> {
    line.pieces().iter().map(|(text, tone)| Span::styled(text.clone(), theme.tone(*tone))).collect()
}

/// Writes lines from the top of an area, as many as fit.
fn put<'a>(buffer: &mut Buffer, area: Rect, theme: &Theme, lines: impl IntoIterator<Item = &'a Line>) {
    for (row, line) in area.rows().zip(lines) {
        styled(&line.clone().clipped(area.width.into()), theme).render(row, buffer);
    }
}

/// Draws a border with a title, and returns the area inside. Focus is shown by its weight.
fn boxed(buffer: &mut Buffer, area: Rect, theme: &Theme, title: Line, has_focus: bool) -> Rect {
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

fn wipe(buffer: &mut Buffer, area: Rect, theme: &Theme) {
    ratatui::widgets::Clear.render(area, buffer);
    buffer.set_style(area, theme.base);
}

fn dim(buffer: &mut Buffer, area: Rect) {
    buffer.set_style(area, Style::new().add_modifier(Modifier::DIM));
}

/// Splits off up to `rows` rows from the top.
fn take_rows(area: &mut Rect, rows: usize) -> Rect {
    let taken = Rect { height: area.height.min(rows.min(u16::MAX.into()) as u16), ..*area };
    (area.y, area.height) = (area.y + taken.height, area.height - taken.height);
    taken
}

/// Writes wrapped text at the top of an area, and takes those rows off it.
fn banner(buffer: &mut Buffer, area: &mut Rect, theme: &Theme, line: &Line) {
    let lines = line.wrapped(area.width.into(), 0);
    put(buffer, take_rows(area, lines.len()), theme, &lines);
}
