//! What the equation of a cell gives from an answer's own other cells.
//!
//! A cell that the answer lacks, such as one within a basic block, is worked out from those before it. From cells that
//! are all right, an equation gives the solution's fact: that takes in what widening and contexts do.

use rustc_hash::FxHashMap;

use super::reader::Reader;
use super::sheet::Cell;
use crate::flow::Label;
use crate::lattice::{Polarity, join_all, join_options};
use crate::settings::Contexts;
use crate::solver::{Fact, Listing, Member, Role, Side, State};
use crate::support::{Arrange, deeper};

/// What an answer has at a cell.
#[derive(Clone, Default)]
pub(super) struct Held {
    state: Option<State>,
    /// The members that a state cannot hold. They flow on until they are killed.
    strangers: Vec<Member>,
    /// The nearest wrong cells that it comes from.
    pub wrong: Vec<Cell>,
    /// The analysis could not make a state of one of them.
    pub is_unknown: bool,
}

pub(super) struct Equations<'a> {
    reader: &'a Reader<'a>,
    held: FxHashMap<Cell, Held>,
}

impl<'a> Equations<'a> {
    pub fn new(reader: &'a Reader<'a>) -> Equations<'a> {
        Equations { reader, held: FxHashMap::default() }
    }

    pub fn give_right(&mut self, cell: Cell) {
        self.held.insert(cell, self.right(cell));
    }

    pub fn give_wrong(&mut self, cell: Cell, fact: &Fact) {
        let (state, strangers) = (self.reader.state(cell, fact), self.reader.strangers(cell, fact));
        self.held
            .insert(cell, Held { is_unknown: state.is_none(), state: state.flatten(), strangers, wrong: vec![cell] });
    }

    pub fn fact(&self, cell: Cell, held: &Held) -> Fact {
        match self.reader.fact(cell, held.state.as_ref()) {
            Fact::Set(set) => {
                let count = set.items.len() + held.strangers.len();
                Fact::Set(Listing::new(set.items.into_iter().chain(held.strangers.iter().cloned()), count, usize::MAX))
            }
            fact => fact,
        }
    }

    fn right(&self, cell: Cell) -> Held {
        Held { state: self.reader.solution.state(cell.label, cell.side, None), ..Held::default() }
    }

    fn at(&mut self, cell: Cell) -> Held {
        if let Some(held) = self.held.get(&cell) {
            return held.clone();
        }
        // Round a loop of cells that are all left out, the solution stands in.
        self.give_right(cell);
        let held = deeper(|| self.evaluate(cell));
        self.held.insert(cell, held.clone());
        held
    }

    /// The cells before and after a block, in the analysis's direction.
    pub fn ends(&self, label: Label) -> [Cell; 2] {
        let is_forward = self.reader.solution.flow().is_forward();
        if is_forward { [Side::Entry, Side::Exit] } else { [Side::Exit, Side::Entry] }.map(|side| Cell { label, side })
    }

    /// The cells on the right side of a cell's equation.
    fn sources(&self, cell: Cell) -> Vec<Cell> {
        let (flow, [before, _]) = (self.reader.solution.flow(), self.ends(cell.label));
        let (program, after) = (flow.program, |label: Label| self.ends(label)[1]);
        match (cell == before, flow.role(cell.label)) {
            _ if !program.call_graph.is_called(program.owner(cell.label)) => Vec::new(),
            (true, Role::Start) => {
                let calls = program.calls.iter().filter(|call| call.callee == program.owner(cell.label));
                calls.map(|call| after(call.ends(flow.direction).0)).collect()
            }
            (true, Role::Receive(call)) => vec![after(flow.ends_of(call.callee).1)],
            (true, _) => flow.sources(cell.label).into_iter().map(|(source, _)| after(source)).collect(),
            (false, Role::Receive(call)) => vec![before, self.ends(call.ends(flow.direction).0)[0]],
            (false, _) => vec![before],
        }
    }

    /// The right side of a cell's equation.
    pub fn evaluate(&mut self, cell: Cell) -> Held {
        let sources: Vec<Held> = self.sources(cell).into_iter().map(|source| self.at(source)).collect();
        let mut wrong: Vec<Cell> = sources.iter().flat_map(|source| &source.wrong).copied().collect();
        wrong.arrange_by(|cell| (cell.label, cell.side));
        wrong.dedup();
        if wrong.is_empty() {
            return self.right(cell);
        }
        let is_join = cell == self.ends(cell.label)[0];
        let state = if is_join { self.joined(cell.label, &sources) } else { self.transferred(cell.label, &sources) };
        Held {
            state: state.or_else(|| self.reader.solution.rules().bottom()),
            strangers: self.strangers(cell, is_join, &sources),
            wrong,
            is_unknown: sources.iter().any(|source| source.is_unknown),
        }
    }

    fn joined(&self, label: Label, sources: &[Held]) -> Option<State> {
        let (flow, rules) = (self.reader.solution.flow(), self.reader.solution.rules());
        let states = sources.iter().map(|source| source.state.as_ref());
        let flowing = match flow.role(label) {
            Role::Start | Role::Receive(_) => join_all(states.flatten().cloned()),
            _ => join_all(states.zip(flow.sources(label)).filter_map(|(state, (_, edge))| rules.follow(edge, state?))),
        };
        let start = rules.start().filter(|_| flow.is_extremal(label));
        join_options(flowing, start.and_then(|start| flow.extremal_value(rules, &start, label)))
    }

    fn transferred(&self, label: Label, sources: &[Held]) -> Option<State> {
        let (solution, input) = (self.reader.solution, sources[0].state.as_ref()?);
        let rules = solution.rules();
        match solution.flow().role(label) {
            Role::Send(call) => rules.enter(call, input),
            Role::Receive(call) if solution.problem.settings.contexts == Contexts::Naive => {
                rules.leave(call, &rules.unknown(call.caller)?, input)
            }
            Role::Receive(call) => rules.leave(call, sources[1].state.as_ref()?, input),
            _ => rules.transfer(label, input),
        }
    }

    fn strangers(&self, cell: Cell, is_join: bool, sources: &[Held]) -> Vec<Member> {
        let mut flowing: Vec<Member> = Vec::new();
        for member in sources.iter().flat_map(|source| &source.strangers) {
            let survives = match self.reader.polarity {
                _ if !is_join => !self.reader.kills(cell, member),
                Some(Polarity::Must) => {
                    !self.reader.solution.flow().is_extremal(cell.label)
                        && sources.iter().all(|source| source.strangers.contains(member))
                }
                _ => true,
            };
            if survives && !flowing.contains(member) {
                flowing.push(member.clone());
            }
        }
        flowing
    }
}
