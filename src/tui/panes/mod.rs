//! The three panes, their arrangement, and the lines around them.

pub mod arrangement;
pub mod footer;
pub mod graph;
pub mod header;
pub mod notes;
pub mod results;
pub mod source;
