//! Marked answers in words, as JSON and as a summary.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::json::{self, Refusable};
use super::notation::Notation;
use super::notes;
use super::page::Page;
use super::table::Table;
use super::text::{Line, Tone};
use crate::insight::explain::{Allowance, Explanation, Question, topics};
use crate::insight::grade::{Blame, Cell, Difference, Mark, Marked, Reader, Sheet, Solves, Verdict, by_blocks};
use crate::lattice::Polarity;
use crate::settings::Settings;
use crate::solver::{Fact, Member};
use crate::support::{Arrange, Control, abridged, counted, listed};
use crate::workspace::Workspace;

/// The most steps of a reason, differences of a cell, or cells that a sentence lists. JSON has them all.
const MOST_TOLD: usize = 6;

/// A member or a variable at a cell.
type Topic = (Cell, String);

pub(crate) struct Marking<'a> {
    pub reader: &'a Reader<'a>,
    pub sheet: &'a Sheet,
    pub workspace: &'a Workspace,
    pub settings: &'a Settings,
    pub notation: Notation,
    pub control: &'a Control,
    /// A class makes the same mistakes again and again.
    pub reasons: RefCell<FxHashMap<Topic, Option<Rc<Explanation>>>>,
}

impl Marking<'_> {
    /// `the entry of 3`.
    fn place(&self, mark: &Mark) -> String {
        format!("the {} of {}", mark.cell.side.name(), self.sheet.rows[mark.row].name)
    }

    /// What `why` says of the first difference that it can speak of.
    fn reason(&self, mark: &Mark) -> Option<Rc<Explanation>> {
        let Marking { workspace, settings, control, .. } = *self;
        let (solution, Cell { label, side }) = (self.reader.solution, mark.cell);
        let words = &|fact: &Fact| self.notation.text(fact);
        let allowance = &Allowance::ample(solution);
        let question =
            Question { settings, words, ..Question::new(workspace, solution, (label, side), control, allowance) };
        let asked: Vec<String> = mark.differences.iter().take(MOST_TOLD).filter_map(Difference::topic).collect();
        let asked = if asked.is_empty() { topics(solution, label, side, 1) } else { asked };
        asked.into_iter().find_map(|topic| {
            let answer = || question.answer(&topic).ok().map(Rc::new);
            self.reasons.borrow_mut().entry((mark.cell, topic.clone())).or_insert_with(answer).clone()
        })
    }

    fn difference(&self, mark: &Mark, difference: &Difference) -> String {
        match difference {
            Difference::Lacks(member) => format!("it lacks {member}"),
            Difference::Adds(member) if self.reader.can_hold(mark.cell, member) => format!("{member} does not belong"),
            Difference::Adds(member) => format!("no set of this program has {member}"),
            Difference::Value { name, given, expected } => {
                format!("{name} is {}, not {}", self.notation.value(expected), self.notation.value(given))
            }
            Difference::Bottom { is_given: true } => "it is not ⊥".to_owned(),
            Difference::Bottom { is_given: false } => "it is ⊥".to_owned(),
        }
    }

    /// `B2 (3, 4)`: the reason speaks of labels, so they stand beside their block's name.
    fn blocks(&self, mark: &Mark, members: &[Member]) -> impl Iterator<Item = String> {
        by_blocks(self.reader.solution, mark.cell, members).into_iter().map(|(name, labels)| {
            let labels = at_most(labels.iter().map(Member::to_string).collect()).join(", ");
            if labels == name { name } else { format!("{name} ({labels})") }
        })
    }

    /// The right fact, in block names if the answer uses them.
    fn expected(&self, mark: &Mark) -> String {
        match self.reader.expected(mark.cell) {
            Fact::Set(set) if mark.names_blocks && !set.items.is_empty() => {
                let names: Vec<String> =
                    by_blocks(self.reader.solution, mark.cell, &set.items).into_iter().map(|(name, _)| name).collect();
                format!("{{{}}}", names.join(", "))
            }
            fact => self.notation.text(&fact),
        }
    }

    /// How a cell differs from the solution.
    fn differences(&self, mark: &Mark) -> String {
        let (lacking, extra) = lacking_and_extra(mark);
        if mark.names_blocks && lacking.len() + extra.len() > 0 {
            let lacking = self.blocks(mark, &lacking).map(|name| format!("it lacks {name}"));
            let extra = self.blocks(mark, &extra).map(|name| format!("{name} does not belong"));
            return at_most(lacking.chain(extra).collect()).join("; ");
        }
        at_most(mark.differences.iter().map(|difference| self.difference(mark, difference)).collect()).join("; ")
    }

    /// The verdict and the blame, which do not give the solution away.
    pub fn verdict(&self, marked: &Marked, mark: &Mark) -> (String, Tone) {
        let (lacking, extra) = lacking_and_extra(mark);
        let verdict = match mark.verdict {
            Verdict::Right => return ("right".to_owned(), Tone::Good),
            Verdict::Missing => return ("missing".to_owned(), Tone::Faint),
            Verdict::Unreadable => {
                return (format!("unreadable: {}", mark.problem.as_deref().unwrap_or_default()), Tone::Warning);
            }
            _ if !lacking.is_empty() && !extra.is_empty() => "wrong (members are missing, and others are extra)",
            Verdict::TooWeak if !lacking.is_empty() => "too small (members are missing, though that is safe)",
            Verdict::TooWeak if !extra.is_empty() => "too large (it has extra members, though that is safe)",
            _ if !lacking.is_empty() => "too small (members are missing)",
            _ if !extra.is_empty() => "too large (it has extra members)",
            Verdict::TooWeak => "too weak (safe, but it says less)",
            Verdict::TooStrong => "too strong (it claims too much)",
            Verdict::Incomparable => "wrong (neither above nor below the solution)",
        };
        match &mark.blame {
            Some(Blame::Follows(sources)) => {
                let places = at_most(sources.iter().map(|&source| self.place(&marked.marks[source])).collect());
                (format!("{verdict}; it follows from {}", listed(&places, "and")), Tone::Warning)
            }
            Some(Blame::Loop) => (format!("{verdict}; it follows only from itself, round a loop"), Tone::Bad),
            Some(Blame::Undecided) => {
                (format!("{verdict}; this analysis cannot tell whether it follows"), Tone::Warning)
            }
            Some(Blame::First) | None => (format!("{verdict}; a first mistake"), Tone::Bad),
        }
    }

    /// The right fact, and why it is right.
    pub fn correct(&self, page: &mut Page, mark: &Mark) {
        let expected = abridged(&self.expected(mark), 400);
        let mut say = |heading: &str, text: &str| {
            page.prose(Line::new(format!("    {heading:<10}"), Tone::Faint).and(text, Tone::Plain), None);
        };
        say("expected", &expected);
        if !mark.differences.is_empty() {
            say("differs", &self.differences(mark));
        }
        let is_stranger =
            |its: &Difference| matches!(its, Difference::Adds(member) if !self.reader.can_hold(mark.cell, member));
        let has_topic = mark.differences.is_empty() || !mark.differences.iter().all(is_stranger);
        let Some(reason) = has_topic.then(|| self.reason(mark)).flatten() else { return };
        say("why", &reason.claim);
        reason.loss().into_iter().for_each(|loss| say("", &loss.text));
        at_most(reason.steps.iter().map(|step| step.text.clone()).collect()).iter().for_each(|step| say("", step));
    }

    /// What to say of an answer that solves the equations, but is not the expected one.
    pub fn solves(&self, marked: &Marked) -> Option<&'static str> {
        Some(match (marked.solves?, self.reader.polarity) {
            (Solves::NotLeast, Some(Polarity::Must)) => {
                "This is a solution of the equations, but not the least: here that is the one with the largest sets."
            }
            (Solves::NotLeast, _) => "This is a solution of the equations, but not the least.",
            (Solves::Otherwise, _) => {
                "This is a solution of the equations, but not the one that these settings lead to."
            }
        })
    }

    /// For each answer its score, its first mistakes with their reasons, and then the rest.
    pub fn page(&self, answers: &[(String, Marked)]) -> Page {
        let mut page = Page::titled("Marks");
        // The analysis is named even if it is the default, since that is what a forgotten `-a` gives.
        let unnamed = Settings { analysis: String::new(), ..Settings::default() };
        let flags = self.settings.flags_from(&unnamed).join(" ");
        page.say(format!("Marked by {} against {flags}", self.sheet.noun()), Tone::Plain);
        for (file, marked) in answers {
            page.gap();
            page.say(format!("{file}: {}", score(marked)), Tone::Strong);
            if let Some(error) = &marked.error {
                page.say(format!("  unreadable: {error}"), Tone::Warning);
                continue;
            }
            self.solves(marked).into_iter().for_each(|text| page.say(format!("  {text}"), Tone::Accent));
            let mut told: Vec<&Mark> =
                marked.marks.iter().filter(|mark| !matches!(mark.verdict, Verdict::Right | Verdict::Missing)).collect();
            told.arrange_by(|mark| (!mark.is_first(), !mark.verdict.is_wrong()));
            told.into_iter().for_each(|mark| self.tell(&mut page, marked, mark));
            let missing = marked.marks.iter().filter(|mark| mark.verdict == Verdict::Missing);
            let missing = at_most(missing.map(|mark| self.place(mark)).collect());
            if !missing.is_empty() {
                page.say(format!("  missing: {}", listed(&missing, "and")), Tone::Warning);
            }
            for (line, note) in &marked.notes {
                let line = line.map(|line| format!("line {line}: ")).unwrap_or_default();
                page.say(format!("  note: {line}{note}"), Tone::Faint);
            }
        }
        page
    }

    fn tell(&self, page: &mut Page, marked: &Marked, mark: &Mark) {
        let (verdict, tone) = self.verdict(marked, mark);
        let line = mark.written.as_ref().and_then(|written| written.line).map(|line| format!(" (line {line})"));
        let place =
            format!("  {} of {}{}: ", mark.cell.side.name(), self.sheet.rows[mark.row].name, line.unwrap_or_default());
        page.prose(Line::new(place, Tone::Label).and(verdict, tone), Some(mark.cell.label));
        if let Some(written) = mark.written.as_ref().filter(|_| mark.is_first() || mark.problem.is_some()) {
            page.prose(Line::new("    written   ", Tone::Faint).and(abridged(&written.text, 400), Tone::Plain), None);
        }
        if mark.is_first() {
            self.correct(page, mark);
        }
    }

    /// A row for each answer.
    pub fn summary(&self, answers: &[(String, Marked)]) -> Page {
        let heading =
            ["file", "right", "total", "first mistakes", "follow", "missing", "unreadable", "first at", "remarks"];
        let (mut page, mut table) = (Page::titled("Marks"), Table::new("", heading));
        for (file, marked) in answers {
            let counts = [
                marked.with(Verdict::Right),
                marked.marks.len(),
                marked.count(Mark::is_first),
                marked.count(|mark| mark.follows() && !mark.is_first()),
                marked.with(Verdict::Missing),
                marked.with(Verdict::Unreadable),
            ];
            let firsts: Vec<String> =
                marked.marks.iter().filter(|mark| mark.is_first()).map(|mark| self.place(mark)).collect();
            let problems = marked
                .marks
                .iter()
                .filter_map(|mark| Some(format!("{}: {}", self.place(mark), mark.problem.as_ref()?)));
            let notes = marked.notes.iter().map(|(_, note)| note.clone());
            let remarks = self.solves(marked).map(str::to_owned).into_iter().chain(problems).chain(notes);
            let remarks = marked.error.clone().unwrap_or_else(|| at_most(remarks.collect()).join("; "));
            let cells = [file.clone()].into_iter().chain(counts.map(|count| count.to_string()));
            table.row(cells.chain([firsts.join(", "), remarks]), None);
        }
        page.table(table);
        page
    }

    pub fn document(&self, answers: &[(String, Marked)]) -> Refusable<String> {
        let solution = self.reader.solution;
        let answer = |(file, marked): &(String, Marked)| {
            let notes = marked.notes.iter().map(|(line, message)| json!({ "line": line, "message": message }));
            Ok(json!({
                "file": file,
                "right": marked.with(Verdict::Right),
                "total": marked.marks.len(),
                "solution": marked.is_all_right() || marked.solves.is_some(),
                "error": marked.error,
                "notes": notes.collect::<Value>(),
                "cells": marked.marks.iter().map(|mark| self.cell(mark)).collect::<Value>(),
            }))
        };
        let notes = notes::json(solution.program(), &notes::of_solutions([solution]));
        let fields = json!({ "analysis": solution.problem.settings.analysis, "notes": notes });
        json::document_with_list(fields, "answers", answers.iter().map(answer))
    }

    fn cell(&self, mark: &Mark) -> Value {
        let program = self.reader.solution.program();
        let mut cell = json!({
            "label": program.number(mark.cell.label),
            "side": mark.cell.side.name(),
            "verdict": mark.verdict.name(),
            "follows": mark.follows(),
            "first": mark.is_first(),
        });
        if self.sheet.by_blocks {
            cell["block"] = json!(self.sheet.rows[mark.row].name);
        }
        if let Some(written) = mark.written.as_ref().filter(|_| mark.verdict != Verdict::Right) {
            (cell["written"], cell["line"]) = (json!(written.text), json!(written.line));
            cell["expected"] = json::fact(self.reader.expected(mark.cell));
        }
        if let Some(problem) = &mark.problem {
            cell["problem"] = json!(problem);
        }
        if let Some(reason) = mark.is_first().then(|| self.reason(mark)).flatten() {
            let steps = reason
                .steps
                .iter()
                .map(|step| json!({ "label": step.label.map(|label| program.number(label)), "text": step.text }));
            cell["why"] = json!({ "claim": reason.claim, "reasons": steps.collect::<Value>() });
        }
        cell
    }
}

/// `7 of 10 right; 1 first mistake, 2 following`.
pub(crate) fn score(marked: &Marked) -> String {
    let counts = [
        (marked.count(|mark| mark.follows() && !mark.is_first()), "following"),
        (marked.count(|mark| mark.blame == Some(Blame::Undecided)), "otherwise wrong"),
        (marked.with(Verdict::Missing), "missing"),
        (marked.with(Verdict::Unreadable), "unreadable"),
    ];
    let firsts =
        Some(marked.count(Mark::is_first)).filter(|&count| count > 0).map(|count| counted(count, "first mistake"));
    let others = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
    let rest = firsts.into_iter().chain(others).collect::<Vec<_>>().join(", ");
    format!(
        "{} of {} right{}{rest}",
        marked.with(Verdict::Right),
        marked.marks.len(),
        if rest.is_empty() { "" } else { "; " }
    )
}

/// The members that a set lacks, and those that it should not have.
fn lacking_and_extra(mark: &Mark) -> (Vec<Member>, Vec<Member>) {
    let (mut lacking, mut extra) = (Vec::new(), Vec::new());
    for difference in &mark.differences {
        match difference {
            Difference::Lacks(member) => lacking.push(member.clone()),
            Difference::Adds(member) => extra.push(member.clone()),
            Difference::Value { .. } | Difference::Bottom { .. } => {}
        }
    }
    (lacking, extra)
}

fn at_most(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST_TOLD + 1 {
        let rest = items.split_off(MOST_TOLD);
        items.push(format!("{} more", rest.len()));
    }
    items
}
