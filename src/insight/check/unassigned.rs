//! Which variables may be unassigned at a label, along valid paths only.
//!
//! Call strings of any fixed length let a value return to the wrong caller. So this takes Sharir and Pnueli's
//! functional approach: it first finds what each procedure has done since its entry, which does not depend on the
//! caller, and then what holds at each procedure's entry.

use std::sync::Arc;

use crate::error::Mistake;
use crate::flow::{Call, Direction, Edge, Expr, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, join_all};
use crate::settings::Settings;
use crate::solver::{Analysis, Fact, Problem, Side, Solution, View, erase};
use crate::support::{BitSet, Control};

/// Sets of variables, by their indices.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Progress {
    /// Some path has not assigned them.
    unassigned: BitSet,
    /// Some path has given them a value that is not made from their own.
    initialised: BitSet,
}

impl Lattice for Progress {
    fn join(&mut self, other: &Self) -> bool {
        self.unassigned.union(&other.unassigned) | self.initialised.union(&other.initialised)
    }
}

impl Progress {
    pub fn may_be_unassigned(&self, variable: Var) -> bool {
        self.unassigned.contains(variable.index())
    }

    pub fn may_be_initialised(&self, variable: Var) -> bool {
        self.initialised.contains(variable.index())
    }

    fn then(&self, later: &Progress) -> Progress {
        let mut both = Progress { unassigned: self.unassigned.within(&later.unassigned), ..self.clone() };
        both.initialised.union(&later.initialised);
        both
    }

    /// As it is for the globals, and as if nothing had happened for the `locals`.
    fn without(&self, locals: &BitSet) -> Progress {
        let mut globals = self.clone();
        globals.unassigned.union(locals);
        globals.initialised.subtract(locals);
        globals
    }
}

/// The progress since the entry of a label's procedure.
#[derive(Clone)]
struct SinceEntry {
    /// Tells which edges no run takes.
    numeric: Arc<Solution>,
    nothing: Progress,
    locals: BitSet,
}

impl Analysis for SinceEntry {
    type State = Progress;

    fn start(&self) -> Option<Progress> {
        Some(self.nothing.clone())
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<Progress> {
        self.start()
    }

    fn transfer(&self, label: Label, before: &Progress) -> Option<Progress> {
        let (program, mut after) = (self.numeric.program(), before.clone());
        // A store that may reach a variable counts as assigning it, so that no warning rests on a guess.
        for variable in program.writes(label) {
            let is_in_memory = || {
                let is_blank =
                    |(place, value): (Expr<'_>, Expr<'_>)| program.named_by(place).is_some() && value.draws();
                program.variable(variable).home.is_some() && program.store(label).is_some_and(is_blank)
            };
            if program.is_made_up(label) && (!program.is_global(variable) || is_in_memory()) {
                // A C declaration without a value.
                after.unassigned.insert(variable.index());
                after.initialised.remove(variable.index());
                continue;
            }
            after.unassigned.remove(variable.index());
            let reader = program.call_at(label).map_or(label, |call| call.label);
            if program.uses(reader).all(|read| read != variable) {
                after.initialised.insert(variable.index());
            }
        }
        Some(after)
    }

    fn follow(&self, edge: Edge, progress: &Progress) -> Option<Progress> {
        let is_dead = self.numeric.converged() && self.numeric.state(edge.from, Side::of_edge(edge), None).is_none();
        if is_dead { None } else { Some(progress.clone()) }
    }

    fn enter(&self, _call: &Call, _caller: &Progress) -> Option<Progress> {
        self.start()
    }

    fn leave(&self, call: &Call, caller: &Progress, callee: &Progress) -> Option<Progress> {
        let program = self.numeric.program();
        let in_memory = program.renews(program.procedure(call.callee).first()).iter().map(|local| local.index());
        let returning = callee.without(&self.locals).without(&in_memory.collect());
        self.transfer(call.return_label, &caller.then(&returning))
    }

    fn fact(&self, _progress: &Progress, _view: &View<'_>) -> Fact {
        Fact::Silent
    }
}

pub(super) struct Unassigned {
    pub since_entry: Solution,
    at_entry: Vec<Option<Progress>>,
}

impl Unassigned {
    pub fn solve(numeric: &Arc<Solution>, control: &Control) -> Result<Unassigned, Mistake> {
        let program: &Arc<Program> = &numeric.problem.program;
        let rules = SinceEntry {
            numeric: Arc::clone(numeric),
            nothing: Progress { unassigned: program.scalars().map(Var::index).collect(), ..Progress::default() },
            locals: program.scalars().filter(|&variable| !program.is_global(variable)).map(Var::index).collect(),
        };
        let settings = Settings { k: Some(0), max_steps: numeric.problem.settings.max_steps, ..Settings::default() };
        let since_entry = Problem::new(program, settings, erase(rules.clone()))?.solve(control);
        let mut found = Unassigned { since_entry, at_entry: vec![None; program.procedures.len()] };
        let mut pending = vec![(program.main, rules.nothing)];
        while let Some((id, mut entry)) = pending.pop() {
            let procedure = program.procedure(id);
            procedure.inputs.iter().for_each(|parameter| entry.unassigned.remove(parameter.index()));
            match &mut found.at_entry[id.index()] {
                Some(known) if entry.is_below(known) => continue,
                Some(known) => _ = known.join(&entry),
                unknown => *unknown = Some(entry),
            }
            for label in procedure.labels() {
                if let Some(call) = program.call_at(label).filter(|call| call.label == label)
                    && let Some(progress) = found.at(label, Side::Entry)
                {
                    pending.push((call.callee, progress.without(&rules.locals)));
                }
            }
        }
        Ok(found)
    }

    fn at(&self, label: Label, side: Side) -> Option<Progress> {
        let at_entry = self.at_entry[self.since_entry.program().owner(label).index()].as_ref()?;
        Some(at_entry.then(self.since_entry.state(label, side, None)?.get()))
    }

    /// The progress before a label. At a loop's head it is that on first coming there: what the test reads before
    /// the body assigns it is an input.
    pub fn before(&self, label: Label) -> Option<Progress> {
        let program = self.since_entry.program();
        let order = program.order(Direction::Forward);
        if !order.is_head(label) {
            return self.at(label, Side::Entry);
        } else if label == program.init() {
            return self.at_entry[program.main.index()].clone();
        }
        let entering = program.incoming(label).filter(|edge| !order.is_in_loop(edge.from, label));
        join_all(entering.filter_map(|edge| self.at(edge.from, Side::of_edge(edge))))
    }
}
