//! The operators of an analysis of one value for each variable, read off by evaluating `a op b`.

use super::probe::{Probe, SetUp};
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::{Formula, Var};
use crate::lattice::{Lattice, Numbers, Outcomes};
use crate::solver::{Abstract, State};
use crate::syntax::Node;

/// Every operator, on `a` and `b`.
pub(super) const OPERATIONS: &str = "x := a + b; x := a - b; x := a * b; x := a / b; x := a % b;
    x := bitand(a, b); x := bitor(a, b); x := bitxor(a, b); x := shl(a, b); x := shr(a, b);
    assume a = b; assume a != b; assume a < b; assume a <= b; assume a > b; assume a >= b";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    Arithmetic(Operator),
    Compare(Comparison),
}

impl Operation {
    /// Those that While writes between their operands.
    pub fn infix() -> impl Iterator<Item = Operation> {
        let operators = [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide, Operator::Remainder];
        operators.map(Operation::Arithmetic).into_iter().chain(Comparison::ALL.map(Operation::Compare))
    }

    /// In the order of [`OPERATIONS`].
    pub(super) fn all() -> Vec<Operation> {
        let mut all: Vec<Operation> = Operation::infix().collect();
        all.splice(5..5, Operator::NAMED.map(Operation::Arithmetic));
        all
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operation::Arithmetic(operator) => operator.symbol(),
            Operation::Compare(comparison) => comparison.symbol(),
        }
    }

    /// A comparison is 1 or 0. `None` for a division by zero, and for a shift that is too long to be worth trying.
    pub fn apply(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Operation::Arithmetic(operator) if operator.bits_shifted_in(left, right) > 64 => None,
            Operation::Arithmetic(operator) => operator.apply(left, right),
            Operation::Compare(comparison) => Some(i64::from(comparison.accepts(left.cmp(right))).into()),
        }
    }
}

/// An entry of a table.
#[derive(Clone, PartialEq)]
pub(crate) enum Cell {
    /// `None` is ⊥.
    Value(Option<Abstract>),
    Truth(Outcomes<bool>),
}

pub(crate) struct Tables {
    pub(super) probe: Probe,
    /// Some of the values, and ⊤.
    pub values: Vec<Abstract>,
    /// Whether there are no others.
    pub is_complete: bool,
    pub(super) operands: [Var; 2],
    pub(super) top: State,
}

impl Tables {
    /// `None` for another kind of analysis.
    pub fn new(set_up: SetUp<'_>) -> Option<Tables> {
        let probe = Probe::new(set_up, OPERATIONS)?;
        let capabilities = probe.rules.capabilities();
        let mut values: Vec<Abstract> = Vec::new();
        for value in capabilities.evaluate.and(capabilities.revise)?.samples() {
            if !values.contains(&value) {
                values.push(value);
            }
        }
        let is_complete = probe.rules.hasse(None).is_some_and(|hasse| hasse.is_complete);
        let (operands, top) = ([probe.variable("a")?, probe.variable("b")?], probe.top()?);
        Some(Tables { probe, values, is_complete, operands, top })
    }

    /// The value that describes just these integers.
    pub fn describing(&self, numbers: &Numbers) -> Option<Abstract> {
        self.probe.rules.capabilities().revise?.describing(numbers)
    }

    pub(super) fn state(&self, left: &Abstract, right: &Abstract) -> Option<State> {
        let revise = self.probe.rules.capabilities().revise?;
        revise.with(&revise.with(&self.top, self.operands[0], left)?, self.operands[1], right)
    }

    pub(super) fn value_of(&self, state: &State, variable: Var) -> Option<Abstract> {
        self.probe.rules.value(state, Formula::variable(variable).expr())?.value
    }

    pub(super) fn literal(&self, number: &Int) -> Option<Abstract> {
        self.probe.rules.value(&self.top, Formula::new(|exprs| exprs.number(number.clone())).expr())?.value
    }

    fn formula(&self, operation: Operation) -> Formula {
        Formula::new(|exprs| {
            let [a, b] = self.operands.map(|variable| exprs.add(Node::Variable(variable)));
            exprs.add(match operation {
                Operation::Arithmetic(operator) => Node::Arithmetic(operator, a, b),
                Operation::Compare(comparison) => Node::Compare(comparison, a, b),
            })
        })
    }

    /// What is left of a state when `a` and `b` compare so.
    pub(super) fn refined(&self, state: &State, comparison: Comparison, outcome: bool) -> Option<State> {
        self.probe.rules.assume(state, self.formula(Operation::Compare(comparison)).expr(), outcome)
    }

    pub fn entry(&self, operation: Operation, left: &Abstract, right: &Abstract) -> Cell {
        let Some(state) = self.state(left, right) else { return Cell::Value(None) };
        match operation {
            Operation::Arithmetic(_) => {
                Cell::Value(self.probe.rules.value(&state, self.formula(operation).expr()).and_then(|its| its.value))
            }
            Operation::Compare(comparison) => {
                Cell::Truth(Outcomes::from_fn(|outcome| self.refined(&state, comparison, outcome).is_some()))
            }
        }
    }

    pub fn join(&self, left: &Abstract, right: &Abstract) -> Option<Abstract> {
        let mut state = self.state(left, left)?;
        state.join(&self.state(right, right)?);
        self.value_of(&state, self.operands[0])
    }

    /// `old` ∇ (`old` ⊔ `new`), as at the head of a loop, without thresholds.
    pub fn widen(&self, old: &Abstract, new: &Abstract) -> Option<Abstract> {
        let (mut state, next) = (self.state(old, old)?, self.join(old, new)?);
        state.widen(&self.state(&next, &next)?, &[]);
        self.value_of(&state, self.operands[0])
    }
}
