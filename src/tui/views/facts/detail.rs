//! All about the selected label, below the table: verdicts first, then its state, its contexts and its callers.

use super::scene::{Scene, flowed};
use super::state::Whole;
use super::{pointers, shapes};
use crate::flow::{Block, Label};
use crate::report::findings;
use crate::report::results::under;
use crate::report::text::{Line, Tone};
use crate::solver::{InstanceId, Side, State};

const MOST_LISTED: usize = 24;
const STACK_SHOWN: usize = 8;
/// The most parts of a fact that is given in passing.
const MOST_PARTS: usize = 40;

pub struct Detail<'a> {
    pub scene: Scene<'a>,
    pub watch: Option<&'a str>,
    /// The first shape graph to draw, modulo their number.
    pub graph: isize,
    /// The rows that it can count on.
    pub height: usize,
}

impl Detail<'_> {
    fn label(&self) -> Label {
        self.scene.model.selection.label
    }

    pub fn rows(&self) -> Vec<Line> {
        let (scene, label) = (self.scene, self.label());
        let (model, chosen) = (scene.model, scene.model.selection.context);
        let entry = scene.solution.state(label, Side::Entry, chosen);
        let mut rows = self.watch(entry.as_ref());
        for finding in model.findings_at(label).take(MOST_LISTED) {
            if let Some((mark, tone)) = findings::mark(finding.verdict) {
                rows.extend(prose(scene, &format!("{mark} {}", finding.message), tone));
            }
        }
        // Remarks come before the state, unless they would crowd it out.
        let mut remarks = remarks(scene, Some(label), entry.as_ref());
        if remarks.len() * 3 <= self.height {
            rows.append(&mut remarks);
        }
        let contexts: Vec<InstanceId> =
            if chosen.is_some() { Vec::new() } else { scene.solution.contexts(label).collect() };
        let room = self.height.saturating_sub(rows.len());
        let mut graphs =
            entry.as_ref().map_or_else(Vec::new, |entry| shapes::rows(scene, label, entry, self.graph, room));
        graphs.extend(pointers::rows(scene, label));
        let (state, has_contexts) =
            if graphs.is_empty() { Whole::new(scene, label).rows(&contexts, room) } else { (graphs, false) };
        let contexts = if has_contexts { Vec::new() } else { self.contexts(&contexts) };
        // Where a procedure starts, its contexts are the point.
        if matches!(scene.program.block(label), Block::Entry) {
            rows.extend(contexts.into_iter().chain(state));
        } else {
            rows.extend(state.into_iter().chain(contexts));
        }
        rows.extend(remarks);
        rows.extend(self.partitions(entry.as_ref()));
        rows.extend(chosen.map_or_else(Vec::new, |context| self.stack(context)));
        for note in scene.program.ast.notes.iter().filter(|note| scene.program.label_near(note.span.start) == label) {
            rows.extend(prose(scene, &format!("note: {}", note.message), Tone::Faint));
        }
        rows
    }

    /// What the statement found out, a context to a row.
    fn contexts(&self, contexts: &[InstanceId]) -> Vec<Line> {
        let (scene, mut rows) = (self.scene, Vec::new());
        if let &[only] = contexts {
            let is_empty = scene.solution.context(only).calls().is_some_and(<[_]>::is_empty);
            return if is_empty {
                rows
            } else {
                prose(scene, &format!("only {}", scene.context_name(only)), Tone::Accent)
            };
        }
        let shown = &contexts[..contexts.len().min(MOST_LISTED)];
        let names: Vec<Line> =
            shown.iter().map(|&context| Line::new(format!(" {}", scene.context_name(context)), Tone::Accent)).collect();
        let widest = names.iter().map(Line::width).max().unwrap_or(0) + 2;
        for (&context, name) in shown.iter().zip(names) {
            let mut items = scene.gist(self.label(), Some(context));
            if items.is_empty() {
                items.push(Line::new("nothing new is known", Tone::Faint));
            }
            let heading = if widest * 2 <= scene.width {
                name.fitted(widest)
            } else {
                rows.extend(name.wrapped(scene.width, 4));
                Line::plain("   ")
            };
            let lines = flowed(items, scene.width.saturating_sub(heading.width()), usize::MAX);
            rows.extend(under(heading, lines));
        }
        if contexts.len() > shown.len() {
            let rest = format!("and {} other contexts; ] walks through them", contexts.len() - shown.len());
            rows.extend(prose(scene, &rest, Tone::Accent));
        }
        rows
    }

    fn in_passing(&self, heading: Line, label: Label, state: Option<&State>) -> impl Iterator<Item = Line> + use<> {
        let scene = self.scene;
        let leading = scene.model.leading_variables(scene.program, label);
        let fact = scene.fact(state, (label, Side::Entry), &leading, MOST_PARTS);
        let lines = scene.written(&fact, None, scene.width.saturating_sub(heading.width()), 4);
        under(heading, lines)
    }

    fn partitions(&self, entry: Option<&State>) -> Vec<Line> {
        let mut rows = Vec::new();
        for (name, part) in
            entry.iter().flat_map(|entry| self.scene.solution.rules().partitions(entry)).take(MOST_LISTED)
        {
            rows.extend(prose(self.scene, &format!("where {name}"), Tone::Accent));
            rows.extend(self.in_passing(Line::new("   entry ", Tone::Faint), self.label(), Some(&part)));
        }
        rows
    }

    fn watch(&self, entry: Option<&State>) -> Vec<Line> {
        let (Some(text), scene) = (self.watch, self.scene) else { return Vec::new() };
        let formula = match scene.program.formula(text, Side::Entry.scope(scene.program, self.label())) {
            Ok(formula) => formula,
            Err(mistake) => return prose(scene, &format!("{text}: {}", String::from(mistake)), Tone::Warning),
        };
        let value = match entry.map(|entry| scene.solution.rules().value(entry, formula.expr())) {
            None => "⊥".to_owned(),
            Some(Some(value)) => scene.model.notation.value_in(scene.program, &value),
            Some(None) => return prose(scene, &format!("{text}: this analysis gives it no value"), Tone::Warning),
        };
        prose(scene, &format!("{text} ↦ {value} at entry"), Tone::Accent)
    }

    /// The callers' states, from the start down to a context: Noll's stack of abstract states.
    fn stack(&self, context: InstanceId) -> Vec<Line> {
        let (scene, program) = (self.scene, self.scene.program);
        let stack = scene.solution.call_stack(context);
        let mut rows =
            if stack.is_empty() { Vec::new() } else { prose(scene, "stack, from the start down:", Tone::Accent) };
        if stack.len() > STACK_SHOWN {
            rows.push(Line::new(format!("   … {} calls", stack.len() - STACK_SHOWN), Tone::Faint));
        }
        for &(call, instance) in &stack[stack.len().saturating_sub(STACK_SHOWN)..] {
            let heading = Line::plain(format!("   {}", program.procedure(program.owner(call)).title()))
                .and(format!(" at {} ", program.number(call)), Tone::Label);
            rows.extend(self.in_passing(
                heading,
                call,
                scene.solution.state(call, Side::Entry, Some(instance)).as_ref(),
            ));
        }
        rows
    }
}

fn prose(scene: Scene<'_>, text: &str, tone: Tone) -> Vec<Line> {
    Line::plain(" ").and(scene.model.notation.spell(text), tone).wrapped(scene.width, 3)
}

/// What the analysis has to say of a label, or of the end of the program.
pub fn remarks(scene: Scene<'_>, label: Option<Label>, state: Option<&State>) -> Vec<Line> {
    match state {
        Some(state) if scene.solution.converged() => {
            let remarks = scene.solution.rules().remarks(label, state);
            remarks.iter().flat_map(|remark| prose(scene, remark, Tone::Plain)).collect()
        }
        _ => Vec::new(),
    }
}
