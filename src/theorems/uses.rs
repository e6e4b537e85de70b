//! What is done with the facts: verdicts are never wrong, and transformations change no behaviour.

use super::*;
use crate::insight::Solver;
use crate::insight::check::{check, kind_name};
use crate::insight::optimize::{Pass, optimize};
use crate::interpreter::Ending;
use crate::solver::Control;
use crate::{Catalog, Settings};

#[test]
fn no_run_fails_at_a_place_that_was_called_safe() {
    let mut failures = 0;
    for seed in 0..trials() / 2 {
        let program = testing::program(seed, Features::ALL);
        let found = check(&Solver::new(&Catalog::default(), &program), &Settings::default(), true, &Control::default())
            .unwrap();
        for run in 0..8 {
            let mut machine = Machine::new(&program, &inputs(run));
            if let Ending::Error(failure @ Some(_), ..) = machine.run() {
                let mut there = found
                    .list
                    .iter()
                    .filter(|finding| finding.label == machine.label && Some(finding.kind) == failure.map(kind_name));
                assert!(there.any(|finding| finding.verdict.is_alarm()), "{}", program.source.text);
                failures += 1;
            }
        }
    }
    assert!(failures > 0);
}

#[test]
fn optimised_and_reprinted_programs_behave_as_the_originals() {
    let transformed = |program: &std::sync::Arc<Program>, passes: &[Pass]| {
        optimize(&Solver::new(&Catalog::default(), program), &Settings::default(), passes, &Control::default())
            .unwrap()
            .text
    };
    let read = |text: &str| {
        let document = crate::document::Document::read(crate::syntax::Source::new("", text));
        document.program.unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
    };
    let behaviour = |program: &Program, start: i64| {
        let globals = || testing::GLOBALS.iter().map(|name| program.variable_named(name, program.main).ok());
        let given = globals().zip(start..).filter_map(|(variable, value)| Some((variable?, value.into()))).collect();
        let mut machine = Machine::new(program, &Inputs { given, unset: Unset::Zero, ..inputs(0) });
        let ending = machine.run();
        let values: Vec<_> = globals()
            .zip(start..)
            .filter(|_| ending == Ending::Finished)
            .map(|(variable, first)| {
                variable
                    .map_or(crate::interpreter::Datum::Number(first.into()), |variable| machine.get(variable).clone())
            })
            .collect();
        (ending.name(), machine.output, values)
    };
    let mut compared = 0;
    for seed in 0..trials() {
        let original = testing::program(seed, Features { draws: false, ..Features::ALL });
        let printed = transformed(&original, &[]);
        assert_eq!(transformed(&read(&printed), &[]), printed);
        let optimised =
            read(&transformed(&original, &[Pass::Fold, Pass::Branches, Pass::Cse, Pass::Hoist, Pass::Dead]));
        for start in -3..3 {
            let [before, after] = [&original, &optimised].map(|program| behaviour(program, start));
            if !before.0.contains("fuel") {
                assert_eq!(before, after, "{printed}\n{}", optimised.source.text);
                compared += 1;
            }
        }
    }
    assert!(compared > trials());
}
