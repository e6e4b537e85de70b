//! From keys, clicks and pastes to actions.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::app::{App, Done, Pane, Target};
use super::dialog::Dialog;

const WHEEL_ROWS: isize = 3;

/// A key as the table of actions spells it.
fn key_name(key: KeyEvent) -> String {
    match key.code {
        KeyCode::Char(letter) if key.modifiers == KeyModifiers::CONTROL => {
            format!("Ctrl-{}", letter.to_ascii_uppercase())
        }
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(letter) => letter.to_string(),
        KeyCode::BackTab => "Shift-Tab".to_owned(),
        code => format!("{code:?}"),
    }
}

impl App {
    pub fn handle(&mut self, event: Event) {
        let done = match event {
            // Windows reports releases too.
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) if self.mouse => self.point(mouse),
            Event::Paste(text) => self.take_paste(&text),
            _ => Ok(()),
        };
        self.report(done);
    }

    pub fn press(&mut self, mut key: KeyEvent) -> Done {
        // Esc and a quick next key arrive as that key with Alt.
        if key.modifiers.difference(KeyModifiers::SHIFT) == KeyModifiers::ALT && matches!(key.code, KeyCode::Char(_)) {
            self.handle(Event::Key(KeyCode::Esc.into()));
            key.modifiers.remove(KeyModifiers::ALT);
        }
        self.message = None;
        self.withdraw_waiting();
        let name = key_name(key);
        if let Some(dialog) = self.dialog.take_if(|_| name != "Ctrl-Z") {
            return self.key_in_dialog(dialog, key);
        }
        match self.action_for(&name) {
            Some(action) => return (action.run)(self),
            None if self.is_editing() => self.type_key(key),
            None => self.say(format!("{name} does nothing here; `?` lists the keys")),
        }
        Ok(())
    }

    fn take_paste(&mut self, text: &str) -> Done {
        self.withdraw_waiting();
        // A paste is never an answer.
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Question(..)));
        if self.dialog.is_some() {
            self.paste_in_dialog(text);
        } else if self.is_editing() {
            self.paste(text);
        } else {
            return Err("press `e` to edit, then paste".to_owned());
        }
        Ok(())
    }

    fn point(&mut self, mouse: MouseEvent) -> Done {
        let position = Position::new(mouse.column, mouse.row);
        let pane = self.panes.iter().find(|(area, _)| area.contains(position)).map(|(_, pane)| *pane);
        let target = self.targets.iter().rfind(|(area, _)| area.contains(position)).map(|(_, target)| *target);
        let rows = if mouse.kind == MouseEventKind::ScrollUp { -WHEEL_ROWS } else { WHEEL_ROWS };
        match (mouse.kind, &mut self.dialog) {
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, Some(Dialog::Help(scroll))) => scroll.by(rows),
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, Some(Dialog::Picker(picker))) => {
                picker.move_by(rows.signum())
            }
            (MouseEventKind::Down(MouseButton::Left), Some(Dialog::Picker(picker))) => {
                let Some(Target::Item(item)) = target else { return Ok(()) };
                // A second click opens it.
                if std::mem::replace(&mut picker.chosen, item) == item
                    && let Some(Dialog::Picker(picker)) = self.dialog.take()
                {
                    return self.choose(picker);
                }
            }
            (_, Some(_)) => {}
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, _) => {
                pane.into_iter().for_each(|pane| self.scroll_pane(pane, rows))
            }
            (MouseEventKind::ScrollLeft, _) => self.pan(-3, 0),
            (MouseEventKind::ScrollRight, _) => self.pan(3, 0),
            (MouseEventKind::Down(MouseButton::Left), _) => self.click(pane, target, position),
            (MouseEventKind::Drag(MouseButton::Left), _) => {
                if let Some((column, row)) = self.graph.dragged_from {
                    self.pan(i32::from(column) - i32::from(mouse.column), i32::from(row) - i32::from(mouse.row));
                    self.graph.dragged_from = Some((mouse.column, mouse.row));
                }
            }
            (MouseEventKind::Up(_), _) => self.graph.dragged_from = None,
            _ => {}
        }
        Ok(())
    }

    fn click(&mut self, pane: Option<Pane>, target: Option<Target>, position: Position) {
        self.message = None;
        self.focus = pane.filter(|_| !self.is_editing()).unwrap_or(self.focus);
        match (target, self.program.clone()) {
            (Some(Target::Text(line, byte)), _) if self.is_editing() => self.place_cursor(line, byte),
            (Some(Target::Text(line, byte)), Some(program)) if !self.is_broken() => {
                let span = program.source.line_span(line);
                self.select(program.label_near((span.start + byte as u32).min(span.end)));
            }
            (Some(Target::Label(label)), _) => self.select(label),
            (Some(Target::Item(row)), _) => self.select_row(row),
            _ => {}
        }
        if pane == Some(Pane::Graph) {
            // What is under the pointer must stay there, in case this is the start of a drag.
            (self.graph.dragged_from, self.graph.is_free) = (Some((position.x, position.y)), true);
        }
    }
}
