//! An Ast as While text that reads back in. Every body stands in braces, so layout never matters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::numbering::Numbering;
use super::*;
use crate::arithmetic::Comparison;
use crate::error::Mistake;
use crate::support::{Arrange, deeper};

const DEEPEST_INDENT: usize = 40;

#[derive(Default)]
struct Comments<'a> {
    before: Vec<&'a str>,
    after: Vec<&'a str>,
}

/// What a comment belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    File,
    Procedure(Name),
    Statement(StatementId),
    /// What follows the last statement.
    End,
}

struct Printer<'a> {
    ast: &'a Ast,
    comments: FxHashMap<Owner, Comments<'a>>,
    out: String,
    depth: usize,
    /// For each loop around, the target that stands for its `continue`, if it needs one.
    continues: Vec<Option<String>>,
    numbering: Numbering,
}

/// `ast` is `original` or was made from it; a comment is kept if the statement that it was with is.
pub(crate) fn print(ast: &Ast, original: &Ast, source: &Source) -> Result<String, Mistake> {
    let statements = ast.in_use();
    let is_beyond_while = |id| matches!(ast.statement(id), Statement::Action(Action::Print { formats, ends_line, .. }, _) if !ends_line || !formats.is_empty());
    if statements.iter().copied().any(is_beyond_while) {
        return Err(Mistake::Inapplicable(
            "While prints whole lines with plain decimals, so it cannot say what this `printf` does",
        ));
    }
    refuse_what_only_tip_says(ast, &statements)?;
    let mut printer = Printer {
        ast,
        comments: attach(original, source),
        out: String::new(),
        depth: 0,
        continues: Vec::new(),
        numbering: Numbering::new(ast),
    };
    printer.comments_before(Owner::File);
    let mentioned: FxHashSet<Name> = statements.iter().flat_map(|&id| ast.statement(id).names(ast)).collect();
    let assigned: FxHashSet<Name> = statements
        .iter()
        .filter_map(|&id| if let Statement::Action(action, _) = ast.statement(id) { action.defines() } else { None })
        .collect();
    let locals: FxHashSet<Name> = ast
        .procedures
        .iter()
        .flat_map(|procedure| procedure.inputs.iter().chain(&procedure.results).chain(&procedure.locals))
        .map(|local| local.name)
        .collect();
    // A declaration that the author did not write is needed only where nothing else makes the name a global.
    let is_needed = |global: &&Declaration| match global.hidden {
        true => mentioned.contains(&global.name),
        false => {
            global.span != Span::default()
                || !mentioned.contains(&global.name)
                || locals.contains(&global.name)
                || (while_language::is_value_word(ast.name(global.name)) && !assigned.contains(&global.name))
        }
    };
    printer.declare(ast.globals.iter().filter(is_needed));
    for procedure in &ast.procedures {
        let label = |site: Site| site.written.map_or_else(String::new, |written| format!("^{}", written.number));
        printer.comments_before(Owner::Procedure(procedure.name));
        printer.line(
            &format!("proc {} is{}", procedure.signature(ast), label(procedure.entry)),
            Some(Owner::Procedure(procedure.name)),
        );
        printer.depth += 1;
        printer.declare(procedure.locals.iter().filter(|local| !local.hidden || mentioned.contains(&local.name)));
        printer.body(&procedure.body);
        printer.depth -= 1;
        printer.line(&format!("end{};\n", label(procedure.exit)), None);
    }
    printer.body(&ast.main);
    printer.comments_before(Owner::End);
    Ok(format!("{}\n", printer.out.trim_end()))
}

fn refuse_what_only_tip_says(ast: &Ast, statements: &[StatementId]) -> Result<(), Mistake> {
    let fields = ast.exprs.iter().filter_map(|expr| match expr.pointer() {
        Some(Pointer::Field(selector, ..)) => Some(&**selector),
        _ => None,
    });
    // The names of C are primed where they must be.
    let is_c = ast.premises.contains(&Premise::DataModel);
    if !is_c && ast.names.iter().map(|name| &**name).chain(fields).any(while_language::is_core_word) {
        return Err(Mistake::Inapplicable("this program has a name that is a keyword of While, such as `end` or `do`"));
    }
    // In these places, While takes a procedure's name for a variable.
    let computes = |expr: &Expr<'_, Name>| match expr.node() {
        Node::Compare(comparison, ..) => !matches!(comparison, Comparison::Equal | Comparison::Unequal),
        node => matches!(node, Node::Arithmetic(..) | Node::Logic { .. }),
    };
    let tests = statements.iter().filter_map(|&id| match ast.statement(id) {
        Statement::If { test, .. } => Some(ast.exprs.get(test.condition)),
        Statement::Loop(cycle) => Some(ast.exprs.get(cycle.test.condition)),
        _ => None,
    });
    let mut numbers = ast.exprs.iter().filter(computes).flat_map(Expr::operands).chain(tests);
    if numbers.any(|number| matches!(number.pointer(), Some(Pointer::Procedure(_)))) {
        return Err(Mistake::Inapplicable("this program uses a function as a number, which While cannot say"));
    }
    Ok(())
}

/// A comment goes with the statement that ends on its line, or else with the next one, or the end.
fn attach<'a>(ast: &Ast, source: &'a Source) -> FxHashMap<Owner, Comments<'a>> {
    let statements = ast.in_use().into_iter().map(|id| (ast.statement(id).span(), Owner::Statement(id)));
    let mut owners: Vec<(Span, Owner)> = statements
        .chain(ast.procedures.iter().map(|procedure| (procedure.entry.span, Owner::Procedure(procedure.name))))
        .collect();
    owners.arrange_by(|(span, _)| span.start);
    let mut comments: FxHashMap<Owner, Comments<'a>> = FxHashMap::default();
    for &comment in &ast.comments {
        let (next, text) = (owners.partition_point(|(span, _)| span.start < comment.start), source.slice(comment));
        match (next.checked_sub(1).map(|previous| owners[previous]), owners.get(next)) {
            (Some((span, owner)), _) if source.line_of(span.end) == source.line_of(comment.start) => {
                comments.entry(owner).or_default().after.push(text)
            }
            (Some(_), Some((_, owner))) => comments.entry(*owner).or_default().before.push(text),
            (Some(_), None) => comments.entry(Owner::End).or_default().before.push(text),
            _ => comments.entry(Owner::File).or_default().before.push(text),
        }
    }
    comments
}

/// A mark that opens a comment only in some places becomes one that always does.
fn comment_text(comment: &str) -> String {
    let text = ["%", "--", "'"]
        .into_iter()
        .find_map(|mark| comment.strip_prefix(mark))
        .map_or_else(|| comment.to_owned(), |text| format!("//{text}"));
    text.trim_end()
        .split('\n')
        .map(|line| crate::support::printable(&line.replace('\t', " ")))
        .collect::<Vec<_>>()
        .join("\n")
}

impl Printer<'_> {
    fn line(&mut self, text: &str, owner: Option<Owner>) {
        self.out += &format!("{}{text}", "  ".repeat(self.depth.min(DEEPEST_INDENT)));
        let trailing = owner
            .and_then(|owner| self.comments.get_mut(&owner))
            .map(|comments| std::mem::take(&mut comments.after))
            .unwrap_or_default();
        self.out +=
            &trailing.iter().map(|comment| format!(" {}", comment_text(comment))).collect::<Vec<_>>().join("\n");
        self.out.push('\n');
    }

    fn comments_before(&mut self, owner: Owner) {
        let comments =
            self.comments.get_mut(&owner).map(|comments| std::mem::take(&mut comments.before)).unwrap_or_default();
        comments.iter().for_each(|comment| self.line(&comment_text(comment), None));
    }

    fn declare<'d>(&mut self, declarations: impl Iterator<Item = &'d Declaration>) {
        let text = |declared: &Declaration| {
            let name = self.ast.name(declared.name);
            match &declared.size {
                Some(size) => format!("{name}[{size}]"),
                None if declared.is_array => format!("{name}[?]"),
                None => name.to_owned(),
            }
        };
        declarations
            .map(text)
            .collect::<Vec<String>>()
            .chunks(12)
            .for_each(|names| self.line(&format!("var {};", names.join(", ")), None));
    }

    fn expr(&self, id: ExprId) -> String {
        self.ast.exprs.get(id).text(&|name| self.ast.name(name))
    }

    /// A `return` would end before a variable that is called like a closer.
    fn returned(&self, value: ExprId) -> String {
        let text = self.expr(value);
        let first = text.split([' ', '.', '[']).next().unwrap_or_default().to_lowercase();
        if ["elif", "fi", "od", "done", "endif", "is", "until"].contains(&&*first) { format!("({text})") } else { text }
    }

    fn labelled(text: String, labels: [Option<Written>; 2]) -> String {
        match labels.map(|label| label.map(|written| written.number)) {
            [Some(first), Some(second)] => format!("[{text}]^{first}_{second}"),
            [Some(only), None] => format!("[{text}]^{only}"),
            _ => text,
        }
    }

    fn test(&self, test: &Test, is_negated: bool) -> String {
        Printer::labelled(
            if is_negated { format!("not ({})", self.expr(test.condition)) } else { self.expr(test.condition) },
            [test.site.written, None],
        )
    }

    /// A statement that fits in one block.
    fn simple(&self, id: StatementId) -> Option<String> {
        self.unlabelled(id).map(|(text, labels)| Printer::labelled(text, labels))
    }

    /// A statement on a line of its own, behind its number if it has one.
    fn one_line(&self, id: StatementId) -> Option<String> {
        match self.numbering.of(id) {
            Some(number) => Some(format!("{number}: {}", self.unlabelled(id)?.0)),
            None => self.simple(id),
        }
    }

    fn unlabelled(&self, id: StatementId) -> Option<(String, [Option<Written>; 2])> {
        let target = |name: Name| self.numbering.target(self.ast, name);
        let (text, labels) = match self.ast.statement(id) {
            Statement::Action(_, site) if let Some(code) = self.ast.raised(id) => {
                (format!("error {}", self.expr(code)), [site.written, None])
            }
            Statement::Action(action, site) => {
                (action.text(&self.ast.exprs, &|name| self.ast.name(name)), [site.written, None])
            }
            Statement::Call(call) => {
                let operands: Vec<String> = call.operands.iter().map(|&operand| self.expr(operand)).collect();
                let callee = match call.through {
                    Some(value) => format!("({})", self.expr(value)),
                    None => self.ast.name(call.callee).to_owned(),
                };
                (format!("call {callee}({})", operands.join(", ")), [call.site.written, call.return_label])
            }
            Statement::Jump(Jump::Goto(name), site) => (format!("goto {}", target(*name)), [site.written, None]),
            Statement::If { test, .. } => {
                (self.ast.conditional_jump_text(id, &self.expr(test.condition), target)?, [test.site.written, None])
            }
            Statement::Jump(Jump::Break, site) => ("break".to_owned(), [site.written, None]),
            Statement::Jump(Jump::Continue, site) => (
                self.continues
                    .last()
                    .cloned()
                    .flatten()
                    .map_or("continue".to_owned(), |target| format!("goto {target}")),
                [site.written, None],
            ),
            Statement::Jump(Jump::Return(value), site) => (
                value.map_or("return".to_owned(), |value| format!("return {}", self.returned(value))),
                [site.written, None],
            ),
            _ => return None,
        };
        Some((text, labels))
    }

    fn body(&mut self, body: &[StatementId]) {
        body.iter().for_each(|&id| deeper(|| self.statement(id)));
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.depth += 1;
        print(self);
        self.depth -= 1;
    }

    fn statement(&mut self, mut id: StatementId) {
        let ast = self.ast;
        self.comments_before(Owner::Statement(id));
        let mut opening = "if";
        while let Statement::If { test, then, otherwise } = ast.statement(id)
            && self.numbering.of(id).is_none()
        {
            self.line(&format!("{opening} {} then {{", self.test(test, false)), Some(Owner::Statement(id)));
            self.indented(|this| this.body(then));
            match otherwise[..] {
                [only]
                    if matches!(ast.statement(only), Statement::If { .. })
                        && self.numbering.of(only).is_none()
                        && self
                            .comments
                            .get(&Owner::Statement(only))
                            .is_none_or(|comments| comments.before.is_empty()) =>
                {
                    (id, opening) = (only, "} else if")
                }
                [] => return self.line("}", None),
                _ => {
                    self.line("} else {", None);
                    self.indented(|this| this.body(otherwise));
                    return self.line("}", None);
                }
            }
        }
        match ast.statement(id) {
            Statement::Loop(cycle) => self.cycle(cycle, id),
            Statement::Target(name, _) if self.numbering.is_on_its_line(*name) => {}
            Statement::Target(name, _) => {
                self.line(&format!("{}:", self.numbering.target(ast, *name)), Some(Owner::Statement(id)))
            }
            _ => self.line(&format!("{};", self.one_line(id).unwrap_or_default()), Some(Owner::Statement(id))),
        }
    }

    fn cycle(&mut self, cycle: &Loop, id: StatementId) {
        let (owner, is_repeat) = (Some(Owner::Statement(id)), !cycle.first.is_empty() || !cycle.stays_on);
        let fits_head = |&step: &StatementId| {
            matches!(
                self.ast.statement(step),
                Statement::Call(_) | Statement::Action(Action::Assign(..) | Action::Skip, _)
            )
        };
        let step = cycle
            .step
            .iter()
            .map(|step| self.simple(*step).filter(|_| fits_head(step)))
            .collect::<Option<Vec<String>>>()
            .filter(|_| !is_repeat);
        // What must follow a `continue`, and has no place in the head, stands at the body's end behind a target.
        let tail: &[StatementId] = if is_repeat {
            &cycle.before
        } else if step.is_none() {
            &cycle.step
        } else {
            &[]
        };
        let name = || {
            (id.index()..).map(|number| format!("next{number}'")).find(|name| !self.ast.names.contains(name.as_str()))
        };
        let target = if tail.is_empty() { None } else { name() };
        let condition = if cycle.before.is_empty() { self.test(&cycle.test, false) } else { "true".to_owned() };
        match step.filter(|step| !step.is_empty()) {
            _ if is_repeat => self.line("repeat", None),
            Some(step) => self.line(&format!("for (; {condition}; {}) {{", step.join(", ")), owner),
            None => self.line(&format!("while {condition} do {{"), owner),
        }
        self.continues.push(target.clone());
        self.indented(|this| {
            if !is_repeat && !cycle.before.is_empty() {
                this.body(&cycle.before);
                this.line(&format!("if {} then {{ break }}", this.test(&cycle.test, true)), None);
            }
            let start = this.out.len();
            this.body(if is_repeat { &cycle.first } else { &cycle.body });
            if let Some(target) = target.filter(|target| this.out[start..].contains(target.as_str())) {
                this.line(&format!("{target}:"), None);
            }
            this.body(tail);
        });
        self.continues.pop();
        if is_repeat {
            self.line(&format!("until {};", self.test(&cycle.test, cycle.stays_on)), owner)
        } else {
            self.line("}", None)
        }
    }
}
