//! Tables and graphs in other programs' formats. Whatever a user wrote stays text in all of them.

mod dominators;
mod graphs;
mod latex;
mod markdown;
mod pictures;
mod results;
mod tables;
mod unfolded;

pub(crate) use self::results::results;
use self::tables::{gathered, parts};
use super::notation::Notation;
use super::page::Page;
use super::results::{Places, shown_fact};
use super::unfolded::{Scene, Subject};
use super::units::{Aspect, Unit};
use crate::flow::{Direction, Label, Program, Units};
use crate::settings::choice;
use crate::solver::{Fact, Side, Solution, View};

choice!(Format { Markdown = "markdown", Latex = "latex", Csv = "csv", Json = "json", Dot = "dot", Mermaid = "mermaid", Tikz = "tikz", Svg = "svg" });

/// The most variables or members of a fact in a drawing.
const MEMBERS_DRAWN: usize = 12;

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Markdown => "md",
            Format::Latex => "tex",
            Format::Csv => "csv",
            Format::Json => "json",
            Format::Dot => "dot",
            Format::Mermaid => "mmd",
            Format::Tikz => "tex",
            Format::Svg => "svg",
        }
    }

    /// An export as a file holds it. Excel reads a CSV file as UTF-8 only after a byte-order mark.
    pub fn for_file(self, text: String) -> String {
        if self == Format::Csv { format!("\u{feff}{text}") } else { text }
    }

    /// `None` for a format of graphs.
    pub fn page(self, page: &Page) -> Option<String> {
        match self {
            Format::Markdown => Some(gathered(|out| markdown::write(out, &parts(page)))),
            Format::Latex => Some(gathered(|out| latex::write(out, &parts(page)))),
            Format::Csv => Some(gathered(|out| tables::csv(out, page))),
            Format::Json => Some(tables::json(page)),
            _ => None,
        }
    }

    /// What [`results`] writes.
    pub fn results(self, solution: &Solution, places: &Places, notation: Notation) -> String {
        gathered(|out| results(out, self, solution, places, notation))
    }

    /// The flow graph, with a solution's facts if one is given. `None` for a format of tables.
    pub fn graph(self, program: &Program, units: Units, solution: Option<&Solution>) -> Option<String> {
        let graph = Graph { program, units, solution };
        match self {
            Format::Dot => Some(graphs::dot(&graph)),
            Format::Mermaid => Some(graphs::mermaid(&graph)),
            Format::Tikz => Some(pictures::tikz(&pictures::Picture::of(&graph))),
            Format::Svg => Some(pictures::svg(&pictures::Picture::of(&graph))),
            _ => None,
        }
    }

    /// The whole program; with a solution, a copy of each procedure for each context. `None` for a format of tables.
    pub fn whole_graph(self, program: &Program, solution: Option<&Solution>) -> Option<String> {
        let scene = Scene::whole(Subject::new(program, solution, Notation::default()));
        let warnings: Vec<String> =
            solution.and_then(super::results::warning).into_iter().chain(scene.omission()).collect();
        let warning = (!warnings.is_empty()).then(|| warnings.join("; "));
        match self {
            Format::Dot => Some(unfolded::dot(program, &scene, warning)),
            Format::Mermaid => Some(unfolded::mermaid(program, &scene, warning)),
            Format::Tikz => Some(pictures::tikz(&unfolded::picture(&scene, warning))),
            Format::Svg => Some(pictures::svg(&unfolded::picture(&scene, warning))),
            _ => None,
        }
    }
}

struct Graph<'a> {
    program: &'a Program,
    units: Units,
    solution: Option<&'a Solution>,
}

impl Graph<'_> {
    fn caption(&self, label: Label) -> String {
        let (number, text) = (self.program.number(label), self.program.block_text(label));
        let caption = crate::support::abridged(&format!("{number}: {text}"), 200);
        match self.invariant(label) {
            Some(invariant) => format!("{caption}  ({invariant})"),
            None => caption,
        }
    }

    /// The facts of a basic block or a point, as text.
    fn unit_facts(&self, label: Label) -> Vec<(Aspect, String)> {
        let Some(solution) = self.solution.filter(|solution| !solution.is_whole_program()) else { return Vec::new() };
        let unit = Unit { solution, units: self.units, label };
        let leading = self.program.leading_at(&[label, unit.label_of(Side::Exit)]);
        let named = |aspect: Aspect| {
            let fact = unit.fact(aspect, None, |view| View { leading: &leading, limit: MEMBERS_DRAWN, ..view })?;
            Some((aspect, drawn(&fact)))
        };
        unit.aspects(None).into_iter().filter_map(named).collect()
    }

    fn fact_at_end(&self) -> Option<String> {
        let solution = self.solution.filter(|solution| !solution.is_whole_program())?;
        let view = View { limit: MEMBERS_DRAWN, ..View::whole(self.program, self.program.main) };
        Some(drawn(&shown_fact(solution, solution.end().as_ref(), &view)))
    }

    /// What holds each time round, if this is a loop's head.
    fn invariant(&self, label: Label) -> Option<String> {
        let is_by_label = self.units == Units::Labels && !self.solution?.is_whole_program();
        if !is_by_label || !self.program.order(Direction::Forward).is_head(label) {
            return None;
        }
        Some(format!("invariant: {}", self.fact(label, Side::Entry)?))
    }

    fn fact(&self, label: Label, side: Side) -> Option<String> {
        // One graph of pointers for the whole program is no fact of a label.
        let solution = self.solution.filter(|solution| solution.everywhere.is_none())?;
        let leading = self.program.leading_at(&[label]);
        let fact = shown_fact(
            solution,
            solution.state(label, side, None).as_ref(),
            &View { leading: &leading, limit: MEMBERS_DRAWN, ..solution.view(label, side) },
        );
        Some(drawn(&fact))
    }

    /// What a drawing must say if its facts are partial.
    fn warning(&self) -> Option<String> {
        super::results::warning(self.solution?)
    }
}

fn drawn(fact: &Fact) -> String {
    crate::support::abridged(&Notation::default().text(fact), 200)
}

/// The shape graphs or points-to graphs at some places as DOT; `None` if the facts are of another kind.
pub(crate) fn heaps(solution: &Solution, places: &Places) -> Option<String> {
    let (program, mut drawn) = (solution.program(), Vec::new());
    let whole = View::whole(program, program.main);
    let kind = solution.render(solution.rules().unknown(program.main).as_ref(), &View { limit: 0, ..whole.clone() });
    let (Fact::Shapes(_) | Fact::Pointers(_)) = kind else { return None };
    let at_labels = places.labels.iter().flat_map(|&label| {
        [Side::Entry, Side::Exit].into_iter().filter(|&side| side == Side::Entry || places.units != Units::Points).map(
            move |side| {
                let label = Unit { solution, units: places.units, label }.label_of(side);
                (
                    format!("{} of {}", Aspect::At(side).name(places.units), places.units.name(program, label)),
                    solution.state(label, side, None),
                    solution.view(label, side),
                )
            },
        )
    });
    let is_one = solution.is_whole_program();
    let last = (places.end || is_one)
        .then(|| (if is_one { "whole program" } else { "end" }.to_owned(), solution.end(), whole));
    let all = at_labels.filter(|_| !is_one).chain(last);
    if let Fact::Pointers(_) = kind {
        let facts: Vec<_> = all.map(|(title, state, view)| (title, solution.render(state.as_ref(), &view))).collect();
        return Some(graphs::pointers(program, &facts, super::results::warning(solution)));
    }
    for (title, state, view) in all {
        if let Fact::Shapes(heaps) = shown_fact(solution, state.as_ref(), &view) {
            drawn.extend(
                heaps
                    .items
                    .into_iter()
                    .enumerate()
                    .map(|(index, heap)| (format!("{title}: graph {} of {}", index + 1, heaps.total), heap)),
            );
        }
    }
    Some(graphs::heaps(&drawn, super::results::warning(solution)))
}

/// The call graph; `None` in a format that does not lay graphs out itself.
pub(crate) fn calls(format: Format, program: &Program) -> Option<String> {
    matches!(format, Format::Dot | Format::Mermaid).then(|| graphs::calls(program, format == Format::Dot))
}
