//! Moving the selection: through the text, along edges, into calls and contexts, and by search.

use super::action::actions;
use super::component::{Command, Context, Done, Gesture, Notice};
use super::dialogs::prompt;
use super::model::{Filter, Model, Pane, Text};
use super::text::analyses;
use crate::flow::{Label, Program};
use crate::insight::compare::Comparison;
use crate::settings::names;
use crate::solver::InstanceId;
use crate::syntax::Span;

actions! { ACTIONS:
    Views => {
        VARIABLES: ["v"], "variables", "Show only chosen variables", ask_filter;
        BACK: ["Esc"], "back", "Leave the view, search, context, filter or zoom", |cx| cx.send(Command::Back);
    }
    Moving => {
        DOWN: ["j", "Down"], "down", "Select the next block", |cx| move_by(cx, 1);
        UP: ["k", "Up"], "up", "Select the previous block", |cx| move_by(cx, -1);
        PAGE_DOWN: ["PageDown", "Ctrl-D"], "page down", "Move down a page", |cx| cx.send(Command::TurnPage(1));
        PAGE_UP: ["PageUp", "Ctrl-U"], "page up", "Move up a page", |cx| cx.send(Command::TurnPage(-1));
        FIRST: ["g", "Home"], "first", "Select the first block", |cx| move_by(cx, -isize::MAX);
        LAST: ["G", "End"], "last", "Select the last block", |cx| move_by(cx, isize::MAX);
        TRUE_EDGE: ["t"], "true edge", "Follow the true edge, or the only one", |cx| follow_edge(cx, true);
        FALSE_EDGE: ["f"], "false edge", "Follow the false edge, or the only one", |cx| follow_edge(cx, false);
        INTO_CALLEE: ["Enter"], "into callee", "Go to a row's place, or into the procedure that is called, in its context",
            |cx| cx.send(Command::Enter);
        COME_BACK: ["Backspace"], "come back", "Return to where you jumped from", come_back;
        NEXT_CONTEXT: ["]"], "next context", "Show one context of this procedure, or the next",
            |cx| turn_context(cx, 1);
        PREVIOUS_CONTEXT: ["["], "previous context", "Show the previous context", |cx| turn_context(cx, -1);
        GO_TO: [":"], "go to", "Jump to a label, a line or a procedure", ask_place;
        SEARCH: ["/"], "search", "Search the source", ask_search;
        NEXT: ["n"], "next", "Go to the next difference or match", |cx| find(cx, true);
        PREVIOUS: ["N"], "previous", "Go to the previous difference or match", |cx| find(cx, false);
    }
}

fn move_by(cx: &mut Context, steps: isize) -> Done {
    cx.send(Command::Gesture(Gesture::Step(steps)))
}

/// Moves the selection through the text, and on past the labels that are hidden.
pub fn step(cx: &mut Context, steps: isize, is_hidden: impl Fn(Label) -> bool) {
    let Some(program) = cx.model.program.clone() else { return };
    let moved = |position: usize, steps: isize| position.saturating_add_signed(steps).min(program.blocks.len() - 1);
    let mut position = moved(program.text_position(cx.model.selection.label), steps);
    while is_hidden(program.in_text_order[position]) && moved(position, steps.signum()) != position {
        position = moved(position, steps.signum());
    }
    cx.select(program.in_text_order[position]);
}

/// Undoes one thing that narrows what is shown.
pub fn go_back(cx: &mut Context) {
    if cx.model.shown != Text::Program {
        return analyses::show(cx, Text::Program);
    }
    let model = &mut cx.model;
    if model.search.is_some() {
        model.search = None;
    } else if model.selection.context.is_some() {
        model.selection.context = None;
    } else if !model.filter.names.is_empty() {
        model.filter = Filter::default();
    } else if model.is_zoomed {
        model.is_zoomed = false;
    } else {
        cx.say("nothing to go back from; `o` opens another program, `q` quits");
    }
}

/// Goes along a test's edge; from any other block, along its only one.
pub fn follow_edge(cx: &mut Context, outcome: bool) -> Done {
    let (program, label) = (cx.model.program()?, cx.model.selection.label);
    let edge = program.outgoing(label).into_iter().find(|edge| edge.outcome.is_none_or(|its| its == outcome));
    match edge {
        Some(edge) => cx.jump(edge.to.ok_or("the program ends on that edge")?),
        None => come_back(cx),
    }
}

/// Leaves a view for the source, at the place that one of its rows is about.
pub fn visit(cx: &mut Context, label: Label) -> Done {
    let line = cx.model.program()?.line(label);
    cx.select(label);
    analyses::show(cx, Text::Program);
    cx.model.focus = Pane::Source;
    cx.say(format!("line {line}; Esc shows the facts here, Shift-Tab goes back to the list"));
    Ok(())
}

pub fn enter_callee(cx: &mut Context) -> Done {
    let (program, label) = (cx.model.program()?, cx.model.selection.label);
    let call = program.call_at(label).ok_or("this block is no call")?;
    let callee = cx.model.results.solution.as_ref().and_then(|solution| {
        let only = || <[InstanceId; 1]>::try_from(solution.instances(call.caller)).ok().map(|[only]| only);
        solution.callees(label, cx.model.selection.context.or_else(only)?).first().copied()
    });
    let procedure = program.procedure(call.callee);
    cx.jump(if label == call.label { procedure.first() } else { procedure.last() })?;
    cx.model.selection.context = callee;
    Ok(())
}

/// To the place last jumped from; failing that, to a call of this procedure.
pub fn come_back(cx: &mut Context) -> Done {
    let program = cx.model.program()?;
    let caller = || caller(&cx.model, &program);
    let (label, context) =
        cx.model.selection.trail.last().copied().or_else(caller).ok_or("there is no place to come back to")?;
    cx.model.selection.trail.pop();
    cx.select(label);
    cx.model.selection.context = context;
    Ok(())
}

/// Walks through the contexts of the selected procedure, and then back to their join.
pub fn turn_context(cx: &mut Context, steps: isize) -> Done {
    let solution = cx.model.solution()?;
    let procedure = solution.program().owner(cx.model.selection.label);
    let instances = solution.instances(procedure);
    if instances.is_empty() {
        return Err("this procedure is never reached".to_owned());
    }
    if solution.program().procedure(procedure).name.is_none() {
        return Err("the top level has only one context; select a block of a procedure".to_owned());
    }
    let at = cx
        .model
        .selection
        .context
        .and_then(|chosen| instances.iter().position(|&instance| instance == chosen))
        .unwrap_or(instances.len());
    cx.model.selection.context =
        instances.get((at as isize + steps).rem_euclid(instances.len() as isize + 1) as usize).copied();
    cx.notify(Notice::ContextChosen);
    Ok(())
}

pub fn ask_place(cx: &mut Context) -> Done {
    cx.model.program()?;
    prompt::prompt(cx, "Go to a label (12), a line (L12) or a procedure", "", |cx, text| {
        let (program, text) = (cx.model.program()?, text.trim());
        let label = if let Some(procedure) = program.procedures.iter().find(|procedure| procedure.title() == text) {
            procedure.first()
        } else if let Some(line) = text
            .trim_start_matches("line")
            .strip_prefix(['L', 'l', ' '])
            .and_then(|line| line.trim().parse::<usize>().ok())
        {
            let within = line.checked_sub(1).filter(|&line| line < program.source.line_count());
            program.label_near(program.source.line_span(within.ok_or(format!("there is no line {line}"))?).start)
        } else {
            text.parse()
                .ok()
                .and_then(|number| program.label_numbered(number))
                .ok_or(format!("there is no label or procedure `{text}`"))?
        };
        cx.jump(label)
    })
}

pub fn ask_search(cx: &mut Context) -> Done {
    cx.model.program()?;
    prompt::prompt(cx, "Search the source", "", |cx, text| {
        analyses::show(cx, Text::Program);
        cx.model.search = Some(text.to_owned()).filter(|text| !text.is_empty());
        if cx.model.search.is_some() { find(cx, true) } else { Ok(()) }
    })
}

pub fn ask_filter(cx: &mut Context) -> Done {
    cx.model.program()?;
    prompt::prompt(cx, "Show only these variables (none: all)", &cx.model.filter.names.join(" "), |cx, text| {
        let (program, wanted) = (cx.model.program()?, names(text));
        for name in wanted.iter().filter(|name| program.variables.iter().all(|variable| *variable.name != ***name)) {
            program.variable_named(name, program.owner(cx.model.selection.label))?;
        }
        cx.model.filter.names = wanted;
        cx.model.resolve_filter();
        Ok(())
    })
}

/// The call that led to the chosen context; without one, any call of the selected procedure.
fn caller(model: &Model, program: &Program) -> Option<(Label, Option<InstanceId>)> {
    if let (Some(solution), Some(context)) = (&model.results.solution, model.selection.context)
        && let Some((label, instance)) = solution.call_stack(context).pop()
    {
        return Some((label, Some(instance)));
    }
    let call = program.calls.iter().find(|call| call.callee == program.owner(model.selection.label))?;
    Some((call.label, None))
}

/// Goes to the next thing worth seeing: a match of the search, or else what the last setting changed.
fn find(cx: &mut Context, forward: bool) -> Done {
    let program = cx.model.program()?;
    if let Some(needle) = &cx.model.search {
        let found = next_match(&program, cx.model.selection.label, needle, forward);
        cx.select(found.ok_or_else(|| format!("`{needle}` is not in the source"))?);
        return Ok(());
    }
    let change = cx.model.results.change.clone().ok_or("there is nothing to go to: `/` searches, `c` compares")?;
    next_difference(cx, &change, forward)
}

/// After the last difference comes the first again.
pub fn next_difference(cx: &mut Context, comparison: &Comparison, forward: bool) -> Done {
    let (program, labels) = (cx.model.program()?, &comparison.differing);
    if labels.is_empty() {
        return Err("nothing differs".to_owned());
    }
    let here = program.text_position(cx.model.selection.label);
    let at = if forward {
        labels.partition_point(|&(label, _)| program.text_position(label) <= here)
    } else {
        labels.partition_point(|&(label, _)| program.text_position(label) < here) + labels.len() - 1
    };
    let at = at % labels.len();
    cx.say(format!("difference {} of {}", at + 1, labels.len()));
    cx.select(labels[at].0);
    Ok(())
}

fn next_match(program: &Program, here: Label, needle: &str, forward: bool) -> Option<Label> {
    let (text, start) = (&program.source.text, program.info(here).span.start);
    let label_at = |at: usize| program.label_near(at as u32);
    let is_other = |label: &Label| program.info(*label).span.start != start;
    if forward {
        let next = program.labels_in(Span { start: start + 1, end: u32::MAX }).first();
        let end = next.map_or(text.len(), |&next| program.info(next).span.start as usize);
        let ahead = text[end..].match_indices(needle).map(|(at, _)| label_at(end + at)).find(is_other);
        ahead.or_else(|| text.find(needle).map(label_at))
    } else {
        let behind = text[..start as usize].rmatch_indices(needle).map(|(at, _)| label_at(at)).find(is_other);
        behind.or_else(|| text.rfind(needle).map(label_at))
    }
}
