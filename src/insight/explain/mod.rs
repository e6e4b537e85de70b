//! Why a fact holds at a label. Everything said is read off the solution, found by a search with the analysis's own
//! functions, or tried by solving again.
//!
//! For a set, `members` finds a path, and for a pointer, `pointers`. For anything else, `graph` follows a claim back through what each block `needs`,
//! and `tree` tells that as a proof. Where a value is not exact, `suspects` lists the places that it came through,
//! and `causes` tries which of them is to blame, as far as the question's `allowance` goes.

mod ahead;
mod allowance;
mod causes;
mod claims;
mod dominators;
mod graph;
mod members;
mod needs;
mod operators;
mod pointers;
mod relations;
mod remedies;
mod sentences;
mod shapes;
mod suspects;
mod tabled;
#[cfg(test)]
mod tests;
mod tree;
mod trials;
mod values;

pub(crate) use self::allowance::Allowance;
pub(crate) use self::remedies::Remedy;
use crate::error::Mistake;
use crate::flow::{Label, ProcedureId, Program};
use crate::settings::Settings;
use crate::solver::{Fact, InstanceId, KillGen, Side, Solution, View};
use crate::support::{Control, abridged};
use crate::workspace::Workspace;

/// The most labels or values that a sentence lists.
const MOST_LISTED: usize = 8;

#[derive(Default)]
pub(crate) struct Explanation {
    /// What holds.
    pub claim: String,
    /// For a value: whether anything was lost.
    pub precision: Option<Precision>,
    /// A tree: each step is followed by the deeper ones that it rests on.
    pub steps: Vec<Step>,
    /// In the program's order. If there is a cause, it leads from there.
    pub path: Vec<Label>,
    pub invalid_path: Option<InvalidPath>,
    /// The budget kept some suspects from their trials.
    pub has_untried_causes: bool,
    /// Says whether another solution does better.
    improvement: Option<remedies::Improvement>,
}

impl Explanation {
    pub fn loss(&self) -> Option<&Loss> {
        if let Some(Precision::Lost(loss)) = &self.precision { Some(loss) } else { None }
    }

    /// Whether other settings might do better.
    pub fn may_improve(&self) -> bool {
        self.improvement.is_some()
    }
}

/// A path on which a value returns to the wrong caller.
#[derive(Clone, Debug)]
pub(crate) struct InvalidPath {
    /// The call whose return it leaves by, and the one that it entered by.
    pub calls: [Label; 2],
    /// Its labels, each in its context.
    pub visits: Vec<(Label, Option<InstanceId>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub label: Option<Label>,
    pub context: Option<InstanceId>,
    pub text: String,
    pub depth: usize,
    pub leads_to_cause: bool,
}

impl Step {
    fn plain(label: Option<Label>, text: String) -> Step {
        Step { label, context: None, text, depth: 0, leads_to_cause: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Precision {
    /// The domain has nothing finer.
    Exact,
    /// No step that the value came through is to blame. A branch that no run takes may still have added to it.
    NothingLost,
    /// Not every suspect could be tried.
    NoCauseFound,
    Lost(Loss),
}

/// Where and how a fact became inexact.
#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub label: Label,
    pub cause: Cause,
    /// The evidence.
    pub text: String,
    /// Another cause has the same effect, so that undoing this one alone is not enough.
    pub is_masked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Input,
    Join,
    Widening,
    SharedContext,
    Operator,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Cause::Input => "input",
            Cause::Join => "join",
            Cause::Widening => "widening",
            Cause::SharedContext => "shared-context",
            Cause::Operator => "operator",
        }
    }
}

pub(crate) struct Question<'a> {
    pub workspace: &'a Workspace,
    pub settings: &'a Settings,
    pub solution: &'a Solution,
    pub label: Label,
    pub side: Side,
    pub context: Option<InstanceId>,
    /// Puts a fact into words.
    pub words: &'a dyn Fn(&Fact) -> String,
    pub control: &'a Control,
    pub allowance: &'a Allowance,
}

impl<'a> Question<'a> {
    /// About all contexts together, under the solution's own settings, and with no words for facts.
    pub fn new(
        workspace: &'a Workspace,
        solution: &'a Solution,
        (label, side): (Label, Side),
        control: &'a Control,
        allowance: &'a Allowance,
    ) -> Question<'a> {
        let (settings, words) = (&solution.problem.settings, &|_: &Fact| String::new());
        Question { workspace, settings, solution, label, side, context: None, words, control, allowance }
    }

    /// `about` is a variable, a definition, an expression or a condition.
    pub fn answer(&self, about: &str) -> Result<Explanation, Mistake> {
        if !self.solution.converged() {
            return Err(Mistake::Inapplicable("the solve was cut short, so its facts have no reason to be true"));
        } else if let Some(trail) = self.solution.rules().pointers() {
            return self.explain_pointer(trail, about.trim());
        } else if self.solution.is_whole_program() {
            return Err(Mistake::NoFactsAtLabels { analysis: self.settings.analysis.clone() });
        }
        match self.solution.rules().sets() {
            Some(sets) => members::explain(self, sets, about.trim()),
            None => self.explain_value(about.trim()),
        }
    }

    fn program(&self) -> &Program {
        self.solution.program()
    }

    fn view(&self) -> View<'_> {
        self.solution.view(self.label, self.side)
    }

    fn scope(&self) -> ProcedureId {
        self.side.scope(self.program(), self.label)
    }

    /// `the entry of 3`.
    fn place(&self) -> String {
        let edge = if matches!(self.side, Side::True | Side::False) { " edge" } else { "" };
        format!("the {}{edge} of {}", self.side.name(), self.program().number(self.label))
    }

    /// A block, as a sentence names it.
    fn quote(&self, label: Label) -> String {
        format!("`{}` at {}", abridged(&self.program().block_words(label), 50), self.program().number(label))
    }
}

/// Where the value of `topic` at a label's entry became inexact, if that can be shown.
pub(crate) fn loss_at(
    workspace: &Workspace,
    settings: &Settings,
    label: Label,
    topic: &str,
    control: &Control,
) -> Option<Loss> {
    let solution = &*workspace.solve(settings, control).ok()?;
    let allowance = &Allowance::small(solution);
    let question =
        Question { settings, ..Question::new(workspace, solution, (label, Side::Entry), control, allowance) };
    let is_of_values = solution.rules().pointers().is_none() && solution.rules().sets().is_none();
    if is_of_values && solution.converged() && !solution.is_whole_program() {
        return question.loss_of(topic.trim());
    }
    question.answer(topic).ok()?.loss().cloned()
}

/// What one might ask about at a label: what its block reads, then what else its fact speaks of.
pub(crate) fn topics(solution: &Solution, label: Label, side: Side, most: usize) -> Vec<String> {
    let (program, mut leading) = (solution.program(), Vec::new());
    program
        .uses(label)
        .chain(program.writes(label))
        .take(16)
        .for_each(|variable| leading.extend((!leading.contains(&variable)).then_some(variable)));
    let view = View { leading: &leading, limit: most, ..solution.view(label, side) };
    let mut topics = texts(solution.render(solution.state(label, side, None).as_ref(), &view));
    let others = match solution.rules().sets().map(KillGen::members) {
        Some(members) => texts(members.fact(&members.all(), &view)),
        None if solution.rules().pointers().is_some() && !topics.is_empty() => Vec::new(),
        None => (view.variables().filter(|&variable| !program.variable(variable).is_array))
            .take(most)
            .map(|variable| view.name(variable).into_owned())
            .collect(),
    };
    topics.extend(others.into_iter().filter(|other| !topics.contains(other)).collect::<Vec<_>>());
    topics
}

/// The members or conditions of a fact, as one would type them.
fn texts(fact: Fact) -> Vec<String> {
    match fact {
        Fact::Set(members) => members.items.iter().map(ToString::to_string).collect(),
        Fact::Conditions(conditions) => conditions.items.iter().map(ToString::to_string).collect(),
        Fact::Pointers(holders) => (holders.items.iter())
            .flat_map(|its| {
                its.targets.members.iter().take(MOST_LISTED).map(|to| format!("{} → {}", its.place.name, to.name))
            })
            .collect(),
        _ => Vec::new(),
    }
}
