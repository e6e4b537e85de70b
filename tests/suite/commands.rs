//! The commands: their JSON, their text, and their exit status.

use crate::common::run;
use serde_json::json;

#[test]
fn analyze_gives_every_label_with_its_contexts() {
    let document = run("analyze examples/bounds-check.while --format json --at 2 --at end", "").json();
    let state = |i: &str| json!({"A": "[-inf,+inf]", "i": i});
    let facts =
        json!({"entry": state("[0,42]"), "exit": state("[0,42]"), "true": state("[0,41]"), "false": state("[42,42]")});
    let with = |fields: serde_json::Value| {
        fields
            .as_object()
            .unwrap()
            .clone()
            .into_iter()
            .chain(facts.as_object().unwrap().clone())
            .collect::<serde_json::Map<_, _>>()
    };
    let label = with(
        json!({"label": 2, "line": 4, "block": "i < 42", "procedure": null, "contexts": [with(json!({"context": "[]"}))]}),
    );
    assert_eq!(
        document,
        json!({"schema": 1, "analysis": "interval", "converged": true, "steps": document["steps"], "notes": [], "labels": [label], "end": state("[42,42]")})
    );
    let inner = &run("analyze examples/wrapper.while -k 2 --format json --at 2", "").json()["labels"][0];
    assert_eq!(
        (&inner["procedure"], &inner["contexts"][1]["context"], &inner["contexts"][1]["exit"]["y"]),
        (&json!("id"), &json!("[10,5]"), &json!("2"))
    );
}

#[test]
fn text_forms_look_as_they_did() {
    insta::assert_snapshot!("analyze", run("examples/count.while", "").out);
    insta::assert_snapshot!("graph", run("graph examples/jumps.while", "").out);
    insta::assert_snapshot!("graph_ascii", run("graph examples/count.while --ascii", "").out);
    insta::assert_snapshot!("call_graph", run("graph examples/fibonacci.while --calls", "").out);
}

#[test]
fn flags_override_the_first_line_which_overrides_the_defaults() {
    let end = |flags: &str| {
        run(&format!("analyze - --format json {flags}"), "// whilescope: -a sign --assume 'x > 0'\ny := x").json()["end"]["y"].clone()
    };
    assert_eq!([end(""), end("-a interval")], ["{+}", "[1,+inf]"]);
}

#[test]
fn a_spent_budget_is_marked_and_exits_with_3() {
    for arguments in [
        "examples/count-up.while --widening off",
        "examples/fibonacci.while -a live",
        "examples/count.while --max-steps 3",
    ] {
        let output = run(&format!("analyze {arguments} --at end --format json"), "");
        assert_eq!((output.status, &output.json()["converged"]), (3, &json!(false)), "{arguments}");
    }
    assert!(run("analyze examples/count.while --max-steps 3", "").out.contains("these facts are partial"));
}

#[test]
fn bad_usage_names_its_cause_and_exits_with_2() {
    let refusals = [
        ("analyze missing.while", "cannot read missing.while: no such file"),
        ("analyze examples", "is a directory"),
        ("analyze - -a intervall", "'interval'"),
        ("analyze - --widenning off", "--widening"),
        ("analyze - -k many", "-k: expected a whole number"),
        ("analyze - --at 9", "there is no label `9`"),
        ("analyze - --assume 'y >'", "--assume: expected an expression"),
        ("analyze - -a live --outputs cuont", "is `count` meant?"),
        ("", "needs a terminal"),
    ];
    for (arguments, reason) in refusals {
        let output = run(arguments, "count := 1");
        assert!(output.status == 2 && output.err.contains(reason), "{arguments}: {}", output.err);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let script = format!("yes 'x := x + 1;' | head -20000 | '{}' analyze - | head -1", crate::common::BINARY);
    let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
    assert_eq!(
        (String::from_utf8_lossy(&output.stdout).lines().count(), String::from_utf8_lossy(&output.stderr).as_ref()),
        (1, "")
    );
}
