//! The facts by label: what the results pane shows unless another view is asked for.

mod rows;
mod shapes;

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use self::rows::Rows;
use crate::insight::compare::{Better, Comparison};
use crate::report::comparison::column_names;
use crate::report::export::{self as formats, Format};
use crate::report::results::Places;
use crate::report::text::{Line, Tone};
use crate::report::{calls, json};
use crate::solver::{Fact, Side, View as FactView};
use crate::support::counted;
use crate::tui::action::actions;
use crate::tui::component::{Command, Component, Context, Done, Export, Gesture, Notice, Room, View};
use crate::tui::dialogs::prompt;
use crate::tui::export;
use crate::tui::model::Model;
use crate::tui::widgets::list::{List, label_digits};
use crate::tui::widgets::paint::Banners;

actions! { ACTIONS:
    Views => {
        EVALUATE: ["x"], "evaluate", "Evaluate an expression at the selected label",
            |cx| cx.tell(Facts::ask_expression);
    }
    Moving => {
        NEXT_GRAPH: ["."], "next graph", "Draw the next shape graph of this label", |cx| turn_graph(cx, 1);
        PREVIOUS_GRAPH: [","], "previous graph", "Draw the previous shape graph", |cx| turn_graph(cx, -1);
    }
}

#[derive(Default)]
pub struct Facts {
    /// An expression to evaluate at the selected label.
    watch: Option<String>,
    /// Which of the label's shape graphs is drawn, modulo their number.
    graph: isize,
    banners: Banners,
    list: List,
    /// The list has an item for each label, and is no summary by procedure.
    is_by_label: bool,
}

impl Facts {
    /// The width at which a statement and what it found out stand on one line.
    pub fn wanted_width(&self, model: &Model) -> u16 {
        let Some(program) = &model.program else { return 40 };
        let widths =
            program.in_text_order.iter().take(100).map(|&label| Line::plain(program.block_words(label)).width());
        (label_digits(program) + 5 + widths.max().unwrap_or(0).min(26) + 30) as u16
    }

    /// Forgets how far it was scrolled.
    pub fn rewind(&mut self) {
        self.list = List::default();
    }

    /// Says whether there was anything to go back from.
    pub fn go_back(&mut self) -> bool {
        self.watch.take().is_some()
    }

    fn ask_expression(&mut self, cx: &mut Context) -> Done {
        if !cx.model.solution()?.has_values() {
            return Err(format!("`{}` gives expressions no values; try `interval`", cx.model.settings.analysis));
        }
        prompt::prompt(cx, "Evaluate at the selected label", &self.watch.clone().unwrap_or_default(), |cx, text| {
            let (program, text) = (cx.model.program()?, Some(text.trim()).filter(|text| !text.is_empty()));
            text.map(|text| program.formula(text, program.owner(cx.model.selection.label))).transpose()?;
            let watch = text.map(str::to_owned);
            cx.update(|facts: &mut Facts, _| facts.watch = watch);
            cx.send(Command::ShowFacts)
        })
    }
}

pub fn turn_graph(cx: &mut Context, steps: isize) -> Done {
    let solution = cx.model.solution()?;
    let unknown = solution.rules().unknown(solution.program().main);
    let view = FactView { limit: 0, ..solution.view(cx.model.selection.label, Side::Entry) };
    if !matches!(solution.render(unknown.as_ref(), &view), Fact::Shapes(_)) {
        return Err(format!(
            "the facts of `{}` are no graphs to page through; try `shape`",
            cx.model.settings.analysis
        ));
    }
    cx.update(move |facts: &mut Facts, _| facts.graph += steps);
    Ok(())
}

impl Component for Facts {
    fn prepare(&mut self, mut area: Rect, cx: &mut Context) {
        let model = &cx.model;
        let Some(solution) = &model.results.solution else { return };
        let (program, selected) = (solution.program(), model.selection.label);
        self.banners = Banners::default();
        self.is_by_label = !solution.is_whole_program();
        if !self.is_by_label {
            let page = calls::page(program, Some(solution), model.notation);
            let first = program.procedure(program.owner(selected)).first();
            let row = page.rows.iter().position(|row| row.label == Some(first));
            return self.list.settle_page(area, &page, row, 0, model.notation);
        }
        if let Some(change) = &model.results.change
            && area.height > 5
            && !Arc::ptr_eq(&change.sides[0], &change.sides[1])
        {
            self.banners = Banners::take(&mut area, &[change_summary(change)]);
        }
        self.list.settle_by_label(area, program, selected, |label| {
            let rows = Rows {
                model,
                solution,
                watch: self.watch.as_deref(),
                graph: self.graph,
                leading: model.leading_variables(program, label.unwrap_or(selected)),
                width: area.width.into(),
                height: area.height.into(),
                digits: label_digits(program),
            };
            rows.of(label)
        });
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.banners.draw(buffer, &model.theme);
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Scroll(rows) => self.list.scroll.by(rows),
            Gesture::Click(position) if self.is_by_label => {
                if let Some(label) = self.list.label_at(position, cx.model.program.as_deref()) {
                    cx.select(label);
                }
            }
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, _: &mut Context) {
        match notice {
            Notice::FileOpened => self.watch = None,
            Notice::ProgramReplaced => {
                self.graph = 0;
                self.list.clear();
            }
            Notice::Selected | Notice::ContextChosen => self.list.scroll.follow(),
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let (Some(solution), notation) = (model.results.solution.clone(), model.notation) else { return Vec::new() };
        export::as_text("results", move |format| {
            export::check_size(solution.program())?;
            let places = Places::all(&solution);
            if format == Format::Json {
                return Ok(json::solution(&solution, &places)?);
            }
            Ok(format.page(&formats::results(&solution, &places, notation)).unwrap_or_default())
        })
    }
}

impl View for Facts {
    fn title(&self, model: &Model) -> Line {
        Line::new("Results", Tone::Strong).then(model.context_title())
    }

    fn command_line(&self, model: &Model) -> String {
        format!("whilescope {}", export::arguments(model, &model.settings))
    }

    fn room(&self) -> Room {
        Room::Usual
    }
}

/// What the last change of settings did.
pub fn change_summary(change: &Comparison) -> Line {
    let [before, _] = column_names(&change.sides.each_ref().map(|side| Some(side.problem.settings.clone())));
    let verdict = match (change.differing.len(), change.count(Better::Right), change.count(Better::Left)) {
        (0, ..) => return Line::new(format!(" nothing changed from {before}"), Tone::Faint),
        (all, gained, _) if gained == all => ", all more precise",
        (all, _, lost) if lost == all => ", all less precise",
        _ => "",
    };
    Line::new(format!("* {} changed from {before}{verdict}", counted(change.differing.len(), "label")), Tone::Warning)
}
