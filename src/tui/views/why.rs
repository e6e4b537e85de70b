//! Why a fact holds at the selected label: the question, and the answer as a tree that opens and folds.

mod ask;

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::flow::{Label, Program};
use crate::insight::explain::{Allowance, Explanation, Question, Remedy};
use crate::report::explanation::{Answer, Folds, Item, first_folds};
use crate::report::page::Page;
use crate::report::text::{Line, Tone};
use crate::settings::{Overrides, quoted};
use crate::solver::{InstanceId, Side, Solution};
use crate::tui::action::actions;
use crate::tui::component::{Action, Command, Component, Context, Done, Export, Gesture, Hint, Notice, View};
use crate::tui::model::{Model, Pane};
use crate::tui::panes::arrangement;
use crate::tui::widgets::list::List;
use crate::tui::worker::Lane;
use crate::tui::{export, navigate, solving};

actions! { ACTIONS:
    Views => {
        WHY: ["y"], "why", "Ask why a fact holds at the selected label", |cx| ask::ask(cx, Side::Entry);
    }
}

actions! { KEYS:
    Mode("In an answer") => {
        FOLLOW: ["Enter"], "follow", "Go to the step, or apply the remedy", |cx| cx.tell(Why::follow);
        OPEN_ALL: ["V"], "all steps", "Open every step, or fold them again", |cx| cx.tell(Why::open_all);
    }
}

const HINTS: &[Hint] = &[
    (&[navigate::DOWN, navigate::UP], "move"),
    (&[FOLLOW], "go or apply"),
    (&[arrangement::LEFT, arrangement::RIGHT], "fold, open"),
    (&[OPEN_ALL], "all"),
    (&[navigate::BACK], "back"),
    (&[arrangement::ZOOM], "zoom"),
];

/// What was asked.
#[derive(Clone)]
struct Query {
    /// The program that the label belongs to.
    program: Arc<Program>,
    label: Label,
    side: Side,
    /// The chosen context, with the solution that it belongs to.
    context: Option<(InstanceId, Arc<Solution>)>,
    about: String,
}

struct Found {
    /// For a finding under an analysis of sets, this is not the solution on show.
    solution: Arc<Solution>,
    explanation: Arc<Explanation>,
    remedies: Vec<Remedy>,
    untried: Vec<String>,
    is_looking: bool,
}

pub struct Why {
    query: Query,
    /// The solution that is being explained.
    asked_of: Option<Arc<Solution>>,
    found: Option<Found>,
    folds: Folds,
    page: Option<Arc<Page>>,
    items: Vec<Option<Item>>,
    cursor: Option<Item>,
    list: List,
}

fn show(cx: &mut Context, label: Label, side: Side, about: String) -> Done {
    let context = cx.model.selection.context.zip(cx.model.results.solution.clone());
    let query = Query { program: cx.model.program()?, label, side, context, about };
    let (folds, items, list) = Default::default();
    cx.send(Command::Show(Box::new(Why {
        query,
        asked_of: None,
        found: None,
        folds,
        page: None,
        items,
        cursor: None,
        list,
    })))
}

impl Why {
    fn row(&self) -> Option<usize> {
        self.items.iter().position(|item| item.is_some() && *item == self.cursor)
    }

    fn make_page(&mut self, model: &Model) {
        let Some(Found { solution, explanation, remedies, untried, is_looking }) = &self.found else { return };
        let answer =
            Answer { solution, about: &self.query.about, explanation, remedies, untried, notation: model.notation };
        let (mut page, items) = answer.page(&self.folds);
        if *is_looking {
            page.say("looking for settings that do better…", Tone::Faint);
        }
        (self.page, self.items) = (Some(Arc::new(page)), items);
    }

    fn take(&mut self, found: Result<Found, String>, cx: &mut Context) {
        (self.cursor, self.items) = (None, Vec::new());
        match found {
            Ok(found) => {
                cx.model.lit_path.clone_from(&found.explanation.path);
                let is_shown = self.asked_of.as_ref().is_some_and(|shown| Arc::ptr_eq(shown, &found.solution));
                cx.model.invalid_path = found.explanation.invalid_path.clone().filter(|_| is_shown);
                self.folds = first_folds(&found.explanation);
                cx.workers.discard(self.found.replace(found));
                self.make_page(&cx.model);
            }
            Err(reason) => {
                let mut page = Page::titled("Why");
                page.say(reason, Tone::Warning);
                (self.found, self.page) = (None, Some(Arc::new(page)));
            }
        }
    }

    /// `None` says that there are no more.
    fn take_remedy(&mut self, remedy: Option<Remedy>, untried: Vec<String>, cx: &mut Context) {
        if let Some(found) = &mut self.found {
            found.is_looking = remedy.is_some();
            found.remedies.extend(remedy);
            found.untried = untried;
        }
        self.make_page(&cx.model);
    }

    fn select(&mut self, row: usize, cx: &mut Context) {
        let Some(item) = self.items.get(row).copied().flatten() else { return };
        self.cursor = Some(item);
        self.list.scroll.follow();
        self.place(&cx.model).into_iter().for_each(|label| cx.select(label));
        if let (Item::Step(step), Some(found)) = (item, &self.found)
            && self.asked_of.as_ref().is_some_and(|shown| Arc::ptr_eq(shown, &found.solution))
            && let Some(context) = found.explanation.steps[step].context
        {
            let has_several = found.solution.instances(found.solution.procedure_of(context)).len() > 1;
            cx.model.selection.context = has_several.then_some(context);
        }
    }

    fn follow(&mut self, cx: &mut Context) -> Done {
        let (Some(Item::Remedy(index)), Some(found), Pane::Results) = (self.cursor, &self.found, cx.model.focus) else {
            return cx.send(Command::Enter);
        };
        let flags = &found.remedies[index].flags;
        cx.model.settings = Overrides::parse(flags)?.over(&cx.model.settings);
        cx.say(format!("now with {flags}"));
        solving::solve(cx);
        Ok(())
    }

    fn fold(&mut self, hides: bool, cx: &mut Context) {
        let Some(Item::Step(step)) = self.cursor else { return cx.say("move to a step first") };
        if hides {
            self.folds.insert(step);
        } else {
            self.folds.remove(&step);
        }
        self.make_page(&cx.model);
    }

    fn open_all(&mut self, cx: &mut Context) -> Done {
        let found = self.found.as_ref().ok_or("there is no answer yet")?;
        self.folds = if self.folds.is_empty() { first_folds(&found.explanation) } else { Folds::default() };
        self.make_page(&cx.model);
        Ok(())
    }
}

impl Component for Why {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        match &self.page {
            Some(page) => self.list.settle_page(area, page, self.row(), 0, cx.model.notation),
            None => self.list.stand_in(area, Line::new("working…", Tone::Faint)),
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.list.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            Gesture::Step(steps) => {
                let (from, has_item) = (self.row(), |row: &usize| self.items[*row].is_some());
                let row = match steps < 0 {
                    true => (0..from.unwrap_or(0)).rev().filter(has_item).take(steps.unsigned_abs()).last(),
                    false => {
                        (from.map_or(0, |from| from + 1)..self.items.len()).filter(has_item).take(steps as usize).last()
                    }
                };
                match row {
                    Some(row) => self.select(row, cx),
                    None => self.list.scroll.by(steps),
                }
            }
            Gesture::Sideways(direction) => self.fold(direction < 0, cx),
            Gesture::Scroll(rows) => self.list.scroll.by(rows),
            Gesture::Click(position) => self.list.item_at(position).into_iter().for_each(|row| self.select(row, cx)),
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, cx: &mut Context) {
        if notice == Notice::ProgramReplaced {
            cx.workers.discard((self.page.take(), self.found.take(), self.asked_of.take()));
            self.items.clear();
        }
    }

    fn exports(&self, _: &Model) -> Vec<Export> {
        let Some(page) = self.page.clone() else { return Vec::new() };
        export::as_text("why", move |format| Ok(format.page(&page).unwrap_or_default()))
    }
}

impl View for Why {
    fn title(&self, _: &Model) -> Line {
        Line::new(format!("Why: {}", self.query.about), Tone::Strong)
    }

    fn command_line(&self, model: &Model) -> String {
        let Query { program, label, side, context, about } = &self.query;
        let side = if *side == Side::Entry { String::new() } else { format!(" --side {}", side.name()) };
        let context =
            context.iter().map(|(its, solution)| format!(" --in {}", quoted(&model.notation.context(solution, *its))));
        let (file, context) = (export::arguments(model, &model.settings), context.collect::<String>());
        format!("whilescope explain {file} --at {}{side}{context} --about {}", program.number(*label), quoted(about))
    }

    fn refresh(&mut self, cx: &mut Context) {
        let model = &cx.model;
        let (Some(workspace), Some(solution)) = (model.results.workspace.clone(), model.results.solution.clone())
        else {
            return;
        };
        if model.results.is_outdated() || self.asked_of.as_ref().is_some_and(|asked| Arc::ptr_eq(asked, &solution)) {
            return;
        }
        // After an edit the label belongs to a program that is gone, and after a solve the context to a solution.
        if !Arc::ptr_eq(&self.query.program, &workspace.program) {
            let (program, label) = (Arc::clone(&workspace.program), model.selection.label);
            self.query = Query { program, label, side: Side::Entry, ..self.query.clone() };
        }
        self.query.context.take_if(|(_, its)| !Arc::ptr_eq(its, &solution));
        self.asked_of = Some(Arc::clone(&solution));
        cx.model.invalid_path = None;
        let model = &cx.model;
        self.found.iter_mut().for_each(|old| old.is_looking = false);
        let (Query { label, side, context, about, .. }, settings, notation) =
            (self.query.clone(), model.settings.clone(), model.notation);
        cx.workers.start(Lane::View, move |reporter| {
            let (control, words) = (reporter.control(), &|fact: &_| notation.text(fact));
            let (workspace, context) = (&workspace, context.map(|its| its.0));
            let allowance = &Allowance::ample(&solution);
            let question = Question::new(workspace, &solution, (label, side), control, allowance);
            let mut question = Question { settings: &settings, context, words, ..question };
            let (mut answer, of_values) = (question.answer(&about), workspace.of_values(&settings));
            // A finding is about values, whichever analysis is shown.
            let other = answer.is_err().then(|| workspace.solve(&of_values, control).ok()).flatten();
            if let Some(other) = &other {
                question = Question { settings: &of_values, solution: other, context: None, ..question };
                answer = question.answer(&about).or(answer);
            }
            let (answer, explained) = (answer.map(Arc::new), other.clone().unwrap_or_else(|| Arc::clone(&solution)));
            let found = answer.as_ref().map_err(ToString::to_string).map(|explanation| Found {
                solution: explained,
                explanation: Arc::clone(explanation),
                remedies: Vec::new(),
                untried: Vec::new(),
                is_looking: explanation.may_improve(),
            });
            reporter.report(|cx| cx.update(|view: &mut Why, cx| view.take(found, cx)));
            let remedies = answer.iter().flat_map(|explanation| question.remedies(explanation));
            for remedy in remedies.map(Some).chain([None]) {
                let untried = question.untried_remedies();
                reporter.report(|cx| cx.update(|view: &mut Why, cx| view.take_remedy(remedy, untried, cx)));
            }
        });
    }

    fn keys(&self) -> &'static [Action] {
        KEYS
    }

    fn hints(&self) -> &'static [Hint] {
        HINTS
    }

    fn is_complete_enough(&self) -> bool {
        self.found.as_ref().is_some_and(|found| found.is_looking)
    }

    fn takes_focus(&self) -> bool {
        true
    }

    fn place(&self, _: &Model) -> Option<Label> {
        let rows = &self.page.as_ref()?.rows;
        self.row().map_or_else(|| rows.iter().find_map(|row| row.label), |row| rows[row].label)
    }
}
