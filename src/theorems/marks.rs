//! Marking gives our own exports full marks, and finds a planted mistake as the first one.

use super::*;
use crate::flow::Units;
use crate::insight::grade::{Answer, Blame, Cell, Marked, Reader, Sheet, Verdict, Written, mark};
use crate::report::export::Format;
use crate::report::json;
use crate::report::notation::Notation;
use crate::report::results::Places;
use crate::solver::Listing;

/// Each analysis that can be marked, on its share of the random programs.
fn for_markable(features: Features, theorem: impl Fn(&Reader<'_>, u64) -> usize) {
    let (catalog, mut tested, mut markable) = (crate::Catalog::default(), 0, 0);
    let empty = Program::parse("x := 1").unwrap();
    for (offset, name) in (0..).zip(catalog.names()) {
        if Reader::new(&generator::solve(&empty, &format!("-a {name}"))).is_err() {
            continue;
        }
        markable += 1;
        for seed in (0..trials() / 10).map(|trial| trial + 7 * offset) {
            let solution = generator::solve(
                &generator::program(seed, Features { pointers: seed % 3 == 1, ..features }),
                &format!("-a {name} {}", CONTEXTS[seed as usize % 6]),
            );
            if solution.converged() {
                tested += theorem(&Reader::new(&solution).unwrap(), seed);
            }
        }
    }
    assert!(markable >= 14 && tested >= trials() as usize / 2, "{markable} analyses, {tested} answers");
}

fn describe(reader: &Reader<'_>, marked: &Marked) -> String {
    let cells = marked.marks.iter().filter(|mark| mark.verdict != Verdict::Right).map(|mark| {
        let number = reader.solution.program().number(mark.cell.label);
        format!(
            "{number} {:?} {:?} {:?} {:?} {:?}\n",
            mark.cell.side, mark.verdict, mark.blame, mark.problem, mark.written
        )
    });
    let (analysis, text) = (&reader.solution.problem.settings.analysis, &reader.solution.program().source.text);
    format!("{analysis}: {:?}\n{}{text}", marked.error, cells.take(10).collect::<String>())
}

fn answer_of(reader: &Reader<'_>, sheet: &Sheet, fact: impl Fn(Cell) -> Fact) -> Marked {
    let mut answer = Answer::default();
    for cell in sheet.rows.iter().flat_map(|row| Sheet::SIDES.map(|side| row.cell(side))) {
        answer.write(cell, Written { text: Notation::default().text(&fact(cell)), line: None, doubt: None });
    }
    mark(reader, sheet, &answer)
}

#[test]
fn our_own_exports_get_full_marks() {
    for_markable(Features::ALL, |reader, seed| {
        let (solution, units) = (reader.solution, if seed % 3 == 0 { Units::Blocks } else { Units::Labels });
        let places = Places::by(units, solution);
        let table = |format: Format| format.results(solution, &places, Notation { ascii: seed % 2 == 0 });
        let sheet = Sheet::new(solution.program(), units == Units::Blocks);
        for text in [table(Format::Csv), table(Format::Markdown), json::solution(solution, &places).unwrap()] {
            let marked = mark(reader, &sheet, &Answer::read(&text, &sheet, solution));
            assert!(marked.is_all_right(), "{}", describe(reader, &marked));
        }
        1
    });
}

#[test]
fn a_planted_mistake_is_the_first_one() {
    for_markable(Features::ALL, |reader, seed| {
        let (sheet, mut random) =
            (Sheet::new(reader.solution.program(), seed % 2 == 0), fastrand::Rng::with_seed(seed));
        let planted = sheet.rows[random.usize(..sheet.rows.len())].cell(Sheet::SIDES[random.usize(..2)]);
        let wrong = match reader.expected(planted) {
            Fact::Set(set) if set.items.is_empty() => return 0,
            Fact::Set(set) => Fact::Set(Listing::new(set.items[1..].to_vec(), set.items.len() - 1, usize::MAX)),
            Fact::Unreachable => reader.read(planted, "⊤").unwrap().0,
            fact => Some(reader.read(planted, "⊤").unwrap().0).filter(|top| *top != fact).unwrap_or(Fact::Unreachable),
        };
        let marked =
            answer_of(reader, &sheet, |cell| if cell == planted { wrong.clone() } else { reader.expected(cell) });
        for mark in &marked.marks {
            let is_planted = mark.cell == planted;
            let is_as_planted = (mark.verdict.is_wrong(), mark.is_first()) == (is_planted, is_planted);
            assert!(is_as_planted && (is_planted || mark.verdict == Verdict::Right), "{}", describe(reader, &marked));
        }
        1
    });
}

/// Who starts from the wrong ι and then makes no slip has the solver's solution for that ι.
#[test]
fn all_that_comes_of_a_wrong_start_follows() {
    let cases = [
        ("-a live", "--outputs a,b"),
        ("-a true-live", "--outputs c"),
        ("-a sign", "--assume 'a > 0'"),
        ("-a constant", "--assume 'b = 2'"),
        ("-a dependency", "--inputs a,b,c,x"),
    ];
    let mut following = 0;
    for (seed, (flags, mistake)) in (0..trials()).zip(cases.iter().cycle()) {
        let program = generator::program(seed, Features { procedures: seed % 3 == 0, ..Features::ALL });
        let [solution, astray] = ["", mistake].map(|more| generator::solve(&program, &format!("{flags} -k 0 {more}")));
        let (reader, sheet) = (Reader::new(&solution).unwrap(), Sheet::new(&program, seed % 2 == 0));
        let other = Reader::new(&astray).unwrap();
        let marked = answer_of(&reader, &sheet, |cell| other.expected(cell));
        for mark in marked.marks.iter().filter(|mark| mark.verdict.is_wrong()) {
            assert!(
                mark.follows() || solution.flow().is_extremal(mark.cell.label),
                "seed {seed}, {}",
                describe(&reader, &marked)
            );
            following += usize::from(mark.follows());
        }
    }
    assert!(following > trials() as usize);
}

/// The variables that every path has assigned, by an analysis that says neither its members nor its order.
#[derive(Clone, PartialEq, Eq)]
struct Assigned(std::collections::BTreeSet<String>);

impl crate::Lattice for Assigned {
    fn join(&mut self, other: &Self) -> bool {
        crate::lattice::replace(self, Assigned(&self.0 & &other.0))
    }
}

impl crate::Dataflow for Assigned {
    fn start() -> Self {
        Assigned(Default::default())
    }

    fn transfer(&mut self, block: crate::Block<'_>) {
        self.0.extend(block.assigns().map(str::to_owned));
    }

    fn members(&self) -> Vec<String> {
        self.0.iter().cloned().collect()
    }
}

#[test]
fn an_analysis_of_ones_own_is_marked_by_its_kind_of_fact() {
    let catalog = crate::Catalog::default().with_dataflow::<Assigned>("own", "");
    let program = Program::parse("x := 1; y := 2; skip").unwrap();
    let solution = catalog.solve(&program, &"-a own".parse().unwrap()).unwrap();
    let (reader, sheet) = (Reader::new(&solution).unwrap(), Sheet::new(&program, false));
    let answer = Answer::read("l;entry;exit\n1;{};{}\n2;{};y\n3;y;x,y", &sheet, &solution);
    let marks: Vec<_> = mark(&reader, &sheet, &answer).marks.into_iter().map(|its| (its.verdict, its.blame)).collect();
    let (right, weak) = ((Verdict::Right, None), |blame| (Verdict::TooWeak, Some(blame)));
    let follows = |source| weak(Blame::Follows(vec![source]));
    assert_eq!(marks, [right.clone(), weak(Blame::First), follows(1), follows(2), weak(Blame::Undecided), right]);
}
