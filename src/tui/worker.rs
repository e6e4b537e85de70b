//! Background jobs. On each lane the newest job wins and cancels the one before. Every job has a thread of its
//! own, so none waits for an outdated one to notice. `T` is what their results are applied to.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use color_eyre::eyre::{Report, WrapErr, eyre};
use rustc_hash::FxHashMap;

use crate::support::Control;

/// What only the owner of the terminal can do.
pub enum Request {
    Quit,
    /// A signal ends the explorer at once.
    #[cfg_attr(not(unix), allow(dead_code))]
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

pub type Update<T> = Box<dyn FnOnce(&mut T) + Send>;

/// What other threads send to the explorer's.
pub enum Message<T> {
    Input(Vec<crossterm::event::Event>),
    #[cfg_attr(not(unix), allow(dead_code))]
    Request(Request),
    FileChanged,
    Reported(Ticket, Update<T>),
    Ended(Ticket),
    /// A thread cannot go on, and so the explorer cannot.
    Fault(Report),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    Parse,
    Layout,
    Solve,
    /// What the results pane shows in place of the facts.
    View,
    /// The marks of findings.
    Check,
    Export,
    /// The search for where a chain leads.
    Jump,
}

/// Says which job a message is from.
#[derive(Clone)]
pub struct Ticket {
    lane: Lane,
    control: Arc<Control>,
}

/// A job's way to hand its results to the explorer's thread.
pub struct Reporter<T> {
    ticket: Ticket,
    messages: Sender<Message<T>>,
}

impl<T> Reporter<T> {
    pub fn control(&self) -> &Control {
        &self.ticket.control
    }

    /// `update` is applied unless a newer job has started on this lane by then.
    pub fn report(&self, update: impl FnOnce(&mut T) + Send + 'static) {
        if !self.control().is_cancelled() {
            drop(self.messages.send(Message::Reported(self.ticket.clone(), Box::new(update))));
        }
    }
}

struct Job {
    control: Arc<Control>,
    started: Instant,
}

pub struct Workers<T> {
    jobs: FxHashMap<Lane, Job>,
    bin: Sender<Box<dyn Send>>,
    pub messages: Sender<Message<T>>,
}

impl<T: 'static> Workers<T> {
    pub fn new(messages: Sender<Message<T>>) -> Workers<T> {
        let (bin, discarded) = mpsc::channel::<Box<dyn Send>>();
        spawn("free memory".to_owned(), &messages, move || discarded.into_iter().for_each(drop));
        Workers { jobs: FxHashMap::default(), bin, messages }
    }

    pub fn start(&mut self, lane: Lane, job: impl FnOnce(&Reporter<T>) + Send + 'static) {
        self.cancel(lane);
        let control = Arc::new(Control::default());
        self.jobs.insert(lane, Job { control: Arc::clone(&control), started: Instant::now() });
        let reporter = Reporter { ticket: Ticket { lane, control }, messages: self.messages.clone() };
        spawn(format!("{lane:?}").to_lowercase(), &self.messages, move || {
            if !reporter.control().is_cancelled() {
                job(&reporter);
                drop(reporter.messages.send(Message::Ended(reporter.ticket)));
            }
        });
    }

    pub fn cancel(&mut self, lane: Lane) {
        if let Some(job) = self.jobs.remove(&lane) {
            job.control.cancel();
        }
    }

    pub fn running(&self, lane: Lane) -> Option<&Arc<Control>> {
        self.jobs.get(&lane).map(|job| &job.control)
    }

    pub fn is_current(&self, ticket: &Ticket) -> bool {
        self.running(ticket.lane).is_some_and(|running| Arc::ptr_eq(running, &ticket.control))
    }

    pub fn finish(&mut self, ticket: &Ticket) {
        if self.is_current(ticket) {
            self.jobs.remove(&ticket.lane);
        }
    }

    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty()
    }

    pub fn has_fresh_work(&self, age: Duration) -> bool {
        self.jobs.values().any(|job| job.started.elapsed() < age)
    }

    /// Frees a large thing elsewhere, since that can take longer than a frame.
    pub fn discard(&self, thing: impl Send + 'static) {
        drop(self.bin.send(Box::new(thing)));
    }
}

/// Starts a thread. If it cannot start, or panics, that arrives as a fault.
pub fn spawn<T: 'static>(name: String, messages: &Sender<Message<T>>, work: impl FnOnce() + Send + 'static) {
    spawn_boxed(name, messages, Box::new(work));
}

/// Apart from [`spawn`], so that the making of a thread is not compiled for each piece of work.
fn spawn_boxed<T: 'static>(name: String, messages: &Sender<Message<T>>, work: Box<dyn FnOnce() + Send>) {
    let (faults, failure) = (messages.clone(), format!("the `{name}` thread failed"));
    let started = std::thread::Builder::new().name(name.clone()).spawn(move || {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(work)) {
            let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            drop(faults.send(Message::Fault(eyre!("{}", words.unwrap_or("it panicked")).wrap_err(failure))));
        }
    });
    if let Err(fault) = started.wrap_err_with(|| format!("cannot start the `{name}` thread")) {
        drop(messages.send(Message::Fault(fault)));
    }
}
