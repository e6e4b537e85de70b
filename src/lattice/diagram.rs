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

/// The position that it tests, and what follows each digit there.
type Fork = (u32, [Set; 3]);

#[derive(Default)]
pub(crate) struct Diagrams {
    forks: Interner<Fork>,
    combined: FxHashMap<(bool, Set, Set), Set>,
}

impl Diagrams {
    /// How much memory it has taken, in entries.
    pub fn size(&self) -> usize {
        self.forks.len() + self.combined.len()
    }

    fn fork(&self, set: Set) -> Fork {
        set.0.checked_sub(2).map_or((u32::MAX, [set; 3]), |index| self.forks[index as usize])
    }

    fn make(&mut self, position: u32, branches: [Set; 3]) -> Set {
        if branches == [branches[0]; 3] {
            branches[0]
        } else {
            Set(self.forks.insert_full((position, branches)).0 as u32 + 2)
        }
    }

    fn branches(&self, set: Set, position: u32) -> [Set; 3] {
        Some(self.fork(set)).filter(|fork| fork.0 == position).map_or([set; 3], |fork| fork.1)
    }

    /// The vectors that have `digit` at `position`.
    pub fn having(&mut self, position: u32, digit: usize) -> Set {
        self.make(position, std::array::from_fn(|other| if other == digit { Set::ALL } else { Set::EMPTY }))
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        self.combine(true, a, b)
    }

    pub fn intersection(&mut self, a: Set, b: Set) -> Set {
        self.combine(false, a, b)
    }

    fn combine(&mut self, unites: bool, a: Set, b: Set) -> Set {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a == if unites { Set::EMPTY } else { Set::ALL } {
            return b;
        } else if a <= Set::ALL {
            return a;
        } else if let Some(&known) = self.combined.get(&(unites, a, b)) {
            return known;
        }
        let position = self.fork(a).0.min(self.fork(b).0);
        let (left, right) = (self.branches(a, position), self.branches(b, position));
        let branches = deeper(|| std::array::from_fn(|digit| self.combine(unites, left[digit], right[digit])));
        let result = self.make(position, branches);
        self.combined.insert((unites, a, b), result);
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
        let (position, branches) = self.fork(set);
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
        let (mut found, mut pending) = (std::collections::BTreeMap::new(), vec![set]);
        while let Some(set) = pending.pop() {
            if set > Set::ALL && found.insert(set, self.fork(set)).is_none() {
                pending.extend(self.fork(set).1);
            }
        }
        found.into_iter().collect()
    }

    /// A set of another `Diagrams`, from its export.
    pub fn import(&mut self, set: Set, forks: &[(Set, Fork)]) -> Set {
        let mut here: FxHashMap<Set, Set> = [Set::EMPTY, Set::ALL].into_iter().map(|end| (end, end)).collect();
        for (there, (position, branches)) in forks {
            here.insert(*there, self.make(*position, branches.map(|branch| here[&branch])));
        }
        here[&set]
    }

    /// How many vectors over `positions` it holds. They are sorted, and include all that it tests.
    pub fn count(&self, set: Set, positions: &[u32]) -> Int {
        let rank = |set: Set| positions.partition_point(|&position| position < self.fork(set).0);
        let mut powers = vec![Int::ONE];
        (0..positions.len()).for_each(|exponent| powers.push(&powers[exponent] * &3.into()));
        let mut counts: FxHashMap<Set, Int> = [(Set::EMPTY, Int::ZERO), (Set::ALL, Int::ONE)].into_iter().collect();
        for (fork, (_, branches)) in self.export(set) {
            let count = branches
                .iter()
                .fold(Int::ZERO, |sum, branch| &sum + &(&counts[branch] * &powers[rank(*branch) - rank(fork) - 1]));
            counts.insert(fork, count);
        }
        &counts[&set] * &powers[rank(set)]
    }

    /// Its first vectors over `positions`, in lexicographic order.
    pub fn vectors(&self, set: Set, positions: &[u32], most: usize) -> Vec<Vec<u8>> {
        let (mut found, mut vector, mut pending) = (Vec::new(), Vec::new(), vec![(set, 0, None)]);
        while let Some((set, depth, digit)) = pending.pop().filter(|_| found.len() < most) {
            vector.truncate(depth - usize::from(digit.is_some()));
            vector.extend::<Option<u8>>(digit);
            match positions.get(depth) {
                _ if set == Set::EMPTY => {}
                Some(&position) => pending.extend(
                    (0..3u8)
                        .rev()
                        .map(|digit| (self.branches(set, position)[usize::from(digit)], depth + 1, Some(digit))),
                ),
                None => found.push(vector.clone()),
            }
        }
        found
    }
}
