//! Points-to graphs: drawn, stepped, compared and asked about.

use super::harness::{Harness, SMALL, WIDE};

#[track_caller]
fn shows(harness: &mut Harness, keys: &str, parts: &[&str]) {
    let screen = harness.press(keys).screen();
    assert!(parts.iter().all(|part| screen.contains(part)), "{parts:?}\n{screen}");
}

#[test]
fn the_graph_marks_what_the_selected_block_adds_and_removes() {
    let mut harness = Harness::example("strong-updates", SMALL);
    shows(&mut harness, "a j j", &["h ───▶ p ─┬╌▶ -a", "└━▶ +b", "+ added, - removed by the block"]);
}

#[test]
fn constraints_are_stepped_with_the_graph_so_far() {
    let mut harness = Harness::example("unification", WIDE);
    shows(&mut harness, "j", &["2 ⟦q⟧ = ↑⟦b⟧", "+ asked for by the selected block"]);
    shows(&mut harness, "s l l l", &["step 4 of 7", "⟦r⟧ = ⟦q⟧", "p ─┬─▶ a", "└━▶ +b"]);
    assert_eq!(harness.selected(), 4);
}

#[test]
fn analyses_are_compared_and_arrows_explained() {
    let mut harness = Harness::example("unification", WIDE);
    shows(&mut harness, "p a", &["steensgaard against andersen", "andersen is more precise"]);
    let mut harness = Harness::example("pointer-calls", WIDE);
    shows(&mut harness, "G y 'q→a", &["q → a"]);
    shows(&mut harness, "Enter", &["shared context", "With -k 1"]);
}
