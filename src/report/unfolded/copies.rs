//! Which copies of procedures there are, how they call each other, and which are nearest to a place.

use std::collections::VecDeque;

use crate::flow::{Block, Label, ProcedureId, Program};
use crate::report::notation::Notation;
use crate::solver::{InstanceId, Solution};
use crate::support::Arrange;

/// The most labels on each side of a place that are searched for calls.
const LABELS_SEARCHED: usize = 400;

/// A copy of a procedure: in one context, or in none if there is no solution or nothing calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Version {
    pub procedure: ProcedureId,
    pub context: Option<InstanceId>,
}

/// The place that a drawing must show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Focus {
    pub label: Label,
    pub context: Option<InstanceId>,
    /// Two calls that must be shown too.
    pub calls: Option<[Label; 2]>,
}

/// A program, unfolded by a solution's contexts if there is one.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub program: &'a Program,
    pub solution: Option<&'a Solution>,
    pub notation: Notation,
}

impl<'a> Subject<'a> {
    pub fn new(program: &'a Program, solution: Option<&'a Solution>, notation: Notation) -> Subject<'a> {
        let has_contexts =
            |solution: &&Solution| !solution.is_whole_program() && !solution.instances(program.main).is_empty();
        Subject { program, solution: solution.filter(has_contexts), notation }
    }

    fn contexts(self, procedure: ProcedureId) -> &'a [InstanceId] {
        self.solution.map_or(&[], |solution| solution.instances(procedure))
    }

    pub fn versions(self, procedure: ProcedureId) -> impl Iterator<Item = Version> + use<'a> {
        let contexts = self.contexts(procedure);
        let listed = contexts.iter().copied().map(Some).chain(contexts.is_empty().then_some(None));
        listed.map(move |context| Version { procedure, context })
    }

    /// How many copies there are in all.
    pub fn count(self) -> usize {
        self.program.procedure_ids().map(|procedure| self.contexts(procedure).len().max(1)).sum()
    }

    /// The copies that a call in `caller` enters.
    pub fn callees(self, caller: Version, label: Label) -> Vec<Version> {
        let Block::Call(index) = self.program.block(label) else { return Vec::new() };
        let procedure = self.program.calls[*index].callee;
        let mut contexts: Vec<Option<InstanceId>> = match (self.solution, caller.context) {
            (Some(solution), Some(context)) => solution.callees(label, context).into_iter().map(Some).collect(),
            _ => vec![None],
        };
        contexts.arrange_by(|context| context.map(InstanceId::index));
        contexts.dedup();
        contexts.into_iter().map(|context| Version { procedure, context }).collect()
    }

    /// At most `most` copies that call this one.
    fn callers(self, callee: Version, most: usize) -> Vec<Version> {
        let (Some(solution), Some(context)) = (self.solution, callee.context) else {
            let calls = self.program.calls.iter().filter(|call| call.callee == callee.procedure);
            let callers = calls.filter(|call| self.contexts(call.caller).is_empty());
            return callers.map(|call| Version { procedure: call.caller, context: None }).take(most).collect();
        };
        let version = |(label, caller)| Version { procedure: self.program.owner(label), context: Some(caller) };
        // A solve may have made contexts that its final calls no longer lead to.
        let is_reached = |caller: &Version| self.versions(caller.procedure).any(|other| other == *caller);
        solution.senders(context).map(version).take(8 * most).filter(is_reached).take(most).collect()
    }

    /// At most `most` copies: the focus's first, and then those ever more calls away from it.
    pub fn nearest(self, focus: Focus, most: usize) -> Vec<Version> {
        let program = self.program;
        let procedure = program.owner(focus.label);
        let chosen =
            self.versions(procedure).find(|version| focus.context.is_some() && version.context == focus.context);
        let own: Vec<Version> = match chosen {
            Some(version) => vec![version],
            None => self.versions(procedure).take(most).collect(),
        };
        let mut pending = VecDeque::from([own[0]]);
        for label in focus.calls.into_iter().flatten().chain(program.call_at(focus.label).map(|call| call.label)) {
            let owner = program.owner(label);
            let callers = if owner == procedure { own.clone() } else { self.versions(owner).take(2).collect() };
            for caller in callers.into_iter().take(2) {
                pending.push_back(caller);
                pending.extend(self.callees(caller, label));
            }
        }
        for &version in &own {
            pending.push_back(version);
            pending.extend(self.callers(version, 1));
        }
        let mut others = program.procedure_ids().flat_map(|procedure| self.versions(procedure));
        let mut found = Vec::new();
        while found.len() < most
            && let Some(version) = pending.pop_front().or_else(|| others.next())
        {
            if found.contains(&version) {
                continue;
            }
            found.push(version);
            pending.extend(self.callers(version, most));
            let around =
                if version.procedure == procedure { focus.label } else { program.procedure(version.procedure).first() };
            pending.extend(self.labels_around(around).flat_map(|label| self.callees(version, label)).take(2 * most));
        }
        found
    }

    /// The calls from one copy to another, those near `around` first. One may come twice.
    pub fn calls_between(
        self,
        caller: Version,
        callee: Version,
        around: Label,
    ) -> impl Iterator<Item = Label> + use<'a> {
        let names_it =
            move |label: &Label| self.program.call_at(*label).is_some_and(|call| call.callee == callee.procedure);
        let near = self.labels_around(around).filter(names_it);
        let senders =
            self.solution.zip(callee.context).into_iter().flat_map(|(solution, context)| solution.senders(context));
        let own = senders.take(LABELS_SEARCHED).filter(move |(_, sender)| Some(*sender) == caller.context);
        let far = own.filter_map(move |(label, _)| Some(self.program.call_at(label)?.label));
        near.filter(move |&label| self.callees(caller, label).contains(&callee)).chain(far)
    }

    /// The labels of a procedure, outward from one of them.
    pub fn labels_around(self, label: Label) -> impl Iterator<Item = Label> + use<'a> {
        let (labels, at) = (&self.program.procedure(self.program.owner(label)).labels, label.index());
        let steps = 0..labels.len().min(LABELS_SEARCHED);
        let indices = steps.flat_map(move |step| [Some(at + step), at.checked_sub(step + 1)]).flatten();
        indices.filter(|index| labels.contains(index)).map(Label::new)
    }
}
