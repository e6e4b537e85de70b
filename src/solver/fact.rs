//! What a state says, as data: variables with values, sets of members, linear conditions, graphs.
//! A fact is made on demand, and only as much of it as is asked for. `report` turns it into text.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::element::Element;
use super::pointers::Holder;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::{Formula, ProcedureId, Program, Var};
use crate::lattice::{self, Lattice, Numbers, Value};
use crate::syntax::{ExprId, Node};

/// What a state says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fact {
    /// No run gets here.
    Unreachable,
    /// A set, such as that of the live variables.
    Set(Listing<Member>),
    /// A value for each variable.
    State(Bindings),
    /// One of these states holds.
    States(Listing<Bindings>),
    /// All of these conditions hold.
    Conditions(Listing<Condition>),
    /// One of these graphs describes the heap.
    Shapes(Listing<Heap>),
    /// Where pointers may lead. What is not among these holds none.
    Pointers(Listing<Holder>),
    /// The analysis says nothing of labels.
    Silent,
}

/// The first few of many.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Listing<T> {
    /// Those that are listed.
    pub items: Vec<T>,
    /// How many there are in all.
    pub total: Int,
}

impl<T> Listing<T> {
    /// At most `limit` of `total` items.
    pub fn new(items: impl IntoIterator<Item = T>, total: usize, limit: usize) -> Listing<T> {
        // `total` may count far more than `items` gives.
        let mut listed = Vec::with_capacity(total.min(limit).min(4096));
        listed.extend(items.into_iter().take(limit));
        Listing { items: listed, total: Int::from(total as i64) }
    }

    /// How many are left out.
    pub fn omitted(&self) -> Int {
        &self.total - &Int::from(self.items.len() as i64)
    }
}

/// A variable, with the name that it has where a fact holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Named {
    /// The variable.
    pub variable: Var,
    /// `::x` for a global that a local hides.
    pub name: String,
}

/// A member of a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Member {
    /// A variable.
    Variable(Named),
    /// A variable's assignment at the label with this number; without one, the value that it starts with.
    Definition(Named, Option<u32>),
    /// An expression of the program, and how While writes it.
    Expression(ExprId, String),
    /// The block with this number.
    Label(u32),
    /// Anything else, by its name.
    Other(String),
}

/// A variable with its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Binding {
    /// The variable.
    pub variable: Var,
    /// As in [`Named`].
    pub name: String,
    /// What is known of it.
    pub value: Abstract,
}

/// A value for each variable.
pub type Bindings = Listing<Binding>;

/// An element of any lattice of values. It is displayed as JSON spells it: `top`, `[0,+inf]`.
#[derive(Clone)]
pub struct Abstract(Arc<dyn AnyValue>);

trait AnyValue: Any + Send + Sync {
    fn element(&self) -> &dyn Any;
    fn is_under(&self, other: &dyn Any) -> bool;
    fn is_top(&self) -> bool;
    fn numbers(&self) -> Option<Numbers>;
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

struct Described<L> {
    element: L,
    is_top: bool,
    numbers: Option<fn(&L) -> Numbers>,
}

impl<L: Lattice + fmt::Display> AnyValue for Described<L> {
    fn element(&self) -> &dyn Any {
        &self.element
    }

    fn is_under(&self, other: &dyn Any) -> bool {
        other.downcast_ref().is_some_and(|other| self.element.is_below(other))
    }

    fn is_top(&self) -> bool {
        self.is_top
    }

    fn numbers(&self) -> Option<Numbers> {
        self.numbers.map(|numbers| numbers(&self.element))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.element.fmt(f)
    }
}

impl Abstract {
    /// A description of an integer.
    pub fn of<V: Value>(value: V) -> Abstract {
        Abstract(Arc::new(Described { is_top: value == V::top(), element: value, numbers: Some(V::numbers) }))
    }

    /// A value that a file defines.
    pub(crate) fn named(element: lattice::Named) -> Abstract {
        let is_top = element.index == element.lattice.top;
        Abstract(Arc::new(Described { element, is_top, numbers: Some(lattice::Named::numbers) }))
    }

    /// A property that says nothing of which integer a variable holds, such as being tainted.
    pub fn property<L: Lattice + fmt::Display>(element: L, is_top: bool) -> Abstract {
        Abstract(Arc::new(Described { element, is_top, numbers: None }))
    }

    /// Whether it says nothing.
    pub fn is_top(&self) -> bool {
        self.0.is_top()
    }

    /// Whether `self` ⊑ `other`. Elements of different lattices are not ordered.
    pub fn is_below(&self, other: &Abstract) -> bool {
        self.0.is_under(other.0.element())
    }

    /// The integers that it describes, or more; `None` for a property.
    pub fn numbers(&self) -> Option<Numbers> {
        self.0.numbers()
    }

    /// The element itself, if its type is `L`.
    pub fn get<L: Lattice>(&self) -> Option<&L> {
        self.0.element().downcast_ref()
    }
}

impl fmt::Display for Abstract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f)
    }
}

impl fmt::Debug for Abstract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f)
    }
}

impl PartialEq for Abstract {
    fn eq(&self, other: &Abstract) -> bool {
        self.is_below(other) && other.is_below(self)
    }
}

impl Eq for Abstract {}

impl Hash for Abstract {
    /// A lattice need not have a hash of its own, but equal elements are spelled alike.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.to_string().hash(hasher);
    }
}

/// A condition on the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// The sum of each variable times its factor compares so with `bound`.
    Linear {
        /// The variables, each with its factor.
        terms: Vec<(Named, Int)>,
        /// `=` or `<=`.
        comparison: Comparison,
        /// The right side.
        bound: Int,
    },
    /// The variable is in `modulus`·ℤ + `residue`.
    Congruent {
        /// The variable.
        variable: Named,
        /// Above 1.
        modulus: Int,
        /// From 0 up to below the modulus.
        residue: Int,
    },
}

impl Condition {
    /// The variables that it speaks of.
    pub fn variables(&self) -> Vec<Var> {
        match self {
            Condition::Linear { terms, .. } => terms.iter().map(|(named, _)| named.variable).collect(),
            Condition::Congruent { variable, .. } => vec![variable.variable],
        }
    }

    /// The same as an expression, with no negative factor on either side.
    pub(crate) fn formula(&self) -> Formula {
        Formula::new(|exprs| match self {
            Condition::Linear { terms, comparison, bound } => {
                let (mut left, mut right) = (None, None);
                for (named, factor) in terms {
                    let mut term = exprs.add(Node::Variable(named.variable));
                    if factor.abs() != Int::ONE {
                        let factor = exprs.number(factor.abs());
                        term = exprs.add(Node::Arithmetic(Operator::Multiply, factor, term));
                    }
                    let side = if factor.is_negative() { &mut right } else { &mut left };
                    *side = Some(side.map_or(term, |sum| exprs.add(Node::Arithmetic(Operator::Add, sum, term))));
                }
                let (left, number) = (left.unwrap_or_else(|| exprs.number(0)), exprs.number(bound.clone()));
                let right = match right {
                    Some(sum) if bound.is_zero() => sum,
                    Some(sum) => exprs.add(Node::Arithmetic(Operator::Add, sum, number)),
                    None => number,
                };
                exprs.add(Node::Compare(*comparison, left, right))
            }
            Condition::Congruent { variable, modulus, residue } => {
                let [modulus, residue, zero] =
                    [modulus, residue, &Int::ZERO].map(|number| exprs.number(number.clone()));
                let variable = exprs.add(Node::Variable(variable.variable));
                let difference = exprs.add(Node::Arithmetic(Operator::Subtract, variable, residue));
                let remainder = exprs.add(Node::Arithmetic(Operator::Remainder, difference, modulus));
                exprs.add(Node::Compare(Comparison::Equal, remainder, zero))
            }
        })
    }
}

/// A shape graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Heap {
    /// Its nodes.
    pub locations: Vec<Location>,
    /// From a location, by a selector, to a location.
    pub edges: Vec<(usize, String, usize)>,
}

/// A node of a shape graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The names of the variables that point to it; none for the summary location.
    pub variables: Vec<String>,
    /// Whether two pointers of the heap may lead to one of its cells.
    pub is_shared: bool,
}

/// Which part of a state is asked for.
#[derive(Clone)]
pub struct View<'a> {
    pub(crate) program: &'a Program,
    pub(crate) scope: ProcedureId,
    /// The variables to lead with.
    pub(crate) leading: &'a [Var],
    /// Whether to leave out what is not about the leading variables.
    pub(crate) only_leading: bool,
    /// Whether a leading variable may be one that lowering made.
    pub(crate) with_temporaries: bool,
    /// The variables to show, if they are not just those in scope.
    pub(crate) listed: Option<&'a [Var]>,
    /// The most variables, members or states.
    pub(crate) limit: usize,
}

impl<'a> View<'a> {
    pub(crate) fn whole(program: &'a Program, scope: ProcedureId) -> View<'a> {
        View {
            program,
            scope,
            leading: &[],
            only_leading: false,
            with_temporaries: false,
            listed: None,
            limit: usize::MAX,
        }
    }

    fn is_visible(&self, variable: Var) -> bool {
        let is_listed = self.listed.map_or(self.program.is_shown(variable), |listed| listed.contains(&variable));
        let is_shown = is_listed || (self.with_temporaries && self.leading.contains(&variable));
        is_shown && self.program.variable(variable).owner.is_none_or(|owner| owner == self.scope)
    }

    /// The leading variables that are in scope.
    pub(crate) fn leaders(&self) -> impl Iterator<Item = Var> {
        self.leading.iter().copied().filter(|&variable| self.is_visible(variable))
    }

    /// The variables that are asked about, in order.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        let others = self.program.in_scope(self.scope).take(if self.listed.is_some() { 0 } else { usize::MAX });
        let others = others.chain(self.listed.into_iter().flatten().copied());
        let others = others.filter(|variable| !self.leading.contains(variable));
        self.leaders().chain(others.take(if self.only_leading { 0 } else { usize::MAX }))
    }

    /// The view for one of several states: the limit is on their number, so it is eased within each.
    pub(crate) fn for_one_state(&self) -> View<'a> {
        View { limit: self.limit.max(64), ..self.clone() }
    }

    /// Whether a variable is asked about.
    pub fn shows(&self, variable: Var) -> bool {
        self.is_visible(variable) && (!self.only_leading || self.leading.contains(&variable))
    }

    /// The most items that a listing should have.
    pub fn limit(&self) -> usize {
        self.limit
    }

    pub(crate) fn name(&self, variable: Var) -> Cow<'a, str> {
        self.program.name_in(variable, self.scope)
    }

    /// A variable, with its name here.
    pub fn named(&self, variable: Var) -> Named {
        Named { variable, name: self.name(variable).into_owned() }
    }

    /// An element of a set, with its names here.
    pub fn member(&self, element: Element) -> Member {
        match element {
            Element::Variable(variable) => Member::Variable(self.named(variable)),
            Element::Definition(variable, label) => {
                Member::Definition(self.named(variable), label.map(|label| self.program.number(label)))
            }
            Element::Copy(target, source) => Member::Other(format!("{} = {}", self.name(target), self.name(source))),
            Element::Label(label) => Member::Label(self.program.number(label)),
            Element::Expression(id) => {
                Member::Expression(id, self.program.expr_text(self.program.expr(id), self.scope))
            }
        }
    }

    /// A state, from each variable's value.
    pub fn state(&self, value: impl Fn(Var) -> Abstract) -> Bindings {
        let binding =
            |variable: Var| Binding { variable, name: self.name(variable).into_owned(), value: value(variable) };
        let locals = self.program.procedure(self.scope).locals.iter().filter(|&&local| self.program.is_shown(local));
        let total = if self.only_leading {
            self.leaders().count()
        } else {
            self.listed.map_or(locals.count() + self.program.globals.len(), <[Var]>::len)
        };
        Listing::new(self.variables().map(binding), total, self.limit)
    }
}
