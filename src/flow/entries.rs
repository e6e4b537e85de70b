//! Which of a file's functions are outside the program, and which of them other code could start in.

use petgraph::algo::condensation;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Label, Program};
use crate::support::Arrange;
use crate::syntax::{Function, Start};

impl Program {
    /// Every function of the text with the names that it mentions, and whether the start leads to it.
    fn functions(&self) -> Vec<(Function, Vec<&str>, bool)> {
        let mut all = Vec::new();
        for id in self.procedure_ids() {
            let procedure = self.procedure(id);
            let Some(name) = procedure.name.clone() else { continue };
            let callees = self.call_graph.callees(id).into_iter().map(|callee| self.procedure(callee).title());
            let function = Function { name, span: self.info(procedure.first()).span };
            all.push((function, callees.collect(), self.call_graph.is_called(id)));
        }
        for (function, mentions) in &self.ast.unread {
            all.push((function.clone(), mentions.iter().map(String::as_str).collect(), false));
        }
        all.arrange_by(|(function, ..)| function.span.start);
        all
    }

    /// The functions that no chain of calls leads to from the start.
    pub(crate) fn left_out(&self) -> Vec<Function> {
        self.functions().into_iter().filter(|(_, _, is_called)| !is_called).map(|(function, ..)| function).collect()
    }

    /// If nothing says where the program starts: the functions that only their own callees call, if any does.
    pub(crate) fn entry_points(&self) -> Vec<Function> {
        if !matches!(self.ast.start, Start::Last(_)) {
            return Vec::new();
        }
        let (functions, mut graph) = (self.functions(), DiGraph::<&Function, ()>::new());
        let nodes: FxHashMap<&str, NodeIndex> =
            functions.iter().map(|(function, ..)| (function.name.as_str(), graph.add_node(function))).collect();
        for (caller, callees, _) in &functions {
            for &callee in callees.iter().filter_map(|callee| nodes.get(callee)) {
                graph.add_edge(nodes[caller.name.as_str()], callee, ());
            }
        }
        let cycles = condensation(graph, true);
        let mut uncalled: Vec<Function> = cycles
            .externals(petgraph::Incoming)
            .flat_map(|cycle| &cycles[cycle])
            .map(|&function| function.clone())
            .collect();
        uncalled.arrange_by(|function| function.span.start);
        uncalled
    }

    /// Whether lowering made a block, and no text says it.
    pub(crate) fn is_made_up(&self, label: Label) -> bool {
        self.info(label).statement.is_some_and(|statement| self.ast.made_up.contains(&statement))
    }
}
