//! The selected label's shape graphs, one at a time, beside what the block turns that one into.

use crate::flow::{Label, Var};
use crate::report::heaps::{headed, side_by_side};
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, Side, Solution, State};
use crate::tui::model::Model;

const RESULTS_SHOWN: usize = 12;

/// Nothing, unless the facts are shape graphs.
pub fn rows(
    model: &Model,
    solution: &Solution,
    label: Label,
    entry: &State,
    graph: isize,
    leading: &[Var],
    width: usize,
) -> Vec<Line> {
    let heaps = |state: Option<&State>, side: Side, limit: usize| match solution
        .render(state, &model.view_of(solution, label, side, leading, limit))
    {
        Fact::Shapes(heaps) => Some(heaps),
        _ => None,
    };
    let graphs = heaps(Some(entry), Side::Entry, 0)
        .and_then(|_| solution.rules().elements(entry, solution.program().owner(label)));
    let Some(graphs) = graphs.filter(|graphs| !graphs.is_empty()) else { return Vec::new() };
    let chosen = graph.rem_euclid(graphs.len() as isize) as usize;
    let before = heaps(Some(&graphs[chosen]), Side::Entry, 1).map_or_else(Vec::new, |heaps| heaps.items);
    let mut blocks: Vec<Vec<Line>> =
        before.iter().map(|heap| headed(format!("graph {} of {} (, and .)", chosen + 1, graphs.len()), heap)).collect();
    for (side, state) in solution.effect(label, &graphs[chosen]) {
        let verb = if side == Side::Exit { "becomes".to_owned() } else { format!("if {}", side.name()) };
        let Some(after) = heaps(state.as_ref(), side, RESULTS_SHOWN) else {
            blocks.extend((side == Side::Exit).then(|| vec![Line::new("→ its runs end here", Tone::Bad)]));
            continue;
        };
        let heading = |index: usize| {
            if after.items.len() == 1 {
                format!("→ {verb}")
            } else {
                format!("→ {verb} ({} of {})", index + 1, after.total)
            }
        };
        blocks.extend(after.items.iter().enumerate().map(|(index, heap)| headed(heading(index), heap)));
    }
    side_by_side(blocks, width.saturating_sub(1)).into_iter().map(|line| Line::plain(" ").then(line)).collect()
}
