//! The equations of an analysis, as a student would write them, and its kill and gen table.

mod blocks;
mod points;

use super::notation::Notation;
use super::page::Page;
use super::results::shown_fact;
use super::table::Table;
use super::text::{Line, Tone};
use super::units::Aspect;
use crate::flow::{Block, Edge, Label, Units};
use crate::lattice::Polarity;
use crate::solver::{Fact, InstanceId, Role, Side, Solution, State, View};
use crate::support::{Arrange, abridged};
use crate::syntax::Action;

const MEMBERS_SHOWN: usize = 40;
const TERMS_SHOWN: usize = 30;
const KILL_AND_GEN: &str = "Kill and gen";

pub(crate) struct Equations<'a> {
    pub solution: &'a Solution,
    /// `RD` in `RD_entry(3)`.
    pub symbol: &'a str,
    pub units: Units,
    pub context: Option<InstanceId>,
    pub notation: Notation,
}

impl Equations<'_> {
    /// The side that facts flow in at, and the one that they flow out at.
    fn sides(&self) -> (Side, Side) {
        if self.solution.flow().is_forward() { (Side::Entry, Side::Exit) } else { (Side::Exit, Side::Entry) }
    }

    fn value(&self, state: Option<State>, label: Label, side: Side) -> String {
        let view = View {
            leading: &self.solution.program().leading_at(&[label]),
            limit: MEMBERS_SHOWN,
            ..self.solution.view(label, side)
        };
        let fact = shown_fact(self.solution, state.as_ref(), &view);
        if matches!(fact, Fact::State(_) | Fact::Conditions(_) | Fact::Pointers(_)) {
            format!("[{}]", self.notation.text(&fact))
        } else {
            self.notation.text(&fact)
        }
    }

    /// An unknown: by its name, or by its value. One within a call's block has no name, so its equation stands for it.
    fn unknown(&self, label: Label, side: Side, is_filled: bool) -> String {
        let program = self.solution.program();
        if is_filled {
            let context = self.context.filter(|&chosen| self.solution.procedure_of(chosen) == program.owner(label));
            return self.value(self.solution.state(label, side, context), label, side);
        }
        let (name, (first, last)) = (self.units.name(program, label), self.units.ends(program, label));
        let is_within = label != if side == Side::Entry { first } else { last };
        match self.units {
            Units::Labels => format!("{}_{}({name})", self.symbol, side.name()),
            Units::Points => format!("{}[{name}]", self.symbol),
            Units::Blocks if is_within && side == self.sides().0 => self.inflow(label, false),
            Units::Blocks if is_within => self.outflow(label, false),
            Units::Blocks if side > Side::Exit => format!("OUT_{}[{name}]", side.name()),
            Units::Blocks => format!("{}[{name}]", Aspect::At(side).name(self.units)),
        }
    }

    /// The extremal value: a set is written out.
    fn start(&self, label: Label, side: Side, is_filled: bool) -> String {
        let rules = self.solution.rules();
        if is_filled || rules.sets().is_some() { self.value(rules.start(), label, side) } else { "ι".to_owned() }
    }

    fn kill_gen(&self, label: Label) -> Option<[String; 2]> {
        let view =
            View { limit: MEMBERS_SHOWN, ..View::whole(self.solution.program(), self.solution.program().owner(label)) };
        let members = self.solution.rules().sets()?.members();
        let sets = members.has_kill_gen().then(|| members.kill_gen(label))?;
        Some(sets.map(|set| self.notation.text(&members.fact(&set, &view))))
    }

    /// What a neighbour brings to a label: its unknown, with the effect of the edge between them if that has one.
    fn term(&self, source: Label, side: Side, label: Label, is_filled: bool) -> String {
        let (flow, unknown) = (self.solution.flow(), self.unknown(source, side, is_filled));
        let (from, to) = if flow.is_forward() { (source, label) } else { (label, source) };
        let edge = flow.program.outgoing(from).into_iter().find(|edge| edge.to == Some(to));
        edge.and_then(|edge| self.across(edge, &unknown)).unwrap_or(unknown)
    }

    /// What an edge makes of `input`, if it kills or generates anything.
    fn across(&self, edge: Edge, input: &str) -> Option<String> {
        let (program, members) = (self.solution.program(), self.solution.rules().sets()?.members());
        let effect = members.effects()?.edges.get(&edge)?;
        let view = View { limit: MEMBERS_SHOWN, ..View::whole(program, program.owner(edge.from)) };
        let mut term = None;
        for (operator, set) in [("∖", &effect.kill), ("∪", &effect.generate)] {
            let set = self.notation.text(&members.fact(set, &view));
            if set != self.notation.spell("∅") {
                term = Some(format!("({} {operator} {set})", term.as_deref().unwrap_or(input)));
            }
        }
        term
    }

    fn inflow(&self, label: Label, is_filled: bool) -> String {
        let (flow, program, rules, (inward, outward)) =
            (self.solution.flow(), self.solution.program(), self.solution.rules(), self.sides());
        let heeds_outcomes = rules.sets().is_none();
        let mut sources: Vec<(Label, Side)> = match flow.role(label) {
            Role::Start => program
                .calls
                .iter()
                .filter(|call| call.callee == program.owner(label))
                .map(|call| (call.ends(flow.direction).0, outward))
                .collect(),
            Role::Receive(call) => vec![(flow.ends_of(call.callee).1, outward)],
            _ => (flow.sources(label).into_iter())
                .map(|(source, edge)| {
                    if heeds_outcomes && edge.outcome.is_some() {
                        (edge.from, Side::of_edge(edge))
                    } else {
                        (source, outward)
                    }
                })
                .collect(),
        };
        sources.arrange_by(|&(source, side)| (program.number(source), side));
        sources.dedup();
        let start = flow.is_extremal(label).then(|| self.start(label, inward, is_filled));
        let mut terms: Vec<String> = start
            .into_iter()
            .chain(sources.iter().take(TERMS_SHOWN).map(|&(source, side)| self.term(source, side, label, is_filled)))
            .collect();
        terms.extend((sources.len() > TERMS_SHOWN).then(|| "…".to_owned()));
        let join =
            rules.sets().map_or(" ⊔ ", |sets| if sets.members().polarity() == Polarity::May { " ∪ " } else { " ∩ " });
        if terms.is_empty() { "⊥".to_owned() } else { terms.join(join) }
    }

    fn outflow(&self, label: Label, is_filled: bool) -> String {
        let (flow, inward) = (self.solution.flow(), self.sides().0);
        let (input, number) = (self.unknown(label, inward, is_filled), self.solution.program().number(label));
        match flow.role(label) {
            Role::Send(_) => format!("enter_{number}({input})"),
            Role::Receive(call) => {
                format!("leave_{number}({}, {input})", self.unknown(call.ends(flow.direction).0, inward, is_filled))
            }
            _ => self.effect(label, input),
        }
    }

    /// What a label that is no part of a call makes of `input`.
    fn effect(&self, label: Label, input: String) -> String {
        let (program, number) = (self.solution.program(), self.solution.program().number(label));
        let expression = |id| abridged(&program.expr_text(program.expr(id), program.owner(label)), 60);
        let is_separable = self.solution.rules().sets().is_some_and(|sets| sets.members().is_separable());
        match (program.block(label), self.kill_gen(label)) {
            (_, Some([killed, mut generated])) => {
                let empty = self.notation.spell("∅");
                if !is_separable && generated != empty && !program.defines(label).is_empty() {
                    generated = format!("gen_{number}({input})");
                }
                let kept = if killed == empty {
                    input
                } else if generated == empty {
                    format!("{input} ∖ {killed}")
                } else {
                    format!("({input} ∖ {killed})")
                };
                if generated == empty { kept } else { format!("{kept} ∪ {generated}") }
            }
            _ if let Some(rules) = self.solution.rules().sets().and_then(|sets| sets.members().written()) => {
                rules.at(label, &input).unwrap_or(input)
            }
            (Block::Jump | Block::Entry | Block::Exit | Block::Action(Action::Skip), _) => input,
            (Block::Test(condition), _) if !program.expr(*condition).can_fail() => input,
            (Block::Action(Action::Assign(_, value)), _)
                if self.solution.has_values()
                    && !program.defines(label).is_empty()
                    && program.may_assign(label).is_empty() =>
            {
                format!(
                    "{input}[{} ↦ ⟦{}⟧]",
                    program.name_in(program.defines(label)[0], program.owner(label)),
                    expression(*value)
                )
            }
            _ => format!("f_{number}({input})"),
        }
    }

    /// Each equation of the unit that a label is in: the side that it defines, and its right-hand side.
    fn of(&self, label: Label, is_filled: bool) -> Vec<((Label, Side), String)> {
        let (program, (inward, outward)) = (self.solution.program(), self.sides());
        let (first, last) = self.units.ends_along(program, label, self.solution.flow().direction);
        let outflow = match self.units {
            Units::Blocks => self.block_outflow((first, last), is_filled),
            _ => self.outflow(label, is_filled),
        };
        let mut equations = vec![((first, inward), self.inflow(first, is_filled)), ((last, outward), outflow)];
        let label = self.units.ends(program, label).1;
        for edge in program.outgoing(label).into_iter().filter(|_| self.solution.rules().sets().is_none()) {
            let (Some(outcome), Block::Test(condition)) = (edge.outcome, program.block(label)) else { continue };
            let condition = abridged(&program.expr_text(program.expr(*condition), program.owner(label)), 60);
            let input = if self.solution.flow().is_forward() {
                Some(self.unknown(label, Side::Exit, is_filled))
            } else {
                edge.to.map(|next| self.unknown(next, Side::Entry, is_filled))
            };
            equations.push((
                (label, Side::of_edge(edge)),
                format!("⟦{condition} is {outcome}⟧({})", input.unwrap_or_else(|| "ι".to_owned())),
            ));
        }
        equations
    }

    /// The system for a command. Its lines quote blocks in the user's words; its cells, which go into JSON, in While.
    pub fn system(&self, labels: &[Label]) -> Page {
        let mut page = self.system_in_words(labels);
        for table in page.tables.iter_mut().filter(|table| table.title == KILL_AND_GEN && self.units == Units::Labels) {
            for (cells, label) in &mut table.rows {
                if let Some(label) = *label {
                    cells[1] = abridged(&self.solution.program().block_text(label), 40);
                }
            }
        }
        page
    }

    /// The whole system for some labels, and for a set analysis the kill and gen table.
    pub fn system_in_words(&self, labels: &[Label]) -> Page {
        let (program, mut page) = (self.solution.program(), Page::titled("Equations"));
        if let Some(writer) = super::pointers::Writer::of(self.solution, self.notation) {
            writer.add_constraints(&mut page, usize::MAX);
            return page;
        } else if self.solution.is_whole_program() {
            super::constraints::add_equations(&mut page, self.solution, self.notation);
            return page;
        }
        let leaders = self.units.leaders(program, labels);
        let tables = match self.units {
            Units::Labels => vec![self.label_sets(&leaders), self.equations(&leaders)],
            Units::Blocks => vec![self.block_sets(&leaders), self.equations(&leaders)],
            Units::Points => vec![self.point_constraints(&leaders)],
        };
        tables.into_iter().filter(|table| !table.rows.is_empty()).for_each(|table| page.table(table));
        if !program.calls.is_empty() {
            page.say("There is a copy of a procedure's equations for each of its contexts.", Tone::Faint);
        }
        page
    }

    fn label_sets(&self, labels: &[Label]) -> Table {
        let (program, mut table) =
            (self.solution.program(), Table::new(KILL_AND_GEN, ["label", "block", "kill", "gen"]));
        for &label in labels {
            if let Some(sets) = self.kill_gen(label) {
                let names = [program.number(label).to_string(), abridged(&program.block_words(label), 40)];
                table.row(names.into_iter().chain(sets), Some(label));
            }
        }
        table
    }

    fn equations(&self, leaders: &[Label]) -> Table {
        let mut table = Table::new("Equations", ["unknown", "", "right-hand side"]);
        for &leader in leaders {
            for ((label, side), right) in self.of(leader, false) {
                let cells = [self.unknown(label, side, false), "=".to_owned(), self.notation.spell(&right)];
                table.row(cells, Some(leader));
            }
        }
        table
    }

    /// The equations of the unit that a label is in, with the values filled in.
    pub fn filled(&self, label: Label) -> Page {
        if self.solution.is_whole_program() {
            return self.system(&[]);
        }
        let program = self.solution.program();
        if self.units == Units::Points {
            return self.filled_point(Some(self.units.leader(program, label)));
        }
        let mut page = Page::titled(format!("Equations at {}", self.units.name(program, label)));
        for (((label, side), named), (_, filled)) in self.of(label, false).into_iter().zip(self.of(label, true)) {
            page.prose(
                Line::new(self.unknown(label, side, false), Tone::Label).and(format!(" = {named}"), Tone::Plain),
                None,
            );
            let (result, is_widened) =
                (self.unknown(label, side, true), side == self.sides().0 && self.solution.widened.contains(&label));
            if filled != result && filled != named {
                page.say(format!("  = {filled}"), Tone::Faint);
            }
            page.say(if is_widened { format!("  ⊑ {result}, by ∇") } else { format!("  = {result}") }, Tone::Strong);
        }
        page
    }
}
