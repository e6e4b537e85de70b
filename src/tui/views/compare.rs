//! Two solutions side by side, with each difference marked by the side that is more precise.

use std::any::Any;
use std::mem::discriminant;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::flow::Label;
use crate::insight::compare::{self, Better, Comparison, Difference};
use crate::report::comparison::{self, column_names, relation, stance_text, summary};
use crate::report::export::Format;
use crate::report::results::{partial_warning, shown_fact};
use crate::report::text::{Line, Tone};
use crate::settings::{Settings, quoted};
use crate::solver::{Side, View as FactView};
use crate::tui::action::actions;
use crate::tui::component::{Action, Command, Component, Context, Done, Export, Gesture, Hint, Notice, View};
use crate::tui::model::Model;
use crate::tui::widgets::list::{List, label_digits, selected_heading};
use crate::tui::widgets::paint::Banners;
use crate::tui::worker::Lane;
use crate::tui::{export, navigate, settings};

actions! { ACTIONS:
    Views => {
        COMPARE: ["c"], "compare", "Set k=0 beside the current k", |cx| toggle(cx, Baseline::Insensitive);
        PIN: ["p"], "pin", "Pin these settings as the left column, then change any",
            |cx| toggle(cx, Baseline::Pinned(Box::new(cx.model.settings.clone())));
        OBSERVED: ["O"], "observed", "Set the states of many real runs beside the facts",
            |cx| toggle(cx, Baseline::Observed);
    }
}

/// Here the general keys for the next and the previous go by this comparison.
const KEYS: &[Action] = &[
    Action { run: |cx| cx.tell(|view: &mut Compare, cx| view.find(cx, true)), ..navigate::NEXT },
    Action { run: |cx| cx.tell(|view: &mut Compare, cx| view.find(cx, false)), ..navigate::PREVIOUS },
];

const HINTS: &[Hint] = &[
    (KEYS, "difference"),
    (&[settings::DEEPEN, settings::SHALLOW], "depth"),
    (&[settings::NEXT_ANALYSIS], "analysis"),
    (&[navigate::BACK], "back"),
];

/// The most differences listed for one side of a label; for the selected label, ten times as many.
const DIFFERENCES_SHOWN: usize = 4;

/// A narrower column has room for a variable or two, which had better be the block's own.
const NARROW: usize = 30;

/// What the current results are compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Baseline {
    /// k=0; and if that is what is current, k=1 takes the other column.
    Insensitive,
    Pinned(Box<Settings>),
    /// The states of many runs.
    Observed,
}

struct Compare {
    baseline: Baseline,
    /// The settings of the two columns, as they were last asked for; `None` stands for observed runs.
    asked: Option<[Option<Settings>; 2]>,
    answer: Option<Result<Arc<Comparison>, crate::error::Mistake>>,
    banners: Banners,
    heading: Banners,
    list: List,
}

fn toggle(cx: &mut Context, baseline: Baseline) -> Done {
    cx.model.program()?;
    let view = Compare {
        baseline,
        asked: None,
        answer: None,
        banners: Banners::default(),
        heading: Banners::default(),
        list: List::default(),
    };
    cx.send(Command::Toggle(Box::new(view)))
}

impl Compare {
    fn columns(&self, current: &Settings) -> [Option<Settings>; 2] {
        match &self.baseline {
            Baseline::Insensitive => comparison::with_insensitive(current),
            Baseline::Pinned(pinned) => [Some(Settings::clone(pinned)), Some(current.clone())],
            Baseline::Observed => [None, Some(current.clone())],
        }
    }

    fn names(&self) -> [String; 2] {
        self.asked.as_ref().map_or_else(Default::default, column_names)
    }

    fn find(&self, cx: &mut Context, forward: bool) -> Done {
        let comparison = self.answer.clone().ok_or("the comparison has not finished yet")??;
        navigate::next_difference(cx, &comparison, forward)
    }
}

impl Component for Compare {
    fn prepare(&mut self, mut area: Rect, cx: &mut Context) {
        let Some(Ok(comparison)) = &self.answer else {
            let line = match &self.answer {
                Some(Err(reason)) => Line::new(reason.to_string(), Tone::Warning),
                _ => Line::new("comparing…", Tone::Faint),
            };
            self.banners = Banners::take(&mut area, &[line]);
            self.heading = Banners::default();
            return self.list.clear();
        };
        let (program, names) = (comparison.sides[0].program(), self.names());
        let mut lines = Vec::new();
        for (side, name) in comparison.sides.iter().zip(&names) {
            if let Some(warning) = partial_warning(side) {
                lines.push(Line::new(format!("! {name} is {warning}"), Tone::Bad));
            }
        }
        lines.push(Line::new(summary(comparison, &names), Tone::Accent));
        self.banners = Banners::take(&mut area, &lines);
        let digits = label_digits(program);
        let columns = Columns { comparison, digits, width: usize::from(area.width).saturating_sub(digits + 11) / 2 };
        let [left, right] = names.map(|name| Line::new(name, Tone::Strong));
        let heading = columns.row(Line::plain(" ".repeat(digits + 8)), left, None, right);
        self.heading = Banners::take_unwrapped(&mut area, vec![heading]);
        self.list.settle_by_label(area, program, cx.model.selection.label, |label| match label {
            Some(label) => columns.label(&cx.model, label),
            None => Vec::new(),
        });
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.banners.draw(buffer, &model.theme);
        self.heading.draw(buffer, &model.theme);
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Scroll(rows) => self.list.scroll.by(rows),
            Gesture::Click(position) => {
                if let Some(label) = self.list.label_at(position, cx.model.program.as_deref()) {
                    cx.select(label);
                }
            }
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, cx: &mut Context) {
        match notice {
            Notice::ProgramReplaced => {
                cx.workers.discard((self.asked.take(), self.answer.take()));
                self.list.clear();
            }
            Notice::Selected | Notice::ContextChosen => self.list.scroll.follow(),
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let Some(Ok(compared)) = self.answer.clone() else { return Vec::new() };
        let (names, notation) = (self.names(), model.notation);
        export::as_text("comparison", move |format| {
            export::check_size(compared.sides[0].program())?;
            if format == Format::Json {
                return Ok(comparison::document(&compared, &names)?);
            }
            Ok(format.page(&comparison::page(&compared, &names, notation)).unwrap_or_default())
        })
    }
}

impl View for Compare {
    fn title(&self, _: &Model) -> Line {
        let [left, right] = self.names();
        Line::new(format!("Results: {left} against {right}"), Tone::Strong)
    }

    fn command_line(&self, model: &Model) -> String {
        let (settings, against) = match self.columns(&model.settings) {
            [Some(left), Some(right)] => (left.clone(), right.flags_from(&left).join(" ")),
            _ => (model.settings.clone(), "observed".to_owned()),
        };
        format!("whilescope compare {} --against {}", export::arguments(model, &settings), quoted(&against))
    }

    fn refresh(&mut self, cx: &mut Context) {
        let columns = self.columns(&cx.model.settings);
        if self.asked.as_ref() == Some(&columns) || cx.model.results.is_outdated() {
            return;
        }
        let Some(workspace) = cx.model.results.workspace.clone() else { return };
        self.asked = Some(columns.clone());
        cx.workers.start(Lane::View, move |reporter| {
            let sides = compare::columns(&workspace, &columns, reporter.control());
            let answer = sides.and_then(|sides| Comparison::new(sides, reporter.control())).map(Arc::new);
            reporter.report(|cx| cx.update(|view: &mut Compare, cx| cx.workers.discard(view.answer.replace(answer))));
        });
    }

    fn keys(&self) -> &'static [Action] {
        KEYS
    }

    fn hints(&self) -> &'static [Hint] {
        HINTS
    }

    fn warns_of_partial_results(&self) -> bool {
        true
    }

    fn is_like(&self, other: &dyn View) -> bool {
        let other = (other as &dyn Any).downcast_ref::<Compare>();
        other.is_some_and(|other| discriminant(&other.baseline) == discriminant(&self.baseline))
    }
}

struct Columns<'a> {
    comparison: &'a Comparison,
    digits: usize,
    width: usize,
}

impl Columns<'_> {
    fn row(&self, heading: Line, left: Line, better: Option<Better>, right: Line) -> Line {
        let mark = better.map_or(Line::new(" │ ", Tone::Faint), |better| {
            Line::new(format!(" {} ", relation(better)), Tone::Warning)
        });
        heading.then(left.fitted(self.width)).then(mark).then(right.clipped(self.width))
    }

    fn label(&self, model: &Model, label: Label) -> Vec<Line> {
        let (sides, program) = (&self.comparison.sides, self.comparison.sides[0].program());
        let (is_selected, mut leading) = (label == model.selection.label, model.leading_variables(program, label));
        if self.width < NARROW && model.filter.names.is_empty() {
            leading = program.mentioned_at([label]);
        }
        let mut rows: Vec<Line> =
            is_selected.then(|| selected_heading(program, label, self.digits)).into_iter().collect();
        let mut number = if is_selected { String::new() } else { program.number(label).to_string() };
        let differs = self
            .comparison
            .differing
            .binary_search_by_key(&program.text_position(label), |&(label, _)| program.text_position(label))
            .is_ok();
        for &side in Side::of(program, label).iter().filter(|&&side| {
            side != Side::Exit || Side::of(program, label).len() == 2 || sides[0].rules().sets().is_some()
        }) {
            let view = model.view_of(&sides[0], label, side, &leading, usize::MAX);
            let differences =
                if differs { self.comparison.visible_differences(label, side, &view) } else { Vec::new() };
            let mut heading = Line::new(format!(" {:>1$}", std::mem::take(&mut number), self.digits), Tone::Label)
                .and(format!(" {:<6}", side.name()), Tone::Faint);
            let mut next_heading = || std::mem::replace(&mut heading, Line::plain(" ".repeat(self.digits + 8)));
            let most = if is_selected { 10 * DIFFERENCES_SHOWN } else { DIFFERENCES_SHOWN };
            for difference in differences.iter().take(most) {
                let [left, right] = self.cells(model, difference, if is_selected { 8 } else { 1 });
                for row in 0..left.len().max(right.len()) {
                    let cell = |lines: &[Line]| lines.get(row).cloned().unwrap_or_default();
                    rows.push(self.row(
                        next_heading(),
                        cell(&left),
                        (row == 0).then_some(difference.better),
                        cell(&right),
                    ));
                }
            }
            if differences.len() > most {
                rows.push(next_heading().and(format!("… {} more", differences.len() - most), Tone::Faint));
            } else if differences.is_empty() {
                let (states, view) =
                    (self.comparison.states(label, side), FactView { limit: self.width / 3 + 1, ..view });
                let [left, right] = [0, 1].map(|index| {
                    model
                        .notation
                        .phrase(&shown_fact(&sides[index], states[index].as_ref(), &view), None)
                        .lines(self.width, 1)
                        .remove(0)
                });
                rows.push(self.row(next_heading(), left.toned(Tone::Faint), None, right.toned(Tone::Faint)));
            }
        }
        rows
    }

    fn cells(&self, model: &Model, difference: &Difference, most_lines: usize) -> [Vec<Line>; 2] {
        [Better::Left, Better::Right].map(|side| {
            let lines = stance_text(difference, side as usize, model.notation, self.width, most_lines);
            lines
                .into_iter()
                .map(|line| line.toned(if difference.better == side { Tone::Good } else { Tone::Plain }))
                .collect()
        })
    }
}
