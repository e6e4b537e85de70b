//! A program's text, and places in it.

use std::ops::Range;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// Whether they share a byte. An empty span counts as the byte that follows it.
    pub fn overlaps(self, other: Span) -> bool {
        self.start == other.start || (self.start < other.end && other.start < self.end)
    }

    /// The empty span just past this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    While,
    C,
}

/// A procedure that is to be the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// It starts with the globals at their initial values.
    Chosen(String),
    /// Other code calls it at any time, so a global that the file assigns may hold anything.
    FromOutside(String),
}

impl Entry {
    pub fn name(&self) -> &str {
        let (Entry::Chosen(name) | Entry::FromOutside(name)) = self;
        name
    }
}

/// How to read a text. What is `None` is left to its content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    pub language: Option<Language>,
    pub entry: Option<Entry>,
    /// C's macros from `-D`, each as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// Where C's headers are looked for, from `-I`, as absolute paths.
    pub include_folders: Vec<String>,
}

/// Decoded text, whose lines end in `\n`, under the name that messages call it by.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    pub reading: Reading,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text: String = text.into();
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        Source { name: name.into(), text, reading: Reading::default(), line_starts }
    }

    pub fn read_as(self, reading: Reading) -> Source {
        Source { reading, ..self }
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line that holds a byte, counted from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// A line without its line end; empty past the last.
    pub fn line_span(&self, line: usize) -> Span {
        let length = self.text.len() as u32;
        let start = self.line_starts.get(line).copied().unwrap_or(length);
        Span { start, end: self.line_starts.get(line + 1).map_or(length, |next| next - 1) }
    }

    pub fn line(&self, line: usize) -> &str {
        self.slice(self.line_span(line))
    }

    /// The line and the character in it, both counted from 0.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line_of(offset);
        (line, self.slice(Span { start: self.line_starts[line], end: offset }).chars().count())
    }

    /// The column and the offset at which a line's text starts.
    pub fn indentation(&self, line: usize) -> (usize, u32) {
        let text = self.line(line);
        let blanks = &text[..text.len() - text.trim_start().len()];
        let column =
            blanks.chars().fold(0, |column, blank| if blank == '\t' { column / 8 * 8 + 8 } else { column + 1 });
        (column, self.line_span(line).start + blanks.len() as u32)
    }
}
