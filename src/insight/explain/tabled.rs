//! Why something is in a set whose [`Effects`] are given outright. Against the analysis's direction, each path comes
//! to a block or an edge that settles the matter, or to where the procedure starts or ends.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Explanation, Question, Step};
use crate::flow::{Block, Edge, Label};
use crate::lattice::Polarity;
use crate::solver::{Effects, Members, Role, Side};
use crate::support::Arrange;

/// What a set flows through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Passage {
    Block(Label),
    Edge(Edge),
    /// Where the analysis begins in a procedure, beside this label.
    Boundary(Label),
}

/// A passage after which the member is in the set, or is not, whatever came before.
struct Settler {
    passage: Passage,
    is_member: bool,
    step: Step,
}

struct Search<'a> {
    question: &'a Question<'a>,
    effects: &'a Effects,
    member: usize,
    /// For each passage that was met, the next one on a shortest way to the place in question.
    onward: FxHashMap<Passage, Option<Passage>>,
}

pub(super) fn explain(question: &Question<'_>, members: &dyn Members, effects: &Effects, member: usize) -> Explanation {
    let (element, adjective) = (members.element(member), members.adjective());
    let is_member = question.solution.holds(question.label, question.side, element);
    let (text, not) = (question.view().member(element), if is_member { "" } else { "not " });
    let claim = format!("{text} is {not}{adjective} at {}.", question.place());
    let say = |text: &str| Step::plain(None, text.to_owned());
    let (mut steps, mut path) =
        (vec![say(&format!("An expression is {adjective} where {}.", effects.meaning))], Vec::new());
    let mut search = Search { question, effects, member, onward: FxHashMap::default() };
    let mut settlers = search.settlers();
    let (way, nearest) =
        if question.solution.flow().is_forward() { ("to here", "last") } else { ("from here", "first") };
    let one_path_suffices = is_member == (members.polarity() == Polarity::May);
    if !question.program().reached_within_procedures()[question.label.index()] {
        steps.push(say("No path reaches this block, and such blocks neither kill nor generate."));
    }
    if !question.program().call_graph.is_called(question.scope()) {
        steps.push(say("Nothing calls this procedure, so the set is still ⊥."));
    } else if one_path_suffices {
        match settlers.into_iter().find(|settler| settler.is_member == is_member) {
            Some(settler) => {
                path = search.path_from(settler.passage);
                steps.push(say(&format!("On one path {way}, the {nearest} thing that matters to it is this:")));
                steps.push(settler.step);
            }
            None => steps.push(say("No path makes it so: a naive return knows nothing of its caller.")),
        }
    } else if settlers.is_empty() {
        steps.push(say(&format!("No path {way} meets anything that matters to it, so it keeps the value of ⊥.")));
    } else {
        settlers.arrange_by(|settler| settler.step.label.map(|label| question.program().number(label)));
        steps.push(say(&format!("On any path {way}, the {nearest} thing that matters to it can only be:")));
        steps.extend(settlers.into_iter().map(|settler| settler.step));
    }
    Explanation { claim, steps, path, ..Explanation::default() }
}

impl Search<'_> {
    /// The passages whose sets flow into the place in question.
    fn first(&self) -> Vec<Passage> {
        let (question, program) = (self.question, self.question.program());
        // Between a call label and its return label, the facts are the callee's.
        let label = match (program.block(question.label), question.side) {
            (Block::Call(_), Side::Exit) => return self.at(program.procedure(question.scope()).first(), Side::Entry),
            (Block::Return(_), Side::Entry) => return self.at(program.procedure(question.scope()).last(), Side::Exit),
            _ => question.label,
        };
        match question.side {
            Side::True | Side::False => {
                program.edge_on(label, question.side == Side::True).map(Passage::Edge).into_iter().collect()
            }
            side => self.at(label, side),
        }
    }

    fn at(&self, label: Label, side: Side) -> Vec<Passage> {
        let is_inflow = (side == Side::Entry) == self.question.solution.flow().is_forward();
        if is_inflow { self.sources(Passage::Block(label)) } else { vec![Passage::Block(label)] }
    }

    fn sources(&self, passage: Passage) -> Vec<Passage> {
        let (flow, program) = (self.question.solution.flow(), self.question.program());
        match passage {
            Passage::Block(label) if matches!(flow.role(label), Role::Start) => vec![Passage::Boundary(label)],
            Passage::Block(label) if flow.is_forward() => {
                let start = (label == program.init()).then_some(Passage::Boundary(label));
                start.into_iter().chain(program.incoming(label).map(Passage::Edge)).collect()
            }
            Passage::Block(label) => program.outgoing(label).into_iter().map(Passage::Edge).collect(),
            Passage::Edge(edge) if flow.is_forward() => vec![Passage::Block(edge.from)],
            Passage::Edge(edge) => vec![edge.to.map_or(Passage::Boundary(edge.from), Passage::Block)],
            Passage::Boundary(_) => Vec::new(),
        }
    }

    fn settler(&self, passage: Passage) -> Option<Settler> {
        let (question, program) = (self.question, self.question.program());
        let (label, is_member, text) = match passage {
            Passage::Block(label) => {
                let (is_member, does) = self.effects.of(label).settles(self.member)?;
                (label, is_member, format!("{} {does}.", question.quote(label)))
            }
            Passage::Edge(edge) => {
                let (is_member, does) = self.effects.edges.get(&edge)?.settles(self.member)?;
                let (from, to) = (program.number(edge.from), program.number(edge.to?));
                (edge.from, is_member, format!("The edge from {from} to {to} {does}."))
            }
            Passage::Boundary(label) => {
                let whole = if program.owner(label) == program.main { "program" } else { "procedure" };
                let end = if question.solution.flow().is_forward() { "starts" } else { "ends" };
                match self.effects.start.settles(self.member).filter(|_| label == program.init()) {
                    Some((is_member, does)) => (label, is_member, format!("The start of the program {does}.")),
                    None => (label, false, format!("The {whole} {end}, with the empty set.")),
                }
            }
        };
        Some(Settler { passage, is_member, step: Step { depth: 1, ..Step::plain(Some(label), text) } })
    }

    /// The nearest first.
    fn settlers(&mut self) -> Vec<Settler> {
        let mut pending: VecDeque<_> = self.first().into_iter().map(|passage| (passage, None)).collect();
        let mut settlers = Vec::new();
        while let Some((passage, next)) = pending.pop_front() {
            let Entry::Vacant(unseen) = self.onward.entry(passage) else { continue };
            unseen.insert(next);
            match self.settler(passage) {
                Some(settler) => settlers.push(settler),
                None => pending.extend(self.sources(passage).into_iter().map(|source| (source, Some(passage)))),
            }
        }
        settlers
    }

    /// The labels between a passage and the place in question, in the program's order.
    fn path_from(&self, passage: Passage) -> Vec<Label> {
        let is_forward = self.question.solution.flow().is_forward();
        let labels = |passage: Passage| match passage {
            Passage::Block(label) | Passage::Boundary(label) => [Some(label), None],
            Passage::Edge(edge) if is_forward => [Some(edge.from), edge.to],
            Passage::Edge(edge) => [edge.to, Some(edge.from)],
        };
        let passages = std::iter::successors(Some(passage), |passage| *self.onward.get(passage)?);
        let mut path: Vec<Label> = passages.flat_map(labels).flatten().collect();
        path.dedup();
        if !is_forward {
            path.reverse();
        }
        path
    }
}
