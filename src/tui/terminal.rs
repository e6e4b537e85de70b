//! Takes the terminal, and gives it back: on quit, error, panic, signal and Ctrl-Z, and for an editor.

use std::io::{self, BufWriter, Stdout};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

use super::app::Request;
use super::worker::Message;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub(super) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    mouse: bool,
    /// The reader waits for this after each batch of input, so it never takes an editor's keys.
    go_on: Sender<()>,
}

/// The one routine that gives the terminal back. It may be called twice, from any thread.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        drop(execute!(io::stdout(), DisableMouseCapture, DisableBracketedPaste, LeaveAlternateScreen, cursor::Show));
        drop(disable_raw_mode());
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
        forward_signals(messages.clone())?;
        terminal.enter()?;
        std::thread::spawn(move || {
            while let Ok(events) = read_events() {
                if messages.send(Message::Input(events)).is_err() || permits.recv().is_err() {
                    return;
                }
            }
            drop(messages.send(Message::Request(Request::Quit)));
        });
        Ok(terminal)
    }

    fn enter(&mut self) -> io::Result<()> {
        enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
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
        if on { execute!(io::stdout(), EnableMouseCapture) } else { execute!(io::stdout(), DisableMouseCapture) }
    }

    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), crossterm::clipboard::CopyToClipboard::to_clipboard_from(text))
    }

    /// Gives the terminal back for as long as `borrower` runs.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> io::Result<T> {
        give_back();
        let result = borrower();
        self.enter().map(|()| result)
    }

    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.lend(|| signal_hook::low_level::raise(signal_hook::consts::SIGSTOP))??;
        Ok(())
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

#[cfg(unix)]
fn forward_signals(messages: Sender<Message>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            // While an editor has the terminal, the signals from its keys are the editor's.
            let is_lent = !IS_TAKEN.load(Ordering::SeqCst);
            let request = match signal {
                SIGTSTP if is_lent => {
                    drop(signal_hook::low_level::raise(signal_hook::consts::SIGSTOP));
                    continue;
                }
                SIGINT | SIGQUIT if is_lent => continue,
                SIGTSTP => Request::Suspend,
                _ => Request::Quit,
            };
            drop(messages.send(Message::Request(request)));
        }
    });
    Ok(())
}

pub(super) fn run_editor(path: &Path) -> Result<(), String> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|command| !command.trim().is_empty());
    let command = chosen.ok_or("set $VISUAL or $EDITOR to choose an editor; `e` edits here")?;
    let words = shlex::split(&command).unwrap_or_default();
    let (program, arguments) =
        words.split_first().ok_or_else(|| format!("cannot make sense of the editor `{command}`"))?;
    // A name that begins with a dash must not pass for a flag.
    let status = std::process::Command::new(program).args(arguments).arg(Path::new(".").join(path)).status();
    match status.map_err(|error| format!("cannot start `{program}`: {error}"))? {
        status if status.success() => Ok(()),
        status => Err(format!("`{program}` failed with {status}")),
    }
}
