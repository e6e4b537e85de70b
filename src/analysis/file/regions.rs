//! Cuts the integers into a few regions, so that a condition can be judged on all of them and not just on a sample.
//! The cuts are at the numbers that the conditions mention, and between the residues of their divisors. So a usual
//! condition has one outcome throughout each region; any other is said to have both.

use super::condition::Condition;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::lattice::{Bound, Congruence, Interval, Numbers, Outcomes, Value, join_all};
use crate::support::deeper;
use crate::syntax::{Expr, Name, Node};

/// The regions times the size of the conditions stay about this low, since a file is read at each keystroke.
const MOST_WORK: usize = 200_000;
const GREATEST_MODULUS: i64 = 360;

/// The integers of a range that are in a class. There is at least one.
#[derive(Clone)]
pub(super) struct Region {
    pub range: Interval,
    class: Congruence,
}

impl Region {
    fn new(range: &Interval, class: Congruence) -> Option<Region> {
        let range = class.trim(range)?;
        Some(Region { class: range.single().map_or(class, Congruence::constant), range })
    }

    fn constant(number: &Int) -> Region {
        Region { range: Interval::constant(number), class: Congruence::constant(number) }
    }

    fn all() -> Region {
        Region { range: Interval::top(), class: Congruence::top() }
    }

    fn arithmetic(&self, operator: Operator, right: &Region) -> Option<Region> {
        Region::new(&self.range.arithmetic(operator, &right.range)?, self.class.arithmetic(operator, &right.class)?)
    }

    fn compare(&self, comparison: Comparison, right: &Region) -> Outcomes<bool> {
        Outcomes::from_fn(|outcome| {
            let comparison = comparison.having(outcome);
            self.range.restrict(comparison, &right.range).is_some()
                && self.class.restrict(comparison, &right.class).is_some()
        })
    }

    /// Around the values of `expr` while `n` is in this region.
    fn values(&self, expr: Expr<'_, Name>) -> Region {
        let of = |id| deeper(|| self.values(expr.at(id)));
        let values = match *expr.node() {
            Node::Number(ref number) => Some(Region::constant(number)),
            Node::Variable(_) => Some(self.clone()),
            Node::Negate(operand) => Region::constant(&Int::ZERO).arithmetic(Operator::Subtract, &of(operand)),
            Node::Arithmetic(operator, left, right) => of(left).arithmetic(operator, &of(right)),
            _ => None,
        };
        values.unwrap_or_else(Region::all)
    }

    /// The outcomes that a condition has while `n` is in this region, or more.
    pub fn outcomes(&self, condition: Expr<'_, Name>) -> Outcomes<bool> {
        let of = |id| deeper(|| self.outcomes(condition.at(id)));
        match *condition.node() {
            Node::Boolean(truth) => Outcomes::only(truth),
            Node::Not(operand) => of(operand).negated(),
            Node::Logic { goes_on, left, right } => of(left).followed_by(goes_on, || of(right)),
            Node::Compare(comparison, left, right) => {
                self.values(condition.at(left)).compare(comparison, &self.values(condition.at(right)))
            }
            _ => self.values(condition).compare(Comparison::Unequal, &Region::constant(&Int::ZERO)),
        }
    }
}

/// All the integers, as ranges that are each cut into regions.
pub(super) struct Regions {
    ranges: Vec<Interval>,
    /// Each with the index of its range.
    regions: Vec<(usize, Region)>,
}

impl Regions {
    pub fn new(conditions: &[Condition]) -> Regions {
        let most = (MOST_WORK / conditions.iter().map(|condition| condition.size).sum::<usize>().max(1)).max(8);
        let ranges = ranges(conditions, most / 4);
        let cut = |modulus: i64| {
            let multiples = Congruence::top().arithmetic(Operator::Multiply, &Congruence::constant(&modulus.into()));
            let class =
                |residue: i64| multiples.as_ref()?.arithmetic(Operator::Add, &Congruence::constant(&residue.into()));
            let classes: Vec<Congruence> = (0..modulus).filter_map(class).collect();
            let parts = |(index, range): (usize, &Interval)| match range.single() {
                Some(number) => vec![(index, Region::constant(number))],
                None => classes.iter().filter_map(|class| Some((index, Region::new(range, class.clone())?))).collect(),
            };
            ranges.iter().enumerate().flat_map(parts).take(most + 1).collect::<Vec<_>>()
        };
        let regions = Some(cut(modulus(conditions))).filter(|regions| regions.len() <= most).unwrap_or_else(|| cut(1));
        Regions { ranges, regions }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Region> {
        self.regions.iter().map(|(_, region)| region)
    }

    /// The integers of the regions that are chosen by their positions, or more.
    pub fn numbers(&self, is_chosen: impl Fn(usize) -> bool) -> Numbers {
        let chosen = || (0..self.regions.len()).filter(|&at| is_chosen(at)).map(|at| &self.regions[at]);
        let Some(class) = join_all(chosen().map(|(_, region)| region.class.clone())) else { return Numbers::union([]) };
        // A range with nothing of the class adds nothing, but it lets its neighbours be one range.
        let gaps = self.ranges.iter().filter(|range| class.trim(range).is_none());
        class.within(&Numbers::union(chosen().map(|&(index, _)| &self.ranges[index]).chain(gaps).cloned()))
    }
}

/// Each of the `most` smallest marks and its negation by itself, and what lies between those. That makes fewer
/// than 4 · `most` ranges.
fn ranges(conditions: &[Condition], most: usize) -> Vec<Interval> {
    let mentioned = conditions.iter().flat_map(|condition| condition.exprs.iter().filter_map(Expr::number));
    let mut marks: Vec<Int> = mentioned.map(Int::abs).chain((0..=10).map(Int::from)).collect();
    marks.sort_unstable();
    marks.dedup();
    marks.truncate(most);
    let (mut ranges, mut low) = (Vec::new(), Bound::Below);
    for mark in marks[1..].iter().rev().map(|mark| -mark).chain(marks.iter().cloned()) {
        ranges.extend(Interval::new(low, Bound::At(&mark - &Int::ONE)));
        ranges.push(Interval::constant(&mark));
        low = Bound::At(&mark + &Int::ONE);
    }
    ranges.extend(Interval::new(low, Bound::Above));
    ranges
}

/// A common multiple of as many of the divisors as a small number can be.
fn modulus(conditions: &[Condition]) -> i64 {
    let divisor = |expr: Expr<'_, Name>| match *expr.node() {
        Node::Arithmetic(Operator::Remainder, _, divisor) => expr.at(divisor).number()?.abs().to_i64(),
        _ => None,
    };
    let divisors = conditions.iter().flat_map(|condition| condition.exprs.iter().filter_map(divisor));
    divisors.fold(1, |modulus, divisor| {
        let mut multiples = (modulus..=GREATEST_MODULUS).step_by(modulus as usize);
        multiples.find(|multiple| multiple % divisor == 0).unwrap_or(modulus)
    })
}
