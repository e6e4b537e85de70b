//! How programs are read: labels, layout, other courses' spellings, and mistakes.

use crate::common::{check, run};

/// The flow, as `1>2 2>3`.
pub fn flow(text: &str) -> String {
    let graph = run("graph - --format json", text).json();
    graph["flow"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pair| format!("{}>{}", pair[0], pair[1]))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn labels_follow_the_text_and_written_ones_are_kept() {
    assert_eq!(flow("for (i = 0; i < 9; i++) skip"), "1>2 2>4 3>2 4>3");
    assert_eq!(flow("repeat skip until x; skip"), "1>2 2>1 2>3");
    assert_eq!(flow("skip; [skip]1; [skip]^7; [skip]¹²; [skip] [5]; skip"), "1>7 2>1 5>3 7>12 12>5");
    for call in ["5,6", "^5_6", "⁵₆"] {
        let graph = run("graph - --format json", format!("proc p(val x) is^1 skip end^8; [call p(1)]{call}")).json();
        assert_eq!(format!("{} {} {}", graph["inter-flow"], graph["init"], graph["final"]), "[[5,1,8,6]] 5 [6]");
    }
}

#[test]
fn a_body_is_one_statement_unless_layout_extends_it() {
    assert_eq!(flow("while b do skip; skip"), "1>2 1>3 2>1");
    assert_eq!(flow("while b do\n  skip;\n  skip;\nskip"), "1>2 1>4 2>3 3>1");
    assert_eq!(flow("while b\ndo skip; skip\nskip"), "1>2 1>4 2>3 3>1");
    assert_eq!(flow("while b do (skip);\n  skip"), "1>2 1>3 2>1");
    assert_eq!(flow("if b then skip; skip else skip; skip"), "1>2 1>4 2>3 3>5 4>5");
    assert_eq!(flow("if a then if b then skip else skip; skip"), "1>2 1>5 2>3 2>4 3>5 4>5");
    assert_eq!(flow("if a then if b then { skip }; skip else skip"), "1>2 1>5 2>3 2>4 3>4");
    assert_eq!(flow("while x < n (x := x + 1)"), "1>2 2>1");
    assert!(run("graph -", "while b do\n  skip;\n  skip").err.contains("note: this belongs to the body above"));
}

#[test]
fn jumps_lead_where_they_say() {
    assert_eq!(
        flow("while a do (if b then break; if c then continue; skip); skip"),
        "1>2 1>7 2>3 2>4 3>7 4>5 4>6 5>1 6>1"
    );
    assert_eq!(flow("for (; a; skip) continue"), "1>3 2>1 3>2");
    assert_eq!(flow("goto b; a: skip; b: goto a"), "1>3 2>3 3>2");
}

#[test]
fn operators_have_their_precedence_and_spellings() {
    check(
        "-a constant",
        "a := 2 + 3 × 4 − 1; b := ¬ 1 ≥ 2 ∧ 1 <> 2; c := 8 - 2 - 1; d := 0 || 7; d += 2; d *= 3; d--",
        &["end: a ↦ 13, b ↦ 1, c ↦ 5, d ↦ 8"],
    );
}

#[test]
fn mistakes_show_their_line_a_caret_and_what_was_expected() {
    let mistakes = [
        ("skip;\nx := 1 +;", ":2:9", "expected an expression, found `;`"),
        ("x := (1", ":1:8", "expected an operator or `)`"),
        ("whlie x do skip", ":1:7", "meant to be `while`"),
        ("x := 1 y := 2", ":1:7", "expected `;`"),
        ("while x do", ":1:11", "expected a statement"),
        ("skip; else skip", ":1:7", "no `if` is open"),
        ("proc p() is\n skip", ":2:6", "expected `end`"),
        ("proc twice() is skip end;\ncall twise()", ":2:1", "is `twice` meant?"),
        ("proc p(val a, res b) is skip end; call p(1)", ":1:35", "takes 2 arguments, but this call has 1"),
        ("proc p(res b) is skip end; call p(1)", ":1:28", "expected a variable"),
        ("proc p(val a, a) is skip end", ":1:15", "declared twice"),
        ("[skip]1; [skip]1", ":1:16", "the label 1 is used twice"),
        ("goto out", ":1:1", "no jump target `out`"),
        ("break", ":1:1", "only in a loop"),
        ("var t[3]; x := t", ":1:11", "needs an index"),
        ("// whilescope: --widenng off\nskip", ":1:1", "is `--widening` meant?"),
    ];
    for (text, place, message) in mistakes {
        let output = run("analyze -", text);
        assert!(output.status == 2 && output.out.is_empty(), "{text}");
        assert!([place, message, "^"].iter().all(|part| output.err.contains(part)), "{text}\n{}", output.err);
    }
}

/// What a program prints, with a space between lines.
fn printed(text: &str) -> String {
    let document = run("run - --format json", text).json();
    document["output"].as_array().unwrap().iter().map(|line| line.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_value_result_parameter_is_passed_in_and_out() {
    let text =
        "proc p(val a, res b, val res c) is b := a + c; c := c + 1 end; y := 1; call p(5, z, y); print y; print z";
    assert_eq!(printed(text), "2 6");
    check("-a constant", text, &["end: y ↦ 2, z ↦ 6"]);
    assert!(run("graph -", text).out.contains("p(val a, res b, val res c)"));
    assert_eq!(
        printed("proc swap(valres a, b) is t := a; a := b; b := t end; x := 1; y := 2; swap(x, y); print x"),
        "2"
    );
    assert_eq!(printed("fun f(val res a) { a++; return 10 } fun main() { var x = 1; print x + f(x) + x }"), "13");
    assert!(run("graph -", "proc p(val res x) is skip end; call p(1)").err.contains("expected a variable"));
}

/// How many notes a program gets that hold `words`.
fn notes(text: &str, words: &str) -> usize {
    let output = run("graph -", text);
    assert_eq!(output.status, 0, "{text}\n{}", output.err);
    output.err.lines().filter(|line| line.contains("note: ") && line.contains(words)).count()
}

fn assert_prints(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(printed(text), *expected, "{text}");
    }
}

#[test]
fn a_declaration_in_a_block_hides_the_outer_variable() {
    assert_prints(&[
        ("int x = 1; { int x = 2; print x; } print x;", "2 1"),
        ("x := 1; (var x; x := 2; begin var x := x + 1; print x end; print x); print x", "3 2 1"),
        ("i := 7; for (int i = 0; i < 2; i++) print i; print i", "0 1 7"),
        ("x := 1; if x > 0 then var x; x := 2 fi; print x", "1"),
        ("var t[2]; t[0] := 1; { var t[5]; t[0] := 2; t[4] := 3 }; print t[0]", "1"),
        ("proc p(val x) is { var x; x := 2 }; print x end; call p(1)", "1"),
        ("proc p() is { var g; g := 2 }; g := g + 1 end; g := 5; call p(); print g", "6"),
        ("proc p() is print g end; skip; { var g; g := 2; call q(); print g }; proc q() is g := 9 end", "2"),
        ("begin proc p() is x := 1 end; var x; call p(); print x end", "1"),
        ("for (int i = 0; i < 2; i++) skip; print i", "2"),
    ]);
    check("-a constant", "int x = 1; { int x = 2; }", &["end: x ↦ 1, x' ↦ 2"]);
    assert_eq!(notes("{ int x = 2; } print x", "that block has ended"), 1);
    assert_eq!(notes("while b do { var x, y; y := 1; print x + y; x := 1 }", "keeps its last value"), 1);
}

#[test]
fn chains_compare_and_assign_at_each_link() {
    assert_prints(&[
        ("x := 20; print 0 <= x <= 10; print 30 > x >= 20 > 3; print x = 20 = x", "0 1 1"),
        ("x := 20; print (0 <= x) <= 10; print 0 < x > 5", "1 0"),
        ("fun f() { print 7; return 5 } fun main() { print 1 < f() < 9; print 9 < 1 < f() }", "7 1 0"),
        ("x = y = z = 5; print x + y + z; x := y := 2; print x + y; x := y = 2; print x", "15 4 1"),
        ("y = 1; x = y == 5; print x; x = t[y] = y + 1; print x + t[1]; int a = b = 3; print a", "0 4 3"),
    ]);
    // No number is below 1 and above 0, but two draws could be.
    assert_eq!(printed("for i := 1 to 50 do if 0 < [0, 1] < 1 then print i"), "");
    assert_eq!(notes("a := 0 < x < 9; b := 0 < x < 9; c := 0 < x > 9", "this chain"), 3);
}

#[test]
fn a_percent_sign_is_the_remainder_where_the_statement_goes_on() {
    assert_prints(&[
        ("% c\na := 7; b := 4; r := a % b; % rest\nprint r", "3"),
        ("% c\na := 7 % the start\nb := 4 % init\nr := a % b\nprint r % show it, then stop", "3"),
        ("% c\na := 8; if a % 2 = 0 then print (a % 3) * 2; a %= 5; print a", "4 3"),
    ]);
}

#[test]
fn an_else_belongs_to_the_if_that_it_is_indented_as() {
    let outer = "a := 0\nif a > 0 then\n  x := 1\n  if b > 0 then y := 1\n  z := 1\nelse\n  print 7";
    assert_eq!((printed(outer).as_str(), notes(outer, "the `if` of line 2")), ("7", 1));
    assert_eq!(flow("if a then\n  if b then skip\n  else skip"), "1>2 2>3 2>4");
    assert_eq!(flow("if a then if b then skip\nelse skip\nelse skip"), "1>2 1>5 2>3 2>4");
}

#[test]
fn doubtful_texts_get_a_note_at_each_place_and_plain_ones_none() {
    let doubtful = [
        ("x := 6 & 3; y := x | 1", "the logical"),
        ("m := (a + b) // 2;\nn := m // a\nskip", "division is"),
        ("y := x # 5\nif y # 0 then\nskip", "inequality is"),
        ("x := 0 % init\ny := 1 % start", "the remainder"),
        ("% c\nx := 0 % init\ny := 1 % start", "opens a comment here"),
        ("--initialise\nx := 1\n--finish", "subtracts 1"),
        ("x := 3;\n{x = 5}\nprint x;\n{x = 5 and y = 1}", "write `assert`"),
        ("while b od skip; while c od skip", "is `do` meant"),
        ("x := 1; print \u{445}; b := tru\u{435}", "a Cyrillic letter"),
    ];
    for (text, words) in doubtful {
        assert_eq!(notes(text, words), 2, "{text}");
    }
    let plain = [
        "x := 1; // 2\ny := x // a copy\nz := 0 # counter\nz := z + 1 // z = 1",
        "p := x > 0; if p & y < 1 | not p then skip",
        "r = a % b; --r; if (r) {r = 5} else { r = 6; }",
        "for (int i = 0; i < 2; i++) { int t; t = i; } for (int i = 0; i < 2; i++) { int t = 1; }",
        "% c\nr := a % b;",
    ];
    for text in plain {
        assert_eq!(notes(text, ""), 0, "{text}");
    }
}

#[test]
fn words_and_signs_of_other_courses_mean_what_they_say() {
    assert_prints(&[
        ("x := 7 mod 4; while x > 0 do x := x – 1 end while; print 9 div 2 + x", "4"),
        ("mod := 5\ndiv := 3\nmod += 2\nprint mod mod div; if div > 0 mod := 1; print mod", "1 1"),
        ("for i := 1 to 2 do\n if i = 1 then print 0x1F else print –i end if\nend for", "31 -2"),
        ("x := 0; begin skip end while x < 2 do x++; print x", "2"),
    ]);
    assert_eq!(
        printed("y := 2; x := 1; t[0] := 1; print_all; z := 3; print_all()"),
        "x = 1, y = 2 x = 1, y = 2, z = 3"
    );
    check("-a interval", "x := rand(-1, 5); rand := 3; y := rand(0, rand)", &["end: x ↦ [-1,5], y ↦ [0,3]"]);
}

#[test]
fn an_error_names_its_likely_cause() {
    let mistakes = [
        ("x := 1;\nwhile x do (\n  skip;\nskip", "the `(` of line 2 is still open"),
        ("while a do {\n  if b then { // }\n    skip\n}\nskip", "the `{` of line 2 is still open"),
        ("x := (1 +\n 2;\ny := 3", "the `(` of line 1 is still open"),
        ("wh\u{456}le x > 0 do skip", "a Cyrillic letter (U+0456)"),
        ("x := 1\u{37e} y := 2", "a Greek question mark"),
        ("x ：= 1", "a full-width character"),
        ("print “hi”", "a typographic quote"),
        ("proc p() is1\n  x := 1\nend^3", "write `is^1`"),
        ("proc p() is skip end8; call p()", "write `end^8`"),
    ];
    for (text, cause) in mistakes {
        let output = run("analyze -", text);
        assert!(output.status == 2 && output.err.contains(cause), "{text}\n{}", output.err);
    }
}
