//! `#include`, and the standard headers, which are built in.

use super::{DEEPEST, Preprocessor, spelled};
use crate::support::abridged;
use crate::syntax::c::tokens::{Kind, Token, lex};
use crate::syntax::{Checked, Diagnostic, Span};

const STANDARD: &str = include_str!("standard.h");
const PREDEFINED: &str = include_str!("predefined.h");

/// Each header's name and text.
fn standard() -> impl Iterator<Item = (&'static str, &'static str)> {
    STANDARD.split("\n// <").skip(1).filter_map(|section| section.split_once(">\n"))
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    standard().map(|(name, _)| name)
}

/// Whether a standard header may declare a name.
pub(in crate::syntax::c) fn is_standard_name(name: &str) -> bool {
    let is_in_name = |its: char| its.is_alphanumeric() || its == '_';
    STANDARD
        .match_indices(name)
        .any(|(at, _)| !STANDARD[..at].ends_with(is_in_name) && !STANDARD[at + name.len()..].starts_with(is_in_name))
}

impl Preprocessor<'_> {
    /// gcc's own macros, and those of `-D`.
    pub(super) fn predefine(&mut self) -> Checked<()> {
        let given = self.reading.defines.iter().map(|definition| {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            format!("#define {name} {}\n", value.replace('\n', " "))
        });
        let given: String = given.collect();
        self.read_text(&given, "the flags -D".to_owned(), Span::default())?;
        self.read_text(PREDEFINED, "the predefined macros".to_owned(), Span::default())
    }

    /// Makes a text the next to be read. All of it stands at `place`.
    fn read_text(&mut self, text: &str, name: String, place: Span) -> Checked<()> {
        // An empty file costs something too, so that includes that multiply come to an end.
        self.bytes_left =
            self.bytes_left.checked_sub(text.len() + 4096).filter(|_| self.open.len() <= DEEPEST).ok_or_else(|| {
                Diagnostic::new(place, format!("includes go past the limit of {DEEPEST} levels or of the file size"))
            })?;
        let mut tokens =
            lex(text).map_err(|error| Diagnostic::new(place, error.message).hint(format!("in {name}")))?.tokens;
        for token in &mut tokens {
            (token.place, token.site, token.file) = (place, place, self.out.files.len() as u32);
        }
        self.out.files.push(name.clone());
        self.push_file(tokens, name);
        Ok(())
    }

    /// The name in a header's brackets or quotes, and whether they are quotes.
    pub(super) fn header_name(&mut self, at: &Token, line: &[Token]) -> Checked<(String, bool)> {
        let is_written_out = line.first().is_some_and(|first| first.kind == Kind::Text || first.is("<"));
        let line = if is_written_out { line.to_vec() } else { self.replaced(line.to_vec())? };
        match (line.first(), line.iter().position(|token| token.is(">"))) {
            (Some(first), _) if first.kind == Kind::Text => Ok((first.text.trim_matches('"').to_owned(), true)),
            (Some(first), Some(end)) if first.is("<") => Ok((spelled(&line[1..end]), false)),
            _ => Err(self.error(at, "expected a header's name, as in <stdio.h> or \"mine.h\"")),
        }
    }

    /// A header's full name and its text, or why the likeliest place has none.
    pub(super) fn find_header(&self, name: &str, is_quoted: bool) -> Result<(String, String), String> {
        let includer = self.open.last().map_or("", |file| file.name.as_str());
        let beside = includer.rsplit_once('/').map(|(folder, _)| format!("{folder}/{name}"));
        let near = beside.into_iter().chain([name.to_owned()]).filter(|_| is_quoted);
        let mut failure = None;
        for path in near.chain(self.reading.include_folders.iter().map(|folder| format!("{folder}/{name}"))) {
            match (self.loader)(&path) {
                Ok(text) => return Ok((path, text)),
                Err(reason) => _ = failure.get_or_insert(reason),
            }
        }
        let built_in = standard().find(|header| header.0 == name);
        built_in.map(|(name, text)| (format!("<{name}>"), text.to_owned())).ok_or(failure.unwrap_or_default())
    }

    pub(super) fn include(&mut self, at: &Token, line: &[Token]) -> Checked<()> {
        let (name, is_quoted) = self.header_name(at, line)?;
        match self.find_header(&name, is_quoted) {
            Ok((path, _)) if self.included_once.contains(&path) => {}
            Ok((path, text)) => {
                // This one obeys NDEBUG anew each time.
                if path.starts_with('<') && path != "<assert.h>" {
                    self.included_once.insert(path.clone());
                }
                self.read_text(&text, path, at.place)?;
            }
            Err(reason) if is_quoted => return Err(self.error(at, reason)),
            Err(_) => {
                let message =
                    format!("<{}> is not known, so it is read as empty; -I names a folder", abridged(&name, 40));
                self.out.notes.push(self.error(at, message));
            }
        }
        Ok(())
    }
}
