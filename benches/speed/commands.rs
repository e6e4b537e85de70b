//! The commands that do more than one solve, each beside the plain solve of the same program.

use std::path::{Path, PathBuf};

use crate::{common, median, process, workloads};

/// Prints the time and the memory of each command, and how many times `base` it takes.
fn beside(file: &Path, base: &str, commands: &[&str]) {
    let (name, run) = (file.file_name().unwrap().display(), |flags| process(common::BINARY, flags, file).unwrap());
    for &command in commands {
        let rounds = [(); 5].map(|()| (run(base), run(command)));
        let ((time, memory), (base_time, base_memory)) = (median(rounds.map(|it| it.1)), median(rounds.map(|it| it.0)));
        let ratio = median(rounds.map(|(base, own)| own.0.div_duration_f64(base.0)));
        println!(
            "{name}: `{command}` {time:.2?}, {memory} MB; {ratio:.1}× `{base}` ({base_time:.1?}, {base_memory} MB)"
        );
    }
}

/// `given` are further programs of a hundred lines.
pub fn measure(folder: &Path, given: &[PathBuf]) {
    let own = ["warehouse.while", "greenhouse.c"].map(|name| Path::new("tests/programs").join(name));
    for file in own.iter().chain(given) {
        beside(file, "analyze", &["check", "analyze -a combined --thresholds on", "trace --strategies"]);
    }
    let written = |name: &str, text: String| {
        std::fs::write(folder.join(name), text).unwrap();
        folder.join(name)
    };
    let thousand = written("thousand.while", workloads::mixed(1000, 50));
    beside(&thousand, "analyze -a combined --at end", &["analyze -a combined"]);
    beside(&thousand, "analyze -a octagon --at end", &["analyze -a octagon"]);
    beside(&thousand, "analyze --at end", &["explain --at 990 --about v49"]);
    beside(&folder.join("small.while"), "analyze --at end", &["analyze --format csv", "trace --strategies"]);
    beside(&written("recursive.while", workloads::mutual_recursion(30)), "analyze --at end", &["check"]);
    beside(&written("jumps.while", workloads::jumps(3000)), "analyze --at end", &["check"]);
}
