//! `copies` and `motion`: a copy that holds is true, the passes keep meaning, and `motion` adds no work to any run.

use std::collections::HashMap;

use super::*;
use crate::flow::{Expr, Var};
use crate::insight::optimize::{Optimised, Pass, optimize};
use crate::interpreter::{Datum, Ending};
use crate::solver::Element;
use crate::support::Control;
use crate::syntax::{ExprId, Node, Pointer};
use crate::workspace::Workspace;
use crate::{Catalog, Settings};

const WITHOUT_DRAWS: Features = Features { draws: false, ..Features::ALL };

/// A random program seldom repeats an expression or makes a copy, so some are added between its statements.
fn with_repeats(text: &str, seed: u64) -> String {
    const ADDED: [&str; 7] =
        ["c := a + b", "c := (a + b) * x", "x := a * 2 - b", "a := a + b", "b := c", "c := a", "x := c"];
    let mut random = fastrand::Rng::with_seed(seed);
    let extended = |piece: &str| {
        let count = if piece == "{ " || (piece.ends_with(";\n") && piece != "end;\n") { random.usize(..3) } else { 0 };
        (0..count).fold(piece.to_owned(), |piece, _| piece + ADDED[random.usize(..ADDED.len())] + "; ")
    };
    let (declarations, rest) = text.split_at(text.find('\n').unwrap() + 1);
    declarations.to_owned() + &rest.split_inclusive([' ', '\n']).map(extended).collect::<String>()
}

fn parsed(text: &str) -> Arc<Program> {
    Program::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn programs() -> impl Iterator<Item = Arc<Program>> {
    (0..5 * trials() / 2).map(|seed| {
        if seed >= 3 * trials() / 2 {
            let features = Features { failures: seed % 2 == 0, draws: false, ..Features::POINTERS };
            return parsed(&with_repeats(&generator::program_text(seed, features), seed));
        } else if seed >= trials() {
            return parsed(&numbered::numbered_text(seed));
        }
        let features = Features { failures: seed % 2 == 0, heap: seed % 10 == 9, ..WITHOUT_DRAWS };
        parsed(&with_repeats(&generator::program_text(seed, features), seed))
    })
}

fn optimised(program: &Arc<Program>, passes: &[Pass]) -> Optimised {
    let workspace = Workspace::new(&Catalog::default(), program);
    optimize(&workspace, &Settings::default(), passes, &Control::default())
        .unwrap_or_else(|error| panic!("{error}\n{}", program.source.text))
}

/// What a run shows, and how often it computes each arithmetic expression of the original.
struct Run {
    behaviour: (&'static str, String, Vec<String>),
    computed: HashMap<String, usize>,
}

/// `None` if it does not end.
fn run(program: &Program, original: &Program, start: i64, fuel: u64) -> Option<Run> {
    let global = |old: &Var| program.variable_named(&original.variable(*old).name, program.main).unwrap();
    let named = original.globals.iter().filter(|global| global.index() < original.first_cell_variable);
    let globals: Vec<Var> = named.map(global).collect();
    let given = globals.iter().zip(start..).map(|(&variable, value)| (variable, value.into())).collect();
    let mut machine = Machine::new(program, &Inputs { given, unset: Unset::Zero, fuel, ..inputs(0) });
    let mut counts: HashMap<ExprId, usize> = HashMap::new();
    loop {
        _ = program.evaluates(machine.label).all(|expr| count(expr, &mut machine, &mut counts));
        if !machine.step() {
            break;
        }
    }
    let mut computed = HashMap::new();
    for (id, times) in counts {
        *computed.entry(spelt_out(program.expr(id), program, original)).or_default() += times;
    }
    let ending = machine.ending.clone().filter(|ending| *ending != Ending::OutOfFuel)?;
    let values = globals
        .iter()
        .filter(|_| ending == Ending::Finished)
        .map(|&global| unlabelled(&machine.value_words(global)))
        .collect();
    Some(Run { behaviour: (ending.name(), unlabelled(&format!("{:?}", machine.output)), values), computed })
}

/// Counts the arithmetic that evaluating an expression gets to. Says whether it has a value.
fn count(expr: Expr<'_>, machine: &mut Machine<'_>, counts: &mut HashMap<ExprId, usize>) -> bool {
    if let Node::Logic { goes_on, left, right } = *expr.node() {
        let is_true = |value: Datum| value != Datum::Number(0.into()) && value != Datum::Nil;
        return count(expr.at(left), machine, counts)
            && (machine.evaluate(expr.at(left)).is_ok_and(is_true) != goes_on
                || count(expr.at(right), machine, counts));
    }
    let has_value = expr.operands().all(|operand| count(operand, machine, counts))
        && (matches!(expr.pointer(), Some(Pointer::New(_) | Pointer::Field(..))) || machine.evaluate(expr).is_ok());
    if has_value && matches!(expr.node(), Node::Arithmetic(..) | Node::Negate(_) | Node::Wrap(..)) {
        *counts.entry(expr.id).or_default() += 1;
    }
    has_value
}

/// An expression's tree, with each temporary replaced by what it holds.
fn spelt_out(expr: Expr<'_>, program: &Program, original: &Program) -> String {
    let name = |variable: Var| &*program.variable(variable).name;
    let is_new = |variable: &Var| original.variables.iter().all(|old| &*old.name != name(*variable));
    if let Some(temporary) = expr.as_variable().filter(is_new) {
        let mut assignments = program.labels().filter_map(|label| program.assignment(label));
        return spelt_out(assignments.find(|(assigned, _)| *assigned == temporary).unwrap().1, program, original);
    }
    let operands: Vec<String> = expr.operands().map(|operand| spelt_out(operand, program, original)).collect();
    format!("{:?}[{}]", expr.node().map(|_| ExprId::new(0), name, |array| (name(array), None)), operands.join(", "))
}

/// Holds each run of the original that ends against that of the result. Returns the pairs.
fn same_runs(original: &Program, result: &str) -> Vec<[Run; 2]> {
    let program = parsed(result);
    let pair = |start: i64| {
        let before = run(original, original, start, 150)?;
        let after = run(&program, original, start, 1500);
        let shown = after.as_ref().map(|after| &after.behaviour);
        assert_eq!(Some(&before.behaviour), shown, "from {start}\n{}\n\n{result}", original.source.text);
        Some([before, after?])
    };
    (-3..3).filter_map(pair).collect()
}

#[test]
fn a_copy_that_holds_has_equal_sides() {
    let mut tested = 0;
    for (program, seed) in programs().zip(0..) {
        let flags = format!("-a copies {} --globals {}", CONTEXTS[seed % 6], ["all", "touched"][seed / 6 % 2]);
        let solution = generator::solve(&program, &flags);
        let sets = solution.rules().sets().unwrap();
        let mut machine = Machine::new(&program, &Inputs { unset: Unset::Zero, ..inputs(seed as u64) });
        program.globals.iter().zip(1..).for_each(|(&global, value)| machine.set(global, Datum::Number(value.into())));
        loop {
            for member in sets.bits(&state_for(&solution, &machine).unwrap()).iter() {
                let Element::Copy(target, source) = sets.members().element(member) else { panic!("no copy") };
                let at = program.number(machine.label);
                assert_eq!(machine.get(target), machine.get(source), "{flags} at {at}\n{}", program.source.text);
                tested += 1;
            }
            if !machine.step() {
                break;
            }
        }
    }
    assert!(tested > trials());
}

#[test]
fn copies_and_motion_keep_meaning_among_the_other_passes() {
    let choices = [&[Pass::Copies], Pass::ALL, &[Pass::Cse, Pass::Hoist, Pass::Copies, Pass::Motion]];
    let mut compared = 0;
    for (program, passes) in programs().zip(choices.into_iter().cycle()) {
        let result = optimised(&program, passes);
        if result.changes.iter().any(|change| matches!(change.pass, Pass::Copies | Pass::Motion)) {
            compared += same_runs(&program, &result.text).len() as u64;
        }
    }
    assert!(compared > trials());
}

#[test]
fn motion_keeps_meaning_and_makes_no_run_compute_more() {
    let mut saved = 0;
    for program in programs() {
        let result = optimised(&program, &[Pass::Motion]).text;
        for [before, after] in same_runs(&program, &result) {
            for (expr, times) in &after.computed {
                let earlier = before.computed.get(expr).unwrap_or(&0);
                assert!(times <= earlier, "{expr}: {earlier}, then {times}\n{}\n\n{result}", program.source.text);
                saved += u64::from(times < earlier);
            }
        }
    }
    assert!(saved > trials() / 2, "only {saved} savings");
}

#[test]
fn motion_leaves_no_redundancy_that_it_could_remove() {
    for program in programs() {
        let once = optimised(&program, &[Pass::Motion]);
        assert!(once.changes.len() < 20 * program.blocks.len(), "it does not settle on\n{}", program.source.text);
        let again = optimised(&parsed(&once.text), &[Pass::Motion]);
        let changes: Vec<&str> = again.changes.iter().map(|change| change.what.as_str()).collect();
        assert!(changes.is_empty(), "{changes:?}\n{}\n\n{}", program.source.text, once.text);
    }
}

#[test]
fn every_solver_agrees_on_the_analyses_of_code_motion() {
    for (program, seed) in programs().zip(0..) {
        let analysis = ["anticipated", "will-be-available", "postponable", "used"][seed % 4];
        let solver = ["worklist", "node-worklist", "round-robin", "kleene", "chaotic"][seed % 5];
        let [first, second] =
            ["wto -k 0", solver].map(|solver| generator::solve(&program, &format!("-a {analysis} --solver {solver}")));
        for label in program.labels() {
            for &side in Side::of(&program, label) {
                let is_same = first.state(label, side, None) == second.state(label, side, None);
                assert!(is_same, "{analysis}, {solver}, at {}\n{}", program.number(label), program.source.text);
            }
        }
    }
}
