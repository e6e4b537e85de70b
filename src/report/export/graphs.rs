//! Graphs for programs that lay them out themselves: Graphviz and Mermaid.

use super::Graph;
use crate::flow::{Block, Edge, Label};
use crate::report::notation::location_name;
use crate::solver::{Heap, Side};

/// An edge between named nodes, with its text, and whether it goes between procedures.
type Arrow = (String, String, String, bool);

impl Graph<'_> {
    fn node(&self, label: Option<Label>) -> String {
        label.map_or("stop".to_owned(), |label| format!("n{}", self.program.number(label)))
    }

    fn arrows(&self) -> Vec<Arrow> {
        let program = self.program;
        let plain = |edge: Edge| {
            let words: Vec<String> =
                edge.outcome.map(|outcome| outcome.to_string()).into_iter().chain(self.fact_on(edge)).collect();
            (self.node(Some(edge.from)), self.node(edge.to), words.join(": "), false)
        };
        let start = (
            "start".to_owned(),
            self.node(Some(program.init())),
            self.fact(program.init(), Side::Entry).unwrap_or_default(),
            false,
        );
        let within = program
            .labels()
            .filter(|&label| !matches!(program.block(label), Block::Call(_)))
            .flat_map(|label| program.outgoing(label));
        let between = program.calls.iter().flat_map(|call| {
            let callee = program.procedure(call.callee);
            [
                (call.label, callee.first(), self.fact(call.label, Side::Exit)),
                (callee.last(), call.return_label, self.fact(call.return_label, Side::Entry)),
            ]
        });
        let between = between
            .map(|(from, to, fact)| (self.node(Some(from)), self.node(Some(to)), fact.unwrap_or_default(), true));
        [start].into_iter().chain(within.map(plain)).chain(between).collect()
    }

    fn is_test(&self, label: Label) -> bool {
        matches!(self.program.block(label), Block::Test(_))
    }
}

pub(super) fn dot_text(text: &str) -> String {
    format!("\"{}\"", crate::support::printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub(super) fn dot_document(warning: Option<String>, lines: Vec<String>) -> String {
    let head = [
        "node [shape=box, fontname=\"monospace\"];".to_owned(),
        "edge [fontname=\"monospace\", fontsize=11];".to_owned(),
    ];
    let lines = head.into_iter().chain(warning.map(|warning| format!("label={};", dot_text(&warning)))).chain(lines);
    format!("digraph {{\n{}}}\n", lines.map(|line| format!("  {line}\n")).collect::<String>())
}

pub(super) fn dot(graph: &Graph<'_>) -> String {
    let mut lines = vec!["start [shape=point];".to_owned(), "stop [shape=point, peripheries=2];".to_owned()];
    for (index, procedure) in graph.program.procedures.iter().enumerate() {
        lines
            .extend(procedure.name.iter().map(|name| format!("subgraph cluster_{index} {{ label={};", dot_text(name))));
        let node = |label: Label| {
            format!(
                "{} [label={}{}];",
                graph.node(Some(label)),
                dot_text(&graph.caption(label)),
                if graph.is_test(label) { ", style=rounded" } else { "" }
            )
        };
        lines.extend(procedure.labels().map(node).chain(procedure.name.iter().map(|_| "}".to_owned())));
    }
    let arrow = |(from, to, text, is_between): Arrow| {
        format!(
            "{from} -> {to} [label={}{}];",
            dot_text(&format!(" {text}")),
            if is_between { ", style=dashed" } else { "" }
        )
    };
    lines.extend(graph.arrows().into_iter().map(arrow));
    dot_document(graph.warning(), lines)
}

pub(super) fn heaps(heaps: &[(String, Heap)], warning: Option<String>) -> String {
    let mut lines = vec!["rankdir=LR;".to_owned()];
    for (index, (title, heap)) in heaps.iter().enumerate().rev() {
        lines.push(format!("subgraph cluster_{index} {{ label={};", dot_text(title)));
        lines.extend(heap.locations.is_empty().then(|| format!("g{index} [shape=plain, label=\"no cells\"];")));
        for (at, location) in heap.locations.iter().enumerate() {
            let (style, borders) =
                (if location.variables.is_empty() { "dashed" } else { "solid" }, 1 + usize::from(location.is_shared));
            lines.push(format!(
                "g{index}_{at} [label={}, style={style}, peripheries={borders}];",
                dot_text(&location_name(heap, at))
            ));
            let pointer = |(number, name): (usize, &String)| {
                format!(
                    "g{index}_{at}_{number} [shape=plain, label={}]; g{index}_{at}_{number} -> g{index}_{at};",
                    dot_text(name)
                )
            };
            lines.extend(location.variables.iter().enumerate().map(pointer));
        }
        lines.extend(
            heap.edges
                .iter()
                .map(|(from, selector, to)| format!("g{index}_{from} -> g{index}_{to} [label={}];", dot_text(selector)))
                .chain(["}".to_owned()]),
        );
    }
    dot_document(warning, lines)
}

/// Mermaid reads Markdown and HTML in labels, so every mark that might be either becomes an entity.
pub(super) fn mermaid_text(text: &str) -> String {
    let escape = |character: char| {
        if character.is_ascii_punctuation() && !",:=".contains(character) {
            format!("#{};", character as u32)
        } else {
            character.to_string()
        }
    };
    format!("\"{}\"", crate::support::printable(text).chars().map(escape).collect::<String>())
}

pub(super) fn mermaid(graph: &Graph<'_>) -> String {
    let mut lines = vec!["start((start))".to_owned(), "stop(((\"end\")))".to_owned()];
    lines.extend(graph.warning().map(|warning| format!("warning>{}]", mermaid_text(&warning))));
    for (index, procedure) in graph.program.procedures.iter().enumerate() {
        lines.extend(procedure.name.iter().map(|name| format!("subgraph p{index} [{}]", mermaid_text(name))));
        for label in procedure.labels() {
            let (open, close) = if graph.is_test(label) { ("{{", "}}") } else { ("[", "]") };
            lines.push(format!("{}{open}{}{close}", graph.node(Some(label)), mermaid_text(&graph.caption(label))));
        }
        lines.extend(procedure.name.iter().map(|_| "end".to_owned()));
    }
    for (from, to, text, is_between) in graph.arrows() {
        let text = if text.is_empty() { text } else { format!("|{}|", mermaid_text(&text)) };
        lines.push(format!("{from} {}{text} {to}", if is_between { "-.->" } else { "-->" }));
    }
    mermaid_document(lines)
}

pub(super) fn calls(program: &crate::flow::Program, is_dot: bool) -> String {
    let node = |(index, procedure): (usize, &crate::flow::Procedure)| {
        if is_dot {
            format!("p{index} [label={}];", dot_text(procedure.title()))
        } else {
            format!("p{index}[{}]", mermaid_text(procedure.title()))
        }
    };
    let edge = |call: &crate::flow::Call| {
        let (from, to, label) = (call.caller.index(), call.callee.index(), program.number(call.label));
        if is_dot { format!("p{from} -> p{to} [label={label}];") } else { format!("p{from} -->|{label}| p{to}") }
    };
    let lines = program.procedures.iter().enumerate().map(node).chain(program.calls.iter().map(edge)).collect();
    if is_dot { dot_document(None, lines) } else { mermaid_document(lines) }
}

pub(super) fn mermaid_document(lines: Vec<String>) -> String {
    format!("flowchart TD\n{}", lines.into_iter().map(|line| format!("  {line}\n")).collect::<String>())
}
