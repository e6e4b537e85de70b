//! The graph pane's drawing of the whole program: one scene, or one for each side of a comparison.

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::looks::{Lights, Looks};
use super::window::keep_within;
use crate::flow::{Label, Program};
use crate::insight::story::{MixUp, Story};
use crate::layout::Point;
use crate::report::canvas::Window;
use crate::report::comparison::column_names;
use crate::report::text::{Line, Tone};
use crate::report::unfolded::{self, Focus, Scene, Subject};
use crate::solver::{InstanceId, Solution};
use crate::tui::component::Context;
use crate::tui::model::Model;
use crate::tui::widgets::paint::put;

/// The least room for each of two sides.
const LEAST_SIDE: (u16, u16) = (46, 13);

/// One side's drawing.
struct Panel {
    solution: Option<Arc<Solution>>,
    /// Empty unless two sides are compared.
    name: String,
    mix_up: Option<MixUp>,
    focus: Focus,
    scene: Scene,
    /// With its heading.
    area: Rect,
    corner: Point,
}

/// What the panels were made from.
struct Source {
    solutions: Vec<Arc<Solution>>,
    place: (Label, Option<InstanceId>),
    area: Rect,
}

#[derive(Default)]
pub struct Whole {
    source: Option<Source>,
    panels: Vec<Panel>,
}

/// The comparison, if it is one of this program's contexts.
pub fn story_of<'a>(model: &'a Model, program: &Program) -> Option<&'a Story> {
    let story = model.comparing.as_deref()?;
    let is_solved_here = |side: &Arc<Solution>| std::ptr::eq(side.program(), program) && side.runs.is_none();
    let [left, right] = story.comparison.sides.each_ref().map(|side| side.problem.settings.context_text());
    (story.comparison.sides.iter().all(is_solved_here) && left != right).then_some(story)
}

/// The mix-up at the selection or in its procedure, else the first.
fn mix_up_shown(story: &Story, program: &Program, label: Label) -> Option<MixUp> {
    let here = program.call_at(label).map_or(label, |call| call.label);
    let enters_here = |its: &&MixUp| program.call_at(its.to).is_some_and(|call| call.callee == program.owner(label));
    let all = || story.mix_ups.iter();
    let found = all().find(|its| its.to == here).or_else(|| all().find(|its| its.from == here));
    found.or_else(|| all().find(enters_here)).or(story.mix_ups.first()).copied()
}

impl Whole {
    /// Makes the scenes, unless those of the last frame still hold.
    pub fn prepare(&mut self, cx: &Context, program: &Program, area: Rect) {
        let model = &cx.model;
        let story = story_of(model, program);
        let solutions: Vec<Arc<Solution>> = match story {
            Some(story) => story.comparison.sides.to_vec(),
            None if model.hides_facts => Vec::new(),
            None => model.results.solution.iter().filter(|its| std::ptr::eq(its.program(), program)).cloned().collect(),
        };
        let place = (model.selection.label, model.selection.context);
        let is_current = self.source.as_ref().is_some_and(|source| {
            (source.place, source.area) == (place, area)
                && source.solutions.iter().map(Arc::as_ptr).eq(solutions.iter().map(Arc::as_ptr))
        });
        if is_current {
            return;
        }
        let mut panels = match story {
            Some(story) => compared(model, program, story, area),
            None => vec![Panel::new(model, program, solutions.first(), String::new(), None, area)],
        };
        for (panel, old) in panels.iter_mut().zip(&self.panels) {
            panel.corner = old.corner;
        }
        // The old ones may be the last to hold a large solution.
        cx.workers.discard(std::mem::replace(self, Whole { source: Some(Source { solutions, place, area }), panels }));
    }

    pub fn fits_sideways(&self) -> bool {
        self.panels.iter().all(|panel| panel.scene.places.width <= panel.area.width.into())
    }

    pub fn pan(&mut self, columns: i32, rows: i32) {
        for panel in &mut self.panels {
            panel.corner = (panel.corner.0 + columns, panel.corner.1 + rows);
        }
    }

    pub fn place_windows(&mut self, follows_selection: bool) {
        self.panels.iter_mut().for_each(|panel| panel.place_window(follows_selection));
    }

    pub fn draw(&self, buffer: &mut Buffer, model: &Model, program: &Program) {
        for panel in &self.panels {
            let (body, looks) = (panel.body(), Looks::new(model, panel.solution.as_deref()));
            let window = Window { corner: panel.corner, width: body.width.into(), height: body.height.into() };
            let lights = Lights::new(looks, program, panel.focus.context, panel.mix_up);
            put(buffer, body, &model.theme, &unfolded::paint(program, &panel.scene, window, &lights).lines());
            if body != panel.area {
                put(buffer, Rect { height: 1, ..panel.area }, &model.theme, [&panel.heading(program)]);
            }
        }
    }

    /// The label under the pointer, with its context if the results have several for it.
    pub fn place_at(&self, position: Position, model: &Model) -> Option<(Label, Option<InstanceId>)> {
        let panel = self.panels.iter().find(|panel| panel.body().contains(position))?;
        let (x, y) = (i32::from(position.x - panel.body().x), i32::from(position.y - panel.body().y));
        let (version, label) = panel.scene.at((panel.corner.0 + x, panel.corner.1 + y))?;
        let has_several =
            |solution: &Arc<Solution>| is_shown(model, solution) && solution.instances(version.procedure).len() > 1;
        Some((label, if panel.solution.as_ref().is_some_and(has_several) { version.context } else { None }))
    }
}

/// Whether the selection's context is one of this solution's.
fn is_shown(model: &Model, solution: &Arc<Solution>) -> bool {
    model.results.solution.as_ref().is_some_and(|shown| Arc::ptr_eq(shown, solution))
}

/// Both sides where there is room, and else the one with more contexts.
fn compared(model: &Model, program: &Program, story: &Story, area: Rect) -> Vec<Panel> {
    let (sides, mix_up) = (&story.comparison.sides, mix_up_shown(story, program, model.selection.label));
    let names = column_names(&sides.each_ref().map(|side| Some(side.problem.settings.clone())));
    let panel = |side: usize, area: Rect| {
        let mut panel = Panel::new(model, program, Some(&sides[side]), names[side].clone(), mix_up, area);
        panel.mix_up = mix_up.filter(|mix_up| mix_up.side == side);
        panel
    };
    if area.width >= 2 * LEAST_SIDE.0 {
        let width = area.width / 2 - 1;
        return vec![panel(0, Rect { width, ..area }), panel(1, Rect { x: area.right() - width, width, ..area })];
    }
    if area.height >= 2 * LEAST_SIDE.1 {
        let mut upper = panel(0, Rect { height: area.height / 2, ..area });
        upper.area.height = upper.area.height.min(upper.scene.places.height.min(1000) as u16 + 2);
        let lower = panel(1, Rect { y: upper.area.bottom(), height: area.height - upper.area.height, ..area });
        return vec![upper, lower];
    }
    let [left, right] = sides.each_ref().map(|side| Subject::new(program, Some(side), model.notation).count());
    vec![panel(usize::from(right >= left), area)]
}

impl Panel {
    fn new(
        model: &Model,
        program: &Program,
        solution: Option<&Arc<Solution>>,
        name: String,
        mix_up: Option<MixUp>,
        area: Rect,
    ) -> Panel {
        let context = if solution.is_some_and(|its| is_shown(model, its)) { model.selection.context } else { None };
        let calls = mix_up.map(|its| [its.to, its.from]).or(model.invalid_path.as_ref().map(|path| path.calls));
        let focus = Focus { label: model.selection.label, context, calls };
        let subject = Subject::new(program, solution.map(Arc::as_ref), model.notation);
        let scene = Scene::fitted(subject, focus, (area.width.into(), i32::from(area.height.saturating_sub(1))));
        Panel { solution: solution.cloned(), name, mix_up, focus, scene, area, corner: (0, 0) }
    }

    fn body(&self) -> Rect {
        let heading = u16::from(self.area.height > 1 && (!self.name.is_empty() || self.scene.omitted > 0));
        Rect { y: self.area.y + heading, height: self.area.height - heading, ..self.area }
    }

    fn heading(&self, program: &Program) -> Line {
        let mut heading = Line::default();
        if !self.name.is_empty() {
            heading.push(format!(" {}", self.name), Tone::Strong);
        }
        if let Some(MixUp { from, to, .. }) = self.mix_up {
            let back = program.call_at(to).map_or(to, |call| call.return_label);
            heading.push(format!(" ═ in at {}, out at {}", program.number(from), program.number(back)), Tone::Warning);
        }
        if let Some(omission) = self.scene.omission() {
            let is_cramped = heading.width() + omission.len() + 2 > self.area.width.into();
            let words = if is_cramped { format!("+{} more", self.scene.omitted) } else { omission };
            heading.push(format!("{}{words}", if self.name.is_empty() { " " } else { "  " }), Tone::Faint);
        }
        heading.clipped(self.area.width.into())
    }

    fn place_window(&mut self, follows_selection: bool) {
        let (places, body) = (&self.scene.places, self.body());
        let (width, height) = (i32::from(body.width), i32::from(body.height));
        let (mut x, mut y) = self.corner;
        let selected = self.scene.cards.iter().zip(&places.frames).find_map(|(card, frame)| {
            let is_chosen = self.focus.context.is_none_or(|context| card.version.context == Some(context));
            if is_chosen { Some((frame, frame[0].1 + 1 + card.row_of(self.focus.label)? as i32)) } else { None }
        });
        if follows_selection && let Some(([first, last], row)) = selected {
            x = keep_within(x, width, (first.0, last.0), 0);
            y = keep_within(y, height, (row, row), 4);
        }
        self.corner = (
            if places.width <= width { (places.width - width) / 2 } else { x.clamp(0, places.width - width) },
            y.clamp(0, (places.height - height).max(0)),
        );
    }
}
