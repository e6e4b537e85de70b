//! The notation in which a file defines an analysis, or a system of constraints. It is read line by line: a
//! keyword starts a line, and only a term runs on over several.

mod parser;
mod terms;
mod tokens;

pub(crate) use self::parser::parse;
pub(crate) use self::tokens::highlights;
use super::Span;
use crate::arithmetic::{Comparison, Int, Operator};

pub(crate) const LARGEST_TEXT: usize = 200_000;
/// How deep a term may nest. A chain such as `a ∪ b ∪ c` nests too.
const DEEPEST_TERM: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    pub text: String,
    pub span: Span,
}

/// What a file says. Nothing in it has been checked against anything else.
#[derive(Debug, Default)]
pub(crate) struct File {
    pub name: Option<Word>,
    pub direction: Option<Word>,
    pub members: Option<Word>,
    pub join: Option<Word>,
    pub start: Option<Term>,
    pub rules: Vec<Rule>,
    pub values: Vec<Value>,
    /// The first of each pair is below the second.
    pub order: Vec<(Word, Word)>,
    pub tables: Vec<Table>,
    pub constraints: Vec<Constraint>,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub pattern: Pattern,
    pub span: Span,
    pub term: Term,
}

#[derive(Debug)]
pub(crate) enum Pattern {
    /// `[x := a]`
    Assignment { target: Word, value: Word },
    /// `[b]`
    Use(Word),
    /// `[_]`
    Any,
}

#[derive(Debug)]
pub(crate) struct Value {
    pub name: Word,
    /// A condition of While on `n`.
    pub meaning: Option<Word>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Arithmetic(Operator),
    Compare(Comparison),
}

#[derive(Debug)]
pub(crate) struct Table {
    pub operations: Vec<(Operation, Span)>,
    pub columns: Vec<Word>,
    /// Each left operand, with an entry for each column.
    pub rows: Vec<(Word, Vec<Word>)>,
}

/// `unknown ⊇ term`
#[derive(Debug)]
pub(crate) struct Constraint {
    pub unknown: Word,
    /// It is written with `=`.
    pub is_equation: bool,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Also `Var*` and its like, `?`, `⊥` and `⊤`.
    Name(String),
    Number(Int),
    Apply(Word, Box<Term>),
    Pair(Box<Term>, Box<Term>),
    Set(Vec<Term>),
    /// `{ result : binder ∈ source, condition }`. In `{ binder ∈ source : condition }` the binder is the result.
    Comprehension {
        result: Option<Box<Term>>,
        binder: Box<Term>,
        source: Box<Term>,
        condition: Option<Box<Term>>,
    },
    Binary(Sign, Box<Term>, Box<Term>),
    Not(Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
}

/// An operator, however it is spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// Also ⊔.
    Union,
    /// Also ⊓.
    Intersection,
    /// Also `-`.
    Difference,
    In,
    NotIn,
    Subset,
    Superset,
    Equal,
    Unequal,
    And,
    Or,
    /// `+`, `*`, `/` or `%`.
    Arithmetic(Operator),
}
