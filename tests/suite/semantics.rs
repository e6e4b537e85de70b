//! Derivation sequences, and the denotational solver as its book presents it.

use serde_json::json;

use crate::common::run;

#[test]
fn a_derivation_follows_the_rules_of_the_operational_semantics() {
    let derivation =
        &run("run - --derivation --set x=1 --format json", "y := 2; while x > 0 do x := x - 1").json()["derivation"];
    let cycle = "while [x > 0]^2 do [x := x - 1]^3";
    let expected = json!([
        { "rule": null, "label": 1, "statement": format!("[y := 2]^1; {cycle}"), "state": "[x ↦ 1, y ↦ 0]" },
        { "rule": "ass", "label": 2, "statement": cycle, "state": "[x ↦ 1, y ↦ 2]" },
        { "rule": "while₁", "label": 3, "statement": format!("[x := x - 1]^3; {cycle}"), "state": "[x ↦ 1, y ↦ 2]" },
        { "rule": "ass", "label": 2, "statement": cycle, "state": "[x ↦ 0, y ↦ 2]" },
        { "rule": "while₂", "label": null, "statement": null, "state": "[x ↦ 0, y ↦ 2]" },
    ]);
    assert_eq!(derivation["configurations"], expected);
}

#[test]
fn a_derivation_binds_a_call_and_follows_jumps_and_repeats() {
    let printed = run("run - --derivation", "proc id(val x, res y) is y := x end; call id(3, z); skip").out;
    assert!(
        printed.contains("⟨bind id in [y := x]^2; [end]^3 then z := y; [skip]^6, [x ↦ 3, y ↦ 0, z ↦ 0]⟩"),
        "{printed}"
    );
    assert!(printed.contains("⟨[skip]^6, [z ↦ 3]⟩"), "{printed}");
    let printed = run("run - --derivation", "repeat x := x + 1 until x = 1; goto l; x := 5; l: A[x] := 7").out;
    assert!(printed.contains("⟨if [x = 1]^2 then skip else (repeat [x := x + 1]^1 until [x = 1]^2);"), "{printed}");
    assert!(printed.contains("→ ⟨[A[x] := 7]^5, [x ↦ 1]⟩") && printed.contains("[x ↦ 1, A[1] ↦ 7]"), "{printed}");
}

#[test]
fn a_derivation_that_is_long_or_stuck_says_so_and_latex_has_its_brackets() {
    let long = run("run - --derivation", "while x < 1000 do x := x + 1").out;
    assert!(long.contains("and 1002 more configurations"), "{}", long.lines().last().unwrap());
    let stuck = run("run - --derivation", "x := 0; y := 1 / x");
    assert!(stuck.err.contains("at label 2") && stuck.out.trim_end().ends_with("[x ↦ 0, y ↦ 0]⟩"), "{}", stuck.out);
    assert!(run("run - --derivation --format latex", "skip").out.contains(r"\ensuremath{\langle}"));
}

#[test]
fn the_factorial_has_the_books_bounds() {
    let printed = run("trace examples/factorial.while", "").out;
    let count = |framework: &str| {
        printed
            .lines()
            .find(|line| line.starts_with(framework))
            .and_then(|line| line.split(' ').next_back())
            .unwrap_or_default()
    };
    assert_eq!(["general", "completely", "iterative", "needed"].map(count), ["384", "36", "6", "2"], "{printed}");
}

#[test]
fn a_test_is_tt_ff_any_or_none() {
    let text = "x := 1; if x > 0 then skip; if x = 0 then (if x < 5 then skip); if y > 0 then skip";
    let document = run("analyze - -a sign --solver denotational --format json", text).json();
    let truths: Vec<&str> =
        document["labels"].as_array().unwrap().iter().filter_map(|its| its["truth"].as_str()).collect();
    assert_eq!(truths, ["TT", "FF", "NONE", "ANY"]);
}

#[test]
fn a_loop_has_iterands_going_backward() {
    let printed = run("trace examples/backward.while", "").out;
    assert!(printed.contains("H^1 ⊥") && printed.contains("x ↦ [2,3]"), "{printed}");
}
