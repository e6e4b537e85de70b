//! What is made from solutions. Nothing here knows formats.

pub(crate) mod compare;
