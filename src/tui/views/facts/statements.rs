//! The table of statements: each with what it found out, and a column for each context where they fit.

use super::gists::reader;
use super::scene::{Scene, beside, flowed};
use crate::flow::{Block, Label, ProcedureId, Program};
use crate::report::gist::{is_loop_head, phrases};
use crate::report::text::{Line, Tone};
use crate::solver::InstanceId;

const WIDEST_STATEMENT: usize = 28;
/// How many statements are measured for the width of their column.
const MEASURED: usize = 200;
const NARROWEST_CONTEXT: usize = 12;
const WIDEST_CONTEXT: usize = 24;
const LINES_OF_A_ROW: usize = 3;

/// The width that nearly all statements fit in.
pub fn statement_width(program: &Program) -> usize {
    let shown = program.in_text_order.iter().take(MEASURED).filter(|&&label| row_of(program, label) == label);
    let mut widths: Vec<usize> = shown.map(|&label| statement(program, label).width()).collect();
    widths.sort_unstable();
    widths.get(widths.len() * 19 / 20).copied().unwrap_or(0).clamp(6, WIDEST_STATEMENT)
}

/// A return has no row of its own, but shares that of its call.
pub fn row_of(program: &Program, label: Label) -> Label {
    program.call_at(label).map_or(label, |call| call.label)
}

fn statement(program: &Program, label: Label) -> Line {
    match program.block(label) {
        // The procedure's name stands just above.
        Block::Entry => Line::plain(if program.is_c() { "start" } else { "is" }),
        _ => Line::plain(program.block_words(label)),
    }
}

pub struct Statements<'a> {
    scene: Scene<'a>,
    /// The width of the label and the statement.
    left: usize,
    /// The width of what is found out.
    right: usize,
}

impl<'a> Statements<'a> {
    pub fn new(scene: Scene<'a>) -> Statements<'a> {
        let margin = scene.digits + 2;
        let left = margin + statement_width(scene.program).min(scene.width.saturating_sub(margin) * 9 / 20);
        Statements { scene, left, right: scene.width.saturating_sub(left + 2).max(1) }
    }

    /// The contexts that get a column each; none if there is just one, or they do not fit.
    fn columns(&self, procedure: ProcedureId) -> &'a [InstanceId] {
        let contexts = self.scene.solution.instances(procedure);
        let fit = contexts.len() * (NARROWEST_CONTEXT + 2) <= self.right + 2;
        if contexts.len() > 1 && fit && self.scene.model.context_of(procedure).is_none() { contexts } else { &[] }
    }

    fn column_width(&self, count: usize) -> usize {
        ((self.right + 2) / count - 2).min(WIDEST_CONTEXT)
    }

    pub fn heading(&self, label: Label) -> Vec<Line> {
        let (scene, procedure) = (self.scene, self.scene.program.owner(label));
        let Some(name) = scene.procedure_heading(label) else { return Vec::new() };
        let (columns, count) = (self.columns(procedure), scene.solution.instances(procedure).len());
        let mut cells = vec![(vec![name.clone()], self.left)];
        for &context in columns {
            let width = self.column_width(columns.len());
            cells.push((vec![Line::new(scene.context_name(context), Tone::Accent).clipped(width)], width));
        }
        match scene.model.context_of(procedure) {
            _ if count < 2 => return vec![name],
            Some(context) => cells.push((vec![Line::new(scene.context_name(context), Tone::Accent)], 0)),
            None if columns.is_empty() => {
                cells.push((vec![Line::new(format!("{count} contexts, joined"), Tone::Faint)], 0))
            }
            None => {}
        }
        beside(cells)
    }

    pub fn rows(&self, label: Label) -> Vec<Line> {
        let (scene, program) = (self.scene, self.scene.program);
        if row_of(program, label) != label {
            return Vec::new();
        }
        let (selected, procedure) = (scene.model.selection.label, program.owner(label));
        let is_selected = row_of(program, selected) == label;
        let margin = scene.margin(if is_selected { selected } else { label }, is_selected, scene.has_changed(label));
        let mut marks = Line::default();
        if let Some((symbol, tone)) = scene.model.mark_at(label) {
            marks.push(format!(" {symbol}"), tone);
        }
        if is_loop_head(program, label) {
            marks.push(if scene.solution.widened.contains(&label) { " ∇" } else { " ↺" }, Tone::Faint);
        }
        let left = margin.then(statement(program, label)).fitted(self.left.saturating_sub(marks.width())).then(marks);
        let (mut cells, columns) = (vec![(vec![left], self.left)], self.columns(procedure));
        for &context in columns {
            let width = self.column_width(columns.len());
            cells.push((flowed(self.in_context(label, context), width, LINES_OF_A_ROW), width));
        }
        if columns.is_empty() {
            cells.push((flowed(scene.gist(label, scene.model.context_of(procedure)), self.right, LINES_OF_A_ROW), 0));
        }
        beside(cells)
    }

    /// A context's cell has no room for what was before, so it only marks what is new.
    fn in_context(&self, label: Label, context: InstanceId) -> Vec<Line> {
        let scene = self.scene;
        let mut items = scene.gists.of(scene.model, label, Some(context));
        if let Some(change) = &scene.model.results.change {
            let old = scene.old_gists.of(scene.model, label, None);
            let was_one = change.sides[0].instances(scene.program.owner(label)).len() == 1;
            for item in items.iter_mut().filter(|item| (was_one || scene.has_changed(label)) && !old.contains(item)) {
                item.tone = Tone::Changed;
            }
        }
        phrases(&items, None, scene.model.notation)
    }

    pub fn end(&self) -> Vec<Line> {
        let scene = self.scene;
        let old =
            scene.model.results.change.as_ref().map(|change| reader(scene.model, &change.sides[0], None).at_end());
        let items = phrases(&reader(scene.model, scene.solution, None).at_end(), old.as_deref(), scene.model.notation);
        let items = if items.is_empty() { vec![Line::new("nothing is known", Tone::Faint)] } else { items };
        beside(vec![(vec![Line::new(" at end", Tone::Strong)], self.left), (flowed(items, self.right, 8), 0)])
    }
}
