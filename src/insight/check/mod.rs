//! Verdicts on the places where a run could fail. Each is taken in every context and partition before
//! they are combined, and nothing is proved from a solve that was cut short.

mod assumptions;
mod influence;
mod ladder;
mod library;
mod open;
mod overflows;
mod runs;
mod sites;
mod unassigned;
mod warnings;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use self::assumptions::Assumption;
use self::ladder::Ladder;
pub(crate) use self::library::{Library, check_library};
use self::runs::Runs;
use self::sites::Site;
use super::counterexample::{Counterexample, Effort};
use super::explain::{Loss, loss_at};
use crate::analysis::{Family, Purpose};
use crate::error::Mistake;
use crate::flow::{Label, Pointers, Program};
use crate::insight::outputs::Outputs;
use crate::interpreter::Failure;
use crate::lattice::Limit;
use crate::settings::{Key, Overflow, Settings, quoted};
use crate::solver::{Flaw, Solution};
use crate::support::{Arrange, Control};
use crate::workspace::Workspace;

const MOST_LOSSES: usize = 10;
const STEPS_FOR_LOSSES: u64 = 60_000;

/// The settings whose being given turns the ladder off.
pub(crate) const CHOSEN_BY_HAND: [Key; 12] = [
    Key::Analysis,
    Key::Depth,
    Key::Widening,
    Key::Narrowing,
    Key::WideningDelay,
    Key::Thresholds,
    Key::Conditions,
    Key::Context,
    Key::Globals,
    Key::Arrays,
    Key::Partition,
    Key::Solver,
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
        match self {
            Verdict::Proved => "proved",
            Verdict::Unreachable => "unreachable",
            Verdict::Warning => "warning",
            Verdict::MayFail => "may-fail",
            Verdict::Fails => "fails",
        }
    }

    pub fn is_alarm(self) -> bool {
        self >= Verdict::MayFail
    }
}

/// What a finding is about: an error that can end a run, or one of the warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Error(Failure),
    /// An order of evaluation that C leaves open, and that matters.
    Unsequenced,
    Uninitialised,
    DeadAssignment,
    UnreachableCode,
    ConstantCondition,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Error(failure) => failure.name(),
            Kind::Unsequenced => "unsequenced",
            Kind::Uninitialised => "uninitialised",
            Kind::DeadAssignment => "dead-assignment",
            Kind::UnreachableCode => "unreachable-code",
            Kind::ConstantCondition => "constant-condition",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub label: Label,
    pub kind: Kind,
    pub verdict: Verdict,
    pub message: String,
    /// What to ask `why` about.
    pub topic: String,
    /// The flags of the solve that gave the verdict; empty if none did.
    pub settings: String,
    /// A run that fails here.
    pub counterexample: Option<Arc<Counterexample>>,
    /// Without one, where the solve that gave the verdict lost precision.
    pub loss: Option<Loss>,
}

impl Finding {
    /// Whether it is neither proved nor shown to fail. What fails whenever it is reached may never be reached.
    /// An alarm that no solve gave is about what C leaves open, which neither a run nor more precision can settle.
    pub fn is_open(&self) -> bool {
        self.verdict.is_alarm() && self.counterexample.is_none() && !self.settings.is_empty()
    }
}

pub(crate) struct Findings {
    /// In the order of the text.
    pub list: Vec<Finding>,
    /// Whether an alarm or a missing warning is due to a spent budget.
    pub is_partial: bool,
    /// Whether runs that fail were looked for.
    pub has_searched: bool,
    /// The flags of the first solve, as a [`Finding`] has them.
    pub first_settings: String,
    pub assumptions: Vec<Assumption>,
    /// Why the analysis that was asked for was not used.
    pub unused: Option<Flaw>,
    /// The variables whose last assignment is not dead.
    pub outputs: Outputs,
    /// The limits that cost precision in the solves that left an alarm.
    pub limits: BTreeMap<Limit, Label>,
}

/// Every place that could fail, with the firmest verdict so far.
struct Docket {
    sites: Vec<(Site, Option<Finding>)>,
    limits: BTreeMap<Limit, Label>,
    overflow: Overflow,
    /// The overflows that are sites even where the others are assumed away.
    suspects: FxHashSet<Site>,
}

fn is_open(program: &Program, (site, found): &(Site, Option<Finding>), about_pointers: bool) -> bool {
    sites::is_about_shapes(program, site.failure) == about_pointers && found.as_ref().is_none_or(Finding::is_open)
}

fn flags_of(solution: &Solution) -> String {
    let settings = &solution.problem.settings;
    let others = Settings { max_steps: None, analysis: Settings::default().analysis, ..settings.clone() };
    [vec![format!("-a {}", quoted(&settings.analysis))], others.flags_from(&Settings::default())].concat().join(" ")
}

impl Docket {
    fn new(program: &Program, settings: &Settings, suspects: FxHashSet<Site>) -> Result<Docket, Mistake> {
        let pointers =
            Pointers::new(program, crate::analysis::lists(program, settings)?.into_iter().map(|(list, _)| list));
        let sites = program.in_text_order.iter().flat_map(|&label| Site::all_at(program, &pointers, label));
        let overflow = settings.overflow;
        let is_wanted =
            |site: &Site| site.failure != Failure::Overflow || overflow == Overflow::Check || suspects.contains(site);
        let sites = sites.filter(is_wanted).map(|site| (site, None)).collect();
        Ok(Docket { sites, limits: BTreeMap::new(), overflow, suspects })
    }

    /// The findings, without the proofs that depend on what C leaves open. `solution` says which blocks are reached.
    fn close(self, solution: &Solution) -> (Vec<Finding>, open::Doubts) {
        let is_listed = |(site, finding): &(Site, Finding)| {
            site.failure != Failure::Overflow || self.overflow == Overflow::Check || finding.verdict.is_alarm()
        };
        let judged = self.sites.into_iter().filter_map(|(site, found)| Some((site, found?)));
        let mut judged: Vec<(Site, Finding)> = judged.filter(is_listed).collect();
        let doubts = open::withhold(solution, &self.suspects, &mut judged);
        (judged.into_iter().map(|(_, finding)| finding).collect(), doubts)
    }

    fn has_open(&self, program: &Program, about_pointers: bool) -> bool {
        self.sites.iter().any(|entry| is_open(program, entry, about_pointers))
    }

    /// Gives the open sites the counterexamples that are found for them.
    fn refute(&mut self, runs: &mut Option<Runs<'_>>, effort: Effort) {
        let Some(runs) = runs else { return };
        let open = self
            .sites
            .iter_mut()
            .filter_map(|(site, found)| Some((*site, found.as_mut().filter(|found| found.is_open())?)));
        let (sites, findings): (Vec<Site>, Vec<&mut Finding>) = open.unzip();
        for (finding, counterexample) in findings.into_iter().zip(runs.failing_at(&sites, effort)) {
            finding.counterexample = counterexample;
        }
    }

    /// Judges the sites that are still open with one solution. It only ever makes a verdict firmer.
    fn judge(&mut self, solution: &Solution, about_pointers: bool) {
        let (program, flags) = (solution.program(), flags_of(solution));
        for at_label in self.sites.chunk_by_mut(|a, b| a.0.label == b.0.label) {
            if !at_label.iter().any(|entry| is_open(program, entry, about_pointers)) {
                continue;
            }
            let hazards = sites::hazards(solution, at_label[0].0.label);
            for (site, found) in at_label.iter_mut().filter(|entry| is_open(program, entry, about_pointers)) {
                let new = if solution.converged() {
                    site.finding(program, site.verdict(program, hazards.as_deref()), &flags)
                } else {
                    let mut doubt = site.finding(program, Verdict::MayFail, &flags);
                    doubt.message += ", for all that is known: the budget ran out";
                    doubt
                };
                if found.as_ref().is_none_or(|old| new.verdict != Verdict::MayFail && new.verdict != old.verdict) {
                    *found = Some(new);
                }
            }
        }
        for (&limit, &label) in &solution.limits {
            self.limits.entry(limit).or_insert(label);
        }
    }
}

/// What one solution says of each place that its analysis can judge, in the order of the text.
pub(crate) fn verdicts(solution: &Solution) -> Vec<Finding> {
    if solution.rules().capabilities().judge.is_none() || solution.problem.flaw.is_some() {
        return Vec::new();
    }
    let suspects = if solution.has_values() { overflows::evident(solution) } else { FxHashSet::default() };
    let Ok(mut docket) = Docket::new(solution.program(), &solution.problem.settings, suspects) else {
        return Vec::new();
    };
    docket.judge(solution, !solution.has_values());
    docket.close(solution).0
}

/// The verdicts and warnings alone. With `climbs`, stronger analyses are tried on what the settings leave unproved.
pub(crate) fn check(
    workspace: &Workspace,
    settings: &Settings,
    climbs: bool,
    control: &Control,
) -> Result<Findings, Mistake> {
    findings(workspace, settings, climbs, None, control)
}

/// Like [`check`], with evidence for the alarms: a counterexample, or else a loss. `runnable` is the same text as the
/// `run` command reads it.
pub(crate) fn investigate(
    workspace: &Workspace,
    runnable: &Workspace,
    settings: &Settings,
    climbs: bool,
    control: &Control,
) -> Result<Findings, Mistake> {
    let runs = Runs::new(&workspace.program, runnable, settings, control);
    let mut found = findings(workspace, settings, climbs, Some(runs), control)?;
    if !found.is_partial {
        add_losses(workspace, settings, &mut found.list, control);
    }
    Ok(found)
}

/// Each loss takes solves of its own, so only the first few doubts get one, and where a solve is long, fewer.
fn add_losses(workspace: &Workspace, settings: &Settings, list: &mut [Finding], control: &Control) {
    let Ok(first) = workspace.solve(&workspace.of_values(settings), control) else { return };
    let each = first.spent.max(3 * workspace.program.blocks.len() as u64);
    let most = ((STEPS_FOR_LOSSES / each) as usize).min(MOST_LOSSES);
    for finding in list.iter_mut().filter(|finding| finding.is_open() && finding.verdict == Verdict::MayFail).take(most)
    {
        let judge = match finding.kind {
            Kind::Error(failure) if sites::is_about_shapes(&workspace.program, failure) => {
                crate::workspace::helper(Purpose::Pointers, settings)
            }
            _ => workspace.of_values(settings),
        };
        finding.loss = loss_at(workspace, &judge, finding.label, &finding.topic, control);
    }
}

fn findings(
    workspace: &Workspace,
    settings: &Settings,
    climbs: bool,
    mut runs: Option<Runs<'_>>,
    control: &Control,
) -> Result<Findings, Mistake> {
    let program = &workspace.program;
    let numeric = workspace.solve(&workspace.of_values(settings), control)?;
    let mut docket = Docket::new(program, settings, overflows::suspects(&numeric, settings, control))?;
    docket.judge(&numeric, false);
    let mut is_partial = !numeric.converged();
    if docket.has_open(program, true) {
        let shapes = workspace.solve(&crate::workspace::helper(Purpose::Pointers, settings), control)?;
        is_partial |= !shapes.converged();
        docket.judge(&shapes, true);
    }
    // A glance spares most real errors the ladder, and the ladder spares what is true the long search.
    docket.refute(&mut runs, Effort::Glance);
    let mut ladder = Ladder::new(workspace, settings, control);
    while climbs
        && docket.has_open(program, false)
        && let Some(stronger) = ladder.climb()
    {
        stronger.iter().for_each(|solution| docket.judge(solution, false));
    }
    docket.refute(&mut runs, Effort::Thorough);
    let mut limits = std::mem::take(&mut docket.limits);
    let (mut list, doubts) = docket.close(&numeric);
    let open = || list.iter().filter(|finding| finding.is_open());
    limits
        .extend(open().next().filter(|_| ladder.has_run_out).map(|first| (Limit::Ladder(open().count()), first.label)));
    if list.iter().all(|finding| finding.verdict != Verdict::MayFail) {
        limits.clear();
    }
    is_partial |= !warnings::add(workspace, settings, &numeric, control, &mut list)?;
    list.retain(|finding| !doubts.silence(finding));
    list.extend(open::unsequenced(program));
    list.arrange_by(|finding| program.text_position(finding.label));
    let outputs = Outputs::of(program, settings)?;
    let (mut assumptions, judge) =
        (assumptions::of(program, settings), workspace.catalog.entry(&numeric.problem.settings.analysis)?);
    if judge.family == Family::Own {
        assumptions.push(Assumption::OwnAnalysis(judge.name.clone()));
    }
    let unused = workspace.catalog.entry(&settings.analysis)?.flaw();
    let (has_searched, first_settings) = (runs.is_some(), flags_of(&numeric));
    Ok(Findings { list, is_partial, has_searched, first_settings, outputs, assumptions, unused, limits })
}
