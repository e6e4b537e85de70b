//! Where a run gets what the program does not say: its inputs, unset variables and `?`.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::choices::{Choices, Progress};
use super::{DEFAULT_FUEL, Datum};
use crate::arithmetic::Int;
use crate::error::Mistake;
use crate::flow::{Program, Var};
use crate::syntax::Selector;

/// What variables and elements hold before they are assigned.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Unset {
    #[default]
    Zero,
    /// Variables are drawn from this seed; elements, like `?`, from that of the run.
    Drawn(u64),
}

#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    pub given: Vec<(Var, Int)>,
    /// Variables that start as a list, of a length drawn from the seed.
    pub lists: Vec<(Var, Selector)>,
    /// Variables that start as `nil`.
    pub nils: Vec<Var>,
    /// What the unknowns take, in order, before the seed is asked.
    pub choices: Option<Choices>,
    /// Arrays whose elements take no choices.
    pub settled: Vec<Var>,
    pub unset: Unset,
    pub seed: u64,
    pub fuel: u64,
}

impl Default for Inputs {
    fn default() -> Self {
        Inputs {
            given: Vec::new(),
            lists: Vec::new(),
            nils: Vec::new(),
            choices: None,
            settled: Vec::new(),
            unset: Unset::Zero,
            seed: 0,
            fuel: DEFAULT_FUEL,
        }
    }
}

impl Inputs {
    /// Takes assignments such as `x=5 y=-1 p=nil`. Returns a mistake for each name that the program lacks.
    pub fn give(&mut self, program: &Program, assignments: &str) -> Result<Vec<Mistake>, Mistake> {
        let mut unknown = Vec::new();
        for assignment in crate::settings::names(&assignments.split('=').map(str::trim).collect::<Vec<_>>().join("=")) {
            let (name, number) = assignment
                .split_once('=')
                .ok_or_else(|| Mistake::expected("a name, `=` and an integer", &assignment))?;
            let integer = || number.parse::<Int>().map_err(|_| Mistake::expected("an integer", number));
            let number = (number != "nil").then(integer).transpose()?;
            match (program.variable_named(name, program.main).map(|variable| program.at_start(variable)), number) {
                (Ok(variable), Some(number)) => self.given.push((variable, number)),
                (Ok(variable), None) => self.nils.push(variable),
                (Err(reason), _) => unknown.push(reason),
            }
        }
        Ok(unknown)
    }
}

pub(super) struct Unknowns {
    pub progress: Option<Progress>,
    pub settled: Vec<Var>,
    seed: u64,
    variables: Option<Rng>,
    /// Each range has a stream of its own, so that removing one `?` leaves the others' values alone.
    streams: FxHashMap<(Option<Int>, Option<Int>), Rng>,
}

/// Mostly small, and 0 often enough that a `?` as a condition has both outcomes.
fn any_integer(random: &mut Rng) -> Int {
    let reach = [0, 0, 0, 3, 3, 10, 10, 10, 100, 1000][random.usize(..10)];
    random.i64(-reach..=reach).into()
}

impl Unknowns {
    pub fn new(inputs: &Inputs) -> Unknowns {
        let variables = if let Unset::Drawn(seed) = inputs.unset { Some(Rng::with_seed(seed)) } else { None };
        Unknowns {
            progress: inputs.choices.clone().map(Progress::new),
            settled: inputs.settled.clone(),
            seed: inputs.seed,
            variables,
            streams: FxHashMap::default(),
        }
    }

    pub fn unset(&mut self) -> Datum {
        Datum::Number(self.variables.as_mut().map_or(Int::ZERO, any_integer))
    }

    pub fn unset_element(&self, index: &Int) -> Datum {
        Datum::Number(
            self.variables
                .as_ref()
                .map_or(Int::ZERO, |_| any_integer(&mut Rng::with_seed(FxBuildHasher.hash_one((self.seed, index))))),
        )
    }

    pub fn list_length(&mut self) -> i64 {
        self.draw(&Some(Int::ZERO), &Some(5.into())).to_i64().unwrap_or(0)
    }

    pub fn draw(&mut self, low: &Option<Int>, high: &Option<Int>) -> Int {
        let random = self
            .streams
            .entry((low.clone(), high.clone()))
            .or_insert_with(|| Rng::with_seed(FxBuildHasher.hash_one((self.seed, low, high))));
        let number = any_integer(random);
        match (low, high) {
            (Some(low), Some(high)) if (high - low).bits() < 8 => {
                low + &Int::from(random.i64(0..)).modulo(&(&(high - low) + &Int::ONE))
            }
            (Some(low), _) if number < *low => {
                (low + &number.abs()).min(high.clone().unwrap_or_else(|| low + &number.abs()))
            }
            (_, Some(high)) if number > *high => {
                (high - &number.abs()).max(low.clone().unwrap_or_else(|| high - &number.abs()))
            }
            _ => number,
        }
    }
}
