//! The denotational solver's work: the iterands Hⁿ⊥ of each loop, and the Nielsons' bounds on how many it takes.

use super::notation::Notation;
use super::page::Page;
use super::paths::text;
use super::table::Table;
use super::text::Tone;
use crate::arithmetic::Int;
use crate::flow::{Label, Region};
use crate::lattice::join_all;
use crate::solver::{Ascent, Fact, Orbit, OrbitEnd, Side, Solution, State};

pub(crate) fn page(solution: &Solution, notation: Notation) -> Page {
    let mut page = Page::titled("Solver: denotational");
    solution.orbits.iter().for_each(|orbit| forward(&mut page, solution, orbit, notation));
    solution.ascents.iter().for_each(|ascent| backward(&mut page, solution, ascent, notation));
    if !solution.converged() {
        page.say("The budget ran out before a loop's iterands stopped growing.", Tone::Warning);
    } else if page.rows.is_empty() {
        page.say("No loop is reached, so there are no iterands.", Tone::Faint);
    }
    page
}

fn title(solution: &Solution, test: Label) -> String {
    format!("The loop at {}", solution.program().number(test))
}

/// Hⁿ⊥ on each argument that arose.
fn forward(page: &mut Page, solution: &Solution, Orbit { test, arguments, end }: &Orbit, notation: Notation) {
    let text = |state: Option<&State>| text(solution, state, *test, Side::Entry, notation);
    let next = |&index: &usize| match end {
        OrbitEnd::Repeats(first) if index + 1 == arguments.len() => Some(*first),
        _ => Some(index + 1).filter(|&next| next < arguments.len()),
    };
    let iterand = |index: usize, n: usize| {
        join_all(std::iter::successors(Some(index), next).take(n).filter_map(|at| arguments[at].1.clone()))
    };
    // Where statements come before the test, it does not see the argument.
    let is_first = solution
        .program()
        .regions
        .iter()
        .any(|its| matches!(its, Region::Loop { before, test: own, .. } if own == test && before.is_empty()));
    let truth = |argument: &State| solution.truth(*test, argument).filter(|_| is_first);
    let has_truths = arguments.iter().all(|(argument, _)| truth(argument).is_some());
    let header = ["argument", "test"].into_iter().take(1 + usize::from(has_truths)).map(str::to_owned);
    let iterands = (0..=arguments.len()).map(|n| notation.spell(&format!("H^{n} ⊥")));
    let mut table = Table::new(title(solution, *test), header.chain(iterands));
    for (index, (argument, _)) in arguments.iter().enumerate() {
        let cell = |n: usize| match end {
            OrbitEnd::GoesOn if index + n > arguments.len() => "…".to_owned(),
            _ => text(iterand(index, n).as_ref()),
        };
        let truth = truth(argument).filter(|_| has_truths).map(|truth| truth.name().to_owned());
        table.row([text(Some(argument))].into_iter().chain(truth).chain((0..=arguments.len()).map(cell)), Some(*test));
    }
    page.table(table);
    if *end == OrbitEnd::GoesOn {
        page.say("More arguments arise than are shown.", Tone::Faint);
        return bounds(page, solution, *test, None);
    }
    let is_fixed = |n: &usize| (0..arguments.len()).all(|index| iterand(index, *n) == iterand(index, arguments.len()));
    let needed = (0..arguments.len()).find(is_fixed).unwrap_or(arguments.len());
    page.say(format!("On these arguments, H^{needed} ⊥ is the fixed point."), Tone::Faint);
    bounds(page, solution, *test, Some(needed));
}

/// Going backward, H only ever needs the one argument: what holds after the loop.
fn backward(page: &mut Page, solution: &Solution, ascent: &Ascent, notation: Notation) {
    let text = |state: Option<&State>| text(solution, state, ascent.test, Side::Entry, notation);
    let mut table = Table::new(
        title(solution, ascent.test),
        ["iterand".to_owned(), format!("on {}", text(ascent.argument.as_ref()))],
    );
    for (n, iterand) in ascent.iterands.iter().enumerate() {
        table.row([notation.spell(&format!("H^{n} ⊥")), text(iterand.as_ref())], Some(ascent.test));
    }
    page.table(table);
    if let Some(needed) = ascent.needed {
        page.say(format!("On this argument, H^{needed} ⊥ is the fixed point."), Tone::Faint);
    }
}

/// For states that give each of p variables an element of one finite lattice.
fn bounds(page: &mut Page, solution: &Solution, test: Label, needed: Option<usize>) {
    let fact = solution.render(solution.state(test, Side::Entry, None).as_ref(), &solution.view(test, Side::Entry));
    let (Fact::State(state), Some(size)) = (fact, solution.rules().hasse(None).and_then(|hasse| hasse.size())) else {
        return;
    };
    let (p, [cardinality, height, irreducibles]) = (state.items.len(), size);
    let number = |count: usize| Int::from(count as i64);
    let states = match p {
        0..=24 => (&(0..p).fold(Int::ONE, |power, _| &power * &number(cardinality)) * &number(p * height)).to_string(),
        _ => format!("{cardinality}^{p} · {}", p * height),
    };
    let mut table = Table::new("Bounds on the iterations", ["framework", "bound", "iterations"]);
    let rows = [
        ("general, or monotone", "C^p · p · H", states),
        ("completely additive", "p · RJC · p · H", (p * irreducibles * p * height).to_string()),
        ("iterative and additive", "p · H", (p * height).to_string()),
    ];
    for (framework, bound, count) in rows.into_iter().chain(needed.map(|count| ("needed here", "", count.to_string())))
    {
        table.row([framework.to_owned(), bound.to_owned(), count], None);
    }
    page.table(table);
    let sizes = format!(
        "C = {cardinality} elements, height H = {height} and RJC = {irreducibles} join-irreducible ones above ⊥"
    );
    page.say(format!("Here p = {p}, and the lattice of values has {sizes}."), Tone::Faint);
    page.say("The second and third bound hold only where the loop's functions are strict and additive.", Tone::Faint);
}
