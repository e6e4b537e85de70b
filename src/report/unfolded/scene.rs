//! Cards and wires, placed: all of them for an export, or as many around the focus as fit some room.

use super::card::Card;
use super::copies::{Focus, Subject, Version};
use crate::flow::Label;
use crate::layout::Point;
use crate::layout::cards::{self, Arrangement, Link};
use crate::support::Arrange;

const MOST_EXPORTED: usize = 200;
/// The most labels in all the cards of an export, if there are several.
const LABELS_EXPORTED: usize = 200_000;
/// How many copies are tried on a screen, in turn.
const COPIES_SHOWN: [usize; 7] = [12, 8, 6, 5, 4, 3, 2];
/// A longer procedure is never shown whole on a screen.
const LONGEST_CARD: usize = 120;
/// A shorter procedure is always shown whole.
const SHORTEST_ABRIDGED: usize = 6;
/// The most calls from one abridged card to one other.
const CALLS_SHOWN: usize = 3;
/// The most columns, each with a width for captions, in the order in which they are tried.
const SQUEEZES: [(usize, usize); 9] = [(4, 40), (4, 22), (3, 22), (3, 16), (2, 28), (2, 20), (2, 14), (1, 28), (1, 14)];

/// A call that is drawn, from one card to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    pub caller: usize,
    pub callee: usize,
    pub call: Label,
    pub back: Label,
}

pub(crate) struct Scene {
    pub cards: Vec<Card>,
    pub passages: Vec<Passage>,
    pub places: Arrangement,
    /// How many copies are not drawn.
    pub omitted: usize,
}

/// How much of a procedure its card shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Whole,
    /// The focus's procedure is whole, and the others are abridged to their ends and their calls.
    Focused,
    /// The focus's procedure too, but for so many blocks on each side of the focus.
    Abridged(usize),
}

impl Scene {
    /// For an export.
    pub fn whole(subject: Subject<'_>) -> Scene {
        let focus = Focus { label: subject.program.init(), context: None, calls: None };
        let (mut versions, mut labels) = (Vec::new(), 0);
        for version in subject.nearest(focus, MOST_EXPORTED) {
            if labels < LABELS_EXPORTED {
                labels += subject.program.procedure(version.procedure).labels.len();
                versions.push(version);
            }
        }
        let mut scene = Scene::unplaced(subject, &versions, focus, Detail::Whole);
        scene.place(8, 60);
        scene
    }

    /// The whole program, if it is small enough for that. It does not depend on the focus, so it stands still.
    pub fn complete(subject: Subject<'_>, width: i32) -> Option<Scene> {
        let program = subject.program;
        if subject.count() > COPIES_SHOWN[0] || program.procedures.iter().any(|its| its.labels.len() > LONGEST_CARD) {
            return None;
        }
        let versions: Vec<Version> =
            program.procedure_ids().flat_map(|procedure| subject.versions(procedure)).collect();
        let focus = Focus { label: program.init(), context: None, calls: None };
        let mut scene = Scene::unplaced(subject, &versions, focus, Detail::Whole);
        scene.squeeze(width);
        Some(scene)
    }

    /// As much around the focus as fits. If nothing does, it is as narrow as it can be.
    pub fn fitted(subject: Subject<'_>, focus: Focus, (width, height): Point) -> Scene {
        // A little scrolling is better than leaving something out.
        if let Some(scene) = Scene::complete(subject, width)
            && scene.places.width <= width
            && scene.places.height <= height + height / 2
        {
            return scene;
        }
        let nearest = subject.nearest(focus, COPIES_SHOWN[0]);
        let is_long = subject.program.procedure(nearest[0].procedure).labels.len() > LONGEST_CARD.min(height as usize);
        let roomy = if is_long { Detail::Abridged((height as usize / 4).min(LONGEST_CARD)) } else { Detail::Focused };
        // Two merged calls are not understood without their callers and callees.
        let is_wired = |call: Label, drawn: &[Version]| {
            let mut callers = drawn.iter().filter(|caller| caller.procedure == subject.program.owner(call));
            callers.any(|&caller| subject.callees(caller, call).iter().any(|callee| drawn.contains(callee)))
        };
        let is_enough =
            |count: &usize| focus.calls.into_iter().flatten().all(|call| is_wired(call, &nearest[..*count]));
        let fewest = (2..=nearest.len()).find(is_enough).unwrap_or(2);
        // At one of those calls, other copies would only distract.
        let is_at_call = focus.calls.is_some_and(|calls| calls.contains(&focus.label));
        let larger = COPIES_SHOWN.into_iter().filter(|&count| count > fewest && !is_at_call);
        let mut counts: Vec<usize> = larger.chain([fewest]).map(|count| count.min(nearest.len())).collect();
        counts.dedup();
        let attempt = |count: usize, detail: Detail| {
            let mut scene = Scene::unplaced(subject, &nearest[..count], focus, detail);
            scene.squeeze(width);
            scene
        };
        let fits = |scene: &Scene| scene.places.width <= width && scene.places.height <= height;
        let mut tries: Vec<(usize, Detail)> = counts.iter().map(|&count| (count, roomy)).collect();
        // Rather four copies in brief than two at length.
        let at = tries.iter().position(|(count, _)| *count < 4).unwrap_or(tries.len());
        let brief = counts.iter().map(|&count| (count, Detail::Abridged(1)));
        tries.splice(at..at, brief.clone().filter(|(count, _)| (4..=6).contains(count)));
        tries.extend(brief.filter(|(count, _)| *count < 4));
        let found = tries.into_iter().map(|(count, detail)| attempt(count, detail)).find(fits);
        found.unwrap_or_else(|| attempt(counts[counts.len() - 1], Detail::Abridged(0)))
    }

    fn unplaced(subject: Subject<'_>, versions: &[Version], focus: Focus, detail: Detail) -> Scene {
        let program = subject.program;
        let mut versions = versions.to_vec();
        versions.arrange_by(|version| {
            (version.procedure != program.main, version.procedure.index(), version.context.map(|its| its.index()))
        });
        let cards: Vec<Card> = versions
            .iter()
            .map(|&version| Card::new(subject, version, &labels_shown(subject, version, &versions, focus, detail)))
            .collect();
        let mut passages = Vec::new();
        for (caller, card) in cards.iter().enumerate() {
            for &(call, _) in &card.shown {
                for version in subject.callees(card.version, call) {
                    if let Some(callee) = versions.iter().position(|&other| other == version)
                        && let Some(its) = program.call_at(call)
                    {
                        passages.push(Passage { caller, callee, call, back: its.return_label });
                    }
                }
            }
        }
        let omitted = subject.count().saturating_sub(cards.len());
        Scene { cards, passages, places: Arrangement::default(), omitted }
    }

    fn squeeze(&mut self, width: i32) {
        for (columns, text_width) in SQUEEZES {
            self.place(columns, text_width);
            if self.places.width <= width {
                break;
            }
        }
    }

    fn place(&mut self, columns: usize, text_width: usize) {
        let outlines: Vec<_> = self.cards.iter().map(|card| card.outline(text_width)).collect();
        let link = |passage: &Passage| {
            let row = |label: Label| self.cards[passage.caller].row_of(label).map_or(0, |row| row as i32 + 1);
            Link { caller: passage.caller, callee: passage.callee, rows: [row(passage.call), row(passage.back)] }
        };
        self.places = cards::arrange(&outlines, &self.passages.iter().map(link).collect::<Vec<_>>(), columns);
    }

    /// The card at a point, with the label of the row there, or else its first.
    pub fn at(&self, (x, y): Point) -> Option<(Version, Label)> {
        let covers = |[first, last]: &[Point; 2]| (first.0..=last.0).contains(&x) && (first.1..=last.1).contains(&y);
        let index = self.places.frames.iter().position(covers)?;
        let (card, row) = (&self.cards[index], (y - self.places.frames[index][0].1 - 1).max(0) as usize);
        let above = card.shown.partition_point(|(_, first)| *first <= row);
        Some((card.version, card.shown[above - 1].0))
    }

    /// What the drawing must say if it is not the whole program.
    pub fn omission(&self) -> Option<String> {
        match self.omitted {
            0 => None,
            1 => Some("1 more copy not drawn".to_owned()),
            more => Some(format!("{more} more copies not drawn")),
        }
    }
}

/// In order. A call's two labels are shown together.
fn labels_shown(subject: Subject<'_>, version: Version, drawn: &[Version], focus: Focus, detail: Detail) -> Vec<Label> {
    let (program, procedure) = (subject.program, subject.program.procedure(version.procedure));
    let has_focus = program.owner(focus.label) == version.procedure;
    if detail == Detail::Whole || (detail == Detail::Focused && has_focus) || procedure.labels.len() < SHORTEST_ABRIDGED
    {
        return procedure.labels().collect();
    }
    let mut labels = vec![procedure.first(), procedure.last()];
    if has_focus && let Detail::Abridged(reach) = detail {
        labels.extend(subject.labels_around(focus.label).take(2 * reach + 1));
    }
    labels.extend(focus.calls.into_iter().flatten().filter(|&call| program.owner(call) == version.procedure));
    let around = if has_focus { focus.label } else { procedure.first() };
    for &callee in drawn {
        labels.extend(subject.calls_between(version, callee, around).take(CALLS_SHOWN));
    }
    let partners: Vec<Label> = labels
        .iter()
        .filter_map(|&label| program.call_at(label))
        .flat_map(|call| [call.label, call.return_label])
        .collect();
    labels.extend(partners);
    labels.sort_unstable();
    labels.dedup();
    // One block takes no more room than the row that would stand for it.
    let lone: Vec<usize> = labels
        .windows(2)
        .filter(|pair| pair[0].index() + 2 == pair[1].index())
        .map(|pair| pair[0].index() + 1)
        .collect();
    labels.extend(lone.into_iter().map(Label::new));
    labels.sort_unstable();
    labels
}
