//! A comparison in words.

use super::notation::Notation;
use super::text::{Line, Tone};
use crate::insight::compare::{Better, Comparison, Difference, Stance};
use crate::settings::{SETTINGS, Settings};
use crate::support::counted;

/// What tells two settings apart, as a name for each: `k=0` and `k=1`.
pub(crate) fn column_names(columns: &[Settings; 2]) -> [String; 2] {
    let differing = || SETTINGS.iter().filter(|setting| (setting.get)(&columns[0]) != (setting.get)(&columns[1]));
    [0, 1].map(|index| {
        let mut parts: Vec<String> = differing()
            .map(|setting| match (setting.name, (setting.get)(&columns[index])) {
                ("depth" | "context", _) => columns[index].context_text(),
                ("analysis" | "solver", value) => value,
                (name, value) if value.is_empty() => format!("no {name}"),
                (name, value) => format!("{name} {value}"),
            })
            .collect();
        parts.dedup();
        if parts.is_empty() { ["pinned", "current"][index].to_owned() } else { parts.join(", ") }
    })
}

/// The sign between the two columns. Lower in the lattice is more precise.
pub(crate) fn relation(better: Better) -> &'static str {
    ["⊏", "⊐", "≠"][better as usize]
}

pub(crate) fn summary(comparison: &Comparison, names: &[String; 2]) -> String {
    let [left, right, neither] = [Better::Left, Better::Right, Better::Neither].map(|better| comparison.count(better));
    let differ = format!(
        "{} differ{}",
        counted(comparison.differing.len(), "label"),
        if comparison.differing.len() == 1 { "s" } else { "" }
    );
    match (left, right, neither) {
        (0, 0, 0) => "0 differences: the results are equal".to_owned(),
        (_, 0, 0) | (0, _, 0) => format!("{differ}: {} is more precise", names[usize::from(left == 0)]),
        _ => format!("{differ}: {} is more precise at {left}, {} at {right}, neither at {neither}", names[0], names[1]),
    }
}

/// What one side says in a difference.
pub(crate) fn stance_text(
    difference: &Difference,
    side: usize,
    notation: Notation,
    width: usize,
    most_lines: usize,
) -> Vec<Line> {
    match &difference.stances[side] {
        Stance::Value(value) => {
            vec![Line::plain(format!("{}{}{}", difference.about, notation.spell(" ↦ "), notation.value(value)))]
        }
        Stance::Member(true) => vec![Line::plain(&difference.about)],
        Stance::Member(false) => vec![Line::new("(absent)", Tone::Faint)],
        Stance::Whole(fact) => notation.phrase(fact, None).lines(width, most_lines),
    }
}
