//! Values in memory: stores through pointers, arrays' contents, and the pointers and structs of C.

use crate::common::{check, run};

const HEADERS: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <assert.h>\n";

/// Each alarm, as its kind and its verdict.
fn alarms(text: &str) -> Vec<String> {
    let report = run("check - --format json", text).json();
    assert_eq!(report["errors"].as_array().unwrap().len(), 0, "{report}");
    let findings = report["findings"].as_array().unwrap().iter();
    let alarms = findings.filter(|finding| finding["verdict"] == "may-fail" || finding["verdict"] == "fails");
    alarms.map(|alarm| format!("{} {}", alarm["kind"].as_str().unwrap(), alarm["verdict"].as_str().unwrap())).collect()
}

#[track_caller]
fn expect(before: &str, body: &str, expected: &[&str]) {
    assert_eq!(alarms(&format!("{HEADERS}{before}\nint main(void) {{ {body} return 0; }}")), expected, "{body}");
}

#[test]
fn one_target_is_overwritten_and_of_two_either_may_keep_its_value() {
    let text = "a := 1; b := 2; c := 3; p := &a; *p := 7; if ? then q := &b else q := &c; *q := 9";
    check("-a interval", text, &["end: a ↦ [7,7], b ↦ [2,9], c ↦ [3,9]"]);
    check("-a interval", "a := 1; b := 2; p := &a; p := &b; *p := 7", &["end: a ↦ [1,1], b ↦ [7,7]"]);
    check("-a values", "a := 1; b := 5; if ? then p := &a else p := &b; x := *p", &["end: x ↦ {1,5}"]);
}

#[test]
fn the_cells_of_one_site_share_a_value() {
    let text = "i := 0; while i < 3 do (p := alloc 5; i := i + 1); *p := 7; x := *p";
    check("-a interval", text, &["end: x ↦ [5,7]"]);
    check("-a interval", "p := alloc 5; *p := 7; x := *p", &["end: x ↦ [7,7]"]);
}

#[test]
fn a_context_knows_where_its_pointers_lead() {
    let text = "proc set(val p, val v) is *p := v end; a := 0; b := 0; call set(&a, 1); call set(&b, 2)";
    check("-a interval -k 1", text, &["end: a ↦ [1,1], b ↦ [2,2]"]);
    check("-a interval -k 0 --widening off", text, &["end: a ↦ [0,2], b ↦ [0,2]"]);
}

#[test]
fn arrays_are_known_not_at_all_as_a_whole_or_by_element() {
    let text = "int main(void) { int days[3] = {31, 28, 31}; int february = days[1]; return 0; }";
    check("--arrays off", text, &["end: february ↦ [-∞,+∞]"]);
    check("--arrays summary", text, &["end: february ↦ [28,31], days[*] ↦ [28,31]"]);
    check("--arrays elements", text, &["end: february ↦ [28,28], days[0] ↦ [31,31]"]);
    check("--arrays elements", "var A[3]; A[0] := 1; A[1] := 2; A[?] := 9; x := A[1]", &["end: x ↦ [2,9]"]);
}

#[test]
fn earlier_calls_from_outside_may_have_changed_an_array() {
    let library = "int t[2] = {1, 2}; void set(int x) { t[0] = x; } int get(void) { return 1 / t[0]; }";
    assert_eq!(alarms(library), ["division-by-zero may-fail"]);
    assert_eq!(alarms(&library.replace("t[0] = x;", "")), [""; 0]);
}

#[test]
fn what_is_right_with_pointers_is_proved() {
    let swap = "void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }";
    expect(swap, "int x = 1, y = 2; swap(&x, &y); assert(x == 2 && y == 1);", &[]);
    expect(
        "",
        "int n = rand(); if (n < 1) return 0; int *v = malloc(n * sizeof *v); for (int i = 0; i < n; i++) v[i] = i;",
        &[],
    );
    expect("int len(char *s) { char *p = s; while (*p) p++; return p - s; }", "len(\"abc\");", &[]);
    expect("struct p { int x, y; };", "struct p a = {1, 2}, b = a; a.y = 0; assert(b.y == 2);", &[]);
    expect(
        "int one(void) { return 1; } int two(void) { return 2; }",
        "int (*f)(void) = one; f = two; assert(f() == 2);",
        &[],
    );
    let list = "struct n { struct n *next; }; struct n *head;";
    let build = "do { struct n *new = malloc(sizeof *new); new->next = head; head = new; } while (rand());";
    expect(list, &format!("{build} while (head->next != NULL) head = head->next;"), &[]);
}

#[test]
fn what_is_wrong_with_pointers_is_found() {
    let sum = "int sum(int a[], int n) { int s = 0; for (int i = 0; i <= n; i++) s += a[i]; return s; }";
    expect(sum, "int v[3] = {1, 2, 3}; sum(v, 3);", &["index-out-of-bounds may-fail"]);
    expect("", "int x, *p = rand() ? &x : NULL; *p = 1;", &["nil-dereference may-fail"]);
    expect("", "int *p; *p = 1;", &["nil-dereference fails"]);
    expect("", "int *p = malloc(sizeof *p); free(p); *p = 1;", &["dangling-dereference fails"]);
    expect("", "int *p = malloc(sizeof *p); free(p); free(p);", &["dangling-dereference fails"]);
    expect("", "int x; free(&x);", &["dangling-dereference fails"]);
    expect("int *f(void) { int x = 1; return &x; }", "printf(\"%d\", *f());", &["dangling-dereference fails"]);
    expect("", "int *p = malloc(sizeof *p); if (!p) puts(\"no\"); *p = 1;", &["nil-dereference may-fail"]);
    expect("", "char *s = \"hello\"; s[0] = 'H';", &["literal-write fails"]);
    expect("", "char *s = calloc(2, 1); free(s); puts(s);", &["dangling-dereference fails"]);
    expect("", "int m[2][3]; m[0][3] = 1;", &["index-out-of-bounds fails"]);
}

#[test]
fn a_function_without_a_body_may_write_through_its_arguments() {
    expect("void fill(int **);", "int x = 1, *p = &x; fill(&p); assert(x == 1);", &["assertion may-fail"]);
    expect("", "char s[4] = \"a\"; scanf(\"%3s\", &s[0]); assert(s[1] == 0);", &["assertion may-fail"]);
    expect(
        "",
        "char s[4] = \"a\"; char *p = strchr(s, 'a'); if (p == s) s[1] = 1; assert(!s[1]);",
        &["assertion may-fail"],
    );
    expect("", "char s[4] = \"a\"; printf(\"%s %zu\", s, strlen(s)); assert(s[0] == 'a');", &[]);
}

#[test]
fn the_library_leaves_pointers_into_the_strings_that_it_parses() {
    expect("", "char s[4] = \"1a\", *e; strtol(s, &e, 10); *e = 0; assert(s[1]);", &["assertion may-fail"]);
    let second = "char s[4] = \"a b\"; strtok(s, \" \"); s[2] = 'b'; char *t = strtok(NULL, \" \");";
    expect("", &format!("{second} if (t) *t = 0; assert(s[2]);"), &["assertion may-fail"]);
}

#[test]
fn a_pointer_to_void_may_carry_one_type_at_each_call() {
    let wrapper = "void *get(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }";
    expect(wrapper, "int *i = get(sizeof *i); long *l = get(sizeof *l); *i = 1; *l = 2; assert(*i == 1);", &[]);
    let callbacks = "void on_int(void *p) { *(int *) p = 1; } void on_long(void *p) { *(long *) p = 2; }
        void apply(void (*f)(void *), void *p) { f(p); }";
    expect(callbacks, "int i = 0; long l = 0; apply(on_int, &i); apply(on_long, &l); assert(i == 1 && l == 2);", &[]);
}

#[test]
fn what_the_model_cannot_describe_is_refused_by_name_where_it_is_reached() {
    for (code, construct) in [
        ("union { int n; char c; } u; u.n = 1;", "unions"),
        ("int n = 1; char *c = (char *) &n; *c = 0;", "casts that reinterpret memory"),
        ("int n = 1; void *v = &n; long *l = v; *l = 0;", "casts that reinterpret memory"),
        ("int *p = (int *) 4096;", "casts from integers to pointers"),
        ("long b[25]; setjmp(b);", "`setjmp` and `longjmp`"),
        ("int a[2]; qsort(a, 2, 4, order);", "functions passed to one without a body"),
        ("int *a[2], *b[2]; memcpy(a, b, sizeof a);", "copies by bytes"),
        ("many(1, 2);", "a variable number of arguments"),
    ] {
        let others = "int order(const void *a, const void *b) { return 0; } void many(int n, ...) {}";
        let refused = run("analyze -", format!("{others} int main() {{\n{code}\n}}"));
        assert!(refused.status == 2 && refused.err.contains(construct), "{code}: {}", refused.err);
        assert_eq!(run("analyze -", format!("{others} void f() {{ {code} }} int main() {{ return 0; }}")).status, 0);
    }
}
