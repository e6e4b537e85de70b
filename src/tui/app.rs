//! Everything that the explorer remembers.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::dialog::{Dialog, Waiting};
use super::editor::Editor;
use super::file::OpenFile;
use super::scroll::Scroll;
use super::solving::{Baseline, Results};
use super::theme::{Depth, Theme};
use super::worker::{Message, Workers};
use super::{Options, PROGRESS};
use crate::analysis::Catalog;
use crate::flow::{Label, Program, Var};
use crate::layout::{Form, Layout, Point};
use crate::report::notation::Notation;
use crate::report::text::{Line, Tone};
use crate::settings::{Overrides, Settings};
use crate::solver::InstanceId;
use crate::workspace::Document;

/// The outcome of something that the user asked for: done, or the reason why not.
pub(super) type Done = Result<(), String>;

/// What only the owner of the terminal can do.
pub(super) enum Request {
    Quit,
    /// A signal, or the loss of the terminal, ends the explorer at once.
    End,
    /// Ctrl-Z: stop the whole job.
    Suspend,
    /// A signal asks this process alone to stop.
    #[cfg(unix)]
    Stop,
    Redraw,
    Mouse(bool),
    Copy(String),
    Edit(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pane {
    Source,
    Graph,
    Results,
}

impl Pane {
    pub const ALL: [Pane; 3] = [Pane::Source, Pane::Graph, Pane::Results];
}

/// What the results pane shows.
pub(super) enum View {
    Facts,
    Compare(Baseline),
    Page(super::pages::PageView),
}

/// What a click on a part of the last frame selects.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Label(Label),
    /// A row of a page, or an item of a picker.
    Item(usize),
    /// A line of the source, and a byte in it.
    Text(usize, usize),
}

#[derive(Default)]
pub(super) struct GraphPane {
    /// `None` lets the pane's size choose.
    pub form: Option<Form>,
    pub folded: FxHashSet<Label>,
    /// The last few that were made, the newest last.
    pub layouts: Vec<Arc<Layout>>,
    pub awaited: Option<crate::layout::Request>,
    pub corner: Point,
    /// The user has panned, so the pane no longer follows the selection.
    pub is_free: bool,
    pub dragged_from: Option<(u16, u16)>,
}

/// The selected label, and how the user got there. It belongs to one program.
pub(super) struct Selection {
    pub label: Label,
    pub context: Option<InstanceId>,
    /// Which of the label's shape graphs is drawn, modulo their number.
    pub graph: isize,
    /// The places to come back to.
    pub trail: Vec<(Label, Option<InstanceId>)>,
}

pub(super) struct App {
    pub catalog: Catalog,
    pub theme: Theme,
    pub notation: Notation,
    pub mouse: bool,
    pub reading: crate::syntax::Reading,
    /// From the command line. They hold for every file that is opened.
    pub overrides: Overrides,
    pub folder: Option<PathBuf>,
    pub workers: Workers,
    pub requests: VecDeque<Request>,
    pub has_taken_input: bool,

    pub file: Option<OpenFile>,
    pub editor: Option<Editor>,
    /// The text as it was last parsed.
    pub document: Option<Arc<Document>>,
    /// The files that it includes, as they were found.
    pub included: Vec<crate::files::Included>,
    /// The last program that was free of errors.
    pub program: Option<Arc<Program>>,
    pub settings: Settings,
    pub results: Results,

    pub recording: super::inquiry::Recording,
    /// While stepping: the label whose changes are gone to.
    pub pinned_label: Label,

    pub selection: Selection,
    pub focus: Pane,
    pub is_zoomed: bool,
    pub view: View,
    pub graph: GraphPane,
    pub source_scroll: Scroll,
    pub results_scroll: Scroll,
    /// The names of the variables that the results are confined to, and those variables.
    pub filter: (Vec<String>, Vec<Var>),
    /// An expression to evaluate at the selected label.
    pub watch: Option<String>,
    pub search: Option<String>,
    pub dialog: Option<Dialog>,
    pub waiting: Option<Waiting>,
    /// Takes the place of the key hints until the next key.
    pub message: Option<Line>,

    pub panes: Vec<(Rect, Pane)>,
    pub targets: Vec<(Rect, Target)>,
}

impl App {
    pub fn new(catalog: Catalog, options: Options, depth: Depth, messages: Sender<Message>) -> Result<App, String> {
        let mut app = App {
            catalog,
            theme: Theme::load(options.theme.as_deref().unwrap_or("terminal"), depth)?,
            notation: options.notation,
            mouse: options.mouse,
            reading: options.reading,
            settings: options.overrides.over(&Settings::default()),
            overrides: options.overrides,
            folder: options.path.clone().filter(|path| path.is_dir()),
            workers: Workers::new(messages),
            requests: VecDeque::new(),
            has_taken_input: false,
            file: None,
            editor: None,
            document: None,
            included: Vec::new(),
            program: None,
            results: Results::default(),
            selection: Selection { label: Label::new(0), context: None, graph: 0, trail: Vec::new() },
            recording: Arc::default(),
            pinned_label: Label::new(0),
            focus: Pane::Source,
            is_zoomed: false,
            view: View::Facts,
            graph: GraphPane::default(),
            source_scroll: Scroll::default(),
            results_scroll: Scroll::default(),
            filter: Default::default(),
            watch: None,
            search: None,
            dialog: None,
            waiting: None,
            message: None,
            panes: Vec::new(),
            targets: Vec::new(),
        };
        match options.path.filter(|path| !path.is_dir()) {
            Some(path) if crate::files::is_new(&path) => app.open_new(&path)?,
            Some(path) => app.open_path(&path)?,
            None => app.browse()?,
        }
        Ok(app)
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Input(events) => {
                self.has_taken_input = true;
                events.into_iter().for_each(|event| self.handle(event));
            }
            Message::Request(request) => self.requests.push_back(request),
            Message::FileChanged => self.check_disk(),
            Message::Work(lane, control, update) if !self.workers.is_current(lane, &control) => {
                self.workers.discard(update)
            }
            Message::Work(_, _, Some(update)) => update(self),
            Message::Work(lane, _, None) => self.workers.finish(lane),
            // The worker's panic has been reported, and the terminal given back.
            Message::Fault => std::panic::resume_unwind(Box::new(())),
        }
        self.keep_view_current();
    }

    /// How long to wait for input before painting again; `None` when nothing moves by itself.
    pub fn patience(&self) -> Option<Duration> {
        let beat = if let View::Page(view) = &self.view { view.next_beat } else { None };
        let due = beat.into_iter().chain(self.waiting.as_ref().map(|waiting| waiting.due)).min();
        if self.workers.is_busy() {
            return Some(PROGRESS);
        }
        due.map(|due| due.saturating_duration_since(std::time::Instant::now()))
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.message = Some(Line::new(text, Tone::Accent));
    }

    /// Shows why something could not be done, if it could not.
    pub fn report(&mut self, done: Done) {
        if let Err(reason) = done {
            self.message = Some(Line::new(format!("✗ {reason}"), Tone::Bad));
        }
    }

    pub fn program(&self) -> Result<Arc<Program>, String> {
        self.program.clone().ok_or_else(|| "there is no program yet; `e` edits the text, `o` opens another".to_owned())
    }

    /// Whether the text has errors, so that the graph and the results are those of an earlier text.
    pub fn is_broken(&self) -> bool {
        self.document.as_ref().is_some_and(|document| document.program.is_err())
    }

    pub fn is_editing(&self) -> bool {
        self.editor.as_ref().is_some_and(|editor| editor.is_active)
    }

    pub fn show(&mut self, view: View) {
        let old = std::mem::replace(&mut self.view, view);
        self.workers.discard(old);
        self.workers.cancel(super::worker::Lane::View);
        self.results_scroll = Scroll::default();
        if !matches!(self.view, View::Facts) && self.panes.len() == 1 {
            self.focus = Pane::Results;
        }
    }

    /// Undoes the last thing that narrowed or changed what is shown.
    pub fn go_back(&mut self) -> Done {
        if !matches!(self.view, View::Facts) {
            self.show(View::Facts);
        } else if self.watch.take().or_else(|| self.search.take()).is_none() && self.selection.context.take().is_none()
        {
            let had_filter = !std::mem::take(&mut self.filter).0.is_empty();
            if !had_filter && !std::mem::take(&mut self.is_zoomed) {
                self.say("nothing to go back from; `o` opens another program, `q` quits");
            }
        }
        Ok(())
    }

    pub fn turn_focus(&mut self, steps: usize) -> Done {
        self.focus = Pane::ALL[(self.focus as usize + steps) % Pane::ALL.len()];
        Ok(())
    }

    pub fn request(&mut self, request: Request) -> Done {
        self.requests.push_back(request);
        Ok(())
    }

    pub fn toggle_mouse(&mut self) -> Done {
        self.mouse = !self.mouse;
        self.say(if self.mouse { "mouse on" } else { "mouse off: the terminal can select text" });
        self.request(Request::Mouse(self.mouse))
    }

    pub fn use_theme(&mut self, name: &str) -> Done {
        self.theme = Theme::load(name, self.theme.depth)?;
        self.say(format!("theme {name}"));
        Ok(())
    }

    pub fn next_theme(&mut self) -> Done {
        let names = super::theme::BUILT_IN.map(|(name, _)| name);
        self.use_theme(
            names[names.iter().position(|name| *name == self.theme.name).map_or(0, |at| (at + 1) % names.len())],
        )
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.close();
    }
}

impl View {
    /// Drops what speaks of the labels of a program that has been replaced.
    pub fn forget_program(&mut self) {
        if let View::Page(view) = self {
            (view.page, view.cursor) = (None, None);
        }
    }
}
