//! Analyses of values that files define.

use serde_json::{Value, json};

use crate::common::{Output, run};

const PARITY: &str = include_str!("../../examples/parity.analysis");
const SIGNS: &str = include_str!("../../examples/signs.analysis");
const VALUES: &str = "value even : n % 2 = 0\nvalue odd : n % 2 != 0\nvalue any : true\norder even < any, odd < any\n";

/// Runs a command with the analysis that a text defines, on a program from standard input.
fn with(analysis: &str, command: &str, program: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.analysis");
    std::fs::write(&path, analysis).unwrap();
    run(&format!("{command} -a {}", shlex::try_quote(path.to_str().unwrap()).unwrap()), program)
}

fn end(analysis: &str, program: &str) -> Value {
    with(analysis, "analyze - --format json", program).json()["end"].clone()
}

fn laws(analysis: &str) -> Value {
    with(analysis, "describe --format json", "").json()["laws"].clone()
}

/// It says that the sum of two even numbers is odd.
fn unsound() -> String {
    format!("{VALUES}table +\n even\n even odd\n")
}

#[test]
fn a_literal_is_the_least_value_and_what_is_missing_is_the_greatest() {
    let program = "a := 2 * u; b := a + 7; c := u + 2; d := a / 2; e := -b";
    assert_eq!(
        end(PARITY, program),
        json!({ "a": "even", "b": "odd", "c": "any", "d": "any", "e": "odd", "u": "any" })
    );
    let program = "a := 5; b := -a; c := 0; d := a / 7";
    assert_eq!(end(SIGNS, program), json!({ "a": "pos", "b": "neg", "c": "zero", "d": "non-neg" }));
}

#[test]
fn values_pass_through_calls() {
    let program = "proc next(val x, res y) is y := x + 1 end; call next(2 * u, a); call next(a, b)";
    let b = |flags: &str| with(PARITY, &format!("analyze - --format json {flags}"), program).json()["end"]["b"].clone();
    assert_eq!([b("-k 0"), b("-k 1")], ["any", "even"]);
}

#[test]
fn tests_refine_by_the_tables_of_comparisons() {
    for (condition, x) in [("x > 0", "pos"), ("x >= 0", "non-neg"), ("0 > x", "neg"), ("x != 0", "non-zero")] {
        assert_eq!(end(SIGNS, &format!("assume {condition}"))["x"], x, "{condition}");
    }
    assert_eq!(end(SIGNS, "x := 1; while x > 0 do x := x + 1"), Value::Null);
    assert_eq!(end(PARITY, "assume x = 2")["x"], "any");
    assert_eq!(end(&format!("{VALUES}table =\n even odd\n even ? ff\n odd ff ?"), "assume x = 2")["x"], "even");
}

#[test]
fn a_mistake_has_a_place_and_a_cause() {
    let after = |more: &str| format!("{VALUES}{more}");
    for (text, place, cause) in [
        (after("table +\n even odd\n even odd"), ":7:2", "ragged"),
        (after("table +\n even\n even od"), ":7:7", "there is no value `od`"),
        (after("table <\n even\n even odd"), ":7:7", "`tt`, `ff` or `?`"),
        (after("value big : n > 9"), ":5:7", "no least upper bound"),
        (after("value big : n > 9\norder big < any"), ":5:7", "the literal 10 has no least value"),
        (after("direction backward"), ":5:11", "only go forward"),
        (after("[x := a] = S"), ":5:1", "no rules"),
        ("value pos : n > 0".to_owned(), ":1:7", "no value stands for 0"),
        ("value all : n != 5000".to_owned(), ":1:7", "no value stands for 5000"),
        ("value all".to_owned(), ":1:7", "which integers"),
        ("value all : n = m".to_owned(), ":1:17", "only of `n`"),
        ("value all : n + 1".to_owned(), ":1:13", "neither true nor false"),
        ("value all : 1 / n = 0".to_owned(), ":1:13", "divide only by a number"),
        (format!("value all : {}n > 0", "n * ".repeat(17)), ":1:13", "at most 16 products"),
    ] {
        let Output { status, err, .. } = with(&text, "analyze -", "skip");
        assert_eq!(status, 2, "{text}");
        assert!([place, cause, "^"].iter().all(|part| err.contains(part)), "{text}\n{err}");
    }
}

#[test]
fn the_laws_are_tried() {
    for analysis in [PARITY, SIGNS] {
        let laws = laws(analysis);
        assert_eq!([&laws["sound"]["holds"], &laws["monotone"]["holds"]], [true, true]);
    }
    let with_a_hole = "value pos : n > 0\nvalue most : n != 5000\nvalue any : true\norder pos < most < any";
    let wrong_test = format!("{VALUES}table <\n even\n even ff");
    for analysis in [&unsound(), with_a_hole, &wrong_test] {
        assert_eq!(laws(analysis)["sound"]["holds"], false, "{analysis}");
    }
    assert_eq!(laws(&format!("{VALUES}table *\n any\n any odd"))["monotone"]["holds"], false);
}

#[test]
fn describe_draws_the_lattice_and_finds_what_could_be_more_precise() {
    insta::assert_snapshot!(run("describe -a examples/parity.analysis", "").out);
}

#[test]
fn every_document_from_a_flawed_file_is_marked() {
    let program = "x := 2 + 2; y := x";
    for command in [
        "analyze -",
        "trace -",
        "trace - --equations",
        "trace - --strategies",
        "trace - --solver mop",
        "explain - --at 2 --about x",
        "compare - --against '-a sign'",
        "compare - --sweep",
    ] {
        let latex = Some("latex").filter(|_| !command.starts_with("explain"));
        for format in ["text", "json", "markdown"].into_iter().chain(latex) {
            let Output { out, err, .. } = with(&unsound(), &format!("{command} --format {format}"), program);
            assert!(out.contains("not sound"), "{command} as {format}: {out}{err}");
        }
    }
}

#[test]
fn a_proof_assumes_the_file_and_never_rests_on_a_flawed_one() {
    let proved = with(SIGNS, "check - --format json", "x := 3; y := 1 / x").out;
    assert!(proved.contains("Your analysis"), "{proved}");
    let optimised = with(SIGNS, "optimize -", "x := 3; if x > 0 then print 1 else print 2");
    assert!(!optimised.out.contains("print 2") && optimised.err.contains("this assumes"), "{}", optimised.err);

    let always_positive = format!("{}table -\n pos\n pos pos", SIGNS.split("table").next().unwrap());
    let checked = with(&always_positive, "check -", "x := 3 - 3; y := 1 / x");
    assert_eq!(checked.status, 1, "{}", checked.out);
    assert!(checked.err.contains("it is not used") && !checked.out.contains("Your analysis"), "{}", checked.err);
    let never_zero = format!("{always_positive}\ntable =\n zero\n pos ff");
    let optimised =
        with(&never_zero, "optimize -", "read x; assume x > 0; x := 3 - 3; if x = 0 then print 1 else print 2");
    assert!(optimised.out.contains("print 1") && optimised.err.contains("it is not used"), "{}", optimised.out);
}
