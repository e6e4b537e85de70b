//! Live variables: those that some path may read before it assigns them. In Wilhelm and Seidl's true
//! liveness, a use counts only if its result is itself needed.

use std::sync::Arc;

use super::members::Member;
use super::{Members, SetRules, sets};
use crate::analysis::{Built, named_variables};
use crate::flow::{Block, Call, Direction, Expr, Label, Program, Var};
use crate::lattice::May;
use crate::settings::{Globals, Settings};
use crate::solver::Rules;
use crate::support::BitSet;

/// Whether an expression's variables count as used even when its value is not needed.
pub(crate) type AlwaysUsed = Box<dyn Fn(Expr<'_>) -> bool + Send + Sync>;

struct Live {
    program: Arc<Program>,
    members: Members,
    /// For each variable, its bit.
    bits: Vec<usize>,
    outputs: Vec<Var>,
    /// `None` for plain liveness, in which every use counts.
    always_used: Option<AlwaysUsed>,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    Ok(liveness(program, settings.globals, named_variables(program, "--outputs", &settings.outputs)?, None))
}

pub(crate) fn build_true(program: &Arc<Program>, settings: &Settings) -> Built {
    Ok(liveness(
        program,
        settings.globals,
        named_variables(program, "--outputs", &settings.outputs)?,
        Some(Box::new(|_| false)),
    ))
}

pub(crate) fn liveness(
    program: &Arc<Program>,
    globals: Globals,
    outputs: Vec<Var>,
    always_used: Option<AlwaysUsed>,
) -> Arc<Rules> {
    let members = Members::by_variable(program, |variable| vec![Member::Variable(variable)]);
    let bits =
        (0..program.variables.len()).map(|index| members.about(Var::new(index)).iter().next().unwrap_or(0)).collect();
    sets(program, globals, Live { program: Arc::clone(program), members, bits, outputs, always_used })
}

impl Live {
    fn is_needed(&self, variable: Var, set: &BitSet) -> bool {
        self.always_used.is_none() || set.contains(self.bits[variable.index()])
    }
}

impl SetRules for Live {
    type Set = May;
    const DIRECTION: Direction = Direction::Backward;

    fn adjective(&self) -> &'static str {
        if self.is_separable() { "live" } else { "truly live" }
    }

    fn is_separable(&self) -> bool {
        self.always_used.is_none()
    }

    fn members(&self) -> &Members {
        &self.members
    }

    fn start(&self) -> BitSet {
        self.outputs.iter().map(|output| self.bits[output.index()]).collect()
    }

    /// gen([x := a]) = FV(a); for true liveness, only if x is live after it.
    fn generate(&self, label: Label, after: &BitSet, set: &mut BitSet) {
        let receivers = match self.program.block(label) {
            Block::Call(index) => &self.program.procedure(self.program.calls[*index].callee).inputs,
            _ => self.program.defines(label),
        };
        let used = self.program.evaluates(label).enumerate().filter(|&(position, expr)| {
            receivers.get(position).is_none_or(|&receiver| self.is_needed(receiver, after))
                || self.always_used.as_ref().is_some_and(|counts| counts(expr))
        });
        used.flat_map(|(_, expr)| expr.reads())
            .chain(self.program.stores_through(label))
            .for_each(|variable| set.insert(self.bits[variable.index()]));
    }

    fn passed(&self, call: &Call, caller: &BitSet) -> BitSet {
        let results = self.program.procedure(call.callee).results.iter().zip(&call.results);
        results
            .filter(|(_, receiver)| self.is_needed(**receiver, caller))
            .map(|(result, _)| self.bits[result.index()])
            .collect()
    }
}
