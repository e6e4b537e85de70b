//! The units in which a program is shown. The solver works on labels; a unit is a run of them with a name.

use std::ops::Range;

use super::{Block, Direction, Edge, Label, Program};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Units {
    /// Nielson, Nielson and Hankin's: each label, with an entry and an exit.
    #[default]
    Labels,
    /// The compiler books': each basic block, with IN and OUT.
    Blocks,
    /// Wilhelm and Seidl's: point n lies just before label n, whose statement is on the edges that leave it.
    /// A call is one edge, so its return label has no point. A last point lies where the program ends.
    Points,
}

impl Units {
    /// What one of them is called.
    pub fn noun(self) -> &'static str {
        match self {
            Units::Labels => "label",
            Units::Blocks => "block",
            Units::Points => "point",
        }
    }

    /// What asks a command for them, after a blank.
    pub fn flag(self) -> &'static str {
        match self {
            Units::Labels => "",
            Units::Blocks => " --blocks",
            Units::Points => " --points",
        }
    }

    /// The first and the last label of the unit that a label is in. The first, its leader, stands for the unit.
    pub fn ends(self, program: &Program, label: Label) -> (Label, Label) {
        match (self, program.call_at(label)) {
            (Units::Blocks, _) => {
                let block = program.basic_blocks().of(label);
                (block.first(), block.last())
            }
            (Units::Points, Some(call)) => (call.label, call.return_label),
            _ => (label, label),
        }
    }

    /// The same, in the order in which an analysis passes them.
    pub fn ends_along(self, program: &Program, label: Label, direction: Direction) -> (Label, Label) {
        let (first, last) = self.ends(program, label);
        if direction == Direction::Forward { (first, last) } else { (last, first) }
    }

    pub fn leader(self, program: &Program, label: Label) -> Label {
        self.ends(program, label).0
    }

    /// The indices of the labels of the unit that a label is in.
    pub fn extent(self, program: &Program, label: Label) -> Range<usize> {
        let (first, last) = self.ends(program, label);
        first.index()..last.index() + 1
    }

    /// The labels that stand for a unit's statements. A call is one statement.
    pub fn statements(self, program: &Program, label: Label) -> impl Iterator<Item = Label> {
        let labels = self.extent(program, label).map(Label::new);
        labels.filter(move |&label| self == Units::Labels || !matches!(program.block(label), Block::Return(_)))
    }

    /// The name of the unit that a label is in.
    pub fn name(self, program: &Program, label: Label) -> String {
        match self {
            Units::Blocks => program.basic_blocks().of(label).name.clone(),
            _ => program.number(self.leader(program, label)).to_string(),
        }
    }

    /// The same, or for `None` the name of the place where the program ends.
    pub fn name_or_end(self, program: &Program, label: Option<Label>) -> String {
        match (label, self) {
            (Some(label), _) => self.name(program, label),
            (None, Units::Points) => program.last_point().to_string(),
            (None, _) => "end".to_owned(),
        }
    }

    /// The leaders of the units that some labels are in, each once.
    pub fn leaders(self, program: &Program, labels: &[Label]) -> Vec<Label> {
        let mut seen = rustc_hash::FxHashSet::default();
        labels.iter().map(|&label| self.leader(program, label)).filter(|&leader| seen.insert(leader)).collect()
    }

    /// The leaders of all units, in the order of a table.
    pub fn all(self, program: &Program) -> Vec<Label> {
        match self {
            Units::Blocks => program.basic_blocks().iter().map(|block| block.first()).collect(),
            _ => self.leaders(program, &program.labels_by_number()),
        }
    }

    /// The edges that leave the unit that a label is in, within its procedure.
    pub fn exits(self, program: &Program, label: Label) -> impl Iterator<Item = Edge> {
        program.outgoing(self.ends(program, label).1).into_iter()
    }
}

impl Program {
    /// The number of the point where the program ends.
    pub(crate) fn last_point(&self) -> u64 {
        self.blocks.iter().map(|block| u64::from(block.number) + 1).max().unwrap_or(0)
    }

    /// What stands on an edge between points, given the text of its label: `Pos(x < 3)`, `Neg(x < 3)` or `x := 1`.
    pub(crate) fn edge_text(&self, from: Label, outcome: Option<bool>, text: &str) -> String {
        match (self.block(from), outcome) {
            (_, Some(true)) => format!("Pos({text})"),
            (_, Some(false)) => format!("Neg({text})"),
            (Block::Entry | Block::Exit, _) => ";".to_owned(),
            _ => text.to_owned(),
        }
    }
}
