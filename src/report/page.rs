//! A report as rows of text, with the tables among them kept as cells.

use std::fmt;

use super::table::Table;
use super::text::{Line, Tone};
use crate::flow::Label;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub line: Line,
    /// The label that it is about.
    pub label: Option<Label>,
    /// Prose may be wrapped at any blank; a table or a drawing may not.
    pub is_prose: bool,
    /// The table that it is part of, and which of its rows it is.
    pub table: Option<(usize, usize)>,
}

/// A report that a command prints and the explorer shows in its results pane.
#[derive(Clone, Debug, Default)]
pub(crate) struct Page {
    pub title: String,
    pub rows: Vec<Row>,
    /// A path to light in the graph.
    pub path: Vec<Label>,
    /// The label to select when the page is shown.
    pub selects: Option<Label>,
    /// Its last rows matter most, so it opens on those.
    pub shows_end: bool,
    /// On a timeline: its last position, if that is known.
    pub last: Option<usize>,
    /// A program that it shows, to open or save.
    pub program: Option<String>,
    /// The command that prints it, with `FILE` for the file and its settings, if that needs more than its kind.
    pub command: Option<String>,
    /// The runs that fail as its rows say, each with its row.
    pub runs: Vec<(usize, std::sync::Arc<crate::insight::counterexample::Counterexample>)>,
    /// The tables among its rows, for export.
    pub tables: Vec<Table>,
    /// For JSON: the notes of the program and of the solves behind it, each with its line.
    pub notes: Vec<(usize, String)>,
}

impl Page {
    pub fn titled(title: impl Into<String>) -> Page {
        Page { title: title.into(), ..Page::default() }
    }

    pub fn row(&mut self, line: Line, label: Option<Label>) {
        self.rows.push(Row { line, label, is_prose: false, table: None });
    }

    pub fn prose(&mut self, line: Line, label: Option<Label>) {
        self.rows.push(Row { line, label, is_prose: true, table: None });
    }

    pub fn say(&mut self, text: impl AsRef<str>, tone: Tone) {
        self.prose(Line::new(text, tone), None);
    }

    pub fn table(&mut self, mut table: Table) {
        if !table.title.is_empty() {
            self.gap();
            self.say(&table.title, Tone::Accent);
        }
        for (row, line) in table.lay_out().into_iter().enumerate() {
            let label = row.checked_sub(1).and_then(|row| table.rows[row].1);
            self.rows.push(Row { line, label, is_prose: false, table: Some((self.tables.len(), row)) });
        }
        self.tables.push(table);
    }

    pub fn gap(&mut self) {
        if self.rows.last().is_some_and(|row| row.line.width() > 0) {
            self.row(Line::default(), None);
        }
    }
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|row| writeln!(f, "{}", row.line))
    }
}
