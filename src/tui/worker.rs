//! Background threads. On each, the newest request wins and cancels the one that is running.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::app::{App, Request};
use crate::support::Control;

type Update = Box<dyn FnOnce(&mut App) + Send>;
type Job = Box<dyn FnOnce(&Reporter) + Send>;

pub(super) enum Message {
    Input(Vec<crossterm::event::Event>),
    Request(Request),
    FileChanged,
    /// From a job; without an update, it has ended.
    Work(Lane, Arc<Control>, Option<Update>),
    /// A worker has panicked.
    Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    Parse,
    Layout,
    Solve,
    /// What the results pane shows in place of the facts.
    View,
    /// The marks of findings.
    Check,
    Export,
}

/// A job's way to hand its results to the explorer's thread.
pub(super) struct Reporter {
    pub control: Arc<Control>,
    lane: Lane,
    messages: Sender<Message>,
}

impl Reporter {
    /// `update` is applied unless a newer job has started on this lane by then.
    pub fn report(&self, update: impl FnOnce(&mut App) + Send + 'static) {
        if !self.control.is_cancelled() {
            drop(self.messages.send(Message::Work(self.lane, Arc::clone(&self.control), Some(Box::new(update)))));
        }
    }
}

struct Worker {
    jobs: Sender<(Job, Reporter)>,
    running: Option<(Arc<Control>, Instant)>,
}

pub(super) struct Workers {
    lanes: [Worker; 6],
    bin: Sender<Box<dyn Send>>,
    pub messages: Sender<Message>,
}

impl Workers {
    pub fn new(messages: Sender<Message>) -> Workers {
        let (bin, discarded) = mpsc::channel::<Box<dyn Send>>();
        std::thread::spawn(move || discarded.into_iter().for_each(drop));
        let lanes =
            std::array::from_fn(|_| {
                let (jobs, queue) = mpsc::channel::<(Job, Reporter)>();
                std::thread::spawn(move || {
                    for (job, reporter) in queue.into_iter().filter(|(_, reporter)| !reporter.control.is_cancelled()) {
                        let ended = Message::Work(reporter.lane, Arc::clone(&reporter.control), None);
                        drop(reporter.messages.send(
                            catch_unwind(AssertUnwindSafe(|| job(&reporter))).map_or(Message::Fault, |()| ended),
                        ));
                    }
                });
                Worker { jobs, running: None }
            });
        Workers { lanes, bin, messages }
    }

    pub fn start(&mut self, lane: Lane, job: impl FnOnce(&Reporter) + Send + 'static) {
        self.cancel(lane);
        let (worker, control) = (&mut self.lanes[lane as usize], Arc::new(Control::default()));
        worker.running = Some((Arc::clone(&control), Instant::now()));
        drop(worker.jobs.send((Box::new(job), Reporter { control, lane, messages: self.messages.clone() })));
    }

    pub fn cancel(&mut self, lane: Lane) {
        if let Some((control, _)) = self.lanes[lane as usize].running.take() {
            control.cancel();
        }
    }

    pub fn running(&self, lane: Lane) -> Option<&Arc<Control>> {
        self.lanes[lane as usize].running.as_ref().map(|(control, _)| control)
    }

    pub fn is_current(&self, lane: Lane, control: &Arc<Control>) -> bool {
        self.running(lane).is_some_and(|running| Arc::ptr_eq(running, control))
    }

    pub fn finish(&mut self, lane: Lane) {
        self.lanes[lane as usize].running = None;
    }

    pub fn is_busy(&self) -> bool {
        self.has_fresh_work(Duration::MAX)
    }

    pub fn has_fresh_work(&self, age: Duration) -> bool {
        self.lanes.iter().flat_map(|worker| &worker.running).any(|(_, started)| started.elapsed() < age)
    }

    /// Frees a large thing elsewhere, since that can take longer than a frame.
    pub fn discard(&self, thing: impl Send + 'static) {
        drop(self.bin.send(Box::new(thing)));
    }
}
