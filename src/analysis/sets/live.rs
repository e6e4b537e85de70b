//! Live variables: those that some path may read before it assigns them.
//!
//! ```text
//! LV_exit(ℓ)  = the outputs at the end, joined with ⋃ { LV_entry(ℓ′) | (ℓ, ℓ′) ∈ flow }
//! LV_entry(ℓ) = (LV_exit(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ)
//!
//! kill([x := a]) = { x }
//! gen([x := a])  = FV(a)        gen([b]) = FV(b)
//! ```
//!
//! In Wilhelm and Seidl's true liveness, gen([x := a]) is FV(a) only if x ∈ LV_exit(ℓ), and else ∅.

use super::{Set, SetAnalysis};
use crate::flow::{Call, Direction, Expr, Label, Program, Var};
use crate::lattice::Polarity;
use crate::solver::Element::{self, Variable};

/// Which uses of a variable make it live.
pub(crate) enum Uses {
    All,
    /// Those in an expression whose value is needed, or of which this holds.
    Needed(Box<dyn Fn(Expr<'_>) -> bool + Send + Sync>),
}

pub(in crate::analysis) struct Live {
    pub outputs: Vec<Var>,
    pub uses: Uses,
}

impl Live {
    /// Whether the variables of an expression are used, when its value goes to `receiver`.
    fn counts(&self, expr: Expr<'_>, receiver: Option<&Var>, live_after: &Set<'_>) -> bool {
        match (&self.uses, receiver) {
            (Uses::Needed(counts_anyway), Some(&receiver)) => {
                live_after.contains(Variable(receiver)) || counts_anyway(expr)
            }
            _ => true,
        }
    }
}

impl SetAnalysis for Live {
    const DIRECTION: Direction = Direction::Backward;
    const POLARITY: Polarity = Polarity::May;

    fn adjective(&self) -> &'static str {
        if self.is_separable() { "live" } else { "truly live" }
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        program.scalars().map(Variable).collect()
    }

    fn start(&self, _program: &Program, set: &mut Set<'_>) {
        self.outputs.iter().for_each(|&output| set.insert(Variable(output)));
    }

    fn generate(&self, program: &Program, label: Label, live_after: &Set<'_>, set: &mut Set<'_>) {
        let receivers = match (program.call_at(label), program.store(label)) {
            (Some(call), _) => &program.procedure(call.callee).inputs,
            // Like one into an array, a store through a pointer counts as needed.
            (_, Some((place, _))) if program.named_by(place).is_none() => &[][..],
            _ => program.defines(label),
        };
        // The place of a store comes first, and only its pointer is read.
        let place = program.store(label).map(|(place, _)| place);
        let operands = program.evaluates(label).skip(usize::from(place.is_some()));
        let mut is_all_needed = true;
        for (position, expr) in operands.enumerate() {
            if self.counts(expr, receivers.get(position), live_after) {
                expr.reads().chain(program.loaded_by(expr)).for_each(|variable| set.insert(Variable(variable)));
            } else {
                is_all_needed = false;
            }
        }
        if is_all_needed {
            let leading = place.into_iter().flat_map(Expr::reads).chain(program.loads(label).iter().copied());
            leading.for_each(|variable| set.insert(Variable(variable)));
        }
        if let Some(pointer) = program.stores_through(label) {
            set.insert(Variable(pointer));
        }
    }

    /// The return label uses the `res` parameters.
    fn enter(&self, program: &Program, call: &Call, live_after: &Set<'_>, set: &mut Set<'_>) {
        for (&result, &receiver) in program.procedure(call.callee).results.iter().zip(&call.results) {
            if self.is_separable() || live_after.contains(Variable(receiver)) {
                set.insert(Variable(result));
            }
        }
    }

    fn is_separable(&self) -> bool {
        matches!(self.uses, Uses::All)
    }
}
