//! What is no error, and yet probably not meant. A warning is true of the program as its author wrote it, so
//! none is about what lowering added or dropped.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::unassigned::Unassigned;
use super::{Finding, Kind, Verdict};
use crate::analysis::{Uses, lists, named_variables};
use crate::error::Mistake;
use crate::flow::memory::Origin;
use crate::flow::{Block, Expr, Label, Program, Var};
use crate::insight::outputs::Outputs;
use crate::settings::Settings;
use crate::solver::{Element, Side, Solution};
use crate::support::{Control, abridged};
use crate::syntax::{Action, Node, Pointer, Premise, Span, Start};
use crate::workspace::Workspace;

struct Warnings<'a> {
    program: &'a Program,
    numeric: &'a Solution,
    found: &'a mut Vec<Finding>,
}

/// Says whether every solve that the warnings need converged.
pub(super) fn add(
    workspace: &Workspace,
    settings: &Settings,
    numeric: &Arc<Solution>,
    control: &Control,
    found: &mut Vec<Finding>,
) -> Result<bool, Mistake> {
    let program = &workspace.program;
    let mut inputs = named_variables(program, "--inputs", &settings.inputs)?;
    inputs.extend(lists(program, settings)?.into_iter().map(|(list, _)| list));
    let outputs = Outputs::of(program, settings)?.variables;
    let unassigned = Unassigned::solve(numeric, control)?;
    let live = workspace.liveness(outputs, Uses::All, control)?;
    let mut warnings = Warnings { program, numeric, found };
    warnings.unreachable_code();
    let is_written = |label: Label| !program.is_made_up(label) && !program.info(label).is_added;
    for label in program.labels().filter(|&label| !numeric.is_unreachable(label, None) && is_written(label)) {
        if unassigned.since_entry.converged() {
            warnings.uninitialised(label, &unassigned, &inputs, settings.inputs.is_some());
        }
        if live.converged() {
            warnings.dead_assignment(label, &live);
        }
        if numeric.converged() {
            warnings.constant_condition(label);
        }
    }
    Ok(unassigned.since_entry.converged() && live.converged())
}

/// The variables that a block names, and those that it loads through a pointer that can lead nowhere else. What is
/// allocated is left out, and so is a struct that is only copied.
fn surely_read(program: &Program, label: Label) -> Vec<Var> {
    let mut read: Vec<Var> =
        program.evaluates(label).flat_map(Expr::reads).chain(program.stores_through(label)).collect();
    let parts = program.evaluates(label).flat_map(Expr::parts).skip(usize::from(program.store(label).is_some()));
    for load in parts.filter(|part| matches!(part.pointer(), Some(Pointer::Load(_)))) {
        let cells = &program.memory().cells;
        if let [only] = program.accessed_by(load)[..]
            && matches!(cells.origin(only), Origin::Variable(_) | Origin::Boxed(_))
        {
            read.extend(cells[only].value);
        }
    }
    read
}

impl Warnings<'_> {
    fn warn(&mut self, label: Label, kind: Kind, topic: &str, message: String) {
        let (topic, settings) = (topic.to_owned(), String::new());
        self.found.push(Finding {
            label,
            kind,
            verdict: Verdict::Warning,
            message,
            topic,
            settings,
            counterexample: None,
            loss: None,
        });
    }

    /// One warning for each stretch of the text that no run gets to.
    fn unreachable_code(&mut self) {
        let program = self.program;
        let is_dead = |label: Label| self.numeric.is_unreachable(label, None);
        // Lowering makes several blocks of one piece of text, which has run if any of them has.
        let reached: BTreeSet<u32> =
            program.labels().filter(|&label| !is_dead(label)).map(|label| program.info(label).span.start).collect();
        let has_run = |span: Span| reached.range(span.start..span.end.max(span.start + 1)).next().is_some();
        let callees: FxHashSet<_> = program.calls.iter().map(|call| call.callee).collect();
        let has_one_start = matches!(program.ast.start, Start::TopLevel | Start::Main(_));
        let (mut is_in_stretch, mut firsts) = (vec![false; program.procedures.len()], Vec::new());
        for &label in &program.in_text_order {
            let owner = program.owner(label);
            let is_in_stretch = &mut is_in_stretch[owner.index()];
            // A block that only reports an error is meant to be dead.
            if matches!(program.block(label), Block::Return(_) | Block::Exit)
                || program.is_never(label)
                || program.is_made_up(label)
                || program.info(label).is_added
            {
                continue;
            } else if has_run(program.info(label).span) {
                *is_in_stretch = false;
            } else if !std::mem::replace(is_in_stretch, true) {
                match program.block(label) {
                    Block::Entry if has_one_start && !callees.contains(&owner) => {
                        firsts.push((label, "this procedure is never called"))
                    }
                    Block::Entry => {}
                    _ => firsts.push((label, "no run gets here")),
                }
            }
        }
        for (label, message) in firsts {
            self.warn(label, Kind::UnreachableCode, "", message.to_owned());
        }
    }

    /// A global that no path has initialised is taken for an input, unless the inputs are listed.
    fn uninitialised(&mut self, label: Label, unassigned: &Unassigned, inputs: &[Var], are_inputs_listed: bool) {
        let program = self.program;
        let mut used = surely_read(program, label);
        used.retain(|used| program.is_shown(*used) && !inputs.contains(used));
        used.sort_unstable();
        used.dedup();
        let Some(progress) = unassigned.before(label) else { return };
        for variable in used.into_iter().filter(|&variable| progress.may_be_unassigned(variable)) {
            let name = program.name_in(variable, program.owner(label));
            if progress.may_be_initialised(variable) {
                self.warn(
                    label,
                    Kind::Uninitialised,
                    &name,
                    format!("`{name}` is read here, and only some paths assign it first"),
                );
            } else if (!program.is_global(variable) || program.variable(variable).home.is_some()) && !are_inputs_listed
            {
                self.warn(
                    label,
                    Kind::Uninitialised,
                    &name,
                    format!("`{name}` may be read here before it is assigned"),
                );
            } else if are_inputs_listed {
                self.warn(
                    label,
                    Kind::Uninitialised,
                    &name,
                    format!("`{name}` is read before it is assigned, and is not among the inputs"),
                );
            }
        }
    }

    fn dead_assignment(&mut self, label: Label, live: &Solution) {
        let program = self.program;
        let (Block::Action(Action::Assign(..)), &[variable]) = (program.block(label), program.defines(label)) else {
            return;
        };
        let calls_outside = program.ast.premises.iter().any(|premise| matches!(premise, Premise::Bodiless(_)));
        let may_be_read_unseen = program.ast.read_unseen.contains(&program.variable(variable).name)
            || (calls_outside && program.is_global(variable));
        // What is allocated outlives the program, as the outputs do.
        let is_allocated = variable.index() >= program.first_cell_variable && program.variable(variable).home.is_none();
        if may_be_read_unseen || is_allocated || !program.is_shown(variable) || program.jump_at(label).is_some() {
            return;
        }
        if !live.holds(label, Side::Exit, Element::Variable(variable)) {
            let name = program.name_in(variable, program.owner(label));
            self.warn(label, Kind::DeadAssignment, &name, format!("the value given to `{name}` is never read"));
        }
    }

    fn constant_condition(&mut self, label: Label) {
        let program = self.program;
        let Block::Test(condition) = program.block(label) else { return };
        let condition = program.expr(*condition);
        let [can_fail, can_hold] =
            [Side::False, Side::True].map(|side| self.numeric.state(label, side, None).is_some());
        if can_fail == can_hold || matches!(condition.node(), Node::Boolean(true) | Node::Number(_)) {
            return;
        }
        let text = program.expr_text(condition, program.owner(label));
        let message =
            format!("`{}` is always {can_hold}", abridged(&program.expr_words(condition, program.owner(label)), 80));
        self.warn(label, Kind::ConstantCondition, &text, message);
    }
}
