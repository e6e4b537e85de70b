//! Terms. From the loosest to the tightest: `if`, `or`, `and`, `not`, comparisons, `∪ ∖ +`, and `∩ * / %`.

use super::parser::Parser;
use super::tokens::Kind;
use super::{DEEPEST_TERM, Form, Sign, Term};
use crate::arithmetic::{Int, Operator};
use crate::support::deeper;
use crate::syntax::{Checked, Diagnostic, Span};

const NOT: u8 = 2;
const COMPARISON: u8 = 3;

fn level(sign: Sign) -> u8 {
    match sign {
        Sign::Or => 0,
        Sign::And => 1,
        Sign::In | Sign::NotIn | Sign::Subset | Sign::Superset | Sign::Equal | Sign::Unequal => COMPARISON,
        Sign::Union | Sign::Difference | Sign::Arithmetic(Operator::Add) => 4,
        Sign::Intersection | Sign::Arithmetic(_) => 5,
    }
}

impl Parser<'_> {
    pub fn term(&mut self) -> Checked<Term> {
        self.binding(0)
    }

    fn spanning(&self, start: Span, form: Form) -> Term {
        Term { form, span: start.to(self.last()) }
    }

    fn descend(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > DEEPEST_TERM {
            return Err(Diagnostic::new(self.last(), format!("the term nests more than {DEEPEST_TERM} deep")));
        }
        Ok(())
    }

    /// The next operator, and how many tokens it takes.
    fn sign(&self) -> Option<(Sign, usize)> {
        match (self.kind(0)?, self.kind(1)) {
            (Kind::Mark("not"), Some(Kind::Sign(Sign::In))) => Some((Sign::NotIn, 2)),
            (Kind::Sign(sign), _) => Some((sign, 1)),
            _ => None,
        }
    }

    /// A term whose operators are of the `least` level or tighter.
    fn binding(&mut self, least: u8) -> Checked<Term> {
        let depth = self.depth;
        self.descend()?;
        let mut left = deeper(|| self.operand())?;
        while let Some((sign, length)) = self.sign().filter(|(sign, _)| level(*sign) >= least) {
            (0..length).for_each(|_| self.skip());
            self.descend()?;
            let right = self.binding(level(sign) + 1)?;
            left = self.spanning(left.span, Form::Binary(sign, Box::new(left), Box::new(right)));
        }
        self.depth = depth;
        Ok(left)
    }

    fn boxed(&mut self) -> Checked<Box<Term>> {
        self.term().map(Box::new)
    }

    fn operand(&mut self) -> Checked<Term> {
        let Some(token) = self.peek(0).filter(|_| !self.is_at_new_line() && !self.is_at_equation()) else {
            return Err(self.expected("a term"));
        };
        if matches!(
            token.kind,
            Kind::Sign(_) | Kind::Stray | Kind::Mark(")" | "}" | "]" | "[" | "," | ":" | ":=" | "then" | "else")
        ) {
            return Err(self.expected("a term"));
        }
        self.skip();
        let word = self.word(token.span);
        let form = match token.kind {
            Kind::Mark("∅") => Form::Set(Vec::new()),
            Kind::Mark("{") => self.braces()?,
            Kind::Mark("not") => Form::Not(Box::new(self.binding(NOT)?)),
            Kind::Mark("if") => {
                let condition = self.boxed()?;
                self.require("then")?;
                let then = self.boxed()?;
                self.require("else")?;
                Form::If(condition, then, self.boxed()?)
            }
            Kind::Mark("(") => {
                let first = self.term()?;
                let form =
                    if self.take(Kind::Mark(",")) { Form::Pair(Box::new(first), self.boxed()?) } else { first.form };
                self.require(")")?;
                form
            }
            Kind::Number if let Some(number) = Int::from_digits(&word.text, 10) => Form::Number(number),
            _ if self.peek(0).is_some_and(|next| next.kind == Kind::Mark("(") && !next.starts_line) => {
                self.skip();
                let argument = self.boxed()?;
                self.require(")")?;
                Form::Apply(word, argument)
            }
            _ => Form::Name(word.text.replace(['⋆', '∗'], "*")),
        };
        Ok(self.spanning(token.span, form))
    }

    /// After `{`.
    fn braces(&mut self) -> Checked<Form> {
        if self.take(Kind::Mark("}")) {
            return Ok(Form::Set(Vec::new()));
        }
        let first = self.term()?;
        let form = if self.take(Kind::Mark(":")) {
            self.comprehension(first)?
        } else {
            let mut members = vec![first];
            while self.take(Kind::Mark(",")) {
                members.push(self.term()?);
            }
            Form::Set(members)
        };
        self.require("}")?;
        Ok(form)
    }

    /// After `{ first :`.
    fn comprehension(&mut self, first: Term) -> Checked<Form> {
        if let Form::Binary(Sign::In, binder, source) = first.form {
            return Ok(Form::Comprehension { result: None, binder, source, condition: Some(self.boxed()?) });
        }
        let generator = self.binding(COMPARISON)?;
        let Form::Binary(Sign::In, binder, source) = generator.form else {
            return Err(Diagnostic::new(generator.span, "expected `name ∈ set`, to say where the members come from"));
        };
        let has_condition = self.take(Kind::Mark(",")) || self.take(Kind::Sign(Sign::And));
        let condition = has_condition.then(|| self.boxed()).transpose()?;
        Ok(Form::Comprehension { result: Some(Box::new(first)), binder, source, condition })
    }
}
