//! A run as the derivation sequence of the structural operational semantics: ⟨S, σ⟩ → ⟨S′, σ′⟩ → … → σₙ.
//! S is what is left of the program, which follows from the next label and the calls that have not returned.

use std::ops::Range;

use rustc_hash::FxHashSet;

use serde_json::{Value, json};

use super::page::Page;
use super::table::Table;
use super::text::Tone;
use crate::flow::{Block, Call, Label, Program, Region, RegionId};
use crate::interpreter::{Ending, Machine};
use crate::support::{abridged, counted, deeper};
use crate::syntax::Action;

const MOST_BINDINGS: usize = 24;
/// The calls further out than this are left out of a statement.
const DEEPEST_CALLS: usize = 8;

/// One configuration, with the rule that led to it.
pub(crate) struct Configuration {
    rule: Option<&'static str>,
    /// `None` once the program has ended.
    rest: Option<(Label, String)>,
    state: String,
}

/// Some configurations in a row.
#[derive(Default)]
pub(crate) struct Derivation {
    /// How many come before them, and after.
    left_out: [usize; 2],
    configurations: Vec<Configuration>,
}

impl Derivation {
    /// Runs the machine for as long as `goes_on` says, and keeps the configurations after some numbers of `steps`,
    /// each with the `longest` start of its statement.
    pub fn of(
        program: &Program,
        machine: &mut Machine<'_>,
        steps: Range<u64>,
        longest: usize,
        goes_on: impl Fn(&Machine<'_>) -> bool,
    ) -> Derivation {
        let (mut derivation, mut rule, mut is_first) = (Derivation::default(), None, true);
        let test = |region: &Region| if let Region::Loop { test, .. } = region { Some(*test) } else { None };
        let loops: FxHashSet<Label> = program.regions.iter().filter_map(test).collect();
        loop {
            // `is` is part of the call's step, and a return label part of that of `end`.
            let is_between = matches!(program.block(machine.label), Block::Entry | Block::Return(_));
            let has_finished = machine.ending == Some(Ending::Finished);
            if (is_first || rule.is_some()) && (has_finished || (machine.ending.is_none() && !is_between)) {
                match machine.steps {
                    count if count < steps.start => derivation.left_out[0] += 1,
                    count if count >= steps.end => derivation.left_out[1] += 1,
                    _ => derivation.configurations.push(Configuration {
                        rule,
                        rest: (!has_finished).then(|| (machine.label, Statements { program, longest }.left(machine))),
                        state: state_text(program, machine),
                    }),
                }
                (rule, is_first) = (None, false);
            }
            if machine.ending.is_some() || !goes_on(machine) {
                return derivation;
            }
            let label = machine.label;
            machine.step();
            rule = rule.or(rule_name(program.block(label), loops.contains(&label), machine.outcome));
        }
    }

    pub fn page(&self) -> Page {
        let (mut page, mut table) = (Page::titled("Derivation"), Table::new("", ["rule", "configuration"]));
        if self.left_out[0] > 0 {
            page.say(format!("… after {}", counted(self.left_out[0], "earlier configuration")), Tone::Faint);
        }
        for Configuration { rule, rest, state } in &self.configurations {
            let text = rest.as_ref().map_or(state.clone(), |(_, statement)| format!("⟨{statement}, {state}⟩"));
            let arrow = if rule.is_some() { "→ " } else { "" };
            table
                .row([rule.unwrap_or_default().to_owned(), format!("{arrow}{text}")], rest.as_ref().map(|rest| rest.0));
        }
        page.table(table);
        if self.left_out[1] > 0 {
            page.say(format!("… and {}", counted(self.left_out[1], "more configuration")), Tone::Faint);
        }
        page
    }

    pub fn json(&self, program: &Program) -> Value {
        let configuration = |its: &Configuration| {
            let (label, statement) = its.rest.as_ref().map(|(label, text)| (program.number(*label), text)).unzip();
            json!({ "rule": its.rule, "label": label, "statement": statement, "state": its.state })
        };
        json!({ "configurations": self.configurations.iter().map(configuration).collect::<Value>(), "more": self.left_out[1] })
    }
}

/// The rule by which a block takes its step. The rules for `;` are not named.
fn rule_name(block: &Block, is_loop: bool, outcome: Option<bool>) -> Option<&'static str> {
    Some(match block {
        Block::Entry | Block::Return(_) => return None,
        Block::Test(_) if is_loop => {
            if outcome == Some(true) {
                "while₁"
            } else {
                "while₂"
            }
        }
        Block::Test(_) => {
            if outcome == Some(true) {
                "if₁"
            } else {
                "if₂"
            }
        }
        Block::Action(Action::Assign(..) | Action::Malloc(_)) => "ass",
        Block::Action(Action::Assume(_)) => "assume",
        Block::Action(Action::Assert(_)) => "assert",
        Block::Action(Action::Print { .. }) => "print",
        Block::Action(_) => "skip",
        Block::Jump => "jump",
        Block::Call(_) => "call",
        Block::Exit => "bind",
    })
}

/// `[x ↦ 1, A[0] ↦ 2, cell1.cdr ↦ nil]`.
fn state_text(program: &Program, machine: &Machine<'_>) -> String {
    let scope = program.owner(machine.label);
    let variables =
        program.in_scope(scope).map(|its| (program.name_in(its, scope).into_owned(), machine.value_words(its)));
    // Memory that does not exist yet has no value.
    let variables = variables.filter(|(_, value)| !value.is_empty());
    let is_in_scope = |array| program.variable(array).owner.is_none_or(|owner| owner == scope);
    let elements = machine.elements().into_iter().filter(|(array, ..)| is_in_scope(*array));
    let elements = elements
        .map(|(array, index, datum)| (format!("{}[{index}]", program.variable(array).name), machine.shown(datum)));
    let cells = machine.heap.iter().enumerate().flat_map(|(index, cell)| {
        cell.iter().map(move |(selector, datum)| (format!("cell{}.{selector}", index + 1), datum.to_string()))
    });
    let binding = |(name, value): (String, String)| format!("{name} ↦ {}", abridged(&value, 40));
    let mut bindings: Vec<String> =
        variables.chain(elements).chain(cells).take(MOST_BINDINGS + 1).map(binding).collect();
    if let Some(beyond) = bindings.get_mut(MOST_BINDINGS) {
        *beyond = "…".to_owned();
    }
    format!("[{}]", bindings.join(", "))
}

/// Writes regions on one line, with their labels.
struct Statements<'a> {
    program: &'a Program,
    /// Of a longer statement, the start is given.
    longest: usize,
}

impl Statements<'_> {
    /// What a run still has to execute.
    fn left(&self, machine: &Machine<'_>) -> String {
        let of_procedure = |label: Label| self.from(&self.program.procedure(self.program.owner(label)).regions, label);
        let bind = |inner: String, call: &Call| {
            let (program, callee) = (self.program, self.program.procedure(call.callee));
            let results = call.results.iter().zip(&callee.results).map(|(&receiver, &result)| {
                let receiver = program.expr_words(crate::flow::Formula::variable(receiver).expr(), call.caller);
                format!("{receiver} := {}", program.variable(result).name)
            });
            let then = if call.results.is_empty() { "skip".to_owned() } else { results.collect::<Vec<_>>().join(", ") };
            let later = of_procedure(call.return_label).into_iter().skip(1);
            [format!("bind {} in {inner} then {then}", callee.title())]
                .into_iter()
                .chain(later)
                .collect::<Vec<_>>()
                .join("; ")
        };
        let text = machine.calls().rev().take(DEEPEST_CALLS).fold(of_procedure(machine.label).join("; "), bind);
        let outer = if machine.calls().len() > DEEPEST_CALLS { "… " } else { "" };
        abridged(&format!("{outer}{text}"), self.longest)
    }

    /// The statements from a label on, among some regions.
    fn from(&self, regions: &[RegionId], label: Label) -> Vec<String> {
        let position = regions.partition_point(|&region| self.program.extent(region).end <= label.index());
        let Some(&own) = regions.get(position) else { return Vec::new() };
        let is_in = |regions: &[RegionId]| regions.iter().any(|&its| self.program.extent(its).contains(&label.index()));
        let inside = |regions: &[RegionId]| deeper(|| self.from(regions, label));
        let mut statements = match self.program.region(own) {
            _ if self.program.extent(own).start == label.index() => vec![self.whole(own)],
            Region::Block(_) => vec![self.whole(own)],
            Region::If { then, otherwise, .. } => inside(if is_in(then) { then } else { otherwise }),
            Region::Loop { body, .. } if is_in(body) => [inside(body), vec![self.whole(own)]].concat(),
            // What comes before a loop's test has begun, so the rest of this round is written out.
            Region::Loop { before, test, stays_on, body } => {
                let again = format!("({})", [self.each(body), vec![self.whole(own)]].concat().join("; "));
                let choice = match stays_on {
                    true => format!("if {} then {again}", self.block(*test)),
                    false => format!("if {} then skip else {again}", self.block(*test)),
                };
                [inside(before), vec![choice]].concat()
            }
        };
        statements.extend(self.each(&regions[position + 1..]));
        statements
    }

    /// As many of some regions as can be shown.
    fn each(&self, regions: &[RegionId]) -> Vec<String> {
        let mut length = 0;
        let texts = regions.iter().map_while(|&region| {
            let text = (length <= self.longest).then(|| deeper(|| self.whole(region)))?;
            length += text.chars().count();
            Some(text)
        });
        texts.collect()
    }

    fn grouped(&self, regions: &[RegionId]) -> String {
        let text = abridged(&self.each(regions).join("; "), self.longest);
        match regions {
            [] => "()".to_owned(),
            [only] if matches!(self.program.region(*only), Region::Block(_)) => text,
            _ => format!("({text})"),
        }
    }

    fn block(&self, label: Label) -> String {
        let (words, number) = (self.program.block_words(label), self.program.number(label));
        format!("[{}]^{number}", self.program.conditional_jump_text(label, &words).unwrap_or(words))
    }

    fn whole(&self, region: RegionId) -> String {
        match self.program.region(region) {
            Region::Block(label) => self.block(*label),
            Region::If { test, then, otherwise } if otherwise.is_empty() => {
                format!("if {} then {}", self.block(*test), self.grouped(then))
            }
            Region::If { test, then, otherwise } => {
                format!("if {} then {} else {}", self.block(*test), self.grouped(then), self.grouped(otherwise))
            }
            Region::Loop { before, test, stays_on, body } => {
                let test = format!("{} {}", if *stays_on { "while" } else { "until" }, self.block(*test));
                let start = if *stays_on { "do" } else { "repeat" };
                let before =
                    if before.is_empty() { String::new() } else { format!("{start} {} ", self.grouped(before)) };
                let body = if body.is_empty() && !before.is_empty() {
                    String::new()
                } else {
                    format!(" do {}", self.grouped(body))
                };
                format!("{before}{test}{body}")
            }
        }
    }
}
