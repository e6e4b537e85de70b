//! Findings as a SARIF 2.1.0 log, for code scanning services and editors.

use std::path::Path;

use serde_json::{Value, json};

use super::evidence;
use crate::flow::Program;
use crate::insight::check::{Finding, Kind, Verdict};
use crate::insight::counterexample::Counterexample;
use crate::interpreter::Failure;
use crate::syntax::{Diagnostic, Source, Span};

const RULES: [(Kind, &str); 13] = [
    (Kind::Error(Failure::Assertion), "An assertion may be false."),
    (Kind::Error(Failure::DivisionByZero), "A divisor may be zero."),
    (Kind::Error(Failure::IndexOutOfBounds), "An index may lie outside an array's declared size."),
    (Kind::Error(Failure::NilDereference), "A selector may be applied to what is no cell."),
    (Kind::Error(Failure::UnsetSelector), "A selector may be read that was never assigned."),
    (Kind::Error(Failure::TypeError), "A pointer may stand where an integer is needed."),
    (Kind::Uninitialised, "A variable may be read before it is assigned."),
    (Kind::DeadAssignment, "An assigned value is never read."),
    (Kind::UnreachableCode, "No run gets to a statement."),
    (Kind::ConstantCondition, "A test always has the same outcome."),
    (Kind::Error(Failure::InvalidShift), "A shift's count may be negative, or too large for its type."),
    (Kind::Error(Failure::Overflow), "The result of a signed operation may lie outside its type."),
    (Kind::Unsequenced, "An expression depends on an order of evaluation that C leaves open."),
];

#[derive(Default)]
pub(crate) struct Log {
    results: Vec<Value>,
    notifications: Vec<Value>,
    has_failed: bool,
}

/// A relative reference for a relative path, and a `file` URI for an absolute one (RFC 8089).
fn uri(path: &Path) -> String {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    let is_plain =
        |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (byte == b':' && path.is_absolute());
    let encoded: String = bytes
        .iter()
        .map(|&byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect();
    if !path.is_absolute() {
        encoded
    } else if cfg!(windows) && encoded.starts_with("//") {
        format!("file:{encoded}")
    } else {
        format!("file:///{}", encoded.trim_start_matches('/'))
    }
}

fn locations(path: &Path, source: &Source, span: Span) -> Value {
    let [start, end] = [span.start, span.end].map(|offset| source.position(offset));
    let region =
        json!({ "startLine": start.0 + 1, "startColumn": start.1 + 1, "endLine": end.0 + 1, "endColumn": end.1 + 1 });
    let uri = uri(if path == Path::new("-") { Path::new(&source.name) } else { path });
    json!([{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } }])
}

fn code_flow(path: &Path, counterexample: &Counterexample) -> Value {
    let (program, steps) = (&counterexample.program, evidence::steps(counterexample));
    let location = |step: &evidence::Step| {
        let mut location = locations(path, &program.source, program.info(step.label).span)[0].take();
        location["message"] = json!({ "text": step.words(program) });
        json!({ "location": location, "executionOrder": step.number, "nestingLevel": step.depth })
    };
    let mut text = format!("A run that fails, with {}", evidence::replay(counterexample));
    if let Some(last) = steps.last().filter(|last| last.number > steps.len() as u64) {
        text += &format!("; of its {} steps, those in the middle are left out", last.number);
    }
    json!({ "message": { "text": text }, "threadFlows": [{ "locations": steps.iter().map(location).collect::<Value>() }] })
}

impl Log {
    pub fn add_finding(&mut self, path: &Path, program: &Program, finding: &Finding) {
        let (kind, level) = match finding.verdict {
            Verdict::Proved => ("pass", "none"),
            Verdict::Unreachable => ("notApplicable", "none"),
            Verdict::Warning => ("fail", "warning"),
            Verdict::MayFail | Verdict::Fails => ("fail", "error"),
        };
        let mut result = json!({
            "ruleId": finding.kind.name(), "kind": kind, "level": level, "message": { "text": finding.message },
            "locations": locations(path, &program.source, program.info(finding.label).span),
            "properties": { "verdict": finding.verdict.name(), "label": program.number(finding.label) },
        });
        if let Some(counterexample) = &finding.counterexample {
            result["codeFlows"] = json!([code_flow(path, counterexample)]);
            result["properties"]["counterexample"] = json!(evidence::replay(counterexample));
        }
        self.results.push(result);
    }

    pub fn add_note(&mut self, path: &Path, source: &Source, note: &Diagnostic) {
        let locations = locations(path, source, note.span);
        self.notifications
            .push(json!({ "level": "note", "message": { "text": note.message }, "locations": locations }));
    }

    /// A reason why the results are not complete.
    pub fn add_error(&mut self, text: &str) {
        self.has_failed = true;
        self.notifications.push(json!({ "level": "error", "message": { "text": text } }));
    }

    pub fn document(self, assumptions: &[String]) -> Value {
        let rules = RULES.map(|(kind, text)| json!({ "id": kind.name(), "shortDescription": { "text": text } }));
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": { "name": "whilescope", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
                "invocations": [{ "executionSuccessful": !self.has_failed, "toolExecutionNotifications": self.notifications }],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
                "properties": { "assumptions": assumptions },
            }],
        })
    }
}
