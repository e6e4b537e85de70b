//! Finds first values that meet `--assume`, so that a run is one of those that the facts speak of.

use std::sync::Arc;

use crate::analysis::{Catalog, Purpose, lists};
use crate::arithmetic::{Comparison, Int};
use crate::error::{Mistake, Unmet};
use crate::flow::{Expr, Formula, Program, Var};
use crate::interpreter::{Datum, Inputs, Machine};
use crate::settings::Settings;
use crate::solver::{Rules, State};
use crate::syntax::Node;

/// How far the search looks around each likely value, and how many values it tries in all.
const REACH: i64 = 32;
const MOST_TRIES: usize = 50_000;

/// The inputs that are `asked` for, with what the settings add, whether they meet `--assume` or not.
pub(super) fn unconstrained(program: &Program, settings: &Settings, asked: Inputs) -> Result<Inputs, Mistake> {
    let mut inputs = Inputs { lists: lists(program, settings)?, seed: settings.seed, ..asked };
    // The condition is tested on elements that are 0, so they must stay so.
    for part in assumption(program, settings)?.iter().flat_map(|condition| condition.expr().parts()) {
        if let Node::Load { array, .. } = part.node() {
            inputs.settled.push(*array);
        }
    }
    Ok(inputs)
}

pub(super) fn assumption(program: &Program, settings: &Settings) -> Result<Option<Formula>, Mistake> {
    settings.assume.as_ref().map(|text| program.assumption(text)).transpose()
}

/// The inputs of a run: those that are `asked` for, and for other variables of `--assume`, values that meet it.
pub(crate) fn inputs(
    catalog: &Catalog,
    program: &Arc<Program>,
    settings: &Settings,
    asked: Inputs,
) -> Result<Inputs, Mistake> {
    let inputs = unconstrained(program, settings, asked)?;
    let (Some(text), Some(condition)) = (&settings.assume, assumption(program, settings)?) else { return Ok(inputs) };
    if meets(program, &inputs, condition.expr()) {
        return Ok(inputs);
    }
    let guide = Settings {
        analysis: Purpose::PreciseNumbers.analysis(),
        assume: settings.assume.clone(),
        ..Settings::default()
    };
    let rules = catalog.problem(program, &guide)?.rules;
    let mut open = condition.expr().variables();
    open.retain(|&open| inputs.given.iter().all(|given| given.0 != open) && !inputs.nils.contains(&open));
    let speaks_of_nil = condition.expr().parts().any(|part| matches!(part.node(), Node::Nil | Node::IsNil(_)));
    let may_be_nil = if speaks_of_nil { open.clone() } else { Vec::new() };
    let mut search = Search { program, rules: &*rules, condition: condition.expr(), may_be_nil, inputs, tries: 0 };
    let state = search
        .inputs
        .given
        .iter()
        .fold(rules.start(), |state, (variable, value)| search.with(&state?, *variable, value));
    let reason = match state {
        Some(state) if search.choose(&open, &state) => return Ok(search.inputs),
        Some(_) => Unmet::NotFound,
        None if search.inputs.given.is_empty() => Unmet::Impossible,
        None => Unmet::ByGivenValues,
    };
    Err(Mistake::Unmet { condition: text.clone(), reason })
}

pub(super) fn meets(program: &Program, inputs: &Inputs, condition: Expr<'_>) -> bool {
    Machine::new(program, inputs).evaluate(condition).is_ok_and(|value| value != Datum::Number(Int::ZERO))
}

struct Search<'a> {
    program: &'a Program,
    /// An analysis of values, which rules most choices out early. Only the interpreter accepts one.
    rules: &'a Rules,
    condition: Expr<'a>,
    may_be_nil: Vec<Var>,
    inputs: Inputs,
    tries: usize,
}

impl Search<'_> {
    fn with(&self, state: &State, variable: Var, value: &Int) -> Option<State> {
        let equation = Formula::new(|exprs| {
            let (left, right) = (exprs.add(Node::Variable(variable)), exprs.number(value.clone()));
            exprs.add(Node::Compare(Comparison::Equal, left, right))
        });
        self.rules.assume(&self.rules.assume(state, equation.expr(), true)?, self.condition, true)
    }

    /// Gives the `open` variables values, one after the other, and says whether they meet the condition.
    fn choose(&mut self, open: &[Var], state: &State) -> bool {
        let Some((&variable, rest)) = open.split_first() else {
            return meets(self.program, &self.inputs, self.condition);
        };
        if self.may_be_nil.contains(&variable) && self.tries < MOST_TRIES {
            self.tries += 1;
            self.inputs.nils.push(variable);
            if crate::support::deeper(|| self.choose(rest, state)) {
                return true;
            }
            self.inputs.nils.pop();
        }
        if self.inputs.lists.iter().any(|list| list.0 == variable) {
            return crate::support::deeper(|| self.choose(rest, state));
        }
        for value in self.candidates(variable, state) {
            self.tries += 1;
            if self.tries > MOST_TRIES {
                break;
            } else if let Some(state) = self.with(state, variable, &value) {
                self.inputs.given.push((variable, value));
                if crate::support::deeper(|| self.choose(rest, &state)) {
                    return true;
                }
                self.inputs.given.pop();
            }
        }
        false
    }

    /// The values that the state allows near 0, near its bounds and near the condition's numbers, the nearest first.
    fn candidates(&self, variable: Var, state: &State) -> indexmap::IndexSet<Int> {
        let Some(allowed) = self.rules.value(state, Formula::variable(variable).expr()) else {
            return Default::default();
        };
        let mut centres = vec![Int::ZERO];
        if let Some(hull) = allowed.numbers.hull() {
            centres.extend(hull.low().finite().into_iter().chain(hull.high().finite()).cloned());
        }
        centres.extend(self.condition.parts().filter_map(Expr::number).flat_map(|number| [number.clone(), -number]));
        let offsets = (0..=REACH).flat_map(|distance| [distance, -distance]).map(Int::from);
        let near = offsets.flat_map(|offset| centres.iter().map(move |centre| centre + &offset));
        near.filter(|value| allowed.numbers.contains(value)).collect()
    }
}
