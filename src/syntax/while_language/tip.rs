//! What is special to TIP: functions without a keyword, names that While reserves, and variables that must be declared.

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::causes::is_keyword;
use super::items::{Items, Kind};
use crate::support::closest;
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Diagnostic};

/// The words that never name anything in While.
const CORE_WORDS: &str = "if then else while do skip begin end proc call true false not and or";

/// The words of the grammar beyond those that [`is_keyword`] knows.
const OTHER_WORDS: &str = "boolean elseif elsif endfor endwhile exit fail function halt havoc integer nat noop nop \
    print_all program returns stop";

/// Whether While cannot say a name that TIP can.
pub(in crate::syntax) fn is_core_word(name: &str) -> bool {
    let is_a_spelling = |word: &str| name[1..] == word[1..] || name == word.to_uppercase();
    CORE_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(name) && is_a_spelling(word))
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// The words and the single signs of a text, with their offsets.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let (opener, closer) = if rest.starts_with("//") { ("//", "\n") } else { ("/*", "*/") };
            let Some(comment) = rest.strip_prefix(opener) else { break };
            rest = comment.split_once(closer)?.1;
        }
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let (start, (token, after)) =
            (text.len() - rest.len(), rest.split_at(word.max(rest.chars().next()?.len_utf8())));
        rest = after;
        Some((start, token))
    })
}

/// Whether the text opens with `name(a, b) {`.
fn opens_with_function(text: &str) -> bool {
    let mut tokens = tokens(text).map(|(_, token)| token);
    let is_name = |word: &str| is_word(word) && !["if", "while"].contains(&word.to_lowercase().as_str());
    tokens.next().is_some_and(is_name)
        && tokens.next() == Some("(")
        && tokens.find(|&token| !is_word(token) && token != ",") == Some(")")
        && tokens.next() == Some("{")
}

/// A TIP program may call its functions and variables `fun`, `done` or `end`. If it does, this gives the text with
/// plain names of the same length in their place.
pub(super) fn mask_reserved(text: &str) -> Option<String> {
    if !opens_with_function(text) {
        return None;
    }
    let is_reserved = |word: &str| is_keyword(word) || OTHER_WORDS.split(' ').any(|its| its.eq_ignore_ascii_case(word));
    let (mut declared, mut depth, mut in_declaration, mut previous) = (FxHashSet::default(), 0, false, "");
    let mut tokens_ahead = tokens(text).map(|(_, token)| token).peekable();
    while let Some(token) = tokens_ahead.next() {
        let next = tokens_ahead.peek().copied().unwrap_or_default();
        depth += i32::from(token == "{") - i32::from(token == "}");
        in_declaration = token == "var" || (in_declaration && token != ";");
        let is_listed = (depth == 0 || in_declaration) && ["(", ",", "var"].contains(&previous);
        let is_function = depth == 0 && next == "(" && ["", "}"].contains(&previous);
        let is_field = next == ":" && ["{", ","].contains(&previous) && tokens_ahead.clone().nth(1) != Some("=");
        if (is_function || is_field || (is_listed && [",", ")", ";"].contains(&next))) && is_reserved(token) {
            declared.insert(token);
        }
        previous = token;
    }
    declared.retain(|word| !["if", "else", "while", "var", "return", "output"].contains(word));
    let mut masked = (!declared.is_empty()).then(|| text.to_owned())?;
    for (at, _) in tokens(text).filter(|(_, token)| declared.contains(token)) {
        masked.replace_range(at..=at, "_");
    }
    Some(masked)
}

impl Items<'_> {
    /// `f(a, b) { … }` reads as a call and a block. At the top level it defines `f`, unless a `proc` does.
    pub(super) fn find_functions(&mut self) {
        let named = self.list.iter().filter(|item| item.kind == Kind::Procedure);
        let defined: FxHashSet<&str> = named.filter_map(|item| item.node.field("name")).map(Syntax::text).collect();
        let (mut depth, mut previous) = (0, Kind::Semicolon);
        for at in 0..self.list.len() {
            let (node, kind) = (self.list[at].node, self.list[at].kind);
            depth += i32::from(kind == Kind::Open) - i32::from(kind == Kind::Close);
            let is_head = depth == 0
                && matches!(previous, Kind::Semicolon | Kind::Close | Kind::Declaration | Kind::End | Kind::Simple)
                && node.kind() == "call_statement"
                && node.keyword() == "identifier"
                && self.list.get(at + 1).is_some_and(|next| next.node.kind() == "{")
                && node.fields("argument").all(|argument| argument.kind() == "identifier")
                && node.field("name").is_some_and(|name| !defined.contains(name.text()));
            if is_head {
                (self.list[at].kind, self.is_tip) = (Kind::Procedure, true);
            }
            previous = kind;
        }
    }
}

impl<'a> Lowerer<'a> {
    /// In a function of TIP, a name that is used as a variable must be declared as one.
    pub(super) fn require_declared(&mut self, name: Syntax<'a>) {
        let text = name.text();
        if !self.inside_tip || self.scopes.is_declared(text) || self.undeclared.is_some() {
            return;
        }
        self.undeclared = Some(if self.arities.contains_key(text) {
            Diagnostic::new(name.span(), format!("`{text}` is a function, and a variable is needed here"))
        } else {
            let hint = match closest(text, self.scopes.declared()) {
                Some(near) if text.len() > 2 => format!("is `{near}` meant?"),
                _ => format!("a function of TIP declares its variables, as in `var {text};`"),
            };
            Diagnostic::new(name.span(), format!("`{text}` is not declared")).hint(hint)
        });
    }

    pub(super) fn refuse_second_declaration(&self, name: Syntax<'a>) -> Checked<()> {
        if self.inside_tip && self.scopes.is_declared_in_this_block(name.text()) {
            return Err(Diagnostic::new(name.span(), format!("`{}` is declared twice", name.text())));
        }
        Ok(())
    }
}
