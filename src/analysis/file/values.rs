//! A file with `value` lines defines a forward analysis that gives each variable one of those values.

use std::sync::Arc;

use super::Defined;
use super::meanings::lattice_with_meanings;
use crate::analysis::catalog::VALUES;
use crate::analysis::numeric::named;
use crate::flow::Direction;
use crate::support::{abridged, listed};
use crate::syntax::notation::File;
use crate::syntax::{Checked, Diagnostic};

pub(super) fn define(file: &File) -> Checked<Defined> {
    refuse_lines_of_sets(file)?;
    let lattice = Arc::new(lattice_with_meanings(file)?);
    Ok(Defined {
        summary: format!("each variable is {}", abridged(&listed(&lattice.names, "or"), 80)),
        direction: Direction::Forward,
        settings: VALUES.to_vec(),
        build: Arc::new(move |program, settings| named::build(program, settings, &lattice)),
    })
}

fn refuse_lines_of_sets(file: &File) -> Checked<()> {
    let direction = file.direction.as_ref().filter(|word| word.text != "forward");
    let strays = [
        (direction.map(|word| word.span), "can only go forward"),
        (file.members.as_ref().map(|word| word.span), "has no `members`"),
        (file.join.as_ref().map(|word| word.span), "joins by its `order`"),
        (file.start.as_ref().map(|term| term.span), "starts with the greatest value for each variable"),
        (file.rules.first().map(|rule| rule.span), "has tables, and no rules"),
    ];
    let Some((span, reason)) = strays.into_iter().find_map(|(span, reason)| Some((span?, reason))) else {
        return Ok(());
    };
    Err(Diagnostic::new(span, format!("an analysis of values {reason}"))
        .hint("a file with `value`, `order` or `table` lines defines an analysis of values"))
}
