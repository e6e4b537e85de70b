//! What the columns of a table hold, by their headings.

use super::typing::is_one_of;
use crate::flow::Direction;
use crate::solver::Side;

/// The headings of the column that names the rows, the most telling first.
const LABELS: &[&str] = &["label", "ℓ", "l", "lab", "labels", "node", "point", "n", "no", "no.", "nr", "#", "line"];
const BLOCKS: &[&str] = &["block", "basicblock", "name", "bb", "b", "blocks", "node"];

pub(super) struct Columns {
    pub count: usize,
    /// The one that names the row.
    pub key: usize,
    /// The one that lists a block's labels.
    pub labels: Option<usize>,
    pub sides: Vec<(usize, Side)>,
    /// Those of a test's branches, which are not marked.
    pub branches: Vec<usize>,
}

impl Columns {
    /// `None` if these cells are no header.
    pub fn new(cells: &[String], by_blocks: bool, direction: Direction) -> Option<Columns> {
        let sides: Vec<(usize, Side)> = cells
            .iter()
            .enumerate()
            .filter_map(|(column, cell)| Some((column, side_named(cell, direction)?)))
            .collect();
        let first_side = sides.first()?.0;
        let mut names = if by_blocks { BLOCKS.iter().chain(LABELS) } else { LABELS.iter().chain(BLOCKS) };
        let named = names.find_map(|name| cells.iter().position(|cell| is_one_of(cell, &[name])));
        let first_headed = || cells[..first_side].iter().position(|cell| !cell.is_empty());
        let key = named.or_else(first_headed).or(first_side.checked_sub(1))?;
        let branches = (0..cells.len()).filter(|&column| is_one_of(&cells[column], &["true", "false"])).collect();
        let labels = cells.iter().position(|cell| is_one_of(cell, &["labels"]));
        Some(Columns { count: cells.len(), key, labels, sides, branches })
    }
}

/// The side that `entry`, `OUT[B]`, `live-in`, `RD_entry(l)` or `A•` stands for.
pub(super) fn side_named(heading: &str, direction: Direction) -> Option<Side> {
    // The Nielsons' ∘ is what flows into a block, which going backward is its exit.
    let [flows_in, flows_out] =
        if direction == Direction::Forward { [Side::Entry, Side::Exit] } else { [Side::Exit, Side::Entry] };
    let name = heading.split(['(', '[']).next()?.to_lowercase();
    if name.contains(['∘', '○', '◦']) {
        return Some(flows_in);
    } else if name.contains(['•', '●', '∙']) {
        return Some(flows_out);
    }
    let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let says = |endings: &[&str]| {
        let is_analysis = |start: &str| start.len() <= 2 || ["live", "avail", "reach", "busy"].contains(&start);
        words.iter().any(|word| endings.iter().any(|ending| word.strip_suffix(ending).is_some_and(is_analysis)))
    };
    match (says(&["entry", "in", "before"]), says(&["exit", "out", "after"])) {
        _ if words.len() > 3 || heading.starts_with('{') || heading.contains(['=', '↦', '>']) => None,
        (true, false) => Some(Side::Entry),
        (false, true) => Some(Side::Exit),
        _ => None,
    }
}
