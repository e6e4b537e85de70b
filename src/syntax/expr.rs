//! Expressions, in an arena that stores each distinct one once: equal expressions have equal ids.
//! `V` is what a variable is: a name in the Ast, a resolved variable in a flow graph.

use std::fmt::Write;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::support::{Interner, deeper, index};

index!(
    /// An expression in an arena. Operands have smaller ids than the expression they are in.
    pub ExprId
);

pub(crate) type Selector = Arc<str>;
type RangeWords<'a> = &'a dyn Fn(&Int, &Int) -> Option<&'static str>;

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
    /// A string, which is only ever printed.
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

    /// How tightly it binds, when written.
    fn precedence(&self) -> u8 {
        match self {
            Node::Logic { goes_on, .. } => 1 + u8::from(*goes_on),
            Node::Not(_) => 3,
            Node::Compare(..) => 4,
            Node::Arithmetic(Operator::Add | Operator::Subtract, ..) => 5,
            Node::Arithmetic(Operator::Multiply | Operator::Divide | Operator::Remainder, ..) => 6,
            Node::Negate(_) => 7,
            _ => 8,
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
            _ => false,
        };
        let loads = matches!(node, Node::Load { .. } | Node::Field(..) | Node::Has(..));
        let own = Traits { can_fail, draws: matches!(node, Node::Unknown(..) | Node::Opaque(_)), loads };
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

    /// Whether it reads an array or the heap.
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

    /// The expression in While's notation, with no more brackets than it needs.
    pub(crate) fn text<S: AsRef<str>>(self, name: &impl Fn(V) -> S) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, name, None);
        text
    }

    /// The same for a reader: what is not computed has its own name, and `range` may have words for the integers
    /// between two bounds.
    pub(crate) fn text_with<S: AsRef<str>>(self, name: &impl Fn(V) -> S, range: RangeWords<'_>) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, name, Some(range));
        text
    }

    fn write<S: AsRef<str>>(self, out: &mut String, least: u8, name: &impl Fn(V) -> S, range: Option<RangeWords<'_>>) {
        let level = match self.node() {
            Node::Opaque(opaque) if range.is_some() && opaque.operands[1].is_some() && !opaque.is_function() => {
                match &*opaque.name {
                    "*" | "/" => 6,
                    "+" | "-" => 5,
                    _ => 4,
                }
            }
            node => node.precedence(),
        };
        let put = |out: &mut String, before: &str, operand: ExprId, least: u8, after: &str| {
            out.push_str(before);
            deeper(|| self.at(operand).write(out, least, name, range));
            out.push_str(after);
        };
        let infix = |out: &mut String, symbol: &str, left: ExprId, right: ExprId| {
            // Without brackets, `(a < b) < c` would read as a chain.
            let is_comparison = matches!(self.node(), Node::Compare(..));
            put(out, "", left, level + u8::from(is_comparison), " ");
            out.push_str(symbol);
            put(out, " ", right, level + 1, "");
        };
        if level < least {
            return put(out, "(", self.id, 0, ")");
        }
        let bound = |bound: &Option<Int>, infinity: &str| bound.as_ref().map_or(infinity.to_owned(), Int::to_string);
        match self.node() {
            Node::Number(number) => _ = write!(out, "{number}"),
            Node::Boolean(truth) => _ = write!(out, "{truth}"),
            Node::Variable(variable) => out.push_str(name(*variable).as_ref()),
            Node::Unknown(None, None) => out.push('?'),
            Node::Unknown(Some(low), Some(high)) if let Some(words) = range.and_then(|range| range(low, high)) => {
                out.push_str(words)
            }
            Node::Unknown(low, high) => _ = write!(out, "[{}, {}]", bound(low, "-inf"), bound(high, "+inf")),
            Node::Within { index, .. } => put(out, "", *index, least, ""),
            Node::Opaque(opaque) if range.is_none() => match &opaque.range {
                Some((low, high)) => _ = write!(out, "[{low}, {high}]"),
                None => out.push('?'),
            },
            Node::Opaque(opaque) => match opaque.operands {
                [None, None] => out.push_str(&opaque.name),
                [Some(a), None] | [None, Some(a)] => put(out, &format!("{}(", opaque.name), a, 0, ")"),
                [Some(a), Some(b)] if opaque.is_function() => {
                    put(out, &format!("{}(", opaque.name), a, 0, ", ");
                    put(out, "", b, 0, ")");
                }
                [Some(a), Some(b)] => infix(out, &opaque.name, a, b),
            },
            Node::Nil => out.push_str("nil"),
            Node::Text(text) => _ = write!(out, "\"{}\"", escaped(text)),
            Node::Load { array, index, .. } => put(out, &format!("{}[", name(*array).as_ref()), *index, 0, "]"),
            Node::Field(variable, selector) => _ = write!(out, "{}.{selector}", name(*variable).as_ref()),
            Node::IsNil(a) => put(out, "is-nil(", *a, 0, ")"),
            Node::Has(a, selector) => put(out, &format!("has-{selector}("), *a, 0, ")"),
            Node::Negate(a) => put(out, "-", *a, 8, ""),
            Node::Not(a) => put(out, "not ", *a, 5, ""),
            Node::Wrap(width, a) => put(out, &format!("{}(", width.name()), *a, 0, ")"),
            Node::Arithmetic(operator, a, b) if Operator::NAMED.contains(operator) => {
                put(out, &format!("{}(", operator.symbol()), *a, 0, ", ");
                put(out, "", *b, 0, ")");
            }
            Node::Arithmetic(operator, a, b) => infix(out, operator.symbol(), *a, *b),
            Node::Compare(comparison, a, b) => infix(out, comparison.symbol(), *a, *b),
            Node::Logic { goes_on, left, right } => infix(out, if *goes_on { "and" } else { "or" }, *left, *right),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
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
