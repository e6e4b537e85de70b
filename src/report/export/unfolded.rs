//! The whole program's drawing, with a copy of each procedure for each context, in the formats for graphs.

use super::graphs::{dot_document, dot_text, mermaid_document, mermaid_text};
use super::pictures::{Mark, Picture};
use crate::flow::{Block, Label, Program};
use crate::report::text::Line;
use crate::report::unfolded::{Card, Scene};

/// An edge between named nodes, with its text, and whether it goes between copies.
type Arrow = (String, String, String, bool);

fn node(program: &Program, card: usize, label: Label) -> String {
    format!("c{card}n{}", program.number(label))
}

/// A block's number and words, and then its facts.
fn caption(card: &Card, first_row: usize) -> String {
    let first = &card.rows[first_row];
    let mut caption = format!("{}: {}", first.number, crate::support::abridged(&first.words, 200));
    for row in card.rows[first_row..].iter().take_while(|row| row.label == first.label) {
        if row.fact.width() > 0 {
            caption += &format!(" {}", row.fact.to_string().trim_start());
        }
    }
    caption
}

fn arrows(program: &Program, scene: &Scene) -> Vec<Arrow> {
    let mut arrows = vec![("start".to_owned(), node(program, 0, program.init()), String::new(), false)];
    for (index, card) in scene.cards.iter().enumerate() {
        let blocks = card.shown.iter().filter(|(label, _)| !matches!(program.block(*label), Block::Call(_)));
        for edge in blocks.flat_map(|(label, _)| program.outgoing(*label)) {
            let to = edge.to.map_or("stop".to_owned(), |to| node(program, index, to));
            let outcome = edge.outcome.map(|outcome| outcome.to_string()).unwrap_or_default();
            arrows.push((node(program, index, edge.from), to, outcome, false));
        }
    }
    for passage in &scene.passages {
        let callee = program.procedure(scene.cards[passage.callee].version.procedure);
        let [call, back] = [passage.call, passage.back].map(|label| node(program, passage.caller, label));
        let [entry, exit] = [callee.first(), callee.last()].map(|label| node(program, passage.callee, label));
        arrows.extend([(call, entry, String::new(), true), (exit, back, String::new(), true)]);
    }
    arrows
}

pub(super) fn dot(program: &Program, scene: &Scene, warning: Option<String>) -> String {
    let mut lines = vec!["start [shape=point];".to_owned(), "stop [shape=point, peripheries=2];".to_owned()];
    for (index, card) in scene.cards.iter().enumerate() {
        lines.push(format!("subgraph cluster_{index} {{ label={};", dot_text(&card.title.to_string())));
        for &(label, row) in &card.shown {
            let style = if matches!(program.block(label), Block::Test(_)) { ", style=rounded" } else { "" };
            lines.push(format!("{} [label={}{style}];", node(program, index, label), dot_text(&caption(card, row))));
        }
        lines.push("}".to_owned());
    }
    for (from, to, text, is_between) in arrows(program, scene) {
        let style = if is_between { ", style=dashed" } else { "" };
        lines.push(format!("{from} -> {to} [label={}{style}];", dot_text(&format!(" {text}"))));
    }
    dot_document(warning, lines)
}

pub(super) fn mermaid(program: &Program, scene: &Scene, warning: Option<String>) -> String {
    let mut lines = vec!["start((start))".to_owned(), "stop(((\"end\")))".to_owned()];
    lines.extend(warning.map(|warning| format!("warning>{}]", mermaid_text(&warning))));
    for (index, card) in scene.cards.iter().enumerate() {
        lines.push(format!("subgraph p{index} [{}]", mermaid_text(&card.title.to_string())));
        for &(label, row) in &card.shown {
            let (open, close) = if matches!(program.block(label), Block::Test(_)) { ("{{", "}}") } else { ("[", "]") };
            lines.push(format!("{}{open}{}{close}", node(program, index, label), mermaid_text(&caption(card, row))));
        }
        lines.push("end".to_owned());
    }
    for (from, to, text, is_between) in arrows(program, scene) {
        let text = if text.is_empty() { text } else { format!("|{}|", mermaid_text(&text)) };
        lines.push(format!("{from} {}{text} {to}", if is_between { "-.->" } else { "-->" }));
    }
    mermaid_document(lines)
}

pub(super) fn picture(scene: &Scene, warning: Option<String>) -> Picture {
    let mut picture = Picture { marks: Vec::new(), size: (scene.places.width, scene.places.height + 2) };
    for (card, &frame) in scene.cards.iter().zip(&scene.places.frames) {
        let [(left, top), (right, _)] = frame;
        picture.marks.push(Mark::Card {
            corners: frame,
            title: card.title.clone().clipped((right - left - 2) as usize).to_string(),
        });
        let (x, room) = (left + 2 + card.margins[0], (right - left + 1 - card.trimmings()) as usize);
        for (row, y) in card.rows.iter().zip(top + 1..) {
            let (words, fact) = (Line::plain(&row.words).clipped(room), row.fact.to_string());
            let texts = [
                (x, row.number.clone(), false),
                (x + 1 + card.number_width, words.to_string(), false),
                (
                    x + 1 + card.number_width + words.width() as i32 + i32::from(fact.starts_with(' ')),
                    fact.trim().to_owned(),
                    true,
                ),
            ];
            for (x, text, is_fact) in texts.into_iter().filter(|(_, text, _)| !text.is_empty()) {
                picture.note((x, y), text, is_fact);
            }
        }
        for jump in &card.jumps {
            let (points, mark) = card.course(jump, frame);
            picture.marks.push(Mark::Arrow(points.to_vec()));
            if let Some(outcome) = jump.outcome {
                picture.note(mark, if outcome { "T" } else { "F" }.to_owned(), false);
            }
        }
    }
    picture.marks.extend(scene.places.wires.iter().flatten().cloned().map(Mark::Wire));
    if let Some(warning) = warning {
        picture.note((0, scene.places.height), warning, false);
    }
    picture
}
