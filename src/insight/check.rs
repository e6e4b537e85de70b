//! Verdicts on the places where a run could fail. Each is taken in every context and partition before
//! they are combined, and nothing is proved from a solve that was cut short.

use std::sync::Arc;

use super::{Solver, warnings};
use crate::flow::{Block, Label, Program};
use crate::interpreter::Failure;
use crate::settings::{Overrides, Settings};
use crate::solver::{Control, Hazard, Side, Solution};
use crate::support::abridged;
use crate::syntax::{Action, ExprId, Node};

/// What is tried, in turn, on whatever is left unproved when no setting says how to analyse.
const LADDER: [&str; 5] = [
    "-a combined --thresholds on",
    "-a combined --thresholds on --partition 4",
    "-a combined --thresholds on --partition 4 -k 3 --widening-delay 2",
    "-a interval --context assumptions",
    "-a combined --thresholds on --partition 4 -k inf",
];

/// The settings whose being given turns the ladder off.
pub(crate) const CHOSEN_BY_HAND: [&str; 10] = [
    "analysis",
    "depth",
    "widening",
    "narrowing",
    "widening-delay",
    "thresholds",
    "conditions",
    "context",
    "partition",
    "solver",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Proved,
    Unreachable,
    Warning,
    MayFail,
    Fails,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["proved", "unreachable", "warning", "may-fail", "fails"][self as usize]
    }

    pub fn is_alarm(self) -> bool {
        self >= Verdict::MayFail
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub label: Label,
    pub kind: &'static str,
    pub verdict: Verdict,
    pub message: String,
    /// What to ask `why` about.
    pub topic: String,
    /// The flags of the solve that gave the verdict.
    pub settings: String,
}

pub(crate) struct Findings {
    /// In the order of the text.
    pub list: Vec<Finding>,
    /// Whether an alarm or a missing warning is due to a spent budget.
    pub is_partial: bool,
}

pub(crate) fn kind_name(failure: Failure) -> &'static str {
    ["assertion", "division-by-zero", "index-out-of-bounds", "nil-dereference"][failure as usize]
}

#[derive(Clone, Copy, PartialEq)]
struct Site {
    label: Label,
    failure: Failure,
    expr: Option<ExprId>,
}

fn sites(program: &Program, label: Label) -> Vec<Site> {
    let risky = program.evaluates(label).flat_map(|expr| expr.parts()).filter_map(|part| match part.node() {
        Node::Arithmetic(operator, ..) if operator.divides() => Some((Failure::DivisionByZero, Some(part.id))),
        Node::Load { size: Some(_), .. } => Some((Failure::IndexOutOfBounds, Some(part.id))),
        Node::Field(..) => Some((Failure::NilDereference, Some(part.id))),
        _ => None,
    });
    let assertion = if let Block::Action(Action::Assert(condition)) = program.block(label) {
        Some((Failure::Assertion, Some(*condition)))
    } else {
        None
    };
    let mut seen = rustc_hash::FxHashSet::default();
    let all = risky.chain(program.stores_through(label).map(|_| (Failure::NilDereference, None))).chain(assertion);
    all.filter(|&site| seen.insert(site)).map(|(failure, expr)| Site { label, failure, expr }).collect()
}

/// The hazards of a label in each context and partition; `None` if it is reached in none.
fn hazards(solution: &Solution, label: Label) -> Option<Vec<Hazard>> {
    let states: Vec<_> =
        solution.contexts(label).filter_map(|context| solution.state(label, Side::Entry, Some(context))).collect();
    (!states.is_empty()).then(|| states.iter().flat_map(|state| solution.rules().hazards(label, state)).collect())
}

fn verdict(program: &Program, site: Site, hazards: Option<&[Hazard]>) -> Verdict {
    let Some(hazards) = hazards else { return Verdict::Unreachable };
    let own = hazards.iter().filter(|hazard| (hazard.failure, hazard.expr) == (site.failure, site.expr));
    match own.fold((false, false), |(fails, passes), hazard| (fails || hazard.may_fail, passes || hazard.may_pass)) {
        (true, true) => Verdict::MayFail,
        (true, false) => Verdict::Fails,
        (false, true) => Verdict::Proved,
        // A divisor or an index that is a good literal is never looked at.
        _ if site.failure != Failure::Assertion && site.expr.is_some_and(|expr| !program.expr(expr).can_fail()) => {
            Verdict::Proved
        }
        _ => Verdict::Unreachable,
    }
}

fn finding(program: &Program, site: Site, verdict: Verdict, settings: &str) -> Finding {
    let text = |id: ExprId| program.expr_text(program.expr(id), program.owner(site.label));
    let pointer = |variable| program.name_in(variable, program.owner(site.label)).into_owned();
    let (topic, subject, good, bad) = match site.expr.map(|id| (id, program.expr(id).node())) {
        Some((id, _)) if site.failure == Failure::Assertion => {
            (text(id), "the assertion", "true".to_owned(), "false".to_owned())
        }
        Some((_, Node::Arithmetic(_, _, divisor))) => {
            (text(*divisor), "the divisor", "non-zero".to_owned(), "zero".to_owned())
        }
        Some((_, Node::Load { array, index, size })) => {
            let array = format!("`{}[{}]`", program.variable(*array).name, size.clone().unwrap_or_default());
            (text(*index), "the index", format!("within {array}"), format!("outside {array}"))
        }
        field => (
            field
                .and_then(|(_, node)| node.variable())
                .or(program.stores_through(site.label))
                .map(pointer)
                .unwrap_or_default(),
            "the pointer",
            "a cell".to_owned(),
            "no cell".to_owned(),
        ),
    };
    let predicate = match verdict {
        Verdict::Proved => format!("is always {good}"),
        Verdict::MayFail => format!("may be {bad}"),
        Verdict::Fails => format!("is {bad} whenever it is reached"),
        _ => "is never reached".to_owned(),
    };
    Finding {
        label: site.label,
        kind: kind_name(site.failure),
        verdict,
        message: format!("{subject} `{}` {predicate}", abridged(&topic, 80)),
        topic,
        settings: settings.to_owned(),
    }
}

/// Judges the sites that are still open with one solution. It only ever makes a verdict firmer.
fn judge(solution: &Solution, open: &mut [(Site, Option<Finding>)], is_its: impl Fn(Failure) -> bool) {
    let (program, settings) = (solution.program(), &solution.problem.settings);
    let flags = Settings { max_steps: None, analysis: "interval".to_owned(), ..settings.clone() }
        .flags_from(&Settings::default());
    let flags = [format!("-a {}", settings.analysis)].into_iter().chain(flags).collect::<Vec<_>>().join(" ");
    let is_open = |(site, found): &(Site, Option<Finding>)| {
        // What fails whenever it is reached may yet turn out never to be reached.
        is_its(site.failure) && found.as_ref().is_none_or(|found| found.verdict.is_alarm())
    };
    for sites in open.chunk_by_mut(|a, b| a.0.label == b.0.label).filter(|sites| sites.iter().any(is_open)) {
        let hazards = hazards(solution, sites[0].0.label);
        for (site, found) in sites.iter_mut().filter(|entry| is_open(entry)) {
            let mut new = finding(
                program,
                *site,
                if solution.converged() { verdict(program, *site, hazards.as_deref()) } else { Verdict::MayFail },
                &flags,
            );
            if !solution.converged() {
                new.message += ", for all that is known: the budget ran out";
            }
            *found = found.take().filter(|old| [Verdict::MayFail, old.verdict].contains(&new.verdict)).or(Some(new));
        }
    }
}

/// With `climbs`, stronger analyses are tried on what the settings leave unproved.
pub(crate) fn check(solver: &Solver, settings: &Settings, climbs: bool, control: &Control) -> Result<Findings, String> {
    let program = &solver.program;
    let mut all: Vec<(Site, Option<Finding>)> =
        program.in_text_order.iter().flat_map(|&label| sites(program, label)).map(|site| (site, None)).collect();
    let numeric: Arc<Solution> = solver.solve(&solver.of_values(settings), control)?;
    let is_numeric = |failure: Failure| failure != Failure::NilDereference;
    judge(&numeric, &mut all, is_numeric);
    let mut is_partial = !numeric.converged();
    let is_left = |all: &[(Site, Option<Finding>)]| {
        all.iter().any(|(site, found)| {
            is_numeric(site.failure) && found.as_ref().is_some_and(|found| found.verdict.is_alarm())
        })
    };
    for flags in LADDER.iter().filter(|flags| {
        climbs && (!program.calls.is_empty() || !flags.contains("assumptions") && !flags.contains("inf"))
    }) {
        if let Some(stronger) =
            is_left(&all).then(|| solver.attempt(&Overrides::parse(flags).ok()?.over(settings), control)).flatten()
        {
            judge(&stronger, &mut all, is_numeric);
        }
    }
    if all.iter().any(|(site, _)| !is_numeric(site.failure)) {
        let shapes = solver.solve(&super::solver::helper("shape", settings), control)?;
        is_partial |= !shapes.converged();
        judge(&shapes, &mut all, |failure| !is_numeric(failure));
    }
    let mut list: Vec<Finding> = all.into_iter().filter_map(|(_, found)| found).collect();
    is_partial |= !warnings::add(solver, settings, &numeric, control, &mut list)?;
    list.sort_by_key(|finding| program.text_position(finding.label));
    Ok(Findings { list, is_partial })
}
