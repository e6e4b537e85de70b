//! Finds the cells of a sheet in a file: a table, lines such as `LV_exit(3) = {x}`, or the JSON of `analyze`.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::headings::{Columns, side_named};
use super::records::{Dialect, Record};
use super::sheet::{Cell, Sheet};
use super::typing::{is_one_of, tidy, without_blanks};
use crate::flow::Direction;
use crate::solver::Solution;
use crate::support::abridged;

#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub text: String,
    pub line: Option<usize>,
    /// Why it is not certain that this is what the cell holds.
    pub doubt: Option<String>,
}

/// What someone wrote, not yet read as facts.
#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub cells: FxHashMap<Cell, Written>,
    /// What was not taken as a cell, each with its line.
    pub notes: Vec<(Option<usize>, String)>,
    /// Why the file could not be read at all.
    pub error: Option<String>,
    /// How many rows are the sheet's, be they filled or not.
    rows: usize,
    /// One of those rows lists several labels, as only a block's does.
    lists_labels: bool,
}

impl Answer {
    pub fn failed(error: String) -> Answer {
        Answer { error: Some(error), ..Answer::default() }
    }

    pub fn read(text: &str, sheet: &Sheet, solution: &Solution) -> Answer {
        let answer = Answer::find(text, sheet, solution);
        let other = || Answer::find(text, &Sheet::new(solution.program(), !sheet.by_blocks), solution);
        // Read by label, a table by block still has the rows of its blocks of one label.
        let is_by_block = !sheet.by_blocks && !answer.notes.is_empty() && other().lists_labels;
        if (answer.rows > 0 && !is_by_block) || answer.error.is_some() {
            return answer;
        }
        let noun = sheet.noun();
        Answer::failed(if other().rows == 0 {
            format!(
                "it has no table with the columns `{noun}`, `entry` and `exit`, and a row for a {noun} of the program"
            )
        } else if sheet.by_blocks {
            "its rows are labels, which are marked without --blocks".to_owned()
        } else {
            "the table is by block, so it needs --blocks".to_owned()
        })
    }

    /// Of all the ways to read the text, the one that finds the most.
    fn find(text: &str, sheet: &Sheet, solution: &Solution) -> Answer {
        if let Some(text) = json_within(text) {
            return from_json(text, sheet, &solution.problem.settings.analysis).unwrap_or_else(Answer::failed);
        }
        let direction = solution.rules().direction();
        let tables = Dialect::ALL.into_iter().map(|dialect| from_table(text, dialect, sheet, direction));
        let readings = tables.chain([from_equations(text, sheet, direction)]);
        readings.rev().max_by_key(|answer| (answer.rows, answer.cells.len())).unwrap_or_default()
    }

    /// An empty text leaves the cell as it is, and a second one that differs puts it in doubt.
    pub fn write(&mut self, cell: Cell, written: Written) {
        if written.text.is_empty() && written.doubt.is_none() {
            return;
        }
        let first = self.cells.entry(cell).or_insert_with(|| written.clone());
        if without_blanks(&first.text) != without_blanks(&written.text) {
            let place = written.line.map(|line| format!(" in line {line}")).unwrap_or_default();
            first.doubt = Some(format!("it is given again{place}, as `{}`", abridged(&written.text, 40)));
        }
    }

    fn pass_over(&mut self, line: Option<usize>, name: &str, sheet: &Sheet) {
        let note = if is_one_of(name, &["end"]) {
            "the row `end` is not marked".to_owned()
        } else if sheet.has_several(name) {
            format!(
                "several blocks are called `{}`, so its row is not marked; a column `labels` tells them apart",
                abridged(name, 30)
            )
        } else {
            format!("`{}` is no {} of the program, so its row is not marked", abridged(name, 30), sheet.noun())
        };
        self.notes.push((line, note));
    }
}

/// What stands above the header is a title. A later header, as on a second page, holds from there on.
fn from_table(text: &str, dialect: Dialect, sheet: &Sheet, direction: Direction) -> Answer {
    let (mut answer, mut header, mut has_branches) = (Answer::default(), None::<Columns>, false);
    for record in dialect.records(text) {
        let (line, cell) = (Some(record.line), |column: usize| record.cells.get(column).map_or("", String::as_str));
        if let Some(columns) = &header
            && let Some(row) = sheet.row_named(cell(columns.key), columns.labels.map_or("", cell))
        {
            answer.rows += 1;
            let numbers = columns.labels.map_or("", cell).split(|c: char| !c.is_ascii_digit());
            answer.lists_labels |= row.labels.len() > 1 && numbers.filter(|digits| !digits.is_empty()).count() > 1;
            has_branches |= columns.branches.iter().any(|&column| !cell(column).is_empty());
            let doubt = misalignment(&record, columns, dialect);
            for &(column, side) in &columns.sides {
                answer.write(row.cell(side), Written { text: cell(column).to_owned(), line, doubt: doubt.clone() });
            }
        } else if let Some(columns) = Columns::new(&record.cells, sheet.by_blocks, direction)
            .filter(|new| answer.rows == 0 || header.as_ref().is_none_or(|old| new.sides.len() >= old.sides.len()))
        {
            header = Some(columns);
        } else if let Some(columns) = &header
            && (answer.rows > 0 || columns.sides.iter().any(|&(column, _)| !cell(column).is_empty()))
        {
            answer.pass_over(line, cell(columns.key), sheet);
        }
    }
    if has_branches {
        answer.notes.push((None, "the columns `true` and `false` are not marked".to_owned()));
    }
    answer
}

/// Why the cells of a row may not stand under their headings, if there is reason to think so.
fn misalignment(record: &Record, columns: &Columns, dialect: Dialect) -> Option<String> {
    let (count, expected) = (record.cells.len(), columns.count);
    let is_fact = |column: usize| columns.sides.iter().any(|&(its, _)| its == column);
    let last_fact = columns.sides.last()?.0;
    let mut cells = record.cells.iter().enumerate();
    let is_doubtful = if count >= expected {
        cells.skip(expected).any(|(_, cell)| !cell.is_empty())
    } else if dialect == Dialect::Aligned {
        count <= last_fact && cells.any(|(column, _)| is_fact(column))
    } else {
        // Empty cells at the end may be left off, but then no fact stands in an earlier column.
        count <= last_fact
            && cells.any(|(column, cell)| {
                !is_fact(column) && (cell.starts_with(['{', '∅']) || cell.contains(['↦', '→']) || cell.contains("->"))
            })
    };
    let advice = if count > expected { "; put a fact in brackets or quotes" } else { "" };
    is_doubtful.then(|| format!("its row has {count} cells under {expected} headings{advice}"))
}

/// Lines such as `LV_exit(3) = {x}` and `IN[B2] = ∅`.
fn from_equations(text: &str, sheet: &Sheet, direction: Direction) -> Answer {
    let mut answer = Answer::default();
    for (text, line) in text.lines().zip(1..) {
        let Some((left, right)) = text.split_once('=') else { continue };
        let Some((side, (_, name))) = side_named(left, direction).zip(left.split_once(['(', '['])) else { continue };
        match sheet.row_named(name, "") {
            Some(row) => {
                answer.rows += 1;
                answer.write(row.cell(side), Written { text: tidy(right), line: Some(line), doubt: None });
            }
            None => answer.pass_over(Some(line), name.trim_end_matches([')', ']', ' ']), sheet),
        }
    }
    answer
}

/// The document, without a comment above it or a Markdown fence around it.
fn json_within(text: &str) -> Option<&str> {
    let (start, end) = (text.find('{')?, text.rfind('}').map_or(text.len(), |end| end + 1));
    let is_preamble =
        |line: &str| line.trim().is_empty() || ["```", "//", "#"].iter().any(|mark| line.starts_with(mark));
    let has_key = text[start + 1..].trim_start().starts_with('"');
    (has_key && text[..start].lines().all(is_preamble)).then(|| &text[start..end.max(start)])
}

fn from_json(text: &str, sheet: &Sheet, analysis: &str) -> Result<Answer, String> {
    let document: Value = serde_json::from_str(text).map_err(|error| format!("it is not valid JSON: {error}"))?;
    if let Some(other) =
        document["analysis"].as_str().filter(|name| !tidy(name).trim_end_matches('.').eq_ignore_ascii_case(analysis))
    {
        return Err(format!("it is an answer for `{}`, and not for `{analysis}`", abridged(other, 30)));
    }
    let (list, key) = if sheet.by_blocks { ("blocks", "name") } else { ("labels", "label") };
    let mut answer = Answer::default();
    for item in document[list].as_array().into_iter().flatten() {
        let name = tidy(&typed(&item[key]));
        let Some(row) = sheet.row_named(&name, &typed(&item["labels"])) else {
            answer.pass_over(None, &name, sheet);
            continue;
        };
        answer.rows += 1;
        for (side, fact) in Sheet::SIDES.into_iter().filter_map(|side| Some((side, item.get(side.name())?))) {
            answer.write(row.cell(side), Written { text: tidy(&typed(fact)), line: None, doubt: None });
        }
    }
    Ok(answer)
}

/// A fact of JSON, as one would type it.
fn typed(value: &Value) -> String {
    let listed = |items: Vec<String>| format!("{{{}}}", items.join(", "));
    match value {
        Value::Null => "⊥".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(members) => listed(members.iter().map(typed).collect()),
        Value::Object(state) => {
            listed(state.iter().map(|(name, value)| format!("{name} ↦ {}", typed(value))).collect())
        }
        Value::Bool(_) | Value::Number(_) => value.to_string(),
    }
}
