//! What an analysis may be able to do beyond being solved. Those who need one of these ask for it.

use std::fmt;

use super::element::Element;
use super::fact::{Abstract, Fact, View};
use super::pointers::Trail;
use crate::arithmetic::Int;
use crate::flow::{Call, Expr, Label, ProcedureId, Program, Var};
use crate::interpreter::Failure;
use crate::lattice::{Lattice, Numbers, Polarity, Value, heights};
use crate::support::{BitSet, pretty};
use crate::syntax::ExprId;

/// The optional abilities of an analysis whose states are `S`. Start from the default, which has none.
#[non_exhaustive]
pub struct Capabilities<'a, S> {
    /// Lets it be compared with other analyses and with runs, explained by values, and used to optimise.
    pub evaluate: Option<&'a dyn Evaluate<S>>,
    /// Lets `check` take verdicts from it.
    pub judge: Option<&'a dyn Judge<S>>,
    /// Lets the parts of a state be shown, or be contexts.
    pub split: Option<&'a dyn Split<S>>,
    /// Adds sentences to its facts.
    pub remark: Option<&'a dyn Remark<S>>,
    /// Lets its lattice be drawn.
    pub draw: Option<&'a dyn Draw<S>>,
    /// A [`SetAnalysis`](crate::framework::SetAnalysis) gets this without writing it.
    pub(crate) kill_gen: Option<&'a dyn KillGen<S>>,
    /// Lets its equations be tried on values that someone wrote. An analysis of a [`Value`] gets this without writing it.
    pub(crate) revise: Option<&'a dyn Revise<S>>,
    /// Lets a pointer be followed back to where it was made.
    pub(crate) trail: Option<&'a dyn Trail<S>>,
    /// Lets many states return to many at less than the cost of each pair.
    pub(crate) staged_return: Option<&'a dyn StagedReturn<S>>,
}

impl<S> Default for Capabilities<'_, S> {
    fn default() -> Self {
        Capabilities {
            evaluate: None,
            judge: None,
            split: None,
            remark: None,
            draw: None,
            kill_gen: None,
            revise: None,
            trail: None,
            staged_return: None,
        }
    }
}

/// An analysis of values.
pub trait Evaluate<S> {
    /// What an expression may evaluate to.
    fn value(&self, state: &S, expr: Expr<'_>) -> Valuation;

    /// The part of a state in which a condition has an outcome; `None` if there is none.
    fn assume(&self, state: &S, condition: Expr<'_>, outcome: bool) -> Option<S>;
}

/// An analysis that knows which errors a block may meet.
pub trait Judge<S> {
    /// The hazards that evaluation reaches from a state at the block's entry. One that is left out counts as unreachable.
    fn hazards(&self, label: Label, state: &S) -> Vec<Hazard>;
}

/// An analysis whose states are disjunctions.
pub trait Split<S> {
    /// For a set of states, its elements: each is a context under small assumptions.
    fn elements(&self, _state: &S, _scope: ProcedureId) -> Option<Vec<S>> {
        None
    }

    /// The runs that a state keeps apart, each named in words.
    fn partitions(&self, _state: &S) -> Vec<(String, S)> {
        Vec::new()
    }
}

/// [`Analysis::leave`](super::Analysis::leave) in stages, of which only the last needs both states.
pub(crate) trait StagedReturn<S> {
    fn waiting(&self, call: &Call, caller: &S) -> Option<S>;

    fn returning(&self, call: &Call, callee: &S) -> Option<S>;

    fn returned(&self, call: &Call, waiting: &S, returning: &S) -> Option<S>;
}

/// An analysis whose facts deserve a sentence.
pub trait Remark<S> {
    /// What the state at a label's entry means; with `None`, that at the end of the program.
    fn remarks(&self, label: Option<Label>, state: &S) -> Vec<String>;
}

/// An analysis that can show its lattice.
pub trait Draw<S> {
    /// The length of the lattice's longest chain, if it is finite and known.
    fn height(&self) -> Option<usize> {
        None
    }

    /// Some of the values that a variable can have, with the one that it has in the given state marked.
    fn hasse(&self, at: Option<(&S, Var)>) -> Option<Hasse>;
}

/// An analysis of one value for each variable, whose states can be made from their values.
pub(crate) trait Revise<S> {
    /// Values that are known by their spellings. ⊤ is among them.
    fn samples(&self) -> Vec<Abstract>;

    /// The value that describes just these integers, if there is one.
    fn describing(&self, _numbers: &Numbers) -> Option<Abstract> {
        None
    }

    /// Whether a value stands for an integer, if the analysis states that exactly.
    fn stands_for(&self, _value: &Abstract, _number: &Int) -> Option<bool> {
        None
    }

    /// The state with another value for one variable.
    fn with(&self, state: &S, variable: Var, value: &Abstract) -> Option<S>;
}

/// An analysis of sets. A member goes by its index among all that a set may have.
pub(crate) trait KillGen<S> {
    fn members(&self) -> &dyn Members;

    fn bits(&self, state: &S) -> BitSet;

    fn state(&self, bits: BitSet) -> S;
}

/// What the members of an analysis of sets are, whatever its type of states.
pub(crate) trait Members {
    fn polarity(&self) -> Polarity;

    /// What a member is said to be: `live`, `available`.
    fn adjective(&self) -> &'static str;

    /// Whether what becomes of one member never depends on another.
    fn is_separable(&self) -> bool;

    fn all(&self) -> BitSet;

    fn element(&self, member: usize) -> Element;

    fn index_of(&self, element: Element) -> Option<usize>;

    /// The members that are about a variable.
    fn about(&self, variable: Var) -> &BitSet;

    /// Whether a member is about a local variable.
    fn is_local(&self, member: usize) -> bool;

    fn fact(&self, members: &BitSet, view: &View<'_>) -> Fact;

    /// What a block kills, and what it may generate.
    fn kill_gen(&self, label: Label) -> [BitSet; 2];

    /// The effects of its blocks and edges, if they are given outright and do not follow from assignments.
    fn effects(&self) -> Option<&super::Effects> {
        None
    }

    /// Its rules, if someone wrote them down. Then nothing else is known of what its members mean.
    fn written(&self) -> Option<&dyn WrittenRules> {
        None
    }

    /// Whether [`kill_gen`](Self::kill_gen) describes what a block does.
    fn has_kill_gen(&self) -> bool {
        self.is_separable() || self.written().is_none()
    }
}

/// Transfer functions as text.
pub(crate) trait WrittenRules {
    /// Each pattern, with its right-hand side.
    fn all(&self) -> Vec<[&str; 2]>;

    /// The right-hand side for a block, with its parts and `input` filled in. `None` at a call, or if no rule matches.
    fn at(&self, label: Label, input: &str) -> Option<String>;
}

/// An expression's abstract value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valuation {
    /// The integers that it may be, or more.
    pub numbers: Numbers,
    /// The element of the analysis's own lattice, where it has one for it.
    pub value: Option<Abstract>,
}

impl Valuation {
    /// Just these integers.
    pub fn of(numbers: Numbers) -> Valuation {
        Valuation { numbers, value: None }
    }

    /// As a sentence says it: in C, the whole range of a type is `any int`, and its ends have names.
    pub(crate) fn words(&self, program: &Program) -> String {
        match self.type_words(program) {
            Some(words) => words.to_owned(),
            None if program.is_c() => {
                pretty(self).replace("[-2147483648,", "[INT_MIN,").replace(",2147483647]", ",INT_MAX]")
            }
            None => pretty(self),
        }
    }

    /// `any int`, if these are all the values of one of C's larger types.
    pub(crate) fn type_words(&self, program: &Program) -> Option<&'static str> {
        let bounds = self.numbers.hull().filter(|hull| Numbers::union([hull.clone()]) == self.numbers)?;
        program.range_words(bounds.low().finite()?, bounds.high().finite()?)
    }

    /// `None` is an expression that always fails.
    pub fn of_value(value: Option<impl Value>) -> Valuation {
        match value {
            Some(value) => Valuation { numbers: value.numbers(), value: Some(Abstract::of(value)) },
            None => Valuation::of(Numbers::union([])),
        }
    }
}

impl From<Abstract> for Valuation {
    fn from(value: Abstract) -> Valuation {
        Valuation { numbers: value.numbers().unwrap_or_else(Numbers::all), value: Some(value) }
    }
}

impl fmt::Display for Valuation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Some(value) => value.fmt(f),
            None if self.numbers.hull().is_some() => self.numbers.fmt(f),
            None => f.write_str("⊥"),
        }
    }
}

/// A place where a run may end in an error, and what a state says of it.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    /// The kind of error.
    pub failure: Failure,
    /// The condition, division, load, selection or misused operand; `None` for a store through a pointer.
    pub expr: Option<ExprId>,
    /// Whether some run from the state may meet the error.
    pub may_fail: bool,
    /// Whether some run may get past it.
    pub may_pass: bool,
}

/// A finite part of a lattice.
#[derive(Clone, Debug)]
pub struct Hasse {
    pub(crate) elements: Vec<String>,
    /// Every pair of indices `(a, b)` with a ⊏ b.
    pub(crate) below: Vec<(usize, usize)>,
    pub(crate) marked: Option<usize>,
    pub(crate) is_complete: bool,
}

impl Hasse {
    /// The order on a `sample`, which `is_complete` if the lattice has no other elements.
    pub fn new<L: Lattice>(sample: Vec<L>, marked: Option<L>, is_complete: bool, name: impl Fn(&L) -> String) -> Hasse {
        let mut distinct: Vec<L> = Vec::new();
        for element in sample.into_iter().chain(marked.clone()) {
            if !distinct.contains(&element) {
                distinct.push(element);
            }
        }
        let pairs = (0..distinct.len()).flat_map(|a| (0..distinct.len()).map(move |b| (a, b)));
        Hasse {
            below: pairs.filter(|&(a, b)| a != b && distinct[a].is_below(&distinct[b])).collect(),
            marked: distinct.iter().position(|element| Some(element) == marked.as_ref()),
            elements: distinct.iter().map(name).collect(),
            is_complete,
        }
    }

    /// If it is a whole lattice: its cardinality, its height, and how many elements above ⊥ are join-irreducible.
    pub(crate) fn size(&self) -> Option<[usize; 3]> {
        let lower = |upper: usize| self.below.iter().filter(move |pair| pair.1 == upper).map(|pair| pair.0);
        let covers = |upper: usize| {
            lower(upper).filter(|&its| !lower(upper).any(|mid| self.below.contains(&(its, mid)))).count()
        };
        let count = self.elements.len();
        let irreducibles = (0..count).filter(|&element| covers(element) == 1).count();
        self.is_complete.then_some([count, heights(count, lower).into_iter().max()?, irreducibles])
    }

    /// With a new least element.
    pub(crate) fn lifted(mut self, bottom: &str) -> Hasse {
        let index = self.elements.len();
        self.below.extend((0..index).map(|above| (index, above)));
        self.elements.push(bottom.to_owned());
        self
    }
}
