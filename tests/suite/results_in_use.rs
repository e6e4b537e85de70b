//! Checks, transformations and exports, from the command line.

use crate::common::run;

#[test]
fn relations_prove_what_intervals_cannot() {
    for example in ["congruence", "octagon", "equalities", "partitions"] {
        let status = |flags: &str| run(&format!("check examples/{example}.while {flags}"), "").status;
        assert_eq!((status("-a interval --partition 0"), status("")), (1, 0), "{example}");
    }
}

/// Checks that `flags` prove the first claim after `text`, and not the second, which is false.
#[track_caller]
fn proves_only(flags: &str, text: &str, claims: [&str; 2]) {
    let statuses = claims.map(|claim| run(&format!("check - {flags}"), format!("{text}; assert {claim}")).status);
    assert_eq!(statuses, [0, 1], "{text}");
}

#[test]
fn quotients_and_remainders_stay_related_to_their_operands() {
    proves_only("-a octagon", "assume lo < hi; mid := (lo + hi) / 2", ["lo <= mid and mid <= hi", "lo < mid"]);
    proves_only("-a octagon", "assume 0 <= lo and lo < hi; mid := (lo + hi) / 2", ["mid < hi", "mid < hi - 1"]);
    proves_only("-a octagon", "assume lo < hi; mid := (lo + hi) / 2", ["mid <= hi", "mid < hi"]);
    proves_only("-a octagon", "assume n > 0; r := x % n", ["r < n", "r >= 0"]);
    proves_only("-a combined", "assume x >= 0; y := x; z := x + y + 1", ["z % 2 = 1", "z % 4 = 1"]);
    proves_only("-a combined", "y := x; z := x + y + 1", ["z % 2 != 0", "z % 2 = 1"]);
}

#[test]
fn a_condition_that_is_assigned_is_still_understood() {
    proves_only("-a octagon", "y := x + 1; ok := x < y; no := x < z", ["ok", "no"]);
    proves_only("-a interval --partition 2", "ok := x > 0; assume ok", ["x > 0", "x > 1"]);
}

#[test]
fn partitions_follow_flags_and_callees() {
    proves_only("-a interval --partition 4", "y := 0; if f then y := 1; z := y; assume f", ["z = 1", "f > 0"]);
    let sign = "proc sign(val x, res s) is if x < 0 then s := -1 else s := 1 end; call sign(a, b)";
    proves_only("-a octagon --partition 2", sign, ["b != 0 and (b > 0 or a < 0)", "b > 0 or a < -1"]);
}

#[test]
fn a_closing_comment_stays_outside_the_last_body() {
    let printed = run("optimize -", "while x > 0 do x := x - 1\n// the end").out;
    assert!(printed.ends_with("}\n// the end\n"), "{printed}");
}

#[test]
fn each_pass_transforms_its_example() {
    let examples = [
        ("fold", "x := 10; y := x + 10; z := y + 10"),
        ("branches", "x := 1; if x > 0 then y := 1 else y := 2"),
        ("cse", "x := a + b; y := a * b; while y > a + b do (a := a + 1; x := a + b)"),
        ("hoist", "if a > b then (x := b - a; y := a - b) else (y := b - a; x := a - b)"),
        ("dead", "x := 2; y := 4; x := 1; z := 1 / w; z := x"),
    ];
    let results =
        examples.map(|(pass, text)| format!("# {pass}\n{}", run(&format!("optimize - --passes {pass}"), text).out));
    insta::assert_snapshot!(results.join("\n"));
}

#[test]
fn exports_keep_the_programs_text_as_text() {
    let text = "größe_1 := x' % 2; while größe_1 < 3 do print \"a & <b>\"";
    let tables = ["markdown", "latex", "csv"].map(|format| format!("analyze - -a live --format {format}"));
    let graphs = ["dot", "mermaid", "tikz", "svg"].map(|format| format!("graph - --format {format}"));
    insta::assert_snapshot!(
        tables.iter().chain(&graphs).map(|command| run(command, text).out).collect::<Vec<_>>().join("\n")
    );
}

#[test]
fn stronger_analyses_are_tried_on_what_seems_to_fail() {
    let text = "x := ?; y := x; if x != y then assert false";
    assert_eq!((run("check - -a interval", text).status, run("check -", text).status), (1, 0));
}

#[test]
fn partitions_stay_sound_where_very_many_histories_meet() {
    let branches: String = (0..400).map(|n| format!("if x = {n} then y := {n} else ")).collect();
    let status = |claim: &str| run("check - --partition 4", format!("{branches} y := 0; assert {claim}")).status;
    assert_eq!([status("y < 400"), status("y < 399"), status("y != 200")], [0, 1, 1]);
}

#[test]
fn every_widening_delay_ends() {
    let text = "x := 0; y := 0; while ? do (if ? then x := x + 2 else y := y + x; z := x - y)";
    for analysis in ["interval", "congruence", "octagon", "equalities", "combined"] {
        for (delay, partition) in (0..6).flat_map(|delay| [(delay, 0), (delay, 4)]) {
            let flags = format!("-a {analysis} --widening-delay {delay} --partition {partition} --thresholds on");
            assert_eq!(run(&format!("analyze - --format json {flags}"), text).json()["converged"], true, "{flags}");
        }
    }
}

#[test]
fn sarif_names_each_alarm_and_its_place() {
    let mut report = run("check - --format sarif", "x := ?;\ny := 10 / x;\nassert x != 0").json();
    insta::assert_snapshot!(serde_json::to_string_pretty(&report["runs"][0]["results"].take()).unwrap());
}

#[test]
fn the_courses_transformations_come_out_as_taught() {
    let bounds = "for (i = 0; i < 42; i++) if (0 <= i && i < 42) { A1 = A + i; M[A1] = i; }";
    let examples = [
        ("branches", "x := 7; if x > 0 then M[A] := B", "x := 7; M[A] := B;"),
        ("branches", bounds, "i := 0; for (; i < 42; i := i + 1) { A1 := A + i; M[A1] := i; }"),
        ("branches -a sign --assume x>0", "y := -x; if y < 0 then z := 1 else z := 2", "y := -x; z := 1;"),
        (
            "cse",
            "z := 1; y := M[17]; x1 := y + z; x2 := y + z",
            "var t1; z := 1; y := M[17]; t1 := y + z; x1 := t1; x2 := t1;",
        ),
        ("dead", "x := y + 2; y := 5; x := y + 3", "y := 5; x := y + 3;"),
        ("dead --outputs y", "x := y + 1; z := 2 * x; M[R] := y", "var x, z; M[R] := y;"),
    ];
    for (flags, before, after) in examples {
        let printed = run(&format!("optimize - --passes {flags}"), before).out;
        assert_eq!(printed.split_whitespace().collect::<Vec<_>>().join(" "), after);
    }
    // The Nielsons' weak validity would allow `skip` here; whether a run ends is kept.
    assert!(run("optimize -", "while true do skip").out.contains("while true"));
}
