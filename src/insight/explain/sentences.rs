//! One step of an explanation, in words.

mod losses;

use std::cell::OnceCell;
use std::sync::Arc;

use indexmap::IndexMap;

use super::claims::{Claim, Point, Value};
use super::graph::{Graph, Kind, Node, NodeId, Premise};
use super::{MOST_LISTED, Question};
use crate::flow::{Block, Expr, Formula, Label, ProcedureId, Var};
use crate::settings::Widening;
use crate::solver::{Fact, Side, Solution};
use crate::support::{abridged, listed};

impl Question<'_> {
    pub(super) fn name(&self, variable: Var, scope: ProcedureId) -> String {
        let program = self.program();
        if self.is_ambient(variable) {
            let fact =
                self.solution.rules().unknown(scope).map(|state| super::claims::part(self.solution, &state, &[]));
            let Some(Fact::State(state)) = fact else { return String::new() };
            return state
                .items
                .into_iter()
                .find(|its| its.variable == variable)
                .map(|its| its.name)
                .unwrap_or_default();
        }
        let words = program.expr_words(Formula::variable(variable).expr(), scope);
        if program.variable(variable).hidden { format!("`{}`", abridged(&words, 50)) } else { words }
    }

    pub(super) fn value_words(&self, value: &Value) -> String {
        value.0.words(self.program())
    }
}

fn some_of(items: Vec<String>) -> String {
    listed(&first_few(items), "and")
}

/// The first few that differ, and how many more there are.
fn first_few(mut items: Vec<String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert(item.clone()));
    if items.len() > MOST_LISTED {
        let more = items.split_off(MOST_LISTED - 1).len();
        items.push(format!("{more} more"));
    }
    items
}

fn ends_words(ends: [bool; 2]) -> &'static str {
    match ends {
        [true, true] => "both bounds",
        [true, false] => "the lower bound",
        _ => "the upper bound",
    }
}

pub(super) struct Narrator<'a> {
    graph: &'a Graph<'a>,
    question: &'a Question<'a>,
    unnarrowed: OnceCell<Option<Arc<Solution>>>,
}

impl<'a> Narrator<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Narrator<'a> {
        Narrator { graph, question: graph.question, unnarrowed: OnceCell::new() }
    }

    fn number(&self, label: Label) -> u32 {
        self.question.program().number(label)
    }

    fn name(&self, variable: Var, point: Point) -> String {
        self.question.name(variable, point.side.scope(self.question.program(), point.label))
    }

    /// A claim as a clause. A value is given as precisely as it is known at the point.
    fn clause(&self, point: Point, claim: &Claim) -> String {
        let (question, program) = (self.question, self.question.program());
        match question.restated(point, claim) {
            Claim::Unreached => format!("no run gets past {}", self.number(point.label)),
            Claim::Is(variable, value) => format!("{} is {}", self.name(variable, point), question.value_words(&value)),
            Claim::Holds(condition) if condition.variables().into_iter().all(|its| program.is_shown(its)) => {
                condition.to_string()
            }
            Claim::Holds(condition) => {
                program.expr_words(condition.formula().expr(), point.side.scope(program, point.label))
            }
            Claim::Shape(aspect) => point.state(question.solution).map_or_else(String::new, |state| {
                aspect.words(question.solution, &state, |variable| self.name(variable, point))
            }),
            Claim::About(variable) => match question.value_at(point, variable) {
                Some(value) => self.clause(point, &Claim::Is(variable, value)),
                None => point.state(question.solution).map_or_else(String::new, |state| {
                    (question.words)(&super::claims::part(question.solution, &state, &[variable]))
                }),
            },
        }
    }

    /// `, as x is 1 and y is 2`.
    fn because(&self, node: &Node, except: Option<Var>) -> String {
        let is_told = |claim: &Claim| !matches!(claim, Claim::Is(variable, _) if Some(*variable) == except);
        let premises = node.premises.iter().filter(|premise| !premise.is_aside && is_told(&premise.claim));
        let clauses: Vec<String> = premises.map(|premise| self.clause(premise.from, &premise.claim)).collect();
        if clauses.is_empty() { String::new() } else { format!(", as {}", some_of(clauses)) }
    }

    pub fn step(&self, id: NodeId) -> String {
        let (node, program) = (self.graph.node(id), self.question.program());
        let (point, number) = (node.point, self.number(node.point.label));
        match (node.kind, &node.claim) {
            (Kind::Choice, _) => {
                format!("The test {} is not decided{}.", self.question.quote(point.label), self.because(node, None))
            }
            (Kind::Start, Claim::Unreached) => "No state meets `--assume`.".to_owned(),
            (Kind::Start, claim) => match self.graph.found(node) {
                Some((variable, value)) if program.is_made_later(variable) => format!(
                    "{} does not exist yet at the start, and counts as {} until it does.",
                    self.name(variable, point),
                    self.question.value_words(&value)
                ),
                Some((variable, value)) if value.is_top() => {
                    format!(
                        "{} is an input: it starts as {}.",
                        self.name(variable, point),
                        self.question.value_words(&value)
                    )
                }
                Some((variable, value)) => {
                    format!("{} starts as {}.", self.name(variable, point), self.question.value_words(&value))
                }
                None if matches!(claim, Claim::About(_)) => format!("The program starts at {number}."),
                None => format!("At the start, {}.", self.clause(point, claim)),
            },
            (Kind::Block, _) => self.block(node),
            (Kind::Entered, Claim::Unreached) if node.premises.is_empty() => {
                format!("Nothing calls {}.", program.procedure(program.owner(point.label)).title())
            }
            (_, Claim::Unreached) if node.premises.is_empty() => format!("No path leads to {number} from the start."),
            (_, Claim::Unreached) => format!("No run comes to {number} by any way."),
            (Kind::Bypass, Claim::Is(..)) if point.side != Side::Entry => self.block(node),
            (Kind::Bypass, claim) => {
                format!("At the return at {number}, {}, as before the call.", self.clause(point, claim))
            }
            _ => self.meeting(id),
        }
    }

    /// The kinds of error that a block may meet.
    fn errors(&self, point: Point) -> Option<String> {
        let hazards =
            self.question.solution.rules().hazards(point.label, &point.entry().state(self.question.solution)?);
        let kinds: Vec<String> = hazards
            .iter()
            .filter(|its| its.may_fail && !its.failure.is_undefined())
            .map(|its| format!("`{}`", its.failure.name()))
            .collect();
        (!kinds.is_empty()).then(|| listed(&first_few(kinds), "or"))
    }

    fn block(&self, node: &Node) -> String {
        let (question, program, point) = (self.question, self.question.program(), node.point);
        let (quote, clause) = (question.quote(point.label), self.clause(point, &node.claim));
        let outcome = point.side.name();
        let is_test = matches!(point.side, Side::True | Side::False);
        let Some((variable, value)) = self.graph.found(node) else {
            let is_vague = node.premises.iter().any(|its| matches!(its.claim, Claim::About(_) | Claim::Shape(_)));
            let because = if is_vague { String::new() } else { self.because(node, None) };
            return match node.claim {
                Claim::Holds(_) if is_vague => {
                    format!("After {quote}, {clause}, by the relations that the steps below make.")
                }
                Claim::About(variable) if question.solution.has_values() && !node.premises.is_empty() => {
                    let others = node
                        .premises
                        .iter()
                        .flat_map(|its| its.claim.variables().into_iter().map(|var| (var, its.from)));
                    let others =
                        others.filter(|(other, _)| *other != variable).map(|(other, from)| self.name(other, from));
                    match some_of(others.collect()) {
                        others if others.is_empty() => format!("After {quote}, {clause}."),
                        others => format!("{quote} relates {} to {others}.", self.name(variable, point)),
                    }
                }
                Claim::Unreached
                    if let Some(errors) = self
                        .errors(point)
                        .filter(|_| point.at(point.label, Side::Exit).state(question.solution).is_none()) =>
                {
                    format!("{quote} always ends the run with {errors}{because}.")
                }
                Claim::Unreached if is_test => format!("The test {quote} is never {outcome}{because}."),
                Claim::Unreached => format!("No run gets past {quote}{because}."),
                _ if is_test => format!("Where the test {quote} is {outcome}, {clause}{because}."),
                _ => format!("After {quote}, {clause}{because}."),
            };
        };
        let (name, words) = (self.name(variable, point), question.value_words(&value));
        let callee = program.call_at(point.label).map_or("", |call| program.procedure(call.callee).title());
        let is_unchanged = question.value_at(point.entry(), variable).is_some_and(|before| before == value);
        let given = question.given(point, variable);
        let is_copy = given.is_some_and(|given| given.as_variable().is_some()) && !value.is_property();
        let because = if is_copy { String::new() } else { self.because(node, None) };
        let is_survival = program.evaluates(point.label).any(Expr::can_fail)
            && question.value_at(point.at(point.label, Side::Exit), variable).is_some_and(|after| after == value);
        let others = self.because(node, Some(variable));
        match program.block(point.label) {
            Block::Call(_) if given.is_some() => format!("{quote} passes {words} as {name}{because}."),
            Block::Call(_) if node.premises.is_empty() && !program.is_global(variable) => {
                format!("{name} has no value yet when {quote} enters {callee}, so it is {words}.")
            }
            Block::Return(index)
                if question.returned(point, variable).is_some() && program.variable(variable).hidden =>
            {
                format!("{} returns {words}.", question.quote(program.calls[*index].label))
            }
            Block::Return(index) if question.returned(point, variable).is_some() => format!(
                "{} returns at {}, and gives {name} the result {words}{}.",
                question.quote(program.calls[*index].label),
                self.number(point.label),
                if value.is_property() { &because } else { "" },
            ),
            Block::Return(_) if node.premises.is_empty() => {
                format!(
                    "The return at {} is not paired with its call, so the local {name} is {words}.",
                    self.number(point.label)
                )
            }
            _ if given.is_some() && program.variable(variable).hidden => format!("{quote} is {words}{because}."),
            _ if given.is_some()
                && program.store(point.label).is_some()
                && program.is_indirect(point.label, variable) =>
            {
                format!("{quote} can only store to {name}, and makes it {words}{because}.")
            }
            _ if given.is_some() => format!("{quote} makes {name} {words}{because}."),
            Block::Entry if program.renews(point.label).contains(&variable) => {
                format!(
                    "{name} has no value yet when {} is entered, so it is {words}.",
                    program.procedure(program.owner(point.label)).title()
                )
            }
            Block::Entry | Block::Exit if program.may_assign(point.label).contains(&variable) => {
                let event = if matches!(program.block(point.label), Block::Entry) { "begins" } else { "ends" };
                format!("At {}, the life of one {name} {event}, and {name} is then {words}.", self.number(point.label))
            }
            _ if program.renews(point.label).contains(&variable) => format!("{quote} makes {name} {words}{because}."),
            _ if program.may_assign(point.label).contains(&variable) => {
                format!("{quote} may change {name}, which is then {words}{others}.")
            }
            _ if is_test && value.is_property() && is_unchanged => {
                format!("The test {quote} leaves {name} {words}{others}.")
            }
            _ if is_test && value.is_property() => format!("The test {quote} makes {name} {words}{others}."),
            _ if is_test && is_unchanged => {
                format!("Where the test {quote} is {outcome}, {name} stays {words}{others}.")
            }
            _ if is_survival && let Some(errors) = self.errors(point) => {
                format!("In the runs that {quote} does not end with {errors}, {name} is {words}{others}.")
            }
            _ if is_test => format!("Where the test {quote} is {outcome}, {name} is {words}{others}."),
            _ => format!("After {quote}, {name} is {words}{others}."),
        }
    }

    /// `[0,0] from 1 and [1,9] from 3 and 4`.
    fn arrivals(&self, node: &Node, round: Option<bool>) -> String {
        let mut sources: IndexMap<String, Vec<String>> = IndexMap::new();
        for (premise, value, _) in
            self.graph.arrivals(node).into_iter().filter(|its| round.is_none_or(|round| round == its.2))
        {
            // One call in several contexts goes by the outer calls that tell those apart.
            let is_twin = |other: &Premise| other.from.label == premise.from.label && other.from != premise.from;
            let context =
                premise.from.context.filter(|_| node.kind == Kind::Entered && node.premises.iter().any(is_twin));
            let outer = context.and_then(|its| self.question.solution.context(its).calls()?.first().copied());
            let source = match premise.from == node.point {
                true => "the start".to_owned(),
                false => self.number(outer.unwrap_or(premise.from.label)).to_string(),
            };
            sources.entry(self.question.value_words(&value)).or_default().push(source);
        }
        some_of(
            sources
                .into_iter()
                .map(|(value, sources)| format!("{value} from {}", first_few(sources).join(", ")))
                .collect(),
        )
    }

    fn meeting(&self, id: NodeId) -> String {
        let (node, program) = (self.graph.node(id), self.question.program());
        let (point, number) = (node.point, self.number(node.point.label));
        let (clause, arrivals) = (self.clause(point, &node.claim), self.graph.arrivals(node));
        let is_loop = node.kind == Kind::Merge
            && node
                .premises
                .iter()
                .any(|its| its.from != point && self.question.comes_round(its.from.label, point.label));
        let place = match node.kind {
            Kind::Entered => format!("On entry to {}", program.procedure(program.owner(point.label)).title()),
            _ if is_loop => format!("At the loop's head {number}"),
            _ => format!("At {number}"),
        };
        let how = match arrivals.len() {
            _ if node.claim.is_possibility() || matches!(node.claim, Claim::About(_)) => String::new(),
            0 if is_loop => ": that holds on entry, and each round keeps it".to_owned(),
            0 => " on every way in".to_owned(),
            _ if is_loop && arrivals.iter().any(|its| its.2) && arrivals.iter().any(|its| !its.2) => {
                format!(
                    ": {} enters, and {} comes round",
                    self.arrivals(node, Some(false)),
                    self.arrivals(node, Some(true))
                )
            }
            1 if node.kind == Kind::Merge && node.premises.len() > 1 => {
                format!(": runs come only from {}", self.number(arrivals[0].0.from.label))
            }
            1 => String::new(),
            _ if arrivals.iter().all(|its| its.1 == arrivals[0].1) => " on every way in".to_owned(),
            _ => format!(": the join of {}", self.arrivals(node, None)),
        };
        format!("{place}, {clause}{how}.{}", self.narrowing(node).unwrap_or_default())
    }

    /// What narrowing won back at a label that widens.
    fn narrowing(&self, node: &Node) -> Option<String> {
        let (question, settings) = (self.question, &self.question.solution.problem.settings);
        if !question.solution.widened.contains(&node.point.label)
            || !settings.narrowing
            || settings.widening == Widening::Off
        {
            return None;
        }
        let plain = self.unnarrowed.get_or_init(|| question.with_settings(|its| its.narrowing = false)).as_ref()?;
        let calls = |solution: &Solution, context| solution.context(context).calls().map(<[_]>::to_vec);
        let own = calls(question.solution, node.point.context?)?;
        let contexts = plain.instances(question.program().owner(node.point.label)).iter().copied();
        let context = contexts.into_iter().find(|&its| calls(plain, its).as_ref() == Some(&own))?;
        let state = plain.state(node.point.label, Side::Entry, Some(context))?;
        let Some((variable, value)) = self.graph.found(node) else {
            let is_won = matches!(node.claim, Claim::Holds(_)) && !question.holds(&state, &node.claim);
            return is_won.then(|| " Widening alone gives that up, and narrowing wins it back.".to_owned());
        };
        let widened = question.value_in(&state, variable)?;
        let (wide, narrow) = (widened.numbers().hull()?, value.numbers().hull()?);
        let ends = [wide.low() < narrow.low(), wide.high() > narrow.high()];
        (ends != [false; 2]).then(|| {
            format!(
                " Widening alone gives {}, and narrowing wins back {}.",
                question.value_words(&widened),
                ends_words(ends)
            )
        })
    }
}
