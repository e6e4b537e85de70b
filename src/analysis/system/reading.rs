//! From a file to a system. Names are resolved, and a term that is not monotone is refused: iteration from ⊥ would
//! not find the least solution, and there might be none.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::domain::{Domain, Operation, Value};
use super::{Constraint, System, Term, Unknown};
use crate::analysis::{BOTTOM, lattice_of};
use crate::arithmetic::Operator;
use crate::lattice::Finite;
use crate::support::{Interner, abridged, closest, deeper, listed};
use crate::syntax::notation::{self, File, Form, Sign, Term as Written};
use crate::syntax::{Checked, Diagnostic, Source, Span};

const MOST_UNKNOWNS: usize = 2000;
const MOST_MEMBERS: usize = 2000;
const LONGEST_MEMBER: usize = 60;

/// A table's operator, and each operand that is a fixed element.
type Use = (Operator, [Option<usize>; 2]);

struct Reader<'a> {
    source: &'a Source,
    unknowns: Interner<&'a str>,
    /// Over sets, its members are filled in at the end.
    domain: Domain,
    members: Interner<String>,
    monotone: FxHashSet<Use>,
}

impl System {
    pub fn read(source: &Arc<Source>) -> Checked<System> {
        let file = notation::parse(source)?;
        require_system(&file)?;
        let is_over_sets = file.values.is_empty() && file.order.is_empty() && file.tables.is_empty();
        let domain = if is_over_sets { Domain::Sets(Vec::new()) } else { Domain::Lattice(lattice_of(&file)?) };
        let names = file.constraints.iter().map(|constraint| constraint.unknown.text.as_str()).collect();
        let mut reader =
            Reader { source, unknowns: names, domain, members: Interner::default(), monotone: FxHashSet::default() };
        let mut unknowns: Vec<Unknown> = Vec::new();
        for notation::Constraint { unknown, is_equation, term } in &file.constraints {
            let index = reader.unknowns.insert_full(&unknown.text).0;
            if index >= MOST_UNKNOWNS {
                return Err(Diagnostic::new(
                    unknown.span,
                    format!("a system may have at most {MOST_UNKNOWNS} unknowns"),
                ));
            } else if reader.domain.names().contains(&unknown.text) || ["⊥", "⊤"].contains(&unknown.text.as_str()) {
                let message = format!("`{}` is a value, so it cannot be an unknown", abridged(&unknown.text, 30));
                return Err(Diagnostic::new(unknown.span, message));
            } else if index == unknowns.len() {
                unknowns.push(Unknown { name: unknown.text.clone(), constraints: Vec::new() });
            }
            let (span, term) = (unknown.span.to(term.span), reader.term(term)?);
            unknowns[index].constraints.push(Constraint { span, is_equation: *is_equation, term });
        }
        let domain = if is_over_sets { Domain::Sets(reader.members.into_iter().collect()) } else { reader.domain };
        Ok(System { source: Arc::clone(source), domain, unknowns })
    }
}

fn require_system(file: &File) -> Checked<()> {
    let headings = [&file.direction, &file.members, &file.join].into_iter().flatten().map(|word| word.span);
    let foreign = headings.chain(file.start.iter().map(|term| term.span)).chain(file.rules.iter().map(|its| its.span));
    if let Some(span) = foreign.min_by_key(|span| span.start) {
        let error = Diagnostic::new(span, "this line belongs to an analysis, not to a system of constraints");
        return Err(error.hint("an analysis runs on a program, with -a"));
    } else if file.constraints.is_empty() {
        return Err(Diagnostic::new(Span::default(), "there is no constraint").hint("write one as `x ⊇ {a} ∪ y`"));
    }
    Ok(())
}

impl Reader<'_> {
    fn quoted(&self, span: Span) -> String {
        format!("`{}`", abridged(self.source.slice(span), 30))
    }

    fn term(&mut self, term: &Written) -> Checked<Term> {
        // A value may be called `0` or `non-neg`, which read as other terms.
        let text = self.source.slice(term.span).trim_matches(['(', ')', ' ']);
        if let Some(index) = self.domain.names().iter().position(|name| name == text) {
            return Ok(Term::Constant(Value::Element(Some(index))));
        }
        match (&term.form, &self.domain) {
            (Form::Name(name), _) => self.name(name, term.span),
            (Form::Binary(sign, left, right), _) => deeper(|| self.binary(*sign, left, right, term.span)),
            (Form::Set(members), Domain::Sets(_)) => {
                let set = members.iter().map(|member| self.member(member)).collect::<Checked<_>>()?;
                Ok(Term::Constant(Value::Set(set)))
            }
            (Form::Set(_) | Form::Number(_), Domain::Lattice(lattice)) => {
                let message = format!("{} is no value of this lattice", self.quoted(term.span));
                Err(Diagnostic::new(term.span, message)
                    .hint(format!("the values are {}", listed(&lattice.names, "and"))))
            }
            (Form::Number(_) | Form::Pair(..), Domain::Sets(_)) => {
                let error = Diagnostic::new(term.span, format!("{} is a value of no lattice", self.quoted(term.span)));
                Err(error.hint("a set has braces; `value` and `order` lines define other lattices"))
            }
            _ => Err(self.foreign(term.span)),
        }
    }

    fn foreign(&self, span: Span) -> Diagnostic {
        Diagnostic::new(span, format!("{} cannot stand in this system", self.quoted(span))).hint(match self.domain {
            Domain::Sets(_) => "a term is made of unknowns, sets, ∪, ∩ and ∖; `value` lines define other lattices",
            Domain::Lattice(_) => "a term is made of unknowns, values, ⊔, ⊓, and + - * / % by their tables",
        })
    }

    fn name(&self, name: &str, span: Span) -> Checked<Term> {
        if let Some(index) = self.unknowns.get_index_of(name) {
            return Ok(Term::Unknown(index));
        }
        let (message, advice) = match &self.domain {
            domain if BOTTOM.contains(&name) => return Ok(Term::Constant(domain.bottom())),
            Domain::Lattice(lattice) if ["⊤", "top"].contains(&name) => {
                return Ok(Term::Constant(Value::Element(Some(lattice.top))));
            }
            Domain::Lattice(lattice) => {
                ("is neither an unknown nor a value", format!("the values are {}", listed(&lattice.names, "and")))
            }
            Domain::Sets(_) if name == "⊤" => {
                ("is not known over sets", "write out the set of all members".to_owned())
            }
            Domain::Sets(_) => ("has no constraint, so it is no unknown", format!("a set of one is `{{{name}}}`")),
        };
        let known = self.unknowns.iter().copied().chain(self.domain.names().iter().map(String::as_str));
        let hint = closest(name, known).map_or(advice, |near| format!("is `{near}` meant?"));
        Err(Diagnostic::new(span, format!("{} {message}", self.quoted(span))).hint(hint))
    }

    /// A member is only a name for something: `a`, `3`, `(x, 1)` or `a + b`. Blanks in it do not count.
    fn member(&mut self, member: &Written) -> Checked<usize> {
        let name = self.member_name(member)?;
        if name.chars().count() > LONGEST_MEMBER {
            return Err(Diagnostic::new(member.span, format!("a member may have at most {LONGEST_MEMBER} characters")));
        }
        match self.members.insert_full(name).0 {
            MOST_MEMBERS.. => {
                Err(Diagnostic::new(member.span, format!("a system may name at most {MOST_MEMBERS} members")))
            }
            index => Ok(index),
        }
    }

    fn member_name(&self, member: &Written) -> Checked<String> {
        let name = |part: &Written| deeper(|| self.member_name(part));
        match &member.form {
            Form::Name(name) => Ok(name.clone()),
            Form::Number(number) => Ok(number.to_string()),
            Form::Pair(first, second) => Ok(format!("({},{})", name(first)?, name(second)?)),
            Form::Binary(Sign::Arithmetic(_) | Sign::Difference, left, right) => {
                name(left).and(name(right))?;
                Ok(self.source.slice(member.span).split_whitespace().collect())
            }
            _ => Err(Diagnostic::new(member.span, format!("{} cannot be a member", self.quoted(member.span)))
                .hint("a member is a name, a number, a pair or an arithmetic expression")),
        }
    }

    fn binary(&mut self, sign: Sign, left: &Written, right: &Written, span: Span) -> Checked<Term> {
        let operation = match (sign, &self.domain) {
            (Sign::Union, _) => Operation::Join,
            (Sign::Intersection, _) => Operation::Meet,
            (Sign::Difference, Domain::Sets(_)) => Operation::Without,
            (Sign::Difference, Domain::Lattice(_)) => {
                // The notation reads `-` and `∖` alike.
                if self.source.slice(Span { start: left.span.end, end: right.span.start }).contains(['∖', '\\']) {
                    return Err(self.foreign(span));
                }
                Operation::Table(Operator::Subtract)
            }
            (Sign::Arithmetic(operator), Domain::Lattice(_)) => Operation::Table(operator),
            _ => return Err(self.foreign(span)),
        };
        let operands = [self.term(left)?, self.term(right)?];
        if let [Term::Constant(left), Term::Constant(right)] = &operands {
            return Ok(Term::Constant(self.domain.apply(operation, left.clone(), right)));
        }
        if let (Operation::Table(operator), Domain::Lattice(lattice)) = (operation, &self.domain) {
            let [Some(first), Some(second)] = operands.each_ref().map(fixed_element) else {
                return Ok(Term::Constant(self.domain.bottom()));
            };
            let used = (operator, [first, second]);
            if self.monotone.insert(used)
                && let Some(descent) = descent(lattice, used)
            {
                return Err(Diagnostic::new(span, format!("{} is not monotone", self.quoted(span))).hint(descent));
            }
        } else if operation == Operation::Without && !matches!(operands[1], Term::Constant(_)) {
            let error = Diagnostic::new(right.span, "an unknown stands to the right of ∖, which is not monotone there");
            return Err(error.hint("as this grows, the difference shrinks; only a fixed set can be taken away"));
        }
        let [left, right] = operands.map(Box::new);
        Ok(Term::Binary(operation, left, right))
    }
}

/// `None` for ⊥, of which every table gives ⊥. Otherwise the element, if the operand is a fixed one.
fn fixed_element(operand: &Term) -> Option<Option<usize>> {
    match operand {
        Term::Constant(Value::Element(element)) => element.map(Some),
        _ => Some(None),
    }
}

/// Two entries that show a table not to be monotone in an operand that varies.
fn descent(lattice: &Finite, (operator, fixed): Use) -> Option<String> {
    let all = 0..lattice.names.len();
    let range = |side: usize| fixed[side].map_or(all.clone(), |element| element..element + 1);
    let name = |element: Option<usize>| element.map_or("⊥", |its| &lattice.names[its]);
    let result = |[left, right]: [usize; 2]| lattice.apply(operator, left, right);
    let entry = |pair: [usize; 2]| {
        format!("{} {} {} = {}", name(Some(pair[0])), operator.symbol(), name(Some(pair[1])), name(result(pair)))
    };
    for low in range(0).flat_map(|left| range(1).map(move |right| [left, right])) {
        for high in range(0).map(|left| [left, low[1]]).chain(range(1).map(|right| [low[0], right])) {
            let rises = result(low).is_none_or(|from| result(high).is_some_and(|to| lattice.is_below(from, to)));
            if !rises && lattice.is_below(low[0], high[0]) && lattice.is_below(low[1], high[1]) {
                return Some(format!("{}, but with a greater operand {}", entry(low), entry(high)));
            }
        }
    }
    None
}
