//! Flow-sensitive points-to analysis. With σ(x) for the targets of x:
//!
//! ```text
//! x := &y     σ[x ↦ {y}]
//! x := y      σ[x ↦ σ(y)]
//! x := *p     σ[x ↦ ⋃ { σ(c) | c ∈ σ(p) }]
//! *p := y     σ[c ↦ σ(y)]                      if σ(p) has just the cell c, and that is one place: a strong update
//!             σ[c ↦ σ(c) ∪ σ(y) | c ∈ σ(p)]    if it has other cells: a weak update
//!             ⊥                                if it has none, since every run fails; this keeps the function monotone
//! ```
//!
//! Tests are not heeded, but a call through a variable enters only the procedures that the variable may hold.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::model::{Flow, Model, plain};
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Block, Call, Expr, Label, ProcedureId, Var};
use crate::solver::{Analysis, Arrow, Capabilities, Fact, Spot, Trail, View, Way};
use crate::support::{BitSet, deeper};
use crate::syntax::{Action, ExprId, Handling, New, Node, Part, Place, Pointer};

pub(super) struct PointsTo {
    model: Arc<Model>,
    /// How many calls name an allocated cell.
    depth: usize,
    /// For each call label that serves a call through a variable, the expression that must be its callee.
    callees: FxHashMap<Label, ExprId>,
    /// For each label, whether a run passes it once at most, and whether an activation does.
    once: OnceLock<[Vec<bool>; 2]>,
    /// Andersen's solution, which is above every state.
    top: OnceLock<Graph>,
}

impl PointsTo {
    pub fn new(model: Arc<Model>, depth: usize) -> PointsTo {
        let program = &model.program;
        let callees = (program.dispatches.iter())
            .flat_map(|dispatch| dispatch.calls.iter().map(|&call| (program.calls[call].label, dispatch.callee)))
            .collect();
        PointsTo { model, depth, callees, once: OnceLock::new(), top: OnceLock::new() }
    }

    fn variable(&self, variable: Var) -> Spot {
        plain(self.model.cells().of_variable(variable))
    }

    /// The spots of a procedure's locals, but not of those whose addresses are taken.
    fn locals(&self, procedure: ProcedureId) -> Range<usize> {
        let locals = self.model.program.procedure(procedure).local_range();
        let first = self.variable(Var::new(locals.start)).0;
        first..first + locals.len()
    }

    /// Whether a spot is one place at a time. A cell in a context is, if the calls that name it happen only once.
    fn is_strong(&self, spot: Spot) -> bool {
        let (cells, program, cell) = (self.model.cells(), &self.model.program, self.model.cell(spot));
        let calls = self.model.calls(spot);
        let (Origin::Site(site), [oldest, later @ ..]) = (cells.origin(cell), &calls[..]) else {
            return cells.is_strong(cell);
        };
        let [in_run, in_activation] =
            self.once.get_or_init(|| [program.labels_run_once(), program.labels_outside_loops()]);
        // To assign a field of a record makes a copy of it.
        let is_single = in_run[oldest.index()]
            && later.iter().chain([site]).all(|label| in_activation[label.index()])
            && !matches!(program.allocation(*site), Some(New::Record(_)));
        cells.is_strong(cell) || (is_single && cells[cell].dimensions == 0)
    }

    fn parts(&self, wholes: &BitSet, part: &Part) -> BitSet {
        wholes.iter().filter_map(|whole| self.model.part(Spot(whole), part)).map(|part| part.0).collect()
    }

    /// Where an expression may point that allocates nothing.
    fn targets(&self, label: Label, expr: Expr<'_>, graph: &Graph) -> BitSet {
        let of = |operand| deeper(|| self.targets(label, expr.at(operand), graph));
        match (expr.node(), expr.pointer()) {
            (Node::Variable(variable), _) => graph.held(self.variable(*variable)),
            (Node::Load { .. } | Node::Field(..), _) | (_, Some(Pointer::Load(_))) => {
                let mut all = BitSet::default();
                self.accessed(label, expr, graph).iter().for_each(|holder| _ = all.union(&graph.held(Spot(holder))));
                all
            }
            (_, Some(Pointer::Member(whole, selector))) => self.parts(&of(*whole), &Some(selector.clone())),
            (_, Some(Pointer::Elements(whole, _))) => self.parts(&of(*whole), &None),
            (_, Some(Pointer::Offset(pointer, _) | Pointer::View(pointer, _))) => of(*pointer),
            _ => self.model.cells().named_by(label, expr).into_iter().map(Cell::index).collect(),
        }
    }

    /// The spots that a load reads, or that a store to it writes.
    fn accessed(&self, label: Label, load: Expr<'_>, graph: &Graph) -> BitSet {
        match (load.node(), load.pointer()) {
            (Node::Load { array, .. }, _) => BitSet::from_iter([self.variable(*array).0]),
            (Node::Field(variable, selector), _) => {
                self.parts(&graph.held(self.variable(*variable)), &Some(selector.clone()))
            }
            (_, Some(Pointer::Load(pointer) | Pointer::Whole(pointer, _))) => {
                let targets = deeper(|| self.targets(label, load.at(*pointer), graph));
                targets.iter().filter(|&target| self.model.cells().is_memory(self.model.cell(Spot(target)))).collect()
            }
            _ => BitSet::default(),
        }
    }

    /// The holders that a block is sure to assign; `None` if it stores through what is no pointer to memory.
    fn overwritten(&self, label: Label, entry: &Graph) -> Option<Vec<Spot>> {
        let program = &self.model.program;
        let written = match program.block(label) {
            Block::Return(call) => {
                return Some(program.calls[*call].results.iter().map(|&its| self.variable(its)).collect());
            }
            Block::Action(action) if let Some(place) = action.place() => match place {
                Place::Variable(variable) => return Some(vec![self.variable(*variable)]),
                Place::Field(variable, selector) => {
                    self.parts(&entry.held(self.variable(*variable)), &Some(selector.clone()))
                }
                Place::Element(load) => self.accessed(label, program.expr(*load), entry),
            },
            _ => return Some(Vec::new()),
        };
        let mut spots = written.iter().map(Spot);
        let only = Some(spots.next()?).filter(|_| spots.next().is_none());
        Some(only.into_iter().flat_map(|only| self.model.leaves(only)).filter(|&leaf| self.is_strong(leaf)).collect())
    }

    /// The holders that some pointers lead to, directly or through others.
    fn reachable(&self, targets: BitSet, graph: &Graph) -> BitSet {
        let (mut seen, mut pending) = (BitSet::default(), targets.iter().collect::<Vec<_>>());
        while let Some(target) = pending.pop() {
            for leaf in self.model.leaves(Spot(target)) {
                if !seen.contains(leaf.0) {
                    seen.insert(leaf.0);
                    pending.extend(graph.held(leaf).iter());
                }
            }
        }
        seen
    }

    /// What a block's constraints ask for, in their order. All read the state at its entry, and earlier temporaries.
    fn flows(&self, label: Label, entry: &Graph) -> Vec<Flow> {
        let (model, program) = (&self.model, &self.model.program);
        let lent = match program.block(label) {
            Block::Action(Action::Handle(Handling::Lend, pointer)) => {
                Some(self.reachable(self.targets(label, program.expr(*pointer), entry), entry))
            }
            _ => None,
        };
        let strings: BitSet = match &lent {
            Some(lent) => lent.iter().map(|holder| model.string(Spot(holder))).collect(),
            None if program.allocation(label).is_some() => entry.strings.clone(),
            None => BitSet::from_iter([0]),
        };
        let (mut graph, mut flows) = (entry.clone(), Vec::new());
        for constraint in &model.constraints[model.at(Some(label))] {
            for string in strings.iter() {
                for flow in model.flows(&constraint.relation, string, &graph) {
                    if model.is_temporary(flow.to) {
                        graph.add(flow.to, &flow.targets);
                    }
                    flows.extend(lent.as_ref().is_none_or(|lent| lent.contains(flow.to.0)).then_some(flow));
                }
            }
        }
        flows
    }

    /// `exit`, with the arrows that a block makes from `entry`.
    fn with_made(&self, label: Label, entry: &Graph, mut exit: Graph) -> Graph {
        let kept = self.flows(label, entry).into_iter().filter(|flow| !self.model.is_temporary(flow.to));
        kept.for_each(|flow| exit.add(flow.to, &flow.targets));
        exit
    }
}

impl Analysis for PointsTo {
    type State = Graph;

    fn start(&self) -> Option<Graph> {
        let mut graph = Graph::of([]);
        for constraint in &self.model.constraints[self.model.at(None)] {
            self.model.flows(&constraint.relation, 0, &graph).iter().for_each(|flow| graph.add(flow.to, &flow.targets));
        }
        Some(graph)
    }

    fn transfer(&self, label: Label, entry: &Graph) -> Option<Graph> {
        let mut exit = entry.clone();
        self.overwritten(label, entry)?.into_iter().for_each(|holder| exit.clear(holder));
        Some(self.with_made(label, entry, exit))
    }

    fn enter(&self, call: &Call, caller: &Graph) -> Option<Graph> {
        if let Some(&callee) = self.callees.get(&call.label) {
            let targets = self.targets(call.label, self.model.program.expr(callee), caller);
            targets.contains(self.model.cells().of_procedure(call.callee).index()).then_some(())?;
        }
        let mut entered = caller.clone();
        entered.graft(&Graph::default(), self.locals(call.caller));
        entered.strings =
            caller.strings.iter().map(|string| self.model.extended(string, call.label, self.depth)).collect();
        Some(self.with_made(call.label, caller, entered))
    }

    fn leave(&self, call: &Call, caller: &Graph, callee: &Graph) -> Option<Graph> {
        let (program, mut exit) = (&self.model.program, callee.clone());
        exit.graft(&Graph::default(), self.locals(call.callee));
        exit.graft(caller, self.locals(call.caller));
        exit.strings = caller.strings.clone();
        let boxes = program.memory().locals_of(program, call.callee);
        let ended = boxes.into_iter().filter(|&cell| self.model.cells()[cell].is_single);
        ended.flat_map(|cell| self.model.leaves(plain(cell))).for_each(|holder| exit.clear(holder));
        call.results.iter().for_each(|&receiver| exit.clear(self.variable(receiver)));
        Some(self.with_made(call.return_label, callee, exit))
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<Graph> {
        Some(self.top.get_or_init(|| self.model.least(self.model.constraints.len())).clone())
    }

    fn fact(&self, state: &Graph, view: &View<'_>) -> Fact {
        self.model.fact(state, view)
    }

    fn capabilities(&self) -> Capabilities<'_, Graph> {
        Capabilities { trail: Some(self), ..Capabilities::default() }
    }
}

impl Trail<Graph> for PointsTo {
    fn arrows<'a>(&'a self, state: &'a Graph) -> Box<dyn Iterator<Item = Arrow> + 'a> {
        let of_holder =
            |(holder, targets): (Spot, &'a BitSet)| targets.iter().map(move |its| Arrow { holder, target: Spot(its) });
        Box::new(state.holders().flat_map(of_holder))
    }

    fn has(&self, state: &Graph, arrow: Arrow) -> bool {
        state.has(arrow)
    }

    fn name(&self, spot: Spot, scope: ProcedureId) -> String {
        self.model.name(spot, scope)
    }

    fn owner(&self, holder: Spot) -> Option<ProcedureId> {
        let Origin::Variable(variable) = self.model.cells().origin(self.model.cell(holder)) else { return None };
        self.model.program.variable(*variable).owner
    }

    fn ways(&self, label: Label, entry: &Graph, arrow: Arrow) -> Vec<Way> {
        let flows = self.flows(label, entry);
        let (mut ways, mut pending) = (Vec::new(), vec![(arrow.holder, Vec::new())]);
        while let Some((holder, through)) = pending.pop() {
            for flow in flows.iter().filter(|flow| flow.to == holder && flow.targets.contains(arrow.target.0)) {
                let through = through.iter().copied().chain(flow.through).collect();
                match flow.from {
                    Some(temporary) if self.model.is_temporary(temporary) => pending.push((temporary, through)),
                    from => ways.push(Way { from, through }),
                }
            }
        }
        ways
    }

    fn overwrites(&self, label: Label, entry: &Graph, holder: Spot) -> bool {
        self.overwritten(label, entry).is_none_or(|holders| holders.contains(&holder))
    }

    fn made(&self, label: Label, entry: &Graph) -> Graph {
        self.with_made(label, entry, Graph::default())
    }
}
