//! Analyses that a file defines.

mod lattice;

pub(crate) use self::lattice::{BOTTOM, lattice_of};
