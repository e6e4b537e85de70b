//! Under a relational analysis: the fewest constraints from which something follows.

use super::Question;
use super::claims::{Claim, Point, Value, evaluate, part};
use super::needs::essential;
use crate::flow::{Block, Expr, Var};
use crate::solver::{Condition, Fact, State};
use crate::support::Arrange;

type Constraint = (Point, Condition);

impl Question<'_> {
    pub(super) fn is_relational(&self) -> bool {
        let blank = self.solution.rules().unknown(self.program().main).filter(|_| self.solution.has_values());
        blank.is_some_and(|blank| matches!(part(self.solution, &blank, &[]), Fact::Conditions(_)))
    }

    /// The constraints at a point between some variables.
    fn constraints(&self, point: Point, variables: &[Var]) -> Vec<Constraint> {
        match point.state(self.solution).map(|state| part(self.solution, &state, variables)) {
            Some(Fact::Conditions(all)) => all.items.into_iter().map(|condition| (point, condition)).collect(),
            _ => Vec::new(),
        }
    }

    /// The state of which nothing is known but those of the `constraints` that are at a point.
    fn rebuilt(&self, point: Point, constraints: &[&Constraint]) -> Option<State> {
        let rules = self.solution.rules();
        let blank = rules.unknown(point.side.scope(self.program(), point.label))?;
        let mut own = constraints.iter().filter(|(at, _)| *at == point);
        own.try_fold(blank, |state, (_, condition)| rules.assume(&state, condition.formula().expr(), true))
    }

    /// `None` if not even all of them are enough.
    fn fewest(all: Vec<Constraint>, suffice: impl Fn(&[&Constraint]) -> bool) -> Option<Vec<(Point, Claim)>> {
        let can_drop =
            |dropped: &[Constraint]| suffice(&all.iter().filter(|its| !dropped.contains(its)).collect::<Vec<_>>());
        let needed = can_drop(&[]).then(|| essential(all.clone(), can_drop))?;
        Some(needed.into_iter().map(|(point, condition)| (point, Claim::Holds(condition))).collect())
    }

    /// What gives an expression its value at a point.
    pub(super) fn relations_behind(&self, point: Point, expr: Expr<'_>, value: &Value) -> Vec<(Point, Claim)> {
        let suffice = |kept: &[&Constraint]| {
            let found = self.rebuilt(point, kept).and_then(|state| evaluate(self.solution, &state, expr));
            found.is_some_and(|found| found.numbers().is_subset(value.numbers()))
        };
        let variables = self.program().read_by(expr);
        Self::fewest(self.constraints(point, &variables), suffice)
            .unwrap_or_else(|| variables.into_iter().map(|variable| (point, Claim::About(variable))).collect())
    }

    /// What a block needs in order to make a constraint hold, or to let no run through.
    pub(super) fn relations_for(&self, point: Point, claim: &Claim) -> Vec<(Point, Claim)> {
        let (program, sources) = (self.program(), self.sources(point, claim));
        let mut places: Vec<Point> = sources.iter().map(|source| source.0).collect();
        places.arrange_by(|place| place.label);
        places.dedup();
        let between = |place: Point| {
            let variables: Vec<Var> = sources.iter().filter(|its| its.0 == place).map(|its| its.1).collect();
            self.constraints(place, &variables)
        };
        let after = |kept: &[&Constraint]| {
            let entry = self.rebuilt(point.entry(), kept)?;
            if let (Block::Return(_), Some(call)) = (program.block(point.label), program.call_at(point.label)) {
                let caller = self.rebuilt(Point { label: call.label, ..point.entry() }, kept)?;
                return self.solution.rules().leave(call, &caller, &entry);
            }
            match self.solution.effect(point.label, &entry).into_iter().find(|(side, _)| *side == point.side) {
                Some((_, state)) => state,
                None => self.solution.rules().transfer(point.label, &entry),
            }
        };
        let suffice = |kept: &[&Constraint]| after(kept).is_none_or(|state| self.holds(&state, claim));
        Self::fewest(places.into_iter().flat_map(between).collect(), suffice).unwrap_or_else(|| {
            // A result may be related to the arguments in ways that no constraint at one point says.
            let call = program.call_at(point.label).map(|call| Point { label: call.label, ..point.entry() });
            let arguments =
                call.into_iter().flat_map(|at| program.uses(at.label).map(move |its| (at, Claim::About(its))));
            self.all_about(point, claim).into_iter().chain(arguments).collect()
        })
    }
}
