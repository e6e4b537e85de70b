//! What the last change of settings did: how much, and one place where it shows, even if that is off screen.

use super::scene::Scene;
use super::statements::row_of;
use crate::insight::compare::{Better, Comparison};
use crate::report::comparison::column_names;
use crate::report::text::{Line, Tone};
use crate::support::counted;

/// How many of the labels that changed are searched for one whose own statement says something else.
const SEARCHED: usize = 24;

pub fn summary(change: &Comparison) -> Line {
    let [before, _] = column_names(&change.sides.each_ref().map(|side| Some(side.problem.settings.clone())));
    let verdict = match (change.differing.len(), change.count(Better::Right), change.count(Better::Left)) {
        (0, ..) => return Line::new(format!(" nothing changed from {before}"), Tone::Faint),
        (all, gained, _) if gained == all => ", all more precise",
        (all, _, lost) if lost == all => ", all less precise",
        _ => "",
    };
    Line::new(format!("* {} changed from {before}{verdict}", counted(change.differing.len(), "label")), Tone::Warning)
}

/// `at 8 i < n: i [0,+∞] → [0,9]`, for the first such statement from the selection on.
pub fn example(scene: Scene<'_>, change: &Comparison) -> Option<Line> {
    let program = scene.program;
    let here = program.text_position(row_of(program, scene.model.selection.label));
    let (earlier, later) =
        change.differing.split_at(change.differing.partition_point(|&(label, _)| program.text_position(label) < here));
    let mut labels = later.iter().chain(earlier).map(|&(label, _)| row_of(program, label));
    let first = labels.clone().next()?;
    let changes = |label| {
        let plain = crate::report::gist::phrases(&scene.gists.of(scene.model, label, None), None, scene.model.notation);
        scene.gist(label, None).into_iter().find(|line| !plain.contains(line)).map(|line| (label, line))
    };
    let (label, what) = labels.by_ref().take(SEARCHED).find_map(changes).unwrap_or((first, Line::default()));
    let place = Line::new("  at ", Tone::Faint).and(program.number(label).to_string(), Tone::Label);
    let hint = Line::new(" (n: next)", Tone::Faint);
    let room = scene.width.saturating_sub(place.width() + what.width() + 2 + hint.width());
    let statement = Line::plain(format!(" {}", program.block_words(label))).clipped(if room < 6 { 0 } else { room });
    let line = place.then(statement).and(if what.width() > 0 { ": " } else { "" }, Tone::Faint).then(what);
    Some(if line.width() + hint.width() <= scene.width { line.then(hint) } else { line })
}
