//! `examples/zones.rs`: a relational domain of a user's has all that the built-in ones have.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use fastrand::Rng;
use whilescope::framework::{Condition, Fact};
use whilescope::{Int, Program};

use crate::common::{BINARY, run};

#[allow(dead_code)]
#[path = "../../examples/zones.rs"]
mod example;

const GLOBALS: [&str; 3] = ["a", "b", "c"];

/// The labels: 1 to 3 in `next`, 4 `assume`, 5 `i := 0`, 6 the loop's test, 7 and 8 the call, 9 `assert`.
const COUNTING: &str = "proc next(val x, res y) is y := x + 1 end;
assume n >= 0; i := 0; while i < n do call next(i, i); assert i = n";

/// What the example's own program prints.
fn zones(arguments: &str, text: &str) -> String {
    let name = format!("zones{}", std::env::consts::EXE_SUFFIX);
    let binary = Path::new(BINARY).with_file_name("examples").join(name);
    assert!(binary.exists(), "run `cargo build --examples` first");
    let mut command = Command::new(binary);
    command.args(shlex::split(arguments).unwrap()).args(["-", "-a", "zones"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{arguments}");
    String::from_utf8(output.stdout).unwrap()
}

fn end(flags: &str, text: &str) -> Fact {
    let settings = format!("-a zones {flags}").parse().unwrap();
    let solution = example::catalog().solve(&Program::parse(text).unwrap(), &settings).unwrap();
    assert!(solution.converged(), "{text} under {flags}");
    solution.data_at_end()
}

/// Statements that end, on `names`. They may call the first `procedures`.
fn statements(random: &mut Rng, names: &[&str], procedures: usize, depth: usize) -> String {
    let mut all = Vec::new();
    for _ in 0..random.usize(1..4) {
        let [x, y, z] = [(); 3].map(|()| random.choice(names).unwrap());
        let number = random.i32(0..5);
        let sign = random.choice(["+", "-"]).unwrap();
        let comparison = random.choice(["<", "<=", "=", "!=", ">"]).unwrap();
        all.push(match random.usize(..9) {
            0 | 1 if procedures > 0 => format!("call p{}({y} {sign} {number}, {x})", random.usize(..procedures)),
            2 | 3 if depth > 0 => {
                let [yes, no] = [(); 2].map(|()| statements(random, names, procedures, depth - 1));
                format!("if {x} {comparison} {y} + {number} then {{ {yes} }} else {{ {no} }}")
            }
            4 if x != y => format!("while {x} < {y} do {x} := {x} + {number} + 1"),
            5 => format!("{x} := {y} {sign} {z}"),
            6 => format!("{x} := {number}"),
            _ => format!("{x} := {y} {sign} {number}"),
        });
    }
    all.join("; ")
}

#[test]
fn what_zones_say_at_the_end_holds_of_every_run() {
    let mut relations = 0;
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let mut text = "var a, b, c;\n".to_owned();
        for procedure in 0..2 {
            let body = statements(random, &["a", "b", "x", "r"], procedure, 1);
            text += &format!("proc p{procedure}(val x, res r) is r := x; {body} end;\n");
        }
        text += &format!("call p1(c, b); {}; print a; print b; print c", statements(random, &GLOBALS, 2, 2));
        let facts = ["-k 0", "-k 2", "--context assumptions", "--partition 4"].map(|flags| end(flags, &text));
        for _ in 0..3 {
            let start = GLOBALS.map(|name| format!("--set {name}={}", random.i32(-6..7))).join(" ");
            let printed = run(&format!("run - {start}"), &text).out;
            let values: HashMap<&str, i64> =
                GLOBALS.into_iter().zip(printed.lines().take(3).map(|line| line.parse().unwrap())).collect();
            for fact in &facts {
                let Fact::Conditions(conditions) = fact else { panic!("{text}\nends, from {start}") };
                for condition in &conditions.items {
                    let Condition::Linear { terms, comparison, bound } = condition else { panic!("{condition:?}") };
                    let sum: i64 = terms.iter().map(|(x, factor)| values[&*x.name] * factor.to_i64().unwrap()).sum();
                    assert!(comparison.accepts(Int::from(sum).cmp(bound)), "{text}\nfrom {start}: {condition:?}");
                    relations += usize::from(terms.len() == 2);
                }
            }
        }
    }
    assert!(relations > 50, "only {relations} relations were tried");
}

#[test]
fn contexts_keep_callers_apart() {
    let text = "var g; proc set(val x) is g := x * x end; call set(2); a := g; call set(3)";
    assert!(zones("analyze --at end -k 1", text).contains("g = 9, a = 4"));
    assert!(zones("analyze --at end -k 0", text).contains("g >= 4, g <= 9, a >= 4, a <= 9"));
}

#[test]
fn every_command_takes_zones() {
    for (arguments, expected) in [
        ("analyze --at end", "i = n"),
        ("check", "1 proved"),
        ("trace", "i <= n"),
        ("compare --against '-a interval'", "zones is more precise"),
        ("explain --at 9 --about i --max-steps 2000", "At the loop's head 6"),
        ("analyze --format json", "i <= n"),
        ("analyze --format markdown", "i = n"),
        ("analyze --format csv", "i <= n"),
        ("analyze --format latex", "i = n, n \\ensuremath{>}= 0"),
        ("analyze --format dot", "i = n"),
        ("analyze --format svg", "i = n"),
    ] {
        let printed = zones(arguments, COUNTING);
        assert!(printed.contains(expected), "{arguments} lacks {expected}:\n{printed}");
    }
}
