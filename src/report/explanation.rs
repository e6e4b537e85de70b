//! An explanation as a page and as JSON.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::notation::Notation;
use super::page::Page;
use super::text::{Line, Tone};
use crate::flow::{Label, Program};
use crate::insight::explain::{Cause, Explanation, Precision, Remedy, Step};
use crate::solver::{Side, Solution};
use crate::support::{counted, listed};

/// Of a longer path, the middle is left out.
const LABELS_SHOWN: usize = 40;
/// An answer opens with about so many steps, and folds the rest.
const STEPS_OPEN: usize = 14;
const DEEPEST_INDENT: usize = 10;
const UNTRIED_SHOWN: usize = 6;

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

/// The indices of the steps whose deeper steps are hidden.
pub(crate) type Folds = FxHashSet<usize>;

/// What a row of the page stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    Loss,
    Remedy(usize),
    Step(usize),
}

/// How many steps follow one that are deeper.
pub(crate) fn below(steps: &[Step], index: usize) -> usize {
    steps[index + 1..].iter().take_while(|step| step.depth > steps[index].depth).count()
}

/// Leaves open the way to the cause, or else as many levels as make a short page.
pub(crate) fn first_folds(explanation: &Explanation) -> Folds {
    let steps = &explanation.steps;
    let mut depths: Vec<usize> = steps.iter().map(|step| step.depth).collect();
    depths.sort_unstable();
    let Some(&too_deep) = depths.get(STEPS_OPEN) else { return Folds::default() };
    let (mut open, mut ancestors) = (Folds::default(), Vec::new());
    for (index, step) in steps.iter().enumerate() {
        ancestors.truncate(step.depth);
        ancestors.push(index);
        if step.leads_to_cause {
            open.extend(ancestors.iter().rev().copied().take_while(|its| !open.contains(its)).collect::<Vec<_>>());
        }
    }
    let has_cause = steps.iter().any(|step| step.leads_to_cause);
    let is_folded = |index: &usize| if has_cause { !open.contains(index) } else { steps[*index].depth + 1 >= too_deep };
    (0..steps.len()).filter(is_folded).collect()
}

/// The verdict, in one line.
fn verdict(program: &Program, explanation: &Explanation) -> Line {
    let (words, tone) = match &explanation.precision {
        None => (String::new(), Tone::Plain),
        Some(Precision::Exact) => ("Nothing was lost.".to_owned(), Tone::Good),
        Some(Precision::NothingLost) => {
            ("Nothing was lost on its way, if runs can take each branch.".to_owned(), Tone::Good)
        }
        Some(Precision::NoCauseFound) if explanation.has_untried_causes => {
            ("The budget ran out before a cause was found.".to_owned(), Tone::Warning)
        }
        Some(Precision::NoCauseFound) => ("None of the nearest steps loses anything.".to_owned(), Tone::Plain),
        Some(Precision::Lost(loss)) => {
            let words = match loss.cause {
                Cause::Input => "It rests on an input",
                Cause::Join => "Precision is lost to a join",
                Cause::Widening => "Precision is lost to widening",
                Cause::SharedContext => "Precision is lost to a shared context",
                Cause::Operator => "Precision is lost to an operator",
            };
            (format!("{words} at {}.", program.number(loss.label)), Tone::Warning)
        }
    };
    Line::new(&explanation.claim, Tone::Strong).and(if words.is_empty() { words } else { format!(" {words}") }, tone)
}

/// An answer, with the remedies that are known so far.
pub(crate) struct Answer<'a> {
    pub solution: &'a Solution,
    pub about: &'a str,
    pub explanation: &'a Explanation,
    pub remedies: &'a [Remedy],
    /// The flags that the budget kept from being tried as remedies.
    pub untried: &'a [String],
    pub notation: Notation,
}

impl Answer<'_> {
    /// A step's context, if its procedure has several.
    fn context(&self, step: &Step) -> Option<String> {
        let has_several = |label: Label| self.solution.instances(self.solution.program().owner(label)).len() > 1;
        step.context
            .filter(|_| step.label.is_some_and(has_several))
            .map(|its| self.notation.context(self.solution, its))
    }

    /// The page, and what each of its rows stands for.
    pub fn page(&self, folds: &Folds) -> (Page, Vec<Option<Item>>) {
        let (program, explanation) = (self.solution.program(), self.explanation);
        let (mut page, mut items) = (Page::titled(format!("Why: {}", self.about)), Vec::new());
        let mut add = |line: Line, label: Option<Label>, item: Option<Item>| {
            page.prose(line, label);
            items.push(item);
        };
        add(verdict(program, explanation), None, None);
        if let Some(loss) = explanation.loss() {
            let others = if loss.is_masked { " It is not the only cause: undoing it alone is not enough." } else { "" };
            add(Line::new(format!("{}{others}", loss.text), Tone::Warning), Some(loss.label), Some(Item::Loss));
        }
        if explanation.path.len() > 1 && (explanation.loss().is_some() || explanation.precision.is_none()) {
            add(
                Line::new("Path: ", Tone::Faint).and(path_text(program, &explanation.path, " → "), Tone::Label),
                None,
                None,
            );
        }
        for (index, remedy) in self.remedies.iter().enumerate() {
            add(
                Line::new(format!("With {}, {}.", remedy.flags, remedy.finding), Tone::Good),
                None,
                Some(Item::Remedy(index)),
            );
        }
        self.left_open().into_iter().for_each(|text| add(Line::new(text, Tone::Faint), None, None));
        for (index, line) in self.tree(folds) {
            add(line, explanation.steps[index].label, Some(Item::Step(index)));
        }
        page.path.clone_from(&explanation.path);
        (page, items)
    }

    /// What the budget kept from being tried.
    fn left_open(&self) -> Option<String> {
        let causes = self.explanation.has_untried_causes.then(|| "some possible causes".to_owned());
        let named = self.untried.iter().take(UNTRIED_SHOWN).map(|flags| format!("`{flags}`"));
        let others = self.untried.get(UNTRIED_SHOWN..).filter(|rest| !rest.is_empty());
        let others = others.map(|rest| counted(rest.len(), "other setting"));
        let open: Vec<String> = causes.into_iter().chain(named).chain(others).collect();
        let words = || format!("The budget ran out for {}. `--max-steps` raises it.", listed(&open, "and"));
        (!open.is_empty()).then(words)
    }

    /// The steps on show. A chain of steps, each the only ground of the one before, runs down without indenting.
    fn tree(&self, folds: &Folds) -> Vec<(usize, Line)> {
        let steps = &self.explanation.steps;
        let (mut grounds, mut ancestors, mut parents) = (vec![0; steps.len()], Vec::<usize>::new(), Vec::new());
        for (index, step) in steps.iter().enumerate() {
            ancestors.truncate(step.depth);
            parents.push(ancestors.last().copied());
            ancestors.last().into_iter().for_each(|&parent| grounds[parent] += 1);
            ancestors.push(index);
        }
        let is_only = |index: usize| parents[index].is_some_and(|parent| grounds[parent] == 1);
        let (mut indents, mut lines, mut index) = (vec![0; steps.len()], Vec::new(), 0);
        while let Some(step) = steps.get(index) {
            indents[index] =
                parents[index].map_or(0, |its| indents[its] + usize::from(!is_only(index) || !is_only(its)));
            let hidden = if folds.contains(&index) { below(steps, index) } else { 0 };
            let mark = match is_only(index) {
                _ if hidden > 0 => "▸ ",
                true => "← ",
                false => "• ",
            };
            let mut line = Line::plain("  ".repeat(indents[index].min(DEEPEST_INDENT)))
                .and(mark, if step.leads_to_cause { Tone::Warning } else { Tone::Faint })
                .and(&step.text, Tone::Plain);
            self.context(step).into_iter().for_each(|context| line.push(format!(" In {context}."), Tone::Faint));
            if hidden > 0 {
                line.push(format!(" (+{})", counted(hidden, "step")), Tone::Faint);
            }
            lines.push((index, line));
            index += 1 + hidden;
        }
        lines
    }

    pub fn document(&self, label: Label, side: Side) -> Value {
        let (program, explanation) = (self.solution.program(), self.explanation);
        let number = |label: &Label| program.number(*label);
        let reason = |step: &Step| json!({ "label": step.label.as_ref().map(number), "text": step.text, "depth": step.depth, "context": self.context(step) });
        super::json::document(json!({
            "notes": super::notes::json(program, &super::notes::of_solutions([self.solution])),
            "label": number(&label),
            "side": side.name(),
            "about": self.about,
            "claim": explanation.claim,
            "reasons": explanation.steps.iter().map(reason).collect::<Value>(),
            "path": explanation.path.iter().map(number).collect::<Value>(),
            "loss": explanation.loss().map(|loss| json!({ "label": number(&loss.label), "cause": loss.cause.name(), "text": loss.text, "masked": loss.is_masked })),
            "untried": { "causes": explanation.has_untried_causes, "settings": self.untried },
            "remedies": self.remedies.iter().map(|its| json!({ "settings": its.flags, "finding": its.finding })).collect::<Value>(),
        }))
    }
}
