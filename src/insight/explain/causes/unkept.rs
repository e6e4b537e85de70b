//! What the program says of an input, and the domain cannot keep. The input is then not the one to blame.

use super::{Blame, Evidence, Inquiry, Standing, blame};
use crate::analysis::Purpose;
use crate::arithmetic::Comparison;
use crate::flow::{Expr, Label};
use crate::insight::explain::claims::Value;
use crate::insight::explain::graph::{Kind, Node};
use crate::insight::explain::trials::{Gain, gain};
use crate::settings::Widening;
use crate::solver::Side;
use crate::syntax;

impl Inquiry<'_> {
    /// A test just before the place, of the very condition that was asked about, or of a hole in its variable.
    pub(super) fn unkept_test(&self) -> Option<Blame> {
        let (question, program) = (self.graph.question, self.graph.question.program());
        let is_unkept = |label: Label, next: Label, context| {
            let condition = program.condition(label)?;
            let edge = program.outgoing(label).into_iter().find(|edge| edge.to == Some(next))?;
            let outcome = Side::of_edge(edge) != Side::False;
            let is_hole = matches!(condition.node(), syntax::Node::Compare(its, ..) if its.having(outcome) == Comparison::Unequal);
            let is_about_it = program.exprs.find(self.expr) == Some(condition.id)
                || (is_hole && !self.expr.is_condition() && condition.variables() == self.expr.variables());
            let state = question.solution.state(label, Side::of_edge(edge), context).filter(|_| is_about_it)?;
            question.solution.rules().assume(&state, condition, !outcome).map(|_| label)
        };
        let first = self.trails.iter().position(|trail| trail.parent.is_none())?;
        // The straight way back from the place, past the tests that change nothing.
        let (mut labels, mut premise) = (Vec::new(), &self.trails[first].premise);
        loop {
            labels.extend(self.graph.points_of(premise).into_iter().map(|point| point.label));
            match self.graph.node(premise.node) {
                node if node.kind == Kind::Bypass => premise = node.premises.first()?,
                _ => break,
            }
        }
        labels.dedup();
        let is_assigned = |label: Label| program.changes(label).any(|its| program.read_by(self.expr).contains(&its));
        let mut steps = labels.windows(2).take_while(|step| !is_assigned(step[1]));
        let test = steps.find_map(|step| is_unkept(step[1], step[0], premise.from.context))?;
        Some(Blame { trail: None, evidence: Evidence::UnkeptTest(test), standing: Standing::Shown })
    }

    /// An assignment or a test that relates variables, if relations improve the fact and bounds alone do not.
    pub(super) fn lost_relation(&self) -> Option<Blame> {
        let question = self.graph.question;
        let relates = |node: &Node| match self
            .graph
            .found(node)
            .and_then(|(its, _)| Some((its, question.given(node.point, its)?)))
        {
            Some((variable, value)) => {
                node.kind == Kind::Block && value.is_pure() && value.reads().any(|read| read != variable)
            }
            None => node.kind == Kind::Bypass && node.point.side != Side::Entry,
        };
        let suspects: Vec<(usize, &Node)> =
            self.suspects(|trail, node| trail.is_valid && !trail.only_decides && relates(node)).collect();
        // A value that is used twice, once by way of this block, is what the relation would have told.
        let forks = |(trail, node): &&(usize, &Node)| {
            let is_used_elsewhere = |source| {
                self.graph.nodes.iter().flat_map(|its| &its.premises).filter(|its| its.node == source).count() > 1
            };
            let is_asked = |source| self.trails.iter().any(|its| its.parent.is_none() && its.premise.node == source);
            self.trails[*trail].parent.is_some()
                && node.premises.iter().any(|its| is_used_elsewhere(its.node) || is_asked(its.node))
        };
        let (trail, _) =
            suspects.iter().take(50).find(forks).or(suspects.first()).filter(|_| !question.is_relational())?;
        let better = self.tighter_by(Purpose::PreciseNumbers, self.expr)?;
        let cuts = question.allowance.cuts();
        let is_by_bounds =
            self.tighter_by(Purpose::Numbers, self.expr).is_some_and(|its| its.numbers().is_subset(better.numbers()));
        let is_expressible = self.expr.is_condition()
            || self.judge.expressible(self.state, std::slice::from_ref(&better), self.value).is_some();
        (is_expressible && !is_by_bounds && question.allowance.cuts() == cuts)
            .then(|| blame(*trail, Evidence::Relation(better)))
    }

    fn tighter_by(&self, purpose: Purpose, expr: Expr<'_>) -> Option<Value> {
        let question = self.graph.question;
        let other = question.with_settings(|its| (its.analysis, its.widening) = (purpose.analysis(), Widening::On))?;
        let mut values = question.value_under(&other, expr);
        (gain(&values, self.value) == Gain::Tighter).then(|| values.pop())?
    }
}
