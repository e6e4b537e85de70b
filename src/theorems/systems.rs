//! Every strategy finds a system's least solution: the meet of all solutions, which are tried one by one here.

use std::sync::Arc;

use fastrand::Rng;

use super::trials;
use crate::analysis::system::{System, Value};
use crate::support::Control;
use crate::syntax::Source;

const UNKNOWNS: usize = 4;
/// The subsets of two members again, as a lattice that a file defines. Its `+` is their union, but strict.
const LATTICE: &str = "value a b ab\norder a < ab, b < ab\ntable +\n a b\n a a ab\n b ab b\n";

/// What a term gives, with a set as two bits.
type Meaning = Box<dyn Fn(&[usize]) -> usize>;

fn constant(random: &mut Rng, is_over_sets: bool) -> (String, Meaning) {
    let (bits, names) =
        (random.usize(..4), if is_over_sets { ["{}", "{a}", "{b}", "{a, b}"] } else { ["⊥", "a", "b", "ab"] });
    (names[bits].to_owned(), Box::new(move |_| bits))
}

fn term(random: &mut Rng, is_over_sets: bool, depth: usize) -> (String, Meaning) {
    let (kind, unknown) = (random.usize(..if depth == 0 { 3 } else { 7 }), random.usize(..UNKNOWNS));
    let (sign, apply): (&str, fn(usize, usize) -> usize) = match kind {
        0 => return constant(random, is_over_sets),
        1 | 2 => return (format!("x{unknown}"), Box::new(move |values| values[unknown])),
        3 => ("∪", |a, b| a | b),
        4 | 5 => ("∩", |a, b| a & b),
        _ if is_over_sets => ("∖", |a, b| a & !b),
        _ => ("+", |a, b| if a == 0 || b == 0 { 0 } else { a | b }),
    };
    let left = term(random, is_over_sets, depth - 1);
    let right = if sign == "∖" { constant(random, true) } else { term(random, is_over_sets, depth - 1) };
    (format!("({} {sign} {})", left.0, right.0), Box::new(move |values| apply(left.1(values), right.1(values))))
}

fn bits(system: &System, value: &Value) -> usize {
    let names: String = match value {
        Value::Set(set) => set.iter().map(|member| system.domain.names()[member].as_str()).collect(),
        Value::Element(element) => element.iter().map(|&its| system.domain.names()[its].as_str()).collect(),
    };
    usize::from(names.contains('a')) + 2 * usize::from(names.contains('b'))
}

#[test]
fn every_strategy_finds_the_least_solution_of_a_system() {
    for seed in 0..4 * trials() {
        let (mut random, is_over_sets) = (Rng::with_seed(seed), seed % 2 == 0);
        let (mut text, mut constraints) = (if is_over_sets { "" } else { LATTICE }.to_owned(), Vec::new());
        for index in 0..UNKNOWNS + random.usize(..3) {
            let unknown = if index < UNKNOWNS { index } else { random.usize(..UNKNOWNS) };
            let (written, meaning) = term(&mut random, is_over_sets, 2);
            text += &format!("x{unknown} ⊒ {written}\n");
            constraints.push((unknown, meaning));
        }
        let unpack = |packed: usize| -> Vec<usize> { (0..UNKNOWNS).map(|its| packed >> (2 * its) & 3).collect() };
        let solves = |values: &[usize]| constraints.iter().all(|(unknown, side)| side(values) & !values[*unknown] == 0);
        let solutions = (0..1 << (2 * UNKNOWNS)).filter(|&packed| solves(&unpack(packed)));
        let least = unpack(solutions.reduce(|a, b| a & b).unwrap());
        let system = Arc::new(System::read(&Arc::new(Source::new("random.system", text.as_str()))).expect(&text));
        for strategy in ["kleene", "round-robin", "worklist", "node-worklist", "chaotic", "wto"] {
            let settings = format!("--solver {strategy} --seed {seed}").parse().unwrap();
            let iteration = system.solve(&settings, &Control::default()).unwrap().iteration;
            let found: Vec<usize> = iteration.values.iter().map(|value| bits(&system, value)).collect();
            assert!(iteration.has_converged && found == least, "{strategy}: {found:?}, not {least:?}, for\n{text}");
        }
    }
}
