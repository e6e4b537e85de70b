//! `run --choices`, and the failing runs that `check` finds.

use serde_json::Value;

use crate::common::run;

/// Each alarm's counterexample, having seen that it replays without a note.
#[track_caller]
fn counterexamples(flags: &str, text: &str) -> Vec<Option<String>> {
    let report = run(&format!("check - --format json {flags}"), text).json();
    let is_alarm = |finding: &&Value| finding["verdict"] == "may-fail" || finding["verdict"] == "fails";
    let replayed = |finding: &Value| {
        let flags = finding["counterexample"].as_str()?;
        let output = run(&format!("run - --format json {flags}"), text);
        assert_eq!((output.status, &output.json()["label"]), (1, &finding["label"]), "{flags}\n{text}");
        assert!(!output.err.contains("note: --") && !output.err.contains("to meet"), "{}", output.err);
        Some(flags.to_owned())
    };
    report["findings"].as_array().unwrap().iter().filter(is_alarm).map(replayed).collect()
}

#[track_caller]
fn expect(flags: &str, text: &str, expected: &[Option<&str>]) {
    let found = counterexamples(flags, text);
    assert_eq!(found.iter().map(Option::as_deref).collect::<Vec<_>>(), expected, "{text}");
}

#[test]
fn choices_are_taken_in_order() {
    let output = |flags: &str, text: &str| run(&format!("run - --format json {flags}"), text).json()["output"].clone();
    let draws = "read x; print x; print [1, 9] + y; if ? then print 7";
    assert_eq!(output("--choices -3,4,1", draws), serde_json::json!(["-3", "4", "7"]));
    assert_eq!(output("--choices 2:3 --set y=1", draws), serde_json::json!(["2", "3", "7"]));
    let unset = "var A[3]; proc p(res r) is var t; print t + t end; call p(x); print ?; print A[1] + A[1]; print x";
    assert_eq!(output("--choices 1,5,2,9", unset), serde_json::json!(["2", "5", "4", "9"]));
    let c = "int g[2]; int main() { int a[2]; printf(\"%d %d\\n\", g[0], a[0]); }";
    assert_eq!(output("--choices 8", c), serde_json::json!(["0 8"]));
}

#[test]
fn choices_that_do_not_fit_are_reported() {
    for (choices, status, said) in [
        ("1,7", 2, "choice 2 is 7, but the unknown at label 2 (line 2) must be from 0 to 3"),
        ("1,,2", 2, "--choices: expected an integer"),
        ("1:99999999999", 2, "at most a million"),
        ("1", 0, "the choices ran out after 1"),
        ("1,2,3", 0, "1 choice left over"),
    ] {
        let output = run(&format!("run - --choices {choices}"), "x := ?;\ny := [0, 3]");
        assert!(output.status == status && output.err.contains(said), "{choices}: {}", output.err);
    }
}

#[test]
fn counterexamples_are_small() {
    expect("", "y := 10 / (x - 5)", &[Some("--set x=5")]);
    expect("", "print 1 / (x - 2) + 1 / (x - 3)", &[Some("--set x=2"), Some("--set x=3")]);
    expect("", "x := ?; if x > 1000 then assert x * 7 + 3 != 86418", &[Some("--choices 12345")]);
    expect("", "assume x + y = 1000; assert x - y != 346", &[Some("--set x=673 --set y=327")]);
    expect("", "i := 0; while ? do i := i + 1; assert i != 300", &[Some("--choices 1:300,0")]);
    expect("", "var A[10]; if i >= 0 then A[i] := 1", &[Some("--set i=10")]);
    expect("", "var A[10]; assert A[2] != 77", &[Some("--choices 77")]);
    expect("", "proc p(res r) is skip end; call p(x); assert x != 4", &[Some("--choices 4")]);
    expect("", "x := 0; print 1 / x", &[Some("--seed 0")]);
    expect("", "i := 0; while i < 20000 do i := i + 1; assert i = 0", &[Some("--seed 0")]);
    expect("", "assert x % 97 != 53 or x < 1000", &[Some("--set x=1023")]);
    let lock = "s := 0; while ? do { read c; if s = 0 and c = 71 then s := 1 else if s = 1 and c = 69 then s := 2 \
                else if s = 2 and c = 84 then s := 3 else s := 0; assert s != 3 }";
    expect("", lock, &[Some("--choices 1,71,1,69,1,84")]);
    expect("", "assert x * x != 2", &[None]);
}

#[test]
fn counterexamples_keep_to_the_settings() {
    expect("--assume 'x > 6'", "assert x % 5 != 0", &[Some("--assume 'x > 6' --set x=10")]);
    expect("--assume 'x * x > 30' -a interval", "print 1 / x", &[None]);
    expect("--assume 'A[0] = 0' --arrays off", "var A[2]; assert A[0] = 0", &[None]);
    expect("--list x.cdr", "if x != nil then { x := x.cdr; x := x.cdr }", &[Some("--list x.cdr --choices 1")]);
    expect("", "// whilescope: --list x.cdr\nx := x.cdr", &[Some("--choices 0")]);
    assert!(counterexamples("--list y.cdr", "// whilescope: --list x.cdr\nif x != nil then y := y.cdr")[0].is_some());
    expect(
        "--entry f",
        "int f(int n) { return 1 / (n - 2); } int main() { return 0; }",
        &[Some("--entry f --set n=2")],
    );
    let short = "// whilescope: --max-steps 200\ni := 0; while i < 150 do i := i + 1; assert i = 0";
    expect("", short, &[Some("--fuel 303")]);
}

#[test]
fn a_file_without_main_is_run_from_the_initial_values_of_its_globals() {
    let text =
        "int d = 1; void set(void) { d = 2; } int f(int n) { return n / d; } int g(int n) { return 1 / (n - d); }";
    expect("", text, &[None, None, Some("--entry g --set n=1")]);
}

#[test]
fn no_counterexample_rests_on_what_c_leaves_undefined() {
    for body in [
        "int x; int y = x + 1; assert(y <= 2147483647);",
        "int x; int y = -x; assert(y <= 2147483647);",
        "int x; int y = x / -1; assert(y <= 2147483647);",
        "int x; int y = 1 << x; assert(y != 0);",
        "unsigned char a[2]; assert(a[0] < 256);",
        "static int a[2]; assert(a[0] == 0);",
    ] {
        // The assertion comes last. The undefined operation before it may have a counterexample of its own.
        assert_eq!(counterexamples("", &format!("int main() {{ {body} }}")).pop().flatten(), None, "{body}");
    }
    expect("", "void f(char c) { assert(c < 128); }", &[None]);
    expect("", "int main() { unsigned x; assert(x + 1 != 0); }", &[Some("--choices 4294967295")]);
    expect("", "int main() { int x; long y = x + 1L; assert(y <= 2147483647); }", &[Some("--choices 2147483647")]);
}

#[test]
fn the_text_says_whether_it_does_fail() {
    let output = run("check -", "assert x * x != 2;\nprint 1 / (x - 5)");
    assert_eq!(output.status, 1);
    for said in ["no run was found that fails here", "it does fail: whilescope run - --set x=5", "1 of 2 alarms"] {
        assert!(output.out.contains(said), "{}", output.out);
    }
}

#[test]
fn a_false_alarm_says_where_precision_was_lost() {
    let text = "if ? then x := -1 else x := 1;\nprint 1 / x";
    let finding = run("check - -a interval --format json", text).json()["findings"][0].clone();
    assert_eq!((&finding["loss"]["cause"], &finding["counterexample"]), (&"join".into(), &Value::Null));
    assert!(run("check - -a interval", text).out.contains("precision is lost at label 4 (line 2)"));
}

#[test]
fn what_is_shown_to_fail_gets_no_stronger_analysis() {
    let text = "y := x; assert x != y";
    let finding = |flags: &str| run(&format!("check - --format json {flags}"), text).json()["findings"][0].clone();
    assert_eq!(finding("-a combined")["verdict"], "fails");
    assert_eq!(finding("")["settings"], "-a interval");
}

#[test]
fn sarif_has_the_ends_of_the_run_as_a_code_flow() {
    let log = run("check - --format sarif", "i := 0;\nwhile i < 500 do i := i + 1;\nassert i = 0").json();
    let steps = log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!((steps.len(), &steps[99]["executionOrder"]), (100, &1003.into()));
    assert_eq!(steps[0]["location"]["message"]["text"], "i := 0 → i = 0");
    assert_eq!(steps[99]["location"]["physicalLocation"]["region"]["startLine"], 3);
}

#[test]
fn stronger_analyses_keep_a_global_related_to_the_parameter_that_it_was_given_to() {
    let swap = "proc swap(val a, val b, res x, res y) is a := a + b; b := a - b; a := a - b; x := a; y := b end;";
    assert_eq!(run("check -", format!("{swap} call swap(n, m, p, q); assert p = m")).status, 0);
}
