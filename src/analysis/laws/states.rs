//! The programs and the states on which transfer functions are tried.

use super::probe::{Probe, SetUp};
use super::tables::Tables;
use crate::lattice::Lattice;
use crate::solver::{KillGen, State};
use crate::support::{Arrange, BitSet};

/// Between them they have each kind of block, and assignments that do and do not read their target.
const PROGRAMS: [&str; 5] = [
    "x := a + b; if a + b > x * a then a := x * a",
    "x := 1; x := x + 1; a := x; print a * x",
    "x := ?; assume x > a; skip; assert a + x > 0",
    "a := 0; b := 1; x := a + b; a := 1; b := 0; while a < x do a := a - b",
    "malloc x; x.next := a; a := x; x := x.next; if is-nil(x) then a := nil",
];
/// With more members than this, only some of the sets are tried.
const MOST_MEMBERS: usize = 9;
const MOST_REACHED: usize = 40;

pub(super) struct Trial {
    pub probe: Probe,
    pub states: Vec<State>,
    /// Pairs of a lower and a higher state, from which the order among `states` follows.
    pub ascents: Vec<(usize, usize)>,
    /// Whether the states are all that the functions can tell apart.
    pub is_complete: bool,
}

pub(super) fn trials(set_up: SetUp<'_>) -> Vec<Trial> {
    if let Some(tables) = Tables::new(set_up) {
        return vec![of_values(tables)];
    }
    let trial = |probe: Probe| {
        let rules = probe.rules.clone();
        if let Some(sets) = rules.sets() { of_sets(probe, sets) } else { of_reached(probe) }
    };
    PROGRAMS.iter().filter_map(|text| Probe::new(set_up, text)).map(trial).collect()
}

/// Each pair of values for the operands. An ascent raises one of them by one step.
fn of_values(tables: Tables) -> Trial {
    let (values, count) = (&tables.values, tables.values.len());
    let pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
    let is_lower = |a: usize, b: usize| a != b && values[a].is_below(&values[b]);
    let covers =
        pairs().filter(|&(a, b)| is_lower(a, b) && !(0..count).any(|mid| is_lower(a, mid) && is_lower(mid, b)));
    let beside = |(low, high): (usize, usize)| {
        (0..count).flat_map(move |other| {
            [(low * count + other, high * count + other), (other * count + low, other * count + high)]
        })
    };
    let states: Option<Vec<State>> = pairs().map(|(a, b)| tables.state(&values[a], &values[b])).collect();
    let ascents = if states.is_some() { covers.flat_map(beside).collect() } else { Vec::new() };
    Trial { states: states.unwrap_or_default(), ascents, is_complete: tables.is_complete, probe: tables.probe }
}

/// Small sets come first, so that a counterexample is small.
fn of_sets(probe: Probe, sets: &dyn KillGen<State>) -> Trial {
    let members: Vec<usize> = sets.members().all().iter().collect();
    let is_complete = members.len() <= MOST_MEMBERS;
    let mut subsets = vec![BitSet::default()];
    for &member in &members {
        let mut with_it: Vec<BitSet> = subsets.iter().filter(|set| is_complete || set.len() < 2).cloned().collect();
        with_it.iter_mut().for_each(|set| set.insert(member));
        subsets.extend(with_it);
    }
    subsets.arrange_by(BitSet::len);
    subsets.truncate(1 << MOST_MEMBERS);
    if !is_complete {
        subsets.push(sets.members().all());
    }
    let sizes: Vec<usize> = subsets.iter().map(BitSet::len).collect();
    let states: Vec<State> = subsets.into_iter().map(|set| sets.state(set)).collect();
    let ascents = ascents(&states, |a, b| !is_complete || sizes[a].abs_diff(sizes[b]) == 1);
    Trial { probe, states, ascents, is_complete }
}

/// The states along the program's text, and what the functions and ⊔ make of those.
fn of_reached(probe: Probe) -> Trial {
    let (functions, mut states) = (probe.functions(), Vec::new());
    let add = |states: &mut Vec<State>, state: Option<State>| {
        states.extend(state.filter(|state| states.len() < MOST_REACHED && !states.contains(state)));
    };
    for state in [probe.rules.bottom(), probe.top(), probe.rules.start()] {
        add(&mut states, state);
    }
    let mut last = probe.rules.start();
    for &function in functions.iter().filter(|function| function.outcome.is_none()) {
        last = last.and_then(|state| probe.apply(function, &state).or(Some(state)));
        add(&mut states, last.clone());
    }
    let mut next = 0;
    while let Some(state) = states.get(next).cloned() {
        let mut joined = states[next / 2].clone();
        joined.join(&state);
        add(&mut states, Some(joined));
        functions.iter().for_each(|&function| add(&mut states, probe.apply(function, &state)));
        next += 1;
    }
    Trial { probe, ascents: ascents(&states, |_, _| true), states, is_complete: false }
}

fn ascents(states: &[State], is_wanted: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
    let pairs = (0..states.len()).flat_map(|a| (0..states.len()).map(move |b| (a, b)));
    pairs.filter(|&(a, b)| a != b && is_wanted(a, b) && states[a].is_below(&states[b])).collect()
}
