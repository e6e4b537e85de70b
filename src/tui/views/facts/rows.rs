//! The rows of one label. The selected label opens up: in full, context by context, and in words.

use super::shapes;
use crate::flow::{Label, Var};
use crate::report::results::{shown_fact, telling_sides, under};
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, InstanceId, Side, Solution, State, View};
use crate::support::abridged;
use crate::tui::model::Model;
use crate::tui::widgets::list::selected_heading;

const CONTEXTS_SHOWN: usize = 12;

const STACK_SHOWN: usize = 8;

pub struct Rows<'a> {
    pub model: &'a Model,
    pub solution: &'a Solution,
    pub watch: Option<&'a str>,
    pub graph: isize,
    pub leading: Vec<Var>,
    pub width: usize,
    pub height: usize,
    pub digits: usize,
}

impl Rows<'_> {
    /// `None` is the end of the program.
    pub fn of(&self, label: Option<Label>) -> Vec<Line> {
        let Some(label) = label else { return self.end() };
        if label == self.model.selection.label {
            return self.opened(label);
        }
        let program = self.solution.program();
        let number = Line::new(format!("{:>1$}", program.number(label), self.digits), Tone::Label);
        self.sides(label, self.model.context_of(program.owner(label)), number, 1)
    }

    fn indent(&self, extra: usize) -> Line {
        Line::plain(" ".repeat(self.digits + extra))
    }

    fn fact(&self, solution: &Solution, state: Option<&State>, view: &View<'_>, most_lines: usize) -> Fact {
        shown_fact(solution, state, &View { limit: (self.width / 3 + 1) * most_lines, ..view.clone() })
    }

    fn wrapped(&self, heading: Line, fact: &Fact, before: Option<&Fact>, most_lines: usize) -> Vec<Line> {
        if let Fact::Shapes(heaps) = fact {
            return vec![
                heading.and(
                    format!("{} graph{}", heaps.total, if heaps.total == 1.into() { "" } else { "s" }),
                    Tone::Plain,
                ),
            ];
        }
        let lines =
            self.model.notation.phrase(fact, before).lines(self.width.saturating_sub(heading.width()), most_lines);
        under(heading, lines).collect()
    }

    /// What was there before the last change of settings, if that was something else.
    fn before(&self, label: Label, side: Side, view: &View<'_>, most_lines: usize) -> Option<Fact> {
        let change = self.model.results.change.as_ref()?;
        let at = change
            .differing
            .binary_search_by_key(&view.program.text_position(label), |&(label, _)| view.program.text_position(label));
        let old = at.ok().map(|_| {
            self.fact(&change.sides[0], change.sides[0].state(label, side, None).as_ref(), view, most_lines)
        })?;
        (old != self.fact(self.solution, self.solution.state(label, side, None).as_ref(), view, most_lines))
            .then_some(old)
    }

    fn sides(&self, label: Label, context: Option<InstanceId>, mut first: Line, most_lines: usize) -> Vec<Line> {
        let (mut rows, indent) = (Vec::new(), Line::plain(" ".repeat(first.width())));
        for (side, state) in telling_sides(self.solution, label, context) {
            let view = self.model.view_of(self.solution, label, side, &self.leading, 0);
            let before = context.map_or_else(|| self.before(label, side, &view, most_lines), |_| None);
            let mark = Line::new(if before.is_some() { "*" } else { " " }, Tone::Warning);
            let heading = mark
                .then(std::mem::replace(&mut first, indent.clone()))
                .and(format!(" {:<6}", side.name()), Tone::Faint);
            rows.extend(self.wrapped(
                heading,
                &self.fact(self.solution, state.as_ref(), &view, most_lines),
                before.as_ref(),
                most_lines,
            ));
            if let Some(before) = before
                && label == self.model.selection.label
                && self.height > 14
            {
                rows.extend(
                    self.wrapped(self.indent(1).and("  was  ", Tone::Faint), &before, None, 1)
                        .into_iter()
                        .map(|line| line.toned(Tone::Faint)),
                );
            }
        }
        rows
    }

    fn opened(&self, label: Label) -> Vec<Line> {
        let (model, solution, program) = (self.model, self.solution, self.solution.program());
        let (chosen, entry) = (model.selection.context, solution.state(label, Side::Entry, model.selection.context));
        let most_lines = if model.is_zoomed { self.height } else { (self.height / 5).max(2) };
        let mut rows = vec![selected_heading(program, label, self.digits)];
        rows.extend(self.sides(label, chosen, self.indent(0), most_lines));
        if let Some(entry) = &entry {
            rows.extend(shapes::rows(model, solution, label, entry, self.graph, &self.leading, self.width));
        }
        rows.extend(self.watch(label, entry.as_ref()));
        for (finding, (mark, tone)) in model
            .findings_at(label)
            .take(CONTEXTS_SHOWN)
            .filter_map(|finding| Some((finding, crate::report::findings::mark(finding.verdict)?)))
        {
            rows.extend(self.prose(&format!("{mark} {}", finding.message), tone));
        }
        let contexts: Vec<InstanceId> = if chosen.is_some() { Vec::new() } else { solution.contexts(label).collect() };
        let subheading = |text: String| self.indent(2).and(text, Tone::Accent);
        if contexts.len() > 1
            || contexts.iter().any(|&context| solution.context(context).calls().is_none_or(|calls| !calls.is_empty()))
        {
            for &context in contexts.iter().take(CONTEXTS_SHOWN) {
                rows.push(subheading(format!(
                    "{}in {}",
                    if contexts.len() == 1 { "only " } else { "" },
                    abridged(&model.notation.context(solution, context), 80)
                )));
                rows.extend(if contexts.len() > 1 {
                    self.sides(label, Some(context), self.indent(2), 2)
                } else {
                    Vec::new()
                });
            }
            rows.extend(
                (contexts.len() > CONTEXTS_SHOWN)
                    .then(|| subheading(format!("and {} more; ] walks through them", contexts.len() - CONTEXTS_SHOWN))),
            );
        }
        let view = model.view_of(solution, label, Side::Entry, &self.leading, 0);
        for (name, part) in entry.iter().flat_map(|entry| solution.rules().partitions(entry)).take(CONTEXTS_SHOWN) {
            rows.extend(subheading(format!("where {name}")).wrapped(self.width, self.digits + 4));
            rows.extend(self.wrapped(
                self.indent(4).and("entry ", Tone::Faint),
                &self.fact(solution, Some(&part), &view, 2),
                None,
                2,
            ));
        }
        rows.extend(chosen.map_or_else(Vec::new, |context| self.stack(context)));
        let notes = program
            .ast
            .notes
            .iter()
            .filter(|note| program.label_near(note.span.start) == label)
            .map(|note| format!("note: {}", note.message));
        rows.extend(
            self.remarks(Some(label), entry.as_ref())
                .into_iter()
                .chain(notes.flat_map(|note| self.prose(&note, Tone::Faint))),
        );
        rows
    }

    fn prose(&self, text: &str, tone: Tone) -> Vec<Line> {
        self.indent(2).and(self.model.notation.spell(text), tone).wrapped(self.width, self.digits + 4)
    }

    fn remarks(&self, label: Option<Label>, state: Option<&State>) -> Vec<Line> {
        let Some(state) = state else { return Vec::new() };
        if !self.solution.converged() {
            return Vec::new();
        }
        self.solution.rules().remarks(label, state).iter().flat_map(|remark| self.prose(remark, Tone::Plain)).collect()
    }

    fn watch(&self, label: Label, entry: Option<&State>) -> Vec<Line> {
        let (Some(text), program) = (self.watch, self.solution.program()) else { return Vec::new() };
        let value =
            program.formula(text, Side::Entry.scope(program, label)).map_err(String::from).and_then(|formula| {
                match entry {
                    Some(entry) => self
                        .solution
                        .rules()
                        .value(entry, formula.expr())
                        .map(|value| value.to_string())
                        .ok_or_else(|| "this analysis gives it no value".to_owned()),
                    None => Ok("⊥".to_owned()),
                }
            });
        match value {
            Ok(value) => self.prose(&format!("{text} ↦ {} at entry", self.model.notation.value(&value)), Tone::Accent),
            Err(reason) => self.prose(&format!("{text}: {reason}"), Tone::Warning),
        }
    }

    /// The callers' states, from the start down to a context: Noll's stack of abstract states.
    fn stack(&self, context: InstanceId) -> Vec<Line> {
        let (stack, program) = (self.solution.call_stack(context), self.solution.program());
        let mut rows =
            if stack.is_empty() { Vec::new() } else { self.prose("stack, from the start down:", Tone::Accent) };
        rows.extend(
            (stack.len() > STACK_SHOWN)
                .then(|| self.indent(4).and(format!("… {} calls", stack.len() - STACK_SHOWN), Tone::Faint)),
        );
        for &(call, instance) in &stack[stack.len().saturating_sub(STACK_SHOWN)..] {
            let heading = self
                .indent(4)
                .and(program.procedure(program.owner(call)).title(), Tone::Plain)
                .and(format!(" at {} ", program.number(call)), Tone::Label);
            let view = self.model.view_of(self.solution, call, Side::Entry, &self.leading, 0);
            rows.extend(self.wrapped(
                heading,
                &self.fact(self.solution, self.solution.state(call, Side::Entry, Some(instance)).as_ref(), &view, 2),
                None,
                2,
            ));
        }
        rows
    }

    fn end(&self) -> Vec<Line> {
        let (program, end) = (self.solution.program(), self.solution.end());
        let view = View {
            scope: program.main,
            ..self.model.view_of(self.solution, program.init(), Side::Entry, &self.leading, 0)
        };
        let heading = Line::new(format!(" {:<1$}", "at end", self.digits + 7), Tone::Strong);
        let mut rows = self.wrapped(heading, &self.fact(self.solution, end.as_ref(), &view, 3), None, 3);
        rows.extend(self.remarks(None, end.as_ref()));
        rows
    }
}
