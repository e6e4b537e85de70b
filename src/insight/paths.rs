//! The first few paths to a label, one by one, with the value along each. Returns are taken naively,
//! so that invalid paths are among them.

use std::collections::VecDeque;

use crate::flow::{Call, Edge, Label};
use crate::solver::{Role, Solution, State};

const MOST_STEPS: usize = 100_000;

#[derive(Clone)]
pub(crate) struct Path {
    /// In the analysis's direction, up to and with the label.
    pub labels: Vec<Label>,
    /// Whether every return goes back to its own call.
    pub is_valid: bool,
    /// The value on arriving; `None` if the conditions rule the path out.
    pub state: Option<State>,
}

#[derive(Clone)]
struct Walk<'a> {
    path: Path,
    /// The calls that have not returned, with the callers' states.
    stack: Vec<(&'a Call, Option<State>)>,
    /// The caller's state, on arriving where a callee comes back.
    caller: Option<State>,
}

/// The shortest paths, and whether there are no others.
pub(crate) fn paths_to(solution: &Solution, target: Label, most: usize) -> (Vec<Path>, bool) {
    let (flow, rules, program) = (solution.flow(), solution.rules(), solution.program());
    let leads_there = program.leading_to(target, flow.direction);
    let starts = program.procedure(program.main).labels().filter(|&label| flow.is_extremal(label));
    let begin = |label: Label| Path {
        labels: vec![label],
        is_valid: true,
        state: rules.start().and_then(|start| flow.extremal_value(rules, &start, label)),
    };
    let mut pending: VecDeque<Walk<'_>> =
        starts.map(|label| Walk { path: begin(label), stack: Vec::new(), caller: None }).collect();
    let (mut found, mut spent) = (Vec::new(), 0);
    while let Some(mut walk) = pending.pop_front() {
        let (label, state) = (walk.path.labels[walk.path.labels.len() - 1], walk.path.state.clone());
        spent += 1 + walk.path.labels.len() / 16;
        if spent > MOST_STEPS || (label == target && found.len() == most) {
            return (found, false);
        }
        found.extend((label == target).then(|| walk.path.clone()));
        let mut onward = Vec::new();
        match flow.role(label) {
            Role::Send(call) => {
                walk.stack.push((call, state.clone()));
                onward.push((walk, flow.ends_of(call.callee).0, state.and_then(|state| rules.enter(call, &state))));
            }
            Role::Finish => {
                let (own, state) = (walk.stack.pop(), state.and_then(|state| rules.transfer(label, &state)));
                for call in program.calls.iter().filter(|call| call.callee == program.owner(label)) {
                    let matching = own.as_ref().filter(|(own, _)| own.label == call.label && walk.path.is_valid);
                    let caller = matching.map_or_else(|| rules.unknown(call.caller), |(_, caller)| caller.clone());
                    let path = Path { is_valid: matching.is_some(), ..walk.path.clone() };
                    onward.push((
                        Walk { path, stack: walk.stack.clone(), caller },
                        call.ends(flow.direction).1,
                        state.clone(),
                    ));
                }
            }
            role => {
                let output = state.and_then(|state| {
                    if let Role::Receive(call) = role {
                        rules.leave(call, walk.caller.as_ref()?, &state)
                    } else {
                        rules.transfer(label, &state)
                    }
                });
                let along = |(next, edge): (Label, Edge)| {
                    (walk.clone(), next, output.as_ref().and_then(|output| rules.follow(edge, output)))
                };
                onward.extend(flow.targets(label).into_iter().map(along));
            }
        }
        for (mut walk, next, state) in onward.into_iter().filter(|(_, next, _)| leads_there[next.index()]) {
            walk.path.labels.push(next);
            walk.path.state = state;
            pending.push_back(walk);
        }
    }
    (found, true)
}
