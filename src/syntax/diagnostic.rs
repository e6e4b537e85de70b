//! What is said about a program's text: errors, and notes on how it was read.

use super::Span;
use crate::support::Control;

/// A broken file gives its first few errors, not thousands.
pub(crate) const MOST_ERRORS: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
    /// What stands beside the caret.
    pub hint: String,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, message: message.into(), hint: String::new() }
    }

    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: hint.into(), ..self }
    }

    /// Fails once the reading is no longer wanted.
    pub fn unless_cancelled(control: &Control) -> Checked<()> {
        if control.is_cancelled() { Err(Diagnostic::new(Span::default(), "the reading was cancelled")) } else { Ok(()) }
    }

    pub fn unsupported(span: Span, construct: &str) -> Diagnostic {
        Diagnostic::new(span, format!("{construct} are not supported"))
    }
}

/// A result whose failure is one error in the text.
pub(crate) type Checked<T> = Result<T, Diagnostic>;
