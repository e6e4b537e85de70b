//! The whole program as one drawing: a card for each procedure, or for each of its contexts, with the calls and
//! returns between them.

mod card;
mod copies;
mod facts;
mod paint;
mod scene;
#[cfg(test)]
mod tests;

pub(crate) use self::card::Card;
pub(crate) use self::copies::{Focus, Subject, Version};
pub(crate) use self::paint::{Lighting, paint, write};
pub(crate) use self::scene::{Passage, Scene};
