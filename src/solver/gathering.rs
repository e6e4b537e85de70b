//! A solution that is gathered state by state, along paths or runs, instead of found as a fixed point.
//! It has one instance of each procedure, and keeps the facts on edges, since here they are more
//! precise than what the joined exits would give.

use std::sync::Arc;

use super::context::{Context, Link, NodeId, Role};
use super::system::{Outcome, System};
use super::{Control, InstanceId, Problem, ROOT, Solution, State};
use crate::flow::{Edge, Label};
use crate::lattice::join_options;

pub(crate) struct Gathering<'a> {
    pub(super) system: System<'a>,
    instances: Vec<InstanceId>,
}

impl<'a> Gathering<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control) -> Gathering<'a> {
        let (program, mut system) = (&problem.program, System::new(problem, control, None));
        let instance = |procedure| {
            if procedure == program.main {
                ROOT
            } else {
                system.unknowns.add(program, procedure, Context::Calls(Arc::new([])))
            }
        };
        let instances = program.procedure_ids().map(instance).collect();
        system.unknowns.edges = Some(Default::default());
        Gathering { system, instances }
    }

    fn node(&self, label: Label) -> NodeId {
        self.system.unknowns.at(self.instances[self.system.flow.program.owner(label).index()], label)
    }

    /// Adds the states before and after a block, in the analysis's direction.
    pub fn visit(&mut self, label: Label, input: &State, output: Option<&State>) {
        let id = self.node(label);
        let node = &mut self.system.unknowns.nodes[id.index()];
        node.input = join_options(node.input.take(), Some(input.clone()));
        node.output = join_options(node.output.take(), output.cloned());
        let sent = node.output.clone();
        self.system.note_limits(label);
        if let Role::Send(call) = self.system.flow.role(label) {
            let callee = self.instances[call.callee.index()];
            if self.system.unknowns.links.insert(id, smallvec::smallvec![Link { callee, caller: None, sent }]).is_none()
            {
                self.system.unknowns.instances[callee.index()].callers.push(id);
            }
        }
    }

    pub fn along(&mut self, edge: Edge, state: &State) {
        if let Some(edges) = self.system.unknowns.edges.as_mut().filter(|_| edge.outcome.is_some() || edge.to.is_none())
        {
            let joined = join_options(edges.remove(&edge), Some(state.clone()));
            edges.extend(joined.map(|joined| (edge, joined)));
        }
    }

    pub fn finish(self, outcome: Outcome) -> Solution {
        self.system.into_solution(outcome)
    }
}
