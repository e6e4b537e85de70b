//! The unknowns of the equations. An instance is a procedure in one context, and has a node for
//! each of the procedure's labels. Instances are made when a call first reaches them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Rules, State};
use crate::flow::{Block, Call, Direction, Edge, Label, ProcedureId, Program};
use crate::support::index;

index!(pub(crate) InstanceId);
index!(pub(crate) NodeId);

pub(crate) const ROOT: InstanceId = InstanceId::new(0);

#[derive(Clone, PartialEq)]
pub(crate) enum Context {
    /// The last call labels, the oldest first.
    Calls(Arc<[Label]>),
    /// The state in which the procedure is entered.
    Assumption(State),
    /// All the assumptions that came after a procedure had its share of contexts.
    Overflow,
}

impl Context {
    pub fn calls(&self) -> Option<&[Label]> {
        if let Context::Calls(calls) = self { Some(calls) } else { None }
    }
}

pub(crate) struct Instance {
    pub procedure: ProcedureId,
    pub context: Context,
    /// The node of the procedure's first label.
    pub base: usize,
    /// Every node that has ever entered it.
    pub callers: Vec<NodeId>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub instance: InstanceId,
    pub label: Label,
    /// The facts before and after the block, in the analysis's direction.
    pub input: Option<State>,
    pub output: Option<State>,
}

/// A call, as it stands: which instance it enters, and with what.
#[derive(Clone, PartialEq)]
pub(crate) struct Link {
    pub callee: InstanceId,
    /// The caller's state, or under small assumptions one element of it.
    pub caller: Option<State>,
    pub sent: Option<State>,
}

/// What a label does, in the analysis's direction.
#[derive(Clone, Copy)]
pub(crate) enum Role<'a> {
    Plain,
    /// Where a procedure is entered.
    Start,
    Finish,
    /// Enters a callee: the call label going forward, the return label going backward.
    Send(&'a Call),
    Receive(&'a Call),
}

/// The flow graph, in an analysis's direction.
#[derive(Clone, Copy)]
pub(crate) struct Oriented<'a> {
    pub program: &'a Program,
    pub direction: Direction,
}

impl<'a> Oriented<'a> {
    pub fn is_forward(self) -> bool {
        self.direction == Direction::Forward
    }

    pub fn role(self, label: Label) -> Role<'a> {
        match (self.program.block(label), self.is_forward()) {
            (Block::Entry, true) | (Block::Exit, false) => Role::Start,
            (Block::Exit, true) | (Block::Entry, false) => Role::Finish,
            (Block::Call(index), true) | (Block::Return(index), false) => Role::Send(&self.program.calls[*index]),
            (Block::Return(index), true) | (Block::Call(index), false) => Role::Receive(&self.program.calls[*index]),
            _ => Role::Plain,
        }
    }

    /// The labels that start and finish.
    pub fn ends_of(self, procedure: ProcedureId) -> (Label, Label) {
        let procedure = self.program.procedure(procedure);
        if self.is_forward() { (procedure.first(), procedure.last()) } else { (procedure.last(), procedure.first()) }
    }

    fn neighbours(self, label: Label, later: bool) -> SmallVec<[(Label, Edge); 2]> {
        let mut neighbours = SmallVec::new();
        if later {
            for &edge in &self.program.outgoing(label) {
                if let Some(to) = edge.to {
                    neighbours.push((to, edge));
                }
            }
        } else {
            for edge in self.program.incoming(label) {
                neighbours.push((edge.from, edge));
            }
        }
        neighbours
    }

    /// The labels of the same procedure whose facts flow into this one.
    pub fn sources(self, label: Label) -> SmallVec<[(Label, Edge); 2]> {
        self.neighbours(label, !self.is_forward())
    }

    pub fn targets(self, label: Label) -> SmallVec<[(Label, Edge); 2]> {
        self.neighbours(label, self.is_forward())
    }

    /// Whether ι flows into this label.
    pub fn is_extremal(self, label: Label) -> bool {
        if self.is_forward() {
            label == self.program.init()
        } else {
            self.program.outgoing(label).iter().any(|edge| edge.to.is_none())
        }
    }

    /// What ι contributes to an extremal label.
    pub fn extremal_value(self, rules: &Rules, start: &State, label: Label) -> Option<State> {
        if self.is_forward() {
            return Some(start.clone());
        }
        crate::lattice::join_all(
            self.program
                .outgoing(label)
                .into_iter()
                .filter(|edge| edge.to.is_none())
                .filter_map(|edge| rules.follow(edge, start)),
        )
    }
}

/// Every instance and node so far.
#[derive(Default)]
pub(crate) struct Unknowns {
    pub instances: Vec<Instance>,
    pub nodes: Vec<Node>,
    /// For each node that sends.
    pub links: FxHashMap<NodeId, SmallVec<[Link; 1]>>,
    /// The facts on branches and final edges, where they do not follow from the nodes.
    pub edges: Option<FxHashMap<Edge, State>>,
}

impl Unknowns {
    pub fn add(&mut self, program: &Program, procedure: ProcedureId, context: Context) -> InstanceId {
        let instance = InstanceId::new(self.instances.len());
        self.instances.push(Instance { procedure, context, base: self.nodes.len(), callers: Vec::new() });
        self.nodes.extend(program.procedure(procedure).labels().map(|label| Node {
            instance,
            label,
            input: None,
            output: None,
        }));
        instance
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id.index()]
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn at(&self, instance: InstanceId, label: Label) -> NodeId {
        let base = self.instance(instance).base;
        NodeId::new(base + label.index() - self.nodes[base].label.index())
    }

    /// The node of another label in the same instance.
    pub fn beside(&self, node: NodeId, label: Label) -> NodeId {
        NodeId::new(node.index() + label.index() - self.node(node).label.index())
    }

    pub fn links(&self, sender: NodeId) -> &[Link] {
        self.links.get(&sender).map_or(&[], |links| links)
    }

    /// Whether more than one place enters it, so that facts may meet or come round there.
    pub fn is_shared(&self, instance: InstanceId) -> bool {
        self.instance(instance).callers.len() + usize::from(instance == ROOT) > 1
    }
}
