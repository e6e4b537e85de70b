//! Graphs for programs that lay them out themselves: Graphviz and Mermaid.

use super::Graph;
use crate::flow::{Block, Edge, Label, Procedure, Units};
use crate::report::notation::location_name;
use crate::solver::{Fact, Heap, Pointee, Side};

/// An edge between named nodes, with its text, and whether it goes between procedures.
type Arrow = (String, String, String, bool);

impl Graph<'_> {
    fn node(&self, label: Option<Label>) -> String {
        label.map_or("stop".to_owned(), |label| {
            format!("n{}", self.program.number(self.units.leader(self.program, label)))
        })
    }

    fn leaders(&self, procedure: &Procedure) -> impl Iterator<Item = Label> {
        procedure.labels().filter(|&label| self.units.leader(self.program, label) == label)
    }

    /// The lines of a node. `None` is the last point.
    fn lines(&self, leader: Option<Label>) -> Vec<String> {
        let name = self.units.name_or_end(self.program, leader);
        let Some(leader) = leader else { return [name].into_iter().chain(self.fact_at_end()).collect() };
        let captions = self.units.statements(self.program, leader).map(|label| self.caption(label));
        match self.units {
            Units::Labels => captions.collect(),
            Units::Blocks => {
                let facts =
                    self.unit_facts(leader).into_iter().map(|(its, fact)| format!("{} = {fact}", its.name(self.units)));
                [name].into_iter().chain(captions).chain(facts).collect()
            }
            Units::Points => [name].into_iter().chain(self.unit_facts(leader).into_iter().map(|its| its.1)).collect(),
        }
    }

    fn arrows(&self) -> Vec<Arrow> {
        let (program, units) = (self.program, self.units);
        // Blocks and points hold their facts themselves.
        let fact = |label: Label, side: Side| (units == Units::Labels).then(|| self.fact(label, side))?;
        let plain = |edge: Edge| {
            let from = units.leader(program, edge.from);
            let words = if units == Units::Points {
                program.edge_text(from, edge.outcome, &crate::support::abridged(&program.block_text(from), 200))
            } else {
                let outcome = edge.outcome.map(|outcome| outcome.to_string());
                outcome.into_iter().chain(fact(edge.from, Side::of_edge(edge))).collect::<Vec<_>>().join(": ")
            };
            (self.node(Some(from)), self.node(edge.to), words, false)
        };
        let first = fact(program.init(), Side::Entry).unwrap_or_default();
        let start = ("start".to_owned(), self.node(Some(program.init())), first, false);
        let within = program
            .labels()
            .filter(|&label| units.ends(program, label).1 == label && !matches!(program.block(label), Block::Call(_)))
            .flat_map(|label| program.outgoing(label));
        let between = program.calls.iter().flat_map(|call| {
            let callee = program.procedure(call.callee);
            [
                (call.label, callee.first(), fact(call.label, Side::Exit)),
                (callee.last(), call.return_label, fact(call.return_label, Side::Entry)),
            ]
        });
        let between = between.map(|(from, to, fact)| {
            // A return comes back to the point after the call's edge.
            let is_past = units == Units::Points && matches!(program.block(to), Block::Return(_));
            let to = if is_past { program.outgoing(to).first().and_then(|edge| edge.to) } else { Some(to) };
            (self.node(Some(from)), self.node(to), fact.unwrap_or_default(), true)
        });
        [start].into_iter().chain(within.map(plain)).chain(between).collect()
    }

    fn is_test(&self, label: Label) -> bool {
        self.units == Units::Labels && matches!(self.program.block(label), Block::Test(_))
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

/// The lines of a basic block are flush left.
fn dot_lines(lines: &[String], units: Units) -> String {
    let (between, after) = if units == Units::Blocks { ("\\l", "\\l") } else { ("\\n", "") };
    let quoted: Vec<String> = lines.iter().map(|line| dot_text(line)).collect();
    let bare: Vec<&str> = quoted.iter().map(|line| &line[1..line.len() - 1]).collect();
    format!("\"{}{after}\"", bare.join(between))
}

pub(super) fn dot(graph: &Graph<'_>) -> String {
    let (units, label) = (graph.units, |leader| dot_lines(&graph.lines(leader), graph.units));
    let mut lines = vec!["start [shape=point];".to_owned()];
    if units == Units::Points {
        lines.extend(["node [shape=ellipse];".to_owned(), format!("stop [label={}, peripheries=2];", label(None))]);
    } else {
        lines.push("stop [shape=point, peripheries=2];".to_owned());
    }
    for (index, procedure) in graph.program.procedures.iter().enumerate() {
        lines
            .extend(procedure.name.iter().map(|name| format!("subgraph cluster_{index} {{ label={};", dot_text(name))));
        let node = |leader: Label| {
            let style = if graph.is_test(leader) { ", style=rounded" } else { "" };
            format!("{} [label={}{style}];", graph.node(Some(leader)), label(Some(leader)))
        };
        lines.extend(graph.leaders(procedure).map(node).chain(procedure.name.iter().map(|_| "}".to_owned())));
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

/// A node for each object. An arrow from a field or to one says which.
pub(super) fn pointers(program: &crate::flow::Program, facts: &[(String, Fact)], warning: Option<String>) -> String {
    let (cells, mut lines) = (&program.memory().cells, vec!["rankdir=LR;".to_owned()]);
    for (index, (title, fact)) in facts.iter().enumerate().rev() {
        lines.push(format!("subgraph cluster_{index} {{ label={};", dot_text(title)));
        let holders = if let Fact::Pointers(holders) = fact { &holders.items[..] } else { &[] };
        if holders.is_empty() {
            let text = if *fact == Fact::Unreachable { "unreachable" } else { "no pointers" };
            lines.push(format!("g{index} [shape=plain, label={}];", dot_text(text)));
        }
        let (mut objects, mut edges) = (std::collections::BTreeMap::new(), Vec::new());
        let mut end = |place: &Pointee, attribute: &str| {
            let root = cells[place.cell].root;
            let inside = cells.name(program, place.cell).len() - cells.name(program, root).len();
            let ((object, part), count) = (place.name.split_at(place.name.len() - inside), objects.len());
            let number = objects.entry((root, place.calls.clone())).or_insert((count, object.to_owned())).0;
            (format!("g{index}_{number}"), (inside > 0).then(|| format!("{attribute}={}", dot_text(part))))
        };
        for holder in holders {
            for target in &holder.targets.members {
                let ((from, tail), (to, head)) = (end(&holder.place, "label"), end(target, "headlabel"));
                edges
                    .push(format!("{from} -> {to} [{}];", tail.into_iter().chain(head).collect::<Vec<_>>().join(", ")));
            }
        }
        lines.extend(objects.values().map(|(number, name)| format!("g{index}_{number} [label={}];", dot_text(name))));
        lines.extend(edges.into_iter().chain(["}".to_owned()]));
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
    let text = |leader| {
        let lines: Vec<String> = graph.lines(leader).iter().map(|line| mermaid_text(line).replace('"', "")).collect();
        format!("\"{}\"", lines.join("<br>"))
    };
    let stop =
        if graph.units == Units::Points { format!("stop([{}])", text(None)) } else { "stop(((\"end\")))".to_owned() };
    let mut lines = vec!["start((start))".to_owned(), stop];
    lines.extend(graph.warning().map(|warning| format!("warning>{}]", mermaid_text(&warning))));
    for (index, procedure) in graph.program.procedures.iter().enumerate() {
        lines.extend(procedure.name.iter().map(|name| format!("subgraph p{index} [{}]", mermaid_text(name))));
        for label in graph.leaders(procedure) {
            let (open, close) = match graph.units {
                Units::Points => ("([", "])"),
                _ if graph.is_test(label) => ("{{", "}}"),
                _ => ("[", "]"),
            };
            lines.push(format!("{}{open}{}{close}", graph.node(Some(label)), text(Some(label))));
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
