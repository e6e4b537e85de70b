//! Makes an instance of the monotone framework of any [`SetAnalysis`].

use std::marker::PhantomData;
use std::sync::Arc;

use super::rules::{Set, SetAnalysis};
use super::universe::Universe;
use crate::analysis::passing_round;
use crate::flow::{Call, Direction, Label, ProcedureId, Program, Var};
use crate::lattice::{Lattice, May, Must, Polarity};
use crate::settings::Globals;
use crate::solver::{Analysis, Capabilities, Draw, Element, Fact, Hasse, KillGen, Members, Rules, View, erase};
use crate::support::BitSet;

pub(super) trait Powerset: Lattice {
    fn of(bits: BitSet) -> Self;

    fn bits(&self) -> &BitSet;
}

impl Powerset for May {
    fn of(bits: BitSet) -> May {
        May(bits)
    }

    fn bits(&self) -> &BitSet {
        &self.0
    }
}

impl Powerset for Must {
    fn of(bits: BitSet) -> Must {
        Must(bits)
    }

    fn bits(&self) -> &BitSet {
        &self.0
    }
}

struct Sets<R, P> {
    program: Arc<Program>,
    globals: Globals,
    universe: Universe,
    rules: R,
    /// Whether it serves the optimiser, which can change nothing in a block that the text does not have.
    is_confined: bool,
    order: PhantomData<P>,
}

pub(in crate::analysis) fn sets(program: &Arc<Program>, globals: Globals, rules: impl SetAnalysis) -> Arc<Rules> {
    over(Universe::new(program, rules.elements(program)), program, Some(globals), rules)
}

/// The analysis within each activation by itself.
pub(in crate::analysis) fn confined_sets(program: &Arc<Program>, rules: impl SetAnalysis) -> Arc<Rules> {
    over(Universe::new(program, rules.elements(program)).confined(), program, None, rules)
}

/// Without `globals`, the analysis is confined.
fn over<R: SetAnalysis>(universe: Universe, program: &Arc<Program>, globals: Option<Globals>, rules: R) -> Arc<Rules> {
    let (program, is_confined, globals) = (Arc::clone(program), globals.is_none(), globals.unwrap_or(Globals::All));
    match R::POLARITY {
        Polarity::May => erase(Sets { program, globals, universe, rules, is_confined, order: PhantomData::<May> }),
        Polarity::Must => erase(Sets { program, globals, universe, rules, is_confined, order: PhantomData::<Must> }),
    }
}

impl<R: SetAnalysis, P> Sets<R, P> {
    fn set(&self, bits: BitSet) -> Set<'_> {
        Set { bits, universe: &self.universe }
    }

    /// The variables whose members a block kills. A store that may miss one ends what must hold, and not what may.
    fn killing(&self, label: Label) -> impl Iterator<Item = Var> {
        let others = match R::POLARITY {
            Polarity::Must => self.program.may_assign(label),
            Polarity::May => self.program.renews(label),
        };
        self.program.defines(label).iter().chain(others).copied()
    }

    /// (`bits` ∖ kill(ℓ)) ∪ gen(ℓ), where gen(ℓ) may depend on what is `incoming`.
    fn step(&self, label: Label, incoming: &BitSet, mut bits: BitSet) -> BitSet {
        for variable in self.killing(label) {
            bits.subtract(self.universe.about(variable));
        }
        if self.is_confined && self.program.info(label).is_added {
            return bits;
        }
        let mut set = self.set(bits);
        self.rules.generate(&self.program, label, &self.set(incoming.clone()), &mut set);
        set.bits
    }

    fn through(&self, label: Label, bits: &BitSet) -> BitSet {
        self.step(label, bits, bits.clone())
    }
}

impl<R: SetAnalysis, P: Powerset> Analysis for Sets<R, P> {
    type State = P;

    fn direction(&self) -> Direction {
        R::DIRECTION
    }

    fn start(&self) -> Option<P> {
        let mut set = self.set(BitSet::default());
        self.rules.start(&self.program, &mut set);
        Some(P::of(set.bits))
    }

    fn bottom(&self) -> Option<P> {
        Some(P::of(match R::POLARITY {
            Polarity::May => BitSet::default(),
            Polarity::Must => self.universe.all.clone(),
        }))
    }

    fn unknown(&self, scope: ProcedureId) -> Option<P> {
        Some(P::of(self.universe.unknown(R::POLARITY, scope)))
    }

    fn transfer(&self, label: Label, state: &P) -> Option<P> {
        Some(P::of(self.through(label, state.bits())))
    }

    fn enter(&self, call: &Call, caller: &P) -> Option<P> {
        let (sender, _) = call.ends(R::DIRECTION);
        let mut set = self.set(self.through(sender, caller.bits()).within(&self.universe.global));
        self.rules.enter(&self.program, call, &self.set(caller.bits().clone()), &mut set);
        Some(P::of(set.bits))
    }

    fn leave(&self, call: &Call, caller: &P, callee: &P) -> Option<P> {
        let (universe, (sender, receiver)) = (&self.universe, call.ends(R::DIRECTION));
        let (mut waiting, mut returning) = (universe.local_to(call.caller).clone(), universe.global.clone());
        for &global in passing_round(&self.program, self.globals, call) {
            waiting.union(universe.about(global));
            returning.subtract(universe.about(global));
        }
        let mut bits = self.through(sender, caller.bits()).within(&waiting);
        if !bits.is_empty() {
            bits.subtract(universe.clobbered_by(&self.program, call));
        }
        bits.union(&callee.bits().within(&returning));
        Some(P::of(self.step(receiver, callee.bits(), bits)))
    }

    fn fact(&self, state: &P, view: &View<'_>) -> Fact {
        self.universe.fact(state.bits(), view)
    }

    fn capabilities(&self) -> Capabilities<'_, P> {
        Capabilities { kill_gen: Some(self), draw: Some(self), ..Capabilities::default() }
    }
}

impl<R: SetAnalysis, P: Powerset> Draw<P> for Sets<R, P> {
    fn height(&self) -> Option<usize> {
        Some(self.universe.elements.len())
    }

    fn hasse(&self, at: Option<(&P, Var)>) -> Option<Hasse> {
        Some(subsets_drawn(&self.program, &self.universe, at))
    }
}

/// The subsets of the first three members about the variable, or else of any three.
pub(super) fn subsets_drawn<P: Powerset>(program: &Program, universe: &Universe, at: Option<(&P, Var)>) -> Hasse {
    const DRAWN: usize = 3;
    let preferred = at.into_iter().flat_map(|(_, variable)| universe.about(variable).iter());
    let mut chosen: Vec<usize> = Vec::new();
    for member in preferred.chain(universe.all.iter()) {
        if chosen.len() == DRAWN {
            break;
        } else if !chosen.contains(&member) {
            chosen.push(member);
        }
    }
    let mut subsets = vec![BitSet::default()];
    for &member in &chosen {
        let mut with_it = subsets.clone();
        with_it.iter_mut().for_each(|subset| subset.insert(member));
        subsets.extend(with_it);
    }
    let marked = at.map(|(state, _)| P::of(state.bits().within(&chosen.iter().copied().collect())));
    let view = View::whole(program, program.main);
    let name = |set: &P| {
        let members: Vec<String> =
            set.bits().iter().map(|bit| view.member(universe.elements[bit]).to_string()).collect();
        format!("{{{}}}", members.join(", "))
    };
    Hasse::new(subsets.into_iter().map(P::of).collect(), marked, universe.elements.len() <= DRAWN, name)
}

impl<R: SetAnalysis, P: Powerset> KillGen<P> for Sets<R, P> {
    fn members(&self) -> &dyn Members {
        self
    }

    fn bits(&self, state: &P) -> BitSet {
        state.bits().clone()
    }

    fn state(&self, bits: BitSet) -> P {
        P::of(bits)
    }
}

impl<R: SetAnalysis, P> Members for Sets<R, P> {
    fn polarity(&self) -> Polarity {
        R::POLARITY
    }

    fn adjective(&self) -> &'static str {
        self.rules.adjective()
    }

    fn is_separable(&self) -> bool {
        self.rules.is_separable()
    }

    fn all(&self) -> BitSet {
        self.universe.all.clone()
    }

    fn element(&self, member: usize) -> Element {
        self.universe.elements[member]
    }

    fn index_of(&self, element: Element) -> Option<usize> {
        self.universe.bit(element)
    }

    fn about(&self, variable: Var) -> &BitSet {
        self.universe.about(variable)
    }

    fn is_local(&self, member: usize) -> bool {
        !self.universe.global.contains(member)
    }

    fn fact(&self, members: &BitSet, view: &View<'_>) -> Fact {
        self.universe.fact(members, view)
    }

    fn kill_gen(&self, label: Label) -> [BitSet; 2] {
        let mut killed = BitSet::default();
        for variable in self.killing(label) {
            killed.union(self.universe.about(variable));
        }
        [killed, self.step(label, &self.universe.all, BitSet::default())]
    }
}
