//! `copies`, lazy code motion and its analyses, and the outputs that `optimize` and `check` take.

use serde_json::{Value, json};

use crate::common::run;

const PARTIAL: &str = "if p > 0 then x := a + b; y := a + b";

fn optimised(flags: &str, text: &str) -> String {
    run(&format!("optimize - --passes {flags}"), text).out.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The fact on one side of each label.
fn facts(flags: &str, side: &str, text: &str) -> Value {
    let document = run(&format!("analyze - --format json -a {flags}"), text).json();
    document["labels"].as_array().unwrap().iter().map(|label| label[side].clone()).collect()
}

#[test]
fn a_copy_holds_until_a_path_assigns_either_side() {
    let text = "a := b; c := d; if ? then d := 1 else skip; print a + c";
    let entries = facts("copies", "entry", text);
    assert_eq!([&entries[2], &entries[5]], [&json!(["a = b", "c = d"]), &json!(["a = b"])]);
    let why = |about: &str| run(&format!("explain - -a copies --at 6 --about {about}"), text).out;
    assert!(why("c=d").contains("`d := 1` at 4 assigns one of its variables"), "{}", why("c=d"));
    assert!(why("a=b").contains("`a := b` at 1 makes the copy"), "{}", why("a=b"));
    let calling = "proc p() is d := 1 end; a := b; c := d; call p(); skip";
    assert_eq!(run("analyze - -a copies --format json", calling).json()["end"], json!(["a = b"]));
}

#[test]
fn copies_are_propagated_and_merged() {
    assert_eq!(
        optimised("copies", "b := a; c := b; print c; a := 1; print c"),
        "b := a; c := a; print a; a := 1; print b;"
    );
    assert_eq!(optimised("copies", "x := y; y := x"), "x := y;");
    let shared = "a := b * c; d := b * c";
    assert_eq!(optimised("cse,dead --outputs d", shared), "var t1, a; t1 := b * c; d := t1;");
    assert_eq!(optimised("cse,dead,copies --outputs d", shared), "var a; d := b * c;");
}

#[test]
fn the_four_analyses_place_a_partly_redundant_expression() {
    let (sum, none) = (json!(["a + b"]), json!([]));
    assert_eq!(facts("anticipated", "entry", PARTIAL), json!([sum, sum, sum]));
    assert_eq!(facts("will-be-available", "entry", PARTIAL), json!([none, sum, sum]));
    assert_eq!(facts("postponable", "entry", PARTIAL), json!([none, sum, none]));
    assert_eq!(facts("used", "exit", PARTIAL), json!([none, sum, none]));
    let equations = run("trace - --equations -a used", PARTIAL).out;
    assert!(equations.contains("US_entry(2) ∪ (US_entry(3) ∖ {a + b})"), "{equations}");
    let by_point = run("trace - --equations --points -a used", PARTIAL).out;
    assert!(by_point.contains("(US[3] ∖ {a + b})  (1, Neg(p > 0), 3)"), "{by_point}");
    let why = run("explain - -a postponable --at 3 --about a+b", PARTIAL).out;
    assert!(why.contains("a + b is not postponable") && why.contains("`x := a + b` at 2 needs its value"), "{why}");
}

#[test]
fn motion_places_computations_on_every_kind_of_edge() {
    let programs = [
        PARTIAL,
        "repeat x := x + (a + b) * c until x > 9",
        "i := 0; while i < 9 do (x := a * b; i := i + 1)",
        "x := a + b; repeat y := a + b; a := a - 1 until a < 0",
        "while p > 0 do (x := a + b; if x > 5 then break; a := p); y := a + b",
        "if p > 0 then goto l; x := a + b; l: y := a + b",
        "1: if p > 0 goto 3\n2: x := a + b\n3: y := a + b\n4: a := y - 1\n5: if a > 0 goto 3",
        "proc f() is a := 1 end; x := a + b; if p > 0 then call f(); y := a + b",
    ];
    let results = programs.map(|text| format!("# {text}\n{}", run("optimize - --passes motion", text).out));
    insta::assert_snapshot!(results.join("\n"));
}

#[test]
fn motion_leaves_what_may_fail_or_may_not_be_computed() {
    for text in [
        "while p > 0 do (x := a + b; p := p - 1)",
        "if p > 0 then x := a / b; y := a / b",
        "if p > 0 then x := a + b; assert q > 0; y := a + b",
        "if p > 0 then x := a + b; y := (q > 0 and a + b > 0)",
    ] {
        assert_eq!(run("optimize - --passes motion --format json", text).json()["changes"], json!([]), "{text}");
    }
}

#[test]
fn all_passes_run_only_when_asked() {
    let text = "c := a; repeat x := x + c * b until x > 9";
    assert!(optimised("all", text).contains("t1 := a * b; repeat x := x + t1;"));
    assert!(run("optimize -", text).out.contains("x := x + c * b"));
    assert!(run("optimize - --passes moton", PARTIAL).err.contains("motion"));
}

#[test]
fn optimize_and_check_name_their_outputs() {
    let text = "x := 1; y := 2";
    let printed = run("optimize -", text);
    assert_eq!(printed.out, "x := 1;\ny := 2;\n");
    assert!(printed.err.contains("the outputs are `x` and `y`") && printed.err.contains("`live` takes none"));
    assert!(run("check - --outputs y", text).out.contains("outputs: `y` (from --outputs)"));
    assert_eq!(run("optimize - --format json", text).json()["outputs"], json!(["x", "y"]));
    assert_eq!(run("check - --format json --outputs x", text).json()["outputs"][0]["variables"], json!(["x"]));
    assert!(run("optimize -", "proc f(val x, res r) is r := x + 1 end").out.contains("r := x + 1"));
}
