//! How programs are read: labels, layout, other courses' spellings, and mistakes.

#![allow(clippy::unwrap_used)]

mod common;

use common::{check, run};

/// The flow, as `1>2 2>3`.
fn flow(text: &str) -> String {
    let graph = run("graph - --format json", text).json();
    graph["flow"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pair| format!("{}>{}", pair[0], pair[1]))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn labels_follow_the_text_and_written_ones_are_kept() {
    assert_eq!(flow("for (i = 0; i < 9; i++) skip"), "1>2 2>4 3>2 4>3");
    assert_eq!(flow("repeat skip until x; skip"), "1>2 2>1 2>3");
    assert_eq!(flow("skip; [skip]1; [skip]^7; [skip]¹²; [skip] [5]; skip"), "1>7 2>1 5>3 7>12 12>5");
    for call in ["5,6", "^5_6", "⁵₆"] {
        let graph = run("graph - --format json", format!("proc p(val x) is^1 skip end^8; [call p(1)]{call}")).json();
        assert_eq!(format!("{} {} {}", graph["inter-flow"], graph["init"], graph["final"]), "[[5,1,8,6]] 5 [6]");
    }
}

#[test]
fn a_body_is_one_statement_unless_layout_extends_it() {
    assert_eq!(flow("while b do skip; skip"), "1>2 1>3 2>1");
    assert_eq!(flow("while b do\n  skip;\n  skip;\nskip"), "1>2 1>4 2>3 3>1");
    assert_eq!(flow("while b\ndo skip; skip\nskip"), "1>2 1>4 2>3 3>1");
    assert_eq!(flow("while b do (skip);\n  skip"), "1>2 1>3 2>1");
    assert_eq!(flow("if b then skip; skip else skip; skip"), "1>2 1>4 2>3 3>5 4>5");
    assert_eq!(flow("if a then if b then skip else skip; skip"), "1>2 1>5 2>3 2>4 3>5 4>5");
    assert_eq!(flow("if a then if b then { skip }; skip else skip"), "1>2 1>5 2>3 2>4 3>4");
    assert_eq!(flow("while x < n (x := x + 1)"), "1>2 2>1");
    assert!(run("graph -", "while b do\n  skip;\n  skip").err.contains("note: this belongs to the body above"));
}

#[test]
fn jumps_lead_where_they_say() {
    assert_eq!(
        flow("while a do (if b then break; if c then continue; skip); skip"),
        "1>2 1>7 2>3 2>4 3>7 4>5 4>6 5>1 6>1"
    );
    assert_eq!(flow("for (; a; skip) continue"), "1>3 2>1 3>2");
    assert_eq!(flow("goto b; a: skip; b: goto a"), "1>3 2>3 3>2");
}

#[test]
fn operators_have_their_precedence_and_spellings() {
    check(
        "-a constant",
        "a := 2 + 3 × 4 − 1; b := ¬ 1 ≥ 2 ∧ 1 <> 2; c := 8 - 2 - 1; d := 0 || 7; d += 2; d *= 3; d--",
        &["end: a ↦ 13, b ↦ 1, c ↦ 5, d ↦ 8"],
    );
}

#[test]
fn mistakes_show_their_line_a_caret_and_what_was_expected() {
    let mistakes = [
        ("skip;\nx := 1 +;", ":2:9", "expected an expression, found `;`"),
        ("x := (1", ":1:8", "expected an operator or `)`"),
        ("whlie x do skip", ":1:7", "meant to be `while`"),
        ("x := 1 y := 2", ":1:7", "expected `;`"),
        ("while x do", ":1:11", "expected a statement"),
        ("skip; else skip", ":1:7", "no `if` is open"),
        ("proc p() is\n skip", ":2:6", "expected `end`"),
        ("proc twice() is skip end;\ncall twise()", ":2:1", "is `twice` meant?"),
        ("proc p(val a, res b) is skip end; call p(1)", ":1:35", "takes 2 arguments, but this call has 1"),
        ("proc p(res b) is skip end; call p(1)", ":1:28", "expected a variable"),
        ("proc p(val a, a) is skip end", ":1:15", "declared twice"),
        ("[skip]1; [skip]1", ":1:16", "the label 1 is used twice"),
        ("goto out", ":1:1", "no jump target `out`"),
        ("break", ":1:1", "only in a loop"),
        ("var t[3]; x := t", ":1:11", "needs an index"),
        ("// whilescope: --widenng off\nskip", ":1:1", "is `--widening` meant?"),
    ];
    for (text, place, message) in mistakes {
        let output = run("analyze -", text);
        assert!(output.status == 2 && output.out.is_empty(), "{text}");
        assert!([place, message, "^"].iter().all(|part| output.err.contains(part)), "{text}\n{}", output.err);
    }
}

/// What a program prints, with a space between lines.
fn printed(text: &str) -> String {
    let document = run("run - --format json", text).json();
    document["output"].as_array().unwrap().iter().map(|line| line.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_value_result_parameter_is_passed_in_and_out() {
    let text =
        "proc p(val a, res b, val res c) is b := a + c; c := c + 1 end; y := 1; call p(5, z, y); print y; print z";
    assert_eq!(printed(text), "2 6");
    check("-a constant", text, &["end: y ↦ 2, z ↦ 6"]);
    assert!(run("graph -", text).out.contains("p(val a, res b, val res c)"));
    assert_eq!(
        printed("proc swap(valres a, b) is t := a; a := b; b := t end; x := 1; y := 2; swap(x, y); print x"),
        "2"
    );
    assert_eq!(printed("fun f(val res a) { a++; return 10 } fun main() { var x = 1; print x + f(x) + x }"), "13");
    assert!(run("graph -", "proc p(val res x) is skip end; call p(1)").err.contains("expected a variable"));
}
