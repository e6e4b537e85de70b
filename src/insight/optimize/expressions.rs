//! The passes that rewrite expressions: `fold`, `cse` and `hoist`.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Round;
use crate::analysis::confined_expressions;
use crate::error::Mistake;
use crate::flow::{Block, Direction, Expr, Formula, Label, ProcedureId, Region};

use crate::solver::{Element, Side, Solution};
use crate::support::{abridged, pretty};
use crate::syntax::{Action, Declaration, ExprId, Name, Node, Place, Span, Statement, StatementId};

/// An expression of one procedure, by their names, which last from round to round.
pub(super) type Key = (Option<String>, String);

impl Round<'_, '_> {
    /// `x ↦ [0,41], y ↦ 3`, for the variables of an expression.
    pub(super) fn values_of(&self, solution: &Solution, label: Label, expr: Expr<'_>) -> Option<String> {
        let value = |variable| {
            let value = solution
                .rules()
                .value(&solution.state(label, Side::Entry, None)?, Formula::variable(variable).expr())?;
            Some(format!("{} ↦ {}", self.program.variable(variable).name, pretty(value)))
        };
        Some(self.program.read_by(expr).into_iter().take(4).filter_map(value).collect::<Vec<_>>().join(", "))
            .filter(|values| !values.is_empty())
    }

    pub(super) fn fold(&mut self) -> Result<(), Mistake> {
        let solved =
            self.workspace.solve(&self.workspace.of_values(self.optimiser.settings), self.optimiser.control)?;
        let Some(solution) = self.converged(solved) else { return Ok(()) };
        for (label, entry) in
            self.program.labels().filter_map(|label| Some((label, solution.state(label, Side::Entry, None)?)))
        {
            // Each part is evaluated by itself, which in a very long chain would take quadratic time.
            let is_long = self.program.evaluates(label).any(|expr| expr.parts().nth(400).is_some());
            self.rewrite_block(label, &mut |round, expr| {
                let is_literal = matches!(expr.node(), Node::Number(_) | Node::Boolean(_) | Node::Text(_));
                let is_tried = !is_literal
                    && (!is_long || expr.parts().nth(20).is_none())
                    && !round.pointers.may_fail(expr)
                    && !round.pointers.may_be(expr);
                let number = is_tried.then(|| solution.rules().value(&entry, expr)?.numbers.single())??;
                let node = if expr.is_condition() { Node::Boolean(!number.is_zero()) } else { Node::Number(number) };
                let folded = round.ast.exprs.add(node);
                let what = format!(
                    "replaced `{}` by `{}`",
                    abridged(&round.text(expr), 60),
                    round.ast.exprs.get(folded).text(&|name| round.ast.name(name))
                );
                let values = round.values_of(&solution, label, expr);
                round.record(label, what, values.unwrap_or_else(|| "its operands are literals".to_owned()));
                Some(folded)
            });
        }
        Ok(())
    }

    /// Available or very busy expressions, as far as one activation's temporaries can hold them.
    fn expression_sets(&mut self, direction: Direction) -> Result<Option<Arc<Solution>>, Mistake> {
        self.solved(confined_expressions(self.program, direction))
    }

    fn key(&self, procedure: ProcedureId, expr: Expr<'_>) -> Key {
        (self.program.procedure(procedure).name.clone(), self.text(expr))
    }

    pub(super) fn temporary(&mut self, label: Label, expr: Expr<'_>) -> Name {
        let (owner, key) = (self.program.owner(label), self.key(self.program.owner(label), expr));
        if let Some(&known) = self.optimiser.temporaries.get(&key) {
            return known;
        }
        let fresh = (self.optimiser.temporaries.len() + 1..)
            .map(|number| format!("t{number}"))
            .find(|name| !self.ast.names.contains(name.as_str()))
            .unwrap_or_default();
        let name = self.ast.intern(&fresh);
        let declarations =
            if key.0.is_some() { &mut self.ast.procedures[owner.index()].locals } else { &mut self.ast.globals };
        declarations.push(Declaration { hidden: true, ..Declaration::scalar(name, Span::default()) });
        self.optimiser.temporaries.insert(key, name);
        name
    }

    pub(super) fn compute_before(&mut self, label: Label, temporary: Name, value: ExprId) {
        let Some(id) = self.program.info(label).statement else { return };
        let new: StatementId = self.ast.add(Statement::Action(
            Action::Assign(Place::Variable(temporary), value),
            self.program.info(label).span.into(),
        ));
        if let Statement::Loop(cycle) = &mut self.ast.statements[id.index()] {
            return cycle.before.push(new);
        }
        self.insert_before(id, vec![new]);
    }

    /// Whether a block is `t := e`, with e's own temporary.
    pub(super) fn defines_temporary(&self, label: Label, expr: Expr<'_>) -> bool {
        let own =
            self.optimiser.temporaries.get(&self.key(self.program.owner(label), expr)).map(|&name| self.ast.name(name));
        matches!(self.program.block(label), Block::Action(Action::Assign(Place::Variable(variable), value)) if *value == expr.id && Some(&*self.program.variable(*variable).name) == own)
    }

    /// Wilhelm and Seidl's UT and AEE, for the expressions that are computed again while available.
    pub(super) fn eliminate(&mut self, only: Option<&FxHashSet<Key>>) -> Result<(), Mistake> {
        let (program, Some(available)) = (self.program, self.expression_sets(Direction::Forward)?) else {
            return Ok(());
        };
        let is_available =
            |label: Label, expr: Expr<'_>| available.holds(label, Side::Entry, Element::Expression(expr.id));
        let labels = || {
            program.labels().filter(|&label| {
                program.call_graph.is_called(program.owner(label))
                    && !matches!(program.block(label), Block::Return(_))
                    && !program.info(label).is_added
            })
        };
        let mut chosen: FxHashSet<(ProcedureId, ExprId)> = FxHashSet::default();
        for label in labels().filter(|&label| program.incoming(label).next().is_some()) {
            let mut pending: Vec<Expr<'_>> = program.evaluates(label).collect();
            while let Some(expr) = pending.pop() {
                if is_available(label, expr)
                    && !self.pointers.may_fail(expr)
                    && only.is_none_or(|only| only.contains(&self.key(program.owner(label), expr)))
                {
                    chosen.insert((program.owner(label), expr.id));
                } else {
                    pending.extend(expr.operands());
                }
            }
        }
        for label in labels() {
            let mut stored = FxHashSet::default();
            self.rewrite_block(label, &mut |round, expr| round.share(label, expr, &chosen, &mut stored, &is_available));
        }
        Ok(())
    }

    fn share(
        &mut self,
        label: Label,
        expr: Expr<'_>,
        chosen: &FxHashSet<(ProcedureId, ExprId)>,
        stored: &mut FxHashSet<ExprId>,
        is_available: &dyn Fn(Label, Expr<'_>) -> bool,
    ) -> Option<ExprId> {
        let program = self.program;
        if !chosen.contains(&(program.owner(label), expr.id)) {
            return None;
        }
        let (temporary, is_definition) = (self.temporary(label, expr), self.defines_temporary(label, expr));
        if is_available(label, expr) {
            if let Some(id) = program.info(label).statement.filter(|_| is_definition) {
                self.replacements.insert(id, Vec::new());
            }
            self.record(
                label,
                format!("replaced `{}` by `{}`", abridged(&self.text(expr), 60), self.ast.name(temporary)),
                "it is available there".to_owned(),
            );
        } else if is_definition || program.changes(label).any(|changed| expr.reads().any(|read| read == changed)) {
            return None;
        } else if stored.insert(expr.id) {
            let value = self.rewrite_operands(expr, &mut |round, operand| {
                round.share(label, operand, chosen, stored, is_available)
            });
            self.compute_before(label, temporary, value);
        }
        Some(self.ast.exprs.add(Node::Variable(temporary)))
    }

    /// Computes before an `if` what both its branches compute. Returns those expressions, which are then available.
    pub(super) fn hoist(&mut self) -> Result<FxHashSet<Key>, Mistake> {
        let (program, mut hoisted) = (self.program, FxHashSet::default());
        let (Some(busy), Some(available)) =
            (self.expression_sets(Direction::Backward)?, self.expression_sets(Direction::Forward)?)
        else {
            return Ok(hoisted);
        };
        let mut covered: FxHashSet<(Label, ExprId)> = FxHashSet::default();
        // Outer regions come later in the list, and go first.
        for region in program.regions.iter().rev() {
            let Region::If { test, then, otherwise } = region else { continue };
            if program.info(*test).is_added {
                continue;
            }
            let blocks = |branch: &[crate::flow::RegionId]| {
                branch
                    .iter()
                    .flat_map(|&region| program.extent(region))
                    .take(200)
                    .map(Label::new)
                    .collect::<Vec<Label>>()
            };
            let (first, second) = (blocks(then), blocks(otherwise));
            let in_second: FxHashSet<ExprId> = second
                .iter()
                .flat_map(|&label| program.evaluates(label).flat_map(Expr::parts))
                .map(|part| part.id)
                .collect();
            let mut pending: Vec<Expr<'_>> = first
                .iter()
                .rev()
                .flat_map(|&label| program.evaluates(label))
                .filter(|_| program.call_graph.is_called(program.owner(*test)))
                .collect();
            while let Some(expr) = pending.pop() {
                let is_wanted = in_second.contains(&expr.id)
                    && busy.holds(*test, Side::Exit, Element::Expression(expr.id))
                    && !self.pointers.may_fail(expr);
                if !is_wanted {
                    pending.extend(expr.operands());
                } else if !available.holds(*test, Side::Exit, Element::Expression(expr.id))
                    && covered.insert((*test, expr.id))
                {
                    covered.extend(first.iter().chain(&second).map(|&inner| (inner, expr.id)));
                    let (temporary, value) = (self.temporary(*test, expr), self.rewrite(expr, &mut |_, _| None));
                    self.compute_before(*test, temporary, value);
                    self.record(
                        *test,
                        format!("computed `{}` before the test {}", abridged(&self.text(expr), 60), self.quote(*test)),
                        "it is very busy there".to_owned(),
                    );
                    hoisted.insert(self.key(program.owner(*test), expr));
                }
            }
        }
        Ok(hoisted)
    }
}
