//! The verdicts on an analysis's laws, in words.

use serde_json::{Value, json};

use crate::analysis::laws::{Breach, Cell, Operation, Sharper, Step, Verdict};
use crate::lattice::Outcomes;
use crate::report::notation::Notation;
use crate::report::page::Page;
use crate::report::text::{Line, Tone};
use crate::solver::{Abstract, Fact, Law};
use crate::support::counted;

pub(super) fn value(value: Option<&Abstract>, notation: Notation) -> String {
    value.map_or_else(|| notation.spell("⊥"), |value| notation.value(value))
}

pub(super) fn cell(cell: &Cell, notation: Notation) -> String {
    match cell {
        Cell::Value(its) => value(its.as_ref(), notation),
        Cell::Truth(Outcomes { on_false: true, on_true: true }) => "?".to_owned(),
        Cell::Truth(Outcomes { on_true: true, .. }) => "tt".to_owned(),
        Cell::Truth(Outcomes { on_false: true, .. }) => "ff".to_owned(),
        Cell::Truth(_) => notation.spell("⊥"),
    }
}

fn applied(operation: Operation, [left, right]: [String; 2]) -> String {
    match Operation::infix().any(|infix| infix == operation) {
        true => format!("{left} {} {right}", operation.symbol()),
        false => format!("{}({left}, {right})", operation.symbol()),
    }
}

pub(super) fn sharper(its: &Sharper, notation: Notation) -> String {
    let entry = applied(its.operation, its.operands.each_ref().map(|operand| notation.value(operand)));
    format!("{entry} is {}, and could be {}", cell(&its.entry, notation), cell(&its.better, notation))
}

fn function(step: &Step) -> String {
    match step.outcome {
        Some(outcome) => format!("Let f be the effect of `{}` being {outcome}.", step.block),
        None => format!("Let f be the effect of `{}`.", step.block),
    }
}

/// A counterexample, a line for each step of the argument.
fn counterexample(breach: &Breach, notation: Notation) -> Vec<String> {
    let fact = |fact: &Fact| match fact {
        Fact::State(_) | Fact::Conditions(_) | Fact::Pointers(_) => format!("[{}]", notation.text(fact)),
        _ => notation.text(fact),
    };
    let lines = match breach {
        Breach::Order { step, inputs: [s, t], outputs: [from_s, from_t] } => vec![
            function(step),
            format!("S = {} is below T = {},", fact(s), fact(t)),
            format!("but f(S) = {} is not below f(T) = {}.", fact(from_s), fact(from_t)),
        ],
        Breach::Join { step, inputs: [s, t], together, apart } => vec![
            function(step),
            format!("With S = {} and T = {},", fact(s), fact(t)),
            format!("f(S) ⊔ f(T) = {},", fact(apart)),
            format!("but f(S ⊔ T) = {}.", fact(together)),
        ],
        Breach::Top { value, number } => {
            vec![format!("An unknown integer gets {}, which does not stand for {number}.", notation.value(value))]
        }
        Breach::Literal { value: its, number } => {
            vec![format!("The literal {number} gets {}, which does not stand for it.", value(its.as_ref(), notation))]
        }
        Breach::Meaning { lower, higher, number } => {
            let [lower, higher] = [lower, higher].map(|its| notation.value(its));
            vec![format!(
                "The order has {lower} below {higher}, but {lower} stands for {number} and {higher} does not."
            )]
        }
        Breach::Entry { operation, operands, entry, numbers: [m, n] } => {
            let result = operation.apply(m, n).unwrap_or_default();
            let result = match operation {
                Operation::Compare(_) => (!result.is_zero()).to_string(),
                Operation::Arithmetic(_) => result.to_string(),
            };
            let operands = applied(*operation, operands.each_ref().map(|its| notation.value(its)));
            let numbers = applied(*operation, [m, n].map(ToString::to_string));
            vec![format!("{operands} is given as {}, but {numbers} is {result}.", cell(entry, notation))]
        }
        Breach::Lost { step, input, output, numbers: [a, b] } => vec![
            function(step),
            format!("S = {} should have the run with a = {a} and b = {b},", fact(input)),
            format!("but f(S) = {} has lost it.", fact(output)),
        ],
    };
    lines.iter().map(|line| notation.spell(line)).collect()
}

pub(super) fn say(page: &mut Page, law: Law, verdict: &Verdict, notation: Notation) {
    let (name, cases) = (law.name(), counted(verdict.cases, "case"));
    let Some(breach) = &verdict.breach else {
        let text = match verdict {
            Verdict { cases: 0, .. } => return page.say(format!("{name}: there was no case to try."), Tone::Plain),
            Verdict { is_exhaustive: true, .. } => format!(" for every state at the blocks tried ({cases})."),
            _ => format!(" in a sample of {cases}, which proves nothing."),
        };
        return page.prose(Line::new(format!("✓ {name}"), Tone::Good).and(text, Tone::Plain), None);
    };
    match law {
        Law::Distributive => page.prose(
            Line::new("not distributive", Tone::Strong).and(": a join may lose what each path knows.", Tone::Plain),
            None,
        ),
        _ => page.say(format!("✗ not {name}: its facts may be false."), Tone::Bad),
    }
    counterexample(breach, notation).iter().for_each(|line| page.say(format!("    {line}"), Tone::Plain));
}

pub(super) fn json(verdict: &Verdict, notation: Notation) -> Value {
    let holds = (verdict.cases > 0).then_some(verdict.breach.is_none());
    let mut fields = json!({ "holds": holds, "cases": verdict.cases });
    match &verdict.breach {
        Some(breach) => fields["counterexample"] = json!(counterexample(breach, notation).join(" ")),
        None => fields["exhaustive"] = json!(verdict.is_exhaustive),
    }
    fields
}
