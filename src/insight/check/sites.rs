//! The places where a run could end in an error, and what a solution says of each.

use rustc_hash::FxHashSet;

use super::{Finding, Kind, Verdict};
use crate::arithmetic::Operator;
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Block, Expr, Formula, Label, Pointers, Program};
use crate::interpreter::Failure;
use crate::solver::{Hazard, Side, Solution};
use crate::support::abridged;
use crate::syntax::{Action, ExprId, Handling, New, Node, Place, Pointer};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub label: Label,
    pub failure: Failure,
    /// As in [`Hazard::expr`].
    pub expr: Option<ExprId>,
}

/// The errors that the shape analysis judges. With pointers that it cannot describe, the numeric analyses judge all.
pub(super) fn is_about_shapes(program: &Program, failure: Failure) -> bool {
    !program.has_pointers && matches!(failure, Failure::NilDereference | Failure::UnsetSelector | Failure::TypeError)
}

/// The errors that are worth a verdict where an expression follows a pointer.
fn of_access(program: &Program, label: Label, access: Expr<'_>) -> Vec<Failure> {
    let Some(pointer) = access.pointer().and_then(Pointer::follows).map(|id| access.at(id)) else { return Vec::new() };
    let (memory, mut start) = (program.memory(), pointer);
    while let Some(Pointer::Offset(inner, _) | Pointer::View(inner, _)) = start.pointer() {
        start = start.at(*inner);
    }
    let (targets, is_named) =
        (memory.targets(label, pointer), start.is_direct() || matches!(start.node(), Node::Text(_)));
    let is_mortal = targets.iter().any(|&target| memory.mortal.contains(memory.cells[target].root.index()));
    let is_member = matches!(access.pointer(), Some(Pointer::Member(..)));
    let is_stored =
        matches!(program.block(label), Block::Action(Action::Assign(Place::Element(load), _)) if *load == access.id);
    let is_unset = |&target: &Cell| match (memory.cells.origin(target), memory.cells[target].root == target) {
        (Origin::Site(site), true) => matches!(program.allocation(*site), Some(New::Empty | New::Record(_))),
        (Origin::Site(site), false) => !is_stored && program.allocation(*site) == Some(&New::Empty),
        _ => false,
    };
    let failures = [
        (Failure::NilDereference, !is_named),
        (Failure::DanglingDereference, !is_named && is_mortal),
        (Failure::IndexOutOfBounds, !pointer.is_direct() && targets.iter().any(|&target| memory.has_bounds(target))),
        (Failure::UnsetSelector, !program.is_c() && (is_member || targets.iter().any(is_unset))),
    ];
    failures.into_iter().filter_map(|(failure, is_possible)| is_possible.then_some(failure)).collect()
}

/// The hazards of a label in each context and partition; `None` if it is reached in none.
pub(super) fn hazards(solution: &Solution, label: Label) -> Option<Vec<Hazard>> {
    let states: Vec<_> =
        solution.contexts(label).filter_map(|context| solution.state(label, Side::Entry, Some(context))).collect();
    (!states.is_empty()).then(|| states.iter().flat_map(|state| solution.rules().hazards(label, state)).collect())
}

impl Site {
    pub fn all_at(program: &Program, pointers: &Pointers, label: Label) -> Vec<Site> {
        let (mut sites, mut seen) = (Vec::new(), FxHashSet::default());
        let mut add = |failure: Failure, expr: Option<ExprId>| {
            if seen.insert((failure, expr)) {
                sites.push(Site { label, failure, expr });
            }
        };
        for part in program.evaluates(label).flat_map(|expr| expr.parts()) {
            match part.node() {
                Node::Arithmetic(operator, ..) if operator.divides() => add(Failure::DivisionByZero, Some(part.id)),
                Node::Load { size: Some(_), .. } | Node::Within { .. } => add(Failure::IndexOutOfBounds, Some(part.id)),
                Node::Field(..) => {
                    add(Failure::NilDereference, Some(part.id));
                    add(Failure::UnsetSelector, Some(part.id));
                }
                _ => of_access(program, label, part).into_iter().for_each(|failure| add(failure, Some(part.id))),
            }
            if program.doubtful_shift(label, part).is_some() {
                add(Failure::InvalidShift, Some(part.id));
            }
            if program.overflow_type(label, part).is_some() {
                add(Failure::Overflow, Some(part.id));
            }
            if Pointers::needs_integers(part) {
                for operand in part.operands().filter(|&operand| pointers.may_be(operand)) {
                    add(Failure::TypeError, Some(operand.id));
                }
            }
        }
        if program.stores_through(label).is_some() {
            add(Failure::NilDereference, None);
        }
        if program.store_into_literal(label).is_some() {
            add(Failure::LiteralWrite, None);
        }
        match program.block(label) {
            Block::Action(Action::Assert(condition)) => add(Failure::Assertion, Some(*condition)),
            Block::Action(Action::Handle(Handling::Free, _)) => add(Failure::DanglingDereference, None),
            Block::Action(Action::Handle(Handling::Call, _)) => add(Failure::NilDereference, None),
            _ => {}
        }
        sites
    }

    /// The expressions whose values decide whether it fails.
    pub fn deciders(self, program: &Program) -> Vec<Expr<'_>> {
        let Some(expr) = self.expr.map(|id| program.expr(id)) else {
            return program.evaluates(self.label).filter(|_| program.has_pointers).collect();
        };
        match self.failure {
            Failure::NilDereference | Failure::DanglingDereference if expr.pointer().is_some() => {
                expr.operands().take(1).collect()
            }
            Failure::DivisionByZero | Failure::InvalidShift => expr.operands().skip(1).collect(),
            Failure::IndexOutOfBounds => expr.operands().collect(),
            _ => vec![expr],
        }
    }

    pub fn verdict(self, program: &Program, hazards: Option<&[Hazard]>) -> Verdict {
        let Some(hazards) = hazards else { return Verdict::Unreachable };
        let own = || hazards.iter().filter(|hazard| (hazard.failure, hazard.expr) == (self.failure, self.expr));
        // A divisor or an index that is a good literal is never looked at.
        let is_literal = matches!(self.failure, Failure::DivisionByZero | Failure::IndexOutOfBounds)
            && self.expr.is_some_and(|expr| !program.expr(expr).can_fail());
        match (own().any(|hazard| hazard.may_fail), own().any(|hazard| hazard.may_pass)) {
            (true, true) => Verdict::MayFail,
            (true, false) => Verdict::Fails,
            (false, false) if !is_literal => Verdict::Unreachable,
            (false, _) => Verdict::Proved,
        }
    }

    pub fn finding(self, program: &Program, verdict: Verdict, settings: &str) -> Finding {
        let scope = program.owner(self.label);
        let node = self.expr.map(|id| program.expr(id).node());
        let pointer = node.and_then(Node::variable).or(program.stores_through(self.label)).map(Formula::variable);
        let whole = self.expr.map(|id| program.expr(id));
        let words = |good: &str, bad: &str| (good.to_owned(), bad.to_owned());
        let followed = whole.and_then(|access| Some(access.at(access.pointer()?.follows()?)));
        let handled = program.evaluates(self.label).next().filter(|_| whole.is_none() && pointer.is_none());
        let (subject, about, (good, bad)) = match (self.failure, node) {
            (Failure::NilDereference, _) if handled.is_some() => {
                ("callee", handled, words("a procedure for these operands", "no procedure for these operands"))
            }
            (Failure::LiteralWrite, _) => ("place", handled, words("writable", "in a string literal")),
            (Failure::IndexOutOfBounds, _)
                if matches!(whole.and_then(Expr::pointer), Some(Pointer::Member(..) | Pointer::Elements(..))) =>
            {
                ("pointer", followed, words("within its array", "outside its array"))
            }
            (Failure::DanglingDereference, None) => {
                ("pointer", handled, words("null or a live allocation", "freed already, or not from `malloc`"))
            }
            (Failure::DanglingDereference, _) => {
                ("pointer", followed.map(unmoved), words("to live memory", "dangling"))
            }
            (Failure::NilDereference, _) if followed.is_some() => {
                let bad = if program.is_c() { "null or unassigned" } else { "null or no pointer" };
                ("pointer", followed.map(unmoved), words("to memory", bad))
            }
            (Failure::IndexOutOfBounds, Some(Node::Pointer(_))) => {
                ("access", whole, words("within its array", "outside its array"))
            }
            (Failure::DivisionByZero, Some(Node::Arithmetic(_, _, divisor))) => {
                ("divisor", Some(program.expr(*divisor)), words("non-zero", "zero"))
            }
            (Failure::IndexOutOfBounds, Some(Node::Load { array, index, size })) => {
                let array = format!("`{}[{}]`", program.variable(*array).name, size.clone().unwrap_or_default());
                ("index", Some(program.expr(*index)), (format!("within {array}"), format!("outside {array}")))
            }
            (Failure::IndexOutOfBounds, Some(Node::Within { index, .. })) => {
                ("index", Some(program.expr(*index)), words("within its array", "outside its array"))
            }
            (Failure::NilDereference, _) => {
                ("pointer", pointer.as_ref().map(Formula::expr), words("a cell", "no cell"))
            }
            (Failure::InvalidShift, _)
                if let Some((count, width)) = whole.and_then(|shift| program.doubtful_shift(self.label, shift)) =>
            {
                let last = width.bits - 1;
                ("shift count", Some(count), (format!("within 0 to {last}"), format!("outside 0 to {last}")))
            }
            (Failure::Overflow, Some(Node::Arithmetic(Operator::Remainder, ..))) => {
                ("quotient behind", whole, words("within its signed type", "outside its signed type"))
            }
            (Failure::Overflow, _) => ("result of", whole, words("within its signed type", "outside its signed type")),
            (Failure::UnsetSelector, _) => ("selector", whole, words("assigned", "unassigned")),
            (Failure::TypeError, _) => ("operand", whole, words("an integer", "a pointer")),
            _ => ("assertion", whole, words("true", "false")),
        };
        let topic = about.map(|about| program.expr_text(about, scope)).unwrap_or_default();
        let quoted = about.map(|about| program.expr_words(about, scope)).unwrap_or_default();
        let predicate = match verdict {
            Verdict::Proved => format!("is always {good}"),
            Verdict::MayFail => format!("may be {bad}"),
            Verdict::Fails => format!("is {bad} whenever it is reached"),
            Verdict::Unreachable | Verdict::Warning => "is never reached".to_owned(),
        };
        let message = format!("the {subject} `{}` {predicate}", abridged(&quoted, 80));
        Finding {
            label: self.label,
            kind: Kind::Error(self.failure),
            verdict,
            message,
            topic,
            settings: settings.to_owned(),
            counterexample: None,
            loss: None,
        }
    }
}

/// A pointer without what is added to it.
fn unmoved(pointer: Expr<'_>) -> Expr<'_> {
    if let Some(Pointer::Offset(inner, _)) = pointer.pointer() { pointer.at(*inner) } else { pointer }
}
