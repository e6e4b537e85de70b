//! The gallery's files are the classical analyses, and no text brings the notation's reader down.

use fastrand::Rng;

use super::generator::{self, Features};
use super::{CONTEXTS, all_seeds, trials};
use crate::Catalog;
use crate::solver::Side;

const CLASSICAL: [(&str, &str); 4] = [
    ("available", include_str!("../../examples/available.analysis")),
    ("reaching", include_str!("../../examples/reaching.analysis")),
    ("busy", include_str!("../../examples/busy.analysis")),
    ("live", include_str!("../../examples/live.analysis")),
];

#[test]
fn the_classical_analyses_from_files_equal_the_built_in_ones() {
    for (name, text) in CLASSICAL {
        assert!(text.lines().count() <= 10);
        let (catalog, mut calls) = (Catalog::default().with_text("mine", text).unwrap(), 0);
        for (seed, features) in all_seeds() {
            let program = generator::program(seed, features);
            let context = CONTEXTS[seed as usize % CONTEXTS.len()];
            let [theirs, mine] = [name, "mine"]
                .map(|its| catalog.solve(&program, &format!("-a {its} {context}").parse().unwrap()).unwrap());
            for number in program.labels_by_number().into_iter().map(|label| program.number(label)) {
                for side in [Side::Entry, Side::Exit] {
                    let text = &program.source.text;
                    assert_eq!(
                        mine.fact(number, side),
                        theirs.fact(number, side),
                        "{name} {context} at {number}\n{text}"
                    );
                }
            }
            calls += program.calls.len();
        }
        assert!(calls > 0);
    }
}

#[test]
fn a_damaged_file_is_refused_with_a_place_or_solved() {
    let others = [include_str!("../../examples/taint.analysis"), include_str!("../../examples/parity.analysis")];
    let files: Vec<Vec<&str>> =
        CLASSICAL.map(|(_, text)| text).iter().chain(&others).map(|text| text.split(' ').collect()).collect();
    let words: Vec<&str> =
        files.concat().into_iter().chain(["(", "{", "\n", "\u{1b}", "é", "9999999999999999999999"]).collect();
    let (mut refused, mut solved) = (0, 0);
    for seed in 0..25 * trials() {
        let mut random = Rng::with_seed(seed);
        let mut file = files[random.usize(..files.len())].clone();
        for _ in 0..random.usize(1..4) {
            let (at, word) = (random.usize(..file.len()), words[random.usize(..words.len())]);
            match random.u8(..3) {
                0 => file[at] = word,
                1 => file.insert(at, word),
                _ => drop(file.remove(at)),
            }
        }
        match Catalog::default().with_text("mine", &file.join(" ")) {
            Err(error) => {
                assert!(error.to_string().contains("mine:"), "{error}");
                refused += 1;
            }
            Ok(catalog) => {
                let settings = "-a mine --max-steps 5000".parse().unwrap();
                solved += usize::from(catalog.solve(&generator::program(seed, Features::ALL), &settings).is_ok());
            }
        }
    }
    assert!(refused > 0 && solved > 0);
}
