//! Says where a text stops being While, and what could have stood there.
//!
//! An error node covers whatever recovery threw away, which may begin well before the mistake. So
//! the statement is parsed once more with tree-sitter's log on, which names the state in which the
//! parser got stuck; the grammar knows the tokens that this state accepts.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use tree_sitter::{LogType, Node, ParseOptions, ParseState};

use crate::support::{abridged, closest, listed};
use crate::syntax::tree::WHILE;
use crate::syntax::{Diagnostic, MOST_ERRORS, Source, Span};

const STATEMENT_WORDS: [&str; 14] = [
    "while", "if", "then", "else", "skip", "call", "proc", "print", "begin", "repeat", "until", "assert", "assume",
    "goto",
];

/// `text` is what was parsed: the source's, with comment marks masked.
pub(super) fn explain(tree: &tree_sitter::Tree, text: &str, source: &Source) -> Vec<Diagnostic> {
    let mut errors: Vec<Diagnostic> = Vec::new();
    let mut pending = vec![(tree.root_node(), 0)];
    for _ in 0..4 * MOST_ERRORS {
        let Some((node, from)) = next_error(&mut pending) else { break };
        let line = |error: &Diagnostic| source.line_of(error.span.start);
        let error = describe(node, from, text);
        if errors.last().is_none_or(|last| line(last) < line(&error)) && errors.len() < MOST_ERRORS {
            errors.push(error);
        }
    }
    if errors.is_empty() {
        errors.push(describe(tree.root_node(), 0, text));
    }
    errors
}

/// The next error node, and the start of a statement at or before it.
fn next_error<'t>(pending: &mut Vec<(Node<'t>, usize)>) -> Option<(Node<'t>, usize)> {
    loop {
        let (node, mut from) = pending.pop()?;
        if node.is_error() || node.is_missing() {
            return Some((node, from));
        }
        let holds_statements = matches!(node.kind(), "source_file" | "group");
        let (mut broken, mut previous) = (Vec::new(), from);
        for child in node.children(&mut node.walk()) {
            if holds_statements && child.is_named() && !child.is_extra() {
                (from, previous) = (previous, child.start_byte());
            }
            if child.has_error() && broken.len() < MOST_ERRORS {
                let unclosed = child.is_missing() && holds_statements;
                broken.push((child, if unclosed { node.start_byte() } else { from }));
            }
        }
        if broken.is_empty() {
            return Some((node, from));
        }
        pending.extend(broken.into_iter().rev());
    }
}

#[derive(Clone, Copy, Default)]
struct Stuck {
    state: u16,
    row: usize,
    column: usize,
    found: bool,
}

/// The parser's state at the first mistake in `text`, and the offset up to which all was well.
fn first_mistake(text: &str) -> Option<(u16, usize)> {
    let shared = Arc::new(Mutex::new(Stuck::default()));
    let read = || *shared.lock().unwrap_or_else(PoisonError::into_inner);
    let log = Arc::clone(&shared);
    let mut parser = WHILE.parser();
    parser.set_logger(Some(Box::new(move |kind: LogType, message: &str| {
        let mut stuck = log.lock().unwrap_or_else(PoisonError::into_inner);
        if kind == LogType::Lex || stuck.found {
            return;
        }
        let number = |key: &str| message.split(", ").find_map(|part| part.strip_prefix(key)?.parse::<usize>().ok());
        if let (Some(state), Some(row), Some(column)) = (number("state:"), number("row:"), number("col:")) {
            *stuck = Stuck { state: state as u16, row, column, found: false };
        }
        stuck.found = message.starts_with("detect_error");
    })));
    let mut progress = |_: &ParseState| if read().found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let options = ParseOptions::new().progress_callback(&mut progress);
    parser.parse_with_options(&mut |at, _| text.as_bytes().get(at..).unwrap_or_default(), None, Some(options));
    let stuck = read();
    let line_start: usize = text.split_inclusive('\n').take(stuck.row).map(str::len).sum();
    stuck.found.then_some((stuck.state, text.floor_char_boundary(line_start + stuck.column)))
}

fn describe(node: Node<'_>, from: usize, text: &str) -> Diagnostic {
    let Some((state, offset)) = first_mistake(&text[from..]) else {
        return Diagnostic::new(Span::new(node.byte_range()), "this cannot be read as While");
    };
    let (read, rest) = text.split_at(from + offset);
    let ahead = rest.trim_start();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let length = match ahead.chars().next() {
        Some(first) if is_word(first) => ahead.find(|c| !is_word(c)).unwrap_or(ahead.len()),
        Some(_) if ahead.starts_with(":=") => 2,
        first => first.map_or(0, char::len_utf8),
    };
    let (start, token) = (text.len() - ahead.len(), &ahead[..length]);
    let last_word = read.rsplit(|c| !is_word(c)).next().unwrap_or_default();
    let word_span = Span::new(read.len() - last_word.len()..read.len());
    let span = Span::new(if token.is_empty() { read.len()..read.len() } else { start..start + length });
    if ["try", "throw", "raise", "catch"].contains(&last_word) {
        return Diagnostic::unsupported(word_span, "exceptions");
    } else if ["real", "float", "double"].contains(&last_word) || has_rounding_mark(read) {
        return Diagnostic::unsupported(word_span, "real numbers");
    } else if ["macro", "define"].contains(&last_word) {
        return Diagnostic::unsupported(word_span, "macros");
    } else if last_word.eq_ignore_ascii_case("param") {
        return Diagnostic::unsupported(word_span, "`param` lines")
            .hint("give the arguments in the call, as in `call p(a, b)`");
    } else if ahead.starts_with("/*")
        || (token == "*" && read.ends_with(['/', '(']))
        || read.rsplit('\n').next().is_some_and(|line| line.contains("(* "))
    {
        return Diagnostic::new(span, "this comment is never closed");
    }
    let accepted: Vec<String> = WHILE
        .language
        .lookahead_iterator(state)
        .map_or_else(Vec::new, |mut tokens| tokens.iter_names().map(str::to_owned).collect());
    let found = if token.is_empty() { "the end of the file".to_owned() } else { format!("`{}`", abridged(token, 20)) };
    let error = Diagnostic::new(span, format!("expected {}, found {found}", expectation(&accepted, read)));
    match closest(last_word, STATEMENT_WORDS)
        .filter(|&word| word != last_word && accepted.iter().any(|token| token == ":="))
    {
        Some(word) => error.hint(format!("is `{last_word}` meant to be `{word}`?")),
        None => error,
    }
}

/// Interproc writes the type and rounding of an operation on reals after it, as in `a /_f b`.
fn has_rounding_mark(read: &str) -> bool {
    let line = read.rsplit('\n').next().unwrap_or_default().as_bytes();
    let is_mark = |at: &[u8]| b"+-*/%".contains(&at[0]) && at[1] == b'_' && b"ifdlq".contains(&at[2]);
    line.windows(4).any(|at| is_mark(at) && b" ,".contains(&at[3])) || line.windows(3).next_back().is_some_and(is_mark)
}

/// The accepted tokens, in a few words.
fn expectation(accepted: &[String], read: &str) -> String {
    let has = |name: &str| accepted.iter().any(|token| token == name);
    let mut wanted: Vec<String> = Vec::new();
    if has("unknown") || (has("number") && has("not")) {
        return "an expression".to_owned();
    } else if has(":=") && has("+=") {
        return "`:=`".to_owned();
    } else if has("*") && has("&") && !has("/") {
        return if read.trim_end().ends_with('&') { "a variable after `&`" } else { "a pointer after `*`" }.to_owned();
    } else if has("/") {
        wanted.push("an operator".to_owned());
    }
    let unclosed = innermost_open_bracket(read);
    if read.trim_end().ends_with('{') && has("identifier") && !has("skip") {
        return "a field of a record, as in `{a: 1}`".to_owned();
    }
    if has("skip") && has(";") {
        wanted.push("a statement".to_owned());
    } else {
        wanted.extend(
            [("identifier", "a name"), ("number", "a number")]
                .into_iter()
                .filter(|(kind, _)| has(kind))
                .map(|(_, words)| words.to_owned()),
        );
        wanted.extend(
            [":=", "(", ",", ";", "to"].into_iter().filter(|token| has(token)).map(|token| format!("`{token}`")),
        );
    }
    wanted.extend(unclosed.filter(|closer| has(closer)).map(|closer| format!("`{closer}`")));
    if wanted.is_empty() { "a statement".to_owned() } else { listed(&wanted, "or") }
}

/// A state accepts the closers of all the places that share it. This picks the one that fits here.
fn innermost_open_bracket(read: &str) -> Option<&'static str> {
    let mut closed = 0;
    read.bytes().rev().find_map(|byte| {
        closed += i32::from(b")]}".contains(&byte));
        let kind = b"([{".iter().position(|&opener| opener == byte)?;
        closed -= 1;
        (closed < 0).then_some([")", "]", "}"][kind])
    })
}
