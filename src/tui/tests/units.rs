//! `#` and `@`: every pane by basic block or by program point.

use super::harness::{Harness, SMALL, WIDE};
use crate::tui::dialogs::examples::EXAMPLES;

#[track_caller]
fn shows(harness: &mut Harness, keys: &str, texts: &[&str]) {
    let screen = harness.press(keys).screen();
    assert!(texts.iter().all(|text| screen.contains(text)), "{texts:?} in\n{screen}");
}

#[test]
fn blocks_reach_the_graph_the_results_the_equations_and_stepping() {
    let mut harness = Harness::example("blocks", WIDE);
    shows(&mut harness, "#", &["Results by block", "B2 → B3, B6", "GEN", "┌B3"]);
    shows(&mut harness, "U", &["OUT[B2]"]);
    shows(&mut harness, "Esc s", &["At each block", "IN[B1]"]);
    shows(&mut harness, "#", &["At each exit"]);
}

#[test]
fn points_reach_them_too() {
    let mut harness = Harness::example("points", WIDE);
    shows(&mut harness, "@", &["Results by point", "Pos(n > 0)", "Neg(n > 0)", "(6)"]);
    shows(&mut harness, "U", &["Constraints", "(2, Pos(n > 0), 3)"]);
    shows(&mut harness, "Esc s", &["At each point"]);
}

#[test]
fn every_example_can_be_walked_by_block_and_by_point() {
    for example in EXAMPLES {
        let mut harness = Harness::example(example.title(), SMALL);
        for keys in ["# j", "b b G", "u", "Esc @ k", "b u"] {
            assert!(!harness.press(keys).screen().contains("working…"), "{}", example.name);
        }
    }
}
