//! How pointers, records, procedures as values and TIP are read, and how they run.

use crate::common::run;

/// All that a run prints, on one line.
fn outcome(text: &str) -> String {
    let output = run("run -", text);
    assert!(!output.out.is_empty(), "{text}\n{}", output.err);
    output.out.lines().collect::<Vec<_>>().join(" | ")
}

fn runs(cases: &[(&str, &str)]) {
    cases.iter().for_each(|(text, expected)| assert_eq!(outcome(text), *expected, "{text}"));
}

fn complains(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let said = run("run -", text).err;
        assert!(said.contains(&format!("error: {expected}")), "{text}\n{said}");
    }
}

#[test]
fn loads_and_stores_reach_variables_and_cells() {
    runs(&[
        ("p := &x; q := &p; **q := 3; *p += *p * *p; (*p)++", "finished: p = &x, q = &p, x = 13"),
        (
            "p := alloc 1 + 2; q := alloc p; **q := **q + 1",
            "finished: p = &alloc@1, q = &alloc@2, alloc@1 = 4, alloc@2 = &alloc@1",
        ),
        (
            "p := null; for (i := 0; i < 2; i++) p := alloc p",
            "finished: i = 2, p = &alloc@5#2, alloc@5#2 = &alloc@5, alloc@5 = nil",
        ),
        ("fun set(p) { *p := 5; return 1 } fun main() { var x; x := 1; print x + set(&x) + x }", "7 | finished"),
        (
            "fun f(n, p) { var l; l := n; if n > 0 then f(n - 1, &l); print *p, l } f(1, &x)",
            "10 | 01 | finished: x = 0",
        ),
    ]);
}

#[test]
fn a_star_opens_a_statement_only_before_an_assignment() {
    runs(&[
        ("p := &x; x := 2\n*p := x\n * 3\n*p += 1", "finished: p = &x, x = 7"),
        ("p = &x\nx = 2\n*p = 5", "finished: p = &x, x = 5"),
        ("a := 2; p := 3; b := a\n * p = 6", "finished: a = 2, b = 1, p = 3"),
        ("a := 2; p := 3; do a-- while a *p = 3;", "finished: a = 0, p = 3"),
        ("p := &x; if (x == 0) *p = 4; if (*p > 1) (y := 1)", "finished: p = &x, x = 4, y = 1"),
        ("p := &x; (*note*) y := (*p) + 1; (* (*p) *) z := 1 (*a) b *)", "finished: p = &x, x = 0, y = 1, z = 1"),
    ]);
}

#[test]
fn the_new_words_remain_names() {
    runs(&[
        ("alloc := 3; x := alloc -1; y := alloc *x", "finished: alloc = 3, x = 2, y = 6"),
        ("proc alloc(val a, res r) is r := a end; x := alloc (3) + 1", "finished: x = 4"),
        ("proc error(val a, b) is print b end; error(1, 2)", "2 | finished"),
        ("error := 2; null := error; error [1] := 3; print error[1]", "3 | finished: error = 2, null = 2"),
        ("proc p(val ref res y) is y := ref end; call p(3, z)", "finished: z = 3"),
        ("proc f(val n, res r) is r := n end; print f; call f(5, f)", "0 | finished: f = 5"),
        ("proc p(val x) is print x end; p(x)\n{ if (1) (p(2)) }", "0 | 2 | finished: x = 0"),
    ]);
}

#[test]
fn without_other_pointers_what_can_be_arithmetic_is() {
    for (text, state) in [
        ("x := alloc -1", "alloc = 0, x = -1"),
        ("p := 2; x := alloc *p + 3", "alloc = 0, p = 2, x = 3"),
        ("x := alloc &y", "alloc = 0, x = 0, y = 0"),
        ("a := 2; p := 3; b := a // times\n*p = 6", "a = 2, b = 1, p = 3"),
        ("a := 2; p := 3; if a\n*p = 6\nthen b := 1", "a = 2, b = 1, p = 3"),
        ("a := 2; p := 3; b := a\n*p <-6", "a = 2, b = 0, p = 3"),
        ("proc alloc(val a, res r) is r := a end; p := 2; b := alloc(3)\n*p = 6", "b = 1, p = 2"),
    ] {
        let ran = run("run -", text);
        assert_eq!(ran.out.trim(), format!("finished: {state}"), "{}", ran.err);
        assert_eq!(ran.err.matches("as nothing else is a pointer").count(), 1, "{text}");
    }
    runs(&[
        ("p := alloc -1; x := *p", "finished: p = &alloc@1, x = -1, alloc@1 = -1"),
        ("p := alloc 1\n*p = 2", "finished: p = &alloc@1, alloc@1 = 2"),
        ("p := alloc(1)\n*p = 2", "finished: p = &alloc@1, alloc@1 = 2"),
        ("p := alloc (1)\n*p = 2", "finished: p = &alloc@1, alloc@1 = 2"),
        ("p <- &y\nx <- 2\n*p <- 3", "finished: p = &y, x = 2, y = 3"),
    ]);
    assert_eq!(run("run -", "p := alloc (3)").err, "");
}

#[test]
fn a_record_is_a_value_that_assignment_copies() {
    runs(&[
        ("r := {a: 1, b: {c: 2}}; s := r; s.b.c := 5", "finished: r = {a: 1, b: {c: 2}}, s = {a: 1, b: {c: 5}}"),
        ("r := {a: 1}; s := r; p := &r; (*p).a += 1; print r", "{a: 2} | finished: p = &r, r = {a: 2}, s = {a: 1}"),
        ("fun one() { return 1 } p := alloc {a: 0}; (*p).a := one(); print (*p).a; p := 0", "1 | finished: p = 0"),
        ("x := 4; r := {p: &x}; print *r.p; r := 0", "4 | finished: r = 0, x = 4"),
    ]);
}

#[test]
fn references_alias_and_values_are_called() {
    let inc = "fun inc(n) { return n + 1 }";
    runs(&[
        ("proc both(ref x, y) is x := 1; y := y + 1 end; call both(a, a)", "finished: a = 2"),
        (
            &format!("{inc} proc set(ref x, val v) is x := v end; p := &b; set(a, inc(1)); set(*p, inc(2))"),
            "finished: a = 2, b = 3, p = &b",
        ),
        (&format!("{inc} proc up(ref x) is x := inc(x) end; up(a); up(a)"), "finished: a = 2"),
        (
            &format!("{inc} f := inc; t := &f; if (*t)(1) > 1 then call (*t)(f(3), y); f(1)"),
            "finished: f = inc, t = &f, y = 5",
        ),
        (&format!("{inc} r := {{f: inc}}; print r.f(1)"), "2 | finished: r = {f: inc}"),
    ]);
}

#[test]
fn a_run_says_what_is_wrong_with_a_pointer() {
    complains(&[
        ("p := null; x := *p", "`p` is nil, not a cell"),
        ("fun f() { var l; return &l } p := f(); *p := 1", "`p` points to l, whose life has ended"),
        ("r := {a: 1}; x := r.b", "`r` is {a: 1}, which has no field `b`"),
        ("r := {a: 1}; *r := 2", "`r` is a record, not a pointer"),
        (
            "f(x) { return x; } main() { var g; g = f; return g(1, 2); }",
            "`g` is the procedure `f`, whose parameters do not fit",
        ),
        ("main() { var g; g = 1; return g(); }", "`g` is 1, not a procedure"),
        ("main() { error 1 + 2; return 0; }", "the program raises the error 3"),
    ]);
}

#[test]
fn what_has_no_meaning_is_refused() {
    complains(&[
        ("r := {a: 1, a: 2}", "the field `a` is given twice"),
        ("p := &r.a", "`&` takes the address of a variable"),
        ("proc p(ref x) is skip end; call p(r.a)", "expected a variable or `*p` for this `ref` parameter"),
        (
            "fun one() { return 1 } proc p(ref x, val y) is skip end; f := p; f(a, one())",
            "`a` may go to a `ref` parameter",
        ),
        ("y := * 2", "expected a pointer after `*`, found `2`"),
        ("x := 1; := 2", "expected a statement, found `:=`"),
        (&format!("x := {}p", "*".repeat(300)), "a chain of stars and selectors may have at most 256 links"),
        (&format!("r{} := 1", ".a".repeat(300)), "a chain of stars and selectors may have at most 256 links"),
        ("x := 1; x(2)", "there is no procedure `x`"),
        ("main() { x = 1; return 0; }", "`x` is not declared"),
        ("main(x) { var x; return 0; }", "`x` is declared twice"),
        ("main() { main = 1; return 0; }", "`main` is a function, and a variable is needed here"),
        ("main(p) { if(p)*p=1; return 0; }", "expected a statement, found `;`"),
    ]);
}

#[test]
fn tip_has_its_own_names_layout_and_stars() {
    runs(&[
        ("fun(end) { var done; done = {do: end}; return done.do; } main() { return fun(3); }", "finished | returned 3"),
        ("f(f) { return f(1); }\ng(x)\n{ return -x; }\nmain() { return f(g); }", "finished | returned -1"),
        (
            "main() {\n  if (0) output 1;\n    output 2;\n  if (1)\n    if (0) output 3;\n  else output 4;\n  return 0;\n}",
            "2 | 4 | finished",
        ),
        ("main() { var n; n = alloc {p: 4}; return *n.p; }", "finished | returned 4"),
    ]);
    let output = run("run - --set a=4 --choices 3", "main(a) { var p; p = &a; return *p * input; }");
    assert_eq!((&*output.out, &*output.err), ("finished\nreturned 12\n", ""));
}

#[test]
fn a_call_through_a_variable_is_shown_with_its_callees() {
    let text = "inc(n) { return n + 1; } dec(n) { return n - 1; }
        main(f) { var x, p; if (input) f = inc; else f = dec; x = inc(1); p = &x; error f(*p) + 1; return 0; }";
    let graph = run("graph -", text).out;
    for words in ["call through f", "f = inc", " dec(*p) ", "back from f", "store x", "p := &x", "error f(*p) + 1"] {
        assert!(graph.contains(words), "{words}\n{graph}");
    }
    assert!(run("graph - --calls", text).out.contains("dec at 14 through f"));
}

#[test]
fn tip_is_printed_as_while_or_refused() {
    let text = "f(done) { return done; } main() { var g, r; g = f; r = alloc {a: g(input)}; error (*r).a; return 0; }";
    let printed = run("optimize -", text).out;
    assert!(run("run - --choices 3", &printed).err.contains("raises the error 3"), "{printed}");
    assert!(printed.contains("return (done)"), "{printed}");
    assert!(run("optimize -", "main() { var end; end = input; return end; }").err.contains("a keyword of While"));
    assert!(run("optimize -", "main() { return main > 1; }").err.contains("uses a function as a number"));
}

#[test]
fn a_derivation_shows_records_and_only_the_cells_that_exist() {
    let rows = run("run - --derivation", "r := {a: 1}; p := alloc r").out;
    assert!(rows.contains("[p ↦ 0, r ↦ 0]") && rows.contains("alloc@2 ↦ {a: 1}"), "{rows}");
}
