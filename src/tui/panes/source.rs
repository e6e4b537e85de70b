//! The source pane: highlighted text with each block's label, errors in place, and the editor.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};

use crate::flow::{Block, Program};
use crate::report::text::{Line, Tone};
use crate::syntax::{Diagnostic, Span};
use crate::tui::component::{Component, Context, Gesture, Notice};
use crate::tui::model::{Model, Pane};
use crate::tui::text::{editing, reading};
use crate::tui::widgets::code::{self, Glyph};
use crate::tui::widgets::list::label_digits;
use crate::tui::widgets::paint::{boxed, inside, put};
use crate::tui::widgets::scroll::Scroll;
use crate::workspace::Document;

#[derive(Default)]
pub struct SourcePane {
    scroll: Scroll,
    area: Rect,
    gutter_width: u16,
    /// The rows on show, each with its line.
    rows: Vec<(usize, Row)>,
    /// The line and the byte of the editor's cursor.
    cursor: Option<(usize, usize)>,
}

struct Row {
    gutter: Line,
    glyphs: Vec<Glyph>,
}

struct Painter<'a> {
    model: &'a Model,
    document: Option<&'a Document>,
    /// The program, if it is that of the text on screen.
    program: Option<&'a Program>,
    /// The line and the byte to keep in view.
    focus: Option<(usize, usize)>,
    digits: usize,
    width: usize,
}

impl Component for SourcePane {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        let (model, inner) = (&cx.model, inside(area));
        let document = model.document.as_deref();
        let count = match (&model.editor, document) {
            (Some(editor), _) => editor.lines().len(),
            (None, Some(document)) => document.source.line_count(),
            (None, None) => 0,
        };
        self.cursor = model.editor.as_ref().filter(|editor| editor.is_active).map(|editor| editor.cursor());
        let focus = self.cursor.or_else(|| Some(place_of_interest(document?, model)));
        let digits = if inner.width < 24 { 0 } else { count.to_string().len() };
        let program = document.and_then(|document| document.program.as_deref().ok());
        let width = usize::from(inner.width).saturating_sub(digits + 2).max(1);
        let painter = Painter { model, document, program, focus, digits, width };
        self.area = area;
        self.gutter_width = inner.width.min(digits as u16 + 2);
        self.rows =
            self.scroll.window(count, focus.map(|(line, _)| line), inner.height.into(), |line| painter.rows(line));
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let title =
            Line::new("Source", Tone::Strong).and(if model.is_editing() { ": editing" } else { "" }, Tone::Warning);
        let inner = boxed(buffer, self.area, &model.theme, title, model.focus == Pane::Source);
        if self.rows.is_empty() {
            put(buffer, inner, &model.theme, [&Line::new("reading…", Tone::Faint)]);
        }
        for (area, (_, row)) in inner.rows().zip(&self.rows) {
            put(buffer, area, &model.theme, [&row.gutter]);
            code::paint(buffer, self.beside_gutter(area), &row.glyphs);
        }
    }

    fn cursor(&self) -> Option<Position> {
        let (cursor_line, cursor_byte) = self.cursor?;
        let mut found = None;
        for (area, (line, row)) in inside(self.area).rows().zip(&self.rows) {
            for (cell, glyph) in code::cells(self.beside_gutter(area), &row.glyphs) {
                if *line == cursor_line && !glyph.is_added && glyph.byte <= cursor_byte {
                    found = Some(cell.as_position());
                }
            }
        }
        found
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Scroll(rows) => self.scroll.by(rows),
            // A text with errors has no blocks to select.
            Gesture::Step(rows) if cx.model.program.is_none() || cx.model.is_broken() => self.scroll.by(rows),
            Gesture::Click(position) => match self.place_at(position) {
                Some((line, byte)) if cx.model.is_editing() => editing::place_cursor(cx, line, byte),
                Some((line, byte)) => reading::select_in_text(cx, line, byte),
                None => {}
            },
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, _: &mut Context) {
        match notice {
            Notice::FileOpened => self.scroll = Scroll::default(),
            Notice::ProgramReplaced => self.rows.clear(),
            Notice::Selected | Notice::TextPlaceMoved => self.scroll.follow(),
            _ => {}
        }
    }
}

impl SourcePane {
    /// The width, borders included, at which nearly every line of code fits. Comments may wrap.
    pub fn wanted_width(&self, model: &Model) -> u16 {
        const SAMPLED: usize = 400;
        let Some(program) = &model.program else { return 60 };
        let mut lines: Vec<usize> =
            program.in_text_order.iter().take(SAMPLED).map(|&label| program.line(label)).collect();
        lines.dedup();
        let width_of = |line: usize| {
            let text = program.source.line(line - 1);
            Line::plain(text[code::excerpt(text, 0)].trim_end().replace('\t', "    ")).width()
        };
        let mut widths: Vec<usize> = lines.into_iter().map(width_of).collect();
        widths.sort_unstable();
        let code = widths.get(widths.len() * 19 / 20).copied().unwrap_or(0);
        let gutter = program.source.line_count().to_string().len() + label_digits(program) + 3;
        (gutter + code.clamp(20, 80) + 2) as u16
    }

    fn beside_gutter(&self, row: Rect) -> Rect {
        Rect { x: row.x + self.gutter_width, width: row.width - self.gutter_width, ..row }
    }

    /// The line and the byte at a place of the screen.
    fn place_at(&self, position: Position) -> Option<(usize, usize)> {
        let (area, (line, row)) = inside(self.area).rows().zip(&self.rows).find(|(area, _)| area.contains(position))?;
        // The gutter stands for the start of the row, and the blank after the text for its end.
        let byte = match code::cells(self.beside_gutter(area), &row.glyphs).find(|(cell, _)| position.x < cell.right())
        {
            Some((_, glyph)) => glyph.byte,
            None => row.glyphs.last().map_or(0, |glyph| glyph.byte + glyph.text.len()),
        };
        Some((*line, byte))
    }
}

/// The line and the byte of the selected block, or of the first error.
fn place_of_interest(document: &Document, model: &Model) -> (usize, usize) {
    let offset = match &document.program {
        Ok(program) => program.info(model.selection.label).span.start,
        Err(errors) => errors[0].span.start,
    };
    let line = document.source.line_of(offset);
    (line, (offset - document.source.line_span(line).start) as usize)
}

impl Painter<'_> {
    fn rows(&self, line: usize) -> Vec<Row> {
        let (model, theme) = (self.model, &self.model.theme);
        let parsed = self.document.map_or("", |document| document.source.line(line));
        let text = model.editor.as_ref().map_or(parsed, |editor| &editor.lines()[line]);
        let shown = code::excerpt(text, self.focus.filter(|focus| focus.0 == line).map_or(0, |focus| focus.1));
        let mut glyphs = code::glyphs(text, shown.clone(), self.document, line, theme);
        for (at, found) in model.search.iter().flat_map(|needle| text[shown.clone()].match_indices(needle.as_str())) {
            restyle(&mut glyphs, shown.start + at..shown.start + at + found.len(), theme.tone(Tone::Changed));
        }
        if let Some(editor) = model.editor.as_ref().filter(|editor| editor.is_active) {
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
        // While typing, the document may still be that of an earlier text.
        let is_parsed = parsed == text;
        if is_parsed && let Some(program) = self.program {
            mark = self.add_labels(program, program.source.line_span(line), shown, &mut glyphs);
        }
        let mut errors: Vec<(usize, &Diagnostic)> = Vec::new();
        if is_parsed && let Some(Document { source, program: Err(all), .. }) = self.document {
            for error in all.iter().filter(|error| source.line_of(error.span.start) == line) {
                errors.push(((error.span.start - source.line_span(line).start) as usize, error));
            }
        }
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
        let (model, theme, mut mark) = (self.model, &self.model.theme, Line::plain(" "));
        let within = |span: Span| {
            (span.start.max(line.start) - line.start) as usize
                ..(span.end.clamp(line.start, line.end) - line.start) as usize
        };
        let visible = Span { start: line.start + shown.start as u32, end: line.start + shown.end as u32 + 1 };
        let mut additions = std::collections::BTreeMap::<usize, String>::new();
        for &label in program.labels_in(visible) {
            let (info, range) = (program.info(label), within(program.info(label).span));
            if model
                .solution_shown()
                .is_some_and(|solution| solution.is_unreachable(label, model.context_of(info.procedure)))
            {
                restyle(glyphs, range.clone(), Style::new().add_modifier(Modifier::DIM | Modifier::CROSSED_OUT));
            }
            if let Some((symbol, tone)) = model.mark_at(label) {
                mark = Line::new(symbol, tone);
            }
            if !info.is_written && !model.is_editing() {
                let text = additions.entry(range.end).or_default();
                *text += &label_text(
                    info.number,
                    matches!(info.block, Block::Return(_)),
                    !text.is_empty(),
                    model.notation.ascii,
                );
            }
        }
        let selected = program.info(model.selection.label).span;
        if !model.is_editing() {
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
                glyphs: Glyph::added(&text, self.model.theme.tone(Tone::Bad), byte).collect(),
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
