//! Procedures as values, and calls through them.

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::expressions::bound_names;
use super::pointers::without_brackets;
use super::procedures::Arity;
use crate::support::closest;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// A procedure's name stands for the procedure, unless the file also uses it for a global variable.
#[derive(Default)]
pub(super) struct Values<'a> {
    /// The procedures that have been read as values.
    used: FxHashSet<&'a str>,
    /// The names of procedures that turned out to be globals too.
    pub variables: FxHashSet<&'a str>,
    /// The name in the first call that is of no procedure.
    first_call: Option<Syntax<'a>>,
    /// The names that the file assigns, declares or passes, gathered for the first such call.
    holders: Option<FxHashSet<&'a str>>,
    /// The procedures that the file names without calling them, gathered when first needed.
    named: Option<FxHashSet<&'a str>>,
}

impl<'a> Values<'a> {
    pub fn knowing(variables: FxHashSet<&'a str>) -> Self {
        Values { variables, ..Values::default() }
    }

    /// Whether a name was read as a procedure before it turned out to be a variable.
    pub fn were_misread(&self) -> bool {
        !self.used.is_disjoint(&self.variables)
    }
}

impl<'a> Lowerer<'a> {
    /// The procedure that an identifier stands for, if it is no variable.
    pub(super) fn procedure_value(&mut self, name: Syntax<'a>) -> Option<ExprId> {
        let text = name.text();
        let is_value = self.arities.contains_key(text)
            && !self.scopes.is_declared(text)
            && (self.inside_tip
                || !(self.values.variables.contains(text) || matches!(name.role(), "condition" | "index")));
        is_value.then(|| {
            self.values.used.insert(text);
            self.out.add(Pointer::Procedure(text.into()).into())
        })
    }

    /// Records that an operand is used as a variable, in case a procedure has its name.
    pub(super) fn use_as_variable(&mut self, operand: Syntax<'a>) {
        let operand = without_brackets(operand);
        let text = operand.text();
        if operand.kind() == "identifier"
            && !self.inside_tip
            && self.arities.contains_key(text)
            && !self.scopes.is_declared(text)
        {
            self.values.variables.insert(text);
        }
    }

    /// Whether what stands before the arguments of a call is a value, rather than the name of the procedure.
    pub(super) fn is_called_through(&mut self, callee: Syntax<'a>) -> bool {
        let (text, root) = (callee.text(), self.root);
        if !matches!(callee.kind(), "identifier" | "print_all") || (self.inside_tip && self.scopes.is_declared(text)) {
            return true;
        } else if self.inside_tip || self.arities.contains_key(text) {
            return false;
        }
        let passed = root.descendants().filter(|node| matches!(node.role(), "argument" | "value"));
        let holders = || bound_names(root).chain(passed).map(Syntax::text).collect();
        let is_variable = self.values.holders.get_or_insert_with(holders).contains(text);
        self.values.first_call = self.values.first_call.or(is_variable.then_some(callee));
        is_variable
    }

    pub(super) fn call_through(&mut self, node: Syntax<'a>, mut results: Vec<ExprId>, site: Site) -> Checked<()> {
        let parts = std::iter::once(node.part("name")?).chain(node.fields("argument"));
        let mut operands = self.operands(parts, site.span)?;
        let callee = operands.remove(0);
        // Which operands go by reference is not known here, and a copy of one would not do.
        for (argument, &operand) in node.fields("argument").zip(&operands) {
            let copy = self.out.ast.exprs.get(operand).as_variable().map(|name| self.out.ast.name(name));
            let argument = without_brackets(argument);
            let is_copied =
                argument.kind() == "identifier" && copy.is_some_and(|copy| !copy.starts_with(argument.text()));
            if is_copied && self.candidates().any(|arity| !arity.references.is_empty()) {
                let message =
                    format!("`{}` may go to a `ref` parameter, so no later operand may have a call", argument.text());
                return Err(Diagnostic::new(argument.span(), message).hint("assign that operand to a variable first"));
            }
        }
        if results.is_empty() && self.drops_result(operands.len()) {
            results.push(self.out.temporary(site.span).1);
        }
        operands.extend(results);
        self.out.call_through(callee, operands, site);
        Ok(())
    }

    /// The procedures that a value may be.
    fn candidates(&mut self) -> impl Iterator<Item = &Arity> + Clone {
        let mentions = self.root.descendants().filter(|node| node.kind() == "identifier" && node.role() != "name");
        let arities = &self.arities;
        let gather = || mentions.map(Syntax::text).filter(|name| arities.contains_key(name)).collect();
        self.values.named.get_or_insert_with(gather).iter().map(move |name| &arities[name])
    }

    /// Whether a call through a value, as a statement with so many operands, must be of a function.
    fn drops_result(&mut self, operands: usize) -> bool {
        let has_value = |arity: &Arity| arity.is_function && arity.results == 1;
        !self.candidates().any(|arity| arity.inputs + arity.results == operands && !has_value(arity))
            && self.candidates().any(|arity| arity.inputs == operands && has_value(arity))
    }

    /// Where no procedure is ever a value, a call of a variable is a mistake.
    pub(super) fn refuse_hopeless_calls(&self) -> Checked<()> {
        let Some(name) = self.values.first_call.filter(|_| self.values.used.is_empty()) else { return Ok(()) };
        let defined = self.out.ast.procedures.iter().map(|procedure| self.out.ast.name(procedure.name));
        let hint = closest(name.text(), defined).map_or_else(String::new, |near| format!("is `{near}` meant?"));
        Err(Diagnostic::new(name.span(), format!("there is no procedure `{}`", name.text())).hint(hint))
    }
}
