//! Finite sets of integers, given up for ⊤ past a limit (Rinard).

use std::fmt;
use std::sync::Arc;

use super::limit::{gives_up, gives_up_result};
use super::{Interval, Lattice, Numbers, Value, replace};
use crate::arithmetic::{Comparison, Int, Operator};

/// The greatest limit that may be set. An operator takes time quadratic in it.
pub(crate) const GREATEST_SET_LIMIT: usize = 1000;

#[derive(Clone, Debug, Eq)]
pub(crate) struct ValueSet {
    /// Sorted, and never empty. `None` is ⊤.
    members: Option<Arc<[Int]>>,
    /// Every literal carries the setting, and passes it on to what is computed from it.
    limit: usize,
}

impl PartialEq for ValueSet {
    fn eq(&self, other: &Self) -> bool {
        self.members == other.members
    }
}

impl ValueSet {
    fn of(members: impl Iterator<Item = Int>, limit: usize) -> Option<ValueSet> {
        let mut members: Vec<Int> = members.collect();
        members.sort_unstable();
        members.dedup();
        if members.is_empty() {
            return None;
        }
        let is_too_many = members.len() > limit.max(1);
        if is_too_many {
            super::Limit::SetSize(limit).reach();
        }
        if is_too_many || members.iter().any(gives_up) {
            return Some(ValueSet { members: None, limit });
        }
        Some(ValueSet { members: Some(members.into()), limit })
    }
}

impl Lattice for ValueSet {
    fn join(&mut self, other: &Self) -> bool {
        let union = match (&self.members, &other.members) {
            (Some(a), Some(b)) => ValueSet::of(a.iter().chain(b.iter()).cloned(), self.limit.max(other.limit)),
            _ => None,
        };
        replace(self, union.unwrap_or_else(Self::top))
    }
}

impl Value for ValueSet {
    fn top() -> Self {
        ValueSet { members: None, limit: 0 }
    }

    fn constant(number: &Int) -> Self {
        ValueSet::of([number.clone()].into_iter(), 0).unwrap_or_else(Self::top)
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        match (&self.members, &right.members) {
            (Some(a), Some(b)) if a.iter().any(|a| b.iter().any(|b| gives_up_result(operator, a, b))) => {
                Some(Self::top())
            }
            (Some(a), Some(b)) => ValueSet::of(
                a.iter().flat_map(|a| b.iter().filter_map(|b| operator.apply(a, b))),
                self.limit.max(right.limit),
            ),
            (_, Some(b)) if operator.divides() && **b == [Int::ZERO] => None,
            _ => Some(Self::top()),
        }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        self.restrict(Comparison::Equal, other)
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        match (&self.members, &right.members) {
            (Some(a), Some(b)) => ValueSet::of(
                a.iter().filter(|a| b.iter().any(|b| comparison.accepts((*a).cmp(b)))).cloned(),
                self.limit,
            ),
            (None, _) if comparison == Comparison::Equal => Some(right.clone()),
            _ => Some(self.clone()),
        }
    }

    fn numbers(&self) -> Numbers {
        self.members
            .as_ref()
            .map_or_else(Numbers::all, |members| Numbers::union(members.iter().map(Interval::constant)))
    }

    fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        let (Some(low), Some(high)) = (low, high) else { return Self::top() };
        match (high - low).to_i64() {
            Some(span) if span < GREATEST_SET_LIMIT as i64 => {
                let members = (0..=span).map(|step| low + &step.into());
                ValueSet::of(members, GREATEST_SET_LIMIT).unwrap_or_else(Self::top)
            }
            _ => Self::top(),
        }
    }

    fn with_set_limit(self, limit: usize) -> Self {
        ValueSet { members: self.members.filter(|members| members.len() <= limit), limit }
    }

    fn sample() -> Vec<Self> {
        let subsets: [&[i64]; 7] = [&[0], &[1], &[0, 1], &[2], &[0, 2], &[1, 2], &[0, 1, 2]];
        let mut elements = Vec::new();
        for subset in subsets {
            elements.extend(ValueSet::of(subset.iter().copied().map(Int::from), GREATEST_SET_LIMIT));
        }
        elements.push(Self::top());
        elements
    }
}

impl fmt::Display for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.members {
            Some(members) => write!(f, "{{{}}}", members.iter().map(Int::to_string).collect::<Vec<_>>().join(",")),
            None => f.write_str("top"),
        }
    }
}
