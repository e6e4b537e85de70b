use super::*;
use crate::flow::Block;
use crate::insight::explain::{Allowance, Question, topics};
use crate::lattice::option_is_below;
use crate::solver::Replay;
use crate::support::Control;
use crate::workspace::Workspace;

const ITERATING: [&str; 6] = ["wto", "worklist", "node-worklist", "round-robin", "kleene", "chaotic"];
const DISTRIBUTIVE: [&str; 6] = ["available", "reaching", "busy", "live", "true-live", "sign-states"];

fn is_below(lower: &Solution, upper: &Solution) -> bool {
    let places = lower
        .program()
        .labels()
        .flat_map(|label| Side::of(lower.program(), label).iter().map(move |&side| (label, side)));
    places
        .map(|(label, side)| [lower, upper].map(|solution| solution.state(label, side, None)))
        .chain([[lower.end(), upper.end()]])
        .all(|[a, b]| option_is_below(a.as_ref(), b.as_ref()))
}

/// Tries a relation between the solutions under several flags, where all converge without widening.
fn relate<const N: usize>(
    analyses: &[&str],
    features: Features,
    flags: [String; N],
    holds: impl Fn(&[Solution; N]) -> bool,
) {
    let mut tried = 0;
    for (seed, analysis) in (0..trials()).zip(analyses.iter().cycle()) {
        let program = generator::program(seed, features);
        let solutions = flags.each_ref().map(|flags| {
            generator::solve(
                &program,
                &format!("-a {analysis} -k {} --seed {seed} --inputs a --max-steps 20000 {flags}", seed % 3),
            )
        });
        if solutions.iter().all(|solution| solution.converged() && solution.widened.is_empty()) {
            assert!(holds(&solutions), "{analysis}, seed {seed}:\n{}", program.source.text);
            tried += 1;
        }
    }
    assert!(tried > trials() / 3);
}

#[test]
fn the_iterating_strategies_agree() {
    let analyses = [&DISTRIBUTIVE[..], &["sign", "constant", "interval", "information-flow", "failure"]].concat();
    let agree = |solutions: &[Solution; 6]| {
        solutions.iter().all(|other| is_below(other, &solutions[0]) && is_below(&solutions[0], other))
    };
    for features in [Features::ALL, Features::NUMBERED, Features::POINTERS] {
        relate(&analyses, features, ITERATING.map(|solver| format!("--solver {solver}")), agree);
    }
}

#[test]
fn every_strategy_is_sound_with_widening_and_narrowing() {
    ITERATING[1..]
        .iter()
        .for_each(|solver| super::values::every_state_is_described(&format!("--solver {solver}"), Features::ALL));
    super::values::every_state_is_described("--widening everywhere", Features::ALL);
}

#[test]
fn mop_equals_mfp_for_distributive_analyses() {
    relate(&DISTRIBUTIVE, Features::STRUCTURED, ["--solver mop".into(), String::new()], |[mop, mfp]| {
        is_below(mop, mfp) && is_below(mfp, mop)
    });
}

#[test]
fn mvp_is_below_mop_which_is_below_the_naive_fixed_point() {
    let flags = ["--solver mvp", "--solver mop", "--context naive"].map(String::from);
    relate(
        &["sign", "live", "available", "sign-flat", "reaching", "constant", "busy"],
        Features::ALL,
        flags,
        |[mvp, mop, naive]| is_below(mvp, mop) && is_below(mop, naive),
    );
}

#[test]
fn the_denotational_solution_lies_between_mop_and_mfp() {
    let flags = ["--solver mop", "--solver denotational", ""].map(String::from);
    for pointers in [false, true] {
        relate(
            &["sign", "available", "sign-flat"],
            Features { pointers, ..Features::STRUCTURED },
            flags.clone(),
            |[mop, meaning, mfp]| is_below(mop, meaning) && is_below(meaning, mfp),
        );
    }
}

#[test]
fn valid_paths_cover_every_run() {
    for seed in 0..trials() {
        let solution = generator::solve(&generator::program(seed, Features::ALL), "-a sign-flat --solver mvp");
        let mut machine = Machine::new(solution.program(), &inputs(seed));
        while machine.step() {
            assert!(
                super::values::covers(&solution, solution.state(machine.label, Side::Entry, None), &machine),
                "{}",
                solution.program().source.text
            );
        }
    }
}

#[test]
fn a_replay_ends_in_the_solution() {
    for (seed, solver) in (0..trials()).zip(ITERATING.iter().cycle()) {
        let solution = generator::solve(
            &generator::program(seed, Features::ALL),
            &format!("--solver {solver} -a {}", ["interval", "busy"][seed as usize / 6 % 2]),
        );
        let replay = Replay::record(&solution.problem, Default::default(), usize::MAX, &Control::default());
        let last: std::collections::HashMap<_, _> = replay
            .initial()
            .chain(replay.steps().iter().map(|step| ((step.work.label, step.instance), step.new.clone())))
            .collect();
        let side = if solution.flow().is_forward() { Side::Entry } else { Side::Exit };
        for label in solution.program().labels() {
            for &instance in solution.instances(solution.program().owner(label)) {
                let replayed = last.get(&(label, instance)).cloned().flatten().or_else(|| solution.rules().bottom());
                assert!(replayed == solution.state(label, side, Some(instance)), "{solver}, seed {seed}");
            }
        }
    }
}

/// Whether consecutive labels are joined by the flow, and each return matches its call. Gives, for each
/// label, how deep in calls it lies.
fn depths_if_valid(program: &Program, path: &[Label]) -> Option<Vec<isize>> {
    let (mut calls, mut depth, mut depths) = (Vec::new(), 0, Vec::new());
    for (at, &label) in path.iter().enumerate() {
        if let (Block::Return(call), true) = (program.block(label), at > 0) {
            depth -= 1;
            calls.pop().is_none_or(|own| own == call).then_some(())?;
        }
        depths.push(depth);
        if let Block::Call(call) = program.block(label) {
            depth += 1;
            calls.push(call);
        }
    }
    path.windows(2).all(|step| program.successors(step[0]).any(|next| next == step[1])).then_some(depths)
}

#[test]
fn every_witness_is_a_valid_path_with_the_property() {
    let (mut witnessed, control) = (0, Control::default());
    for ((seed, features), analysis) in all_seeds().zip(
        ["live", "reaching", "available", "busy", "true-live", "interval", "information-flow", "failure"]
            .into_iter()
            .cycle(),
    ) {
        let program = generator::program(seed, features);
        let (solution, workspace) = (
            generator::solve(&program, &format!("-a {analysis} -k {} --max-steps 9000", seed % 3)),
            Workspace::new(&crate::Catalog::default(), &program),
        );
        let is_own =
            |label: &Label| program.call_at(*label).is_none() && program.call_graph.is_called(program.owner(*label));
        for (label, about) in program
            .labels()
            .filter(is_own)
            .step_by(5)
            .flat_map(|label| topics(&solution, label, Side::Entry, 3).into_iter().map(move |about| (label, about)))
        {
            let allowance = Allowance::ample(&solution);
            let question = Question::new(&workspace, &solution, (label, Side::Entry), &control, &allowance);
            let (answer, scope) = (question.answer(&about).unwrap(), program.owner(label));
            let context = format!(
                "{analysis}, {about} at {}: {:?}\n{}",
                program.number(label),
                answer.steps,
                program.source.text
            );
            assert!(!answer.steps.is_empty() || solution.rules().sets().is_none(), "{context}");
            if solution.rules().sets().is_none() || answer.path.is_empty() {
                continue;
            }
            let (path, depths) =
                (&answer.path, depths_if_valid(&program, &answer.path).unwrap_or_else(|| panic!("{context}")));
            let here = if solution.flow().is_forward() { path.len() - 1 } else { 0 };
            let formula = program
                .formula(
                    about
                        .trim_start_matches('(')
                        .split_once(',')
                        .filter(|_| analysis == "reaching")
                        .map_or(&about, |(name, _)| name),
                    scope,
                )
                .unwrap();
            let variables = formula.expr().variables();
            // A local is only that of the activation in which the question is asked.
            let is_same_activation = |at: usize| {
                (at.min(here)..=at.max(here)).all(|between| depths[between] >= depths[here])
                    && depths[at] == depths[here]
            };
            let is_it = |at: usize, variable: crate::flow::Var| {
                variables.contains(&variable) && (program.is_global(variable) || is_same_activation(at))
            };
            let assigns = |at: &usize| program.defines(path[*at]).iter().any(|&its| is_it(*at, its));
            let changes = |at: &usize| program.changes(path[*at]).any(|its| is_it(*at, its));
            let computes = |at: &usize| {
                let is_it = |part: crate::flow::Expr<'_>| !part.can_fail() && program.expr_text(part, scope) == about;
                program.evaluates(path[*at]).any(|expr| expr.parts().any(is_it))
                    && (is_same_activation(*at) || variables.iter().all(|&variable| program.is_global(variable)))
            };
            let last = path.len() - 1;
            let holds = match analysis {
                "live" => {
                    (0..last).all(|at| !assigns(&at))
                        && (program.uses(path[last]).any(|used| used == variables[0])
                            || matches!(program.block(path[last]), Block::Return(_)))
                }
                "reaching" => {
                    let makes = |at: usize| match about.ends_with("?)") {
                        true => program.begins(path[at]).contains(&variables[0]),
                        false => about.ends_with(&format!(",{})", program.number(path[at]))),
                    };
                    (0..last).rfind(assigns).is_none_or(|at| (at..last).any(makes))
                }
                "available" => (0..last).rfind(computes).is_none_or(|at| (at..last).any(|at| changes(&at))),
                "busy" => (0..=last).find(computes).is_none_or(|at| (0..at).any(|at| changes(&at))),
                _ => true,
            };
            assert!(holds && path[here] == label, "{context}");
            witnessed += 1;
        }
    }
    assert!(witnessed > trials());
}

#[test]
fn going_backward_the_denotational_solver_finds_the_least_solution() {
    let mut tested = 0;
    for seed in 0..trials() {
        let program = generator::program(seed, Features::STRUCTURED);
        let analysis = ["live", "busy", "true-live", "failure --widening off"][seed as usize % 4];
        let solve =
            |solver: &str| generator::solve(&program, &format!("-a {analysis} --solver {solver} --max-steps 5000"));
        let (by_meaning, by_equations) = (solve("denotational"), solve("wto"));
        for label in program.labels().filter(|_| by_meaning.converged() && by_equations.converged()) {
            for &side in Side::of(&program, label) {
                let [one, other] = [&by_meaning, &by_equations].map(|its| its.state(label, side, None));
                assert!(one == other, "{analysis} at {}\n{}", program.number(label), program.source.text);
                tested += 1;
            }
        }
    }
    assert!(tested > trials());
}
