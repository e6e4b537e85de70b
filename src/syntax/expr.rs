//! Expressions, in an arena that stores each distinct one once: equal expressions have equal ids.
//! `V` is what a variable is: a name in the Ast, a resolved variable in a flow graph.

mod text;

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Pointer, Pointing};
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::support::{Interner, deeper, index};

index!(
    /// An expression in an arena. Operands have smaller ids than the expression they are in.
    pub ExprId
);

pub(crate) type Selector = Arc<str>;

/// A value that the program determines, but that is not computed here: a floating-point one, or an integer that comes
/// of such a one or of a library's function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Opaque {
    /// The literal, operator, cast or function: `1.5`, `+`, `(double)`, `sqrt`.
    pub(crate) name: Box<str>,
    pub(crate) operands: [Option<ExprId>; 2],
    /// The least and the greatest value, if it is an integer.
    pub(crate) range: Option<(Int, Int)>,
}

impl Opaque {
    pub(crate) fn low(&self) -> Option<&Int> {
        self.range.as_ref().map(|(low, _)| low)
    }

    pub(crate) fn high(&self) -> Option<&Int> {
        self.range.as_ref().map(|(_, high)| high)
    }

    /// Whether it is named by a word, as a function is.
    pub(crate) fn is_function(&self) -> bool {
        self.name.starts_with(|first: char| first.is_alphabetic() || first == '_')
    }
}

/// The outermost operator of an expression, with the ids of its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node<V> {
    /// A literal.
    Number(Int),
    /// `true` or `false`.
    Boolean(bool),
    /// A variable.
    Variable(V),
    /// Any integer between the bounds; `?` has none.
    Unknown(Option<Int>, Option<Int>),
    /// `nil`.
    Nil,
    /// A string. Where it is not printed, it is a pointer to its first character, and each character is a byte.
    Text(Arc<str>),
    /// `array[index]`.
    Load {
        /// The array.
        array: V,
        /// The index.
        index: ExprId,
        /// The declared size, if there is one.
        size: Option<Int>,
    },
    /// The index of an array of variable length. Its value is `index`, and it fails unless `0 <= index < length`.
    Within {
        /// The index.
        index: ExprId,
        /// The array's length.
        length: ExprId,
    },
    /// A value that is not computed.
    Opaque(Arc<Opaque>),
    /// `&x`.
    Address(V),
    /// Anything else about pointers: a load through one, a new cell, a procedure as a value.
    Pointer(Pointing),
    /// `x.sel`.
    Field(V, Selector),
    /// `is-nil(p)`.
    IsNil(ExprId),
    /// `has-sel(p)`.
    Has(ExprId, Selector),
    /// `-a`.
    Negate(ExprId),
    /// `not b`.
    Not(ExprId),
    /// A conversion to a machine integer, such as `uint8(a)`.
    Wrap(Width, ExprId),
    /// `a + b` and its like.
    Arithmetic(Operator, ExprId, ExprId),
    /// `a < b` and its like.
    Compare(Comparison, ExprId, ExprId),
    /// `and` or `or`.
    Logic {
        /// The outcome of the left operand on which the right one is evaluated: true for `and`.
        goes_on: bool,
        /// The left operand.
        left: ExprId,
        /// The right operand.
        right: ExprId,
    },
}

impl<V> From<Pointer> for Node<V> {
    fn from(pointer: Pointer) -> Node<V> {
        Node::Pointer(Pointing(pointer))
    }
}

impl<V: Copy> Node<V> {
    pub(crate) const ANY: Node<V> = Node::Unknown(None, None);

    /// The operands, in the order of evaluation.
    pub(crate) fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<V> {
        let pair = match *self {
            Node::Load { index: a, .. }
            | Node::IsNil(a)
            | Node::Has(a, _)
            | Node::Negate(a)
            | Node::Not(a)
            | Node::Wrap(_, a) => [Some(a), None],
            Node::Arithmetic(_, a, b) | Node::Compare(_, a, b) | Node::Logic { left: a, right: b, .. } => {
                [Some(a), Some(b)]
            }
            Node::Within { index, length } => [Some(index), Some(length)],
            Node::Opaque(ref opaque) => opaque.operands,
            Node::Pointer(Pointing(ref pointer)) => pointer.operands(),
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// The variable that this node itself reads. An array is none.
    pub(crate) fn variable(&self) -> Option<V> {
        match *self {
            Node::Variable(variable) | Node::Field(variable, _) => Some(variable),
            _ => None,
        }
    }

    /// The same node with other operands, variables and arrays.
    pub(crate) fn map<W>(
        &self,
        mut operand: impl FnMut(ExprId) -> ExprId,
        variable: impl FnOnce(V) -> W,
        array: impl FnOnce(V) -> (W, Option<Int>),
    ) -> Node<W> {
        match self {
            Node::Number(number) => Node::Number(number.clone()),
            Node::Boolean(truth) => Node::Boolean(*truth),
            Node::Variable(name) => Node::Variable(variable(*name)),
            Node::Unknown(low, high) => Node::Unknown(low.clone(), high.clone()),
            Node::Nil => Node::Nil,
            Node::Address(name) => Node::Address(variable(*name)),
            Node::Pointer(Pointing(pointer)) => pointer.map(operand).into(),
            Node::Text(text) => Node::Text(text.clone()),
            Node::Load { array: name, index, .. } => {
                let (array, size) = array(*name);
                Node::Load { array, index: operand(*index), size }
            }
            Node::Within { index, length } => Node::Within { index: operand(*index), length: operand(*length) },
            Node::Opaque(opaque) => {
                let operands = opaque.operands.map(|its| its.map(&mut operand));
                Node::Opaque(Arc::new(Opaque { operands, ..Opaque::clone(opaque) }))
            }
            Node::Field(name, selector) => Node::Field(variable(*name), selector.clone()),
            Node::IsNil(a) => Node::IsNil(operand(*a)),
            Node::Has(a, selector) => Node::Has(operand(*a), selector.clone()),
            Node::Negate(a) => Node::Negate(operand(*a)),
            Node::Not(a) => Node::Not(operand(*a)),
            Node::Wrap(width, a) => Node::Wrap(*width, operand(*a)),
            Node::Arithmetic(operator, a, b) => Node::Arithmetic(*operator, operand(*a), operand(*b)),
            Node::Compare(comparison, a, b) => Node::Compare(*comparison, operand(*a), operand(*b)),
            Node::Logic { goes_on, left, right } => {
                Node::Logic { goes_on: *goes_on, left: operand(*left), right: operand(*right) }
            }
        }
    }
}

/// What holds of an expression or any part of it.
#[derive(Clone, Copy, Debug, Default)]
struct Traits {
    can_fail: bool,
    draws: bool,
    loads: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Exprs<V> {
    nodes: Interner<Node<V>>,
    traits: Vec<Traits>,
}

impl<V> Default for Exprs<V> {
    fn default() -> Self {
        Exprs { nodes: Interner::default(), traits: Vec::new() }
    }
}

impl<V: Copy + Eq + Hash> Exprs<V> {
    /// Adds a node. The negation of a number is a number: `-1` has no operator.
    pub(crate) fn add(&mut self, node: Node<V>) -> ExprId {
        if let Node::Negate(operand) = node
            && let Node::Number(number) = self.get(operand).node()
        {
            return self.add(Node::Number(-number));
        }
        let (index, new) = self.nodes.insert_full(node);
        if new {
            self.traits.push(self.traits_of(&self.nodes[index]));
        }
        ExprId::new(index)
    }

    /// Adds an expression of another arena.
    pub(crate) fn import(&mut self, expr: Expr<'_, V>) -> ExprId {
        let size = if let Node::Load { size, .. } = expr.node() { size.clone() } else { None };
        let node = expr.node().map(
            |operand| deeper(|| self.import(expr.at(operand))),
            |variable| variable,
            |array| (array, size),
        );
        self.add(node)
    }

    /// The id that an expression of another arena has in this one, if it is here.
    pub(crate) fn find(&self, expr: Expr<'_, V>) -> Option<ExprId> {
        let operands: Vec<ExprId> =
            expr.operands().map(|operand| deeper(|| self.find(operand))).collect::<Option<_>>()?;
        let (mut operands, size) =
            (operands.into_iter(), if let Node::Load { size, .. } = expr.node() { size.clone() } else { None });
        let node = expr.node().map(|own| operands.next().unwrap_or(own), |variable| variable, |array| (array, size));
        self.nodes.get_index_of(&node).map(ExprId::new)
    }

    pub(crate) fn number(&mut self, number: impl Into<Int>) -> ExprId {
        self.add(Node::Number(number.into()))
    }

    fn traits_of(&self, node: &Node<V>) -> Traits {
        let number = |id: ExprId| self.get(id).number();
        let can_fail = match node {
            Node::Arithmetic(operator, _, divisor) => operator.divides() && number(*divisor).is_none_or(Int::is_zero),
            Node::Load { index, size: Some(size), .. } => {
                number(*index).is_none_or(|index| index.is_negative() || index >= size)
            }
            Node::Field(..) | Node::Within { .. } => true,
            Node::Pointer(Pointing(pointer)) => {
                pointer.follows().is_some_and(|followed| !self.get(followed).is_direct())
            }
            _ => false,
        };
        // Not even an address is a matter of the variables' values alone.
        let loads =
            matches!(node, Node::Load { .. } | Node::Field(..) | Node::Has(..) | Node::Address(_) | Node::Pointer(_));
        let is_new = matches!(node, Node::Pointer(Pointing(Pointer::New(_) | Pointer::Foreign(_))));
        let own = Traits { can_fail, draws: is_new || matches!(node, Node::Unknown(..) | Node::Opaque(_)), loads };
        node.operands().map(|id| self.traits[id.index()]).fold(own, |a, b| Traits {
            can_fail: a.can_fail || b.can_fail,
            draws: a.draws || b.draws,
            loads: a.loads || b.loads,
        })
    }
}

impl<V> Exprs<V> {
    pub(crate) fn get(&self, id: ExprId) -> Expr<'_, V> {
        Expr { arena: self, id }
    }

    pub(crate) fn len(&self) -> usize {
        self.traits.len()
    }

    /// Every expression, each after its operands.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Expr<'_, V>> {
        (0..self.len()).map(|index| self.get(ExprId::new(index)))
    }
}

/// An expression together with its arena.
#[derive(Clone, Copy)]
pub struct Expr<'a, V> {
    arena: &'a Exprs<V>,
    /// Equal expressions have equal ids.
    pub id: ExprId,
}

impl<'a, V: Copy + Eq + Hash> Expr<'a, V> {
    /// What kind of expression it is.
    #[inline]
    pub fn node(self) -> &'a Node<V> {
        &self.arena.nodes[self.id.index()]
    }

    /// Another expression of the same arena, such as an operand.
    #[inline]
    pub fn at(self, id: ExprId) -> Expr<'a, V> {
        Expr { id, ..self }
    }

    /// Its operands, from left to right.
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Expr<'a, V>> {
        self.node().operands().map(move |id| self.at(id))
    }

    pub(crate) fn number(self) -> Option<&'a Int> {
        if let Node::Number(number) = self.node() { Some(number) } else { None }
    }

    pub(crate) fn pointer(self) -> Option<&'a Pointer> {
        if let Node::Pointer(Pointing(pointer)) = self.node() { Some(pointer) } else { None }
    }

    /// Whether it is a pointer that is sure to lead somewhere, if it can be evaluated at all.
    pub(crate) fn is_direct(self) -> bool {
        matches!(self.node(), Node::Address(_))
            || matches!(self.pointer(), Some(Pointer::Member(..) | Pointer::Elements(..)))
    }

    pub(crate) fn as_variable(self) -> Option<V> {
        if let Node::Variable(variable) = self.node() { Some(*variable) } else { None }
    }

    /// Whether evaluating it may end the run with an error.
    pub(crate) fn can_fail(self) -> bool {
        self.arena.traits[self.id.index()].can_fail
    }

    /// Whether it holds a `?`, or a value that is not computed.
    pub(crate) fn draws(self) -> bool {
        self.arena.traits[self.id.index()].draws
    }

    /// Whether it reads an array or the heap, or is about pointers in any other way.
    pub(crate) fn loads(self) -> bool {
        self.arena.traits[self.id.index()].loads
    }

    /// Whether its value depends on the variables alone.
    pub fn is_pure(self) -> bool {
        !self.draws() && !self.loads()
    }

    /// Whether it is a comparison, or is made of conditions by `not`, `and` or `or`.
    pub(crate) fn is_condition(self) -> bool {
        matches!(self.node(), Node::Compare(..) | Node::Logic { .. } | Node::Not(_))
    }

    /// This expression and all its parts, from left to right.
    pub fn parts(self) -> impl Iterator<Item = Expr<'a, V>> {
        let mut pending: smallvec::SmallVec<[ExprId; 8]> = smallvec::smallvec![self.id];
        std::iter::from_fn(move || {
            let part = self.at(pending.pop()?);
            pending.extend(part.node().operands().rev());
            Some(part)
        })
    }

    /// The variables that it reads, as often as it reads them.
    pub fn reads(self) -> impl Iterator<Item = V> {
        self.parts().filter_map(|part| part.node().variable())
    }

    /// The variables that it reads, each once.
    pub(crate) fn variables(self) -> Vec<V> {
        let mut seen = FxHashSet::default();
        self.reads().filter(|variable| seen.insert(*variable)).collect()
    }
}

/// The text that a string literal, without its quotes, stands for.
pub(crate) fn unescaped(literal: &str) -> String {
    let mut characters = literal.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escape| match escape {
            'n' => '\n',
            't' => '\t',
            other => other,
        }),
        plain => Some(plain),
    })
    .collect()
}
