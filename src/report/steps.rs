//! A recorded solve: one step in full, all steps in a list, and the table of rounds.

mod rounds;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::constraints;
use super::json::{self, Refusable};
use super::notation::Notation;
use super::page::Page;
use super::pointers::Writer;
use super::results::shown_fact;
use super::table::Table;
use super::text::{Line, Tone};
use super::units::Aspect;
use crate::flow::{Label, Units};
use crate::solver::{Replay, Side, State, Step, View, WORKLIST_SHOWN, Work};
use crate::support::{abridged, counted};

const MEMBERS_SHOWN: usize = 12;
const TIMELINE_WIDTH: usize = 20;

pub(crate) struct Steps<'a> {
    pub replay: &'a Replay,
    pub notation: Notation,
}

impl Steps<'_> {
    /// The side of a label that a step is about.
    fn side(&self) -> Side {
        let is_entry = self.replay.solution.flow().is_forward() || self.replay.units() == Units::Points;
        if is_entry { Side::Entry } else { Side::Exit }
    }

    fn name(&self, label: Label) -> String {
        self.replay.units().name(self.replay.solution.program(), label)
    }

    fn work_text(&self, Work { source, label }: Work) -> String {
        source.map_or_else(|| self.name(label), |source| format!("({},{})", self.name(source), self.name(label)))
    }

    fn text(&self, label: Label, state: Option<&State>) -> String {
        self.side_text(label, self.side(), state)
    }

    fn side_text(&self, label: Label, side: Side, state: Option<&State>) -> String {
        let (solution, leading) = (&self.replay.solution, self.replay.solution.program().leading_at(&[label]));
        let view = View { leading: &leading, limit: MEMBERS_SHOWN, ..solution.view(label, side) };
        self.notation.text(&shown_fact(solution, state, &view))
    }

    /// Where in its unit a step's facts hold.
    fn place(&self, label: Label) -> String {
        let (units, words) = (self.replay.units(), abridged(&self.replay.solution.program().block_words(label), 60));
        let side = Aspect::At(self.side()).name(units);
        match (units, self.side()) {
            (Units::Labels, _) => format!("{side} of `{words}`"),
            (Units::Points, _) => format!("the point before `{words}`"),
            (Units::Blocks, Side::Entry) => format!("{side}, before `{words}`"),
            (Units::Blocks, _) => format!("{side}, after `{words}`"),
        }
    }

    /// How much work is waiting. The solver counts labels, so it is not known of other units.
    fn waiting(&self, step: &Step) -> Option<i64> {
        step.worklist.total.to_i64().filter(|_| self.replay.units() == Units::Labels)
    }

    fn subject(&self, step: &Step) -> String {
        let (solution, work) = (&self.replay.solution, self.work_text(step.work));
        if step.instance == crate::solver::ROOT {
            work
        } else {
            format!("{work} in {}", abridged(&self.notation.context(solution, step.instance), 30))
        }
    }

    fn worklist(&self, step: &Step) -> String {
        let mut items: Vec<String> = step.worklist.items.iter().map(|&work| self.work_text(work)).collect();
        match self.waiting(step) {
            Some(_) if !step.worklist.omitted().is_zero() => items.push(format!("… {} more", step.worklist.omitted())),
            None if step.worklist.total > (WORKLIST_SHOWN as i64).into() => items.push("…".to_owned()),
            _ => {}
        }
        items.join(" ")
    }

    /// No step is about the last point, since nothing depends on it.
    fn last_point_words(&self) -> String {
        let (solution, program) = (&self.replay.solution, self.replay.solution.program());
        if self.replay.units() != Units::Points {
            return String::new();
        }
        let view = View { limit: MEMBERS_SHOWN, ..View::whole(program, program.main) };
        let fact = self.notation.text(&shown_fact(solution, solution.end().as_ref(), &view));
        format!(" The last point, {}, has {fact}.", program.last_point())
    }

    /// How the record ends.
    fn ending(&self) -> Line {
        match (self.replay.solution.converged(), self.replay.is_cut()) {
            (true, _) => Line::new(
                format!(
                    "This is the solution, after {}.{}",
                    counted(self.replay.steps().len(), "step"),
                    self.last_point_words()
                ),
                Tone::Good,
            ),
            (_, true) => Line::new(
                format!(
                    "The record ends here, after {} steps; the solve has not converged yet.",
                    self.replay.steps().len()
                ),
                Tone::Warning,
            ),
            _ => Line::new("The budget ran out here: the solve has not converged.", Tone::Bad),
        }
    }

    /// The steps of an analysis that has unknowns of its own.
    fn without_labels(&self, index: Option<usize>) -> Option<Page> {
        let of_pointers = Writer::of(&self.replay.solution, self.notation).map(|writer| writer.steps(index));
        of_pointers.or_else(|| constraints::steps(self.replay, index, self.notation))
    }

    /// The step with this index, and the unknowns as they then stand.
    pub fn at(&self, index: usize) -> Page {
        if let Some(page) = self.without_labels(Some(index)) {
            return page;
        }
        let steps = self.replay.steps();
        let mut page = Page::titled(format!("Solver: {}", self.replay.solution.problem.settings.solver.name()));
        let index = index.min(steps.len().saturating_sub(1));
        page.last = Some(steps.len().saturating_sub(1));
        let Some(step) = steps.get(index) else {
            page.prose(self.ending(), None);
            return page;
        };
        let (label, done) = (step.work.label, (index + 1) * TIMELINE_WIDTH / steps.len());
        let round = if step.round > 0 { format!(", round {}", step.round) } else { String::new() };
        page.row(
            Line::new("█".repeat(done), Tone::Accent)
                .and("░".repeat(TIMELINE_WIDTH - done), Tone::Faint)
                .and(format!(" step {} of {}{round}", index + 1, steps.len()), Tone::Strong),
            None,
        );
        page.prose(
            Line::new(format!("{} ", self.subject(step)), Tone::Label).and(self.place(label), Tone::Plain),
            None,
        );
        let mut field = |name: &str, text: String, tone: Tone| {
            page.prose(Line::new(format!("  {name:<9}"), Tone::Faint).and(text, tone), None)
        };
        field("old", self.text(label, step.old.as_ref()), Tone::Plain);
        field("incoming", self.text(label, step.incoming.as_ref()), Tone::Plain);
        let (new, tone) = if step.new == step.old {
            ("no change".to_owned(), Tone::Faint)
        } else {
            (self.text(label, step.new.as_ref()), Tone::Changed)
        };
        field(&format!("{} new", self.notation.spell(step.operation.symbol())), new, tone);
        if step.round == 0 {
            let mut worklist = self.worklist(step);
            if worklist.is_empty() {
                // The books' solvers list their work as it is when the step begins.
                let adds_more = step.new != step.old && steps.get(index + 1).is_some_and(|next| next.round == 0);
                worklist = if adds_more { "only what this step adds" } else { "empty" }.to_owned();
            }
            field("worklist", worklist, Tone::Label);
        }
        if index + 1 == steps.len() {
            page.prose(self.ending(), None);
        }
        page.table(self.table(index + 1, Some(label)));
        page.selects = Some(label);
        page.path = step.work.source.into_iter().chain([label]).collect();
        if !self.replay.solution.flow().is_forward() {
            page.path.reverse();
        }
        page
    }

    /// What `trace` prints: the table of rounds, or else every step.
    pub fn whole(&self) -> Page {
        if let Some(page) = self.without_labels(None) {
            return page;
        }
        let (steps, mut page) = (self.replay.steps(), Page::titled("Trace"));
        if steps.first().is_some_and(|step| step.round > 0) {
            page.table(self.table(steps.len(), None));
        } else {
            let mut table = Table::new("", ["step", "at", "old", "incoming", "", "new", "worklist"]);
            // Most facts repeat the one before at their label, and relations are slow to put into words.
            let mut last: FxHashMap<Label, (&Option<State>, String)> = FxHashMap::default();
            for (index, step) in steps.iter().enumerate() {
                let [old, incoming, new] = [&step.old, &step.incoming, &step.new].map(|state| {
                    let known = last.remove(&step.work.label).filter(|(known, _)| *known == state);
                    let text = known.map_or_else(|| self.text(step.work.label, state.as_ref()), |(_, text)| text);
                    last.insert(step.work.label, (state, text.clone()));
                    text
                });
                let new = if step.new == step.old { "no change".to_owned() } else { new };
                table.row(
                    [
                        (index + 1).to_string(),
                        self.subject(step),
                        old,
                        incoming,
                        self.notation.spell(step.operation.symbol()),
                        new,
                        self.worklist(step),
                    ],
                    Some(step.work.label),
                );
            }
            page.table(table);
        }
        page.prose(self.ending(), None);
        page
    }

    pub fn document(&self) -> Refusable<String> {
        let (solution, program) = (&self.replay.solution, self.replay.solution.program());
        let work = |work: &Work| {
            work.source.map_or(json!(program.number(work.label)), |source| {
                json!([program.number(source), program.number(work.label)])
            })
        };
        let step = |step: &Step| {
            let state = |state: &Option<State>| {
                json::state(solution, state.as_ref(), &solution.view(step.work.label, self.side()))
            };
            let mut object = json!({
                "label": program.number(step.work.label), "from": step.work.source.map(|source| program.number(source)),
                "context": Notation { ascii: true }.context(solution, step.instance), "round": (step.round > 0).then_some(step.round),
                "old": state(&step.old)?, "incoming": state(&step.incoming)?, "operation": step.operation.name(), "new": state(&step.new)?,
                "worklist": step.worklist.items.iter().map(work).collect::<Value>(), "waiting": self.waiting(step),
            });
            if self.replay.units() == Units::Blocks {
                object["block"] = json!(self.name(step.work.label));
            }
            Ok(object)
        };
        let settings = &solution.problem.settings;
        let fields = json!({ "analysis": settings.analysis, "solver": settings.solver.name(), "converged": solution.converged(), "rounds": solution.rounds, "notes": super::notes::json(program, &super::notes::of_solutions([solution])) });
        if let Some(writer) = Writer::of(solution, Notation::default()) {
            return json::document_with_list(fields, "steps", writer.steps_json());
        }
        match constraints::steps_json(self.replay) {
            Some(steps) => json::document_with_list(fields, "steps", steps.into_iter().map(Ok)),
            None => json::document_with_list(fields, "steps", self.replay.steps().iter().map(step)),
        }
    }
}
