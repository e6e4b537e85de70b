//! Resolves the names in a term, and checks that each set and each member is of the kind that its place needs.

use super::terms::{Item, Kind, Piece, Set, Test};
use crate::support::{abridged, closest, listed};
use crate::syntax::notation::{Form, Sign, Term, Word};
use crate::syntax::{Checked, Diagnostic, Span};

const SETS: [&str; 6] = ["S", "Var*", "AExp*", "Lab*", "In*", "Out*"];
const FUNCTIONS: [&str; 3] = ["FV", "AExp", "input"];

/// What a term turns out to be. The empty set has no kind.
enum Typed {
    Item(Item, Kind),
    Set(Set, Option<Kind>),
    Test(Test),
}

impl Typed {
    fn words(&self) -> String {
        match self {
            Typed::Item(_, kind) => kind.one().to_owned(),
            Typed::Set(_, Some(kind)) => format!("a set of {}", kind.plural()),
            Typed::Set(_, None) => "a set".to_owned(),
            Typed::Test(_) => "a condition".to_owned(),
        }
    }

    fn instead_of(&self, wanted: &str, term: &Term) -> Diagnostic {
        Diagnostic::new(term.span, format!("expected {wanted}, but this is {}", self.words()))
    }
}

pub(super) struct Checker {
    members: Kind,
    is_in_rule: bool,
    /// The names in scope, the innermost last.
    names: Vec<(String, Item, Kind)>,
    /// How many comprehensions are open.
    depth: usize,
    /// Where the current rule names its block's parts.
    pub holes: Vec<(Span, Piece)>,
    pub pairs_freely: bool,
    pub reads_inputs: bool,
    pub reads_outputs: bool,
}

impl Checker {
    pub fn new(members: Kind) -> Checker {
        Checker {
            members,
            is_in_rule: false,
            names: Vec::new(),
            depth: 0,
            holes: Vec::new(),
            pairs_freely: false,
            reads_inputs: false,
            reads_outputs: false,
        }
    }

    pub fn begin_rule(&mut self, names: Vec<(&Word, Item, Kind)>) -> Checked<()> {
        self.is_in_rule = true;
        self.names = vec![("l".to_owned(), Item::Label, Kind::Labels), ("ℓ".to_owned(), Item::Label, Kind::Labels)];
        names.into_iter().try_for_each(|(word, item, kind)| self.bind(&word.text, word.span, item, kind))
    }

    fn bind(&mut self, name: &str, span: Span, item: Item, kind: Kind) -> Checked<()> {
        if name != "_" && (SETS.contains(&name) || name == "?" || self.names.iter().any(|its| its.0 == name)) {
            let message = format!("`{}` names something else here", abridged(name, 30));
            return Err(Diagnostic::new(span, message).hint("choose a new name; to compare, add a condition"));
        }
        self.names.push((name.to_owned(), item, kind));
        Ok(())
    }

    /// A set of the analysis's members.
    pub fn output(&mut self, term: &Term) -> Checked<Set> {
        Ok(self.set(term, Some(self.members))?.0)
    }

    fn set(&mut self, term: &Term, wanted: Option<Kind>) -> Checked<(Set, Option<Kind>)> {
        match self.typed(term)? {
            Typed::Set(set, kind) if kind.zip(wanted).is_none_or(|(kind, wanted)| kind == wanted) => {
                Ok((set, kind.or(wanted)))
            }
            other => {
                let error = other.instead_of(&Typed::Set(Set::Input, wanted).words(), term);
                let is_bare = matches!(other, Typed::Item(_, kind) if wanted.is_none_or(|wanted| wanted == kind));
                Err(if is_bare { error.hint("put braces round it") } else { error })
            }
        }
    }

    fn item(&mut self, term: &Term, wanted: Option<Kind>) -> Checked<(Item, Kind)> {
        match self.typed(term)? {
            Typed::Item(item, kind) if wanted.is_none_or(|wanted| wanted == kind) => Ok((item, kind)),
            other => Err(other.instead_of(wanted.map_or("one member", Kind::one), term)),
        }
    }

    fn test(&mut self, term: &Term) -> Checked<Box<Test>> {
        match self.typed(term)? {
            Typed::Test(test) => Ok(Box::new(test)),
            other => Err(other.instead_of("a condition", term)),
        }
    }

    /// Two sets of one kind.
    fn sets(&mut self, left: &Term, right: &Term) -> Checked<(Set, Set, Option<Kind>)> {
        let (left, kind) = self.set(left, None)?;
        let (right, kind) = self.set(right, kind)?;
        Ok((left, right, kind))
    }

    fn typed(&mut self, term: &Term) -> Checked<Typed> {
        crate::support::deeper(|| match &term.form {
            Form::Name(name) => self.name(name, term.span),
            Form::Number(_) => Err(Diagnostic::new(term.span, "an analysis of sets has no use for a number")),
            Form::Apply(function, argument) => self.applied(function, argument),
            Form::Pair(variable, label) => self.pair(variable, label),
            Form::Set(terms) => self.listed(terms),
            Form::Comprehension { result, binder, source, condition } => {
                self.comprehension(result.as_deref(), binder, source, condition.as_deref())
            }
            Form::Binary(sign, left, right) => self.binary(*sign, left, right, term.span),
            Form::Not(test) => Ok(Typed::Test(Test::Not(self.test(test)?))),
            Form::If(test, then, otherwise) => {
                let (test, (then, otherwise, kind)) = (self.test(test)?, self.sets(then, otherwise)?);
                Ok(Typed::Set(Set::If(test, Box::new(then), Box::new(otherwise)), kind))
            }
        })
    }

    fn name(&mut self, name: &str, span: Span) -> Checked<Typed> {
        if let Some((_, item, kind)) = self.names.iter().find(|its| its.0 == name && name != "_") {
            if matches!(item, Item::Target | Item::Operand | Item::Label) {
                self.holes.push((span, Piece::Item(item.clone())));
            }
            return Ok(Typed::Item(item.clone(), *kind));
        }
        self.reads_inputs |= name == "In*";
        self.reads_outputs |= name == "Out*";
        let all = |kind: Kind| Typed::Set(Set::All(kind), Some(kind));
        Ok(match name {
            "S" if self.is_in_rule => {
                self.holes.push((span, Piece::Input));
                Typed::Set(Set::Input, Some(self.members))
            }
            "S" | "l" => return Err(Diagnostic::new(span, format!("`{name}` has a meaning only in a rule"))),
            "Var*" => all(Kind::Variables),
            "AExp*" => all(Kind::Expressions),
            "Lab*" => all(Kind::Labels),
            "In*" => Typed::Set(Set::Inputs, Some(Kind::Variables)),
            "Out*" => Typed::Set(Set::Outputs, Some(Kind::Variables)),
            "?" => Typed::Item(Item::NoLabel, Kind::Labels),
            "true" | "false" => Typed::Test(Test::Constant(name == "true")),
            _ => {
                let known = self.names.iter().map(|its| its.0.as_str()).filter(|its| !["ℓ", "_"].contains(its));
                return Err(unknown("name", name, span, &known.chain(SETS).collect::<Vec<_>>()));
            }
        })
    }

    fn applied(&mut self, function: &Word, argument: &Term) -> Checked<Typed> {
        if !FUNCTIONS.contains(&function.text.as_str()) {
            return Err(unknown("function", &function.text, function.span, &FUNCTIONS));
        }
        let (item, _) = self.item(argument, Some(Kind::Expressions))?;
        Ok(match function.text.as_str() {
            "FV" => Typed::Set(Set::FreeVariables(item), Some(Kind::Variables)),
            "AExp" => Typed::Set(Set::Subexpressions(item), Some(Kind::Expressions)),
            _ => Typed::Test(Test::TakesInput(item)),
        })
    }

    fn pair(&mut self, variable: &Term, label: &Term) -> Checked<Typed> {
        let pair = match (self.item(variable, Some(Kind::Variables))?.0, self.item(label, Some(Kind::Labels))?.0) {
            (Item::VariableOf(a), Item::LabelOf(b)) if a == b => Item::Bound(a),
            (variable, label) => {
                self.pairs_freely |= !matches!((&variable, &label), (Item::Target, Item::Label) | (_, Item::NoLabel));
                Item::Pair(Box::new(variable), Box::new(label))
            }
        };
        Ok(Typed::Item(pair, Kind::Definitions))
    }

    /// An item that a set is to hold.
    fn member(&mut self, term: &Term, wanted: Option<Kind>) -> Checked<(Item, Kind)> {
        match self.item(term, wanted)? {
            (Item::NoLabel, _) if self.members == Kind::Labels => {
                Err(Diagnostic::new(term.span, "a set of labels cannot hold `?`").hint("it stands in `(x, ?)`"))
            }
            member => Ok(member),
        }
    }

    fn listed(&mut self, terms: &[Term]) -> Checked<Typed> {
        let (mut items, mut kind) = (Vec::new(), None);
        for term in terms {
            let (item, its_kind) = self.member(term, kind)?;
            items.push(item);
            kind = Some(its_kind);
        }
        Ok(Typed::Set(Set::Listed(items), kind))
    }

    fn comprehension(
        &mut self,
        result: Option<&Term>,
        binder: &Term,
        source: &Term,
        condition: Option<&Term>,
    ) -> Checked<Typed> {
        let (mut set, Some(kind)) = self.set(source, None)? else {
            return Err(Diagnostic::new(source.span, "this set is always empty"));
        };
        let (known, depth) = (self.names.len(), self.depth);
        let parts = match &binder.form {
            Form::Pair(variable, label) if kind == Kind::Definitions => {
                vec![
                    (&**variable, Item::VariableOf(depth), Kind::Variables),
                    (label, Item::LabelOf(depth), Kind::Labels),
                ]
            }
            _ => vec![(binder, Item::Bound(depth), kind)],
        };
        for (term, item, kind) in parts {
            let Form::Name(name) = &term.form else {
                return Err(Diagnostic::new(term.span, format!("expected a name for {}", kind.one())));
            };
            self.bind(name, term.span, item, kind)?;
        }
        self.depth += 1;
        if let Some(condition) = condition {
            set = Set::Filter(kind, Box::new(set), self.test(condition)?);
        }
        let typed = match result.map(|result| self.member(result, None)).transpose()? {
            Some((item, its_kind)) if item != Item::Bound(depth) => {
                Typed::Set(Set::Map(kind, Box::new(set), item), Some(its_kind))
            }
            _ => Typed::Set(set, Some(kind)),
        };
        self.names.truncate(known);
        self.depth = depth;
        Ok(typed)
    }

    fn binary(&mut self, sign: Sign, left: &Term, right: &Term, span: Span) -> Checked<Typed> {
        let mut combined = |make: fn(Box<Set>, Box<Set>) -> Set| {
            let (left, right, kind) = self.sets(left, right)?;
            Ok(Typed::Set(make(Box::new(left), Box::new(right)), kind))
        };
        let test = match sign {
            Sign::Union => return combined(Set::Union),
            Sign::Intersection => return combined(Set::Intersection),
            Sign::Difference => return combined(Set::Difference),
            Sign::Arithmetic(_) => {
                let error = Diagnostic::new(span, "an analysis of sets has no arithmetic");
                return Err(error.hint("sets combine by `∪`, `∩` and `∖`, or `|`, `&` and `-`"));
            }
            Sign::And => Test::And(self.test(left)?, self.test(right)?),
            Sign::Or => Test::Or(self.test(left)?, self.test(right)?),
            Sign::Subset => self.sets(left, right).map(|(left, right, _)| Test::Subset(left, right))?,
            Sign::Superset => self.sets(left, right).map(|(left, right, _)| Test::Subset(right, left))?,
            Sign::In | Sign::NotIn => {
                let (item, kind) = self.item(left, None)?;
                Test::In(item, self.set(right, Some(kind))?.0)
            }
            Sign::Equal | Sign::Unequal => match self.typed(left)? {
                Typed::Item(item, kind) => Test::Equal(item, self.item(right, Some(kind))?.0),
                Typed::Set(set, kind) => Test::Same(set, self.set(right, kind)?.0),
                other => return Err(other.instead_of("a set or a member", left)),
            },
        };
        Ok(Typed::Test(if matches!(sign, Sign::NotIn | Sign::Unequal) { Test::Not(Box::new(test)) } else { test }))
    }
}

fn unknown(what: &str, name: &str, span: Span, known: &[&str]) -> Diagnostic {
    let hint = closest(name, known.iter().copied().filter(|its| its.len() > 1))
        .map_or_else(|| format!("there are {}", listed(known, "and")), |near| format!("is `{near}` meant?"));
    Diagnostic::new(span, format!("unknown {what} `{}`", abridged(name, 30))).hint(hint)
}
