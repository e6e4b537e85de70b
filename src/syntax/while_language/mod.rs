//! From While's syntax tree to the Ast.

mod expressions;
mod items;
mod mistakes;
mod nesting;
mod procedures;
mod statements;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::expressions::is_value_word;
use self::items::Items;
use self::procedures::Arity;
use super::builder::{Builder, Lowering};
use super::tree::{Tree, WHILE};
use super::{Ast, Checked, Diagnostic, Parsed, Source, Span};

struct Lowerer<'a> {
    out: Builder<'a>,
    source: &'a Source,
    items: Items<'a>,
    arities: FxHashMap<&'a str, Arity>,
    /// Words such as `input` and `nil` that this file uses as variables.
    claimed: FxHashSet<&'a str>,
    depth: usize,
    inside_procedure: bool,
    /// How many top-level statements are the initial values of declarations.
    initialisers: usize,
}

impl<'a> Lowering<'a> for Lowerer<'a> {
    fn builder(&mut self) -> &mut Builder<'a> {
        &mut self.out
    }
}

pub(super) fn parse(source: &Source, earlier: Option<(&str, &tree_sitter::Tree)>) -> Parsed {
    let mut tree = WHILE.parse(&source.text, earlier);
    let mut flat = Tree::flatten(&WHILE, &tree, &source.text);
    let masking = flat.as_ref().ok().and_then(|flat| mask_comment_marks(flat, &source.text));
    if let Some((masked, _)) = &masking {
        tree = WHILE.parse(masked, None);
        flat = Tree::flatten(&WHILE, &tree, &source.text);
    }
    let ast = if tree.root_node().has_error() {
        Err(mistakes::explain(&tree, masking.as_ref().map_or(&source.text, |(masked, _)| masked), source))
    } else {
        flat.and_then(|flat| lower(&flat, source)).map_err(|error| vec![error])
    };
    let reusable = masking.is_none();
    let ast = ast.map(|mut ast| {
        ast.notes.extend(masking.map(|(_, note)| note));
        ast
    });
    Parsed { tree: Some(tree), reusable, ast }
}

/// In a file where `%` or `--` opens a comment once, it does so everywhere. Gives the text with each
/// other use of such a mark replaced by one that always opens a comment, at the same offsets.
fn mask_comment_marks(tree: &Tree<'_>, text: &str) -> Option<(String, Diagnostic)> {
    let mut masking: Option<(String, Diagnostic)> = None;
    for (mark, always) in [("%", "#"), ("--", "//")] {
        if !tree.comments.iter().any(|comment| text[comment.range()].starts_with(mark)) {
            continue;
        }
        let tokens = tree.root().descendants().filter(|node| node.children().next().is_none());
        for at in tokens.map(|token| token.span().start as usize).filter(|&at| text[at..].starts_with(mark)) {
            let prefix_operator = mark == "--" && text[at + 2..].starts_with(char::is_alphabetic);
            let postfix_operator = mark == "--" && text[..at].ends_with(|c: char| c.is_alphanumeric() || c == ']');
            if prefix_operator || postfix_operator {
                continue;
            }
            let range = at..at + mark.len();
            let note = || {
                Diagnostic::new(
                    Span::new(range.clone()),
                    format!("`{mark}` opens a comment here, as it does elsewhere in this file"),
                )
            };
            masking.get_or_insert_with(|| (text.to_owned(), note())).0.replace_range(range, always);
        }
    }
    masking
}

fn lower(tree: &Tree<'_>, source: &Source) -> Checked<Ast> {
    let root = tree.root();
    if let Some(&directive) = tree.comments.iter().find(|&&comment| source.slice(comment).starts_with("#define ")) {
        return Err(Diagnostic::unsupported(directive, "macros").hint("While has no `#define`"));
    }
    let mut lowerer = Lowerer {
        out: Builder::new(root),
        source,
        items: Items::new(root, source)?,
        arities: FxHashMap::default(),
        claimed: expressions::claimed_words(root),
        depth: 0,
        inside_procedure: false,
        initialisers: 0,
    };
    lowerer.gather_arities()?;
    lowerer.program()?;
    if lowerer.out.body.len() == lowerer.initialisers {
        lowerer.out.initialise_before_entry();
    }
    Ok(lowerer.out.finish(tree.comments.clone()))
}
