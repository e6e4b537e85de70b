//! C's types, as gcc has them on x86-64 Linux.

use std::rc::Rc;

use super::tree::{ExprRef, ObjectId};
use crate::arithmetic::Width;
use crate::support::index;
use crate::syntax::Diagnostic;

pub(super) const BOOL: Width = Width { bits: 1, signed: false };
pub(super) const CHAR: Width = Width { bits: 8, signed: true };
pub(super) const INT: Width = Width { bits: 32, signed: true };
pub(super) const UNSIGNED: Width = Width { bits: 32, signed: false };
pub(super) const LONG: Width = Width { bits: 64, signed: true };
pub(super) const SIZE: Width = Width { bits: 64, signed: false };

index!(pub(super) RecordId);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Type {
    pub shape: Shape,
    pub is_const: bool,
    pub is_volatile: bool,
    /// How many types it is derived through.
    pub depth: u16,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Shape {
    Void,
    /// An enumeration is its integer type.
    Integer(Width),
    /// A floating-point type of so many bytes.
    Real(u8),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Function(Rc<Signature>),
    Record(RecordId),
    /// What has no type that can be used, and why. It is an error only in code that the program can reach.
    Unknown(Rc<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Length {
    Known(u64),
    Missing,
    /// Only a run can tell. The object keeps the value that the expression had at the declaration.
    Variable(ExprRef, ObjectId),
}

#[derive(Debug, PartialEq)]
pub(super) struct Signature {
    pub result: Type,
    /// `None` without a prototype, as in `int f()`.
    pub parameters: Option<Vec<Type>>,
    pub is_variadic: bool,
}

/// A struct or a union.
#[derive(Default)]
pub(super) struct Record {
    pub is_union: bool,
    /// `None` until it is defined.
    pub members: Option<Rc<[Member]>>,
    /// Its size and alignment, unless a bit-field, an attribute or a pragma has a say in them.
    pub layout: Option<(u64, u64)>,
}

pub(super) struct Member {
    /// `None` for a struct or a union whose own members stand for it.
    pub name: Option<Rc<str>>,
    pub ty: Type,
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Type {
        let depth = match &shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => inner.depth + 1,
            Shape::Function(signature) => {
                signature.parameters.iter().flatten().map(|its| its.depth).fold(signature.result.depth, u16::max) + 1
            }
            _ => 0,
        };
        Type { shape, is_const: false, is_volatile: false, depth }
    }
}

impl From<Width> for Type {
    fn from(width: Width) -> Type {
        Shape::Integer(width).into()
    }
}

impl From<Diagnostic> for Type {
    fn from(reason: Diagnostic) -> Type {
        Shape::Unknown(Rc::new(reason)).into()
    }
}

impl Type {
    pub fn width(&self) -> Option<Width> {
        if let Shape::Integer(width) = self.shape { Some(width) } else { None }
    }

    pub fn is_arithmetic(&self) -> bool {
        matches!(self.shape, Shape::Integer(_) | Shape::Real(_))
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.pointee().is_some()
    }

    pub fn is_record(&self) -> bool {
        matches!(self.shape, Shape::Record(_))
    }

    pub fn is_void(&self) -> bool {
        self.shape == Shape::Void
    }

    pub fn pointee(&self) -> Option<&Type> {
        if let Shape::Pointer(pointee) = &self.shape { Some(pointee) } else { None }
    }

    pub fn element(&self) -> Option<&Type> {
        if let Shape::Array(element, _) = &self.shape { Some(element) } else { None }
    }

    pub fn signature(&self) -> Option<&Rc<Signature>> {
        if let Shape::Function(signature) = &self.shape { Some(signature) } else { None }
    }

    /// Why it cannot be used, if it cannot.
    pub fn refusal(&self) -> Option<&Diagnostic> {
        match &self.shape {
            Shape::Unknown(reason) => Some(reason),
            Shape::Array(element, _) => element.refusal(),
            _ => None,
        }
    }

    pub fn pointer(self) -> Type {
        Shape::Pointer(Rc::new(self)).into()
    }

    pub fn unqualified(&self) -> Type {
        Type { is_const: false, is_volatile: false, ..self.clone() }
    }

    /// With the qualifiers of another type too. Those of an array are its elements'.
    pub fn qualified_as(self, other: &Type) -> Type {
        match self.shape {
            Shape::Array(element, length) if other.is_const || other.is_volatile => {
                Shape::Array(Rc::new(Type::clone(&element).qualified_as(other)), length).into()
            }
            _ => Type {
                is_const: self.is_const || other.is_const,
                is_volatile: self.is_volatile || other.is_volatile,
                ..self
            },
        }
    }

    /// The type of its value: an array or a function gives a pointer.
    pub fn decayed(&self) -> Type {
        match &self.shape {
            Shape::Array(element, _) => Shape::Pointer(Rc::clone(element)).into(),
            Shape::Function(_) => self.clone().pointer(),
            _ => self.unqualified(),
        }
    }

    pub fn promoted(&self) -> Type {
        if self.width().is_some_and(|width| width.bits < INT.bits) { INT.into() } else { self.unqualified() }
    }

    /// The usual arithmetic conversions.
    pub fn common(&self, other: &Type) -> Type {
        let rank = |ty: &Type| match ty.shape {
            Shape::Real(bytes) => (bytes, 0, false),
            Shape::Integer(width) => (0, width.bits, !width.signed),
            _ => (0, 0, false),
        };
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }

    /// The lengths in it that only a run can tell, the outermost first.
    pub fn variable_lengths(&self) -> Vec<(ExprRef, ObjectId)> {
        match &self.shape {
            Shape::Array(inner, Length::Variable(value, holder)) => {
                [vec![(*value, *holder)], inner.variable_lengths()].concat()
            }
            Shape::Array(inner, _) | Shape::Pointer(inner) => inner.variable_lengths(),
            _ => Vec::new(),
        }
    }

    /// Its size and its alignment in bytes, if they are constants.
    pub fn layout(&self, records: &[Record]) -> Option<(u64, u64)> {
        let aligned = |bytes: u8| Some((bytes.into(), bytes.into()));
        match &self.shape {
            Shape::Void | Shape::Function(_) => aligned(1),
            Shape::Integer(width) => aligned(width.bits.div_ceil(8)),
            Shape::Real(bytes) => aligned(*bytes),
            Shape::Pointer(_) => aligned(8),
            Shape::Array(element, Length::Known(count)) => {
                element.layout(records).and_then(|(size, alignment)| Some((size.checked_mul(*count)?, alignment)))
            }
            Shape::Record(id) => records[id.index()].layout,
            Shape::Array(..) | Shape::Unknown(_) => None,
        }
    }

    /// What kind of thing it is, for a message.
    pub fn noun(&self) -> &'static str {
        match self.shape {
            Shape::Void => "no value",
            Shape::Integer(_) => "an integer",
            Shape::Real(_) => "a floating-point number",
            Shape::Pointer(_) => "a pointer",
            Shape::Array(..) => "an array",
            Shape::Function(_) => "a function",
            Shape::Record(_) => "a struct",
            Shape::Unknown(_) => "of an unknown type",
        }
    }
}

/// The size and the alignment of a struct or a union.
pub(super) fn layout_of(members: &[Member], is_union: bool, records: &[Record]) -> Option<(u64, u64)> {
    let (mut size, mut alignment) = (0u64, 1);
    for member in members {
        let (own_size, own_alignment) = match &member.ty.shape {
            Shape::Array(element, Length::Missing) => (0, element.layout(records)?.1),
            _ => member.ty.layout(records)?,
        };
        let offset = if is_union { 0 } else { size.checked_next_multiple_of(own_alignment)? };
        (size, alignment) = (size.max(offset.checked_add(own_size)?), own_alignment.max(alignment));
    }
    Some((size.checked_next_multiple_of(alignment)?, alignment))
}

/// The type that a verifier's name such as `uchar`, `ulong` or `uint8_t` stands for.
pub(super) fn named(word: &str) -> Option<Width> {
    Some(match word {
        "int" => INT,
        "unsigned" => UNSIGNED,
        "char" => CHAR,
        "short" => Width { bits: 16, signed: true },
        "long" | "longlong" | "ssize_t" => LONG,
        "size_t" => SIZE,
        "bool" | "_Bool" => BOOL,
        "uint" | "uchar" | "ushort" | "ulong" | "ulonglong" => Width { signed: false, ..named(&word[1..])? },
        _ => Width::named(word.strip_suffix("_t")?)?,
    })
}
