//! Tells the trace of each change. A step is one of the trace's units, so some labels change without one.

use super::context::{Node, NodeId, Role};
use super::system::{Change, System};
use super::trace::Output;
use super::{Listing, Step, Work};
use crate::flow::{Label, Units};

impl System<'_> {
    pub fn units(&self) -> Units {
        self.trace.as_ref().map_or(Units::Labels, |trace| trace.units)
    }

    /// Whether work on a label is a step: for a block, where the analysis enters it.
    pub fn is_step(&self, label: Label) -> bool {
        let (units, program) = (self.units(), self.flow.program);
        match units {
            Units::Blocks => units.ends_along(program, label, self.flow.direction).0 == label,
            _ => units.leader(program, label) == label,
        }
    }

    /// Whether the unknowns of the units include what flows out of labels, and not only what flows in.
    pub fn has_outputs_as_unknowns(&self) -> bool {
        self.units() == Units::Blocks || (self.units() == Units::Points && !self.flow.is_forward())
    }

    /// Updates a node, and tells the trace, if there is one. `pending` is asked only then.
    pub fn apply(&mut self, id: NodeId, change: Change, pending: impl FnOnce(&Self) -> Listing<Work>) -> bool {
        let Change { incoming, operation, new, source } = change;
        let Node { instance, label, .. } = *self.node(id);
        if self.trace.is_none() || !self.is_step(label) {
            let changed = self.update(id, new);
            self.record_output(id);
            return changed;
        }
        let (old, old_output, mut worklist) =
            (self.node(id).input.clone(), self.node(id).output.clone(), pending(self));
        worklist.items.retain(|work| self.is_step(work.label));
        let changed = self.update(id, new.clone());
        let work = Work { source: source.map(|source| self.node(source).label), label };
        let mut step = Step { work, instance, old, incoming, operation, new, worklist, round: self.rounds };
        if self.units() == Units::Points && !self.flow.is_forward() {
            // A point lies before its label, so going backward its fact is what flows out.
            (step.old, step.new) = (old_output, self.node(id).output.clone());
            step.incoming = match self.role(id) {
                Role::Receive(_) => step.new.clone(),
                _ => step.incoming.and_then(|incoming| self.rules.transfer(label, &incoming)),
            };
        }
        if self.units() != Units::Labels {
            step.old = step.old.or_else(|| self.bottom.clone());
        }
        if let Some(trace) = &mut self.trace {
            trace.steps.push(step);
        }
        self.record_output(id);
        changed
    }

    pub fn record_output(&mut self, id: NodeId) {
        let (units, Node { instance, label, .. }) = (self.units(), self.node(id));
        if units == Units::Labels || units.ends_along(self.flow.program, *label, self.flow.direction).1 != *label {
            return;
        }
        let (at, state) = ((*label, *instance), self.node(id).output.clone());
        if let Some(trace) = &mut self.trace {
            trace.outputs.push(Output { steps: trace.steps.len(), at, state });
        }
    }
}
