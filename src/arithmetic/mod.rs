//! The integers that programs compute with, and the operators on them.

mod int;
mod operator;

pub use int::Int;
pub use operator::{Comparison, Operator, Width};
