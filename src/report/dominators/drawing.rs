//! A dominator tree as indented rows.

use crate::flow::dominance::{Dominance, Node};

/// A deeper tree is folded.
const DEEPEST_INDENT: usize = 16;

pub(super) struct Drawing {
    /// Each node with the lines that stand before it.
    pub rows: Vec<(String, Node)>,
    /// Each node's largest child stands straight below it. Then no tree is indented more than log₂ of its size.
    pub is_folded: bool,
}

pub(super) fn of(dominance: &Dominance, root: Node) -> Drawing {
    let below = |level: &Vec<Node>| Some(level.iter().flat_map(|&node| dominance.children(node)).copied().collect());
    let is_folded =
        std::iter::successors(Some(vec![root]), below).nth(DEEPEST_INDENT).is_some_and(|level| !level.is_empty());
    // A node, with what stands before it and before the rows below it.
    let (mut rows, mut pending) = (Vec::new(), vec![(root, String::new(), String::new())]);
    while let Some((node, branch, indent)) = pending.pop() {
        rows.push((format!("{branch}● "), node));
        let children = dominance.children(node);
        let last = match is_folded {
            true => children.iter().copied().max_by_key(|&child| dominance.size(child)),
            false => children.last().copied(),
        };
        pending.extend(last.map(|last| match is_folded {
            true => (last, indent.clone(), indent.clone()),
            false => (last, format!("{indent}└─"), format!("{indent}  ")),
        }));
        let others = children.iter().rev().filter(|&&child| Some(child) != last);
        pending.extend(others.map(|&child| (child, format!("{indent}├─"), format!("{indent}│ "))));
    }
    Drawing { rows, is_folded }
}
