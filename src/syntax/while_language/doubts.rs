//! Notes on texts that are While, but that their author may have meant in another notation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{is_keyword, look_alike_in, plain_spelling};
use super::items::{Items, Kind};
use crate::arithmetic::Comparison;
use crate::syntax::tree::{Syntax, Tree};
use crate::syntax::{Diagnostic, Source};

/// What the whole text does with its names.
#[derive(Default)]
struct Usage<'a> {
    /// How often each name stands anywhere but after a `%` or a `--`.
    mentions: FxHashMap<&'a str, usize>,
    /// The variables that are declared as, or are assigned, a truth value.
    flags: FxHashSet<&'a str>,
    has_colon_equals: bool,
    /// Some statement assigns with `<-`.
    has_arrow: bool,
}

impl<'a> Usage<'a> {
    fn new(root: Syntax<'a>) -> Self {
        let (mut usage, mut previous) = (Usage::default(), "");
        for node in root.descendants() {
            let kind = node.kind();
            match kind {
                "identifier" => {
                    *usage.mentions.entry(node.text()).or_default() += usize::from(!matches!(previous, "%" | "--"))
                }
                ":=" | "≔" | "←" => usage.has_colon_equals = true,
                "<-" => usage.has_arrow = true,
                "declaration" if node.keyword() == "bool" => {
                    usage.flags.extend(node.children().filter_map(|child| child.field("name")).map(Syntax::text));
                }
                "assignment" | "declarator" | "parameter"
                    if node
                        .field("value")
                        .is_some_and(|value| value.kind() != "unknown" && usage.is_condition(value))
                        || node.field("type").is_some_and(|kind| kind.text().starts_with("bool")) =>
                {
                    usage.flags.extend(node.children().next().map(Syntax::text));
                }
                _ => {}
            }
            previous = kind;
        }
        usage
    }

    fn is_condition(&self, mut node: Syntax<'_>) -> bool {
        while let ("parenthesized", Some(inner)) = (node.kind(), node.field("value")) {
            node = inner;
        }
        let operator = || node.field("operator").map_or("", Syntax::kind);
        match node.kind() {
            "binary" | "unary" => matches!(operator(), "and" | "or" | "not") || Comparison::infix(operator()).is_some(),
            "identifier" => self.flags.contains(node.text()) || node.text() == "brandom",
            kind => matches!(kind, "boolean" | "unknown" | "is_nil" | "has_selector"),
        }
    }

    /// Whether an identifier looks like the word of a comment rather than a variable.
    fn is_stray(&self, node: Syntax<'_>) -> bool {
        node.kind() == "identifier" && self.mentions.get(node.text()) == Some(&0)
    }
}

pub(super) fn note_all(tree: &Tree<'_>, items: &Items<'_>, source: &Source, notes: &mut Vec<Diagnostic>) {
    let usage = Usage::new(tree.root());
    let mut twins = FxHashSet::default();
    for node in tree.root().descendants() {
        match node.kind() {
            "binary" => notes.extend(operator(node, &usage, source)),
            "increment" if node.keyword() == "--" && node.field("place").is_some_and(|place| usage.is_stray(place)) => {
                let message = "this subtracts 1 from a variable; a comment needs a space after its `--`";
                notes.push(Diagnostic::new(node.span(), message));
            }
            "identifier" if !node.text().is_ascii() && twins.insert(node.text()) => notes.extend(twin(node, &usage)),
            _ => {}
        }
    }
    notes.extend(names_like_numbers(items, source));
    for at in 0..items.list.len() {
        notes.extend(assertion_in_braces(items, at, &usage));
        notes.extend(closer_for_opener(items, at));
        notes.extend(store_after_operand(items, at));
    }
}

fn operator(node: Syntax<'_>, usage: &Usage<'_>, source: &Source) -> Option<Diagnostic> {
    let (left, symbol, right) = (node.field("left")?, node.field("operator")?, node.field("right")?);
    let message = match symbol.text() {
        "&" | "|" if !usage.is_condition(left) || !usage.is_condition(right) => {
            format!(
                "`{0}` is the logical `{1}`, which gives 1 or 0; for bits, write `bit{1}(a, b)`",
                symbol.text(),
                symbol.kind()
            )
        }
        "<" if usage.has_arrow && source.text[symbol.span().end as usize..].starts_with('-') => {
            "this is `<` and a minus sign; `<-` assigns only at the start of a statement".to_owned()
        }
        "%" if usage.is_stray(right) => {
            let ends_line = source.text[right.span().end as usize..]
                .trim_start_matches([' ', '\t'])
                .chars()
                .next()
                .is_none_or(|c| c == '\n');
            let is_comment_like = ends_line && (right.text().chars().count() > 2 || left.kind() == "number");
            if !is_comment_like && left.text() != "0" {
                return None;
            }
            format!("`%` is the remainder here, and `{}` a variable; a comment opens with `//`", right.text())
        }
        _ => return None,
    };
    Some(Diagnostic::new(symbol.span(), message))
}

/// A name that only looks like a keyword or like another name.
fn twin(node: Syntax<'_>, usage: &Usage<'_>) -> Option<Diagnostic> {
    let (cause, plain) = (look_alike_in(node.text())?, plain_spelling(node.text()));
    let is_twin = is_keyword(&plain) || usage.mentions.contains_key(plain.as_str());
    is_twin.then(|| Diagnostic::new(node.span(), format!("this is a name of its own, and not `{plain}`: {cause}")))
}

/// `{x = 5}`, which in Hoare's notation is a claim.
fn assertion_in_braces(items: &Items<'_>, at: usize, usage: &Usage<'_>) -> Option<Diagnostic> {
    let open = items.list[at].node;
    if open.kind() != "{" {
        return None;
    }
    let is_equation =
        |node: Syntax<'_>| node.kind() == "assignment" && node.children().nth(1).is_some_and(|sign| sign.kind() == "=");
    let inside = &items.list[at + 1..];
    let length = inside.iter().take_while(|item| item.kind == Kind::Semicolon || is_equation(item.node)).count();
    let close = inside.get(length).filter(|item| item.kind == Kind::Close)?;
    let is_body = at.checked_sub(1).is_some_and(|before| {
        matches!(
            items.list[before].kind,
            Kind::If | Kind::Elif | Kind::Else | Kind::Loop | Kind::Repeat | Kind::Procedure
        )
    });
    if inside[..length].last()?.kind == Kind::Semicolon || (is_body && !usage.has_colon_equals) {
        return None;
    }
    let message = "this is a block that assigns; to state what holds here, write `assert`";
    Some(Diagnostic::new(open.span().to(close.node.span()), message))
}

/// `*p = 1` below a line that has no `;`, whose last operand it could multiply.
fn store_after_operand(items: &Items<'_>, at: usize) -> Option<Diagnostic> {
    let (above, store) = (items.list[at], items.list.get(at + 1)?.node);
    let is_store = store.keyword() == "dereference" && matches!(store.children().nth(1)?.kind(), "=" | "<-");
    let ends_in_operand =
        || above.node.children().last().is_some_and(|last| matches!(last.role(), "value" | "condition"));
    let message = "this is a store; to go on with a product, put a space after the `*`";
    (is_store && above.kind == Kind::Simple && ends_in_operand()).then(|| Diagnostic::new(store.span(), message))
}

/// `while b od S`, where `do` was meant.
fn closer_for_opener(items: &Items<'_>, at: usize) -> Option<Diagnostic> {
    let (head, closer) = (items.list[at], items.list.get(at + 1)?);
    let wanted = match head.kind {
        Kind::Loop => "do",
        Kind::If => "then",
        _ => return None,
    };
    if closer.kind != Kind::Closer || head.node.field("opener").is_some() {
        return None;
    }
    Some(Diagnostic::new(
        closer.node.span(),
        format!("`{}` closes an empty body here; is `{wanted}` meant?", closer.node.text()),
    ))
}

/// `l1:`, `l2:` and so on before every line. They are names, so the labels part from them at the first `if … goto`.
fn names_like_numbers(items: &Items<'_>, source: &Source) -> Option<Diagnostic> {
    let opens_line = |node: &Syntax<'_>| source.indentation(source.line_of(node.span().start)).1 == node.span().start;
    let is_named = |(node, line): (Syntax<'_>, usize)| {
        let name = node.field("name").filter(|_| node.kind() == "target").map_or("", Syntax::text);
        name.strip_prefix(['l', 'L']).is_some_and(|number| number.parse() == Ok(line))
    };
    let jump = items.list.windows(2).find(|pair| pair[0].kind == Kind::If && pair[1].node.kind() == "goto")?;
    let message = "`l1:` is a name, so this `goto` has a label of its own; write `1:` to make the numbers the labels";
    let all_named = items.list.iter().map(|item| item.node).filter(opens_line).zip(1..).all(is_named);
    (all_named && items.lines.all.is_empty()).then(|| Diagnostic::new(jump[1].node.span(), message))
}
