//! A list to choose from, which typing narrows, with a preview if its items have one.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use fuzzy_matcher::FuzzyMatcher;
use fuzzy_matcher::skim::SkimMatcherV2;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::help::Help;
use super::input::{edit_line, typed_line, vertical_steps};
use crate::files;
use crate::report::text::{Line, Tone};
use crate::syntax::Source;
use crate::tui::component::{After, Callback, Component, Context, Dialog, Done, Gesture, callback};
use crate::tui::model::Model;
use crate::tui::theme::Theme;
use crate::tui::widgets::code;
use crate::tui::widgets::list::List;
use crate::tui::widgets::paint::{boxed, centred, inside, overlay, put, take_rows, wipe};
use crate::tui::worker::Request;
use crate::workspace::Document;

const PREVIEWED_BYTES: usize = 8 << 10;

#[derive(Clone)]
pub enum Preview {
    Text(&'static str, &'static str),
    File(PathBuf),
}

pub struct Item {
    pub title: String,
    pub detail: String,
    pub key: String,
    /// The heading that it stands under, until typing ranks the items.
    pub section: String,
    pub preview: Option<Preview>,
    pub choose: Callback,
}

impl Item {
    pub fn new(
        title: impl Into<String>,
        detail: impl Into<String>,
        choose: impl Fn(&mut Context) -> Done + 'static,
    ) -> Item {
        Item {
            title: title.into(),
            detail: detail.into(),
            key: String::new(),
            section: String::new(),
            preview: None,
            choose: callback(choose),
        }
    }
}

#[derive(Default)]
pub struct Picker {
    title: String,
    items: Vec<Item>,
    /// `None` while letters are still keys: in the gallery, `j`, `k` and `q` work until one types.
    query: Option<String>,
    /// The indices of the items that fit the query, the best first.
    matches: Vec<usize>,
    chosen: usize,
    area: Rect,
    list: List,
    preview_area: Option<Rect>,
    /// The index of an item, and what its preview shows.
    previewed: Option<(usize, Result<Document, String>)>,
}

pub fn pick(cx: &mut Context, title: impl Into<String>, items: Vec<Item>) -> Done {
    cx.open(Picker::new(title, items))
}

impl Picker {
    pub fn new(title: impl Into<String>, items: Vec<Item>) -> Picker {
        let matches = (0..items.len()).collect();
        Picker { title: title.into(), matches, items, query: Some(String::new()), ..Picker::default() }
    }

    /// Lets letters be keys until the user types one that is none.
    pub fn with_letter_keys(self) -> Picker {
        Picker { query: None, ..self }
    }

    /// The index of the item that Enter would choose.
    pub fn chosen_item(&self) -> Option<usize> {
        self.matches.get(self.chosen).copied()
    }

    pub fn takes_letter_keys(&self) -> bool {
        self.query.is_none()
    }

    /// Prepares it to take the whole of an area, without a preview.
    pub fn fill(&mut self, area: Rect) {
        self.area = area;
        self.settle_list(inside(area));
    }

    fn edit_query(&mut self, edit: impl FnOnce(&mut String)) {
        edit(self.query.get_or_insert_default());
        let (matcher, query) =
            (SkimMatcherV2::default().ignore_case(), self.query.clone().unwrap_or_default().to_lowercase());
        // A title may be matched loosely; a line of explanation is long enough to match anything so.
        let score = |item: &Item| {
            let word = |word: &str| {
                matcher.fuzzy_match(&item.title, word).map(|score| 100 + score).or(item
                    .detail
                    .to_lowercase()
                    .contains(word)
                    .then_some(1))
            };
            let exact = if item.title.split(' ').any(|word| word == query) || item.title == query { 1000 } else { 0 };
            query.split_whitespace().map(word).sum::<Option<i64>>().map(|score| score + exact)
        };
        let mut scored: Vec<(i64, usize)> =
            self.items.iter().enumerate().filter_map(|(index, item)| Some((-score(item)?, index))).collect();
        scored.sort_unstable();
        self.matches = scored.into_iter().map(|(_, index)| index).collect();
        self.move_by(isize::MIN);
    }

    pub fn move_by(&mut self, steps: isize) {
        self.chosen = self.chosen.saturating_add_signed(steps).min(self.matches.len().saturating_sub(1));
        self.list.scroll.follow();
    }

    fn choose(&self, cx: &mut Context) -> After {
        let Some(index) = self.chosen_item() else { return After::Stay };
        let done = (self.items[index].choose)(cx);
        cx.report(done);
        if cx.model.file.is_none() { After::Stay } else { After::Close }
    }

    fn settle_list(&mut self, mut area: Rect) {
        if self.query.is_some() {
            take_rows(&mut area, 1);
        }
        if self.matches.is_empty() {
            return self.list.stand_in(area, Line::new("   nothing matches", Tone::Faint));
        }
        let widest_key = self.items.iter().map(|item| Line::plain(&item.key).width()).max().unwrap_or(0);
        let key_width = if widest_key == 0 { 0 } else { widest_key + 2 };
        let is_ranked = self.query.as_ref().is_some_and(|query| !query.trim().is_empty());
        let described = self.items.iter().filter(|item| !item.detail.is_empty());
        let title_width =
            described.map(|item| Line::plain(&item.title).width()).max().unwrap_or(0).min(usize::from(area.width) / 3)
                + 2;
        self.list.settle(area, self.matches.len(), Some(self.chosen), |index| {
            let (item, is_chosen) = (&self.items[self.matches[index]], index == self.chosen);
            let title = Line::new(&item.title, if is_chosen { Tone::Strong } else { Tone::Plain });
            let title = if item.detail.is_empty() { title } else { title.clipped(title_width - 1).fitted(title_width) };
            let key = Line::new(&item.key, Tone::Accent).fitted(key_width);
            let head = Line::new(if is_chosen { " ▶ " } else { "   " }, Tone::Accent).then(title).then(key);
            let (hang, line) =
                (head.width(), head.and(&item.detail, if is_chosen { Tone::Plain } else { Tone::Faint }));
            let mut lines = Vec::new();
            let begins_section = index == 0 || self.items[self.matches[index - 1]].section != item.section;
            if begins_section && !is_ranked && !item.section.is_empty() {
                lines.push(Line::new(format!(" {}", item.section), Tone::Accent));
            }
            if is_chosen {
                lines.extend(line.wrapped(area.width.into(), hang.min(usize::from(area.width).saturating_sub(1) / 2)));
            } else {
                lines.push(line);
            }
            lines
        });
    }

    fn read_preview(&mut self) {
        let Some(index) = self.chosen_item() else {
            self.previewed = None;
            return;
        };
        if self.previewed.as_ref().is_none_or(|(shown, _)| *shown != index) {
            self.previewed = self.items[index].preview.as_ref().map(|preview| (index, preview.read()));
        }
    }

    fn draw_preview(&self, buffer: &mut Buffer, area: Rect, theme: &Theme) {
        wipe(buffer, area, theme);
        let inner = boxed(buffer, area, theme, Line::new("Preview", Tone::Strong), false);
        match &self.previewed {
            Some((_, Ok(document))) => {
                let width = usize::from(inner.width).saturating_sub(2).max(1);
                let rows = (0..document.source.line_count()).flat_map(|line| {
                    let text = document.source.line(line);
                    code::wrap(code::glyphs(text, code::excerpt(text, 0), Some(document), line, theme), width)
                });
                for (row, glyphs) in inner.rows().zip(rows) {
                    code::paint(buffer, Rect { x: row.x + 1, width: row.width.saturating_sub(1), ..row }, &glyphs);
                }
            }
            Some((_, Err(reason))) => {
                put(buffer, inner, theme, &Line::new(reason, Tone::Bad).wrapped(inner.width.into(), 0))
            }
            None => {}
        }
    }
}

impl Preview {
    fn read(&self) -> Result<Document, String> {
        let source = match self {
            Preview::Text(name, text) => Source::new(*name, *text),
            Preview::File(path) => Source::new(files::name(path), files::load_start(path, PREVIEWED_BYTES)?),
        };
        Ok(Document::revise(source, None, &|_| Ok(String::new()), &Default::default()))
    }
}

impl Component for Picker {
    fn prepare(&mut self, area: Rect, _: &mut Context) {
        self.preview_area = None;
        if self.items.iter().all(|item| item.preview.is_none()) {
            self.area = centred(area, 100, (self.items.len() + 3).min(24));
        } else if area.height < 12 {
            self.area = area;
        } else {
            let [list, preview] = if area.width >= 120 {
                Layout::horizontal([Constraint::Fill(3), Constraint::Fill(2)]).areas(area)
            } else {
                Layout::vertical([Constraint::Fill(1); 2]).areas(area)
            };
            (self.area, self.preview_area) = (list, Some(preview));
            self.read_preview();
        }
        self.settle_list(inside(self.area));
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        let inner = overlay(buffer, self.area, &model.theme, &self.title);
        if let Some(query) = &self.query {
            let (line, _) = typed_line(inner, query);
            put(buffer, inner, &model.theme, [&line]);
        }
        self.list.draw(buffer, &model.theme);
        if let Some(area) = self.preview_area {
            self.draw_preview(buffer, area, &model.theme);
        }
    }

    fn cursor(&self) -> Option<Position> {
        let (_, cursor) = typed_line(inside(self.area), self.query.as_ref()?);
        Some(cursor)
    }

    fn gesture(&mut self, gesture: Gesture, _: &mut Context) -> bool {
        let Gesture::Scroll(rows) = gesture else { return false };
        self.move_by(rows.signum());
        true
    }
}

impl Dialog for Picker {
    fn press(&mut self, key: KeyEvent, cx: &mut Context) -> After {
        let letters_are_keys = self.query.is_none();
        match (key.code, vertical_steps(key, letters_are_keys)) {
            (KeyCode::Enter, _) => return self.choose(cx),
            (_, Some(steps)) => self.move_by(steps),
            (KeyCode::Char('q'), _) if letters_are_keys => return self.cancel(cx),
            (KeyCode::Char('?'), _) if letters_are_keys => _ = cx.open(Help::default()),
            (KeyCode::Char('/'), _) if letters_are_keys => self.edit_query(|_| {}),
            _ if edit_line(&mut String::new(), key) => self.edit_query(|query| _ = edit_line(query, key)),
            _ => {}
        }
        After::Stay
    }

    fn cancel(&mut self, cx: &mut Context) -> After {
        if cx.model.file.is_some() {
            return After::Close;
        }
        // Behind the opening gallery there is nothing to go back to.
        cx.requests.push_back(Request::Quit);
        After::Stay
    }

    /// A second click on an item opens it.
    fn click(&mut self, position: Position, cx: &mut Context) -> After {
        match self.list.item_at(position) {
            Some(item) if item == self.chosen => return self.choose(cx),
            Some(item) => self.chosen = item,
            None => {}
        }
        After::Stay
    }

    fn paste(&mut self, line: &str) -> After {
        self.edit_query(|query| query.push_str(line));
        After::Stay
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self.query {
            None => &[("j/k", "move"), ("Enter", "open"), ("/", "filter"), ("?", "help"), ("q", "quit")],
            Some(_) => &[("type", "to filter"), ("Up/Down", "move"), ("Enter", "choose"), ("Esc", "close")],
        }
    }
}
