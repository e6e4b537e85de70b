//! Standard output and standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc;
use std::time::Duration;

use super::{Exit, Stop};
use crate::report::canvas::ascii_stand_in;
use crate::report::diagnostics::{Severity, render_all};
use crate::report::notation::Notation;
use crate::support::{Control, both, visible};
use crate::syntax::{Diagnostic, Source};

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// Buffered standard output. When its reader has gone, as after `| head`, the rest is dropped and the
/// command goes on, so that its exit status is the same as ever.
pub(super) struct Console {
    out: BufWriter<io::Stdout>,
    is_closed: bool,
    /// Whether a write fails once the reader has gone.
    stops_when_closed: bool,
    pub notation: Notation,
}

impl Console {
    pub fn new(notation: Notation) -> Console {
        Console {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            is_closed: false,
            stops_when_closed: false,
            notation,
        }
    }

    fn output(&mut self, write: impl FnOnce(&mut BufWriter<io::Stdout>) -> io::Result<()>) -> io::Result<()> {
        if !self.is_closed {
            match write(&mut self.out) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                result => return result,
            }
        }
        if self.stops_when_closed { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    /// For output that takes long to make: `write` is cut short when the reader goes.
    pub fn stream(&mut self, write: impl FnOnce(&mut Console) -> io::Result<()>) -> io::Result<()> {
        self.stops_when_closed = true;
        let result = write(self);
        self.stops_when_closed = false;
        if self.is_closed { Ok(()) } else { result }
    }

    /// Writes a program. A file gets it exactly; a terminal gets its control characters as visible marks.
    pub fn program(&mut self, text: &str) -> io::Result<()> {
        if !io::stdout().is_terminal() {
            return self.verbatim(text);
        }
        self.verbatim(&text.chars().map(|c| if c == '\n' || c == '\t' { c } else { visible(c) }).collect::<String>())
    }

    /// Writes a page in the format that was asked for.
    pub fn page(&mut self, arguments: &super::Arguments<'_>, page: &crate::report::page::Page) -> io::Result<()> {
        match crate::report::export::Format::named(arguments.format()).ok().and_then(|format| format.page(page)) {
            Some(document) => self.verbatim(&document),
            None => {
                page.rows.iter().try_for_each(|row| writeln!(self, "{}", arguments.notation().spell_line(&row.line)))
            }
        }
    }

    /// Writes a document that must stay as it is, even under `--ascii`.
    pub fn verbatim(&mut self, document: &str) -> io::Result<()> {
        self.output(|out| out.write_all(document.as_bytes()))
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match std::str::from_utf8(bytes) {
            Ok(text) if self.notation.ascii => {
                self.verbatim(&text.chars().map(|c| ascii_stand_in(c).unwrap_or(c)).collect::<String>())?
            }
            _ => self.output(|out| out.write_all(bytes))?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output(BufWriter::flush)
    }
}

/// Whether a stream is a terminal that understands escape sequences.
pub(super) fn takes_escapes(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    takes_escapes(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard error. If that fails there is no one left to tell.
pub(super) fn tell(message: &str) {
    drop(writeln!(io::stderr(), "{message}"));
}

/// A file with thousands of notes would bury its results; JSON has them all.
pub(super) fn tell_notes(source: &Source, notes: &[Diagnostic]) {
    const SHOWN: usize = 20;
    if !notes.is_empty() {
        tell(&render_all(source, Severity::Note, &notes[..notes.len().min(SHOWN)], has_colour(&io::stderr())));
    }
    if notes.len() > SHOWN {
        tell(&format!("note: and {} more notes, which --format json lists", notes.len() - SHOWN));
    }
}

pub(super) fn complain(stop: Stop) -> Exit {
    tell(&stop.message(has_colour(&io::stderr())));
    if matches!(stop, Stop::Fault(_)) { Exit::Fault } else { Exit::BadInput }
}

/// Does `work`, and shows on a terminal how far its solves have come.
pub(super) fn solving<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    with_progress(|| format!("solving: {} steps", control.steps()), work)
}

/// Does `work`, and shows `progress` on a terminal if it takes a while.
pub(super) fn with_progress<T>(progress: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !takes_escapes(&io::stderr()) {
        return work();
    }
    let (done, wait) = mpsc::channel::<()>();
    let show = move || {
        let mut shown = false;
        while wait.recv_timeout(if shown { PATIENCE / 3 } else { PATIENCE }) == Err(mpsc::RecvTimeoutError::Timeout) {
            shown = write!(io::stderr(), "\r{}\x1b[K", progress()).is_ok();
        }
        if shown {
            drop(write!(io::stderr(), "\r\x1b[K"));
        }
    };
    let work = || {
        let result = work();
        drop(done);
        result
    };
    both(show, work).1
}
