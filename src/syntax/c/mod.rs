//! From scalar C to the Ast. Only what the entry function can reach is lowered, so the rest of a
//! file may use all of C.

mod calls;
mod clarify;
mod declarations;
mod expressions;
mod file;
mod macros;
mod preprocess;
mod statements;
mod tokens;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use self::declarations::{Function, Symbol};
pub(super) use self::tokens::looks_like_c;
use super::builder::{Builder, Lowering};
use super::tree::{C, Syntax, Tree};
use super::{Ast, Body, Checked, Declaration, Diagnostic, Entry, Loader, Name, Premise, Source, Span, Statement};
use crate::arithmetic::Width;
use crate::support::Control;

struct Lowerer<'a> {
    out: Builder<'a>,
    /// The file's scope first, the innermost block's last.
    scopes: Vec<FxHashMap<&'a str, Symbol>>,
    functions: FxHashMap<&'a str, Function<'a>>,
    /// The functions that are called, in the order found.
    reached: indexmap::IndexSet<&'a str>,
    /// The function being lowered, and the type of its result.
    current: (&'a str, Option<Width>),
    /// Its scalars whose blocks have ended, which a later declaration may use again.
    retired: FxHashSet<Name>,
    /// Its `static` locals, which are globals, and their initial values.
    statics: (Vec<Declaration>, Body),
    /// Where `break` goes in each open `switch`; `None` for a loop.
    breaks: Vec<Option<Name>>,
    /// The jump target of each `case`, by its offset.
    cases: FxHashMap<u32, Name>,
    /// A `const` variable stands for its value only where a constant is needed.
    wants_constant: bool,
    /// For an entry from outside: the names that the file assigns anywhere.
    assigned: FxHashSet<&'a str>,
}

impl<'a> Lowering<'a> for Lowerer<'a> {
    fn builder(&mut self) -> &mut Builder<'a> {
        &mut self.out
    }
}

impl Lowerer<'_> {
    fn trust(&mut self, premise: Premise) {
        self.out.ast.premises.insert(premise);
    }

    /// Records that the text reads a variable, where the lowered program does not.
    fn read_unseen(&mut self, name: Name) {
        let name = self.out.ast.name(name).into();
        self.out.ast.read_unseen.insert(name);
    }

    /// Marks the statement just emitted as one that the text does not say.
    fn made_up(&mut self) {
        self.out.ast.made_up.extend(self.out.body.last());
    }
}

pub(super) fn parse(source: &Source, include: Loader<'_>, control: &Control) -> Checked<Ast> {
    let expanded = preprocess::expand(&source.text, include)?;
    let origin = |span: &mut Span| *span = expanded.origin(*span);
    let mut ast = lower(&expanded.text, source.reading.entry.as_ref(), control)
        .map_err(|error| Diagnostic { span: expanded.origin(error.span), ..error })?;
    for statement in &mut ast.statements {
        origin(match statement {
            Statement::Action(_, site) | Statement::Jump(_, site) => &mut site.span,
            Statement::Call(call) => &mut call.site.span,
            Statement::If { test, .. } => &mut test.site.span,
            Statement::Loop(cycle) => &mut cycle.test.site.span,
            Statement::Target(_, span) => span,
        });
    }
    for procedure in &mut ast.procedures {
        let declarations = procedure.inputs.iter_mut().chain(&mut procedure.results).chain(&mut procedure.locals);
        declarations
            .map(|variable| &mut variable.span)
            .chain([&mut procedure.entry.span, &mut procedure.exit.span])
            .for_each(origin);
    }
    ast.globals
        .iter_mut()
        .map(|global| &mut global.span)
        .chain(ast.unread.iter_mut().map(|(function, _)| &mut function.span))
        .chain(ast.notes.iter_mut().map(|note| &mut note.span))
        .for_each(origin);
    ast.comments = expanded.comments;
    Ok(ast)
}

fn lower(text: &str, entry: Option<&Entry>, control: &Control) -> Checked<Ast> {
    let tree = C.parse(text, None, control)?;
    if tree.root_node().has_error() {
        return Err(first_mistake(tree.root_node()));
    }
    let tree = Tree::flatten(&C, &tree, text, control)?;
    let mut lowerer = Lowerer {
        out: Builder::new(tree.root(), control),
        scopes: vec![FxHashMap::default()],
        functions: FxHashMap::default(),
        reached: indexmap::IndexSet::new(),
        current: ("", None),
        retired: FxHashSet::default(),
        statics: Default::default(),
        breaks: Vec::new(),
        cases: FxHashMap::default(),
        wants_constant: false,
        assigned: FxHashSet::default(),
    };
    lowerer.trust(Premise::DataModel);
    lowerer.file(tree.root(), entry)?;
    Ok(lowerer.out.finish(Vec::new()))
}

fn first_mistake(mut node: tree_sitter::Node<'_>) -> Diagnostic {
    while let Some(child) = node.children(&mut node.walk()).find(tree_sitter::Node::has_error) {
        node = child;
    }
    let message = match (node.is_missing(), node.is_named()) {
        (true, true) => "expected a name or a value".to_owned(),
        (true, false) => format!("expected `{}`", node.kind()),
        (false, _) => "cannot read this as C".to_owned(),
    };
    Diagnostic::new(Span::new(node.byte_range()), message)
}

/// The children of a node between its brackets, without the commas.
fn listed(node: Syntax<'_>) -> impl Iterator<Item = Syntax<'_>> {
    node.children().filter(|child| !["(", ")", "{", "}", ",", ";"].contains(&child.kind()))
}

fn refusal(node: Syntax<'_>) -> Diagnostic {
    let construct = match node.kind() {
        "struct_specifier" | "union_specifier" | "field_expression" => "structs and unions",
        "number_literal" | "primitive_type" | "sized_type_specifier" => "floating-point numbers",
        "string_literal" | "concatenated_string" => "strings as values",
        "array_declarator" | "subscript_expression" => "arrays of several dimensions",
        "type_identifier" => return Diagnostic::new(node.span(), format!("the type `{}` is not known", node.text())),
        kind if kind == "null" || kind.contains("pointer") || kind.contains("declarator") => "pointers",
        kind => &format!("{}s", kind.replace('_', " ")),
    };
    Diagnostic::unsupported(node.span(), construct).hint("only scalar C is read")
}
