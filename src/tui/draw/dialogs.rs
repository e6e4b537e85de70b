//! Help, prompts, questions and pickers, painted over the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::{banner, boxed, code, put, take_rows, wipe};
use crate::report::text::{Line, Tone};
use crate::syntax::Source;
use crate::tui::actions::ACTIONS;
use crate::tui::app::{App, Target};
use crate::tui::dialog::{Dialog, Picker, Preview};
use crate::tui::scroll::Scroll;
use crate::tui::theme::Theme;
use crate::workspace::Document;

const MARKS: [(&str, &str); 7] = [
    ("∇", "a point where the solver widens"),
    ("⊥", "unreachable"),
    ("*", "changed by the last setting"),
    ("⊐ ⊏", "the side at the closed end is the more precise"),
    ("≠", "neither side is the more precise"),
    ("::x", "the global x, where a local hides it"),
    ("? ! ✗", "a warning; a check may fail; it fails"),
];
const PREVIEWED_BYTES: usize = 8 << 10;

/// Returns the place of the cursor.
pub(super) fn draw(buffer: &mut Buffer, body: Rect, app: &mut App) -> Option<Position> {
    let theme = &app.theme;
    let open = |buffer: &mut Buffer, title: &str, width: u16, height: usize| {
        let area = body.centered(Constraint::Length(width), Constraint::Length(height.min(1000) as u16));
        wipe(buffer, area, theme);
        boxed(buffer, area, theme, Line::new(title, Tone::Strong), true)
    };
    let wrapped = |line: Line| line.wrapped(usize::from(body.width.min(72)).saturating_sub(2), 1);
    match app.dialog.as_mut()? {
        Dialog::Help(scroll) => {
            let area = open(buffer, "Help", if body.width >= 150 { 158 } else { 80 }, 1000);
            help(buffer, area, theme, scroll);
            None
        }
        Dialog::Prompt(prompt) => {
            let error = prompt
                .error
                .as_ref()
                .map_or_else(Vec::new, |error| wrapped(Line::new(format!(" ✗ {error}"), Tone::Bad)));
            let mut area = open(buffer, &prompt.title, 72, 3 + error.len());
            let cursor = input(buffer, take_rows(&mut area, 1), theme, &prompt.text);
            put(buffer, area, theme, &error);
            Some(cursor)
        }
        Dialog::Question(question, answers) => {
            let mut lines = wrapped(Line::new(format!(" {question}"), Tone::Strong));
            let answers = answers
                .iter()
                .map(|(key, words, _)| (key.to_string(), words.as_str()))
                .chain([("Esc".to_owned(), "cancel")]);
            lines.extend(
                answers.map(|(key, words)| Line::new(format!(" {key:>5}  "), Tone::Accent).and(words, Tone::Plain)),
            );
            let area = open(buffer, "Question", 72, 2 + lines.len());
            put(buffer, area, theme, &lines);
            None
        }
        Dialog::Picker(picker) if picker.items.iter().any(|item| item.preview.is_some()) => {
            wipe(buffer, body, theme);
            let halves = [Constraint::Fill(1); 2];
            let [list, side] = if body.width >= 120 {
                Layout::horizontal([Constraint::Fill(3), Constraint::Fill(2)])
            } else {
                Layout::vertical(halves)
            }
            .areas(body);
            let list = boxed(
                buffer,
                if body.height < 12 { body } else { list },
                theme,
                Line::new(&picker.title, Tone::Strong),
                true,
            );
            if body.height >= 12 {
                preview(buffer, side, theme, picker);
            }
            items(buffer, list, theme, picker, &mut app.targets)
        }
        Dialog::Picker(picker) => {
            let area = open(buffer, &picker.title, 100, (picker.items.len() + 3).min(24));
            items(buffer, area, theme, picker, &mut app.targets)
        }
    }
}

fn input(buffer: &mut Buffer, row: Rect, theme: &Theme, text: &str) -> Position {
    let line = Line::new(" › ", Tone::Accent).and(text, Tone::Plain);
    let line = line.slice((line.width() + 1).saturating_sub(row.width.into()), row.width.into());
    put(buffer, row, theme, [&line]);
    Position::new(row.x + line.width() as u16, row.y)
}

fn help(buffer: &mut Buffer, area: Rect, theme: &Theme, scroll: &mut Scroll) {
    let columns = if area.width >= 140 { 2 } else { 1 };
    let width = usize::from(area.width) / columns;
    let entry = |keys: &str, words: &str| {
        Line::new(format!(" {keys}"), Tone::Accent).fitted(18).and(words, Tone::Plain).wrapped(width, 18)
    };
    let mut lines = Vec::new();
    for group in ACTIONS.chunk_by(|a, b| a.group == b.group) {
        lines.push(Line::new(group[0].group, Tone::Strong));
        lines.extend(group.iter().flat_map(|action| entry(&action.keys.join(" "), action.help)));
    }
    lines.push(Line::new("Marks", Tone::Strong));
    lines.extend(MARKS.iter().flat_map(|(mark, meaning)| entry(mark, meaning)));
    let height = lines.len().div_ceil(columns);
    let rows = scroll.window(height, None, area.height.into(), |row| {
        vec![
            lines
                .iter()
                .skip(row)
                .step_by(height)
                .fold(Line::default(), |all, line| all.then(line.clone().fitted(width))),
        ]
    });
    put(buffer, area, theme, rows.iter().map(|(_, line)| line));
}

fn items(
    buffer: &mut Buffer,
    mut area: Rect,
    theme: &Theme,
    picker: &mut Picker,
    targets: &mut Vec<(Rect, Target)>,
) -> Option<Position> {
    let cursor = picker.query.as_ref().map(|query| input(buffer, take_rows(&mut area, 1), theme, query));
    if picker.matches.is_empty() {
        put(buffer, area, theme, [&Line::new("   nothing matches", Tone::Faint)]);
    }
    let has_keys = picker.items.iter().any(|item| !item.key.is_empty());
    let described = picker.items.iter().filter(|item| !item.detail.is_empty());
    let title_width =
        described.map(|item| Line::plain(&item.title).width()).max().unwrap_or(0).min(usize::from(area.width) / 3) + 2;
    let rows = picker.scroll.window(picker.matches.len(), Some(picker.chosen), area.height.into(), |index| {
        let (item, is_chosen) = (&picker.items[picker.matches[index]], index == picker.chosen);
        let title = Line::new(&item.title, if is_chosen { Tone::Strong } else { Tone::Plain });
        let title = if item.detail.is_empty() { title } else { title.clipped(title_width - 1).fitted(title_width) };
        let key = if has_keys { Line::new(&item.key, Tone::Accent).fitted(10) } else { Line::default() };
        let head = Line::new(if is_chosen { " ▶ " } else { "   " }, Tone::Accent).then(title).then(key);
        let (hang, line) = (head.width(), head.and(&item.detail, if is_chosen { Tone::Plain } else { Tone::Faint }));
        if is_chosen {
            line.wrapped(area.width.into(), hang.min(usize::from(area.width).saturating_sub(1) / 2))
        } else {
            vec![line]
        }
    });
    put(buffer, area, theme, rows.iter().map(|(_, line)| line));
    targets.extend(area.rows().zip(&rows).map(|(row, (index, _))| (row, Target::Item(*index))));
    cursor
}

fn preview(buffer: &mut Buffer, area: Rect, theme: &Theme, picker: &mut Picker) {
    let mut inner = boxed(buffer, area, theme, Line::new("Preview", Tone::Strong), false);
    let Some((index, source)) =
        picker.matches.get(picker.chosen).and_then(|&index| Some((index, picker.items[index].preview.clone()?)))
    else {
        return;
    };
    if picker.previewed.as_ref().is_none_or(|(shown, _)| *shown != index) {
        let read = match source {
            Preview::Text(name, text) => Ok(Source::new(name, text)),
            Preview::File(path) => crate::files::load_start(&path, PREVIEWED_BYTES)
                .map(|text| Source::new(crate::files::name(&path), text)),
        };
        picker.previewed = Some((
            index,
            read.map(|source| Document::revise(source, None, &|_| Ok(String::new()), &Default::default())),
        ));
    }
    match picker.previewed.as_ref().map(|(_, document)| document) {
        Some(Ok(document)) => {
            let rows = (0..document.source.line_count()).flat_map(|line| {
                let text = document.source.line(line);
                code::wrap(
                    code::glyphs(text, code::excerpt(text, 0), Some(document), line, theme),
                    usize::from(inner.width).saturating_sub(2).max(1),
                )
            });
            inner.rows().zip(rows).for_each(|(row, glyphs)| {
                code::paint(
                    buffer,
                    Rect { x: row.x + 1, width: row.width.saturating_sub(1), ..row },
                    &glyphs,
                    |_, _| {},
                )
            });
        }
        Some(Err(reason)) => banner(buffer, &mut inner, theme, &Line::new(reason, Tone::Bad)),
        None => {}
    }
}
