//! What opens over the panes and takes the keys.

pub mod analyses;
pub mod examples;
pub mod gallery;
pub mod help;
mod input;
pub mod palette;
pub mod picker;
pub mod prompt;
pub mod question;
