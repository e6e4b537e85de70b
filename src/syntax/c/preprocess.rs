//! Object-like macros, local includes and conditionals. The result remembers where each part came from.

use rustc_hash::FxHashMap;

use super::clarify::Clarifier;
use super::tokens::{is_blank, is_comment, is_word, tokens};
use super::types::constant;
use crate::syntax::{Checked, Diagnostic, Include, LARGEST_FILE, Span, parse_expression};

/// How deep includes and macros may stand in one another.
const DEEPEST: usize = 64;

/// What the system headers, which are skipped, would define.
const PREDEFINED: &[(&str, &str)] = &[
    ("CHAR_BIT", "8"),
    ("CHAR_MAX", "127"),
    ("CHAR_MIN", "(-128)"),
    ("SCHAR_MAX", "127"),
    ("SCHAR_MIN", "(-128)"),
    ("UCHAR_MAX", "255"),
    ("SHRT_MAX", "32767"),
    ("SHRT_MIN", "(-32768)"),
    ("USHRT_MAX", "65535"),
    ("LONG_MIN", "(-LONG_MAX-1)"),
    ("ULONG_MAX", "18446744073709551615uL"),
    ("LLONG_MAX", "LONG_MAX"),
    ("LLONG_MIN", "LONG_MIN"),
    ("ULLONG_MAX", "ULONG_MAX"),
    ("SIZE_MAX", "ULONG_MAX"),
    ("INT8_MAX", "127"),
    ("INT8_MIN", "(-128)"),
    ("UINT8_MAX", "255"),
    ("INT16_MAX", "32767"),
    ("INT16_MIN", "(-32768)"),
    ("UINT16_MAX", "65535"),
    ("INT32_MAX", "INT_MAX"),
    ("INT32_MIN", "INT_MIN"),
    ("UINT32_MAX", "UINT_MAX"),
    ("INT64_MAX", "LONG_MAX"),
    ("INT64_MIN", "LONG_MIN"),
    ("UINT64_MAX", "ULONG_MAX"),
    ("RAND_MAX", "INT_MAX"),
    ("EOF", "(-1)"),
    ("INT_MAX", "2147483647"),
    ("INT_MIN", "(-2147483647-1)"),
    ("UINT_MAX", "4294967295u"),
    ("LONG_MAX", "9223372036854775807L"),
    ("EXIT_SUCCESS", "0"),
    ("EXIT_FAILURE", "1"),
    ("__extension__", ""),
    ("__inline", ""),
    ("__restrict", ""),
    ("__const", "const"),
];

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
    /// `None` stands for a macro with parameters, which is refused only where it is used.
    macros: FxHashMap<String, Option<String>>,
    include: Include<'a>,
    /// For each open `#if`: whether this branch is taken, and whether any so far was.
    branches: Vec<(bool, bool)>,
    /// In the output of `cc -E`: the main file's name, and whether this is a system header.
    marked: Option<(String, bool)>,
    /// Bytes read so far, so that macros and includes that multiply come to an end.
    work: usize,
}

pub(super) fn expand(text: &str, include: Include<'_>) -> Checked<Expanded> {
    let macros = PREDEFINED.iter().map(|&(name, body)| (name.to_owned(), Some(body.to_owned()))).collect();
    let mut preprocessor = Preprocessor {
        out: Expanded::default(),
        clarifier: Clarifier::default(),
        macros,
        include,
        branches: Vec::new(),
        marked: None,
        work: 0,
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

    fn spend(&mut self, bytes: usize, depth: usize, span: Span) -> Checked<()> {
        self.work += bytes + 64;
        if depth > DEEPEST || self.work > LARGEST_FILE {
            let message = format!("macros and includes go past the limit of {DEEPEST} levels or of the file size");
            return Err(Diagnostic::new(span, message));
        }
        Ok(())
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
            } else if is_word(token) && self.macros.contains_key(token) {
                let mut replacement = String::new();
                self.replace(token, &mut Vec::new(), &mut replacement, span)?;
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

    /// Writes `text` with its macros replaced, except those that are being replaced already.
    fn replace(&mut self, text: &str, open: &mut Vec<String>, out: &mut String, span: Span) -> Checked<()> {
        self.spend(text.len(), open.len(), span)?;
        for (_, token) in tokens(text) {
            match self.macros.get(token).filter(|_| !open.iter().any(|name| name == token)).cloned() {
                None => out.push_str(token),
                Some(None) if super::calls::is_built_in(token) => out.push_str(token),
                Some(None) => {
                    return Err(Diagnostic::unsupported(span, "macros with parameters").hint("run `cc -E` first"));
                }
                Some(Some(body)) => {
                    open.push(token.to_owned());
                    out.push(' ');
                    self.replace(&body, open, out, span)?;
                    out.push(' ');
                    open.pop();
                }
            }
        }
        Ok(())
    }

    fn directive(&mut self, line: &str, span: Span, depth: usize) -> Checked<()> {
        let first_word = |text: &'_ str| tokens(text).next().map_or(0, |(_, word)| word.len());
        let (word, rest) = line.split_at(first_word(line));
        let rest = rest.trim_start();
        let (name, body) = rest.split_at(first_word(rest));
        match word {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let is_defined = self.macros.contains_key(name);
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
            "define" => _ = self.macros.insert(name.to_owned(), (!body.starts_with('(')).then(|| body.to_owned())),
            "undef" => _ = self.macros.remove(name),
            "error" => return Err(Diagnostic::new(span, "the file stops itself with `#error`")),
            "include" if name.starts_with('"') => match (self.include)(name.trim_matches('"')) {
                Ok(text) => {
                    self.spend(text.len() + 100_000, depth, span)?;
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
                tested.push(if self.macros.contains_key(token) { '1' } else { '0' });
            } else if token != "defined" {
                tested.push_str(token);
            }
        }
        let mut replaced = String::new();
        self.replace(&tested, &mut Vec::new(), &mut replaced, span)?;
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
