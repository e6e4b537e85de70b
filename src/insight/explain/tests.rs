//! On random programs with calls: a proof suffices, and a cause that is blamed is real.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::claims::{Value, evaluate};
use super::trials::{Gain, gain};
use super::{Allowance, Cause, Explanation, Question};
use crate::flow::{Block, Label, Program};
use crate::solver::{Side, Solution};
use crate::support::Control;
use crate::theorems::generator::{self, Features};
use crate::theorems::trials;
use crate::workspace::Workspace;

struct Asked<'a> {
    program: &'a Arc<Program>,
    flags: &'a str,
    label: Label,
    about: &'a str,
    value: Option<Value>,
    answer: Explanation,
}

impl Asked<'_> {
    /// The values of the same expression at the same label: one, unless runs are partitioned.
    fn values_in(&self, other: &Solution) -> Vec<Value> {
        let formula = other.program().formula(self.about, other.program().owner(self.label)).unwrap();
        let Some(state) = other.state(self.label, Side::Entry, None) else { return Vec::new() };
        let parts: Vec<_> = other.rules().partitions(&state).into_iter().map(|part| part.1).collect();
        let states = if parts.is_empty() { vec![state] } else { parts };
        states.iter().map(|state| evaluate(other, state, formula.expr()).unwrap()).collect()
    }

    /// `None` if that solve does not end.
    fn improves(&self, program: &Arc<Program>, more_flags: &str) -> Option<bool> {
        let other = generator::solve(program, &format!("{} {more_flags} --max-steps 30000", self.flags));
        other.converged().then(|| gain(&self.values_in(&other), self.value.as_ref().unwrap()) != Gain::None)
    }

    /// The program with other text for some blocks.
    fn rewritten(&self, text_for: impl Fn(Label) -> Option<String>) -> Arc<Program> {
        let mut text = self.program.source.text.to_string();
        for &label in self.program.in_text_order.iter().rev() {
            let span = self.program.info(label).span;
            text_for(label)
                .into_iter()
                .for_each(|new| text.replace_range(span.start as usize..span.end as usize, &new));
        }
        let program = Program::parse(&text).unwrap();
        assert_eq!(program.blocks.len(), self.program.blocks.len(), "{text}");
        program
    }

    fn story(&self) -> String {
        let steps: String =
            self.answer.steps.iter().map(|its| format!("{}{}\n", "  ".repeat(its.depth), its.text)).collect();
        let (claim, precision) = (&self.answer.claim, &self.answer.precision);
        format!("{}: {claim} {precision:?}\n{steps}{}", self.flags, self.program.source.text)
    }
}

fn for_answers(analyses: &[&str], features: Features, mut check: impl FnMut(&Asked<'_>)) {
    for seed in 0..trials() {
        let (program, control) = (generator::program(seed, features), Control::default());
        let flags = format!("-a {} -k {}", analyses[seed as usize % analyses.len()], seed / 7 % 3);
        let (solution, workspace) = (generator::solve(&program, &flags), Workspace::new(&Default::default(), &program));
        for (index, label) in program.labels().rev().step_by(4).take(5).enumerate() {
            let about = ["a", "b", "x", "a + b", "a < x"][(seed as usize + index) % 5];
            if program.call_at(label).is_some() || program.info(label).is_added {
                continue;
            }
            let allowance = Allowance::ample(&solution);
            let answer = Question::new(&workspace, &solution, (label, Side::Entry), &control, &allowance).answer(about);
            let mut asked =
                Asked { program: &program, flags: &flags, label, about, value: None, answer: answer.unwrap() };
            asked.value = asked.values_in(&solution).pop();
            check(&asked);
        }
    }
}

#[test]
fn a_fact_holds_with_every_assignment_unknown_that_its_proof_does_not_name() {
    let mut tested = 0;
    let analyses = ["interval", "constant", "sign", "congruence", "octagon", "values", "equalities", "interval"];
    let mut check = |asked: &Asked<'_>| {
        // A cause is shown by the way of the value, and that is no proof of a relational bound.
        let is_relational = asked.flags.contains("octagon") || asked.flags.contains("equalities");
        if asked.value.as_ref().is_some_and(Value::is_top) || (is_relational && asked.answer.loss().is_some()) {
            return;
        }
        let pointers = crate::flow::Pointers::new(asked.program, std::iter::empty());
        let weakened = asked.rewritten(|label| {
            let program = asked.program;
            let (place, value) = match (program.assignment(label), program.store(label)) {
                (Some((variable, value)), _) => (program.variable(variable).name.to_string(), value),
                (_, store) => store.map(|(place, value)| (program.expr_text(place, program.owner(label)), value))?,
            };
            let is_named = asked.answer.steps.iter().any(|step| step.label == Some(label));
            // A proof takes as given where pointers lead, and a block can be replaced only if it is a whole statement.
            let is_whole = || {
                let span = program.info(label).span;
                let overlaps = |other: Label| {
                    program.info(other).span.start < span.end && span.start < program.info(other).span.end
                };
                program.labels().filter(|&other| overlaps(other)).count() == 1
                    && !program.source.slice(span).starts_with("malloc")
            };
            let stays = program.has_pointers && (pointers.may_be(value) || !is_whole());
            (!is_named && !stays).then(|| format!("{place} := ?"))
        });
        let found = asked.values_in(&generator::solve(&weakened, asked.flags));
        let holds = found.iter().all(|found| asked.value.as_ref().is_some_and(|value| found.is_within(value)));
        assert!(holds, "{found:?} after weakening\n{}", asked.story());
        tested += 1;
    };
    Features::BOTH.into_iter().for_each(|features| for_answers(&analyses, features, &mut check));
    assert!(tested > trials());
}

#[test]
fn undoing_a_blamed_cause_improves_the_fact() {
    let mut confirmed: BTreeMap<&str, u64> = BTreeMap::new();
    let mut check = |asked: &Asked<'_>| {
        let (Some(loss), program) = (asked.answer.loss().filter(|loss| !loss.is_masked), asked.program) else { return };
        let is_recursive = program.procedure_ids().any(|its| program.call_graph.is_recursive(its));
        let has_loops = program.labels().any(|its| program.order(crate::flow::Direction::Forward).is_head(its));
        let any_of = |outcomes: Vec<Option<bool>>| {
            outcomes.contains(&Some(true)).then_some(true).or(outcomes.into_iter().min().flatten())
        };
        let improves = match loss.cause {
            Cause::Widening => asked.improves(program, "--widening off"),
            Cause::SharedContext => {
                any_of(["-k 4", "--globals touched"].map(|flags| asked.improves(program, flags)).into())
                    .filter(|&improves| improves || !is_recursive)
            }
            Cause::Join if !has_loops && program.calls.is_empty() => asked.improves(program, "--partition 16"),
            // A constant takes the place of the `?` or of the operation, or the variables start with one.
            Cause::Input | Cause::Operator if loss.label != asked.label && !is_recursive => {
                let with = |number: i64| {
                    let assumed = asked.flags.split('\'').nth(1).map(str::to_owned);
                    let start = assumed.unwrap_or(format!("a = {number} and b = {number} and x = {number}"));
                    let is_unknown = |value: crate::flow::Expr<'_>| !value.is_pure();
                    let fixed = asked.rewritten(|label| {
                        let (variable, value) = program.assignment(label)?;
                        // The old expression is still evaluated, since the runs in which it fails must still end.
                        let old = program.expr_text(value, program.owner(label));
                        (label == loss.label || is_unknown(value))
                            .then(|| format!("{} := (({old}) < 0 or true) * {number}", program.variable(variable).name))
                    });
                    asked.improves(&fixed, &format!("--assume '{start} and c = {number}'"))
                };
                let is_in_reach = !matches!(program.block(loss.label), Block::Call(_)) && program.calls.is_empty();
                is_in_reach.then(|| any_of([0, 1, 10, -1].map(with).into())).flatten()
            }
            _ => None,
        };
        assert_ne!(improves, Some(false), "{}", asked.story());
        *confirmed.entry(loss.cause.name()).or_default() += u64::from(improves.is_some());
    };
    // Where every variable is an input, that is nearly always the cause.
    let known = ["interval", "constant", "interval --narrowing off"]
        .map(|its| format!("{its} --assume 'a = 1 and b = 3 and x = 0'"));
    let analyses: Vec<&str> = known.iter().map(String::as_str).chain(["sign"]).collect();
    for_answers(&analyses, Features::ALL, &mut check);
    for_answers(&analyses, Features { loops: false, failures: false, ..Features::STRUCTURED }, &mut check);
    for_answers(&analyses, Features { procedures: true, failures: false, ..Features::STRUCTURED }, &mut check);
    assert!(confirmed.len() == 5 && confirmed.values().all(|&count| count > 0), "{confirmed:?}");
}
