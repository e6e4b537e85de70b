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

const PANES: [Pane; 3] = [Pane::Source, Pane::Graph, Pane::Results];

fn turn_focus(cx: &mut Context, steps: isize) -> Done {
    let at = PANES.iter().position(|&pane| pane == cx.model.focus).unwrap_or(0);
    cx.model.focus = PANES[(at as isize + steps).rem_euclid(PANES.len() as isize) as usize];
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

/// Three columns where there is room; else the graph beside the other two; else one pane at a time.
pub fn arrange(area: Rect, model: &Model, room: Room) -> Vec<(Rect, Pane)> {
    if model.file.is_none() {
        return Vec::new();
    }
    let shares = |shares: &[u16]| shares.iter().map(|&share| Constraint::Fill(share)).collect::<Vec<_>>();
    let areas = match (area.width, area.height) {
        (width, height)
            if model.is_zoomed || height < 8 || (width < 60 && height < 30) || (width < 120 && height < 12) =>
        {
            return vec![(area, model.focus)];
        }
        // Before and after stand side by side, and the graph makes room.
        (60..120, _) if room == Room::BesideSource && model.focus != Pane::Graph => {
            return Layout::horizontal(shares(&[1, 1]))
                .areas::<2>(area)
                .into_iter()
                .zip([Pane::Source, Pane::Results])
                .collect();
        }
        (120.., _) if room == Room::BesideSource => {
            let [source, results, graph] = Layout::horizontal(shares(&[32, 40, 28])).areas(area);
            [source, graph, results]
        }
        (120.., _) => Layout::horizontal(shares(&[29, 33, 38])).areas(area),
        (60.., _) => {
            let [left, graph] = Layout::horizontal(shares(&[57, 43])).areas(area);
            let [source, results] =
                Layout::vertical(shares(if room == Room::Usual { &[5, 6] } else { &[3, 8] })).areas(left);
            [source, graph, results]
        }
        _ => Layout::vertical(shares(&[1, 1, 1])).areas(area),
    };
    areas.into_iter().zip(PANES).collect()
}
