//! What components draw with.

pub mod code;
pub mod list;
pub mod paint;
pub mod scroll;
