//! Soundness tests cannot see a solver that stops too early, so this tests where the default one stops.

use fastrand::Rng;

use super::context::NodeId;
use super::system::System;
use super::{Control, wto};
use crate::lattice::Limit;
use crate::theorems::generator::{self, Features};
use crate::theorems::trials;
use crate::{Catalog, Program};

/// A loop to a constant, whose body hands values from one variable to the next, so that its head grows several times.
fn counting_loop(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut body = vec!["i := i + 1".to_owned()];
    for _ in 0..random.usize(1..5) {
        let [target, source] = [(); 2].map(|()| ["s", "y", "z"][random.usize(..3)]);
        body.push(format!("{target} := {source} + {}", random.u8(..2)));
    }
    random.shuffle(&mut body);
    format!("i := 0; s := 0; y := 0; z := 0; while i < {} do ({})", random.u8(5..50), body.join("; "))
}

/// Whether the solve widened, and came to its end within the allowance for narrowing.
fn assert_narrowed(text: &str, flags: &str) -> bool {
    let program = Program::parse(text).unwrap();
    let (problem, control) =
        (Catalog::default().problem(&program, &flags.parse().unwrap()).unwrap(), Control::default());
    let mut system = System::new(&problem, &control, None);
    if wto::solve(&mut system).is_err() || !system.may_narrow() || system.limits.contains_key(&Limit::Narrowings) {
        return false;
    }
    for node in (0..system.unknowns.nodes.len()).map(NodeId::new) {
        let narrowed = system.narrowed(node, system.incoming(node, true).as_ref());
        let label = program.number(system.node(node).label);
        assert!(narrowed == system.node(node).input, "{flags}: narrowing improves label {label} of\n{text}");
    }
    true
}

#[test]
fn one_more_narrowing_improves_no_counting_loop() {
    assert!((0..200).all(|seed| assert_narrowed(&counting_loop(seed), "-a interval")));
}

#[test]
fn one_more_narrowing_improves_nothing_unless_an_allowance_ran_out() {
    let settings =
        ["-k 0", "-k 1", "--thresholds on", "--widening-delay 2", "-a octagon -k 0", "--context assumptions"];
    let tried =
        |&seed: &u64| assert_narrowed(&generator::program_text(seed, Features::ALL), settings[seed as usize % 6]);
    assert!((0..8 * trials()).filter(tried).count() as u64 > trials());
}
