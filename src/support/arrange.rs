//! Sorting that is compiled once. The standard library compiles its whole sort anew for every closure that it is given,
//! and a hundred of those would be a tenth of the build.

use std::cmp::Ordering;

pub(crate) trait Arrange<T> {
    /// Sorts by a key, which is computed once for each item. Items with equal keys keep their order.
    fn arrange_by<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Arrange<T> for [T] {
    fn arrange_by<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1
            && let keys = self.iter().map(key).collect::<Vec<K>>()
            && !keys.is_sorted()
        {
            for (place, source) in swaps(keys.len(), &|a, b| keys[a].cmp(&keys[b])).into_iter().enumerate() {
                self.swap(place, source);
            }
        }
    }
}

/// For each place in turn, the one to swap it with.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..count {
        // An item from an earlier place has been swapped away by now.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn it_equals_a_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let mut items: Vec<(u8, usize)> = (0..length).map(|place| (random.u8(..20), place)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            items.arrange_by(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
