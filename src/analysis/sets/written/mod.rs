//! An analysis of sets whose rules stand in a file.

mod checking;
mod cost;
mod evaluate;
mod headings;
mod terms;
mod transfer;
mod world;

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use self::evaluate::{Evaluator, Step};
pub(in crate::analysis) use self::headings::define;
pub(in crate::analysis) use self::terms::Definition;
use self::terms::{Kind, Piece};
use self::transfer::Transfer;
use self::world::{Operand, Thing, World};
use super::framework::{Powerset, subsets_drawn};
use crate::analysis::{Built, named_variables};
use crate::flow::{Call, Direction, Label, ProcedureId, Program, Var};
use crate::lattice::{May, Must, Polarity};
use crate::settings::{Key, Settings};
use crate::solver::{
    Analysis, Capabilities, Draw, Element, Fact, Hasse, KillGen, Members, Remark, View, WrittenRules, erase,
};
use crate::support::{BitSet, abridged};

impl Definition {
    /// The settings that it heeds.
    pub fn settings(&self) -> Vec<Key> {
        let keys = [
            (self.kind == Kind::Expressions, Key::Expressions),
            (self.reads_inputs, Key::Inputs),
            (self.reads_outputs, Key::Outputs),
        ];
        keys.into_iter().filter_map(|(is_heeded, key)| is_heeded.then_some(key)).collect()
    }

    pub fn summary(&self) -> String {
        let paths = if self.polarity == Polarity::May { "some path" } else { "every path" };
        let way = if self.direction == Direction::Forward { "forward" } else { "backward" };
        format!("Sets of {}, {way} along {paths}", self.kind.plural())
    }

    pub fn build(self: &Arc<Self>, program: &Arc<Program>, settings: &Settings) -> Built {
        let world = World {
            program: Arc::clone(program),
            expressions: settings.expressions,
            inputs: crate::analysis::inputs(program, &settings.inputs)?,
            outputs: named_variables(program, "--outputs", &settings.outputs)?,
            pairs_freely: self.pairs_freely,
            universes: Default::default(),
        };
        cost::afford(self, &world)?;
        let starts = program.procedures.iter().map(|_| OnceLock::new()).collect();
        let transfer = Transfer { definition: Arc::clone(self), world, starts };
        Ok(match self.polarity {
            Polarity::May => erase(Written(transfer, PhantomData::<May>)),
            Polarity::Must => erase(Written(transfer, PhantomData::<Must>)),
        })
    }
}

/// The rules, with the lattice that their join asks for.
struct Written<P>(Transfer, PhantomData<P>);

impl<P: Powerset> Analysis for Written<P> {
    type State = P;

    fn direction(&self) -> Direction {
        self.0.definition.direction
    }

    fn start(&self) -> Option<P> {
        Some(P::of(self.0.start(self.0.world.program.main).clone()))
    }

    fn bottom(&self) -> Option<P> {
        Some(P::of(self.0.bottom()))
    }

    fn unknown(&self, scope: ProcedureId) -> Option<P> {
        Some(P::of(self.0.universe().unknown(self.0.definition.polarity, scope)))
    }

    fn transfer(&self, label: Label, state: &P) -> Option<P> {
        Some(P::of(self.0.through(label, state.bits())))
    }

    fn enter(&self, call: &Call, caller: &P) -> Option<P> {
        Some(P::of(self.0.enter(call, caller.bits())))
    }

    fn leave(&self, call: &Call, caller: &P, callee: &P) -> Option<P> {
        Some(P::of(self.0.leave(call, caller.bits(), callee.bits())))
    }

    fn fact(&self, state: &P, view: &View<'_>) -> Fact {
        self.0.universe().fact(state.bits(), view)
    }

    fn capabilities(&self) -> Capabilities<'_, P> {
        Capabilities { kill_gen: Some(self), draw: Some(self), remark: Some(self), ..Capabilities::default() }
    }
}

impl<P: Powerset> Remark<P> for Written<P> {
    fn remarks(&self, label: Option<Label>, _state: &P) -> Vec<String> {
        let program = &*self.0.world.program;
        let mut parts = label.into_iter().flat_map(|label| program.evaluates(label)).flat_map(|expr| expr.parts());
        let is_in_memory = parts.any(|part| program.is_beyond_variables(part));
        let remark = "Rules see variables alone: what an array or the heap holds is not followed.";
        is_in_memory.then(|| remark.to_owned()).into_iter().collect()
    }
}

impl<P: Powerset> Draw<P> for Written<P> {
    fn height(&self) -> Option<usize> {
        Some(self.0.universe().elements.len())
    }

    fn hasse(&self, at: Option<(&P, Var)>) -> Option<Hasse> {
        Some(subsets_drawn(&self.0.world.program, self.0.universe(), at))
    }
}

impl<P: Powerset> KillGen<P> for Written<P> {
    fn members(&self) -> &dyn Members {
        &self.0
    }

    fn bits(&self, state: &P) -> BitSet {
        state.bits().clone()
    }

    fn state(&self, bits: BitSet) -> P {
        P::of(bits)
    }
}

impl Members for Transfer {
    fn polarity(&self) -> Polarity {
        self.definition.polarity
    }

    fn adjective(&self) -> &'static str {
        "in the set"
    }

    fn is_separable(&self) -> bool {
        self.definition.rules.iter().all(|rule| rule.output.is_kill_gen())
    }

    fn all(&self) -> BitSet {
        self.universe().all.clone()
    }

    fn element(&self, member: usize) -> Element {
        self.universe().elements[member]
    }

    fn index_of(&self, element: Element) -> Option<usize> {
        self.universe().bit(element)
    }

    fn about(&self, variable: Var) -> &BitSet {
        self.universe().about(variable)
    }

    fn is_local(&self, member: usize) -> bool {
        !self.universe().global.contains(member)
    }

    fn fact(&self, members: &BitSet, view: &View<'_>) -> Fact {
        self.universe().fact(members, view)
    }

    fn kill_gen(&self, label: Label) -> [BitSet; 2] {
        Transfer::kill_gen(self, label)
    }

    fn written(&self) -> Option<&dyn WrittenRules> {
        Some(self)
    }
}

impl WrittenRules for Transfer {
    fn all(&self) -> Vec<[&str; 2]> {
        self.definition.rules.iter().map(|rule| [&*rule.pattern, &*rule.text]).collect()
    }

    fn at(&self, label: Label, input: &str) -> Option<String> {
        let step = self.steps(label)[0];
        let mut doubtful =
            self.doubtful(step).map(|step| self.text_of(step, input).unwrap_or(input.to_owned())).peekable();
        if doubtful.peek().is_none() {
            return self.text_of(step, input);
        }
        // Beside a sure assignment, each of the others decides only the members about its variable.
        let sign = match self.definition.polarity {
            _ if step.target.is_some() => ", and for what it may assign also ",
            Polarity::May => " ∪ ",
            Polarity::Must => " ∩ ",
        };
        let all = [self.text_of(step, input).unwrap_or(input.to_owned())].into_iter().chain(doubtful);
        Some(all.map(|text| format!("({text})")).collect::<Vec<_>>().join(sign))
    }
}

impl Transfer {
    /// The rule for a step, with the step's parts filled in.
    fn text_of(&self, step: Step, input: &str) -> Option<String> {
        let (program, nothing, label) = (&*self.world.program, BitSet::default(), step.label);
        let (scope, rule) = (program.owner(label), self.rule_for(step).filter(|_| program.call_at(label).is_none())?);
        let words = |thing: Thing| match thing {
            Thing::Variable(name) => program.name_in(name.variable, scope).to_string(),
            Thing::Expression(Operand::Opaque) => "new".to_owned(),
            Thing::Expression(operand) => {
                let texts = self.world.evaluated(operand).into_iter().map(|expr| program.expr_text(expr, scope));
                let pointer = program.stores_through(label).map(|its| program.name_in(its, scope).to_string());
                abridged(&pointer.into_iter().chain(texts).collect::<Vec<_>>().join(", "), 60)
            }
            _ => program.number(label).to_string(),
        };
        let filled = rule.pieces.iter().map(|piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Input => input.to_owned(),
            Piece::Item(item) => words(Evaluator::new(&self.world, step, &nothing).item(item)),
        });
        Some(filled.collect())
    }
}
