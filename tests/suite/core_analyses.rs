//! The seven core analyses, on the courses' examples and on the kinds of fault that analysers ship.

use crate::common::check;

const IDENTITY: &str = "proc id(val x, res y) is y := x end;";

#[test]
fn available_expressions() {
    let book = include_str!("../../examples/available.while");
    check(
        "-a available",
        book,
        &["1.entry: ∅", "2.exit: {a + b, a * b}", "3.entry: {a + b}", "4.exit: ∅", "5.exit: {a + b}"],
    );
    check("-a available", "x := -1; y := -x + (1 + 2); z := ? + t[a + 1]", &["end: {-x, 1 + 2, -x + (1 + 2), a + 1}"]);
    check("-a available", "if b != 0 and a / b > c + 1 then skip", &["1.exit: {c + 1}"]);
    check("-a available", "goto l; x := 1; l: y := a + b", &["2.entry: {a + b}", "3.entry: ∅"]);
}

#[test]
fn reaching_definitions() {
    check(
        "-a reaching",
        include_str!("../../examples/reaching.while"),
        &["1.entry: {(x,?), (y,?)}", "3.entry: {(x,1), (x,5), (y,2), (y,4)}"],
    );
    check("-a reaching", "while x > 0 do x := x - 1", &["1.entry: {(x,?), (x,2)}"]);
}

#[test]
fn very_busy_expressions() {
    check(
        "-a busy",
        include_str!("../../examples/busy.while"),
        &["1.entry: {b - a, a - b}", "2.exit: {a - b}", "3.exit: ∅"],
    );
    check("-a busy", "x := x + 1", &["1.entry: {x + 1}"]);
}

#[test]
fn live_variables() {
    let book = include_str!("../../examples/live.while");
    check("-a live", book, &["1.exit: ∅", "3.exit: {x, y}", "5.exit: {z}", "7.exit: ∅"]);
    check("-a live --outputs x", book, &["7.exit: {x}"]);
    check("-a live", "while n > 0 do n := n - d", &["1.exit: {d, n}", "1.false: ∅"]);
    check("-a live", "u := 1; spin: print u; goto spin", &["1.exit: {u}"]);
    check("-a live", "t[i] := v; p.next := w", &["1.entry: {i, p, v, w}"]);
}

#[test]
fn set_analyses_cross_calls() {
    let calls = format!("{IDENTITY} call id(a, p); print g; call id(b, q)");
    check("-a live -k 0", &calls, &["7.entry: {b, g}"]);
    check("-a live -k 1", &calls, &["7.entry: {b}", "5.entry: {y, b, g}"]);
    let calls = format!("{IDENTITY} g := 1; call id(1, p); g := 2; call id(2, p)");
    check("-a reaching -k 0", &calls, &["6.exit: {(g,4), (g,7), (p,6)}"]);
    check("-a reaching -k 1", &calls, &["6.exit: {(g,4), (p,6)}", "5.exit: {(x,5), (y,?), (g,4), (p,?)}"]);
    let mixed = |body: &str| {
        format!("proc q() is {body} end; proc p(val x) is t := x + g; u := x * 2; call q(); skip end; call p(1)")
    };
    check("-a available", &mixed("h := 0"), &["9.entry: {x + g, x * 2}"]);
    check("-a available", &mixed("g := 0"), &["9.entry: {x * 2}"]);
}

#[test]
fn signs() {
    let factorial = include_str!("../../examples/signs.while");
    check("-a sign --assume 'x > 0'", factorial, &["end: y ↦ {+}"]);
    check("-a sign --assume 'x > 0' --conditions prune", factorial, &["end: y ↦ {-,0,+}"]);
    check(
        "-a sign",
        "if x != 0 then (y := x * x; z := 7 / 2) else y := 0 * u",
        &["1.true: x ↦ {-,+}", "3.exit: z ↦ {0,+}", "4.exit: y ↦ {0}"],
    );
}

#[test]
fn constants() {
    check(
        "-a constant",
        "if ? then (a := 2; b := 3) else (a := 3; b := 2); c := a + b; d := 0 * c",
        &["end: c ↦ ⊤, d ↦ ⊤"],
    );
    check("-a constant", "x := 1; if x > 5 then y := 1 else y := 2", &["3.exit: ⊥", "end: y ↦ 2"]);
    check("-a constant --conditions ignore", "x := 1; if x > 5 then y := 1 else y := 2", &["end: y ↦ ⊤"]);
    check("-a constant", "x := 4294967296 * 4294967296 - 1", &["end: x ↦ 18446744073709551615"]);
    check("-a constant", "while true do skip", &["2.entry: (no variables)", "end: ⊥"]);
    check("-a constant", "x := 0; y := x != 0 and 1 / x; z := 1 / x", &["2.exit: y ↦ 0", "end: ⊥"]);
}

#[test]
fn call_strings() {
    let callers = include_str!("../../examples/two-callers.while");
    check("-a constant -k 0", callers, &["11.entry: y ↦ ⊤"]);
    check("-a constant -k 1", callers, &["11.entry: y ↦ 0", "5.exit: x ↦ 1, ::y ↦ 0"]);
    check("-k 0 --narrowing off", callers, &["1.entry: x ↦ [1,2]"]);
    check("-a constant -k 1", include_str!("../../examples/wrapper.while"), &["end: a ↦ ⊤"]);
    check("-a constant -k 2", include_str!("../../examples/wrapper.while"), &["end: a ↦ 1, b ↦ 2"]);
    check("-a constant -k inf", include_str!("../../examples/fibonacci.while"), &["end: result ↦ 8"]);
    check(
        "-a constant",
        "proc set() is x := 7 end; proc get(val x, res y) is call set(); y := x end; call get(3, r)",
        &["end: x ↦ 7, r ↦ 3"],
    );
}

#[test]
fn cycles_through_calls_are_widened_and_narrowed() {
    check("-k 0", include_str!("../../examples/count.while"), &["2.entry: x ↦ [3,9]", "10.entry: i ↦ [3,+∞]"]);
    check("-k 0", "proc next(val n, res r) is r := n + 2 end; call next(0, a); call next(a, b)", &["end: b ↦ [2,+∞]"]);
    check(
        "",
        "proc len(val n, res d) is if n > 0 then (call len(n - 1, d); d := d + 1) else d := 0 end; call len(x, y)",
        &["end: y ↦ [0,+∞]"],
    );
    check(
        "-k 0",
        "proc up(val n) is if n < 10 then call up(n + 1) else top := n end; call up(0)",
        &["2.entry: n ↦ [0,10]"],
    );
    let parity = "proc even(val n, res r) is if n = 0 then r := 1 else call odd(n - 1, r) end;
                  proc odd(val n, res r) is if n = 0 then r := 0 else call even(n - 1, r) end; call even(x, y)";
    check("-k 2", parity, &["end: y ↦ [0,1]"]);
    check("--narrowing off", &format!("{IDENTITY} for (i = 0; i < 9; i++) call id(i, j)"), &["2.entry: x ↦ [0,8]"]);
}

#[test]
fn widening_and_narrowing() {
    let bounds = include_str!("../../examples/bounds-check.while");
    check("", bounds, &["2.entry: i ↦ [0,42]", "4.false: ⊥", "end: i ↦ [42,42]"]);
    check("--widening off", bounds, &["2.entry: i ↦ [0,42]"]);
    check("--narrowing off", bounds, &["2.entry: i ↦ [0,+∞]", "end: i ↦ [42,+∞]"]);
    check("--narrowing off --widening-delay 42", bounds, &["2.entry: i ↦ [0,42]"]);
    check("--narrowing off --widening-delay 41", bounds, &["2.entry: i ↦ [0,+∞]"]);
    check("--thresholds on", include_str!("../../examples/thresholds.while"), &["2.entry: i ↦ [0,100]"]);
    check(
        "",
        "for (i = 0; i < 7; i++) for (j = 0; j < i; j++) skip",
        &["5.entry: i ↦ [0,6], j ↦ [0,6]", "end: i ↦ [7,7]"],
    );
    check("", "for (i = 0; i < 7; i++) skip; for (j = 0; j < i; j++) skip", &["end: j ↦ [7,7]"]);
    check("--widening off", "x := 3; while ? do x := x * x", &["end: x ↦ [3,+∞]"]);
    check("", "n := 0; while n < 50 do n := n / 2 + 9", &["2.entry: n ↦ [0,33]"]);
}

#[test]
fn conditions_refine_through_connectives_and_sums() {
    check(
        "",
        "assume 0 <= x and x <= 9; if not (x < 3 or x > 5) then skip",
        &["2.true: x ↦ [3,5]", "2.false: x ↦ [0,9]"],
    );
    check("", "x := [0, 9]; y := [0, 9]; if x + y + 1 < 4 - x then skip", &["3.true: x ↦ [0,2], y ↦ [0,2]"]);
    check("", "x := [0, 9]; assert x != 0; assume -x != -9", &["end: x ↦ [1,8]"]);
    check("--conditions ignore", "x := [0, 9]; assume x > 20", &["end: x ↦ [0,9]"]);
}

#[test]
fn runs_that_fail_are_not_carried_on() {
    check("", "q := -9 / 2; r := -9 % 4; s := 9 % -4", &["end: q ↦ [-4,-4], r ↦ [-1,-1], s ↦ [1,1]"]);
    check("", "d := [0, 4]; q := 12 / d", &["end: q ↦ [3,12], d ↦ [1,4]"]);
    check("", "var t[5]; x := t[i]", &["end: i ↦ [0,4], x ↦ [-∞,+∞]"]);
}
