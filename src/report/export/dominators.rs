//! The dominator tree in the formats for graphs. Each node shows its frontier.

use super::Format;
use super::graphs::{dot_document, dot_text, mermaid_document, mermaid_text};
use super::pictures::{self, Mark, Picture};
use crate::flow::dominance::Node;
use crate::report::dominators::Tree;
use crate::report::text::Line;
use crate::support::abridged;

const LONGEST_NOTE: usize = 200;
/// In a picture: the rows from one level of the tree to the next, and the columns between two boxes.
const LEVEL: i32 = 5;
const GAP: i32 = 2;

impl Format {
    /// `None` for a format of tables.
    pub fn dominator_tree(self, tree: &Tree<'_>) -> Option<String> {
        match self {
            Format::Dot => Some(dot(tree)),
            Format::Mermaid => Some(mermaid(tree)),
            Format::Tikz => Some(pictures::tikz(&picture(tree))),
            Format::Svg => Some(pictures::svg(&picture(tree))),
            _ => None,
        }
    }
}

fn caption(tree: &Tree<'_>, node: Node) -> String {
    let frontier = tree.frontier(node).map(|frontier| format!(", DF = {}", abridged(&frontier, LONGEST_NOTE)));
    format!("{}: {}{}", tree.name(node), tree.text(node), frontier.unwrap_or_default())
}

fn verdict(tree: &Tree<'_>) -> String {
    tree.verdicts().into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(" ")
}

/// A line for each node, each edge of the tree, and each back edge.
fn lines(tree: &Tree<'_>, node: impl Fn(Node) -> String, edge: impl Fn(Node, Node, bool) -> String) -> Vec<String> {
    let (dominance, mut lines) = (&tree.dominance, Vec::new());
    lines.extend(dominance.preorder.iter().copied().map(node));
    for &to in &dominance.preorder {
        lines.extend(dominance.immediate(to).map(|parent| edge(parent, to, false)));
        lines.extend(dominance.latches(to).map(|from| edge(from, to, true)));
    }
    lines
}

fn dot(tree: &Tree<'_>) -> String {
    let node = |node: Node| format!("n{node} [label={}];", dot_text(&caption(tree, node)));
    let edge = |from: Node, to: Node, is_back: bool| {
        format!("n{from} -> n{to}{};", if is_back { " [label=\" back\", style=dashed, constraint=false]" } else { "" })
    };
    dot_document(Some(verdict(tree)), lines(tree, node, edge))
}

fn mermaid(tree: &Tree<'_>) -> String {
    let node = |node: Node| format!("n{node}[{}]", mermaid_text(&caption(tree, node)));
    let edge =
        |from: Node, to: Node, is_back: bool| format!("n{from} {} n{to}", if is_back { "-.->|back|" } else { "-->" });
    let mut lines = lines(tree, node, edge);
    lines.push(format!("verdict>{}]", mermaid_text(&verdict(tree))));
    mermaid_document(lines)
}

/// Each subtree has columns of its own, with its root in their middle. The loops are written below.
fn picture(tree: &Tree<'_>) -> Picture {
    let (dominance, mut picture) = (&tree.dominance, Picture { marks: Vec::new(), size: (0, 0) });
    let captions: Vec<String> = dominance.nodes().map(|node| caption(tree, node)).collect();
    let half_box = |node: Node| Line::plain(&captions[node]).width() as i32 / 2 + 2;
    let mut widths = vec![0; captions.len()];
    let together = |widths: &[i32], nodes: &[Node]| nodes.iter().map(|&node| widths[node]).sum::<i32>();
    for &node in dominance.preorder.iter().rev() {
        widths[node] = (2 * half_box(node) + GAP).max(together(&widths, dominance.children(node)));
    }
    picture.size.0 = together(&widths, &dominance.roots);
    // Siblings, with the middle of their columns and their top row.
    let mut pending = vec![(&dominance.roots[..], picture.size.0 / 2, 0)];
    while let Some((siblings, centre, top)) = pending.pop() {
        let mut left = centre - together(&widths, siblings) / 2;
        for &node in siblings {
            let middle = left + widths[node] / 2;
            let corners = [(middle - half_box(node), top), (middle + half_box(node), top + 2)];
            picture.marks.push(Mark::Frame { corners, is_rounded: false, text: captions[node].clone() });
            if top > 0 {
                let mut points = vec![(centre, top + 2 - LEVEL), (centre, top - 2), (middle, top - 2), (middle, top)];
                points.dedup();
                picture.marks.push(Mark::Arrow(points));
            }
            pending.push((dominance.children(node), middle, top + LEVEL));
            (left, picture.size.1) = (left + widths[node], picture.size.1.max(top + 4));
        }
    }
    for note in tree.verdicts().into_iter().map(|(text, _)| text).chain(tree.loop_notes()) {
        picture.note((0, picture.size.1), abridged(&note, LONGEST_NOTE), true);
        picture.size.1 += 2;
    }
    picture
}
