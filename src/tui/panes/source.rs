//! The source pane: highlighted text with labels in its gutter, facts as hints, errors in place, and the editor.
//! It shows the program, or the file of an analysis.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};

use crate::flow::{Block, Label, Program};
use crate::report::gist::phrases;
use crate::report::text::{Line, Tone};
use crate::syntax::{Diagnostic, Source, Span};
use crate::tui::action::actions;
use crate::tui::component::{Component, Context, Done, Gesture, Notice};
use crate::tui::model::{AnalysisFile, Model, Pane};
use crate::tui::text::{editing, reading};
use crate::tui::views::facts::gists::Gists;
use crate::tui::widgets::code::{self, Glyph};
use crate::tui::widgets::list::label_digits;
use crate::tui::widgets::paint::{boxed, inside, put};
use crate::tui::widgets::scroll::Scroll;
use crate::workspace::Document;

actions! { ACTIONS:
    Views => {
        HINTS: ["H"], "hints", "Show the facts in the source, at the ends of its lines, or hide them",
            |cx| cx.tell(SourcePane::switch_hints);
    }
}

/// How much of the pane, in percent, may stay blank so that the last procedure opens near the top.
const BLANK_SHARE: usize = 60;
/// The widths that an analysis file is given, with its margins: the borders, line numbers and a place for the cursor.
const ANALYSIS_WIDTHS: std::ops::RangeInclusive<usize> = 66..=120;
const ANALYSIS_MARGINS: usize = 7;
/// The most blocks of one line that are looked at for its hint.
const MOST_HINTED: usize = 8;

#[derive(Default)]
pub struct SourcePane {
    /// The results pane is not on screen, so the facts stand here unless the user says otherwise.
    pub is_without_results: bool,
    wants_hints: Option<bool>,
    shows_hints: bool,
    gists: Gists,
    scroll: Scroll,
    analysis_scroll: Scroll,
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
    /// What is shown: one of these two, with the text as it was last read.
    document: Option<&'a Document>,
    analysis: Option<&'a AnalysisFile>,
    source: Option<&'a Source>,
    /// The program, if it is that of the text on screen.
    program: Option<&'a Program>,
    /// The line and the byte to keep in view.
    focus: Option<(usize, usize)>,
    /// What the statements found out, if that is to stand at the ends of lines.
    hints: Option<&'a Gists>,
    /// The widths of a line's number and of a label, which are 0 where there is no room for them.
    digits: usize,
    label_digits: usize,
    width: usize,
}

impl Component for SourcePane {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        let (model, inner) = (&cx.model, inside(area));
        let analysis = model.analysis(model.shown);
        let document = model.document.as_deref().filter(|_| analysis.is_none());
        let source = analysis.map(|analysis| &*analysis.source).or(document.map(|document| &*document.source));
        let count = model.editor().map_or(source.map_or(0, Source::line_count), |editor| editor.lines().len());
        self.cursor = model.editor().filter(|editor| editor.is_active).map(|editor| editor.cursor());
        let focus = self.cursor.or_else(|| editing::place_of_interest(model));
        let digits = if inner.width < 24 { 0 } else { count.to_string().len() };
        // While the text has errors, the gutter keeps the width that it had.
        let label_digits = if inner.width < 16 || analysis.is_some() || model.shows_system() {
            0
        } else {
            model.program.as_deref().map_or(2, label_digits)
        };
        let program = document.and_then(|document| document.program.as_deref().ok());
        let gutter = digits + 1 + if label_digits == 0 { 0 } else { label_digits + 2 };
        let width = usize::from(inner.width).saturating_sub(gutter).max(1);
        self.shows_hints = self.wants_hints.unwrap_or(self.is_without_results || model.is_zoomed);
        let mut hints = None;
        if let Some((solution, program)) = model.results.solution.as_ref().zip(program)
            && self.shows_hints
            && !model.hides_facts
            && std::ptr::eq(solution.program(), program)
            && solution.converged()
            && !solution.is_whole_program()
        {
            self.gists.keep_to(model, solution);
            hints = Some(&self.gists);
        }
        let painter = Painter { model, document, analysis, source, program, focus, hints, digits, label_digits, width };
        self.area = area;
        self.gutter_width = inner.width.min(gutter as u16);
        let scroll = if analysis.is_some() { &mut self.analysis_scroll } else { &mut self.scroll };
        self.rows = scroll.window(count, focus.map(|(line, _)| line), inner.height.into(), |line| painter.rows(line));
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let name = match model.analysis(model.shown) {
            Some(AnalysisFile { file, .. }) => {
                let name = file.namesake().file_name().unwrap_or_default().to_string_lossy();
                Line::new(name, Tone::Strong).and(file.marks(), Tone::Warning)
            }
            None => Line::new("Source", Tone::Strong),
        };
        let title = name.and(if model.is_editing() { ": editing" } else { "" }, Tone::Warning);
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
        let shows_analysis = cx.model.analysis(cx.model.shown).is_some();
        match gesture {
            Gesture::Scroll(rows) if shows_analysis => self.analysis_scroll.by(rows),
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
            Notice::FileOpened => self.scroll = Scroll::landing_near_top(BLANK_SHARE),
            Notice::ProgramReplaced => self.rows.clear(),
            Notice::Selected => self.scroll.follow(),
            Notice::TextPlaceMoved => {
                self.scroll.follow();
                self.analysis_scroll.follow();
            }
            _ => {}
        }
    }
}

impl SourcePane {
    /// The width, borders included, at which nearly every line of code fits. Comments may wrap.
    pub fn wanted_width(&self, model: &Model) -> u16 {
        const SAMPLED: usize = 400;
        if let Some(analysis) = model.analysis(model.shown) {
            // By the stored text, so that the panes stand still while one types.
            let code = analysis.file.stored.lines().map(|line| line.split('#').next().unwrap_or(line).trim_end());
            let widest = code.take(SAMPLED).map(|line| line.chars().count()).max().unwrap_or(0);
            return (widest + ANALYSIS_MARGINS).clamp(*ANALYSIS_WIDTHS.start(), *ANALYSIS_WIDTHS.end()) as u16;
        }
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
        let hints = if self.wants_hints == Some(true) { 20 } else { 0 };
        (gutter + code.clamp(30, 80) + hints + 2) as u16
    }

    fn switch_hints(&mut self, cx: &mut Context) -> Done {
        cx.model.program()?;
        self.shows_hints = !self.shows_hints;
        self.wants_hints = Some(self.shows_hints);
        cx.say(if self.shows_hints {
            "facts stand at the ends of the source's lines"
        } else {
            "no facts in the source"
        });
        Ok(())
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
            None => row.glyphs.last().map_or(0, |glyph| glyph.byte + if glyph.is_added { 0 } else { glyph.text.len() }),
        };
        Some((*line, byte))
    }
}

impl Painter<'_> {
    fn rows(&self, line: usize) -> Vec<Row> {
        let (model, theme) = (self.model, &self.model.theme);
        let parsed = self.source.map_or("", |source| source.line(line));
        let text = model.editor().map_or(parsed, |editor| &editor.lines()[line]);
        let shown = code::excerpt(text, self.focus.filter(|focus| focus.0 == line).map_or(0, |focus| focus.1));
        let mut glyphs = match self.analysis {
            Some(_) => code::notation_glyphs(text, shown.clone(), theme),
            None => code::glyphs(text, shown.clone(), self.document, line, theme),
        };
        for (at, found) in model.search.iter().flat_map(|needle| text[shown.clone()].match_indices(needle.as_str())) {
            restyle(&mut glyphs, shown.start + at..shown.start + at + found.len(), theme.tone(Tone::Changed));
        }
        if let Some(editor) = model.editor().filter(|editor| editor.is_active) {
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
        let mut labels: &[Label] = &[];
        // While typing, the document may still be that of an earlier text.
        let is_parsed = parsed == text;
        if is_parsed && let Some(program) = self.program {
            labels = self.style_blocks(program, program.source.line_span(line), shown, &mut glyphs);
        }
        if self.is_stepped(line) {
            restyle(&mut glyphs, 0..text.len(), theme.selection);
        }
        let mut errors: Vec<(usize, &Diagnostic)> = Vec::new();
        if is_parsed && let Some(source) = self.source {
            let of_program = self.document.and_then(|document| document.program.as_ref().err());
            let of_analysis = self.analysis.and_then(|analysis| analysis.mistake.as_ref());
            for error in of_program
                .into_iter()
                .flatten()
                .chain(of_analysis)
                .filter(|error| source.line_of(error.span.start) == line)
            {
                errors.push(((error.span.start - source.line_span(line).start) as usize, error));
            }
        }
        let mut gutter = Some(self.gutter(line, labels, !errors.is_empty()));
        let (wrapped, mut rows) = (code::wrap(glyphs, self.width), Vec::new());
        for (index, glyphs) in wrapped.iter().enumerate() {
            rows.push(Row { gutter: gutter.take().unwrap_or_else(|| self.blank_gutter()), glyphs: glyphs.clone() });
            let row_of = |byte: usize| {
                wrapped.iter().rposition(|row| row.first().is_some_and(|glyph| glyph.byte <= byte)).unwrap_or(0)
            };
            errors
                .iter()
                .filter(|(byte, _)| row_of(*byte) == index)
                .for_each(|&(byte, error)| rows.extend(self.error_rows(glyphs, byte, error)));
        }
        self.add_hint(labels, text.len(), &mut rows);
        rows
    }

    /// Strikes out the blocks of a line that no run reaches, lays the selection's band, and returns their labels.
    fn style_blocks<'p>(
        &self,
        program: &'p Program,
        line: Span,
        shown: std::ops::Range<usize>,
        glyphs: &mut [Glyph],
    ) -> &'p [Label] {
        let model = self.model;
        let within = |span: Span| {
            (span.start.clamp(line.start, line.end) - line.start) as usize
                ..(span.end.clamp(line.start, line.end) - line.start) as usize
        };
        let visible = Span { start: line.start + shown.start as u32, end: line.start + shown.end as u32 + 1 };
        let labels = program.labels_in(visible);
        for &label in labels {
            let info = program.info(label);
            if model
                .solution_shown()
                .is_some_and(|solution| solution.is_unreachable(label, model.context_of(info.procedure)))
            {
                restyle(glyphs, within(info.span), Style::new().add_modifier(Modifier::DIM | Modifier::CROSSED_OUT));
            }
        }
        if !model.is_editing() {
            restyle(glyphs, within(program.info(model.selection.label).span), model.theme.selection);
        }
        labels
    }

    /// Whether a constraint of the solver's current step starts on a line.
    fn is_stepped(&self, line: usize) -> bool {
        let Some(document) = self.document.filter(|_| !self.model.is_editing()) else { return false };
        self.model.stepped_constraints().iter().any(|its| document.source.line_of(its.span.start) == line)
    }

    fn blank_gutter(&self) -> Line {
        Line::new(format!("{:1$}│", "", self.digits), Tone::Faint)
    }

    /// `12│ 8+ `: the line's number, a mark or a rule, and its first label, or the selected one. `+` says that
    /// more blocks follow on the line. The last column marks where the sides of a comparison differ.
    fn gutter(&self, line: usize, labels: &[Label], has_error: bool) -> Line {
        let (model, selected) = (self.model, self.model.selection.label);
        let number = if self.digits == 0 { String::new() } else { format!("{:>1$}", line + 1, self.digits) };
        let (mark, tone) =
            match labels.iter().filter_map(|&label| model.mark_at(label)).max_by_key(|mark| mark.1 == Tone::Bad) {
                _ if has_error => ("✗", Tone::Bad),
                _ if labels.contains(&selected) || self.is_stepped(line) => ("▶", Tone::Accent),
                Some(mark) => mark,
                None => ("│", Tone::Faint),
            };
        let gutter = Line::new(number, Tone::Faint).and(mark, tone);
        let (Some(program), Some(&first), 1..) = (self.program, labels.first(), self.label_digits) else {
            return gutter;
        };
        let shown = if labels.contains(&selected) { selected } else { first };
        let statements = labels.iter().filter(|&&label| !matches!(program.block(label), Block::Return(_))).count();
        let difference = match &model.comparing {
            Some(story) if labels.iter().any(|&label| story.is_cause(label)) => Line::new("◆", Tone::Bad),
            Some(story) if labels.iter().any(|&label| story.difference_at(label).is_some()) => {
                Line::new("≠", Tone::Warning)
            }
            _ => Line::default(),
        };
        gutter
            .and(format!("{:>1$}", program.number(shown), self.label_digits), Tone::Label)
            .and(if statements > 1 { "+" } else { " " }, Tone::Faint)
            .then(difference)
    }

    /// Writes what a line's statements found out after it, or on a row of its own where that does not fit.
    fn add_hint(&self, labels: &[Label], end: usize, rows: &mut Vec<Row>) {
        let (Some(gists), Some(program), model) = (self.hints, self.program, self.model) else { return };
        let mut found: Vec<String> = Vec::new();
        // Of several statements on a line, the selected one speaks first.
        let selected = labels.iter().filter(|&&label| label == model.selection.label);
        for &label in selected.chain(labels.iter().take(MOST_HINTED)) {
            let items = gists.of(model, label, model.context_of(program.owner(label)));
            let words: Vec<String> = phrases(&items, None, model.notation).iter().map(Line::to_string).collect();
            if !words.is_empty() && !found.contains(&words.join(", ")) {
                found.push(words.join(", "));
            }
        }
        let (Some(last), false) = (rows.last_mut(), found.is_empty()) else { return };
        let hint = Line::plain(format!("  · {}", found.join(" · ")));
        let style = model.theme.tone(Tone::Faint).add_modifier(Modifier::ITALIC);
        let room = self.width.saturating_sub(last.glyphs.iter().map(|glyph| glyph.width).sum());
        let is_selected = labels.contains(&model.selection.label);
        if hint.width() <= room || (room >= 24 && !is_selected) {
            last.glyphs.extend(Glyph::added(&hint.clipped(room).to_string(), style, end));
            return;
        }
        let lines = if is_selected { hint.wrapped(self.width, 4) } else { vec![hint.clipped(self.width)] };
        for line in lines.into_iter().take(4) {
            rows.push(Row {
                gutter: self.blank_gutter(),
                glyphs: Glyph::added(&line.to_string(), style, end).collect(),
            });
        }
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
                gutter: self.blank_gutter(),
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
