//! From C to the Ast, in four steps: `tokens`, `preprocess`, `parse` to a typed `tree`, and `lower`.
//! tree-sitter's grammar of C gives only the colours: it has to guess which names are types.

mod constant;
mod exposure;
mod literals;
mod lower;
mod order;
mod parse;
mod preprocess;
mod recognise;
mod tokens;
mod tree;
mod types;

pub(super) use self::recognise::looks_like_c;
use super::{Ast, Diagnostic, Loader, Source};
use crate::support::Control;

const ASSERTS: [&str; 2] = ["assert", "__VERIFIER_assert"];
const ASSUMES: [&str; 3] = ["assume", "__VERIFIER_assume", "assume_abort_if_not"];
const ERRORS: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];
const SCANS: [&str; 3] = ["scanf", "fscanf", "sscanf"];

/// Whether a call means what verifiers take it for, even if the file defines the name.
fn is_built_in(name: &str) -> bool {
    ASSERTS.contains(&name) || ASSUMES.contains(&name) || ERRORS.contains(&name)
}

pub(super) fn parse(source: &Source, include: Loader<'_>, control: &Control) -> Result<Ast, Vec<Diagnostic>> {
    let input = preprocess::preprocess(&source.text, &source.name, &source.reading, include, control)
        .map_err(|error| vec![error])?;
    let unit = parse::parse(&input, control)?;
    lower::lower(&unit, &input, source.reading.entry.as_ref(), control)
}
