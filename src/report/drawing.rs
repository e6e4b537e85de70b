//! Paints a flow graph's layout into a window of cells. What lies outside the window is not painted.

use std::io::{self, Write};
use std::ops::Range;

use super::canvas::{Canvas, Pen, Stroke, Window, arrowhead};
use super::text::Tone;
use crate::flow::{Block, Label, Program, Units};
use crate::layout::{Form, Layout, Point, Route, Shape};

/// How a shape looks, beyond its text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Look {
    pub is_selected: bool,
    pub is_unreachable: bool,
    /// It is on a path that is being shown.
    pub is_lit: bool,
    pub is_widening_point: bool,
    /// The two sides of a comparison differ here.
    pub differs: bool,
    pub finding: Option<(&'static str, Tone)>,
}

/// What a drawing shows of the explorer's state. By default, nothing.
pub(crate) trait Styling {
    /// Of the labels that one line stands for; none stand for the end of the program.
    fn look(&self, _labels: Range<usize>) -> Look {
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
    let is_visible = |route: &&Route| {
        let shows_text = |(text, (x, y)): &(String, Point)| window.meets((*x, *y), (x + text.len() as i32, *y));
        route.points.windows(2).any(|run| window.meets(run[0], run[1])) || route.text.as_ref().is_some_and(shows_text)
    };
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
        match (layout.request.units, layout.request.form) {
            (Units::Points, _) => paint_point(&mut canvas, shape, styling.look(shape.labels.clone())),
            (_, Form::Compact) => paint_lines(&mut canvas, program, shape, styling),
            _ => paint_box(&mut canvas, program, shape, styling),
        }
    }
    for stroke in [Stroke::Light, Stroke::Heavy] {
        for (route, pen) in routes.iter().filter(|(_, pen)| (pen.stroke == Stroke::Light) == (stroke == Stroke::Light))
        {
            if let [.., from, to] = route.points[..] {
                canvas.write(to, arrowhead(from, to), pen.tone);
            }
            if let Some((text, start)) = &route.text {
                let is_selected = styling.selected() == Some(route.from);
                canvas.write(*start, text, if is_selected { Tone::Strong } else { Tone::Plain });
            } else if let Some((outcome, mark)) = route.outcome {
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

impl Look {
    /// The signs that stand by a block, the weightiest last.
    pub fn marks(self) -> impl DoubleEndedIterator<Item = (&'static str, Tone)> {
        let unreachable = self.is_unreachable.then_some(("⊥", Tone::Faint));
        let widening = self.is_widening_point.then_some(("∇", Tone::Warning));
        let difference = self.differs.then_some(("≠", Tone::Changed));
        [unreachable, widening, self.finding, difference].into_iter().flatten()
    }

    /// What stands before a block that has only a line.
    pub fn pointer(self) -> (&'static str, Tone) {
        match self {
            Look { is_selected: true, .. } => ("●", Tone::Accent),
            Look { is_lit: true, .. } => ("◆", Tone::Warning),
            _ => (" ", Tone::Plain),
        }
    }

    pub fn text_tone(self) -> Tone {
        match self {
            Look { is_selected: true, .. } => Tone::Strong,
            Look { is_unreachable: true, .. } => Tone::Faint,
            _ => Tone::Plain,
        }
    }
}

/// `─(3)─`, where the edges at its sides have left their ends.
fn paint_point(canvas: &mut Canvas, shape: &Shape, look: Look) {
    let (left, top) = shape.corner;
    let tone = match look {
        Look { is_selected: true, .. } => Tone::Accent,
        Look { is_lit: true, .. } => Tone::Warning,
        Look { is_unreachable: true, .. } => Tone::Faint,
        _ => Tone::Label,
    };
    let (open, close) = if look.is_selected { ('[', ']') } else { ('(', ')') };
    canvas.write((left + 1, top + 1), &format!("{open}{}{close}", shape.caption), tone);
    if let Some((mark, tone)) = look.marks().next_back() {
        canvas.write((left + shape.width / 2 + 1, top), mark, tone);
    }
}

/// The lines of a shape that are in the window, each with its row and its look. The first is on row `top`.
fn visible_lines(window: Window, shape: &Shape, top: i32, styling: &dyn Styling) -> Vec<(usize, i32, Look)> {
    let rows = top.max(window.corner.1 - 1)..=(top + shape.rest.len() as i32).min(window.bottom() + 1);
    rows.map(|row| ((row - top) as usize, row, styling.look(shape.labels_of_line((row - top) as usize)))).collect()
}

fn paint_lines(canvas: &mut Canvas, program: &Program, shape: &Shape, styling: &dyn Styling) {
    let (mut left, top) = shape.corner;
    if let Some(title) = &shape.title {
        left = canvas.write((left + 1, top), title, Tone::Accent);
    }
    for (line, row, look) in visible_lines(canvas.window, shape, top, styling) {
        let (pointer, tone) = look.pointer();
        canvas.write((left, row), pointer, tone);
        if let Some((mark, tone)) = look.marks().next_back() {
            canvas.write((shape.right() - 1, row), mark, tone);
        }
        write_caption(canvas, (left + 1, row), program, shape, line, look);
    }
}

fn paint_box(canvas: &mut Canvas, program: &Program, shape: &Shape, styling: &dyn Styling) {
    let (left, top) = shape.corner;
    let lines = visible_lines(canvas.window, shape, top + 1, styling);
    let looks: Vec<Look> = lines.iter().map(|&(.., look)| look).collect();
    if let Some(callee) = &shape.callee {
        let pen = Pen { stroke: Stroke::Dashed, tone: Tone::Faint, group: usize::MAX };
        canvas.line((shape.right(), top + 1), (shape.right() + 1, top + 1), pen);
        let x = canvas.write((shape.right() + 2, top + 1), "▷ ", Tone::Faint);
        canvas.write((x, top + 1), callee, Tone::Name);
    }
    canvas.frame(shape.corner, (shape.right(), shape.bottom()), frame_pen(program, shape, &looks));
    if let Some(title) = &shape.title {
        canvas.write((left + 1, top), title, Tone::Accent);
    }
    for (line, row, look) in lines {
        write_caption(canvas, (left + 2, row), program, shape, line, look);
        if shape.rest.is_empty() && shape.title.is_none() {
            for (column, (mark, tone)) in
                [shape.right() - 1, left + 1].into_iter().zip(look.marks().skip(look.marks().count().saturating_sub(2)))
            {
                canvas.write((column, top), mark, tone);
            }
            continue;
        }
        let (pointer, tone) = look.pointer();
        canvas.write((left + 1, row), pointer, tone);
        if let Some((mark, tone)) = look.marks().next_back() {
            canvas.write((shape.right() - 1, row), mark, tone);
        }
    }
}

fn frame_pen(program: &Program, shape: &Shape, looks: &[Look]) -> Pen {
    let is_step = |label: Label| !matches!(program.block(label), Block::Test(_) | Block::Entry | Block::Exit);
    let (stroke, tone) = if looks.iter().any(|look| look.is_selected) {
        (Stroke::Heavy, Tone::Accent)
    } else if looks.iter().any(|look| look.is_lit) {
        (Stroke::Double, Tone::Warning)
    } else if looks.iter().all(|look| look.is_unreachable) {
        (Stroke::Dashed, Tone::Faint)
    } else if shape.is_folded || shape.title.is_some() || !shape.rest.is_empty() || shape.label.is_some_and(is_step) {
        (Stroke::Light, Tone::Plain)
    } else {
        (Stroke::Rounded, Tone::Plain)
    };
    Pen { stroke, tone, group: usize::MAX }
}

fn write_caption(canvas: &mut Canvas, (mut x, y): Point, program: &Program, shape: &Shape, line: usize, look: Look) {
    let (label, caption) = shape.line(line);
    let (number, text) = caption.split_once(' ').unwrap_or(("", caption));
    let (text, return_number) = match text.rsplit_once(' ') {
        Some(parts) if !shape.is_folded && label.is_some_and(|label| program.call_at(label).is_some()) => parts,
        _ => (text, ""),
    };
    let text_tone = if label.is_none() { Tone::Faint } else { look.text_tone() };
    for (piece, tone) in [(number, Tone::Label), (text, text_tone), (return_number, Tone::Label)] {
        if !piece.is_empty() {
            x = canvas.write((x, y), piece, tone) + 1;
        }
    }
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
        let name = layout.request.units.name_or_end(program, target.label);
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
