//! The explorer on a system of constraints.

use super::harness::{Harness, SMALL, WIDE};
use crate::tui::dialogs::examples::SYSTEMS;
use crate::tui::registry;

const CHAIN: &str = "x >= {a} | y\ny >= {b}\n";

#[track_caller]
fn shows(harness: &mut Harness, text: &str) {
    let screen = harness.screen();
    assert!(screen.contains(text), "{text}\n{screen}");
}

#[test]
fn a_system_is_solved_and_stepped_by_each_strategy() {
    let mut harness = Harness::on("chain.system", CHAIN, SMALL);
    shows(&mut harness, "x        {a, b}");
    shows(harness.press("s"), "Every unknown starts at ∅");
    shows(harness.press("s s"), "y rises from ∅ to {b}");
    shows(&mut harness, "2▶");
    shows(harness.press("]"), "Step 4 of 6");
    shows(harness.press("S S G"), "Step 2 of 2");
    shows(&mut harness, "wto");
    shows(harness.press("Esc"), "Least solution");
    shows(harness.press("X"), "whilescope solve chain.system --solver wto");
}

#[test]
fn an_edited_system_is_solved_again() {
    let mut harness = Harness::on("chain.system", CHAIN, WIDE);
    shows(harness.press("e End '-y"), "not monotone");
    shows(&mut harness, "(stale)");
    shows(harness.press("Backspace '{b}"), "x        {a} ");
}

#[test]
fn every_system_of_the_gallery_solves_and_takes_every_key() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/systems")).unwrap();
    assert_eq!(folder.count(), SYSTEMS.len());
    for example in SYSTEMS {
        for key in registry::actions().into_iter().map(|action| action.keys[0]) {
            let mut harness = Harness::on(example.name, example.text, SMALL);
            shows(harness.press(key).press("Esc Esc Esc"), "Least solution");
        }
    }
}
