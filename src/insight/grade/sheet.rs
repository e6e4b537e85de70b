//! What an exercise asks for: an entry and an exit for each label, or for each basic block.

use rustc_hash::FxHashMap;

use crate::flow::{Label, Program};
use crate::solver::Side;

/// One cell of the table. A block's entry is that of its first label, and its exit that of its last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub label: Label,
    pub side: Side,
}

pub(crate) struct Row {
    /// `3`, or `B2`.
    pub name: String,
    pub labels: Vec<Label>,
    /// That of its first label.
    number: u32,
}

impl Row {
    pub fn cell(&self, side: Side) -> Cell {
        Cell { label: self.labels[if side == Side::Entry { 0 } else { self.labels.len() - 1 }], side }
    }
}

pub(crate) struct Sheet {
    pub by_blocks: bool,
    pub rows: Vec<Row>,
    /// The rows by their names in lower case.
    named: FxHashMap<String, Vec<usize>>,
}

impl Sheet {
    pub const SIDES: [Side; 2] = [Side::Entry, Side::Exit];

    pub fn new(program: &Program, by_blocks: bool) -> Sheet {
        let rows: Vec<Row> = if by_blocks {
            let blocks = program.basic_blocks().iter();
            blocks
                .map(|block| Row {
                    name: block.name.clone(),
                    labels: block.labels.clone(),
                    number: program.number(block.first()),
                })
                .collect()
        } else {
            let row = |label: Label| Row {
                name: program.number(label).to_string(),
                labels: vec![label],
                number: program.number(label),
            };
            program.labels_by_number().into_iter().map(row).collect()
        };
        let mut named: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (index, row) in rows.iter().enumerate() {
            named.entry(row.name.to_lowercase()).or_default().push(index);
        }
        Sheet { by_blocks, rows, named }
    }

    pub fn has_several(&self, name: &str) -> bool {
        self.named.get(&name.to_lowercase()).is_some_and(|rows| rows.len() > 1)
    }

    /// What a row is about.
    pub fn noun(&self) -> &'static str {
        if self.by_blocks { "block" } else { "label" }
    }

    /// The row that someone calls `3`, `3.`, `(3)`, `ℓ3`, `b2` or `B_2`. Blocks of two procedures may have one name; then
    /// the `labels` that are written beside it must say which is meant.
    pub fn row_named(&self, text: &str, labels: &str) -> Option<&Row> {
        let first: Option<u32> = labels.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok());
        let text = text.trim_matches(|c: char| c.is_whitespace() || "()[]'".contains(c)).trim_end_matches(['.', ':']);
        let find = |name: &str| match self.named.get(&name.to_lowercase())?[..] {
            [only] => Some(&self.rows[only]),
            ref several => {
                let rows = several.iter().map(|&row| &self.rows[row]);
                let mut meant = rows.filter(|row| first.map_or(row.name == name, |first| row.number == first));
                meant.next().filter(|_| meant.next().is_none())
            }
        };
        let plain = text.replace([' ', '_'], "").to_lowercase();
        let digits = ["label", "ℓ", "l"].iter().find_map(|word| plain.strip_prefix(word)).unwrap_or(&plain);
        // A spreadsheet may have given the number decimals, or an exponent.
        let number = || digits.replace(',', ".").parse::<f64>().ok().filter(|_| !digits.ends_with(",000"));
        find(text).or_else(|| find(&plain)).or_else(|| find(&number()?.to_string()))
    }
}
