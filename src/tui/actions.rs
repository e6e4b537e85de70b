//! The one table of actions. Keys, hints, help and the palette all come from it.

use super::app::{App, Done, Request, View};
use super::dialog::{Dialog, callback};
use super::solving::Baseline;
use crate::insight::optimize::Pass;

/// When an action's keys work. Those of a view come before those of browsing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Always,
    Browsing,
    Editing,
    Running,
    Stepping,
    Optimising,
}

pub(super) struct Action {
    pub group: &'static str,
    pub scope: Scope,
    pub name: &'static str,
    pub keys: &'static [&'static str],
    pub help: &'static str,
    pub run: fn(&mut App) -> Done,
}

macro_rules! actions {
    ($($group:literal $scope:ident { $($keys:expr, $name:literal, $help:literal, $run:expr;)* })*) => {
        &[$($(Action { group: $group, scope: Scope::$scope, name: $name, keys: &$keys, help: $help, run: $run }),*),*]
    };
}

#[rustfmt::skip]
pub(super) static ACTIONS: &[Action] = actions! {
    "Settings" Browsing {
        ["a"], "next analysis", "Switch to the next analysis", |app| app.turn_analysis(1);
        ["A"], "previous analysis", "Switch to the previous analysis", |app| app.turn_analysis(-1);
        ["+", "="], "deepen", "Keep one more call in each call string", App::deepen;
        ["-"], "shallow", "Keep one call less; k=0 is context-insensitive", App::shallow;
        ["w"], "widening", "Turn widening on or off", App::toggle_widening;
        ["W"], "narrowing", "Turn narrowing on or off", |app| app.cycle("narrowing");
        ["}"], "more partitions", "Keep more kinds of run apart", |app| app.turn_partitions(true);
        ["{"], "fewer partitions", "Keep fewer kinds of run apart", |app| app.turn_partitions(false);
        ["S"], "next solver", "Switch to the next strategy", |app| app.cycle("solver");
        ["I"], "next kind of context", "Switch between call strings, naive returns and assumptions", |app| app.cycle("context");
        ["Space", "Ctrl-P"], "palette", "Find any action, analysis or setting by name", App::palette;
    }
    "Views" Browsing {
        ["c"], "compare", "Set k=0 beside the current k", |app| app.compare(Baseline::Insensitive);
        ["p"], "pin", "Pin these settings as the left column, then change any", |app| app.compare(Baseline::Pinned(Box::new(app.settings.clone())));
        ["O"], "observed", "Set the states of many real runs beside the facts", |app| app.compare(Baseline::Observed);
        ["s"], "step", "Replay the solve, step by step", App::step;
        ["y"], "why", "Ask why a fact holds at the selected label", App::why;
        ["u"], "equation", "Show this label's equations with their values, and the lattice", App::show_equation;
        ["U"], "equations", "Show all equations, and the kill and gen table", App::show_system;
        ["P"], "paths", "List the paths to this label, valid and invalid", App::show_paths;
        ["R"], "strategies", "Set all strategies side by side", App::show_strategies;
        ["Y"], "sweep", "Try each k, and find the smallest that is enough", App::show_sweep;
        ["!"], "checks", "List what may fail, what is proved, and warnings", App::show_checks;
        ["D"], "optimise", "Show the optimised program beside the source", App::show_optimised;
        ["C"], "call graph", "Show who calls whom", App::show_calls;
        ["r"], "run", "Step through a run of the program, beside the facts", App::run;
        ["v"], "variables", "Show only chosen variables", App::ask_filter;
        ["x"], "evaluate", "Evaluate an expression at the selected label", App::ask_expression;
        ["Esc"], "back", "Leave the view, search, context, filter or zoom", App::go_back;
    }
    "Moving" Browsing {
        ["j", "Down"], "down", "Select the next block", |app| app.move_by(1);
        ["k", "Up"], "up", "Select the previous block", |app| app.move_by(-1);
        ["PageDown", "Ctrl-D"], "page down", "Move down a page", |app| app.move_by_page(1);
        ["PageUp", "Ctrl-U"], "page up", "Move up a page", |app| app.move_by_page(-1);
        ["g", "Home"], "first", "Select the first block", |app| app.move_by(-isize::MAX);
        ["G", "End"], "last", "Select the last block", |app| app.move_by(isize::MAX);
        ["t"], "true edge", "Follow the true edge, or the only one", |app| app.follow_edge(true);
        ["f"], "false edge", "Follow the false edge, or the only one", |app| app.follow_edge(false);
        ["Enter"], "into callee", "Go into the procedure that is called, in its context", App::enter_callee;
        ["Backspace"], "come back", "Return to where you jumped from", App::come_back;
        ["]"], "next context", "Show one context of this procedure, or the next", |app| app.turn_context(1);
        ["["], "previous context", "Show the previous context", |app| app.turn_context(-1);
        ["."], "next graph", "Draw the next shape graph of this label", |app| app.turn_graph(1);
        [","], "previous graph", "Draw the previous shape graph", |app| app.turn_graph(-1);
        [":"], "go to", "Jump to a label, a line or a procedure", App::ask_place;
        ["/"], "search", "Search the source", App::ask_search;
        ["n"], "next", "Go to the next difference or match", |app| app.find(true);
        ["N"], "previous", "Go to the previous difference or match", |app| app.find(false);
    }
    "Panes" Browsing {
        ["Tab"], "next pane", "Focus the next pane", |app| app.turn_focus(1);
        ["Shift-Tab"], "previous pane", "Focus the previous pane", |app| app.turn_focus(2);
        ["z"], "zoom", "Give the focused pane the whole screen, or give it back", |app| { app.is_zoomed ^= true; Ok(()) };
        ["J"], "scroll down", "Scroll the focused pane down", |app| app.scroll(2);
        ["K"], "scroll up", "Scroll the focused pane up", |app| app.scroll(-2);
        ["h", "Left"], "left", "Pan the graph, or a wide table, left", |app| app.move_sideways(-1);
        ["l", "Right"], "right", "Pan the graph, or a wide table, right", |app| app.move_sideways(1);
        ["F"], "fold", "Fold or unfold the loop or branch around the selection", App::toggle_fold;
        ["b"], "graph form", "Draw boxes, one line a block, or facts beside the edges", App::next_form;
        ["T"], "theme", "Switch to the next built-in theme", App::next_theme;
        ["m"], "mouse", "Turn the mouse on or off", App::toggle_mouse;
    }
    "Files" Browsing {
        ["o"], "open", "Open another program or an example", App::browse;
        ["e"], "edit", "Edit in the source pane", App::start_editing;
        ["E"], "external editor", "Hand the file to $VISUAL or $EDITOR", App::edit_outside;
        ["X"], "export", "Export this view or the graph, or copy the command line", App::export;
        ["?"], "help", "Show these keys", |app| app.open(Dialog::Help(Default::default()));
        ["q"], "quit", "Quit; asks about unsaved text", App::quit;
    }
    "Anywhere" Always {
        ["Ctrl-S"], "save", "Save the text", App::save;
        ["Ctrl-O"], "save as", "Save the text under another name", |app| app.save_as(callback(|_| Ok(())));
        ["Ctrl-L"], "redraw", "Paint the screen afresh", |app| app.request(Request::Redraw);
        ["Ctrl-Z"], "suspend", "Suspend to the shell", |app| app.request(Request::Suspend);
        ["Ctrl-C"], "interrupt", "Quit, even while editing; asks about unsaved text", App::quit;
    }
    "While stepping" Stepping {
        ["l", "Right", "s"], "step on", "Take the next step", |app| app.move_position(|at| at.saturating_add(1));
        ["h", "Left"], "step back", "Go back a step", |app| app.move_position(|at| at.saturating_sub(1));
        ["]"], "next round", "Go to the end of the round, or ten steps on", |app| app.step_round(true);
        ["["], "previous round", "Go back a round, or ten steps", |app| app.step_round(false);
        ["n"], "next change", "Go to the next change at the label that you selected", |app| app.step_to_change(true);
        ["N"], "previous change", "Go to the previous change there", |app| app.step_to_change(false);
        ["g", "Home"], "first step", "Go to the first step", |app| app.move_position(|_| 0);
        ["G", "End"], "last step", "Go to the last step", |app| app.move_position(|_| usize::MAX);
        [":"], "go to step", "Go to a step by its number", App::ask_position;
        ["p"], "play", "Let it play by itself, or pause", App::toggle_playing;
        [">"], "table right", "Scroll the table of rounds right", |app| app.move_sideways(1);
        ["<"], "table left", "Scroll the table of rounds left", |app| app.move_sideways(-1);
    }
    "While optimising" Optimising {
        ["1"], "pass fold", "Turn constant folding on or off", |app| app.toggle_pass(Pass::Fold);
        ["2"], "pass branches", "Turn the removal of known tests on or off", |app| app.toggle_pass(Pass::Branches);
        ["3"], "pass cse", "Turn the sharing of available expressions on or off", |app| app.toggle_pass(Pass::Cse);
        ["4"], "pass hoist", "Turn the hoisting of very busy expressions on or off", |app| app.toggle_pass(Pass::Hoist);
        ["5"], "pass dead", "Turn the removal of dead assignments on or off", |app| app.toggle_pass(Pass::Dead);
        ["Enter"], "open result", "Explore the optimised program", App::open_optimised;
        ["V"], "save result", "Save the optimised program as a new file", App::save_optimised;
    }
    "In a run" Running {
        ["l", "Right"], "run on", "Execute the next block", |app| app.move_position(|at| at.saturating_add(1));
        ["h", "Left"], "run back", "Undo the last block", |app| app.move_position(|at| at.saturating_sub(1));
        ["g", "Home"], "restart", "Go to the start of the run", |app| app.move_position(|_| 0);
        ["G", "End"], "finish", "Go to the end of the run", |app| app.move_position(|_| usize::MAX);
        ["p"], "play the run", "Let it run by itself, or pause", App::toggle_playing;
        ["i"], "inputs", "Give variables their first values", App::ask_inputs;
    }
    "Editing" Editing {
        ["Esc"], "done", "Stop editing, and keep the text", App::stop_editing;
        ["Ctrl-U"], "undo", "Undo the last change", App::undo;
        ["Ctrl-R"], "redo", "Redo what was undone", App::redo;
    }
};

impl App {
    pub fn scope(&self) -> Scope {
        match self.page_name() {
            _ if self.is_editing() => Scope::Editing,
            Some(super::running::RUN) => Scope::Running,
            Some(super::findings::OPTIMISED) => Scope::Optimising,
            Some(super::inquiry::STEPS) => Scope::Stepping,
            _ => Scope::Browsing,
        }
    }

    pub fn action_for(&self, key: &str) -> Option<&'static Action> {
        let scopes = [Some(self.scope()), Some(Scope::Always), (!self.is_editing()).then_some(Scope::Browsing)];
        scopes
            .into_iter()
            .flatten()
            .find_map(|scope| ACTIONS.iter().find(|action| action.scope == scope && action.keys.contains(&key)))
    }

    /// The hints for the bottom line, the most useful first: the names of actions, and a word for them.
    pub fn hints(&self) -> &'static [(&'static [&'static str], &'static str)] {
        match &self.view {
            _ if self.is_editing() => {
                &[(&["done"], "done"), (&["save"], "save"), (&["undo"], "undo"), (&["redo"], "redo")]
            }
            _ if self.program.is_none() => &[(&["edit"], "edit"), (&["open"], "open")],
            _ if self.scope() == Scope::Running => &[
                (&["run back", "run on"], "step"),
                (&["restart", "finish"], "ends"),
                (&["play the run"], "play"),
                (&["inputs"], "inputs"),
                (&["back"], "back"),
            ],
            _ if self.scope() == Scope::Stepping => &[
                (&["step back", "step on"], "step"),
                (&["previous round", "next round"], "round"),
                (&["next change"], "change"),
                (&["play"], "play"),
                (&["next solver"], "solver"),
                (&["back"], "back"),
            ],
            _ if self.scope() == Scope::Optimising => &[
                (&["pass fold", "pass branches", "pass cse", "pass hoist", "pass dead"], "passes"),
                (&["open result"], "open"),
                (&["save result"], "save"),
                (&["back"], "back"),
            ],
            View::Facts => &[
                (&["next analysis"], "analysis"),
                (&["deepen", "shallow"], "depth"),
                (&["widening"], "widening"),
                (&["compare"], "compare"),
                (&["step"], "step"),
                (&["why"], "why"),
                (&["edit"], "edit"),
                (&["palette"], "more"),
                (&["open"], "open"),
                (&["checks"], "checks"),
                (&["run"], "run"),
                (&["next pane"], "pane"),
                (&["zoom"], "zoom"),
            ],
            View::Compare(_) => &[
                (&["next", "previous"], "difference"),
                (&["deepen", "shallow"], "depth"),
                (&["next analysis"], "analysis"),
                (&["back"], "back"),
            ],
            View::Page(_) => &[
                (&["down", "up"], "move"),
                (&["back"], "back"),
                (&["zoom"], "zoom"),
                (&["next pane"], "pane"),
                (&["left", "right"], "sideways"),
            ],
        }
    }
}
