//! The source pane: highlighted text with each block's label, errors in place, and the editor.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};

use super::code::{self, Glyph};
use super::{boxed, put};
use crate::flow::{Block, Program};
use crate::report::text::{Line, Tone};
use crate::syntax::{Diagnostic, Span};
use crate::tui::app::{App, Pane, Target};
use crate::workspace::Document;

struct Row {
    gutter: Line,
    glyphs: Vec<Glyph>,
}

struct Painter<'a> {
    app: &'a App,
    document: Option<&'a Document>,
    /// The program, if it is that of the text on screen.
    program: Option<&'a Program>,
    /// The line and the byte to keep in view.
    focus: Option<(usize, usize)>,
    digits: usize,
    width: usize,
}

/// Returns the place of the editor's cursor.
pub(super) fn draw(buffer: &mut Buffer, area: Rect, app: &mut App) -> Option<Position> {
    let title = Line::new("Source", Tone::Strong).and(if app.is_editing() { ": editing" } else { "" }, Tone::Warning);
    let inner = boxed(buffer, area, &app.theme, title, app.focus == Pane::Source);
    let (document, editor) = (app.document.as_deref(), app.editor.as_ref());
    let Some(count) =
        editor.map(|editor| editor.lines().len()).or(document.map(|document| document.source.line_count()))
    else {
        put(buffer, inner, &app.theme, [&Line::new("reading…", Tone::Faint)]);
        return None;
    };
    let program = document.and_then(|document| document.program.as_deref().ok());
    let offset = document.map(|document| match &document.program {
        Ok(program) => program.info(app.selection.label).span.start,
        Err(errors) => errors[0].span.start,
    });
    let cursor = editor.filter(|editor| editor.is_active).map(|editor| editor.cursor());
    let focus = cursor.or(document.zip(offset).map(|(document, offset)| {
        let line = document.source.line_of(offset);
        (line, (offset - document.source.line_span(line).start) as usize)
    }));
    let digits = if inner.width < 24 { 0 } else { count.to_string().len() };
    let painter = Painter {
        app,
        document,
        program,
        focus,
        digits,
        width: usize::from(inner.width).saturating_sub(digits + 2).max(1),
    };
    let mut scroll = app.source_scroll;
    let rows = scroll.window(count, focus.map(|(line, _)| line), inner.height.into(), |line| painter.rows(line));
    app.source_scroll = scroll;
    let mut found = None;
    for (area, (line, row)) in inner.rows().zip(rows) {
        put(buffer, area, &app.theme, [&row.gutter]);
        let gutter = area.width.min(digits as u16 + 2);
        app.targets
            .push((area, Target::Text(line, row.glyphs.last().map_or(0, |glyph| glyph.byte + glyph.text.len()))));
        app.targets.push((
            Rect { width: gutter, ..area },
            Target::Text(line, row.glyphs.first().map_or(0, |glyph| glyph.byte)),
        ));
        code::paint(
            buffer,
            Rect { x: area.x + gutter, width: area.width - gutter, ..area },
            &row.glyphs,
            |cell, glyph| {
                app.targets.push((cell, Target::Text(line, glyph.byte)));
                if !glyph.is_added && cursor.is_some_and(|cursor| cursor.0 == line && glyph.byte <= cursor.1) {
                    found = Some(cell.as_position());
                }
            },
        );
    }
    found
}

impl Painter<'_> {
    fn rows(&self, line: usize) -> Vec<Row> {
        let (app, theme) = (self.app, &self.app.theme);
        let parsed = self.document.map_or("", |document| document.source.line(line));
        let text = app.editor.as_ref().map_or(parsed, |editor| &editor.lines()[line]);
        let shown = code::excerpt(text, self.focus.filter(|focus| focus.0 == line).map_or(0, |focus| focus.1));
        let mut glyphs = code::glyphs(text, shown.clone(), self.document, line, theme);
        for (at, found) in app.search.iter().flat_map(|needle| text[shown.clone()].match_indices(needle.as_str())) {
            restyle(&mut glyphs, shown.start + at..shown.start + at + found.len(), theme.tone(Tone::Changed));
        }
        if let Some(editor) = app.editor.as_ref().filter(|editor| editor.is_active) {
            // A place for the cursor past the last character.
            glyphs.push(Glyph {
                text: " ".to_owned(),
                width: 1,
                style: Style::new(),
                byte: shown.end,
                is_added: false,
            });
            let marked =
                |glyph: &&mut Glyph| editor.marked().is_some_and(|marked| marked.contains(&(line, glyph.byte)));
            glyphs.iter_mut().filter(marked).for_each(|glyph| glyph.style = glyph.style.patch(theme.selection));
        }
        let mut mark = Line::plain(" ");
        if let Some(program) = self.program.filter(|_| parsed == text) {
            mark = self.add_labels(program, program.source.line_span(line), shown, &mut glyphs);
        }
        let errors = self
            .document
            .filter(|_| parsed == text)
            .and_then(|document| Some((document, document.program.as_ref().err()?)));
        let errors: Vec<(usize, &Diagnostic)> = errors.map_or_else(Vec::new, |(document, errors)| {
            let here = errors.iter().filter(|error| document.source.line_of(error.span.start) == line);
            here.map(|error| ((error.span.start - document.source.line_span(line).start) as usize, error)).collect()
        });
        let number = Line::new(
            if self.digits == 0 { String::new() } else { format!("{:>1$}", line + 1, self.digits) },
            Tone::Faint,
        );
        let mut gutter = Some(number.then(if errors.is_empty() { mark } else { Line::new("✗", Tone::Bad) }));
        let (wrapped, mut rows) = (code::wrap(glyphs, self.width), Vec::new());
        for (index, glyphs) in wrapped.iter().enumerate() {
            rows.push(Row { gutter: gutter.take().unwrap_or_default(), glyphs: glyphs.clone() });
            let row_of = |byte: usize| {
                wrapped.iter().rposition(|row| row.first().is_some_and(|glyph| glyph.byte <= byte)).unwrap_or(0)
            };
            errors
                .iter()
                .filter(|(byte, _)| row_of(*byte) == index)
                .for_each(|&(byte, error)| rows.extend(self.error_rows(glyphs, byte, error)));
        }
        rows
    }

    /// Styles the blocks of a line, writes their labels after them, and returns the line's mark.
    fn add_labels(
        &self,
        program: &Program,
        line: Span,
        shown: std::ops::Range<usize>,
        glyphs: &mut Vec<Glyph>,
    ) -> Line {
        let (app, theme, mut mark) = (self.app, &self.app.theme, Line::plain(" "));
        let within = |span: Span| {
            (span.start.max(line.start) - line.start) as usize
                ..(span.end.clamp(line.start, line.end) - line.start) as usize
        };
        let visible = Span { start: line.start + shown.start as u32, end: line.start + shown.end as u32 + 1 };
        let mut additions = std::collections::BTreeMap::<usize, String>::new();
        for &label in program.labels_in(visible) {
            let (info, range) = (program.info(label), within(program.info(label).span));
            if app
                .solution_shown()
                .is_some_and(|solution| solution.is_unreachable(label, app.context_of(info.procedure)))
            {
                restyle(glyphs, range.clone(), Style::new().add_modifier(Modifier::DIM | Modifier::CROSSED_OUT));
            }
            if let Some((symbol, tone)) = app.mark_at(label) {
                mark = Line::new(symbol, tone);
            }
            if !info.is_written && !app.is_editing() {
                let text = additions.entry(range.end).or_default();
                *text += &label_text(
                    info.number,
                    matches!(info.block, Block::Return(_)),
                    !text.is_empty(),
                    app.notation.ascii,
                );
            }
        }
        let selected = program.info(app.selection.label).span;
        if !app.is_editing() {
            restyle(glyphs, within(selected), theme.selection);
        }
        for (byte, text) in additions.into_iter().rev() {
            let at = glyphs.iter().position(|glyph| glyph.byte >= byte).unwrap_or(glyphs.len());
            glyphs.splice(at..at, Glyph::added(&text, theme.tone(Tone::Label), byte.saturating_sub(1)));
        }
        if (line.start..=line.end).contains(&selected.start) { Line::new("▶", Tone::Accent) } else { mark }
    }

    fn error_rows(&self, glyphs: &[Glyph], byte: usize, error: &Diagnostic) -> Vec<Row> {
        let columns = |range: std::ops::Range<usize>| {
            glyphs.iter().filter(|glyph| range.contains(&glyph.byte)).map(|glyph| glyph.width).sum::<usize>()
        };
        let caret = " ".repeat(columns(0..byte).min(self.width - 1))
            + &"^".repeat(columns(byte..byte + error.span.range().len()).max(1));
        let words = [&error.message, &error.hint]
            .into_iter()
            .filter(|text| !text.is_empty())
            .flat_map(|text| Line::plain(text).wrapped(self.width, 0));
        let texts = [caret].into_iter().chain(words.map(|line| line.to_string()));
        texts
            .map(|text| Row {
                gutter: Line::default(),
                glyphs: Glyph::added(&text, self.app.theme.tone(Tone::Bad), byte).collect(),
            })
            .collect()
    }
}

fn restyle(glyphs: &mut [Glyph], bytes: std::ops::Range<usize>, style: Style) {
    glyphs
        .iter_mut()
        .filter(|glyph| bytes.contains(&glyph.byte))
        .for_each(|glyph| glyph.style = glyph.style.patch(style));
}

/// A label as the book sets it: raised, and a return label lowered.
fn label_text(number: u32, is_return: bool, follows_another: bool, ascii: bool) -> String {
    if ascii {
        return format!("{}{number}", if is_return { '_' } else { '^' });
    }
    let digits: Vec<char> = if is_return { "₀₁₂₃₄₅₆₇₈₉" } else { "⁰¹²³⁴⁵⁶⁷⁸⁹" }.chars().collect();
    let text: String = number.to_string().bytes().map(|digit| digits[usize::from(digit - b'0')]).collect();
    if follows_another && !is_return { format!(" {text}") } else { text }
}
