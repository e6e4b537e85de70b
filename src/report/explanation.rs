//! An explanation as a page and as JSON.

use serde_json::{Value, json};

use super::page::Page;
use super::text::{Line, Tone};
use crate::flow::{Label, Program};
use crate::insight::explain::{Cause, Explanation};

/// Of a longer chain or path, the middle is left out.
const REASONS_SHOWN: usize = 12;
const LABELS_SHOWN: usize = 40;

/// `1 → 2 → 5`, or with another separator.
pub(crate) fn path_text(program: &Program, path: &[Label], separator: &str) -> String {
    let numbers = |labels: &[Label]| {
        labels.iter().map(|&label| program.number(label).to_string()).collect::<Vec<_>>().join(separator)
    };
    if path.len() <= LABELS_SHOWN {
        numbers(path)
    } else {
        [numbers(&path[..LABELS_SHOWN / 2]), "…".to_owned(), numbers(&path[path.len() - LABELS_SHOWN / 2..])]
            .join(separator)
    }
}

pub(crate) fn page(program: &Program, about: &str, explanation: &Explanation) -> Page {
    let mut page = Page::titled(format!("Why: {about}"));
    page.say(&explanation.claim, Tone::Strong);
    let (count, half) = (explanation.reasons.len(), REASONS_SHOWN / 2);
    for (index, (label, sentence)) in explanation.reasons.iter().enumerate() {
        if index < half || index + half >= count {
            page.prose(Line::new("• ", Tone::Faint).and(sentence, Tone::Plain), *label);
        } else if index == half {
            page.say(format!("… {} more steps", count - REASONS_SHOWN), Tone::Faint);
        }
    }
    if explanation.path.len() > 1 {
        page.prose(
            Line::new("Path: ", Tone::Faint).and(path_text(program, &explanation.path, " → "), Tone::Label),
            None,
        );
    }
    if let Some((label, cause, _)) = &explanation.loss {
        let words = match cause {
            Cause::Input => "an input",
            Cause::Join => "a join",
            Cause::Widening => "widening",
            Cause::SharedContext => "calls that share a context",
            Cause::Operator => "an operator",
        };
        page.prose(
            Line::new(format!("Precision is first lost at {}, to {words}.", program.number(*label)), Tone::Warning),
            Some(*label),
        );
    }
    explanation.remedies.iter().for_each(|(flags, finding)| page.say(format!("With {flags}, {finding}."), Tone::Good));
    page.path.clone_from(&explanation.path);
    page
}

pub(crate) fn document(
    solution: &crate::solver::Solution,
    label: Label,
    about: &str,
    explanation: &Explanation,
) -> Value {
    let program = solution.program();
    let number = |label: &Label| program.number(*label);
    super::json::document(json!({
        "notes": super::notes::json(program, &super::notes::of_solutions([solution])),
        "label": number(&label),
        "about": about,
        "claim": explanation.claim,
        "reasons": explanation.reasons.iter().map(|(label, text)| json!({ "label": label.as_ref().map(number), "text": text })).collect::<Value>(),
        "path": explanation.path.iter().map(number).collect::<Value>(),
        "loss": explanation.loss.as_ref().map(|(label, cause, text)| json!({ "label": number(label), "cause": cause.name(), "text": text })),
        "remedies": explanation.remedies.iter().map(|(flags, finding)| json!({ "settings": flags, "finding": finding })).collect::<Value>(),
    }))
}
