//! What is no error, and yet probably not meant.

use super::Solver;
use super::check::{Finding, Verdict};
use super::solver::helper;
use crate::analysis::named_variables;
use crate::flow::{Block, Direction, Label, Var};
use crate::settings::Settings;
use crate::solver::{Control, Side, Solution};
use crate::support::abridged;
use crate::syntax::{Action, Node};

/// Says whether every solve that the warnings need converged.
pub(super) fn add(
    solver: &Solver,
    settings: &Settings,
    numeric: &Solution,
    control: &Control,
    findings: &mut Vec<Finding>,
) -> Result<bool, String> {
    let program = &solver.program;
    let inputs: Vec<Var> = [
        named_variables(program, "--inputs", &settings.inputs)?,
        crate::analysis::lists(program, settings)?.into_iter().map(|(list, _)| list).collect(),
    ]
    .concat();
    let outputs = named_variables(program, "--outputs", &settings.outputs)?;
    let reaching = solver.solve(&helper("reaching", settings), control)?;
    let live =
        solver.liveness(if settings.outputs.is_some() { outputs } else { program.globals.clone() }, None, control)?;
    let is_dead = |label: Label| numeric.is_unreachable(label, None);
    for label in program.labels() {
        let name = |variable: Var| program.name_in(variable, program.owner(label)).into_owned();
        let mut warn = |kind: &'static str, topic: String, message: String| {
            findings.push(Finding { label, kind, verdict: Verdict::Warning, message, topic, settings: String::new() })
        };
        if is_dead(label) {
            // One warning for each stretch. A block that only reports an error is meant to be dead.
            let is_silent = |label: Label| {
                matches!(program.block(label), Block::Return(_) | Block::Exit) || program.is_never(label)
            };
            let is_first = program.incoming(label).all(|edge| {
                !is_dead(edge.from)
                    || edge.from >= label
                    || matches!(program.block(edge.from), Block::Return(_))
                        && !is_dead(Label::new(edge.from.index() - 1))
            });
            let is_inner_entry =
                matches!(program.block(label), Block::Entry) && program.call_graph.is_called(program.owner(label));
            if is_first && !is_silent(label) && !is_inner_entry {
                warn(
                    "unreachable-code",
                    String::new(),
                    if matches!(program.block(label), Block::Entry) {
                        "this procedure is never called"
                    } else {
                        "no run gets here"
                    }
                    .to_owned(),
                );
            }
            continue;
        }
        if let (Some(entry), Some(sets)) =
            (reaching.state(label, Side::Entry, None).filter(|_| reaching.converged()), reaching.rules().sets())
        {
            let mut used: Vec<Var> = program
                .uses(label)
                .filter(|variable| program.is_shown(*variable) && !inputs.contains(variable))
                .collect();
            used.sort_unstable();
            used.dedup();
            for (variable, sites) in used
                .into_iter()
                .map(|variable| (variable, sets.sites(&entry, variable)))
                .filter(|(_, sites)| sites.contains(&None))
            {
                // An input that is only updated, or that a loop's test reads before its body assigns it, is still an input.
                let initialises = |site: Label| {
                    !program.uses(site).any(|read| read == variable)
                        && !program.order(Direction::Forward).is_in_loop(site, label)
                };
                if sites.iter().flatten().any(|&site| initialises(site)) {
                    warn(
                        "uninitialised",
                        name(variable),
                        format!("`{}` is read here, and only some paths assign it first", name(variable)),
                    );
                } else if settings.inputs.is_some() {
                    warn(
                        "uninitialised",
                        name(variable),
                        format!("`{}` is read before it is assigned, and is not among the inputs", name(variable)),
                    );
                }
            }
        }
        match (program.block(label), program.defines(label)) {
            (Block::Action(Action::Assign(_, value)), &[variable])
                if live.converged() && program.is_shown(variable) && program.jump_at(label).is_none() =>
            {
                let is_needed = live
                    .rules()
                    .sets()
                    .zip(live.state(label, Side::Exit, None))
                    .is_none_or(|(sets, exit)| !sets.sites(&exit, variable).is_empty());
                let is_declaration = program.source.slice(program.info(label).span)
                    == &*program.variable(variable).name
                    && (program.expr(*value).draws() || program.expr(*value).number().is_some());
                if !is_needed && !is_declaration {
                    warn(
                        "dead-assignment",
                        name(variable),
                        format!("the value given to `{}` is never read", name(variable)),
                    );
                }
            }
            (Block::Test(condition), _)
                if numeric.converged()
                    && !matches!(program.expr(*condition).node(), Node::Boolean(true) | Node::Number(_)) =>
            {
                let text = program.expr_text(program.expr(*condition), program.owner(label));
                let [can_fail, can_hold] =
                    [Side::False, Side::True].map(|side| numeric.state(label, side, None).is_some());
                if can_fail != can_hold {
                    warn("constant-condition", text.clone(), format!("`{}` is always {can_hold}", abridged(&text, 80)));
                }
            }
            _ => {}
        }
    }
    Ok(reaching.converged() && live.converged())
}
