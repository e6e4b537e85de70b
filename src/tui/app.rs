//! Routes input, messages and commands to the components. It knows none of their state.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use color_eyre::eyre;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::action::Group;
use super::component::{Action, After, Command, Context, Dialog, Done, Gesture, Message};
use super::dialogs::gallery;
use super::model::{Model, Options, Pane};
use super::screen::Screen;
use super::text::{designing, disk, editing, reading, saving};
use super::theme::{Depth, Theme};
use super::worker::Workers;
use super::{export, navigate, registry, session};
use crate::analysis::Catalog;
use crate::files;

/// How often progress is painted while a worker is busy.
const PROGRESS: Duration = Duration::from_millis(80);

/// Keys that follow one another more quickly than this were typed without a look at the screen.
const PAUSE: Duration = Duration::from_millis(350);

const WHEEL_ROWS: isize = 3;
const WHEEL_COLUMNS: i32 = 3;

/// A dialog that the user may not expect. It opens only if the keys rest until it is due.
struct Waiting {
    due: Instant,
    dialog: Box<dyn Dialog>,
    /// What to say if typing goes on instead.
    notice: String,
}

pub struct App {
    pub cx: Context,
    pub screen: Screen,
    waiting: Option<Waiting>,
    pub has_taken_input: bool,
}

impl App {
    /// An error is the user's: a bad path or a bad theme.
    pub fn new(catalog: Catalog, options: Options, depth: Depth, messages: Sender<Message>) -> Result<App, String> {
        let theme = Theme::load(options.theme.as_deref().unwrap_or("terminal"), depth)?;
        let path = options.path.clone().filter(|path| !path.is_dir());
        let mut cx = Context {
            model: Model::new(catalog, options, theme),
            workers: Workers::new(messages),
            commands: VecDeque::new(),
            requests: VecDeque::new(),
            actions: registry::actions(),
            mode: &[],
        };
        match path {
            Some(path) if files::is_analysis(&path) => designing::open_alone(&mut cx, &path)?,
            Some(path) if files::is_new(&path) => editing::open_new(&mut cx, &path)?,
            Some(path) => reading::open_path(&mut cx, &path)?,
            None => gallery::browse(&mut cx)?,
        }
        let mut app = App { cx, screen: Screen::default(), waiting: None, has_taken_input: false };
        app.catch_up();
        Ok(app)
    }

    pub fn receive(&mut self, message: Message) -> eyre::Result<()> {
        match message {
            Message::Input(events) => {
                self.has_taken_input = true;
                for event in events {
                    self.handle(event);
                }
            }
            Message::Request(request) => self.cx.requests.push_back(request),
            Message::FileChanged => disk::check_disk(&mut self.cx),
            Message::Reported(ticket, update) if self.cx.workers.is_current(&ticket) => update(&mut self.cx),
            Message::Reported(_, outdated) => self.cx.workers.discard(outdated),
            Message::Ended(ticket) => self.cx.workers.finish(&ticket),
            Message::Fault(fault) => return Err(fault),
        }
        self.catch_up();
        Ok(())
    }

    /// Does what has been asked for or is due, and lets the view start the work that it now needs.
    pub fn catch_up(&mut self) {
        self.run_commands();
        if let Some(waiting) = self.waiting.take_if(|waiting| waiting.due <= Instant::now()) {
            self.screen.dialog = Some(waiting.dialog);
            self.cx.model.message = None;
        }
        self.screen.results.view_mut().refresh(&mut self.cx);
    }

    /// How long to wait for input before painting again; `None` when nothing moves by itself.
    pub fn patience(&self) -> Option<Duration> {
        if self.cx.workers.is_busy() {
            return Some(PROGRESS);
        }
        let times = [self.screen.results.view().due(), self.waiting.as_ref().map(|waiting| waiting.due)];
        let due = times.into_iter().flatten().min()?;
        Some(due.saturating_duration_since(Instant::now()))
    }

    fn run_commands(&mut self) {
        while let Some(command) = self.cx.commands.pop_front() {
            let done = self.run(command);
            self.cx.report(done);
        }
        self.cx.mode = if self.cx.model.is_editing() { editing::KEYS } else { self.screen.results.view().keys() };
    }

    fn run(&mut self, command: Command) -> Done {
        let (cx, screen) = (&mut self.cx, &mut self.screen);
        match command {
            Command::Toggle(view) if screen.results.view().is_like(&*view) => screen.results.show(None, cx),
            Command::Show(view) | Command::Toggle(view) => {
                if view.takes_focus() || screen.shows_one_pane() {
                    cx.model.focus = Pane::Results;
                }
                screen.results.show(Some(view), cx);
            }
            Command::ShowFacts => screen.results.show(None, cx),
            Command::Back => {
                if !screen.results.go_back(cx) {
                    navigate::go_back(cx);
                }
            }
            Command::Enter => {
                return match screen.results.view().place(&cx.model) {
                    Some(label) if cx.model.focus == Pane::Results => navigate::visit(cx, label),
                    _ => navigate::enter_callee(cx),
                };
            }
            Command::Open(dialog) => screen.dialog = Some(dialog),
            Command::OpenInAPause(dialog, notice) => {
                self.waiting = Some(Waiting { due: Instant::now() + PAUSE, dialog, notice });
            }
            Command::Gesture(gesture) => screen.gesture(cx.model.focus, gesture, cx),
            Command::TurnPage(direction) => {
                let steps = (screen.height_of(cx.model.focus) as isize / 3).max(1);
                screen.gesture(cx.model.focus, Gesture::Step(direction * steps), cx);
            }
            Command::Notify(notice) => {
                for component in screen.components() {
                    component.notice(notice, cx);
                }
            }
            Command::Export => {
                return export::offer(cx, screen.exports(&cx.model), screen.results.view().command_line(&cx.model));
            }
            Command::Tell(addressee, errand) => {
                for component in screen.components() {
                    let component: &mut dyn Any = component;
                    if (*component).type_id() == addressee {
                        return errand(component, cx);
                    }
                }
            }
        }
        Ok(())
    }

    fn handle(&mut self, event: Event) {
        let done = match event {
            // Windows reports releases too.
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) if self.cx.model.mouse => self.point(mouse),
            Event::Paste(text) => self.paste(&text),
            _ => Ok(()),
        };
        self.cx.report(done);
        self.run_commands();
    }

    fn press(&mut self, mut key: KeyEvent) -> Done {
        // Esc and a quick next key arrive as that key with Alt.
        if key.modifiers.difference(KeyModifiers::SHIFT) == KeyModifiers::ALT && matches!(key.code, KeyCode::Char(_)) {
            self.handle(Event::Key(KeyCode::Esc.into()));
            key.modifiers.remove(KeyModifiers::ALT);
        }
        self.cx.model.message = None;
        self.withdraw_waiting();
        let name = key_name(key);
        if session::INTERRUPT.keys.contains(&name.as_str()) {
            self.offer_to_dialog(|dialog, cx| dialog.cancel(cx));
        } else if !session::SUSPEND.keys.contains(&name.as_str()) {
            let cancels = key.code == KeyCode::Esc;
            if self.offer_to_dialog(|dialog, cx| if cancels { dialog.cancel(cx) } else { dialog.press(key, cx) }) {
                return Ok(());
            }
        }
        match action_for(&self.cx, &name) {
            Some(action) => return (action.run)(&mut self.cx),
            None if self.cx.model.is_editing() => editing::type_key(&mut self.cx, key),
            None => self.cx.say(format!("{name} does nothing here; `?` lists the keys")),
        }
        Ok(())
    }

    fn paste(&mut self, text: &str) -> Done {
        self.withdraw_waiting();
        if self.offer_to_dialog(|dialog, _| dialog.paste(text.lines().next().unwrap_or_default())) {
            return Ok(());
        }
        if !self.cx.model.is_editing() {
            return Err("press `e` to edit, then paste".to_owned());
        }
        editing::paste(&mut self.cx, text);
        Ok(())
    }

    fn point(&mut self, mouse: MouseEvent) -> Done {
        let position = Position::new(mouse.column, mouse.row);
        let gesture = match mouse.kind {
            MouseEventKind::ScrollUp => Gesture::Scroll(-WHEEL_ROWS),
            MouseEventKind::ScrollDown => Gesture::Scroll(WHEEL_ROWS),
            MouseEventKind::ScrollLeft => Gesture::Pan(-WHEEL_COLUMNS),
            MouseEventKind::ScrollRight => Gesture::Pan(WHEEL_COLUMNS),
            MouseEventKind::Down(MouseButton::Left) => Gesture::Click(position),
            MouseEventKind::Drag(MouseButton::Left) => Gesture::Drag(position),
            MouseEventKind::Up(_) => Gesture::Release,
            _ => return Ok(()),
        };
        let is_taken = self.offer_to_dialog(|dialog, cx| match gesture {
            Gesture::Click(position) => dialog.click(position, cx),
            _ => {
                dialog.gesture(gesture, cx);
                After::Stay
            }
        });
        if !is_taken {
            self.screen.point(position, gesture, &mut self.cx);
        }
        Ok(())
    }

    /// Gives input to the dialog, if one is open, and says whether that took it.
    fn offer_to_dialog(&mut self, give: impl FnOnce(&mut dyn Dialog, &mut Context) -> After) -> bool {
        let Some(dialog) = &mut self.screen.dialog else { return false };
        let after = give(&mut **dialog, &mut self.cx);
        if after != After::Stay {
            self.screen.dialog = None;
            // Until a file is open, the gallery is what lies behind every dialog.
            if self.cx.model.file.is_none() {
                let done = gallery::browse(&mut self.cx);
                self.cx.report(done);
            }
        }
        after != After::PassOn
    }

    /// Drops a dialog that has not opened yet, because more has been typed.
    fn withdraw_waiting(&mut self) {
        if let Some(waiting) = self.waiting.take() {
            self.cx.report(Err(waiting.notice));
        }
    }
}

impl Drop for App {
    fn drop(&mut self) {
        saving::rescue(&mut self.cx);
    }
}

/// The keys of the current mode come first. While editing, the others are text, but for a few.
fn action_for(cx: &Context, key: &str) -> Option<&'static Action> {
    let works = |action: &&Action| {
        if cx.model.is_editing() { action.group == Group::Anywhere } else { !action.group.is_mode() }
    };
    let general = cx.actions.iter().copied().filter(works);
    cx.mode.iter().chain(general).find(|action| action.keys.contains(&key))
}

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
