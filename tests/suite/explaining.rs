//! What `explain` blames, and what its proofs name.

use serde_json::{Value, json};

use crate::common::run;

const ID: &str = "proc id(val x, res y) is y := x end;";

fn answer(arguments: &str, text: &str) -> Value {
    run(&format!("explain - {arguments} --format json"), text).json()
}

fn named(answer: &Value) -> Vec<u64> {
    let mut labels: Vec<u64> =
        answer["reasons"].as_array().unwrap().iter().filter_map(|its| its["label"].as_u64()).collect();
    labels.sort_unstable();
    labels.dedup();
    labels
}

#[test]
fn the_cause_that_is_blamed_is_the_one_that_matters() {
    let signum = "proc f(val x, res y) is if x > 0 then y := 1 else y := 2 end; call f(-1, a); call f(1, a); skip";
    let bounded_twice = format!("{ID} call id(99, n); call id(3, n); i := [0, 9]; skip; if i < n then skip");
    let two_counters = "i := 0; j := 0; while i < 10 do (i := i + 1; j := j + 1)";
    let cases = [
        ("--at 4 --about x", "x := 0; while ? do x := ?; skip", "input", 3),
        ("--at 2 --about i", "i := 0; while i < n do i := i + 1", "input", 1),
        ("--at 6 --about z", "if ? then y := 0 else y := 5; x := ?; z := x + y; skip", "input", 4),
        ("--at 4 --about x", "if ? then x := -1 else x := 1; y := 6 / x", "join", 4),
        ("--at 7 --about z", "if ? then (x := 1; y := 2) else (x := 2; y := 1); z := x + y; skip", "join", 6),
        ("-a constant --at 2 --about i", "i := 0; while i < 10 do i := i + 1", "join", 2),
        ("--narrowing off --at 2 --about i", "i := 0; while i < 42 do i := i + 1", "widening", 2),
        ("--at 6 --about s", "i := 0; s := 0; while i < 10 do (s := s + 2; i := i + 1); skip", "widening", 3),
        ("--at 4 --about z", "x := [0, 10]; y := x; z := x - y; skip", "operator", 2),
        ("--at 4 --about 'y < 3'", "x := [0, 10]; y := x; assume x < 3; skip", "operator", 2),
        ("--at 2 --about 'x < y'", "assume x < y; skip", "operator", 1),
        ("--at 2 --about x", "if x != 0 then print 1 / x", "operator", 1),
        ("-a constant --at 3 --about y", "x := ?; y := x - x; skip", "operator", 2),
        ("--at 4 --about j", two_counters, "widening", 3),
        ("-a sign --at 3 --about y", "x := 5; y := x - 1; skip", "operator", 2),
        ("--at 3 --about y", "x := ?; y := x - x; skip", "operator", 2),
        ("--at 3 --about y", "A[0] := 1; y := A[0]; skip", "operator", 2),
        ("-k 0 --at 11 --about i", &bounded_twice, "shared-context", 1),
        ("-k 0 --at 10 --about a", signum, "shared-context", 1),
    ];
    for (arguments, text, cause, label) in cases {
        let loss = &answer(arguments, text)["loss"];
        assert_eq!((&loss["cause"], &loss["label"]), (&json!(cause), &json!(label)), "{text}: {loss}");
    }
}

#[test]
fn an_invalid_path_is_named_by_its_call_and_its_return() {
    let text = format!("{ID} call id(3, i); call id(9, n); while i < n do i := i + 1; print i");
    let found = answer("-k 0 --at 10 --about i", &text);
    assert!(found["loss"]["text"].as_str().unwrap().contains("enters by the call at 4, and leaves by the return at 7"));
    assert_eq!(found["path"], json!([4, 1, 2, 3, 7, 8, 10]));

    let wrapped =
        format!("{ID} proc wrap(val x, res y) is call id(x, y) end; call wrap(1, a); b := 5; call wrap(2, c); print b");
    let found = answer("--at 13 --about b", &wrapped);
    assert!(
        found["loss"]["text"].as_str().unwrap().contains("enters by the call at 8, and leaves by the return at 12")
    );
}

#[test]
fn an_exact_fact_has_no_loss_and_a_proof_of_just_what_it_needs() {
    let up_to_n = "assume n >= 0; i := 0; while i < n do i := i + 1; assert i = n";
    let cases: [(&str, &str, &[u64]); 7] = [
        ("--at 2 --about i", "i := 0; while i < 42 do i := i + 1", &[1, 2, 3]),
        ("--at 2 --about i", "i := 0; while ? do i := i + 1", &[1, 2, 3]),
        ("--at 6 --about z", "x := 1; y := 2; if x < w then skip; z := x + 0 * y; skip", &[1, 5]),
        ("--at 5 --about x", "c := 0; if c > 0 then x := 5 else x := 1; skip", &[1, 2, 4, 5]),
        ("--at 1 --side exit --about 'x > 0'", "x := 3", &[1]),
        ("--at 2 --side false --about x", "x := [0, 5]; if x > 0 then skip", &[1, 2]),
        ("-a octagon --at 5 --about 'i = n'", up_to_n, &[1, 2, 3, 4]),
    ];
    for (arguments, text, labels) in cases {
        let found = answer(arguments, text);
        assert_eq!((&found["loss"], &named(&found)[..]), (&Value::Null, labels), "{text}: {found}");
    }
    let printed = run("explain - --at 2 --about i", cases[0].1).out;
    assert!(printed.lines().next().unwrap().contains("Nothing was lost"), "{printed}");
    assert!(printed.contains("Widening alone gives [0,+∞], and narrowing wins back the upper bound"), "{printed}");
}

#[test]
fn a_flow_of_information_names_the_governing_test_and_a_shape_its_assignments() {
    let leak = "leak := 0; if secret > 0 then leak := 1; safe := public + 1";
    let found = answer("-a information-flow --inputs public --at 4 --about leak", leak);
    assert!(found["reasons"][1]["text"].as_str().unwrap().starts_with("The test `secret > 0` at 2"), "{found}");

    let heap = "malloc y; malloc x; malloc z; x.cdr := y; z.cdr := y; w := x; if ? then x := nil; skip";
    let printed = run("explain - -a shape --at 9 --about x", heap).out;
    for step in
        ["`x := nil` at 8, x has no cell", "`w := x` at 6, x may alias w", "`z.cdr := y` at 5, x may lead to a shared"]
    {
        assert!(printed.contains(step), "{printed}");
    }
}

#[test]
fn a_step_says_only_what_its_grounds_give() {
    let closed = "h := ?; if h > 0 then t := 1 else t := 2; t := 5; skip";
    assert_eq!(named(&answer("-a information-flow --at 6 --about t", closed)), [1, 5]);
    let printed = run("explain - --at 3 --about i", "var A[3]; i := [0, 3]; A[i] := x; skip").out;
    assert!(printed.contains("`index-out-of-bounds`, i is [0,2]."), "{printed}");
    let list = "x := nil; malloc t; t.next := x; y := t.next; skip";
    assert_eq!(named(&answer("-a shape --at 5 --about y", list)), [1, 3, 4]);
    let printed =
        run("explain - -a octagon -k 0 --at 8 --about x", format!("{ID} call id(1, x); call id(5, z); skip")).out;
    assert!(printed.contains("`y := x` at 2 relates y to x") && !printed.contains('∞'), "{printed}");
}

#[test]
fn one_context_can_be_asked_about_and_a_wrong_one_is_refused() {
    let text = format!("{ID} call id(3, i); call id(9, n)");
    let found = answer("--at 3 --in 6 --about y", &text);
    assert_eq!((&found["claim"], &named(&found)[..]), (&json!("y is [9,9] at the entry of 3."), &[2, 6][..]));
    assert!(run("explain - --at 3 --in 5 --about y", &text).err.contains("it has [4] [6]"));
    assert!(run("explain - --at 2 --side true --about y", &text).err.contains("only a test"));
}

#[test]
fn a_long_proof_is_folded_in_text_and_whole_in_json() {
    let text = format!("x := 0; {} skip", "x := x + 1; ".repeat(40));
    assert_eq!(named(&answer("--at 42 --about x", &text)).len(), 41);
    assert!(run("explain - --at 42 --about x", &text).out.contains("steps)"));
    assert!(run("explain - --at 42 --about x --all", &text).out.contains("`x := 0` at 1"));
}

#[test]
fn c_is_explained_in_its_own_words() {
    let text = "int input(void);\nint twice(int v) { return 2 * v; }\nint main(void) { int n = twice(input()) + 1; return n; }";
    let document = run("analyze - --format json", text).json();
    let last = document["labels"].as_array().unwrap().last().unwrap()["label"].clone();
    let printed = run(&format!("explain - --at {last} --about n --all"), text).out;
    assert!(printed.contains("input()") && printed.contains("any int") && !printed.contains("tmp"), "{printed}");
}

#[test]
fn an_assignment_that_spoils_its_own_expression_is_named() {
    let printed = run("explain - -a available --at 2 --about 'a - 1'", "a := a - 1; skip").out;
    assert!(printed.contains("`a := a - 1` at 1 computes it but then changes an operand"), "{printed}");
}

/// Many variables, and loops that take long without widening. `z` is 0, which only relations show.
fn wide_program() -> String {
    let loops: String = (0..150).map(|n| format!("v{n} := 0; while v{n} < 100000 do v{n} := v{n} + 1;\n")).collect();
    format!("x := [0, 10]; y := x; z := x - y;\n{loops}print z")
}

#[test]
fn what_the_budget_keeps_from_being_tried_is_named_and_max_steps_pays_for_it() {
    let question = "--at 454 --about z";
    let short = answer(question, &wide_program());
    let is_untried =
        |answer: &Value| answer["untried"]["settings"].as_array().unwrap().contains(&json!("-a sign-states"));
    assert!(is_untried(&short), "{short}");
    let text = run(&format!("explain - {question}"), wide_program()).out;
    assert!(text.contains("The budget ran out for") && !text.contains("Nothing was lost"), "{text}");
    let long = answer(&format!("{question} --max-steps 9000000"), &wide_program());
    assert_eq!((&long["loss"]["label"], &long["untried"]), (&json!(3), &json!({ "causes": false, "settings": [] })));
}

#[test]
fn a_small_program_leaves_nothing_untried() {
    let found = answer("--at 3 --about i", "i := 0; while ? do i := i + 1");
    assert_eq!(found["untried"], json!({ "causes": false, "settings": [] }));
}
