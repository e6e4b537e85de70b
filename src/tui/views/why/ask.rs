//! Choosing what to ask about.

use super::show;
use crate::insight::explain::topics;
use crate::solver::Side;
use crate::tui::component::{Context, Done};
use crate::tui::dialogs::picker::{self, Item};
use crate::tui::dialogs::prompt;

const TOPICS_OFFERED: usize = 200;

pub(super) fn ask(cx: &mut Context, side: Side) -> Done {
    let (solution, label) = (cx.model.solution()?, cx.model.selection.label);
    let (program, state) = (solution.program(), solution.state(label, side, cx.model.selection.context));
    let findings = cx.model.findings_at(label).filter(|finding| side == Side::Entry && !finding.topic.is_empty());
    let mut offers: Vec<(String, Side)> = findings.map(|finding| (finding.topic.clone(), side)).collect();
    // What a block has just assigned is asked about after it.
    let last = program.call_at(label).map_or(label, |call| call.return_label);
    let assigned =
        program.defines(label).iter().filter(|&&its| program.is_shown(its) && solution.rules().sets().is_none());
    let assigned = assigned.filter(|_| solution.flow().is_forward() && side == Side::Entry && last == label);
    offers.extend(assigned.map(|&variable| (program.name_in(variable, program.owner(label)).into_owned(), Side::Exit)));
    for topic in topics(&solution, label, side, TOPICS_OFFERED) {
        offers.extend((!offers.contains(&(topic.clone(), side))).then_some((topic, side)));
    }
    if let [(only, side)] = &offers[..] {
        return show(cx, label, *side, only.clone());
    }
    let value = |topic: &str, at: Side| {
        let formula = program.formula(topic, at.scope(program, label)).ok()?;
        let state = if at == side { state.clone() } else { solution.state(label, at, cx.model.selection.context) };
        let value = solution.rules().value(&state?, formula.expr())?;
        (!formula.expr().is_condition()).then(|| cx.model.notation.value_in(program, &value))
    };
    let item = |(topic, at): (String, Side)| {
        let title = if at == side { topic.clone() } else { format!("{topic}, after the block") };
        Item::new(title, value(&topic, at).unwrap_or_default(), move |cx| show(cx, label, at, topic.clone()))
    };
    let mut items: Vec<Item> = offers.into_iter().map(item).collect();
    items.push(Item::new("something else…", "", move |cx| {
        prompt::prompt(cx, "A variable, a definition, an expression or a condition", "", move |cx, text| {
            show(cx, label, side, text.to_owned())
        })
    }));
    let place = |side: Side| format!("the {}{}", side.name(), if side > Side::Exit { " edge" } else { "" });
    let others = Side::of(program, label).iter().filter(|&&other| other != side);
    items.extend(others.map(|&other| Item::new(format!("at {}…", place(other)), "", move |cx| ask(cx, other))));
    picker::pick(cx, format!("Why, at {} of {}?", place(side), program.number(label)), items)
}
