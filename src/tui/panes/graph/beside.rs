//! The facts that stand to the right of a drawing, level with the places that they hold at.

use crate::flow::{Direction, Label, Units};
use crate::layout::{Shape, stub_width};
use crate::report::canvas::Canvas;
use crate::report::results::shown_fact;
use crate::report::text::{Line, Tone};
use crate::report::units::{Aspect, Unit};
use crate::solver::{Fact, Side, Solution, View};
use crate::tui::model::Model;

/// The room that the annotated form leaves for facts.
pub const FACT_COLUMNS: i32 = 48;
const MOST_PARTS: usize = 16;

/// A row, what stands before the fact, and the fact.
type Note = (i32, String, Fact);

pub fn annotate(canvas: &mut Canvas, model: &Model, solution: &Solution, (shape, units): (&Shape, Units), column: i32) {
    let notes = match shape.label {
        Some(_) if shape.is_folded => Vec::new(),
        Some(label) if units == Units::Labels => on_edges(model, solution, shape, label),
        Some(label) => of_unit(model, Unit { solution, units, label }, shape),
        None if units == Units::Points => {
            let view =
                model.view_of(solution, solution.program().init(), Side::Entry, &model.filter.variables, MOST_PARTS);
            vec![(shape.corner.1 + 1, String::new(), shown_fact(solution, solution.end().as_ref(), &view))]
        }
        None => Vec::new(),
    };
    let room = (canvas.window.right() - column - 3).max(FACT_COLUMNS - 6) as usize;
    for notes in notes.chunk_by(|a, b| a.0 == b.0) {
        let (row, mut line) = (notes[0].0, Line::default());
        for (_, mark, fact) in notes {
            let room = (room / notes.len()).saturating_sub(if units == Units::Blocks { mark.len() } else { 0 });
            let text = model.notation.phrase(fact, None).lines(room, 1).remove(0);
            line = line.and(mark, Tone::Faint).then(text).and("  ", Tone::Plain);
        }
        let start = (shape.right() + stub_width(shape) + 2..column)
            .rev()
            .take_while(|&x| canvas.is_free((x, row), 1))
            .last()
            .unwrap_or(column);
        canvas.write((start, row), &"·".repeat((column - start) as usize), Tone::Faint);
        canvas.write_line((column + 1, row), &line);
    }
}

fn on_edges(model: &Model, solution: &Solution, shape: &Shape, label: Label) -> Vec<Note> {
    let (program, last) = (solution.program(), Label::new(shape.labels.end - 1));
    let mut places = match Side::of(program, label) {
        [_, _, _, _] => {
            let (beside, below) =
                if shape.side_outcome { (Side::True, Side::False) } else { (Side::False, Side::True) };
            let mark = |side| if side == Side::True { "T " } else { "F " };
            vec![(label, beside, shape.corner.1 + 1, mark(beside)), (label, below, shape.bottom() + 1, mark(below))]
        }
        _ => vec![(last, Side::Exit, shape.bottom(), "▼ ")],
    };
    if program.order(Direction::Forward).is_head(label) {
        places.push((label, Side::Entry, shape.corner.1, "inv "));
    } else if label == program.procedure(program.owner(label)).first() {
        places.push((label, Side::Entry, shape.corner.1, "▼ "));
    }
    let note = |(label, side, row, mark): (Label, Side, i32, &str)| {
        let (leading, state) =
            (model.leading_variables(program, label), solution.state(label, side, model.selection.context));
        let view = model.view_of(solution, label, side, &leading, MOST_PARTS);
        (row, mark.to_owned(), solution.render(state.as_ref(), &view))
    };
    places.into_iter().map(note).collect()
}

fn of_unit(model: &Model, unit: Unit<'_>, shape: &Shape) -> Vec<Note> {
    let (leading, context) = (model.leading_variables(unit.solution.program(), unit.label), model.selection.context);
    let only_leading = !model.filter.names.is_empty();
    let note = |aspect: Aspect| {
        let fact =
            unit.fact(aspect, context, |view| View { leading: &leading, only_leading, limit: MOST_PARTS, ..view })?;
        let mark = if unit.units == Units::Blocks { format!("{} ", aspect.name(unit.units)) } else { String::new() };
        Some((aspect.row(unit.units, shape), mark, fact))
    };
    unit.aspects(context).into_iter().filter_map(note).collect()
}
