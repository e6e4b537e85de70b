//! Why a label dominates a place, or does not. One search against the analysis's direction settles both: either it
//! finds a way round the label, or the label stops it everywhere.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Explanation, MOST_LISTED, Question, Step};
use crate::error::Mistake;
use crate::flow::Label;
use crate::solver::{Element, Role, Side};
use crate::support::listed;

/// What a search for the procedure's start finds; going backward, for its end.
enum Found {
    /// A shortest way, in the analysis's direction.
    Way(Vec<Label>),
    /// There is none. These are all the labels that the search came to.
    Enclosed(Vec<Label>),
}

pub(super) fn explain(question: &Question<'_>, adjective: &str, about: &str) -> Result<Explanation, Mistake> {
    let (program, flow) = (question.program(), question.solution.flow());
    let member = about.parse().ok().and_then(|number| program.label_numbered(number));
    let member = member.ok_or_else(|| Mistake::expected("a label of the program", about))?;
    let is_in_scope = program.owner(member) == question.scope();
    let holds = is_in_scope && question.solution.holds(question.label, question.side, Element::Label(member));
    let (number, not) = (program.number(member), if holds { "" } else { "not " });
    let claim = format!("{number} is {not}{adjective} at {}.", question.place());
    let mut explanation = Explanation { claim, ..Explanation::default() };
    let mut say = |label: Option<Label>, text: String| explanation.steps.push(Step::plain(label, text));

    let scope = program.procedure(question.scope()).title();
    let way = match flow.is_forward() {
        true => format!("from the start of {scope} to here"),
        false => format!("from here to the end of {scope}"),
    };
    if !program.call_graph.is_called(program.owner(question.label)) {
        say(None, "This procedure is never called, so no valid path gets here.".to_owned());
        return Ok(explanation);
    } else if !is_in_scope {
        let owner = program.procedure(program.owner(member)).title();
        say(
            Some(member),
            format!("Dominance is within a procedure: this fact is of {scope}, and {number} is in {owner}."),
        );
        return Ok(explanation);
    }
    match (search(question, Some(member)), holds) {
        (Found::Way(path), false) if path.is_empty() => {
            let (edge, verb) = if flow.is_forward() { ("starts", "passed") } else { ("can end", "to come") };
            say(None, format!("Here {scope} {edge}, with none of its labels {verb}."));
        }
        (Found::Way(mut path), false) => {
            say(None, format!("This path {way} does not pass {}.", question.quote(member)));
            if !flow.is_forward() {
                path.reverse();
            }
            explanation.path = path;
        }
        (Found::Way(_), true) => {
            say(
                None,
                format!("Each path {way} that avoids {number} has a call that never returns, or is never entered."),
            );
        }
        (Found::Enclosed(_), false) => {
            say(None, format!("Every path {way} passes {number}, but a naive return knows nothing of its caller."));
        }
        (Found::Enclosed(_), true) if matches!(search(question, None), Found::Enclosed(_)) => {
            say(None, format!("There is no path {way}, so none avoids {number}."));
        }
        (Found::Enclosed(between), true) => {
            say(Some(member), format!("Every path {way} passes {}.", question.quote(member)));
            say(None, enclosure(question, member, between));
        }
    }
    Ok(explanation)
}

fn enclosure(question: &Question<'_>, member: Label, between: Vec<Label>) -> String {
    let (program, is_forward) = (question.program(), question.solution.flow().is_forward());
    let mut numbers: Vec<u32> = between.into_iter().map(|label| program.number(label)).collect();
    numbers.sort_unstable();
    let mut names: Vec<String> = numbers.iter().take(MOST_LISTED).map(u32::to_string).collect();
    names.extend((numbers.len() > MOST_LISTED).then(|| format!("{} more", numbers.len() - MOST_LISTED)));
    let (going, edge) = if is_forward { ("back", "start") } else { ("on", "end") };
    let number = program.number(member);
    match names.is_empty() {
        true => format!("Going {going} from here, {number} comes first."),
        false => format!(
            "Going {going} from here without passing {number}, one gets only to {}, and never to the {edge}.",
            listed(&names, "and")
        ),
    }
}

/// Goes against the analysis's direction from the place that is asked about. It steps over calls.
fn search(question: &Question<'_>, avoided: Option<Label>) -> Found {
    let flow = question.solution.flow();
    let is_first = |label: Label| flow.is_extremal(label) || matches!(flow.role(label), Role::Start);
    let sources = |label: Label| flow.sources(label).into_iter().map(|(source, _)| source);
    let is_before_block = (question.side == Side::Entry) == flow.is_forward();
    let nearest: Vec<Label> = match (flow.role(question.label), is_before_block, question.side) {
        // Between a call label and its return label, the facts are the callee's.
        (Role::Send(_), false, _) => return Found::Way(Vec::new()),
        (Role::Receive(call), true, _) => vec![flow.ends_of(call.callee).1],
        (_, true, Side::True | Side::False) => {
            let edge = flow.program.edge_on(question.label, question.side == Side::True);
            let Some(next) = edge.and_then(|edge| edge.to) else { return Found::Way(Vec::new()) };
            vec![next]
        }
        (_, true, _) if is_first(question.label) => return Found::Way(Vec::new()),
        (_, true, _) => sources(question.label).collect(),
        (_, false, _) => vec![question.label],
    };
    let mut pending: VecDeque<(Label, Option<Label>)> = nearest.into_iter().map(|label| (label, None)).collect();
    let mut came_from: FxHashMap<Label, Option<Label>> = FxHashMap::default();
    while let Some((label, from)) = pending.pop_front() {
        if Some(label) == avoided || came_from.contains_key(&label) {
            continue;
        }
        came_from.insert(label, from);
        if is_first(label) {
            let mut path: Vec<Label> = std::iter::successors(Some(label), |label| came_from[label]).collect();
            path.extend(is_before_block.then_some(question.label));
            return Found::Way(path);
        }
        pending.extend(sources(label).map(|source| (source, Some(label))));
    }
    Found::Enclosed(came_from.into_keys().collect())
}
