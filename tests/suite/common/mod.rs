//! Runs the real binary, on pipes or on a pseudo-terminal.

pub mod pty;

use std::io::Write;
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_whilescope");

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON: {}{}", self.out, self.err))
    }
}

/// Runs `whilescope ARGUMENTS` in the project's root, with `input` on standard input.
pub fn run(arguments: &str, input: impl AsRef<[u8]>) -> Output {
    let mut command = Command::new(BINARY);
    command.args(shlex::split(arguments).unwrap()).current_dir(env!("CARGO_MANIFEST_DIR"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its arguments never reads its input.
    drop(child.stdin.take().unwrap().write_all(input.as_ref()));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { status: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {err}")), out, err }
}

/// Checks facts such as `3.entry: {x, y}` or `end: x ↦ 1`. Of a state, it is enough to give a part.
#[track_caller]
pub fn check(flags: &str, text: &str, expected: &[&str]) {
    use whilescope::{Catalog, Program, Side};
    let program = Program::parse(text).unwrap_or_else(|error| panic!("{error}"));
    let solution = Catalog::default().solve(&program, &flags.parse().unwrap()).unwrap();
    assert!(solution.converged(), "{text} does not converge under {flags}");
    for (place, fact) in expected.iter().map(|line| line.split_once(": ").unwrap()) {
        let found = place.split_once('.').map_or_else(
            || solution.fact_at_end(),
            |(label, side)| {
                let side = [Side::Entry, Side::Exit, Side::True, Side::False]
                    .into_iter()
                    .find(|known| format!("{known:?}").to_lowercase() == side);
                solution.fact(label.parse().unwrap(), side.unwrap()).unwrap()
            },
        );
        let is_part = fact.contains('↦')
            && !fact.starts_with('{')
            && fact.split(", ").all(|binding| found.split(", ").any(|other| other == binding));
        assert!(found == fact || is_part, "{text}\nunder {flags}, at {place}: expected {fact}, found {found}");
    }
}
