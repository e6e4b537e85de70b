//! Programs by basic block and by program point.

use serde_json::json;

use crate::common::run;

const SUM: &str = "1: n := 6\n2: s := 0\n3: if n = 0 goto 7\n4: s := s + n\n5: n := n - 1\n6: goto 3\n7: r := s";
const CALL: &str = "proc inc(val a, res b) is b := a + 1 end\nx := 1; call inc(x, y); print y";

/// Each line is in the output, whatever the blanks between its words.
#[track_caller]
fn prints(arguments: &str, text: &str, lines: &[&str]) {
    let output = run(arguments, text);
    let printed: Vec<String> =
        output.out.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    for line in lines {
        assert!(printed.iter().any(|its| its == line), "no `{line}` in\n{}{}", output.out, output.err);
    }
}

#[test]
fn a_block_has_gen_kill_in_and_out() {
    let block = &run("analyze - -a live --blocks --format json", SUM).json()["blocks"][2];
    let fields = ["name", "labels", "successors", "gen", "kill", "entry", "exit"].map(|key| block[key].clone());
    let both = json!(["n", "s"]);
    assert_eq!(json!(fields), json!(["B3", [4, 5, 6], ["B2"], both, both, both, both]));
    prints("analyze - -a live --blocks --at B2", SUM, &["B2 → B3, B4", "GEN {n}", "KILL ∅", "IN {n, s}"]);
    prints("analyze - -a live --blocks --format csv", SUM, &["block,labels,GEN,KILL,IN,OUT", "B4,7,{s},{r},{s},∅"]);
    prints("analyze - -a reaching --blocks --at 7", SUM, &["GEN {(r,7)}", "KILL {(r,?)}"]);
}

#[test]
fn written_names_stay_and_the_others_avoid_them() {
    let blocks = run("graph - --blocks --format json", "x := 1\nB1: y := 2\nB2: z := 3\ngoto B1\nprint z").json();
    let names: Vec<_> = blocks["blocks"].as_array().unwrap().iter().map(|block| block["name"].clone()).collect();
    assert_eq!(names, ["B3", "B1", "B2", "B4"]);
}

#[test]
fn a_call_is_a_block_without_gen_and_kill_and_one_edge_between_points() {
    let call = &run("analyze - -a live --blocks --format json", CALL).json()["blocks"][2];
    assert_eq!((&call["labels"], &call["calls"], call.get("gen")), (&json!([5, 6]), &json!("inc"), None));
    let equations = ["IN[B1] = enter_5(IN[B3])", "OUT[B3] = leave_6(IN[B3], OUT[B1])"];
    prints("trace - -a constant --equations --blocks", CALL, &equations);
    prints("analyze - -a constant --points", CALL, &["5 call inc(x, y) → 7", "8 x ↦ 1, y ↦ 2"]);
}

#[test]
fn what_depends_on_its_input_has_no_gen() {
    assert_eq!(run("analyze - -a true-live --blocks --format json", SUM).json()["blocks"][2].get("gen"), None);
    prints("trace - -a true-live --equations --blocks", SUM, &["IN[B3] = f_B3(OUT[B3])"]);
}

#[test]
fn equations_and_rounds_go_by_block() {
    let equations = ["OUT[B2] = IN[B3] ∪ IN[B4]", "IN[B4] = {s} ∪ (OUT[B4] ∖ {r})"];
    prints("trace - -a live --equations --blocks", SUM, &equations);
    prints("trace - -a constant --equations --blocks", SUM, &["IN[B4] = OUT_true[B2]"]);
    prints("trace - -a live --blocks --solver kleene", SUM, &["IN[B2] {n} {n, s} {n, s} {n, s}"]);
}

#[test]
fn points_have_a_constraint_for_each_edge_and_a_last_point_in_the_rounds() {
    let constraints =
        ["LV[8] ⊇ ∅ stop", "LV[3] ⊇ LV[7] ∪ {n} (3, Pos(n = 0), 7)", "LV[3] ⊇ LV[4] ∪ {n} (3, Neg(n = 0), 4)"];
    prints("trace - -a live --equations --points", SUM, &constraints);
    prints("trace - -a constant --points --solver round-robin", "x := 1; x := x + 1", &["3 x ↦ 2 x ↦ 2"]);
    prints("trace - -a constant --points --solver kleene", "x := 1; x := x + 1", &["3 ⊥ ⊥ x ↦ 2"]);
    // Going backward, every point starts empty, and not with what its statement reads.
    prints("trace - -a live --points --solver kleene", "skip; print x", &["1 ∅ {x} {x}"]);
}

#[test]
fn every_export_names_blocks_and_edges() {
    for format in ["text", "json", "dot", "mermaid", "tikz", "svg"] {
        assert!(run(&format!("graph - --blocks --format {format}"), SUM).out.contains("B4"), "{format}");
        let points = run(&format!("graph - --points --format {format}"), SUM).out;
        assert!(points.contains("Pos") && points.contains("Neg"), "{format}");
    }
    for format in ["markdown", "latex", "csv", "dot", "mermaid", "tikz", "svg"] {
        assert!(run(&format!("analyze - -a live --blocks --format {format}"), SUM).out.contains("KILL"), "{format}");
    }
}

#[test]
fn what_has_no_blocks_says_so() {
    for (arguments, reason) in [
        ("analyze - --blocks --at B9", "the blocks are B1, B2, B3, B4"),
        ("analyze - --blocks -a assigned", "no facts by block"),
        ("trace - --points --solver mop", "takes no steps by point"),
        ("graph - --blocks --points", "cannot be used with"),
    ] {
        let output = run(arguments, SUM);
        assert!(output.status == 2 && output.err.contains(reason), "{arguments}: {}", output.err);
    }
}
