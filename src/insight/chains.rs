//! Use–definition and definition–use chains, read off the reaching definitions. So they go through calls as those do.
//!
//! ```text
//! ud(x,ℓ) = { ℓ′ | ℓ uses x, and (x,ℓ′) ∈ RD_entry(ℓ) }        du(x,ℓ′) = { ℓ | ℓ′ ∈ ud(x,ℓ) }
//! ```

use std::sync::Arc;

use crate::analysis::Purpose;
use crate::error::Mistake;
use crate::flow::{Block, Label, Program, Var};
use crate::settings::Settings;
use crate::solver::{Element, Side, Solution};
use crate::support::{Arrange, Control};
use crate::workspace::{Workspace, helper};

/// Links can grow with the square of a program.
const MOST_LINKS: usize = 5_000_000;

/// A definition, and a use that it reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub variable: Var,
    /// `None` for the value that the variable starts with.
    pub definition: Option<Label>,
    pub used_at: Label,
}

pub(crate) struct Chains {
    pub reaching: Arc<Solution>,
}

/// The variables that a block reads, each once. A return label reads the callee's results.
pub(crate) fn used(program: &Program, label: Label) -> Vec<Var> {
    match program.block(label) {
        Block::Return(index) => program.procedure(program.calls[*index].callee).results.clone(),
        _ => each_once(program.uses(label)),
    }
}

/// The variables that a block may assign, each once. A call label assigns the callee's parameters.
pub(crate) fn defined(program: &Program, label: Label) -> Vec<Var> {
    match program.block(label) {
        Block::Call(index) => program.procedure(program.calls[*index].callee).inputs.clone(),
        _ => each_once(program.writes(label)),
    }
}

fn each_once(variables: impl Iterator<Item = Var>) -> Vec<Var> {
    variables.collect::<crate::support::Interner<Var>>().into_iter().collect()
}

impl Chains {
    /// Of the settings, those count that say how calls are treated.
    pub fn new(workspace: &Workspace, settings: &Settings, control: &Control) -> Result<Chains, Mistake> {
        let Settings { contexts, globals, .. } = *settings;
        let settings = Settings { contexts, globals, ..helper(Purpose::Definitions, settings) };
        Ok(Chains { reaching: workspace.solve(&settings, control)? })
    }

    /// The links to one use.
    fn links_to(&self, used_at: Label, variable: Var) -> Vec<Link> {
        let (solution, program) = (&self.reaching, self.reaching.program());
        let Some((sets, state)) = solution.rules().sets().zip(solution.state(used_at, Side::Entry, None)) else {
            return Vec::new();
        };
        let reaching = sets.bits(&state).within(sets.members().about(variable));
        let link = |member: usize| match sets.members().element(member) {
            Element::Definition(_, definition) => Some(Link { variable, definition, used_at }),
            _ => None,
        };
        let mut links: Vec<Link> = reaching.iter().filter_map(link).collect();
        links.arrange_by(|link| link.definition.map(|label| program.number(label)));
        links
    }

    /// The definitions of all that a block uses.
    pub fn definitions_for(&self, label: Label) -> Vec<Link> {
        used(self.reaching.program(), label).into_iter().flat_map(|variable| self.links_to(label, variable)).collect()
    }

    /// The uses of all that a block defines.
    pub fn uses_of(&self, label: Label) -> Vec<Link> {
        let (program, mut links) = (self.reaching.program(), Vec::new());
        let defined = defined(program, label);
        for used_at in program.labels_by_number() {
            for variable in used(program, used_at).into_iter().filter(|variable| defined.contains(variable)) {
                if self.reaching.holds(used_at, Side::Entry, Element::Definition(variable, Some(label))) {
                    links.push(Link { variable, definition: Some(label), used_at });
                }
            }
        }
        links
    }

    /// Every link, in the order of the uses.
    pub fn all(&self) -> Result<Vec<Link>, Mistake> {
        let mut links = Vec::new();
        for label in self.reaching.program().labels_by_number() {
            links.extend(self.definitions_for(label));
            if links.len() > MOST_LINKS {
                return Err(Mistake::Inapplicable("the chains have over five million links, too many to list at once"));
            }
        }
        Ok(links)
    }
}
