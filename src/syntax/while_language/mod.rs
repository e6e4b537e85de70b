//! From While's syntax tree to the Ast.

mod causes;
mod chains;
mod comments;
mod doubts;
mod expressions;
mod items;
mod jumps;
mod lines;
mod mistakes;
mod nesting;
mod pointers;
mod procedures;
mod scopes;
mod sheets;
mod statements;
mod tip;
mod values;
mod yielding;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::expressions::is_value_word;
use self::items::Items;
use self::jumps::Destinations;
use self::procedures::Arity;
use self::scopes::{Hindsight, Scopes};
pub(super) use self::tip::is_core_word;
use self::values::Values;
use super::builder::{Builder, Lowering};
use super::tree::{Syntax, Tree, WHILE};
use super::{Ast, Checked, Diagnostic, Parsed, Source, Span, Written};

use crate::support::Control;

struct Lowerer<'a> {
    out: Builder<'a>,
    source: &'a Source,
    items: Items<'a>,
    arities: FxHashMap<&'a str, Arity>,
    /// Words such as `input` and `nil` that this file uses as variables.
    claimed: FxHashSet<&'a str>,
    scopes: Scopes<'a>,
    /// The names that have an index somewhere, gathered for the first `print_all`.
    arrays: Option<FxHashSet<&'a str>>,
    root: Syntax<'a>,
    depth: usize,
    inside_procedure: bool,
    /// The procedure is a function as TIP writes it.
    inside_tip: bool,
    /// The first name in such a function that is no variable of its.
    undeclared: Option<Diagnostic>,
    values: Values<'a>,
    /// The names of the variables that pointers may lead to.
    exposed: FxHashSet<&'a str>,
    /// How many top-level statements are the initial values of declarations.
    initialisers: usize,
    destinations: Destinations<'a>,
    /// The number of the current line, until a block takes it as its label.
    line_label: Option<Written>,
    /// Where each `return a` outside the procedures starts. It does not make the procedure above it a function.
    top_level_returns: FxHashSet<u32>,
}

impl<'a> Lowering<'a> for Lowerer<'a> {
    fn builder(&mut self) -> &mut Builder<'a> {
        &mut self.out
    }
}

pub(super) fn parse(source: &Source, earlier: Option<(&str, &tree_sitter::Tree)>, control: &Control) -> Parsed {
    let mut parsed = parse_text(source, earlier, control);
    if let Some(name) = parsed.ast.iter().flat_map(|ast| &ast.names).find(|name| name.starts_with("::")) {
        let start = source.text.find(&**name).unwrap_or(0);
        let message = "`::` marks a hidden global in results and questions; a program cannot use it";
        parsed.ast = Err(vec![Diagnostic::new(Span::new(start..start + name.len()), message)]);
    }
    parsed
}

/// Reads a program, or the statement around an expression that stands on its own.
pub(super) fn parse_text(source: &Source, earlier: Option<(&str, &tree_sitter::Tree)>, control: &Control) -> Parsed {
    parse_to_end(source, tip::mask_reserved(&source.text), earlier, control).unwrap_or_else(|cancelled| Parsed {
        tree: None,
        reusable: false,
        ast: Err(vec![cancelled]),
    })
}

/// Parses the `masked` text if there is one. Fails only if it is cancelled.
fn parse_to_end(
    source: &Source,
    mut masked: Option<String>,
    earlier: Option<(&str, &tree_sitter::Tree)>,
    control: &Control,
) -> Checked<Parsed> {
    let mut tree = match &masked {
        Some(masked) => WHILE.parse(masked, None, control)?,
        None => WHILE.parse(&source.text, earlier, control)?,
    };
    if tree.root_node().has_error()
        && let Some(plain) = yielding::mask_yielding(masked.as_ref().unwrap_or(&source.text))
    {
        let other = WHILE.parse(&plain, None, control)?;
        if !other.root_node().has_error() {
            (tree, masked) = (other, Some(plain));
        }
    }
    let mut flat = Tree::flatten(&WHILE, &tree, &source.text, control);
    let mut notes = Vec::new();
    // Each of two passes may find words or marks that this file uses in another way, and have it parsed again.
    for about_marks in [false, true] {
        let (Ok(so_far), text) = (&flat, masked.as_ref().unwrap_or(&source.text)) else { break };
        let changed;
        (changed, notes) = match about_marks {
            false => (yielding::mask_claimed(so_far.root(), text), notes),
            true => comments::mask_marks(so_far, text),
        };
        if let Some(changed) = changed {
            tree = WHILE.parse(&changed, None, control)?;
            flat = Tree::flatten(&WHILE, &tree, &source.text, control);
            masked = Some(changed);
        }
    }
    let parsed_text = masked.as_ref().unwrap_or(&source.text);
    if let Some((plain, notes)) =
        flat.as_ref().ok().and_then(|flat| yielding::mask_as_arithmetic(flat.root(), parsed_text))
        && let mut arithmetic = parse_to_end(source, Some(plain), None, control)?
        && let Ok(ast) = &mut arithmetic.ast
    {
        ast.notes.extend(notes);
        return Ok(arithmetic);
    }
    let mut ast = if tree.root_node().has_error() {
        Err(mistakes::explain(&tree, parsed_text, source))
    } else {
        flat.and_then(|flat| lower(&flat, source, notes, control)).map_err(|error| vec![error])
    };
    Diagnostic::unless_cancelled(control)?;
    if let Err(errors) = &mut ast {
        causes::add_to(errors, parsed_text, source);
    }
    Ok(Parsed { tree: Some(tree), reusable: masked.is_none(), ast })
}

fn lower(tree: &Tree<'_>, source: &Source, notes: Vec<Diagnostic>, control: &Control) -> Checked<Ast> {
    if let Some(&directive) = tree.comments.iter().find(|&&comment| source.slice(comment).starts_with("#define ")) {
        return Err(Diagnostic::unsupported(directive, "macros").hint("While has no `#define`"));
    }
    let mut lowerer = Lowerer::new(tree.root(), source, Hindsight::default(), FxHashSet::default(), control)?;
    lowerer.program()?;
    let (known, returns) = (lowerer.scopes.hindsight(), std::mem::take(&mut lowerer.top_level_returns));
    if known.is_some() || !(returns.is_empty() || lowerer.arities.is_empty()) || lowerer.values.were_misread() {
        let values = Values::knowing(std::mem::take(&mut lowerer.values.variables));
        lowerer = Lowerer::new(tree.root(), source, known.unwrap_or_default(), returns, control)?;
        lowerer.values = values;
        lowerer.program()?;
    }
    lowerer.refuse_hopeless_calls()?;
    lowerer.out.choose_start(source.reading.entry.as_ref(), lowerer.initialisers)?;
    lowerer.out.ast.notes.extend(notes);
    comments::note_lost_operands(tree, &source.text, &mut lowerer.out.ast.notes);
    doubts::note_all(tree, &lowerer.items, source, &mut lowerer.out.ast.notes);
    Ok(lowerer.out.finish(tree.comments.clone()))
}

impl<'a> Lowerer<'a> {
    fn new(
        root: Syntax<'a>,
        source: &'a Source,
        known: Hindsight<'a>,
        top_level_returns: FxHashSet<u32>,
        control: &'a Control,
    ) -> Checked<Self> {
        let mut lowerer = Lowerer {
            out: Builder::new(
                Box::new(move || {
                    root.descendants().filter(|node| node.kind() == "identifier").map(Syntax::text).collect()
                }),
                control,
            ),
            source,
            items: Items::new(root, source)?,
            arities: FxHashMap::default(),
            claimed: expressions::claimed_words(root),
            scopes: Scopes::with(known),
            arrays: None,
            root,
            depth: 0,
            inside_procedure: false,
            inside_tip: false,
            undeclared: None,
            values: Values::default(),
            exposed: FxHashSet::default(),
            initialisers: 0,
            destinations: Destinations::default(),
            line_label: None,
            top_level_returns,
        };
        lowerer.gather_destinations()?;
        lowerer.gather_arities()?;
        lowerer.exposed =
            pointers::exposed_names(root, lowerer.arities.values().any(|arity| !arity.references.is_empty()));
        Ok(lowerer)
    }
}
