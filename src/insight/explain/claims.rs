//! The parts of a state that an explanation speaks of, and how to read one off a solution.

use std::hash::{Hash, Hasher};

use super::Question;
use super::shapes::Aspect;
use crate::arithmetic::Int;
use crate::flow::{Expr, Formula, Label, Var};
use crate::lattice::Numbers;
use crate::solver::{Abstract, Condition, Fact, InstanceId, Side, Solution, State, Valuation, View};

/// A side of a block in one context. A procedure that is never entered has no context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub label: Label,
    pub side: Side,
    pub context: Option<InstanceId>,
}

impl Point {
    /// Another place in the same context.
    pub fn at(self, label: Label, side: Side) -> Point {
        Point { label, side, ..self }
    }

    pub fn entry(self) -> Point {
        self.at(self.label, Side::Entry)
    }

    pub fn state(self, solution: &Solution) -> Option<State> {
        solution.state(self.label, self.side, self.context)
    }
}

/// What an analysis says of one variable or expression: some integers, or a property such as being tainted.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Value(pub Valuation);

impl Eq for Value {}

impl Hash for Value {
    /// Equal values are spelled alike.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.to_string().hash(hasher);
    }
}

impl Value {
    pub fn numbers(&self) -> &Numbers {
        &self.0.numbers
    }

    pub fn is_within(&self, other: &Value) -> bool {
        let elements = self.0.value.as_ref().zip(other.0.value.as_ref());
        self.numbers().is_subset(other.numbers()) && elements.is_none_or(|(this, that)| this.is_below(that))
    }

    pub fn is_top(&self) -> bool {
        *self.numbers() == Numbers::all() && self.0.value.as_ref().is_none_or(Abstract::is_top)
    }

    pub fn is_property(&self) -> bool {
        self.0.value.as_ref().is_some_and(|value| value.numbers().is_none())
    }

    /// Whether it lacks a lower bound, and an upper one. The end of a C type's range is none.
    pub fn open_ends(&self) -> [bool; 2] {
        let is_open = |end: Option<&Int>| end.is_none_or(|end| end.bits() >= 31);
        self.numbers().hull().map_or([false; 2], |hull| [is_open(hull.low().finite()), is_open(hull.high().finite())])
    }

    /// A few of its integers, the plainest first.
    pub fn samples(&self) -> Vec<Int> {
        let hull = self.numbers().hull();
        let ends = hull.iter().flat_map(|hull| [hull.high(), hull.low()]).filter_map(|end| end.finite().cloned());
        let mut samples: Vec<Int> = Vec::new();
        for number in [0, 1, 10, -1].map(Int::from).into_iter().chain(ends).chain((2..10).map(Int::from)) {
            if self.numbers().contains(&number) && !samples.contains(&number) {
                samples.push(number);
            }
        }
        samples
    }
}

/// Something that a state says.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// No run gets here.
    Unreached,
    /// A variable's value is within this one. Of a property that is ⊤, such as being tainted: that it is ⊤.
    Is(Var, Value),
    /// A constraint of a relational analysis.
    Holds(Condition),
    /// Some heap has this trait.
    Shape(Aspect),
    /// Whatever is known of a variable. This stands in where no finer claim can be made.
    About(Var),
}

impl Claim {
    pub fn variables(&self) -> Vec<Var> {
        match self {
            Claim::Unreached => Vec::new(),
            Claim::Is(variable, _) | Claim::About(variable) => vec![*variable],
            Claim::Holds(condition) => condition.variables(),
            Claim::Shape(aspect) => aspect.variables(),
        }
    }

    /// Whether one way into a label is enough to make it so. Other claims need every way.
    pub fn is_possibility(&self) -> bool {
        match self {
            Claim::Is(_, value) => value.is_property() && value.is_top(),
            Claim::Shape(_) => true,
            _ => false,
        }
    }
}

/// The value of an expression. A condition is 1 where it may hold, and 0 where it may not.
pub(super) fn evaluate(solution: &Solution, state: &State, expr: Expr<'_>) -> Option<Value> {
    let rules = solution.rules();
    if !solution.has_values() {
        let variable = expr.as_variable()?;
        let Fact::State(state) = part(solution, state, &[variable]) else { return None };
        return state.items.into_iter().find(|its| its.variable == variable).map(|its| Value(its.value.into()));
    } else if !expr.is_condition() {
        return rules.value(state, expr).map(Value);
    }
    let [may_fail, may_hold] = [false, true].map(|outcome| rules.assume(state, expr, outcome).is_some());
    let (low, high) = (Int::from(i64::from(!may_fail)), Int::from(i64::from(may_hold)));
    Some(Value(Valuation::of(Numbers::between(Some(low), Some(high)))))
}

/// What a state says of some variables of one procedure, and of no others.
pub(super) fn part(solution: &Solution, state: &State, variables: &[Var]) -> Fact {
    let program = solution.program();
    let declared: Vec<Var> = variables.iter().copied().filter(|its| its.index() < program.variables.len()).collect();
    let scope = declared.iter().find_map(|&variable| program.variable(variable).owner).unwrap_or(program.main);
    let view = View { leading: &declared, only_leading: true, with_temporaries: true, ..View::whole(program, scope) };
    solution.render_within(Some(state), &view, 4096)
}

impl Question<'_> {
    pub(super) fn value_in(&self, state: &State, variable: Var) -> Option<Value> {
        evaluate(self.solution, state, Formula::variable(variable).expr())
    }

    pub(super) fn value_at(&self, point: Point, variable: Var) -> Option<Value> {
        self.value_in(&point.state(self.solution)?, variable)
    }

    /// All that a state says of a variable.
    pub(super) fn claim_in(&self, state: &State, variable: Var) -> Claim {
        self.value_in(state, variable).map_or(Claim::About(variable), |value| Claim::Is(variable, value))
    }

    /// The same part of the state at another point, as precisely as it is known there.
    pub(super) fn restated(&self, point: Point, claim: &Claim) -> Claim {
        match (claim, point.state(self.solution)) {
            (Claim::Is(variable, _), Some(state)) => self.claim_in(&state, *variable),
            _ => claim.clone(),
        }
    }

    pub(super) fn holds(&self, state: &State, claim: &Claim) -> bool {
        match claim {
            Claim::Unreached => false,
            Claim::Is(variable, claimed) => self
                .value_in(state, *variable)
                .is_some_and(|found| if claim.is_possibility() { found.is_top() } else { found.is_within(claimed) }),
            Claim::Holds(condition) => self.solution.rules().assume(state, condition.formula().expr(), false).is_none(),
            Claim::Shape(aspect) => aspect.is_in(self.solution, state),
            Claim::About(_) => true,
        }
    }

    /// Whether the domain has nothing finer: it is what the domain makes of one integer.
    pub(super) fn is_exact(&self, state: &State, value: &Value) -> bool {
        if value.is_property() || value.is_top() {
            return !value.is_top();
        }
        let described = |number: Int| evaluate(self.solution, state, Formula::new(|its| its.number(number)).expr());
        value.numbers().single().is_some()
            || value.samples().into_iter().next().and_then(described).is_some_and(|one| value.is_within(&one))
    }

    /// What a state keeps beside the program's variables, such as whether two runs took the same path.
    pub(super) fn ambient(&self, state: &State) -> Vec<Var> {
        let Fact::State(state) = part(self.solution, state, &[]) else { return Vec::new() };
        state.items.iter().map(|binding| binding.variable).collect()
    }

    pub(super) fn is_ambient(&self, variable: Var) -> bool {
        variable.index() >= self.program().variables.len()
    }
}
