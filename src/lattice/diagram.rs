//! Sets of vectors over {0, 1, 2} as reduced, ordered decision diagrams (Bryant, 1986). A position
//! that a diagram does not test is free, so 3ⁿ vectors can take one node.

use rustc_hash::FxHashMap;

use crate::arithmetic::Int;
use crate::support::{Interner, deeper};

/// A diagram in a [`Diagrams`]. Equal sets have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Set(u32);

impl Set {
    pub const EMPTY: Set = Set(0);
    pub const ALL: Set = Set(1);
}

/// A node of a diagram.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Fork {
    /// The position that it tests.
    position: u32,
    /// What follows each digit there.
    branches: [Set; 3],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Intersection,
}

#[derive(Default)]
pub(crate) struct Diagrams {
    forks: Interner<Fork>,
    combined: FxHashMap<(Operation, Set, Set), Set>,
}

impl Diagrams {
    /// How much memory it has taken, in entries.
    pub fn size(&self) -> usize {
        self.forks.len() + self.combined.len()
    }

    fn fork(&self, set: Set) -> Fork {
        match set {
            Set::EMPTY | Set::ALL => Fork { position: u32::MAX, branches: [set; 3] },
            Set(id) => self.forks[id as usize - 2],
        }
    }

    fn make(&mut self, position: u32, branches: [Set; 3]) -> Set {
        if branches == [branches[0]; 3] {
            branches[0]
        } else {
            let (index, _) = self.forks.insert_full(Fork { position, branches });
            Set(index as u32 + 2)
        }
    }

    fn branches(&self, set: Set, position: u32) -> [Set; 3] {
        let fork = self.fork(set);
        if fork.position == position { fork.branches } else { [set; 3] }
    }

    /// The vectors that have `digit` at `position`.
    pub fn having(&mut self, position: u32, digit: usize) -> Set {
        let mut branches = [Set::EMPTY; 3];
        branches[digit] = Set::ALL;
        self.make(position, branches)
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        self.combine(Operation::Union, a, b)
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.combine(Operation::Intersection, a, b)
    }

    fn combine(&mut self, operation: Operation, a: Set, b: Set) -> Set {
        // Both operations commute, and the ids of ∅ and of all vectors are the least.
        let (a, b) = if a <= b { (a, b) } else { (b, a) };
        match (operation, a) {
            (Operation::Union, Set::EMPTY) | (Operation::Intersection, Set::ALL) => return b,
            (Operation::Union, Set::ALL) | (Operation::Intersection, Set::EMPTY) => return a,
            _ if a == b => return a,
            _ => {}
        }
        if let Some(&known) = self.combined.get(&(operation, a, b)) {
            return known;
        }
        let position = self.fork(a).position.min(self.fork(b).position);
        let left = self.branches(a, position);
        let right = self.branches(b, position);
        let branches = deeper(|| std::array::from_fn(|digit| self.combine(operation, left[digit], right[digit])));
        let result = self.make(position, branches);
        self.combined.insert((operation, a, b), result);
        result
    }

    /// Lets the chosen positions, all of which are at most `last`, hold anything.
    pub fn free(&mut self, set: Set, last: u32, is_chosen: &dyn Fn(u32) -> bool) -> Set {
        self.free_below(set, last, is_chosen, &mut FxHashMap::default())
    }

    fn free_below(
        &mut self,
        set: Set,
        last: u32,
        is_chosen: &dyn Fn(u32) -> bool,
        done: &mut FxHashMap<Set, Set>,
    ) -> Set {
        let Fork { position, branches } = self.fork(set);
        if set <= Set::ALL || position > last {
            return set;
        } else if let Some(&known) = done.get(&set) {
            return known;
        }
        let branches = deeper(|| branches.map(|branch| self.free_below(branch, last, is_chosen, done)));
        let result = if is_chosen(position) {
            branches.into_iter().fold(Set::EMPTY, |all, branch| self.union(all, branch))
        } else {
            self.make(position, branches)
        };
        done.insert(set, result);
        result
    }

    /// The forks of a set, each after those below it.
    pub fn export(&self, set: Set) -> Vec<(Set, Fork)> {
        let mut found = std::collections::BTreeMap::new();
        let mut pending = vec![set];
        while let Some(set) = pending.pop() {
            if set > Set::ALL && found.insert(set, self.fork(set)).is_none() {
                pending.extend(self.fork(set).branches);
            }
        }
        found.into_iter().collect()
    }

    /// A set of another `Diagrams`, from its export.
    pub fn import(&mut self, set: Set, forks: &[(Set, Fork)]) -> Set {
        let mut here: FxHashMap<Set, Set> = [Set::EMPTY, Set::ALL].into_iter().map(|end| (end, end)).collect();
        for (there, Fork { position, branches }) in forks {
            here.insert(*there, self.make(*position, branches.map(|branch| here[&branch])));
        }
        here[&set]
    }

    /// How many vectors over `positions` it holds. They are sorted, and include all that it tests.
    pub fn count(&self, set: Set, positions: &[u32]) -> Int {
        let rank = |set: Set| positions.partition_point(|&position| position < self.fork(set).position);
        let mut powers = vec![Int::ONE];
        for exponent in 0..positions.len() {
            powers.push(&powers[exponent] * &3.into());
        }
        let mut counts: FxHashMap<Set, Int> = [(Set::EMPTY, Int::ZERO), (Set::ALL, Int::ONE)].into_iter().collect();
        for (node, fork) in self.export(set) {
            let mut count = Int::ZERO;
            for branch in fork.branches {
                let free_positions = rank(branch) - rank(node) - 1;
                count = &count + &(&counts[&branch] * &powers[free_positions]);
            }
            counts.insert(node, count);
        }
        &counts[&set] * &powers[rank(set)]
    }

    /// Its first vectors over `positions`, in lexicographic order.
    pub fn vectors(&self, set: Set, positions: &[u32], most: usize) -> Vec<Vec<u8>> {
        let mut found = Vec::new();
        self.extend_vector(&mut Vec::new(), set, positions, most, &mut found);
        found
    }

    /// Finds the vectors that go on from `prefix` with one of `set`.
    fn extend_vector(&self, prefix: &mut Vec<u8>, set: Set, positions: &[u32], most: usize, found: &mut Vec<Vec<u8>>) {
        if set == Set::EMPTY || found.len() >= most {
            return;
        }
        let Some(&position) = positions.get(prefix.len()) else {
            found.push(prefix.clone());
            return;
        };
        for (digit, branch) in (0..).zip(self.branches(set, position)) {
            prefix.push(digit);
            deeper(|| self.extend_vector(prefix, branch, positions, most, found));
            prefix.pop();
        }
    }
}
