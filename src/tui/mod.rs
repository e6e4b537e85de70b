//! The explorer. Its thread only handles input and paints: parsing, layout and solving go to workers.
//! Nothing here knows any one analysis.

mod actions;
mod app;
mod dialog;
mod disk;
mod draw;
mod editor;
mod export;
mod file;
mod findings;
mod gallery;
mod input;
mod inquiry;
mod navigate;
mod outside;
mod pages;
mod pickers;
mod running;
mod scroll;
#[cfg(unix)]
mod signals;
mod solving;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod worker;

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use self::app::{App, Request};
use self::terminal::Terminal;
use self::theme::Depth;
use self::worker::{Lane, Message};
use crate::analysis::Catalog;
use crate::report::notation::Notation;
use crate::settings::Overrides;
use crate::syntax::{Language, Reading, prepare_highlights};

/// How long a frame waits for a worker that has just been started. Quick work then shows at once,
/// with no frame of "solving…" before it.
const GRACE: Duration = Duration::from_millis(6);
/// How often progress is painted while a worker is busy.
const PROGRESS: Duration = Duration::from_millis(80);

#[derive(Default)]
pub(crate) struct Options {
    pub path: Option<PathBuf>,
    pub overrides: Overrides,
    pub theme: Option<String>,
    pub notation: Notation,
    pub mouse: bool,
    pub reading: Reading,
}

pub(crate) fn explore(catalog: Catalog, options: Options) -> Result<(), String> {
    if std::env::var_os("TERM").is_some_and(|kind| kind == "dumb") {
        return Err(
            "the explorer must move the cursor, which TERM=dumb rules out; `whilescope analyze FILE` prints the facts"
                .to_owned(),
        );
    }
    std::thread::spawn(|| prepare_highlights(Language::While));
    let (sender, messages) = std::sync::mpsc::channel();
    // Declared first and so dropped last: what it says of rescued text must reach the normal screen.
    let mut app = App::new(catalog, options, Depth::detect(), sender.clone())?;
    let mut terminal =
        Terminal::take(app.mouse, sender).map_err(|error| format!("cannot use the terminal: {error}"))?;
    let outcome = run(&mut app, &mut terminal, &messages);
    drop(terminal);
    app.close();
    #[cfg(unix)]
    signals::die_if_told_to();
    // Freeing a large program's results would only delay the prompt.
    std::mem::forget(app);
    outcome.map_err(|error| format!("the terminal failed: {error}"))
}

fn run(app: &mut App, terminal: &mut Terminal, messages: &Receiver<Message>) -> std::io::Result<()> {
    loop {
        settle(app, messages);
        while let Some(request) = app.requests.pop_front() {
            match request {
                Request::Quit => {
                    finish_export(app, messages);
                    return Ok(());
                }
                Request::End => return Err(std::io::Error::other("it gives no more input")),
                #[cfg(unix)]
                Request::Suspend => terminal.lend(signals::stop_job)??,
                #[cfg(not(unix))]
                Request::Suspend => app.say("this system cannot suspend a program"),
                #[cfg(unix)]
                Request::Stop => terminal.lend(signals::stop_process)??,
                Request::Mouse(on) => terminal.set_mouse(on)?,
                Request::Redraw => terminal.clear()?,
                Request::Copy(text) => terminal.copy(&text)?,
                Request::Edit(path) => {
                    let outcome = terminal.lend(|| outside::run_editor(&path))?;
                    app.back_from_editor(outcome);
                }
            }
        }
        app.open_what_is_due(Instant::now());
        terminal.draw(|frame| draw::screen(frame, app))?;
        terminal.read_on(std::mem::take(&mut app.has_taken_input));
        match app
            .patience()
            .map_or_else(|| messages.recv().map_err(RecvTimeoutError::from), |wait| messages.recv_timeout(wait))
        {
            Ok(message) => app.receive(message),
            Err(_) => app.tick(),
        }
    }
}

/// An export that was asked for is written, however soon the user quits.
fn finish_export(app: &mut App, messages: &Receiver<Message>) {
    while app.workers.running(Lane::Export).is_some() {
        match messages.recv() {
            Ok(Message::Request(Request::End)) | Err(_) => return,
            Ok(Message::Input(_)) => {}
            Ok(message) => app.receive(message),
        }
    }
}

/// Takes the messages that are waiting, and those of new work that ends within the grace.
fn settle(app: &mut App, messages: &Receiver<Message>) {
    let start = Instant::now();
    loop {
        let wait =
            if app.workers.has_fresh_work(GRACE) { GRACE.saturating_sub(start.elapsed()) } else { Duration::ZERO };
        let Ok(message) = messages.recv_timeout(wait) else { return };
        app.receive(message);
    }
}
