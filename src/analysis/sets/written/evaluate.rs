//! The value of a term at one block.

use smallvec::SmallVec;

use super::terms::{Item, Kind, Leaf, Set, Test};
use super::world::{Name, Operand, Thing, World};
use crate::flow::{Label, ProcedureId, Var};
use crate::support::BitSet;
use crate::syntax::Node;

/// What a pattern is matched with: a block, or one of the assignments that a call makes.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub label: Label,
    pub target: Option<Name>,
    pub operand: Option<Operand>,
}

pub(super) struct Evaluator<'a> {
    world: &'a World,
    scope: ProcedureId,
    step: Step,
    input: &'a BitSet,
    /// The member that each open comprehension is at.
    bound: SmallVec<[Thing; 2]>,
}

impl<'a> Evaluator<'a> {
    pub fn new(world: &'a World, step: Step, input: &'a BitSet) -> Evaluator<'a> {
        Evaluator { world, scope: world.program.owner(step.label), step, input, bound: SmallVec::new() }
    }

    pub fn item(&self, item: &Item) -> Thing {
        const CHECKED: &str = "the kinds in a rule were checked";
        match item {
            Item::Target => Thing::Variable(self.step.target.expect(CHECKED)),
            Item::Operand => Thing::Expression(self.step.operand.expect(CHECKED)),
            Item::Label => Thing::Label(Some(self.step.label)),
            Item::NoLabel => Thing::Label(None),
            Item::Bound(depth) => self.bound[*depth],
            Item::VariableOf(depth) | Item::LabelOf(depth) => match (self.bound[*depth], item) {
                (Thing::Definition(name, _), Item::VariableOf(_)) => Thing::Variable(name),
                (Thing::Definition(_, site), _) => Thing::Label(site),
                _ => unreachable!("{CHECKED}"),
            },
            Item::Pair(variable, label) => match (self.item(variable), self.item(label)) {
                (Thing::Variable(name), Thing::Label(site)) => Thing::Definition(name, site),
                _ => unreachable!("{CHECKED}"),
            },
        }
    }

    fn operand(&self, item: &Item) -> Operand {
        if let Thing::Expression(operand) = self.item(item) { operand } else { Operand::Opaque }
    }

    fn visible_among(&self, variables: &[Var]) -> BitSet {
        let named = self.world.set_of(variables.iter().map(|&variable| Thing::Variable(Name::own(variable))));
        named.within(&self.world.visible(Kind::Variables, self.scope))
    }

    pub fn set(&mut self, set: &Set) -> BitSet {
        let world = self.world;
        let mut combined = |a: &Set, b: &Set, combine: fn(&mut BitSet, &BitSet) -> bool| {
            let mut result = self.set(a);
            combine(&mut result, &self.set(b));
            result
        };
        match set {
            Set::Union(a, b) => combined(a, b, BitSet::union),
            Set::Intersection(a, b) => combined(a, b, BitSet::intersect),
            Set::Difference(a, b) => combined(a, b, BitSet::subtract),
            Set::Input => self.input.clone(),
            Set::All(kind) => world.visible(*kind, self.scope),
            Set::Inputs => self.visible_among(&world.inputs),
            Set::Outputs => self.visible_among(&world.outputs),
            Set::FreeVariables(item) => world.free_variables(self.operand(item)),
            Set::Subexpressions(item) => world.subexpressions(self.operand(item)),
            Set::Listed(items) => world.set_of(items.iter().map(|item| self.item(item))),
            Set::If(test, then, otherwise) => {
                let chosen = if self.test(test) { then } else { otherwise };
                self.set(chosen)
            }
            Set::Filter(kind, source, test) => {
                let source = self.set(source);
                self.passing(*kind, source, test)
            }
            Set::Map(kind, source, item) => {
                let source = self.set(source);
                world.set_of(source.iter().map(|bit| self.binding(world.thing(*kind, bit), |it| it.item(item))))
            }
        }
    }

    fn binding<T>(&mut self, thing: Thing, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push(thing);
        let result = inside(self);
        self.bound.pop();
        result
    }

    /// The members of `source` that pass a test. The usual tests are answered for all members at once.
    fn passing(&mut self, kind: Kind, mut source: BitSet, test: &Test) -> BitSet {
        let world = self.world;
        if let Some(Thing::Variable(name)) = test.asks_about(kind, self.bound.len()).map(|item| self.item(item)) {
            return source.within(&world.about(kind, name));
        }
        match test {
            Test::Not(test) => {
                source.subtract(&self.passing(kind, source.clone(), test));
                source
            }
            Test::And(a, b) => {
                let first = self.passing(kind, source, a);
                self.passing(kind, first, b)
            }
            Test::Or(a, b) => {
                let mut either = self.passing(kind, source.clone(), a);
                either.union(&self.passing(kind, source, b));
                either
            }
            _ => source.iter().filter(|&bit| self.binding(world.thing(kind, bit), |it| it.test(test))).collect(),
        }
    }

    fn test(&mut self, test: &Test) -> bool {
        match test {
            Test::Constant(truth) => *truth,
            Test::In(item, set) => self.world.bit(self.item(item)).is_some_and(|bit| self.set(set).contains(bit)),
            Test::Equal(a, b) => self.item(a) == self.item(b),
            Test::Same(a, b) => self.set(a) == self.set(b),
            Test::Subset(a, b) => {
                let part = self.set(a);
                part.within(&self.set(b)) == part
            }
            Test::TakesInput(item) => (self.world.evaluated(self.operand(item)).into_iter())
                .any(|expr| expr.parts().any(|part| matches!(part.node(), Node::Unknown(..) | Node::Opaque(_)))),
            Test::Not(test) => !self.test(test),
            Test::And(a, b) => self.test(a) && self.test(b),
            Test::Or(a, b) => self.test(a) || self.test(b),
        }
    }

    /// The part of a set that comes from `S`, without what is added to it.
    pub fn kept(&mut self, set: &Set) -> BitSet {
        match set {
            _ if !set.has(Leaf::Input) => BitSet::default(),
            Set::Union(a, b) => {
                let mut kept = self.kept(a);
                kept.union(&self.kept(b));
                kept
            }
            Set::If(test, then, otherwise) => {
                let chosen = if self.test(test) { then } else { otherwise };
                self.kept(chosen)
            }
            _ => self.set(set),
        }
    }
}
