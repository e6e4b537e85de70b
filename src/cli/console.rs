//! Standard output and standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc;
use std::time::Duration;

use super::{Exit, Stop};
use crate::report::canvas::ascii_stand_in;
use crate::report::notation::Notation;
use crate::solver::Control;

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// Buffered standard output.
pub(super) struct Console {
    out: BufWriter<io::Stdout>,
    pub notation: Notation,
}

impl Console {
    pub fn new(notation: Notation) -> Console {
        Console { out: BufWriter::with_capacity(1 << 16, io::stdout()), notation }
    }

    /// Writes a page in the format that was asked for.
    pub fn page(&mut self, arguments: &super::Arguments<'_>, page: &crate::report::text::Page) -> io::Result<()> {
        match crate::report::export::Format::named(arguments.format()).ok().and_then(|format| format.page(page)) {
            Some(document) => self.verbatim(&document),
            None => page.rows.iter().try_for_each(|row| writeln!(self, "{}", row.line.spelled(arguments.notation()))),
        }
    }

    /// Writes a document that must stay as it is, even under `--ascii`.
    pub fn verbatim(&mut self, document: &str) -> io::Result<()> {
        self.out.write_all(document.as_bytes())
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match std::str::from_utf8(bytes) {
            Ok(text) if self.notation.ascii => {
                self.verbatim(&text.chars().map(|c| ascii_stand_in(c).unwrap_or(c)).collect::<String>())?
            }
            _ => self.out.write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Writes to standard error. If that fails there is no one left to tell.
pub(super) fn tell(message: &str) {
    drop(writeln!(io::stderr(), "{message}"));
}

pub(super) fn complain(stop: Stop) -> Exit {
    if matches!(&stop, Stop::Io(error) if error.kind() == io::ErrorKind::BrokenPipe) {
        return Exit::Done;
    }
    tell(&stop.message(has_colour(&io::stderr())));
    Exit::BadInput
}

/// Does `work`, and shows on a terminal how far its solves have come.
pub(super) fn solving<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    with_progress(|| format!("solving: {} steps", control.steps()), work)
}

/// Does `work`, and shows `progress` on a terminal if it takes a while.
pub(super) fn with_progress<T>(progress: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (done, wait) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut shown = false;
            while wait.recv_timeout(if shown { PATIENCE / 3 } else { PATIENCE }) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                shown = write!(io::stderr(), "\r{}\x1b[K", progress()).is_ok();
            }
            if shown {
                drop(write!(io::stderr(), "\r\x1b[K"));
            }
        });
        let result = work();
        drop(done);
        result
    })
}
