//! The joints of the explorer: what a pane, a view and a dialog are, and how they ask for things.
//!
//! A component is given a [`Context`] when it may change something, and only the [`Model`] when it draws.

use std::any::{Any, TypeId};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub use super::action::Done;
use super::model::Model;
use super::worker::{Request, Workers};
use crate::flow::Label;
use crate::report::export::Format;
use crate::report::text::{Line, Tone};

pub type Action = super::action::Action<Context>;
pub type Message = super::worker::Message<Context>;
/// For the bottom line: some actions, and one word for them.
pub type Hint = (&'static [Action], &'static str);
pub type Callback = Rc<dyn Fn(&mut Context) -> Done>;

pub fn callback(action: impl Fn(&mut Context) -> Done + 'static) -> Callback {
    Rc::new(action)
}

/// A part of the screen, with its own state.
pub trait Component: Any {
    /// The step before each frame. It settles sizes, scrolling and the rows on show, and may start jobs.
    fn prepare(&mut self, area: Rect, cx: &mut Context);

    /// Paints what was prepared.
    fn draw(&self, buffer: &mut Buffer, model: &Model);

    /// Where the terminal's cursor belongs.
    fn cursor(&self) -> Option<Position> {
        None
    }

    /// Says whether it took the gesture.
    fn gesture(&mut self, _gesture: Gesture, _cx: &mut Context) -> bool {
        false
    }

    fn notice(&mut self, _notice: Notice, _cx: &mut Context) {}

    fn exports(&self, _model: &Model) -> Vec<Export> {
        Vec::new()
    }
}

/// What fills the results pane.
pub trait View: Component + Send {
    fn title(&self, model: &Model) -> Line;

    /// The command that prints the same.
    fn command_line(&self, model: &Model) -> String;

    /// Starts whatever work it needs and does not have. This follows every message, even while the pane is hidden.
    fn refresh(&mut self, _cx: &mut Context) {}

    /// When it must be refreshed although nothing has happened.
    fn due(&self) -> Option<Instant> {
        None
    }

    /// Actions whose keys come before all others while it is shown.
    fn keys(&self) -> &'static [Action] {
        &[]
    }

    /// The most useful first. Without any, the general ones are shown.
    fn hints(&self) -> &'static [Hint] {
        &[]
    }

    fn room(&self) -> Room {
        Room::Usual
    }

    /// Whether the other panes must keep the facts to themselves while it is shown.
    fn hides_facts(&self) -> bool {
        false
    }

    fn takes_focus(&self) -> bool {
        false
    }

    /// Where Enter goes while it has the focus: the label that its selected row is about.
    fn place(&self, _model: &Model) -> Option<Label> {
        None
    }

    /// Whether what it shows is current although its job is still running, so that it need not be dimmed.
    fn is_complete_enough(&self) -> bool {
        false
    }

    /// Whether it says by itself which of its solves were cut short.
    fn warns_of_partial_results(&self) -> bool {
        false
    }

    /// Whether the key that opens `other` closes this view instead.
    fn is_like(&self, other: &dyn View) -> bool {
        (other as &dyn Any).type_id() == TypeId::of::<Self>()
    }
}

/// What opens over the panes and takes the keys.
pub trait Dialog: Component {
    fn press(&mut self, key: KeyEvent, cx: &mut Context) -> After;

    /// Esc, or Ctrl-C before that quits.
    fn cancel(&mut self, _cx: &mut Context) -> After {
        After::Close
    }

    fn click(&mut self, _position: Position, _cx: &mut Context) -> After {
        After::Stay
    }

    fn paste(&mut self, _line: &str) -> After {
        After::Stay
    }

    /// Whether the results stay in sight beside it, because they follow what is chosen in it.
    fn shows_results(&self) -> bool {
        false
    }

    /// Keys, each with a word.
    fn hints(&self) -> &'static [(&'static str, &'static str)];
}

/// What becomes of a dialog after some input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum After {
    Stay,
    Close,
    /// It closes, and the input goes to what lies behind it.
    PassOn,
}

/// Where a view wants to stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Room {
    Usual,
    BesideSource,
}

/// Input that each component takes in its own way.
#[derive(Clone, Copy)]
pub enum Gesture {
    /// Move the selection by so many places.
    Step(isize),
    /// Scroll by so many rows, and leave the selection where it is.
    Scroll(isize),
    /// To the left (-1) or the right (1).
    Sideways(i32),
    /// The wheel's move sideways, in columns.
    Pan(i32),
    Click(Position),
    Drag(Position),
    Release,
}

/// What every pane and view is told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notice {
    FileOpened,
    /// Labels that were kept now mean nothing.
    ProgramReplaced,
    Selected,
    ContextChosen,
    /// The program is shown by label, by basic block or by point from now on.
    UnitsChosen,
    /// The editor's cursor, or the first error, is somewhere else.
    TextPlaceMoved,
}

pub type MakeText = Arc<dyn Fn() -> Result<String, String> + Send + Sync>;

/// An offer to export something. The text is made in the background, and only if it is chosen.
pub struct Export {
    pub what: String,
    pub format: Format,
    pub make: MakeText,
}

type Errand = Box<dyn FnOnce(&mut dyn Any, &mut Context) -> Done>;

/// What `App` is asked to route. Commands are carried out in order, as soon as the current action returns.
pub enum Command {
    Show(Box<dyn View>),
    /// Shows a view, or closes it if it is shown.
    Toggle(Box<dyn View>),
    ShowFacts,
    /// Undoes the last thing that narrowed or changed what is shown.
    Back,
    /// Goes to the place that the focused view points at, or else into the selected call.
    Enter,
    Open(Box<dyn Dialog>),
    /// Opens a dialog that the user may not expect, if the keys rest; if not, says the text instead.
    OpenInAPause(Box<dyn Dialog>, String),
    /// For the focused pane.
    Gesture(Gesture),
    /// Moves by a page of the focused pane, up (-1) or down (1).
    TurnPage(isize),
    Notify(Notice),
    Export,
    /// For the component of one type.
    Tell(TypeId, Errand),
}

/// The model, and the ways to ask for things.
pub struct Context {
    pub model: Model,
    pub workers: Workers<Context>,
    pub commands: VecDeque<Command>,
    pub requests: VecDeque<Request>,
    /// All actions, in the order of the help.
    pub actions: Vec<&'static Action>,
    /// The actions of the editor, or of the view that is shown.
    pub mode: &'static [Action],
}

impl Context {
    pub fn send(&mut self, command: Command) -> Done {
        self.commands.push_back(command);
        Ok(())
    }

    pub fn notify(&mut self, notice: Notice) {
        self.commands.push_back(Command::Notify(notice));
    }

    /// Has the pane or view of type `C` do something, if there is one. This is how a key, a dialog or a job
    /// reaches a component's own state.
    pub fn tell<C: Component>(&mut self, errand: impl FnOnce(&mut C, &mut Context) -> Done + 'static) -> Done {
        let errand = |component: &mut dyn Any, cx: &mut Context| match component.downcast_mut() {
            Some(component) => errand(component, cx),
            None => Ok(()),
        };
        self.send(Command::Tell(TypeId::of::<C>(), Box::new(errand)))
    }

    /// Like [`Context::tell`], for what cannot fail.
    pub fn update<C: Component>(&mut self, change: impl FnOnce(&mut C, &mut Context) + 'static) {
        let done = self.tell(|component, cx| {
            change(component, cx);
            Ok(())
        });
        self.report(done);
    }

    pub fn open(&mut self, dialog: impl Dialog) -> Done {
        self.send(Command::Open(Box::new(dialog)))
    }

    pub fn open_in_a_pause(&mut self, dialog: impl Dialog, notice: &str) {
        self.commands.push_back(Command::OpenInAPause(Box::new(dialog), notice.to_owned()));
    }

    pub fn request(&mut self, request: Request) -> Done {
        self.requests.push_back(request);
        Ok(())
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.model.message = Some(Line::new(text, Tone::Accent));
    }

    /// Shows why something could not be done, if it could not.
    pub fn report(&mut self, done: Done) {
        if let Err(reason) = done {
            self.model.message = Some(Line::new(format!("✗ {reason}"), Tone::Bad));
        }
    }

    pub fn select(&mut self, label: Label) {
        let model = &mut self.model;
        let Some(program) = &model.program else { return };
        if program.owner(label) != program.owner(model.selection.label) {
            model.selection.context = model.context_of(program.owner(label));
        }
        model.selection.label = label;
        self.notify(Notice::Selected);
    }

    /// Selects a label, and remembers where to come back to.
    pub fn jump(&mut self, label: Label) -> Done {
        let selection = &mut self.model.selection;
        selection.trail.push((selection.label, selection.context));
        self.select(label);
        Ok(())
    }
}
