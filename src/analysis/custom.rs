//! Analyses that a user of the library writes over whole blocks.

use std::sync::Arc;

use crate::flow::{Call, Direction, Label, ProcedureId, Program, Var};
use crate::lattice::Lattice;
use crate::solver::{Analysis, Fact, Listing, Member, View};

/// An analysis that looks at what each block reads and assigns. For one that gives each variable a
/// value, [`Value`](crate::Value) is the shorter way. This is a thin adapter over
/// [`Analysis`], which sees expressions, edges and calls.
///
/// The state passes through a callee whole: it is not told which variables are local.
///
/// ```
/// use std::collections::BTreeSet;
/// use whilescope::{Block, Catalog, Dataflow, Lattice, Program};
///
/// #[derive(Clone, Default, PartialEq, Eq)]
/// struct Written(BTreeSet<String>);
///
/// impl Lattice for Written {
///     fn join(&mut self, other: &Self) -> bool {
///         let before = self.0.len();
///         self.0.extend(other.0.iter().cloned());
///         self.0.len() > before
///     }
/// }
///
/// impl Dataflow for Written {
///     fn start() -> Self {
///         Written::default()
///     }
///
///     fn transfer(&mut self, block: Block<'_>) {
///         self.0.extend(block.assigns().map(str::to_owned));
///     }
///
///     fn members(&self) -> Vec<String> {
///         self.0.iter().cloned().collect()
///     }
/// }
///
/// let catalog = Catalog::default().with_dataflow::<Written>("written", "Variables that may have been assigned");
/// let solution = catalog.solve(&Program::parse("if a then x := 1 else y := a")?, &"-a written".parse()?)?;
/// assert_eq!(solution.fact_at_end(), "{x, y}");
/// # Ok::<(), whilescope::Error>(())
/// ```
pub trait Dataflow: Lattice {
    /// The way in which facts flow.
    const DIRECTION: Direction = Direction::Forward;

    /// The fact where the analysis starts.
    fn start() -> Self;

    /// Passes the fact through a block. It must be monotone.
    fn transfer(&mut self, block: Block<'_>);

    /// The fact, as a set to show.
    fn members(&self) -> Vec<String>;
}

/// A labelled block, as a [`Dataflow`] analysis sees it.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    program: &'a Program,
    label: Label,
}

impl<'a> Block<'a> {
    /// Its label.
    pub fn label(self) -> u32 {
        self.program.number(self.label)
    }

    /// Its text, in While's notation.
    pub fn text(self) -> String {
        self.program.block_text(self.label)
    }

    /// The variables that it may read, also through pointers. A call label reads the arguments.
    pub fn reads(self) -> impl Iterator<Item = &'a str> {
        self.program.uses(self.label).map(move |variable| self.name(variable))
    }

    /// The variables that it assigns. A return label assigns those that receive the results.
    pub fn assigns(self) -> impl Iterator<Item = &'a str> {
        self.program.defines(self.label).iter().map(move |&variable| self.name(variable))
    }

    /// The variables that it may change besides, such as all that a store through a pointer may lead to.
    pub fn may_assign(self) -> impl Iterator<Item = &'a str> {
        self.program.may_assign(self.label).iter().map(move |&variable| self.name(variable))
    }

    fn name(self, variable: Var) -> &'a str {
        &self.program.variable(variable).name
    }
}

pub(super) struct Custom<D> {
    pub program: Arc<Program>,
    pub start: D,
}

impl<D: Dataflow> Analysis for Custom<D> {
    type State = D;

    fn direction(&self) -> Direction {
        D::DIRECTION
    }

    fn start(&self) -> Option<D> {
        Some(self.start.clone())
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<D> {
        self.start()
    }

    fn transfer(&self, label: Label, state: &D) -> Option<D> {
        let mut state = state.clone();
        state.transfer(Block { program: &self.program, label });
        Some(state)
    }

    fn enter(&self, call: &Call, caller: &D) -> Option<D> {
        self.transfer(call.ends(D::DIRECTION).0, caller)
    }

    fn leave(&self, call: &Call, _caller: &D, callee: &D) -> Option<D> {
        self.transfer(call.ends(D::DIRECTION).1, callee)
    }

    fn fact(&self, state: &D, view: &View<'_>) -> Fact {
        let members = state.members();
        let count = members.len();
        Fact::Set(Listing::new(members.into_iter().map(Member::Other), count, view.limit))
    }
}
