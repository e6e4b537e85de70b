//! Keeps the run that came nearest to each goal, and chooses what to try next.

use std::rc::Rc;

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::hints::Hints;
use super::plan::{Choice, Plan};
use super::shrink::shrunk;
use super::trial::{Approach, Approaches, Fault, Goal, Run, Trials};
use super::vary::{self, Direction};
use crate::flow::Var;
use crate::insight::start;
use crate::interpreter::{DEFAULT_FUEL, Inputs, Question, Unknown};
use crate::settings::Settings;
use crate::support::Control;
use crate::workspace::Workspace;

/// What a phase of the search may spend.
struct Budget {
    steps: u64,
    steps_per_label: u64,
    /// It ends sooner if so many tries in a row come no nearer to any goal.
    patience: u32,
}

const GLANCE: Budget = Budget { steps: 1500, steps_per_label: 4, patience: 16 };
const THOROUGH: Budget = Budget { steps: 1_000_000, steps_per_label: 30, patience: 2000 };
/// For shrinking all that one phase has found.
const SHRINKING_STEPS: u64 = 1_000_000;
/// How often a line of values is followed further.
const LEAPS: usize = 8;

#[derive(Clone)]
struct Nearest {
    approach: Approach,
    run: Rc<Run>,
    /// How often it was varied since it last came nearer.
    tries: u32,
}

pub(super) struct Search<'a> {
    workspace: &'a Workspace,
    settings: &'a Settings,
    trials: Trials<'a>,
    random: Rng,
    /// Values that meet `--assume`.
    first: Vec<Choice>,
    nearest: IndexMap<Goal, Nearest, FxBuildHasher>,
    wanted: FxHashSet<Fault>,
    found: Vec<(Fault, Rc<Run>)>,
    idle_tries: u32,
}

impl<'a> Search<'a> {
    pub fn new(workspace: &'a Workspace, settings: &'a Settings, control: &'a Control) -> Option<Search<'a>> {
        let program = &workspace.program;
        let assumption = start::assumption(program, settings).ok()?;
        // Where no values that meet the assumption are at hand, the search may still come upon some.
        let mut inputs = start::inputs(&workspace.catalog, program, settings, Inputs::default())
            .or_else(|_| start::unconstrained(program, settings, Inputs::default()))
            .ok()?;
        let choice = |(input, value)| Choice {
            question: Question { unknown: Unknown::Input(input), low: None, high: None },
            value,
        };
        let first = inputs.given.drain(..).map(choice).collect();
        let trials = Trials {
            program,
            control,
            hints: Hints::new(program),
            inputs,
            assumption,
            aims: FxHashSet::default(),
            is_promising: Vec::new(),
            spent: 0,
        };
        let (nearest, wanted, found) = Default::default();
        Some(Search {
            workspace,
            settings,
            trials,
            random: Rng::with_seed(settings.seed),
            first,
            nearest,
            wanted,
            found,
            idle_tries: 0,
        })
    }

    /// The variables that start as `nil` in every run.
    pub fn nils(&self) -> &[Var] {
        &self.trials.inputs.nils
    }

    pub fn glance(&mut self, faults: &[Fault]) -> Vec<(Fault, Rc<Run>)> {
        self.aim_at(faults);
        let plain = self.plain_run(self.usual_fuel());
        if !plain.choices.is_empty() {
            self.explore(&GLANCE, self.usual_fuel().max(GLANCE.steps));
        } else if plain.is_out_of_fuel {
            self.plain_run(self.usual_fuel() + 10 * GLANCE.steps);
        }
        self.harvest()
    }

    pub fn persist(&mut self, faults: &[Fault]) -> Vec<(Fault, Rc<Run>)> {
        self.aim_at(faults);
        let mut plain = self.plain_run(self.usual_fuel());
        if plain.is_out_of_fuel {
            plain = self.plain_run(if plain.choices.len() < 100 { DEFAULT_FUEL } else { THOROUGH.steps / 10 });
        }
        // A run that asks nothing is the only one.
        if !plain.choices.is_empty() && !self.wanted.is_empty() {
            self.trials.hints.consult(self.workspace, self.settings, self.trials.control);
            self.explore(&THOROUGH, THOROUGH.steps / 10);
        }
        self.harvest()
    }

    fn aim_at(&mut self, faults: &[Fault]) {
        self.wanted = faults.iter().copied().collect();
        self.trials.aim_at(faults.iter().copied());
    }

    fn harvest(&mut self) -> Vec<(Fault, Rc<Run>)> {
        let found = std::mem::take(&mut self.found);
        let share = SHRINKING_STEPS / found.len().max(4) as u64;
        found.into_iter().map(|(fault, run)| (fault, shrunk(&mut self.trials, run, share))).collect()
    }

    fn usual_fuel(&self) -> u64 {
        500 + 2 * self.trials.program.blocks.len() as u64
    }

    /// The run in which all is 0 that can be.
    fn plain_run(&mut self, fuel: u64) -> Rc<Run> {
        self.attempt(Plan::new(&self.first, None), fuel).0
    }

    fn explore(&mut self, budget: &Budget, most_fuel: u64) {
        let end = self.trials.spent + budget.steps + budget.steps_per_label * self.trials.program.blocks.len() as u64;
        self.idle_tries = 0;
        while !self.wanted.is_empty()
            && self.trials.spent < end
            && self.idle_tries < budget.patience
            && !self.trials.control.is_cancelled()
        {
            self.idle_tries += 1;
            let parent = self.pick().filter(|(_, parent)| !parent.run.choices.is_empty() && self.random.u8(..6) > 0);
            // Most runs are kept short, since many never end.
            let needed = parent
                .as_ref()
                .filter(|(_, parent)| !parent.run.is_out_of_fuel)
                .map_or(0, |(_, parent)| parent.run.fuel_used);
            let allowance = match self.random.u8(..100) {
                0 => 100,
                1..10 => 10,
                _ => 1,
            };
            let fuel = ((self.usual_fuel() + 2 * needed) * allowance).min(most_fuel.max(self.usual_fuel()));
            match parent {
                None => {
                    let plan = Plan::new(&[], Some(self.random.fork()));
                    self.attempt(plan, fuel);
                }
                Some((goal, parent)) if parent.approach.gap > 0 && self.random.u8(..3) == 0 => {
                    self.leap(goal, &parent, fuel, most_fuel)
                }
                Some((_, parent)) => {
                    let choices =
                        vary::varied(&parent.run.choices, parent.approach, &self.trials.hints, &mut self.random);
                    let random = self.random.bool().then(|| self.random.fork());
                    let growth = choices.len().div_ceil(parent.run.choices.len()).max(1) as u64;
                    self.attempt(Plan::new(&choices, random), fuel.max((needed * growth * 2).min(most_fuel)));
                }
            }
        }
    }

    /// Of a few goals, one that is not met and was tried least.
    fn pick(&mut self) -> Option<(Goal, Nearest)> {
        let count = self.nearest.len();
        let few: Vec<usize> = (0..self.random.usize(1..=6).min(count)).map(|_| self.random.usize(..count)).collect();
        let index =
            few.into_iter().min_by_key(|&index| (self.nearest[index].approach.gap == 0, self.nearest[index].tries))?;
        let (goal, nearest) = self.nearest.get_index_mut(index)?;
        nearest.tries += 1;
        Some((*goal, nearest.clone()))
    }

    /// The secant method: sees how the gap changes along a line of values, and goes to where it would be 0.
    fn leap(&mut self, goal: Goal, parent: &Nearest, mut fuel: u64, most_fuel: u64) {
        let direction = Direction::random(parent.run.choices.len(), parent.approach, &mut self.random);
        let (mut known, mut next) = ((0, parent.approach.gap), 1_i128);
        for _ in 0..LEAPS {
            let (run, approaches) = self.attempt(Plan::new(&direction.moved(&parent.run.choices, next), None), fuel);
            let stride = next.saturating_sub(known.0);
            match approaches.get(&goal).map(|approach| approach.gap) {
                Some(0) => return,
                _ if run.is_out_of_fuel && fuel < most_fuel && self.random.bool() => fuel = most_fuel.min(fuel * 16),
                None if stride.unsigned_abs() <= 1 => return,
                None => next = known.0 + stride / 2,
                // On a plateau, longer strides may find its edge.
                Some(gap) if gap == known.1 && self.random.bool() => next = next.saturating_mul(16),
                Some(gap) if gap == known.1 => return,
                Some(gap) => {
                    let further = gap as f64 * stride as f64 / (known.1 as f64 - gap as f64);
                    (known, next) = ((next, gap), next.saturating_add(further.abs().ceil().copysign(further) as i128));
                }
            }
        }
    }

    fn attempt(&mut self, plan: Plan, fuel: u64) -> (Rc<Run>, Approaches) {
        let (run, approaches) = self.trials.run(plan, fuel);
        let run = Rc::new(run);
        if let Some(fault) = run.fault.filter(|fault| self.wanted.remove(fault)) {
            self.found.push((fault, Rc::clone(&run)));
            self.idle_tries = 0;
        }
        for (&goal, &approach) in &approaches {
            match self.nearest.get_mut(&goal) {
                Some(known) if approach > known.approach => {}
                // An equally near run may take over, so that the search does not hang on one.
                Some(known) if approach.gap == known.approach.gap => {
                    let is_as_short = run.fuel_used <= known.run.fuel_used + 20;
                    if approach < known.approach || (is_as_short && self.random.u8(..4) == 0) {
                        (known.approach, known.run) = (approach, Rc::clone(&run));
                    }
                }
                _ => {
                    self.nearest.insert(goal, Nearest { approach, run: Rc::clone(&run), tries: 0 });
                    self.idle_tries = 0;
                }
            }
        }
        (run, approaches)
    }
}
