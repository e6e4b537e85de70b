//! What C leaves open is never "always true". The analyses follow one order of evaluation, and give every shift and
//! every overflow a value. A verdict that may rest on such a choice is withheld.

use rustc_hash::FxHashSet;

use super::influence::{Influence, Links};
use super::sites::Site;
use super::{Finding, Kind, Verdict};
use crate::flow::{Expr, Label, Program};
use crate::interpreter::Failure;
use crate::solver::Solution;
use crate::support::{Arrange, abridged};
use crate::syntax::{ExprId, Node, OpenOrder, Span};

/// Each source is followed on its own. Of more than these, several are followed together, which withholds more.
const MOST_PASSES: usize = 32;

/// An expression whose effect C leaves open.
struct Source {
    labels: Vec<Label>,
    /// The shift or the overflow; `None` for an order of evaluation.
    operation: Option<ExprId>,
    /// What is open, as a sentence names it.
    what: &'static str,
}

impl Source {
    /// Whether a site is in its expression. One that is only in the operation or its operands is met before it.
    fn surrounds(&self, program: &Program, site: Site) -> bool {
        let count = |expr: Expr<'_>| expr.parts().filter(|part| Some(part.id) == site.expr).count();
        let is_before = |operation: ExprId| {
            let is_whole_condition = site.failure == Failure::Assertion;
            !is_whole_condition
                && count(program.expr(operation)) == program.evaluates(site.label).map(count).sum::<usize>()
        };
        self.labels.contains(&site.label) && !self.operation.is_some_and(is_before)
    }
}

/// The labels at which no warning may rest on the values that the analysis found.
#[derive(Default)]
pub(super) struct Doubts {
    conditions: FxHashSet<Label>,
    reachability: FxHashSet<Label>,
}

impl Doubts {
    pub fn silence(&self, warning: &Finding) -> bool {
        match warning.kind {
            Kind::ConstantCondition => self.conditions.contains(&warning.label),
            Kind::UnreachableCode => self.reachability.contains(&warning.label),
            _ => false,
        }
    }
}

/// Each open order, with the blocks that its expression overlaps, in the order of the text.
fn open_orders(program: &Program) -> Vec<(&OpenOrder, Vec<Label>)> {
    if program.ast.open_orders.is_empty() {
        return Vec::new();
    }
    let (in_order, span) = (&program.in_text_order, |label: Label| program.info(label).span);
    // A block may start before the expression in it, as `return` does. This says how far back to look.
    let furthest_ends: Vec<u32> = in_order
        .iter()
        .scan(0, |end, &label| {
            *end = span(label).end.max(*end);
            Some(*end)
        })
        .collect();
    let overlapping = |within: Span| {
        let from = furthest_ends.partition_point(|&end| end < within.start);
        let near = in_order[from..].iter().copied().take_while(|&label| span(label).start <= within.end);
        near.filter(|&label| span(label).overlaps(within)).collect()
    };
    program.ast.open_orders.iter().map(|order| (order, overlapping(order.within))).collect()
}

/// A finding for each open order.
pub(super) fn unsequenced(program: &Program) -> Vec<Finding> {
    let finding = |(order, labels): (&OpenOrder, Vec<Label>)| {
        let label = *program.labels_in(order.within).first().or(labels.first())?;
        let topic = order.about.as_deref().filter(|&about| about != OpenOrder::MEMORY).unwrap_or_default().to_owned();
        let name = abridged(&topic, 40);
        let message = match (&order.about, order.is_undefined) {
            (Some(_), true) => {
                format!("`{name}` is changed and used here with no order between the two, which C leaves undefined")
            }
            (Some(_), false) if topic.is_empty() => {
                "C leaves open the order of the operands here, and it may matter for what pointers lead to".to_owned()
            }
            (Some(_), false) => format!("C leaves open the order of the operands here, and it matters for `{name}`"),
            (None, _) => "C leaves open the order of the operands here, and so the order of their output".to_owned(),
        };
        let verdict = if order.is_undefined { Verdict::MayFail } else { Verdict::Warning };
        let (kind, settings) = (Kind::Unsequenced, String::new());
        Some(Finding { label, kind, verdict, message, topic, settings, counterexample: None, loss: None })
    };
    open_orders(program).into_iter().filter_map(finding).collect()
}

/// Turns the verdicts that depend on what is open into doubts. Of the overflows, only the `suspects` count as open.
pub(super) fn withhold(solution: &Solution, suspects: &FxHashSet<Site>, judged: &mut [(Site, Finding)]) -> Doubts {
    let program = solution.program();
    let is_source = |site: &Site, finding: &Finding| {
        finding.verdict.is_alarm() && (site.failure == Failure::InvalidShift || suspects.contains(site))
    };
    let orders = open_orders(program).into_iter().filter(|(order, labels)| order.about.is_some() && !labels.is_empty());
    let mut sources: Vec<Source> =
        orders.map(|(_, labels)| Source { labels, operation: None, what: "the order of evaluation" }).collect();
    sources.extend(judged.iter().filter(|(site, finding)| is_source(site, finding)).map(|(site, _)| Source {
        labels: vec![site.label],
        operation: site.expr,
        what: if site.failure == Failure::Overflow { "the result of an overflow" } else { "the result of a bad shift" },
    }));
    let mut doubts = Doubts::default();
    if sources.is_empty() {
        return doubts;
    }
    sources.arrange_by(|source| program.info(source.labels[0]).span.start);
    let filters = judged.iter().filter(|(site, finding)| finding.verdict.is_alarm() && !site.failure.is_undefined());
    let links = Links::new(solution, filters.map(|(site, _)| site.label).collect());
    for group in sources.chunks(sources.len().div_ceil(MOST_PASSES)) {
        let influence = Influence::of(&links, group.iter().map(|source| &source.labels[..]));
        for (site, finding) in judged.iter_mut() {
            let is_inside =
                || influence.is_own(site.label) && group.iter().any(|source| source.surrounds(program, *site));
            if finding.verdict != Verdict::MayFail
                && !is_source(site, finding)
                && (is_inside() || depends(program, &influence, *site))
            {
                doubt(program, *site, finding, group);
            }
        }
        for label in program.labels() {
            let is_own = influence.is_own(label);
            if is_own || influence.decides_whether_reached(label) {
                doubts.reachability.insert(label);
            }
            if program.condition(label).is_some_and(|condition| is_own || influence.bears_on(label, &[condition])) {
                doubts.conditions.insert(label);
            }
        }
    }
    doubts
}

fn depends(program: &Program, influence: &Influence<'_>, site: Site) -> bool {
    // After `and` or `or`, what comes first decides in which states the site is met.
    let mut deciders = site.deciders(program);
    let mut parts = program.evaluates(site.label).flat_map(Expr::parts);
    if influence.may_precede(site.label) && parts.any(|part| matches!(part.node(), Node::Logic { .. })) {
        deciders.extend(program.evaluates(site.label));
    }
    influence.bears_on(site.label, &deciders)
        || (site.failure == Failure::DanglingDereference && influence.bears_on_lives(site.label))
}

fn doubt(program: &Program, site: Site, finding: &mut Finding, sources: &[Source]) {
    // A divisor or an index that is a good literal is good in every run.
    if site.verdict(program, Some(&[])) == Verdict::Proved {
        *finding = site.finding(program, Verdict::Proved, &finding.settings);
        return;
    }
    let (first, last) = (&sources[0], &sources[sources.len() - 1]);
    let [from, to] = [first, last].map(|source| program.line(source.labels[0]));
    let cause = match sources {
        [only] => format!("it depends on {} in line {from}, which C leaves open", only.what),
        _ if from == to => format!("it may depend on what C leaves open in line {from}"),
        _ => format!("it may depend on what C leaves open in lines {from} to {to}"),
    };
    let doubt = site.finding(program, Verdict::MayFail, "");
    let message = format!("{}: {cause}", doubt.message);
    *finding = Finding { message, counterexample: finding.counterexample.take(), ..doubt };
}
