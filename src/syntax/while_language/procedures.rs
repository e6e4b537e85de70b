//! Procedures and functions, their parameters, and declarations.

use super::Lowerer;
use super::items::{Item, Kind};
use super::statements::Target;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Declaration, Definition, Diagnostic, Mode, Site};

const TYPES: [&str; 4] = ["int", "bool", "nat", "integer"];

#[derive(Clone)]
pub(super) struct Arity {
    /// The `val` and the value-result parameters.
    pub inputs: usize,
    pub results: usize,
    /// The positions of the value-result parameters.
    pub updated: Vec<usize>,
    /// The positions of all parameters whose operand must be a variable.
    pub receivers: Vec<usize>,
    /// The positions of the `ref` parameters.
    pub references: Vec<usize>,
    /// Its result is a value that a call may ignore, rather than a `res` parameter.
    pub is_function: bool,
}

fn mode_named(word: &str) -> Option<Mode> {
    match word {
        "val" => Some(Mode::Value),
        "res" => Some(Mode::Result),
        "valres" | "val_res" | "inout" => Some(Mode::ValueResult),
        _ => None,
    }
}

struct Parameter<'a> {
    mode: Mode,
    is_reference: bool,
    name: Syntax<'a>,
}

/// `val a, b res c`: a word is a mode or a type only if a name follows it.
fn parameters(head: Syntax<'_>) -> Checked<Vec<Parameter<'_>>> {
    let by_value = |name| Parameter { mode: Mode::Value, is_reference: false, name };
    let mut found: Vec<Parameter<'_>> = head.fields("argument").map(by_value).collect();
    for (list, mut mode) in [(head.field("parameters"), Mode::Value), (head.field("returns"), Mode::Result)] {
        let words: Vec<Syntax<'_>> = list.into_iter().flat_map(Syntax::children).collect();
        // The mode written since the last name.
        let mut pending: Option<(Mode, Syntax<'_>)> = None;
        let mut is_reference = false;
        for pair in words.windows(2).filter(|pair| pair[0].kind() == "parameter") {
            let name = pair[0].part("name")?;
            refuse_reals(pair[0])?;
            let word = name.text().to_lowercase();
            if pair[1].kind() == "parameter" {
                if let Some(written) = mode_named(&word) {
                    let is_both = pending.is_some_and(|(earlier, _)| earlier != written);
                    pending = Some((if is_both { Mode::ValueResult } else { written }, name));
                    continue;
                } else if TYPES.contains(&word.as_str()) {
                    continue;
                } else if word == "ref" && pending.is_none() && mode_named(&pair[1].text().to_lowercase()).is_none() {
                    pending = Some((Mode::Value, name));
                    continue;
                } else if mode_named(&pair[1].text().to_lowercase()).is_none() && pair[1].text() != "ref" {
                    let error =
                        Diagnostic::new(name.span(), format!("expected `val`, `res` or a `,` after `{}`", name.text()));
                    return Err(error.hint(
                        "parameters are passed by value (`val`), result (`res`), both (`val res`) or reference (`ref`)",
                    ));
                }
            }
            if let Some((written, word)) = pending.take() {
                is_reference = word.text().eq_ignore_ascii_case("ref");
                if (mode, written) == (Mode::Result, Mode::Value) {
                    let kind = if is_reference { "ref" } else { "val" };
                    let message = format!("the `{kind}` parameters must come before the `res` parameters");
                    return Err(Diagnostic::new(word.span(), message));
                }
                mode = written;
            }
            found.push(Parameter { mode, is_reference, name });
        }
    }
    Ok(found)
}

fn refuse_reals(declarator: Syntax<'_>) -> Checked<()> {
    match declarator.field("type") {
        Some(kind) if ["real", "float", "double"].contains(&kind.text()) => {
            Err(Diagnostic::unsupported(kind.span(), "real numbers"))
        }
        _ => Ok(()),
    }
}

impl<'a> Lowerer<'a> {
    /// Calls may come before definitions, and how one is lowered depends on what its callee returns.
    pub(super) fn gather_arities(&mut self) -> Checked<()> {
        let mut current = None;
        for item in &self.items.list {
            let statement = item.node.field("block").unwrap_or(item.node);
            if item.kind == Kind::Procedure {
                let (name, found) = (item.node.part("name")?.text(), parameters(item.node)?);
                let is_function = item.node.field("returns").is_some();
                let results = found.iter().filter(|parameter| parameter.mode == Mode::Result).count();
                let updated = (0..found.len()).filter(|&at| found[at].mode == Mode::ValueResult).collect();
                let receivers =
                    (0..found.len()).filter(|&at| found[at].mode != Mode::Value || found[at].is_reference).collect();
                let references = (0..found.len()).filter(|&at| found[at].is_reference).collect();
                let inputs = found.len() - results;
                self.arities.insert(name, Arity { inputs, results, updated, receivers, references, is_function });
                current = Some(name);
            } else if statement.kind() == "return"
                && statement.field("value").is_some()
                && !self.top_level_returns.contains(&statement.span().start)
                && let Some(arity) =
                    current.and_then(|name| self.arities.get_mut(name)).filter(|arity| arity.results == 0)
            {
                (arity.results, arity.is_function) = (1, true);
            }
        }
        Ok(())
    }

    pub(super) fn procedure(&mut self, head: Item<'a>) -> Checked<()> {
        let name = head.node.part("name")?;
        if self.inside_procedure {
            return Err(Diagnostic::new(name.span(), "a procedure cannot be defined inside another")
                .hint("is an `end` missing above?"));
        }
        let (found, mut inputs, mut results) = (parameters(head.node)?, Vec::new(), Vec::new());
        for &Parameter { mode, is_reference, name } in &found {
            let parameter =
                Declaration { is_reference, ..Declaration::scalar(self.out.ast.intern(name.text()), name.span()) };
            if mode != Mode::Result {
                inputs.push(parameter.clone());
            }
            if mode != Mode::Value {
                results.push(parameter);
            }
        }
        let names_result = found.iter().any(|parameter| parameter.mode == Mode::Result);
        if !names_result && self.arities.get(name.text()).is_some_and(|arity| arity.results == 1) {
            results.push(Declaration::scalar(self.out.fresh("result"), head.node.span().after()));
        }
        let entry = Site { span: head.node.span(), written: self.label_or_line(self.written(head.node, 1)?[0])? };
        let globals = std::mem::take(&mut self.out.declarations);
        self.out.private = inputs.iter().chain(&results).map(|parameter| parameter.name).collect();
        (self.inside_procedure, self.inside_tip) = (true, head.node.kind() == "call_statement");
        let (body, last) =
            self.in_procedure(name.text(), found.iter().map(|parameter| parameter.name.text()), |this| {
                this.aside(|this| this.procedure_body(head))
            })?;
        self.undeclared.take().map_or(Ok(()), Err)?;
        (self.inside_procedure, self.inside_tip) = (false, false);
        self.out.private.clear();
        let definition = Definition {
            name: self.out.ast.intern(name.text()),
            inputs,
            results,
            locals: std::mem::replace(&mut self.out.declarations, globals),
            body,
            entry,
            exit: Site { span: last.node.span(), written: self.label_or_line(self.written(last.node, 1)?[0])? },
        };
        self.out.ast.procedures.push(definition);
        Ok(())
    }

    /// Lowers the body, and returns the item that ends it.
    fn procedure_body(&mut self, head: Item<'a>) -> Checked<Item<'a>> {
        let own_end = self.items.bracketed_procedures_end && head.node.field("opener").is_some();
        if own_end || !self.items.has_bracketed_body(self.items.next - 1) {
            return self.closed_by(Kind::End, head, "`end`");
        }
        loop {
            self.items.skip_semicolons();
            if let Some(declaration) = self.items.take(Kind::Declaration) {
                self.arrive(self.items.next - 1);
                self.declaration(declaration.node)?;
            } else if let Some(begin) = self.items.take(Kind::Begin) {
                return self.closed_by(Kind::End, begin, "`end`");
            } else {
                let brace = self.items.take(Kind::Open).unwrap_or(head);
                return self.closed_by(Kind::Close, brace, "`}`");
            }
        }
    }

    pub(super) fn declaration(&mut self, node: Syntax<'a>) -> Checked<()> {
        for declarator in node.children().filter(|child| child.kind() == "declarator") {
            refuse_reals(declarator)?;
            let written = declarator.part("name")?;
            self.refuse_second_declaration(written)?;
            if !self.inside_procedure {
                self.use_as_variable(written);
            }
            let name = self.declared_name(declarator)?;
            let extent = declarator.field("size");
            let size = extent.filter(|size| size.kind() == "number").map(|size| self.number(size)).transpose()?;
            if self.inside_procedure {
                self.out.private.insert(name);
            }
            self.out.declarations.push(Declaration {
                is_array: extent.is_some(),
                size,
                ..Declaration::scalar(name, written.span())
            });
            if let Some(value) = declarator.field("value") {
                let before = self.out.body.len();
                let site = self.site_on_line(written.span().to(value.span()));
                self.assign_all(Target::Declared(name), declarator, site)?;
                if !self.inside_procedure {
                    self.initialisers += self.out.body.len() - before;
                }
            }
            self.bring_into_scope(declarator, name)?;
        }
        Ok(())
    }
}
