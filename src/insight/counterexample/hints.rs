//! The values that are worth trying for an unknown.

use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::analysis::Purpose;
use crate::arithmetic::Int;
use crate::flow::{Label, Program, Var};
use crate::interpreter::{Question, Unknown};
use crate::settings::Settings;
use crate::solver::{Fact, Side, Solution, View};
use crate::support::Control;
use crate::syntax::Node;
use crate::workspace::{Workspace, helper};

/// How many unknowns the backward analysis is asked about.
const MOST_GUIDED: usize = 500;
const MOST_MODULI: usize = 8;

pub(super) struct Hints {
    constants: Vec<Int>,
    /// The ends of the range in which an unknown must lie if an error is to follow.
    risky: FxHashMap<Unknown, Vec<Int>>,
}

impl Hints {
    pub fn new(program: &Program) -> Hints {
        // The ends of a range are tried for its own unknown only.
        let written = program.expressions().filter_map(|expr| match expr.node() {
            Node::Number(number) | Node::Load { size: Some(number), .. } => Some(number.clone()),
            _ => None,
        });
        let constants: IndexSet<Int> = written.chain([Int::ONE]).collect();
        Hints { constants: constants.into_iter().collect(), risky: FxHashMap::default() }
    }

    /// Takes in what the backward analysis says of the inputs, and of each `x := ?`.
    pub fn consult(&mut self, workspace: &Workspace, settings: &Settings, control: &Control) {
        let Some(solution) = failures(workspace, settings, control) else { return };
        let program = solution.program();
        let inputs =
            program.in_scope(program.main).map(|input| (Unknown::Input(input), input, program.init(), Side::Entry));
        let draws = program.labels().filter_map(|label| {
            let (variable, value) = program.assignment(label)?;
            matches!(value.node(), Node::Unknown(..)).then_some((
                Unknown::Draw(label, value.id),
                variable,
                label,
                Side::Exit,
            ))
        });
        for (unknown, variable, label, side) in inputs.take(MOST_GUIDED).chain(draws.take(MOST_GUIDED)) {
            self.risky.extend(bounds(&solution, variable, label, side).map(|ends| (unknown, ends)));
        }
    }

    /// A few constants by which a value may be lowered and keep its remainder.
    pub fn moduli(&self) -> Vec<Int> {
        self.constants.iter().filter(|&constant| *constant > Int::ONE).take(MOST_MODULI).cloned().collect()
    }

    pub fn constant(&self, random: &mut Rng) -> &Int {
        &self.constants[random.usize(..self.constants.len())]
    }

    pub fn value(&self, question: &Question, random: &mut Rng) -> Int {
        let neighbour = Int::from([0, 0, 1, -1][random.usize(..4)]);
        let value = match (random.u8(..16), self.risky.get(&question.unknown), &question.low, &question.high) {
            (0..=3, Some(ends), ..) => &ends[random.usize(..ends.len())] + &neighbour,
            (4, _, Some(end), _) | (5, _, _, Some(end)) => end + &neighbour,
            (6 | 7, _, Some(low), Some(high)) if (high - low).bits() < 20 => {
                low + &Int::from(random.i64(0..)).modulo(&(&(high - low) + &Int::ONE))
            }
            (8..=10, ..) => self.constant(random) + &neighbour,
            (11, ..) => &neighbour - self.constant(random),
            _ => {
                let reach = [0, 1, 1, 3, 3, 10, 10, 100, 1000][random.usize(..9)];
                random.i64(-reach..=reach).into()
            }
        };
        question.nearest(value)
    }
}

/// The backward analysis, if it ends within a small budget.
fn failures(workspace: &Workspace, settings: &Settings, control: &Control) -> Option<Arc<Solution>> {
    let budget = 200_000 + 300 * workspace.program.blocks.len() as u64;
    let max_steps = Some(settings.max_steps.map_or(budget, |most| most.min(budget)));
    let solution = workspace.solve(&Settings { max_steps, ..helper(Purpose::Failures, settings) }, control).ok()?;
    solution.converged().then_some(solution)
}

/// The finite bounds of a variable, if it has any.
fn bounds(solution: &Solution, variable: Var, label: Label, side: Side) -> Option<Vec<Int>> {
    let view = View { leading: &[variable], only_leading: true, ..solution.view(label, side) };
    let Fact::State(state) = solution.render(solution.state(label, side, None).as_ref(), &view) else { return None };
    let hull = state.items.first()?.value.numbers()?.hull()?;
    let ends: Vec<Int> = hull.low().finite().into_iter().chain(hull.high().finite()).cloned().collect();
    (!ends.is_empty()).then_some(ends)
}
