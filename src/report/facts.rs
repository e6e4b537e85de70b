//! The parts of a fact as text: members of sets as the book writes them, and conditions in While.

use std::fmt;

use crate::arithmetic::{Comparison, Int};
use crate::solver::{Condition, Member, Named};
use crate::support::Arrange;

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Member::Variable(variable) => f.write_str(&variable.name),
            Member::Definition(variable, Some(label)) => write!(f, "({},{label})", variable.name),
            Member::Definition(variable, None) => write!(f, "({},?)", variable.name),
            Member::Label(number) => write!(f, "{number}"),
            Member::Expression(_, text) | Member::Other(text) => f.write_str(text),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Condition::Linear { terms, comparison, bound } => f.write_str(&linear(terms, *comparison, bound)),
            Condition::Congruent { variable, modulus, residue } if residue.is_zero() => {
                write!(f, "{} % {modulus} = 0", variable.name)
            }
            Condition::Congruent { variable, modulus, residue } => {
                write!(f, "({} - {residue}) % {modulus} = 0", variable.name)
            }
        }
    }
}

/// `x + 2 * y - z`: what is added comes first, and otherwise the names are in order.
fn sum(terms: &[(Named, Int)]) -> String {
    let mut terms: Vec<&(Named, Int)> = terms.iter().collect();
    terms.arrange_by(|(variable, factor)| (factor.is_negative(), &variable.name));
    let mut text = String::new();
    for (variable, factor) in terms {
        text += match (text.is_empty(), factor.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if factor.abs() != Int::ONE {
            text += &format!("{} * ", factor.abs());
        }
        text += &variable.name;
    }
    text
}

/// ` + 3`, ` - 3`, or nothing.
fn offset(number: &Int) -> String {
    if number.is_zero() {
        String::new()
    } else {
        format!(" {} {}", if number.is_negative() { '-' } else { '+' }, number.abs())
    }
}

fn is_one_variable(side: &[(Named, Int)]) -> bool {
    matches!(side, [(_, factor)] if *factor == Int::ONE)
}

fn linear(terms: &[(Named, Int)], comparison: Comparison, bound: &Int) -> String {
    let side = |is_negative: bool| -> Vec<(Named, Int)> {
        let own = terms.iter().filter(|(_, factor)| factor.is_negative() == is_negative);
        own.map(|(variable, factor)| (variable.clone(), factor.abs())).collect()
    };
    let (added, subtracted) = (side(false), side(true));
    let (left, right, symbol) = (sum(&added), sum(&subtracted), comparison.symbol());
    // An equation is solved for its simpler side, or else so that what is added is positive.
    let solves_for_right = (!is_one_variable(&subtracted), *bound > Int::ZERO, &right)
        < (!is_one_variable(&added), bound.is_negative(), &left);
    if subtracted.is_empty() {
        format!("{left} {symbol} {bound}")
    } else if added.is_empty() {
        format!("{right} {} {}", comparison.mirrored().symbol(), -bound)
    } else if comparison == Comparison::Equal && solves_for_right {
        format!("{right} = {left}{}", offset(&-bound))
    } else if comparison == Comparison::Equal || bound.is_zero() {
        format!("{left} {symbol} {right}{}", offset(bound))
    } else if comparison == Comparison::AtMost && *bound == Int::from(-1) {
        format!("{left} < {right}")
    } else {
        format!("{} {symbol} {bound}", sum(terms))
    }
}
