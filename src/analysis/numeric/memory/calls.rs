//! Memory across a call. Its variables are all globals to a domain, but those that describe a local pointer must pass
//! round the call as the local does, and so may all that the callee cannot change.

use super::reading::Reading;
use super::{Step, Tracker};
use crate::analysis::numeric::Domain;
use crate::flow::memory::Ghosts;
use crate::flow::{Block, Call, Label, ProcedureId, Var};
use crate::support::BitSet;
use crate::syntax::{Action, Node, Place};

impl Reading<'_> {
    fn copy_ghosts(&mut self, to: Option<Ghosts>, from: Option<Ghosts>) {
        let Some(to) = to else { return };
        let mut aim = self.aim_at(Vec::new(), true);
        if let Some(from) = from {
            aim.target = self.add(Node::Variable(from.target));
            [aim.offset, aim.length] = match from.bounds {
                Some(bounds) => bounds.map(|bound| self.add(Node::Variable(bound))),
                None => [self.constant(0), self.constant(1)],
            };
        }
        self.set_ghosts(to, &aim, true);
    }

    fn forget_ghosts(&mut self, all: impl Iterator<Item = Option<Ghosts>>) {
        self.plan.steps.extend(all.flatten().flat_map(Ghosts::all).map(Step::Forget));
    }

    fn forget_locals(&mut self, procedure: ProcedureId) {
        let tracker = self.tracker;
        self.forget_ghosts(self.program.procedure(procedure).locals.iter().map(|&local| tracker.ghosts(local)));
    }
}

impl Tracker {
    /// The hidden variables that hold a parameter's or a result's pointer on its way.
    fn passing(&self, variable: Var) -> Option<Ghosts> {
        self.ghosts(variable).and_then(|_| self.program.memory().passing.get(&variable).copied())
    }

    pub fn enter<D: Domain>(&self, call: &Call, caller: D) -> Option<D> {
        let (program, mut numbers) = (&self.program, Vec::new());
        let parameters = &program.procedure(call.callee).inputs;
        let mut plan = self.plan(&caller, |reading| {
            for (&parameter, argument) in parameters.iter().zip(call.arguments.iter().map(|&id| program.expr(id))) {
                if let Some(passing) = self.passing(parameter) {
                    let aim = reading.aim(argument);
                    reading.set_ghosts(passing, &aim, true);
                }
                if !self.is_plain(argument) && argument.as_variable().is_none() {
                    // It is assigned when the caller's locals are gone.
                    let formula = reading.number(argument);
                    let is_global = reading.plan.exprs.get(formula).reads().all(|read| program.is_global(read));
                    let values = [reading.numbers(formula)];
                    numbers.push(Step::Assign(parameter, if is_global { formula } else { reading.any_of(&values) }));
                }
            }
        });
        let entered = plan.run(caller)?.enter(program, call)?;
        plan.steps = numbers;
        let entered = plan.run(entered)?;
        let plan = self.plan(&entered, |reading| {
            reading.doubt_tests(call.label);
            reading.forget_locals(call.caller);
            parameters.iter().for_each(|&its| reading.copy_ghosts(self.ghosts(its), self.passing(its)));
            reading.forget_ghosts(parameters.iter().map(|&its| self.passing(its)));
        });
        plan.run(entered)
    }

    /// `untouched` are the ordinary globals that pass round the call.
    pub fn leave<D: Domain>(&self, call: &Call, mut caller: D, callee: &D, untouched: &[Var]) -> Option<D> {
        let (program, results) = (&self.program, &self.program.procedure(call.callee).results);
        let changed = self.changed[call.callee.index()].iter().map(Var::new);
        changed.filter(|&variable| program.variable(variable).is_array).for_each(|hidden| caller.forget(hidden));
        let plan = self.plan(callee, |reading| {
            results.iter().for_each(|&its| reading.copy_ghosts(self.passing(its), self.ghosts(its)));
            reading.forget_locals(call.callee);
            reading.doubt_tests(call.label);
        });
        let left = caller.leave(program, call, &plan.run(callee.clone())?, self.kept(call.callee, untouched))?;
        let plan = self.plan(&left, |reading| {
            for (&receiver, &result) in call.results.iter().zip(results) {
                reading.copy_ghosts(self.ghosts(receiver), self.passing(result));
            }
            reading.forget_ghosts(results.iter().map(|&its| self.passing(its)));
            reading.doubt_tests(call.label);
        });
        plan.run(left)
    }

    fn kept(&self, callee: ProcedureId, untouched: &[Var]) -> &[Var] {
        self.kept[callee.index()].get_or_init(|| {
            let program = &self.program;
            let mut kept: BitSet = (program.first_cell_variable..program.variables.len())
                .filter(|&index| self.has_hidden || !program.variables[index].is_array)
                .collect();
            kept.subtract(&self.changed[callee.index()]);
            let results = program.procedure(callee).results.iter().filter_map(|&result| self.passing(result));
            kept.subtract(&results.flat_map(Ghosts::all).map(Var::index).collect());
            untouched.iter().for_each(|global| kept.insert(global.index()));
            kept.iter().map(Var::new).collect()
        })
    }

    /// The variables that a block may change, without those that describe its procedure's locals.
    fn changed_by(&self, label: Label) -> Vec<Var> {
        let program = &self.program;
        let mut values: Vec<Var> = program.defines(label).to_vec();
        let mut flags = Vec::new();
        match program.block(label) {
            Block::Action(Action::Assign(Place::Element(load), _))
                if let Node::Load { array, .. } = program.expr(*load).node() =>
            {
                values.push(program.summaries[array]);
            }
            Block::Entry => {
                let locals = &program.procedure(program.owner(label)).locals;
                values.extend(locals.iter().filter_map(|local| program.summaries.get(local)));
            }
            _ => {}
        }
        if program.has_pointers {
            let memory = program.memory();
            let written = memory.written(program, label);
            values.extend(
                written.iter().flat_map(|&cell| memory.cells.leaves(cell)).filter_map(|it| memory.cells[it].value),
            );
            flags.extend(memory.ending(program, label).iter().filter_map(|root| memory.ended.get(root)));
        }
        values.retain(|&value| program.is_global(value));
        let with_hidden = |value: Var| {
            let ghosts = self.ghosts(value).into_iter().flat_map(Ghosts::all);
            [value].into_iter().chain(self.elements(value).iter().copied()).chain(ghosts)
        };
        let all = values.into_iter().flat_map(with_hidden).chain(flags);
        all.filter(|&variable| self.has_hidden || !program.variable(variable).is_array).collect()
    }

    pub(super) fn changed_by_calls(&self) -> Vec<BitSet> {
        let program = &self.program;
        let own = |procedure: &crate::flow::Procedure| {
            procedure.labels().flat_map(|label| self.changed_by(label)).map(Var::index).collect()
        };
        program.call_graph.with_callees(program.procedures.iter().map(own).collect())
    }
}
