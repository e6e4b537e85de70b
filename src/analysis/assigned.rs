//! The globals that each procedure may assign (Steffen). It is flow-insensitive: the least solution of
//!
//! ```text
//! IAV(p) = (AV(S) ∖ locals(p)) ∪ ⋃ { IAV(p′) | p′ ∈ CP(S) }        for each  proc p is S end
//! ```
//!
//! where AV(S) are the variables that S may assign, and CP(S) the procedures that it calls.

use crate::flow::{ProcedureId, Program, Var};
use crate::solver::{Constraints, Element, Elements, Equation, Term};

pub(super) fn constraints(program: &Program) -> Constraints {
    // The top-level statements come last, so each procedure's index is that of its equation.
    let procedures = program.procedure_ids().filter(|&id| program.procedure(id).name.is_some());
    Constraints { symbol: "IAV", equations: procedures.map(|id| equation(program, id)).collect() }
}

fn equation(program: &Program, id: ProcedureId) -> Equation {
    let procedure = program.procedure(id);
    let assigned = shown(program, procedure.labels().flat_map(|label| program.writes(label)));
    // In a recursion, a pointer may lead to the locals of an outer activation, so those are not renewed.
    let locals = shown(program, procedure.locals.iter().chain(program.renews(procedure.first())).copied());
    let mut terms = vec![Term::Without(Box::new(Term::Set(assigned)), locals)];
    terms.extend(program.call_graph.callees(id).into_iter().map(|callee| Term::Unknown(callee.index())));
    Equation { procedure: id, term: Term::Union(terms) }
}

fn shown(program: &Program, variables: impl Iterator<Item = Var>) -> Elements {
    variables.filter(|&variable| program.is_shown(variable)).map(Element::Variable).collect()
}
