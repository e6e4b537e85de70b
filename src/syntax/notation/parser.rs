//! The lines of a file: headings, rules, values, orders, tables and constraints.

use super::tokens::{HEADINGS, Kind, Token, tokens};
use super::{Constraint, File, LARGEST_TEXT, Operation, Pattern, Rule, Sign, Table, Value, Word};
use crate::arithmetic::{Comparison, Operator};
use crate::support::{abridged, closest, counted};
use crate::syntax::{Checked, Diagnostic, Source, Span};

pub(super) struct Parser<'a> {
    pub source: &'a Source,
    tokens: Vec<Token>,
    next: usize,
    /// How deep the term is that is being read.
    pub depth: usize,
    is_in_constraint: bool,
}

pub(crate) fn parse(source: &Source) -> Checked<File> {
    if source.text.len() > LARGEST_TEXT {
        return Err(Diagnostic::new(Span::default(), format!("the file is longer than {LARGEST_TEXT} bytes")));
    }
    let tokens = tokens(&source.text).into_iter().filter(|token| token.kind != Kind::Comment).collect();
    let (mut parser, mut file) =
        (Parser { source, tokens, next: 0, depth: 0, is_in_constraint: false }, File::default());
    while parser.peek(0).is_some() {
        parser.line(&mut file)?;
        if parser.peek(0).is_some_and(|token| !token.starts_line) {
            return Err(parser.expected("an operator, or the end of the line"));
        }
    }
    Ok(file)
}

impl Parser<'_> {
    pub fn peek(&self, ahead: usize) -> Option<Token> {
        self.tokens.get(self.next + ahead).copied()
    }

    pub fn kind(&self, ahead: usize) -> Option<Kind> {
        self.peek(ahead).map(|token| token.kind)
    }

    /// The span of the token that was taken last.
    pub fn last(&self) -> Span {
        self.next.checked_sub(1).map_or(Span::default(), |last| self.tokens[last].span)
    }

    pub fn skip(&mut self) {
        self.next += 1;
    }

    pub fn take(&mut self, kind: Kind) -> bool {
        let is_there = self.kind(0) == Some(kind);
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.peek(0).filter(|token| !token.starts_line || self.next == 0) {
            Some(token) => Diagnostic::new(
                token.span,
                format!("expected {what}, but found `{}`", abridged(self.source.slice(token.span), 30)),
            ),
            None => Diagnostic::new(self.last(), format!("expected {what} after this")),
        }
    }

    pub fn require(&mut self, mark: &'static str) -> Checked<()> {
        if self.take(Kind::Mark(mark)) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub fn word(&self, span: Span) -> Word {
        Word { text: self.source.slice(span).to_owned(), span }
    }

    fn name(&mut self) -> Checked<Word> {
        if self.take(Kind::Name) { Ok(self.word(self.last())) } else { Err(self.expected("a name")) }
    }

    /// Whether the next token begins a line of its own, so that no term runs on into it.
    pub fn is_at_new_line(&self) -> bool {
        let Some(token) = self.peek(0).filter(|token| token.starts_line) else { return false };
        let is_constraint = matches!(self.kind(1), Some(Kind::Sign(Sign::Superset))) && token.kind == Kind::Name;
        is_constraint || token.kind == Kind::Mark("[") || HEADINGS.contains(&self.source.slice(token.span))
    }

    /// Whether the next line reads `name = …`, in a file of constraints.
    pub fn is_at_equation(&self) -> bool {
        let is_name = self.peek(0).is_some_and(|token| token.starts_line && token.kind == Kind::Name);
        self.is_in_constraint && is_name && self.kind(1) == Some(Kind::Sign(Sign::Equal))
    }

    /// Takes the rest of the line, without its comment.
    fn rest_of_line(&mut self) -> Span {
        let (start, first) = (self.peek(0).map(|token| token.span), self.next);
        while self.peek(0).is_some_and(|token| !token.starts_line) {
            self.skip();
        }
        start.filter(|_| self.next > first).map_or(self.last().after(), |start| start.to(self.last()))
    }

    /// The parts of a span between separators and blanks. A value's name may be any such part, as `non-neg` and `+` are.
    fn parts(&self, span: Span, separators: &[char]) -> Vec<Word> {
        let (mut parts, mut offset) = (Vec::new(), span.start as usize);
        for piece in
            self.source.slice(span).split_inclusive(|its: char| its.is_whitespace() || separators.contains(&its))
        {
            let text = piece.trim_end_matches(|its: char| its.is_whitespace() || separators.contains(&its));
            parts.extend((!text.is_empty()).then(|| self.word(Span::new(offset..offset + text.len()))));
            offset += piece.len();
        }
        parts
    }

    fn line(&mut self, file: &mut File) -> Checked<()> {
        self.is_in_constraint = false;
        if self.take(Kind::Mark("[")) {
            return self.rule().map(|rule| file.rules.push(rule));
        }
        let Some(first) = self.peek(0) else { return Ok(()) };
        let heading = self.word(first.span);
        self.skip();
        let is_repeated = match heading.text.as_str() {
            "analysis" => file.name.replace(self.setting()?).is_some(),
            "direction" => file.direction.replace(self.setting()?).is_some(),
            "members" => file.members.replace(self.setting()?).is_some(),
            "join" => file.join.replace(self.setting()?).is_some(),
            "start" => file.start.replace(self.term()?).is_some(),
            "value" => return self.values().map(|values| file.values.extend(values)),
            "order" => return self.order().map(|pairs| file.order.extend(pairs)),
            "table" => return self.table().map(|table| file.tables.push(table)),
            _ if first.kind == Kind::Name
                && [Sign::Superset, Sign::Equal].into_iter().any(|its| self.take(Kind::Sign(its))) =>
            {
                self.is_in_constraint = true;
                let is_equation = self.tokens[self.next - 1].kind == Kind::Sign(Sign::Equal);
                return self
                    .term()
                    .map(|term| file.constraints.push(Constraint { unknown: heading, is_equation, term }));
            }
            text => {
                let hint = closest(text, HEADINGS).map_or_else(
                    || format!("expected a rule, a constraint, or one of {}", HEADINGS.join(", ")),
                    |near| format!("is `{near}` meant?"),
                );
                return Err(Diagnostic::new(first.span, format!("a line cannot start with `{}`", abridged(text, 30)))
                    .hint(hint));
            }
        };
        if is_repeated {
            Err(Diagnostic::new(first.span, format!("`{}` is given twice", heading.text)))
        } else {
            Ok(())
        }
    }

    fn setting(&mut self) -> Checked<Word> {
        let (heading, span) = (self.last(), self.rest_of_line());
        if span.range().is_empty() {
            Err(Diagnostic::new(heading, "expected a word after this"))
        } else {
            Ok(self.word(span))
        }
    }

    fn rule(&mut self) -> Checked<Rule> {
        let (start, first) = (self.last(), self.name()?);
        let pattern = if self.take(Kind::Mark(":=")) {
            Pattern::Assignment { target: first, value: self.name()? }
        } else if first.text == "_" {
            Pattern::Any
        } else if ["skip", "call", "print", "assume", "assert", "read"].contains(&first.text.as_str()) {
            let error = Diagnostic::new(first.span, format!("there is no pattern for `{}`", first.text));
            return Err(error.hint("the patterns are `[x := a]`, `[b]` and `[_]`"));
        } else {
            Pattern::Use(first)
        };
        self.require("]").map_err(|error| error.hint("the patterns are `[x := a]`, `[b]` and `[_]`"))?;
        let span = start.to(self.last());
        if !self.take(Kind::Sign(Sign::Equal)) {
            return Err(self.expected("`=`"));
        }
        Ok(Rule { pattern, span, term: self.term()? })
    }

    /// `even : n % 2 = 0`, or only names.
    fn values(&mut self) -> Checked<Vec<Value>> {
        let span = self.setting()?.span;
        let Some(colon) = self.source.slice(span).find(':').map(|at| span.start as usize + at) else {
            return Ok(self.parts(span, &[',']).into_iter().map(|name| Value { name, meaning: None }).collect());
        };
        let (names, meaning) =
            (self.parts(Span::new(span.start as usize..colon), &[]), Span::new(colon + 1..span.end as usize));
        let blanks = self.source.slice(meaning).len() - self.source.slice(meaning).trim_start().len();
        let meaning = Some(self.word(Span::new(colon + 1 + blanks..span.end as usize)));
        match <[Word; 1]>::try_from(names) {
            Ok([name]) => Ok(vec![Value { name, meaning }]),
            Err(_) => Err(Diagnostic::new(span, "expected one name before the `:`")),
        }
    }

    /// `a < b < c, d < c`
    fn order(&mut self) -> Checked<Vec<(Word, Word)>> {
        let (span, mut pairs) = (self.setting()?.span, Vec::new());
        let mut offset = span.start as usize;
        for chain in self.source.slice(span).split(',') {
            let (whole, signs) = (Span::new(offset..offset + chain.len()), ['<', '⊏', '⊑']);
            let names = self.parts(whole, &signs);
            if !chain.trim().is_empty() && (names.len() < 2 || names.len() != chain.matches(signs).count() + 1) {
                return Err(Diagnostic::new(whole, "expected values with `<` between them, as in `even < any`"));
            }
            pairs.extend(names.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())));
            offset += chain.len() + 1;
        }
        Ok(pairs)
    }

    /// The cells of the next line, unless it starts something else.
    fn cells(&mut self) -> Option<Vec<Word>> {
        let first = self.peek(0).filter(|_| !self.is_at_new_line())?.span;
        // An equation is no row, although its `=` could be a value's name.
        if self.kind(0) == Some(Kind::Name) && self.kind(1) == Some(Kind::Sign(Sign::Equal)) {
            return None;
        }
        self.skip();
        self.rest_of_line();
        Some(self.parts(first.to(self.last()), &['|']))
    }

    fn table(&mut self) -> Checked<Table> {
        let heading = self.setting()?.span;
        let operation = |word: Word| {
            let symbol =
                word.text.replace('≤', "<=").replace('≥', ">=").replace('≠', "!=").replace('−', "-").replace("==", "=");
            let arithmetic = Operator::infix(&symbol).map(Operation::Arithmetic);
            let found = arithmetic.or(Comparison::infix(&symbol).map(Operation::Compare)).map(|its| (its, word.span));
            found.ok_or(
                Diagnostic::new(word.span, format!("`{}` is no operator", abridged(&word.text, 30)))
                    .hint("expected + - * / % = != < <= > or >="),
            )
        };
        let operations = self.parts(heading, &[',']).into_iter().map(operation).collect::<Checked<_>>()?;
        let columns = self.cells().ok_or(Diagnostic::new(heading, "expected the table's columns on the next line"))?;
        let mut rows = Vec::new();
        while let Some(cells) = self.cells() {
            let Some((name, entries)) = cells.split_first() else { continue };
            if entries.len() != columns.len() {
                let counts = format!("{} for {}", counted(entries.len(), "value"), counted(columns.len(), "column"));
                let error =
                    Diagnostic::new(name.span.to(self.last()), format!("the table is ragged: this row has {counts}"));
                return Err(error.hint("a row is its left operand, and then an entry for each column"));
            }
            rows.push((name.clone(), entries.to_vec()));
        }
        if rows.is_empty() {
            Err(Diagnostic::new(heading, "the table has no rows"))
        } else {
            Ok(Table { operations, columns, rows })
        }
    }
}
