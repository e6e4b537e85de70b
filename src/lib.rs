//! A terminal explorer for program analysis.

mod int;
mod operator;
mod support;
mod syntax;
