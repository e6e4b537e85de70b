//! What is done with the facts: verdicts are never wrong, and transformations change no behaviour.

use super::*;
use crate::insight::check::{Kind, check};
use crate::insight::optimize::{Pass, optimize};
use crate::interpreter::Ending;
use crate::support::Control;
use crate::workspace::Workspace;
use crate::{Catalog, Settings};

#[test]
fn no_run_fails_at_a_place_that_was_called_safe() {
    let mut kinds = std::collections::BTreeSet::new();
    for (seed, features) in all_seeds() {
        let heap = seed % 2 == 1 && !features.pointers;
        let program =
            generator::program(if features.pointers { seed } else { seed / 2 }, Features { heap, ..features });
        let settings: Settings = if heap { "--list a.cdr --max-steps 4000" } else { "" }.parse().unwrap();
        let found =
            check(&Workspace::new(&Catalog::default(), &program), &settings, true, &Control::default()).unwrap();
        for run in 0..8 {
            let lists = crate::analysis::lists(&program, &settings).unwrap();
            let mut machine = Machine::new(&program, &Inputs { lists, ..inputs(run) });
            if let Ending::Error(failure, _) = machine.run() {
                let mut there = found
                    .list
                    .iter()
                    .filter(|finding| (finding.label, finding.kind) == (machine.label, Kind::Error(failure)));
                assert!(
                    there.any(|finding| finding.verdict.is_alarm()),
                    "{failure:?} at {}\n{}",
                    program.number(machine.label),
                    program.source.text
                );
                kinds.insert(failure);
            }
        }
    }
    assert!(kinds.len() >= 6, "runs meet only {kinds:?}");
}

#[test]
fn optimised_and_reprinted_programs_behave_as_the_originals() {
    let transformed = |program: &std::sync::Arc<Program>, passes: &[Pass]| {
        optimize(&Workspace::new(&Catalog::default(), program), &Settings::default(), passes, &Control::default())
            .unwrap()
            .text
    };
    let read = |text: &str| {
        let document = crate::workspace::Document::read(crate::syntax::Source::new("", text), &|_| unreachable!());
        document.program.unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
    };
    let behaviour = |program: &Program, start: i64| {
        let globals = || generator::GLOBALS.iter().map(|name| program.variable_named(name, program.main).ok());
        let given = globals().zip(start..).filter_map(|(variable, value)| Some((variable?, value.into()))).collect();
        let mut machine = Machine::new(program, &Inputs { given, unset: Unset::Zero, ..inputs(0) });
        let ending = machine.run();
        let values: Vec<_> = globals()
            .zip(start..)
            .filter(|_| ending == Ending::Finished)
            .map(|(variable, first)| {
                variable.map_or(first.to_string(), |variable| unlabelled(&machine.value_words(variable)))
            })
            .collect();
        (ending.name(), unlabelled(&machine.output.join("\n")), values)
    };
    let mut compared = 0;
    for (seed, features) in all_seeds().chain((0..trials()).map(|seed| (seed, Features::NUMBERED))) {
        let original = generator::program(seed, Features { draws: false, ..features });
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
