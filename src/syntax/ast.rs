//! The one tree that every source language is lowered to. Expressions in it have no side effects.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Diagnostic, ExprId, Exprs, Format, Function, Handling, Layout, OperationTypes, Selector, Span, Start};
use crate::arithmetic::{Int, Width};
use crate::support::{Arrange, Interner, index};

index!(
    /// An identifier, not yet resolved.
    pub(crate) Name
);
index!(pub(crate) StatementId);

pub(crate) type Body = Vec<StatementId>;

/// A label number that the author wrote.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written {
    pub number: u32,
    pub span: Span,
}

/// Where a block stands in the text. Several blocks may share a span.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Site {
    pub span: Span,
    pub written: Option<Written>,
}

impl From<Span> for Site {
    fn from(span: Span) -> Site {
        Site { span, written: None }
    }
}

/// What an assignment writes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place<V> {
    Variable(V),
    /// Holds the load of that element, or of what a pointer leads to.
    Element(ExprId),
    Field(V, Selector),
}

/// A statement that is one block, and is followed by the next statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action<V> {
    Skip,
    Assign(Place<V>, ExprId),
    Malloc(Place<V>),
    /// The items are written one after the other, with nothing between them.
    Print {
        items: Vec<ExprId>,
        /// The positions of the items that are not in plain decimal.
        formats: Box<[(usize, Format)]>,
        ends_line: bool,
    },
    Assume(ExprId),
    Assert(ExprId),
    Handle(Handling, ExprId),
}

impl<V: Copy + Eq + Hash> Action<V> {
    pub fn place(&self) -> Option<&Place<V>> {
        match self {
            Action::Assign(place, _) | Action::Malloc(place) => Some(place),
            _ => None,
        }
    }

    /// The variable that it assigns.
    pub fn defines(&self) -> Option<V> {
        if let Some(Place::Variable(variable)) = self.place() { Some(*variable) } else { None }
    }

    /// The same action with other expressions and variables.
    pub fn map<W>(&self, mut expression: impl FnMut(ExprId) -> ExprId, variable: impl FnOnce(V) -> W) -> Action<W> {
        let place = self.place().map(|place| match place {
            Place::Variable(name) => Place::Variable(variable(*name)),
            Place::Element(load) => Place::Element(expression(*load)),
            Place::Field(name, selector) => Place::Field(variable(*name), selector.clone()),
        });
        match (self, place) {
            (Action::Assign(_, value), Some(place)) => Action::Assign(place, expression(*value)),
            (Action::Malloc(_), Some(place)) => Action::Malloc(place),
            (Action::Print { items, formats, ends_line }, _) => Action::Print {
                items: items.iter().map(|item| expression(*item)).collect(),
                formats: formats.clone(),
                ends_line: *ends_line,
            },
            (Action::Assume(condition), _) => Action::Assume(expression(*condition)),
            (Action::Assert(condition), _) => Action::Assert(expression(*condition)),
            (Action::Handle(handling, pointer), _) => Action::Handle(*handling, expression(*pointer)),
            _ => Action::Skip,
        }
    }

    pub fn text<S: AsRef<str>>(&self, exprs: &Exprs<V>, name: &impl Fn(V) -> S) -> String {
        self.text_with(&|id| exprs.get(id).text(name), name)
    }

    pub fn text_with<S: AsRef<str>>(&self, expression: &dyn Fn(ExprId) -> String, name: &impl Fn(V) -> S) -> String {
        let text = |id: &ExprId| expression(*id);
        let place = |place: &Place<V>| match place {
            Place::Variable(variable) => name(*variable).as_ref().to_owned(),
            Place::Element(load) => text(load),
            Place::Field(variable, selector) => format!("{}.{selector}", name(*variable).as_ref()),
        };
        match self {
            Action::Skip => "skip".to_owned(),
            Action::Assign(target, value) => format!("{} := {}", place(target), text(value)),
            Action::Malloc(target) => format!("malloc {}", place(target)),
            Action::Print { items, .. } => format!("print {}", items.iter().map(text).collect::<Vec<_>>().join(", ")),
            Action::Assume(condition) => format!("assume {}", text(condition)),
            Action::Assert(condition) => format!("assert {}", text(condition)),
            Action::Handle(Handling::Free, pointer) => format!("free {}", text(pointer)),
            Action::Handle(Handling::Lend, pointer) => format!("lend {}", text(pointer)),
            Action::Handle(Handling::Call, pointer) => format!("call through {}", text(pointer)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    pub condition: ExprId,
    pub site: Site,
}

/// Every loop: `before; test; body; step`, and round again while the test's outcome is `stays_on`.
#[derive(Clone, Debug)]
pub(crate) struct Loop {
    /// The body of a `repeat`; `continue` goes to what follows it.
    pub first: Body,
    /// The side effects of the condition.
    pub before: Body,
    pub test: Test,
    pub stays_on: bool,
    pub body: Body,
    pub step: Body,
}

impl Loop {
    pub fn with_test(before: Body, test: Test) -> Loop {
        Loop { first: Vec::new(), before, test, stays_on: true, body: Vec::new(), step: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub callee: Name,
    /// For a call through a variable, what gives the procedure. `callee` then means nothing.
    pub through: Option<ExprId>,
    /// One for each of [`Definition::parameters`]: an argument, or the variable that receives a result.
    pub operands: Vec<ExprId>,
    pub site: Site,
    pub return_label: Option<Written>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Jump {
    Goto(Name),
    Break,
    Continue,
    /// A value is assigned to the procedure's one result; at the top level it is printed.
    Return(Option<ExprId>),
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Action(Action<Name>, Site),
    Call(Invocation),
    If { test: Test, then: Body, otherwise: Body },
    Loop(Box<Loop>),
    Jump(Jump, Site),
    Target(Name, Span),
}

impl Statement {
    pub fn bodies_mut(&mut self) -> Vec<&mut Body> {
        match self {
            Statement::If { then, otherwise, .. } => vec![then, otherwise],
            Statement::Loop(cycle) => vec![&mut cycle.first, &mut cycle.before, &mut cycle.body, &mut cycle.step],
            _ => Vec::new(),
        }
    }

    /// The variables that it mentions, without those of its bodies.
    pub fn names(&self, ast: &Ast) -> Vec<Name> {
        let (mut exprs, mut names) = (Vec::new(), Vec::new());
        match self {
            Statement::Action(action, _) => drop(action.map(|expr| *exprs.push_mut(expr), |name| names.push(name))),
            Statement::Call(call) => exprs.extend(call.through.iter().chain(&call.operands)),
            Statement::If { test, .. } => exprs.push(test.condition),
            Statement::Loop(cycle) => exprs.push(cycle.test.condition),
            Statement::Jump(Jump::Return(value), _) => exprs.extend(*value),
            _ => {}
        }
        let named = |part: super::Expr<'_, Name>| {
            if let super::Node::Address(name) = part.node() { Some(*name) } else { part.node().variable() }
        };
        names
            .into_iter()
            .chain(exprs.into_iter().flat_map(|expr| ast.exprs.get(expr).parts()).filter_map(named))
            .collect()
    }

    pub fn span(&self) -> Span {
        match self {
            Statement::Action(_, site) | Statement::Jump(_, site) => site.span,
            Statement::Call(call) => call.site.span,
            Statement::If { test, .. } => test.site.span,
            Statement::Loop(cycle) => cycle.test.site.span,
            Statement::Target(_, span) => *span,
        }
    }
}

/// What a variable, or an array's element, may hold until it is assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Initial {
    Any,
    /// Any value of this type of C.
    OfType(Width),
    /// As in C's global arrays.
    Zero,
}

/// A full expression of C whose effect depends on an order of evaluation that C leaves open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OpenOrder {
    pub within: Span,
    /// The variable that its operands conflict on; `None` if only the order of the output is open.
    pub about: Option<Box<str>>,
    /// As in `i++ + i++`. Otherwise calls happen in an unspecified order.
    pub is_undefined: bool,
}

impl OpenOrder {
    /// What it is about, where pointers lead to that.
    pub const MEMORY: &str = "*";
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub span: Span,
    pub is_array: bool,
    /// An array's size, if it is known.
    pub size: Option<Int>,
    /// A temporary of the lowering, which results leave out.
    pub hidden: bool,
    pub initial: Initial,
    /// For a variable of C whose address is taken, or that is a struct. Unless that is a scalar, only its address is used.
    pub layout: Option<Arc<Layout>>,
    /// A `ref` parameter: it is passed as a pointer, and its name means what that leads to.
    pub is_reference: bool,
}

impl Declaration {
    pub fn is_pointer(&self) -> bool {
        self.layout.as_deref() == Some(&Layout::Pointer)
    }

    pub fn scalar(name: Name, span: Span) -> Declaration {
        Declaration {
            name,
            span,
            is_array: false,
            size: None,
            hidden: false,
            initial: Initial::Any,
            layout: None,
            is_reference: false,
        }
    }
}

/// How a parameter is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Value,
    Result,
    ValueResult,
}

/// A value-result parameter is among both the inputs and the results.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub inputs: Vec<Declaration>,
    pub results: Vec<Declaration>,
    pub locals: Vec<Declaration>,
    pub body: Body,
    pub entry: Site,
    pub exit: Site,
}

impl Definition {
    /// Each parameter once, in the order in which a call lists its operands.
    pub fn parameters(&self) -> Vec<(Mode, &Declaration)> {
        let places = |group: &[Declaration]| group.iter().map(|it| (it.name, it.span)).collect::<FxHashSet<_>>();
        let (inputs, results) = (places(&self.inputs), places(&self.results));
        let mut parameters = Vec::new();
        for input in &self.inputs {
            let is_result = results.contains(&(input.name, input.span));
            parameters.push((if is_result { Mode::ValueResult } else { Mode::Value }, input));
        }
        for result in &self.results {
            if !inputs.contains(&(result.name, result.span)) {
                parameters.push((Mode::Result, result));
            }
        }
        // Only beside a value-result parameter can a result stand before an input.
        if !inputs.is_disjoint(&results) {
            parameters.arrange_by(|(_, parameter)| parameter.span.start);
        }
        parameters
    }

    /// `p(val x, y, res z)`.
    pub fn signature(&self, ast: &Ast) -> String {
        let (mut words, mut previous) = (Vec::new(), None);
        for (mode, parameter) in self.parameters() {
            let keyword = match mode {
                _ if parameter.is_reference => "ref ",
                _ if previous == Some(mode) => "",
                Mode::Value => "val ",
                Mode::Result => "res ",
                Mode::ValueResult => "val res ",
            };
            words.push(format!("{keyword}{}", ast.name(parameter.name)));
            previous = Some(mode).filter(|_| !parameter.is_reference);
        }
        format!("{}({})", ast.name(self.name), words.join(", "))
    }
}

/// What must be true for the lowered program to mean what a C text does.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Premise {
    /// The sizes of the types are those of x86-64 Linux.
    DataModel,
    NoOverflow,
    /// This function has the meaning that verifiers give it, though the file defines it.
    Overruled(String),
    /// This function of the standard library does what the file defines, though a compiler need not call that.
    Redefined(String),
    /// The tests of `<ctype.h>` give the numbers that glibc's macros give.
    CharacterClasses,
    /// The functions of `<ctype.h>` get arguments for which glibc defines them.
    Characters,
    /// This function, which has no body, changes nothing but what it is given pointers to.
    Bodiless(String),
    /// Functions without a body stay within what they are lent, and keep no pointer to it.
    Borrowers,
    /// A pointer from outside leads to none of the program's own memory.
    Foreign,
    /// A pointer to `void` is cast back to the type that it had.
    OwnTypes,
    /// An allocation that is not tested succeeds.
    EnoughMemory,
    /// No pointer to a local is used between the end of its block and that of its function.
    BlockLifetimes,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ast {
    pub names: Interner<Box<str>>,
    pub exprs: Exprs<Name>,
    pub statements: Vec<Statement>,
    pub procedures: Vec<Definition>,
    pub globals: Vec<Declaration>,
    /// The top-level statements.
    pub main: Body,
    pub comments: Vec<Span>,
    /// Where the text has two readings, the one taken.
    pub notes: Vec<Diagnostic>,
    pub start: Start,
    /// The functions that were not lowered, since the start does not lead to them, each with those that it calls.
    pub unread: Vec<(Function, Vec<String>)>,
    /// The statements that no text says, such as a C global's implicit zero.
    pub made_up: FxHashSet<StatementId>,
    /// The `goto`s that are only an edge of their `if`'s test, while they are a whole branch. See [`Ast::edge_jump`].
    pub edge_jumps: FxHashSet<StatementId>,
    /// If lines are numbered, the highest number that one has or a jump names.
    pub highest_line: Option<u32>,
    /// The variables that the text reads where the lowered program does not.
    pub read_unseen: FxHashSet<Box<str>>,
    /// The first store of each initialiser that goes on to give all elements of its array a value.
    pub fresh_stores: FxHashSet<StatementId>,
    /// Whether C has a pointer that the expressions may not show, such as a string or null.
    pub has_pointers: bool,
    /// The statements `error a`, each of which is lowered to `assert a and false`.
    pub raises: FxHashSet<StatementId>,
    pub premises: BTreeSet<Premise>,
    pub operation_types: OperationTypes,
    pub open_orders: Vec<OpenOrder>,
}

impl Ast {
    pub fn name(&self, name: Name) -> &str {
        &self.names[name.index()]
    }

    pub fn intern(&mut self, text: &str) -> Name {
        Name::new(self.names.get_index_of(text).unwrap_or_else(|| self.names.insert_full(text.into()).0))
    }

    /// The procedure that is the program when there is no top-level statement.
    pub fn entry_procedure(&self) -> Option<usize> {
        let start = self.start.procedure();
        let named = self.procedures.iter().position(|procedure| Some(procedure.name) == start);
        named.or(self.procedures.len().checked_sub(1))
    }

    /// The statements that some body holds, each before those inside it.
    pub fn in_use(&self) -> Vec<StatementId> {
        let mut found: Vec<StatementId> =
            self.procedures.iter().flat_map(|procedure| &procedure.body).chain(&self.main).copied().collect();
        let mut at = 0;
        while let Some(&id) = found.get(at) {
            found.extend(self.statement(id).clone().bodies_mut().into_iter().flat_map(std::mem::take));
            at += 1;
        }
        found
    }

    /// If a branch of an `if` is a `goto` without a block of its own, as in `3: if b goto 7`: where it leads.
    pub fn edge_jump(&self, branch: &[StatementId]) -> Option<(Name, Span)> {
        let &[only] = branch else { return None };
        match self.statement(only) {
            Statement::Jump(Jump::Goto(name), site) if self.edge_jumps.contains(&only) => Some((*name, site.span)),
            _ => None,
        }
    }

    /// The text of an `if` whose branches are only such jumps, given that of its condition and of each target.
    pub fn conditional_jump_text<'a>(
        &self,
        id: StatementId,
        condition: &str,
        target: impl Fn(Name) -> &'a str,
    ) -> Option<String> {
        let Statement::If { then, otherwise, .. } = self.statement(id) else { return None };
        match [then, otherwise].map(|branch| self.edge_jump(branch).map(|(name, _)| target(name))) {
            [Some(first), Some(second)] => Some(format!("if {condition} goto {first} else goto {second}")),
            [Some(only), None] if otherwise.is_empty() => Some(format!("if {condition} goto {only}")),
            [None, Some(only)] if then.is_empty() => Some(format!("ifFalse {condition} goto {only}")),
            _ => None,
        }
    }

    /// The `a` of a statement `error a`.
    pub fn raised(&self, id: StatementId) -> Option<ExprId> {
        let Statement::Action(Action::Assert(never), _) = self.statement(id) else { return None };
        let super::Node::Logic { left, right, .. } = *self.exprs.get(*never).node() else { return None };
        (self.raises.contains(&id) && *self.exprs.get(right).node() == super::Node::Boolean(false)).then_some(left)
    }

    /// If a jump target is the number of a line, that number.
    pub fn line_number(&self, target: Name) -> Option<u32> {
        self.name(target).parse().ok()
    }

    pub fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.index()]
    }

    pub fn add(&mut self, statement: Statement) -> StatementId {
        self.statements.push(statement);
        StatementId::new(self.statements.len() - 1)
    }
}
