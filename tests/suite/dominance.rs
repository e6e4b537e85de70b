//! Dominators, chains and SSA form, through the commands.

use serde_json::json;

use crate::common::{check, run};

const DIAMOND: &str = "x := 0; while x < 9 do (if ? then y := 1 else y := 2; x := x + y); print x";
const CALLS: &str =
    "proc p(val a, res r) is g := g + a; r := h end; g := 1; h := 2; k := 3; call p(k, y); print g + h + y";
const IRREDUCIBLE: &str = "if ? then goto b; a: x := 1; b: x := 2; if ? then goto a";

fn lines(arguments: &str, text: &str) -> Vec<String> {
    let output = run(arguments, text);
    assert_eq!(output.status, 0, "{}", output.err);
    output.out.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn has(arguments: &str, text: &str, expected: &[&str]) {
    let lines = lines(arguments, text);
    for line in expected {
        assert!(lines.iter().any(|found| found.contains(line)), "no `{line}` in {lines:#?}");
    }
}

#[test]
fn dominators_are_sets_of_labels_within_a_procedure() {
    check("-a dominators", DIAMOND, &["1.entry: ∅", "6.entry: {1, 2, 3}", "6.exit: {1, 2, 3, 6}", "end: {1, 2, 7}"]);
    check("-a post-dominators", DIAMOND, &["3.entry: {2, 3, 6, 7}", "7.exit: ∅"]);
    check("-a dominators", CALLS, &["3.exit: {1, 2, 3}", "10.entry: {5, 6, 7, 8, 9}"]);
}

#[test]
fn dominance_is_explained() {
    has(
        "explain - -a dominators --at 6 --about 3",
        DIAMOND,
        &["3 is a dominator at the entry of 6", "only to 4 and 5"],
    );
    let answer = run("explain - -a dominators --at 6 --about 4 --format json", DIAMOND).json();
    assert_eq!(answer["path"], json!([1, 2, 3, 5, 6]));
    let answer = run("explain - -a post-dominators --at 1 --about 3 --format json", DIAMOND).json();
    assert_eq!(answer["path"], json!([1, 2, 7]));
    has("explain - -a dominators --at 10 --about 2", CALLS, &["2 is not a dominator", "2 is in p"]);
    assert!(run("explain - -a dominators --at 6 --about x", DIAMOND).err.contains("expected a label"));
}

#[test]
fn the_tree_has_frontiers_and_loops() {
    let tree = run("graph - --dominators --format json", DIAMOND).json();
    assert_eq!(tree["idom"], json!({ "2": 1, "3": 2, "4": 3, "5": 3, "6": 3, "7": 2 }));
    assert_eq!(tree["frontier"], json!({ "2": [2], "3": [2], "4": [6], "5": [6], "6": [2] }));
    assert_eq!(tree["loops"], json!([{ "head": 2, "labels": [2, 3, 4, 5, 6] }]));
    assert_eq!((&tree["back-edges"], &tree["reducible"]), (&json!([[6, 2]]), &json!(true)));
    has("graph - --dominators", DIAMOND, &["│ └─● 6 x := x + y", "6 3 {2}", "2 6 → 2 {2, 3, 4, 5, 6}"]);
    has("graph - --dominators", IRREDUCIBLE, &["Irreducible: the cycle 3 → 4 → 5 → 6 → 3 has no back edge."]);
    has("graph - --dominators", "goto a; x := 1; a: skip", &["Left out as unreachable: 2."]);
    for (format, part) in
        [("dot", "n5 -> n1"), ("mermaid", "n5 -.->|back| n1"), ("svg", "2: x &lt; 9"), ("tikz", "rectangle")]
    {
        has(&format!("graph - --dominators --format {format}"), DIAMOND, &[part]);
    }
}

#[test]
fn the_tree_of_basic_blocks() {
    let tree = run("graph - --dominators --blocks --format json", DIAMOND).json();
    assert_eq!((&tree["idom"]["B6"], &tree["frontier"]["B4"]), (&json!("B3"), &json!(["B6"])));
    assert_eq!((&tree["loops"][0]["head"], &tree["blocks"][0]["name"]), (&json!("B2"), &json!("B1")));
    has("graph - --dominators --blocks", "x := 1; y := 2; while ? do skip", &["● B1 x := 1; y := 2", "B3 → B2"]);
}

#[test]
fn the_start_counts_as_a_way_into_the_first_label() {
    let text = "1: x := x + 1\n2: if x < 9 goto 1\n3: return x\n4: x := 0\n5: goto 1";
    has("graph - --dominators", text, &["1 start {1}", "1 2 → 1 {1, 2}", "unreachable: 4, 5"]);
    has("ssa -", text, &["x₁ := φ(x₀, x₂) // from the start, 2", "3: return x₂", "4: x := 0 // unreachable"]);
}

#[test]
fn a_deep_tree_stays_narrow() {
    let lines = lines("graph - --dominators", &"if ? then x := 1; ".repeat(3000));
    assert!(lines.contains(&"● 5999 ?".to_owned()) && lines.contains(&"├─● 5998 x := 1".to_owned()));
}

#[test]
fn the_forms_of_ssa() {
    let minimal = [
        "1: x₁ := 0",
        "x₂ := φ(x₁, x₃) // from 1, 6",
        "y₁ := φ(y₀, y₄) // from 1, 6",
        "2: if x₂ < 9 goto 3 else goto 7",
        "3: if ? goto 4 else goto 5",
        "4: y₂ := 1; goto 6",
        "5: y₃ := 2",
        "y₄ := φ(y₂, y₃) // from 4, 5",
        "6: x₃ := x₂ + y₄; goto 2",
        "7: print x₂",
    ];
    assert_eq!(lines("ssa -", DIAMOND), minimal);
    let count =
        |flags: &str| run(&format!("ssa - --format json {flags}"), DIAMOND).json()["phis"].as_array().unwrap().len();
    assert_eq!([count(""), count("--form pruned"), count("--form pruned --outputs y")], [3, 2, 3]);
    has("ssa - --ascii", "while x < 3 do x := x + 1", &["x_1 := phi(x_0, x_2) // from the start, 2"]);
}

#[test]
fn calls_define_globals_and_memory_keeps_its_names() {
    let expected =
        ["4: end with r₁, g₁", "8: call p(k₁) with g₁, h₁", "9: y₁, g₂ := return from p", "10: print g₂ + h₁ + y₁"];
    has("ssa -", CALLS, &expected);
    let memory = "var m[4]; i := 1; m[i] := m[0]; malloc p; p.next := p; p := p.next";
    has("ssa -", memory, &["m[i₁] := m[0]", "malloc p₁", "p₁.next := p₁", "p₂ := p₁.next"]);
}

#[test]
fn a_phi_is_explained() {
    let expected = [
        "y₁ := φ(y₀, y₄) stands before 2.",
        "From 6 comes y₄, defined by the φ before 6.",
        "2 is in the frontier DF(6) = {2} of y₄",
        "6 is in the frontier DF(4) = {6} of y₂",
        "The pruned form leaves it out",
    ];
    has("ssa - --at 2 --about y", DIAMOND, &expected);
    has("ssa - --at 2 --about y --form pruned", DIAMOND, &["The minimal form has one, but y is dead here"]);
    has("ssa - --at 6 --about x", DIAMOND, &["6 is not in the iterated dominance frontier"]);
}

#[test]
fn chains_go_both_ways_and_through_calls() {
    has("analyze - --chains", DIAMOND, &["6 y {4, 5} x := x + y", "1 x {2, 6, 7} x := 0"]);
    has("analyze - --chains --format csv", "x := y", &["1,y,{?},x := y", "?,y,{1},the start", "1,x,∅,x := y"]);
    let chains = run("analyze - --chains --format json --at 10,8", CALLS).json();
    assert_eq!(chains["use-definition"][0], json!({ "label": 10, "variable": "g", "definitions": [2] }));
    assert_eq!(chains["definition-use"], json!([{ "label": 8, "variable": "a", "uses": [2] }]));
    assert_eq!(run("analyze - --chains --format dot", DIAMOND).status, 2);
}
