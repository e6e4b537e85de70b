//! What `check` and `optimize` found: as pages, as JSON and as SARIF.

use serde_json::{Value, json};

use super::text::{Line, Page, Tone};
use crate::flow::Program;
use crate::insight::check::{Finding, Findings, Verdict};
use crate::insight::optimize::{Optimised, Pass};
use crate::support::counted;

const RULES: [(&str, &str); 8] = [
    ("assertion", "An assertion may be false."),
    ("division-by-zero", "A divisor may be zero."),
    ("index-out-of-bounds", "An index may lie outside an array's declared size."),
    ("nil-dereference", "A selector may be applied to what is no cell."),
    ("uninitialised", "A variable may be read before it is assigned."),
    ("dead-assignment", "An assigned value is never read."),
    ("unreachable-code", "No run gets to a statement."),
    ("constant-condition", "A test always has the same outcome."),
];

/// The mark of a finding that needs attention.
pub(crate) fn mark(verdict: Verdict) -> Option<(&'static str, Tone)> {
    [None, None, Some(("?", Tone::Warning)), Some(("!", Tone::Bad)), Some(("✗", Tone::Bad))][verdict as usize]
}

/// `2 proved, 1 may fail`.
pub(crate) fn tally<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let mut counts = [0; 5];
    findings.for_each(|finding| counts[finding.verdict as usize] += 1);
    let [proved, unreachable, warnings, may_fail, fail] = counts;
    format!(
        "{proved} proved, {unreachable} unreachable, {may_fail} may fail, {fail} fail{}, {}",
        if fail == 1 { "s" } else { "" },
        counted(warnings, "warning")
    )
}

pub(crate) fn page(program: &Program, findings: &Findings) -> Page {
    let mut page = Page::titled("Checks");
    page.say(tally(findings.list.iter()), Tone::Accent);
    if findings.is_partial {
        page.say("A budget ran out, so some of this is not known.", Tone::Bad);
    }
    let mut sorted: Vec<&Finding> = findings.list.iter().collect();
    sorted.sort_by_key(|finding| std::cmp::Reverse(finding.verdict.min(Verdict::MayFail).max(Verdict::Unreachable)));
    for finding in sorted {
        let (symbol, tone) = mark(finding.verdict).unwrap_or(("✓", Tone::Good));
        page.prose(
            Line::new(symbol, tone)
                .and(format!(" {} ", program.number(finding.label)), Tone::Label)
                .and(&finding.message, Tone::Plain),
            Some(finding.label),
        );
    }
    page
}

pub(crate) fn document(program: &Program, finding: &Finding) -> Value {
    let mut object = json!({
        "file": program.source.name, "line": program.line(finding.label), "label": program.number(finding.label),
        "kind": finding.kind, "message": finding.message, "verdict": finding.verdict.name(),
    });
    if !finding.settings.is_empty() {
        object["settings"] = json!(finding.settings);
    }
    object
}

pub(crate) fn sarif_result(program: &Program, finding: &Finding) -> Value {
    let (kind, level) =
        [("pass", "none"), ("notApplicable", "none"), ("fail", "warning"), ("fail", "error"), ("fail", "error")]
            [finding.verdict as usize];
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    let (uri, span): (String, _) =
        (program.source.name.replace('\\', "/").bytes().map(encode).collect(), program.info(finding.label).span);
    let [start, end] = [span.start, span.end].map(|offset| program.source.position(offset));
    let region =
        json!({ "startLine": start.0 + 1, "startColumn": start.1 + 1, "endLine": end.0 + 1, "endColumn": end.1 + 1 });
    json!({
        "ruleId": finding.kind, "kind": kind, "level": level, "message": { "text": finding.message },
        "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } }],
        "properties": { "verdict": finding.verdict.name(), "label": program.number(finding.label) },
    })
}

pub(crate) fn sarif(results: Vec<Value>, errors: &[String]) -> Value {
    let rules: Vec<Value> =
        RULES.iter().map(|(id, text)| json!({ "id": id, "shortDescription": { "text": text } })).collect();
    let notifications: Vec<Value> =
        errors.iter().map(|text| json!({ "level": "error", "message": { "text": text } })).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "whilescope", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{ "executionSuccessful": errors.is_empty(), "toolExecutionNotifications": notifications }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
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
