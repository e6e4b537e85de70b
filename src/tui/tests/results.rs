//! What the results and the source say, row by row.

use ratatui::style::Modifier;

use super::harness::{Harness, SMALL};
use crate::tui::dialogs::examples::EXAMPLES;

const ROOMY: (u16, u16) = (160, 48);

/// The screen with each run of blanks as one, so that the widths of columns do not matter.
fn words(harness: &mut Harness) -> String {
    let line = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    harness.screen().lines().map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn says(harness: &mut Harness, texts: &[&str]) {
    let screen = words(harness);
    for text in texts {
        assert!(screen.contains(text), "no `{text}` in\n{}", harness.screen());
    }
}

/// A program that is shown by statement, whether or not the book's table fits.
fn by_statement(name: &str, text: &str) -> Harness {
    let mut harness = Harness::on(name, text, ROOMY);
    // The book's table names its columns once more than the selected label does.
    if words(&mut harness).contains('↦') || words(&mut harness).matches("entry").count() > 1 {
        harness.press("B");
    }
    harness
}

#[test]
fn a_row_says_what_its_statement_found_out() {
    let text = "u := ?; x := 3; if u > 0 then y := x + 1 else y := u; if x > 5 then z := 1; while x < 9 do x := x + 1";
    let mut harness = by_statement("a.while", text);
    says(&mut harness, &["2 x := 3 x [3,3]", "true: u [1,+∞]", "false: u [-∞,0]", "y := x + 1 y [4,4]"]);
    says(&mut harness, &["always false", "z := 1 ? unreachable", "x < 9 ∇ x [3,9]", "unknown: x, y, z"]);
    says(&mut harness, &["u := ? u unknown"]);
}

#[test]
fn contexts_are_columns_in_the_table_and_in_the_state() {
    let mut harness = Harness::example("count", ROOMY);
    says(&mut harness, &["id in [4] in [6]", "1 is x [3,3] x [9,9]", "4 call id(3, i) i [3,3]"]);
    says(harness.press("g"), &["joined in [4] in [6]", "x [3,9] [3,3] [9,9]"]);
    says(harness.press(": '8 Enter"), &["entry true false", "i [3,9] [3,8] [9,9]"]);
}

#[test]
fn contexts_that_are_too_many_for_columns_are_rows() {
    let calls: String = (1..=9).map(|number| format!("call f({number}000, r);")).collect();
    let mut harness = Harness::on("a.while", &format!("proc f(val x, res y) is y := x end; {calls} skip"), ROOMY);
    says(harness.press("g"), &["9 contexts, joined", "in [4] x [1000,1000]", "in [20] x [9000,9000]"]);
}

#[test]
fn a_set_gains_and_loses_and_the_books_table_is_a_key_away() {
    let mut harness = Harness::on("a.while", "// whilescope: -a live\nx := 1;\ny := x;\nprint y", ROOMY);
    says(&mut harness, &["entry exit", "2 y := x {x} {y}"]);
    says(harness.press("B"), &["2 y := x +x, -y"]);
    says(harness.press("B"), &["2 y := x {x} {y}"]);
}

#[test]
fn relations_sets_of_states_and_properties_have_rows() {
    says(&mut by_statement("a.while", "// whilescope: -a octagon\ny := x + 1"), &["1 y := x + 1 y = x + 1"]);
    says(&mut by_statement("a.while", "// whilescope: -a sign-states\ny := x * x"), &["1 y := x * x y 0 or +"]);
    says(&mut Harness::example("dependency", SMALL), &["#history"]);
}

#[test]
fn a_change_says_where_and_from_what_to_what_even_off_screen() {
    let text = format!("{}i := 0; while i < 42 do i := i + 1", "skip;\n".repeat(60));
    says(Harness::on("a.while", &text, SMALL).press("W"), &["at 62", "i [0,42] → [0,+∞]"]);
    says(Harness::on("a.while", &text, ROOMY).press("W n"), &["was [0,42] [42,42]"]);
}

#[test]
fn c_is_shown_in_its_own_words() {
    let text = "int input(void);\nint twice(int a) { return 2 * a; }\n\
                int main(void) {\n int n = input();\n if (n > 0) n = twice(3) + twice(4);\n return n;\n}";
    let mut harness = Harness::on("a.c", text, ROOMY);
    says(&mut harness, &["twice(3) = [6,6]", "n [1,INT_MAX]"]);
    says(harness.press("j"), &["any int"]);
    for _ in 0..12 {
        let screen = harness.press("j").screen();
        assert!(!screen.contains("tmp") && !screen.contains("2147483647"), "{screen}");
    }
}

#[test]
fn no_example_has_a_state_cut_short() {
    for example in EXAMPLES {
        let mut harness = Harness::example(example.title(), (120, 36));
        harness.press("g");
        for _ in 0..harness.app.cx.model.program().unwrap().blocks.len() {
            let screen = harness.screen();
            let is_cut = |rest: &str| rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(" more");
            assert!(!screen.split("… ").skip(1).any(is_cut), "{}:\n{screen}", example.name);
            harness.press("j");
        }
    }
}

#[test]
fn a_state_that_is_too_long_scrolls() {
    let text: String = (0..60).map(|number| format!("v{number:02} := {number};\n")).collect();
    let mut harness = Harness::on("a.while", &format!("{text}skip"), SMALL);
    says(harness.press("Shift-Tab G"), &["J ↓", "v00 [0,0]"]);
    says(harness.press(&"J ".repeat(40)), &["K ↑", "v59 [59,59]"]);
}

#[test]
fn several_shape_graphs_are_drawn_at_once() {
    let mut harness = Harness::example("list-reverse", ROOMY);
    says(harness.press(": '5 Enter"), &["graph 1 of 11", "graph 2 of 11", "→ becomes"]);
    assert!(!words(harness.press(".")).contains("graph 1 of 11"));
}

#[test]
fn the_source_has_labels_in_its_gutter_and_facts_on_request() {
    let mut harness = Harness::on("a.while", "x := 2;\n\nif x > 0 then y := x;\nz := x", ROOMY);
    says(&mut harness, &["1▶ 1 x := 2;", "2+ if x > 0", "4│ 4 z := x"]);
    says(harness.press("H"), &["z := x · z [2,2]"]);
    assert!(!words(harness.press("H")).contains("· z [2,2]"));
    says(Harness::on("a.while", "z := 2", SMALL).press("z"), &["z := 2 · z [2,2]"]);
}

#[test]
fn a_short_main_opens_near_the_top() {
    let text = format!("proc f() is\n{}skip\nend;\ncall f()", "skip;\n".repeat(80));
    let screen = Harness::on("a.while", &text, ROOMY).screen();
    assert!(screen.lines().position(|line| line.contains("84▶")).unwrap() < 24, "{screen}");
}

#[test]
fn the_default_themes_selection_has_one_colour() {
    let buffer = Harness::on("a.while", "x := 1 + y", ROOMY).paint();
    let band: Vec<_> = buffer.content[160..].iter().filter(|cell| cell.modifier.contains(Modifier::REVERSED)).collect();
    assert!(band.len() > 10 && band.iter().all(|cell| (cell.fg, cell.bg) == (band[0].fg, band[0].bg)));
}
