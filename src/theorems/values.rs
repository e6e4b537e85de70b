use super::*;
use crate::arithmetic::{Comparison, Int};
use crate::flow::memory::Cell;
use crate::flow::{Formula, Var};
use crate::interpreter::{Datum, Ending};
use crate::lattice::option_is_below;
use crate::syntax::{Node, Source};

/// Whether a state admits the machine's values of the variables in scope, singly and all together.
pub(super) fn covers(solution: &Solution, state: Option<State>, machine: &Machine<'_>) -> bool {
    let (rules, program) = (solution.rules(), solution.program());
    let has = |state: &State, variable: Var, number: &Int| {
        rules.value(state, Formula::variable(variable).expr()).is_some_and(|value| value.numbers.contains(number))
    };
    let is_held = |state: &State, (cell, datum): (Cell, &Datum)| match (program.memory().cells[cell].value, datum) {
        (Some(variable), Datum::Number(number)) => has(state, variable, number),
        _ => true,
    };
    // A local's memory has ended at its `end`, though the run clears it a step later.
    let is_returning = program.call_at(machine.label).is_some_and(|call| call.return_label == machine.label);
    let memory =
        if program.has_pointers && !is_returning && machine.ending.is_none() { machine.memory() } else { Vec::new() };
    let state = state.filter(|state| memory.into_iter().all(|held| is_held(state, held)));
    let narrow = |state: State, variable: Var| {
        let Datum::Number(number) = machine.get(variable) else { return Some(state) };
        let equation = Formula::new(|exprs| {
            let (left, right) = (exprs.add(Node::Variable(variable)), exprs.number(number.clone()));
            exprs.add(Node::Compare(Comparison::Equal, left, right))
        });
        rules.assume(&state, equation.expr(), true).filter(|_| has(&state, variable, number))
    };
    let view = solution.view(machine.label, Side::Entry);
    let mut named = view.variables().filter(|variable| variable.index() < program.first_cell_variable);
    state.and_then(|state| named.try_fold(state, narrow)).is_some()
}

pub(super) fn every_state_is_described(flags: &str, features: Features) {
    every_state_is_described_in(&Catalog::default(), flags, features);
}

fn every_state_is_described_in(catalog: &Catalog, flags: &str, features: Features) {
    for_solutions_in(catalog, flags, features, |solution, seed| {
        let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
        loop {
            require(covers(solution, state_for(solution, &machine), &machine), &machine, program, || {
                format!("{:?} misses the run", fact_for(solution, &machine))
            })?;
            if !machine.step() {
                require(
                    machine.ending != Some(Ending::Finished) || covers(solution, solution.end(), &machine),
                    &machine,
                    program,
                    || "the end is missed".to_owned(),
                )?;
                return Ok(machine.steps as usize);
            }
        }
    });
}

macro_rules! described {
    ($($name:ident: $flags:literal,)*) => {$(
        #[test]
        fn $name() {
            Features::BOTH.into_iter().for_each(|features| every_state_is_described($flags, features));
        }
    )*};
}

described! {
    signs_describe_every_state: "-a sign",
    flat_signs_describe_every_state: "-a sign-flat --conditions prune",
    constants_describe_every_state: "-a constant",
    values_describe_every_state: "-a values --arrays summary",
    intervals_describe_every_state: "-a interval",
    intervals_with_thresholds_describe_every_state: "-a interval --thresholds on --widening-delay 2 --arrays elements",
    intervals_without_conditions_describe_every_state: "-a interval --conditions ignore --narrowing off",
    constant_states_describe_every_state: "-a constant-states --set-limit 3 --arrays elements",
    sign_states_describe_every_state: "-a sign-states",
    congruences_describe_every_state: "-a congruence",
    octagons_describe_every_state: "-a octagon --widening-delay 3",
    equalities_describe_every_state: "-a equalities",
    the_combination_describes_every_state: "-a combined --thresholds on --arrays elements",
    partitions_describe_every_state: "-a combined --partition 4 --widening-delay 1",
}

#[test]
fn the_values_of_the_gallerys_files_describe_every_state() {
    for text in [include_str!("../../examples/parity.analysis"), include_str!("../../examples/signs.analysis")] {
        let catalog = Catalog::default().with_file("mine", Arc::new(Source::new("mine", text))).unwrap();
        assert!(catalog.entry("mine").unwrap().flaw().is_none());
        Features::BOTH.into_iter().for_each(|features| every_state_is_described_in(&catalog, "-a mine", features));
    }
}

#[test]
fn a_run_that_fails_stays_within_the_failure_states() {
    for_all_solutions("-a failure", |solution, seed| {
        let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
        if !matches!(Machine::new(program, &inputs(seed)).run(), Ending::Error(..)) {
            return Ok(0);
        }
        let holds = |binding: &crate::solver::Binding, machine: &Machine<'_>| match machine.get(binding.variable) {
            Datum::Number(number) if binding.variable.index() < program.first_cell_variable => {
                binding.value.numbers().unwrap().contains(number)
            }
            _ => true,
        };
        loop {
            let fact = fact_for(solution, &machine);
            let is_within =
                matches!(&fact, Fact::State(state) if state.items.iter().all(|binding| holds(binding, &machine)));
            require(is_within, &machine, program, || format!("{fact:?} calls a failing run safe"))?;
            if !machine.step() {
                return Ok(1);
            }
        }
    });
}

#[test]
fn runs_that_agree_on_the_inputs_agree_on_what_is_eq() {
    let analyses = ["dependency", "information-flow"];
    for (analysis, features) in analyses.into_iter().flat_map(|its| Features::BOTH.map(|features| (its, features))) {
        for_solutions(
            &format!("-a {analysis} --inputs a,x"),
            Features { failures: false, ..features },
            |solution, seed| {
                let program = solution.program();
                let given = ["a", "x"]
                    .map(|name| (program.variable_named(name, program.main).unwrap(), (seed as i64 % 5 - 1).into()))
                    .to_vec();
                let [mut first, mut second] = [0, 1000].map(|other| {
                    Machine::new(
                        program,
                        &Inputs { given: given.clone(), unset: Unset::Drawn(seed + other), ..inputs(seed) },
                    )
                });
                let (Ending::Finished, Ending::Finished) = (first.run(), second.run()) else { return Ok(0) };
                let Fact::State(end) =
                    solution.render(solution.end().as_ref(), &crate::solver::View::whole(program, program.main))
                else {
                    return Err("no end".to_owned());
                };
                let agreeing = end.items.iter().filter(|binding| !binding.value.is_top() && binding.name != "#history");
                agreeing
                    .map(|binding| {
                        require(
                            first.value_words(binding.variable) == second.value_words(binding.variable),
                            &first,
                            program,
                            || format!("{} differs", binding.name),
                        )
                    })
                    .sum()
            },
        );
    }
}

#[test]
fn a_deeper_call_string_is_never_less_precise() {
    let mut compared = 0;
    for seed in 0..trials() {
        let program = generator::program(seed, Features::ALL);
        for analysis in [
            "available",
            "reaching",
            "busy",
            "live",
            "true-live",
            "sign",
            "sign-flat",
            "constant",
            "interval",
            "sign-states",
            "dependency",
            "information-flow",
            "failure",
        ] {
            let solutions = [0, 1, 2].map(|k| generator::solve(&program, &format!("-a {analysis} -k {k} --inputs a")));
            for pair in solutions
                .windows(2)
                .filter(|pair| !program.calls.is_empty() && pair.iter().all(|solution| solution.widened.is_empty()))
            {
                for (label, side) in program.labels().flat_map(|label| [(label, Side::Entry), (label, Side::Exit)]) {
                    let [shallow, deep] = [0, 1].map(|index| pair[index].state(label, side, None));
                    assert!(
                        option_is_below(deep.as_ref(), shallow.as_ref()),
                        "{analysis} at {}:\n{}",
                        program.number(label),
                        program.source.text
                    );
                }
                compared += 1;
            }
        }
    }
    assert!(compared > trials());
}

#[test]
fn states_of_every_analysis_keep_the_lattice_laws() {
    for analysis in crate::Catalog::default().names().filter(|&name| name != "assigned") {
        for seed in 0..6 {
            let program =
                generator::program(seed, Features { heap: analysis == "shape", procedures: false, ..Features::ALL });
            let solution = generator::solve(&program, &format!("-a {analysis} --inputs a --set-limit 100"));
            let states: Vec<State> =
                program.labels().filter_map(|label| solution.state(label, Side::Entry, None)).collect();
            // The joins of these are upper bounds that need not be the least.
            let is_exact = !["octagon", "combined"].contains(&analysis);
            crate::lattice::laws::check_lattice(40, is_exact, |random| states[random.usize(..states.len())].clone());
        }
    }
}
