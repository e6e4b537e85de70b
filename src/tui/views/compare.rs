//! Two solutions side by side: where their differences arise, and what follows.

mod columns;

use std::any::Any;
use std::mem::discriminant;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use self::columns::Columns;
use crate::error::Mistake;
use crate::insight::compare::{self, Comparison};
use crate::insight::story::Story;
use crate::report::comparison::{self, column_names};
use crate::report::export::Format;
use crate::report::story::Telling;
use crate::report::text::{Line, Tone};
use crate::settings::{Settings, quoted};
use crate::tui::action::actions;
use crate::tui::component::{Action, Command, Component, Context, Done, Export, Gesture, Hint, Notice, View};
use crate::tui::model::Model;
use crate::tui::widgets::list::{List, label_digits};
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
        ALL_LABELS: ["V"], "all labels", "While comparing, list every label, or only the differences", |cx| {
            cx.model.comparing.as_ref().ok_or("nothing is being compared; `c` compares")?;
            cx.update(|view: &mut Compare, _| (view.shows_all, view.list) = (!view.shows_all, List::default()));
            Ok(())
        };
    }
}

/// Here the general keys for the next and the previous go by this comparison.
const KEYS: &[Action] = &[
    Action { run: |cx| cx.tell(|view: &mut Compare, cx| view.find(cx, true)), ..navigate::NEXT },
    Action { run: |cx| cx.tell(|view: &mut Compare, cx| view.find(cx, false)), ..navigate::PREVIOUS },
];

const HINTS: &[Hint] = &[
    (KEYS, "difference"),
    (&[settings::DEEPEN, settings::SHALLOW], "k"),
    (&[ALL_LABELS], "all labels"),
    (&[navigate::BACK], "back"),
];

/// What the current results are compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Baseline {
    /// k=0; and if that is what is current, k=1 takes the other column.
    Insensitive,
    Pinned(Box<Settings>),
    /// The states of many runs.
    Observed,
}

struct Answer {
    story: Arc<Story>,
    telling: Telling,
}

struct Compare {
    baseline: Baseline,
    /// The settings of the two columns, as they were last asked for; `None` stands for observed runs.
    asked: Option<[Option<Settings>; 2]>,
    answer: Option<Result<Answer, Mistake>>,
    shows_all: bool,
    /// The passage that the user last went to. A statement can have two: its values and its verdict.
    cursor: usize,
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
        shows_all: false,
        cursor: 0,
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

    fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()?.as_ref().ok()
    }

    /// The view opens on the first cause. After that the user's place is kept.
    fn take_answer(&mut self, answer: Result<Answer, Mistake>, cx: &mut Context) {
        let was_empty = self.answer().is_none_or(|answer| answer.telling.passages.is_empty());
        cx.workers.discard((self.answer.replace(answer), cx.model.comparing.take()));
        cx.model.comparing = self.answer().map(|answer| Arc::clone(&answer.story));
        if was_empty && !cx.model.is_editing() {
            self.go_to(0, cx);
        }
    }

    fn go_to(&mut self, passage: usize, cx: &mut Context) {
        if let Some(label) =
            self.answer().and_then(|answer| answer.telling.passages.get(passage)).map(|passage| passage.label)
        {
            self.cursor = passage;
            cx.select(label);
        }
    }

    /// The passage about the selected statement, if there is one.
    fn selected(&self, model: &Model) -> Option<usize> {
        let (answer, label) = (self.answer()?, model.selection.label);
        let statement = answer.story.comparison.sides[0].program().call_at(label).map_or(label, |call| call.label);
        let is_it =
            |index: &usize| answer.telling.passages.get(*index).is_some_and(|passage| passage.label == statement);
        [self.cursor].into_iter().chain(0..answer.telling.passages.len()).find(is_it)
    }

    /// After the last difference comes the first again.
    fn find(&mut self, cx: &mut Context, forward: bool) -> Done {
        let answer =
            self.answer.as_ref().ok_or("the comparison has not finished yet")?.as_ref().map_err(Mistake::to_string)?;
        let count = answer.telling.passages.len();
        if self.shows_all || count == 0 {
            return navigate::next_difference(cx, &answer.story.comparison, forward);
        }
        let next = match self.selected(&cx.model) {
            Some(here) if forward => (here + 1) % count,
            Some(here) => (here + count - 1) % count,
            None => self.cursor.min(count - 1),
        };
        cx.say(format!("difference {} of {count}", next + 1));
        self.go_to(next, cx);
        Ok(())
    }
}

impl Component for Compare {
    fn prepare(&mut self, mut area: Rect, cx: &mut Context) {
        let (model, selected) = (&cx.model, self.selected(&cx.model));
        let Some(Ok(Answer { story, telling })) = &self.answer else {
            let line = match &self.answer {
                Some(Err(reason)) => Line::new(reason.to_string(), Tone::Warning),
                _ => Line::new("comparing…", Tone::Faint),
            };
            self.banners = Banners::take(&mut area, &[line]);
            self.heading = Banners::default();
            return self.list.clear();
        };
        let (comparison, width) = (&story.comparison, usize::from(area.width));
        let program = comparison.sides[0].program();
        self.banners = Banners::take(&mut area, &telling.headline);
        if self.shows_all {
            let digits = label_digits(program);
            let columns = Columns { comparison, digits, width: width.saturating_sub(digits + 11) / 2 };
            let [left, right] = self.names().map(|name| Line::new(name, Tone::Strong));
            let heading = columns.row(Line::plain(" ".repeat(digits + 8)), left, None, right);
            self.heading = Banners::take_unwrapped(&mut area, vec![heading]);
            return self.list.settle_by_label(area, program, model.selection.label, |label| {
                label.map_or_else(Vec::new, |label| columns.label(model, label))
            });
        }
        let header = if telling.passages.is_empty() { Vec::new() } else { vec![telling.header(width)] };
        self.heading = Banners::take_unwrapped(&mut area, header);
        self.list.settle(area, telling.passages.len(), selected, |index| {
            let passage = &telling.passages[index];
            if !model.filter.names.is_empty() && !passage.is_about_any(&model.filter.variables) {
                return Vec::new();
            }
            telling.lines(passage, program, width, selected == Some(index))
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
            Gesture::Step(steps)
                if !self.shows_all
                    && let Some(last) =
                        self.answer().and_then(|answer| answer.telling.passages.len().checked_sub(1)) =>
            {
                let from = self.selected(&cx.model).unwrap_or(self.cursor);
                self.go_to(from.saturating_add_signed(steps).min(last), cx);
            }
            Gesture::Click(position) if !self.shows_all => {
                if let Some(passage) = self.list.item_at(position) {
                    self.go_to(passage, cx);
                }
            }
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
                cx.workers.discard((self.asked.take(), self.answer.take(), cx.model.comparing.take()));
                self.list.clear();
            }
            Notice::Selected | Notice::ContextChosen => self.list.scroll.follow(),
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let Some(story) = self.answer().map(|answer| Arc::clone(&answer.story)) else { return Vec::new() };
        let (names, notation) = (self.names(), model.notation);
        export::as_text("comparison", move |format| {
            export::check_size(story.comparison.sides[0].program())?;
            if format == Format::Json {
                return Ok(comparison::document(&story, &names)?);
            }
            Ok(format.page(&comparison::page(&story.comparison, &names, notation)).unwrap_or_default())
        })
    }
}

impl View for Compare {
    fn title(&self, _: &Model) -> Line {
        let [left, right] = self.names();
        Line::new(format!("Differences: {left} against {right}"), Tone::Strong)
    }

    fn command_line(&self, model: &Model) -> String {
        let (settings, against) = match self.columns(&model.settings) {
            [Some(left), Some(right)] => (
                left.clone(),
                export::for_command(model, &right).flags_from(&export::for_command(model, &left)).join(" "),
            ),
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
        let notation = cx.model.notation;
        cx.workers.start(Lane::View, move |reporter| {
            let control = reporter.control();
            let story = compare::columns(&workspace, &columns, control)
                .and_then(|sides| Story::new(Comparison::new(sides, control)?, control));
            let answer = story.map(|story| Answer {
                telling: Telling::new(&story, &column_names(&columns), notation),
                story: Arc::new(story),
            });
            reporter.report(|cx| cx.update(|view: &mut Compare, cx| view.take_answer(answer, cx)));
        });
    }

    fn takes_focus(&self) -> bool {
        true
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
