//! gcc's attributes and `asm` labels. One that changes what a program does is honoured, or else refuses what it is on.

use super::Parser;
use crate::support::abridged;
use crate::syntax::c::tokens::Kind;
use crate::syntax::{Checked, Diagnostic};

/// These only steer warnings and optimisations.
const HARMLESS: &str = "access alloc_align alloc_size always_inline artificial assume_aligned cdecl cold const deprecated \
    error externally_visible fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias maybe_unused \
    no_instrument_function no_sanitize no_sanitize_address noclone nodiscard noinline noipa nonnull nonstring nothrow pure \
    regparm retain returns_nonnull section sentinel stdcall unused used visibility warn_unused_result warning weak";
/// These have a meaning, as has any that is not known.
const OTHERS: &str = "aligned alias cleanup constructor destructor mode noreturn packed vector_size";

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub never_returns: bool,
    /// Whether sizes may differ from the usual ones.
    pub moves_members: bool,
    /// Why what they are on cannot be used.
    pub refusal: Option<Diagnostic>,
}

fn bare(name: &str) -> &str {
    name.trim_start_matches("__").trim_end_matches("__")
}

pub(in crate::syntax::c) fn is_attribute(name: &str) -> bool {
    HARMLESS.split(' ').chain(OTHERS.split(' ')).any(|known| known == bare(name))
}

pub(super) fn is_asm(word: &str) -> bool {
    matches!(word, "asm" | "__asm" | "__asm__")
}

impl Parser<'_> {
    pub(super) fn is_at_attribute(&self) -> bool {
        self.at("__attribute__") || self.at("__attribute") || (self.at("[") && self.ahead(1).is("["))
    }

    /// Adds any that come next.
    pub(super) fn attributes(&mut self, found: &mut Attributes) -> Checked<()> {
        while self.is_at_attribute() {
            let [open, close] = if self.at("[") { ["[", "]"] } else { ["(", ")"] };
            self.next += usize::from(open == "(");
            self.require(open).and_then(|()| self.require(open))?;
            while self.peek().kind == Kind::Name || self.at(",") || self.at(":") {
                self.attribute(found)?;
            }
            self.require(close).and_then(|()| self.require(close))?;
        }
        Ok(())
    }

    fn attribute(&mut self, found: &mut Attributes) -> Checked<()> {
        let token = self.advance();
        let refusal =
            self.error(token, format!("the attribute `{}` is not supported", abridged(bare(&token.text), 30)));
        match bare(&token.text) {
            "," | ":" | "gnu" => return Ok(()),
            "noreturn" => found.never_returns = true,
            "aligned" | "packed" => found.moves_members = true,
            // Such a function runs although nothing calls it.
            "constructor" | "destructor" => self.errors.push(refusal),
            name if HARMLESS.split(' ').any(|harmless| harmless == name) => {}
            _ => found.refusal = Some(refusal),
        }
        if self.at("(") { self.skip_brackets() } else { Ok(()) }
    }

    /// Attributes at a place where they say nothing of a type: on a statement, a label or an enumerator.
    pub(super) fn skip_attributes(&mut self) -> Checked<()> {
        self.attributes(&mut Attributes::default())
    }

    /// Passes `asm (…)`, and gives the reason to refuse it.
    pub(super) fn assembly(&mut self) -> Checked<Diagnostic> {
        let first = self.advance();
        while self.peek().kind == Kind::Name {
            self.advance();
        }
        self.skip_brackets()?;
        Ok(self.error(first, "`asm` is not supported"))
    }
}
