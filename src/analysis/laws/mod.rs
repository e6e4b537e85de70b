//! Tries an analysis on tiny programs, to see whether it keeps the laws of the monotone framework.
//!
//! ```text
//! monotone       S ⊑ T  ⟹  f(S) ⊑ f(T)
//! distributive   f(S ⊔ T) = f(S) ⊔ f(T)
//! sound          v stands for m, and w for n  ⟹  v op♯ w stands for m op n
//! ```
//!
//! A counterexample refutes a law. That none is found proves nothing beyond the cases that were tried.

mod functions;
mod meanings;
mod points;
mod probe;
mod states;
mod tables;
mod verdict;

pub(crate) use self::meanings::{Sharper, sharper_entries};
pub(crate) use self::probe::{Probe, SetUp};
pub(crate) use self::tables::{Cell, Operation, Tables};
pub(crate) use self::verdict::{Breach, Step, Verdict};
use crate::solver::Law;

/// `None` if the law does not apply: only an analysis of values with stated meanings can be sound or not.
pub(crate) fn verdict(law: Law, set_up: SetUp<'_>) -> Option<Verdict> {
    match law {
        Law::Monotone => Some(functions::monotone(&states::trials(set_up))),
        Law::Distributive => Some(functions::distributive(&states::trials(set_up))),
        Law::Sound => match Tables::new(set_up) {
            Some(tables) => meanings::sound(&tables),
            None => points::sound(set_up),
        },
    }
}

/// The first law that fails, of those that results depend on. They do not depend on distributivity.
pub(super) fn broken(set_up: SetUp<'_>) -> Option<Law> {
    let fails = |&law: &Law| verdict(law, set_up).is_some_and(|verdict| verdict.breach.is_some());
    [Law::Sound, Law::Monotone].into_iter().find(fails)
}
