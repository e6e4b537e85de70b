//! Tables and graphs in other programs' formats. Whatever a user wrote stays text in all of them.

mod graphs;
mod latex;
mod markdown;
mod pictures;
mod tables;
mod unfolded;

use super::notation::Notation;
use super::page::Page;
use super::results::{Places, shown_fact, telling_sides};
use super::table::Table;
use super::unfolded::{Scene, Subject};
use crate::flow::{Direction, Edge, Label, Program};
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
            Format::Markdown => Some(markdown::page(page)),
            Format::Latex => Some(latex::page(page)),
            Format::Csv => Some(tables::csv(page)),
            Format::Json => Some(tables::json(page)),
            _ => None,
        }
    }

    /// The flow graph, with a solution's facts if one is given. `None` for a format of tables.
    pub fn graph(self, program: &Program, solution: Option<&Solution>) -> Option<String> {
        let graph = Graph { program, solution };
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
            solution.and_then(super::results::partial_warning).into_iter().chain(scene.omission()).collect();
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

    /// What holds each time round, if this is a loop's head.
    fn invariant(&self, label: Label) -> Option<String> {
        if self.solution?.is_whole_program() || !self.program.order(Direction::Forward).is_head(label) {
            return None;
        }
        Some(format!("invariant: {}", self.fact(label, Side::Entry)?))
    }

    fn fact(&self, label: Label, side: Side) -> Option<String> {
        let (solution, leading) = (self.solution?, self.program.leading_at(&[label]));
        let fact = shown_fact(
            solution,
            solution.state(label, side, None).as_ref(),
            &View { leading: &leading, limit: MEMBERS_DRAWN, ..solution.view(label, side) },
        );
        Some(crate::support::abridged(&Notation::default().text(&fact), 200))
    }

    fn fact_on(&self, edge: Edge) -> Option<String> {
        self.fact(edge.from, Side::of_edge(edge))
    }

    /// What a drawing must say if its facts are partial.
    fn warning(&self) -> Option<String> {
        super::results::partial_warning(self.solution?)
    }
}

/// A solution's facts as a table.
pub(crate) fn results(solution: &Solution, places: &Places, notation: Notation) -> Page {
    let (program, mut page) = (solution.program(), Page::titled("Results"));
    super::results::partial_warning(solution).into_iter().for_each(|warning| page.say(warning, super::text::Tone::Bad));
    if let Some(table) = super::constraints::values_table(solution, notation) {
        page.table(table);
        return page;
    }
    let text = |state: Option<crate::solver::State>, view: View<'_>| {
        notation.text(&shown_fact(solution, state.as_ref(), &view))
    };
    let has_branches = places
        .labels
        .iter()
        .any(|&label| telling_sides(solution, label, None).iter().any(|(side, _)| *side == Side::True));
    let sides = &[Side::Entry, Side::Exit, Side::True, Side::False][..if has_branches { 4 } else { 2 }];
    let mut table = Table::new("", ["label", "block"].into_iter().chain(sides.iter().map(|side| side.name())));
    for &label in &places.labels {
        let cell = |side: &Side| {
            if Side::of(program, label).contains(side) {
                text(solution.state(label, *side, None), solution.view(label, *side))
            } else {
                String::new()
            }
        };
        table.row(
            [program.number(label).to_string(), program.block_text(label)].into_iter().chain(sides.iter().map(cell)),
            Some(label),
        );
    }
    if places.end {
        let end = text(solution.end(), View::whole(program, program.main));
        table.row(
            ["end".to_owned(), String::new(), end].into_iter().chain(sides[1..].iter().map(|_| String::new())),
            None,
        );
    }
    page.table(table);
    page
}

/// The shape graphs at some places as DOT; `None` if the facts are of another kind.
pub(crate) fn heaps(solution: &Solution, places: &Places) -> Option<String> {
    let (program, mut drawn) = (solution.program(), Vec::new());
    let whole = View::whole(program, program.main);
    let Fact::Shapes(_) = solution.render(solution.rules().unknown(program.main).as_ref(), &whole) else { return None };
    let at_labels = places.labels.iter().flat_map(|&label| {
        [Side::Entry, Side::Exit].map(|side| {
            (
                format!("{} of {}", side.name(), program.number(label)),
                solution.state(label, side, None),
                solution.view(label, side),
            )
        })
    });
    for (title, state, view) in at_labels.chain(places.end.then(|| ("end".to_owned(), solution.end(), whole))) {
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
    Some(graphs::heaps(&drawn, super::results::partial_warning(solution)))
}

/// The call graph; `None` in a format that does not lay graphs out itself.
pub(crate) fn calls(format: Format, program: &Program) -> Option<String> {
    matches!(format, Format::Dot | Format::Mermaid).then(|| graphs::calls(program, format == Format::Dot))
}
