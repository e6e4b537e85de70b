//! Why a fact holds at a label's entry. Everything said is read off the solution, found by a search
//! with the analysis's own transfer functions, or tried by solving again.

mod members;
mod remedies;
mod values;

use crate::error::Mistake;
use crate::flow::{Label, Program};
use crate::settings::Settings;
use crate::solver::{Fact, InstanceId, KillGen, Side, Solution, View};
use crate::support::{Control, abridged};
use crate::workspace::Workspace;

/// The most labels that an explanation lists in one place.
const MOST_LISTED: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    /// What holds.
    pub claim: String,
    /// Sentences, each perhaps about a label.
    pub reasons: Vec<(Option<Label>, String)>,
    /// In the program's order.
    pub path: Vec<Label>,
    /// The first place where precision was lost, and how.
    pub loss: Option<(Label, Cause, String)>,
    /// Flags that were tried and do better, with what they find.
    pub remedies: Vec<(String, String)>,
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
    pub context: Option<InstanceId>,
    /// Puts a fact into words.
    pub words: &'a dyn Fn(&Fact) -> String,
    pub control: &'a Control,
}

impl Question<'_> {
    /// `about` is a variable, a definition or an expression.
    pub fn answer(&self, about: &str) -> Result<Explanation, Mistake> {
        if !self.solution.converged() {
            return Err(Mistake::Inapplicable("the solve was cut short, so its facts have no reason to be true"));
        } else if self.solution.is_whole_program() {
            return Err(Mistake::NoFactsAtLabels { analysis: self.settings.analysis.clone() });
        }
        match self.solution.rules().sets() {
            Some(sets) => members::explain(self, sets, about.trim()),
            None => values::explain(self, about.trim()),
        }
    }

    fn program(&self) -> &Program {
        self.solution.program()
    }

    fn view(&self) -> View<'_> {
        self.solution.view(self.label, Side::Entry)
    }

    /// A block, as a sentence names it.
    fn quote(&self, label: Label) -> String {
        format!("`{}` at {}", abridged(&self.program().block_text(label), 50), self.program().number(label))
    }
}

/// What one might ask about at a label: what its block reads, then what else its fact speaks of.
pub(crate) fn topics(solution: &Solution, label: Label, most: usize) -> Vec<String> {
    let (program, mut leading) = (solution.program(), Vec::new());
    program
        .uses(label)
        .chain(program.defines(label).iter().copied())
        .take(16)
        .for_each(|variable| leading.extend((!leading.contains(&variable)).then_some(variable)));
    let view = View { leading: &leading, limit: most, ..solution.view(label, Side::Entry) };
    let entry = solution.render(solution.state(label, Side::Entry, None).as_ref(), &view);
    let mut topics = texts(entry);
    let others = match solution.rules().sets().map(KillGen::members) {
        Some(members) => texts(members.fact(&members.all(), &view)),
        None => view.variables().take(most).map(|variable| view.name(variable).into_owned()).collect(),
    };
    topics.extend(others.into_iter().filter(|other| !topics.contains(other)).collect::<Vec<_>>());
    topics
}

/// The members or conditions of a fact, as one would type them.
fn texts(fact: Fact) -> Vec<String> {
    match fact {
        Fact::Set(members) => members.items.iter().map(ToString::to_string).collect(),
        Fact::Conditions(conditions) => conditions.items.iter().map(ToString::to_string).collect(),
        _ => Vec::new(),
    }
}
