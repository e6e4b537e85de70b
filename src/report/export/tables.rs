//! A page's parts for any format, and a page as CSV or JSON.

use std::io;

use serde_json::{Value, json};

use crate::report::page::{Page, Row};
use crate::report::table::Table;
use crate::report::text::Tone;
use crate::support::as_printable;

/// Takes a document piece by piece.
pub(super) type Out<'a> = &'a mut dyn FnMut(&str) -> io::Result<()>;
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[String]) -> io::Result<()>;

/// A table whose rows need not be in memory all at once.
pub(super) trait Rows {
    fn header(&self) -> &[String];

    fn each_row(&self, visit: Visit<'_>) -> io::Result<()>;
}

impl Rows for Table {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn each_row(&self, visit: Visit<'_>) -> io::Result<()> {
        self.rows.iter().try_for_each(|(cells, _)| visit(cells))
    }
}

pub(super) enum Part<'a> {
    Line(String),
    Table(&'a dyn Rows),
}

/// All that `write` writes.
pub(super) fn gathered(write: impl FnOnce(Out<'_>) -> io::Result<()>) -> String {
    let mut document = String::new();
    let written = write(&mut |text| {
        document += text;
        Ok(())
    });
    written.expect("a string takes any text");
    document
}

/// A page's tables and the lines between them, in order.
pub(super) fn parts(page: &Page) -> Vec<Part<'_>> {
    let runs = page
        .rows
        .chunk_by(|a, b| a.table.zip(b.table).is_some_and(|(a, b)| a.0 == b.0))
        .filter(|rows| rows[0].line.width() > 0);
    let part = |rows: &[Row]| match rows[0].table {
        Some((index, _)) => Part::Table(&page.tables[index]),
        None => Part::Line(rows[0].line.to_string()),
    };
    runs.map(part).collect()
}

/// The tables, with an empty line between two; and any warning, as a row of its own.
pub(super) fn csv(out: Out<'_>, page: &Page) -> io::Result<()> {
    for (index, table) in page.tables.iter().enumerate() {
        out(if index > 0 { "\r\n" } else { "" })?;
        csv_table(out, table)?;
    }
    let is_kept = |row: &&Row| page.tables.is_empty() || row.line.pieces().iter().any(|(_, tone)| *tone == Tone::Bad);
    page.rows.iter().filter(is_kept).try_for_each(|row| csv_row(out, &[row.line.to_string()]))
}

pub(super) fn csv_table(out: Out<'_>, table: &dyn Rows) -> io::Result<()> {
    csv_row(out, table.header())?;
    table.each_row(&mut |cells| csv_row(out, cells))
}

pub(super) fn csv_row(out: Out<'_>, cells: &[String]) -> io::Result<()> {
    for (index, cell) in cells.iter().enumerate() {
        // A spreadsheet would run these as formulas.
        let is_formula = cell.starts_with(['=', '+', '-', '@']) && cell.len() > 1 && cell.parse::<i64>().is_err();
        let quote = if cell.contains([',', '"', ';']) { "\"" } else { "" };
        let mut text = as_printable(cell);
        if text.contains('"') {
            text = text.replace('"', "\"\"").into();
        }
        let pieces = [if index > 0 { "," } else { "" }, quote, if is_formula { "'" } else { "" }, &text, quote];
        pieces.into_iter().try_for_each(&mut *out)?;
    }
    out("\r\n")
}

pub(super) fn json(page: &Page) -> String {
    let table = |table: &Table| json!({ "title": table.title, "header": table.header, "rows": table.rows.iter().map(|row| json!(row.0)).collect::<Value>() });
    let line = |part| if let Part::Line(line) = part { Some(line) } else { None };
    let notes: Value = page.notes.iter().map(|(line, message)| crate::report::notes::at_line(*line, message)).collect();
    let fields = json!({ "title": page.title, "notes": notes, "tables": page.tables.iter().map(table).collect::<Value>(), "text": parts(page).into_iter().filter_map(line).collect::<Value>() });
    format!("{}\n", crate::report::json::document(fields))
}
