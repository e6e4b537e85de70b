//! The pass `copies`: reads go to the original of a copy, and a value that is only copied goes straight to its place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Round;
use crate::analysis::{Uses, confined_copies, copy_at};
use crate::error::Mistake;
use crate::flow::{Label, Var};
use crate::solver::{Element, Side};
use crate::syntax::{Action, Node, Place, Statement};

impl Round<'_, '_> {
    /// Replaces `x` by `y` where the copy `x = y` holds.
    pub(super) fn propagate(&mut self) -> Result<(), Mistake> {
        let (program, Some(copies)) = (self.program, self.solved(confined_copies(self.program))?) else {
            return Ok(());
        };
        let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        for (target, source) in program.labels().filter_map(|label| copy_at(program, label)) {
            let known = sources.entry(target).or_default();
            known.extend((!known.contains(&source)).then_some(source));
        }
        // Where no path leads, every copy holds.
        let is_reached = program.reached_within_procedures();
        for label in program.labels().filter(|label| is_reached[label.index()]) {
            let original = |copy: Var| {
                // A store to a record's field changes the variable that it names, and no copy of that.
                if program.may_assign(label).contains(&copy) {
                    return None;
                }
                let holds = |source: &Var| copies.holds(label, Side::Entry, Element::Copy(copy, *source));
                sources.get(&copy)?.iter().copied().find(holds)
            };
            let name = |variable: Var| &program.variable(variable).name;
            let because = |copy: Var, source: Var| format!("the copy {} = {} holds there", name(copy), name(source));
            if let Some((target, source)) = copy_at(program, label).filter(|_| program.jump_at(label).is_none())
                && let Some((copy, source)) = [(target, source), (source, target)]
                    .into_iter()
                    .find(|&(copy, source)| original(copy) == Some(source))
                && let Some(id) = program.info(label).statement
            {
                self.remove(label, id, because(copy, source));
                continue;
            }
            let mut told = FxHashSet::default();
            self.rewrite_block(label, &mut |round, expr| {
                let copy = expr.as_variable()?;
                let source = original(copy)?;
                if told.insert(copy) {
                    round.record(
                        label,
                        format!("replaced `{}` by `{}`", name(copy), name(source)),
                        because(copy, source),
                    );
                }
                let source = round.ast.intern(name(source));
                Some(round.ast.exprs.add(Node::Variable(source)))
            });
        }
        // A temporary may now be read after its expression has changed, so no pass may assign it anew.
        if self.has_changed {
            self.optimiser.temporaries.clear();
        }
        Ok(())
    }

    /// Makes `d := e` of `t := e; d := t`, if nothing else reads that value of `t`.
    pub(super) fn coalesce(&mut self) -> Result<(), Mistake> {
        let program = self.program;
        let solved = self.workspace.liveness(self.outputs()?, Uses::All, self.optimiser.control)?;
        let Some(live) = self.converged(solved) else { return Ok(()) };
        let statement = |label: Label| program.info(label).statement.filter(|_| program.jump_at(label).is_none());
        let (is_reached, mut merged) = (program.reached_within_procedures(), FxHashSet::default());
        for label in program.labels().filter(|&label| is_reached[label.index()] && label != program.init()) {
            let Some((target, source)) = copy_at(program, label) else { continue };
            let [edge] = program.incoming(label).collect::<Vec<_>>()[..] else { continue };
            let (Some(first), Some(second)) = (statement(edge.from), statement(label)) else { continue };
            let is_only_copied = program.assignment(edge.from).is_some_and(|(assigned, _)| assigned == source)
                && !live.holds(label, Side::Exit, Element::Variable(source));
            let is_assignment = matches!(program.ast.statement(first), Statement::Action(Action::Assign(..), _));
            if !is_only_copied || !is_assignment || merged.contains(&first) || merged.contains(&second) {
                continue;
            }
            merged.extend([first, second]);
            let receiver = self.ast.intern(&program.variable(target).name);
            if let Statement::Action(Action::Assign(place, _), _) = &mut self.ast.statements[first.index()] {
                *place = Place::Variable(receiver);
            }
            self.replacements.insert(second, Vec::new());
            let what = format!("merged {} into {}", self.quote(label), self.quote(edge.from));
            self.record(label, what, format!("{} is not live after it", program.variable(source).name));
        }
        Ok(())
    }
}
