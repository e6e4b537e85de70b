//! A comparison as a story: where each difference arises, which calls are merged, what merely inherits a
//! difference, and which verdicts change.

mod contexts;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::contexts::{MixUp, Split};
use super::check::{self, Finding};
use super::compare::{Better, Comparison, Difference, Subject};
use crate::error::Mistake;
use crate::flow::{Block, Label, Program, Var};
use crate::settings::Settings;
use crate::solver::{Role, Side, View};
use crate::support::{Arrange, Control};

/// The most statements that a story tells of. A longer one has lost its reader.
const MOST_STATEMENTS: usize = 2000;

/// What differs at one statement. A call's two labels are one statement, which goes by the call label.
pub(crate) struct Episode {
    pub label: Label,
    /// Each with the branch on which alone it holds, if there is one.
    pub differences: Vec<(Option<Side>, Difference)>,
    /// Values that one side merges, and that the other keeps apart by context.
    pub splits: Vec<Split>,
    /// No difference that flows into the statement accounts for it.
    pub is_cause: bool,
    pub mix_up: Option<MixUp>,
}

pub(crate) struct Story {
    pub comparison: Comparison,
    /// The causes in the order in which a run meets them, and then the others in the order of the text.
    pub episodes: Vec<Episode>,
    pub mix_ups: Vec<MixUp>,
    /// A place's finding on each side, where the verdicts differ.
    pub verdicts: Vec<[Finding; 2]>,
    /// There are more statements that differ than were looked at.
    pub is_cut: bool,
    causes: FxHashSet<Label>,
    differing: FxHashMap<Label, Better>,
}

impl Story {
    pub fn new(comparison: Comparison, control: &Control) -> Result<Story, Mistake> {
        let program = comparison.sides[0].program();
        let differing: FxHashMap<Label, Better> = comparison.differing.iter().copied().collect();
        let (mut episodes, mut looked_at) = (Vec::new(), 0);
        for label in statements_as_run(program) {
            let last = program.call_at(label).map_or(label, |call| call.return_label);
            let differs = differing.contains_key(&label) || differing.contains_key(&last);
            if control.is_cancelled() {
                return Err(Mistake::Cancelled);
            } else if !differs && !contexts::are_split(&comparison, program.owner(label)) {
                continue;
            }
            looked_at += 1;
            if looked_at > MOST_STATEMENTS {
                break;
            }
            let mut episode = match differs {
                true if comparison.sides.iter().any(|side| side.is_whole_program()) => without_flow(&comparison, label),
                true => episode(&comparison, label),
                false => Episode::at(label),
            };
            episode.splits = contexts::splits(&comparison, label);
            episode
                .differences
                .retain(|(_, difference)| episode.splits.iter().all(|split| split.about != difference.about));
            if !episode.differences.is_empty() || !episode.splits.is_empty() {
                episodes.push(episode);
            }
        }
        let mix_ups: Vec<MixUp> = episodes.iter().filter_map(|episode| episode.mix_up).collect();
        blame_merged_entries(&comparison, &mut episodes);
        let episodes = causes_first(program, episodes);
        let causes = episodes.iter().filter(|episode| episode.is_cause).map(|episode| episode.label).collect();
        let (verdicts, is_cut) = (changed_verdicts(&comparison), looked_at > MOST_STATEMENTS);
        Ok(Story { comparison, episodes, mix_ups, verdicts, is_cut, causes, differing })
    }

    pub fn difference_at(&self, label: Label) -> Option<Better> {
        self.differing.get(&label).copied()
    }

    pub fn is_cause(&self, label: Label) -> bool {
        self.causes.contains(&label)
    }
}

impl Episode {
    fn at(label: Label) -> Episode {
        Episode { label, differences: Vec::new(), splits: Vec::new(), is_cause: false, mix_up: None }
    }
}

/// The statements of the called procedures, with each callee's before the first call of it.
fn statements_as_run(program: &Program) -> Vec<Label> {
    let (mut order, mut is_entered) = (Vec::new(), vec![false; program.procedures.len()]);
    is_entered[program.main.index()] = true;
    let mut pending: Vec<Label> = program.procedure(program.main).labels().rev().collect();
    while let Some(label) = pending.pop() {
        match program.call_at(label) {
            Some(call) if call.return_label == label => order.push(call.label),
            Some(call) if !std::mem::replace(&mut is_entered[call.callee.index()], true) => {
                pending.extend(program.procedure(call.callee).labels().rev());
            }
            Some(_) => {}
            None => order.push(label),
        }
    }
    order
}

/// Joined over its contexts, a procedure may begin alike on both sides and differ later. The cause is then its entry.
/// And where the sides differ in their contexts alone, what is new at a loop's head has come round from a call.
fn blame_merged_entries(comparison: &Comparison, episodes: &mut [Episode]) {
    let program = comparison.sides[0].program();
    let [these, those] = comparison.sides.each_ref().map(|side| &side.problem.settings);
    let only_contexts_differ = Settings { k: those.k, contexts: those.contexts, ..these.clone() } == *those;
    let are_calls_to_blame =
        only_contexts_differ && episodes.iter().any(|episode| episode.is_cause && episode.mix_up.is_some());
    let mut entries = FxHashSet::default();
    for episode in episodes.iter_mut().filter(|episode| episode.is_cause && episode.mix_up.is_none()) {
        let procedure = program.owner(episode.label);
        if contexts::are_split(comparison, procedure) {
            episode.is_cause = false;
            entries.insert(program.procedure(procedure).first());
        } else if are_calls_to_blame {
            episode.is_cause = false;
        }
    }
    episodes.iter_mut().filter(|episode| entries.contains(&episode.label)).for_each(|episode| episode.is_cause = true);
}

/// Merged calls come first. The merged parameters of a callee follow the first call that they spoil, as the evidence for it.
fn causes_first(program: &Program, episodes: Vec<Episode>) -> Vec<Episode> {
    let (mix_ups, mut others): (Vec<Episode>, Vec<Episode>) =
        episodes.into_iter().partition(|episode| episode.is_cause && episode.mix_up.is_some());
    let mut ordered = Vec::new();
    for cause in mix_ups {
        let entry = program.call_at(cause.label).map(|call| program.procedure(call.callee).first());
        ordered.push(cause);
        if let Some(position) = others.iter().position(|episode| Some(episode.label) == entry) {
            ordered.push(Episode { is_cause: true, ..others.remove(position) });
        }
    }
    others.arrange_by(|episode| (!episode.is_cause).then(|| program.text_position(episode.label)));
    ordered.extend(others);
    ordered
}

/// The places, each a label and a side, whose facts flow into a statement.
fn inflows(comparison: &Comparison, label: Label) -> Vec<(Label, Side)> {
    let (flow, program) = (comparison.sides[0].flow(), comparison.sides[0].program());
    let outward = if flow.is_forward() { Side::Exit } else { Side::Entry };
    if matches!(flow.role(label), Role::Start) {
        let calls = program.calls.iter().filter(|call| call.callee == program.owner(label));
        return calls.map(|call| (call.ends(flow.direction).0, outward)).take(16).collect();
    }
    // What comes round a loop has been at its head before, and explains nothing.
    let order = program.order(flow.direction);
    let entering = flow.sources(label).into_iter().filter(|(source, _)| !order.is_in_loop(*source, label));
    entering
        .map(|(source, edge)| if flow.is_forward() { (source, Side::of_edge(edge)) } else { (source, outward) })
        .collect()
}

/// A result for the whole program does not arise anywhere. Each statement is told with the pointers that it is about.
fn without_flow(comparison: &Comparison, label: Label) -> Episode {
    let program = comparison.sides[0].program();
    let last = program.call_at(label).map_or(label, |call| call.return_label);
    let mut mentioned = program.mentioned_at([label, last]);
    mentioned.extend(program.may_assign(label).iter().take(16));
    if matches!(program.block(label), Block::Entry) {
        mentioned.extend(&program.procedure(program.owner(label)).inputs);
    }
    let view = View { leading: &mentioned, only_leading: true, ..View::whole(program, program.owner(label)) };
    let first = (label != last && comparison.of_whole_program.is_some()).then_some(label);
    let found = first.into_iter().chain([last]).flat_map(|label| comparison.differences(label, Side::Exit, &view));
    Episode { differences: found.map(|difference| (None, difference)).collect(), ..Episode::at(label) }
}

fn episode(comparison: &Comparison, label: Label) -> Episode {
    let (flow, program) = (comparison.sides[0].flow(), comparison.sides[0].program());
    let (first, last) = program.call_at(label).map_or((label, label), |call| call.ends(flow.direction));
    let mentioned = program.mentioned_at([first, last]);
    let view = View { leading: &mentioned, ..View::whole(program, program.owner(label)) };
    let at = |label: Label, side: Side| comparison.telling_differences(label, side, &view);
    let flowing_in = inflows(comparison, first).into_iter().flat_map(|(source, side)| at(source, side));
    let inherited: Vec<Subject> = flowing_in.map(|difference| difference.about).collect();
    let is_inherited = |variable: Var| inherited.iter().any(|subject| subject.variable() == Some(variable));
    let has_differing_input = inherited.contains(&Subject::State) || program.uses(label).any(is_inherited);

    let mut after: Vec<(Option<Side>, Difference)> = Vec::new();
    after.extend(
        at(last, if flow.is_forward() { Side::Exit } else { Side::Entry }).into_iter().map(|found| (None, found)),
    );
    if flow.is_forward() && matches!(program.block(label), Block::Test(_)) {
        let on_both: Vec<Subject> = after.iter().map(|(_, difference)| difference.about.clone()).collect();
        for branch in [Side::True, Side::False] {
            let is_its_own = |found: &Difference| {
                !on_both.contains(&found.about)
                    && (found.about != Subject::State
                        || on_both.is_empty()
                        || comparison.states(label, branch).contains(&None))
            };
            after.extend(at(label, branch).into_iter().filter(is_its_own).map(|found| (Some(branch), found)));
        }
    }
    let written: Vec<Var> = program.writes(label).collect();
    let own = match program.call_at(label) {
        Some(call) => &call.results[..],
        None if written.is_empty() => &mentioned,
        None => &written,
    };
    let mut episode = Episode::at(label);
    for (branch, difference) in after {
        // Where the variables differ, the relations among them do too.
        let is_new = !inherited.contains(&difference.about)
            && (difference.about != Subject::State || inherited.is_empty() || branch.is_some());
        let is_own = difference.about.variable().is_some_and(|variable| own.contains(&variable));
        let is_assigned = is_own && program.writes(last).next().is_some();
        if (is_new || is_assigned)
            && let Some(call) = program.call_at(label)
            && episode.mix_up.is_none()
        {
            episode.mix_up = contexts::mix_up(comparison, call, &difference);
        }
        // Where contexts are split, a branch also sorts the variables that its test does not read.
        let is_bystander = branch.is_some() && difference.about.variable().is_some() && !is_own;
        if (is_new || is_own) && !is_bystander {
            episode.is_cause |= is_new && !has_differing_input;
            episode.differences.push((branch, difference));
        }
    }
    // Unless calls are merged, what comes out of a callee arose inside it.
    if program.call_at(label).is_some() {
        episode.is_cause = episode.mix_up.is_some() && !has_differing_input;
    }
    episode
}

fn changed_verdicts(comparison: &Comparison) -> Vec<[Finding; 2]> {
    if comparison.sides.iter().any(|side| side.runs.is_some() || !side.converged()) {
        return Vec::new();
    }
    let [left, right] = comparison.sides.each_ref().map(|side| check::verdicts(side));
    let pairs =
        left.into_iter().zip(right).filter(|(left, right)| (left.label, left.kind) == (right.label, right.kind));
    pairs.filter(|(left, right)| left.verdict != right.verdict).map(|(left, right)| [left, right]).collect()
}
