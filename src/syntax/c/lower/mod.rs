//! From the typed tree to the Ast. Only what the entry function can reach is lowered, so the rest of a file may use
//! all of C.

mod aggregates;
mod calls;
mod expressions;
mod heap;
mod layouts;
mod lending;
mod library;
mod pointers;
mod printing;
mod statements;
mod variables;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::exposure::Exposure;
use super::preprocess::{Preprocessed, is_standard_name};
use super::tokens::Kind;
use super::tree::{self, FunctionId, StatementRef, Unit};
use super::types::{RecordId, Type};
use super::{is_built_in, order};
use crate::support::{Arrange, Control};
use crate::syntax::builder::{Builder, Lowering};
use crate::syntax::start::unknown_entry;
use crate::syntax::{
    Ast, Body, Checked, Declaration, Definition, Diagnostic, Entry, ExprId, Function, Layout, MOST_ERRORS, Name, Node,
    Premise, Span,
};

/// Words that While reserves and C does not. They get a prime, so that printed programs read back.
const RESERVED: [&str; 12] =
    ["end", "then", "skip", "begin", "proc", "call", "not", "and", "or", "repeat", "until", "print"];

struct Lowerer<'a> {
    unit: &'a Unit,
    out: Builder<'a>,
    /// The names of the files that were read.
    files: &'a [String],
    errors: Vec<Diagnostic>,
    /// The functions that are called, in the order found. The first is the entry.
    reached: IndexSet<FunctionId>,
    /// The function being lowered.
    current: Option<FunctionId>,
    /// Whether other code may have called into the file before.
    is_entered_from_outside: bool,
    variables: variables::Variables<'a>,
    /// The `static` locals, which are globals, and their initial values.
    statics: (Vec<Declaration>, Body),
    /// Where `break` goes in each open `switch`; `None` for a loop.
    breaks: Vec<Option<Name>>,
    /// The jump target of each `case`.
    cases: FxHashMap<StatementRef, Name>,
    /// The full expression being lowered.
    within: Span,
    exposure: Exposure,
    records: FxHashMap<RecordId, Arc<Layout>>,
    /// Where the current function puts its result, if that is a struct.
    result_place: Option<ExprId>,
    /// Whether the pointer that is being computed will be compared with null.
    is_tested: bool,
    /// How many blocks are open.
    depth: usize,
}

impl<'a> Lowering<'a> for Lowerer<'a> {
    fn builder(&mut self) -> &mut Builder<'a> {
        &mut self.out
    }
}

pub(super) fn lower(
    unit: &Unit,
    input: &Preprocessed,
    entry: Option<&Entry>,
    control: &Control,
) -> Result<Ast, Vec<Diagnostic>> {
    let identifiers =
        || input.tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| &*token.text).collect();
    let mut lowerer = Lowerer {
        unit,
        out: Builder::new(Box::new(identifiers), control),
        files: &input.files,
        errors: Vec::new(),
        reached: IndexSet::new(),
        current: None,
        is_entered_from_outside: matches!(entry, Some(Entry::FromOutside(_))),
        variables: variables::Variables::new(unit),
        statics: Default::default(),
        breaks: Vec::new(),
        cases: FxHashMap::default(),
        within: Span::default(),
        exposure: Exposure::default(),
        records: FxHashMap::default(),
        result_place: None,
        is_tested: false,
        depth: 0,
    };
    lowerer.trust(Premise::DataModel);
    input.overruled.iter().for_each(|name| lowerer.trust(Premise::Overruled(name.to_string())));
    lowerer.out.ast.notes.clone_from(&input.notes);
    lowerer.attempt(|this| this.file(entry));
    let Lowerer { out, mut errors, .. } = lowerer;
    errors.arrange_by(|error| error.span.start);
    if errors.is_empty() { Ok(out.finish(input.comments.clone())) } else { Err(errors) }
}

impl Lowerer<'_> {
    /// After an error the lowering goes on, to find others.
    fn attempt(&mut self, lower: impl FnOnce(&mut Self) -> Checked<()>) {
        if self.errors.len() < MOST_ERRORS
            && let Err(error) = Diagnostic::unless_cancelled(self.out.control).and_then(|()| lower(self))
            && self.errors.iter().all(|known| known.message != error.message)
        {
            self.errors.push(error);
        }
    }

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

    fn spelled(&mut self, word: &str) -> Name {
        if RESERVED.contains(&word) { self.out.fresh(word) } else { self.out.ast.intern(word) }
    }

    fn file(&mut self, entry: Option<&Entry>) -> Checked<()> {
        let unit = self.unit;
        let wanted = entry.map_or("main", |entry| entry.name().trim_end_matches('\''));
        self.reached.insert(match (unit.defined.iter().find(|&&id| *unit.function(id).name == *wanted), entry) {
            (Some(&id), _) => id,
            (None, Some(entry)) => {
                return Err(unknown_entry(entry, unit.defined.iter().map(|&id| &*unit.function(id).name)));
            }
            (None, None) => *unit
                .defined
                .last()
                .ok_or_else(|| Diagnostic::new(Span::default(), "this C file defines no function"))?,
        });
        self.exposure = Exposure::new(unit, &[self.reached[0]]);
        if self.is_entered_from_outside {
            self.variables.exposed_anywhere = Exposure::new(unit, &unit.defined).objects;
        }
        self.plain_globals();
        let mut done = 0;
        while let Some(&id) = self.reached.get_index(done) {
            self.attempt(|this| this.function(id));
            self.other_globals();
            done += 1;
        }
        let reached: Vec<FunctionId> = self.reached.iter().copied().collect();
        for function in reached.iter().map(|&id| unit.function(id)).filter(|its| is_standard_name(&its.name)) {
            self.trust(Premise::Redefined(function.name.to_string()));
            if let Some(definition) = &function.definition {
                self.out
                    .note(definition.head, "the standard library has this name too, and a compiler may use its own");
            }
        }
        self.out.ast.open_orders = order::open_orders(unit, &reached, &self.exposure);
        for &id in &unit.defined {
            if !self.reached.contains(&id) && !is_built_in(&unit.function(id).name) {
                self.outline(id);
            }
        }
        self.out.ast.procedures.arrange_by(|procedure| procedure.entry.span.start);
        self.out.declarations.append(&mut self.statics.0);
        self.out.body.append(&mut self.statics.1);
        if self.errors.is_empty() { self.out.choose_start(entry, self.out.body.len()) } else { Ok(()) }
    }

    fn function(&mut self, id: FunctionId) -> Checked<()> {
        let function = self.unit.function(id);
        let Some(definition) = &function.definition else { return Ok(()) };
        let result = self.result_type(id, definition.head)?;
        let globals = std::mem::take(&mut self.out.declarations);
        self.current = Some(id);
        let inputs = self.parameters(id, definition, result)?;
        let mut results = Vec::new();
        if !result.is_void() && !result.is_record() {
            let name = self.out.fresh("result");
            results.push(self.declaration(name, definition.head, result)?);
        }
        let mut body = self.body_of(|this| this.receive(definition))?;
        body.extend(self.statements(Some(definition.body)));
        let lowered = Definition {
            name: self.spelled(&function.name),
            inputs,
            results,
            body,
            locals: std::mem::replace(&mut self.out.declarations, globals),
            entry: definition.head.into(),
            exit: definition.closing_brace.into(),
        };
        self.out.ast.procedures.push(lowered);
        self.out.private.clear();
        self.variables.retired.clear();
        (self.current, self.result_place) = (None, None);
        Ok(())
    }

    /// A struct is passed by its address, and the place for one that is returned comes last.
    fn parameters(
        &mut self,
        id: FunctionId,
        definition: &tree::Definition,
        result: &Type,
    ) -> Checked<Vec<Declaration>> {
        let is_called = self.unit.is_mentioned(id);
        for &parameter in &definition.parameters {
            let object = self.unit.object(parameter);
            // So `main` may have its `argv`, at no cost.
            if object.ty.is_record() && (object.is_used || is_called) {
                let stem =
                    if object.name.is_empty() { format!("tmp{}", parameter.index()) } else { object.name.to_string() };
                let name = self.out.fresh(&format!("{stem}_at"));
                self.hidden_pointer(name, object.span);
            } else if object.is_used || is_called || object.ty.is_arithmetic() {
                self.attempt(|this| this.parameter(parameter));
            }
        }
        if result.is_record() {
            let name = self.out.fresh("result_at");
            self.result_place = Some(self.hidden_pointer(name, definition.head));
        }
        let inputs = std::mem::take(&mut self.out.declarations);
        if id == self.reached[0] && inputs.iter().any(Declaration::is_pointer) {
            self.trust(Premise::Foreign);
        }
        Ok(inputs)
    }

    fn hidden_pointer(&mut self, name: Name, span: Span) -> ExprId {
        let layout = Some(Arc::new(Layout::Pointer));
        self.out.declarations.push(Declaration { hidden: true, layout, ..Declaration::scalar(name, span) });
        self.out.add(Node::Variable(name))
    }

    /// What a function does first: it copies its structs, and measures its arrays.
    fn receive(&mut self, definition: &tree::Definition) -> Checked<()> {
        for &parameter in definition.parameters.iter().filter(|&&parameter| self.unit.object(parameter).is_used) {
            let object = self.unit.object(parameter);
            self.measure(&object.ty)?;
            if object.ty.is_record() {
                let (own, given) = (self.variable(parameter)?, self.out.fresh(&format!("{}_at", object.name)));
                let (own, given) = (self.out.add(Node::Address(own)), self.out.add(Node::Variable(given)));
                self.copy(own, given, &object.ty, object.span)?;
                self.made_up();
            }
        }
        Ok(())
    }

    /// Records a function that is not lowered, with the functions that it calls.
    fn outline(&mut self, id: FunctionId) {
        let unit = self.unit;
        let Some(definition) = &unit.function(id).definition else { return };
        let mut spelling = |id: FunctionId| {
            let name = self.spelled(&unit.function(id).name);
            self.out.ast.name(name).to_owned()
        };
        let function = Function { name: spelling(id), span: definition.head };
        let callees = definition.mentions.iter().map(|&callee| spelling(callee)).collect();
        self.out.ast.unread.push((function, callees));
    }
}
