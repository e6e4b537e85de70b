//! The results pane: its frame and banners, and the view that fills it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::report::results::partial_warning;
use crate::report::text::{Line, Tone};
use crate::support::counted;
use crate::tui::component::{Component, Context, Export, Gesture, View};
use crate::tui::model::{Model, Pane};
use crate::tui::views::facts::Facts;
use crate::tui::views::system::SystemView;
use crate::tui::widgets::paint::{Banners, boxed, dim, inside};
use crate::tui::worker::Lane;

#[derive(Default)]
pub struct ResultsPane {
    facts: Facts,
    /// The view that takes the place of the facts.
    other: Option<Box<dyn View>>,
    area: Rect,
    banners: Banners,
    view_area: Rect,
    /// What the view shows is about to be replaced, or is of an earlier text.
    is_stale: bool,
}

impl ResultsPane {
    pub fn view(&self) -> &dyn View {
        self.other.as_deref().unwrap_or(&self.facts)
    }

    /// The width, borders included, that the facts need; `None` while another view is shown.
    pub fn wanted_width(&self, model: &Model) -> Option<u16> {
        if self.other.is_some() { None } else { Some(self.facts.wanted_width(model) + 2) }
    }

    pub fn view_mut(&mut self) -> &mut dyn View {
        self.other.as_deref_mut().unwrap_or(&mut self.facts)
    }

    /// The facts, even while they are hidden, and the view that hides them.
    pub fn views(&mut self) -> Vec<&mut dyn Component> {
        match &mut self.other {
            Some(other) => vec![&mut self.facts, &mut **other],
            None => vec![&mut self.facts],
        }
    }

    /// `None` shows the facts. A system of constraints has only one view.
    pub fn show(&mut self, view: Option<Box<dyn View>>, cx: &mut Context) {
        let view = if cx.model.shows_system() { Some(Box::<SystemView>::default() as Box<dyn View>) } else { view };
        cx.workers.discard(std::mem::replace(&mut self.other, view));
        cx.workers.cancel(Lane::View);
        cx.model.hides_facts = self.view().hides_facts();
        cx.model.lit_path.clear();
        cx.model.invalid_path = None;
        cx.workers.discard(cx.model.comparing.take());
        self.facts.rewind();
    }

    /// Says whether there was anything to go back from.
    pub fn go_back(&mut self, cx: &mut Context) -> bool {
        if self.other.is_none() {
            return self.facts.go_back();
        }
        self.show(None, cx);
        true
    }

    fn warnings(&self, model: &Model) -> Vec<Line> {
        let mut lines = Vec::new();
        if let Some(document) = &model.document
            && let Err(errors) = &document.program
        {
            // Earlier results are worth more room than further errors.
            let most = if model.program.is_some() { 1 } else { usize::MAX };
            for error in errors.iter().take(most) {
                let line = document.source.line_of(error.span.start) + 1;
                lines.push(Line::new(format!("✗ line {line}: {}", error.message), Tone::Bad));
            }
        }
        if let Some(analysis) = model.chosen_analysis()
            && let Some(mistake) = analysis.mistake_in_words()
        {
            lines.push(Line::new(format!("✗ {}, {mistake}", analysis.name), Tone::Bad));
            if model.results.solution.is_some() {
                lines.push(Line::new("its last good version is in use", Tone::Warning));
            }
        }
        if let Some(error) = &model.results.error {
            lines.push(Line::new(format!("✗ {error}"), Tone::Bad));
        }
        if model.chosen_analysis().is_some_and(|analysis| analysis.mistake.is_some()) && !model.is_editing() {
            lines.push(Line::new("`Z` edits the analysis", Tone::Faint));
        }
        if let Some(control) = &model.results.solving {
            let stale = if model.results.are_there() { "; below are the old results" } else { "" };
            lines.push(Line::new(
                format!("solving… {}{stale}", counted(control.steps() as usize, "step")),
                Tone::Warning,
            ));
        }
        if !self.view().warns_of_partial_results()
            && let Some(warning) = model.solution_shown().and_then(partial_warning)
        {
            lines.push(Line::new(format!("! {warning}"), Tone::Bad));
        }
        lines
    }
}

impl Component for ResultsPane {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        let mut inner = inside(area);
        self.banners = Banners::take(&mut inner, &self.warnings(&cx.model));
        (self.area, self.view_area) = (area, inner);
        self.is_stale = cx.model.results.is_outdated()
            || cx.model.is_broken()
            || (cx.workers.running(Lane::View).is_some() && !self.view().is_complete_enough());
        if cx.model.results.are_there() {
            self.view_mut().prepare(inner, cx);
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let mut title = self.view().title(model);
        if !model.filter.names.is_empty() {
            title.push(format!(" of {}", model.filter.names.join(", ")), Tone::Accent);
        }
        if model.is_broken() && (model.program.is_some() || model.results.are_there()) {
            title.push(" (stale)", Tone::Warning);
        }
        boxed(buffer, self.area, &model.theme, title, model.focus == Pane::Results);
        self.banners.draw(buffer, &model.theme);
        if model.results.are_there() {
            self.view().draw(buffer, model);
            if self.is_stale {
                dim(buffer, self.view_area);
            }
        }
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        self.view_mut().gesture(gesture, cx)
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let exports = self.view().exports(model);
        if exports.is_empty() { self.facts.exports(model) } else { exports }
    }
}
