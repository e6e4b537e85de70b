//! Takes the terminal, and gives it back: on quit, error, panic, signal and Ctrl-Z, and for an editor.

use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use color_eyre::eyre::Report;
use crossterm::event::{self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

use super::component::Message;
use super::worker;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static HAS_MOUSE: AtomicBool = AtomicBool::new(false);

pub(super) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    mouse: bool,
    /// The reader waits for this after each batch of input, so it never takes an editor's keys.
    go_on: Sender<()>,
}

/// The one routine that gives the terminal back. It may be called twice, from any thread.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // One by one, since a step that fails must not hold up the others.
        drop(capture_mouse(false));
        drop(execute!(io::stdout(), DisableBracketedPaste));
        drop(execute!(io::stdout(), LeaveAlternateScreen, cursor::Show));
        drop(disable_raw_mode());
    }
}

/// Only a change is sent: on Windows, turning off a capture that was never on is an error.
fn capture_mouse(on: bool) -> io::Result<()> {
    match (HAS_MOUSE.swap(on, Ordering::SeqCst), on) {
        (false, true) => execute!(io::stdout(), EnableMouseCapture),
        (true, false) => execute!(io::stdout(), DisableMouseCapture),
        _ => Ok(()),
    }
}

impl Terminal {
    pub fn take(mouse: bool, messages: Sender<Message>) -> io::Result<Terminal> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report(panic);
        }));
        let (go_on, permits) = mpsc::channel();
        let screen = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))?;
        let mut terminal = Terminal { screen, mouse, go_on };
        #[cfg(unix)]
        super::signals::forward(messages.clone(), || !IS_TAKEN.load(Ordering::SeqCst))?;
        terminal.enter()?;
        worker::spawn("input".to_owned(), &messages.clone(), move || {
            let error = loop {
                let events = match read_events() {
                    Ok(events) => events,
                    Err(error) => break error,
                };
                if messages.send(Message::Input(events)).is_err() || permits.recv().is_err() {
                    return;
                }
            };
            drop(messages.send(Message::Fault(Report::new(error).wrap_err("the terminal gives no more input"))));
        });
        Ok(terminal)
    }

    fn enter(&mut self) -> io::Result<()> {
        enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(io::stdout(), EnterAlternateScreen)?;
        // An old Windows console lacks this, and then a paste arrives as keys.
        drop(execute!(io::stdout(), EnableBracketedPaste));
        self.set_mouse(self.mouse)?;
        self.clear()
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        // After a worker's panic the terminal is given back, and its report must stay readable.
        if IS_TAKEN.load(Ordering::SeqCst) { self.screen.draw(paint).map(drop) } else { Ok(()) }
    }

    /// Forgets what is on the screen, so that the next frame paints all of it.
    pub fn clear(&mut self) -> io::Result<()> {
        let size = self.screen.size()?;
        self.screen.resize(size.into())
    }

    pub fn read_on(&self, has_taken_input: bool) {
        if has_taken_input {
            self.go_on.send(()).unwrap_or_default();
        }
    }

    pub fn set_mouse(&mut self, on: bool) -> io::Result<()> {
        self.mouse = on;
        capture_mouse(on)
    }

    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), crossterm::clipboard::CopyToClipboard::to_clipboard_from(text))
    }

    /// Gives the terminal back for as long as `borrower` runs.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> io::Result<T> {
        give_back();
        let result = borrower();
        // A job that is killed while it is suspended would stop again if it took the terminal.
        #[cfg(unix)]
        if super::signals::is_ending() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.enter().map(|()| result)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}

/// Waits for one event, and takes those that have come with it.
fn read_events() -> io::Result<Vec<event::Event>> {
    let mut events = vec![event::read()?];
    while events.len() < 4096 && event::poll(Duration::ZERO)? {
        events.push(event::read()?);
    }
    Ok(events)
}
