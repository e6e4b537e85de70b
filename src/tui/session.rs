//! Actions on the explorer as a whole: its theme, its mouse, and leaving it.

use super::action::actions;
use super::component::{Context, Done, callback};
use super::text::saving;
use super::theme::{BUILT_IN, Theme};
use super::worker::Request;

actions! { ACTIONS:
    Panes => {
        THEME: ["T"], "theme", "Switch to the next built-in theme", next_theme;
        MOUSE: ["m"], "mouse", "Turn the mouse on or off", toggle_mouse;
    }
    Files => {
        QUIT: ["q"], "quit", "Quit; asks about unsaved text", quit;
    }
    Anywhere => {
        REDRAW: ["Ctrl-L"], "redraw", "Paint the screen afresh", |cx| cx.request(Request::Redraw);
        SUSPEND: ["Ctrl-Z"], "suspend", "Suspend to the shell", |cx| cx.request(Request::Suspend);
        INTERRUPT: ["Ctrl-C"], "interrupt", "Quit, even while editing; asks about unsaved text", quit;
    }
}

pub fn quit(cx: &mut Context) -> Done {
    saving::after_saving(cx, "quit", callback(|cx| cx.request(Request::Quit)))
}

pub fn toggle_mouse(cx: &mut Context) -> Done {
    cx.model.mouse = !cx.model.mouse;
    cx.say(if cx.model.mouse { "mouse on" } else { "mouse off: the terminal can select text" });
    cx.request(Request::Mouse(cx.model.mouse))
}

pub fn use_theme(cx: &mut Context, name: &str) -> Done {
    cx.model.theme = Theme::load(name, cx.model.theme.depth)?;
    cx.say(format!("theme {name}"));
    Ok(())
}

fn next_theme(cx: &mut Context) -> Done {
    let names = BUILT_IN.map(|(name, _)| name);
    let next = names.iter().position(|name| *name == cx.model.theme.name).map_or(0, |at| at + 1);
    use_theme(cx, names[next % names.len()])
}
