//! Forms that give way where a file means something plainer by the same text. Each is masked in a copy of the text,
//! which is parsed again; names and signs are still taken from the original.

use rustc_hash::FxHashSet;

use crate::syntax::tree::Syntax;
use crate::syntax::{Diagnostic, Span};

/// The words that a file may take for names of its own, though they also begin a form.
const YIELDING_WORDS: [&str; 2] = ["alloc", "error"];

/// The text with a plain name of the same length for each of the yielding words that `is_name` holds of, if there is one.
fn masked(text: &str, is_name: impl Fn(&str) -> bool) -> Option<String> {
    let (mut masked, mut at) = (None, 0);
    for piece in text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        if YIELDING_WORDS.iter().any(|its| its.eq_ignore_ascii_case(word)) && is_name(word) {
            masked.get_or_insert_with(|| text.to_owned()).replace_range(at..=at, "_");
        }
        at += piece.len();
    }
    masked
}

/// For a file that does not parse: the text in which `alloc` and `error` are nothing but names.
pub(super) fn mask_yielding(text: &str) -> Option<String> {
    masked(text, |_| true)
}

/// If the file has a procedure called `alloc` or `error`, or a variable called `alloc`, the text in which that word is
/// nothing but a name. A variable called `error` needs none of this, since no assignment reads as the statement.
pub(super) fn mask_claimed(root: Syntax<'_>, text: &str) -> Option<String> {
    root.descendants().find(|node| YIELDING_WORDS.iter().any(|&word| node.kind() == word))?;
    let claimed: FxHashSet<&str> = root
        .descendants()
        .flat_map(|node| node.children().map(move |child| (node.kind(), child)))
        .filter(|&(parent, child)| match (parent, child.kind(), child.role()) {
            ("procedure_head", _, "name") => true,
            ("call" | "call_statement" | "target" | "goto", _, "name") | (_, _, "selector") => false,
            (_, kind, _) => kind == "identifier" && child.text() == "alloc",
        })
        .map(|(_, name)| name.text())
        .collect();
    masked(text, |word| claimed.contains(word))
}

/// `alloc -1`, and `*p = 1` below an operand, are also arithmetic. If nothing else in a file speaks of pointers, this
/// gives the text in which they can be nothing else, and a note for each.
pub(super) fn mask_as_arithmetic(root: Syntax<'_>, text: &str) -> Option<(String, Vec<Diagnostic>)> {
    let is_named_alloc = |node: Syntax<'_>| node.field("name").is_some_and(|name| name.text() == "alloc");
    let has_own_alloc = || root.descendants().any(|node| node.kind() == "procedure_head" && is_named_alloc(node));
    let (mut forms, mut calls_alloc) = (Vec::new(), false);
    for node in root.descendants() {
        let before = || text[..node.span().start as usize].trim_end_matches([' ', '\t']);
        match node.kind() {
            "alloc" => match node.field("value") {
                Some(operand) if operand.text().starts_with('(') => return None,
                Some(_) => forms.push(node),
                // This is the keyword within the form.
                None => {}
            },
            "call" => calls_alloc |= is_named_alloc(node),
            "address" | "dereference" if before().ends_with("alloc") => {}
            "dereference" if before().ends_with('\n') => forms.push(node),
            "address" | "dereference" | "record" => return None,
            _ => {}
        }
    }
    if forms.is_empty() || (calls_alloc && !has_own_alloc()) {
        return None;
    }
    let (mut plain, mut notes) = (text.to_owned(), Vec::new());
    for form in forms {
        let at = form.span().start as usize;
        // A `/` can only stand between operands.
        let (mask, message) = match form.kind() {
            "alloc" => {
                ("_", "`alloc` is a variable here, as nothing else is a pointer; for a new cell, write `alloc(…)`")
            }
            _ => ("/", "this `*` multiplies, as nothing else is a pointer; for a store, put `;` before it"),
        };
        plain.replace_range(at..=at, mask);
        notes.push(Diagnostic::new(Span::new(at..at + 1), message));
    }
    Some((plain, notes))
}
