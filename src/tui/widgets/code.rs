//! A line of source as styled cells, wrapped to a pane: for the source pane and for previews.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthChar;

use crate::support::visible;
use crate::syntax::{highlights, notation};
use crate::tui::theme::Theme;
use crate::workspace::Document;

const TAB: usize = 4;
/// Of a longer line, only this many bytes around the place of interest are shown.
const LONGEST_LINE: usize = 1200;

#[derive(Clone)]
pub struct Glyph {
    pub text: String,
    pub width: usize,
    pub style: Style,
    /// The byte of its line that it stands for, or stands before.
    pub byte: usize,
    /// It is no part of the text: a label, say.
    pub is_added: bool,
}

impl Glyph {
    pub fn added(text: &str, style: Style, byte: usize) -> impl Iterator<Item = Glyph> {
        text.chars().map(move |character| Glyph {
            text: character.to_string(),
            width: character.width().unwrap_or(0),
            style,
            byte,
            is_added: true,
        })
    }
}

/// The part of a line that is shown.
pub fn excerpt(text: &str, around: usize) -> Range<usize> {
    let start = if text.len() <= LONGEST_LINE {
        0
    } else {
        text.floor_char_boundary(around.saturating_sub(LONGEST_LINE / 8) / 64 * 64)
    };
    start..text.floor_char_boundary(start + LONGEST_LINE)
}

/// `text` is highlighted if it is what `document` has on that line.
pub fn glyphs(text: &str, shown: Range<usize>, document: Option<&Document>, line: usize, theme: &Theme) -> Vec<Glyph> {
    if document.is_some_and(|document| document.tree.is_none()) {
        return notation_glyphs(text, shown, theme);
    }
    let parsed = document.filter(|document| document.source.line(line) == text);
    let Some((Document { source, .. }, tree)) = parsed.and_then(|document| Some((document, document.tree.as_ref()?)))
    else {
        return coloured(text, shown, Vec::new(), 0, theme);
    };
    let start = source.line_span(line).start as usize;
    let captures = highlights(tree, &source.text, start + shown.start..start + shown.end);
    coloured(text, shown, captures, start, theme)
}

/// A line of an analysis or a system, where no token spans lines.
pub fn notation_glyphs(text: &str, shown: Range<usize>, theme: &Theme) -> Vec<Glyph> {
    coloured(text, shown, notation::highlights(text), 0, theme)
}

/// The ranges of `captures` are counted so that the line begins at `start`.
fn coloured(
    text: &str,
    shown: Range<usize>,
    captures: Vec<(Range<usize>, &str)>,
    start: usize,
    theme: &Theme,
) -> Vec<Glyph> {
    let mut styles = vec![Style::new(); shown.len()];
    for (range, capture) in captures {
        let [from, to] =
            [range.start, range.end].map(|offset| offset.saturating_sub(start + shown.start).min(shown.len()));
        styles[from..to].fill(theme.capture(capture));
    }
    let faint = theme.tone(crate::report::text::Tone::Faint);
    let mut glyphs: Vec<Glyph> = Glyph::added(if shown.start > 0 { "…" } else { "" }, faint, shown.start).collect();
    let mut column = 0;
    for (at, character) in text[shown.clone()].char_indices() {
        let (text, width) = match character {
            '\t' => (" ".repeat(TAB - column % TAB), TAB - column % TAB),
            _ => (visible(character).to_string(), visible(character).width().unwrap_or(0)),
        };
        column += width;
        match glyphs.last_mut() {
            Some(last) if width == 0 => last.text.push_str(&text),
            _ => glyphs.push(Glyph { text, width, style: styles[at], byte: shown.start + at, is_added: false }),
        }
    }
    glyphs.extend(Glyph::added(if shown.end < text.len() { "…" } else { "" }, faint, shown.end));
    glyphs
}

/// Breaks after a blank where there is one, and indents the rows after the first like the line.
pub fn wrap(glyphs: Vec<Glyph>, width: usize) -> Vec<Vec<Glyph>> {
    let is_blank = |glyph: &Glyph| glyph.text.starts_with(' ');
    let hang =
        (glyphs.iter().take_while(|glyph| is_blank(glyph)).map(|glyph| glyph.width).sum::<usize>() + 2).min(width / 2);
    let (mut rows, mut row, mut used): (Vec<Vec<Glyph>>, Vec<Glyph>, usize) = (Vec::new(), Vec::new(), 0);
    for glyph in glyphs {
        if used + glyph.width > width && used > hang {
            let cut = row
                .iter()
                .rposition(is_blank)
                .filter(|&blank| blank * 2 > row.len())
                .map_or(row.len(), |blank| blank + 1);
            let carried = row.split_off(cut);
            let byte = carried.first().unwrap_or(&glyph).byte;
            rows.push(std::mem::replace(
                &mut row,
                Glyph::added(&" ".repeat(hang), Style::new(), byte).chain(carried).collect(),
            ));
            used = row.iter().map(|glyph| glyph.width).sum();
        }
        used += glyph.width;
        row.push(glyph);
    }
    rows.push(row);
    rows
}

/// Where each glyph stands in a row, as far as they fit.
pub fn cells(row: Rect, glyphs: &[Glyph]) -> impl Iterator<Item = (Rect, &Glyph)> {
    let mut x = row.x;
    glyphs.iter().map_while(move |glyph| {
        let cell = Rect { x, width: glyph.width as u16, ..row };
        x = cell.right();
        if x > row.right() || row.is_empty() { None } else { Some((cell, glyph)) }
    })
}

pub fn paint(buffer: &mut Buffer, row: Rect, glyphs: &[Glyph]) {
    for (cell, glyph) in cells(row, glyphs) {
        buffer.set_stringn(cell.x, cell.y, &glyph.text, glyph.width, glyph.style);
    }
}
