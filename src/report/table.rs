//! Tables: shown in aligned columns, and kept as cells so that they can be exported.

use super::text::{Line, Page, Tone};
use crate::flow::Label;

/// One cell does not push the later columns out further than this.
const WIDEST_COLUMN: usize = 70;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<(Vec<String>, Option<Label>)>,
}

impl Table {
    pub fn new(title: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Table {
        Table { title: title.into(), header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>, label: Option<Label>) {
        self.rows.push((cells.into_iter().collect(), label));
    }
}

impl Page {
    pub fn table(&mut self, table: Table) {
        let mut widths = vec![0; table.header.len()];
        for cells in [&table.header].into_iter().chain(table.rows.iter().map(|row| &row.0)) {
            widths
                .iter_mut()
                .zip(cells)
                .for_each(|(width, cell)| *width = Line::plain(cell).width().min(WIDEST_COLUMN).max(*width));
        }
        let aligned = |cells: &[String], first: Tone, others: Tone| {
            let padded = cells.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                let cell = Line::new(cell, if column == 0 { first } else { others });
                let padding = if column + 1 == cells.len() { 0 } else { width.saturating_sub(cell.width()) + 2 };
                cell.and(" ".repeat(padding), Tone::Plain)
            });
            padded.fold(Line::default(), Line::then)
        };
        if !table.title.is_empty() {
            self.gap();
            self.say(&table.title, Tone::Accent);
        }
        let first = self.rows.len();
        self.row(aligned(&table.header, Tone::Strong, Tone::Strong), None);
        table.rows.iter().for_each(|(cells, label)| self.row(aligned(cells, Tone::Label, Tone::Plain), *label));
        self.rows[first..].iter_mut().for_each(|row| row.table = Some(self.tables.len()));
        self.tables.push(table);
    }
}
