//! Seeded random programs as exercise sheets print them. Their jumps go anywhere, so many are irreducible,
//! some have lines that nothing reaches, and some never end.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::generator::{Features, GLOBALS};
use super::trials;
use crate::Program;

/// An edge by the numbers of its lines, with a test's outcome. It leads to `None` where the program ends.
type Step = (u32, Option<u32>, Option<bool>);

/// A program, and the edges that its text means.
struct Sheet {
    text: String,
    steps: BTreeSet<Step>,
}

pub(crate) fn numbered_text(seed: u64) -> String {
    sheet(seed).text
}

fn one_of(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

fn operand(random: &mut Rng) -> String {
    if random.u8(..4) == 0 { random.u8(..5).to_string() } else { one_of(random, &GLOBALS).to_owned() }
}

fn value(random: &mut Rng) -> String {
    match random.u8(..10) {
        0 | 1 => operand(random),
        2 => random.u8(..9).to_string(),
        // A few expressions come up again and again, for the analyses of expressions.
        3..=6 => one_of(random, &["a + b", "b - c", "2 * x"]).to_owned(),
        _ => format!("{} {} {}", operand(random), one_of(random, &["+", "-"]), operand(random)),
    }
}

fn condition(random: &mut Rng) -> String {
    match random.u8(..8) {
        0 => one_of(random, &["?", "(*)", "(...)"]).to_owned(),
        1 => one_of(random, &GLOBALS).to_owned(),
        2 => format!("{} > {}", value(random), operand(random)),
        _ => format!("{} {} {}", operand(random), one_of(random, &["<", "<=", "=", "!=", ">"]), operand(random)),
    }
}

fn sheet(seed: u64) -> Sheet {
    let random = &mut Rng::with_seed(seed);
    let (count, (first, step)) = (random.usize(3..15), [(1, 1), (1, 1), (0, 1), (10, 10)][random.usize(..4)]);
    // The number after the lines' is the end.
    let mut numbers: Vec<u32> = (0..=count as u32).map(|line| first + step * line).collect();
    if random.u8(..8) == 0 {
        random.shuffle(&mut numbers[..count]);
    }
    let (form, goto) = [("#:", "goto #"), ("(#)", "goto (#)"), ("#.", "GOTO #"), ("#)", "goto #"), ("l#", "goto l#")]
        [random.usize(..5)];
    let (becomes, ending) = (one_of(random, &[":=", "=", "<-", "←"]), one_of(random, &["", "", ";"]));
    let spell = |pattern: &str, line: usize| pattern.replace('#', &numbers[line].to_string());
    let mut sheet = Sheet { text: String::new(), steps: BTreeSet::new() };
    // Chance alone seldom makes a loop with two ways in, so some programs get a jump into one.
    let tangle = (count > 5 && random.u8(..3) == 0)
        .then(|| random.usize(..count - 5))
        .map(|start| [(start, start + 3), (start + 4, start + 1)]);
    for line in 0..count {
        let planned = tangle.into_iter().flatten().find(|&(from, _)| from == line).map(|(_, to)| to);
        let (next, target, other) = (line + 1, planned.unwrap_or(random.usize(..=count)), random.usize(..=count));
        let (jump, test) = (spell(goto, target), condition(random));
        let (statement, exits) = match random.u8(..if planned.is_some() { 6 } else { 24 }) {
            0..=3 => {
                let then = one_of(random, &["", "then "]);
                (format!("if {test} {then}{jump}"), vec![(target, Some(true)), (next, Some(false))])
            }
            4 | 5 => {
                let head = one_of(random, &["ifn", "ifFalse"]);
                (format!("{head} {test} {jump}"), vec![(target, Some(false)), (next, Some(true))])
            }
            6 => {
                let text = format!("if {test} {jump} else {}", spell(goto, other));
                (text, vec![(target, Some(true)), (other, Some(false))])
            }
            7 if line > 1 => (jump, vec![(target, None)]),
            8 if 2 * line > count => (format!("return {}", value(random)), vec![(count, None)]),
            9 | 10 => (format!("print {}", value(random)), vec![(next, None)]),
            _ => (format!("{} {becomes} {}", one_of(random, &GLOBALS), value(random)), vec![(next, None)]),
        };
        let indent = " ".repeat(random.usize(1..3));
        sheet.text += &format!("{}{indent}{statement}{ending}\n", spell(form, line));
        let steps = exits.into_iter().map(|(to, outcome)| (numbers[line], (to < count).then(|| numbers[to]), outcome));
        sheet.steps.extend(steps);
    }
    sheet
}

#[test]
fn numbered_programs_have_the_edges_that_their_lines_say() {
    for seed in 0..4 * trials() {
        let text = numbered_text(seed);
        let program = Program::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let edges = program.labels().flat_map(|label| program.outgoing(label));
        let mut steps: Vec<Step> =
            edges.map(|edge| (program.number(edge.from), edge.to.map(|to| program.number(to)), edge.outcome)).collect();
        steps.sort_unstable();
        assert_eq!(steps, Vec::from_iter(sheet(seed).steps), "{text}");
        assert_eq!(program.line(program.init()), 1, "{text}");
    }
}

#[test]
fn runs_stay_within_the_facts_on_any_graph() {
    for flags in ["-a interval", "-a interval --solver worklist", "-a constant --solver round-robin"] {
        super::values::every_state_is_described(flags, Features::NUMBERED);
    }
}

#[test]
fn some_numbered_programs_are_irreducible() {
    use petgraph::algo::{dominators::simple_fast, is_cyclic_directed};
    let is_irreducible = |seed: &u64| {
        let program = super::generator::program(*seed, Features::NUMBERED);
        let dominators = simple_fast(&program.graph, petgraph::graph::NodeIndex::new(program.init().index()));
        // Without its back edges, what can be reached of a reducible graph has no cycle.
        let mut forward = program.graph.clone();
        forward.retain_edges(|graph, edge| {
            let (from, to) = graph.edge_endpoints(edge).unwrap();
            dominators.dominators(from).is_some_and(|mut all| all.all(|dominator| dominator != to))
        });
        is_cyclic_directed(&forward)
    };
    assert!((0..200).filter(is_irreducible).count() >= 20);
}
