//! Cuts a text into rows of cells, in each of the ways in which a table is written.

use super::typing::{nesting, tidy};

pub(super) struct Record {
    /// From 1.
    pub line: usize,
    pub cells: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Separated(u8),
    Markdown,
    /// Columns that stand at least two blanks apart. An empty cell cannot be seen in these.
    Aligned,
}

impl Dialect {
    pub const ALL: [Dialect; 5] = [
        Dialect::Separated(b'\t'),
        Dialect::Separated(b';'),
        Dialect::Separated(b','),
        Dialect::Markdown,
        Dialect::Aligned,
    ];

    /// The rows that are not empty.
    pub fn records(self, text: &str) -> Vec<Record> {
        let by_line = |cut: fn(&str) -> Vec<String>| -> Vec<Record> {
            text.lines().zip(1..).map(|(text, line)| Record { line, cells: cut(text) }).collect()
        };
        let mut records = match self {
            Dialect::Separated(separator) => separated(text, separator),
            Dialect::Markdown => by_line(between_bars),
            Dialect::Aligned => {
                by_line(|line| line.split("  ").filter(|cell| !cell.trim().is_empty()).map(str::to_owned).collect())
            }
        };
        for cell in records.iter_mut().flat_map(|record| &mut record.cells) {
            *cell = tidy(cell);
        }
        records.retain(|record| record.cells.iter().any(|cell| !cell.is_empty()));
        records
    }
}

fn separated(text: &str, separator: u8) -> Vec<Record> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    // Reading fails only on what is not UTF-8, and a `str` that is cut at ASCII characters is.
    let records = reader.records().flatten().map(|record| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let empty_lines = text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        Record { line: line + empty_lines, cells: rejoined(&record.iter().collect::<Vec<_>>(), separator.into()) }
    });
    records.collect()
}

/// Who types `1,{x,y},{x}` means three cells: a separator within brackets or quotes does not separate.
fn rejoined(mut fields: &[&str], separator: char) -> Vec<String> {
    let mut cells = Vec::new();
    while !fields.is_empty() {
        let (mut depth, mut quotes) = (0, 0);
        let closes = |field: &&str| {
            depth += field.chars().map(nesting).sum::<isize>();
            quotes += field.matches(['"', '“', '”']).count();
            depth <= 0 && quotes % 2 == 0
        };
        let Some(last) = fields.iter().position(closes) else { break };
        cells.push(fields[..=last].join(&separator.to_string()));
        fields = &fields[last + 1..];
    }
    cells.extend(fields.iter().map(|&field| field.to_owned()));
    cells
}

/// A row of a Markdown table, without its escapes. The rule under the header has no cells.
fn between_bars(line: &str) -> Vec<String> {
    if line.chars().all(|character| "|-:+= ".contains(character)) {
        return Vec::new();
    }
    let line = line.trim().replace("|->", "↦").replace("\\↦", "↦").replace("<br>", "\n");
    let mut characters = line.strip_prefix('|').unwrap_or(&line).chars().peekable();
    let (mut cells, mut cell) = (Vec::new(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '\\' => cell.push(characters.next_if(char::is_ascii_punctuation).unwrap_or('\\')),
            '|' => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(character),
        }
    }
    cells.extend((!cell.is_empty()).then_some(cell));
    cells
}
