//! Why an expression has its value under a forward analysis: a proof, and where the value is not exact a cause.

use super::causes::Inquiry;
use super::claims::{Claim, Point, Value, evaluate, part};
use super::graph::{Graph, NodeId, Premise};
use super::sentences::Narrator;
use super::trials::{Gain, gain};
use super::{Explanation, InvalidPath, Loss, MOST_LISTED, Precision, Question, Step, suspects, tree};
use crate::error::Mistake;
use crate::flow::{Expr, Formula, Label};
use crate::settings::Strategy;
use crate::solver::{Fact, Side, Solution, State};
use crate::support::listed;

impl Question<'_> {
    pub(super) fn explain_value(&self, about: &str) -> Result<Explanation, Mistake> {
        let formula = self.program().formula(about, self.scope())?;
        let (expr, solution) = (formula.expr(), self.solution);
        let Some(state) = solution.state(self.label, self.side, self.context) else {
            let claim = format!("No run gets to {}, so its fact is ⊥.", self.place());
            return Ok(self.proved(claim, |_, _| Vec::new()));
        };
        let (fact, variables) = (part(solution, &state, &expr.variables()), expr.variables());
        match evaluate(solution, &state, expr) {
            _ if !solution.flow().is_forward() => Ok(self.ahead(about, &state, expr)),
            Some(value) => Ok(self.of_value(about, &formula, &state, &value)),
            None if matches!(fact, Fact::Shapes(_)) => {
                let (words, aspects) = self.aspects(&state, expr);
                let holding = |point: Point, state: &State| {
                    let held = aspects.iter().filter(|aspect| aspect.is_in(solution, state));
                    held.map(|&aspect| (point, Claim::Shape(aspect))).collect()
                };
                Ok(self.proved(format!("At {}, {words}.", self.place()), holding))
            }
            None if expr.as_variable().is_some() => {
                let claim = format!("Of {about}, the fact at {} says {}.", self.place(), (self.words)(&fact));
                Ok(self.proved(claim, |point, _| variables.iter().map(|&its| (point, Claim::About(its))).collect()))
            }
            None => Err(Mistake::NoExpressions { analysis: self.settings.analysis.clone() }),
        }
    }

    /// The cause alone, without the proof.
    pub(super) fn loss_of(&self, about: &str) -> Option<Loss> {
        let formula = self.program().formula(about, self.scope()).ok()?;
        let (expr, state) = (formula.expr(), self.solution.state(self.label, self.side, self.context)?);
        let value = evaluate(self.solution, &state, expr)?;
        if !self.solution.flow().is_forward() || self.is_flawless(&state, &value) {
            return None;
        }
        let (graph, roots) = self.grounds(expr, &value, false);
        let trails = suspects::trails(&graph, &roots);
        let blame = Inquiry::new(&graph, &trails, expr, &state, &value).blame()?;
        Some(Narrator::new(&graph).loss(blame.trail.map(|trail| trails[trail].premise.node), &blame, expr, &value))
    }

    fn is_flawless(&self, state: &State, value: &Value) -> bool {
        value.numbers().hull().is_none() || self.is_exact(state, value)
    }

    /// What the variables of an expression rest on.
    fn grounds(&self, expr: Expr<'_>, value: &Value, is_exact: bool) -> (Graph<'_>, Vec<Premise>) {
        let mut graph = Graph::new(self, !is_exact && self.solution.has_values());
        let roots = graph.grow(self.roots(|point, state| {
            let ambient = self.ambient(state).into_iter().filter(|_| is_exact);
            let needed = match self.solution.has_values() {
                true => self.operands_for(state, expr, value),
                false => self.program().read_by(expr),
            };
            self.claims_at(point, needed.into_iter().chain(ambient))
        }));
        (graph, roots)
    }

    /// What is needed in each context of the question. One that no run gets to needs just that.
    fn roots(&self, needs: impl Fn(Point, &State) -> Vec<(Point, Claim)>) -> Vec<(Point, Claim)> {
        let points = self.points(self.label, self.side, self.context);
        let mut roots: Vec<(Point, Claim)> = points
            .iter()
            .flat_map(|&point| {
                point.state(self.solution).map_or(vec![(point, Claim::Unreached)], |state| needs(point, &state))
            })
            .collect();
        if roots.iter().any(|(_, claim)| claim.is_possibility()) {
            roots.retain(|(_, claim)| claim.is_possibility());
        } else if self.context.is_none() {
            roots.extend(self.other_callers().into_iter().map(|point| (point, Claim::Unreached)));
        }
        roots
    }

    /// The calls that no run gets to, but that would give the label further contexts.
    fn other_callers(&self) -> Vec<Point> {
        let program = self.program();
        let leads_here = program.call_graph.leading_to([program.owner(self.label)].into_iter());
        let calls = program.calls.iter().filter(|call| leads_here[call.callee.index()]);
        let points = calls.flat_map(|call| self.points(call.label, Side::Exit, None));
        points.filter(|point| point.context.is_some() && point.state(self.solution).is_none()).collect()
    }

    fn proved(&self, claim: String, needs: impl Fn(Point, &State) -> Vec<(Point, Claim)>) -> Explanation {
        let mut graph = Graph::new(self, false);
        let roots = graph.grow(self.roots(needs));
        let mut steps = tree::steps(&graph, &Narrator::new(&graph), &roots, &[]);
        let nothing = Formula::new(|exprs| exprs.number(0));
        steps.extend(graph.gaps(nothing.expr()).into_iter().map(|gap| Step::plain(None, gap.to_owned())));
        Explanation { claim, steps, path: labels(&first_path(&graph, &roots)), ..Explanation::default() }
    }

    /// A value, or for a condition whether it holds.
    pub(super) fn verdict_words(&self, expr: Expr<'_>, value: &Value) -> String {
        match value.numbers().single() {
            _ if !expr.is_condition() => self.value_words(value),
            Some(truth) => (!truth.is_zero()).to_string(),
            None if value.numbers().hull().is_none() => "an error".to_owned(),
            None => "undecided".to_owned(),
        }
    }

    fn of_value(&self, about: &str, formula: &Formula, state: &State, value: &Value) -> Explanation {
        let expr = formula.expr();
        let is_exact = self.is_flawless(state, value);
        let claim = format!("{about} is {} at {}.", self.verdict_words(expr, value), self.place());
        let mut explanation = Explanation { claim, precision: Some(Precision::Exact), ..Explanation::default() };
        let (mut graph, by_variables) = self.grounds(expr, value, is_exact);
        let (mut to_cause, mut blamed): (Vec<NodeId>, _) = (Vec::new(), None);
        if !is_exact {
            let trails = suspects::trails(&graph, &by_variables);
            let inquiry = Inquiry::new(&graph, &trails, expr, state, value);
            blamed = inquiry.blame();
            explanation.has_untried_causes = inquiry.is_cut_short();
            let is_complete = !inquiry.is_incomplete.get() && !inquiry.is_cut_short() && graph.gaps(expr).is_empty();
            explanation.precision = Some(if is_complete { Precision::NothingLost } else { Precision::NoCauseFound });
            if let Some(trail) = blamed.as_ref().and_then(|blame| blame.trail) {
                to_cause = suspects::lineage(&trails, trail).map(|trail| trail.premise.node).collect();
                // A stray value is followed back to where it arose, so that the path has the call that it entered by.
                let origin =
                    trails[trail].stray.map(|_| first_path(&graph, std::slice::from_ref(&trails[trail].premise)));
                let rest = if origin.is_some() { trails[trail].parent.unwrap_or(trail) } else { trail };
                let points: Vec<Point> =
                    origin.into_iter().flatten().chain(suspects::path(&graph, &trails, rest)).collect();
                explanation.path = labels(&points);
                explanation.invalid_path = trails[trail].stray.map(|stray| {
                    let (entered_by, left_for) = Narrator::new(&graph).told_apart(stray);
                    InvalidPath {
                        calls: [left_for, entered_by],
                        visits: points.iter().map(|its| (its.label, its.context)).collect(),
                    }
                });
            }
            explanation.improvement = Some(self.improvement(about, formula, value));
        }
        // Bounds that rest on relations are proved by those. A cause is still shown by the way of the value.
        let is_by_relations = self.is_relational() && to_cause.is_empty() && !value.is_top();
        let roots = match is_by_relations {
            true => graph.grow(self.roots(|point, _| self.relations_behind(point, expr, value))),
            false => by_variables,
        };
        let narrator = Narrator::new(&graph);
        if let Some(blame) = blamed {
            explanation.precision =
                Some(Precision::Lost(narrator.loss(to_cause.first().copied(), &blame, expr, value)));
        }
        explanation.steps = self.preamble(expr, value).into_iter().map(|text| Step::plain(None, text)).collect();
        explanation.steps.extend(tree::steps(&graph, &narrator, &roots, &to_cause));
        explanation.steps.extend(graph.gaps(expr).into_iter().map(|gap| Step::plain(None, gap.to_owned())));
        if explanation.path.is_empty() {
            explanation.path = labels(&first_path(&graph, &roots));
        }
        explanation
    }

    /// How the fact is made of those that the steps are about.
    fn preamble(&self, expr: Expr<'_>, value: &Value) -> Vec<String> {
        let in_context = |point: Point| evaluate(self.solution, &point.state(self.solution)?, expr);
        let values: Vec<Value> =
            self.points(self.label, self.side, self.context).into_iter().filter_map(in_context).collect();
        let mut sentences = Vec::new();
        if values.iter().any(|own| own != value) {
            let words: Vec<String> = values.iter().take(MOST_LISTED).map(|own| self.verdict_words(expr, own)).collect();
            let more = if values.len() > MOST_LISTED { ", among others" } else { "" };
            sentences
                .push(format!("This is the join over its contexts, in which it is {}{more}.", listed(&words, "and")));
        }
        if matches!(self.solution.problem.settings.solver, Strategy::Mop | Strategy::Mvp | Strategy::Denotational) {
            sentences.push(
                "This solver does not join on the way, so a step may say more than follows from the joins before it."
                    .to_owned(),
            );
        }
        sentences
    }

    fn improvement(&self, about: &str, formula: &Formula, value: &Value) -> super::remedies::Improvement {
        let (about, formula, value) = (about.to_owned(), formula.clone(), value.clone());
        Box::new(move |question: &Question<'_>, other: &Solution| {
            match &question.value_under(other, formula.expr())[..] {
                [] if question.states_in(other).is_empty() => Some("no run gets here".to_owned()),
                [found]
                    if found.numbers().is_subset(value.numbers())
                        && gain(std::slice::from_ref(found), &value) != Gain::None =>
                {
                    Some(format!("{about} is {}", question.verdict_words(formula.expr(), found)))
                }
                _ => None,
            }
        })
    }
}

fn labels(points: &[Point]) -> Vec<Label> {
    let mut labels: Vec<Label> = points.iter().map(|point| point.label).collect();
    labels.dedup();
    labels
}

/// The way to the fact from the origin that its first premises lead back to.
fn first_path(graph: &Graph<'_>, roots: &[Premise]) -> Vec<Point> {
    let (mut path, mut seen, mut open_calls) = (Vec::new(), rustc_hash::FxHashSet::default(), Vec::new());
    let mut next = roots.iter().find(|root| root.claim != Claim::Unreached);
    while let Some(premise) = next {
        path.extend(graph.points_of(premise));
        seen.insert(premise.node);
        let (node, program) = (graph.node(premise.node), graph.question.program());
        let own_call = match node.kind {
            super::graph::Kind::Entered => open_calls.pop(),
            _ => None,
        };
        if node.kind == super::graph::Kind::Returning {
            open_calls.extend(program.call_at(node.point.label).map(|call| call.label));
        }
        next = node.premises.iter().find(|its| {
            its.claim != Claim::Unreached
                && !its.is_aside
                && !seen.contains(&its.node)
                && own_call.is_none_or(|own| own == its.from.label)
        });
    }
    path.reverse();
    path
}
