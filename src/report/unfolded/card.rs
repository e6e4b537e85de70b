//! One copy of a procedure as a card: a row for each block, its facts, and its own edges in lanes.

use super::copies::{Subject, Version};
use super::facts;
use crate::flow::{Block, Label};
use crate::layout::cards::Outline;
use crate::layout::{Point, lanes};
use crate::report::text::{Line, Tone};
use crate::support::{abridged, counted};

/// Facts are wrapped to rows of this width, and never cut to less.
const FACT_WIDTH: usize = 22;
const LONGEST_TITLE: usize = 26;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// `None` for blocks that are left out, and for the end of the program.
    pub label: Option<Label>,
    /// Empty where a fact goes on from the row above.
    pub number: String,
    pub words: String,
    pub fact: Line,
}

/// An edge between two rows that are not neighbours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jump {
    pub from: usize,
    pub to: usize,
    pub outcome: Option<bool>,
    /// Counted outward: to the left for a jump forward, else to the right.
    pub lane: i32,
}

#[derive(Clone, Debug)]
pub(crate) struct Card {
    pub version: Version,
    pub title: Line,
    pub rows: Vec<Row>,
    pub jumps: Vec<Jump>,
    /// The labels that are shown, in order, each with its first row.
    pub shown: Vec<(Label, usize)>,
    /// The columns that the lanes take on the left and on the right.
    pub margins: [i32; 2],
    pub number_width: i32,
}

impl Card {
    /// `labels` are those to show, in order, with the procedure's first and last.
    pub(super) fn new(subject: Subject<'_>, version: Version, labels: &[Label]) -> Card {
        let (rows, jumps, shown) = (Vec::new(), Vec::new(), Vec::new());
        let title = title(subject, version);
        let mut card = Card { version, title, rows, jumps, shown, margins: [0; 2], number_width: 0 };
        let mut next = labels[0].index();
        for &label in labels {
            if label.index() > next {
                card.aside(format!("⋯ {}", counted(label.index() - next, "block")));
            }
            next = label.index() + 1;
            card.add(subject, label);
        }
        card.add_jumps(subject);
        card.number_width = card.rows.iter().map(|row| row.number.len() as i32).max().unwrap_or(0);
        card
    }

    fn aside(&mut self, words: String) {
        self.rows.push(Row { label: None, number: String::new(), words, fact: Line::default() });
    }

    fn add(&mut self, subject: Subject<'_>, label: Label) {
        let program = subject.program;
        let items = facts::at(subject, self.version, label);
        let words = match program.block(label) {
            Block::Entry if !items.is_empty() => if program.is_c() { "start" } else { "is" }.to_owned(),
            Block::Return(_) => if program.is_c() { "back" } else { "return" }.to_owned(),
            _ => program.block_words(label),
        };
        self.shown.push((label, self.rows.len()));
        let mut row =
            Row { label: Some(label), number: program.number(label).to_string(), words, fact: Line::default() };
        let further = |fact: Line| Row { label: Some(label), number: String::new(), words: String::new(), fact };
        let is_passage = matches!(program.block(label), Block::Entry | Block::Exit | Block::Return(_));
        let count = items.len();
        for (index, item) in items.into_iter().enumerate() {
            let item = item.clipped(2 * FACT_WIDTH).and(if index + 1 < count { "," } else { "" }, Tone::Faint);
            if index == 0 && !is_passage {
                self.rows.push(std::mem::replace(&mut row, further(Line::new("inv ", Tone::Faint).then(item))));
            } else if row.words.len() + row.fact.width() + 1 + item.width() > FACT_WIDTH {
                self.rows.push(std::mem::replace(&mut row, further(Line::plain(" ").then(item))));
            } else {
                row.fact = std::mem::take(&mut row.fact).and(" ", Tone::Plain).then(item);
            }
        }
        self.rows.push(row);
    }

    /// As in the compact form, a step to the next block is not drawn. An edge to a block that is left out ends at
    /// the row that stands for it.
    fn add_jumps(&mut self, subject: Subject<'_>) {
        let (program, end) = (subject.program, self.rows.len());
        let last = program.procedure(self.version.procedure).last();
        let mut edges = Vec::new();
        for &(label, from) in &self.shown {
            for edge in program.outgoing(label) {
                let to = match edge.to {
                    Some(to) if to.index() == label.index() + 1 => continue,
                    Some(to) => match self.shown.binary_search_by_key(&to, |(label, _)| *label) {
                        Ok(at) => self.shown[at].1,
                        Err(after) => self.shown[after].1 - 1,
                    },
                    None if label == last && edge.outcome.is_none() => continue,
                    None => end,
                };
                edges.push(Jump { from, to, outcome: edge.outcome, lane: 0 });
            }
        }
        if edges.iter().any(|jump| jump.to == end) {
            self.aside("end".to_owned());
        }
        for (side, is_forward) in [true, false].into_iter().enumerate() {
            let jumps: Vec<&Jump> = edges.iter().filter(|jump| (jump.to > jump.from) == is_forward).collect();
            let runs: Vec<_> = jumps.iter().map(|jump| (jump.to, jump.from as i32, jump.to as i32)).collect();
            for (&jump, lane) in jumps.into_iter().zip(lanes::assign(&runs)) {
                self.margins[side] = self.margins[side].max(lane + 3);
                self.jumps.push(Jump { lane, ..jump });
            }
        }
    }

    pub fn row_of(&self, label: Label) -> Option<usize> {
        self.shown.binary_search_by_key(&label, |(label, _)| *label).ok().map(|at| self.shown[at].1)
    }

    /// The columns of a row that are not its text: the frame, the lanes, a pointer, the number and a mark.
    pub fn trimmings(&self) -> i32 {
        self.margins[0] + self.margins[1] + self.number_width + 6
    }

    /// The points of a jump in a card with this frame, and the cell for its outcome.
    pub fn course(&self, jump: &Jump, [(left, top), (right, _)]: [Point; 2]) -> ([Point; 4], Point) {
        let (rim, outward) =
            if jump.to > jump.from { (left + self.margins[0], -1) } else { (right - self.margins[1], 1) };
        let (lane, from, to) = (rim + outward * (2 + jump.lane), top + 1 + jump.from as i32, top + 1 + jump.to as i32);
        ([(rim, from), (lane, from), (lane, to), (rim, to)], (rim + outward, from))
    }

    /// With the blocks' words cut to `text_width`.
    pub(super) fn outline(&self, text_width: usize) -> Outline {
        let width = |row: &Row| match row.fact.width() {
            0 => unicode_width::UnicodeWidthStr::width(row.words.as_str()).min(text_width),
            fact => (row.words.len() + fact).min(text_width.max(FACT_WIDTH)),
        };
        let widest = self.rows.iter().map(width).max().unwrap_or(0) as i32;
        Outline {
            width: (widest + self.trimmings()).max(self.title.width().min(text_width.max(FACT_WIDTH)) as i32 + 4),
            height: self.rows.len() as i32 + 2,
            ends: [1, 1 + self.shown.last().map_or(0, |(_, row)| *row as i32)],
        }
    }
}

/// `id in [4]`. The empty context goes without saying.
fn title(subject: Subject<'_>, version: Version) -> Line {
    let name = Line::new(abridged(subject.program.procedure(version.procedure).title(), LONGEST_TITLE), Tone::Strong);
    let Some(solution) = subject.solution else { return name };
    match version.context {
        None => name.and(" (not called)", Tone::Faint),
        Some(context) if solution.context(context).calls().is_some_and(<[Label]>::is_empty) => name,
        Some(_) if version.procedure == subject.program.main && subject.versions(version.procedure).count() == 1 => {
            name
        }
        Some(context) => {
            name.and(format!(" in {}", abridged(&subject.notation.context(solution, context), 200)), Tone::Accent)
        }
    }
}
