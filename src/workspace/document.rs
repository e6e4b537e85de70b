//! A text and all that is read from it: its syntax tree, its program or its errors, and its own settings.

use std::sync::Arc;

use crate::analysis::system::System;
use crate::flow::Program;
use crate::settings::Overrides;
use crate::support::Control;
use crate::syntax::{self, Diagnostic, Loader, Parsed, Source};

pub(crate) struct Document {
    pub source: Arc<Source>,
    /// Kept only for those who highlight or edit the text: it is many times the text's size.
    pub tree: Option<tree_sitter::Tree>,
    is_tree_reusable: bool,
    /// A text that is not meant as a program has none, and may have no errors either.
    pub program: Result<Arc<Program>, Vec<Diagnostic>>,
    pub system: Option<Arc<System>>,
    /// What its first line asks for.
    pub defaults: Overrides,
}

impl Document {
    /// For a command: reads the text once, and lets the tree go.
    pub fn read(source: Source, loader: Loader<'_>) -> Document {
        Document::new(source, None, false, loader, &Control::default())
    }

    /// For the explorer: keeps the tree, and builds on that of an earlier version of the text. Once `control` is
    /// cancelled, the document soon comes with an error for its program.
    pub fn revise(source: Source, earlier: Option<&Document>, loader: Loader<'_>, control: &Control) -> Document {
        if System::is_file_name(&source.name) {
            return Document::of_system(Arc::new(source));
        }
        Document::new(source, earlier, true, loader, control)
    }

    fn of_system(source: Arc<Source>) -> Document {
        let (defaults, system, errors) =
            match first_line_settings(&source).and_then(|defaults| Ok((defaults, System::read(&source)?))) {
                Ok((defaults, system)) => (defaults, Some(Arc::new(system)), Vec::new()),
                Err(error) => (Overrides::default(), None, vec![error]),
            };
        Document { source, tree: None, is_tree_reusable: false, program: Err(errors), system, defaults }
    }

    fn new(
        source: Source,
        earlier: Option<&Document>,
        keeps_tree: bool,
        loader: Loader<'_>,
        control: &Control,
    ) -> Document {
        let earlier = earlier
            .filter(|earlier| earlier.is_tree_reusable)
            .and_then(|earlier| Some((earlier.source.text.as_str(), earlier.tree.as_ref()?)));
        let Parsed { tree, reusable, ast } = syntax::parse(&source, earlier, loader, keeps_tree, control);
        let source = Arc::new(source);
        let mut program = ast.and_then(|ast| Program::build(Arc::clone(&source), ast, control)).map(Arc::new);
        let defaults = first_line_settings(&source).unwrap_or_else(|error| {
            program = Err(vec![error]);
            Overrides::default()
        });
        Document { source, tree, is_tree_reusable: reusable, program, system: None, defaults }
    }
}

/// What a text's first line asks for.
pub(crate) fn first_line_settings(source: &Source) -> Result<Overrides, Diagnostic> {
    Overrides::parse(Overrides::first_line(&source.text).unwrap_or_default())
        .map_err(|mistake| first_line_mistake(source, mistake.to_string()))
}

pub(crate) fn first_line_mistake(source: &Source, message: String) -> Diagnostic {
    Diagnostic::new(source.line_span(0), message).hint("in the settings of the first line")
}
