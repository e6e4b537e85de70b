//! Why a φ stands where it does, or why there is none, in sentences.

use super::listing::Listing;
use crate::flow::{Block, Label, Var};
use crate::insight::ssa::why::Cause;
use crate::insight::ssa::{Name, Origin};
use crate::support::abridged;

/// A sentence, and the label that it is about.
type Reason = (Option<Label>, String);

/// The most characters of a block or a frontier in a sentence.
const LONGEST_QUOTE: usize = 60;

impl Listing<'_> {
    pub(super) fn claim(&self, label: Label, variable: Var) -> String {
        let (number, name) = (self.program.number(label), self.program.name_in(variable, self.program.owner(label)));
        match self.ssa.phi(label, variable) {
            Some(phi) => format!("{} stands before {number}.", self.phi(label, phi)),
            None => format!("No {} for {name} stands before {number}.", self.phi_sign()),
        }
    }

    pub(super) fn reasons(&self, label: Label, variable: Var) -> Vec<Reason> {
        let (number, name) = (self.program.number(label), self.program.name_in(variable, self.program.owner(label)));
        let dead = format!("{name} is dead here: no path from {number} uses it before assigning it");
        let Some(phi) = self.ssa.phi(label, variable) else {
            let text = if !self.ssa.dominance.is_reachable(label.index()) {
                format!("No path leads to {number}.")
            } else if self.ssa.is_unneeded(label, variable) {
                format!("The minimal form has one, but {dead}.")
            } else {
                format!(
                    "{number} is not in the iterated dominance frontier of the assignments to {name}, so only one definition gets here."
                )
            };
            return vec![(Some(label), text)];
        };
        let operand = |&(from, name): &(Option<Label>, Name)| {
            let text = format!("From {} comes {}, {}.", self.source(from), self.name(name, label), self.origin(name));
            (name.origin.label(), text)
        };
        let mut reasons: Vec<Reason> = phi.operands.iter().map(operand).collect();
        // A φ that only other φs ask for is traced back to an assignment.
        let further = self.ssa.first_cause(phi).into_iter().skip(1);
        reasons.extend(self.ssa.causes(phi).into_iter().chain(further).map(|cause| self.cause(cause)));
        if self.ssa.is_unneeded(label, variable) {
            reasons.push((Some(label), format!("The pruned form leaves it out, since {dead}.")));
        }
        reasons
    }

    fn origin(&self, name: Name) -> String {
        let program = self.program;
        match name.origin {
            Origin::Start => "the value at the start".to_owned(),
            Origin::Phi(label) => format!("defined by the {} before {}", self.phi_sign(), program.number(label)),
            Origin::Block(label) => match program.block(label) {
                Block::Return(index) if !program.defines(label).contains(&name.variable) => {
                    let callee = program.procedure(program.calls[*index].callee).title();
                    format!("defined at {} because {callee} may assign it", program.number(label))
                }
                _ => format!(
                    "defined by `{}` at {}",
                    abridged(&self.statement(label), LONGEST_QUOTE),
                    program.number(label)
                ),
            },
        }
    }

    fn cause(&self, cause: Cause) -> Reason {
        let [site, join, through] = [cause.site, cause.join, cause.through].map(|label| self.program.number(label));
        let members: Vec<String> = self
            .ssa
            .frontier(cause.site)
            .take(LONGEST_QUOTE)
            .map(|label| self.program.number(label).to_string())
            .collect();
        let (frontier, name) = (abridged(&members.join(", "), LONGEST_QUOTE), self.name(cause.definition, cause.site));
        let reaches = match site == through {
            true => format!("{site} is a predecessor of {join}"),
            false => format!("{site} dominates {through}, a predecessor of {join},"),
        };
        let text = format!(
            "{join} is in the frontier DF({site}) = {{{frontier}}} of {name}: {reaches} but does not strictly dominate {join}."
        );
        (Some(cause.site), text)
    }
}
