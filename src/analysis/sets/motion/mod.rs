//! The four analyses of lazy code motion. Each rests on the solutions of those before it.
//!
//! ```text
//! anticipated         AN_entry(ℓ) = (AN_exit(ℓ) ∖ kill(ℓ)) ∪ use(ℓ)            backward, ⋂
//! will-be-available   WA_exit(ℓ)  = (WA_entry(ℓ) ∪ AN_entry(ℓ)) ∖ kill(ℓ)      forward, ⋂
//!                     earliest(ℓ) = AN_entry(ℓ) ∖ WA_entry(ℓ)
//! postponable         PO_exit(ℓ)  = (PO_entry(ℓ) ∪ earliest(ℓ)) ∖ use(ℓ)       forward, ⋂
//!                     latest(ℓ)   = (PO_entry(ℓ) ∪ earliest(ℓ)) ∩ use(ℓ)
//! used                US_entry(ℓ) = (US_exit(ℓ) ∪ use(ℓ)) ∖ latest(ℓ)          backward, ⋃
//! ```
//!
//! The textbook first puts an empty block on each edge into a join. Here such an edge (ℓ, ℓ′) itself has that
//! block's effect, so that the labels stay the program's own:
//!
//! ```text
//! earliest(ℓ, ℓ′) = AN_entry(ℓ′) ∖ WA_exit(ℓ)
//! latest(ℓ, ℓ′)   = (PO_exit(ℓ) ∪ earliest(ℓ, ℓ′)) ∖ PO_entry(ℓ′)
//! ```
//!
//! Every other block is the only way to its successors, which is why latest(ℓ) needs no term for them.

mod local;
mod tabled;

use std::sync::Arc;

use self::local::Local;
use crate::analysis::{Built, lists};
use crate::error::Mistake;
use crate::flow::{Direction, Edge, Label, Pointers, Program};
use crate::lattice::Polarity;
use crate::settings::Settings;
use crate::solver::{Effect, Effects, Element, Problem, Rules, Side, Solution};
use crate::support::{BitSet, Control};
use crate::syntax::ExprId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::analysis) enum Stage {
    Anticipated,
    WillBeAvailable,
    Postponable,
    Used,
}

const STAGES: [Stage; 4] = [Stage::Anticipated, Stage::WillBeAvailable, Stage::Postponable, Stage::Used];

/// Where a computation can be put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Point {
    /// Where the program starts, if its first block is also reached from others.
    Start,
    Before(Label),
    /// On an edge into a join.
    On(Edge),
}

/// The analyses that have been solved so far, and what follows from them.
pub(crate) struct Motion {
    program: Arc<Program>,
    local: Local,
    solutions: Vec<Solution>,
}

/// One of the four for the catalog, with those before it solved.
pub(in crate::analysis) fn build(program: &Arc<Program>, settings: &Settings, stage: Stage) -> Built {
    let pointers = Pointers::new(program, lists(program, settings)?.into_iter().map(|(list, _)| list));
    let mut motion = Motion::new(program, &pointers);
    // The user's budget is for the analysis that they watch. The earlier ones have finite lattices, so they end.
    for &earlier in &STAGES[..stage as usize] {
        motion.solve_next(earlier, Some(u64::MAX), &Control::default())?;
    }
    Ok(motion.rules(stage))
}

fn without(mut set: BitSet, other: &BitSet) -> BitSet {
    set.subtract(other);
    set
}

impl Motion {
    fn new(program: &Arc<Program>, pointers: &Pointers) -> Motion {
        Motion { program: Arc::clone(program), local: Local::new(program, pointers), solutions: Vec::new() }
    }

    /// Solves all four, unless one of them is cut short.
    pub fn solve(
        program: &Arc<Program>,
        pointers: &Pointers,
        max_steps: Option<u64>,
        control: &Control,
    ) -> Result<Option<Motion>, Mistake> {
        let mut motion = Motion::new(program, pointers);
        for stage in STAGES {
            if !motion.solve_next(stage, max_steps, control)? {
                return Ok(None);
            }
        }
        Ok(Some(motion))
    }

    /// Solves only the first, which is enough for [`Motion::has_invariant`].
    pub fn anticipate(
        program: &Arc<Program>,
        pointers: &Pointers,
        max_steps: Option<u64>,
        control: &Control,
    ) -> Result<Option<Motion>, Mistake> {
        let mut motion = Motion::new(program, pointers);
        Ok(motion.solve_next(Stage::Anticipated, max_steps, control)?.then_some(motion))
    }

    /// Whether the edge from a loop's test into its body anticipates an expression that the test does not, and that
    /// none of the loop's labels changes.
    pub fn has_invariant(&self, body: Edge, labels: impl Iterator<Item = Label>) -> bool {
        let at_test = self.fact(Stage::Anticipated, body.from, Side::Entry);
        let gained = without(self.ahead(Stage::Anticipated, Point::On(body)), &at_test);
        !labels.fold(gained, |rest, label| without(rest, &self.local.changed[label.index()])).is_empty()
    }

    /// Says whether the solve converged.
    fn solve_next(&mut self, stage: Stage, max_steps: Option<u64>, control: &Control) -> Result<bool, Mistake> {
        let settings = Settings { k: Some(0), max_steps, ..Settings::default() };
        let solution = Problem::new(&self.program, settings, self.rules(stage))?.solve(control);
        Ok(self.solutions.push_mut(solution).converged())
    }

    /// The blocks that a path reaches, without the return labels, and the edges from them into joins.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.local.points.iter().copied()
    }

    /// The expressions whose temporary is assigned at a point: latest ∩ used.
    pub fn stored(&self, point: Point) -> Vec<ExprId> {
        let used = match point {
            Point::Before(label) => self.after(Stage::Used, label),
            _ => self.ahead(Stage::Used, point),
        };
        self.expressions(&self.latest(point).within(&used))
    }

    /// The expressions that a block need not compute, since every path has them in their temporary: use ∖ latest.
    pub fn redundant(&self, label: Label) -> Vec<ExprId> {
        self.expressions(&without(self.local.uses[label.index()].clone(), &self.latest(Point::Before(label))))
    }

    fn expressions(&self, set: &BitSet) -> Vec<ExprId> {
        let id =
            |bit: usize| if let Element::Expression(id) = self.local.universe.elements[bit] { Some(id) } else { None };
        set.iter().filter_map(id).collect()
    }

    fn fact(&self, stage: Stage, label: Label, side: Side) -> BitSet {
        let solution = &self.solutions[stage as usize];
        let found = solution.rules().sets().zip(solution.state(label, side, None));
        found.map(|(sets, state)| sets.bits(&state)).unwrap_or_default()
    }

    /// The fact after a block; after a call label, when the call has returned.
    fn after(&self, stage: Stage, label: Label) -> BitSet {
        self.fact(stage, self.program.call_at(label).map_or(label, |call| call.return_label), Side::Exit)
    }

    /// The fact at the entry of the block that comes next.
    fn ahead(&self, stage: Stage, point: Point) -> BitSet {
        let next = match point {
            Point::Start => Some(self.program.init()),
            Point::Before(label) => Some(label),
            Point::On(edge) => edge.to,
        };
        next.map(|label| self.fact(stage, label, Side::Entry)).unwrap_or_default()
    }

    /// The fact that a forward analysis brings to a point.
    fn arriving(&self, stage: Stage, point: Point) -> BitSet {
        match point {
            Point::Start => BitSet::default(),
            Point::Before(label) => self.fact(stage, label, Side::Entry),
            Point::On(edge) => self.after(stage, edge.from),
        }
    }

    fn earliest(&self, point: Point) -> BitSet {
        without(self.ahead(Stage::Anticipated, point), &self.arriving(Stage::WillBeAvailable, point))
    }

    fn latest(&self, point: Point) -> BitSet {
        let mut pending = self.earliest(point);
        pending.union(&self.arriving(Stage::Postponable, point));
        match point {
            Point::Before(label) => pending.within(&self.local.uses[label.index()]),
            _ => without(pending, &self.ahead(Stage::Postponable, point)),
        }
    }

    fn effect(&self, stage: Stage, point: Point) -> Effect {
        let (uses, changed, may_stop) = match point {
            Point::Before(label) => {
                let at = label.index();
                (self.local.uses[at].clone(), self.local.changed[at].clone(), self.local.may_stop[at])
            }
            _ => Default::default(),
        };
        let changes = if self.program.has_pointers { "may change an operand" } else { "changes an operand" };
        let effect = |kill, kills, generate, generates| Effect { kill, kills, generate, generates };
        match stage {
            // Otherwise a run that ends here could have computed for nothing what comes after.
            Stage::Anticipated if may_stop => {
                effect(self.local.universe.all.clone(), "may end the run", uses, "computes it")
            }
            Stage::Anticipated => effect(changed, changes, uses, "computes it"),
            Stage::WillBeAvailable => {
                let kept = without(self.ahead(Stage::Anticipated, point), &changed);
                effect(changed, changes, kept, "anticipates it")
            }
            Stage::Postponable => {
                let waiting = without(self.earliest(point), &uses);
                effect(uses, "needs its value", waiting, "is an earliest place for it")
            }
            Stage::Used => {
                let latest = self.latest(point);
                let read = without(uses, &latest);
                effect(latest, "is a latest place for it, and so computes it anew", read, "needs its value")
            }
        }
    }

    fn rules(&self, stage: Stage) -> Arc<Rules> {
        use {Direction::*, Polarity::*};
        let (direction, polarity, adjective, meaning) = match stage {
            Stage::Anticipated => {
                (Backward, Must, "anticipated", "every path computes it before an operand changes or the run may end")
            }
            Stage::WillBeAvailable => {
                (Forward, Must, "going to be available", "every path has anticipated it since an operand last changed")
            }
            Stage::Postponable => (
                Forward,
                Must,
                "postponable",
                "every path has passed an earliest place for it, and not needed it since",
            ),
            Stage::Used => {
                (Backward, May, "used", "some path needs its value before it comes to a latest place for it")
            }
        };
        let blocks = vec![Effect::default(); self.program.blocks.len()];
        let mut effects = Effects { blocks, edges: Default::default(), start: Effect::default(), meaning };
        for point in self.points() {
            let effect = self.effect(stage, point);
            match point {
                Point::Before(label) => effects.blocks[label.index()] = effect,
                Point::On(edge) => _ = effects.edges.insert(edge, effect),
                Point::Start if direction == Forward => effects.start = effect,
                Point::Start => {}
            }
        }
        tabled::rules(&self.program, &self.local.universe, direction, polarity, adjective, effects)
    }
}
