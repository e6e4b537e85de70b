//! Every counterexample replays, and few errors that chance meets go without one.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::*;
use crate::insight::check::{Findings, Kind, investigate};
use crate::insight::start;
use crate::interpreter::{Datum, Ending};
use crate::report::evidence;
use crate::settings::Overrides;
use crate::support::Control;
use crate::workspace::Workspace;
use crate::{Catalog, Settings};

/// Both theorems are about the same searches.
static CASES: LazyLock<Vec<(Workspace, Settings, Findings)>> =
    LazyLock::new(|| (0..3 * trials() / 2).map(case).collect());

fn case(seed: u64) -> (Workspace, Settings, Findings) {
    let pointers = seed >= trials();
    let program = generator::program(seed, Features { heap: seed % 4 == 3 && !pointers, pointers, ..Features::ALL });
    let flags = ["", "", "--assume 'a > b + 2 and c != 0'", "--list a.cdr --max-steps 4000"]
        [seed as usize % if pointers { 3 } else { 4 }];
    let (workspace, settings) = (Workspace::new(&Catalog::default(), &program), flags.parse().unwrap());
    let found = investigate(&workspace, &workspace, &settings, false, &Control::default()).unwrap();
    (workspace, settings, found)
}

fn is_admitted(program: &Program, settings: &Settings, inputs: &Inputs) -> bool {
    settings.assume.as_ref().is_none_or(|text| {
        let condition = program.formula(text, program.main).unwrap();
        Machine::new(program, inputs).evaluate(condition.expr()) == Ok(Datum::Number(1.into()))
    })
}

/// The inputs that flags give, read back from their text.
fn read(workspace: &Workspace, flags: &str) -> Inputs {
    let (mut asked, mut others) = (Inputs::default(), Vec::new());
    for pair in shlex::split(flags).unwrap().chunks(2) {
        match pair[0].as_str() {
            "--set" => assert!(asked.give(&workspace.program, &pair[1]).unwrap().is_empty()),
            "--choices" => asked.choices = Some(pair[1].parse().unwrap()),
            flag => others.push(format!("{flag} '{}'", pair[1])),
        }
    }
    let settings = Overrides::parse(&others.join(" ")).unwrap().over(&Settings::default());
    start::inputs(&workspace.catalog, &workspace.program, &settings, asked).unwrap()
}

#[test]
fn every_counterexample_replays() {
    let mut kinds = BTreeSet::new();
    for (workspace, settings, found) in &*CASES {
        let (program, text) = (&workspace.program, &workspace.program.source.text);

        for finding in &found.list {
            let Some(counterexample) = &finding.counterexample else { continue };
            let flags = evidence::replay(counterexample);
            let inputs = read(workspace, &flags);
            let mut machine = Machine::new(program, &inputs);
            let Ending::Error(failure, _) = machine.run() else { panic!("{flags} does not fail\n{text}") };
            assert_eq!((machine.label, Kind::Error(failure)), (finding.label, finding.kind), "{flags}\n{text}");
            assert!(machine.progress().is_none_or(|progress| progress.asked == progress.given()), "{flags}\n{text}");
            assert!(is_admitted(program, settings, &inputs), "{flags}\n{text}");
            kinds.insert(failure);
        }
    }
    assert!(kinds.len() >= 6, "counterexamples show only {kinds:?}");
}

#[test]
fn nine_in_ten_errors_of_random_runs_have_a_counterexample() {
    let (mut met, mut shown) = (0, 0);
    for (Workspace { program, .. }, settings, found) in &*CASES {
        let mut errors = BTreeSet::new();
        for run in 0..200 {
            let inputs = Inputs { lists: crate::analysis::lists(program, settings).unwrap(), ..inputs(run) };
            let mut machine = Machine::new(program, &inputs);
            if let (Ending::Error(failure, _), true) = (machine.run(), is_admitted(program, settings, &inputs)) {
                errors.insert((machine.label, Kind::Error(failure)));
            }
        }
        let refuted = found.list.iter().filter(|finding| finding.counterexample.is_some());
        let refuted: BTreeSet<_> = refuted.map(|finding| (finding.label, finding.kind)).collect();
        (met, shown) = (met + errors.len(), shown + errors.intersection(&refuted).count());
    }
    println!("{shown} of {met} errors have a counterexample");
    assert!(met >= trials() as usize / 4 && shown * 10 >= met * 9, "{shown} of {met}");
}
