//! The selected label's shape graphs, as many as there is room for, each beside what the block turns it into.

use super::scene::Scene;
use crate::flow::Label;
use crate::report::heaps::{headed, side_by_side};
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, Heap, Listing, Side, State};

const RESULTS_SHOWN: usize = 12;

/// Nothing, unless the facts are shape graphs. `first` is the graph to start with, modulo their number.
pub fn rows(scene: Scene<'_>, label: Label, entry: &State, first: isize, height: usize) -> Vec<Line> {
    if !matches!(scene.kind(), Fact::Shapes(_)) {
        return Vec::new();
    }
    let graphs = scene.solution.rules().elements(entry, scene.program.owner(label)).unwrap_or_default();
    if graphs.is_empty() {
        return Vec::new();
    }
    let (first, width) = (first.rem_euclid(graphs.len() as isize) as usize, scene.width.saturating_sub(1));
    let (mut groups, mut lines): (Vec<Vec<Line>>, Vec<Line>) = (Vec::new(), Vec::new());
    for index in (first..graphs.len()).chain(0..first) {
        let name = format!("graph {} of {}", index + 1, graphs.len());
        groups.push(side_by_side(with_effect(scene, label, &graphs[index], name), width));
        let more = side_by_side(groups.iter().cloned(), width);
        // One row is kept for saying that there are others.
        if groups.len() > 1 && more.len() + usize::from(groups.len() < graphs.len()) > height.max(lines.len()) {
            groups.pop();
            break;
        }
        lines = more;
    }
    if groups.len() < graphs.len() {
        let others = format!("{} of {} drawn; , and . turn, z makes room", groups.len(), graphs.len());
        lines.insert(0, Line::new(others, Tone::Faint));
    }
    lines.into_iter().map(|line| Line::plain(" ").then(line)).collect()
}

fn heaps(scene: Scene<'_>, label: Label, state: Option<&State>, side: Side) -> Option<Listing<Heap>> {
    let leading = scene.model.leading_variables(scene.program, label);
    match scene.fact(state, (label, side), &leading, RESULTS_SHOWN) {
        Fact::Shapes(heaps) => Some(heaps),
        _ => None,
    }
}

/// A graph, and then what the block makes of it. What stays as it is needs no second drawing.
fn with_effect(scene: Scene<'_>, label: Label, graph: &State, mut name: String) -> Vec<Vec<Line>> {
    let before = heaps(scene, label, Some(graph), Side::Entry).map_or_else(Vec::new, |heaps| heaps.items);
    let mut blocks = Vec::new();
    for (side, state) in scene.solution.effect(label, graph) {
        let verb = if side == Side::Exit { "becomes".to_owned() } else { format!("if {}", side.name()) };
        match heaps(scene, label, state.as_ref(), side) {
            None if side == Side::Exit => blocks.push(vec![Line::new("→ its runs end here", Tone::Bad)]),
            None => {}
            Some(after) if after.items == before => {
                name += &format!(", {}", if side == Side::Exit { "stays" } else { side.name() });
            }
            Some(after) => {
                for (index, heap) in after.items.iter().enumerate() {
                    let which = if after.items.len() == 1 {
                        String::new()
                    } else {
                        format!(" ({} of {})", index + 1, after.total)
                    };
                    blocks.push(headed(format!("→ {verb}{which}"), heap));
                }
            }
        }
    }
    before.iter().map(|heap| headed(name.clone(), heap)).chain(blocks).collect()
}
