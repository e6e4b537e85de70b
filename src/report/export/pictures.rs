//! The flow graph as a finished picture, from our own layout: SVG and TikZ.

use super::Graph;
use super::latex::{latex_text, with_definitions};
use crate::flow::{Block, Label, Units};
use crate::layout::{Form, Layout, Point, Request, Shape};
use crate::report::text::Line;
use crate::report::units::Aspect;
use crate::solver::Side;

/// Marks on a grid of character cells.
pub(super) enum Mark {
    Frame {
        corners: [Point; 2],
        is_rounded: bool,
        text: String,
    },
    /// A frame around rows of notes, with a title on its top.
    Card {
        corners: [Point; 2],
        title: String,
    },
    /// A basic block's name, on its frame.
    Tag {
        at: Point,
        text: String,
    },
    Arrow(Vec<Point>),
    /// A call or a return.
    Wire(Vec<Point>),
    /// Text that starts at a cell. A fact is set apart from the rest.
    Note {
        at: Point,
        text: String,
        is_fact: bool,
    },
}

pub(super) struct Picture {
    pub marks: Vec<Mark>,
    pub size: Point,
}

impl Picture {
    pub fn note(&mut self, at: Point, text: String, is_fact: bool) {
        self.size = (self.size.0.max(at.0 + Line::plain(&text).width() as i32), self.size.1);
        self.marks.push(Mark::Note { at, text, is_fact });
    }

    /// A basic block or a point, with its facts in `column`. Its layout starts at row `top`.
    fn unit(&mut self, graph: &Graph<'_>, shape: &Shape, (column, top): Point) {
        let (left, first) = (shape.corner.0, top + shape.corner.1);
        let corners = [(left, first), (shape.right(), top + shape.bottom())];
        if let Some(title) = &shape.title {
            self.marks.push(Mark::Frame { corners, is_rounded: false, text: String::new() });
            self.marks.push(Mark::Tag { at: (left + 1, first), text: title.clone() });
            for (row, (_, caption)) in (first + 1..).zip(shape.lines()) {
                self.note((left + 2, row), caption.to_owned(), false);
            }
        } else {
            self.marks.push(Mark::Frame { corners, is_rounded: true, text: shape.caption.clone() });
        }
        let (units, name) = (graph.units, graph.units.name_or_end(graph.program, shape.label));
        let facts = match shape.label {
            Some(label) => graph.unit_facts(label),
            None => graph.fact_at_end().map(|fact| (Aspect::At(Side::Entry), fact)).into_iter().collect(),
        };
        for facts in facts.chunk_by(|a, b| a.0.row(units, shape) == b.0.row(units, shape)) {
            let text = |(aspect, fact): &(Aspect, String)| match shape.title {
                Some(_) => format!("{}[{name}] = {fact}", aspect.name(units)),
                None => format!("{name}: {fact}"),
            };
            let texts: Vec<String> = facts.iter().map(text).collect();
            self.note((column, top + facts[0].0.row(units, shape)), texts.join(", "), true);
        }
    }

    /// The procedures one under the other. Facts stand to the right, level with their edges.
    pub fn of(graph: &Graph<'_>) -> Picture {
        let (program, mut picture) = (graph.program, Picture { marks: Vec::new(), size: (0, 0) });
        for procedure in program.procedure_ids() {
            let is_spaced = graph.solution.is_some() || graph.units == Units::Points;
            let (units, form) = (graph.units, if is_spaced { Form::Annotated } else { Form::Boxes });
            let layout =
                Layout::new(program, Request { procedure, units, form, folded: Default::default(), text_width: 60 });
            if program.procedures.len() > 1 {
                picture.note((0, picture.size.1), format!("{}:", program.procedure(procedure).title()), false);
            }
            let top = picture.size.1 + 1;
            let moved = |(x, y): Point| (x, y + top);
            picture.size = (picture.size.0.max(layout.width), top + layout.height + 1);
            for route in &layout.routes {
                picture.marks.push(Mark::Arrow(route.points.iter().copied().map(moved).collect()));
                if let Some((text, start)) = &route.text {
                    picture.note(moved(*start), text.clone(), false);
                } else if let Some((outcome, (x, y))) = route.outcome {
                    let is_down = route.points[0].0 == route.points[1].0;
                    picture.note(
                        moved(if is_down { (x + 1, y) } else { (x, y - 1) }),
                        if outcome { "T" } else { "F" }.to_owned(),
                        false,
                    );
                }
            }
            for shape in &layout.shapes {
                if units != Units::Labels {
                    picture.unit(graph, shape, (layout.width + 1, top));
                    continue;
                }
                let is_rounded = shape
                    .label
                    .is_none_or(|label| matches!(program.block(label), Block::Test(_) | Block::Entry | Block::Exit));
                picture.marks.push(Mark::Frame {
                    corners: [shape.corner, (shape.right(), shape.bottom())].map(moved),
                    is_rounded,
                    text: shape.caption.clone(),
                });
                let Some(label) = shape.label else { continue };
                let mut facts = match program.block(label) {
                    Block::Test(_) => {
                        let (beside, below) =
                            if shape.side_outcome { (Side::True, Side::False) } else { (Side::False, Side::True) };
                        vec![(label, beside, shape.corner.1 + 1), (label, below, shape.bottom() + 1)]
                    }
                    _ => vec![(Label::new(shape.labels.end - 1), Side::Exit, shape.bottom())],
                };
                facts.extend((label == program.procedure(procedure).first()).then_some((
                    label,
                    Side::Entry,
                    shape.corner.1 - 1,
                )));
                if let Some(invariant) = graph.invariant(label) {
                    picture.note(
                        moved((layout.width + 1, shape.corner.1)),
                        format!("{} {invariant}", program.number(label)),
                        true,
                    );
                }
                for (label, side, row) in facts {
                    graph.fact(label, side).into_iter().for_each(|fact| {
                        picture.note(
                            moved((layout.width + 1, row)),
                            format!("{} {}: {fact}", program.number(label), side.name()),
                            true,
                        )
                    });
                }
            }
        }
        graph.warning().into_iter().for_each(|warning| picture.note((0, picture.size.1 - 1), warning, false));
        picture
    }
}

pub(super) fn svg(picture: &Picture) -> String {
    const CELL: Point = (9, 16);
    let at = |(x, y): Point| ((x + 1) * CELL.0, (y + 1) * CELL.1);
    let escaped = |text: &str| {
        crate::support::printable(text)
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
    };
    let element = |mark: &Mark| match mark {
        Mark::Frame { corners, is_rounded, text } => {
            let ([(left, top), (right, bottom)], radius) = (corners.map(at), if *is_rounded { 12 } else { 2 });
            format!(
                "<rect x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{}\" rx=\"{radius}\" fill=\"#f4f6fa\" stroke=\"#333\"/>\n<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{}</text>",
                right - left,
                bottom - top,
                (left + right) / 2,
                (top + bottom) / 2 + 5,
                escaped(text)
            )
        }
        Mark::Tag { at: cell, text } => {
            let ((x, y), width) = (at(*cell), CELL.0 * Line::plain(text).width() as i32);
            format!(
                "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"14\" fill=\"white\"/>\n<text x=\"{x}\" y=\"{}\" font-weight=\"bold\">{}</text>",
                x - 2,
                y - 8,
                width + 4,
                y + 4,
                escaped(text)
            )
        }
        Mark::Card { corners, title } => {
            let [(left, top), (right, bottom)] = corners.map(at);
            format!(
                "<rect x=\"{left}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"6\" fill=\"#f4f6fa\" stroke=\"#333\"/>\n<text x=\"{}\" y=\"{}\" font-weight=\"bold\">{}</text>",
                top - 10,
                right - left,
                bottom - top + 8,
                left + 6,
                top + 5,
                escaped(title)
            )
        }
        Mark::Arrow(points) | Mark::Wire(points) => {
            let dashes = if matches!(mark, Mark::Wire(_)) { " stroke-dasharray=\"4 3\"" } else { "" };
            let points: Vec<String> = points.iter().map(|&point| format!("{},{}", at(point).0, at(point).1)).collect();
            format!(
                "<polyline points=\"{}\" fill=\"none\" stroke=\"#333\"{dashes} marker-end=\"url(#head)\"/>",
                points.join(" ")
            )
        }
        Mark::Note { at: cell, text, is_fact } => format!(
            "<text x=\"{}\" y=\"{}\" fill=\"{}\">{}</text>",
            at(*cell).0 - 4,
            at(*cell).1 + 6,
            if *is_fact { "#1c56b8" } else { "#333" },
            escaped(text)
        ),
    };
    let (width, height) = at((picture.size.0 + 1, picture.size.1));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"14\">\n\
         <defs><marker id=\"head\" markerWidth=\"8\" markerHeight=\"8\" refX=\"8\" refY=\"4\" orient=\"auto\"><path d=\"M0,0 L8,4 L0,8 z\" fill=\"#333\"/></marker></defs>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>\n",
        picture.marks.iter().map(element).collect::<Vec<_>>().join("\n")
    )
}

pub(super) fn tikz(picture: &Picture) -> String {
    let at = |(x, y): Point| format!("({x},{y})");
    let command = |mark: &Mark| match mark {
        Mark::Frame { corners: [first, last], is_rounded, text } => {
            format!(
                "\\draw{} {} rectangle node {{{}}} {};",
                if *is_rounded { "[rounded corners=6pt]" } else { "" },
                at(*first),
                latex_text(text),
                at(*last)
            )
        }
        Mark::Tag { at: cell, text } => format!(
            "\\node[anchor=west, inner sep=1pt, fill=white, font=\\small\\bfseries] at {} {{{}}};",
            at(*cell),
            latex_text(text)
        ),
        Mark::Card { corners: [(left, top), (right, bottom)], title } => format!(
            "\\draw[rounded corners=3pt] ({left},{top}-0.7) rectangle ({right},{bottom}-0.2); \\node[anchor=west, font=\\small\\bfseries] at ({left},{top}) {{{}}};",
            latex_text(title)
        ),
        Mark::Arrow(points) | Mark::Wire(points) => {
            let dashes = if matches!(mark, Mark::Wire(_)) { ", dashed" } else { "" };
            format!("\\draw[-stealth{dashes}] {};", points.iter().copied().map(at).collect::<Vec<_>>().join(" -- "))
        }
        Mark::Note { at: cell, text, is_fact } => format!(
            "\\node[anchor=west, inner sep=0pt{}] at {} {{{}}};",
            if *is_fact { ", blue!60!black" } else { "" },
            at(*cell),
            latex_text(text)
        ),
    };
    let commands: String = picture.marks.iter().map(|mark| format!("  {}\n", command(mark))).collect();
    with_definitions(format!(
        "\\begin{{tikzpicture}}[x=5.5pt, y=-10pt, font=\\small]\n{commands}\\end{{tikzpicture}}\n"
    ))
}
