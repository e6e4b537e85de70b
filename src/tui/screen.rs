//! The components on the screen. A frame is first prepared and then drawn, and drawing changes nothing. Only what
//! is on screen is built, so a frame costs the same on any size of program.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::component::{Component, Context, Dialog, Export, Gesture};
use super::model::{Model, Pane, Text};
use super::navigate;
use super::panes::arrangement::Widths;
use super::panes::graph::GraphPane;
use super::panes::notes::Notes;
use super::panes::results::ResultsPane;
use super::panes::source::SourcePane;
use super::panes::{arrangement, footer, header};
use crate::report::canvas::ascii_stand_in;
use crate::support::Arrange;

#[derive(Default)]
pub struct Screen {
    source: SourcePane,
    graph: GraphPane,
    pub results: ResultsPane,
    notes: Notes,
    pub dialog: Option<Box<dyn Dialog>>,
    header: Rect,
    footer: Rect,
    widths: Option<Widths>,
    /// The panes that are on show.
    panes: Vec<(Rect, Pane)>,
}

impl Screen {
    pub fn prepare(&mut self, area: Rect, cx: &mut Context) {
        let bar = |least_height: u16| Constraint::Length(u16::from(area.height >= least_height));
        let [header, mut body, footer] = Layout::vertical([bar(2), Constraint::Fill(1), bar(5)]).areas(area);
        (self.header, self.footer) = (header, footer);
        // A long message takes a second row, over the panes.
        if area.height > 8 && cx.model.message.as_ref().is_some_and(|message| message.width() >= area.width.into()) {
            self.footer = Rect { y: footer.y - 1, height: 2, ..footer };
        }
        self.notes.prepare(&mut body, &cx.model);
        // Panes do not move under the hands of someone who types. No width depends on the text of an analysis.
        if !cx.model.is_editing() || cx.model.shown != Text::Program || self.widths.is_none() {
            self.widths = Some(self.wanted_widths(&cx.model));
        }
        self.panes = arrangement::arrange(body, &cx.model, self.results.view().room(), self.widths.unwrap_or_default());
        if self.dialog.as_ref().is_some_and(|dialog| dialog.shows_results()) {
            let [dialog, results] = arrangement::beside_results(body);
            (body, self.panes) = (dialog, vec![(results, Pane::Results)]);
        }
        self.source.is_without_results = self.panes.iter().all(|(_, pane)| *pane != Pane::Results);
        for (area, pane) in self.panes.clone() {
            self.pane_mut(pane).prepare(area, cx);
        }
        if let Some(dialog) = &mut self.dialog {
            dialog.prepare(body, cx);
        }
    }

    fn wanted_widths(&self, model: &Model) -> Widths {
        let graph = self.graph.widths(model);
        Widths {
            source: self.source.wanted_width(model),
            graph: graph.wanted,
            least_graph: graph.least,
            results: self.results.wanted_width(model).unwrap_or(arrangement::PAGE_WIDTH),
        }
    }

    pub fn draw(&self, frame: &mut Frame<'_>, model: &Model) {
        let (area, buffer) = (frame.area(), frame.buffer_mut());
        buffer.set_style(area, model.theme.base);
        header::draw(buffer, self.header, model);
        self.notes.draw(buffer, model);
        let mut cursor = None;
        for &(_, pane) in &self.panes {
            self.pane(pane).draw(buffer, model);
            cursor = cursor.or(self.pane(pane).cursor());
        }
        if let Some(dialog) = &self.dialog {
            dialog.draw(buffer, model);
            cursor = dialog.cursor();
        }
        footer::draw(buffer, self.footer, model, self.dialog.as_deref(), self.results.view());
        if model.notation.ascii {
            for cell in &mut buffer.content {
                if let Some(stand_in) = cell.symbol().chars().next().and_then(ascii_stand_in) {
                    cell.set_char(stand_in);
                }
            }
        }
        if let Some(position) = cursor
            && area.contains(position)
        {
            frame.set_cursor_position(position);
        }
    }

    fn pane(&self, pane: Pane) -> &dyn Component {
        match pane {
            Pane::Source => &self.source,
            Pane::Graph => &self.graph,
            Pane::Results => &self.results,
        }
    }

    fn pane_mut(&mut self, pane: Pane) -> &mut dyn Component {
        match pane {
            Pane::Source => &mut self.source,
            Pane::Graph => &mut self.graph,
            Pane::Results => &mut self.results,
        }
    }

    /// Those that hear notices and can be told things.
    pub fn components(&mut self) -> Vec<&mut dyn Component> {
        let mut all: Vec<&mut dyn Component> = vec![&mut self.source, &mut self.graph];
        all.extend(self.results.views());
        all
    }

    pub fn shows_one_pane(&self) -> bool {
        self.panes.len() == 1
    }

    pub fn height_of(&self, pane: Pane) -> u16 {
        self.panes.iter().find(|(_, shown)| *shown == pane).map_or(10, |(area, _)| area.height)
    }

    /// Gives a gesture to a pane. What that leaves moves the selection, or the graph.
    pub fn gesture(&mut self, pane: Pane, gesture: Gesture, cx: &mut Context) {
        if self.pane_mut(pane).gesture(gesture, cx) {
            return;
        }
        match gesture {
            Gesture::Step(steps) => navigate::step(cx, steps, |_| false),
            Gesture::Sideways(_) | Gesture::Pan(_) | Gesture::Drag(_) | Gesture::Release => {
                self.graph.gesture(gesture, cx);
            }
            Gesture::Scroll(_) | Gesture::Click(_) => {}
        }
    }

    /// Gives a gesture of the mouse to the pane under it.
    pub fn point(&mut self, position: Position, gesture: Gesture, cx: &mut Context) {
        let under = self.panes.iter().find(|(area, _)| area.contains(position)).map(|&(_, pane)| pane);
        if let Gesture::Click(_) = gesture {
            cx.model.message = None;
            if let Some(pane) = under
                && !cx.model.is_editing()
            {
                cx.model.focus = pane;
            }
        }
        match (under, gesture) {
            (Some(pane), _) => self.gesture(pane, gesture, cx),
            (None, Gesture::Click(_) | Gesture::Scroll(_)) => {}
            (None, _) => self.gesture(Pane::Graph, gesture, cx),
        }
    }

    /// Those of the focused pane come first.
    pub fn exports(&self, model: &Model) -> Vec<Export> {
        let mut panes = [Pane::Results, Pane::Graph, Pane::Source];
        panes.arrange_by(|&pane| pane != model.focus);
        panes.iter().flat_map(|&pane| self.pane(pane).exports(model)).collect()
    }
}
