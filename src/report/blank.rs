//! The table of an exercise, with its facts left out.

use serde_json::{Value, json};

use super::json::{self, Refusable};
use super::notes;
use super::page::Page;
use super::table::Table;
use crate::flow::Program;
use crate::insight::grade::Sheet;

pub(crate) fn page(program: &Program, sheet: &Sheet) -> Page {
    let mut page = Page::titled("Exercise");
    let heading = if sheet.by_blocks { ["block", "labels", "IN", "OUT"] } else { ["label", "block", "entry", "exit"] };
    let mut table = Table::new("", heading);
    for row in &sheet.rows {
        let describe =
            |&label| if sheet.by_blocks { program.number(label).to_string() } else { program.block_text(label) };
        let about = row.labels.iter().map(describe).collect::<Vec<_>>().join(" ");
        table.row([row.name.clone(), about, String::new(), String::new()], Some(row.labels[0]));
    }
    page.table(table);
    page
}

/// The same as JSON, where a fact that is left out is an empty string.
pub(crate) fn document(program: &Program, analysis: &str, sheet: &Sheet) -> Refusable<String> {
    let rows = sheet.rows.iter().map(|row| {
        let (first, numbers) = (row.labels[0], row.labels.iter().map(|&label| program.number(label)));
        Ok(if sheet.by_blocks {
            json!({ "name": row.name, "labels": numbers.collect::<Value>(), "entry": "", "exit": "" })
        } else {
            json!({ "label": program.number(first), "line": program.line(first), "block": program.block_text(first), "entry": "", "exit": "" })
        })
    });
    let notes = notes::json(program, &notes::of_program(program));
    let fields = json!({ "analysis": analysis, "notes": notes });
    json::document_with_list(fields, if sheet.by_blocks { "blocks" } else { "labels" }, rows)
}
