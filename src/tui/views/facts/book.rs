//! The book's table: every label's entry and exit, whole.

use super::scene::{Scene, beside};
use super::statements::statement_width;
use crate::flow::Label;
use crate::report::results::{telling_sides, under};
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, Side};

/// A program with more labels never fits, and its columns are not measured.
const MOST_MEASURED: usize = 60;
/// The most parts of one fact, and so of one cell.
const MOST_PARTS: usize = 60;
/// Below this width of a column, the exit stands under the entry.
const NARROWEST_COLUMN: usize = 12;

pub struct Book<'a> {
    scene: Scene<'a>,
    left: usize,
    /// The widths of the entry and the exit, if they stand side by side.
    columns: Option<[usize; 2]>,
    /// The widths at which no cell wraps, for a small program.
    natural: Option<[usize; 2]>,
}

impl<'a> Book<'a> {
    pub fn new(scene: Scene<'a>) -> Book<'a> {
        let mut book =
            Book { scene, left: scene.digits + 2 + statement_width(scene.program), columns: None, natural: None };
        if scene.program.blocks.len() <= MOST_MEASURED {
            let mut widest = ["entry".len(); 2];
            for label in scene.program.labels() {
                for (width, cell) in widest.iter_mut().zip(book.cells(label, [usize::MAX; 2]).0) {
                    // A wrapped list keeps a column free for its comma.
                    *width = cell.iter().map(|line| line.width() + 1).fold(*width, usize::max);
                }
            }
            book.natural = Some(widest);
        }
        if book.natural_width().is_none_or(|width| width > scene.width) {
            book.left = book.left.min(scene.width / 3);
        }
        let room = scene.width.saturating_sub(book.left + 4);
        book.columns = match book.natural {
            Some([entry, exit]) if entry + exit <= room => Some([entry, room - entry]),
            _ if room / 2 >= NARROWEST_COLUMN => Some([room / 2, room - room / 2]),
            _ => None,
        };
        book
    }

    fn natural_width(&self) -> Option<usize> {
        self.natural.map(|[entry, exit]| self.left + 4 + entry + exit)
    }

    /// Whether all of it stands in so many rows. Sets may wrap; states are then easier to read by statement.
    pub fn fits(&self, height: usize) -> bool {
        let (scene, kind) = (self.scene, self.scene.kind());
        let Some(width) = self.natural_width() else { return false };
        let is_of_sets = matches!(kind, Fact::Set(_));
        // It joins the contexts and only counts shape graphs, so for those it is not whole.
        let has_contexts = scene.program.procedures.len() > 1 && !is_of_sets;
        if has_contexts
            || matches!(kind, Fact::Shapes(_) | Fact::Pointers(_))
            || self.columns.is_none()
            || (width > scene.width && !is_of_sets)
        {
            return false;
        }
        let rows = scene.program.labels().map(|label| self.heading(label).len() + self.rows(label).len());
        1 + rows.sum::<usize>() + self.end().len() <= height
    }

    /// The names of the columns, which stay while the table scrolls.
    pub fn header(&self) -> Vec<Line> {
        let Some([entry, exit]) = self.columns else { return Vec::new() };
        let name = |text: &str| vec![Line::new(text, Tone::Strong)];
        beside(vec![(Vec::new(), self.left), (name("entry"), entry), (name("exit"), exit)])
    }

    pub fn heading(&self, label: Label) -> Vec<Line> {
        self.scene.procedure_heading(label).into_iter().collect()
    }

    /// The entry and the exit, and whether the last change of settings changed them.
    fn cells(&self, label: Label, widths: [usize; 2]) -> ([Vec<Line>; 2], bool) {
        let (scene, mut cells, mut has_changed) = (self.scene, [Vec::new(), Vec::new()], false);
        let context = scene.model.context_of(scene.program.owner(label));
        let leading = &scene.model.filter.variables;
        let mut sides = telling_sides(scene.solution, label, context);
        if matches!(scene.kind(), Fact::Set(_)) {
            // The book gives a test one exit.
            sides.truncate(2);
        }
        for (side, state) in sides {
            let fact = scene.fact(state.as_ref(), (label, side), leading, MOST_PARTS);
            let old = if context.is_none() { scene.old_fact(&fact, (label, side), leading, MOST_PARTS) } else { None };
            let column = usize::from(side != Side::Entry);
            let edge = match side {
                Side::True => Line::new("true:  ", Tone::Faint),
                Side::False => Line::new("false: ", Tone::Faint),
                Side::Entry | Side::Exit => Line::default(),
            };
            let lines = scene.written(&fact, old.as_ref(), widths[column].saturating_sub(edge.width()), MOST_PARTS);
            cells[column].extend(under(edge, lines));
            has_changed |= old.is_some();
        }
        (cells, has_changed)
    }

    pub fn rows(&self, label: Label) -> Vec<Line> {
        let scene = self.scene;
        let stacked = scene.width.saturating_sub(scene.digits + 8);
        let ([entry, exit], has_changed) = self.cells(label, self.columns.unwrap_or([stacked; 2]));
        let margin = scene.margin(label, label == scene.model.selection.label, has_changed);
        let left = margin.and(scene.program.block_words(label), Tone::Plain);
        if let Some([first, second]) = self.columns {
            return beside(vec![(vec![left], self.left), (entry, first), (exit, second)]);
        }
        let side = |name: &str| Line::new(format!("{:1$}{name:<6}", "", scene.digits + 2), Tone::Faint);
        [left].into_iter().chain(under(side("entry"), entry)).chain(under(side("exit"), exit)).collect()
    }

    pub fn end(&self) -> Vec<Line> {
        let (scene, program) = (self.scene, self.scene.program);
        let view =
            scene.model.view_of(scene.solution, program.init(), Side::Entry, &scene.model.filter.variables, MOST_PARTS);
        let fact = crate::report::results::shown_fact(scene.solution, scene.solution.end().as_ref(), &view);
        let left = if self.columns.is_some() { self.left } else { scene.digits + 6 };
        let lines = scene.written(&fact, None, scene.width.saturating_sub(left + 2), MOST_PARTS);
        beside(vec![(vec![Line::new(" at end", Tone::Strong)], left), (lines, 0)])
    }
}
