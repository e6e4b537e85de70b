//! What the effect of an expression may bear on: the variables that its values flow to, and the blocks whose
//! execution they may decide. It takes no account of calling contexts, nor of a variable's being overwritten.

use rustc_hash::FxHashSet;

use crate::flow::{Block, Expr, Label, Program, Var};
use crate::solver::Solution;
use crate::syntax::{Action, Handling, Node, Place};

/// What all expressions of a program share.
pub(super) struct Links<'a> {
    program: &'a Program,
    /// For each label, whether the analysis found a run that gets there.
    is_live: Vec<bool>,
    /// For each variable, the blocks that read it. A return reads the callee's results.
    readers: Vec<Vec<Label>>,
    loaders: Vec<Label>,
    /// For each procedure, whether a call of it may store into an array.
    may_store: Vec<bool>,
    /// The blocks that some runs do not get past. The analysis learns from that, as from a test.
    filters: FxHashSet<Label>,
}

/// Whether a block may change memory that no variable stands for: an array's elements, or whether a cell lives.
fn stores(program: &Program, label: Label) -> bool {
    match program.block(label) {
        Block::Action(Action::Assign(Place::Element(_), _)) if program.defines(label).is_empty() => true,
        Block::Action(Action::Handle(Handling::Free | Handling::Lend, _)) => true,
        _ => program.has_pointers && program.allocation(label).is_some(),
    }
}

impl<'a> Links<'a> {
    pub fn new(solution: &'a Solution, filters: FxHashSet<Label>) -> Links<'a> {
        let program = solution.program();
        let mut readers = vec![Vec::new(); program.variables.len()];
        for label in program.labels() {
            let results = match program.block(label) {
                Block::Return(index) => &program.procedure(program.calls[*index].callee).results[..],
                _ => &[],
            };
            for variable in program.uses(label).chain(results.iter().copied()) {
                let readers: &mut Vec<Label> = &mut readers[variable.index()];
                readers.extend((readers.last() != Some(&label)).then_some(label));
            }
        }
        let storing = program.labels().filter(|&label| stores(program, label)).map(|label| program.owner(label));
        let loads = |label: Label| {
            program.evaluates(label).any(Expr::loads)
                || matches!(program.block(label), Block::Action(Action::Handle(..)))
        };
        Links {
            program,
            is_live: program
                .labels()
                .map(|label| !solution.converged() || !solution.is_unreachable(label, None))
                .collect(),
            readers,
            loaders: program.labels().filter(|&label| loads(label)).collect(),
            may_store: program.call_graph.leading_to(storing),
            filters,
        }
    }

    /// Marks all that may follow `label`, through the blocks that are `passable`.
    fn mark_after(&self, label: Label, marks: &mut [bool], passable: impl Fn(Label) -> bool) {
        let mut pending = vec![label];
        while let Some(label) = pending.pop() {
            for next in self.program.successors(label).filter(|&next| passable(next)) {
                if !std::mem::replace(&mut marks[next.index()], true) {
                    pending.push(next);
                }
            }
        }
    }
}

pub(super) struct Influence<'a> {
    links: &'a Links<'a>,
    own: FxHashSet<Label>,
    /// For each label, whether it may run after the expression.
    follows: Vec<bool>,
    /// For each label, whether it comes after a decision that the expression bears on.
    is_controlled: Vec<bool>,
    variables: Vec<bool>,
    /// Whether it bears on some element of some array.
    arrays: bool,
    pending: Vec<Label>,
}

impl<'a> Influence<'a> {
    /// Each expression is given as its blocks. One that no run gets to has no effect.
    pub fn of<'b>(links: &'a Links<'a>, expressions: impl Iterator<Item = &'b [Label]>) -> Influence<'a> {
        let (program, is_live) = (links.program, |label: Label| links.is_live[label.index()]);
        let own: Vec<Label> =
            expressions.filter(|labels| labels.iter().any(|&label| is_live(label))).flatten().copied().collect();
        let mut influence = Influence {
            links,
            own: own.iter().copied().collect(),
            follows: vec![false; program.blocks.len()],
            is_controlled: vec![false; program.blocks.len()],
            variables: vec![false; program.variables.len()],
            arrays: false,
            pending: own.clone(),
        };
        for &label in &own {
            links.mark_after(label, &mut influence.follows, is_live);
        }
        for &label in &own {
            let Block::Call(index) = program.block(label) else { continue };
            let call = &program.calls[*index];
            program.may_define(call).for_each(|global| influence.reach(global));
            if links.may_store[call.callee.index()] {
                influence.reach_arrays();
            }
            // In another order, a call that never comes back here might.
            if is_live(label) && !is_live(call.return_label) {
                links.mark_after(label, &mut influence.is_controlled, |_| true);
            }
        }
        while let Some(label) = influence.pending.pop() {
            influence.pass_through(label);
        }
        influence
    }

    /// Follows the influence through a block of the expression, or one that reads what it bears on.
    fn pass_through(&mut self, label: Label) {
        let program = self.links.program;
        program.changes(label).for_each(|variable| self.reach(variable));
        if stores(program, label) {
            self.reach_arrays();
        }
        if let Block::Call(index) = program.block(label) {
            let call = &program.calls[*index];
            for (&parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
                // A variable's address is the same in any order.
                let is_address = matches!(program.expr(argument).node(), Node::Address(_));
                if !is_address && (self.own.contains(&label) || self.is_read_by(program.expr(argument))) {
                    self.reach(parameter);
                }
            }
        }
        let decides = matches!(program.block(label), Block::Test(_) | Block::Action(Action::Assume(_)));
        if decides || self.links.filters.contains(&label) {
            self.links.mark_after(label, &mut self.is_controlled, |_| true);
        }
    }

    fn reach(&mut self, variable: Var) {
        if !std::mem::replace(&mut self.variables[variable.index()], true) {
            self.pending
                .extend(self.links.readers[variable.index()].iter().filter(|label| self.follows[label.index()]));
        }
    }

    fn reach_arrays(&mut self) {
        if !std::mem::replace(&mut self.arrays, true) {
            self.pending.extend(self.links.loaders.iter().filter(|label| self.follows[label.index()]));
        }
    }

    fn is_read_by(&self, expr: Expr<'_>) -> bool {
        let loaded = self.links.program.loaded_by(expr);
        (self.arrays && expr.loads()) || expr.reads().chain(loaded).any(|variable| self.variables[variable.index()])
    }

    pub fn may_precede(&self, label: Label) -> bool {
        self.follows[label.index()]
    }

    pub fn decides_whether_reached(&self, label: Label) -> bool {
        self.is_controlled[label.index()]
    }

    /// Whether a block is one of the expression's.
    pub fn is_own(&self, label: Label) -> bool {
        self.own.contains(&label)
    }

    /// Whether it may change which cells are alive at a label.
    pub fn bears_on_lives(&self, label: Label) -> bool {
        self.arrays && self.may_precede(label)
    }

    /// Whether it may change the values that some expressions have at a label.
    pub fn bears_on(&self, label: Label, exprs: &[Expr<'_>]) -> bool {
        self.decides_whether_reached(label)
            || (self.may_precede(label) && exprs.iter().any(|&expr| self.is_read_by(expr)))
    }
}
