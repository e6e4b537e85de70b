//! Reads a cell as a set.

use std::cell::OnceCell;

use super::sheet::{Cell, Sheet};
use super::shorthand::{Shorthand, definition_number, labels_ahead};
use super::typing::{Names, is_bottom, is_one_of, items, within};
use crate::arithmetic::Operator;
use crate::flow::{ProcedureId, Var};
use crate::solver::{Fact, Listing, Member, Solution, View};
use crate::support::{Interner, abridged};
use crate::syntax::Node;

/// All that a set may hold within one procedure.
pub(super) struct Vocabulary {
    pub members: Interner<Member>,
    names: Names<usize>,
}

impl Vocabulary {
    fn definition_at(&self, number: u32) -> Result<Member, String> {
        let mut made =
            self.members.iter().filter(|member| matches!(member, Member::Definition(_, Some(at)) if *at == number));
        match (made.next(), made.next()) {
            (Some(only), None) => Ok(only.clone()),
            (Some(first), Some(_)) => {
                Err(format!("label {number} makes several definitions; write each like `{first}`"))
            }
            (None, _) => Err(format!("there is no definition at label {number}, and the empty set is `{{}}`")),
        }
    }
}

pub(super) struct Sets<'a> {
    solution: &'a Solution,
    vocabularies: Vec<OnceCell<Vocabulary>>,
}

impl<'a> Sets<'a> {
    pub fn new(solution: &'a Solution) -> Sets<'a> {
        Sets { solution, vocabularies: solution.program().procedure_ids().map(|_| OnceCell::new()).collect() }
    }

    /// An analysis that does not list its members is known by those that its solution has.
    pub fn vocabulary(&self, scope: ProcedureId) -> &Vocabulary {
        self.vocabularies[scope.index()].get_or_init(|| {
            let (solution, view) = (self.solution, View::whole(self.solution.program(), scope));
            let facts: Vec<Fact> = match solution.rules().sets() {
                Some(sets) => vec![sets.members().fact(&sets.members().all(), &view)],
                None => (solution.program().labels())
                    .flat_map(|label| Sheet::SIDES.map(|side| solution.state(label, side, None)))
                    .map(|state| solution.render(state.as_ref(), &view))
                    .collect(),
            };
            let members: Interner<Member> = facts.iter().flat_map(members_of).cloned().collect();
            Vocabulary { names: Names::new(members.iter().map(Member::to_string).zip(0..)), members }
        })
    }

    /// `expected` tells only which labels the name of the cell's own block can stand for.
    pub fn read(&self, text: &str, cell: Cell, expected: &[Member]) -> Result<(Fact, Shorthand), String> {
        let (scope, mut shorthand) = (cell.side.scope(self.solution.program(), cell.label), Shorthand::default());
        let vocabulary = self.vocabulary(scope);
        let inner = within(text, &[('{', '}'), ('[', ']')]).unwrap_or(text);
        let is_member = vocabulary.names.get(inner).is_some();
        if !is_member && is_bottom(text) && self.solution.rules().bottom().is_none() {
            return Ok((Fact::Unreachable, shorthand));
        }
        let is_empty = !is_member && is_one_of(inner, &["∅", "empty", "emptyset", "none"]);
        let has_pairs = matches!(vocabulary.members.first(), Some(Member::Definition(..)));
        let inner = if has_pairs { inner.replace('<', "(").replace('>', ")") } else { inner.replace(":=", "=") };
        let mut members = Interner::default();
        for item in if is_empty { Vec::new() } else { items(&inner)? } {
            let numbers: Option<Vec<u32>> = item.split_whitespace().map(definition_number).collect();
            if let Some(numbers) = numbers.filter(|_| has_pairs) {
                shorthand.numbers_definitions = true;
                for number in numbers {
                    members.extend([vocabulary.definition_at(number)?]);
                }
                continue;
            }
            let mut meant = self.members(item, scope).ok_or_else(|| {
                let like = vocabulary.members.first().map(|member| format!("; members look like `{member}`"));
                format!(
                    "`{}` is nothing that the set can hold{}, and the empty set is `{{}}`",
                    abridged(item, 30),
                    like.unwrap_or_default()
                )
            })?;
            let is_written = |member: &Member| item.split_whitespace().any(|word| word == member.to_string());
            if meant.iter().any(|member| matches!(member, Member::Label(_)) && !is_written(member)) {
                let (ahead, count) = (labels_ahead(self.solution, cell), meant.len());
                meant.retain(|member| !ahead.contains(member) || expected.contains(member) || is_written(member));
                shorthand.names_blocks = true;
                shorthand.names_block_ahead |= meant.len() < count;
            }
            members.extend(meant);
        }
        let count = members.len();
        Ok((Fact::Set(Listing::new(members, count, usize::MAX)), shorthand))
    }

    /// What one item of a list stands for: one member, several with only blanks between them, or a block's labels.
    fn members(&self, item: &str, scope: ProcedureId) -> Option<Vec<Member>> {
        let (program, vocabulary) = (self.solution.program(), self.vocabulary(scope));
        let member = |at: &usize| vocabulary.members[*at].clone();
        let known = |text: &str| vocabulary.names.get(text).map(member);
        let word = |word: &str| {
            known(word).map(|member| vec![member]).or_else(|| {
                let mut blocks = program.basic_blocks().iter().filter(|block| program.owner(block.first()) == scope);
                let block = blocks.find(|block| block.name.eq_ignore_ascii_case(word))?;
                block.labels.iter().map(|&label| known(&program.number(label).to_string())).collect()
            })
        };
        // `x y` is two members even if there is one called `xy`, but `a -1` is one expression.
        let is_words = item.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || c == '_');
        let several = || item.split_whitespace().map(word).collect::<Option<Vec<_>>>().map(|lists| lists.concat());
        let one = |member: Option<Member>| member.map(|member| vec![member]);
        if is_words && item.contains(char::is_whitespace) {
            return several().or_else(|| one(known(item).filter(|member| member.to_string().contains(' '))));
        }
        one(vocabulary.names.exactly(item).map(member))
            .or_else(|| one(self.parsed(item, scope)))
            .or_else(|| word(item))
            .or_else(several)
            .or_else(|| one(self.parsed(&item.to_lowercase(), scope)))
    }

    /// A member by what it means. It may be one that no set of this program has, which is readable, and wrong.
    fn parsed(&self, item: &str, scope: ProcedureId) -> Option<Member> {
        let (program, vocabulary) = (self.solution.program(), self.vocabulary(scope));
        let view = View::whole(program, scope);
        let known = |text: &str| vocabulary.names.exactly(text).map(|&at| vocabulary.members[at].clone());
        let variable = |name: &str| {
            let names = Names::new(view.variables().map(|variable| (view.name(variable).into_owned(), variable)));
            names.get(name).map(|&variable| view.named(variable))
        };
        let pair = within(item, &[('(', ')')]).and_then(|pair| pair.split_once([',', ';']));
        match (vocabulary.members.first(), pair) {
            (Some(Member::Variable(_)), _) => variable(item).map(Member::Variable),
            (Some(Member::Definition(..)), pair) => {
                let (name, site) = pair?;
                let number = if site.trim() == "?" { None } else { Some(site.trim().parse().ok()?) };
                Some(Member::Definition(variable(name)?, number))
            }
            // A copy may be written as a pair.
            (_, Some((left, right))) => known(&format!("{left}={right}")),
            (_, None) => {
                let formula = program.formula(item, scope).ok()?;
                let (expr, text) = (formula.expr(), program.expr_text(formula.expr(), scope));
                let commuted = || match *expr.node() {
                    Node::Arithmetic(operator @ (Operator::Add | Operator::Multiply), left, right) => {
                        let [left, right] = [left, right].map(|id| program.expr_text(expr.at(id), scope));
                        let other =
                            program.formula(&format!("({right}) {} ({left})", operator.symbol()), scope).ok()?;
                        known(&program.expr_text(other.expr(), scope))
                    }
                    _ => None,
                };
                let is_expression = expr.operands().next().is_some();
                known(&text).or_else(commuted).or_else(|| is_expression.then_some(Member::Other(text)))
            }
        }
    }

    /// The variables that a member which was read is about.
    pub fn variables(&self, member: &Member, scope: ProcedureId) -> Vec<Var> {
        match member {
            Member::Variable(named) | Member::Definition(named, _) => vec![named.variable],
            other => {
                let formula = self.solution.program().formula(&other.to_string(), scope);
                formula.map_or_else(|_| Vec::new(), |formula| formula.expr().reads().collect())
            }
        }
    }
}

/// None, for a fact of another kind.
pub(super) fn members_of(fact: &Fact) -> &[Member] {
    if let Fact::Set(set) = fact { &set.items } else { &[] }
}
