//! What `check` and `optimize` found: as pages and as JSON.

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::evidence;
use super::notes::{self, names};
use super::page::Page;
use super::text::{Line, Tone};
use crate::flow::Program;
use crate::insight::check::{Assumption, Finding, Findings, Verdict};
use crate::insight::optimize::{Optimised, Pass};
use crate::insight::outputs::Outputs;
use crate::solver::Solution;
use crate::support::{Arrange, abridged, counted};
use crate::syntax::{Premise, Start};

/// The mark of a finding that needs attention.
pub(crate) fn mark(verdict: Verdict) -> Option<(&'static str, Tone)> {
    match verdict {
        Verdict::Proved | Verdict::Unreachable => None,
        Verdict::Warning => Some(("?", Tone::Warning)),
        Verdict::MayFail => Some(("!", Tone::Bad)),
        Verdict::Fails => Some(("✗", Tone::Bad)),
    }
}

/// `2 proved, 1 may fail`.
pub(crate) fn tally<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let verdicts: Vec<Verdict> = findings.map(|finding| finding.verdict).collect();
    let count = |wanted: Verdict| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    let [proved, unreachable, warnings, may_fail, fail] =
        [Verdict::Proved, Verdict::Unreachable, Verdict::Warning, Verdict::MayFail, Verdict::Fails].map(count);
    format!(
        "{proved} proved, {unreachable} unreachable, {may_fail} may fail, {fail} fail{}, {}",
        if fail == 1 { "s" } else { "" },
        counted(warnings, "warning")
    )
}

/// What is taken to be read at the end, where `--outputs` does not say.
pub(crate) const DEFAULT_OUTPUTS: &str = "all globals and results, unless --outputs names others; `live` takes none";

/// Which variables are taken to be read at the end, and why.
pub(crate) fn outputs(program: &Program, outputs: &Outputs) -> String {
    let listed = outputs.names(program);
    let listed = if listed.is_empty() { "none".to_owned() } else { names(listed.into_iter()) };
    format!("{listed} ({})", if outputs.are_given { "from --outputs" } else { DEFAULT_OUTPUTS })
}

/// `solution` is the one that the explorer shows, whose notes are listed too.
pub(crate) fn page(solution: &Solution, findings: &Findings) -> Page {
    let program = solution.program();
    let mut page = Page::titled("Checks");
    page.say(tally(findings.list.iter()), Tone::Accent);
    if findings.is_partial {
        page.say("A budget ran out, so some of this is not known.", Tone::Bad);
    }
    for note in notes::of_solutions([solution]) {
        page.prose(notes::line(&program.source, &note), Some(program.label_near(note.span.start)));
    }
    let left_out = program.left_out();
    if !left_out.is_empty() {
        page.say(
            format!("Not checked here: {}.", names(left_out.iter().map(|function| function.name.as_str()))),
            Tone::Warning,
        );
    }
    let mut sorted: Vec<&Finding> = findings.list.iter().collect();
    sorted.arrange_by(|finding| std::cmp::Reverse(finding.verdict.min(Verdict::MayFail).max(Verdict::Unreachable)));
    for finding in sorted {
        let (symbol, tone) = mark(finding.verdict).unwrap_or(("✓", Tone::Good));
        page.runs.extend(finding.counterexample.clone().map(|run| (page.rows.len(), run)));
        page.prose(
            Line::new(symbol, tone)
                .and(format!(" {} ", program.number(finding.label)), Tone::Label)
                .and(&finding.message, Tone::Plain),
            Some(finding.label),
        );
        if let Some(counterexample) = &finding.counterexample {
            let values = abridged(&evidence::values(counterexample).join(" "), 200);
            page.say(
                if values.is_empty() { "  it does fail".to_owned() } else { format!("  it does fail, with {values}") },
                Tone::Bad,
            );
        } else if !finding.verdict.is_alarm()
            && !finding.settings.is_empty()
            && finding.settings != findings.first_settings
        {
            page.say(format!("  with {}", finding.settings), Tone::Faint);
        } else if finding.is_open() && findings.has_searched {
            page.say(format!("  {}", evidence::NONE_FOUND), Tone::Faint);
            if let Some(loss) = &finding.loss {
                page.say(format!("  {}", evidence::loss_words(program, loss)), Tone::Faint);
            }
        }
    }
    page.gap();
    page.say(format!("Outputs: {}.", outputs(program, &findings.outputs)), Tone::Faint);
    let assumed = assumptions(findings.assumptions.iter());
    if !assumed.is_empty() {
        page.gap();
        page.say("The proofs assume:", Tone::Accent);
        assumed.into_iter().for_each(|sentence| page.say(sentence, Tone::Faint));
    }
    page
}

pub(crate) fn document(program: &Program, finding: &Finding) -> Value {
    let mut object = json!({
        "file": program.source.name, "line": program.line(finding.label), "label": program.number(finding.label),
        "kind": finding.kind.name(), "message": finding.message, "verdict": finding.verdict.name(),
    });
    if let Start::FromOutside(name) = program.ast.start {
        object["entry"] = json!(program.ast.name(name));
    }
    if !finding.settings.is_empty() {
        object["settings"] = json!(finding.settings);
    }
    if let Some(counterexample) = &finding.counterexample {
        object["counterexample"] = json!(evidence::replay(counterexample));
    }
    if let Some(loss) = &finding.loss {
        object["loss"] = json!({ "label": program.number(loss.label), "cause": loss.cause.name(), "text": loss.text });
    }
    object
}

/// A sentence for each assumption. Those of one kind that differ only by a name share one.
pub(crate) fn assumptions<'a>(all: impl Iterator<Item = &'a Assumption>) -> Vec<String> {
    let (mut sentences, mut bodiless, mut unbounded) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
    for assumption in all {
        sentences.insert(match assumption {
            Assumption::Reading(Premise::Bodiless(name)) => { bodiless.insert(name.as_str()); continue; }
            Assumption::Unbounded(name) => { unbounded.insert(name.as_str()); continue; }
            Assumption::Reading(Premise::Borrowers) => "A function without a body stays within the memory that it is given, frees none of it, and keeps no pointer to it.".to_owned(),
            Assumption::Reading(Premise::Foreign) => "A pointer from outside the program leads to none of the program's own memory.".to_owned(),
            Assumption::Reading(Premise::OwnTypes) => "A pointer to `void` is cast only to the type of what it leads to.".to_owned(),
            Assumption::Reading(Premise::EnoughMemory) => "An allocation succeeds, unless its result is tested at once.".to_owned(),
            Assumption::Reading(Premise::BlockLifetimes) => "No pointer to a local is used between the end of its block and the end of its function.".to_owned(),
            Assumption::Reading(Premise::DataModel) => "C's `int` has 32 bits, `long` has 64, and `char` is signed.".to_owned(),
            Assumption::Reading(Premise::NoOverflow) => "Signed arithmetic does not overflow.".to_owned(),
            Assumption::Reading(Premise::Overruled(name)) => format!("`{name}` has the meaning that verifiers give it, not the file's own definition."),
            Assumption::Reading(Premise::Redefined(name)) => format!("`{name}` does what the file defines. The standard library has that name too, and a compiler may use its own."),
            Assumption::Reading(Premise::CharacterClasses) => "`isdigit` and its kin give the numbers that glibc's macros give, however they are called. C promises only that true is not 0.".to_owned(),
            Assumption::Reading(Premise::Characters) => "The functions of `<ctype.h>` are given only characters or `EOF`, and treat them as glibc does in the C locale.".to_owned(),
            Assumption::OwnAnalysis(name) => format!("Your analysis `{name}` is monotone and sound: that was tried on samples, not proved."),
            Assumption::StartsIn(name) => format!("The program starts in `{name}`."),
            Assumption::Library => "A file without `main` is entered only through functions that it does not call itself, and no other code assigns its globals.".to_owned(),
            Assumption::InitialState(condition) => format!("The first state meets `{condition}`."),
            Assumption::List(list) => format!("At the start, `{list}` links an unshared list without a cycle."),
            Assumption::AssumeStatements => "Each `assume` holds: a run on which one is false is not followed further.".to_owned(),
        });
    }
    if !bodiless.is_empty() {
        sentences.insert(format!(
            "A function without a body ({}) returns any value of its type, assigns nothing but what its arguments lead to, and does not fail.",
            names(bodiless.into_iter())
        ));
    }
    if !unbounded.is_empty() {
        sentences.insert(format!(
            "Every index is within an array whose size is not known ({}).",
            names(unbounded.into_iter())
        ));
    }
    sentences.into_iter().collect()
}

/// The program after optimisation, to stand beside the source, and the reason for each change.
pub(crate) fn optimisation(program: &Program, optimised: &Optimised, passes: &[Pass]) -> Page {
    let mut page = Page::titled("Optimised");
    let switch = |(index, pass): (usize, &Pass)| {
        if passes.contains(pass) {
            Line::new(format!("{}✓{} ", index + 1, pass.name()), Tone::Good)
        } else {
            Line::new(format!("{}·{} ", index + 1, pass.name()), Tone::Faint)
        }
    };
    page.prose(Pass::ALL.iter().enumerate().map(switch).fold(Line::default(), Line::then), None);
    if optimised.is_partial {
        page.say("A budget ran out, so a pass was left out.", Tone::Bad);
    }
    optimised.text.lines().skip_while(|line| line.starts_with("//")).for_each(|line| page.row(Line::plain(line), None));
    page.gap();
    page.say(format!("Outputs: {}.", outputs(program, &optimised.outputs)), Tone::Faint);
    page.say(counted(optimised.changes.len(), "change"), Tone::Accent);
    for change in &optimised.changes {
        let (line, label) = (program.source.line_of(change.span.start) + 1, program.label_near(change.span.start));
        page.prose(
            Line::new(format!("line {line}, {}: ", change.pass.name()), Tone::Label)
                .and(&change.what, Tone::Plain)
                .and(format!(": {}", change.because), Tone::Faint),
            Some(label),
        );
    }
    page.command = Some(format!(
        "optimize FILE --passes {}",
        crate::settings::quoted(&passes.iter().map(|pass| pass.name()).collect::<Vec<_>>().join(","))
    ));
    page.program = Some(optimised.text.clone());
    page
}
