//! The story of a comparison in words, laid out for any width. `compare` prints it, and the explorer shows it.

use super::comparison::{relation, subject_text, summary};
use super::notation::Notation;
use super::page::Page;
use super::results::warning;
use super::text::{Line, Tone};
use crate::flow::{Label, Program, Var};
use crate::insight::check::{Finding, Verdict};
use crate::insight::compare::{Better, Difference, Stance, Subject};
use crate::insight::story::{Episode, MixUp, Split, Story};
use crate::solver::{Fact, InstanceId, Listing, Side};
use crate::support::{abridged, counted};

const PRINTED_WIDTH: usize = 110;
const CONTEXTS_SHOWN: usize = 6;
const LONGEST_CELL: usize = 240;
const WIDEST_STATEMENT: usize = 34;

/// One line of the table: what it is about, and what each side says.
struct Cells {
    about: String,
    variable: Option<Var>,
    values: [String; 2],
    better: Option<Better>,
}

/// What is told of one statement.
pub(crate) struct Passage {
    pub label: Label,
    heading: Option<String>,
    statement: String,
    rows: Vec<Cells>,
    remark: Option<String>,
}

impl Passage {
    pub fn is_about_any(&self, variables: &[Var]) -> bool {
        self.rows.iter().any(|row| row.variable.is_none_or(|variable| variables.contains(&variable)))
    }
}

pub(crate) struct Telling {
    /// Warnings, and then the verdict on the whole.
    pub headline: Vec<Line>,
    pub passages: Vec<Passage>,
    names: [String; 2],
    digits: usize,
    /// How wide the statements, the subjects and the two sides would like their columns.
    wanted: [usize; 4],
}

struct Teller<'a> {
    story: &'a Story,
    program: &'a Program,
    names: &'a [String; 2],
    notation: Notation,
}

impl Teller<'_> {
    fn stance(&self, stance: &Stance) -> String {
        abridged(
            &match stance {
                Stance::Value(value) => self.notation.value_in(self.program, value),
                Stance::Member(true) => "present".to_owned(),
                Stance::Member(false) => "absent".to_owned(),
                Stance::Whole(Fact::Unreachable) => "unreachable".to_owned(),
                Stance::Whole(fact) => self.notation.text(fact),
            },
            LONGEST_CELL,
        )
    }

    fn difference(&self, branch: Option<Side>, difference: &Difference) -> Cells {
        let mut stances = difference.stances.clone();
        if let [Stance::Whole(Fact::Conditions(left)), Stance::Whole(Fact::Conditions(right))] = &mut stances {
            (*left, *right) = (only_in(left, right), only_in(right, left));
        }
        let about = match (branch, &difference.about) {
            (Some(branch), Subject::State) => format!("if {}", branch.name()),
            (Some(branch), about) => format!("{} if {}", subject_text(about), branch.name()),
            (None, Subject::State) => String::new(),
            (None, about) => subject_text(about),
        };
        Cells {
            about,
            variable: difference.about.variable(),
            values: stances.each_ref().map(|stance| self.stance(stance)),
            better: Some(difference.better),
        }
    }

    fn in_context(&self, side: usize, context: Option<InstanceId>, stance: &Stance) -> String {
        let Some(context) = context else { return self.stance(stance) };
        format!(
            "{} in {}",
            self.stance(stance),
            abridged(&self.notation.context(&self.story.comparison.sides[side], context), 30)
        )
    }

    fn split(&self, split: &Split) -> Vec<Cells> {
        let mut apart: Vec<String> = split
            .apart
            .iter()
            .take(CONTEXTS_SHOWN)
            .map(|(part, stance)| self.in_context(1 - split.merging, Some(*part), stance))
            .collect();
        if split.apart.len() > CONTEXTS_SHOWN {
            apart.push(format!("and in {}", counted(split.apart.len() - CONTEXTS_SHOWN, "more context")));
        }
        let mut rows = Vec::new();
        for part in apart {
            let mut cells = Cells {
                about: String::new(),
                variable: split.about.variable(),
                values: Default::default(),
                better: None,
            };
            cells.values[1 - split.merging] = part;
            if rows.is_empty() {
                cells.about = if split.about == Subject::State { String::new() } else { subject_text(&split.about) };
                cells.values[split.merging] = self.in_context(split.merging, split.merged.0, &split.merged.1);
                cells.better = Some(if split.merging == 0 { Better::Right } else { Better::Left });
            }
            rows.push(cells);
        }
        rows
    }

    fn mix_up(&self, mix_up: MixUp) -> String {
        let [from, to] = [mix_up.from, mix_up.to].map(|label| self.program.number(label));
        let how = if self.story.comparison.sides[0].flow().is_forward() {
            format!("what {from} passes comes back here")
        } else {
            format!("what holds after {from} flows back to here")
        };
        format!("{} merges calls {} and {}: {how}", self.names[mix_up.side], from.min(to), from.max(to))
    }

    fn passage(&self, label: Label, rows: Vec<Cells>, remark: Option<String>) -> Passage {
        Passage { label, heading: None, statement: self.program.block_words(label), rows, remark }
    }

    fn episode(&self, episode: &Episode) -> Passage {
        let mut rows: Vec<Cells> = episode.splits.iter().flat_map(|split| self.split(split)).collect();
        rows.extend(episode.differences.iter().map(|(branch, difference)| self.difference(*branch, difference)));
        self.passage(episode.label, rows, episode.mix_up.map(|mix_up| self.mix_up(mix_up)))
    }

    fn verdict(&self, findings: &[Finding; 2]) -> Passage {
        let [left, right] = findings.each_ref().map(|finding| finding.verdict != Verdict::MayFail);
        let cells = Cells {
            about: String::new(),
            variable: None,
            values: findings.each_ref().map(|finding| finding.verdict.name().replace('-', " ")),
            better: Some(Better::of(left, right).unwrap_or(Better::Neither)),
        };
        self.passage(findings[0].label, vec![cells], Some(findings[usize::from(right)].message.clone()))
    }

    fn passages(&self) -> Vec<Passage> {
        let mut passages: Vec<Passage> = Vec::new();
        let mut last_heading = String::new();
        let mut add = |heading: String, passage: Passage| {
            let is_new = heading != last_heading;
            last_heading.clone_from(&heading);
            passages.push(Passage { heading: is_new.then_some(heading), ..passage });
        };
        let (causes, others): (Vec<&Episode>, Vec<&Episode>) =
            self.story.episodes.iter().partition(|episode| episode.is_cause);
        let lead = if causes.is_empty() { "Differs" } else { "Follows" };
        causes.into_iter().for_each(|episode| add("Arises".to_owned(), self.episode(episode)));
        self.story.verdicts.iter().for_each(|findings| add("Verdicts".to_owned(), self.verdict(findings)));
        for episode in others {
            let procedure = self.program.procedure(self.program.owner(episode.label)).title();
            add(
                if self.program.calls.is_empty() { lead.to_owned() } else { format!("{lead} in {procedure}") },
                self.episode(episode),
            );
        }
        passages
    }

    fn headline(&self) -> Vec<Line> {
        let comparison = &self.story.comparison;
        let mut lines = Vec::new();
        for (side, name) in comparison.sides.iter().zip(self.names) {
            lines.extend(warning(side).map(|warning| Line::new(format!("! {name} is {warning}"), Tone::Bad)));
        }
        let mut verdict = summary(comparison, self.names);
        if comparison.differing.is_empty() && !self.story.episodes.is_empty() {
            verdict += " once contexts are joined";
        }
        match self.story.verdicts.len() {
            0 => {}
            1 => verdict += "; 1 verdict changes",
            count => verdict += &format!("; {count} verdicts change"),
        }
        if self.story.is_cut {
            verdict += "; only the first statements are told";
        }
        lines.push(Line::new(verdict, Tone::Accent));
        lines
    }
}

fn only_in<T: Clone + PartialEq>(these: &Listing<T>, those: &Listing<T>) -> Listing<T> {
    let own: Vec<T> = these.items.iter().filter(|item| !those.items.contains(item)).cloned().collect();
    let count = own.len();
    Listing::new(own, count, count)
}

fn width_of(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// The widths of the columns in one layout.
struct Columns {
    /// 0 where each statement has a line to itself.
    statement: usize,
    about: usize,
    values: [usize; 2],
}

impl Telling {
    pub fn new(story: &Story, names: &[String; 2], notation: Notation) -> Telling {
        let teller = Teller { story, program: story.comparison.sides[0].program(), names, notation };
        let passages = teller.passages();
        let mut wanted = [0, 0, width_of(&names[0]), width_of(&names[1])];
        for passage in &passages {
            wanted[0] = wanted[0].max(width_of(&passage.statement).min(WIDEST_STATEMENT));
            for row in &passage.rows {
                for (widest, text) in wanted[1..].iter_mut().zip([&row.about, &row.values[0], &row.values[1]]) {
                    *widest = width_of(text).max(*widest);
                }
            }
        }
        let digits =
            passages.iter().map(|passage| teller.program.number(passage.label).to_string().len()).max().unwrap_or(1);
        Telling { headline: teller.headline(), passages, names: names.clone(), digits, wanted }
    }

    /// The cells that the number of a label takes, with its mark and a blank.
    fn gutter(&self) -> usize {
        self.digits + 2
    }

    /// The width at which nothing wraps.
    pub fn width(&self) -> usize {
        self.gutter() + self.wanted.iter().sum::<usize>() + 6
    }

    fn columns(&self, width: usize) -> Columns {
        let [statement, about, left, right] = self.wanted;
        let statement = if self.width() <= width { statement + 2 } else { 0 };
        let about = about.min(width / 4) + 1;
        let room = width.saturating_sub(self.gutter() + statement + about + 3);
        let left = left.min((room / 2).max(room.saturating_sub(right)));
        Columns { statement, about, values: [left, room - left] }
    }

    /// The names of the two sides, above their columns.
    pub fn header(&self, width: usize) -> Line {
        let columns = self.columns(width);
        let [left, right] = self.names.each_ref().map(|name| Line::new(name, Tone::Strong));
        let margin = Line::plain(" ".repeat(self.gutter() + columns.statement + columns.about));
        margin.then(left.fitted(columns.values[0])).and("   ", Tone::Plain).then(right)
    }

    pub fn lines(&self, passage: &Passage, program: &Program, width: usize, is_selected: bool) -> Vec<Line> {
        let (columns, mut lines) = (self.columns(width), Vec::new());
        lines.extend(passage.heading.iter().map(|heading| Line::new(heading, Tone::Accent)));
        let number = Line::new(if is_selected { "▶" } else { " " }, Tone::Accent)
            .and(format!("{:>1$} ", program.number(passage.label), self.digits), Tone::Label);
        let statement = Line::new(&passage.statement, if is_selected { Tone::Strong } else { Tone::Plain });
        let blank = || Line::plain(" ".repeat(self.gutter() + columns.statement));
        let mut lead = None;
        if columns.statement == 0 {
            lines.push(number.then(statement));
        } else {
            lead = Some(number.then(statement.fitted(columns.statement - 1)).and(" ", Tone::Plain));
        }
        for (index, row) in passage.rows.iter().enumerate() {
            let tone =
                |side: Better| if row.better.is_none_or(|better| better == side) { Tone::Good } else { Tone::Plain };
            let left = Line::new(&row.values[0], tone(Better::Left)).wrapped(columns.values[0].max(1), 0);
            let right = Line::new(&row.values[1], tone(Better::Right)).wrapped(columns.values[1].max(1), 0);
            for part in 0..left.len().max(right.len()) {
                let (about, sign) =
                    if part == 0 { (row.about.as_str(), row.better.map_or(" ", relation)) } else { ("", " ") };
                let cell = |lines: &[Line]| lines.get(part).cloned().unwrap_or_default();
                let line = lead
                    .take()
                    .unwrap_or_else(blank)
                    .then(Line::new(about, Tone::Name).fitted(columns.about - 1))
                    .and(" ", Tone::Plain);
                lines.push(
                    line.then(cell(&left).fitted(columns.values[0]))
                        .and(format!(" {sign} "), Tone::Warning)
                        .then(cell(&right)),
                );
            }
            // The remark is the point, so a small pane must not lose it below many rows.
            if let (0, Some(remark)) = (index, &passage.remark) {
                lines.extend(
                    Line::plain(" ".repeat(self.gutter())).and(remark, Tone::Warning).wrapped(width, self.gutter()),
                );
            }
        }
        lines
    }

    /// What `compare` prints.
    pub fn page(&self, program: &Program) -> Page {
        let mut page = Page::titled("Comparison");
        self.headline.iter().for_each(|line| page.prose(line.clone(), None));
        if !self.passages.is_empty() {
            page.row(self.header(PRINTED_WIDTH), None);
        }
        for passage in &self.passages {
            self.lines(passage, program, PRINTED_WIDTH, false)
                .into_iter()
                .for_each(|line| page.row(line, Some(passage.label)));
        }
        page
    }
}
