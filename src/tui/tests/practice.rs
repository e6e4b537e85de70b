//! Practice: typing facts, and having them marked.

use super::harness::{Harness, WIDE};

#[test]
fn a_typed_fact_is_marked_at_once_and_explained_on_request() {
    let mut explorer = Harness::example("homework", WIDE);
    assert!(explorer.press("Q").screen().contains("0 of 12 right"));
    assert!(explorer.press("i '{q} Enter").screen().contains("`q` is nothing that the set can hold"));
    assert!(explorer.press("Ctrl-U 'n Enter").screen().contains("✓ n"));
    let screen = explorer.press("o 's Enter").screen();
    assert!(screen.contains("✗ s") && screen.contains("members are missing") && !screen.contains("lacks"), "{screen}");
    let screen = explorer.press("y").screen();
    assert!(screen.contains("it lacks n") && screen.contains("n is live at the exit of 1"), "{screen}");
    assert!(explorer.press("Esc Q").screen().contains("1 of 12 right; 1 first mistake"));
    assert!(explorer.press("a").screen().contains("0 of 12 right"));
}

#[test]
fn no_pane_shows_a_fact_in_practice() {
    let mut explorer = Harness::on("sum.while", "x := 600 + 17;\ny := x;\nskip", (160, 48));
    assert!(explorer.press("H j").screen().contains("617"));
    explorer.press("Q");
    // Each form of the graph in turn.
    for key in ["b", "b", "b", "L", "L", "L"] {
        let screen = explorer.press(key).screen();
        assert!(!screen.contains("617"), "{screen}");
    }
    assert!(explorer.press("Q").screen().contains("617"));
}

#[test]
fn blocks_are_practised_while_they_are_shown() {
    let mut explorer = Harness::example("homework", WIDE);
    explorer.app.cx.model.units = crate::flow::Units::Blocks;
    let screen = explorer.press("Q o 'n,s Enter").screen();
    assert!(screen.contains("1 of 8 right") && screen.contains("B1 s := 0; t := n"), "{screen}");
}
