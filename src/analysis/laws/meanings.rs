//! Holds the tables of an analysis of values against the integers that its values stand for.

use std::collections::BTreeMap;

use super::tables::{Cell, Operation, Tables};
use super::verdict::{Breach, Step, Verdict};
use crate::arithmetic::{Comparison, Int};
use crate::lattice::{Numbers, Outcomes};
use crate::solver::Abstract;
use crate::support::Arrange;

/// The values share this many integers to be tried as operands, though each gets a few.
const OPERANDS: usize = 100;
const FEWEST_OPERANDS: usize = 6;

fn stated(tables: &Tables, value: &Abstract, number: &Int) -> Option<bool> {
    tables.probe.rules.capabilities().revise?.stands_for(value, number)
}

/// Whether a value may stand for an integer.
fn allows(tables: &Tables, value: Option<&Abstract>, number: &Int) -> bool {
    value.is_some_and(|value| {
        stated(tables, value, number).unwrap_or_else(|| value.numbers().is_none_or(|numbers| numbers.contains(number)))
    })
}

/// Whether it surely does.
fn stands_for(tables: &Tables, value: &Abstract, number: &Int) -> bool {
    stated(tables, value, number).unwrap_or_else(|| tables.literal(number).is_some_and(|its| its.is_below(value)))
}

/// Small integers, round ones, and those about the ends of each value; the nearest to 0 first.
fn integers(tables: &Tables) -> Vec<Int> {
    let mut marks: Vec<Int> = (0..130).chain((3..10).map(|power| 10_i64.pow(power))).map(Int::from).collect();
    marks.extend([8, 10, 15, 16, 31, 32, 64].map(Int::power_of_two));
    for numbers in tables.values.iter().filter_map(Abstract::numbers) {
        marks.extend(numbers.ends().cloned());
    }
    let near = marks.iter().flat_map(|mark| [mark - &Int::ONE, mark.clone(), mark + &Int::ONE]);
    let mut all: Vec<Int> = near.flat_map(|number| [-&number, number]).collect();
    all.arrange_by(Int::outward_rank);
    all.dedup();
    all
}

/// Each value, with some integers that it stands for. Integers of one sign that the same values stand for are
/// of a kind, and the kinds take turns to give their smallest and their largest.
fn witnesses<'a>(tables: &'a Tables, integers: &[Int]) -> Vec<(&'a Abstract, Vec<Int>)> {
    let mut kinds: BTreeMap<(Vec<bool>, bool), Vec<&Int>> = BTreeMap::new();
    for number in integers {
        let values = tables.values.iter().map(|value| stands_for(tables, value, number)).collect();
        kinds.entry((values, number.is_negative())).or_default().push(number);
    }
    let most = (OPERANDS / tables.values.len().max(1)).max(FEWEST_OPERANDS);
    let of = |index: usize| {
        let mut ranked: Vec<(usize, &Int)> = Vec::new();
        for kind in kinds.iter().filter(|(key, _)| key.0[index]).map(|(_, kind)| kind) {
            let rank = |at: usize| if at + 1 == kind.len() { at.min(1) } else { at };
            ranked.extend(kind.iter().enumerate().map(|(at, &number)| (rank(at), number)));
        }
        ranked.arrange_by(|&(rank, number)| (rank, number.abs()));
        let mut chosen: Vec<Int> = ranked.into_iter().take(most).map(|(_, number)| number.clone()).collect();
        chosen.arrange_by(Int::outward_rank);
        chosen
    };
    tables.values.iter().enumerate().map(|(index, value)| (value, of(index))).collect()
}

fn pairs<'a, T>(left: &'a [T], right: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    left.iter().flat_map(move |a| right.iter().map(move |b| (a, b)))
}

fn has_meanings(tables: &Tables) -> bool {
    let has_one =
        |value: &Abstract| stated(tables, value, &Int::ZERO).is_some() || value.numbers() != Some(Numbers::all());
    tables.values.iter().any(has_one)
}

/// `None` if the values do not say what they stand for.
pub(super) fn sound(tables: &Tables) -> Option<Verdict> {
    if !has_meanings(tables) {
        return None;
    }
    let (integers, top) = (&integers(tables), tables.value_of(&tables.top, tables.operands[0])?);
    let witnesses = &witnesses(tables, integers);
    let tops = integers.iter().map(|number| {
        (!allows(tables, Some(&top), number)).then(|| Breach::Top { value: top.clone(), number: number.clone() })
    });
    let ordered =
        pairs(&tables.values, &tables.values).filter(|(lower, higher)| lower != higher && lower.is_below(higher));
    let order = ordered.flat_map(|(lower, higher)| {
        integers.iter().filter(|number| stands_for(tables, lower, number)).map(move |number| {
            let breach = || Breach::Meaning { lower: lower.clone(), higher: higher.clone(), number: number.clone() };
            (!allows(tables, Some(higher), number)).then(breach)
        })
    });
    let literals = integers.iter().map(|number| {
        let value = tables.literal(number);
        (!allows(tables, value.as_ref(), number)).then(|| Breach::Literal { value, number: number.clone() })
    });
    let entries = Operation::all().into_iter().flat_map(|operation| {
        pairs(witnesses, witnesses).flat_map(move |(left, right)| entry_cases(tables, operation, left, right))
    });
    let refinements = Comparison::ALL.into_iter().flat_map(|comparison| {
        pairs(witnesses, witnesses).flat_map(move |(left, right)| refinement_cases(tables, comparison, left, right))
    });
    Some(Verdict::of(false, tops.chain(order).chain(literals).chain(entries).chain(refinements)))
}

type Witnessed<'a> = (&'a Abstract, Vec<Int>);

fn entry_cases<'a>(
    tables: &'a Tables,
    operation: Operation,
    (left, lefts): &'a Witnessed<'a>,
    (right, rights): &'a Witnessed<'a>,
) -> impl Iterator<Item = Option<Breach>> {
    let entry = tables.entry(operation, left, right);
    // ⊤ has been tried by itself.
    let lefts = if matches!(&entry, Cell::Value(Some(value)) if value.is_top()) { &[] } else { &lefts[..] };
    pairs(lefts, rights).filter_map(move |(m, n)| {
        let result = operation.apply(m, n)?;
        let is_covered = match &entry {
            Cell::Value(value) => allows(tables, value.as_ref(), &result),
            Cell::Truth(outcomes) => outcomes.on(!result.is_zero()),
        };
        let breach = || {
            let operands = [*left, *right].map(Abstract::clone);
            Breach::Entry { operation, operands, entry: entry.clone(), numbers: [m.clone(), n.clone()] }
        };
        Some((!is_covered).then(breach))
    })
}

/// A test must keep the operands that pass it.
fn refinement_cases<'a>(
    tables: &'a Tables,
    comparison: Comparison,
    (left, lefts): &'a Witnessed<'a>,
    (right, rights): &'a Witnessed<'a>,
) -> impl Iterator<Item = Option<Breach>> {
    let input = tables.state(left, right);
    let output = input.as_ref().and_then(|state| tables.refined(state, comparison, true));
    let kept = tables.operands.map(|variable| tables.value_of(output.as_ref()?, variable));
    pairs(lefts, rights).filter(move |(m, n)| comparison.accepts(m.cmp(n))).map(move |(m, n)| {
        (!allows(tables, kept[0].as_ref(), m) || !allows(tables, kept[1].as_ref(), n)).then(|| Breach::Lost {
            step: Step { block: format!("a {} b", comparison.symbol()), outcome: Some(true) },
            input: tables.probe.fact(input.as_ref()),
            output: tables.probe.fact(output.as_ref()),
            numbers: [m.clone(), n.clone()],
        })
    })
}

/// An entry of a table, and a lower one that covers every result that was tried.
pub(crate) struct Sharper {
    pub operation: Operation,
    pub operands: [Abstract; 2],
    pub entry: Cell,
    pub better: Cell,
}

pub(crate) fn sharper_entries(tables: &Tables) -> Vec<Sharper> {
    if !has_meanings(tables) {
        return Vec::new();
    }
    let mut witnesses = witnesses(tables, &integers(tables));
    witnesses.retain(|(_, numbers)| !numbers.is_empty());
    let sharper = |operation: Operation, (left, lefts): &Witnessed<'_>, (right, rights): &Witnessed<'_>| {
        let mut results: Vec<Int> = pairs(lefts, rights).filter_map(|(m, n)| operation.apply(m, n)).collect();
        results.sort_unstable();
        results.dedup();
        let entry = tables.entry(operation, left, right);
        let better = match &entry {
            Cell::Value(value) => Cell::Value(least_for(tables, value.as_ref()?, &results)),
            Cell::Truth(outcomes) if *outcomes == Outcomes::BOTH => {
                Cell::Truth(Outcomes::from_fn(|outcome| results.contains(&i64::from(outcome).into())))
            }
            Cell::Truth(_) => return None,
        };
        (better != entry).then(|| Sharper { operation, operands: [*left, *right].map(Abstract::clone), entry, better })
    };
    let entries =
        Operation::infix().flat_map(|operation| pairs(&witnesses, &witnesses).map(move |its| (operation, its)));
    entries.filter_map(|(operation, (left, right))| sharper(operation, left, right)).collect()
}

/// A minimal value at or below `entry` that stands for all the `results`.
fn least_for(tables: &Tables, entry: &Abstract, results: &[Int]) -> Option<Abstract> {
    let mut least = entry;
    for value in &tables.values {
        if value != least && value.is_below(least) && results.iter().all(|result| stands_for(tables, value, result)) {
            least = value;
        }
    }
    (!results.is_empty()).then(|| least.clone())
}
