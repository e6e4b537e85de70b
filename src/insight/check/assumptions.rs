//! What the proofs about a program rest on, beyond its text.

use crate::flow::{Block, Program};
use crate::settings::{Overflow, Settings};
use crate::syntax::{Action, Node, Premise, Start};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assumption {
    /// Of the reading of C.
    Reading(Premise),
    /// The program starts in this procedure, with its globals at their initial values.
    StartsIn(String),
    /// A file without `main` is entered only through the functions that it does not call itself.
    Library,
    /// The condition of `--assume`.
    InitialState(String),
    /// An `x.sel` of `--list`.
    List(String),
    /// The `assume` statements hold.
    AssumeStatements,
    /// This array has no declared size.
    Unbounded(String),
    /// This analysis, which a user wrote, is right.
    OwnAnalysis(String),
}

pub(super) fn of(program: &Program, settings: &Settings) -> Vec<Assumption> {
    let mut all: Vec<Assumption> = program.ast.premises.iter().cloned().map(Assumption::Reading).collect();
    if settings.overflow == Overflow::Check {
        all.retain(|assumption| *assumption != Assumption::Reading(Premise::NoOverflow));
    }
    match program.ast.start {
        Start::TopLevel | Start::Main(_) => {}
        Start::Last(name) | Start::Chosen(name) => all.push(Assumption::StartsIn(program.ast.name(name).to_owned())),
        Start::FromOutside(_) => all.push(Assumption::Library),
    }
    all.extend(settings.assume.clone().map(Assumption::InitialState));
    all.extend(settings.lists.iter().cloned().map(Assumption::List));
    // `assume false` only stands for a statement that ends the run.
    if program
        .labels()
        .any(|label| matches!(program.block(label), Block::Action(Action::Assume(_))) && !program.is_never(label))
    {
        all.push(Assumption::AssumeStatements);
    }
    for expr in program.exprs.iter() {
        if let Node::Load { array, size: None, index } = expr.node()
            && !matches!(expr.at(*index).node(), Node::Within { .. })
        {
            let unbounded = Assumption::Unbounded(program.variable(*array).name.to_string());
            if !all.contains(&unbounded) {
                all.push(unbounded);
            }
        }
    }
    all
}
