//! The line below the panes: a message, or hints of keys.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::arrangement;
use crate::report::text::{Line, Tone};
use crate::tui::component::{Action, Dialog, Hint, View};
use crate::tui::dialogs::{analyses, gallery, help, palette};
use crate::tui::model::Model;
use crate::tui::text::editing;
use crate::tui::views::{checks, compare, run, stepping, why};
use crate::tui::widgets::paint::{put, wipe};
use crate::tui::{session, settings};

const WITHOUT_PROGRAM: &[Hint] = &[(&[editing::EDIT], "edit"), (&[gallery::OPEN], "open")];
const CORE_ANALYSES: &[Action] = &[
    settings::AVAILABLE,
    settings::REACHING,
    settings::BUSY,
    settings::LIVE,
    settings::SIGN,
    settings::CONSTANT,
    settings::INTERVAL,
];
/// For a view that has no hints of its own, the most useful first.
const GENERAL: &[Hint] = &[
    (CORE_ANALYSES, "analysis"),
    (&[analyses::ANALYSES], "all"),
    (&[settings::DEEPEN, settings::SHALLOW], "k"),
    (&[settings::WIDENING], "widen"),
    (&[compare::COMPARE], "compare"),
    (&[stepping::STEP], "step"),
    (&[why::WHY], "why"),
    (&[editing::EDIT], "edit"),
    (&[palette::PALETTE], "more"),
    (&[gallery::OPEN], "open"),
    (&[checks::CHECKS], "checks"),
    (&[run::RUN], "run"),
    (&[arrangement::NEXT_PANE], "pane"),
    (&[arrangement::ZOOM], "zoom"),
];

pub fn draw(buffer: &mut Buffer, area: Rect, model: &Model, dialog: Option<&dyn Dialog>, view: &dyn View) {
    let width = usize::from(area.width);
    let line = match (&model.message, dialog) {
        (Some(message), _) => Line::plain(" ").then(message.clone()),
        (None, Some(dialog)) => {
            dialog.hints().iter().fold(Line::default(), |line, (keys, word)| line.then(hint(keys, word)))
        }
        (None, None) => hints(model, view, width),
    };
    let lines = if area.height > 1 { line.wrapped(width, 1) } else { vec![line.slice(0, width)] };
    wipe(buffer, area, &model.theme);
    put(buffer, area, &model.theme, &lines);
}

/// As many hints as fit before those for help and quitting.
fn hints(model: &Model, view: &dyn View, width: usize) -> Line {
    let ways_out = action_hint(&[help::HELP], "help").then(action_hint(&[session::QUIT], "quit"));
    let (hints, last) = if model.is_editing() {
        (editing::HINTS, Line::default())
    } else if model.program.is_none() && model.results.system.is_none() {
        (WITHOUT_PROGRAM, ways_out)
    } else if view.hints().is_empty() {
        (GENERAL, ways_out)
    } else {
        (view.hints(), ways_out)
    };
    let mut line = Line::default();
    for (actions, word) in hints {
        let hint = action_hint(actions, word);
        if line.width() + hint.width() + last.width() <= width + 1 {
            line = line.then(hint);
        }
    }
    line.then(last)
}

fn hint(keys: &str, word: &str) -> Line {
    Line::new(format!(" {keys}"), Tone::Accent).and(format!(" {word} "), Tone::Plain)
}

fn action_hint(actions: &[Action], word: &str) -> Line {
    let keys: Vec<&str> = actions.iter().map(|action| action.keys[0]).collect();
    match keys[..] {
        // A row of digits.
        ["1", "2", .., last] => hint(&format!("1-{last}"), word),
        _ => hint(&keys.join("/"), word),
    }
}
