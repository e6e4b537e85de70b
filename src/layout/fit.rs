//! Chooses the richest drawing of a procedure that fits some room. Captions are shortened before anything is clipped.

use rustc_hash::FxHashSet;

use super::{Form, Layout, Point, Request};
use crate::flow::{Label, ProcedureId, Program, Units};
use crate::support::Control;

/// The lengths that captions are cut to, in turn.
const TEXT_WIDTHS: [usize; 4] = [48, 28, 20, 15];
const SHORTEST_TEXT: usize = 6;

/// Boxes in fewer rows show too little.
const LEAST_ROWS_FOR_BOXES: i32 = 9;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Wish {
    pub procedure: ProcedureId,
    pub units: Units,
    /// `None` lets the room choose.
    pub form: Option<Form>,
    pub folded: FxHashSet<Label>,
    /// Columns and rows.
    pub room: Point,
}

/// `None` soon after `control` is cancelled.
pub(crate) fn fitted(program: &Program, wish: &Wish, control: &Control) -> Option<Layout> {
    let (width, height) = wish.room;
    let lay_out = |form: Form, text_width: usize| {
        let request =
            Request { procedure: wish.procedure, units: wish.units, form, folded: wish.folded.clone(), text_width };
        Layout::unless_cancelled(program, request, control)
    };
    let narrowed = |form: Form, text_widths: &[usize]| {
        let mut layout = lay_out(form, text_widths[0])?;
        for &text_width in &text_widths[1..] {
            if layout.width > width {
                layout = lay_out(form, text_width)?;
            }
        }
        Some(layout)
    };
    match wish.form {
        Some(Form::Annotated) => return lay_out(Form::Annotated, TEXT_WIDTHS[if width < 80 { 2 } else { 1 }]),
        // Lanes have no room for the statements on the edges.
        _ if wish.units == Units::Points => return narrowed(Form::Boxes, &TEXT_WIDTHS),
        Some(form @ (Form::Boxes | Form::Runs)) => return narrowed(form, &TEXT_WIDTHS),
        None if height >= LEAST_ROWS_FOR_BOXES => {
            // Too many blocks for the room need not be tried.
            if program.procedure(wish.procedure).labels.len() <= 4 * height as usize {
                let boxes = lay_out(Form::Boxes, TEXT_WIDTHS[0])?;
                if boxes.width <= width && boxes.height <= height {
                    return Some(boxes);
                }
            }
            let runs = narrowed(Form::Runs, &TEXT_WIDTHS)?;
            if runs.width <= width {
                return Some(runs);
            }
        }
        _ => {}
    }
    let mut lanes = lay_out(Form::Compact, TEXT_WIDTHS[0])?;
    while lanes.width > width && lanes.request.text_width > SHORTEST_TEXT {
        let excess = (lanes.width - width) as usize;
        let longest = lanes
            .shapes
            .iter()
            .flat_map(|shape| shape.lines())
            .map(|(_, caption)| caption.chars().count())
            .max()
            .unwrap_or(0);
        lanes =
            lay_out(Form::Compact, lanes.request.text_width.min(longest).saturating_sub(excess).max(SHORTEST_TEXT))?;
    }
    Some(lanes)
}

/// The columns that a program's procedures can do with, as lanes, and those that they would like, as boxes.
pub(crate) fn widths(program: &Program, units: Units) -> (i32, i32) {
    let widest = |form: Form, text_width: usize| {
        let request = |procedure| Request { procedure, units, form, folded: FxHashSet::default(), text_width };
        program.procedure_ids().map(|procedure| Layout::new(program, request(procedure)).width).max().unwrap_or(0)
    };
    let narrowest = if units == Units::Points { Form::Boxes } else { Form::Compact };
    (widest(narrowest, TEXT_WIDTHS[3]), widest(Form::Runs, TEXT_WIDTHS[1]))
}
