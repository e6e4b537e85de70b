//! Small tools that every layer uses. None knows anything of programs.

mod arrange;
mod control;
mod trie;
mod wording;

use std::hash::BuildHasherDefault;

use rustc_hash::FxHasher;

pub(crate) use self::arrange::Arrange;
pub(crate) use self::control::Control;
pub(crate) use self::trie::{BitSet, Merge, Trie};
pub(crate) use self::wording::{abridged, as_printable, closest, counted, listed, pretty, printable, visible};

/// A set that numbers its members in the order of their arrival.
pub(crate) type Interner<T> = indexmap::IndexSet<T, BuildHasherDefault<FxHasher>>;

/// Declares a small typed index.
macro_rules! index {
    ($(#[$meta:meta])* $visibility:vis $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            pub(crate) const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index;

/// Wraps each level of a recursion over a user's program. The stack grows on demand, so that no
/// input overflows it, whichever thread the library is called on.
#[inline]
pub(crate) fn deeper<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// Runs two pieces of work at once.
pub(crate) fn both<A: Send, B>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    let (mut a, mut b) = (None, None);
    side_by_side(Box::new(|| a = Some(first())), Box::new(|| b = Some(second())));
    a.zip(b).expect("both have ended")
}

/// Apart from [`both`], so that the making of a thread is compiled once.
fn side_by_side(first: Box<dyn FnOnce() + Send + '_>, second: Box<dyn FnOnce() + '_>) {
    std::thread::scope(|scope| {
        let first = scope.spawn(first);
        second();
        first.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    });
}
