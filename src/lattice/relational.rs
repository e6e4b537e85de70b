//! What a relational domain must do: keep linear constraints between a few numbered dimensions.

use super::Lattice;
use crate::arithmetic::Int;

/// A dimension with a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// +x
    Plus(usize),
    /// −x
    Minus(usize),
}

impl Term {
    /// The dimension, with the sign of `factor`.
    pub(crate) fn signed_as(factor: &Int, dimension: usize) -> Term {
        if factor.is_negative() { Term::Minus(dimension) } else { Term::Plus(dimension) }
    }

    pub(crate) fn negated(self) -> Term {
        match self {
            Term::Plus(dimension) => Term::Minus(dimension),
            Term::Minus(dimension) => Term::Plus(dimension),
        }
    }
}

/// What a [`Relational`] domain may put a bound on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sum {
    /// ±x
    One(Term),
    /// ±x ± y, for two different dimensions.
    Two(Term, Term),
}

impl Sum {
    pub(crate) fn negated(self) -> Sum {
        match self {
            Sum::One(term) => Sum::One(term.negated()),
            Sum::Two(first, second) => Sum::Two(first.negated(), second.negated()),
        }
    }
}

/// A description of a set of integer vectors (x₀, …, xₙ₋₁) that is not empty. With one,
/// [`Catalog::with_relations`] makes a whole analysis.
///
/// The analysis puts variables that meet into small groups, and keeps an element for each group and an
/// interval for each variable. It turns assignments, tests, calls and returns into the methods below, and
/// reads the facts back from them. So a domain sees numbered dimensions, and never a program.
///
/// Constraints come in two forms: *bounds* such as x − y ≤ 3, and *equations* such as 2x − y + 1 = 0. A domain
/// keeps those that it can express; to ignore one is always sound. A method that returns `None` has found that
/// no vector is left. A domain with infinite ascending chains must also implement [`Lattice::widen`].
///
/// # Example
///
/// Which variables are at most which others?
///
/// ```
/// use std::collections::BTreeSet;
/// use whilescope::{Catalog, Int, Lattice, Program, Relational, Sum, Term};
///
/// /// The pairs (x, y) with x ≤ y.
/// #[derive(Clone, PartialEq, Eq)]
/// struct Order(BTreeSet<(usize, usize)>);
///
/// fn difference(sum: Sum) -> Option<(usize, usize)> {
///     match sum {
///         Sum::Two(Term::Plus(x), Term::Minus(y)) | Sum::Two(Term::Minus(y), Term::Plus(x)) => Some((x, y)),
///         _ => None,
///     }
/// }
///
/// impl Lattice for Order {
///     fn join(&mut self, other: &Self) -> bool {
///         let before = self.0.len();
///         self.0.retain(|pair| other.0.contains(pair));
///         self.0.len() < before
///     }
/// }
///
/// impl Relational for Order {
///     fn top(_dimensions: usize) -> Self {
///         Order(BTreeSet::new())
///     }
///
///     fn forget(&mut self, dimension: usize) {
///         self.0.retain(|&(x, y)| x != dimension && y != dimension);
///     }
///
///     fn meet(&mut self, other: &Self) -> Option<()> {
///         self.0.extend(&other.0);
///         Some(())
///     }
///
///     fn upper_bound(&self, sum: Sum) -> Option<Int> {
///         if self.0.contains(&difference(sum)?) { Some(Int::ZERO) } else { None }
///     }
///
///     fn add_bounds(&mut self, _dimension: usize, bounds: &[(Sum, Int)]) -> Option<()> {
///         for (sum, most) in bounds {
///             if *most <= Int::ZERO {
///                 self.0.extend(difference(*sum));
///             }
///         }
///         Some(())
///     }
/// }
///
/// let catalog = Catalog::default().with_relations::<Order>("order", "Which variables are at most which");
/// let program = Program::parse("read x; read y; if x <= y then z := y else z := x")?;
/// let solution = catalog.solve(&program, &"-a order".parse()?)?;
/// assert_eq!(solution.fact_at_end(), "x <= z, y <= z");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// [`Catalog::with_relations`]: crate::Catalog::with_relations
pub trait Relational: Lattice {
    /// Whether it implements the three methods on equations. If not, none are worked out for it.
    const KEEPS_EQUATIONS: bool = false;

    /// Describes every vector of so many dimensions.
    fn top(dimensions: usize) -> Self;

    /// Lets a dimension hold any integer.
    fn forget(&mut self, dimension: usize);

    /// Keeps the vectors that `other` describes too.
    fn meet(&mut self, other: &Self) -> Option<()>;

    /// A number that `sum` never exceeds, or `None` if it knows none.
    fn upper_bound(&self, _sum: Sum) -> Option<Int> {
        None
    }

    /// A term t of an earlier dimension, the first, and a number that x + t always is, where x is of `dimension`.
    /// It is asked only of a domain that keeps equations, and [`upper_bound`](Relational::upper_bound) answers it.
    fn pinned_sum(&self, dimension: usize) -> Option<(Term, Int)> {
        (0..dimension).flat_map(|earlier| [Term::Plus(earlier), Term::Minus(earlier)]).find_map(|term| {
            let sum = Sum::Two(Term::Plus(dimension), term);
            let most = self.upper_bound(sum)?;
            (-&self.upper_bound(sum.negated())? == most).then_some((term, most))
        })
    }

    /// Keeps the vectors in which each sum is at most its number. The first term of every sum is of `dimension`.
    fn add_bounds(&mut self, _dimension: usize, _bounds: &[(Sum, Int)]) -> Option<()> {
        Some(())
    }

    /// Equations that hold of every vector. The row (a₀, …, aₙ₋₁, c) says Σ aᵢxᵢ + c = 0.
    fn equations(&self) -> impl Iterator<Item = &[Int]> {
        std::iter::empty()
    }

    /// Keeps the vectors of which the equation `row` holds.
    fn add_equation(&mut self, _row: &[Int]) -> Option<()> {
        Some(())
    }

    /// Gives a dimension the value Σ aᵢxᵢ + c of `row`, in which its own old value may occur.
    fn assign(&mut self, dimension: usize, _row: &[Int]) -> Option<()> {
        self.forget(dimension);
        Some(())
    }
}
