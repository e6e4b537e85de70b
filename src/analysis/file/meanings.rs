//! The lattice of an analysis of values, with the integers that each value stands for.

use super::condition::Condition;
use super::lattice::{BOTTOM, lattice_of};
use super::regions::Regions;
use crate::arithmetic::Int;
use crate::lattice::{Finite, Meaning, Outcomes};
use crate::support::{Arrange, abridged, listed};
use crate::syntax::notation::{File, Value};
use crate::syntax::{Checked, Diagnostic};

/// Each integer up to this size is tried as a literal, beside the ends of the regions.
const SMALL: i64 = 64;

pub(super) fn lattice_with_meanings(file: &File) -> Checked<Finite> {
    let mut lattice = lattice_of(file)?;
    require_plain_names(file, &lattice)?;
    let conditions: Vec<Condition> = file.values.iter().map(condition_of).collect::<Checked<_>>()?;
    let regions = Regions::new(&conditions);
    let outcomes: Vec<Vec<Outcomes<bool>>> = conditions
        .iter()
        .map(|condition| regions.iter().map(|region| region.outcomes(condition.expr())).collect())
        .collect();
    let meaning = |(value, condition): (usize, Condition)| {
        let lower: Vec<usize> =
            (0..outcomes.len()).filter(|&its| its != value && lattice.is_below(its, value)).collect();
        let may_hold = |region: usize| outcomes[value][region].on_true;
        let lower_may_all_fail = |region: usize| lower.iter().all(|&its| outcomes[its][region].on_false);
        Meaning {
            holds_of: Box::new(move |number| condition.holds_of(number)),
            numbers: regions.numbers(may_hold),
            is_basic: (0..outcomes[value].len()).any(|region| may_hold(region) && lower_may_all_fail(region)),
        }
    };
    lattice.meanings = conditions.into_iter().enumerate().map(meaning).collect();
    samples(&regions).iter().try_for_each(|number| require_least(file, &lattice, number))?;
    Ok(lattice)
}

/// Results show `top` as ⊤, and a table reads `bot` as ⊥, so these names must not say anything else.
fn require_plain_names(file: &File, lattice: &Finite) -> Checked<()> {
    for (index, Value { name, .. }) in file.values.iter().enumerate() {
        if ["top", "⊤"].contains(&name.text.as_str()) && index != lattice.top {
            let error = Diagnostic::new(name.span, format!("only the greatest value can be called `{}`", name.text));
            return Err(error.hint(format!("the greatest is `{}`", abridged(&lattice.names[lattice.top], 30))));
        } else if BOTTOM.contains(&name.text.as_str()) {
            return Err(Diagnostic::new(name.span, "`bot` is ⊥, which is added below the values, and needs no line"));
        }
    }
    Ok(())
}

fn condition_of(Value { name, meaning }: &Value) -> Checked<Condition> {
    Condition::read(meaning.as_ref().ok_or_else(|| {
        Diagnostic::new(name.span, format!("`{}` does not say which integers it stands for", abridged(&name.text, 30)))
            .hint("give each value a line such as `value even : n % 2 = 0`")
    })?)
}

/// The nearest to 0 come first, so that a witness is small.
fn samples(regions: &Regions) -> Vec<Int> {
    let ends = regions.iter().flat_map(|region| [region.range.low(), region.range.high()]);
    let mut samples: Vec<Int> =
        ends.filter_map(|end| end.finite().cloned()).chain((-SMALL..=SMALL).map(Int::from)).collect();
    samples.arrange_by(Int::outward_rank);
    samples.dedup();
    samples
}

fn require_least(file: &File, lattice: &Finite, number: &Int) -> Checked<()> {
    let name = |value: usize| format!("`{}`", abridged(&lattice.names[value], 30));
    let place = |value: usize| file.values[value].name.span;
    match lattice.minimal_for(number)[..] {
        [_] => Ok(()),
        [] => Err(Diagnostic::new(place(lattice.top), format!("no value stands for {number}"))
            .hint(format!("the greatest value, {}, must stand for every integer", name(lattice.top)))),
        [first, second, ..] => {
            let both = listed(&[name(first), name(second)], "and");
            Err(Diagnostic::new(place(second), format!("the literal {number} has no least value"))
                .hint(format!("{both} stand for it, and no value below both does")))
        }
    }
}
