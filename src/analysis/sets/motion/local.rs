//! What lazy code motion knows of each block by itself. A call label stands for the whole call.

use std::sync::Arc;

use super::Point;
use crate::analysis::sets::expressions;
use crate::analysis::sets::universe::Universe;
use crate::flow::{Block, Expr, Label, Pointers, Program};
use crate::settings::Expressions;
use crate::solver::Element;
use crate::support::{BitSet, deeper};
use crate::syntax::{Action, Node};

pub(super) struct Local {
    /// The arithmetic expressions that cannot fail. No others are moved.
    pub universe: Arc<Universe>,
    /// use(ℓ): what a block computes whenever it runs.
    pub uses: Vec<BitSet>,
    /// kill(ℓ): the expressions of which a block may change an operand.
    pub changed: Vec<BitSet>,
    /// Whether a run may end in a block, by an error or an `assume`.
    pub may_stop: Vec<bool>,
    pub points: Vec<Point>,
}

impl Local {
    pub fn new(program: &Program, pointers: &Pointers) -> Local {
        let may_fail = failing_expressions(program, pointers);
        let mut movable = expressions::all(program, Expressions::Arithmetic);
        movable.retain(|element| matches!(element, Element::Expression(id) if !may_fail[id.index()]));
        let universe = Arc::new(Universe::new(program, movable));
        let uses = |label: Label| {
            let mut found = BitSet::default();
            // A store through a pointer may fail before its value is computed.
            // Nor can anything be moved out of a block that the text does not have.
            _ = program.stores_through(label).is_none()
                && !program.info(label).is_added
                && program.evaluates(label).all(|expr| surely_computes(expr, &may_fail, &universe, &mut found));
            found
        };
        Local {
            uses: program.labels().map(uses).collect(),
            changed: program.labels().map(|label| changed_by(program, label, &universe)).collect(),
            may_stop: stopping_blocks(program, &may_fail),
            points: points(program),
            universe,
        }
    }
}

/// For each expression, whether it may end the run.
fn failing_expressions(program: &Program, pointers: &Pointers) -> Vec<bool> {
    let mut may_fail: Vec<bool> = Vec::new();
    for expr in program.expressions() {
        let spoils = |operand: Expr<'_>| {
            may_fail[operand.id.index()] || (Pointers::needs_integers(expr) && pointers.may_be(operand))
        };
        may_fail.push(expr.can_fail() || expr.operands().any(spoils));
    }
    may_fail
}

/// Adds the parts that neither a short circuit nor a failure can skip. Says whether evaluation is sure to go on.
fn surely_computes(expr: Expr<'_>, may_fail: &[bool], universe: &Universe, found: &mut BitSet) -> bool {
    let sure_operands = if matches!(expr.node(), Node::Logic { .. }) { 1 } else { usize::MAX };
    let mut operands = expr.operands().take(sure_operands);
    let goes_on = operands.all(|operand| deeper(|| surely_computes(operand, may_fail, universe, found)))
        && !may_fail[expr.id.index()];
    if let Some(bit) = universe.bit(Element::Expression(expr.id)) {
        found.insert(bit);
    }
    goes_on
}

fn changed_by(program: &Program, label: Label, universe: &Universe) -> BitSet {
    let mut changed = BitSet::default();
    // A call through a variable is one statement, so its label stands for each call that it may make.
    let dispatched = program.dispatch_at(label).into_iter().flat_map(|its| &its.calls).map(|&at| &program.calls[at]);
    for call in program.call_at(label).into_iter().chain(dispatched) {
        changed.union(universe.clobbered_by(program, call));
        call.results.iter().for_each(|&result| _ = changed.union(universe.about(result)));
    }
    program.changes(label).for_each(|variable| _ = changed.union(universe.about(variable)));
    changed
}

fn stopping_blocks(program: &Program, may_fail: &[bool]) -> Vec<bool> {
    let stops_itself = |label: Label| {
        matches!(program.block(label), Block::Action(Action::Assert(_) | Action::Assume(_) | Action::Handle(..)))
            || program.stores_through(label).is_some()
            || program.evaluates(label).any(|expr| may_fail[expr.id.index()])
    };
    let procedures = program
        .call_graph
        .leading_to(program.labels().filter(|&label| stops_itself(label)).map(|label| program.owner(label)));
    let stops_in_callee = |label: Label| program.call_at(label).is_some_and(|call| procedures[call.callee.index()]);
    program.labels().map(|label| stops_itself(label) || stops_in_callee(label)).collect()
}

/// Code that no path reaches has no points, so it takes no part.
fn points(program: &Program) -> Vec<Point> {
    let is_reached = program.reached_within_procedures();
    let is_join = |label: Label| {
        let ways = program.incoming(label).filter(|edge| is_reached[edge.from.index()]).count();
        ways + usize::from(label == program.init()) > 1
    };
    let joins: Vec<bool> = program.labels().map(is_join).collect();
    let mut points = Vec::from_iter(joins[program.init().index()].then_some(Point::Start));
    for label in program.labels().filter(|label| is_reached[label.index()]) {
        if !matches!(program.block(label), Block::Return(_)) {
            points.push(Point::Before(label));
        }
        let edges = program.outgoing(label).into_iter();
        points.extend(edges.filter(|edge| edge.to.is_some_and(|to| joins[to.index()])).map(Point::On));
    }
    points
}
