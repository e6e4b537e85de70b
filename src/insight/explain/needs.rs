//! One block and one claim after it: does the block matter, and what must hold before it? The analysis's own
//! functions answer, by being tried with less than they had.

use super::Question;
use super::claims::{Claim, Point, Value, evaluate};
use crate::flow::{Block, Expr, Formula, Label, Var};
use crate::solver::{Side, State};
use crate::support::deeper;
use crate::syntax::{ExprId, Exprs, Node};

/// Of more operands, none is tried for whether it can be done without.
const MOST_TRIED: usize = 12;

impl Question<'_> {
    /// The point before a block at which a claim holds already, if the block has no part in it.
    pub(super) fn before(&self, point: Point, claim: &Claim) -> Option<Point> {
        let (program, label, variables) = (self.program(), point.label, claim.variables());
        if *claim == Claim::Unreached {
            return point.entry().state(self.solution).is_none().then(|| point.entry());
        } else if program.changes(label).any(|variable| variables.contains(&variable)) {
            return None;
        }
        let all = |test: &dyn Fn(Var) -> bool| variables.iter().all(|&variable| test(variable));
        let earlier = match (program.block(label), program.call_at(label)) {
            (Block::Return(_), Some(call)) if all(&|variable| self.waits(call, variable)) => {
                let outside = point.at(call.label, Side::Entry);
                // What the callee did to the path, say, comes back with it.
                let is_as_before = outside.state(self.solution).is_some_and(|state| self.holds(&state, claim));
                if is_as_before || !all(&|variable| self.is_ambient(variable)) { outside } else { point.entry() }
            }
            // A relational analysis knows by itself that a callee leaves a global alone.
            (Block::Return(_), Some(call))
                if all(&|its| !self.is_ambient(its) && !program.may_define(call).any(|assigned| assigned == its))
                    && matches!(claim, Claim::Holds(_))
                    && point.entry().state(self.solution).is_some_and(|state| !self.holds(&state, claim)) =>
            {
                point.at(call.label, Side::Entry)
            }
            (_, Some(call))
                if !all(&|its| self.is_ambient(its) || (program.is_global(its) && !self.waits(call, its))) =>
            {
                return None;
            }
            _ => point.entry(),
        };
        let filters = program.condition(label).is_some() || program.evaluates(label).any(Expr::can_fail);
        let state = earlier.state(self.solution)?;
        let passes = match claim {
            Claim::About(variable) => !self.tested(label).contains(variable),
            Claim::Is(..) | Claim::Holds(_)
                if self.solution.has_values() && !filters && program.call_at(label).is_none() =>
            {
                true
            }
            Claim::Is(variable, value) if self.is_ambient(*variable) && !value.is_top() => {
                // Inside a branch that has closed since, it need not have held.
                !self.holds(&point.state(self.solution)?, claim) || !matches!(program.block(label), Block::Test(_))
            }
            Claim::Is(variable, value) if value.open_ends() != [false; 2] && !value.is_property() => {
                self.holds(&state, claim) && !self.might_have_bounded(point, *variable, &state)
            }
            _ => self.holds(&state, claim),
        };
        passes.then_some(earlier)
    }

    /// Whether a loop's test compares a variable that the loop assigns with others that are not known exactly.
    fn might_have_bounded(&self, point: Point, variable: Var, state: &State) -> bool {
        let program = self.program();
        let Block::Test(condition) = program.block(point.label) else { return false };
        let order = program.order(self.solution.flow().direction);
        let labels = || program.procedure(program.owner(point.label)).labels();
        let assigns = |head: Label| {
            labels().any(|its| program.writes(its).any(|its| its == variable) && order.is_in_loop(its, head))
        };
        compared_with(program.expr(*condition), variable).into_iter().any(|other| !self.is_known(state, other))
            && labels().any(|head| order.is_head(head) && order.is_in_loop(point.label, head) && assigns(head))
    }

    /// Whether a test compares an inexact variable with another, of which more might be known.
    pub(super) fn might_refine(&self, point: Point, claim: &Claim) -> bool {
        let (Block::Test(condition), Claim::Is(variable, _)) = (self.program().block(point.label), claim) else {
            return false;
        };
        let others = compared_with(self.program().expr(*condition), *variable);
        let is_open =
            |state: State| !self.is_known(&state, *variable) && others.iter().any(|&its| !self.is_known(&state, its));
        !others.is_empty() && point.entry().state(self.solution).is_some_and(is_open)
    }

    fn is_known(&self, state: &State, variable: Var) -> bool {
        self.value_in(state, variable).is_some_and(|value| self.is_exact(state, &value))
    }

    /// The expression whose value a block gives to a variable: its right side, or an argument.
    pub(super) fn given(&self, point: Point, variable: Var) -> Option<Expr<'_>> {
        let program = self.program();
        match (program.block(point.label), program.call_at(point.label)) {
            (Block::Call(_), Some(call)) => {
                let position = program.procedure(call.callee).inputs.iter().position(|&its| its == variable)?;
                Some(program.expr(call.arguments[position]))
            }
            _ if let Some((_, value)) = program.assignment(point.label).filter(|(target, _)| *target == variable) => {
                Some(value)
            }
            _ if program.defines(point.label).contains(&variable)
                || program.renews(point.label).contains(&variable) =>
            {
                program.stored(point.label, variable)
            }
            _ => None,
        }
    }

    /// For a variable that receives a result, the callee's own.
    pub(super) fn returned(&self, point: Point, variable: Var) -> Option<Var> {
        let call = self.program().call_at(point.label).filter(|call| call.return_label == point.label)?;
        let position = call.results.iter().rposition(|&receiver| receiver == variable)?;
        Some(self.program().procedure(call.callee).results[position])
    }

    /// What is known of each variable that a block reads.
    pub(super) fn operands(&self, point: Point) -> Vec<(Point, Claim)> {
        self.claims_at(point.entry(), self.program().uses(point.label))
    }

    pub(super) fn claims_at(&self, point: Point, variables: impl IntoIterator<Item = Var>) -> Vec<(Point, Claim)> {
        let (state, mut seen) = (point.state(self.solution), rustc_hash::FxHashSet::default());
        let distinct = variables.into_iter().filter(|&variable| seen.insert(variable));
        distinct.filter_map(|variable| Some((point, self.claim_in(state.as_ref()?, variable)))).collect()
    }

    /// What a block needs in order to make a claim so.
    pub(super) fn needs(&self, point: Point, claim: &Claim) -> Vec<(Point, Claim)> {
        let Some(state) = point.entry().state(self.solution) else { return Vec::new() };
        match claim {
            Claim::Shape(aspect) => aspect.needs(self, point),
            Claim::Holds(_) | Claim::Unreached if self.is_relational() => self.relations_for(point, claim),
            Claim::Unreached => {
                let is_stuck =
                    |dropped: &[Var]| self.filtered(point, &state, dropped).is_some_and(|left| left.is_none());
                // A variable that is loaded cannot be tried without.
                let loaded = self.program().loads(point.label);
                let can_drop = |dropped: &[Var]| !dropped.iter().any(|its| loaded.contains(its)) && is_stuck(dropped);
                self.claims_at(point.entry(), essential(self.tested(point.label), can_drop))
            }
            Claim::Is(variable, value) if value.is_property() => self.properties_for(point, &state, *variable, value),
            Claim::Is(variable, value) => self.values_for(point, &state, *variable, value),
            Claim::Holds(_) | Claim::About(_) => self.all_about(point, claim),
        }
    }

    /// Every variable that a block connects with those of a claim.
    pub(super) fn sources(&self, point: Point, claim: &Claim) -> Vec<(Point, Var)> {
        let (program, label, mut sources) = (self.program(), point.label, Vec::new());
        let call = program.call_at(label);
        let outside = point.at(call.map_or(label, |call| call.label), Side::Entry);
        for variable in claim.variables() {
            let is_renewed = program.renews(label).contains(&variable);
            let is_inside = self.is_ambient(variable) || program.is_global(variable);
            match (self.returned(point, variable), self.given(point, variable), call) {
                (Some(result), ..) => sources.push((point.entry(), result)),
                (_, Some(value), _) => sources.extend(program.read_by(value).into_iter().map(|used| (outside, used))),
                (.., Some(call)) if call.return_label == label && self.waits(call, variable) => {
                    sources.extend(program.uses(call.label).chain([variable]).map(|used| (outside, used)));
                }
                (.., Some(call)) if is_inside && !self.waits(call, variable) => sources.push((point.entry(), variable)),
                (.., Some(_)) => {}
                _ if program.defines(label).contains(&variable)
                    || (program.begins(label).contains(&variable) && is_renewed) => {}
                _ if program.writes(label).any(|written| written == variable) => {
                    // A property may come of the pointer too.
                    let stored = program.stored(label, variable).filter(|_| self.solution.has_values());
                    let stored = stored.map(|value| program.read_by(value));
                    let used = stored.unwrap_or_else(|| program.uses(label).collect());
                    sources
                        .extend((!is_renewed).then_some(variable).into_iter().chain(used).map(|used| (outside, used)));
                }
                _ => sources.push((outside, variable)),
            }
        }
        sources.extend(self.tested(label).into_iter().map(|used| (outside, used)));
        let mut seen = rustc_hash::FxHashSet::default();
        sources.retain(|source| seen.insert(*source));
        sources
    }

    /// The variables that decide whether a run gets past a block: those of a condition, a divisor or an index.
    fn tested(&self, label: Label) -> Vec<Var> {
        let program = self.program();
        let checked = program.evaluates(label).flat_map(Expr::parts).filter_map(|part| match part.node() {
            Node::Arithmetic(operator, _, divisor) if operator.divides() => Some(part.at(*divisor)),
            Node::Load { index, size: Some(_), .. } => Some(part.at(*index)),
            Node::Logic { .. } | Node::Field(..) | Node::Within { .. } if part.can_fail() => Some(part),
            _ => None,
        });
        let read = |expr: Expr<'_>| expr.reads().chain(program.loaded_by(expr)).collect::<Vec<Var>>();
        checked.chain(program.condition(label)).flat_map(read).chain(program.stores_through(label)).collect()
    }

    pub(super) fn all_about(&self, point: Point, claim: &Claim) -> Vec<(Point, Claim)> {
        self.sources(point, claim).into_iter().map(|(from, variable)| (from, Claim::About(variable))).collect()
    }

    fn sourced(&self, point: Point, claim: &Claim) -> Vec<(Point, Claim)> {
        self.sources(point, claim).into_iter().flat_map(|(from, variable)| self.claims_at(from, [variable])).collect()
    }

    /// The variables of an expression that its value rests on. Where that is not exact, any of them may be to blame.
    pub(super) fn operands_for(&self, state: &State, expr: Expr<'_>, value: &Value) -> Vec<Var> {
        let is_as_good = |dropped: &[Var]| {
            evaluate(self.solution, state, without(expr, dropped).expr()).is_some_and(|found| found.is_within(value))
        };
        if !self.is_exact(state, value) && !expr.loads() {
            return expr.variables();
        }
        let mut needed = essential(expr.variables(), is_as_good);
        needed.extend(self.program().loaded_by(expr));
        needed
    }

    fn values_for(&self, point: Point, state: &State, variable: Var, value: &Value) -> Vec<(Point, Claim)> {
        let claim = Claim::Is(variable, value.clone());
        if let Some(expr) = self.given(point, variable) {
            return self.claims_at(point.entry(), self.operands_for(state, expr, value));
        }
        let Some(condition) = self.program().condition(point.label) else { return self.sourced(point, &claim) };
        let follows = |state: &State, dropped: &[Var]| {
            self.filtered(point, state, dropped).flatten().is_some_and(|after| self.holds(&after, &claim))
        };
        let is_exact = self.is_exact(state, value);
        let blank = self.solution.rules().unknown(self.program().owner(point.label));
        if is_exact && blank.is_some_and(|blank| follows(&blank, &[])) {
            return Vec::new();
        }
        let others = condition.variables().into_iter().filter(|&other| other != variable).collect();
        let mut needed = essential(others, |dropped| follows(state, dropped));
        needed.extend(
            compared_with(condition, variable).into_iter().filter(|&its| !is_exact && !self.is_known(state, its)),
        );
        needed.extend(self.program().loaded_by(condition));
        self.claims_at(point.entry(), [variable].into_iter().chain(needed))
    }

    /// What a block's condition leaves of a state, if it is read with `?` for the `dropped` variables.
    fn filtered(&self, point: Point, state: &State, dropped: &[Var]) -> Option<Option<State>> {
        let condition = without(self.program().condition(point.label)?, dropped);
        Some(self.solution.rules().assume(state, condition.expr(), point.side != Side::False))
    }

    /// A property comes from the operands, or from what governs the block. One source is enough to make it ⊤.
    fn properties_for(&self, point: Point, state: &State, variable: Var, value: &Value) -> Vec<(Point, Claim)> {
        let mut needs = self.sourced(point, &Claim::Is(variable, value.clone()));
        if !value.is_top() {
            return needs;
        }
        let outside = point.at(self.program().call_at(point.label).map_or(point.label, |call| call.label), Side::Entry);
        needs.extend(self.claims_at(outside, self.ambient(state)));
        if outside != point.entry() && !self.is_ambient(variable) && !needs.iter().any(|need| need.1.is_possibility()) {
            needs.extend(self.claims_at(point.entry(), self.ambient(state)));
        }
        needs.retain(|(_, claim)| claim.is_possibility());
        needs
    }
}

/// Those of some items that cannot be dropped. `can_drop` is asked about ever more of them.
pub(super) fn essential<T: Clone + PartialEq>(items: Vec<T>, can_drop: impl Fn(&[T]) -> bool) -> Vec<T> {
    let mut dropped: Vec<T> = Vec::new();
    for item in items.iter().rev().filter(|_| items.len() <= MOST_TRIED) {
        dropped.push(item.clone());
        if !can_drop(&dropped) {
            dropped.pop();
        }
    }
    items.into_iter().filter(|item| !dropped.contains(item)).collect()
}

/// The other variables of each comparison that a variable is in.
fn compared_with(condition: Expr<'_>, variable: Var) -> Vec<Var> {
    let comparisons = condition.parts().filter(|part| matches!(part.node(), Node::Compare(..))).take(MOST_TRIED);
    let groups = comparisons.map(Expr::variables).filter(|variables| variables.contains(&variable));
    groups.flatten().filter(|&other| other != variable).collect()
}

/// An expression with `?` in place of some variables.
fn without(expr: Expr<'_>, dropped: &[Var]) -> Formula {
    fn copy(exprs: &mut Exprs<Var>, expr: Expr<'_>, dropped: &[Var]) -> ExprId {
        let node = match expr.node() {
            Node::Variable(variable) if dropped.contains(variable) => Node::ANY,
            Node::Load { .. } | Node::Pointer(_) => return exprs.import(expr),
            node => node.map(|its| deeper(|| copy(exprs, expr.at(its), dropped)), |its| its, |array| (array, None)),
        };
        exprs.add(node)
    }
    Formula::new(|exprs| copy(exprs, expr, dropped))
}
