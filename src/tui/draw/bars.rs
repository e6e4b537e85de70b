//! The line above the panes, and the one below.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{put, wipe};
use crate::report::results::settings_line;
use crate::report::text::{Line, Tone};
use crate::support::counted;
use crate::tui::actions::ACTIONS;
use crate::tui::app::App;
use crate::tui::dialog::Dialog;
use crate::tui::worker::Lane;

/// The columns that a file's name keeps beside many settings.
const SHORTEST_NAME: usize = 10;

pub(super) fn header(buffer: &mut Buffer, area: Rect, app: &App) {
    let width = usize::from(area.width);
    let Some(file) = &app.file else {
        let title =
            Line::new(" whilescope", Tone::Strong).and("  a terminal explorer for program analysis", Tone::Faint);
        return put(buffer, area, &app.theme, [&title]);
    };
    let settings = app.catalog.entry(&app.settings.analysis).map_or_else(
        |_| Line::new(&app.settings.analysis, Tone::Bad),
        |entry| settings_line(entry, &app.settings, width.saturating_sub(SHORTEST_NAME + 3)),
    );
    let name = file
        .path
        .as_ref()
        .and_then(|path| path.file_name())
        .map_or(file.name.as_str().into(), |name| name.to_string_lossy());
    // The settings come first when room is short.
    let least = if width < 60 { 0 } else { SHORTEST_NAME };
    let name = Line::new(name, Tone::Strong).clipped(width.saturating_sub(settings.width() + 8).max(least));
    let unsaved = if file.is_unsaved() { " [+]" } else { "" };
    let conflict = if file.conflict.is_some() { " [disk differs]" } else { "" };
    let line = Line::plain(" ").then(name).and(format!("{unsaved}{conflict}  "), Tone::Warning).then(settings);
    let status = match (&app.results.solution, app.workers.running(Lane::Solve)) {
        (_, Some(control)) if app.results.is_outdated => {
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
    put(buffer, area, &app.theme, [&line]);
}

fn hint(keys: &str, word: &str) -> Line {
    Line::new(format!(" {keys}"), Tone::Accent).and(format!(" {word} "), Tone::Plain)
}

fn action_hint(names: &[&str], word: &str) -> Line {
    let keys: Vec<&str> = names
        .iter()
        .filter_map(|name| ACTIONS.iter().find(|action| action.name == *name)?.keys.first().copied())
        .collect();
    hint(&keys.join("/"), word)
}

pub(super) fn footer(buffer: &mut Buffer, area: Rect, app: &App) {
    let width = usize::from(area.width);
    let all =
        |hints: &[(&str, &str)]| hints.iter().fold(Line::default(), |line, (keys, word)| line.then(hint(keys, word)));
    let line = match (&app.message, &app.dialog) {
        (Some(message), _) => Line::plain(" ").then(message.clone()),
        (_, Some(Dialog::Help(_))) => all(&[("j/k", "scroll"), ("Esc", "close")]),
        (_, Some(Dialog::Prompt(_))) => all(&[("Enter", "accept"), ("Ctrl-U", "clear"), ("Esc", "cancel")]),
        (_, Some(Dialog::Question(..))) => all(&[("Esc", "cancel")]),
        (_, Some(Dialog::Picker(picker))) if picker.query.is_none() => {
            all(&[("j/k", "move"), ("Enter", "open"), ("/", "filter"), ("?", "help"), ("q", "quit")])
        }
        (_, Some(Dialog::Picker(_))) => {
            all(&[("type", "to filter"), ("Up/Down", "move"), ("Enter", "choose"), ("Esc", "close")])
        }
        (_, None) => {
            let last = if app.is_editing() {
                Line::default()
            } else {
                action_hint(&["help"], "help").then(action_hint(&["quit"], "quit"))
            };
            let hints = app.hints().iter().map(|(names, word)| action_hint(names, word));
            hints
                .fold(Line::default(), |line, hint| {
                    if line.width() + hint.width() + last.width() <= width + 1 { line.then(hint) } else { line }
                })
                .then(last)
        }
    };
    wipe(buffer, area, &app.theme);
    put(buffer, area, &app.theme, &if area.height > 1 { line.wrapped(width, 1) } else { vec![line.slice(0, width)] });
}
