//! What the last change of settings did: how much, and one place where it shows, even if that is off screen.

use super::scene::Scene;
use super::statements::row_of;
use crate::insight::compare::{Better, Comparison};
use crate::report::comparison::column_names;
use crate::report::gist::phrases;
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
    let labels = later.iter().chain(earlier).map(|&(label, _)| row_of(program, label));
    let mut changes = Vec::new();
    for label in labels.clone().take(SEARCHED) {
        let plain = phrases(&scene.gists.of(scene.model, label, None), None, scene.model.notation);
        changes
            .extend(scene.gist(label, None).into_iter().filter(|line| !plain.contains(line)).map(|line| (label, line)));
        if changes.iter().any(|(_, line)| has_both_values(line)) {
            break;
        }
    }
    let best = changes.iter().find(|(_, line)| has_both_values(line)).or(changes.first()).cloned();
    let (label, what) = best.or_else(|| Some((labels.clone().next()?, Line::default())))?;
    let place = Line::new("  at ", Tone::Faint).and(program.number(label).to_string(), Tone::Label);
    let hint = Line::new(" (n: next)", Tone::Faint);
    let room = scene.width.saturating_sub(place.width() + what.width() + 2 + hint.width());
    let statement = Line::plain(format!(" {}", program.block_words(label))).clipped(if room < 6 { 0 } else { room });
    let line = place.then(statement).and(if what.width() > 0 { ": " } else { "" }, Tone::Faint).then(what);
    Some(if line.width() + hint.width() <= scene.width { line.then(hint) } else { line })
}

/// Whether a change is written from what to what: only the arrow between the two has the tone of a warning.
fn has_both_values(change: &Line) -> bool {
    change.pieces().iter().any(|(_, tone)| *tone == Tone::Warning)
}
