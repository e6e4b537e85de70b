//! From bytes to one Ast: decoding, parsing, lowering, diagnosing and printing.
//! Nothing here knows flow graphs, analyses or files.

mod ast;
mod builder;
mod c;
mod decode;
mod diagnostic;
mod expr;
mod format;
mod highlight;
pub(crate) mod notation;
mod numbering;
mod operation_types;
mod pointer;
mod print;
mod source;
mod start;
mod tree;
mod while_language;

pub(crate) use ast::*;
pub(crate) use decode::{Encoding, LARGEST_FILE, decode};
pub(crate) use diagnostic::{Checked, Diagnostic, MOST_ERRORS};
pub use expr::{Expr, ExprId, Node, Opaque};
pub(crate) use expr::{Exprs, Selector};
use format::Format;
pub(crate) use highlight::{highlights, prepare_highlights};
pub(crate) use operation_types::OperationTypes;
pub use pointer::Pointing;
pub(crate) use pointer::{Handling, Layout, New, Part, Pointer, Typed};
pub(crate) use print::print;
pub(crate) use source::{Entry, Language, Reading, Source, Span};

pub(crate) use start::{Function, Start};

use crate::error::Mistake;
use crate::support::Control;

/// A syntax tree, which even a broken text has, and the Ast or the errors.
pub(crate) struct Parsed {
    pub tree: Option<tree_sitter::Tree>,
    /// Whether the tree is that of the text as it stands, so that a later parse can build on it.
    pub reusable: bool,
    pub ast: Result<Ast, Vec<Diagnostic>>,
}

/// Gives the text of a file that the source includes.
pub(crate) type Loader<'a> = &'a dyn Fn(&str) -> Result<String, String>;

/// `earlier` is a previous version of the text with its tree, for an incremental parse.
pub(crate) fn parse(
    source: &Source,
    earlier: Option<(&str, &tree_sitter::Tree)>,
    include: Loader<'_>,
    keeps_tree: bool,
    control: &Control,
) -> Parsed {
    if source
        .reading
        .language
        .map_or_else(|| c::looks_like_c(&source.name, &source.text), |language| language == Language::C)
    {
        // This tree gives only the colours.
        let mut tree = None;
        if keeps_tree {
            prepare_highlights(Language::C);
            tree = tree::C.parse(&source.text, None, control).ok();
        }
        return Parsed { tree, reusable: false, ast: c::parse(source, include, control) };
    }
    let parsed = while_language::parse(source, earlier, control);
    Parsed { tree: parsed.tree.filter(|_| keeps_tree), ..parsed }
}

/// An expression on its own, as in `--assume`, with the Ast that holds it.
pub(crate) fn parse_expression(text: &str) -> Result<(Ast, ExprId), Mistake> {
    let source = Source::new("", format!("assume {text}"));
    let first_message = |errors: Vec<Diagnostic>| {
        Mistake::Unreadable(errors[0].message.replace("of the file", "of the text").replace(" or a statement", ""))
    };
    let ast = while_language::parse_text(&source, None, &Control::default()).ast.map_err(first_message)?;
    match ast.statements[..] {
        [Statement::Action(Action::Assume(expression), _)] => Ok((ast, expression)),
        _ => Err(Mistake::expected("one expression, without calls or side effects", text)),
    }
}
