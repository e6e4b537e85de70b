//! What each block reads and assigns, as its own procedure sees it.
//!
//! A call hands over the globals that the callee may read or assign, since a global that it may assign may also come
//! back as it was. The return label assigns anew those that the callee may assign, and the callee's `end` reads them.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::flow::{Block, Label, Program, Var};
use crate::support::{BitSet, Interner};

pub(super) struct Effects<'a> {
    program: &'a Program,
    /// For each procedure, the globals that it or its callees may read or assign.
    touched: Vec<BitSet>,
    has_callers: Vec<bool>,
}

impl<'a> Effects<'a> {
    pub fn new(program: &'a Program) -> Effects<'a> {
        let count = program.procedures.len();
        let (mut touched, mut has_callers) = (vec![BitSet::default(); count], vec![false; count]);
        program.calls.iter().for_each(|call| has_callers[call.callee.index()] = true);
        let calls = program.calls.iter().map(|call| (call.caller.index() as u32, call.callee.index() as u32));
        let graph: DiGraph<(), ()> = DiGraph::from_edges(calls);
        // Components come with the callees first.
        for component in kosaraju_scc(&graph) {
            let mut all = BitSet::default();
            for &node in &component {
                for label in program.procedures[node.index()].labels() {
                    let mentioned = program.uses(label).chain(program.changes(label));
                    mentioned
                        .filter(|&variable| program.is_global(variable))
                        .for_each(|global| all.insert(global.index()));
                }
                graph.neighbors(node).for_each(|callee| _ = all.union(&touched[callee.index()]));
            }
            component.iter().for_each(|node| touched[node.index()] = all.clone());
        }
        Effects { program, touched, has_callers }
    }

    /// What a block passes to another procedure without its text saying so.
    pub fn handed_over(&self, label: Label) -> Vec<Var> {
        let (program, owner) = (self.program, self.program.owner(label));
        match program.block(label) {
            Block::Call(index) => self.touched[program.calls[*index].callee.index()].iter().map(Var::new).collect(),
            Block::Exit => {
                let globals = program.call_graph.assigned(owner).iter().filter(|_| self.has_callers[owner.index()]);
                program.procedure(owner).results.iter().copied().chain(globals.map(Var::new)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Each variable once.
    pub fn assigned(&self, label: Label) -> Interner<Var> {
        let mut assigned: Interner<Var> = self.program.changes(label).collect();
        if let Block::Return(index) = self.program.block(label) {
            assigned.extend(self.program.may_define(&self.program.calls[*index]));
        }
        assigned
    }
}
