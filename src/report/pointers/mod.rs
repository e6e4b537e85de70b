//! A flow-insensitive analysis of pointers in words: its constraints, their solution, and the steps to it.

pub(crate) mod drawing;

use serde_json::{Value, json};

use self::drawing::Drawing;
use super::json::{self, Refusable};
use super::notation::Notation;
use super::page::Page;
use super::table::Table;
use super::text::{Line, Tone};
use crate::flow::{Label, Program};
use crate::solver::{Fact, Growth, Holder, Insensitive, Listing, Solution, Spot, State, Trail, View};
use crate::support::{BitSet, abridged, counted};

/// The most holders that the explorer draws, and the most constraints that it lists below them.
const MOST_SHOWN: usize = 200;
/// The most names in one set, and the most sets, that a step's text has.
const MOST_IN_STEP: usize = 8;

pub(crate) struct Writer<'a> {
    solution: &'a Solution,
    program: &'a Program,
    constraints: &'a dyn Insensitive,
    trail: &'a dyn Trail<State>,
    state: &'a State,
    notation: Notation,
}

impl<'a> Writer<'a> {
    /// `None` for any other analysis.
    pub fn of(solution: &'a Solution, notation: Notation) -> Option<Writer<'a>> {
        let (constraints, state) = (solution.problem.insensitive.as_deref()?, solution.everywhere.as_ref()?);
        Some(Writer {
            solution,
            program: solution.program(),
            constraints,
            trail: solution.rules().pointers()?,
            state,
            notation,
        })
    }

    /// Those that the block at a label is about come first.
    fn holders(&self, state: &State, label: Option<Label>, limit: usize) -> Listing<Holder> {
        let leading = self.program.mentioned_at(label);
        let view = View { leading: &leading, limit, ..View::whole(self.program, self.program.main) };
        match self.solution.render(Some(state), &view) {
            Fact::Pointers(holders) => holders,
            _ => Listing::new([], 0, 0),
        }
    }

    /// A constraint's label, its block, and itself.
    fn cells(&self, constraint: usize) -> [String; 3] {
        let label = self.constraints.label(constraint);
        [
            label.map_or_else(String::new, |label| self.program.number(label).to_string()),
            label.map_or("(start)".to_owned(), |label| abridged(&self.program.block_words(label), 40)),
            self.notation.spell(&self.constraints.text(constraint)),
        ]
    }

    fn add_table(&self, page: &mut Page, constraints: impl Iterator<Item = usize>) {
        let mut table = Table::new("Constraints", ["label", "block", "constraint"]);
        constraints.for_each(|index| table.row(self.cells(index), self.constraints.label(index)));
        if !table.rows.is_empty() {
            page.table(table);
        }
    }

    pub fn add_constraints(&self, page: &mut Page, most: usize) {
        let count = self.constraints.count();
        self.add_table(page, 0..count.min(most));
        if count == 0 {
            page.say("No block moves a pointer, so there are no constraints.", Tone::Faint);
        } else if count > most {
            page.say(format!("and {} more, which the equations list", count - most), Tone::Faint);
        }
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new("Solution", ["pointer", "may point to"]);
        for holder in self.holders(self.state, None, usize::MAX).items {
            table.row([holder.place.name, holder.targets.to_string()], None);
        }
        table
    }

    fn add_calls(&self, page: &mut Page) {
        let mut table = Table::new("Calls through variables", ["label", "block", "may call"]);
        let calls = if self.program.dispatches.is_empty() { Vec::new() } else { self.constraints.calls(self.state) };
        for (label, callees) in calls.into_iter().filter(|(label, _)| self.program.dispatch_at(*label).is_some()) {
            let names: Vec<&str> = callees.iter().map(|&callee| self.program.procedure(callee).title()).collect();
            let names = if names.is_empty() { "nothing".to_owned() } else { names.join(", ") };
            table.row(
                [self.program.number(label).to_string(), abridged(&self.program.block_words(label), 40), names],
                Some(label),
            );
        }
        if !table.rows.is_empty() {
            page.table(table);
        }
    }

    /// What `analyze` prints: the constraints of the named labels or else all, and the solution.
    pub fn page(&self, named: Option<&[Label]>) -> Page {
        let (mut page, table) = (Page::titled("Results"), self.table());
        if let Some(labels) = named {
            self.add_table(&mut page, labels.iter().flat_map(|&label| self.constraints.at(label)));
        } else {
            self.add_constraints(&mut page, usize::MAX);
        }
        if table.rows.is_empty() {
            page.say("Nothing holds a pointer.", Tone::Faint);
        } else {
            page.table(table);
        }
        self.add_calls(&mut page);
        page
    }

    /// What the explorer shows: the graph, with the constraints of one statement and the arrows that they ask for.
    pub fn page_at(&self, label: Label) -> Page {
        let (mut page, holders) = (Page::titled("Results"), self.holders(self.state, Some(label), MOST_SHOWN));
        let mut asked = Vec::new();
        for label in self.program.statement_labels(label) {
            for constraint in self.constraints.at(label).take(MOST_IN_STEP) {
                let number = Line::new(format!("{} ", self.program.number(label)), Tone::Label);
                page.prose(number.and(self.constraints.text(constraint), Tone::Strong), None);
            }
            asked.extend(self.holders(&self.trail.made(label, self.state), Some(label), MOST_SHOWN).items);
        }
        if page.rows.is_empty() {
            page.say(format!("{} has no constraint", self.program.number(label)), Tone::Faint);
        }
        let drawing = Drawing::with_marked(self.program, &holders, &asked);
        drawing.lines("the selected block").into_iter().for_each(|line| page.row(line, None));
        self.add_calls(&mut page);
        if self.constraints.count() > 0 {
            self.add_constraints(&mut page, MOST_SHOWN);
        }
        page
    }

    /// Adds `points-to`, `calls` and `constraints` to a document.
    pub fn add_fields(&self, fields: &mut Value) -> Refusable<()> {
        let (program, number) = (self.program, |label| self.program.number(label));
        fields["points-to"] = json::state(self.solution, Some(self.state), &View::whole(program, program.main))?;
        let call = |(label, callees): (Label, Vec<_>)| {
            let mut names: Vec<&str> = callees.into_iter().map(|callee| program.procedure(callee).title()).collect();
            names.sort_unstable();
            (number(label).to_string(), json!(names))
        };
        fields["calls"] = Value::Object(self.constraints.calls(self.state).into_iter().map(call).collect());
        let constraint =
            |index| json!({ "label": self.constraints.label(index).map(number), "text": self.constraints.text(index) });
        fields["constraints"] = (0..self.constraints.count()).map(constraint).collect();
        Ok(())
    }

    fn names(&self, spots: &BitSet, most: usize) -> Vec<String> {
        let mut names: Vec<String> =
            spots.iter().take(most).map(|its| self.trail.name(Spot(its), self.program.main)).collect();
        names.sort_unstable();
        names.extend((spots.len() > most).then(|| format!("… {} more", spots.len() - most)));
        names
    }

    /// `p, q → a; r → b`.
    fn gains(&self, growths: &[Growth]) -> String {
        let names = |spots| self.names(spots, MOST_IN_STEP).join(", ");
        let mut parts: Vec<String> = growths
            .iter()
            .take(MOST_IN_STEP)
            .map(|its| format!("{} → {}", names(&its.holders), names(&its.targets)))
            .collect();
        parts.extend((growths.len() > MOST_IN_STEP).then(|| format!("… {} more", growths.len() - MOST_IN_STEP)));
        if parts.is_empty() { "nothing".to_owned() } else { self.notation.spell(&parts.join("; ")) }
    }

    /// The step with this index and the graph after it, or else all steps. Each takes in one constraint.
    pub fn steps(&self, index: Option<usize>) -> Page {
        const SHOWN_BEFORE: usize = 12;
        let (taken, mut page) = (self.solution.steps as usize, Page::titled("Solver: one constraint at a time"));
        let count = index.map_or(taken, |index| taken.min(index.saturating_add(1)));
        let steps = self.constraints.steps(count);
        page.last = Some(taken.saturating_sub(1));
        if let (Some(_), Some(current)) = (index, count.checked_sub(1)) {
            let ([number, block, constraint], label) = (self.cells(current), self.constraints.label(current));
            let place = Line::new(format!("step {count} of {taken}  "), Tone::Strong).and(number, Tone::Label);
            page.prose(place.and(format!(" {block}"), Tone::Plain), None);
            page.prose(
                Line::new(constraint, Tone::Accent).and(format!("  adds {}", self.gains(&steps[current])), Tone::Plain),
                None,
            );
            let [before, after] =
                [current, count].map(|count| self.holders(&self.constraints.solve(count), label, MOST_SHOWN));
            Drawing::of_change(self.program, &before, &after)
                .lines("this step")
                .into_iter()
                .for_each(|line| page.row(line, None));
            page.gap();
            page.selects = label;
        }
        let mut table = Table::new("", ["step", "label", "block", "constraint", "adds"]);
        for (at, growths) in steps.iter().enumerate().skip(index.map_or(0, |_| count.saturating_sub(SHOWN_BEFORE))) {
            let cells = [(at + 1).to_string()].into_iter().chain(self.cells(at)).chain([self.gains(growths)]);
            table.row(cells, self.constraints.label(at));
        }
        page.table(table);
        if count == taken && self.solution.converged() {
            page.say(format!("This is the solution, after {}.", counted(count, "step")), Tone::Good);
        } else if count == taken {
            page.say("The steps end here: the solve has not converged.", Tone::Bad);
        }
        page
    }

    /// The items of `trace`'s document.
    pub fn steps_json(&self) -> impl ExactSizeIterator<Item = Refusable<Value>> {
        self.constraints.steps(self.solution.steps as usize).into_iter().enumerate().map(|(index, growths)| {
            let growth = |its: &Growth| json!({ "pointers": self.names(&its.holders, usize::MAX), "targets": self.names(&its.targets, usize::MAX) });
            let label = self.constraints.label(index).map(|label| self.program.number(label));
            Ok(json!({ "label": label, "constraint": self.constraints.text(index), "adds": growths.iter().map(growth).collect::<Value>() }))
        })
    }
}
