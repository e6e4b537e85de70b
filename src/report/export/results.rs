//! A solution's facts as a table. It can be far larger than the solution, so each row is made when it is written.

use std::io;

use super::tables::{Out, Part, Rows, Visit, csv_row, csv_table};
use super::{Format, latex, markdown};
use crate::flow::{Label, ProcedureId, Units};
use crate::report::notation::Notation;
use crate::report::results::{Places, shown_fact, warning};
use crate::report::transcript::Transcript;
use crate::report::units::{Aspect, Unit, label_numbers, point_edges};
use crate::report::{constraints, pointers};
use crate::solver::{Side, Solution, State, View};

/// Writes nothing in a format other than CSV, Markdown and LaTeX.
pub(crate) fn results(
    out: Out<'_>,
    format: Format,
    solution: &Solution,
    places: &Places,
    notation: Notation,
) -> io::Result<()> {
    let of_pointers = pointers::Writer::of(solution, notation).map(|writer| writer.table());
    let (title, table): (String, Box<dyn Rows>) =
        match of_pointers.or_else(|| constraints::values_table(solution, notation)) {
            Some(table) => (table.title.clone(), Box::new(table)),
            None => (String::new(), Box::new(Facts::new(solution, places, notation))),
        };
    let warning = warning(solution);
    let lines = warning.iter().cloned().chain((!title.is_empty()).then_some(title));
    let parts: Vec<Part<'_>> = lines.map(Part::Line).chain([Part::Table(&*table)]).collect();
    match format {
        Format::Markdown => markdown::write(out, &parts),
        Format::Latex => latex::write(out, &parts),
        Format::Csv => {
            csv_table(out, &*table)?;
            warning.map_or(Ok(()), |warning| csv_row(out, &[warning]))
        }
        _ => Ok(()),
    }
}

/// A row for each place, and a column for each aspect.
struct Facts<'a> {
    solution: &'a Solution,
    places: &'a Places,
    notation: Notation,
    aspects: Vec<Aspect>,
    header: Vec<String>,
}

impl<'a> Facts<'a> {
    fn new(solution: &'a Solution, places: &'a Places, notation: Notation) -> Facts<'a> {
        let units = places.units;
        let told: Vec<Aspect> =
            places.labels.iter().flat_map(|&label| Unit { solution, units, label }.aspects(None)).collect();
        let is_column = |aspect: &Aspect| match aspect {
            Aspect::At(Side::Entry) => true,
            Aspect::At(Side::Exit) => units != Units::Points,
            _ => told.contains(aspect),
        };
        let sides = [Side::Entry, Side::Exit, Side::True, Side::False].map(Aspect::At);
        let aspects: Vec<Aspect> = [Aspect::Gen, Aspect::Kill].into_iter().chain(sides).filter(is_column).collect();
        let content = match units {
            Units::Labels => "block",
            Units::Blocks => "labels",
            Units::Points => "edges",
        };
        let header = [units.noun(), content].into_iter().chain(aspects.iter().map(|its| its.name(units)));
        Facts { solution, places, notation, header: header.map(str::to_owned).collect(), aspects }
    }

    fn content(&self, label: Label) -> String {
        let program = self.solution.program();
        match self.places.units {
            Units::Labels => program.block_text(label),
            Units::Blocks => label_numbers(program, Units::Blocks, label),
            Units::Points => self.notation.spell(&point_edges(program, label, &program.block_text(label))),
        }
    }
}

impl Rows for Facts<'_> {
    fn header(&self) -> &[String] {
        &self.header
    }

    fn each_row(&self, visit: Visit<'_>) -> io::Result<()> {
        let (solution, program, units) = (self.solution, self.solution.program(), self.places.units);
        let mut cells = Cells { solution, transcript: Transcript::new(self.notation), last: None };
        for &label in &self.places.labels {
            let mut row = vec![units.name(program, label), self.content(label)];
            row.extend(self.aspects.iter().map(|&aspect| cells.of_unit(Unit { solution, units, label }, aspect)));
            visit(&row)?;
        }
        if self.places.end {
            let end = cells.of_state(solution.end(), program.main);
            let mut row = vec![units.name_or_end(program, None), String::new()];
            let cell = |&aspect: &Aspect| if aspect == Aspect::At(Side::Entry) { end.clone() } else { String::new() };
            row.extend(self.aspects.iter().map(cell));
            visit(&row)?;
        }
        Ok(())
    }
}

/// Makes the texts of facts. A label's entry is mostly the exit of the one before, so the last text is kept.
struct Cells<'a> {
    solution: &'a Solution,
    transcript: Transcript,
    last: Option<(Option<State>, ProcedureId, String)>,
}

impl Cells<'_> {
    fn of_unit(&mut self, unit: Unit<'_>, aspect: Aspect) -> String {
        let Aspect::At(side) = aspect else {
            let set = unit.fact(aspect, None, |view| view);
            return set.map(|set| self.transcript.phrase(set).text()).unwrap_or_default();
        };
        let (program, label) = (self.solution.program(), unit.label_of(side));
        if !Side::of(program, label).contains(&side) {
            return String::new();
        }
        self.of_state(self.solution.state(label, side, None), side.scope(program, label))
    }

    fn of_state(&mut self, state: Option<State>, scope: ProcedureId) -> String {
        if let Some((last, last_scope, text)) = &self.last
            && (last, *last_scope) == (&state, scope)
        {
            return text.clone();
        }
        let fact = shown_fact(self.solution, state.as_ref(), &View::whole(self.solution.program(), scope));
        let text = self.transcript.phrase(fact).text();
        self.last = Some((state, scope, text.clone()));
        text
    }
}
