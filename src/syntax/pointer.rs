//! The expressions that make, move and follow pointers. While, TIP and C are all lowered to these.
//!
//! A pointer leads to a variable, to an allocated cell, or to a part of either: a member, or an element of an array.
//! A record of While is a cell that its value points to, and that nobody can tell from a copy of it.

use std::sync::Arc;

use super::{ExprId, Selector};
use crate::arithmetic::Width;

/// What a piece of C's memory holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Layout {
    Integer(Width),
    /// A floating-point number, or anything else whose value is not followed.
    Other,
    Pointer,
    /// With its length, unless only a run can tell.
    Array(Arc<Layout>, Option<u64>),
    Record(Vec<(Selector, Arc<Layout>)>),
}

/// One step from a piece of memory into it: to a member, or with `None` to the elements.
pub(crate) type Part = Option<Selector>;

impl Layout {
    pub fn parts(&self) -> Vec<(Part, &Arc<Layout>)> {
        match self {
            Layout::Array(element, _) => vec![(None, element)],
            Layout::Record(members) => members.iter().map(|(name, layout)| (Some(name.clone()), layout)).collect(),
            _ => Vec::new(),
        }
    }

    /// The ways to the pointers in it.
    pub fn pointers(&self) -> Vec<Vec<Part>> {
        if *self == Layout::Pointer {
            return vec![Vec::new()];
        }
        let below = |(part, layout): (Part, &Arc<Layout>)| {
            layout.pointers().into_iter().map(move |rest| [vec![part.clone()], rest].concat())
        };
        self.parts().into_iter().flat_map(below).collect()
    }

    /// Whether it is the other, or its first part is, or that one's.
    pub fn starts_with(&self, other: &Layout) -> bool {
        self.fits(other) || self.parts().first().is_some_and(|(_, first)| first.starts_with(other))
    }

    /// Whether memory of one kind can be used as the other. A length that is not known fits any.
    pub fn fits(&self, other: &Layout) -> bool {
        match (self, other) {
            (Layout::Array(a, m), Layout::Array(b, n)) => a.fits(b) && (m == n || m.is_none() || n.is_none()),
            _ => self == other,
        }
    }
}

/// A type of C, as far as memory knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Typed {
    pub layout: Arc<Layout>,
    pub bytes: u64,
}

/// An expression about memory. Its operands are pointers, unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pointing(pub(crate) Pointer);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pointer {
    /// `*p`, where that is one value.
    Load(ExprId),
    /// `*p`, where that is a struct or an array. It is only ever assigned, or assigned to. Any other value that is
    /// assigned to it goes to all its parts, and a string to its characters.
    Whole(ExprId, Arc<Layout>),
    /// `&p->member`.
    Member(ExprId, Selector),
    /// `&(*p)[0]`, where `*p` is an array of so many elements.
    Elements(ExprId, ExprId),
    /// `p + n`, in elements. An opaque `n` that is no number stands for a library's search, which stays within the array.
    Offset(ExprId, ExprId),
    /// `p - q`, which is an integer.
    Distance(ExprId, ExprId),
    /// The same pointer, which must lead to memory of this type.
    View(ExprId, Typed),
    /// A procedure as a value.
    Procedure(Arc<str>),
    /// Null, or a pointer to memory that is not the program's. The name says where it comes from.
    Foreign(Arc<str>),
    /// A new cell. It is always the whole right side of an assignment.
    New(New),
    /// The fields of a [`New::Record`]: one with its value, and those after it.
    Field(Selector, ExprId, Option<ExprId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum New {
    /// `alloc a`.
    Holding(ExprId),
    /// `{a: 1, b: 2}`, with its first [`Pointer::Field`].
    Record(Option<ExprId>),
    /// `malloc p`: a cell whose selectors are not assigned yet.
    Empty,
    /// C's `malloc`, of so many elements; without a type, of so many bytes.
    Block { count: ExprId, element: Option<Typed>, is_zeroed: bool, may_fail: bool },
}

/// What a block does with a pointer, other than to follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handling {
    Free,
    /// Gives it to a function without a body, which may read and change all that it leads to.
    Lend,
    /// Makes sure that it is a procedure that takes the operands of a call. The blocks after it call that one.
    Call,
}

impl Pointer {
    pub fn operands(&self) -> [Option<ExprId>; 2] {
        match *self {
            Pointer::Load(a) | Pointer::Whole(a, _) | Pointer::Member(a, _) | Pointer::View(a, _) => [Some(a), None],
            Pointer::Elements(a, b) | Pointer::Offset(a, b) | Pointer::Distance(a, b) => [Some(a), Some(b)],
            Pointer::New(New::Holding(a) | New::Block { count: a, .. }) => [Some(a), None],
            Pointer::New(New::Record(first)) => [first, None],
            Pointer::Field(_, value, rest) => [Some(value), rest],
            Pointer::Procedure(_) | Pointer::Foreign(_) | Pointer::New(New::Empty) => [None, None],
        }
    }

    pub fn map(&self, mut operand: impl FnMut(ExprId) -> ExprId) -> Pointer {
        let mut mapped = self.clone();
        let operands = match &mut mapped {
            Pointer::Load(a) | Pointer::Whole(a, _) | Pointer::Member(a, _) | Pointer::View(a, _) => [Some(a), None],
            Pointer::Elements(a, b) | Pointer::Offset(a, b) | Pointer::Distance(a, b) => [Some(a), Some(b)],
            Pointer::New(New::Holding(a) | New::Block { count: a, .. }) => [Some(a), None],
            Pointer::New(New::Record(first)) => [first.as_mut(), None],
            Pointer::Field(_, value, rest) => [Some(value), rest.as_mut()],
            Pointer::Procedure(_) | Pointer::Foreign(_) | Pointer::New(New::Empty) => [None, None],
        };
        operands.into_iter().flatten().for_each(|id| *id = operand(*id));
        mapped
    }

    /// The pointer that it follows, which must lead somewhere.
    pub fn follows(&self) -> Option<ExprId> {
        match *self {
            Pointer::Load(a) | Pointer::Whole(a, _) | Pointer::Member(a, _) | Pointer::Elements(a, _) => Some(a),
            _ => None,
        }
    }

    /// Whether its value is what memory holds.
    pub fn loads(&self) -> bool {
        matches!(self, Pointer::Load(_) | Pointer::Whole(..))
    }
}
