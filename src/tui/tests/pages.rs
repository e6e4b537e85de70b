//! The pages in the results pane, and the way out of a dialog.

use super::harness::{Harness, SMALL, WIDE};
use crate::analysis::Catalog;
use crate::settings::Settings;
use crate::solver::Replay;
use crate::support::Control;
use crate::tui::dialogs::examples::EXAMPLES;
use crate::tui::model::Pane;
use crate::tui::worker::Request;

#[test]
fn paths_show_whether_they_are_valid_and_take_the_focus() {
    for size in [SMALL, (100, 30), WIDE] {
        let mut harness = Harness::example("two-callers", size);
        let screen = harness.press("G P").screen();
        assert!(screen.contains(" valid ") && screen.contains(" invalid "), "{screen}");
        assert_eq!(harness.app.cx.model.focus, Pane::Results);
    }
}

#[test]
fn enter_goes_to_a_finding() {
    let text = "// whilescope: -a interval\nx := 0;\nprint x;\nprint 1 / x";
    for keys in ["! Enter", "! j Enter"] {
        let mut harness = Harness::on("a.while", text, SMALL);
        let screen = harness.press(keys).screen();
        assert!(screen.contains("line 4;") && !screen.contains("no call"), "{screen}");
        assert_eq!((harness.selected(), harness.app.cx.model.focus), (3, Pane::Source));
    }
}

#[test]
fn a_key_steps_through_the_run_that_fails() {
    let text = "y := ?;\nprint 1 / (y - 3);\nassert x != 7";
    for (keys, ending) in
        [("! r G", "division by zero, at label 2"), ("! j j r G", "the assertion is false, at label 3")]
    {
        let mut harness = Harness::on("a.while", text, WIDE);
        let screen = harness.press(keys).screen();
        assert!(screen.contains(ending), "{screen}");
    }
    let screen = Harness::on("a.while", text, WIDE).press("!").screen();
    assert!(screen.contains("it does fail, with --choices 3"), "{screen}");
}

#[test]
fn enter_goes_into_a_call_when_no_row_is_meant() {
    for keys in ["U Tab Enter", "P Enter"] {
        let mut harness = Harness::on("a.while", "proc p(val x) is skip end;\ncall p(1)", WIDE);
        assert_eq!(harness.press(keys).selected(), 1, "{keys}");
    }
}

#[test]
fn the_default_solver_lists_the_step_that_it_takes_next() {
    for example in EXAMPLES {
        let program = Harness::example(example.title(), SMALL).app.cx.model.program().unwrap();
        for (analysis, k) in [("interval", 0), ("interval", 1), ("live", 1)] {
            let settings = Settings { analysis: analysis.to_owned(), k: Some(k), ..Settings::default() };
            let Ok(problem) = Catalog::default().problem(&program, &settings) else { continue };
            let replay = Replay::record(&problem, Default::default(), 10_000, &Control::default());
            for pair in replay.steps().windows(2) {
                let worklist = &pair[0].worklist;
                let is_listed = worklist.items.iter().any(|work| work.label == pair[1].work.label);
                assert!(is_listed || !worklist.omitted().is_zero(), "{} under {analysis}", example.name);
            }
            assert!(replay.steps().last().unwrap().worklist.total.is_zero(), "{}", example.name);
        }
    }
}

#[test]
fn ctrl_c_quits_from_any_dialog_and_asks_about_unsaved_text() {
    let has_quit = |harness: &Harness| harness.app.cx.requests.iter().any(|request| matches!(request, Request::Quit));
    for opener in ["?", "0", "Space", ":", "o", "X"] {
        assert!(has_quit(Harness::example("count", SMALL).press(opener).press("Ctrl-C")), "{opener}");
        let mut harness = Harness::example("count-up", SMALL);
        let screen = harness.press("e End Left '7 Esc").press(opener).press("Ctrl-C").screen();
        assert!(screen.contains("has unsaved text") && !has_quit(&harness), "{opener}:\n{screen}");
    }
}

#[test]
fn an_answer_folds_lights_the_invalid_path_and_applies_a_remedy() {
    let mut harness = Harness::example("count", WIDE);
    let screen = harness.press("- G y Enter").screen();
    assert!(screen.contains("whole program") && screen.contains("`y := x` at 2"), "{screen}");
    let path: Vec<u32> = {
        let model = &harness.app.cx.model;
        model.lit_path.iter().map(|&label| model.program.as_ref().unwrap().number(label)).collect()
    };
    assert_eq!(path, [4, 1, 2, 3, 7, 8, 10]);

    // Past the cause and the three remedies, to the first step.
    let screen = harness.press("j j j j j h").screen();
    assert!(screen.contains("▸ Where the test") && !screen.contains("`y := x` at 2"), "{screen}");
    assert!(harness.press("l").screen().contains("`y := x` at 2"));
    assert_eq!(harness.selected(), 8);

    let screen = harness.press("k k k Enter").screen();
    assert!(screen.contains("k=1") && screen.contains("i is [9,9] at the entry of 10. Nothing was lost."), "{screen}");
}

#[test]
fn what_a_block_assigns_is_asked_about_after_it() {
    let screen = Harness::on("a.while", "x := 2; y := x + 1", SMALL).press("G y Enter").screen();
    assert!(screen.contains("y is [3,3] at the exit of 2"), "{screen}");
}

#[test]
fn a_run_shows_its_derivation_up_to_the_current_step() {
    let mut harness = Harness::on("a.while", "x := 1; while x < 99 do x := x + 1", WIDE);
    let screen = harness.press("r d l l").screen();
    assert!(screen.contains("while₁") && !screen.contains("x ↦ 2"), "{screen}");
    assert!(harness.press("G").screen().contains("→ [x ↦ 99]"));
}

#[test]
fn the_description_follows_the_analysis() {
    let mut harness = Harness::on("a.while", "# whilescope: -a constant\nx := 1", WIDE);
    let screen = harness.press("M").screen();
    assert!(screen.contains("not distributive") && screen.contains("The height is 2"), "{screen}");
    let screen = harness.press("a").screen();
    assert!(screen.contains("No bound on the height is known"), "{screen}");
}

#[test]
fn the_description_joins_and_widens_chosen_values() {
    let mut harness = Harness::on("a.while", "# whilescope: -a interval\nx := 1", WIDE);
    let screen = harness.press("M V '[3,4];odd Enter").screen();
    assert!(screen.contains("has no value `odd`"), "{screen}");
    let screen = harness.press("Ctrl-U '[3,4];[3,7] Enter").screen();
    assert!(screen.contains("[3,4]  [3,4]  [3,+∞]") && screen.contains("[3,4]  [3,4]  [3,7]"), "{screen}");
    let screen = harness.press("4 V").screen();
    assert!(screen.contains("`live` has no tables of values") && !screen.contains("chosen values"), "{screen}");
}
