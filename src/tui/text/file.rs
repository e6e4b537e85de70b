//! A text that is open, and how it stands to its file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::editor::Editor;
use crate::files;
use crate::syntax::{Diagnostic, Encoding, Source};

/// One of the open texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    Program,
    /// By its place among the model's analysis files.
    Analysis(usize),
}

pub struct AnalysisFile {
    /// What the catalog and the settings call it.
    pub name: String,
    pub file: OpenFile,
    pub source: Arc<Source>,
    /// While there is one, the catalog keeps the last version that had none.
    pub mistake: Option<Diagnostic>,
}

impl AnalysisFile {
    pub fn mistake_in_words(&self) -> Option<String> {
        let mistake = self.mistake.as_ref()?;
        Some(format!("line {}: {}", self.source.line_of(mistake.span.start) + 1, mistake.message))
    }
}

/// Where a text comes from.
pub enum Origin {
    File(PathBuf),
    StandardInput,
    /// An example or a generated program, with the file name that suits it.
    Made(String),
}

pub struct OpenFile {
    pub origin: Origin,
    pub text: Arc<str>,
    /// The text as it was read or saved.
    pub stored: Arc<str>,
    /// The file has changed on disk, and was not read again because text is unsaved.
    pub conflict: Option<Conflict>,
    pub encoding: Encoding,
    /// The flags of its first line, as they were last applied.
    pub first_line: Option<String>,
    pub editor: Option<Editor>,
}

pub struct Conflict {
    pub on_disk: String,
    /// The user has been asked, and chose not to take that text.
    pub is_declined: bool,
}

impl OpenFile {
    pub fn new(origin: Origin, text: &str, encoding: Encoding) -> OpenFile {
        let text = Arc::<str>::from(text);
        OpenFile { origin, stored: Arc::clone(&text), text, conflict: None, encoding, first_line: None, editor: None }
    }

    /// What stands after its name while it differs from the file.
    pub fn marks(&self) -> String {
        let unsaved = if self.is_unsaved() { " [+]" } else { "" };
        format!("{unsaved}{}", if self.conflict.is_some() { " [disk differs]" } else { "" })
    }

    pub fn is_unsaved(&self) -> bool {
        !Arc::ptr_eq(&self.text, &self.stored) && self.text != self.stored
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::StandardInput | Origin::Made(_) => None,
        }
    }

    /// What messages call it. This is for reading only: no file is opened by it.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => files::name(path),
            Origin::StandardInput => files::name(Path::new("-")),
            Origin::Made(name) => name.clone(),
        }
    }

    /// The path after which files that are made from this text are named.
    pub fn namesake(&self) -> &Path {
        match &self.origin {
            Origin::File(path) => path,
            Origin::StandardInput => Path::new("standard-input"),
            Origin::Made(name) => Path::new(name),
        }
    }
}
