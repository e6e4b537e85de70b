//! Where a program starts: at its top-level statements, or else in one of its procedures.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::{
    Action, Checked, Definition, Diagnostic, Entry, ExprId, Mode, Name, Node, Place, Pointer, Span, Statement,
};
use crate::support::{abridged, closest};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Start {
    #[default]
    TopLevel,
    Main(Name),
    /// There is no `main`, so the last procedure stands in.
    Last(Name),
    /// As in [`Entry`].
    Chosen(Name),
    FromOutside(Name),
}

impl Start {
    pub fn procedure(self) -> Option<Name> {
        match self {
            Start::TopLevel => None,
            Start::Main(name) | Start::Last(name) | Start::Chosen(name) | Start::FromOutside(name) => Some(name),
        }
    }
}

/// A function of the text, whether it was lowered or not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub name: String,
    pub span: Span,
}

/// The error for an entry that is none of the `defined` procedures.
pub(super) fn unknown_entry<'a>(entry: &Entry, defined: impl Iterator<Item = &'a str>) -> Diagnostic {
    let advice = closest(entry.name(), defined).map_or_else(String::new, |near| format!("; is `{near}` meant?"));
    Diagnostic::new(Span::default(), format!("--entry: this file defines no `{}`{advice}", abridged(entry.name(), 40)))
}

impl Builder<'_> {
    /// Settles the start. The first `initialisers` of the top-level statements only give globals their first values.
    pub fn choose_start(&mut self, entry: Option<&Entry>, initialisers: usize) -> Checked<()> {
        if let Some(&first) = self.body.get(initialisers) {
            let error = Diagnostic::new(
                self.ast.statement(first).span(),
                "--entry: a program with top-level statements starts at the first of them",
            );
            return if entry.is_some() { Err(error) } else { Ok(()) };
        }
        let names = || self.ast.procedures.iter().map(|procedure| procedure.name);
        // A C function whose name While reserves has a prime.
        let named = |wanted: &str| {
            let exact = names().find(|&name| self.ast.name(name) == wanted);
            exact.or_else(|| names().find(|&name| self.ast.name(name).trim_end_matches('\'') == wanted))
        };
        self.ast.start = match (entry, named(entry.map_or("main", Entry::name))) {
            (Some(entry), None) => return Err(unknown_entry(entry, names().map(|name| self.ast.name(name)))),
            (Some(Entry::Chosen(_)), Some(name)) => Start::Chosen(name),
            (Some(Entry::FromOutside(_)), Some(name)) => Start::FromOutside(name),
            (None, Some(main)) => Start::Main(main),
            (None, None) => names().next_back().map_or(Start::TopLevel, Start::Last),
        };
        if matches!(self.ast.start, Start::FromOutside(_)) {
            self.forget_assigned_globals();
        }
        self.initialise_before_entry();
        Ok(())
    }

    /// Makes the first value of each global that a procedure assigns unknown.
    fn forget_assigned_globals(&mut self) {
        let initialisers: FxHashSet<usize> = self.body.iter().map(|id| id.index()).collect();
        let mut assigned: FxHashSet<Name> = FxHashSet::default();
        for (_, statement) in self.ast.statements.iter().enumerate().filter(|(index, _)| !initialisers.contains(index))
        {
            match statement {
                Statement::Action(action, _) => assigned.extend(action.defines()),
                Statement::Call(call) => {
                    let callee = self.ast.procedures.iter().find(|procedure| procedure.name == call.callee);
                    for ((mode, _), &operand) in callee.into_iter().flat_map(Definition::parameters).zip(&call.operands)
                    {
                        if mode != Mode::Value {
                            assigned.extend(self.ast.exprs.get(operand).as_variable());
                        }
                    }
                }
                _ => {}
            }
        }
        let unknown = self.add(Node::ANY);
        for index in initialisers {
            if let Statement::Action(Action::Assign(Place::Variable(name), value), _) = &mut self.ast.statements[index]
                && assigned.contains(name)
                && !self.ast.exprs.get(*value).draws()
            {
                *value = unknown;
            }
        }
    }

    /// Makes the procedure that is the program begin by initialising the globals, or else be called after that.
    fn initialise_before_entry(&mut self) {
        let Some(entry) = self.ast.entry_procedure() else { return };
        let definition = &self.ast.procedures[entry];
        let pointers: Vec<(Name, Span)> =
            definition.inputs.iter().filter(|input| input.is_pointer()).map(|input| (input.name, input.span)).collect();
        if self.body.is_empty() && pointers.is_empty() {
            return;
        }
        let value = Pointer::Procedure(self.ast.name(definition.name).into());
        let is_value = self.ast.exprs.iter().any(|expr| expr.pointer() == Some(&value));
        let is_called = self
            .ast
            .statements
            .iter()
            .any(|statement| matches!(statement, Statement::Call(call) if call.callee == definition.name));
        let mut own = definition.inputs.iter().chain(&definition.results).chain(&definition.locals);
        if is_called || is_value || own.any(|local| self.declarations.iter().any(|global| global.name == local.name)) {
            let (name, span) = (definition.name, definition.exit.span);
            let modes: Vec<(Mode, Name)> =
                definition.parameters().into_iter().map(|(mode, own)| (mode, own.name)).collect();
            let mut operands = Vec::new();
            for (mode, name) in modes {
                operands.push(match mode {
                    Mode::Value if pointers.iter().any(|(pointer, _)| *pointer == name) => self.foreign(),
                    Mode::Value => self.add(Node::ANY),
                    _ => self.temporary(span).1,
                });
            }
            self.call(name, operands, span.after());
            self.ast.made_up.extend(self.body.last());
        } else {
            for (name, span) in pointers {
                let given = self.foreign();
                self.assign(name, given, span);
                self.ast.made_up.extend(self.body.last());
            }
            self.ast.procedures[entry].body.splice(..0, self.body.drain(..));
        }
    }

    /// What a pointer parameter of the entry is given.
    fn foreign(&mut self) -> ExprId {
        self.add(Pointer::Foreign("?".into()).into())
    }
}
