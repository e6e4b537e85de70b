//! Analyses of sets that files define: why their facts hold, and how they compare.

use crate::common::run;

const PROGRAM: &str = "proc f(val a, res r) is r := a + 1 end;
read x; y := 1; call f(x, z); call f(y, w); u := z + w; print u";

fn why(analysis: &str, at: u32, about: &str) -> String {
    run(&format!("explain - -a examples/{analysis}.analysis --at {at} --about {about}"), PROGRAM).out
}

#[test]
fn why_follows_a_member_through_those_that_it_was_made_from() {
    let answer = why("taint", 11, "u");
    let steps = ["puts u in, since z is", "puts z in, since r is", "puts r in, since a is", "at 4 puts x in."];
    let places = steps.map(|step| answer.find(step).unwrap_or_else(|| panic!("{step}\n{answer}")));
    assert!(places.is_sorted(), "{answer}");
    assert!(why("taint", 11, "w").contains("`return from f(y, w)` at 9 leaves it out"));
    assert!(why("uninitialised", 5, "u").contains("`start`, which has u"));
}

#[test]
fn a_file_is_compared_with_a_built_in_analysis_of_the_same_kind() {
    let compare = |other: &str| {
        run(&format!("compare - -a examples/live.analysis --against '-a {other}' --format json"), "x := y")
    };
    assert_eq!(compare("live").json()["differences"], serde_json::json!([]));
    assert_eq!(compare("true-live").json()["differences"][0]["about"], "y");
    assert_eq!(compare("available").status, 2);
}

#[test]
fn a_dangling_operator_does_not_swallow_the_next_equation() {
    let output = run("solve -", "x = {a} ∪\ny = {b}\n");
    assert!(output.status == 2 && output.err.contains("expected a term after this"), "{}", output.err);
}

#[test]
fn why_blames_no_member_that_a_rule_does_not_need() {
    let why = |program: &str| run("explain - -a examples/taint.analysis --at 3 --about b", program).out;
    assert!(!why("read a; read b; print b").contains("since"));
    assert!(why("read b; b := b + 1; print b").contains("at 2 puts b in, since b is in the set"));
}
