//! Errors, notes and findings in a compiler's style, with the line and a caret.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::support::{abridged, printable, visible};
use crate::syntax::{Diagnostic, Source, Span};

/// How much of a line is quoted before and after the caret.
const QUOTED: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

pub(crate) fn render(source: &Source, severity: Severity, diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let (line, column) = source.position(diagnostic.span.start);
    let (whole, start) = (source.line_span(line), diagnostic.span.start);
    let end = diagnostic.span.end.clamp(start, whole.end.max(start));
    let clean = |text: &str| {
        text.chars().map(|character| if character == '\t' { ' ' } else { visible(character) }).collect::<String>()
    };
    let before = clean(source.slice(Span { start: whole.start, end: start }));
    let before = match before.char_indices().nth_back(QUOTED) {
        Some((at, _)) => format!("…{}", &before[at..]),
        None => before,
    };
    let marked = abridged(&clean(source.slice(Span { start, end })), QUOTED);
    let quoted =
        format!("{before}{marked}{}", abridged(&clean(source.slice(Span { start: end, end: whole.end })), QUOTED));
    let caret = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let caret = if diagnostic.hint.is_empty() { caret } else { caret.label(abridged(&diagnostic.hint, 200)) };
    let name = printable(&source.name);
    let group = level
        .primary_title(abridged(&diagnostic.message, 300))
        .element(Snippet::source(quoted).path(&name).line_start(line + 1).annotation(caret));
    let rendered = if colour { Renderer::styled() } else { Renderer::plain() }.term_width(4 * QUOTED).render(&[group]);
    // The renderer counts columns in the quoted part of the line.
    let place = |column: usize| format!("{name}:{}:{}", line + 1, column + 1);
    rendered.replacen(&place(before.chars().count()), &place(column), 1)
}

pub(crate) fn render_all(source: &Source, severity: Severity, diagnostics: &[Diagnostic], colour: bool) -> String {
    diagnostics.iter().map(|diagnostic| render(source, severity, diagnostic, colour)).collect::<Vec<_>>().join("\n\n")
}
