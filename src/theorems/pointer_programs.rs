//! The random programs with pointers are worth trying theorems on, and printing one keeps its meaning.

use super::generator::{self, Features};
use super::{inputs, trials};
use crate::flow::Program;
use crate::interpreter::{Ending, Failure, Inputs, Machine};

#[test]
fn most_runs_with_pointers_last_and_some_fail_in_each_way() {
    let (mut failures, mut steps) = (Vec::new(), 0);
    for seed in 0..300 {
        let program = generator::program(seed, Features::POINTERS);
        let mut machine = Machine::new(&program, &inputs(seed));
        failures.extend(if let Ending::Error(failure, _) = machine.run() { Some(failure) } else { None });
        steps += machine.steps;
    }
    let of_memory = [Failure::NilDereference, Failure::DanglingDereference];
    assert!(of_memory.iter().all(|failure| failures.contains(failure)), "{failures:?}");
    let count = failures.iter().filter(|failure| of_memory.contains(failure)).count();
    assert!(count < 60 && steps > 300 * 20, "{count} runs fail on a pointer; {steps} steps");
}

#[test]
fn a_printed_program_with_pointers_runs_as_it_did() {
    for seed in 0..trials() {
        let program = generator::program(seed, Features::POINTERS);
        let text = crate::syntax::print(&program.ast, &program.ast, &program.source).unwrap();
        let again = Program::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let [first, second] = [&program, &again].map(|program| {
            let mut machine = Machine::new(program, &Inputs { seed, fuel: 600, ..Inputs::default() });
            let ending = machine.run();
            let values = generator::GLOBALS.map(|name| {
                machine.get(program.variable_named(&format!("::{name}"), program.main).unwrap()).to_string()
            });
            // A loop whose test has side effects is printed with more blocks, and cells are named by labels.
            let is_plain = |value: &String| !value.contains('@');
            let seen: Vec<String> = machine.output.iter().cloned().chain(values).filter(is_plain).collect();
            (ending != Ending::OutOfFuel).then_some((ending.name(), seen))
        });
        assert!(
            first.is_none() || second.is_none() || first == second,
            "{first:?} {second:?}\n{}\n{text}",
            program.source.text
        );
    }
}
