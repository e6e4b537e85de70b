//! A program on a pseudo-terminal, and the screen that it paints.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a guard against a hang: nothing here measures speed.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub terminal: vt100::Parser,
    pub master: Box<dyn MasterPty + Send>,
    child: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Pty {
    pub fn start(folder: &Path, arguments: &[&str], size: (u16, u16), environment: &[(&str, &str)]) -> Pty {
        Pty::start_program(super::BINARY, folder, arguments, size, environment)
    }

    pub fn start_program(
        program: &str,
        folder: &Path,
        arguments: &[&str],
        (cols, rows): (u16, u16),
        environment: &[(&str, &str)],
    ) -> Pty {
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(folder);
        ["VISUAL", "EDITOR", "NO_COLOR"].iter().for_each(|name| command.env_remove(name));
        [("TERM", "xterm-256color")].iter().chain(environment).for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while reader.read(&mut buffer).is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        Pty {
            terminal: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            keys: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            output,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Pty {
        self.keys.write_all(keys.as_bytes()).and_then(|()| self.keys.flush()).unwrap();
        self
    }

    pub fn screen(&self) -> String {
        self.terminal.screen().contents()
    }

    /// Takes the next output, and says whether any came in time.
    pub fn pump(&mut self, patience: Duration) -> bool {
        self.output.recv_timeout(patience).map(|bytes| self.terminal.process(&bytes)).is_ok()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Pty {
        let start = Instant::now();
        while !holds(self.terminal.screen()) {
            assert!(self.pump(PATIENCE.saturating_sub(start.elapsed())), "never saw {what} on\n{}", self.screen());
        }
        self
    }

    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Pty {
        self.until(text, |screen| screen.contents().contains(text))
    }

    #[track_caller]
    pub fn expect_no(&mut self, text: &str) -> &mut Pty {
        self.until(&format!("the end of {text}"), |screen| !screen.contents().contains(text))
    }

    pub fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    /// The name of the signal that ended it, if one did.
    pub fn fatal_signal(&mut self) -> Option<String> {
        self.child.wait().unwrap().signal().map(str::to_owned)
    }

    /// Waits for the end, checks that the terminal is as it was found, and returns the exit status.
    #[track_caller]
    pub fn finish(&mut self) -> u32 {
        while self.pump(PATIENCE) {}
        let screen = self.terminal.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste(), "{}", self.screen());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        #[cfg(unix)]
        assert!(self.master.get_termios().is_none_or(|modes| format!("{:?}", modes.local_flags).contains("ICANON")));
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal("KILL");
        }
    }
}
