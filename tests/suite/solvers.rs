//! Strategies, traces, paths, explanations and comparisons.

use crate::common::{check, run};
use serde_json::json;

/// One label's row of the table of rounds.
fn rounds(arguments: &str, label: &str) -> String {
    let table = run(&format!("trace {arguments} --format csv"), "").out;
    table.lines().find_map(|line| line.strip_prefix(&format!("{label},"))).unwrap().replace('"', "")
}

#[test]
fn wilhelm_and_seidls_tables_of_rounds() {
    let (top, constants) = ("R ↦ ⊤, x ↦ ⊤, y ↦ ⊤", "examples/rounds.while");
    assert_eq!(rounds(constants, "3"), format!("R ↦ ⊤, x ↦ 10, y ↦ 1,{top},{top}"));
    assert_eq!(rounds(constants, "5"), format!("R ↦ ⊤, x ↦ 10, y ↦ 10,{top},{top}"));
    assert_eq!(rounds(constants, "6"), format!("⊥,{top},{top}"));
    let flags = "--solver round-robin --widening everywhere --narrowing off";
    assert_eq!(
        rounds(&format!("examples/bounds-check.while {flags}"), "4").replace("A ↦ [-∞,+∞], ", ""),
        "i ↦ [0,0],i ↦ [0,+∞],i ↦ [0,+∞]"
    );
    check(
        flags,
        include_str!("../../examples/bounds-check.while"),
        &["4.false: i ↦ [42,+∞]", "3.exit: i ↦ [1,+∞]", "end: i ↦ [42,+∞]"],
    );
}

#[test]
fn steffens_worklist_is_a_stack_of_edges() {
    let steps = run("trace examples/worklist.while --format json", "").json()["steps"].clone();
    assert_eq!(
        (&steps[0]["from"], &steps[0]["label"], &steps[0]["worklist"]),
        (&json!(3), &json!(2), &json!([[2, 4], [2, 3], [1, 2]]))
    );
    assert_eq!((&steps[0]["new"], &steps[1]["worklist"][0]), (&json!(["(x,3)"]), &json!([2, 3])));
    let climb = run("trace examples/count-up.while --widening off --limit 40", "");
    assert!(climb.status == 3 && climb.out.contains("i ↦ [0,19]"));
}

#[test]
fn paths_can_beat_the_fixed_point() {
    check("-a constant --solver mop", include_str!("../../examples/all-paths.while"), &["end: a ↦ ⊤, c ↦ 5"]);
    check("-a constant --solver mop", include_str!("../../examples/two-callers.while"), &["11.entry: y ↦ ⊤"]);
    check("-a constant --solver mvp", include_str!("../../examples/two-callers.while"), &["11.entry: y ↦ 0"]);
    check(
        "-a sign --conditions prune --solver denotational",
        include_str!("../../examples/denotational.while"),
        &["end: x ↦ {+}"],
    );
    check("-a sign --conditions prune", include_str!("../../examples/denotational.while"), &["end: x ↦ {0,+}"]);
    assert_eq!(run("analyze examples/count-up.while --solver mop --at end", "").status, 3);
    assert!(run("analyze examples/wrapper.while --solver denotational", "").err.contains("without calls"));
}

#[test]
fn nolls_valid_and_invalid_paths() {
    let listed = run("trace examples/fibonacci.while -a sign --solver mvp --at 10 --format csv", "").out;
    assert!(
        listed.contains("\"[9,1,2,3,8,10]\",valid") && listed.contains("\"[9,1,2,4,1,2,3,8,10]\",invalid"),
        "{listed}"
    );
    assert!(run("trace examples/fibonacci.while -a sign --solver mvp", "").out.contains("P[4,8] → 4, P[1,8], P[5,8]"));
    let callers = run("trace examples/two-callers.while --solver mop --format csv", "").out;
    assert!(
        callers.contains("\"[4,5,1,2,3,9,10,11]\",invalid,y ↦ -1")
            && callers.contains("\"[4,8,1,2,3,9,10,11]\",valid,y ↦ 0")
    );
}

#[test]
fn explain_finds_where_precision_is_first_lost_and_what_mends_it() {
    let cases = [
        ("examples/two-callers.while --at 11 --about y", "shared-context", 1, json!("-k 1")),
        ("examples/all-paths.while --solver wto --at 7 --about c", "join", 6, json!("--partition 4")),
        ("examples/bounds-check.while --narrowing off --at 2 --about i", "widening", 2, json!("--narrowing on")),
        ("examples/live.while -a interval --at 1 --about z", "input", 1, json!(null)),
    ];
    for (arguments, cause, label, remedy) in cases {
        let answer = run(&format!("explain {arguments} --format json"), "").json();
        assert_eq!((&answer["loss"]["cause"], &answer["loss"]["label"]), (&json!(cause), &json!(label)), "{answer}");
        assert!(
            answer["remedies"].as_array().unwrap().iter().any(|found| found["settings"] == remedy) || remedy.is_null(),
            "{answer}"
        );
    }
}

#[test]
fn explain_gives_a_shortest_path_for_a_set() {
    let path = |arguments: &str| run(&format!("explain {arguments} --format json"), "").json()["path"].to_string();
    assert_eq!(path("examples/reaching.while --at 3 --about '(y,4)'"), "[1,2,3,4,5,3]");
    assert_eq!(path("examples/live.while --at 3 --about y"), "[3,4]");
    assert_eq!(path("examples/available.while --at 3 --about 'a*b'"), "[1,2,3,4,5,3]");
    assert!(
        run("explain examples/available.while --at 3 --about 'a + b'", "")
            .out
            .contains("`x := a + b` at 5 computes it")
    );
    assert!(
        run("explain - -a live -k 0 --at 7 --about g", "proc p() is skip end; call p(); print g; call p()")
            .out
            .contains("With -k 1, it is not live")
    );
    assert!(run("explain - --at 3 --about x", "x := 1; if x > 1 then skip").out.contains("is never true"));
}

#[test]
fn compare_marks_the_more_precise_side() {
    let at = |arguments: &str, label: u32| {
        let differences = run(&format!("compare {arguments} --format json"), "").json()["differences"].clone();
        differences
            .as_array()
            .unwrap()
            .iter()
            .find(|difference| difference["label"] == label)
            .cloned()
            .unwrap_or_default()
    };
    assert_eq!(
        at("examples/two-callers.while --against '-k 1'", 11),
        json!({"label": 11, "side": "entry", "about": "y", "left": "top", "right": "0", "more-precise": "right"})
    );
    assert_eq!(at("examples/bounds-check.while --against '-a sign'", 2)["more-precise"], "left");
    assert_eq!(at("examples/all-paths.while --against '--solver wto'", 7)["left"], "5");
    assert_eq!(at("examples/thresholds.while --thresholds off --against observed", 2)["right"], "[0,100]");
    assert_eq!(run("compare examples/live.while --against '-a sign'", "").status, 2);
    assert_eq!(run("compare examples/wrapper.while --sweep --format json", "").json()["enough"], 2);
}

#[test]
fn the_strategies_share_a_budget_and_those_that_run_out_are_named() {
    let output = crate::common::run("trace - --strategies", "i := 0; while ? do i := i + 1");
    assert!(output.out.contains("which ran out for denotational, mop and mvp."), "{}", output.out);
    let steps = output.out.lines().filter_map(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok());
    assert!(steps.sum::<u64>() < 500_000, "{}", output.out);
}
