//! What is made from solutions. Nothing here knows formats.

pub(crate) mod compare;
pub(crate) mod description;
pub(crate) mod explain;
pub(crate) mod grade;
mod observe;
pub(crate) mod paths;

pub(crate) mod story;
pub(crate) mod survey;

mod budget;
pub(crate) mod chains;
pub(crate) mod check;
pub(crate) mod counterexample;
pub(crate) mod optimize;
pub(crate) mod outputs;
pub(crate) mod ssa;
pub(crate) mod start;
