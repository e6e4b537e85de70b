//! The mark of each cell, and which of the wrong ones are to blame for the others.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::equations::Equations;
use super::reader::Reader;
use super::sets::members_of;
use super::sheet::{Cell, Sheet};
use super::shorthand::{Shorthand, is_initial, with_initial};
use super::table::{Answer, Written};
use super::verdict::{Difference, Verdict, differences};
use crate::solver::Fact;
use crate::support::{Arrange, counted, listed};

/// How a wrong cell came to be wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
    /// Its equation does not give it.
    First,
    /// Its equation gives it from these wrong cells, which go by their places among the marks.
    Follows(Vec<usize>),
    /// It follows, but only from cells that follow from it, round a loop. One cell of the loop stands for them all.
    Loop,
    /// It comes after a wrong cell of which the analysis cannot make a state.
    Undecided,
}

pub(crate) struct Mark {
    /// Its row of the sheet.
    pub row: usize,
    pub cell: Cell,
    pub verdict: Verdict,
    pub written: Option<Written>,
    /// Why it is unreadable.
    pub problem: Option<String>,
    /// From the solution. Those that arise in this cell come first.
    pub differences: Vec<Difference>,
    pub blame: Option<Blame>,
    /// The answer calls labels by the names of their blocks.
    pub names_blocks: bool,
    fact: Option<Fact>,
}

impl Mark {
    pub fn follows(&self) -> bool {
        matches!(self.blame, Some(Blame::Follows(_) | Blame::Loop))
    }

    /// Whether no other mistake is behind it.
    pub fn is_first(&self) -> bool {
        matches!(self.blame, Some(Blame::First | Blame::Loop))
    }
}

/// How an answer that solves the equations, and yet is not the expected solution, stands to that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solves {
    NotLeast,
    /// It is below somewhere, which can be if the expected solution was widened.
    Otherwise,
}

pub(crate) struct Marked {
    /// For each row of the sheet, its entry and its exit.
    pub marks: Vec<Mark>,
    pub solves: Option<Solves>,
    pub notes: Vec<(Option<usize>, String)>,
    /// Why the file could not be read at all.
    pub error: Option<String>,
}

impl Marked {
    pub fn count(&self, which: impl Fn(&Mark) -> bool) -> usize {
        self.marks.iter().filter(|mark| which(mark)).count()
    }

    pub fn with(&self, verdict: Verdict) -> usize {
        self.count(|mark| mark.verdict == verdict)
    }

    pub fn is_all_right(&self) -> bool {
        self.with(Verdict::Right) == self.marks.len()
    }
}

pub(crate) fn mark(reader: &Reader<'_>, sheet: &Sheet, answer: &Answer) -> Marked {
    let cells = || sheet.rows.iter().enumerate().flat_map(|(at, row)| Sheet::SIDES.map(|side| (at, row.cell(side))));
    let read = |(_, cell)| match answer.cells.get(&cell) {
        Some(Written { doubt: Some(doubt), .. }) => Some(Err(doubt.clone())),
        Some(written) => Some(reader.read(cell, &written.text)),
        None => answer.error.clone().map(Err),
    };
    let readings: Vec<_> = cells().map(read).collect();
    let (facts, shorthands): (Vec<&Fact>, Vec<&Shorthand>) =
        readings.iter().flatten().flatten().map(|(fact, short)| (fact, short)).unzip();
    let has_initial = |fact: &Fact| members_of(fact).iter().any(is_initial);
    // `{}` does not show its form, so the whole answer decides.
    let omits_initial = shorthands.iter().any(|short| short.numbers_definitions) && !facts.into_iter().any(has_initial);
    let names_blocks = shorthands.iter().any(|short| short.names_blocks);
    let notes =
        answer.notes.iter().cloned().chain(notes_on(&shorthands).into_iter().map(|note| (None, note))).collect();
    let mut marks = Vec::new();
    for ((row, cell), reading) in cells().zip(readings) {
        let written = answer.cells.get(&cell).cloned();
        let mut mark = Mark {
            row,
            cell,
            verdict: Verdict::Missing,
            written,
            problem: None,
            differences: Vec::new(),
            blame: None,
            names_blocks,
            fact: None,
        };
        match reading {
            Some(Ok((mut fact, short))) => {
                let expected = reader.expected(cell);
                if omits_initial || (short.numbers_definitions && !has_initial(&fact)) {
                    fact = with_initial(fact, members_of(&expected));
                }
                mark.differences = differences(&fact, &expected);
                (mark.verdict, mark.fact) = (Verdict::of(&mark.differences, reader.polarity), Some(fact));
            }
            Some(Err(problem)) => (mark.verdict, mark.problem) = (Verdict::Unreadable, Some(problem)),
            None => {}
        }
        marks.push(mark);
    }
    let mut marked = Marked { marks, solves: None, notes, error: answer.error.clone() };
    if marked.count(|mark| mark.verdict.is_wrong()) > 0 {
        blame(reader, &mut marked);
    }
    marked
}

/// How the short forms of an answer were read.
fn notes_on(shorthands: &[&Shorthand]) -> Vec<String> {
    let mut notes = Vec::new();
    let left_out: Vec<_> = shorthands.iter().map(|short| &short.left_out).filter(|names| !names.is_empty()).collect();
    if let Some(names) = left_out.first() {
        let (cells, names) = (counted(left_out.len(), "cell"), listed(&names[..names.len().min(3)], "and"));
        notes.push(format!("in {cells}, variables that are left out, such as {names}, are read as ⊤"));
    }
    if shorthands.iter().any(|short| short.numbers_definitions) {
        notes.push(
            "`n` or `dn` is read as the definition at label n; that form has no `(x,?)`, so none is asked for"
                .to_owned(),
        );
    }
    if shorthands.iter().any(|short| short.names_block_ahead) {
        notes
            .push("a block's name in its own row stands only for the labels that the flow has passed there".to_owned());
    }
    notes
}

fn blame(reader: &Reader<'_>, marked: &mut Marked) {
    let mut equations = Equations::new(reader);
    for mark in &marked.marks {
        match &mark.fact {
            Some(fact) if mark.verdict.is_wrong() => equations.give_wrong(mark.cell, fact),
            Some(_) => equations.give_right(mark.cell),
            None => {}
        }
    }
    let places: FxHashMap<Cell, usize> = marked.marks.iter().map(|mark| mark.cell).zip(0..).collect();
    let mut is_solution = marked.marks.iter().all(|mark| mark.fact.is_some());
    for mark in &mut marked.marks {
        let Some(fact) = &mark.fact else { continue };
        let held = equations.evaluate(mark.cell);
        let arising = differences(fact, &equations.fact(mark.cell, &held));
        is_solution &= arising.is_empty() && !held.is_unknown && reader.strangers(mark.cell, fact).is_empty();
        mark.differences.arrange_by(|difference| !arising.iter().any(|new| new.topic() == difference.topic()));
        mark.blame = match arising[..] {
            _ if !mark.verdict.is_wrong() => None,
            _ if held.is_unknown => Some(Blame::Undecided),
            [] => Some(Blame::Follows(held.wrong.iter().map(|cell| places[cell]).collect())),
            _ => Some(Blame::First),
        };
    }
    let order = reader.solution.program().order(reader.solution.rules().direction());
    for cycle in closed_loops(&marked.marks) {
        let in_flow_order = |&at: &usize| {
            let cell = marked.marks[at].cell;
            (order.position(cell.label), cell != equations.ends(cell.label)[0])
        };
        if let Some(head) = cycle.into_iter().min_by_key(in_flow_order) {
            marked.marks[head].blame = Some(Blame::Loop);
        }
    }
    let is_above = marked.marks.iter().all(|mark| matches!(mark.verdict, Verdict::Right | Verdict::TooWeak));
    marked.solves = is_solution.then_some(if is_above { Solves::NotLeast } else { Solves::Otherwise });
}

/// The groups of cells that follow from each other, and from no other wrong cell.
fn closed_loops(marks: &[Mark]) -> Vec<Vec<usize>> {
    let sources = |at: usize| match &marks[at].blame {
        Some(Blame::Follows(sources)) => &sources[..],
        _ => &[],
    };
    let edges = (0..marks.len()).flat_map(|at| sources(at).iter().map(move |&source| (source as u32, at as u32)));
    let groups = petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges));
    let groups = groups.into_iter().map(|group| {
        let mut group: Vec<usize> = group.into_iter().map(NodeIndex::index).collect();
        group.sort_unstable();
        group
    });
    let is_closed = |group: &Vec<usize>| {
        let is_within = |source: &usize| group.binary_search(source).is_ok();
        group.iter().all(|&at| !sources(at).is_empty() && sources(at).iter().all(is_within))
    };
    groups.filter(is_closed).collect()
}
