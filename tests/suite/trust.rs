//! Nothing is skipped, assumed or given up in silence, and what `check` says is true of the program.

use crate::common::{BINARY, check, run};
use serde_json::Value;

/// `kind verdict` of each finding that needs attention.
fn findings(flags: &str, text: &str) -> Vec<String> {
    let output = run(&format!("check - --format json {flags}"), text);
    let found = output.json()["findings"].as_array().unwrap().clone();
    let said = found
        .iter()
        .map(|finding| format!("{} {}", finding["kind"].as_str().unwrap(), finding["verdict"].as_str().unwrap()));
    said.filter(|said| !said.ends_with("proved") && !said.ends_with(" unreachable")).collect()
}

fn notes(command: &str, text: &str) -> String {
    run(&format!("{command} - --format json"), text).json()["notes"]
        .as_array()
        .map(|notes| Value::from(notes.clone()))
        .unwrap()
        .to_string()
}

#[test]
fn a_head_that_grew_twice_is_narrowed() {
    let text = "i := 0; s := 0; y := 0; while i < 10 do (s := y; y := y + 1; i := i + 1)";
    check("-a interval", text, &["end: i ↦ [10,10]"]);
}

#[test]
fn a_global_that_a_callee_never_touches_can_pass_round_it() {
    let text = "proc id(val x, res y) is y := x end; call id(1, a); d := 0; while d < 365 do (call id(2, b); d := d + 1); assert d = 365";
    check("-k 0 --globals touched", text, &["end: d ↦ [365,365]", "8.entry: d ↦ [0,364]", "10.entry: d ↦ [0,364]"]);
    check("-k 0", text, &["10.entry: d ↦ [-∞,+∞]"]);
    check("-a reaching -k 0 --globals touched", text, &["6.entry: {(a,5), (b,?), (d,?)}"]);
    assert!(run("explain - -k 0 --at 10 --about d", text).out.contains("--globals touched"));
    assert!(run("check -", text).out.contains("1 assertion proved"));
}

#[test]
fn shifts_are_exact_on_unbounded_integers() {
    let text = "print shl(1, 128); print shr(shl(3, 200), 199); print shl(8, -2); print shr(-5, 1000000000000)";
    assert_eq!(run("run -", text).out, "340282366920938463463374607431768211456\n6\n2\n-1\nfinished\n");
    assert_eq!(findings("", "x := shl(1, 128); assert x = 1"), ["assertion fails"]);
    assert_eq!(run("run -", "x := shl(1, 1000000000000)").status, 3);
    check("-a constant", "x := shl(1, 1000000000000)", &["end: x ↦ ⊤"]);
    check("-a interval", "assume n >= 2; x := shl(3, n); y := shr(-9, n)", &["end: x ↦ [12,+∞], y ↦ [-3,-1]"]);
}

#[test]
fn a_value_result_parameter_is_right_in_relations_and_after_optimising() {
    let text = "proc p(val res x, res z) is z := x; x := x + 1; if x < 3 then call p(x, z) end; y := 1; w := y; call p(y, z); print y; assert y = 3";
    assert_eq!(findings("-a combined -k 3", text).iter().filter(|said| said.starts_with("assertion")).count(), 0);
    assert!(run("run -", run("optimize -", text).out).out.starts_with("3\nfinished"));
}

#[test]
fn every_error_of_a_run_is_a_finding() {
    assert_eq!(findings("", "malloc x; y := x.next"), ["unset-selector fails"]);
    assert_eq!(findings("", "malloc x; if ? then x.next := nil; y := x.next"), ["unset-selector may-fail"]);
    assert_eq!(findings("", "malloc x; y := x + 1"), ["type-error fails"]);
    assert_eq!(findings("", "malloc x; x.v := nil; if ? then x.v := 1; print -x.v"), ["type-error may-fail"]);
}

#[test]
fn guards_and_stores_keep_heap_programs_free_of_alarms() {
    let push = "proc push() is malloc n; n.v := 1; n.next := top; top := n; n := nil end; top := nil; call push(); call push();";
    for text in [
        format!("{push} while not is-nil(top) do top := top.next"),
        format!("{push} s := 0; while top != nil do (s := s + top.v; top := top.next)"),
        "malloc x; if ? then x.next := nil; if has-next(x) then y := x.next".to_owned(),
        "malloc h; t := h; t.next := nil; while ? do (malloc t.next; t := t.next; t.next := nil); while h != nil do h := h.next".to_owned(),
    ] {
        assert_eq!(findings("", &text), [""; 0], "{text}");
    }
}

#[test]
fn without_main_every_function_that_nothing_calls_is_checked() {
    let text = "int ratio(void) { int zero = 0; return 10 / zero; }\nvoid other(void) { }";
    assert_eq!(findings("", text), ["division-by-zero fails"]);
    assert_eq!(findings("--entry other", text), [""; 0]);
    assert!(notes("analyze", text).contains("`ratio`"));
    assert_eq!(
        findings("", "proc a(val x, res r) is r := 1 / x end; proc b(res r) is r := 1 end"),
        ["division-by-zero may-fail"]
    );
    // An earlier call of `reset` may have changed the global.
    assert_eq!(
        findings("", "int d = 1; void reset(void) { d = 0; } int f(void) { return 9 / d; }"),
        ["division-by-zero may-fail"]
    );
    // The helper is judged by what its callers pass, and its test goes both ways among them.
    let shared =
        "int h(int x) { if (x > 1) return 1; return 8 / x; } int f(void) { return h(1); } int g(void) { return h(2); }";
    assert_eq!(findings("", shared), [""; 0]);
    assert!(
        notes("check", "int p(int (*q)(void)) { return q(); } int f(void) { return 1; }")
            .contains("`p` is not checked")
    );
}

#[test]
fn beside_main_the_functions_left_out_are_named_and_can_be_chosen() {
    let text = "int spare(int x) { return 1 / x; }\nint main(void) { return 0; }";
    assert!(notes("check", text).contains("`spare`"));
    assert_eq!(findings("--entry spare", text), ["division-by-zero may-fail"]);
    assert!(run("run - --entry spar", text).err.contains("is `spare` meant?"));
    assert_eq!(run("run - --entry p", "proc p() is skip end; x := 1").status, 2);
}

#[test]
fn uninitialised_follows_valid_paths_whatever_k_is() {
    let procedures = "proc id(val x, res y) is y := x; g := b end; proc wrap(val x, res y) is call id(x, y) end;";
    for k in ["-k 0", "-k 1"] {
        let found = findings(
            k,
            &format!("{procedures} call wrap(1, a); b := 5; call wrap(2, c); print b").replace("g := b", "skip"),
        );
        assert!(!found.contains(&"uninitialised warning".to_owned()), "{found:?}");
        let found = findings(k, &format!("{procedures} call wrap(1, a); b := 5; call wrap(2, c)"));
        assert!(found.contains(&"uninitialised warning".to_owned()), "{found:?}");
    }
    assert_eq!(findings("", "int main(void) { int t; return t; }"), ["uninitialised warning"]);
    assert_eq!(findings("", "proc set() is if ? then x := 1 end; call set(); print x"), ["uninitialised warning"]);
}

#[test]
fn no_warning_is_about_what_lowering_made_or_dropped() {
    for text in [
        "int pick(void); int g; int main(void) { g = 0; switch (pick() & 1) { case 0: g += 4; break; case 1: g += 6; break; } return g; }",
        "int die(int c) { exit(c); } int get(void); int main(void) { if (get()) return die(1); return 0; }",
        "void use(int); int main(void) { int x = 3; use(x); return 0; }",
        "int main(void) { const int n = 4; int a[n]; volatile int v; v = 1; a[0] = v; return a[0]; }",
    ] {
        assert_eq!(findings("", text), [""; 0], "{text}");
    }
}

#[test]
fn findings_quote_what_was_written_and_no_temporary() {
    let text = "int get(void); int a[4]; int id(int x) { return x; } int main(void) { a[get()] = id(1); return 1 / id(a[0] > 0 ? 1 : 0); }";
    let out = run("check -", text).out;
    assert!(
        out.contains("index `any int`") && out.contains("divisor `id(a[0] > 0 ? 1 : 0)`") && !out.contains("tmp"),
        "{out}"
    );
}

#[test]
fn assumptions_are_listed_in_every_format() {
    let text = "int get(void); int main(void) { return get() + 1; }";
    for format in ["text", "json", "sarif"] {
        let out = run(&format!("check - --format {format}"), text).out;
        assert!(out.contains("does not overflow") && out.contains("without a body (`get`)"), "{out}");
    }
}

#[test]
fn a_run_starts_in_a_state_that_meets_the_assumption() {
    for condition in [
        "x > 0",
        "is-nil(x) and y > 2",
        "x = 12345 and y = 2 * x + 1",
        "x * y = 12 and x > 3",
        "x % 7 = 3 and x > 1000 or y != y",
    ] {
        let output =
            run(&format!("run - --assume '{condition}' --format json"), format!("assert {condition}; print y"));
        assert_eq!(output.json()["status"], "finished", "{condition}");
    }
    assert_eq!(run("run - --assume 'x > 0' --set x=0", "print x").status, 2);
    assert_eq!(run("run - --assume 'x > 0 and x < 0'", "print x").status, 2);
}

#[test]
fn every_document_has_the_notes() {
    let text = "x := input; assert x > 0";
    for command in [
        "analyze",
        "graph",
        "graph --calls",
        "run",
        "trace",
        "trace --equations",
        "trace --strategies",
        "explain --at 2 --about x",
        "compare",
        "compare --sweep",
        "check",
        "optimize",
    ] {
        assert!(notes(command, text).contains(r#""line":1,"message":"`input` is read as"#), "{command}");
    }
}

#[test]
fn a_limit_that_costs_precision_gets_a_note() {
    let chain: String = (0..30).map(|index| format!("v{} := v{index} + 1;", index + 1)).collect();
    assert!(notes("analyze -a octagon", &chain).contains("groups of at most 24"));
    assert_eq!(run("compare - -a octagon -k 1", &chain).err.matches("groups of at most 24").count(), 1);
    assert!(notes("analyze -a values", "i := 0; while i < 20 do i := i + 1").contains("--set-limit"));
    assert!(notes("analyze -a constant", "x := shl(1, 5000)").contains("4096 bits"));
    assert_eq!(notes("analyze -a octagon", "x := y + 1"), "[]");
}

#[test]
fn sarif_has_passes_only_when_asked_and_tells_of_a_spent_budget() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b.while");
    std::fs::write(&path, "i := 0; while i < 9 do i := i + 1; assert i = 9").unwrap();
    let log =
        |flags: &str| run(&format!("check '{}' --format sarif {flags}", path.display()), "").json()["runs"][0].clone();
    assert_eq!(log("")["results"], Value::Array(Vec::new()));
    let uri = log("--all")["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].to_string();
    assert!(uri.starts_with("\"file:///") && uri.ends_with("/a%20b.while\""), "{uri}");
    assert!(log("--max-steps 2")["invocations"][0]["toolExecutionNotifications"].to_string().contains("budget"));
}

#[test]
fn a_closed_pipe_does_not_change_the_exit_status() {
    use std::io::Write;
    use std::process::{Command, Stdio};
    for (command, status) in [("check", 1), ("run", 1), ("analyze", 0)] {
        let mut child = Command::new(BINARY)
            .args([command, "-"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(b"print 1; assert x > 0").unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status), "{command}");
    }
}
