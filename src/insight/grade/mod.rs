//! Marks a table of facts that someone filled in, and finds where it first went wrong.
//!
//! `records` cuts a file into rows, and `table` finds the cells of the `sheet` among them. `sets` and `states` read a cell
//! as a fact, and `verdict` holds that against the solution. `equations` gives each cell from the answer's own other
//! cells, which tells a first mistake from those that follow.

mod equations;
mod headings;
mod marks;
mod numbers;
mod reader;
mod records;
mod sets;
mod sheet;
mod shorthand;
mod states;
mod table;
mod typing;
mod verdict;

pub(crate) use self::marks::{Blame, Mark, Marked, Solves, mark};
pub(crate) use self::numbers::numbers;
pub(crate) use self::reader::Reader;
pub(crate) use self::sheet::{Cell, Sheet};
pub(crate) use self::shorthand::by_blocks;
pub(crate) use self::table::{Answer, Written};
pub(crate) use self::verdict::{Difference, Verdict};
