//! The line above the panes: the file, the analysis among its neighbours, the settings and the solver's progress.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::analysis::Entry;
use crate::report::results::settings_line;
use crate::report::text::{Line, Tone};
use crate::support::counted;
use crate::tui::model::{Model, OpenFile};
use crate::tui::settings::{CORE, digit_of};
use crate::tui::widgets::paint::put;

/// The columns that a file's name keeps beside many settings.
const SHORTEST_NAME: usize = 10;
/// On a screen at least this wide the count of steps has columns of its own, so that nothing moves as it changes.
const WIDE: usize = 120;
const STATUS_WIDTH: usize = 14;

pub fn draw(buffer: &mut Buffer, area: Rect, model: &Model) {
    let width = usize::from(area.width);
    let Some(file) = &model.file else {
        let title =
            Line::new(" whilescope", Tone::Strong).and("  a terminal explorer for program analysis", Tone::Faint);
        return put(buffer, area, &model.theme, [&title]);
    };
    let entries = model.catalog.entries();
    let line = match entries.iter().position(|entry| entry.name == model.settings.analysis) {
        _ if model.shows_system() => file_line(file, model, width / 2)
            .and("solver ", Tone::Faint)
            .and(model.settings.solver.name(), Tone::Accent),
        Some(at) => with_analysis(file, model, at, width),
        None => file_line(file, model, width / 2).and(&model.settings.analysis, Tone::Bad),
    };
    let status = status(model);
    let line = if line.width() + status.width() + 2 <= width {
        line.fitted(width - status.width()).then(status)
    } else {
        line
    };
    put(buffer, area, &model.theme, [&line]);
}

/// When room is short the settings come first, then the file's name, and the neighbours last.
fn with_analysis(file: &OpenFile, model: &Model, at: usize, width: usize) -> Line {
    let entries = model.catalog.entries();
    let entry = &entries[at];
    let place = Line::new(format!("  {}/{}", at + 1, entries.len()), Tone::Faint);
    let (opening, closing) = if model.notation.ascii { ("<", ">") } else { ("‹", "›") };
    let opening = Line::new(digit_of(&entry.name).unwrap_or_default() + opening, Tone::Accent);
    let marks = opening.width() + closing.chars().count() + place.width();
    // The line is the analysis, with its direction if that fits, and then each setting after two blanks.
    let whole = settings_line(entry, &model.settings, width.saturating_sub(SHORTEST_NAME + 3 + marks));
    let text = whole.to_string();
    let name_width = Line::plain(text.split("  ").next().unwrap_or_default()).width();
    let chosen = opening.then(whole.slice(0, name_width)).and(closing, Tone::Accent);
    let settings = place.then(whole.slice(name_width, whole.width()));

    let least = if width < 60 { 0 } else { SHORTEST_NAME };
    let file = file_line(file, model, width.saturating_sub(chosen.width() + settings.width() + 3).max(least));
    let status_width = if width >= WIDE { STATUS_WIDTH } else { 0 };
    let room = width.saturating_sub(file.width() + settings.width() + status_width);
    file.then(among_neighbours(chosen, entries, at, room)).then(settings)
}

fn file_line(file: &OpenFile, model: &Model, room: usize) -> Line {
    let name = match file.path().and_then(|path| path.file_name()) {
        Some(name) => name.to_string_lossy().into_owned(),
        None => file.name(),
    };
    let mut unsaved = if file.is_unsaved() { " [+]" } else { "" }.to_owned();
    if model.analyses.iter().any(|analysis| analysis.file.is_unsaved()) {
        unsaved.push_str(" [analysis +]");
    }
    let conflict = if file.conflict.is_some() { " [disk differs]" } else { "" };
    let name = Line::new(name, Tone::Strong).clipped(room.saturating_sub(unsaved.len()).max(room.min(SHORTEST_NAME)));
    Line::plain(" ").then(name).and(format!("{unsaved}{conflict}  "), Tone::Warning)
}

/// The chosen analysis between as many of those that `A` and `a` lead to as fit. A core one stands among the others.
fn among_neighbours(chosen: Line, entries: &[Entry], at: usize, room: usize) -> Line {
    let neighbour = |index: usize| {
        let name = &entries[index].name;
        let digit = digit_of(name).map_or_else(String::new, |digit| digit + " ");
        Line::new(digit, Tone::Accent).and(name, Tone::Faint)
    };
    let (start, end) =
        if at < CORE.len() { (0, CORE.len()) } else { (at.saturating_sub(3), entries.len().min(at + 4)) };
    let (mut line, mut first, mut last) = (chosen, at, at);
    loop {
        let before = (first, last);
        if first > start && line.width() + neighbour(first - 1).width() + 2 <= room {
            first -= 1;
            line = neighbour(first).and("  ", Tone::Plain).then(line);
        }
        if last + 1 < end && line.width() + neighbour(last + 1).width() + 2 <= room {
            last += 1;
            line = line.and("  ", Tone::Plain).then(neighbour(last));
        }
        if (first, last) == before {
            return line;
        }
    }
}

fn status(model: &Model) -> Line {
    match (&model.results.solution, &model.results.solving) {
        (_, Some(control)) => {
            Line::new(format!("solving… {} ", counted(control.steps() as usize, "step")), Tone::Warning)
        }
        (Some(solution), _) => Line::new(format!("{} ", counted(solution.steps as usize, "step")), Tone::Faint),
        _ => Line::default(),
    }
}
