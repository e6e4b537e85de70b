//! What a variable or a selector may hold when that is no cell. The book's graphs draw `nil`, an integer and a
//! selector that was never assigned alike. Telling them apart makes a nil test exact, and finds the errors of each.

use std::collections::BTreeMap;

use super::location::{Location, Selector};
use crate::flow::Var;
use crate::lattice::{Lattice, replace};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kinds {
    pub integer: bool,
    pub nil: bool,
    pub unset: bool,
    /// A cell in the summary that `malloc x.sel` made and nothing has read. The summary's own contents leave it out.
    pub new_cell: bool,
}

impl Kinds {
    pub const NONE: Kinds = Kinds { integer: false, nil: false, unset: false, new_cell: false };
    pub const INTEGER: Kinds = Kinds { integer: true, ..Kinds::NONE };
    pub const NIL: Kinds = Kinds { nil: true, ..Kinds::NONE };
    pub const UNSET: Kinds = Kinds { unset: true, ..Kinds::NONE };
    pub const INTEGER_OR_NIL: Kinds = Kinds { integer: true, nil: true, ..Kinds::NONE };
    pub const NEW_CELL: Kinds = Kinds { new_cell: true, ..Kinds::NONE };

    pub fn or(self, other: Kinds) -> Kinds {
        Kinds {
            integer: self.integer || other.integer,
            nil: self.nil || other.nil,
            unset: self.unset || other.unset,
            new_cell: self.new_cell || other.new_cell,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Variable(Var),
    Field(Location, Selector),
}

impl Slot {
    /// What a slot holds of which nothing is recorded.
    fn usual(self) -> Kinds {
        match self {
            Slot::Variable(_) => Kinds::INTEGER,
            Slot::Field(..) => Kinds::NONE,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Contents(BTreeMap<Slot, Kinds>);

impl Contents {
    pub fn get(&self, slot: Slot) -> Kinds {
        self.0.get(&slot).copied().unwrap_or(slot.usual())
    }

    pub fn set(&mut self, slot: Slot, kinds: Kinds) {
        if kinds == slot.usual() {
            self.0.remove(&slot);
        } else {
            self.0.insert(slot, kinds);
        }
    }

    /// Lets the selectors of `to` also hold what those of `from` may.
    pub fn copy_fields(&mut self, from: Location, to: Location) {
        let fields = self.0.range(Slot::Field(from, 0)..=Slot::Field(from, Selector::MAX));
        for (slot, kinds) in fields.map(|(&slot, &kinds)| (slot, kinds)).collect::<Vec<_>>() {
            if let Slot::Field(_, selector) = slot {
                let target = Slot::Field(to, selector);
                self.set(target, self.get(target).or(kinds));
            }
        }
    }

    pub fn forget_fields(&mut self, location: Location) {
        self.0.retain(|slot, _| !matches!(slot, Slot::Field(own, _) if *own == location));
    }
}

impl Lattice for Contents {
    fn join(&mut self, other: &Self) -> bool {
        let mut joined = Contents::default();
        for &slot in self.0.keys().chain(other.0.keys()) {
            joined.set(slot, self.get(slot).or(other.get(slot)));
        }
        replace(self, joined)
    }
}
