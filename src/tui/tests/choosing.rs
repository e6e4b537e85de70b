//! Choosing an analysis or an example: the header, the digits, the list by family, and the gallery.

use super::harness::{Harness, SMALL, WIDE};
use crate::analysis::{Catalog, Family};
use crate::lattice::Signs;
use crate::tui::model::Options;
use crate::tui::settings::CORE;
use crate::tui::theme::Depth;

fn header(harness: &mut Harness) -> String {
    harness.screen().lines().next().unwrap().to_owned()
}

fn analysis(harness: &Harness) -> &str {
    &harness.app.cx.model.settings.analysis
}

#[test]
fn the_digits_are_the_first_seven_of_the_catalog() {
    let (catalog, mut harness) = (Catalog::default(), Harness::example("count", SMALL));
    assert!(harness.screen().contains("1-7 analysis  0 all"));
    for (index, name) in catalog.names().take(CORE.len()).enumerate() {
        let header = header(harness.press(&(index + 1).to_string()));
        let place = format!("  {}/{}  k=1  widening on", index + 1, catalog.names().count());
        assert!(header.contains(&format!("{}‹{name}", index + 1)) && header.contains(&place), "{header}");
    }
}

#[test]
fn a_wide_header_names_every_digit() {
    let header = header(&mut Harness::example("count", (160, 48)));
    assert!(header.contains("1 available  2 reaching  3 busy  4 live  5 sign  6 constant  7‹interval"), "{header}");
}

#[test]
fn while_optimising_the_digits_are_passes() {
    let mut harness = Harness::example("optimise", WIDE);
    assert!(harness.press("D 4").screen().contains("4·hoist"));
    assert!(harness.screen().contains("6·copies") && harness.press("6").screen().contains("6✓copies"));
    assert!(harness.screen().contains("7·motion") && harness.press("7").screen().contains("7✓motion"));
    assert_eq!(analysis(&harness), "interval");
}

#[test]
fn the_list_shows_the_results_of_what_is_pointed_at() {
    for size in [SMALL, (100, 30), (160, 48)] {
        let mut harness = Harness::on("a.while", "// whilescope: -a constant\nx := 41", size);
        let screen = harness.press("Ctrl-A").screen();
        assert!(screen.contains(Family::Values.title()) && screen.contains("Bounds on each variable"), "{screen}");
        assert!(!screen.contains("[41,41]"), "{screen}");
        assert!(harness.press("Down").screen().contains("[41,41]"), "{}", harness.screen());
        assert_eq!(analysis(harness.press("Esc")), "constant");
        assert_eq!(analysis(harness.press("0 'octa Enter")), "octagon");
        assert_eq!(analysis(harness.press("0 Down 4")), "live");
        assert!(harness.app.screen.dialog.is_none());
    }
}

#[test]
fn leaving_the_list_brings_back_the_chosen_context() {
    let mut harness = Harness::example("two-callers", WIDE);
    let before = harness.press("+ g j ] ]").screen();
    assert!(harness.app.cx.model.selection.context.is_some());
    assert_eq!(analysis(harness.press("0 'assigned")), "assigned");
    harness.press("Esc");
    assert_eq!(harness.screen().lines().take(2).collect::<Vec<_>>(), before.lines().take(2).collect::<Vec<_>>());
    assert!(harness.app.cx.model.selection.context.is_some());
}

#[test]
fn a_users_analysis_has_a_family_of_its_own() {
    assert!(Catalog::default().entries().iter().all(|entry| entry.family != Family::Own));
    let mut harness = Harness::example("count", (160, 48));
    harness.app.cx.model.catalog = Catalog::default().with_values::<Signs>("mine", "Signs once more");
    let screen = harness.press("0").screen();
    assert!(screen.find("Your own analyses").unwrap() < screen.find("Signs once more").unwrap());
}

#[test]
fn the_gallery_is_a_course_until_it_is_searched() {
    let mut harness = Harness::with(Options::default(), Depth::True, (160, 48));
    let screen = harness.screen();
    assert!(screen.contains("1. First steps") && screen.contains("2. The four classic analyses"), "{screen}");
    let screen = harness.press("'list").screen();
    assert!(screen.contains("list-reverse") && !screen.contains(Family::Heap.title()), "{screen}");
}
