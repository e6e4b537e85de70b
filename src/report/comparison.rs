//! A comparison in words.

use super::json::{self, Refusable};
use super::notation::Notation;
use super::page::Page;
use super::table::Table;
use super::text::{Line, Tone};
use crate::flow::Label;
use crate::insight::check::Finding;
use crate::insight::compare::{Better, Comparison, Difference, Stance, Subject};
use crate::insight::story::{MixUp, Story};
use crate::settings::{Contexts, Key, SETTINGS, Settings};
use crate::solver::Side;
use crate::support::{Arrange, counted};
use serde_json::{Value, json};

/// What tells two settings apart, as a name for each: `k=0` and `k=1`.
pub(crate) fn column_names(columns: &[Option<Settings>; 2]) -> [String; 2] {
    let [Some(left), Some(right)] = columns else {
        return columns
            .each_ref()
            .map(|column| column.as_ref().map_or("observed".to_owned(), |settings| settings.analysis.clone()));
    };
    let columns = [left, right];
    let differing = || SETTINGS.iter().filter(|setting| (setting.get)(left) != (setting.get)(right));
    [0, 1].map(|index| {
        let mut parts: Vec<String> = differing()
            .map(|setting| match (setting.key, (setting.get)(columns[index])) {
                (Key::Depth | Key::Context, _) => columns[index].context_text(),
                (Key::Analysis | Key::Solver, value) => value,
                (_, value) if value.is_empty() => format!("no {}", setting.name),
                (_, value) => format!("{} {value}", setting.name),
            })
            .collect();
        parts.dedup();
        if parts.is_empty() { ["pinned", "current"][index].to_owned() } else { parts.join(", ") }
    })
}

pub(crate) fn subject_text(subject: &Subject) -> String {
    match subject {
        Subject::Variable(named) => named.name.clone(),
        Subject::Member(member) => member.to_string(),
        Subject::State => "state".to_owned(),
    }
}

fn stance_json(stance: Stance) -> Value {
    match stance {
        Stance::Value(ref value) if let Some(targets) = value.value.as_ref().and_then(|its| its.get()) => {
            json::targets(targets)
        }
        Stance::Value(value) => Value::String(value.to_string()),
        Stance::Member(is_in) => Value::Bool(is_in),
        Stance::Whole(fact) => json::fact(fact),
    }
}

/// The fields that tell the story: where differences arise, which calls are merged, each context's value, and the verdicts.
fn story_fields(story: &Story, fields: &mut Value) {
    let (sides, program) = (&story.comparison.sides, story.comparison.sides[0].program());
    let side_name = |side: usize| if side == 0 { "left" } else { "right" };
    let context = |side: usize, context| Notation { ascii: true }.context(&sides[side], context);
    let mut splits = Vec::new();
    for episode in &story.episodes {
        for split in &episode.splits {
            let apart = split.apart.iter().map(|(part, stance)| json!({ "context": context(1 - split.merging, *part), "value": stance_json(stance.clone()) }));
            splits.push(json!({
                "label": program.number(episode.label), "about": subject_text(&split.about), "merged-in": side_name(split.merging),
                "merged": stance_json(split.merged.1.clone()), "contexts": apart.collect::<Value>(),
            }));
        }
    }
    let mix_up = |found: &MixUp| json!({ "side": side_name(found.side), "from": program.number(found.from), "to": program.number(found.to) });
    let verdict = |[left, right]: &[Finding; 2]| json!({ "label": program.number(left.label), "kind": left.kind.name(), "left": left.verdict.name(), "right": right.verdict.name() });
    fields["causes"] =
        story.episodes.iter().filter(|episode| episode.is_cause).map(|episode| program.number(episode.label)).collect();
    fields["merged-calls"] = story.mix_ups.iter().map(mix_up).collect();
    fields["merged-values"] = splits.into();
    fields["verdicts"] = story.verdicts.iter().map(verdict).collect();
}

/// The sign between the two columns. Lower in the lattice is more precise.
pub(crate) fn relation(better: Better) -> &'static str {
    match better {
        Better::Left => "⊏",
        Better::Right => "⊐",
        Better::Neither => "≠",
    }
}

pub(crate) fn summary(comparison: &Comparison, names: &[String; 2]) -> String {
    let (noun, count): (_, &dyn Fn(Better) -> usize) = match &comparison.of_whole_program {
        Some(by_label) => ("pointer", &|better| by_label.values().flatten().filter(|its| its.better == better).count()),
        None => ("label", &|better| comparison.count(better)),
    };
    let [left, right, neither] = [Better::Left, Better::Right, Better::Neither].map(count);
    let all = left + right + neither;
    let differ = format!("{} differ{}", counted(all, noun), if all == 1 { "s" } else { "" });
    let differ = comparison
        .sides
        .iter()
        .find_map(|side| side.runs)
        .map_or(differ.clone(), |runs| format!("over {}, {differ}", counted(runs as usize, "run")));
    match (left, right, neither) {
        (0, 0, 0) => format!("0 differences: the results are equal for every {noun}"),
        (_, 0, 0) | (0, _, 0) => format!("{differ}: {} is more precise", names[usize::from(left == 0)]),
        (0, 0, _) => format!("{differ}: neither is more precise"),
        (better, 0, _) | (0, better, _) => {
            format!("{differ}: {} is more precise at {better}, neither at {neither}", names[usize::from(left == 0)])
        }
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
            vec![Line::plain(format!(
                "{}{}{}",
                subject_text(&difference.about),
                notation.spell(" ↦ "),
                notation.value(value)
            ))]
        }
        Stance::Member(true) => vec![Line::plain(subject_text(&difference.about))],
        Stance::Member(false) => vec![Line::new("(absent)", Tone::Faint)],
        Stance::Whole(fact) => notation.phrase(fact, None).lines(width, most_lines),
    }
}

/// k=0 beside the given settings; or if they are k=0, beside k=1.
pub(crate) fn with_insensitive(settings: &Settings) -> [Option<Settings>; 2] {
    let with_depth = |k: usize| Settings { k: Some(k), contexts: Contexts::CallStrings, ..settings.clone() };
    [with_depth(0), if *settings == with_depth(0) { with_depth(1) } else { settings.clone() }].map(Some)
}

fn differences(comparison: &Comparison) -> impl Iterator<Item = (Label, Side, Difference)> {
    let (left, mut labels) =
        (&comparison.sides[0], comparison.differing.iter().map(|(label, _)| *label).collect::<Vec<_>>());
    labels.arrange_by(|&label| left.program().number(label));
    let places =
        labels.into_iter().flat_map(|label| Side::of(left.program(), label).iter().map(move |&side| (label, side)));
    places.flat_map(|(label, side)| {
        comparison
            .differences(label, side, &left.view(label, side))
            .into_iter()
            .map(move |difference| (label, side, difference))
    })
}

pub(crate) fn page(comparison: &Comparison, names: &[String; 2], notation: Notation) -> Page {
    const MOST_ROWS: usize = 20_000;
    let (program, mut page) = (comparison.sides[0].program(), Page::titled("Comparison"));
    for (side, name) in comparison.sides.iter().zip(names) {
        super::results::warning(side)
            .into_iter()
            .for_each(|warning| page.say(format!("{name} is {warning}"), Tone::Bad));
    }
    page.say(summary(comparison, names), Tone::Accent);
    let mut table = Table::new("", ["label", "side", "about", &names[0], "", &names[1]]);
    for (label, side, difference) in differences(comparison).take(MOST_ROWS) {
        let [left, right] = difference.stances.each_ref().map(|stance| match stance {
            Stance::Value(value) => notation.value(value),
            Stance::Member(is_in) => if *is_in { "present" } else { "absent" }.to_owned(),
            Stance::Whole(fact) => notation.phrase(fact, None).lines(200, 1).remove(0).to_string(),
        });
        table.row(
            [
                program.number(label).to_string(),
                side.name().to_owned(),
                subject_text(&difference.about),
                left,
                relation(difference.better).to_owned(),
                right,
            ],
            Some(label),
        );
    }
    let rows = table.rows.len();
    if rows > 0 {
        page.table(table);
    }
    if rows == MOST_ROWS {
        page.say(format!("These are the first {MOST_ROWS} differences."), Tone::Faint);
    }
    page
}

pub(crate) fn document(story: &Story, names: &[String; 2]) -> Refusable<String> {
    let comparison = &story.comparison;
    const MOST_DIFFERENCES: usize = 2_000_000;
    let all: Vec<_> = differences(comparison).take(MOST_DIFFERENCES).collect();
    if all.len() == MOST_DIFFERENCES {
        return Err(crate::error::Mistake::TooLargeForJson(format!("there are over {MOST_DIFFERENCES} differences")));
    }
    let item = |(label, side, difference): (Label, Side, Difference)| {
        let [left, right] = difference.stances.map(stance_json);
        let label = comparison.sides[0].program().number(label);
        Ok(
            json!({ "label": label, "side": side.name(), "about": subject_text(&difference.about), "left": left, "right": right, "more-precise": difference.better.name() }),
        )
    };
    let notes = super::notes::of_solutions(comparison.sides.iter().map(|side| &**side));
    let mut fields = json!({ "notes": super::notes::json(comparison.sides[0].program(), &notes), "left": names[0], "right": names[1], "converged": comparison.sides.iter().all(|side| side.converged()) });
    story_fields(story, &mut fields);
    json::document_with_list(fields, "differences", all.into_iter().map(item))
}
