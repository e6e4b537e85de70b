//! What a set of shape graphs says of each pointer variable, in words.

use super::graph::Graph;
use super::{Shape, Shapes};
use crate::flow::{Label, Var};
use crate::interpreter::Failure;
use crate::solver::{Judge, Side};
use crate::support::listed;

const MOST_VARIABLES: usize = 30;

pub(super) fn of(shape: &Shape, label: Option<Label>, shapes: &Shapes) -> Vec<String> {
    let program = &shape.program;
    let scope = label.map_or(program.main, |label| Side::Entry.scope(program, label));
    let pointers: Vec<Var> =
        program.in_scope(scope).filter(|&variable| shape.pointers.may_hold(variable)).take(MOST_VARIABLES).collect();
    let name = |variable: Var| program.name_in(variable, scope).into_owned();
    let mut remarks: Vec<String> = pointers
        .iter()
        .map(|&variable| format!("{} {}.", name(variable), describe(shapes, variable, &pointers, name)))
        .collect();
    let Some(label) = label else { return remarks };
    for hazard in shape.hazards(label, shapes).into_iter().filter(|hazard| hazard.failure == Failure::NilDereference) {
        let store = || program.stores_through(label).map(|variable| format!("the store through {}", name(variable)));
        let subject =
            hazard.expr.map(|expr| program.expr_text(program.expr(expr), scope)).or_else(store).unwrap_or_default();
        let verdict = if !hazard.may_fail {
            "is safe"
        } else if hazard.may_pass {
            "may fail: there may be no cell"
        } else {
            "fails: there is no cell"
        };
        remarks.push(format!("Here {subject} {verdict}."));
    }
    remarks
}

fn describe(shapes: &Shapes, variable: Var, others: &[Var], name: impl Fn(Var) -> String) -> String {
    let having: Vec<&Graph> = shapes.graphs.iter().filter(|graph| graph.location(variable).is_some()).collect();
    if having.is_empty() {
        return "has no cell".to_owned();
    }
    let is_sure = having.len() == shapes.graphs.len();
    let mut clauses = vec![if is_sure { "has a cell" } else { "may have no cell" }.to_owned()];
    let mut always = Vec::new();
    let mut sometimes = Vec::new();
    for &other in others.iter().filter(|&&other| other != variable) {
        let agreeing = having.iter().filter(|graph| graph.location(other) == graph.location(variable)).count();
        if agreeing == shapes.graphs.len() {
            always.push(name(other));
        } else if agreeing > 0 {
            sometimes.push(name(other));
        }
    }
    if !always.is_empty() {
        clauses.push(format!("must alias {}", listed(&always, "and")));
    }
    if !sometimes.is_empty() {
        clauses.push(format!("may alias {}", listed(&sometimes, "and")));
    }
    if clauses.len() == 1 {
        clauses.push("has no alias".to_owned());
    }
    let mut is_shared = false;
    let mut has_cycle = false;
    for (graph, own) in having.iter().filter_map(|graph| Some((graph, graph.location(variable)?))) {
        let reached = graph.reachable(own);
        let shared = || graph.shared.iter().filter(|location| reached.contains(location));
        is_shared |= graph.shared.contains(&own) || shared().next().is_some();
        // A path enters a cycle at its own start, or else at a cell with two pointers to it.
        has_cycle |= reached.contains(&own) || shared().any(|&location| graph.reachable(location).contains(&location));
    }
    let cells = format!(
        "{} and {}",
        if is_shared { "may be shared" } else { "are unshared" },
        if has_cycle { "may form a cycle" } else { "form no cycle" }
    );
    format!("{}; its cells {cells}", clauses.join(", "))
}
