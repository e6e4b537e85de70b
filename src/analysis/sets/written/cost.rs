//! A bound on the work that a rule takes. Comprehensions nest, so a short file could ask for more than anyone would
//! wait for; it is refused before the solve.

use super::terms::{Definition, Kind, Set, Test};
use super::world::World;
use crate::error::Mistake;

/// How many members the rules may try one by one, in one pass over a program.
const MOST_WORK: u64 = 200_000_000;
/// How many pairs of a variable and a label there may be, for rules that pair them freely.
const MOST_PAIRS: usize = 1_000_000;

struct Estimate<'a> {
    world: &'a World,
    members: Kind,
    /// The parts of the largest block.
    largest_block: u64,
}

pub(super) fn afford(definition: &Definition, world: &World) -> Result<(), Mistake> {
    let program = &*world.program;
    let labels = program.labels().count();
    if definition.pairs_freely && labels.saturating_mul(program.variable_count()) > MOST_PAIRS {
        return Err(Mistake::Inapplicable("its rules pair any variable with any label, and there are too many pairs"));
    }
    let parts = |label| program.evaluates(label).map(|expr| expr.parts().count() as u64).sum::<u64>() + 1;
    let largest_block = program.labels().map(parts).max().unwrap_or(1);
    let estimate = Estimate { world, members: definition.kind, largest_block };
    let rules = definition.rules.iter().map(|rule| estimate.work(&rule.output, 0)).max().unwrap_or(0);
    let start = estimate.work(&definition.start, 0).saturating_mul(program.procedures.len() as u64);
    if rules.saturating_mul(labels as u64).max(start) > MOST_WORK {
        return Err(Mistake::Inapplicable("its comprehensions would try too many members on a program of this size"));
    }
    Ok(())
}

fn sum(parts: impl IntoIterator<Item = u64>) -> u64 {
    parts.into_iter().fold(1, u64::saturating_add)
}

impl Estimate<'_> {
    /// At most how many members a set has.
    fn size(&self, set: &Set) -> u64 {
        let all = |kind: Kind| self.world.universe(kind).elements.len() as u64;
        match set {
            Set::Input => all(self.members),
            Set::All(kind) => all(*kind),
            Set::Inputs | Set::Outputs => all(Kind::Variables),
            Set::FreeVariables(_) | Set::Subexpressions(_) => self.largest_block,
            Set::Listed(items) => items.len() as u64,
            Set::Union(a, b) | Set::If(_, a, b) => sum([self.size(a), self.size(b)]),
            Set::Intersection(a, b) => self.size(a).min(self.size(b)),
            Set::Difference(source, _) | Set::Filter(_, source, _) | Set::Map(_, source, _) => self.size(source),
        }
    }

    /// `depth` comprehensions are open around it.
    fn work(&self, set: &Set, depth: usize) -> u64 {
        match set {
            Set::Union(a, b) | Set::Intersection(a, b) | Set::Difference(a, b) => {
                sum([self.work(a, depth), self.work(b, depth)])
            }
            Set::If(test, a, b) => sum([self.testing(test, depth), self.work(a, depth), self.work(b, depth)]),
            Set::Filter(kind, source, test) => {
                sum([self.work(source, depth), self.filtering(*kind, self.size(source), test, depth)])
            }
            Set::Map(_, source, _) => sum([self.work(source, depth), self.size(source)]),
            Set::Listed(items) => items.len() as u64,
            _ => 1,
        }
    }

    fn filtering(&self, kind: Kind, size: u64, test: &Test, depth: usize) -> u64 {
        match test {
            _ if test.asks_about(kind, depth).is_some() => 1,
            Test::Not(test) => self.filtering(kind, size, test, depth),
            Test::And(a, b) | Test::Or(a, b) => sum([a, b].map(|test| self.filtering(kind, size, test, depth))),
            _ => size.saturating_mul(self.testing(test, depth + 1)),
        }
    }

    fn testing(&self, test: &Test, depth: usize) -> u64 {
        match test {
            Test::In(_, set) => sum([self.work(set, depth)]),
            Test::Subset(a, b) | Test::Same(a, b) => sum([self.work(a, depth), self.work(b, depth)]),
            Test::Not(test) => self.testing(test, depth),
            Test::And(a, b) | Test::Or(a, b) => sum([self.testing(a, depth), self.testing(b, depth)]),
            _ => 1,
        }
    }
}
