//! Evidence that an operator lost something: its result is wider than what its operands can give.

use std::cell::OnceCell;

use super::Question;
use super::claims::{Value, evaluate};
use super::trials::{Gain, comparing, gain, within};
use crate::analysis::Purpose;
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Expr, Formula, Var};
use crate::lattice::join_all;
use crate::settings::Settings;
use crate::solver::{Problem, State};
use crate::syntax::Node;

/// An operand of at most so many integers is tried with each, and any other with each sign.
const MOST_VALUES: i64 = 16;
const MOST_CASES: usize = 256;

pub(super) enum Shortfall {
    /// It reads an array or the heap, of which the analysis knows nothing.
    Load,
    /// It reads through a pointer, which may lead to any of these.
    Targets(Vec<Var>),
    /// It is a store or an allocation that may leave the variable as it was, or one that is not followed.
    WeakUpdate,
    /// Its operands are as precise as the domain allows, and its result is not.
    Table,
    /// It gives less than this domain could say.
    Bounds(Value),
    /// It never gives this integer, or one like it, but the domain cannot say so.
    Gap(Option<Int>),
}

/// Evaluates expressions more precisely than most analyses do.
pub(super) struct Judge<'a> {
    question: &'a Question<'a>,
    /// Set up when first needed: one of bounds, and one that knows that `x - x` is 0.
    referees: [OnceCell<Option<Problem>>; 2],
}

impl<'a> Judge<'a> {
    pub fn new(question: &'a Question<'a>) -> Judge<'a> {
        Judge { question, referees: Default::default() }
    }

    pub fn shortfall(&self, state: &State, expr: Expr<'_>, result: &Value) -> Option<Shortfall> {
        let question = self.question;
        if expr.loads() {
            return self.of_loads(state, expr);
        } else if expr.draws() || expr.operands().next().is_none() || !question.solution.has_values() {
            return None;
        }
        let operands = expr.variables().into_iter().map(|its| Some((its, question.value_in(state, its)?)));
        let operands: Vec<(Var, Value)> = operands.collect::<Option<_>>()?;
        if operands.iter().all(|(_, value)| question.is_exact(state, value)) {
            return Some(Shortfall::Table);
        }
        let results = self.by_cases(expr, &operands)?;
        match gain(&results, result) {
            Gain::None => None,
            Gain::Gap(number) => Some(Shortfall::Gap(Some(number))),
            Gain::Tighter => {
                Some(self.expressible(state, &results, result).map_or(Shortfall::Gap(None), Shortfall::Bounds))
            }
        }
    }

    fn of_loads(&self, state: &State, expr: Expr<'_>) -> Option<Shortfall> {
        let (question, program) = (self.question, self.question.program());
        let mut mixed = None;
        for part in expr.parts() {
            if matches!(part.node(), Node::Has(..)) || program.is_beyond_variables(part) {
                return Some(Shortfall::Load);
            }
            let variable = |cell| program.memory().cells[cell].value;
            let targets: Vec<Var> = program.accessed_by(part).into_iter().filter_map(variable).collect();
            let Some(loaded) = evaluate(question.solution, state, part).filter(|_| targets.len() > 1) else { continue };
            let is_all = |target: &Var| question.value_in(state, *target).is_some_and(|its| loaded.is_within(&its));
            if !targets.iter().any(is_all) {
                mixed = mixed.or(Some(Shortfall::Targets(targets)));
            }
        }
        mixed
    }

    /// What the domain makes of the bounds of some values, if that is better than `known`.
    pub fn expressible(&self, state: &State, values: &[Value], known: &Value) -> Option<Value> {
        let hull = join_all(values.iter().filter_map(|value| value.numbers().hull()))?;
        let between = || Node::Unknown(hull.low().finite().cloned(), hull.high().finite().cloned());
        let range = hull.single().cloned().map_or_else(between, Node::Number);
        let best = evaluate(self.question.solution, state, Formula::new(|exprs| exprs.add(range)).expr())?;
        (!known.is_within(&best)).then_some(best)
    }

    /// Whether the result is inexact even for some exact operands, as it was when a loop began.
    pub fn blurs(&self, state: &State, expr: Expr<'_>) -> bool {
        let (question, rules) = (self.question, self.question.solution.rules());
        let pin = |state: State, variable: Var| {
            let number = question.value_in(&state, variable)?.samples().into_iter().find(|its| !its.is_zero())?;
            rules.assume(&state, comparing(variable, Comparison::Equal, &number).expr(), true)
        };
        let Some(pinned) = expr.variables().into_iter().try_fold(state.clone(), pin) else { return false };
        expr.is_pure()
            && evaluate(question.solution, &pinned, expr).is_some_and(|its| !question.is_exact(&pinned, &its))
    }

    /// The values of an expression, for each case of its operands.
    fn by_cases(&self, expr: Expr<'_>, operands: &[(Var, Value)]) -> Option<Vec<Value>> {
        let repeats = expr.reads().count() > operands.len();
        let referee = self.referees[usize::from(repeats)].get_or_init(|| {
            let analysis = if repeats { Purpose::PreciseNumbers } else { Purpose::Numbers }.analysis();
            let workspace = self.question.workspace;
            workspace.catalog.problem(&workspace.program, &Settings { analysis, ..Settings::default() }).ok()
        });
        let rules = &referee.as_ref()?.rules;
        let mut cases = vec![rules.start()?];
        for (variable, value) in operands {
            let pieces = pieces(value)?;
            if cases.len() * pieces.len() > MOST_CASES {
                return None;
            }
            cases = cases
                .iter()
                .flat_map(|state| pieces.iter().filter_map(|piece| within(&**rules, state.clone(), *variable, piece)))
                .collect();
        }
        let numbers =
            |state: &State| rules.value(state, expr).map(|its| Value(crate::solver::Valuation::of(its.numbers)));
        cases.iter().map(numbers).collect()
    }
}

/// Ranges that cover a value.
fn pieces(value: &Value) -> Option<Vec<[Option<Int>; 2]>> {
    let hull = value.numbers().hull()?;
    let [low, high] = [hull.low(), hull.high()].map(|end| end.finite().cloned());
    if let (Some(low), Some(high)) = (&low, &high)
        && let Some(span) = (high - low).to_i64().filter(|&span| span < MOST_VALUES)
    {
        let numbers = (0..=span).map(|step| low + &Int::from(step)).filter(|its| value.numbers().contains(its));
        return Some(numbers.map(|number| [Some(number.clone()), Some(number)]).collect());
    }
    let (below, above) = (Int::from(-1), Int::ONE);
    let negative = [low.clone(), Some(high.clone().map_or(below.clone(), |high| high.min(below)))];
    let positive = [Some(low.map_or(above.clone(), |low| low.max(above))), high];
    let zero = value.numbers().contains(&Int::ZERO).then_some([Some(Int::ZERO), Some(Int::ZERO)]);
    Some([negative, positive].into_iter().chain(zero).collect())
}
