//! What an analysis tells the solver, and what it can be asked about its states.

use super::{Fact, State, View};
use crate::flow::{Call, Direction, Edge, Expr, Label, ProcedureId, Var};
use crate::interpreter::Failure;
use crate::lattice::{Lattice, Numbers, Polarity, Value};
use crate::support::BitSet;
use crate::syntax::ExprId;

/// An instance of the monotone framework. Wherever a state is optional, `None` is "unreachable".
///
/// `enter` and `leave` follow the analysis's direction: a backward analysis enters a procedure at
/// its end, from the return label, and leaves it at its start, for the call label.
pub(crate) trait Analysis: Send + Sync + 'static {
    type State: Lattice;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    /// The extremal value ι.
    fn start(&self) -> Option<Self::State>;

    /// ⊥, if that is a state like any other rather than "unreachable". Then the equations are solved
    /// at every label of a called procedure, whether a path leads there or not.
    fn bottom(&self) -> Option<Self::State> {
        None
    }

    /// The effect of a block that is no call label and no return label.
    fn transfer(&self, label: Label, state: &Self::State) -> Option<Self::State>;

    /// The effect of an edge, such as a test's outcome.
    fn follow(&self, _edge: Edge, state: &Self::State) -> Option<Self::State> {
        Some(state.clone())
    }

    /// The callee's state, from the caller's.
    fn enter(&self, call: &Call, caller: &Self::State) -> Option<Self::State>;

    /// The caller's state, from its own before `enter` and the callee's last.
    fn leave(&self, call: &Call, caller: &Self::State, callee: &Self::State) -> Option<Self::State>;

    /// The state of a caller of which nothing is known, for naive returns.
    fn unknown(&self, scope: ProcedureId) -> Option<Self::State>;

    /// What a state says, for people.
    fn fact(&self, state: &Self::State, view: &View<'_>) -> Fact;

    /// For a set of states, its elements: each is a context under small assumptions.
    fn elements(&self, _state: &Self::State, _scope: ProcedureId) -> Option<Vec<Self::State>> {
        None
    }

    /// The runs that a state keeps apart, each named in words.
    fn partitions(&self, _state: &Self::State) -> Vec<(String, Self::State)> {
        Vec::new()
    }

    /// What a step on this state takes from the budget, in steps on a small one. `u64::MAX` says
    /// that it is too large to go on with.
    fn cost(&self, _state: &Self::State) -> u64 {
        1
    }

    /// Whether `a` ⊑ `b` in what they say of one variable.
    fn is_below_at(&self, a: &Self::State, b: &Self::State, _variable: Var) -> bool {
        a.is_below(b)
    }

    /// For an analysis of values: what an expression may evaluate to.
    fn value(&self, _state: &Self::State, _expr: Expr<'_>) -> Option<Valuation> {
        None
    }

    /// For an analysis of values: the part of a state in which a condition has an outcome.
    fn assume(&self, state: &Self::State, _condition: Expr<'_>, _outcome: bool) -> Option<Self::State> {
        Some(state.clone())
    }

    /// The errors of a block that the analysis can judge, in the order in which they are met.
    fn hazards(&self, _label: Label, _state: &Self::State) -> Vec<Hazard> {
        Vec::new()
    }

    /// For an analysis of sets: how the members are meant, and what a block kills and generates.
    fn sets(&self) -> Option<&dyn KillGen> {
        None
    }

    /// Sentences on what the fact at a label's entry means; with `None`, on the end of the program.
    fn remarks(&self, _label: Option<Label>, _state: &Self::State) -> Vec<String> {
        Vec::new()
    }

    /// For a flow-insensitive analysis: what it says of a whole procedure.
    fn summary(&self, _procedure: ProcedureId) -> Option<Summary> {
        None
    }

    /// The length of the lattice's longest chain, if it is finite and known.
    fn height(&self) -> Option<usize> {
        None
    }

    /// Some of the values that a variable can have, with the one that it has in `state` among them.
    fn hasse(&self, _at: Option<(&Self::State, Var)>) -> Option<Hasse> {
        None
    }
}

pub(crate) trait KillGen {
    fn polarity(&self) -> Polarity;

    /// What a member is said to be: `live`, `available`.
    fn adjective(&self) -> &'static str;

    fn kill_gen(&self, label: Label, view: &View<'_>) -> [Fact; 2];

    /// The members that a user's words name: one, or all the definitions of a variable.
    fn named(&self, text: &str, view: &View<'_>) -> Result<Vec<usize>, String>;

    fn text(&self, member: usize, view: &View<'_>) -> String;

    /// The first members that could be in a set.
    fn candidates(&self, view: &View<'_>) -> Vec<String>;

    /// The first members of a state that are about a variable: for a definition, its label.
    fn sites(&self, state: &State, variable: Var) -> Vec<Option<Label>>;

    /// Whether an expression is a member of a state.
    fn holds(&self, state: &State, expr: ExprId) -> bool;

    /// Whether a member is about a local variable.
    fn is_local(&self, member: usize) -> bool;

    /// Whether what becomes of one member never depends on another.
    fn is_separable(&self) -> bool;

    /// The members in which a state is above ⊥: those that a may-set has, and a must-set lacks.
    fn raised(&self, state: &State) -> BitSet;

    /// ⊥, with one member raised or none.
    fn atom(&self, member: Option<usize>) -> State;
}

/// An expression's abstract value.
#[derive(Clone, Debug)]
pub(crate) struct Valuation {
    pub text: String,
    pub numbers: Numbers,
}

impl Valuation {
    pub fn of(numbers: Numbers) -> Valuation {
        Valuation { text: if numbers.hull().is_some() { numbers.to_string() } else { "⊥".to_owned() }, numbers }
    }

    /// `None` is an expression that always fails.
    pub fn of_value(value: Option<impl Value>) -> Valuation {
        value.map_or_else(
            || Valuation::of(Numbers::union([])),
            |value| Valuation { text: value.to_string(), numbers: value.numbers() },
        )
    }
}

/// A place where a run may end in an error, and what a state says of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hazard {
    pub failure: Failure,
    /// The condition, division, load or selection; `None` for a store through a pointer.
    pub expr: Option<ExprId>,
    pub may_fail: bool,
    pub may_pass: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub members: Vec<String>,
    pub equation: String,
}

/// A finite part of a lattice.
#[derive(Clone, Debug)]
pub(crate) struct Hasse {
    pub elements: Vec<String>,
    /// Every pair of indices `(a, b)` with a ⊏ b.
    pub below: Vec<(usize, usize)>,
    pub marked: Option<usize>,
    pub is_complete: bool,
}

impl Hasse {
    pub fn new<L: Lattice>(
        mut sample: Vec<L>,
        marked: Option<L>,
        is_complete: bool,
        text: impl Fn(&L) -> String,
    ) -> Hasse {
        let mut distinct: Vec<L> = Vec::new();
        sample.extend(marked.clone());
        for element in sample {
            if !distinct.contains(&element) {
                distinct.push(element);
            }
        }
        let pairs = (0..distinct.len()).flat_map(|a| (0..distinct.len()).map(move |b| (a, b)));
        Hasse {
            below: pairs.filter(|&(a, b)| a != b && distinct[a].is_below(&distinct[b])).collect(),
            marked: distinct.iter().position(|element| Some(element) == marked.as_ref()),
            elements: distinct.iter().map(text).collect(),
            is_complete,
        }
    }

    /// With a new least element.
    pub fn lifted(mut self, bottom: &str) -> Hasse {
        let index = self.elements.len();
        self.below.extend((0..index).map(|above| (index, above)));
        self.elements.push(bottom.to_owned());
        self
    }
}
