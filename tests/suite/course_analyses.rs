//! The further analyses and kinds of context of the courses, shape analysis, and the interpreter.

use crate::common::{check, run};
use serde_json::json;

const CROSSED: &str = "if ? then (a := 2; b := 3) else (a := 3; b := 2); c := a + b";

#[test]
fn true_liveness_follows_only_needed_results() {
    check("-a true-live", include_str!("../../examples/true-live.while"), &["1.entry: {w}"]);
    check("-a true-live", "while ? do n := n - 1", &["1.entry: ∅"]);
    check(
        "-a true-live",
        "proc first(val p, q, res r) is r := p end; call first(a, b, x); call first(c, d, y); print x",
        &["4.entry: {a}"],
    );
}

#[test]
fn all_expressions_include_comparisons_and_constants() {
    check(
        "-a available --expressions all",
        "y = 1; while (x > 1) { y = x * y; x = x - 1 }",
        &["2.entry: {1}", "3.exit: {1, x > 1}", "4.exit: {1}"],
    );
}

#[test]
fn rinards_lattices() {
    check("-a sign-flat", "x := 0 * u; if ? then y := 0 else y := 1; z := -2 * 3", &["end: x ↦ 0, y ↦ ⊤, z ↦ -"]);
    check("-a values", CROSSED, &["end: c ↦ {4,5,6}"]);
    check("-a values --set-limit 2", CROSSED, &["end: a ↦ {2,3}, c ↦ ⊤"]);
    check("-a values", "for (i = 0; i < 3; i++) skip", &["2.entry: i ↦ {0,1,2,3}", "end: i ↦ {3}"]);
    check("-a constant-states", CROSSED, &["end: {[a ↦ 2, b ↦ 3, c ↦ 5], [a ↦ 3, b ↦ 2, c ↦ 5]}"]);
    check("-a constant-states", "i := 0; k := 1; while ? do i++", &["end: {[i ↦ ⊤, k ↦ 1]}"]);
}

#[test]
fn relational_signs_stay_usable_with_many_variables() {
    check(
        "-a sign-states",
        "y := x; z := x * y",
        &["end: {[x ↦ -, y ↦ -, z ↦ +], [x ↦ 0, y ↦ 0, z ↦ 0], [x ↦ +, y ↦ +, z ↦ +]}"],
    );
    let text: String =
        (0..30).map(|i| format!("read x{i};")).chain((0..30).map(|i| format!("y{i} := -x{i};"))).collect();
    let (output, refused) = (
        run("analyze - -a sign-states --at end", &text),
        run("analyze - -a sign-states --at end --format json", &text),
    );
    assert!(output.status == 0 && output.out.contains(&format!("… {} more", 3u64.pow(30) - 27)));
    assert!(refused.status == 2 && refused.err.contains("too much for JSON"));
}

#[test]
fn dependency_and_information_flow() {
    let secret = "y := 5; if s = 1 then (if y = 5 then x := 1); z := y";
    check("-a dependency", secret, &["end: y ↦ any, z ↦ any, #history ↦ any"]);
    check("-a information-flow", secret, &["4.entry: #history ↦ any", "end: x ↦ any, y ↦ eq, z ↦ eq, #history ↦ eq"]);
    check(
        "-a information-flow",
        "n := 0; while true do (if s > 0 then break; n := 1); m := 2",
        &["end: n ↦ any, m ↦ eq"],
    );
    check(
        "-a information-flow",
        "proc set() is g := 1 end; g := 0; h := 0; if s then call set()",
        &["end: g ↦ any, h ↦ eq"],
    );
    assert!(
        run("analyze examples/dependency.while --at end", "").out.contains("YES: the outputs (y) depend only on x.")
    );
    assert!(
        run("analyze examples/information-flow.while --at end", "")
            .out
            .contains("NO?: leak may depend on more than public.")
    );
}

#[test]
fn failure_finds_the_inputs_that_may_break_a_program() {
    check("-a failure", include_str!("../../examples/failure.while"), &["1.entry: x ↦ [2,2]", "3.exit: ⊥"]);
    check("-a failure", "i := i + 1; assert i < 10", &["1.entry: i ↦ [9,+∞]"]);
    check("-a failure", "if d != 0 and 8 / d > 1 then skip; x := 2; assert x > 0", &["3.entry: ⊥"]);
    check(
        "-a failure",
        "proc inverse(val n, res r) is r := 1 / n end; call inverse(x + 2, y)",
        &["4.entry: x ↦ [-2,-2]"],
    );
}

#[test]
fn assigned_speaks_of_procedures() {
    let document = run("analyze examples/assigned.while --format json", "").json();
    assert_eq!(
        (&document["procedures"], &document["labels"]),
        (&json!({"count": ["total"], "walk": ["total"]}), &json!([]))
    );
    assert!(run("analyze examples/assigned.while", "").out.contains("IAV(count) = ({step, total} ∖ {step}) = {total}"));
}

#[test]
fn kinds_of_context() {
    check("-a constant --context naive", include_str!("../../examples/naive.while"), &["end: a ↦ ⊤"]);
    check(
        "-a constant --context naive",
        "proc p() is g := 1 end; call p(); if false then call p()",
        &["8.exit: g ↦ 1"],
    );
    check("-a constant --context assumptions", include_str!("../../examples/wrapper.while"), &["end: a ↦ 1, b ↦ 2"]);
    check("-a constant --context assumptions", include_str!("../../examples/fibonacci.while"), &["end: result ↦ 8"]);
    check(
        "--context assumptions",
        "proc up(val n, res r) is if ? then r := n else call up(n + 1, r) end; call up(0, x)",
        &["end: x ↦ [0,+∞]"],
    );
    let copy = "proc id(val x, res y) is y := x end; proc f(val p) is var q; call id(p, q); z := p * q end; call f(?); assume z < 0";
    check("-a sign-states --context small-assumptions", copy, &["end: ⊥"]);
    check("-a sign-states --context assumptions", copy, &["end: {[z ↦ -]}"]);
}

#[test]
fn reversing_a_list_gives_a_list() {
    check(
        "-a shape --list x.cdr",
        include_str!("../../examples/list-reverse.while"),
        &["end: {(no cells), (n{y}), (n{y} -cdr→ n∅), (n{y} -cdr→ n∅, n∅ -cdr→ n∅)}"],
    );
    check("-a shape", "x := y.next; skip", &["end: ⊥"]);
    check("-a shape --conditions ignore", "x := y.next; skip", &["end: {(no cells)}"]);
    let shared = run("analyze - -a shape --at end --format json", "malloc x; y := x; x.a := y; x.b := y").json();
    assert_eq!(
        shared["end"],
        json!([{"S": {"x": ["x", "y"], "y": ["x", "y"]}, "H": [[["x", "y"], "a", ["x", "y"]], [["x", "y"], "b", ["x", "y"]]], "is": [["x", "y"]]}])
    );
}

#[test]
fn shapes_are_drawn_and_put_into_words() {
    insta::assert_snapshot!("shapes", run("analyze examples/list-sharing.while --at end", "").out);
    assert!(
        run("analyze examples/list-cycle.while --at end", "")
            .out
            .contains("first has a cell, may alias last; its cells are unshared and may form a cycle.")
    );
    assert!(
        run("analyze examples/list-append.while --at end", "")
            .out
            .contains("its cells are unshared and form no cycle.")
    );
    let nil = run("analyze examples/list-nil.while", "").out;
    assert!(nil.contains("Here x.cdr is safe.") && nil.contains("Here x.cdr may fail"));
    assert_eq!(run("check -", "x := 5; if not is-nil(x) then x := x.cdr").status, 1);
    let tangle = "malloc a; while ? do (malloc b; b.p := a; b.q := a; b.r := a; b.s := a; b.t := a; a := b); while ? do (c := a.p; d := c.q; e := d.r; a := e.s)";
    let blown = run("analyze - -a shape --at 1", tangle);
    assert!(blown.status == 3 && blown.err.contains("budget ran out"), "{}", blown.err);
}

#[test]
fn run_reports_how_it_ended() {
    let outcome = |flags: &str, text: &str| {
        let output = run(&format!("run - --format json {flags}"), text);
        (
            output.status,
            output.json()["status"].as_str().unwrap().to_owned(),
            format!("{} {}", output.json()["state"], output.json()["output"]),
        )
    };
    assert_eq!(
        outcome("--set x=-7", "print x / 2, \" \", x % 2; malloc p; p.v := x; y := p.v"),
        (0, "finished".into(), r#"{"p":"cell1","x":"-7","y":"-7"} ["-3 -1"]"#.into())
    );
    assert_eq!(outcome("", "assume x > 0").1, "blocked");
    assert_eq!(outcome("--fuel 100", "while true do skip"), (3, "out-of-fuel".into(), "{} []".into()));
    assert_eq!(outcome("", "x := 2; while true do (y := x * x; x := y)").1, "out-of-fuel");
    assert_eq!(outcome("--seed 4", "x := ?; y := [1, 99]"), outcome("--seed 4", "x := ?; y := [1, 99]"));
    for failing in ["x := 1 / x", "assert x", "var t[2]; t[2] := 0", "x := x.f", "malloc x; x := x.f", "x := nil + 1"] {
        assert_eq!(outcome("", failing).0, 1, "{failing}");
    }
    assert!(run("run - --set z=1", "skip").err.contains("note: --set: the program has no variable `z`"));
}

#[test]
fn deep_recursion_runs_and_an_error_names_its_label_and_calls() {
    let sum = "proc sum(val n, res r) is if n = 0 then r := 1 / d else (call sum(n - 1, r); r := r + n) end; call sum(300000, s)";
    assert_eq!(run("run - --set d=2", sum).out, "finished: d = 2, s = 45000150000\n");
    let failed = run("run -", sum).err;
    assert!(
        ["division by zero, at label 3", "in sum, called at label 4", "299993 more calls"]
            .iter()
            .all(|part| failed.contains(part)),
        "{failed}"
    );
}
