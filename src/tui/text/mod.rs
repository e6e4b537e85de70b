//! The open text: reading it, following it on disk, editing it and saving it.

pub mod disk;
pub mod editing;
pub mod editor;
pub mod reading;
pub mod saving;
