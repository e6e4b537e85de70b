//! What `compare` tells: where a difference arises, which calls are merged, and which verdicts change.

use serde_json::{Value, json};

use crate::common::run;

const TWO_CALLS: &str = "proc id(val x, res y) is y := x end; call id(3, i); call id(0, n); q := 6 / i; print q";

fn story(arguments: &str, source: &str) -> Value {
    run(&format!("compare {arguments} --format json"), source).json()
}

#[test]
fn merged_calls_come_first_with_the_value_in_each_context() {
    let told = story("-", TWO_CALLS);
    assert_eq!(told["causes"], json!([4, 1, 6]));
    assert_eq!(told["merged-calls"][0], json!({ "side": "left", "from": 6, "to": 4 }));
    let contexts = json!([{ "context": "[4]", "value": "[3,3]" }, { "context": "[6]", "value": "[0,0]" }]);
    assert_eq!(
        (&told["merged-values"][0]["merged"], &told["merged-values"][0]["contexts"]),
        (&json!("[0,3]"), &contexts)
    );
    assert_eq!(
        told["verdicts"],
        json!([{ "label": 8, "kind": "division-by-zero", "left": "may-fail", "right": "proved" }])
    );
    assert!(run("compare -", TWO_CALLS).out.contains("k=0 merges calls 4 and 6: what 6 passes comes back here"));
}

#[test]
fn calls_that_pass_the_same_are_not_said_to_be_merged() {
    let told = story("-", "proc id(val x, res y) is y := x end; a := 3; b := 3; call id(3, a); call id(3, b)");
    assert_eq!((&told["merged-calls"], &told["causes"]), (&json!([]), &json!([])));
}

#[test]
fn a_procedure_that_is_alike_once_joined_still_shows_its_contexts() {
    let told = run("compare -", "proc show(val x) is print x end; call show(1); call show(2)").out;
    assert!(told.contains("[1,1] in [4]") && told.contains("[2,2] in [6]"), "{told}");
}

#[test]
fn what_only_inherits_a_difference_is_no_cause() {
    let source = "i := 0; while i < 42 do i := i + 1; j := i + 1; print j";
    assert_eq!(story("- --against '--narrowing off'", source)["causes"], json!([2]));
}

#[test]
fn in_a_long_program_only_calls_and_entries_are_blamed_for_what_k_changes() {
    for file in ["tests/programs/warehouse.while", "tests/programs/greenhouse.c"] {
        let (told, graph) = (story(file, ""), run(&format!("graph {file} --format json"), "").json());
        let ends: Vec<&Value> =
            graph["inter-flow"].as_array().unwrap().iter().flat_map(|flow| [&flow[0], &flow[1]]).collect();
        let causes = told["causes"].as_array().unwrap();
        assert!(causes.len() > 3 && causes.iter().all(|cause| ends.contains(&cause)), "{file}: {causes:?}");
    }
}

#[test]
fn the_summary_names_only_a_side_that_is_better_somewhere() {
    let summary = |text: &str| run("compare - -a interval --against=--analysis=congruence", text).out;
    assert!(summary("x := 2; if ? then x := 4; skip").starts_with("1 label differs: neither is more precise\n"));
    let mixed = summary("x := [1,5]; y := 2 * ?; skip");
    assert!(mixed.starts_with("3 labels differ: interval is more precise at 1, neither at 2\n"), "{mixed}");
}
