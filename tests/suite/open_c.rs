//! What C leaves open is a finding, and no proof rests on it.

use crate::common::run;
use serde_json::Value;

fn program(outside: &str, body: &str) -> String {
    format!("#include <assert.h>\nint input(void); {outside}\nint main(void) {{\n{body}\n}}\n")
}

fn findings(flags: &str, text: &str) -> Vec<Value> {
    let output = run(&format!("check - --format json {flags}"), text);
    assert!(output.status < 2, "{}", output.err);
    let all = output.json()["findings"].as_array().unwrap().clone();
    all.into_iter().filter(|finding| finding["kind"] != "dead-assignment").collect()
}

/// Compares `kind verdict` of each finding, and replays each counterexample. A `!` stands for one.
#[track_caller]
fn expect(flags: &str, outside: &str, body: &str, expected: &[&str]) {
    let text = program(outside, body);
    let words = |finding: &Value| {
        let replayed = finding["counterexample"].as_str().map(|flags| {
            let ran = run(&format!("run - --format json {flags}"), &text).json();
            assert_eq!((ran["status"].as_str(), &ran["label"]), (Some("error"), &finding["label"]));
            "!"
        });
        let [kind, verdict] = ["kind", "verdict"].map(|field| finding[field].as_str().unwrap());
        format!("{kind} {verdict}{}", replayed.unwrap_or_default())
    };
    assert_eq!(findings(flags, &text).iter().map(words).collect::<Vec<_>>(), expected, "{body}");
}

#[test]
fn a_shift_count_is_checked_unless_it_is_a_good_literal() {
    expect("", "", "unsigned x = input(); return x >> 31;", &[]);
    expect("", "", "unsigned x = input(); int n = 32; return x >> n;", &["invalid-shift fails!"]);
    expect("", "", "unsigned long x = input(); int n = 32; return x >> n;", &["invalid-shift proved"]);
    expect("", "", "int n = input(); if (n > 31) n = 0; return 8 >> n;", &["invalid-shift may-fail!"]);
    expect("", "", "int n = input(); return n >= 0 && n < 32 && 8 >> n;", &["invalid-shift proved"]);
}

#[test]
fn by_default_only_an_evident_overflow_is_listed() {
    expect("", "", "int x = input(); return x + 1;", &[]);
    expect("", "", "int x = -1; return x << 31;", &[]);
    expect("", "", "int x = 1; return x << 31;", &["overflow fails!"]);
    expect("", "", "int x = -2147483647 - 1; return -x;", &["overflow fails!"]);
    expect("", "int next(int x) { return x + 1; }", "next(1); return next(2147483647);", &["overflow may-fail!"]);
    expect("", "", "int f; f = 1; for (int i = 1; i <= 20; i++) f *= i; return f;", &["overflow may-fail!"]);
    expect("", "", "int f = 1; for (int i = 1; i <= 12; i++) f *= i; return f;", &[]);
}

#[test]
fn a_division_that_may_trap_is_listed_until_it_is_proved() {
    for operator in ["/", "%"] {
        let body = |test: &str| format!("int a = input(), b = input(); if ({test}) return a {operator} b;");
        expect("", "", &body("b < 0"), &["division-by-zero proved", "overflow may-fail!"]);
        expect("", "", &body("b > 0"), &["division-by-zero proved"]);
    }
}

#[test]
fn on_request_every_signed_operation_has_a_verdict() {
    let flags = "--overflow check";
    expect(flags, "", "int x = input(); return x + 1;", &["overflow may-fail!"]);
    expect(flags, "", "int x = input(); return x < 100 && x + 1;", &["overflow proved"]);
    expect(flags, "", "int a = input(), b = input(); long p = (long)a * b;", &["overflow proved"]);
    expect(flags, "", "int n = input(); for (int i = 0; i < n; i++) {}", &["overflow proved"]);
    expect(flags, "", "unsigned x = input(); x = x + 1;", &[]);
    let text = program("", "return input() + 1;");
    let assumes = |flags: &str| run(&format!("check - {flags}"), &text).out.contains("does not overflow");
    assert_eq!([assumes(""), assumes(flags)], [true, false]);
}

#[test]
fn a_proof_that_depends_on_what_is_open_is_withheld() {
    let shift = "unsigned one = 1; int by = 40, other = 3; assert(by == 40);\nunsigned mask = one << by;\n";
    let after = |outside: &str, rest: &str, expected: &[&str]| {
        let expected = [&["assertion proved", "invalid-shift fails!"], expected].concat();
        expect("", outside, &format!("{shift}{rest}"), &expected);
    };
    after("", "assert(mask == 0); assert(other == 3);", &["assertion may-fail", "assertion proved"]);
    after("", "if (mask) other = 4; assert(other == 3);", &["assertion may-fail"]);
    after("", "assert(mask == 1); assert(other == 4);", &["assertion may-fail", "assertion may-fail"]);
    after("unsigned same(unsigned x) { return x; }", "assert(same(mask) == 0);", &["assertion may-fail"]);
    after("", "return mask / 2;", &["division-by-zero proved"]);
    let found = findings("", &program("", &format!("{shift}assert(mask == 0);")));
    assert!(found[2]["message"].as_str().unwrap().ends_with("a bad shift in line 5, which C leaves open"));
    let sum = "int x = 2147483647; int y = x + 1; assert(y > x);";
    expect("", "", sum, &["overflow fails!", "assertion may-fail"]);
}

#[test]
fn failure_counts_shifts_but_not_overflows() {
    let is_safe = |body: &str| !run("analyze - -a failure --format json", program("", body)).out.contains("\"n\"");
    assert!(is_safe("int n = input(); return n + 1;"));
    assert!(!is_safe("int n = input(); return 8 >> n;"));
}

#[test]
fn a_run_says_what_it_returned() {
    let text = program("", "return 3;");
    assert_eq!(run("run - --format json", &text).json()["returned"], "3");
    assert!(run("run -", &text).out.contains("returned 3"));
    assert!(!run("run -", program("", "return 0;")).out.contains("returned"));
    assert!(run("run - --format json", program("", "assert(0);")).json().get("returned").is_none());
}

#[test]
fn a_counterexample_repeats_macros_and_folders() {
    let found = findings("-DN=1 -D M -I /nowhere", &program("", "assert(0);"));
    assert_eq!(found[0]["counterexample"], "-D 'N=1' -D M -I /nowhere");
}

#[test]
fn an_open_order_is_reported_and_proves_nothing() {
    let said = |outside: &str, body: &str| {
        let found = findings("", &program(outside, body));
        let mut said: Vec<String> =
            found.iter().map(|it| format!("{} {}", it["kind"], it["verdict"]).replace('"', "")).collect();
        said.sort();
        said
    };
    assert_eq!(
        said("", "int i = 0; int x = i++ + i++; assert(x == 1);"),
        ["assertion may-fail", "unsequenced may-fail"]
    );
    let calls = "int g; int f(void) { return ++g; } int d(int a, int b) { return a - b; }";
    assert_eq!(said(calls, "assert(d(f(), f()) == -1);"), ["assertion may-fail", "unsequenced warning"]);
}

#[test]
fn an_index_is_checked_against_a_variable_length() {
    expect("", "", "int n = 2; int a[n]; a[-1] = 0;", &["index-out-of-bounds fails!"]);
    let safe = "int n = input(); if (n < 1) return 0; int a[n]; for (int i = 0; i < n; i++) a[i] = 0;";
    expect("", "", safe, &["index-out-of-bounds proved"]);
    assert!(!run("check -", program("", safe)).out.contains("size is not known"));
}

#[test]
fn a_run_stops_where_it_needs_what_it_cannot_compute() {
    let ran = |rest: &str| {
        run(
            "run - --format json",
            format!("#include <math.h>\nint main(void) {{ double r = sqrt(2.0), s = r; {rest} }}"),
        )
    };
    assert_eq!(ran("return 0;").json()["status"], "finished");
    let stopped = ran("if (s < 1.5) return 1;");
    assert_eq!((stopped.status, stopped.json()["status"].as_str()), (3, Some("uncomputed")));
    assert!(stopped.json()["message"].as_str().unwrap().contains("the value of `sqrt`"));
}

#[test]
fn what_depends_on_the_compiler_is_listed_as_an_assumption() {
    let assumed = |outside: &str, body: &str| {
        run("check - --format json", program(outside, body)).json()["assumptions"].to_string()
    };
    assert!(assumed("int abs(int x) { return 7; }", "assert(abs(-1) == 7);").contains("a compiler may use its own"));
    assert!(!assumed("int own(int x) { return 7; }", "assert(own(-1) == 7);").contains("a compiler may use its own"));
    assert!(assumed("\n#include <ctype.h>", "assert((isdigit)('1') != 1);").contains("glibc"));
    assert!(!assumed("\n#include <ctype.h>", "assert(isdigit('1'));").contains("glibc's macros"));
    assert!(assumed("int ffs(int x) { return 7; }", "assert(ffs(1) == 7);").contains("a compiler may use its own"));
    for call in ["!isdigit(1000000)", "tolower(-5) == 251"] {
        assert!(assumed("\n#include <ctype.h>", &format!("assert({call});")).contains("only characters or `EOF`"));
    }
    let optimised = run("optimize -", program("int abs(int x) { return x; }", "return abs(-3);"));
    assert!(optimised.err.contains("a compiler may use its own"));
}

#[test]
fn the_optimiser_says_that_a_variable_length_is_lost() {
    let said =
        |length: &str| run("optimize -", program("", &format!("int n = 2; int a[{length}]; return a[input()];"))).err;
    assert!(said("n").contains("no array of variable length"));
    assert!(!said("2").contains("no array of variable length"));
}
