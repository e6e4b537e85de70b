//! A page's parts for any format, and a page as CSV or JSON.

use serde_json::{Value, json};

use crate::report::page::Page;
use crate::report::table::Table;
use crate::report::text::Tone;
use crate::support::printable;

/// A page's tables and the lines between them, in order.
pub(super) fn parts(page: &Page) -> impl Iterator<Item = Result<&Table, String>> {
    let runs = page
        .rows
        .chunk_by(|a, b| a.table.zip(b.table).is_some_and(|(a, b)| a.0 == b.0))
        .filter(|rows| rows[0].line.width() > 0);
    runs.map(|rows| rows[0].table.map(|(index, _)| &page.tables[index]).ok_or_else(|| rows[0].line.to_string()))
}

pub(super) fn all_rows(table: &Table) -> impl Iterator<Item = &Vec<String>> {
    [&table.header].into_iter().chain(table.rows.iter().map(|row| &row.0))
}

/// The tables, with an empty line between two; and any warning, as a row of its own.
pub(super) fn csv(page: &Page) -> String {
    let cell = |text: &String| {
        // A spreadsheet would run these as formulas.
        let guard = if text.starts_with(['=', '+', '-', '@']) && text.len() > 1 && text.parse::<i64>().is_err() {
            "'"
        } else {
            ""
        };
        let text = format!("{guard}{}", printable(text));
        if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    let table = |table: &Table| {
        all_rows(table).map(|cells| cells.iter().map(cell).collect::<Vec<_>>().join(",") + "\r\n").collect::<String>()
    };
    let is_kept = |row: &&crate::report::page::Row| {
        page.tables.is_empty() || row.line.pieces().iter().any(|(_, tone)| *tone == Tone::Bad)
    };
    let lines = page.rows.iter().filter(is_kept).map(|row| cell(&row.line.to_string()) + "\r\n");
    page.tables.iter().map(table).collect::<Vec<_>>().join("\r\n") + &lines.collect::<String>()
}

pub(super) fn json(page: &Page) -> String {
    let table = |table: &Table| json!({ "title": table.title, "header": table.header, "rows": table.rows.iter().map(|row| json!(row.0)).collect::<Value>() });
    let notes: Value = page.notes.iter().map(|(line, message)| crate::report::notes::at_line(*line, message)).collect();
    let fields = json!({ "title": page.title, "notes": notes, "tables": page.tables.iter().map(table).collect::<Value>(), "text": parts(page).filter_map(Result::err).collect::<Value>() });
    format!("{}\n", crate::report::json::document(fields))
}
