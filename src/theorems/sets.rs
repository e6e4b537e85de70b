use std::collections::HashMap;

use super::*;
use crate::flow::{Block, Expr, Var};
use crate::interpreter::{Datum, Ending};
use crate::syntax::ExprId;

fn members(solution: &Solution, machine: &Machine<'_>) -> Vec<String> {
    let Fact::Set(set) = fact_for(solution, machine) else { panic!("a set analysis has sets") };
    set.items.iter().map(ToString::to_string).collect()
}

/// The expressions of a fact, each with the depth of the activation that it belongs to; 0 for none.
fn expressions<'a>(solution: &'a Solution, machine: &Machine<'_>) -> Vec<(usize, Expr<'a>)> {
    let (program, scope, members) =
        (solution.program(), Side::Entry.scope(solution.program(), machine.label), members(solution, machine));
    let in_scope = |expr: &Expr<'_>| {
        expr.reads().all(|variable| program.variable(variable).owner.is_none_or(|owner| owner == scope))
    };
    let listed = program
        .exprs
        .iter()
        .filter(in_scope)
        .filter(|&expr| expr.is_pure() && members.contains(&program.expr_text(expr, scope)));
    listed.map(|expr| (depth_of(program, expr.reads(), machine.calls().len()), expr)).collect()
}

fn depth_of(program: &Program, mut variables: impl Iterator<Item = Var>, depth: usize) -> usize {
    if variables.all(|variable| program.is_global(variable)) { 0 } else { depth }
}

fn computed<'a>(program: &'a Program, machine: &Machine<'_>) -> Vec<(usize, Expr<'a>)> {
    let parts = program.evaluates(machine.label).flat_map(Expr::parts).filter(|part| part.is_pure());
    parts.map(|part| (depth_of(program, part.reads(), machine.calls().len()), part)).collect()
}

#[test]
fn an_available_expression_has_the_value_last_computed() {
    for flags in ["-a available", "-a available --expressions all"] {
        for_all_solutions(flags, |solution, seed| {
            let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
            let (mut last, mut tested): (HashMap<(usize, ExprId), Option<Datum>>, usize) = (HashMap::new(), 0);
            loop {
                last.retain(|(depth, _), _| *depth <= machine.calls().len());
                for (depth, expr) in expressions(solution, &machine) {
                    let value = machine.evaluate(expr).ok();
                    tested += require(last.get(&(depth, expr.id)) == Some(&value), &machine, program, || {
                        program.expr_text(expr, program.main)
                    })?;
                }
                computed(program, &machine)
                    .into_iter()
                    .for_each(|(depth, expr)| drop(last.insert((depth, expr.id), machine.evaluate(expr).ok())));
                if !machine.step() || machine.steps > 60 {
                    return Ok(tested);
                }
            }
        });
    }
}

#[test]
fn a_very_busy_expression_is_computed_before_it_changes() {
    for_all_solutions("-a busy", |solution, seed| {
        let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
        let (mut owed, mut tested): (Vec<(usize, Expr<'_>)>, usize) = (Vec::new(), 0);
        loop {
            owed.extend(expressions(solution, &machine));
            let (paid, depth) = (computed(program, &machine), activation(program, &machine).len());
            tested += owed.len();
            owed.retain(|(owner, expr)| !paid.iter().any(|(other, part)| (other, part.id) == (owner, expr.id)));
            let (label, (goes_on, changed)) = (machine.label, effects::step(program, &mut machine));
            let is_spoilt = |(owner, expr): &(usize, Expr<'_>)| {
                *owner > depth
                    || expr.reads().any(|variable| {
                        (program.defines(label).contains(&variable) || changed.contains(&variable))
                            && (program.is_global(variable) || *owner == depth)
                    })
            };
            require(!owed.iter().any(is_spoilt), &machine, program, || "an operand changes first".to_owned())?;
            if !goes_on {
                return require(machine.ending != Some(Ending::Finished) || owed.is_empty(), &machine, program, || {
                    "it is never computed".to_owned()
                })
                .map(|_| tested);
            }
        }
    });
}

#[test]
fn the_definition_that_a_run_reads_reaches() {
    for_all_solutions("-a reaching", |solution, seed| {
        let (program, mut machine) = (solution.program(), Machine::new(solution.program(), &inputs(seed)));
        let mut last: HashMap<(usize, Var), Label> = HashMap::new();
        loop {
            let (depth, view, reaching) =
                (machine.calls().len(), solution.view(machine.label, Side::Entry), members(solution, &machine));
            let key = |variable: Var, depth: usize| (depth_of(program, [variable].into_iter(), depth), variable);
            for variable in view.variables() {
                let definition = format!(
                    "({},{})",
                    view.name(variable),
                    last.get(&key(variable, depth)).map_or("?".to_owned(), |&label| program.number(label).to_string())
                );
                require(reaching.contains(&definition), &machine, program, || format!("{definition} does not reach"))?;
            }
            let own = activation(program, &machine).len();
            last.retain(|(depth, _), _| *depth <= own);
            last.extend(program.defines(machine.label).iter().map(|&variable| (key(variable, own), machine.label)));
            if let Block::Call(index) = program.block(machine.label) {
                last.extend(
                    program
                        .procedure(program.calls[*index].callee)
                        .inputs
                        .iter()
                        .map(|&parameter| ((depth + 1, parameter), machine.label)),
                );
            }
            let (label, (goes_on, changed)) = (machine.label, effects::step(program, &mut machine));
            last.extend(changed.iter().chain(program.renews(label)).map(|&global| ((0, global), label)));
            last.retain(|(_, variable), _| !program.begins(label).contains(variable));
            if !goes_on {
                return Ok(machine.steps as usize);
            }
        }
    });
}

#[test]
fn runs_that_agree_on_the_live_variables_behave_alike() {
    // As in the course, true liveness lets an assignment that no one needs fail or not.
    let [plain, pointers] = Features::BOTH;
    let safe = Features { failures: false, ..plain };
    for (analysis, features) in [("live", plain), ("true-live", safe), ("live", pointers), ("true-live", pointers)] {
        for_solutions(&format!("-a {analysis} --outputs a"), features, |solution, seed| {
            let (program, mut tested) = (solution.program(), 0);
            for pause in [0, 1, 2, 3, 5, 8, 13] {
                let [mut first, mut second] = [(); 2].map(|()| Machine::new(program, &inputs(seed)));
                if !(0..pause).all(|_| second.step()) {
                    break;
                }
                let (live, view) = (members(solution, &second), solution.view(second.label, Side::Entry));
                view.variables()
                    .filter(|&variable| !live.contains(&view.name(variable).into_owned()))
                    .for_each(|dead| second.overwrite(dead, Datum::Number(77.into())));
                let (endings, output) =
                    ([first.run(), second.run()], program.variable_named("a", program.main).unwrap());
                let is_alike = (&endings[0], &first.output) == (&endings[1], &second.output)
                    && (endings[0] != Ending::Finished || first.get(output) == second.get(output));
                let may_differ = analysis == "true-live" && features.failures;
                let is_alike = is_alike || (may_differ && endings.iter().any(|its| matches!(its, Ending::Error(..))));
                tested += require(is_alike || endings.contains(&Ending::OutOfFuel), &first, program, || {
                    format!("a dead variable matters after {pause} steps")
                })?;
            }
            Ok(tested)
        });
    }
}

#[test]
fn a_call_assigns_only_what_is_listed() {
    for_all_solutions("-a assigned", |solution, seed| {
        let (program, mut machine, mut tested) =
            (solution.program(), Machine::new(solution.program(), &inputs(seed)), 0);
        loop {
            let (label, calls) = (machine.label, activation(program, &machine));
            let (true, mut changed) = effects::step(program, &mut machine) else { break };
            changed.extend(program.defines(label));
            let calls = calls.iter().filter_map(|&call| program.call_at(call));
            for (call, &global) in calls.flat_map(|call| changed.iter().map(move |variable| (call, variable))) {
                // The locals of the call itself are not listed, even if they live in memory.
                let mut homes =
                    machine.calls().skip_while(|outer| outer.label != call.label).map(|inner| Some(inner.callee));
                if homes.any(|home| home == program.variable(global).home) {
                    continue;
                }
                let is_listed =
                    solution.values[call.callee.index()].contains(&crate::solver::Element::Variable(global));
                tested += require(is_listed || !program.is_global(global), &machine, program, || {
                    "an assignment is not listed".to_owned()
                })?;
            }
        }
        Ok(tested)
    });
}
