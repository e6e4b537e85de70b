//! Lines of text whose pieces have a meaning, and pages of such lines.

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::support::as_printable;

/// What a piece of text means. A tone is never the only sign of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Faint,
    Strong,
    Label,
    Name,
    Accent,
    Good,
    Bad,
    Warning,
    Changed,
}

/// A line holds no control character, whatever it is made from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Line {
    pieces: Vec<(String, Tone)>,
}

impl Line {
    pub fn new(text: impl AsRef<str>, tone: Tone) -> Line {
        Line::default().and(text, tone)
    }

    pub fn plain(text: impl AsRef<str>) -> Line {
        Line::new(text, Tone::Plain)
    }

    pub fn and(mut self, text: impl AsRef<str>, tone: Tone) -> Line {
        self.push(text, tone);
        self
    }

    pub fn push(&mut self, text: impl AsRef<str>, tone: Tone) {
        let text = as_printable(text.as_ref());
        match self.pieces.last_mut() {
            Some((last, last_tone)) if *last_tone == tone => *last += &text,
            _ => self.pieces.push((text.into_owned(), tone)),
        }
    }

    pub fn then(mut self, other: Line) -> Line {
        self.pieces.extend(other.pieces);
        self
    }

    pub fn pieces(&self) -> &[(String, Tone)] {
        &self.pieces
    }

    pub fn width(&self) -> usize {
        self.pieces.iter().map(|(text, _)| if text.is_ascii() { text.len() } else { text.width() }).sum()
    }

    pub fn toned(mut self, tone: Tone) -> Line {
        self.pieces.iter_mut().for_each(|piece| piece.1 = tone);
        self
    }

    /// The part from column `start` on, at most `width` columns wide.
    pub fn slice(&self, start: usize, width: usize) -> Line {
        let (mut part, mut column) = (Line::default(), 0);
        for (character, tone) in
            self.pieces.iter().flat_map(|(text, tone)| text.chars().map(move |character| (character, *tone)))
        {
            let end = column + character.width().unwrap_or(0);
            if end > start.saturating_add(width) {
                break;
            } else if column >= start {
                part.push(character.encode_utf8(&mut [0; 4]), tone);
            } else if end > start {
                part.push(" ", tone);
            }
            column = end;
        }
        part
    }

    /// At most `width` columns, with `…` where it is cut.
    pub fn clipped(self, width: usize) -> Line {
        if self.width() <= width {
            self
        } else {
            self.slice(0, width.saturating_sub(1)).and(if width > 0 { "…" } else { "" }, Tone::Faint)
        }
    }

    /// Exactly `width` columns.
    pub fn fitted(self, width: usize) -> Line {
        let line = self.clipped(width);
        let padding = width.saturating_sub(line.width());
        line.and(" ".repeat(padding), Tone::Plain)
    }

    /// Broken at blanks, with the lines after the first indented by `hang`.
    pub fn wrapped(&self, width: usize, hang: usize) -> Vec<Line> {
        let (mut lines, mut line, mut used) = (Vec::new(), Line::default(), 0);
        let hang = if hang * 2 < width { hang } else { 0 };
        for (word, tone) in
            self.pieces.iter().flat_map(|(text, tone)| text.split_inclusive(' ').map(move |word| (word, *tone)))
        {
            let follows_blank = line.pieces.last().is_some_and(|(text, _)| text.ends_with(' '));
            if used > hang && follows_blank && used + word.trim_end().width() > width {
                if let Some((last, _)) = line.pieces.last_mut() {
                    last.truncate(last.trim_end().len());
                }
                lines.push(std::mem::replace(&mut line, Line::plain(" ".repeat(hang))));
                used = hang;
            }
            line.push(word, tone);
            used += word.width();
        }
        lines.push(line);
        lines
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.pieces.iter().map(|(text, _)| text.as_str()).collect::<String>().trim_end())
    }
}
