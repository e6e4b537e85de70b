//! The flow graph pane: the selected procedure's drawing or the whole program's, kept in view around the selection.

mod beside;
mod looks;
#[cfg(test)]
mod tests;
mod whole;
mod window;

use std::cell::OnceCell;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashSet;

use self::beside::{FACT_COLUMNS, annotate};
use self::looks::Looks;
use self::whole::Whole;
use self::window::keep_within;
use crate::flow::{Label, Program, Region, RegionId, Units};
use crate::layout::fit::{self, Wish};
use crate::layout::{Form, Layout, Point, stub_width};
use crate::report::canvas::Window;
use crate::report::drawing;
use crate::report::text::{Line, Tone};
use crate::report::unfolded::{Scene, Subject};

use crate::support::Control;
use crate::tui::action::actions;
use crate::tui::component::{Component, Context, Done, Export, Gesture, Notice};
use crate::tui::model::{Model, Pane};
use crate::tui::widgets::paint::{boxed, dim, inside, put};
use crate::tui::worker::Lane;
use crate::tui::{export, navigate};

actions! { ACTIONS:
    Panes => {
        FOLD: ["F"], "fold", "Fold or unfold the loop or branch around the selection",
            |cx| cx.tell(GraphPane::toggle_fold);
        FORM: ["b"], "graph form", "Draw boxes, one line a block, or facts beside the edges",
            |cx| cx.tell(GraphPane::next_form);
        WHOLE: ["L"], "whole program", "Draw the whole program, a copy for each context, or one procedure",
            |cx| cx.tell(GraphPane::toggle_whole);
    }
}

const LAYOUTS_KEPT: usize = 8;

/// A procedure of fewer labels is laid out within a frame.
const LAID_OUT_AT_ONCE: usize = 600;

/// The columns that the pane asks for, with its frame.
#[derive(Clone, Copy, Debug)]
pub struct Widths {
    /// In fewer, captions say little.
    pub least: u16,
    pub wanted: u16,
}

const WHOLE_NAME: &str = "the whole program, with a copy of each procedure for each context";

/// What the user has asked to see.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Choice {
    #[default]
    Automatic,
    /// Without a form, the pane's size chooses one.
    Procedure(Option<Form>),
    Whole,
}

#[derive(Default)]
pub struct GraphPane {
    choice: Choice,
    whole: Whole,
    is_whole: bool,
    /// Whether the whole program can be seen at once in some room.
    smallness: Option<(Rect, bool)>,
    folded: FxHashSet<Label>,
    /// The last few that were made, the newest last.
    layouts: Vec<(Wish, Arc<Layout>)>,
    awaited: Option<Wish>,
    widths: OnceCell<Widths>,
    /// The point of the drawing that is at the pane's top left.
    corner: Point,
    /// The user has panned, so the pane no longer follows the selection.
    is_free: bool,
    dragged_from: Option<Position>,
    area: Rect,
    shown: Option<Arc<Layout>>,
}

impl Component for GraphPane {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        self.area = area;
        let (program, inner) = (cx.model.program.clone(), inside(area));
        self.is_whole = program.as_ref().is_some_and(|program| self.prepare_whole(cx, program, inner));
        if self.is_whole {
            self.shown = None;
            return self.whole.place_windows(!self.is_free);
        }
        self.shown = program.and_then(|program| self.layout_for(cx, &program, inner));
        if let Some(layout) = self.shown.clone() {
            self.place_window(&cx.model, &layout, inside(area));
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let mut title = Line::new("Flow graph", Tone::Strong);
        if let Some(program) = &model.program {
            if self.is_whole {
                title.push(": whole program", Tone::Strong);
            } else {
                title.push(
                    format!(": {}", program.procedure(program.owner(model.selection.label)).title()),
                    Tone::Strong,
                );
                title = title.then(model.context_title());
            }
            title.push(if model.is_broken() { " (stale)" } else { "" }, Tone::Warning);
        }
        let inner = boxed(buffer, self.area, &model.theme, title, model.focus == Pane::Graph);
        let Some(program) = &model.program else { return };
        if self.is_whole {
            self.whole.draw(buffer, model, program);
            // Until a solve ends, the copies and their facts are those of the earlier settings.
            if model.is_broken() || model.results.is_outdated() {
                dim(buffer, inner);
            }
            return;
        }
        let Some(layout) = &self.shown else {
            return put(buffer, inner, &model.theme, [&Line::new("laying out…", Tone::Faint)]);
        };
        let window = self.window();
        let solution = model.solution_shown();
        let mut looks = Looks::new(model, solution);
        looks.selected = layout.index_of(model.selection.label);
        let mut canvas = drawing::paint(program, layout, window, &looks);
        if let Some(solution) = solution
            && layout.request.form == Form::Annotated
        {
            for shape in layout.shapes_on(window.corner.1 - 1..=window.bottom()) {
                annotate(&mut canvas, model, solution, (shape, layout.request.units), layout.width + 1);
            }
        }
        drawing::sign_departures(&mut canvas, program, layout);
        put(buffer, inner, &model.theme, &canvas.lines());

        if model.is_broken() {
            dim(buffer, inner);
        }
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Step(steps) => {
                let selected = self.shown.as_ref().and_then(|layout| layout.shape_of(cx.model.selection.label));
                navigate::step(cx, steps, |label| selected.is_some_and(|shape| shape.is_folded && shape.holds(label)));
            }
            Gesture::Scroll(rows) => self.pan(0, rows.clamp(-10_000, 10_000) as i32),
            Gesture::Sideways(direction) => self.pan(6 * direction, 0),
            Gesture::Pan(columns) => self.pan(columns, 0),
            Gesture::Click(position) => {
                if self.is_whole {
                    if let Some((label, context)) = self.whole.place_at(position, &cx.model) {
                        cx.select(label);
                        cx.model.selection.context = context;
                        cx.notify(Notice::ContextChosen);
                    }
                } else if let Some(label) = self.label_at(position) {
                    cx.select(label);
                }
                self.dragged_from = Some(position);
                // Once the selection is noticed: what is under the pointer must stay there, in case this starts a drag.
                cx.update(|pane: &mut GraphPane, _| pane.is_free = true);
            }
            Gesture::Drag(to) => {
                if let Some(from) = self.dragged_from {
                    self.pan(i32::from(from.x) - i32::from(to.x), i32::from(from.y) - i32::from(to.y));
                    self.dragged_from = Some(to);
                }
            }
            Gesture::Release => self.dragged_from = None,
        }
        true
    }

    fn notice(&mut self, notice: Notice, cx: &mut Context) {
        match notice {
            Notice::Selected | Notice::ContextChosen => self.is_free = false,
            Notice::UnitsChosen => {
                self.widths.take();
                if self.choice == Choice::Whole {
                    self.choice = Choice::Procedure(None);
                }
            }
            Notice::ProgramReplaced => {
                let fresh = GraphPane { choice: self.choice, corner: self.corner, ..GraphPane::default() };
                cx.workers.discard(std::mem::replace(self, fresh));
            }
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let (mut exports, units) = (Vec::new(), model.units);
        for (what, has_facts) in [("graph", false), ("graph with facts", true)] {
            let Some(solution) = model.results.solution.clone() else { break };
            exports.extend(export::as_graph(what, move |format| {
                Ok(format.graph(solution.program(), units, has_facts.then_some(&solution)).unwrap_or_default())
            }));
        }
        if let Some(solution) = model.results.solution.clone()
            && !solution.program().calls.is_empty()
        {
            let unfolded = export::as_graph("unfolded graph", move |format| {
                Ok(format.whole_graph(solution.program(), Some(&solution)).unwrap_or_default())
            });
            let at = if self.is_whole { 0 } else { exports.len() };
            exports.splice(at..at, unfolded);
        }
        exports
    }
}

impl GraphPane {
    /// They depend on the program and the units alone, so that no pane moves with the selection or the results.
    pub fn widths(&self, model: &Model) -> Widths {
        let usual = Widths { least: 28, wanted: 48 };
        let Some(program) = &model.program else { return usual };
        if program.blocks.len() >= LAID_OUT_AT_ONCE {
            return usual;
        }
        *self.widths.get_or_init(|| {
            let (least, wanted) = fit::widths(program, model.units);
            let wanted = if program.calls.is_empty() { wanted } else { wanted.max(54) };
            let least = (least + 2).clamp(22, if model.units == Units::Points { 40 } else { 32 }) as u16;
            Widths { least, wanted: ((wanted + 4).min(64) as u16).max(least) }
        })
    }

    fn pan(&mut self, columns: i32, rows: i32) {
        if self.is_whole {
            self.whole.pan(columns, rows);
        } else {
            self.corner = (self.corner.0 + columns, self.corner.1 + rows);
        }
        self.is_free = true;
    }

    fn window(&self) -> Window {
        let inner = inside(self.area);
        Window { corner: self.corner, width: inner.width.into(), height: inner.height.into() }
    }

    fn label_at(&self, position: Position) -> Option<Label> {
        let inner = inside(self.area);
        if !inner.contains(position) {
            return None;
        }
        let (x, y) = (self.corner.0 + i32::from(position.x - inner.x), self.corner.1 + i32::from(position.y - inner.y));
        let shape =
            self.shown.as_ref()?.shapes_on(y..=y).find(|shape| (shape.corner.0..=shape.right()).contains(&x))?;
        let rim = i32::from(self.shown.as_ref()?.request.form != Form::Compact);
        shape.line(((y - shape.corner.1 - rim).max(0) as usize).min(shape.rest.len())).0
    }

    /// Folds the innermost `if` or loop around the selection, or opens the fold that holds it.
    fn toggle_fold(&mut self, cx: &mut Context) -> Done {
        let (program, label) = (cx.model.program()?, cx.model.selection.label);
        if cx.model.units != Units::Labels {
            return Err(format!("a graph of {}s does not fold; show labels first", cx.model.units.noun()));
        }
        let (mut regions, mut innermost) = (program.procedure(program.owner(label)).regions.clone(), None);
        while let Some(&region) =
            regions.get(regions.partition_point(|&region: &RegionId| program.extent(region).end <= label.index()))
        {
            let (test, inner) = match program.region(region) {
                Region::If { test, then, otherwise } if program.extent(region).contains(&label.index()) => {
                    (test, [then, otherwise])
                }
                Region::Loop { test, before, body, .. } if program.extent(region).contains(&label.index()) => {
                    (test, [before, body])
                }
                _ => break,
            };
            if self.folded.remove(test) {
                return Ok(());
            }
            (regions, innermost) = (inner.into_iter().flatten().copied().collect(), Some(*test));
        }
        let test = innermost.ok_or("this block is in no loop or branch")?;
        self.folded.insert(test);
        if self.is_whole {
            self.choice = Choice::Procedure(None);
        }
        cx.select(test);
        Ok(())
    }

    fn next_form(&mut self, cx: &mut Context) -> Done {
        let has_calls = cx.model.program.as_ref().is_some_and(|program| !program.calls.is_empty());
        if cx.model.units == Units::Points {
            return match self.choice {
                Choice::Procedure(Some(Form::Annotated)) => self.choose(Choice::Procedure(None), "points alone", cx),
                _ => self.choose(
                    Choice::Procedure(Some(Form::Annotated)),
                    "facts beside the points (`z` zooms a pane)",
                    cx,
                ),
            };
        }
        let (choice, name) = match (self.choice, self.shown.as_ref().map(|layout| layout.request.form)) {
            (Choice::Procedure(Some(Form::Boxes)), _) if has_calls && cx.model.units == Units::Labels => {
                (Choice::Whole, WHOLE_NAME)
            }
            (Choice::Procedure(Some(Form::Annotated)), _) => (Choice::Procedure(Some(Form::Boxes)), "boxes"),
            (Choice::Procedure(Some(Form::Compact)), _)
            | (Choice::Automatic | Choice::Procedure(None), Some(Form::Compact)) => {
                (Choice::Procedure(Some(Form::Annotated)), "facts beside the edges (`z` zooms a pane)")
            }
            _ => (Choice::Procedure(Some(Form::Compact)), "a line for each block"),
        };
        self.choose(choice, name, cx)
    }

    fn toggle_whole(&mut self, cx: &mut Context) -> Done {
        cx.model.program()?;
        if self.is_whole {
            self.choose(Choice::Procedure(None), "the selected procedure", cx)
        } else {
            self.choose(Choice::Whole, WHOLE_NAME, cx)
        }
    }

    fn choose(&mut self, choice: Choice, name: &str, cx: &mut Context) -> Done {
        (self.choice, self.is_free, self.is_whole) = (choice, false, choice == Choice::Whole);
        cx.say(format!("graph: {name}"));
        Ok(())
    }

    /// Whether to draw the whole program. Unasked, it is drawn when contexts are compared, and when it is small
    /// enough to be seen at once. That does not depend on the contexts, so that the form stays when they change.
    fn prepare_whole(&mut self, cx: &Context, program: &Program, inner: Rect) -> bool {
        let model = &cx.model;
        let is_wanted = match self.choice {
            Choice::Whole => true,
            Choice::Procedure(_) => false,
            Choice::Automatic if program.calls.is_empty() || model.units != Units::Labels => false,
            Choice::Automatic => {
                let is_about_calls = whole::story_of(model, program).is_some() || model.invalid_path.is_some();
                is_about_calls || self.is_small(model, program, inner)
            }
        };
        if is_wanted {
            self.whole.prepare(cx, program, inner);
        }
        is_wanted && (self.choice == Choice::Whole || self.whole.fits_sideways())
    }

    fn is_small(&mut self, model: &Model, program: &Program, inner: Rect) -> bool {
        if self.smallness.is_none_or(|(area, _)| area != inner) {
            let (width, height) = (i32::from(inner.width), i32::from(inner.height));
            let scene = Scene::complete(Subject::new(program, None, model.notation), width);
            let fits = scene.is_some_and(|scene| scene.places.width <= width && scene.places.height <= height);
            self.smallness = Some((inner, fits));
        }
        self.smallness.is_some_and(|(_, fits)| fits)
    }

    /// The layout that fits the pane and the selection. If there is none yet, one is asked for.
    fn layout_for(&mut self, cx: &mut Context, program: &Arc<Program>, inner: Rect) -> Option<Arc<Layout>> {
        let wish = Wish {
            procedure: program.owner(cx.model.selection.label),
            units: cx.model.units,
            form: if let Choice::Procedure(form) = self.choice { form } else { None },
            folded: self.folded.clone(),
            room: (inner.width.into(), inner.height.into()),
        };
        if let Some(at) = self.layouts.iter().position(|(its, _)| *its == wish) {
            self.is_free &= at + 1 == self.layouts.len();
            self.layouts[at..].rotate_left(1);
        } else if program.procedure(wish.procedure).labels.len() < LAID_OUT_AT_ONCE {
            self.keep(wish.clone(), fit::fitted(program, &wish, &Control::default())?, cx);
        } else if self.awaited.as_ref() != Some(&wish) {
            self.awaited = Some(wish.clone());
            let (program, wish) = (Arc::clone(program), wish.clone());
            cx.workers.start(Lane::Layout, move |reporter| {
                let Some(layout) = fit::fitted(&program, &wish, reporter.control()) else { return };
                reporter.report(|cx| {
                    cx.update(|pane: &mut GraphPane, cx| {
                        pane.awaited = None;
                        pane.keep(wish, layout, cx);
                    })
                });
            });
        }
        let (its, layout) = self.layouts.last()?;
        (its.procedure == wish.procedure && its.units == wish.units).then(|| Arc::clone(layout))
    }

    /// Moves the window as little as keeps the selection in view, and centres what fits.
    fn place_window(&mut self, model: &Model, layout: &Layout, inner: Rect) {
        let (width, height) = (i32::from(inner.width), i32::from(inner.height));
        let (mut x, mut y) = self.corner;
        let is_annotated = layout.request.form == Form::Annotated;
        if let Some(shape) = layout.shape_of(model.selection.label)
            && !self.is_free
        {
            let span = (shape.corner.0, shape.right() + stub_width(shape));
            x = if is_annotated { keep_within(i32::MAX, width, span, 2) } else { keep_within(x, width, span, 8) };
            let (top, rows) = (shape.corner.1 + shape.line_of(model.selection.label) as i32, shape.height.min(3));
            y = keep_within(y, height, (top, top + rows - 1), 2 * rows);
        }
        let whole = layout.width + if is_annotated { FACT_COLUMNS } else { 0 };
        let centred = if matches!(layout.request.form, Form::Boxes | Form::Runs) { (whole - width) / 2 } else { 0 };
        self.corner = (
            if whole <= width { centred } else { x.clamp(0, whole - width) },
            y.clamp(0, (layout.height - height).max(0)),
        );
    }

    fn keep(&mut self, wish: Wish, layout: Layout, cx: &Context) {
        self.layouts.push((wish, Arc::new(layout)));
        self.is_free = false;
        if self.layouts.len() > LAYOUTS_KEPT {
            cx.workers.discard(self.layouts.remove(0));
        }
    }
}
