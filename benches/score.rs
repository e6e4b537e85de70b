//! Scores a folder of programs: `cargo bench --bench score -- FOLDER [FLAGS OF check]`.
//! A folder with SV-COMP's `.yml` files is scored against their verdicts. A program is refuted if `run` replays a
//! counterexample to one of its assertions.
#![allow(clippy::unwrap_used)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// A task's program, and whether it is safe.
fn task(description: &Path) -> Option<(PathBuf, Option<bool>)> {
    let text = std::fs::read_to_string(description).ok()?;
    let after =
        |text: &str, key: &str| Some(text.split_once(key)?.1.lines().next()?.trim().trim_matches('\'').to_owned());
    let verdict = after(text.split_once("unreach-call.prp")?.1, "expected_verdict:")?;
    Some((description.with_file_name(after(&text, "input_files:")?), Some(verdict == "true")))
}

/// Whether `run` fails at a finding's label with its counterexample, if it has one.
fn replays(file: &Path, finding: &serde_json::Value) -> Option<bool> {
    let flags = shlex::split(finding["counterexample"].as_str()?).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_whilescope"));
    let output = command.args(["run", "--format", "json"]).arg(file).args(flags).output().unwrap();
    let run: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    Some(run["status"] == "error" && run["label"] == finding["label"])
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some((folder, flags)) = arguments.split_first() else { return println!("score: name a FOLDER") };
    let mut files: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let mut tasks: Vec<_> = files.iter().filter_map(|file| task(file)).collect();
    if tasks.is_empty() {
        tasks = files.into_iter().filter(|file| file.is_file()).map(|file| (file, None)).collect();
    }
    let (start, mut opened, mut proved, mut wrong) = (Instant::now(), 0, 0, 0);
    let (mut refuted, mut wrongly_refuted) = (0, 0);
    for (file, is_safe) in &tasks {
        let output = Command::new(env!("CARGO_BIN_EXE_whilescope"))
            .args(["check", "--format", "json"])
            .args(flags)
            .arg(file)
            .output()
            .unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let mut assertions =
            report["findings"].as_array().unwrap().iter().filter(|finding| finding["kind"] == "assertion");
        let replayed: Vec<bool> = assertions.clone().filter_map(|finding| replays(file, finding)).collect();
        assert!(!replayed.contains(&false), "a counterexample of {} does not replay", file.display());
        let fails = !replayed.is_empty();
        let opens = output.status.code() != Some(2);
        let holds = opens
            && report["converged"] == true
            && assertions.all(|finding| finding["verdict"] == "proved" || finding["verdict"] == "unreachable");
        println!(
            "{} {}",
            if holds {
                "proved "
            } else if fails {
                "refuted"
            } else if opens {
                "open   "
            } else {
                "refused"
            },
            file.display()
        );
        opened += usize::from(opens);
        proved += usize::from(holds);
        wrong += usize::from(holds && *is_safe == Some(false));
        refuted += usize::from(fails);
        wrongly_refuted += usize::from(fails && *is_safe == Some(true));
    }
    let safe = tasks.iter().filter(|task| task.1 == Some(true)).count();
    println!(
        "{} programs ({safe} marked safe): {opened} open, {proved} proved, {wrong} of those marked unsafe; \
         {refuted} refuted, {wrongly_refuted} of those marked safe; {:.2?}",
        tasks.len(),
        start.elapsed()
    );
}
