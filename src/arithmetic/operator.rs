//! The operators on integers and what they compute: the one definition that the interpreter runs
//! and that every abstract operator is tested against.

use std::cmp::Ordering;

use super::int::Int;

/// An arithmetic operator of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which truncates toward zero.
    Divide,
    /// `%`, which has the dividend's sign.
    Remainder,
    /// C's `&`, in two's complement.
    BitAnd,
    /// C's `|`.
    BitOr,
    /// C's `^`.
    BitXor,
    /// C's `<<`: times a power of two. A negative count shifts the other way.
    ShiftLeft,
    /// C's `>>`, which rounds down. A negative count shifts the other way.
    ShiftRight,
}

impl Operator {
    /// Those that While writes as functions.
    pub(crate) const NAMED: [Operator; 5] =
        [Self::BitAnd, Self::BitOr, Self::BitXor, Self::ShiftLeft, Self::ShiftRight];

    /// The result. `None` for a division by zero, and for a shift that would add more than 2²⁴ bits;
    /// a run does go on after such a shift, so describe its result by ⊤.
    pub fn apply(self, a: &Int, b: &Int) -> Option<Int> {
        if self.bits_shifted_in(a, b) > 1 << 24 {
            return None;
        }
        Some(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a.checked_div(b)?,
            Self::Remainder => a.checked_rem(b)?,
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::ShiftLeft => scaled(a, b),
            Self::ShiftRight => scaled(a, &-b),
        })
    }

    /// By how many bits a shift lengthens `a`; 0 for any other operator.
    pub(crate) fn bits_shifted_in(self, a: &Int, b: &Int) -> u64 {
        let goes_left = match self {
            Self::ShiftLeft => !b.is_negative(),
            Self::ShiftRight => b.is_negative(),
            _ => false,
        };
        if goes_left && !a.is_zero() { b.to_i64().map_or(u64::MAX, i64::unsigned_abs) } else { 0 }
    }

    pub(crate) fn shifts(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub(crate) fn divides(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder)
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::BitAnd => "bitand",
            Self::BitOr => "bitor",
            Self::BitXor => "bitxor",
            Self::ShiftLeft => "shl",
            Self::ShiftRight => "shr",
        }
    }

    pub(crate) fn infix(symbol: &str) -> Option<Operator> {
        [Self::Add, Self::Subtract, Self::Multiply, Self::Divide, Self::Remainder]
            .into_iter()
            .find(|op| op.symbol() == symbol)
    }
}

/// `number` · 2^`exponent`, rounded down.
fn scaled(number: &Int, exponent: &Int) -> Int {
    let count = exponent.to_i64().map_or(usize::MAX, |count| count.unsigned_abs() as usize);
    if exponent.is_negative() || number.is_zero() {
        number.floor_div(&Int::power_of_two(count.min(number.bits())))
    } else {
        number * &Int::power_of_two(count)
    }
}

/// A comparison of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

impl Comparison {
    pub(crate) const ALL: [Comparison; 6] =
        [Self::Equal, Self::Unequal, Self::Less, Self::AtMost, Self::Greater, Self::AtLeast];

    /// Whether it holds of operands that are so ordered.
    pub fn accepts(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::Unequal => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    /// The comparison that holds exactly when this one has the given outcome.
    pub(crate) fn having(self, outcome: bool) -> Comparison {
        match self {
            _ if outcome => self,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The same comparison with its operands exchanged.
    pub(crate) fn mirrored(self) -> Comparison {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }

    pub(crate) fn infix(symbol: &str) -> Option<Comparison> {
        Self::ALL.into_iter().find(|comparison| comparison.symbol() == symbol)
    }
}

/// A machine integer type, as the target of a conversion that wraps round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    pub(crate) bits: u8,
    pub(crate) signed: bool,
}

impl Width {
    pub(crate) fn modulus(self) -> Int {
        Int::power_of_two(self.bits.into())
    }

    pub(crate) fn least(self) -> Int {
        if self.signed { -&Int::power_of_two(usize::from(self.bits) - 1) } else { Int::ZERO }
    }

    pub(crate) fn greatest(self) -> Int {
        &(&self.least() + &self.modulus()) - &Int::ONE
    }

    /// Whether a value is one of the type's.
    pub(crate) fn holds(self, value: &Int) -> bool {
        (value.bits() < usize::from(self.bits) && (self.signed || !value.is_negative())) || self.wrap(value) == *value
    }

    /// Whether C defines a shift of this type by `count`.
    pub(crate) fn allows_shift_by(self, count: &Int) -> bool {
        count.to_i64().is_some_and(|count| (0..self.bits.into()).contains(&count))
    }

    /// The result of the conversion.
    pub fn wrap(self, value: &Int) -> Int {
        &(value - &self.least()).modulo(&self.modulus()) + &self.least()
    }

    /// How While writes the conversion: `int8`, `uint32`.
    pub(crate) fn name(self) -> String {
        format!("{}int{}", if self.signed { "" } else { "u" }, self.bits)
    }

    pub(crate) fn named(name: &str) -> Option<Width> {
        let bits = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?.parse().ok()?;
        [8, 16, 32, 64].contains(&bits).then_some(Width { bits, signed: !name.starts_with('u') })
    }
}
