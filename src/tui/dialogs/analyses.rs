//! The analyses by family. The results show each one as soon as it is pointed at.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::picker::{Item, Picker};
use crate::analysis::Family;
use crate::solver::{InstanceId, Solution};
use crate::support::Arrange;
use crate::tui::action::actions;
use crate::tui::component::{After, Component, Context, Dialog, Done, Gesture};
use crate::tui::model::Model;
use crate::tui::settings::{CORE, choose_analysis, digit_of};
use crate::tui::solving;
use crate::tui::text::analyses;

actions! { ACTIONS:
    Settings => {
        ANALYSES: ["0", "Ctrl-A"], "analyses", "List the analyses by family, and try each", open;
    }
}

struct Analyses {
    picker: Picker,
    /// The analysis of each item.
    names: Vec<String>,
    /// What Esc goes back to.
    analysis_before: String,
    context_before: Option<(Arc<Solution>, InstanceId)>,
}

fn open(cx: &mut Context) -> Done {
    analyses::add_those_beside(cx);
    let model = &cx.model;
    let mut entries: Vec<_> =
        model.catalog.entries().iter().map(|entry| (entry.family, &entry.name, entry.summary.clone())).collect();
    entries.extend(model.broken_analyses().map(|(name, mistake)| (Family::Own, name, mistake)));
    entries.arrange_by(|(family, ..)| *family);
    let (mut items, mut names) = (Vec::new(), Vec::new());
    for (family, name, summary) in entries {
        let chosen = name.clone();
        items.push(Item {
            key: digit_of(name).unwrap_or_default(),
            section: family.title().to_owned(),
            ..Item::new(name, summary, move |cx| choose_analysis(cx, &chosen))
        });
        names.push(name.clone());
    }
    let mut picker = Picker::new("Analyses", items).with_letter_keys();
    picker.move_by(names.iter().position(|name| *name == model.settings.analysis).unwrap_or(0) as isize);
    let analysis_before = model.settings.analysis.clone();
    let context_before = model.results.solution.clone().zip(model.selection.context);
    cx.open(Analyses { picker, names, analysis_before, context_before })
}

impl Analyses {
    fn try_chosen(&self, cx: &mut Context) {
        if let Some(item) = self.picker.chosen_item()
            && self.names[item] != cx.model.settings.analysis
        {
            cx.model.settings.analysis.clone_from(&self.names[item]);
            solving::solve(cx);
        }
    }
}

impl Component for Analyses {
    fn prepare(&mut self, area: Rect, cx: &mut Context) {
        // However the choice has moved: by a key, a paste or the mouse.
        self.try_chosen(cx);
        self.picker.fill(area);
    }

    fn draw(&self, buffer: &mut Buffer, model: &Model) {
        self.picker.draw(buffer, model);
    }

    fn cursor(&self) -> Option<Position> {
        self.picker.cursor()
    }

    fn gesture(&mut self, gesture: Gesture, cx: &mut Context) -> bool {
        self.picker.gesture(gesture, cx)
    }
}

impl Dialog for Analyses {
    fn press(&mut self, key: KeyEvent, cx: &mut Context) -> After {
        if let KeyCode::Char(character) = key.code
            && self.picker.takes_letter_keys()
        {
            let is_digit = CORE.iter().any(|name| digit_of(name) == Some(character.to_string()));
            if is_digit || character == '?' {
                self.cancel(cx);
                return After::PassOn;
            } else if character == 'q' || character == '0' {
                return self.cancel(cx);
            }
        }
        let after = self.picker.press(key, cx);
        self.try_chosen(cx);
        after
    }

    fn cancel(&mut self, cx: &mut Context) -> After {
        if cx.model.settings.analysis == self.analysis_before {
            return After::Close;
        }
        cx.model.settings.analysis.clone_from(&self.analysis_before);
        // An analysis that was tried may have lacked the chosen context. It is of no use if the file was read again.
        if let Some((solution, context)) = self.context_before.take()
            && cx.model.program.as_deref().is_some_and(|program| std::ptr::eq(program, solution.program()))
        {
            cx.workers.discard(cx.model.results.solution.replace(solution));
            cx.model.selection.context = Some(context);
            cx.model.results.is_incomparable = true;
        }
        solving::solve(cx);
        After::Close
    }

    fn click(&mut self, position: Position, cx: &mut Context) -> After {
        self.picker.click(position, cx)
    }

    fn paste(&mut self, line: &str) -> After {
        self.picker.paste(line)
    }

    fn shows_results(&self) -> bool {
        true
    }

    fn hints(&self) -> &'static [(&'static str, &'static str)] {
        &[("Up/Down", "try"), ("Enter", "keep"), ("1-7", "choose"), ("type", "to filter"), ("Esc", "go back")]
    }
}
