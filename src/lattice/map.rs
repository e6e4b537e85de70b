//! Maps from indices to values, ordered pointwise. An index that is not stored has the value ⊤.

use super::{Lattice, Value};
use crate::arithmetic::Int;
use crate::support::{Merge, Trie};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ValueMap<V: Value>(pub Trie<Option<V>>);

impl<V: Value> Default for ValueMap<V> {
    fn default() -> Self {
        ValueMap(Trie::default())
    }
}

impl<V: Value> ValueMap<V> {
    /// The entry that stands for a value.
    pub fn stored(value: V) -> Option<V> {
        if value == V::top() { None } else { Some(value) }
    }

    #[inline]
    pub fn get(&self, index: usize) -> V {
        self.0.get(index).and_then(Option::clone).unwrap_or_else(V::top)
    }

    pub fn set(&mut self, index: usize, value: V) {
        self.0.set(index, Self::stored(value));
    }

    /// The entries below ⊤.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &V)> {
        self.0.iter().filter_map(|(index, value)| Some((index, value.as_ref()?)))
    }

    fn combine(&mut self, other: &Self, how: Merge, mut operation: impl FnMut(&mut V, &V)) -> bool {
        self.0.merge(&other.0, how, |a, b| match (a, b) {
            (Some(a), Some(b)) => {
                let mut result = a.clone();
                operation(&mut result, b);
                Self::stored(result)
            }
            (only, None) | (None, only) if how == Merge::Union => only.clone(),
            _ => None,
        })
    }

    pub fn meet(mut self, other: &Self) -> Option<Self> {
        let mut empty = false;
        self.combine(other, Merge::Union, |a, b| match a.meet(b) {
            Some(both) => *a = both,
            None => empty = true,
        });
        if empty { None } else { Some(self) }
    }
}

impl<V: Value> Lattice for ValueMap<V> {
    fn join(&mut self, other: &Self) -> bool {
        self.combine(other, Merge::Intersection, |a, b| {
            a.join(b);
        })
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        self.combine(next, Merge::Intersection, |a, b| a.widen(b, thresholds));
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        self.combine(next, Merge::Union, |a, b| a.narrow(b, thresholds));
    }
}
