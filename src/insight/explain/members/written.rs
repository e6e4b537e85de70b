//! Why something is in a set that a file's rules define. What the set means is the writer's to know, so the sentences
//! only say which rule did what.

use rustc_hash::FxHashSet;

use super::Subject;
use crate::flow::Label;
use crate::insight::explain::{Explanation, Step};
use crate::lattice::Polarity;
use crate::solver::{Role, Side, State};
use crate::support::{Arrange, abridged};

/// How many members of an input are left out on trial.
const MOST_TRIED: usize = 1000;

impl Subject<'_> {
    fn is_may(&self) -> bool {
        self.sets.members().polarity() == Polarity::May
    }

    /// The sides by which a state enters a block, and leaves it.
    fn sides(&self) -> [Side; 2] {
        if self.question.solution.flow().is_forward() { [Side::Entry, Side::Exit] } else { [Side::Exit, Side::Entry] }
    }

    fn name_at(&self, member: usize, label: Label, side: Side) -> String {
        self.question.solution.view(label, side).member(self.sets.members().element(member)).to_string()
    }

    /// A sentence about a block, and under it the block's rule.
    fn cite(&self, label: Label, deed: &str, depth: usize, explanation: &mut Explanation) {
        let text = format!("{} {deed}.", self.question.quote(label));
        explanation.steps.push(Step { depth, ..Step::plain(Some(label), text) });
        let Some(rule) = self.sets.members().written().and_then(|rules| rules.at(label, "S")) else { return };
        let (solution, side) = (self.question.solution, self.sides()[0]);
        let is_same_scope = self.question.program().owner(label) == self.question.scope();
        let context = self.question.context.filter(|_| is_same_scope);
        let is_joined = context.is_none() && solution.contexts(label).nth(1).is_some();
        let input = solution.state(label, side, context);
        let input = (self.question.words)(&solution.render(input.as_ref(), &solution.view(label, side)));
        let over = if is_joined { ", over all contexts," } else { "" };
        let text = format!("Its rule is {rule}, and S{over} is {}.", abridged(&input, 120));
        explanation.steps.push(Step { depth: depth + 1, ..Step::plain(Some(label), text) });
    }

    /// Whether a block raises a member whatever its input is.
    fn raises_by_itself(&self, label: Label, member: usize) -> bool {
        let (solution, blank) = (self.question.solution, self.atom(None));
        let output = match solution.flow().role(label) {
            Role::Send(call) if !self.sets.members().is_local(member) || call.caller != call.callee => {
                solution.rules().enter(call, &blank)
            }
            Role::Send(_) => None,
            Role::Receive(call) => solution.rules().leave(call, &blank, &blank),
            _ => solution.rules().transfer(label, &blank),
        };
        output.is_some_and(|state| self.raised(&state).contains(member))
    }

    /// Members of a block's input that together make it raise the subject, none of which can be spared.
    fn needed_at(&self, label: Label) -> Vec<String> {
        let (solution, side) = (self.question.solution, self.sides()[0]);
        let Some(state) = solution.state(label, side, None) else { return Vec::new() };
        let mut needed = self.raised(&state);
        for member in needed.clone().iter().take(MOST_TRIED) {
            let mut fewer = needed.clone();
            fewer.subtract(&[member].into_iter().collect());
            let output = solution.rules().transfer(label, &self.sets.state(self.against_bottom(fewer.clone())));
            if output.is_some_and(|state| self.is_in(&state)) {
                needed = fewer;
            }
        }
        needed.iter().map(|member| self.name_at(member, label, side)).collect()
    }

    /// Follows the member back along a path, through the members that it was made from.
    pub(super) fn tell_by_rules(&self, path: &[(Label, State)], explanation: &mut Explanation) {
        let (solution, [input, output]) = (self.question.solution, self.sides());
        let (puts, has) = if self.is_may() { ("in", "in the set") } else { ("out", "not in the set") };
        let (program, members) = (self.question.program(), self.sets.members());
        let (mut member, mut waiting, mut is_from_start) = (self.member, 0, true);
        for (label, state) in path.iter().rev().skip(usize::from(self.is_before_block())) {
            let role = solution.flow().role(*label);
            match role {
                Role::Receive(_) if waiting > 0 => waiting += 1,
                // A member that does not come out of the callee has waited in the caller.
                Role::Receive(call) => {
                    let returned = solution.rules().leave(call, &self.atom(None), state);
                    waiting = usize::from(!returned.is_some_and(|its| self.raised(&its).contains(member)));
                }
                Role::Send(_) if waiting > 0 => waiting -= 1,
                _ => {}
            }
            let source = self.raised(state).iter().next().filter(|_| !self.raises_by_itself(*label, member));
            let is_assigned = || program.defines(*label).iter().any(|&its| members.about(its).contains(member));
            if waiting > 0 || (source == Some(member) && !(is_assigned() && program.call_at(*label).is_none())) {
                continue;
            }
            let name = self.name_at(member, *label, output);
            let deed = if self.is_may() { format!("puts {name} {puts}") } else { format!("leaves {name} {puts}") };
            let Some(source) = source else {
                self.cite(*label, &deed, 0, explanation);
                is_from_start = false;
                break;
            };
            self.cite(
                *label,
                &format!("{deed}, since {} is {has}", self.name_at(source, *label, input)),
                0,
                explanation,
            );
            member = source;
        }
        if let Some((first, _)) = path.first().filter(|_| is_from_start) {
            let name = self.name_at(member, *first, input);
            let verb = if self.is_may() { "has" } else { "lacks" };
            explanation.steps.push(Step::plain(None, format!("This path begins with `start`, which {verb} {name}.")));
        }
        explanation.path = path.iter().map(|(label, _)| *label).collect();
        if !solution.flow().is_forward() {
            explanation.path.reverse();
        }
    }

    /// The nearest blocks, against the analysis's direction, at which `stops` holds, and whether a way passes them all.
    fn nearest(&self, stops: impl Fn(Label) -> bool, follows: impl Fn(Label) -> bool) -> (Vec<Label>, bool) {
        let (question, flow) = (self.question, self.question.solution.flow());
        let mut pending =
            if self.is_before_block() { self.sources_across(question.label) } else { vec![question.label] };
        let mut is_open = pending.is_empty() || (self.is_before_block() && flow.is_extremal(question.label));
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(label) = pending.pop() {
            if !seen.insert(label) || !follows(label) {
                continue;
            } else if stops(label) {
                found.push(label);
            } else {
                let further = self.sources_across(label);
                is_open |= further.is_empty() || flow.is_extremal(label);
                pending.extend(further);
            }
        }
        found.arrange_by(|&label| question.program().number(label));
        (found, is_open)
    }

    fn is_raised_at(&self, label: Label, side: Side) -> bool {
        self.question.solution.state(label, side, None).is_some_and(|state| self.is_in(&state))
    }

    /// For a member that no single path and no single member accounts for.
    pub(super) fn tell_where_it_arises(&self, explanation: &mut Explanation) {
        let calls = if self.question.program().calls.is_empty() { "" } else { ", or calls that share a context" };
        let text = format!("No valid path makes it so from one member alone: it takes several{calls}.");
        explanation.steps.push(Step::plain(None, text));
        let [input, output] = self.sides();
        let (arising, _) = self.nearest(|its| !self.is_raised_at(its, input), |its| self.is_raised_at(its, output));
        let (deed, state) = if self.is_may() { ("puts it in", "in") } else { ("leaves it out", "not in") };
        for label in arising {
            let needed = if self.question.program().call_at(label).is_none() { self.needed_at(label) } else { vec![] };
            let reason = match needed.len() {
                0 => String::new(),
                1 => format!(", since {} is {state} the set", needed[0]),
                _ => format!(", since {} are {state} the set", abridged(&needed.join(" and "), 100)),
            };
            self.cite(label, &format!("{deed}{reason}"), 1, explanation);
        }
    }

    pub(super) fn on_all_paths_by_rules(&self, explanation: &mut Explanation) {
        let (solution, input) = (self.question.solution, self.sides()[0]);
        let settles = |label: Label| {
            let is_call = self.question.program().call_at(label).is_some();
            let state = solution.state(label, input, None).filter(|_| !is_call);
            let mut raised = state.map(|state| self.raised(&state)).unwrap_or_default();
            raised.insert(self.member);
            let output = solution.rules().transfer(label, &self.sets.state(self.against_bottom(raised)));
            !output.is_some_and(|state| self.is_in(&state))
        };
        let (settling, is_open) = self.nearest(settles, |_| true);
        let way = if solution.flow().is_forward() { "to here" } else { "from here" };
        let (deed, undoes, begins) = match self.is_may() {
            true => ("leaves it out", "puts it in", "without"),
            false => ("puts it in", "leaves it out", "with"),
        };
        let sentence = match (settling.is_empty(), is_open) {
            (true, true) => format!("The set begins {begins} it, and no rule on a valid path {way} {undoes}."),
            (true, false) => format!("No rule on a valid path {way} {undoes}."),
            (false, false) => format!("On every valid path {way}, one of these blocks has the last word on it."),
            (false, true) => {
                format!(
                    "On every valid path {way}, one of these blocks has the last word, or the set begins {begins} it."
                )
            }
        };
        explanation.steps.push(Step::plain(None, sentence));
        settling.into_iter().for_each(|label| self.cite(label, deed, 1, explanation));
    }
}
