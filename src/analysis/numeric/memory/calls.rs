//! Memory across a call. Its variables are all globals to a domain, but those that describe a local pointer must pass
//! round the call as the local does, and so may all that the callee cannot change.

use super::reading::Reading;
use super::{Plan, Step, Tracker, Values};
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
        let (mut plan, assignments) = self.arguments(call, &caller);
        let entered = plan.run(caller)?.enter(&self.program, call)?;
        plan.steps = assignments;
        let entered = plan.run(entered)?;
        self.parameters(call, &entered).run(entered)
    }

    /// Puts the pointers on their way. Also gives the steps for the arguments that load, which must wait until the
    /// caller's locals are gone.
    fn arguments(&self, call: &Call, caller: &dyn Values) -> (Plan, Vec<Step>) {
        let (program, mut reading, mut assignments) = (&self.program, self.read(caller), Vec::new());
        for (&parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
            let argument = program.expr(argument);
            if let Some(passing) = self.passing(parameter) {
                let aim = reading.aim(argument);
                reading.set_ghosts(passing, &aim, true);
            }
            if !self.is_plain(argument) && argument.as_variable().is_none() {
                let formula = reading.number(argument);
                let is_global = reading.plan.exprs.get(formula).reads().all(|read| program.is_global(read));
                let values = [reading.numbers(formula)];
                assignments.push(Step::Assign(parameter, if is_global { formula } else { reading.any_of(&values) }));
            }
        }
        (reading.plan, assignments)
    }

    /// Gives the parameters the pointers that were on their way.
    fn parameters(&self, call: &Call, entered: &dyn Values) -> Plan {
        let (parameters, mut reading) = (&self.program.procedure(call.callee).inputs, self.read(entered));
        reading.doubt_tests(call.label);
        reading.forget_locals(call.caller);
        parameters.iter().for_each(|&its| reading.copy_ghosts(self.ghosts(its), self.passing(its)));
        reading.forget_ghosts(parameters.iter().map(|&its| self.passing(its)));
        reading.plan
    }

    /// Forgets the hidden variables that the callee may change.
    pub(in crate::analysis::numeric) fn hidden_changes(&self, call: &Call) -> Plan {
        let changed = self.changed[call.callee.index()].iter().map(Var::new);
        let hidden = changed.filter(|&variable| self.program.variable(variable).is_array);
        Plan { steps: hidden.map(Step::Forget).collect(), ..Plan::default() }
    }

    /// Puts the results' pointers on their way.
    pub(in crate::analysis::numeric) fn results(&self, call: &Call, callee: &dyn Values) -> Plan {
        let (results, mut reading) = (&self.program.procedure(call.callee).results, self.read(callee));
        results.iter().for_each(|&its| reading.copy_ghosts(self.passing(its), self.ghosts(its)));
        reading.forget_locals(call.callee);
        reading.doubt_tests(call.label);
        reading.plan
    }

    /// Gives the caller's variables the pointers that were on their way.
    pub(in crate::analysis::numeric) fn receivers(&self, call: &Call, left: &dyn Values) -> Plan {
        let (results, mut reading) = (&self.program.procedure(call.callee).results, self.read(left));
        for (&receiver, &result) in call.results.iter().zip(results) {
            reading.copy_ghosts(self.ghosts(receiver), self.passing(result));
        }
        reading.forget_ghosts(results.iter().map(|&its| self.passing(its)));
        reading.doubt_tests(call.label);
        reading.plan
    }

    /// The variables that pass round a call, of which `untouched` are the ordinary globals.
    pub fn kept(&self, callee: ProcedureId, untouched: &[Var]) -> &[Var] {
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
