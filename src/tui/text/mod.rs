//! The open texts, a program and analyses: reading them, following them on disk, editing them and saving them.

pub mod analyses;
pub mod designing;
pub mod disk;
pub mod editing;
pub mod editor;
pub mod file;
pub mod reading;
pub mod saving;
