//! Why a variable has its value: the chain of assignments and tests behind it, followed back through
//! the solution along the least precise operand, and the first place on it where precision was lost.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Explanation, MOST_LISTED, Question, remedies};
use crate::arithmetic::Int;
use crate::error::Mistake;
use crate::flow::{Block, Expr, Formula, Label, Var};
use crate::lattice::Numbers;
use crate::solver::{Abstract, Fact, InstanceId, ROOT, Role, Side, Solution, State, View};
use crate::support::{listed, pretty};
use crate::syntax::{Action, Node};

/// What a state says of one variable.
#[derive(Clone)]
struct Seen {
    text: String,
    numbers: Option<Numbers>,
    /// Where it has no numbers: all that the state says of it.
    fact: Option<Fact>,
}

impl Seen {
    /// The value of a property such as being tainted.
    fn property(&self) -> Option<&Abstract> {
        match &self.fact {
            Some(Fact::State(state)) => state.items.first().map(|binding| &binding.value),
            _ => None,
        }
    }

    fn is_top_property(&self) -> bool {
        self.property().is_some_and(Abstract::is_top)
    }

    fn is_unbounded(&self) -> bool {
        let hull = self.numbers.as_ref().and_then(Numbers::hull);
        hull.is_some_and(|hull| hull.low().finite().is_none() || hull.high().finite().is_none())
    }

    fn differs_from(&self, other: &Seen) -> bool {
        !self.is_within(other) || !other.is_within(self)
    }

    fn is_within(&self, other: &Seen) -> bool {
        match (&self.numbers, &other.numbers, self.property().zip(other.property())) {
            (Some(these), Some(those), _) => these.is_subset(those),
            (_, _, Some((this, that))) => this == that,
            _ => self.fact == other.fact,
        }
    }

    /// Whether it is exactly the positive or the negative numbers.
    fn is_one_sign(&self) -> bool {
        [Numbers::between(Some(Int::ONE), None), Numbers::between(None, Some(Int::from(-1)))]
            .iter()
            .any(|sign| self.numbers.as_ref() == Some(sign))
    }

    fn is_exact(&self) -> bool {
        self.numbers.as_ref().is_some_and(|numbers| numbers.single().is_some())
    }
}

/// A variable at the entry of a label, in one context.
type Place = (Var, Label, InstanceId);

struct Chain<'a> {
    question: &'a Question<'a>,
    solution: &'a Solution,
    /// From the label asked about, backward.
    explanation: Explanation,
}

pub(super) fn explain(question: &Question<'_>, about: &str) -> Result<Explanation, Mistake> {
    let (solution, program, label) = (question.solution, question.program(), question.label);
    let formula = program.formula(about, question.view().scope)?;
    let mut chain = Chain { question, solution, explanation: Explanation::default() };
    let (number, entry) = (program.number(label), solution.state(label, Side::Entry, question.context));
    let Some(entry) = entry else { return Ok(chain.unreachable()) };
    let seen = chain
        .see_expr(&entry, formula.expr(), label)
        .ok_or_else(|| Mistake::NoExpressions { analysis: question.settings.analysis.clone() })?;
    chain.explanation.claim = format!("{about} is {} at the entry of {number}.", seen.text);
    if !solution.flow().is_forward() {
        return Ok(chain.ahead());
    }
    let in_context = |instance: InstanceId| {
        solution
            .state(label, Side::Entry, Some(instance))
            .and_then(|state| Some((instance, chain.see_expr(&state, formula.expr(), label)?)))
    };
    let contexts: Vec<(InstanceId, Seen)> = question
        .context
        .map_or_else(|| solution.contexts(label).collect(), |chosen| vec![chosen])
        .into_iter()
        .filter_map(in_context)
        .collect();
    let (instance, _) = widest(&contexts).ok_or(Mistake::Inapplicable("this label is reached in no context"))?;
    let state = solution.state(label, Side::Entry, Some(instance)).unwrap_or(entry);
    chain.explanation.path.push(label);
    if contexts.iter().all(|(_, own)| !seen.is_within(own)) {
        let values: Vec<&str> = contexts.iter().take(MOST_LISTED).map(|(_, own)| own.text.as_str()).collect();
        chain.tell(label, format!("This is the join over its contexts, in which it is {}.", listed(&values, "and")));
    }
    if let Some(variable) = chain.operand(label, formula.expr(), &state) {
        chain.follow((variable, label, instance));
    }
    chain.explanation.path.reverse();
    chain.explanation.reasons.reverse();
    if !seen.is_exact()
        && let Some(numbers) = &seen.numbers
    {
        let is_tighter =
            |found: &crate::solver::Valuation| found.numbers.is_subset(numbers) && !numbers.is_subset(&found.numbers);
        chain.explanation.remedies = remedies::find(question, |other| match other.state(label, Side::Entry, None) {
            Some(state) => other
                .rules()
                .value(&state, formula.expr())
                .filter(is_tighter)
                .map(|found| format!("{about} is {}", pretty(found))),
            None => Some("this label is unreachable".to_owned()),
        });
    }
    Ok(chain.explanation)
}

/// One that no other is wider than.
fn widest<T: Clone>(candidates: &[(T, Seen)]) -> Option<(T, Seen)> {
    candidates
        .iter()
        .reduce(|best, next| {
            if best.1.is_within(&next.1) && !next.1.is_within(&best.1) || next.1.is_top_property() {
                next
            } else {
                best
            }
        })
        .cloned()
}

impl Chain<'_> {
    fn see_expr(&self, state: &State, expr: Expr<'_>, label: Label) -> Option<Seen> {
        let scope = Side::Entry.scope(self.solution.program(), label);
        if let Some(value) = self.solution.rules().value(state, expr) {
            return Some(Seen { text: pretty(&value), numbers: Some(value.numbers), fact: None });
        }
        let variable = expr.as_variable()?;
        let scope = self.solution.program().variable(variable).owner.unwrap_or(scope);
        let view = View {
            leading: &[variable],
            only_leading: true,
            limit: MOST_LISTED,
            ..View::whole(self.solution.program(), scope)
        };
        let fact = self.solution.render(Some(state), &view);
        let text = match &fact {
            Fact::State(state) => state.items.first().map_or_else(String::new, |binding| pretty(&binding.value)),
            fact => (self.question.words)(fact),
        };
        Some(Seen { text, numbers: None, fact: Some(fact) })
    }

    fn see(&self, state: Option<State>, variable: Var, label: Label) -> Option<Seen> {
        self.see_expr(&state?, Formula::variable(variable).expr(), label)
    }

    fn at(&self, (variable, label, instance): Place, side: Side) -> Option<Seen> {
        self.see(self.solution.state(label, side, Some(instance)), variable, label)
    }

    fn name(&self, variable: Var) -> &str {
        &self.solution.program().variable(variable).name
    }

    fn tell(&mut self, label: Label, sentence: String) {
        self.explanation.reasons.push((Some(label), sentence));
    }

    /// Each loss replaces the last, since going backward it happened earlier.
    fn lose(&mut self, label: Label, cause: Cause, sentence: String) {
        self.tell(label, sentence.clone());
        self.explanation.loss = Some((label, cause, sentence));
    }

    /// The least precise variable of an expression.
    fn operand(&self, label: Label, expr: Expr<'_>, state: &State) -> Option<Var> {
        let operands: Vec<(Var, Seen)> = expr
            .variables()
            .into_iter()
            .take(64)
            .filter_map(|variable| Some((variable, self.see(Some(state.clone()), variable, label)?)))
            .collect();
        let inexact: Vec<(Var, Seen)> = operands.iter().filter(|(_, seen)| !seen.is_exact()).cloned().collect();
        widest(if inexact.is_empty() { &operands } else { &inexact }).map(|(variable, _)| variable)
    }

    fn follow(&mut self, start: Place) {
        let (mut place, mut visited) = (Some(start), FxHashSet::default());
        while let Some(here) = place.filter(|&here| visited.insert(here) && !self.question.control.is_cancelled()) {
            place = self.arrive(here, &visited).and_then(|source| {
                self.explanation.path.push(source.1);
                self.through_block(source)
            });
        }
    }

    /// From a label's entry to the exit of the block that its value comes from.
    fn arrive(&mut self, here @ (variable, label, instance): Place, visited: &FxHashSet<Place>) -> Option<Place> {
        let (solution, program, seen) = (self.solution, self.solution.program(), self.at(here, Side::Entry)?);
        let (name, number) = (self.name(variable).to_owned(), program.number(label));
        let sources: Vec<(Place, Side)> = match solution.flow().role(label) {
            Role::Start => {
                solution.senders(instance).map(|(sender, caller)| ((variable, sender, caller), Side::Exit)).collect()
            }
            Role::Receive(call) => solution
                .callees(label, instance)
                .into_iter()
                .map(|callee| ((variable, program.procedure(call.callee).last(), callee), Side::Exit))
                .collect(),
            _ => program.incoming(label).map(|edge| ((variable, edge.from, instance), Side::of_edge(edge))).collect(),
        };
        let mut offers: Vec<((Place, Side), Seen)> =
            sources.into_iter().filter_map(|source| Some((source, self.at(source.0, source.1)?))).collect();
        offers.sort_by_key(|((source, _), _)| program.number(source.1));
        let initial =
            self.see(solution.rules().start().filter(|_| instance == ROOT && label == program.init()), variable, label);
        let order = program.order(solution.flow().direction);
        let enters =
            |offer: &&((Place, Side), Seen)| !order.is_in_loop(offer.0.0.1, label) && !visited.contains(&offer.0.0);
        let entering: Vec<((Place, Side), Seen)> = offers.iter().filter(enters).cloned().collect();
        let chosen =
            widest(&entering).filter(|(_, offered)| initial.as_ref().is_none_or(|initial| !offered.is_within(initial)));
        if chosen
            .as_ref()
            .map(|(_, offered)| offered)
            .or(initial.as_ref())
            .is_none_or(|offered| !seen.is_within(offered))
        {
            let parts = offers
                .iter()
                .take(MOST_LISTED)
                .map(|((source, _), offered)| format!("{} from {}", offered.text, program.number(source.1)));
            let parts = listed(
                &initial
                    .iter()
                    .map(|initial| format!("{} from the start", initial.text))
                    .chain(parts)
                    .collect::<Vec<_>>(),
                "and",
            );
            let is_unbounded =
                seen.is_unbounded() || offers.iter().all(|(_, offered)| !seen.is_within(offered)) && offers.len() == 1;
            match solution.flow().role(label) {
                _ if solution.widened.contains(&label) && is_unbounded => self.lose(
                    label,
                    Cause::Widening,
                    format!("Widening at {number} takes {name} to {}; it meets {parts}.", seen.text),
                ),
                Role::Start => self.lose(
                    label,
                    Cause::SharedContext,
                    format!("These calls share one context, which joins {parts}: {name} is {}.", seen.text),
                ),
                _ => self.lose(
                    label,
                    Cause::Join,
                    format!("The join at {number} of {parts} makes {name} {}.", seen.text),
                ),
            }
        }
        let Some(((source, side), offered)) = chosen else {
            let initial = initial?;
            let sentence = format!("{name} is an input: it starts as {}.", initial.text);
            if initial.is_exact() || initial.property().is_some_and(|property| !property.is_top()) {
                self.tell(label, sentence)
            } else {
                self.lose(label, Cause::Input, sentence)
            }
            return None;
        };
        if self.at(source, Side::Exit).is_some_and(|before| before.differs_from(&offered)) {
            self.tell(
                source.1,
                format!(
                    "The test {} is {}, which makes {name} {}.",
                    self.question.quote(source.1),
                    side.name(),
                    offered.text
                ),
            );
            // What a test makes exact, or taints, does not depend on what the value was before.
            if offered.is_exact() || offered.numbers.is_none() {
                self.explanation.path.push(source.1);
                let state =
                    solution.state(source.1, Side::Entry, Some(source.2)).filter(|_| offered.is_top_property())?;
                let cause =
                    program.evaluates(source.1).find_map(|condition| self.operand(source.1, condition, &state))?;
                self.explanation.path.pop();
                return Some((cause, source.1, source.2));
            }
        }
        Some(source)
    }

    /// From a block's exit to its entry, and to the variable there that the value comes from.
    fn through_block(&mut self, here @ (variable, label, instance): Place) -> Option<Place> {
        let (program, after, quoted) =
            (self.solution.program(), self.at(here, Side::Exit)?, self.question.quote(label));
        let (name, before) = (self.name(variable).to_owned(), self.solution.state(label, Side::Entry, Some(instance))?);
        let value = match program.block(label) {
            Block::Action(Action::Assign(_, value)) if program.defines(label) == [variable] => program.expr(*value),
            Block::Call(index) if !program.is_global(variable) => {
                let call = &program.calls[*index];
                let Some(position) =
                    program.procedure(call.callee).inputs.iter().position(|&parameter| parameter == variable)
                else {
                    self.lose(label, Cause::Input, format!("{name} is unassigned when {quoted} enters the procedure."));
                    return None;
                };
                program.expr(call.arguments[position])
            }
            Block::Return(index) => return self.through_return(here, &program.calls[*index], &after),
            _ if program.defines(label) == [variable] => {
                self.tell(label, format!("{quoted} makes {name} {}.", after.text));
                return None;
            }
            _ => {
                if self.at(here, Side::Entry).is_some_and(|before| before.differs_from(&after)) {
                    self.tell(label, format!("The runs that get past {quoted} have {name} {}.", after.text));
                }
                return Some(here);
            }
        };
        let (operand, sentence) =
            (self.operand(label, value, &before), format!("{quoted} makes {name} {}.", after.text));
        let is_from_exact = operand
            .and_then(|operand| self.see(Some(before), operand, label))
            .is_none_or(|seen| seen.is_exact() || seen.is_one_sign() && !after.is_one_sign());
        if !value.is_pure() && !after.is_exact() {
            self.lose(
                label,
                Cause::Input,
                format!("{quoted} reads a value that is not known, and makes {name} {}.", after.text),
            );
            return None;
        } else if is_from_exact
            && after.numbers.is_some()
            && !after.is_exact()
            && !matches!(value.node(), Node::Number(_) | Node::Variable(_))
        {
            self.lose(
                label,
                Cause::Operator,
                format!(
                    "{quoted} makes {name} {}: the lattice has nothing better for that operator on those operands.",
                    after.text
                ),
            );
        } else {
            self.tell(label, sentence);
        }
        Some((operand?, label, instance))
    }

    fn through_return(
        &mut self,
        here @ (variable, label, instance): Place,
        call: &crate::flow::Call,
        after: &Seen,
    ) -> Option<Place> {
        let (program, name) = (self.solution.program(), self.name(variable).to_owned());
        if let Some(position) = call.results.iter().rposition(|&receiver| receiver == variable) {
            let result = program.procedure(call.callee).results[position];
            self.tell(
                label,
                format!(
                    "{} gives {name} the value of {}, {}.",
                    self.question.quote(label),
                    self.name(result),
                    after.text
                ),
            );
            return Some((result, label, instance));
        } else if program.is_global(variable) {
            return Some(here);
        }
        let waiting = (variable, call.label, instance);
        if self.at(waiting, Side::Entry).is_none_or(|before| !after.is_within(&before)) {
            self.lose(
                label,
                Cause::SharedContext,
                format!(
                    "The return at {} is not paired with its call, so the local {name} is unknown.",
                    program.number(label)
                ),
            );
            return None;
        }
        self.explanation.path.push(call.label);
        Some(waiting)
    }

    /// The nearest blocks before the label that are reached, and why nothing comes on from them.
    fn unreachable(mut self) -> Explanation {
        let (solution, program, label) = (self.solution, self.solution.program(), self.question.label);
        self.explanation.claim = format!("No run gets to {}, so its fact is ⊥.", program.number(label));
        let (mut pending, mut seen) = (vec![label], FxHashSet::default());
        while let Some(dead) = pending.pop().filter(|_| self.explanation.reasons.len() < MOST_LISTED) {
            let callers = program
                .calls
                .iter()
                .filter(|call| program.procedure(call.callee).first() == dead)
                .map(|call| (call.label, None));
            for (source, outcome) in program
                .incoming(dead)
                .map(|edge| (edge.from, edge.outcome))
                .chain(callers)
                .filter(|source| seen.insert(*source))
            {
                match (solution.state(source, Side::Entry, None), outcome) {
                    (None, _) => pending.push(source),
                    (_, Some(outcome)) => {
                        self.tell(source, format!("The test {} is never {outcome}.", self.question.quote(source)))
                    }
                    _ => self.tell(source, format!("No run gets past {}.", self.question.quote(source))),
                }
            }
        }
        if self.explanation.reasons.is_empty() {
            self.explanation.reasons.push((None, "No path leads there from the start.".to_owned()));
        }
        self.explanation
    }

    /// For a backward analysis: the shortest way on to a block that gives rise to a fact by itself.
    fn ahead(mut self) -> Explanation {
        let (solution, program, rules, label) =
            (self.solution, self.solution.program(), self.solution.rules(), self.question.label);
        let has_fact = |label: Label| solution.state(label, Side::Entry, None) != rules.bottom();
        let gives_rise =
            |label: Label| rules.bottom().is_some_and(|bottom| rules.transfer(label, &bottom) != Some(bottom));
        let (mut pending, mut parents) = (VecDeque::from([label]), FxHashMap::from_iter([(label, None)]));
        while let Some(here) = pending.pop_front().filter(|_| has_fact(label)) {
            if gives_rise(here) {
                self.explanation.path = std::iter::successors(Some(here), |label| parents[label]).collect();
                self.explanation.path.reverse();
                let origin = (self.question.words)(&solution.render(
                    rules.bottom().and_then(|bottom| rules.transfer(here, &bottom)).as_ref(),
                    &View { limit: MOST_LISTED, ..solution.view(here, Side::Entry) },
                ));
                self.tell(
                    here,
                    format!(
                        "{} gives rise to {origin}, which is carried back along this path.",
                        self.question.quote(here)
                    ),
                );
                return self.explanation;
            }
            for next in program
                .successors(here)
                .filter(|&next| has_fact(next) && !parents.contains_key(&next))
                .collect::<Vec<_>>()
            {
                parents.insert(next, Some(here));
                pending.push_back(next);
            }
        }
        self.explanation
            .reasons
            .push((None, "No block that can be reached from here gives rise to a fact.".to_owned()));
        self.explanation
    }
}
