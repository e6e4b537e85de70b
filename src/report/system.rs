//! A free-standing system of constraints in words: its least solution, and the rounds or steps to it.

use serde_json::{Value as Json, json};

use super::notation::Notation;
use super::page::Page;
use super::table::Table;
use super::text::Tone;
use crate::analysis::system::{Domain, Solved, Value};
use crate::solver::{Next, Schedule, Update};
use crate::support::{Arrange, counted};
use crate::syntax::Diagnostic;

/// How many of the latest steps, or rounds, a page of stepping has.
const STEPS_SHOWN: usize = 8;
const ROUNDS_SHOWN: usize = 3;

pub(crate) struct Report<'a> {
    pub solved: &'a Solved,
    pub notation: Notation,
}

impl Report<'_> {
    fn name(&self, unknown: usize) -> String {
        self.solved.system.unknowns[unknown].name.clone()
    }

    /// A set's members in order, or an element's name. Numbers come first, by size.
    fn names(&self, value: &Value) -> Vec<&str> {
        let all = self.solved.system.domain.names();
        let mut names: Vec<&str> = match value {
            Value::Set(set) => set.iter().map(|member| all[member].as_str()).collect(),
            Value::Element(element) => element.iter().map(|&its| all[its].as_str()).collect(),
        };
        names.arrange_by(|name| (name.parse::<u64>().unwrap_or(u64::MAX), *name));
        names
    }

    fn text(&self, value: &Value) -> String {
        match (value, &self.names(value)[..]) {
            (Value::Set(_), []) => self.notation.spell("∅"),
            (Value::Set(_), names) => format!("{{{}}}", names.join(", ")),
            (Value::Element(_), []) => self.notation.spell("⊥"),
            (Value::Element(_), names) => names.concat(),
        }
    }

    fn json(&self, value: &Value) -> Json {
        match value {
            Value::Set(_) => json!(self.names(value)),
            Value::Element(_) => json!(self.names(value).first().unwrap_or(&"bot")),
        }
    }

    fn method(&self) -> String {
        let rule = match self.solved.schedule {
            Schedule::Rounds { is_simultaneous: true } => "each round sees only the round before",
            Schedule::Rounds { is_simultaneous: false } => "each unknown in turn sees the newest values",
            Schedule::Worklist(Next::Newest) => "the unknowns that wait are a stack",
            Schedule::Worklist(Next::Oldest) => "the unknowns that wait are a queue",
            Schedule::Worklist(Next::Random { .. }) => "any unknown that waits, at random",
            Schedule::Worklist(Next::First) => "the first unknown that waits, in a weak topological order",
        };
        format!("{}: {rule}", self.solved.strategy.name())
    }

    pub fn partial_warning(&self) -> Option<String> {
        let steps = counted(self.solved.iteration.steps as usize, "step");
        (!self.solved.iteration.has_converged)
            .then(|| format!("the budget ran out after {steps}; these values may be below the least solution"))
    }

    pub fn notes(&self) -> Vec<Diagnostic> {
        let exceeded = self.solved.exceeded_equations().into_iter().map(|(unknown, equation)| {
            let message =
                format!("this equation holds only as ⊒: another constraint raises `{}` further", unknown.name);
            Diagnostic::new(equation.span, message)
        });
        exceeded.collect()
    }

    fn notes_by_line(&self) -> Vec<(usize, String)> {
        let source = &self.solved.system.source;
        self.notes().into_iter().map(|note| (source.line_of(note.span.start) + 1, note.message)).collect()
    }

    fn values_table(&self, title: &str, values: &[Value]) -> Table {
        let mut table = Table::new(title, ["unknown", "value"]);
        for (unknown, value) in values.iter().enumerate() {
            table.row([self.name(unknown), self.text(value)], None);
        }
        table
    }

    /// A row for each unknown and a column for each of the last rounds, filled in as far as so many steps go.
    fn rounds_table(&self, steps: usize, most_rounds: usize) -> Table {
        let (count, start) = (self.solved.system.unknowns.len(), self.solved.values_after(0));
        let (updates, last) = (&self.solved.iteration.updates[..steps], steps.div_ceil(count));
        let first = (last + 1).saturating_sub(most_rounds);
        let mut table =
            Table::new("Rounds", ["unknown".to_owned()].into_iter().chain((first..=last).map(|its| its.to_string())));
        for (unknown, bottom) in start.iter().enumerate() {
            let later = updates.iter().skip(unknown).step_by(count).map(|update| &update.new);
            let values = [bottom].into_iter().chain(later).skip(first).map(|value| self.text(value));
            let mut cells: Vec<String> = [self.name(unknown)].into_iter().chain(values).collect();
            cells.resize(table.header.len(), String::new());
            table.row(cells, None);
        }
        table
    }

    fn steps_table(&self, steps: std::ops::Range<usize>) -> Table {
        let mut table = Table::new("Steps", ["step", "unknown", "old", "new", "waiting"]);
        for index in steps {
            let Update { unknown, old, new, worklist, waiting } = &self.solved.iteration.updates[index];
            let new = if new == old { "no change".to_owned() } else { self.text(new) };
            let mut names: Vec<String> = worklist.iter().map(|&unknown| self.name(unknown)).collect();
            names.extend((*waiting > names.len()).then(|| format!("and {} more", waiting - worklist.len())));
            table.row([(index + 1).to_string(), self.name(*unknown), self.text(old), new, names.join(" ")], None);
        }
        table
    }

    fn add_ending(&self, page: &mut Page) {
        let (iteration, count) = (&self.solved.iteration, self.solved.system.unknowns.len());
        let steps = counted(iteration.steps as usize, "step");
        page.gap();
        if !self.solved.is_wholly_recorded() {
            page.say(format!("Only the first {} of {steps} are shown.", iteration.updates.len()), Tone::Warning);
        }
        match self.solved.schedule {
            _ if !iteration.has_converged => page.say("The solve has not converged.", Tone::Warning),
            Schedule::Rounds { .. } => {
                let round = iteration.steps as usize / count;
                page.say(format!("Round {round} changes nothing, so the solve ends after {steps}."), Tone::Good);
            }
            Schedule::Worklist(_) => page.say(format!("Nothing waits, so the solve ends after {steps}."), Tone::Good),
        }
    }

    /// The solution, and the whole way to it.
    pub fn page(&self) -> Page {
        let (iteration, mut page) = (&self.solved.iteration, Page::titled("Solution"));
        page.notes = self.notes_by_line();
        page.say(self.method(), Tone::Faint);
        self.partial_warning().into_iter().for_each(|warning| page.say(warning, Tone::Bad));
        let title = if iteration.has_converged { "Least solution" } else { "Values so far" };
        page.table(self.values_table(title, &iteration.values));
        page.table(match self.solved.schedule {
            Schedule::Rounds { .. } => self.rounds_table(iteration.updates.len(), usize::MAX),
            Schedule::Worklist(_) => self.steps_table(0..iteration.updates.len()),
        });
        self.add_ending(&mut page);
        page
    }

    /// How things stand after so many of the recorded steps.
    pub fn page_after(&self, steps: usize) -> Page {
        let (system, iteration) = (&self.solved.system, &self.solved.iteration);
        let mut page = Page::titled(format!("Step {steps} of {}", iteration.steps));
        page.say(self.method(), Tone::Faint);
        page.gap();
        if let Some(Update { unknown, old, new, .. }) = iteration.updates[..steps].last() {
            for constraint in &system.unknowns[*unknown].constraints {
                let words: Vec<&str> = system.source.slice(constraint.span).split_whitespace().collect();
                page.say(words.join(" "), Tone::Strong);
            }
            let (name, from, to) = (self.name(*unknown), self.text(old), self.text(new));
            match old == new {
                true => page.say(format!("{name} stays {to}"), Tone::Plain),
                false => page.say(format!("{name} rises from {from} to {to}"), Tone::Changed),
            }
        } else {
            let bottom = if matches!(system.domain, Domain::Sets(_)) { "∅" } else { "⊥" };
            page.say(format!("Every unknown starts at {bottom}."), Tone::Strong);
        }
        match self.solved.schedule {
            Schedule::Rounds { .. } => page.table(self.rounds_table(steps, ROUNDS_SHOWN)),
            Schedule::Worklist(_) => {
                page.table(self.values_table("Values", &self.solved.values_after(steps)));
                page.table(self.steps_table(steps.saturating_sub(STEPS_SHOWN)..steps));
            }
        }
        if steps == iteration.updates.len() {
            self.add_ending(&mut page);
        }
        page
    }

    pub fn document(&self) -> String {
        let iteration = &self.solved.iteration;
        let by_name = |values: &Vec<Value>| {
            Json::Object(
                values.iter().enumerate().map(|(unknown, value)| (self.name(unknown), self.json(value))).collect(),
            )
        };
        let update = |update: &Update<Value>| {
            let worklist: Json = update.worklist.iter().map(|&unknown| self.name(unknown)).collect();
            json!({
                "unknown": self.name(update.unknown), "old": self.json(&update.old), "new": self.json(&update.new),
                "worklist": worklist, "waiting": update.waiting,
            })
        };
        let notes: Json =
            self.notes_by_line().iter().map(|(line, message)| super::notes::at_line(*line, message)).collect();
        let fields = json!({
            "solver": self.solved.strategy.name(), "converged": iteration.has_converged, "steps": iteration.steps,
            "notes": notes, "solution": by_name(&iteration.values),
            "rounds": self.solved.rounds(iteration.updates.len()).iter().map(by_name).collect::<Json>(),
            "updates": iteration.updates.iter().map(update).collect::<Json>(),
            "recorded": iteration.updates.len(),
        });
        format!("{}\n", super::json::document(fields))
    }
}
