//! Directives: macros, local includes and conditionals. The result remembers where each part came from.

use super::calls::is_built_in;
use super::clarify::Clarifier;
use super::macros::{Macros, arguments};
use super::tokens::{is_blank, is_comment, is_word, tokens};
use super::types::constant;
use crate::syntax::{Checked, Diagnostic, Loader, Span, parse_expression};

/// A stretch of the expanded text. Unless it is `verbatim`, all of it stands for all of `origin`.
struct Piece {
    start: u32,
    origin: Span,
    verbatim: bool,
}

#[derive(Default)]
pub(super) struct Expanded {
    pub text: String,
    /// In the source.
    pub comments: Vec<Span>,
    pieces: Vec<Piece>,
}

impl Expanded {
    /// The part of the source that a part of the expanded text came from.
    pub fn origin(&self, span: Span) -> Span {
        let locate = |offset: u32| {
            let index = self.pieces.partition_point(|piece| piece.start <= offset).saturating_sub(1);
            self.pieces.get(index).map_or(Span::default(), |piece| {
                let start = (piece.origin.start + offset - piece.start).min(piece.origin.end);
                if piece.verbatim { Span { start, end: (start + 1).min(piece.origin.end) } } else { piece.origin }
            })
        };
        let last = locate(span.end.saturating_sub(1));
        if span.start == span.end { last.after() } else { locate(span.start).to(last) }
    }

    fn push(&mut self, text: &str, origin: Span, verbatim: bool) {
        match self.pieces.last_mut() {
            Some(last) if verbatim && last.verbatim && last.origin.end == origin.start => last.origin.end = origin.end,
            Some(last) if !verbatim && !last.verbatim && last.origin == origin => {}
            _ => self.pieces.push(Piece { start: self.text.len() as u32, origin, verbatim }),
        }
        self.text.push_str(text);
    }
}

struct Preprocessor<'a> {
    out: Expanded,
    clarifier: Clarifier,
    macros: Macros,
    include: Loader<'a>,
    /// For each open `#if`: whether this branch is taken, and whether any so far was.
    branches: Vec<(bool, bool)>,
    /// In the output of `cc -E`: the main file's name, and whether this is a system header.
    marked: Option<(String, bool)>,
}

pub(super) fn expand(text: &str, include: Loader<'_>) -> Checked<Expanded> {
    let mut preprocessor = Preprocessor {
        out: Expanded::default(),
        clarifier: Clarifier::default(),
        macros: Macros::new(),
        include,
        branches: Vec::new(),
        marked: None,
    };
    preprocessor.file(text, None, 0)?;
    if !preprocessor.branches.is_empty() {
        return Err(Diagnostic::new(Span::new(text.len()..text.len()), "an `#endif` is missing"));
    }
    Ok(preprocessor.out)
}

impl Preprocessor<'_> {
    fn is_active(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.0)
    }

    /// `site` is the `#include` in the source that brings this text in.
    fn file(&mut self, text: &str, site: Option<Span>, depth: usize) -> Checked<()> {
        let mut rest = tokens(text);
        while let Some((at, token)) = rest.next() {
            let span = site.unwrap_or(Span::new(at..at + token.len()));
            if token == "#" {
                let line: Vec<(usize, &str)> = rest.by_ref().take_while(|&(_, token)| token != "\n").collect();
                let end = line.last().map_or(at + 1, |(at, token)| at + token.len());
                let line: String = line.iter().map(|&(_, token)| if is_blank(token) { " " } else { token }).collect();
                self.directive(line.trim(), site.unwrap_or(Span::new(at..end)), depth)?;
            } else if !self.is_active() || self.marked.as_ref().is_some_and(|marked| marked.1) {
                continue;
            } else if token == "__attribute__" {
                let mut open = 0;
                _ = rest.by_ref().find(|&(_, token)| {
                    open += i32::from(token == "(") - i32::from(token == ")");
                    open <= 0 && !is_blank(token)
                });
            } else if is_comment(token) || token == "\\\n" {
                if token.starts_with("/*") && !token[2..].ends_with("*/") {
                    return Err(Diagnostic::new(Span { end: span.start + 1, ..span }, "this comment is never closed"));
                }
                self.out.comments.extend(Some(span).filter(|_| site.is_none() && is_comment(token)));
                self.out.push(" ", span, false);
            } else if is_word(token) && self.macros.is_defined(token) {
                let mut end = at + token.len();
                if self.macros.has_parameters(token) {
                    if is_built_in(token)
                        || rest.clone().find(|(_, next)| !is_blank(next)).is_none_or(|(_, next)| next != "(")
                    {
                        self.write(token, span, site.is_none());
                        continue;
                    }
                    end = 1 + arguments(&mut rest)
                        .ok_or_else(|| Diagnostic::new(span, "this macro's `(` is never closed"))?
                        .1;
                }
                let span = site.unwrap_or(Span::new(at..end));
                let replacement = self.macros.replaced(&text[at..end], span)?;
                tokens(&replacement).for_each(|(_, token)| self.write(token, span, false));
            } else {
                self.write(token, span, site.is_none());
            }
        }
        Ok(())
    }

    fn write(&mut self, token: &str, origin: Span, verbatim: bool) {
        let added = self.clarifier.before(token);
        if !added.is_empty() {
            self.out.push(added, origin, false);
        }
        self.out.push(token, origin, verbatim);
    }

    fn directive(&mut self, line: &str, span: Span, depth: usize) -> Checked<()> {
        let first_word = |text: &'_ str| tokens(text).next().map_or(0, |(_, word)| word.len());
        let (word, rest) = line.split_at(first_word(line));
        let rest = rest.trim_start();
        let (name, body) = rest.split_at(first_word(rest));
        match word {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let is_defined = self.macros.is_defined(name);
                let taken =
                    outer && if word == "if" { self.holds(rest, span)? } else { is_defined == (word == "ifdef") };
                self.branches.push((taken, taken || !outer));
            }
            "elif" | "else" | "endif" => {
                let unopened = || Diagnostic::new(span, format!("this `#{word}` has no `#if`"));
                let (_, done) = self.branches.pop().ok_or_else(unopened)?;
                if word != "endif" {
                    let taken = !done && (word == "else" || self.holds(rest, span)?);
                    self.branches.push((taken, taken || done));
                }
            }
            _ if !self.is_active() => {}
            "define" => self.macros.define(name, body),
            "undef" => self.macros.undefine(name),
            "error" => return Err(Diagnostic::new(span, "the file stops itself with `#error`")),
            "include" if name.starts_with('"') => match (self.include)(name.trim_matches('"')) {
                Ok(text) => {
                    self.macros.spend(text.len() + 100_000, depth, span)?;
                    self.file(&text, Some(span), depth + 1)?;
                }
                Err(_) if ["\"assert.h\"", "\"stdio.h\"", "\"stdlib.h\""].contains(&name) => {}
                Err(message) => return Err(Diagnostic::new(span, message)),
            },
            _ if word.parse::<u32>().is_ok() => {
                let marked = self.marked.get_or_insert_with(|| (name.to_owned(), false));
                marked.1 = marked.0 != name && body.split(' ').any(|flag| flag == "3");
            }
            _ => {}
        }
        Ok(())
    }

    fn holds(&mut self, condition: &str, span: Span) -> Checked<bool> {
        let (mut tested, mut asking) = (String::new(), false);
        for (_, token) in tokens(condition) {
            if is_word(token) && std::mem::replace(&mut asking, token == "defined") {
                tested.push(if self.macros.is_defined(token) { '1' } else { '0' });
            } else if token != "defined" {
                tested.push_str(token);
            }
        }
        let replaced = self.macros.replaced(&tested, span)?;
        let is_name = |token: &str| is_word(token) && !token.starts_with(|c: char| c.is_ascii_digit());
        let numbers: String = tokens(&replaced)
            .map(|(_, token)| if is_name(token) { "0" } else { token.trim_end_matches(['u', 'U', 'l', 'L']) })
            .collect();
        let value = parse_expression(&numbers).ok().and_then(|(ast, root)| constant(ast.exprs.get(root)));
        value
            .map(|value| !value.is_zero())
            .ok_or_else(|| Diagnostic::new(span, "cannot work out this condition").hint("run `cc -E` first"))
    }
}
