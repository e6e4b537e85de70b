//! Persistent arrays and bit sets. A copy costs a pointer, an update costs a path of the trie, and a
//! merge or a comparison skips every subtree that its operands share. That is what lets each of
//! 100,000 labels hold a state of thousands of variables.

use std::ops::{Deref, DerefMut, Range};
use std::sync::Arc;

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// The entries of a leaf, or the children of a branch.
#[derive(Debug, Default)]
struct Slots<T>([T; WIDTH]);

impl<T> Slots<T> {
    /// Spelled out: without link-time optimisation, an array's own `from_fn` and `clone` make calls for each entry.
    #[inline]
    fn from_fn(mut slot: impl FnMut(usize) -> T) -> Slots<T> {
        Slots([slot(0), slot(1), slot(2), slot(3), slot(4), slot(5), slot(6), slot(7)])
    }
}

impl<T: Clone> Clone for Slots<T> {
    #[inline]
    fn clone(&self) -> Slots<T> {
        Slots::from_fn(|i| self[i].clone())
    }
}

impl<T> Deref for Slots<T> {
    type Target = [T; WIDTH];

    #[inline]
    fn deref(&self) -> &[T; WIDTH] {
        &self.0
    }
}

impl<T> DerefMut for Slots<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T; WIDTH] {
        &mut self.0
    }
}

/// A subtree that holds only default values is always `Empty`, so equal tries have equal shapes.
#[derive(Clone, Debug, Default)]
enum Link<T> {
    #[default]
    Empty,
    Leaf(Arc<Slots<T>>),
    Branch(Arc<Slots<Link<T>>>),
}

/// How a merge treats what only one side holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merge {
    /// It is kept.
    Union,
    /// It is dropped.
    Intersection,
    /// It is kept if it is on the left; and what both sides share is dropped.
    Difference,
}

impl<T: Clone + Default + Eq> Link<T> {
    #[inline]
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Link::Empty, Link::Empty) => true,
            (Link::Leaf(a), Link::Leaf(b)) => Arc::ptr_eq(a, b),
            (Link::Branch(a), Link::Branch(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            _ if self.is_same(other) => true,
            (Link::Leaf(a), Link::Leaf(b)) => (0..WIDTH).all(|i| a[i] == b[i]),
            (Link::Branch(a), Link::Branch(b)) => (0..WIDTH).all(|i| a[i].is_same(&b[i]) || a[i].equals(&b[i])),
            _ => false,
        }
    }

    fn is_blank(&self) -> bool {
        match self {
            Link::Empty => true,
            Link::Leaf(values) => values.iter().all(|value| *value == T::default()),
            Link::Branch(children) => children.iter().all(|child| matches!(child, Link::Empty)),
        }
    }

    fn set(&mut self, height: u32, index: usize, value: T) {
        let (digit, clears) = ((index >> (height * BITS)) % WIDTH, value == T::default());
        if matches!(self, Link::Empty) {
            *self = if height == 0 { Link::Leaf(Arc::default()) } else { Link::Branch(Arc::default()) };
        }
        match self {
            Link::Leaf(values) => Arc::make_mut(values)[digit] = value,
            Link::Branch(children) => Arc::make_mut(children)[digit].set(height - 1, index, value),
            Link::Empty => {}
        }
        if clears && self.is_blank() {
            *self = Link::Empty;
        }
    }

    /// `first` is the index of this subtree's first entry.
    fn graft(&mut self, other: &Self, height: u32, first: usize, range: &Range<usize>) {
        let size = 1 << (height * BITS);
        let end = first + size * WIDTH;
        if range.end <= first || end <= range.start || self.is_same(other) {
            return;
        }
        if range.start <= first && end <= range.end {
            return *self = other.clone();
        }
        if height == 0 {
            for index in range.start.max(first)..range.end.min(end) {
                let value = if let Link::Leaf(values) = other { values[index % WIDTH].clone() } else { T::default() };
                self.set(0, index, value);
            }
            return;
        }
        if matches!(self, Link::Empty) {
            *self = Link::Branch(Arc::default());
        }
        if let Link::Branch(children) = self {
            for (digit, child) in Arc::make_mut(children).iter_mut().enumerate() {
                let source = if let Link::Branch(sources) = other { &sources[digit] } else { &Link::Empty };
                child.graft(source, height - 1, first + digit * size, range);
            }
        }
        if self.is_blank() {
            *self = Link::Empty;
        }
    }

    /// The merged subtree, or `None` if that is `self`.
    fn merged(&self, other: &Self, how: Merge, combine: &mut dyn FnMut(&T, &T) -> T) -> Option<Self> {
        let merged = match (self, other) {
            (Link::Empty, Link::Empty) => return None,
            (Link::Empty, _) => return (how == Merge::Union).then(|| other.clone()),
            (_, Link::Empty) => return (how == Merge::Intersection).then_some(Link::Empty),
            _ if self.is_same(other) => return (how == Merge::Difference).then_some(Link::Empty),
            (Link::Leaf(a), Link::Leaf(b)) => {
                // Most merges change nothing, so the leaf is copied only once one does.
                let (mut changed, mut is_other): (Option<Slots<T>>, bool) = (None, true);
                for i in 0..WIDTH {
                    if how != Merge::Difference && a[i] == b[i] {
                        continue;
                    }
                    let value = combine(&a[i], &b[i]);
                    is_other &= value == b[i];
                    if value != a[i] {
                        changed.get_or_insert_with(|| (**a).clone())[i] = value;
                    }
                }
                let values = changed?;
                if is_other { other.clone() } else { Link::Leaf(Arc::new(values)) }
            }
            (Link::Branch(a), Link::Branch(b)) => {
                let (mut changed, mut is_other): (Option<Slots<Self>>, bool) = (None, true);
                for i in 0..WIDTH {
                    if how != Merge::Difference && a[i].is_same(&b[i]) {
                        continue;
                    }
                    let is_kept = how != Merge::Intersection && matches!(b[i], Link::Empty);
                    let child = if is_kept { None } else { a[i].merged(&b[i], how, combine) };
                    is_other &= child.as_ref().unwrap_or(&a[i]).is_same(&b[i]);
                    if let Some(child) = child {
                        changed.get_or_insert_with(|| (**a).clone())[i] = child;
                    }
                }
                let children = changed?;
                if is_other { other.clone() } else { Link::Branch(Arc::new(children)) }
            }
            _ => unreachable!("the operands have one height"),
        };
        Some(if merged.is_blank() { Link::Empty } else { merged })
    }
}

/// An array without an end, all of whose entries start as the default.
#[derive(Clone, Debug)]
pub(crate) struct Trie<T> {
    root: Link<T>,
    height: u32,
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Trie { root: Link::Empty, height: 0 }
    }
}

impl<T: Clone + Default + Eq> Trie<T> {
    fn root_at(&self, height: u32) -> Link<T> {
        (self.height..height).fold(self.root.clone(), |root, _| match root {
            Link::Empty => root,
            _ => Link::Branch(Arc::new(Slots::from_fn(|i| if i == 0 { root.clone() } else { Link::Empty }))),
        })
    }

    fn grow(&mut self, height: u32) {
        if height > self.height {
            *self = Trie { root: self.root_at(height), height };
        }
    }

    /// The entry, or `None` for one that is sure to be the default.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        let (mut link, mut shift) = (&self.root, self.height * BITS);
        if index >> shift >= WIDTH {
            return None;
        }
        loop {
            match link {
                Link::Empty => return None,
                Link::Leaf(values) => return Some(&values[index % WIDTH]),
                Link::Branch(children) => (link, shift) = (&children[(index >> shift) % WIDTH], shift - BITS),
            }
        }
    }

    pub fn set(&mut self, index: usize, value: T) {
        if self.get(index).map_or_else(|| value != T::default(), |old| *old != value) {
            self.grow(index.max(1).ilog2() / BITS);
            self.root.set(self.height, index, value);
        }
    }

    /// Takes a range of entries from `other`, at the cost of the paths to its two ends.
    pub fn graft(&mut self, other: &Self, range: Range<usize>) {
        if range.len() <= WIDTH {
            return range.for_each(|index| self.set(index, other.get(index).cloned().unwrap_or_default()));
        }
        self.grow(other.height);
        self.root.graft(&other.root_at(self.height), self.height, 0, &range);
    }

    /// Combines the entries that differ, and says whether anything changed.
    pub fn merge(&mut self, other: &Self, how: Merge, mut combine: impl FnMut(&T, &T) -> T) -> bool {
        self.grow(other.height);
        let merged = if other.height == self.height {
            self.root.merged(&other.root, how, &mut combine)
        } else {
            self.root.merged(&other.root_at(self.height), how, &mut combine)
        };
        merged.map(|root| self.root = root).is_some()
    }

    /// The entries that are not the default, by rising index.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &T)> {
        let mut pending = vec![(0, &self.root)];
        let leaves = std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    (_, Link::Empty) => {}
                    (prefix, Link::Leaf(values)) => {
                        return Some(values.iter().enumerate().map(move |(i, value)| (prefix * WIDTH + i, value)));
                    }
                    (prefix, Link::Branch(children)) => {
                        pending.extend(children.iter().enumerate().rev().map(|(i, child)| (prefix * WIDTH + i, child)))
                    }
                }
            }
        });
        leaves.flatten().filter(|(_, value)| **value != T::default())
    }
}

impl<T: Clone + Default + Eq> PartialEq for Trie<T> {
    fn eq(&self, other: &Self) -> bool {
        if self.height == other.height {
            return self.root.equals(&other.root);
        }
        let height = self.height.max(other.height);
        self.root_at(height).equals(&other.root_at(height))
    }
}

impl<T: Clone + Default + Eq> Eq for Trie<T> {}

/// A persistent set of small numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BitSet(Trie<u64>);

impl BitSet {
    fn word(&self, member: usize) -> u64 {
        self.0.get(member / 64).copied().unwrap_or(0)
    }

    pub fn contains(&self, member: usize) -> bool {
        self.word(member) >> (member % 64) & 1 == 1
    }

    pub fn insert(&mut self, member: usize) {
        self.0.set(member / 64, self.word(member) | 1 << (member % 64));
    }

    pub fn remove(&mut self, member: usize) {
        self.0.set(member / 64, self.word(member) & !(1 << (member % 64)));
    }

    pub fn union(&mut self, other: &BitSet) -> bool {
        self.0.merge(&other.0, Merge::Union, |a, b| a | b)
    }

    pub fn intersect(&mut self, other: &BitSet) -> bool {
        self.0.merge(&other.0, Merge::Intersection, |a, b| a & b)
    }

    pub fn subtract(&mut self, other: &BitSet) -> bool {
        self.0.merge(&other.0, Merge::Difference, |a, b| a & !b)
    }

    /// The members that are also in `other`.
    pub fn within(&self, other: &BitSet) -> BitSet {
        let mut both = self.clone();
        both.intersect(other);
        both
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.0.root, Link::Empty)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0));
            rests.map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let (mut set, mut members) = (BitSet::default(), members.into_iter().peekable());
        while let Some(&first) = members.peek() {
            let neighbours = std::iter::from_fn(|| members.next_if(|member| member / 64 == first / 64));
            let word = neighbours.fold(set.word(first), |word, member| word | 1 << (member % 64));
            set.0.set(first / 64, word);
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::Trie;

    #[test]
    fn grafting_a_range_equals_setting_each_of_its_entries() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let [mut grafted, source] = [(); 2].map(|()| {
                let (mut trie, size) = (Trie::<u8>::default(), 1 << random.usize(..11));
                (0..random.usize(..60)).for_each(|_| trie.set(random.usize(..size), random.u8(..)));
                trie
            });
            let (mut expected, start) = (grafted.clone(), random.usize(..100));
            let range = start..start + random.usize(..700);
            range.clone().for_each(|index| expected.set(index, source.get(index).copied().unwrap_or(0)));
            grafted.graft(&source, range);
            assert_eq!(grafted, expected);
        }
    }
}
