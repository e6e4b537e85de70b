//! The facts of a unit, by the names that its books give them. Text, tables, JSON and drawings all show these.

use super::results::{shown_fact, telling_sides};
use crate::flow::{Label, Program, Units};
use crate::layout::Shape;
use crate::solver::{Fact, InstanceId, Side, Solution, View};
use crate::support::{Arrange, BitSet, abridged};

/// One of the facts that a unit has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    Gen,
    Kill,
    /// The entry of its first label, or another side of its last.
    At(Side),
}

impl Aspect {
    pub fn name(self, units: Units) -> &'static str {
        match (self, units) {
            (Aspect::Gen, _) => "GEN",
            (Aspect::Kill, _) => "KILL",
            (Aspect::At(_), Units::Points) => "fact",
            (Aspect::At(Side::Entry), Units::Blocks) => "IN",
            (Aspect::At(Side::Exit), Units::Blocks) => "OUT",
            (Aspect::At(side), _) => side.name(),
        }
    }

    /// The row of a drawing that it stands on, beside its basic block or its point.
    pub fn row(self, units: Units, shape: &Shape) -> i32 {
        match (self, units) {
            (Aspect::Gen | Aspect::Kill, _) | (_, Units::Points) => shape.corner.1 + 1,
            (Aspect::At(Side::Entry), _) => shape.corner.1,
            (Aspect::At(Side::Exit), _) => shape.bottom(),
            (Aspect::At(side), _) if (side == Side::True) == shape.side_outcome => shape.bottom() - 1,
            (Aspect::At(_), _) => shape.bottom() + 1,
        }
    }
}

/// The unit of a solved program that a label is in.
#[derive(Clone, Copy)]
pub(crate) struct Unit<'a> {
    pub solution: &'a Solution,
    pub units: Units,
    pub label: Label,
}

impl Unit<'_> {
    /// The label that has this side of the unit.
    pub fn label_of(self, side: Side) -> Label {
        let (first, last) = self.units.ends(self.solution.program(), self.label);
        if side == Side::Entry { first } else { last }
    }

    /// A basic block's KILL and GEN, so that what flows out is GEN ∪ (what flows in ∖ KILL). There are none for a
    /// call, nor where what is generated depends on what flows in.
    pub fn kill_gen(self) -> Option<[BitSet; 2]> {
        let (program, members) = (self.solution.program(), self.solution.rules().sets()?.members());
        if self.units != Units::Blocks || !members.is_separable() || program.call_at(self.label).is_some() {
            return None;
        }
        let is_forward = self.solution.flow().is_forward();
        let mut labels: Vec<Label> = self.units.statements(program, self.label).collect();
        if !is_forward {
            labels.reverse();
        }
        let [mut killed, mut generated] = [BitSet::default(), BitSet::default()];
        for [kills, generates] in labels.into_iter().map(|label| members.kill_gen(label)) {
            killed.union(&kills);
            generated.subtract(&kills);
            generated.union(&generates);
        }
        // The books have a definition kill the *other* definitions, and an expression not killed if it is computed
        // again. Going backward, they list all that is assigned.
        if is_forward {
            killed.subtract(&generated);
        }
        Some([killed, generated])
    }

    /// Those that say something.
    pub fn aspects(self, context: Option<InstanceId>) -> Vec<Aspect> {
        let telling = || telling_sides(self.solution, self.label_of(Side::Exit), context).into_iter().map(|its| its.0);
        match self.units {
            Units::Labels => telling().map(Aspect::At).collect(),
            Units::Points => vec![Aspect::At(Side::Entry)],
            Units::Blocks => {
                let sets = self.kill_gen().into_iter().flat_map(|_| [Aspect::Gen, Aspect::Kill]);
                // The books give a block one OUT; only an analysis of values learns from a test's outcome.
                let branches = telling().filter(|&side| side > Side::Exit && self.solution.rules().sets().is_none());
                sets.chain([Side::Entry, Side::Exit].into_iter().chain(branches).map(Aspect::At)).collect()
            }
        }
    }

    /// `None` if the unit has no such aspect. `narrowed` is given the whole view of the fact.
    pub fn fact<'v>(
        self,
        aspect: Aspect,
        context: Option<InstanceId>,
        narrowed: impl FnOnce(View<'v>) -> View<'v>,
    ) -> Option<Fact>
    where
        Self: 'v,
    {
        let (solution, program) = (self.solution, self.solution.program());
        let Aspect::At(side) = aspect else {
            let ([killed, generated], view) = (self.kill_gen()?, narrowed(solution.view(self.leader(), Side::Entry)));
            let set = if aspect == Aspect::Gen { generated } else { killed };
            return Some(solution.rules().sets()?.members().fact(&set, &view));
        };
        let label = Some(self.label_of(side)).filter(|&label| Side::of(program, label).contains(&side))?;
        Some(shown_fact(solution, solution.state(label, side, context).as_ref(), &narrowed(solution.view(label, side))))
    }

    fn leader(self) -> Label {
        self.label_of(Side::Entry)
    }
}

/// The names of the units that a unit leads to, each once.
pub(crate) fn successor_names(program: &Program, units: Units, label: Label) -> Vec<String> {
    let mut targets: Vec<Option<Label>> = units.exits(program, label).map(|edge| edge.to).collect();
    targets.arrange_by(|target| target.map_or(usize::MAX, |target| program.text_position(target)));
    targets.dedup();
    targets.into_iter().map(|target| units.name_or_end(program, target)).collect()
}

/// `B2 → B3, B4`.
pub(crate) fn block_heading(program: &Program, label: Label) -> String {
    let (name, successors) = (Units::Blocks.name(program, label), successor_names(program, Units::Blocks, label));
    if successors.is_empty() { name } else { format!("{name} → {}", successors.join(", ")) }
}

/// `4, 5, 6`; of a long block, `4 … 60`.
pub(crate) fn label_numbers(program: &Program, units: Units, label: Label) -> String {
    let (first, last) = units.ends(program, label);
    let labels = units.extent(program, label);
    if labels.len() > 12 {
        return format!("{} … {}", program.number(first), program.number(last));
    }
    labels.map(|index| program.number(Label::new(index)).to_string()).collect::<Vec<_>>().join(", ")
}

/// The edges that leave a point: `Pos(x < 3) → 4, Neg(x < 3) → 7`. `text` is its label's.
pub(crate) fn point_edges(program: &Program, label: Label, text: &str) -> String {
    let edges = Units::Points.exits(program, label).map(|edge| {
        let words = program.edge_text(label, edge.outcome, &abridged(text, 200));
        format!("{words} → {}", Units::Points.name_or_end(program, edge.to))
    });
    edges.collect::<Vec<_>>().join(", ")
}
