//! A state as people and scripts read it. It is made on demand, and only as much of it as is asked for.

use std::borrow::Cow;

use crate::arithmetic::Int;
use crate::flow::{ProcedureId, Program, Var};

/// Which part of a state to show.
#[derive(Clone)]
pub(crate) struct View<'a> {
    pub program: &'a Program,
    pub scope: ProcedureId,
    /// The variables to lead with.
    pub leading: &'a [Var],
    /// Whether to leave out what is not about the leading variables.
    pub only_leading: bool,
    /// The most variables, members or states.
    pub limit: usize,
}

impl<'a> View<'a> {
    pub fn whole(program: &'a Program, scope: ProcedureId) -> View<'a> {
        View { program, scope, leading: &[], only_leading: false, limit: usize::MAX }
    }

    fn is_visible(&self, variable: Var) -> bool {
        self.program.is_shown(variable) && self.program.variable(variable).owner.is_none_or(|owner| owner == self.scope)
    }

    /// The leading variables that are in scope.
    pub fn leaders(&self) -> impl Iterator<Item = Var> {
        self.leading.iter().copied().filter(|&variable| self.is_visible(variable))
    }

    /// All the variables to show, in order, whatever the limit.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let others = self.program.in_scope(self.scope).filter(|variable| !self.leading.contains(variable));
        self.leaders().chain(others.take(if self.only_leading { 0 } else { usize::MAX }))
    }

    /// The view for one of several states: the limit is on their number, so it is eased within each.
    pub fn for_one_state(&self) -> View<'a> {
        View { limit: self.limit.max(64), ..self.clone() }
    }

    pub fn shows(&self, variable: Var) -> bool {
        self.is_visible(variable) && (!self.only_leading || self.leading.contains(&variable))
    }

    pub fn name(&self, variable: Var) -> Cow<'a, str> {
        self.program.name_in(variable, self.scope)
    }

    /// A state, from each variable's value.
    pub fn state(&self, value: impl Fn(Var) -> String) -> Bindings {
        let items = self.variables().take(self.limit).map(|variable| Binding {
            variable,
            name: self.name(variable).into_owned(),
            value: value(variable),
        });
        let locals = self.program.procedure(self.scope).locals.iter().filter(|&&local| self.program.is_shown(local));
        let total =
            if self.only_leading { self.leaders().count() } else { locals.count() + self.program.globals.len() };
        Listing { items: items.collect(), total: Int::from(total as i64) }
    }
}

/// The first few of many.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Listing<T> {
    pub items: Vec<T>,
    pub total: Int,
}

impl<T> Listing<T> {
    pub fn new(items: impl IntoIterator<Item = T>, total: usize, limit: usize) -> Listing<T> {
        Listing { items: items.into_iter().take(limit).collect(), total: Int::from(total as i64) }
    }

    /// How many are left out.
    pub fn omitted(&self) -> Int {
        &self.total - &Int::from(self.items.len() as i64)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub variable: Var,
    pub name: String,
    /// As JSON spells it: `top`, `[0,+inf]`.
    pub value: String,
}

pub(crate) type Bindings = Listing<Binding>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Unreachable,
    Set(Listing<String>),
    State(Bindings),
    /// One of these states holds.
    States(Listing<Bindings>),
    /// All of these conditions hold.
    Conditions(Listing<String>),
    /// One of these graphs describes the heap.
    Shapes(Listing<Heap>),
    /// The analysis says nothing of labels.
    Silent,
}

/// A shape graph, for showing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Heap {
    pub locations: Vec<Location>,
    /// From a location, by a selector, to a location.
    pub edges: Vec<(usize, String, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Location {
    /// The variables that point to it; none for the summary location.
    pub variables: Vec<String>,
    pub is_shared: bool,
}

/// A value in the book's notation, from the way in which JSON spells it.
pub(crate) fn pretty(value: &str) -> String {
    if value == "top" { "⊤".to_owned() } else { value.replace("-inf", "-∞").replace("+inf", "+∞") }
}
