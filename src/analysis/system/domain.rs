//! What a system's unknowns range over: the sets of the members that it names, or a lattice of its own.

use crate::arithmetic::Operator;
use crate::lattice::Finite;
use crate::support::BitSet;

pub(crate) enum Domain {
    /// The names of the members.
    Sets(Vec<String>),
    Lattice(Finite),
}

/// Members and elements go by their indices in the domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Set(BitSet),
    /// `None` is ⊥.
    Element(Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Join,
    Meet,
    /// Of sets.
    Without,
    /// Of a lattice. It gives ⊥ if an operand is ⊥.
    Table(Operator),
}

impl Domain {
    /// Those of the members, or of the elements.
    pub fn names(&self) -> &[String] {
        match self {
            Domain::Sets(members) => members,
            Domain::Lattice(lattice) => &lattice.names,
        }
    }

    pub(super) fn bottom(&self) -> Value {
        match self {
            Domain::Sets(_) => Value::Set(BitSet::default()),
            Domain::Lattice(_) => Value::Element(None),
        }
    }

    /// Reading has made sure that the operation and the operands are of this domain.
    pub(super) fn apply(&self, operation: Operation, left: Value, right: &Value) -> Value {
        match (self, left, right) {
            (Domain::Sets(_), Value::Set(mut set), Value::Set(other)) => {
                match operation {
                    Operation::Join => set.union(other),
                    Operation::Meet => set.intersect(other),
                    Operation::Without => set.subtract(other),
                    Operation::Table(_) => unreachable!("sets have no tables"),
                };
                Value::Set(set)
            }
            (Domain::Lattice(lattice), Value::Element(left), &Value::Element(right)) => {
                Value::Element(match operation {
                    Operation::Join => lattice.join_all(left.into_iter().chain(right)),
                    Operation::Meet => left.zip(right).and_then(|(a, b)| lattice.meet(a, b)),
                    Operation::Table(operator) => left.zip(right).and_then(|(a, b)| lattice.apply(operator, a, b)),
                    Operation::Without => unreachable!("only sets have a difference"),
                })
            }
            _ => unreachable!("a system's values are all of its domain"),
        }
    }
}
