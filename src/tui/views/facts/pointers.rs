//! The selected statement's points-to graph, with what it adds and removes.

use super::scene::Scene;
use crate::flow::Label;
use crate::report::pointers::drawing::Drawing;
use crate::report::text::Line;
use crate::solver::{Fact, Side};

const HOLDERS_DRAWN: usize = 100;

/// Nothing, unless the facts are such graphs and runs get past the statement.
pub fn rows(scene: Scene<'_>, label: Label) -> Vec<Line> {
    if scene.solution.rules().pointers().is_none() {
        return Vec::new();
    }
    let (program, model) = (scene.program, scene.model);
    let (first, last) = program.call_at(label).map_or((label, label), |call| (call.label, call.return_label));
    let mut leading = model.leading_variables(program, label);
    if model.filter.names.is_empty() {
        leading.extend(
            program.mentioned_at([first, last]).into_iter().chain(program.may_assign(label).iter().copied().take(16)),
        );
    }
    let facts = [(first, Side::Entry), (last, Side::Exit)].map(|(label, side)| {
        let state = scene.solution.state(label, side, model.selection.context);
        scene.fact(state.as_ref(), (label, side), &leading, HOLDERS_DRAWN)
    });
    let [Fact::Pointers(before), Fact::Pointers(after)] = &facts else { return Vec::new() };
    let lines = Drawing::of_change(program, before, after).lines(if first == last { "the block" } else { "the call" });
    lines.into_iter().map(|line| Line::plain(" ").then(line)).collect()
}
