//! Paints a flow graph's layout into a window of cells. What lies outside the window is not painted.

use std::io::{self, Write};

use super::canvas::{Canvas, Pen, Stroke, Window, arrowhead};
use super::text::Tone;
use crate::flow::{Block, Program};
use crate::layout::{Form, Layout, Route, Shape};

/// How a shape looks, beyond its text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Look {
    pub is_selected: bool,
    pub is_unreachable: bool,
    /// It is on a path that is being shown.
    pub is_lit: bool,
    pub is_widening_point: bool,
    pub finding: Option<(&'static str, Tone)>,
}

/// What a drawing shows of the explorer's state. By default, nothing.
pub(crate) trait Styling {
    fn look(&self, _shape: &Shape) -> Look {
        Look::default()
    }

    /// Whether an edge is on a path that is being shown.
    fn is_lit(&self, _from: &Shape, _to: &Shape) -> bool {
        false
    }

    fn selected(&self) -> Option<usize> {
        None
    }
}

struct Bare;

impl Styling for Bare {}

pub(crate) fn paint(program: &Program, layout: &Layout, window: Window, styling: &dyn Styling) -> Canvas {
    let mut canvas = Canvas::new(window);
    let is_visible = |route: &&Route| route.points.windows(2).any(|run| window.meets(run[0], run[1]));
    let routes: Vec<(&Route, Pen)> = layout
        .routes_near(window.corner.1..=window.bottom())
        .filter(is_visible)
        .map(|route| (route, route_pen(layout, route, styling)))
        .collect();
    for (route, pen) in &routes {
        route.points.windows(2).for_each(|run| canvas.line(run[0], run[1], *pen));
    }
    for shape in layout
        .shapes_on(window.corner.1..=window.bottom())
        .filter(|shape| window.meets(shape.corner, (shape.right() + crate::layout::stub_width(shape), shape.bottom())))
    {
        paint_shape(&mut canvas, program, shape, styling.look(shape), layout.request.form);
    }
    for stroke in [Stroke::Light, Stroke::Heavy] {
        for (route, pen) in routes.iter().filter(|(_, pen)| (pen.stroke == Stroke::Light) == (stroke == Stroke::Light))
        {
            if let [.., from, to] = route.points[..] {
                canvas.write(to, arrowhead(from, to), pen.tone);
            }
            if let Some((outcome, mark)) = route.outcome {
                canvas.write(mark, if outcome { "T" } else { "F" }, if outcome { Tone::Good } else { Tone::Bad });
            }
        }
    }
    canvas
}

fn route_pen(layout: &Layout, route: &Route, styling: &dyn Styling) -> Pen {
    let (stroke, tone) = if styling.is_lit(&layout.shapes[route.from], &layout.shapes[route.to]) {
        (Stroke::Double, Tone::Warning)
    } else if styling.selected().is_some_and(|selected| selected == route.from || selected == route.to) {
        (Stroke::Heavy, Tone::Accent)
    } else {
        (Stroke::Light, Tone::Faint)
    };
    Pen { stroke, tone, group: route.to }
}

fn paint_shape(canvas: &mut Canvas, program: &Program, shape: &Shape, look: Look, form: Form) {
    let is_plain =
        shape.label.is_some_and(|label| !matches!(program.block(label), Block::Test(_) | Block::Entry | Block::Exit))
            || shape.is_folded;
    let (stroke, tone) = match look {
        Look { is_selected: true, .. } => (Stroke::Heavy, Tone::Accent),
        Look { is_lit: true, .. } => (Stroke::Double, Tone::Warning),
        Look { is_unreachable: true, .. } => (Stroke::Dashed, Tone::Faint),
        _ => (if is_plain { Stroke::Light } else { Stroke::Rounded }, Tone::Plain),
    };
    let (left, top) = shape.corner;
    let marks = [
        look.is_unreachable.then_some(("⊥", Tone::Faint)),
        look.is_widening_point.then_some(("∇", Tone::Warning)),
        look.finding,
    ];
    let mut marks = marks.into_iter().flatten();
    let (x, row) = if form == Form::Compact { (left + 1, top) } else { (left + 2, top + 1) };
    if form == Form::Compact {
        canvas.write(
            shape.corner,
            if look.is_selected {
                "●"
            } else if look.is_lit {
                "◆"
            } else {
                " "
            },
            tone,
        );
        marks.next_back().map(|(mark, tone)| canvas.write((shape.right() - 1, top), mark, tone));
    } else {
        if let Some(callee) = &shape.callee {
            canvas.line(
                (shape.right(), row),
                (shape.right() + 1, row),
                Pen { stroke: Stroke::Dashed, tone: Tone::Faint, group: usize::MAX },
            );
            let x = canvas.write((shape.right() + 2, row), "▷ ", Tone::Faint);
            canvas.write((x, row), callee, Tone::Name);
        }
        canvas.frame(shape.corner, (shape.right(), shape.bottom()), Pen { stroke, tone, group: usize::MAX });
        for (column, (mark, tone)) in [shape.right() - 1, left + 1].into_iter().zip(marks) {
            canvas.write((column, top), mark, tone);
        }
    }
    let (number, text) = shape.caption.split_once(' ').unwrap_or(("", &shape.caption));
    let is_call = !shape.is_folded && shape.labels.len() == 2;
    let (text, return_number) = text.rsplit_once(' ').filter(|_| is_call).unwrap_or((text, ""));
    let text_tone = if look.is_selected {
        Tone::Strong
    } else if look.is_unreachable || shape.label.is_none() {
        Tone::Faint
    } else {
        Tone::Plain
    };
    let pieces = [(number, Tone::Label), (text, text_tone), (return_number, Tone::Label)];
    pieces
        .iter()
        .filter(|(piece, _)| !piece.is_empty())
        .fold(x, |x, (piece, tone)| canvas.write((x, row), piece, *tone) + 1);
}

/// Writes beside each edge that leaves the window the label that it goes to.
pub(crate) fn sign_departures(canvas: &mut Canvas, program: &Program, layout: &Layout) {
    let window = canvas.window;
    let mut signed = Vec::new();
    for route in layout.routes_near(window.corner.1..=window.bottom()) {
        let Some(run) = route.points.windows(2).rfind(|run| window.meets(run[0], run[1])) else { continue };
        let (target, (x, y)) = (&layout.shapes[route.to], window.nearest(run[1]));
        if window.meets(target.corner, (target.right(), target.bottom()))
            || (x, y) == run[1]
            || signed.contains(&(x, y))
        {
            continue;
        }
        signed.push((x, y));
        let name = target.label.map_or("end".to_owned(), |label| program.number(label).to_string());
        let width = name.len() as i32;
        let places =
            if run[0].0 == run[1].0 { [(x + 1, y), (x - width, y)] } else { [(x + 1 - width, y - 1), (x, y - 1)] };
        if let Some(place) = places.into_iter().find(|&place| canvas.is_free(place, width)) {
            canvas.write((x, y), arrowhead(run[0], run[1]), Tone::Faint);
            canvas.write(place, &name, Tone::Label);
        }
    }
}

/// The whole drawing, a band of rows at a time.
pub(crate) fn write(out: &mut dyn Write, program: &Program, layout: &Layout) -> io::Result<()> {
    let band = (4_000_000 / layout.width.max(1)).max(1);
    for top in (0..layout.height).step_by(band as usize) {
        let window = Window { corner: (0, top), width: layout.width, height: band.min(layout.height - top) };
        paint(program, layout, window, &Bare).lines().iter().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    Ok(())
}
