//! Where the panes stand, and which has the focus.

use ratatui::layout::{Constraint, Layout, Rect};

use crate::tui::action::actions;
use crate::tui::component::{Command, Context, Done, Gesture, Room};
use crate::tui::model::{Model, Pane};

actions! { ACTIONS:
    Panes => {
        NEXT_PANE: ["Tab"], "next pane", "Focus the next pane", |cx| turn_focus(cx, 1);
        PREVIOUS_PANE: ["Shift-Tab"], "previous pane", "Focus the previous pane", |cx| turn_focus(cx, -1);
        ZOOM: ["z"], "zoom", "Give the focused pane the whole screen, or give it back", toggle_zoom;
        SCROLL_DOWN: ["J"], "scroll down", "Scroll the focused pane down", |cx| scroll(cx, 2);
        SCROLL_UP: ["K"], "scroll up", "Scroll the focused pane up", |cx| scroll(cx, -2);
        LEFT: ["h", "Left"], "left", "Pan the graph, or a wide table, left", |cx| move_sideways(cx, -1);
        RIGHT: ["l", "Right"], "right", "Pan the graph, or a wide table, right", |cx| move_sideways(cx, 1);
    }
}

/// A system of constraints has no flow graph.
fn panes_of(model: &Model) -> &'static [Pane] {
    if model.shows_system() { &[Pane::Source, Pane::Results] } else { &[Pane::Source, Pane::Graph, Pane::Results] }
}

fn turn_focus(cx: &mut Context, steps: isize) -> Done {
    let panes = panes_of(&cx.model);
    let at = panes.iter().position(|&pane| pane == cx.model.focus).unwrap_or(0);
    cx.model.focus = panes[(at as isize + steps).rem_euclid(panes.len() as isize) as usize];
    Ok(())
}

fn toggle_zoom(cx: &mut Context) -> Done {
    cx.model.is_zoomed = !cx.model.is_zoomed;
    Ok(())
}

fn scroll(cx: &mut Context, rows: isize) -> Done {
    cx.send(Command::Gesture(Gesture::Scroll(rows)))
}

pub fn move_sideways(cx: &mut Context, direction: i32) -> Done {
    cx.send(Command::Gesture(Gesture::Sideways(direction)))
}

/// The columns that each pane's content would like, with its border. They do not depend on the facts.
#[derive(Clone, Copy, Default)]
pub struct Widths {
    pub source: u16,
    pub graph: u16,
    /// In less than this, even the graph's plainest form is clipped.
    pub least_graph: u16,
    pub results: u16,
}

/// A pane's claim on a row: what it can do with, and what it would like.
#[derive(Clone, Copy)]
struct Claim {
    least: u16,
    wanted: u16,
}

impl Claim {
    fn new(least: u16, wanted: u16) -> Claim {
        Claim { least: least.min(wanted), wanted }
    }
}

/// Below these, nearly every line wraps.
const LEAST_SOURCE: u16 = 32;
const LEAST_RESULTS: u16 = 44;
/// No pane is so narrow that its title is lost.
const NARROWEST: u16 = 24;
/// The unfolded graphs of two sides.
const LEAST_FOR_TWO_GRAPHS: u16 = 96;
/// What a page of prose and tables would like.
pub const PAGE_WIDTH: u16 = 66;

/// Three columns where their contents allow; else the results beside the other two; else one pane at a time.
pub fn arrange(area: Rect, model: &Model, room: Room, widths: Widths) -> Vec<(Rect, Pane)> {
    let (width, height) = (area.width, area.height);
    if model.file.is_none() {
        return Vec::new();
    } else if model.is_zoomed || height < 8 || (width < 60 && height < 30) || (width < 120 && height < 12) {
        return vec![(area, model.focus)];
    } else if width < 60 {
        let rows = Layout::vertical(panes_of(model).iter().map(|_| Constraint::Fill(1))).split(area);
        return rows.iter().copied().zip(panes_of(model).iter().copied()).collect();
    } else if model.shows_system() {
        let (source, results) = (Claim::new(LEAST_SOURCE, LEAST_SOURCE), Claim::new(LEAST_RESULTS, PAGE_WIDTH));
        return columns(area, &[(Pane::Source, source), (Pane::Results, results)]);
    }
    // One pane's large wish must not crowd out the others'.
    let claim = |least: u16, wanted: u16| Claim::new(least, wanted.clamp(NARROWEST, width / 5 * 3));
    let source = claim(LEAST_SOURCE, widths.source);
    let graph = claim(widths.least_graph.max(NARROWEST), widths.graph);
    let results = claim(LEAST_RESULTS, widths.results.max(LEAST_RESULTS));
    let has_calls = model.program.as_ref().is_some_and(|program| !program.calls.is_empty());
    if model.comparing.is_some() && has_calls && !model.is_editing() {
        let graphs = Claim::new(LEAST_FOR_TWO_GRAPHS, (2 * widths.graph).max(LEAST_FOR_TWO_GRAPHS));
        return comparing(area, model.focus, [source, graphs, results]);
    }
    // A text that has never been free of errors has no graph, and its errors need the room.
    if model.program.is_none() && model.is_broken() && !model.is_editing() && model.focus != Pane::Graph {
        let halves = Claim::new(LEAST_SOURCE, width / 2);
        return columns(area, &[(Pane::Source, halves), (Pane::Results, halves)]);
    }
    // An analysis's rules and tables are hard to read when they wrap, so the graph gives way to them.
    if model.analysis(model.shown).is_some() && model.focus != Pane::Graph {
        let text = widths.source.min(width.saturating_sub(results.least).max(width / 2));
        let (source, results) = ((Pane::Source, Claim::new(text, text)), (Pane::Results, results));
        if room == Room::Usual && text + graph.least + results.1.least <= width {
            return columns(area, &[source, (Pane::Graph, graph), results]);
        }
        return columns(area, &[source, (Pane::Results, Claim::new(width - text, width - text))]);
    }
    // Before and after stand side by side, and the graph makes room.
    if room == Room::BesideSource && width >= 120 {
        return columns(area, &[(Pane::Source, source), (Pane::Results, results), (Pane::Graph, graph)]);
    } else if room == Room::BesideSource && model.focus != Pane::Graph {
        return columns(area, &[(Pane::Source, source), (Pane::Results, results)]);
    }
    if width >= 120 || source.wanted + graph.wanted + results.least <= width {
        return columns(area, &[(Pane::Source, source), (Pane::Graph, graph), (Pane::Results, results)]);
    }
    let both = Claim::new(source.least.max(graph.least), source.wanted.max(graph.wanted));
    let mut panes = columns(area, &[(Pane::Source, both), (Pane::Results, results)]);
    let shares = if model.is_editing() { [2, 1] } else { [4, 5] };
    let [above, below] = Layout::vertical(shares.map(Constraint::Fill)).areas(panes[0].0);
    panes[0].0 = above;
    panes.insert(1, (below, Pane::Graph));
    panes
}

/// The graphs of both sides show why they differ, so it is the source that gives way, unless it has the focus.
fn comparing(area: Rect, focus: Pane, [source, graphs, results]: [Claim; 3]) -> Vec<(Rect, Pane)> {
    if source.least + graphs.wanted + results.wanted <= area.width {
        return columns(area, &[(Pane::Source, source), (Pane::Graph, graphs), (Pane::Results, results)]);
    }
    let first = if focus == Pane::Source { Pane::Source } else { Pane::Graph };
    if graphs.least + results.least <= area.width {
        return columns(area, &[(first, graphs), (Pane::Results, results)]);
    }
    let [above, below] = Layout::vertical([Constraint::Fill(1); 2]).areas(area);
    vec![(above, first), (below, Pane::Results)]
}

/// Sets panes side by side. Each gets its least; the rest goes first to those that want more, and then to all alike.
fn columns(area: Rect, claims: &[(Pane, Claim)]) -> Vec<(Rect, Pane)> {
    let least: u32 = claims.iter().map(|(_, claim)| u32::from(claim.least)).sum();
    let wanted: u32 = claims.iter().map(|(_, claim)| u32::from(claim.wanted)).sum();
    let room = u32::from(area.width);
    let (mut panes, mut x) = (Vec::new(), area.x);
    for (index, &(pane, claim)) in claims.iter().enumerate() {
        let (its_least, its_wish) = (u32::from(claim.least), u32::from(claim.wanted));
        let width = if index + 1 == claims.len() {
            u32::from(area.right() - x)
        } else if room < least {
            its_least * room / least
        } else if room < wanted {
            its_least + (its_wish - its_least) * (room - least) / (wanted - least)
        } else {
            its_wish + (room - wanted) / claims.len() as u32
        };
        panes.push((Rect { x, width: width as u16, ..area }, pane));
        x += width as u16;
    }
    panes
}

/// The areas of a list of names with a line on each, and of the results that follow it.
pub fn beside_results(area: Rect) -> [Rect; 2] {
    if area.width >= 140 {
        Layout::horizontal([Constraint::Length((area.width / 5 * 3).min(96)), Constraint::Fill(1)]).areas(area)
    } else {
        Layout::vertical([Constraint::Length((area.height / 2 + 2).max(8)), Constraint::Fill(1)]).areas(area)
    }
}
