//! Calls and returns, for any state that has one value for each variable. The default value is ⊤.

use crate::flow::{Call, Expr, Program, Var};
use crate::support::Trie;

/// Binds the callee's parameters to what `evaluate` gives, and forgets the caller's locals.
pub(super) fn enter<T: Clone + Default + Eq>(
    caller: &Trie<T>,
    program: &Program,
    call: &Call,
    evaluate: impl Fn(Expr<'_>) -> Option<T>,
) -> Option<Trie<T>> {
    let mut entered = caller.clone();
    entered.graft(&Trie::default(), program.procedure(call.caller).local_range());
    for (parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
        entered.set(parameter.index(), evaluate(program.expr(argument))?);
    }
    Some(entered)
}

/// Takes the caller's locals and the `untouched` globals from `caller`, and all else from `callee`.
pub(super) fn leave<T: Clone + Default + Eq>(
    caller: &Trie<T>,
    program: &Program,
    call: &Call,
    callee: &Trie<T>,
    untouched: &[Var],
) -> Trie<T> {
    let (procedure, mut left) = (program.procedure(call.callee), callee.clone());
    left.graft(&Trie::default(), procedure.local_range());
    left.graft(caller, program.procedure(call.caller).local_range());
    for global in untouched {
        left.set(global.index(), caller.get(global.index()).cloned().unwrap_or_default());
    }
    for (receiver, result) in call.results.iter().zip(&procedure.results) {
        left.set(receiver.index(), callee.get(result.index()).cloned().unwrap_or_default());
    }
    left
}
