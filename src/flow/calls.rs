//! What follows from who calls whom, whatever the order of the statements.

use std::sync::OnceLock;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Label, ProcedureId, Program, Var};
use crate::support::BitSet;

#[derive(Debug, Default)]
pub(crate) struct CallGraph {
    graph: DiGraph<(), ()>,
    called: Vec<bool>,
    /// For a recursive procedure, a number that it shares with those on a cycle of calls with it.
    recursive: Vec<Option<usize>>,
    /// The globals that each procedure may assign, itself or through its callees.
    assigned: Vec<BitSet>,
    /// The globals that each procedure can neither read nor assign.
    untouched: Vec<OnceLock<Vec<Var>>>,
    hidden: FxHashSet<(Var, ProcedureId)>,
    /// The strongly connected component of each label, with calls and returns as plain edges.
    components: OnceLock<Vec<u32>>,
}

impl CallGraph {
    pub(super) fn new(program: &Program) -> CallGraph {
        let count = program.procedures.len();
        let mut graph = DiGraph::new();
        (0..count).for_each(|_| _ = graph.add_node(()));
        let mut seen = FxHashSet::default();
        graph.extend_with_edges(
            program
                .calls
                .iter()
                .map(|call| (call.caller.index() as u32, call.callee.index() as u32))
                .filter(|&pair| seen.insert(pair)),
        );
        let (mut called, mut recursive) = (vec![false; count], vec![None; count]);
        Dfs::new(&graph, NodeIndex::new(program.main.index()))
            .iter(&graph)
            .for_each(|node| called[node.index()] = true);
        for component in kosaraju_scc(&graph) {
            for &node in &component {
                recursive[node.index()] =
                    (component.len() > 1 || graph.contains_edge(node, node)).then(|| component[0].index());
            }
        }
        let globals: FxHashMap<&str, Var> = program
            .globals
            .iter()
            .filter(|global| global.index() < program.first_cell_variable)
            .map(|&global| (&*program.variable(global).name, global))
            .collect();
        let hidden =
            program.variables.iter().filter_map(|local| Some((*globals.get(&*local.name)?, local.owner?))).collect();
        let untouched = (0..count).map(|_| OnceLock::new()).collect();
        let calls = CallGraph { graph, called, recursive, untouched, hidden, ..CallGraph::default() };
        let directly = |id: ProcedureId| match program.procedure(id).name {
            Some(_) => program.assigned_directly(id).map(Var::index).collect(),
            None => BitSet::default(),
        };
        CallGraph { assigned: calls.with_callees(program.procedure_ids().map(directly).collect()), ..calls }
    }

    /// Whether a chain of calls leads to it from the start.
    pub fn is_called(&self, procedure: ProcedureId) -> bool {
        self.called[procedure.index()]
    }

    pub fn is_recursive(&self, procedure: ProcedureId) -> bool {
        self.recursive[procedure.index()].is_some()
    }

    /// The most calls that can be open at once; `None` with recursion.
    pub fn depth(&self, program: &Program) -> Option<usize> {
        let mut depths = vec![0; self.called.len()];
        for node in petgraph::algo::toposort(&self.graph, None).ok()?.into_iter().rev() {
            depths[node.index()] =
                self.graph.neighbors(node).map(|callee| depths[callee.index()] + 1).max().unwrap_or(0);
        }
        Some(depths[program.main.index()])
    }

    /// Whether the caller may be entered again before this call returns.
    pub fn is_recursive_call(&self, call: &super::Call) -> bool {
        self.is_recursive(call.caller) && self.recursive[call.caller.index()] == self.recursive[call.callee.index()]
    }

    /// For each procedure, whether it is one of `targets` or may call one.
    pub fn leading_to(&self, targets: impl Iterator<Item = ProcedureId>) -> Vec<bool> {
        let (callers, mut leads) = (petgraph::visit::Reversed(&self.graph), vec![false; self.called.len()]);
        let mut search = Dfs::empty(callers);
        search.stack.extend(targets.map(|target| NodeIndex::new(target.index())));
        search.iter(callers).for_each(|node| leads[node.index()] = true);
        leads
    }

    /// Adds to each procedure's set those of all that it may call.
    pub fn with_callees(&self, mut sets: Vec<BitSet>) -> Vec<BitSet> {
        // Components come with the callees first.
        for component in kosaraju_scc(&self.graph) {
            let mut all = BitSet::default();
            for node in component.iter().flat_map(|&node| self.graph.neighbors(node).chain([node])) {
                all.union(&sets[node.index()]);
            }
            component.iter().for_each(|node| sets[node.index()] = all.clone());
        }
        sets
    }

    /// The indices of the globals that a call of it may assign.
    pub fn assigned(&self, procedure: ProcedureId) -> &BitSet {
        &self.assigned[procedure.index()]
    }

    /// In the order of their first calls.
    pub fn callees(&self, procedure: ProcedureId) -> Vec<ProcedureId> {
        let mut callees: Vec<ProcedureId> = self
            .graph
            .neighbors(NodeIndex::new(procedure.index()))
            .map(|node| ProcedureId::new(node.index()))
            .collect();
        callees.reverse();
        callees
    }

    pub(super) fn is_hidden_in(&self, global: Var, scope: ProcedureId) -> bool {
        !self.hidden.is_empty() && self.hidden.contains(&(global, scope))
    }
}

impl Program {
    /// The globals that a procedure's own blocks assign, as often as they do.
    pub(crate) fn assigned_directly(&self, procedure: ProcedureId) -> impl Iterator<Item = Var> {
        self.procedure(procedure)
            .labels()
            .flat_map(|label| self.changes(label))
            .filter(|&variable| self.is_global(variable))
    }

    /// The globals that a call of a procedure can neither read nor assign, in ascending order.
    pub(crate) fn untouched_by(&self, procedure: ProcedureId) -> &[Var] {
        let CallGraph { graph, untouched, .. } = &self.call_graph;
        untouched[procedure.index()].get_or_init(|| {
            let mut touched = FxHashSet::default();
            for node in Dfs::new(graph, NodeIndex::new(procedure.index())).iter(graph) {
                for label in self.procedures[node.index()].labels() {
                    touched.extend(self.uses(label));
                    touched.extend(self.changes(label));
                }
            }
            self.scalars().filter(|variable| self.is_global(*variable) && !touched.contains(variable)).collect()
        })
    }

    /// For each label, whether no run executes it twice.
    pub(crate) fn labels_run_once(&self) -> Vec<bool> {
        let mut once = self.labels_outside_loops();
        let mut callers = vec![Vec::new(); self.procedures.len()];
        self.calls.iter().for_each(|call| callers[call.callee.index()].push(call.label));
        // Callers come first in this order.
        for node in kosaraju_scc(&self.call_graph.graph).into_iter().rev().flatten() {
            let procedure = ProcedureId::new(node.index());
            let is_entered_once = match callers[node.index()][..] {
                [] => procedure != self.main || !matches!(self.ast.start, crate::syntax::Start::FromOutside(_)),
                [only] => once[only.index()] && procedure != self.main && !self.call_graph.is_recursive(procedure),
                _ => false,
            };
            self.procedure(procedure).labels().for_each(|label| once[label.index()] &= is_entered_once);
        }
        once
    }

    /// For each label, whether one activation of its procedure passes it once at most.
    pub(crate) fn labels_outside_loops(&self) -> Vec<bool> {
        let within = petgraph::visit::EdgeFiltered::from_fn(&self.graph, |edge| *edge.weight() != super::Flow::Between);
        let mut once = vec![true; self.graph.node_count()];
        for members in kosaraju_scc(&within) {
            let is_cycle = members.len() > 1 || self.graph.contains_edge(members[0], members[0]);
            members.iter().for_each(|member| once[member.index()] = !is_cycle);
        }
        once
    }

    /// Whether each label can be reached from the other, if a return may go to any caller.
    pub(crate) fn on_one_cycle(&self, a: Label, b: Label) -> bool {
        let components = self.call_graph.components.get_or_init(|| {
            let mut components = vec![0; self.graph.node_count()];
            for (index, members) in kosaraju_scc(&self.graph).iter().enumerate() {
                members.iter().for_each(|member| components[member.index()] = index as u32);
            }
            components
        });
        components[a.index()] == components[b.index()]
    }
}
