//! Where the panes stand.

use super::harness::{Harness, SMALL};

const SIZES: [(u16, u16); 3] = [SMALL, (100, 30), (160, 48)];

/// The column and the row at which a pane's title begins.
fn corner(harness: &mut Harness, title: &str) -> Option<(usize, usize)> {
    for (row, line) in harness.screen().lines().enumerate() {
        for border in ['╭', '┏'] {
            if let Some(at) = line.find(&format!("{border} {title}")) {
                return Some((line[..at].chars().count(), row));
            }
        }
    }
    None
}

#[test]
fn the_results_have_the_whole_height_and_room_for_a_row() {
    for size in SIZES {
        let (column, row) = corner(&mut Harness::example("count", size), "Results").unwrap();
        assert!(row == 1 && usize::from(size.0) - column >= 44, "{size:?}: {column}, {row}");
    }
}

#[test]
fn no_pane_moves_with_the_settings_or_the_selection() {
    for size in SIZES {
        let mut harness = Harness::example("count", size);
        let before = corner(&mut harness, "Results");
        for keys in ["-", "+ +", "G", "g", "4", "5"] {
            assert_eq!(corner(harness.press(keys), "Results"), before, "{keys} at {size:?}");
        }
    }
}

#[test]
fn the_source_gives_way_to_the_graphs_of_a_comparison_until_it_has_the_focus() {
    let mut harness = Harness::example("count", (100, 30));
    assert_eq!(corner(harness.press("c"), "Source"), None);
    assert_eq!(corner(harness.press("Tab"), "Source"), Some((0, 1)));
}
