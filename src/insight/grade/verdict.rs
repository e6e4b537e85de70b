//! Holds one fact against another.

use rustc_hash::FxHashSet;

use crate::lattice::Polarity;
use crate::solver::{Abstract, Fact, Member};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Right,
    /// Above the solution: safe, but it says less.
    TooWeak,
    /// Below the solution.
    TooStrong,
    Incomparable,
    Missing,
    Unreadable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Right => "right",
            Verdict::TooWeak => "too-weak",
            Verdict::TooStrong => "too-strong",
            Verdict::Incomparable => "incomparable",
            Verdict::Missing => "missing",
            Verdict::Unreadable => "unreadable",
        }
    }

    pub fn is_wrong(self) -> bool {
        matches!(self, Verdict::TooWeak | Verdict::TooStrong | Verdict::Incomparable)
    }

    /// `polarity` orders sets, if it is known how.
    pub(super) fn of(differences: &[Difference], polarity: Option<Polarity>) -> Verdict {
        let verdicts = differences.iter().map(|difference| difference.verdict(polarity));
        verdicts.reduce(|a, b| if a == b { a } else { Verdict::Incomparable }).unwrap_or(Verdict::Right)
    }
}

/// One way in which a given fact is not the expected one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Difference {
    Lacks(Member),
    Adds(Member),
    Value {
        name: String,
        given: Abstract,
        expected: Abstract,
    },
    /// Just one of the two is ⊥.
    Bottom {
        is_given: bool,
    },
}

impl Difference {
    fn verdict(&self, polarity: Option<Polarity>) -> Verdict {
        match (self, polarity) {
            (Difference::Adds(_), Some(Polarity::May))
            | (Difference::Lacks(_), Some(Polarity::Must))
            | (Difference::Bottom { is_given: false }, _) => Verdict::TooWeak,
            (Difference::Adds(_) | Difference::Lacks(_), Some(_)) | (Difference::Bottom { .. }, _) => {
                Verdict::TooStrong
            }
            (Difference::Value { given, expected, .. }, _) if expected.is_below(given) => Verdict::TooWeak,
            (Difference::Value { given, expected, .. }, _) if given.is_below(expected) => Verdict::TooStrong,
            _ => Verdict::Incomparable,
        }
    }

    /// The member or the variable, as one would ask why about it.
    pub fn topic(&self) -> Option<String> {
        match self {
            Difference::Lacks(member) | Difference::Adds(member) => Some(member.to_string()),
            Difference::Value { name, .. } => Some(name.clone()),
            Difference::Bottom { .. } => None,
        }
    }
}

/// Both facts are of one cell, so two states list the same variables in the same order.
pub(super) fn differences(given: &Fact, expected: &Fact) -> Vec<Difference> {
    match (given, expected) {
        (Fact::Set(given), Fact::Set(expected)) => {
            let only_in = |these: &[Member], those: &[Member]| -> Vec<Member> {
                let those: FxHashSet<&Member> = those.iter().collect();
                these.iter().filter(|member| !those.contains(member)).cloned().collect()
            };
            let lacking = only_in(&expected.items, &given.items).into_iter().map(Difference::Lacks);
            lacking.chain(only_in(&given.items, &expected.items).into_iter().map(Difference::Adds)).collect()
        }
        (Fact::State(given), Fact::State(expected)) => (given.items.iter().zip(&expected.items))
            .filter(|(given, expected)| given.value != expected.value)
            .map(|(given, expected)| Difference::Value {
                name: given.name.clone(),
                given: given.value.clone(),
                expected: expected.value.clone(),
            })
            .collect(),
        (Fact::Unreachable, Fact::Unreachable) => Vec::new(),
        _ => vec![Difference::Bottom { is_given: *given == Fact::Unreachable }],
    }
}
