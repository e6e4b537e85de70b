//! The explorer. Its thread only handles input and paints: parsing, layout and solving go to workers.
//! Nothing here knows any one analysis.
//!
//! Each pane, view and dialog is a component, which owns its state, its actions, its drawing and its export.
//! `model` is what they share, `component` is how they ask for things, and `app` and `screen` route.

mod action;
mod app;
mod component;
mod dialogs;
mod export;
mod model;
mod navigate;
mod outside;
mod panes;
mod registry;
mod screen;
mod session;
mod settings;
#[cfg(unix)]
mod signals;
mod solving;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod typed;
mod units;
mod views;
mod widgets;
mod worker;

use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use color_eyre::eyre::{self, WrapErr, bail};

use self::app::App;
use self::component::Message;
pub(crate) use self::model::Options;
use self::terminal::Terminal;
use self::text::{disk, saving};
use self::theme::Depth;
use self::worker::{Lane, Request};
use crate::analysis::Catalog;
use crate::syntax::{Language, prepare_highlights};

/// How long a frame waits for a worker that has just been started. Quick work then shows at once,
/// with no frame of "solving…" before it.
const GRACE: Duration = Duration::from_millis(6);

/// Why the explorer could not start, or could not go on.
pub(crate) enum Failure {
    /// The user asked for what cannot be: a bad path, say, or a bad theme.
    Mistake(String),
    /// The terminal or a thread failed.
    Fault(eyre::Report),
}

pub(crate) fn explore(catalog: Catalog, options: Options) -> Result<(), Failure> {
    if std::env::var_os("TERM").is_some_and(|kind| kind == "dumb") {
        return Err(Failure::Mistake(
            "the explorer must move the cursor, which TERM=dumb rules out; `whilescope analyze FILE` prints the facts"
                .to_owned(),
        ));
    }
    let (sender, messages) = std::sync::mpsc::channel();
    worker::spawn("highlights".to_owned(), &sender, || prepare_highlights(Language::While));
    // Declared first and so dropped last: what it says of rescued text must reach the normal screen.
    let mut app = App::new(catalog, options, Depth::detect(), sender.clone()).map_err(Failure::Mistake)?;
    let taken = Terminal::take(app.cx.model.mouse, sender).wrap_err("cannot use the terminal");
    let outcome = taken.and_then(|mut terminal| run(&mut app, &mut terminal, &messages));
    saving::rescue(&mut app.cx);
    #[cfg(unix)]
    signals::die_if_told_to();
    // Freeing a large program's results would only delay the prompt.
    std::mem::forget(app);
    outcome.map_err(Failure::Fault)
}

fn run(app: &mut App, terminal: &mut Terminal, messages: &Receiver<Message>) -> eyre::Result<()> {
    loop {
        settle(app, messages)?;
        while let Some(request) = app.cx.requests.pop_front() {
            if let Request::Quit = request {
                return finish_export(app, messages);
            }
            serve(request, app, terminal)?;
        }
        app.catch_up();
        let painted = terminal.draw(|frame| {
            // Only now is the size known.
            app.screen.prepare(frame.area(), &mut app.cx);
            app.screen.draw(frame, &app.cx.model);
        });
        painted.wrap_err("cannot paint the screen")?;
        terminal.read_on(std::mem::take(&mut app.has_taken_input));
        let message = match app.patience() {
            Some(wait) => messages.recv_timeout(wait).ok(),
            None => messages.recv().ok(),
        };
        match message {
            Some(message) => app.receive(message)?,
            None => app.catch_up(),
        }
    }
}

fn serve(request: Request, app: &mut App, terminal: &mut Terminal) -> eyre::Result<()> {
    const RESUME: &str = "cannot take the terminal back";
    match request {
        Request::Quit => {}
        Request::End => bail!("a signal ended the explorer"),
        #[cfg(unix)]
        Request::Suspend => terminal.lend(signals::stop_job).wrap_err(RESUME)?.wrap_err("cannot suspend")?,
        #[cfg(not(unix))]
        Request::Suspend => app.cx.say("this system cannot suspend a program"),
        #[cfg(unix)]
        Request::Stop => terminal.lend(signals::stop_process).wrap_err(RESUME)?.wrap_err("cannot stop")?,
        Request::Mouse(on) => terminal.set_mouse(on).wrap_err("cannot switch the mouse")?,
        Request::Redraw => terminal.clear().wrap_err("cannot clear the screen")?,
        Request::Copy(text) => terminal.copy(&text).wrap_err("cannot copy through the terminal")?,
        Request::Edit(path) => {
            let outcome = terminal.lend(|| outside::run_editor(&path)).wrap_err(RESUME)?;
            disk::check_disk(&mut app.cx);
            app.cx.report(outcome);
        }
    }
    Ok(())
}

/// An export that was asked for is written, however soon the user quits.
fn finish_export(app: &mut App, messages: &Receiver<Message>) -> eyre::Result<()> {
    while app.cx.workers.running(Lane::Export).is_some() {
        match messages.recv() {
            Ok(Message::Request(Request::End)) | Err(_) => break,
            Ok(Message::Input(_)) => {}
            Ok(message) => app.receive(message)?,
        }
    }
    Ok(())
}

/// Takes the messages that are waiting, and those of new work that ends within the grace.
fn settle(app: &mut App, messages: &Receiver<Message>) -> eyre::Result<()> {
    let start = Instant::now();
    loop {
        let wait =
            if app.cx.workers.has_fresh_work(GRACE) { GRACE.saturating_sub(start.elapsed()) } else { Duration::ZERO };
        let Ok(message) = messages.recv_timeout(wait) else { return Ok(()) };
        app.receive(message)?;
    }
}
