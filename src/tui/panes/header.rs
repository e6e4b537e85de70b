//! The line above the panes: the file, the settings and the solver's progress.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::results::settings_line;
use crate::report::text::{Line, Tone};
use crate::support::counted;
use crate::tui::model::Model;
use crate::tui::widgets::paint::put;

/// The columns that a file's name keeps beside many settings.
const SHORTEST_NAME: usize = 10;

pub fn draw(buffer: &mut Buffer, area: Rect, model: &Model) {
    let width = usize::from(area.width);
    let Some(file) = &model.file else {
        let title =
            Line::new(" whilescope", Tone::Strong).and("  a terminal explorer for program analysis", Tone::Faint);
        return put(buffer, area, &model.theme, [&title]);
    };
    let settings = model.catalog.entry(&model.settings.analysis).map_or_else(
        |_| Line::new(&model.settings.analysis, Tone::Bad),
        |entry| settings_line(entry, &model.settings, width.saturating_sub(SHORTEST_NAME + 3)),
    );
    let name = match file.path().and_then(|path| path.file_name()) {
        Some(name) => name.to_string_lossy().into_owned(),
        None => file.name(),
    };
    // The settings come first when room is short.
    let least = if width < 60 { 0 } else { SHORTEST_NAME };
    let name = Line::new(name, Tone::Strong).clipped(width.saturating_sub(settings.width() + 8).max(least));
    let unsaved = if file.is_unsaved() { " [+]" } else { "" };
    let conflict = if file.conflict.is_some() { " [disk differs]" } else { "" };
    let line = Line::plain(" ").then(name).and(format!("{unsaved}{conflict}  "), Tone::Warning).then(settings);
    let status = match (&model.results.solution, &model.results.solving) {
        (_, Some(control)) => {
            Line::new(format!("solving… {} ", counted(control.steps() as usize, "step")), Tone::Warning)
        }
        (Some(solution), _) => Line::new(format!("{} ", counted(solution.steps as usize, "step")), Tone::Faint),
        _ => Line::default(),
    };
    let line = if line.width() + status.width() + 2 <= width {
        line.fitted(width - status.width()).then(status)
    } else {
        line
    };
    put(buffer, area, &model.theme, [&line]);
}
