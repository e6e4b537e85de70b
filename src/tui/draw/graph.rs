//! The flow graph pane: the selected procedure's drawing, kept in view around the selection.

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::{boxed, dim, put};
use crate::flow::{Label, Program};
use crate::layout::{Form, Layout, Request, Shape, stub_width};
use crate::report::canvas::{Canvas, Window};
use crate::report::drawing::{self, Look, Styling};
use crate::report::text::{Line, Tone};
use crate::settings::Widening;
use crate::solver::{InstanceId, Side, Solution};
use crate::tui::app::{App, Pane, Target};
use crate::tui::worker::Lane;

const LAYOUTS_KEPT: usize = 8;
/// The room that the annotated form leaves for facts.
const FACT_COLUMNS: i32 = 48;

struct Looks<'a> {
    app: &'a App,
    solution: Option<&'a Solution>,
    context: Option<InstanceId>,
    /// Whether loops are widened under the current settings.
    widens: bool,
    selected: Option<usize>,
    lit: FxHashSet<Label>,
    lit_steps: FxHashSet<(Label, Label)>,
}

impl Styling for Looks<'_> {
    fn look(&self, shape: &Shape) -> Look {
        let Some(label) = shape.label else {
            return Look {
                is_unreachable: self.solution.is_some_and(|solution| solution.converged() && solution.end().is_none()),
                ..Look::default()
            };
        };
        let widens_at = |solution: &Solution| {
            solution.widened.contains(&label)
                || (self.widens && solution.program().order(solution.rules().direction()).is_head(label))
        };
        Look {
            is_selected: shape.holds(self.app.selection.label),
            is_unreachable: self.solution.is_some_and(|solution| solution.is_unreachable(label, self.context)),
            is_lit: self.lit.contains(&label),
            is_widening_point: self.solution.is_some_and(widens_at),
            finding: self.app.mark_at(label),
        }
    }

    fn is_lit(&self, from: &Shape, to: &Shape) -> bool {
        let last = Label::new(from.labels.end.saturating_sub(1));
        to.label.is_some_and(|to| self.lit_steps.contains(&(last, to)))
    }

    fn selected(&self) -> Option<usize> {
        self.selected
    }
}

pub(super) fn draw(buffer: &mut Buffer, area: Rect, app: &mut App) {
    let mut title = Line::new("Flow graph", Tone::Strong);
    if let Some(program) = &app.program {
        title.push(format!(": {}", program.procedure(program.owner(app.selection.label)).title()), Tone::Strong);
        title = title
            .then(super::results::context_title(app))
            .and(if app.is_broken() { " (stale)" } else { "" }, Tone::Warning);
    }
    let inner = boxed(buffer, area, &app.theme, title, app.focus == Pane::Graph);
    let Some(program) = app.program.clone() else { return };
    let Some(layout) = layout_for(app, &program, inner) else {
        return put(buffer, inner, &app.theme, [&Line::new("laying out…", Tone::Faint)]);
    };
    let window = place_window(app, &layout, inner);
    let (solution, path) = (app.solution_shown(), app.lit_path());
    let widens = app.settings.widening != Widening::Off
        && app
            .catalog
            .entry(&app.settings.analysis)
            .is_ok_and(|entry| entry.inactive("widening", &app.settings).is_none());
    let looks = Looks {
        app,
        solution,
        context: app.selection.context,
        widens,
        selected: layout.index_of(app.selection.label),
        lit: path.iter().copied().collect(),
        lit_steps: path.windows(2).map(|step| (step[0], step[1])).collect(),
    };
    let mut canvas = drawing::paint(&program, &layout, window, &looks);
    let visible = || layout.shapes_on(window.corner.1 - 1..=window.bottom());
    if let Some(solution) = solution.filter(|_| layout.request.form == Form::Annotated) {
        visible().for_each(|shape| annotate(&mut canvas, app, solution, shape, layout.width + 1));
    }
    drawing::sign_departures(&mut canvas, &program, &layout);
    put(buffer, inner, &app.theme, &canvas.lines());
    for shape in visible().filter(|shape| window.meets(shape.corner, (shape.right(), shape.bottom()))) {
        let [(left, top), (right, bottom)] =
            [shape.corner, (shape.right(), shape.bottom())].map(|corner| window.nearest(corner));
        let on_screen = Rect::new(
            inner.x + (left - window.corner.0) as u16,
            inner.y + (top - window.corner.1) as u16,
            (right - left + 1) as u16,
            (bottom - top + 1) as u16,
        );
        app.targets.extend(shape.label.map(|label| (on_screen, Target::Label(label))));
    }
    if app.is_broken() {
        dim(buffer, inner);
    }
}

/// The layout that fits the pane and the selection. If there is none yet, one is asked for.
fn layout_for(app: &mut App, program: &Arc<Program>, inner: Rect) -> Option<Arc<Layout>> {
    let form = app.graph.form.unwrap_or(if inner.width < 24 || inner.height < 9 { Form::Compact } else { Form::Boxes });
    let text_width = if inner.width < 40 {
        20
    } else if inner.width < 80 {
        28
    } else {
        48
    };
    let request =
        Request { procedure: program.owner(app.selection.label), form, folded: app.graph.folded.clone(), text_width };
    if let Some(at) = app.graph.layouts.iter().position(|layout| layout.request == request) {
        app.graph.layouts[at..].rotate_left(1);
    } else if program.procedure(request.procedure).labels.len() < 2000 {
        keep(app, Layout::new(program, request.clone()));
    } else if app.graph.awaited.replace(request.clone()).as_ref() != Some(&request) {
        let (program, request) = (Arc::clone(program), request.clone());
        app.workers.start(Lane::Layout, move |reporter| {
            let layout = Layout::new(&program, request);
            reporter.report(|app| {
                app.graph.awaited = None;
                keep(app, layout);
            });
        });
    }
    app.graph.layouts.last().filter(|layout| layout.request.procedure == request.procedure).cloned()
}

fn keep(app: &mut App, layout: Layout) {
    app.graph.layouts.push(Arc::new(layout));
    app.graph.is_free = false;
    if app.graph.layouts.len() > LAYOUTS_KEPT {
        app.workers.discard(app.graph.layouts.remove(0));
    }
}

/// Moves the window as little as keeps the selection in view, and centres what fits.
fn place_window(app: &mut App, layout: &Layout, inner: Rect) -> Window {
    let (width, height) = (i32::from(inner.width), i32::from(inner.height));
    let (mut x, mut y) = app.graph.corner;
    let is_annotated = layout.request.form == Form::Annotated;
    if let Some(shape) = layout.shape_of(app.selection.label).filter(|_| !app.graph.is_free) {
        let within = |start: i32, size: i32, first: i32, last: i32, margin: i32| {
            let margin = margin.min((size - (last - first + 1)) / 2).max(0);
            start.max(last + margin + 1 - size).min(first - margin)
        };
        x = within(
            if is_annotated { i32::MAX } else { x },
            width,
            shape.corner.0,
            shape.right() + stub_width(shape),
            if is_annotated { 2 } else { 8 },
        );
        y = within(y, height, shape.corner.1, shape.bottom(), 2 * shape.height);
    }
    let whole = layout.width + if is_annotated { FACT_COLUMNS } else { 0 };
    let centred = if layout.request.form == Form::Boxes { (whole - width) / 2 } else { 0 };
    app.graph.corner =
        (if whole <= width { centred } else { x.clamp(0, whole - width) }, y.clamp(0, (layout.height - height).max(0)));
    Window { corner: app.graph.corner, width, height }
}

/// Writes the facts on a shape's edges to the right of the drawing, level with where the edges leave.
fn annotate(canvas: &mut Canvas, app: &App, solution: &Solution, shape: &Shape, column: i32) {
    let (program, Some(label)) = (solution.program(), shape.label.filter(|_| !shape.is_folded)) else { return };
    let last = Label::new(shape.labels.end - 1);
    let mut facts = match Side::of(program, label) {
        [_, _, on_true, on_false] => {
            vec![(label, *on_false, shape.corner.1 + 1, "F "), (label, *on_true, shape.bottom() + 1, "T ")]
        }
        _ => vec![(last, Side::Exit, shape.bottom(), "▼ ")],
    };
    facts.extend((label == program.procedure(program.owner(label)).first()).then_some((
        label,
        Side::Entry,
        shape.corner.1,
        "▼ ",
    )));
    let room = (canvas.window.right() - column - 3).max(FACT_COLUMNS - 6) as usize;
    for (label, side, row, mark) in facts {
        let leading = app.leading_variables(program, label);
        let fact = solution.render(
            solution.state(label, side, app.selection.context).as_ref(),
            &app.view_of(solution, label, side, &leading, 16),
        );
        let text = app.notation.phrase(&fact, None).lines(room, 1).remove(0);
        let start = (shape.right() + stub_width(shape) + 2..column)
            .rev()
            .take_while(|&x| canvas.is_free((x, row), 1))
            .last()
            .unwrap_or(column);
        canvas.write((start, row), &"·".repeat((column - start) as usize), Tone::Faint);
        canvas.write_line((column + 1, row), &Line::new(mark, Tone::Faint).then(text));
    }
}
