//! The analyses whose facts are sets, and whose blocks kill some members and generate others.
//!
//! An analysis here says what its members are and what a block generates. The rest is common: a
//! block kills the members that are about a variable it assigns; members that are only about globals
//! go through a callee, and the others wait with the caller.

pub(super) mod available;
pub(super) mod busy;
mod expressions;
pub(super) mod live;
mod members;
pub(super) mod reaching;

use std::sync::Arc;

pub(super) use self::expressions::Candidates;
use self::members::{Member, Members};
use crate::flow::{Call, Direction, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, May, Must, Polarity};
use crate::settings::Globals;
use crate::solver::{Analysis, Fact, Hasse, KillGen, Rules, State, View, erase};
use crate::support::BitSet;
use crate::syntax::ExprId;

trait Powerset: Lattice {
    const POLARITY: Polarity;

    fn of(members: BitSet) -> Self;

    fn members(&self) -> &BitSet;
}

macro_rules! powerset {
    ($($name:ident),*) => {$(
        impl Powerset for $name {
            const POLARITY: Polarity = Polarity::$name;

            fn of(members: BitSet) -> Self {
                $name(members)
            }

            fn members(&self) -> &BitSet {
                &self.0
            }
        }
    )*};
}
powerset!(May, Must);

trait SetRules: Send + Sync + 'static {
    type Set: Powerset;
    const DIRECTION: Direction;

    fn members(&self) -> &Members;

    fn adjective(&self) -> &'static str;

    fn is_separable(&self) -> bool {
        true
    }

    /// The member that an expression is, if it is one.
    fn bit_of(&self, _expr: ExprId) -> Option<usize> {
        None
    }

    fn start(&self) -> BitSet {
        BitSet::default()
    }

    /// Adds what a block generates. `before` is what flowed in; for a label that a callee's facts
    /// come back to, those facts.
    fn generate(&self, label: Label, before: &BitSet, set: &mut BitSet);

    /// What holds of a callee's own variables when the analysis enters it.
    fn passed(&self, _call: &Call, _caller: &BitSet) -> BitSet {
        BitSet::default()
    }
}

struct Sets<R> {
    program: Arc<Program>,
    globals: Globals,
    rules: R,
}

fn sets(program: &Arc<Program>, globals: Globals, rules: impl SetRules) -> Arc<Rules> {
    erase(Sets { program: Arc::clone(program), globals, rules })
}

impl<R: SetRules> Sets<R> {
    /// A may-set as it is, and the complement of a must-set.
    fn against_bottom(&self, set: BitSet) -> BitSet {
        if R::Set::POLARITY == Polarity::May {
            return set;
        }
        let mut complement = self.rules.members().all();
        complement.subtract(&set);
        complement
    }

    fn step(&self, label: Label, before: &BitSet, mut set: BitSet) -> BitSet {
        for &variable in self.program.defines(label) {
            set.subtract(self.rules.members().about(variable));
        }
        self.rules.generate(label, before, &mut set);
        set
    }
}

impl<R: SetRules> Analysis for Sets<R> {
    type State = R::Set;

    fn direction(&self) -> Direction {
        R::DIRECTION
    }

    fn start(&self) -> Option<R::Set> {
        Some(R::Set::of(self.rules.start()))
    }

    fn bottom(&self) -> Option<R::Set> {
        Some(R::Set::of(if R::Set::POLARITY == Polarity::Must {
            self.rules.members().all()
        } else {
            BitSet::default()
        }))
    }

    fn unknown(&self, scope: ProcedureId) -> Option<R::Set> {
        Some(R::Set::of(if R::Set::POLARITY == Polarity::May {
            self.rules.members().local_to(scope).clone()
        } else {
            BitSet::default()
        }))
    }

    fn transfer(&self, label: Label, state: &R::Set) -> Option<R::Set> {
        Some(R::Set::of(self.step(label, state.members(), state.members().clone())))
    }

    fn enter(&self, call: &Call, caller: &R::Set) -> Option<R::Set> {
        let mut set = self.transfer(call.ends(R::DIRECTION).0, caller)?.members().within(self.rules.members().global());
        set.union(&self.rules.passed(call, caller.members()));
        Some(R::Set::of(set))
    }

    fn leave(&self, call: &Call, caller: &R::Set, callee: &R::Set) -> Option<R::Set> {
        let (members, (sends, receives)) = (self.rules.members(), call.ends(R::DIRECTION));
        let (mut waiting, mut returning) = (members.local_to(call.caller).clone(), members.global().clone());
        for &global in super::passing_round(&self.program, self.globals, call) {
            waiting.union(members.about(global));
            returning.subtract(members.about(global));
        }
        let mut set = self.transfer(sends, caller)?.members().within(&waiting);
        if !set.is_empty() {
            set.subtract(members.clobbered_by(&self.program, call.callee));
        }
        set.union(&callee.members().within(&returning));
        Some(R::Set::of(self.step(receives, callee.members(), set)))
    }

    fn fact(&self, state: &R::Set, view: &View<'_>) -> Fact {
        self.rules.members().fact(state.members(), view)
    }

    fn sets(&self) -> Option<&dyn KillGen> {
        Some(self)
    }

    fn height(&self) -> Option<usize> {
        Some(self.rules.members().all().len())
    }

    /// The subsets of the first three members about the variable, or else of any three.
    fn hasse(&self, at: Option<(&R::Set, Var)>) -> Option<Hasse> {
        let (members, all) = (self.rules.members(), self.rules.members().all());
        let mut chosen: Vec<usize> =
            at.map_or_else(Vec::new, |(_, variable)| members.about(variable).iter().take(3).collect());
        chosen.extend(all.iter().filter(|member| !chosen.contains(member)).take(3 - chosen.len()).collect::<Vec<_>>());
        let subset = |mask: usize| {
            chosen.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &member)| member).collect()
        };
        let sample = (0..1 << chosen.len()).map(|mask| R::Set::of(subset(mask))).collect();
        let marked = at.map(|(state, _)| R::Set::of(state.members().within(&subset(usize::MAX))));
        let text = |set: &R::Set| {
            format!(
                "{{{}}}",
                set.members()
                    .iter()
                    .map(|member| members.text(member, &self.program, self.program.main))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        Some(Hasse::new(sample, marked, all.len() <= 3, text))
    }
}

impl<R: SetRules> KillGen for Sets<R> {
    fn polarity(&self) -> Polarity {
        R::Set::POLARITY
    }

    fn adjective(&self) -> &'static str {
        self.rules.adjective()
    }

    fn named(&self, text: &str, view: &View<'_>) -> Result<Vec<usize>, String> {
        self.rules.members().named(text, view)
    }

    fn text(&self, member: usize, view: &View<'_>) -> String {
        self.rules.members().text(member, view.program, view.scope)
    }

    fn candidates(&self, view: &View<'_>) -> Vec<String> {
        if let Fact::Set(all) = self.rules.members().fact(&self.rules.members().all(), view) {
            all.items
        } else {
            Vec::new()
        }
    }

    fn sites(&self, state: &State, variable: Var) -> Vec<Option<Label>> {
        let (members, site) =
            (self.rules.members(), |member: Member| if let Member::Definition(_, site) = member { site } else { None });
        members
            .about(variable)
            .within(state.get::<R::Set>().members())
            .iter()
            .take(16)
            .map(|member| site(members.list()[member]))
            .collect()
    }

    fn holds(&self, state: &State, expr: ExprId) -> bool {
        self.rules.bit_of(expr).is_some_and(|bit| state.get::<R::Set>().members().contains(bit))
    }

    fn is_local(&self, member: usize) -> bool {
        !self.rules.members().global().contains(member)
    }

    fn is_separable(&self) -> bool {
        self.rules.is_separable()
    }

    fn raised(&self, state: &State) -> BitSet {
        self.against_bottom(state.get::<R::Set>().members().clone())
    }

    fn atom(&self, member: Option<usize>) -> State {
        State::new(R::Set::of(self.against_bottom(member.into_iter().collect())))
    }

    fn kill_gen(&self, label: Label, view: &View<'_>) -> [Fact; 2] {
        let (members, all) = (self.rules.members(), self.rules.members().all());
        let (mut killed, mut generated) = (BitSet::default(), BitSet::default());
        self.program.defines(label).iter().for_each(|&variable| _ = killed.union(members.about(variable)));
        self.rules.generate(label, &all, &mut generated);
        [killed, generated].map(|set| members.fact(&set, view))
    }
}
