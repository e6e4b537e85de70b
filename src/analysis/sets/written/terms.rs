//! The rules of a file, with every name resolved and every kind checked.

use crate::flow::Direction;
use crate::lattice::Polarity;

/// What a set holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Variables,
    Expressions,
    Definitions,
    Labels,
}

impl Kind {
    pub const ALL: [Kind; 4] = [Kind::Variables, Kind::Expressions, Kind::Definitions, Kind::Labels];

    pub fn plural(self) -> &'static str {
        ["variables", "expressions", "definitions", "labels"][self as usize]
    }

    pub fn one(self) -> &'static str {
        ["a variable", "an expression", "a definition", "a label"][self as usize]
    }
}

/// One thing that a set may hold. A number counts the comprehensions around it, from the outermost.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    /// `x`
    Target,
    /// `a` or `b`
    Operand,
    /// `l`
    Label,
    /// `?`
    NoLabel,
    Bound(usize),
    /// The `y` of a bound `(y, k)`.
    VariableOf(usize),
    /// Its `k`.
    LabelOf(usize),
    Pair(Box<Item>, Box<Item>),
}

#[derive(Debug)]
pub(super) enum Set {
    /// `S`
    Input,
    All(Kind),
    /// `In*`
    Inputs,
    /// `Out*`
    Outputs,
    FreeVariables(Item),
    Subexpressions(Item),
    Listed(Vec<Item>),
    Union(Box<Set>, Box<Set>),
    Intersection(Box<Set>, Box<Set>),
    Difference(Box<Set>, Box<Set>),
    /// The members that pass a test, which binds each.
    Filter(Kind, Box<Set>, Box<Test>),
    /// An item for each member, which binds it.
    Map(Kind, Box<Set>, Item),
    If(Box<Test>, Box<Set>, Box<Set>),
}

#[derive(Debug)]
pub(super) enum Test {
    Constant(bool),
    In(Item, Set),
    Equal(Item, Item),
    Subset(Set, Set),
    Same(Set, Set),
    /// `input(a)`
    TakesInput(Item),
    Not(Box<Test>),
    And(Box<Test>, Box<Test>),
    Or(Box<Test>, Box<Test>),
}

/// A stretch of a rule's text: as written, or a name that each block fills in.
#[derive(Debug)]
pub(super) enum Piece {
    Text(String),
    Input,
    Item(Item),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Assignment,
    Use,
    Any,
}

#[derive(Debug)]
pub(super) struct Rule {
    pub shape: Shape,
    pub output: Set,
    /// The pattern as written, and the right-hand side in pieces.
    pub pattern: String,
    pub pieces: Vec<Piece>,
    pub text: String,
}

#[derive(Debug)]
pub(in crate::analysis) struct Definition {
    pub direction: Direction,
    pub(super) kind: Kind,
    pub(super) polarity: Polarity,
    pub(super) start: Set,
    pub(super) rules: Vec<Rule>,
    /// Whether a rule may pair a variable with a label that does not assign it.
    pub(super) pairs_freely: bool,
    /// The settings that it reads: `In*` and `Out*`.
    pub(super) reads_inputs: bool,
    pub(super) reads_outputs: bool,
}

/// A question about the leaves of a term.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Input,
    Bound(usize),
}

impl Item {
    pub fn has(&self, leaf: Leaf) -> bool {
        match (self, leaf) {
            (Item::Bound(its) | Item::VariableOf(its) | Item::LabelOf(its), Leaf::Bound(depth)) => *its == depth,
            (Item::Pair(variable, label), _) => variable.has(leaf) || label.has(leaf),
            _ => false,
        }
    }
}

impl Set {
    pub fn has(&self, leaf: Leaf) -> bool {
        match self {
            Set::Input => matches!(leaf, Leaf::Input),
            Set::All(_) | Set::Inputs | Set::Outputs => false,
            Set::FreeVariables(item) | Set::Subexpressions(item) => item.has(leaf),
            Set::Listed(items) => items.iter().any(|item| item.has(leaf)),
            Set::Union(a, b) | Set::Intersection(a, b) | Set::Difference(a, b) => a.has(leaf) || b.has(leaf),
            Set::Filter(_, source, test) => source.has(leaf) || test.has(leaf),
            Set::Map(_, source, item) => source.has(leaf) || item.has(leaf),
            Set::If(test, a, b) => test.has(leaf) || a.has(leaf) || b.has(leaf),
        }
    }

    /// Whether its form shows that it is (S ∖ kill) ∪ gen for some kill and gen.
    pub fn is_kill_gen(&self) -> bool {
        match self {
            Set::Union(a, b) | Set::Intersection(a, b) => a.is_kill_gen() && b.is_kill_gen(),
            Set::Difference(a, b) => a.is_kill_gen() && !b.has(Leaf::Input),
            Set::Filter(_, source, test) => source.is_kill_gen() && !test.has(Leaf::Input),
            Set::If(test, a, b) => !test.has(Leaf::Input) && a.is_kill_gen() && b.is_kill_gen(),
            Set::Map(..) => !self.has(Leaf::Input),
            _ => true,
        }
    }
}

impl Test {
    pub fn has(&self, leaf: Leaf) -> bool {
        match self {
            Test::Constant(_) => false,
            Test::In(item, set) => item.has(leaf) || set.has(leaf),
            Test::Equal(a, b) => a.has(leaf) || b.has(leaf),
            Test::Subset(a, b) | Test::Same(a, b) => a.has(leaf) || b.has(leaf),
            Test::TakesInput(item) => item.has(leaf),
            Test::Not(test) => test.has(leaf),
            Test::And(a, b) | Test::Or(a, b) => a.has(leaf) || b.has(leaf),
        }
    }

    /// The `x` of `y = x` or `x ∈ FV(e)`, where `y` or `e` is bound at `depth`. Such a test asks for the members
    /// that are about `x`, which are known without trying each.
    pub fn asks_about(&self, kind: Kind, depth: usize) -> Option<&Item> {
        let variable = if kind == Kind::Variables { Item::Bound(depth) } else { Item::VariableOf(depth) };
        let other = match self {
            Test::In(other, Set::FreeVariables(Item::Bound(its))) if *its == depth => other,
            Test::Equal(bound, other) | Test::Equal(other, bound) if *bound == variable => other,
            _ => return None,
        };
        (!other.has(Leaf::Bound(depth))).then_some(other)
    }
}
