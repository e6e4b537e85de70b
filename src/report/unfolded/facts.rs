//! What one copy of a procedure knows where values pass: at its two ends, after its calls and at its loops' heads.

use super::copies::{Subject, Version};
use crate::flow::{Block, Direction, Formula, Label, Var};
use crate::report::text::{Line, Tone};
use crate::solver::{Fact, Side, View};

/// The most variables, members or conditions at one place.
const MOST_ITEMS: usize = 6;

/// How far past a loop's head its assignments are looked for.
const LOOP_LABELS_READ: usize = 200;

/// The items of the fact that belongs at a label; none at most labels.
pub(super) fn at(subject: Subject<'_>, version: Version, label: Label) -> Vec<Line> {
    let program = subject.program;
    let procedure = program.procedure(version.procedure);
    // A procedure without parameters speaks through the globals that it assigns.
    let or_globals = |own: &[Var]| {
        if !own.is_empty() || version.procedure == program.main {
            return own.to_vec();
        }
        let mut globals = program.mentioned_at(procedure.labels().take(LOOP_LABELS_READ));
        globals.retain(|&variable| {
            program.is_shown(variable) && program.call_graph.assigned(version.procedure).contains(variable.index())
        });
        globals
    };
    match program.block(label) {
        _ if version.context.is_none() => Vec::new(),
        Block::Entry => about(subject, version, (label, Side::Exit), &or_globals(&procedure.inputs)),
        Block::Exit => about(subject, version, (label, Side::Entry), &or_globals(&procedure.results)),
        Block::Return(index) => about(subject, version, (label, Side::Exit), &program.calls[*index].results),
        _ if program.order(Direction::Forward).is_head(label) => {
            let order = program.order(Direction::Forward);
            let body = (label.index()..procedure.labels.end).take(LOOP_LABELS_READ).map(Label::new);
            let mut variables = program.mentioned_at([label]);
            for variable in body.filter(|&inner| order.is_in_loop(inner, label)).flat_map(|inner| program.writes(inner))
            {
                if !variables.contains(&variable) {
                    variables.push(variable);
                }
            }
            variables.retain(|&variable| program.is_shown(variable));
            about(subject, version, (label, Side::Entry), &variables)
        }
        _ => Vec::new(),
    }
}

/// What a state says of some variables. A set is told whole, since what it lacks says something too.
fn about(subject: Subject<'_>, version: Version, (label, side): (Label, Side), variables: &[Var]) -> Vec<Line> {
    let (program, notation, Some(solution)) = (subject.program, subject.notation, subject.solution) else {
        return Vec::new();
    };
    let Some(state) = solution.state(label, side, version.context) else {
        return vec![Line::new(notation.spell("⊥"), Tone::Faint)];
    };
    let whole = View { leading: variables, limit: MOST_ITEMS, ..solution.view(label, side) };
    let more = || Line::new("…", Tone::Faint);
    let binding = |name: &str, value: String| {
        Line::new(name, Tone::Name).and(notation.spell(" ↦ "), Tone::Faint).and(value, Tone::Plain)
    };
    let is_hidden = |variable: &Var| program.variable(*variable).hidden;
    let mut items = Vec::new();
    match solution.render(Some(&state), &View { only_leading: true, ..whole.clone() }) {
        Fact::Silent => {}
        Fact::Unreachable => items.push(Line::new(notation.spell("⊥"), Tone::Faint)),
        Fact::Set(_) => {
            let text = notation.text(&solution.render(Some(&state), &whole));
            items.extend(text.split(", ").map(Line::plain));
        }
        Fact::Shapes(_) => {
            if let Fact::Shapes(heaps) = solution.render(Some(&state), &View { limit: 0, ..whole }) {
                items.push(Line::plain(format!("graphs: {}", heaps.total)));
            }
        }
        Fact::Conditions(conditions) if !variables.iter().any(is_hidden) => {
            items.extend(conditions.items.iter().map(|condition| Line::plain(condition.to_string())));
            items.extend((!conditions.omitted().is_zero()).then(more));
        }
        Fact::Pointers(holders) => {
            items.extend(holders.items.iter().map(|holder| binding(&holder.place.name, holder.targets.to_string())));
            items.extend((!holders.omitted().is_zero()).then(more));
        }
        Fact::State(state) if !solution.has_values() => {
            items.extend(state.items.iter().map(|item| binding(&item.name, notation.value(&item.value))));
            items.extend((!state.omitted().is_zero()).then(more));
        }
        _ => {
            for variable in variables.iter().filter(|&&variable| !program.variable(variable).is_array).take(MOST_ITEMS)
            {
                let name =
                    if is_hidden(variable) { "result".into() } else { program.name_in(*variable, version.procedure) };
                let value = solution.rules().value(&state, Formula::variable(*variable).expr());
                items.extend(value.map(|value| binding(&name, notation.value_in(program, &value))));
            }
            items.extend((variables.len() > MOST_ITEMS).then(more));
        }
    }
    items
}
