//! C's preprocessor, on tokens. This file reads files and obeys directives.

mod conditions;
mod headers;
mod macros;
#[cfg(test)]
mod tests;

use std::iter::Peekable;
use std::rc::Rc;
use std::vec;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::headers::is_standard_name;
use self::macros::{Macro, Pending};
use super::tokens::{Kind, Token, lex};
use crate::support::{Control, abridged};
use crate::syntax::{Checked, Diagnostic, LARGEST_FILE, Loader, Reading, Span};

/// How deep includes, and macros in arguments, may stand in one another.
const DEEPEST: usize = 200;
/// How many tokens macros may make, beside sixteen for each token that is read.
const MOST_MADE: usize = 2_000_000;

/// A file that is being read.
struct Open {
    tokens: Peekable<vec::IntoIter<Token>>,
    /// Its name as the loader knows it; empty for the user's own.
    name: String,
    /// How many conditions were open before it.
    outer_branches: usize,
    /// What `#line` adds to the numbers of its lines.
    line_shift: u32,
}

/// An `#if` that is still open.
struct Branch {
    is_taken: bool,
    is_settled: bool,
    has_else: bool,
    span: Span,
}

/// What the parser gets.
#[derive(Default)]
pub(super) struct Preprocessed {
    /// The last is of [`Kind::End`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub notes: Vec<Diagnostic>,
    /// By [`Token::file`].
    pub files: Vec<String>,
    /// The macros that were passed over, since verifiers give their names a meaning.
    pub overruled: Vec<Rc<str>>,
    /// The number of tokens before the first `#pragma pack`.
    pub packed_from: Option<usize>,
}

struct Preprocessor<'a> {
    out: Preprocessed,
    reading: &'a Reading,
    loader: Loader<'a>,
    open: Vec<Open>,
    branches: Vec<Branch>,
    macros: FxHashMap<Rc<str>, Rc<Macro>>,
    pushed: FxHashMap<Rc<str>, Vec<Option<Rc<Macro>>>>,
    /// What is to be read before the files go on, the next last.
    pending: Vec<Pending>,
    /// The macros whose replacements are being read.
    active: FxHashSet<Rc<str>>,
    /// How many lists of tokens are being replaced on their own. The files wait meanwhile.
    isolation: usize,
    included_once: FxHashSet<String>,
    tokens_left: usize,
    bytes_left: usize,
    counter: u32,
    /// Whether `defined` is an operator.
    is_in_condition: bool,
    /// In the output of `cc -E`: the main file's name, and whether this is a system header.
    marked: Option<(Rc<str>, bool)>,
}

pub(super) fn preprocess(
    text: &str,
    name: &str,
    reading: &Reading,
    loader: Loader<'_>,
    control: &Control,
) -> Checked<Preprocessed> {
    let lexed = lex(text)?;
    let end = lexed.tokens.last().cloned();
    let mut preprocessor = Preprocessor {
        out: Preprocessed { comments: lexed.comments, files: vec![name.to_owned()], ..Preprocessed::default() },
        reading,
        loader,
        open: Vec::new(),
        branches: Vec::new(),
        macros: FxHashMap::default(),
        pushed: FxHashMap::default(),
        pending: Vec::new(),
        active: FxHashSet::default(),
        isolation: 0,
        included_once: FxHashSet::default(),
        tokens_left: MOST_MADE,
        bytes_left: LARGEST_FILE,
        counter: 0,
        is_in_condition: false,
        marked: None,
    };
    preprocessor.out.tokens.reserve(lexed.tokens.len());
    preprocessor.push_file(lexed.tokens, String::new());
    preprocessor.predefine()?;
    while let Some(token) = preprocessor.next_replaced()? {
        Diagnostic::unless_cancelled(control)?;
        if token.is("_Pragma") {
            preprocessor.pragma_operator(&token)?;
        } else {
            preprocessor.out.tokens.push(token);
        }
    }
    preprocessor.out.tokens.extend(end);
    Ok(preprocessor.out)
}

/// All standard headers, and then `text`.
pub(super) fn after_standard_headers(text: &str) -> Checked<Preprocessed> {
    let text = headers::names().map(|name| format!("#include <{name}>\n")).collect::<String>() + text;
    preprocess(&text, "", &Reading::default(), &|_| Err(String::new()), &Control::default())
}

/// An error at a token. In an included file, the caret is on the `#include`, and the hint says where it is there.
pub(super) fn error_at(token: &Token, files: &[String], message: impl Into<String>) -> Diagnostic {
    let error = Diagnostic::new(token.place, message);
    match files.get(token.file as usize).filter(|_| token.file != 0) {
        Some(file) => error.hint(format!("in {}, line {}", abridged(file, 60), token.line)),
        None => error,
    }
}

/// Tokens as text, with a blank where there was one.
fn spelled(tokens: &[Token]) -> String {
    let pieces = tokens.iter().flat_map(|token| [if token.follows_space { " " } else { "" }, &*token.text]);
    pieces.skip(1).collect()
}

impl Preprocessor<'_> {
    fn error(&self, token: &Token, message: impl Into<String>) -> Diagnostic {
        error_at(token, &self.out.files, message)
    }

    fn push_file(&mut self, tokens: Vec<Token>, name: String) {
        self.tokens_left += if self.open.is_empty() { 16 * tokens.len() } else { tokens.len() };
        let tokens = tokens.into_iter().peekable();
        self.open.push(Open { tokens, name, outer_branches: self.branches.len(), line_shift: 0 });
    }

    fn is_taken(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.is_taken)
    }

    /// The next token of the files that is no part of a directive, and is not skipped.
    fn next_written(&mut self) -> Checked<Option<Token>> {
        while let Some(file) = self.open.last_mut() {
            let Some(token) = file.tokens.next().filter(|token| token.kind != Kind::End) else {
                if let Some(branch) = self.branches.get(file.outer_branches) {
                    return Err(Diagnostic::new(branch.span, "an `#endif` is missing").hint("for this condition"));
                }
                self.open.pop();
                continue;
            };
            if token.starts_line && token.is("#") {
                let line: Vec<Token> = std::iter::from_fn(|| file.tokens.next_if(|next| !next.starts_line)).collect();
                let place = line.last().map_or(token.place, |last| token.place.to(last.place));
                self.directive(&Token { place, ..token }, &line)?;
            } else if self.is_taken() && !self.marked.as_ref().is_some_and(|marked| marked.1) {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    /// The place of `at` is the whole line.
    fn directive(&mut self, at: &Token, line: &[Token]) -> Checked<()> {
        let Some((word, rest)) = line.split_first() else { return Ok(()) };
        match &*word.text {
            "if" | "ifdef" | "ifndef" => {
                let is_read = self.is_taken();
                let is_taken = is_read && self.holds(at, &word.text, rest)?;
                self.branches.push(Branch {
                    is_taken,
                    is_settled: is_taken || !is_read,
                    has_else: false,
                    span: at.place,
                });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                let is_own = self.open.last().is_some_and(|file| self.branches.len() > file.outer_branches);
                let Some(branch) = self.branches.pop_if(|_| is_own) else {
                    return Err(self.error(at, format!("this `#{}` has no `#if`", word.text)));
                };
                if word.is("endif") {
                    return Ok(());
                } else if branch.has_else {
                    return Err(self.error(at, format!("this `#{}` comes after an `#else`", word.text)));
                }
                let has_else = word.is("else");
                let is_taken = !branch.is_settled && (has_else || self.holds(at, &word.text[2..], rest)?);
                self.branches.push(Branch { is_taken, is_settled: is_taken || branch.is_settled, has_else, ..branch });
            }
            _ if !self.is_taken() => {}
            "define" => self.define(at, rest)?,
            "undef" => _ = self.macros.remove(&self.macro_name(at, rest)?),
            "include" | "include_next" | "import" => self.include(at, rest)?,
            "error" => {
                return Err(
                    self.error(at, format!("the file stops itself with `#error`: {}", abridged(&spelled(rest), 80)))
                );
            }
            "pragma" => self.pragma(at, rest)?,
            "warning" | "ident" | "sccs" => {}
            "line" => {
                let number = self.replaced(rest.to_vec())?.first().and_then(|number| number.text.parse::<u32>().ok());
                let number = number.ok_or_else(|| self.error(at, "expected a line's number"))?;
                if let Some(file) = self.open.last_mut() {
                    file.line_shift = number.wrapping_sub(at.line + 1);
                }
            }
            // The standard headers are known without the system's own text of them.
            _ if let (Kind::Number, Some(name)) = (word.kind, rest.first()) => {
                let marked = self.marked.get_or_insert_with(|| (Rc::clone(&name.text), false));
                marked.1 = marked.0 != name.text && rest.iter().any(|flag| flag.is("3"));
            }
            _ if word.kind == Kind::Number => {}
            other => {
                let message = format!("`#{}` is no directive, so this line is skipped", abridged(other, 30));
                self.out.notes.push(self.error(at, message));
            }
        }
        Ok(())
    }

    fn macro_name(&self, at: &Token, line: &[Token]) -> Checked<Rc<str>> {
        let name = line.first().filter(|name| name.kind == Kind::Name);
        name.map(|name| Rc::clone(&name.text)).ok_or_else(|| self.error(at, "expected a macro's name"))
    }

    fn pragma(&mut self, at: &Token, line: &[Token]) -> Checked<()> {
        let word = |position: usize| line.get(position).map_or("", |token| &*token.text);
        let name: Rc<str> = word(2).trim_matches('"').into();
        match word(0) {
            "once" => self.included_once.extend(self.open.last().map(|file| file.name.clone())),
            "push_macro" => self.pushed.entry(Rc::clone(&name)).or_default().push(self.macros.get(&name).cloned()),
            "pop_macro" => match self.pushed.get_mut(&name).and_then(Vec::pop) {
                Some(Some(earlier)) => _ = self.macros.insert(name, earlier),
                Some(None) => _ = self.macros.remove(&name),
                None => {}
            },
            "pack" => _ = self.out.packed_from.get_or_insert(self.out.tokens.len()),
            "weak" | "redefine_extname" | "scalar_storage_order" => {
                return Err(self.error(at, format!("`#pragma {}` is not supported", word(0))));
            }
            // gcc gives the others no meaning, or only warns and optimises by them.
            _ => {}
        }
        Ok(())
    }

    /// After `_Pragma`.
    fn pragma_operator(&mut self, at: &Token) -> Checked<()> {
        match [self.next_replaced()?, self.next_replaced()?, self.next_replaced()?] {
            [Some(open), Some(text), Some(close)] if open.is("(") && text.kind == Kind::Text && close.is(")") => {
                let text = text.text.trim_start_matches('L');
                let line = lex(&text[1..text.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\"));
                self.pragma(at, &line.map_err(|error| self.error(at, error.message))?.tokens)
            }
            _ => Err(self.error(at, "expected a string in brackets after `_Pragma`")),
        }
    }
}
