//! The laws that every lattice and every domain of values must keep, tried on seeded random elements.

use std::fmt::Debug;

use fastrand::Rng;

use super::*;

const TRIALS: usize = 1500;

fn joined<L: Lattice>(a: &L, b: &L) -> L {
    let mut joined = a.clone();
    joined.join(b);
    joined
}

/// `is_exact` says that the join is the least upper bound; one that gives up past a limit is not.
pub(crate) fn check_lattice<L: Lattice>(trials: usize, is_exact: bool, mut element: impl FnMut(&mut Rng) -> L) {
    let mut random = Rng::with_seed(1);
    let same = |a: &L, b: &L| a.is_below(b) && b.is_below(a);
    for trial in 0..trials {
        let [a, b, c] = [(); 3].map(|()| element(&mut random));
        let thresholds: Vec<Int> = if trial % 2 == 0 { Vec::new() } else { [-8, -1, 0, 3, 9].map(Int::from).into() };
        let both = joined(&a, &b);
        assert!(!a.clone().join(&a), "idempotent, in trial {trial}");
        assert!(a.is_below(&both) && b.is_below(&both), "an upper bound, in trial {trial}");
        assert_eq!(a.clone().join(&b), !b.is_below(&a), "a join reports a change, in trial {trial}");
        assert!(!a.is_below(&b) || !b.is_below(&c) || a.is_below(&c), "transitive, in trial {trial}");
        if is_exact {
            assert!(same(&both, &joined(&b, &a)), "commutative, in trial {trial}");
            assert!(same(&joined(&both, &c), &joined(&a, &joined(&b, &c))), "associative, in trial {trial}");
            assert!(!a.is_below(&c) || !b.is_below(&c) || both.is_below(&c), "the least bound, in trial {trial}");
        }
        let mut widened = a.clone();
        widened.widen(&both, &thresholds);
        assert!(both.is_below(&widened), "widening covers the join, in trial {trial}");
        let mut narrowed = widened.clone();
        narrowed.narrow(&both, &thresholds);
        assert!(both.is_below(&narrowed) && narrowed.is_below(&widened), "narrowing stays between, in trial {trial}");
    }
}

fn number(random: &mut Rng) -> Int {
    match random.usize(..12) {
        0 => &Int::from(i64::MAX) + &Int::from(random.i64(-2..3)),
        1 => &Int::from(i64::MIN) + &Int::from(random.i64(-2..3)),
        2 | 3 => Int::from(random.i64(-300..300)),
        _ => Int::from(random.i64(-6..7)),
    }
}

/// A value, and an integer that it describes.
fn described<V: Value>(random: &mut Rng) -> (V, Int) {
    let member = number(random);
    let mut value = V::constant(&member).with_set_limit(4);
    for _ in 0..random.usize(..3) {
        value.join(&match random.usize(..8) {
            0 => V::between(None, Some(&number(random))).with_set_limit(4),
            1 => V::between(Some(&number(random)), None),
            _ => V::constant(&number(random)).with_set_limit(4),
        });
    }
    (value, member)
}

fn check_values<V: Value + Debug>() {
    check_lattice(TRIALS, true, |random| described::<V>(random).0);
    check_lattice(TRIALS / 10, true, |random| {
        let mut map = ValueMap::default();
        for _ in 0..8 {
            map.set(random.usize(..4) * 37, described::<V>(random).0);
        }
        map
    });
    let mut random = Rng::with_seed(2);
    let covers = |value: Option<V>, number: &Int| {
        value.is_some_and(|value| V::constant(number).is_below(&value) && value.numbers().contains(number))
    };
    for _ in 0..TRIALS {
        let ((a, x), (b, y)) = (described::<V>(&mut random), described::<V>(&mut random));
        for operator in ["+", "-", "*", "/", "%"].into_iter().filter_map(Operator::infix).chain(Operator::NAMED) {
            let result = operator.apply(&x, &y);
            assert!(
                result.is_none_or(|result| covers(a.arithmetic(operator, &b), &result)),
                "{x} in {a} {operator:?} {y} in {b}"
            );
        }
        for comparison in Comparison::ALL.into_iter().filter(|comparison| comparison.accepts(x.cmp(&y))) {
            assert!(covers(a.restrict(comparison, &b), &x), "{x} in {a} {comparison:?} {y} in {b}");
        }
        assert!(covers(a.meet(&joined(&b, &V::constant(&x).with_set_limit(4))), &x), "{x} in the meet of {a} and {b}");
        assert_eq!(a.is_below(&b), a.numbers().is_subset(&b.numbers()), "{a} against {b}");
    }
    let (mut chain, mut changes) = (V::constant(&Int::ZERO).with_set_limit(4), 0);
    for step in 1..200 {
        let (before, next) =
            (chain.clone(), joined(&chain, &V::constant(&Int::from(if step % 2 == 0 { step } else { -step }))));
        chain.widen(&next, &[5, 50].map(Int::from));
        changes += usize::from(chain != before);
    }
    assert!(changes <= 6, "widening ends a chain");
}

#[test]
fn signs_keep_the_laws() {
    check_values::<Signs>();
}

#[test]
fn flat_signs_keep_the_laws() {
    check_values::<FlatSign>();
}

#[test]
fn sets_of_values_keep_the_laws() {
    check_values::<ValueSet>();
}

#[test]
fn congruences_keep_the_laws() {
    check_values::<Congruence>();
}

#[test]
fn constants_keep_the_laws() {
    check_values::<Constant>();
}

#[test]
fn intervals_keep_the_laws() {
    check_values::<Interval>();
}

#[test]
fn sets_keep_the_laws() {
    let set = |random: &mut Rng| (0..random.usize(..12)).map(|_| random.usize(..6).pow(6)).collect();
    check_lattice(TRIALS, true, |random| May(set(random)));
    check_lattice(TRIALS, true, |random| Must(set(random)));
}

#[test]
fn bit_sets_agree_with_ordinary_sets() {
    use std::collections::BTreeSet;
    let mut random = Rng::with_seed(3);
    for _ in 0..TRIALS {
        let [a, b]: [BTreeSet<usize>; 2] =
            [(); 2].map(|()| (0..random.usize(..20)).map(|_| random.usize(..9).pow(random.u32(1..6))).collect());
        let [left, right]: [crate::support::BitSet; 2] = [&a, &b].map(|set| set.iter().copied().collect());
        let (mut union, mut difference) = (left.clone(), left.clone());
        assert_eq!((union.union(&right), difference.subtract(&right)), (!b.is_subset(&a), !a.is_disjoint(&b)));
        for (found, expected) in [(union, &a | &b), (difference, &a - &b), (left.within(&right), &a & &b)] {
            assert_eq!(found.iter().collect::<BTreeSet<usize>>(), expected);
            assert_eq!(found, expected.into_iter().collect());
        }
    }
}

#[test]
fn interval_operators_give_the_courses_answers() {
    let interval = |low: i64, high: i64| Interval::between(Some(&low.into()), Some(&high.into()));
    let result =
        |a: Interval, operator: Operator, b: Interval| a.arithmetic(operator, &b).map(|result| result.to_string());
    assert_eq!(result(interval(-1, 2), Operator::Multiply, interval(-3, 4)).unwrap(), "[-6,8]");
    assert_eq!(result(interval(-1, 2), Operator::Multiply, interval(-4, -3)).unwrap(), "[-8,4]");
    assert_eq!(result(interval(10, 10), Operator::Divide, interval(0, 5)).unwrap(), "[2,10]");
    assert_eq!(result(interval(10, 10), Operator::Divide, interval(0, 0)), None);
    let mut widened = interval(1, 5);
    widened.widen(&interval(1, 7), &[]);
    assert_eq!(widened.to_string(), "[1,+inf]");
}
