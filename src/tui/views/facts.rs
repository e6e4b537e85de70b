//! The facts by label: what the results pane shows unless another view is asked for.

mod book;
mod change;
mod detail;
pub mod gists;
mod pointers;
mod scene;
mod shapes;
mod state;
mod statements;
mod units;

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use self::book::Book;
pub use self::change::summary as change_summary;
use self::detail::Detail;
use self::gists::Gists;
use self::scene::{Scene, kind_of_fact};
use self::statements::{Statements, row_of, statement_width};
use self::units::ByUnit;
use crate::flow::{Label, Units};
use crate::report::export::Format;
use crate::report::pointers::Writer;
use crate::report::results::Places;
use crate::report::text::{Line, Tone};
use crate::report::{calls, json};
use crate::solver::Fact;
use crate::tui::action::actions;
use crate::tui::component::{Command, Component, Context, Done, Export, Gesture, Notice, Room, View};
use crate::tui::dialogs::prompt;
use crate::tui::export;
use crate::tui::model::Model;
use crate::tui::widgets::list::{List, label_digits};
use crate::tui::widgets::paint::{Banners, take_rows};

/// The rows that the selected label keeps below the book's table, its heading included.
const LEAST_DETAIL: usize = 4;

actions! { ACTIONS:
    Views => {
        EVALUATE: ["x"], "evaluate", "Evaluate an expression at the selected label",
            |cx| cx.tell(Facts::ask_expression);
        BOOK: ["B"], "book's table", "Switch between the statements and the book's table of entries and exits",
            |cx| cx.tell(Facts::switch_table);
    }
    Moving => {
        NEXT_GRAPH: ["."], "next graph", "Draw the next shape graph of this label", |cx| turn_graph(cx, 1);
        PREVIOUS_GRAPH: [","], "previous graph", "Draw the previous shape graph", |cx| turn_graph(cx, -1);
    }
}

pub struct Facts {
    /// An expression to evaluate at the selected label.
    watch: Option<String>,
    /// The first of the label's shape graphs that is drawn, modulo their number.
    graph: isize,
    /// Whether the user asked for the book's table, or against it.
    wants_book: Option<bool>,
    /// Whether the book's table fits, and what that was decided for. Other results alone do not change the form.
    book_fits: Option<(Occasion, bool)>,
    shows_book: bool,
    gists: Gists,
    old_gists: Gists,
    banners: Banners,
    /// Two items for each label, its procedure's heading and its row, and a last one for the end of the program.
    table: List,
    detail: Banners,
    /// How many rows of the detail are scrolled away, and how many can be.
    detail_skipped: usize,
    detail_overflow: usize,
    /// The table is no summary by procedure.
    is_by_label: bool,
    /// By basic block or by point, the table has an item for each of these, and a last one.
    leaders: Vec<Label>,
}

/// The analysis, the chosen variables and the size of the pane.
type Occasion = (String, Vec<String>, [u16; 2]);

impl Default for Facts {
    fn default() -> Facts {
        Facts {
            watch: None,
            graph: 0,
            wants_book: None,
            book_fits: None,
            shows_book: false,
            gists: Gists::default(),
            old_gists: Gists::default(),
            banners: Banners::default(),
            table: List::landing_near_top(),
            detail: Banners::default(),
            detail_skipped: 0,
            detail_overflow: 0,
            is_by_label: false,
            leaders: Vec::new(),
        }
    }
}

impl Facts {
    /// The width at which a statement and what it found out stand on one line.
    pub fn wanted_width(&self, model: &Model) -> u16 {
        let Some(program) = &model.program else { return 40 };
        // Only drawings ask for more, so that the panes stand still among the other analyses.
        let found = match model.results.solution.as_deref().map(kind_of_fact) {
            Some(Fact::Shapes(_)) => 56,
            _ => 40,
        };
        (label_digits(program) + 4 + statement_width(program) + found) as u16
    }

    /// Forgets how far it was scrolled.
    pub fn rewind(&mut self) {
        (self.table, self.detail_skipped) = (List::landing_near_top(), 0);
    }

    fn switch_table(&mut self, cx: &mut Context) -> Done {
        if cx.model.solution()?.is_whole_program() {
            return Err(format!("`{}` says nothing of labels, so it has just this table", cx.model.settings.analysis));
        }
        if cx.model.units != Units::Labels {
            return Err(format!("the results by {} have just this table", cx.model.units.noun()));
        }
        self.shows_book = !self.shows_book;
        self.wants_book = Some(self.shows_book);
        cx.send(Command::ShowFacts)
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
    if !matches!(kind_of_fact(&*cx.model.solution()?), Fact::Shapes(_)) {
        return Err(format!(
            "the facts of `{}` are no graphs to page through; try `shape`",
            cx.model.settings.analysis
        ));
    }
    cx.update(move |facts: &mut Facts, _| facts.graph += steps);
    Ok(())
}

/// `─ 8 i < n ─────`, and the key for the rows that do not fit.
fn rule(scene: Scene<'_>, above: usize, below: usize) -> Line {
    let label = scene.model.selection.label;
    let rest = match (above, below) {
        (0, 0) => Line::default(),
        (_, 0) => Line::new(format!(" K ↑{above} "), Tone::Accent),
        _ => Line::new(format!(" J ↓{below} "), Tone::Accent),
    };
    let room = scene.width.saturating_sub(rest.width() + 1);
    let name = Line::new("─ ", Tone::Faint)
        .and(format!("{} ", scene.program.number(label)), Tone::Label)
        .and(scene.program.block_words(label), Tone::Strong)
        .clipped(room.saturating_sub(1))
        .and(" ", Tone::Plain);
    let filling = "─".repeat(room.saturating_sub(name.width()));
    name.and(filling, Tone::Faint).then(rest).and("─", Tone::Faint)
}

impl Component for Facts {
    fn prepare(&mut self, mut area: Rect, cx: &mut Context) {
        let model = &cx.model;
        let Some(solution) = &model.results.solution else { return };
        let (program, selected) = (solution.program(), model.selection.label);
        (self.banners, self.detail, self.detail_overflow) = Default::default();
        self.is_by_label = !solution.is_whole_program();
        // The first row is about the selected label.
        if let Some(writer) = Writer::of(solution, model.notation) {
            return self.table.settle_page(area, &writer.page_at(selected), Some(0), 0, model.notation);
        } else if !self.is_by_label {
            let page = calls::page(program, Some(solution), model.notation);
            let first = program.procedure(program.owner(selected)).first();
            let row = page.rows.iter().position(|row| row.label == Some(first));
            return self.table.settle_page(area, &page, row, 0, model.notation);
        }
        let change = model.results.change.as_ref().filter(|change| !Arc::ptr_eq(&change.sides[0], &change.sides[1]));
        self.gists.keep_to(model, solution);
        self.old_gists.keep_to(model, change.map_or(solution, |change| &change.sides[0]));
        let (gists, old_gists, width) = (&self.gists, &self.old_gists, usize::from(area.width));
        let scene = Scene { model, solution, program, gists, old_gists, width, digits: label_digits(program) };

        let occasion =
            (solution.problem.settings.analysis.clone(), model.filter.names.clone(), [area.width, area.height]);
        if self.book_fits.as_ref().is_none_or(|(known, _)| *known != occasion) {
            let height = usize::from(area.height).saturating_sub(LEAST_DETAIL);
            self.book_fits = Some((occasion, program.blocks.len() < height && Book::new(scene).fits(height)));
        }
        let by_unit = (model.units != Units::Labels).then(|| ByUnit::new(scene));
        if by_unit.is_some() && self.leaders.is_empty() {
            self.leaders = model.units.leaders(program, &program.in_text_order);
        }
        self.shows_book = by_unit.is_none() && self.wants_book.unwrap_or(matches!(self.book_fits, Some((_, true))));
        let (book, statements) = (self.shows_book.then(|| Book::new(scene)), Statements::new(scene));

        let mut banners = Vec::new();
        if let Some(change) = change
            && area.height > 5
        {
            banners.extend(change_summary(change).wrapped(width, 2));
            banners.extend(change::example(scene, change).iter().flat_map(|line| line.wrapped(width, 4)));
        }
        banners.extend(book.iter().flat_map(Book::header));
        self.banners = Banners::take_unwrapped(&mut area, banners);

        let count = 1 + if by_unit.is_some() { self.leaders.len() } else { 2 * program.in_text_order.len() };
        let leaders = &self.leaders;
        let label_item = |index: usize| match (program.in_text_order.get(index / 2), &book) {
            (Some(&label), Some(book)) if index.is_multiple_of(2) => book.heading(label),
            (Some(&label), Some(book)) => book.rows(label),
            (Some(&label), None) if index.is_multiple_of(2) => statements.heading(label),
            (Some(&label), None) => statements.rows(label),
            (None, _) => {
                let end = book.as_ref().map_or_else(|| statements.end(), Book::end);
                [end, detail::remarks(scene, None, solution.end().as_ref())].concat()
            }
        };
        let item = |index: usize| match &by_unit {
            Some(by_unit) => by_unit.rows(leaders.get(index).copied()),
            None => label_item(index),
        };
        let height = usize::from(area.height);
        let whole_table = if count / 2 < height { (0..count).map(|index| item(index).len()).sum() } else { usize::MAX };
        let is_drawn = matches!(scene.kind(), Fact::Shapes(_));
        let least_table = match height {
            0..5 => height,
            _ if (self.shows_book || by_unit.is_some()) && whole_table < height => whole_table,
            _ if by_unit.is_some() && !is_drawn => height - height / 4,
            _ if is_drawn => whole_table.min((height / 5).max(3)),
            _ => whole_table.min((height * 2 / 5).max(3)),
        };
        let most = (height - least_table).saturating_sub(1);
        let rows = Detail { scene, watch: self.watch.as_deref(), graph: self.graph, height: most }.rows();
        // The detail keeps a third of the pane even if it needs less, so that the table seldom changes its size.
        let wanted = if is_drawn { most } else { rows.len().max(height / 3).min(most) };
        let table_area = take_rows(&mut area, whole_table.min(height - wanted - usize::from(most > 0)));

        if by_unit.is_some() {
            let leader = model.units.leader(program, selected);
            let row = leaders.iter().position(|&its| its == leader);
            self.table.settle(table_area, count, row, item);
            self.table.band = row.filter(|_| model.units == Units::Points);
        } else {
            let row = 2 * program.text_position(if self.shows_book { selected } else { row_of(program, selected) }) + 1;
            self.table.settle(table_area, count, Some(row), item);
            self.table.band = Some(row);
            self.table.pin_heading(|top| {
                let first = program.procedure(program.owner(*program.in_text_order.get(top / 2)?)).first();
                let heading = 2 * program.text_position(first);
                Some((heading, item(heading).pop()?))
            });
        }
        if area.height > 1 {
            self.detail_overflow = rows.len().saturating_sub(usize::from(area.height) - 1);
            self.detail_skipped = self.detail_skipped.min(self.detail_overflow);
            let rule = rule(scene, self.detail_skipped, self.detail_overflow - self.detail_skipped);
            let lines = [rule].into_iter().chain(rows.into_iter().skip(self.detail_skipped));
            self.detail = Banners::take_unwrapped(&mut area, lines.collect());
        }
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.banners.draw(buffer, &model.theme);
        self.table.draw(buffer, &model.theme);
        self.detail.draw(buffer, &model.theme);
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        match gesture {
            // What is hidden of the detail comes first.
            Gesture::Scroll(rows) => match self.detail_skipped.saturating_add_signed(rows).min(self.detail_overflow) {
                same if same == self.detail_skipped => self.table.scroll.by(rows),
                skipped => self.detail_skipped = skipped,
            },
            Gesture::Click(position) if self.is_by_label => {
                let labels: &[Label] = cx.model.program.as_ref().map_or(&[], |program| &program.in_text_order);
                if let Some(&label) = self.table.item_at(position).and_then(|item| {
                    if cx.model.units == Units::Labels { labels.get(item / 2) } else { self.leaders.get(item) }
                }) {
                    cx.select(label);
                }
            }
            _ => return false,
        }
        true
    }

    fn notice(&mut self, notice: Notice, _: &mut Context) {
        match notice {
            Notice::FileOpened => (self.watch, self.wants_book) = (None, None),
            Notice::UnitsChosen => {
                self.leaders.clear();
                self.rewind();
            }
            Notice::ProgramReplaced => {
                self.leaders.clear();
                (self.graph, self.book_fits, self.detail) = Default::default();
                self.table.clear();
            }
            Notice::Selected | Notice::ContextChosen => {
                self.detail_skipped = 0;
                self.table.scroll.follow();
            }
            _ => {}
        }
    }

    fn exports(&self, model: &Model) -> Vec<Export> {
        let (Some(solution), notation) = (model.results.solution.clone(), model.notation) else { return Vec::new() };
        let units = model.units;
        export::as_text("results", move |format| {
            export::check_size(solution.program())?;
            let places = Places::by(units, &solution);
            if format == Format::Json {
                return Ok(json::solution(&solution, &places)?);
            }
            Ok(format.results(&solution, &places, notation))
        })
    }
}

impl View for Facts {
    fn title(&self, model: &Model) -> Line {
        let by = if model.units == Units::Labels || !self.is_by_label {
            String::new()
        } else {
            format!(" by {}", model.units.noun())
        };
        Line::new(format!("Results{by}"), Tone::Strong).then(model.context_title())
    }

    fn command_line(&self, model: &Model) -> String {
        let command = if model.units == Units::Labels { "" } else { "analyze " };
        format!("whilescope {command}{}{}", export::arguments(model, &model.settings), model.units.flag())
    }

    fn room(&self) -> Room {
        Room::Usual
    }
}
