//! Signals that end or stop the explorer. It tidies up first, and then does what the signal asked.

use std::io;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::mpsc::Sender;
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, raise};

use super::component::Message;
use super::worker::{self, Request};

/// The signal that is ending the explorer, or 0.
static ENDING: AtomicI32 = AtomicI32::new(0);
/// After a stop, the time for a signal that came meanwhile to be noticed.
const WAKING: Duration = Duration::from_millis(50);

/// Turns signals into requests. `is_lent` says whether another program has the terminal.
pub(super) fn forward(messages: Sender<Message>, is_lent: fn() -> bool) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    worker::spawn("signals".to_owned(), &messages.clone(), move || {
        for signal in &mut signals {
            // While an editor has the terminal, the signals from its keys are the editor's.
            match signal {
                SIGTSTP if is_lent() => drop(raise(SIGSTOP)),
                SIGINT | SIGQUIT if is_lent() => {}
                SIGTSTP => drop(messages.send(Message::Request(Request::Stop))),
                _ => {
                    ENDING.store(signal, Ordering::SeqCst);
                    drop(messages.send(Message::Request(Request::End)));
                }
            }
        }
    });
    Ok(())
}

pub(super) fn is_ending() -> bool {
    ENDING.load(Ordering::SeqCst) != 0
}

/// Dies by the signal that was caught, if any, so that no caller takes the end for a success.
pub(super) fn die_if_told_to() {
    if is_ending() {
        drop(emulate_default_handler(ENDING.load(Ordering::SeqCst)));
    }
}

pub(super) fn stop_process() -> io::Result<()> {
    raise(SIGSTOP)?;
    std::thread::sleep(WAKING);
    Ok(())
}

/// Stops the process group, as the terminal would. A shell waits for a wrapper script to stop too.
#[expect(unsafe_code, reason = "the standard library cannot signal a process group")]
pub(super) fn stop_job() -> io::Result<()> {
    // SAFETY: `kill` takes two numbers and touches no memory. Process 0 is the caller's own group.
    if unsafe { libc::kill(0, SIGSTOP) } != 0 {
        return Err(io::Error::last_os_error());
    }
    std::thread::sleep(WAKING);
    Ok(())
}
