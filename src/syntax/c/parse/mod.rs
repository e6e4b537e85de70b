//! From tokens to a typed tree, in one pass, since only the declarations so far can tell a type's name from a
//! variable's.
//!
//! A mistake of syntax is an error wherever it stands. Any other gives its expression an unknown type, and is an
//! error only if the program can reach it.

mod attributes;
mod declarations;
mod declarators;
mod expressions;
mod initialisers;
mod jumps;
mod scopes;
mod specifiers;
mod statements;
mod typing;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(super) use self::attributes::is_attribute;
pub(super) use self::expressions::binding_level;
use self::jumps::Jumps;
use self::scopes::{Scope, Symbol};
use super::preprocess::{Preprocessed, error_at};
use super::tokens::{Kind, Token};
use super::tree::{FunctionId, Statement, StatementRef, Unit};
use super::types::Type;
use crate::support::{Control, abridged, deeper};
use crate::syntax::tree::DEEPEST;
use crate::syntax::{Checked, Diagnostic, MOST_ERRORS, Span};

/// The function whose body is being read.
struct Current {
    name: Rc<str>,
    result: Type,
    mentions: Vec<FunctionId>,
    jumps: Jumps,
    /// The cases of each open `switch`.
    switches: Vec<Vec<statements::OpenCase>>,
}

struct Parser<'a> {
    input: &'a Preprocessed,
    tokens: &'a [Token],
    next: usize,
    control: &'a Control,
    unit: Unit,
    /// The file's scope first, the innermost block's last.
    scopes: Vec<Scope>,
    /// What the standard headers declare, once the file uses such a name without them.
    standard: Option<Scope>,
    /// The objects and functions that are the same wherever they are declared.
    linked: FxHashMap<Rc<str>, Symbol>,
    current: Option<Current>,
    /// Whether a variable or a type has been given an alignment of its own.
    has_alignments: bool,
    depth: usize,
    errors: Vec<Diagnostic>,
}

pub(super) fn parse(input: &Preprocessed, control: &Control) -> Result<Unit, Vec<Diagnostic>> {
    let mut parser = Parser::new(input, Unit::default(), control);
    // There are seldom more expressions than tokens, and to grow so large a list means copying it.
    parser.unit.exprs.reserve(input.tokens.len());
    parser.file();
    if parser.errors.is_empty() { Ok(parser.unit) } else { Err(parser.errors) }
}

impl<'a> Parser<'a> {
    fn new(input: &'a Preprocessed, unit: Unit, control: &'a Control) -> Parser<'a> {
        Parser {
            input,
            tokens: &input.tokens,
            next: 0,
            control,
            unit,
            scopes: vec![Scope::default()],
            standard: None,
            linked: FxHashMap::default(),
            current: None,
            has_alignments: false,
            depth: 0,
            errors: Vec::new(),
        }
    }

    fn file(&mut self) {
        while self.peek().kind != Kind::End {
            let declared = self.recovering(Parser::outer_declaration);
            self.unit.globals.extend(declared);
        }
    }

    fn peek(&self) -> &'a Token {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> &'a Token {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> &'a Token {
        let token = self.peek();
        self.next += usize::from(token.kind != Kind::End);
        token
    }

    fn at(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    fn take(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.next += usize::from(is_there);
        is_there
    }

    fn require(&mut self, text: &str) -> Checked<()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// From the token at `first` to the last one taken.
    fn since(&self, first: usize) -> Span {
        let (first, last) = (self.tokens[first].site, self.tokens[self.next.max(first + 1) - 1].site);
        Span { start: first.start, end: last.end.max(first.end) }
    }

    fn error(&self, token: &Token, message: impl Into<String>) -> Diagnostic {
        error_at(token, &self.input.files, message)
    }

    /// What is missing at the end of a line is missed there, and not on the next.
    fn expected(&self, what: &str) -> Diagnostic {
        let found = self.peek();
        match self.next.checked_sub(1).map(|last| &self.tokens[last]) {
            _ if found.kind == Kind::Unclosed => self.error(found, "this quote is not closed on its line"),
            Some(last) if found.starts_line => self.error(last, format!("expected {what} after this")),
            _ => self.error(found, format!("expected {what}, but found `{}`", abridged(&found.text, 30))),
        }
    }

    fn name(&mut self) -> Checked<&'a Token> {
        if scopes::is_identifier(self.peek()) { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    /// Wraps each level of nesting.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth >= DEEPEST {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = deeper(|| read(self));
        self.depth -= 1;
        result
    }

    fn too_deep(&mut self) -> Diagnostic {
        let error = self.error(self.peek(), format!("the program nests more than {DEEPEST} levels deep here"));
        self.give_up(error)
    }

    /// For an error after which nothing more can be read.
    fn give_up(&mut self, error: Diagnostic) -> Diagnostic {
        self.next = self.tokens.len() - 1;
        error
    }

    /// Passes a `(` and all up to the bracket that closes it.
    fn skip_brackets(&mut self) -> Checked<()> {
        self.require("(")?;
        let mut depth = 1;
        while depth > 0 {
            if self.peek().kind == Kind::End {
                return Err(self.expected("`)`"));
            }
            let token = self.advance();
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        }
        Ok(())
    }

    /// Reads a statement or a declaration. After a mistake in it, the reading goes on with the next.
    fn recovering<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let first = self.next;
        let error = match Diagnostic::unless_cancelled(self.control).and_then(|()| read(self)) {
            Ok(read) => return Some(read),
            Err(error) => error,
        };
        // What is still open at the end of the file is so because of the earlier mistake.
        if self.errors.is_empty() || self.peek().kind != Kind::End {
            self.errors.push(error);
        }
        if self.errors.len() >= MOST_ERRORS || self.control.is_cancelled() {
            self.next = self.tokens.len() - 1;
        } else if self.next == first || !self.peek().starts_line || self.at("{") {
            self.skip_statement(first);
        }
        None
    }

    fn skip_statement(&mut self, first: usize) {
        let change = |token: &Token, [open, close]: [&str; 2]| i32::from(token.is(open)) - i32::from(token.is(close));
        let passed = &self.tokens[first..self.next];
        let mut braces: i32 = passed.iter().map(|token| change(token, ["{", "}"])).sum();
        let is_in_for = self.tokens[first].is("for");
        while self.peek().kind != Kind::End && !(self.at("}") && braces <= 0 && self.next > first) {
            let token = self.advance();
            braces += change(token, ["{", "}"]);
            if braces <= 0 && (token.is("}") || (token.is(";") && (!is_in_for || self.peek().starts_line))) {
                break;
            }
        }
    }

    fn add_statement(&mut self, statement: Statement) -> StatementRef {
        self.unit.statements.push(statement);
        StatementRef::new(self.unit.statements.len() - 1)
    }
}
