//! The dominator tree, SSA form and the chains.

use super::harness::{Harness, SMALL, WIDE};

const DIAMOND: &str = "x := 0;\nwhile x < 9 do (\n  if ? then y := 1 else y := 2;\n  x := x + y\n);\nprint x";

#[test]
fn the_dominator_tree_leads_the_selection_and_is_exported() {
    let mut harness = Harness::on("a.while", DIAMOND, WIDE);
    let screen = harness.press("d j j").screen();
    assert!(screen.contains("Reducible, with 1 natural loop") && screen.contains("├─● 3  ?"), "{screen}");
    assert_eq!(harness.selected(), 3);
    assert!(harness.press("#").screen().contains("├─● B3"));
    assert!(harness.press("X 'svg").screen().contains("dominator tree as svg"));
}

#[test]
fn why_opens_under_a_phi() {
    let mut harness = Harness::on("a.while", DIAMOND, WIDE);
    assert!(harness.press("$ y").screen().contains("no φ stands before 1"));
    let screen = harness.press("j y").screen();
    assert!(screen.contains("From 6 comes x₃") && !screen.contains("comes y₄"), "{screen}");
    let screen = harness.press("j y").screen();
    assert!(screen.contains("From 6 comes y₄") && !screen.contains("comes x₃"), "{screen}");
    let screen = harness.press("y").screen();
    assert!(!screen.contains("comes"), "{screen}");
    let screen = harness.press("V").screen();
    assert!(screen.contains("SSA form, pruned") && !screen.contains("y₀"), "{screen}");
}

#[test]
fn keys_jump_along_the_chains() {
    let mut harness = Harness::on("a.while", DIAMOND, SMALL);
    assert!(harness.press("(").screen().contains("uses no variable"));
    assert_eq!(harness.press("j j j )").selected(), 6);
    assert!(harness.press("(").screen().contains("y is defined at 5"));
    assert_eq!(harness.press("Enter").selected(), 1);
    assert_eq!(harness.press("Backspace").selected(), 6);
    assert_eq!(harness.press("Backspace").selected(), 4);
    assert!(harness.press("&").screen().contains("{4, 5}"));
}
