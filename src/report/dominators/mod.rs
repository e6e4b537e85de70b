//! The dominator tree with its frontiers and loops, by label or by basic block, as a page and as JSON.

mod drawing;

use serde_json::{Map, Value, json};

use super::json::Refusable;
use super::page::Page;
use super::table::Table;
use super::text::{Line, Tone};
use crate::error::Mistake;
use crate::flow::dominance::{Dominance, Loop, Node, Nodes};
use crate::flow::{BasicBlock, Label, Program};
use crate::support::{Arrange, abridged, counted};

/// The most characters of a node's text.
const NODE_WIDTH: usize = 60;
/// The most nodes that a sentence lists.
const MOST_LISTED: usize = 20;

pub(crate) struct Tree<'a> {
    program: &'a Program,
    /// The nodes, if they are basic blocks and not labels.
    blocks: Option<&'a [BasicBlock]>,
    pub(super) dominance: Dominance,
    /// `None` if they are too large, as for the loops.
    frontiers: Option<Vec<Nodes>>,
    loops: Option<Vec<Loop>>,
}

impl<'a> Tree<'a> {
    pub fn new(program: &'a Program, by_blocks: bool) -> Tree<'a> {
        let blocks = by_blocks.then(|| program.basic_blocks().iter().as_slice());
        let dominance = if by_blocks { program.block_dominance() } else { program.dominance() };
        let mut tree = Tree { program, blocks, frontiers: dominance.frontiers(), loops: dominance.loops(), dominance };
        if let Some(mut loops) = tree.loops.take() {
            loops.arrange_by(|its| tree.rank(its.head));
            tree.loops = Some(loops);
        }
        tree
    }

    /// A node's first label.
    fn label(&self, node: Node) -> Label {
        self.blocks.map_or(Label::new(node), |blocks| blocks[node].first())
    }

    pub(super) fn name(&self, node: Node) -> String {
        self.blocks
            .map_or_else(|| self.program.number(Label::new(node)).to_string(), |blocks| blocks[node].name.clone())
    }

    pub(super) fn text(&self, node: Node) -> String {
        let words = |&label: &Label| self.program.block_words(label);
        let text = match self.blocks {
            Some(blocks) => blocks[node].labels.iter().take(NODE_WIDTH).map(words).collect::<Vec<_>>().join("; "),
            None => words(&Label::new(node)),
        };
        abridged(&text, NODE_WIDTH)
    }

    /// Labels are listed by their numbers, and blocks in the order of the text.
    fn rank(&self, node: Node) -> usize {
        if self.blocks.is_some() { node } else { self.program.number(Label::new(node)) as usize }
    }

    fn sorted(&self, nodes: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let mut nodes = Vec::from_iter(nodes);
        nodes.arrange_by(|&node| self.rank(node));
        nodes
    }

    fn set(&self, nodes: &[Node]) -> String {
        let names: Vec<String> = self.sorted(nodes.iter().copied()).into_iter().map(|node| self.name(node)).collect();
        if names.is_empty() { "∅".to_owned() } else { format!("{{{}}}", names.join(", ")) }
    }

    fn some_of(&self, nodes: &[Node], separator: &str) -> String {
        let names = nodes.iter().take(MOST_LISTED).map(|&node| self.name(node));
        let rest = (nodes.len() > MOST_LISTED).then(|| format!("{} more", nodes.len() - MOST_LISTED));
        names.chain(rest).collect::<Vec<_>>().join(separator)
    }

    /// `None` if it is empty, or not known.
    pub(super) fn frontier(&self, node: Node) -> Option<String> {
        Some(&self.frontiers.as_ref()?[node]).filter(|frontier| !frontier.is_empty()).map(|frontier| self.set(frontier))
    }

    fn unreachable(&self) -> Vec<Node> {
        self.sorted(self.dominance.nodes().filter(|&node| !self.dominance.is_reachable(node)))
    }

    fn back_edges(&self, head: Node) -> String {
        let edge = |from: Node| format!("{} → {}", self.name(from), self.name(head));
        self.sorted(self.dominance.latches(head)).into_iter().map(edge).collect::<Vec<_>>().join(", ")
    }

    /// A sentence for each loop.
    pub(super) fn loop_notes(&self) -> Vec<String> {
        let note =
            |its: &Loop| format!("The natural loop of {} is {}.", self.back_edges(its.head), self.set(&its.body));
        self.loops.iter().flatten().map(note).collect()
    }

    /// Whether the graph is reducible, and what is left out.
    pub(super) fn verdicts(&self) -> Vec<(String, Tone)> {
        let mut verdicts = vec![match (self.dominance.irreducible_cycle(), &self.loops) {
            (Some(cycle), _) => {
                let (way, first) = (self.some_of(&cycle, " → "), self.name(cycle[0]));
                (format!("Irreducible: the cycle {way} → {first} has no back edge."), Tone::Warning)
            }
            (None, Some(loops)) => (format!("Reducible, with {}.", counted(loops.len(), "natural loop")), Tone::Good),
            (None, None) => ("Reducible.".to_owned(), Tone::Good),
        }];
        let unreachable = self.unreachable();
        if !unreachable.is_empty() {
            verdicts.push((format!("Left out as unreachable: {}.", self.some_of(&unreachable, ", ")), Tone::Faint));
        }
        for (what, is_missing) in [("frontiers", self.frontiers.is_none()), ("loops", self.loops.is_none())] {
            verdicts.extend(
                is_missing.then(|| (format!("The {what} have millions of members, and are left out."), Tone::Bad)),
            );
        }
        verdicts
    }

    pub fn page(&self) -> Page {
        let mut page = Page::titled("Dominator tree");
        self.verdicts().into_iter().for_each(|(text, tone)| page.say(text, tone));
        for &root in &self.dominance.roots {
            page.gap();
            let drawing = drawing::of(&self.dominance, root);
            if drawing.is_folded {
                page.say("A node straight below another is its child.", Tone::Faint);
            }
            for (branches, node) in drawing.rows {
                let line = Line::new(branches, Tone::Faint).and(self.name(node), Tone::Label);
                page.row(line.and(format!("  {}", self.text(node)), Tone::Plain), Some(self.label(node)));
            }
        }
        let kind = if self.blocks.is_some() { "block" } else { "label" };
        let mut table = Table::new("Immediate dominators and frontiers", [kind, "idom", "frontier"]);
        for node in self.sorted(self.dominance.preorder.iter().copied()) {
            let parent = self.dominance.immediate(node).map_or("start".to_owned(), |parent| self.name(parent));
            let frontier = self.frontiers.as_ref().map_or("…".to_owned(), |frontiers| self.set(&frontiers[node]));
            table.row([self.name(node), parent, frontier], Some(self.label(node)));
        }
        page.table(table);
        let mut table = Table::new("Natural loops", ["head", "back edges", "loop"]);
        for its in self.loops.iter().flatten() {
            table
                .row([self.name(its.head), self.back_edges(its.head), self.set(&its.body)], Some(self.label(its.head)));
        }
        if !table.rows.is_empty() {
            page.table(table);
        }
        page.command = Some(format!("graph FILE --dominators{}", if self.blocks.is_some() { " --blocks" } else { "" }));
        page
    }

    /// A label is its number, and a block its name.
    fn value(&self, node: Node) -> Value {
        if self.blocks.is_some() { json!(self.name(node)) } else { json!(self.program.number(Label::new(node))) }
    }

    fn values(&self, nodes: &[Node]) -> Value {
        self.sorted(nodes.iter().copied()).into_iter().map(|node| self.value(node)).collect()
    }

    fn loop_object(&self, its: &Loop) -> Value {
        let Some(blocks) = self.blocks else {
            return json!({ "head": self.value(its.head), "labels": self.values(&its.body) });
        };
        let labels = its.body.iter().flat_map(|&node| &blocks[node].labels);
        let mut numbers: Vec<u32> = labels.map(|&label| self.program.number(label)).collect();
        numbers.sort_unstable();
        json!({ "head": self.value(its.head), "blocks": self.values(&its.body), "labels": numbers })
    }

    /// What it adds to the document of the flow graph.
    pub fn fields(&self) -> Refusable<Value> {
        let (Some(frontiers), Some(loops)) = (&self.frontiers, &self.loops) else {
            return Err(Mistake::Inapplicable(
                "the frontiers or loops have millions of members, too many for JSON; use the text form",
            ));
        };
        let nodes = self.sorted(self.dominance.preorder.iter().copied());
        let parent = |&node: &Node| Some((self.name(node), self.value(self.dominance.immediate(node)?)));
        let frontier =
            |&node: &Node| (!frontiers[node].is_empty()).then(|| (self.name(node), self.values(&frontiers[node])));
        let back_edges = loops.iter().flat_map(|its| {
            self.sorted(self.dominance.latches(its.head))
                .into_iter()
                .map(|from| json!([self.value(from), self.value(its.head)]))
        });
        Ok(json!({
            "idom": nodes.iter().filter_map(parent).collect::<Map<_, _>>(),
            "frontier": nodes.iter().filter_map(frontier).collect::<Map<_, _>>(),
            "back-edges": back_edges.collect::<Value>(),
            "loops": loops.iter().map(|its| self.loop_object(its)).collect::<Value>(),
            "reducible": self.dominance.irreducible_cycle().is_none(),
            "unreachable": self.values(&self.unreachable()),
        }))
    }
}
