//! A text and all that is read from it: its syntax tree, its program or its errors, and its own settings.

use std::sync::Arc;

use crate::flow::Program;
use crate::settings::Overrides;
use crate::support::Control;
use crate::syntax::{self, Diagnostic, Loader, Parsed, Source};

pub(crate) struct Document {
    pub source: Arc<Source>,
    /// Kept only for those who highlight or edit the text: it is many times the text's size.
    pub tree: Option<tree_sitter::Tree>,
    is_tree_reusable: bool,
    pub program: Result<Arc<Program>, Vec<Diagnostic>>,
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
        Document::new(source, earlier, true, loader, control)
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
        let defaults =
            Overrides::parse(Overrides::first_line(&source.text).unwrap_or_default()).unwrap_or_else(|message| {
                program =
                    Err(vec![Diagnostic::new(source.line_span(0), message).hint("in the settings of the first line")]);
                Overrides::default()
            });
        Document { source, tree, is_tree_reusable: reusable, program, defaults }
    }
}
