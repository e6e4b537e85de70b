//! What the analyses and commands that are not about pointers make of loads and stores.

use crate::common::{check, run};

const ONE_TARGET: &str = "p := &a; x := a + b; y := c + b; *p := 0";
const TWO_TARGETS: &str = "a := 1; b := 2; if c then q := &a else q := &b; *q := 9; x := *q";

#[track_caller]
fn says(arguments: &str, text: &str, expected: &[&str]) {
    let output = run(arguments, text);
    let said = (output.out + &output.err).split_whitespace().collect::<Vec<_>>().join(" ");
    for words in expected {
        assert!(said.contains(words), "{arguments}: expected {words}, found\n{said}");
    }
}

#[test]
fn a_store_kills_what_must_hold_of_each_target() {
    check("-a available", ONE_TARGET, &["end: {c + b}"]);
    check("-a busy", "p := &a; *p := 0; x := a + b; y := c + b", &["2.exit: {a + b, c + b}", "2.entry: {c + b}"]);
    check("-a copies", "if c then q := &a else q := &b; x := a; y := c; *q := 0", &["end: {y = c}"]);
    check("-a copies", "r := {n: 1}; s := r; r.n := 2", &["3.entry: {s = r}", "end: ∅"]);
}

#[test]
fn only_a_store_with_one_target_kills_what_may_hold() {
    check("-a reaching", "a := 1; p := &a; *p := 2", &["end: {(a,3), (p,2)}"]);
    check("-a reaching", TWO_TARGETS, &["end: {(a,1), (a,6), (b,2), (b,6), (c,?), (q,4), (q,5), (x,7)}"]);
    check("-a live --outputs x", TWO_TARGETS, &["7.entry: {a, b, q}", "6.entry: {a, b, q}"]);
    check("-a live", "p := &a; *p := 1; print *p", &["3.entry: {a, p}", "2.entry: {p}"]);
    check("-a live", "p := alloc 1; print *p", &["2.entry: {alloc@1, p}", "1.entry: ∅"]);
}

#[test]
fn a_callee_assigns_what_its_references_lead_to() {
    let text = "proc set(ref x) is var t; var u; u := &t; *u := 1; x := t end; y := a + b; call set(a)";
    check("-a available", text, &["end: ∅"]);
    says("analyze - -a assigned", text, &["= {a}"]);
}

#[test]
fn a_secret_flows_through_a_pointer() {
    let flags = "-a information-flow --inputs a,b";
    check(flags, "p := &a; *p := secret; x := *p; q := &b; y := *q", &["end: a ↦ any, x ↦ any, y ↦ eq"]);
    check(flags, "if secret then p := &a else p := &b; *p := 1", &["end: a ↦ any, b ↦ any"]);
}

#[test]
fn shape_and_lists_name_what_they_cannot_describe() {
    let text = "malloc x;\nx.next := nil;\np := &x";
    says("analyze - -a shape", text, &["`shape` describes only", "`p := &x` on line 3"]);
    says("run - --list x.next", text, &["--list describes only", "`p := &x` on line 3"]);
    assert_eq!(run("analyze - -a shape", text).status, 2);
}

#[test]
fn ssa_and_chains_show_what_a_block_does_not_name() {
    says("ssa -", TWO_TARGETS, &["*q₃ := 9; a₂ := χ(a₁); b₂ := χ(b₁)", "x₁ := *q₃; μ(a₂, b₂)"]);
    says("ssa -", ONE_TARGET, &["p₁ := &a", "*p₁ := 0; a₁ := *p₁"]);
    says("analyze - --chains", TWO_TARGETS, &["7 a {1, 6}"]);
    assert!(!run("analyze - --chains", TWO_TARGETS).out.contains("Arrays"));
}

#[test]
fn why_names_the_pointer() {
    says(
        "explain - -a available --at 4 --side exit --about 'a + b'",
        ONE_TARGET,
        &["`*p := 0` at 4 assigns a through a pointer"],
    );
    says("explain - -a reaching --at 7 --about '(b,6)'", TWO_TARGETS, &["may assign b through a pointer"]);
    says("explain - -a live --at 6 --about a", TWO_TARGETS, &["`x := *q` at 7 may read a through a pointer"]);
}

#[test]
fn the_optimiser_keeps_what_pointers_reach() {
    let optimised = |text: &str| run("optimize - --passes all --outputs x", text).out;
    assert!(optimised("a := b; if c then p := &a else p := &c; x := *p").contains("a := b;"));
    let twice = optimised("if c then p := &a else p := &b; y := a * d; *p := y; x := a * d");
    assert_eq!(twice.matches("a * d").count(), 2, "{twice}");
    let kept = optimised("proc one(res r) is r := 1 end; proc two(res r) is r := 2 end; f := one; x := f = two");
    assert!(kept.contains("x := false") || kept.contains("proc two"), "{kept}");
}

#[test]
fn warnings_see_through_pointers() {
    let warnings = |text: &str| run("check -", text).out;
    let quiet = warnings("proc f(res r) is var t, u, p; p := &t; *p := 1; u := t; p := &u; r := *p end; call f(x)");
    assert!(quiet.contains("0 warnings"), "{quiet}");
    let early = warnings("proc f(res r) is var t, p; p := &t; r := *p; t := 1; print t end; call f(x); call f(y)");
    assert!(early.contains("`t` may be read here before it is assigned"), "{early}");
}

#[test]
fn the_variables_for_an_arrays_contents_are_no_members() {
    let text = "var m[3]; m[0] := 1; x := m[0]";
    for analysis in ["live", "reaching", "dependency"] {
        assert!(!run(&format!("analyze - -a {analysis} --format json"), text).out.contains("m[*]"));
    }
    says("analyze - -a live --outputs 'm[*]'", text, &["expected a variable"]);
}

#[test]
fn a_parameter_of_main_is_an_input_even_if_its_address_is_taken() {
    let text = "main(k) { var p; p = &k; return *p; }";
    says("analyze - -a dependency --inputs k --outputs result", text, &["YES"]);
    says("run - --assume 'k = 41'", text, &["returned 41"]);
    says("analyze - --assume 'k = 41' --at end", text, &["result ↦ [41,41]"]);
}

#[test]
fn printing_a_record_reads_its_fields() {
    check("-a live", "r := {n: 1}; print r", &["2.entry: {alloc@1.n, r}"]);
}

#[test]
fn why_blames_a_store_that_may_miss() {
    let cause = "The pointer may lead elsewhere, so the new value is joined with the old.";
    says("explain - --at 7 --about b", TWO_TARGETS, &["`*q := 9` at 6 may change b", cause, "`-a points-to` explains"]);
    says(
        "explain - --at 4 --side exit --about a",
        ONE_TARGET,
        &["`*p := 0` at 4 can only store to a, and makes it [0,0]"],
    );
    says("explain - --at 2 --about alloc@1", "p := alloc 4; skip", &["makes alloc@1 [4,4]"]);
    let text = "a := 1; b := 5; if c then q := &a else q := &b; x := *q; skip";
    says("explain - --at 7 --about x", text, &["The pointer may lead to a or b"]);
}

#[test]
fn a_question_may_follow_pointers() {
    let text = "main() { var x, p, q, r; x = 3; p = &x; q = &p; r = {n: 4}; return 0; }";
    for (about, value) in [("*p", "[3,3]"), ("**q + x", "[6,6]"), ("r.n", "[4,4]")] {
        says(&format!("explain - --at 6 --about '{about}'"), text, &[&format!("{about} is {value}")]);
    }
}

#[test]
fn a_proof_says_that_it_does_not_follow_arrays() {
    let text = "var m[3]; m[0] := 1; x := m[0]; skip";
    says("explain - --arrays elements --at 3 --about x", text, &["take as given what arrays hold"]);
    says("explain - --arrays summary --at 3 --about 'm[*]'", text, &["expected one element"]);
}

#[test]
fn a_struct_that_is_assigned_whole_keeps_nothing() {
    let text = "struct s { int n, m; };\nint main(void) { struct s v = {1}, w; w = v; return w.m; }";
    let reaching = run("analyze - -a reaching --at end", text).out;
    assert!(reaching.contains("(w.m,") && !reaching.contains("(w.m,?)"), "{reaching}");
    says("optimize -", text, &["cannot say what C's pointers and structs do"]);
}

#[test]
fn an_open_order_bears_on_what_is_stored_through_a_pointer() {
    let text = "int bump(int *p) { *p = *p + 1; return 0; }\nint peek(int *p) { return *p; }\n\
                int main(void) { int k = 0; int r = bump(&k) + peek(&k); return 10 / r; }";
    says("check -", text, &["the divisor `r` may be zero: it depends on the order"]);
    assert!(!run("check -", text).out.contains("nil-dereference"));
}

#[test]
fn an_open_order_bears_on_what_is_freed() {
    let text = "#include <stdlib.h>\nint *p;\nint drop(void) { free(p); return 0; }\nint peek(void) { return *p; }\n\
                int main(void) { p = malloc(sizeof(int)); if (!p) return 0; *p = 1; return peek() + drop(); }";
    says("check -", text, &["may be dangling: it depends on the order"]);
}

#[test]
fn no_analysis_seems_to_know_more_of_memory_than_runs_show() {
    let text = "var m[2]; m[0] := 1; i := 0; while i < 3 do { p := alloc i; i := i + 1 }; x := *p";
    for flags in ["-a interval --arrays elements", "-a octagon"] {
        says(&format!("compare - {flags} --against observed"), text, &["observed is more precise"]);
    }
}

#[test]
fn a_dependency_may_come_of_the_pointer() {
    let text = "p := &a; if secret then p := &b; *p := 1; skip";
    says("explain - -a information-flow --inputs a --at 5 --about a", text, &["which is then any, as p is any"]);
}
