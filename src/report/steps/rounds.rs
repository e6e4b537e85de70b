//! The table of rounds: each unknown's value after each round of a recorded solve.

use std::collections::BTreeMap;

use super::Steps;
use crate::flow::{Label, Units};
use crate::lattice::join_all;
use crate::report::table::Table;
use crate::report::units::Aspect;
use crate::settings::Strategy;
use crate::solver::{InstanceId, ROOT, Side, State};

const ROUNDS_SHOWN: u64 = 12;
const UNITS_SHOWN: usize = 300;

/// A side of a label; `None` is the last point.
type Unknown = Option<(Label, Side)>;

/// The values on one side of the labels, at some moment of the solve.
type Values = BTreeMap<(Label, InstanceId), Option<State>>;

impl Steps<'_> {
    /// The table's rows, each with its name: all, or those near a label.
    fn unknowns(&self, around: Option<Label>) -> Vec<(String, Unknown)> {
        let (program, units) = (self.replay.solution.program(), self.replay.units());
        let leaders = match units {
            Units::Labels => program.in_text_order.clone(),
            _ => units.all(program),
        };
        let near = around.and_then(|label| leaders.iter().position(|&its| its == units.leader(program, label)));
        let first = near.map_or(0, |position| position.saturating_sub(UNITS_SHOWN / 10));
        let count = if around.is_some() { UNITS_SHOWN / 5 } else { UNITS_SHOWN };
        let mut unknowns = Vec::new();
        for &leader in leaders.iter().skip(first).take(count) {
            let name = units.name(program, leader);
            if units == Units::Blocks {
                let places = [(leader, Side::Entry), (units.ends(program, leader).1, Side::Exit)];
                unknowns.extend(places.map(|at| (format!("{}[{name}]", Aspect::At(at.1).name(units)), Some(at))));
            } else {
                unknowns.push((name, Some((leader, self.side()))));
            }
        }
        if units == Units::Points && first + count >= leaders.len() {
            unknowns.push((program.last_point().to_string(), None));
        }
        unknowns
    }

    /// The fact at the last point, from what flows out of the labels.
    fn last_point(&self, outputs: &Values) -> Option<State> {
        let (solution, rules) = (&self.replay.solution, self.replay.solution.rules());
        if !solution.flow().is_forward() {
            return rules.start();
        }
        let edges = solution.program().final_edges();
        join_all(edges.filter_map(|edge| {
            let output = outputs.get(&(edge.from, ROOT)).cloned().flatten();
            rules.follow(edge, &output?)
        }))
    }

    /// The unknowns after each round up to `count` steps; under a strategy without rounds, just then.
    pub fn table(&self, count: usize, around: Option<Label>) -> Table {
        let (solution, units, steps) = (&self.replay.solution, self.replay.units(), &self.replay.steps()[..count]);
        let (program, unknowns) = (solution.program(), self.unknowns(around));
        let inward = if solution.flow().is_forward() { Side::Entry } else { Side::Exit };
        let mut recorded = self.replay.outputs().iter().peekable();
        let mut take_outputs = |outputs: &mut Values, done: usize| {
            while let Some(output) = recorded.next_if(|output| output.steps <= done) {
                outputs.insert(output.at, output.state.clone());
            }
        };
        let (mut inputs, mut outputs): (Values, Values) = (self.replay.initial().collect(), Values::new());
        take_outputs(&mut outputs, 0);
        let last_round = steps.last().map_or(0, |step| step.round);
        let (mut header, mut columns, mut done) = (vec![units.noun().to_owned()], Vec::new(), 0);
        for round in steps.chunk_by(|a, b| a.round == b.round) {
            let (number, mut last_point) = (round[0].round, None);
            let is_shown = match around {
                Some(_) => number + 3 > last_round,
                None => number < ROUNDS_SHOWN || number == last_round,
            };
            // Kleene's rounds see only the round before; the others come to the last point last.
            let sees_earlier = solution.problem.settings.solver == Strategy::Kleene;
            if is_shown && units == Units::Points && sees_earlier {
                last_point = self.last_point(&outputs);
            }
            done += round.len();
            inputs.extend(round.iter().map(|step| ((step.work.label, step.instance), step.new.clone())));
            take_outputs(&mut outputs, done);
            if !is_shown {
                continue;
            } else if units == Units::Points && !sees_earlier {
                last_point = self.last_point(&outputs);
            }
            let cell = |unknown: Unknown| {
                let Some((label, side)) = unknown else {
                    return self.text_at(program.init(), Side::Entry, &last_point);
                };
                let values = if side == inward { &inputs } else { &outputs };
                let contexts = values.range((label, ROOT)..).take_while(|(at, _)| at.0 == label);
                self.text_at(label, side, &join_all(contexts.filter_map(|(_, state)| state.clone())))
            };
            header.push(if number == 0 { "now".to_owned() } else { format!("round {number}") });
            columns.push(unknowns.iter().map(|&(_, unknown)| cell(unknown)).collect::<Vec<String>>());
        }
        let place = if units == Units::Labels { self.side().name() } else { units.noun() };
        let mut table = Table::new(format!("At each {place}"), header);
        for (row, (name, unknown)) in unknowns.into_iter().enumerate() {
            let cells = columns.iter().map(|column| column[row].clone());
            table.row([name].into_iter().chain(cells), unknown.map(|(label, _)| label));
        }
        table
    }

    fn text_at(&self, label: Label, side: Side, state: &Option<State>) -> String {
        self.side_text(label, side, state.clone().or_else(|| self.replay.solution.rules().bottom()).as_ref())
    }
}
