//! Tables: shown in aligned columns, and kept as cells so that they can be exported.

use unicode_width::UnicodeWidthStr;

use super::text::{Line, Tone};
use crate::flow::Label;

/// One cell does not push the later columns out further than this.
const WIDEST_COLUMN: usize = 70;
/// A column that was narrower than this would be harder to read than to scroll.
const NARROWEST_WRAPPED: usize = 12;
const GAP: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<(Vec<String>, Option<Label>)>,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Column {
    widest_cell: usize,
    widest_word: usize,
}

impl Table {
    pub fn new(title: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Table {
        let header: Vec<String> = header.into_iter().map(Into::into).collect();
        Table { title: title.into(), header, rows: Vec::new(), columns: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>, label: Option<Label>) {
        self.rows.push((cells.into_iter().collect(), label));
    }

    /// Row 0 is the header.
    fn cells(&self, row: usize) -> &[String] {
        row.checked_sub(1).map_or(&self.header, |row| &self.rows[row].0)
    }

    fn measure(&mut self) {
        let mut columns = vec![Column::default(); self.header.len()];
        for row in 0..=self.rows.len() {
            for (column, cell) in columns.iter_mut().zip(self.cells(row)) {
                column.widest_cell = column.widest_cell.max(Line::plain(cell).width());
                column.widest_word = cell.split(' ').map(str::width).fold(column.widest_word, usize::max);
            }
        }
        self.columns = columns;
    }

    /// A row within `width`, with the widest columns wrapped; `None` if there are too many columns for that.
    pub fn wrapped(&self, row: usize, width: usize) -> Option<Vec<Line>> {
        let capped =
            |cap: usize| self.columns.iter().map(move |column| column.widest_cell.min(cap.max(column.widest_word)));
        let fits = |&cap: &usize| capped(cap).map(|width| width + GAP).sum::<usize>() <= width + GAP;
        let widths: Vec<usize> = capped((NARROWEST_WRAPPED..=width).rev().find(fits)?).collect();
        let cells: Vec<Vec<String>> =
            self.cells(row).iter().zip(&widths).map(|(cell, &width)| broken(cell, width)).collect();
        let line = |at: usize| {
            let parts: Vec<&str> = cells.iter().map(|lines| lines.get(at).map_or("", String::as_str)).collect();
            aligned(&parts, &widths, row == 0)
        };
        Some((0..cells.iter().map(Vec::len).max()?).map(line).collect())
    }
}

/// Breaks after commas, and within an item only if that is too wide by itself.
fn broken(cell: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for item in cell.split_inclusive(", ") {
        let is_whole = item.trim_end().width() <= width;
        for piece in item.split_inclusive(|character| character == ' ' && !is_whole) {
            match lines.last_mut() {
                Some(line) if line.is_empty() || line.width() + piece.trim_end().width() <= width => *line += piece,
                _ => lines.push(piece.to_owned()),
            }
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

fn aligned(cells: &[impl AsRef<str>], widths: &[usize], is_header: bool) -> Line {
    let padded = cells.iter().zip(widths).enumerate().map(|(column, (cell, &width))| {
        let tone = match column {
            _ if is_header => Tone::Strong,
            0 => Tone::Label,
            _ => Tone::Plain,
        };
        let cell = Line::new(cell, tone);
        let padding = if column + 1 == cells.len() { 0 } else { width.saturating_sub(cell.width()) + GAP };
        cell.and(" ".repeat(padding), Tone::Plain)
    });
    padded.fold(Line::default(), Line::then)
}

impl Table {
    /// The header and the rows, in columns as wide as their cells.
    pub(super) fn lay_out(&mut self) -> Vec<Line> {
        self.measure();
        let widths: Vec<usize> = self.columns.iter().map(|column| column.widest_cell.min(WIDEST_COLUMN)).collect();
        (0..=self.rows.len()).map(|row| aligned(self.cells(row), &widths, row == 0)).collect()
    }
}
