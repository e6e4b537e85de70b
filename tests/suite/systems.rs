//! `solve`, on free-standing systems of constraints.

use serde_json::{Value, json};

use crate::common::run;

const THREE: &str = "x1 ⊇ {a} ∪ x3\nx2 >= x3 & {a, b}\nx3 = x1 ∪ {c}\n";
const LEVELS: &str = "value low high\norder low < high\n";

fn solve(flags: &str, text: &str) -> Value {
    run(&format!("solve - --format json {flags}"), text).json()
}

#[test]
fn each_strategy_takes_its_own_way_through_a_system() {
    let column = |flags: &str, list: &str, field: &str| -> Value {
        solve(flags, THREE)[list].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
    };
    assert_eq!(solve("", THREE)["solution"], json!({ "x1": ["a", "c"], "x2": ["a"], "x3": ["a", "c"] }));
    assert_eq!(column("--solver kleene", "rounds", "x2"), json!([[], [], [], ["a"], ["a"]]));
    assert_eq!(column("--solver round-robin", "rounds", "x2"), json!([[], [], ["a"], ["a"]]));
    assert_eq!(column("--solver worklist", "updates", "unknown"), json!(["x1", "x2", "x3", "x1", "x3", "x2"]));
    assert_eq!(column("--solver node-worklist", "updates", "unknown"), json!(["x1", "x2", "x3", "x1", "x2", "x3"]));
    assert_eq!(column("--solver wto", "updates", "unknown"), json!(["x1", "x3", "x1", "x3", "x2"]));
}

#[test]
fn a_system_may_have_its_own_lattice_and_compound_members() {
    let parity = run("solve examples/systems/own-lattice.system --format json", "").json();
    assert_eq!(parity["solution"], json!({ "after": "odd", "head": "even", "body": "even" }));
    assert_eq!(solve("", &format!("{LEVELS}x ⊒ x ⊓ high"))["solution"]["x"], "bot");
    assert_eq!(
        solve("", "x ⊇ {10, 9, (y, ?), a + b, a*b} ∖ {a+b}")["solution"]["x"],
        json!(["9", "10", "(y,?)", "a*b"])
    );
}

#[test]
fn a_mistake_in_a_system_has_a_place_and_a_cause() {
    let descending = format!("{LEVELS}table -\n low high\n low high low\nx ⊒ low - x");
    for (text, place, cause) in [
        ("x ⊇ {a} ∖ x", ":1:11", "not monotone"),
        ("left ⊇ {a}\nx ⊇ lefd", ":2:5", "is `left` meant?"),
        ("x ⊇ 3", ":1:5", "a value of no lattice"),
        ("x ⊇ x + x", ":1:5", "cannot stand in this system"),
        ("# nothing", ":1:1", "there is no constraint"),
        ("direction forward", ":1:11", "belongs to an analysis"),
        (&format!("{LEVELS}x ⊒ {{a}}"), ":3:5", "no value of this lattice"),
        (&format!("{LEVELS}low ⊒ high"), ":3:1", "cannot be an unknown"),
        (&descending, ":6:5", "low - low = high, but with a greater operand low - high = low"),
    ] {
        let output = run("solve -", text);
        assert!(output.status == 2 && [place, cause, "^"].iter().all(|its| output.err.contains(its)), "{}", output.err);
    }
    assert!(run("solve - --solver mop", THREE).err.contains("paths"));
}

#[test]
fn what_is_not_quite_a_solution_of_the_system_is_marked() {
    let output = run("solve - --max-steps 4 --format csv", THREE);
    assert!(output.status == 3 && output.out.contains("may be below the least solution"), "{}", output.out);
    assert_eq!(solve("", "x ⊇ {b}\nx = {a}")["notes"][0]["line"], 2);
}
