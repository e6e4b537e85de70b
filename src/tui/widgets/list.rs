//! A scrolling list of lines. It is settled before a frame, and then knows what to draw and what a click hits.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::paint::put;
use super::scroll::Scroll;
use crate::flow::{Label, Program};
use crate::report::notation::Notation;
use crate::report::page::Page;
use crate::report::text::{Line, Tone};
use crate::support::abridged;
use crate::tui::theme::Theme;

#[derive(Default)]
pub struct List {
    pub scroll: Scroll,
    area: Rect,
    /// The rows on show, each with the index of its item.
    rows: Vec<(usize, Line)>,
    /// The item that the selection's band lies on.
    pub band: Option<usize>,
}

impl List {
    pub fn landing_near_top() -> List {
        List { scroll: Scroll::landing_near_top(0), ..List::default() }
    }

    pub fn settle(&mut self, area: Rect, count: usize, selected: Option<usize>, build: impl FnMut(usize) -> Vec<Line>) {
        (self.area, self.band) = (area, None);
        self.rows = self.scroll.window(count, selected, area.height.into(), build);
    }

    /// An item for each label in the order of the text, and a last one, `None`, for the end of the program.
    pub fn settle_by_label(
        &mut self,
        area: Rect,
        program: &Program,
        selected: Label,
        build: impl Fn(Option<Label>) -> Vec<Line>,
    ) {
        let labels = &program.in_text_order;
        self.settle(area, labels.len() + 1, Some(program.text_position(selected)), |index| {
            build(labels.get(index).copied())
        });
    }

    /// Prose and tables wrap. Drawings, and tables of too many columns, scroll sideways from `column`.
    pub fn settle_page(&mut self, area: Rect, page: &Page, selected: Option<usize>, column: usize, notation: Notation) {
        let width = usize::from(area.width).saturating_sub(1);
        self.settle(area, page.rows.len(), selected, |index| {
            let row = &page.rows[index];
            let indent = row.line.to_string().chars().take_while(|&character| character == ' ').count();
            let lines = if row.is_prose {
                notation.spell_line(&row.line).wrapped(width, indent + 2)
            } else {
                let wrapped = row.table.and_then(|(table, row)| page.tables[table].wrapped(row, width));
                wrapped.unwrap_or_else(|| vec![row.line.slice(column, width + 1)])
            };
            let mark = |first: bool| Line::new(if first && selected == Some(index) { "▶" } else { " " }, Tone::Accent);
            lines.into_iter().enumerate().map(|(part, line)| mark(part == 0).then(line)).collect()
        });
        self.band = selected;
    }

    /// Keeps in view the heading that the top row stands under. `heading` gives its item and its line.
    pub fn pin_heading(&mut self, heading: impl FnOnce(usize) -> Option<(usize, Line)>) {
        if let Some(top) = self.rows.first_mut()
            && self.band != Some(top.0)
            && let Some(row) = heading(top.0)
        {
            *top = row;
        }
    }

    /// Shows one line in place of the items, and keeps its place among them.
    pub fn stand_in(&mut self, area: Rect, line: Line) {
        (self.area, self.band) = (area, None);
        self.rows = vec![(0, line)];
    }

    /// Shows nothing until it is next settled, but keeps its place.
    pub fn clear(&mut self) {
        self.rows.clear();
    }

    pub fn draw(&self, buffer: &mut Buffer, theme: &Theme) {
        put(buffer, self.area, theme, self.rows.iter().map(|(_, line)| line));
        for (row, (item, _)) in self.area.rows().zip(&self.rows) {
            if self.band == Some(*item) {
                buffer.set_style(row, theme.selection);
            }
        }
    }

    pub fn item_at(&self, position: Position) -> Option<usize> {
        if !self.area.contains(position) {
            return None;
        }
        self.rows.get(usize::from(position.y - self.area.y)).map(|&(item, _)| item)
    }

    /// For a list that was settled by label.
    pub fn label_at(&self, position: Position, program: Option<&Program>) -> Option<Label> {
        program?.in_text_order.get(self.item_at(position)?).copied()
    }
}

/// The heading of the selected label's rows.
pub fn selected_heading(program: &Program, label: Label, digits: usize) -> Line {
    Line::new("▶", Tone::Accent)
        .and(format!("{:>digits$} ", program.number(label)), Tone::Label)
        .and(abridged(&program.block_words(label), 200), Tone::Strong)
}

/// The width of the column of label numbers.
pub fn label_digits(program: &Program) -> usize {
    program
        .number(program.in_text_order[program.blocks.len() - 1])
        .max(program.blocks.len() as u32)
        .to_string()
        .len()
        .max(2)
}
