//! The keys that change a setting.

use super::action::actions;
use super::component::{Context, Done};
use super::solving;
use crate::analysis::is_file_name;
use crate::analysis::system::System;
use crate::settings::{Key, Setting, Widening};

actions! { ACTIONS:
    Settings => {
        NEXT_ANALYSIS: ["a"], "next analysis", "Switch to the next analysis", |cx| turn_analysis(cx, 1);
        PREVIOUS_ANALYSIS: ["A"], "previous analysis", "Switch to the previous analysis", |cx| turn_analysis(cx, -1);
        AVAILABLE: ["1"], "available", "Switch to available expressions", |cx| choose_analysis(cx, CORE[0]);
        REACHING: ["2"], "reaching", "Switch to reaching definitions", |cx| choose_analysis(cx, CORE[1]);
        BUSY: ["3"], "busy", "Switch to very busy expressions", |cx| choose_analysis(cx, CORE[2]);
        LIVE: ["4"], "live", "Switch to live variables", |cx| choose_analysis(cx, CORE[3]);
        SIGN: ["5"], "sign", "Switch to signs", |cx| choose_analysis(cx, CORE[4]);
        CONSTANT: ["6"], "constant", "Switch to constant propagation", |cx| choose_analysis(cx, CORE[5]);
        INTERVAL: ["7"], "interval", "Switch to intervals", |cx| choose_analysis(cx, CORE[6]);
        DEEPEN: ["+", "="], "deepen", "Keep one more call in each call string", deepen;
        SHALLOW: ["-"], "shallow", "Keep one call less; k=0 is context-insensitive", shallow;
        WIDENING: ["w"], "widening", "Turn widening on or off", toggle_widening;
        NARROWING: ["W"], "narrowing", "Turn narrowing on or off", |cx| cycle(cx, Key::Narrowing);
        MORE_PARTITIONS: ["}"], "more partitions", "Keep more kinds of run apart", more_partitions;
        FEWER_PARTITIONS: ["{"], "fewer partitions", "Keep fewer kinds of run apart", fewer_partitions;
        NEXT_SOLVER: ["S"], "next solver", "Switch to the next strategy", |cx| cycle(cx, Key::Solver);
        NEXT_CONTEXTS: ["I"], "next kind of context", "Switch between call strings, naive returns and assumptions",
            |cx| cycle(cx, Key::Context);
    }
}

/// The analyses of the keys `1` to `7`. They go by name, since one that a user replaces moves in the catalog.
pub const CORE: [&str; 7] = ["available", "reaching", "busy", "live", "sign", "constant", "interval"];

/// The digit that switches to an analysis, if one does.
pub fn digit_of(analysis: &str) -> Option<String> {
    let index = CORE.iter().position(|name| *name == analysis)?;
    Some((index + 1).to_string())
}

pub fn choose_analysis(cx: &mut Context, name: &str) -> Done {
    set(cx, Setting::of(Key::Analysis), name)
}

/// Changes a setting, and says so if that can have no effect now.
pub fn set(cx: &mut Context, setting: &Setting, value: &str) -> Done {
    if cx.model.shows_system() && !System::KEYS.contains(&setting.key) {
        return Err(format!("{} means nothing to a system of constraints", setting.flag()));
    }
    let mut settings = cx.model.settings.clone();
    setting.apply(&mut settings, value)?;
    if is_file_name(&settings.analysis) && cx.model.catalog.entry(&settings.analysis).is_err() {
        // The results say what is wrong with the file.
        cx.model.settings = settings;
        solving::solve(cx);
        return Ok(());
    }
    let entry = cx.model.catalog.entry(&settings.analysis)?;
    let has_no_calls = cx.model.program.as_ref().is_some_and(|program| program.calls.is_empty());
    if let Some(reason) = entry.inactive(setting.key, &settings).filter(|_| !cx.model.shows_system()) {
        cx.say(format!("{} {value} has no effect: {reason}", setting.flag()));
    } else if has_no_calls && (setting.key == Key::Depth || setting.key == Key::Context) {
        cx.say(format!("{} {value} has no effect: this program has no calls", setting.flag()));
    } else if setting.key == Key::Analysis {
        cx.say(format!("{}: {}", entry.name, entry.summary));
    }
    cx.model.settings = settings;
    solving::solve(cx);
    Ok(())
}

/// Moves a setting with listed values on to the next.
fn cycle(cx: &mut Context, key: Key) -> Done {
    let setting = Setting::of(key);
    let at = setting.values.iter().position(|value| *value == (setting.get)(&cx.model.settings)).unwrap_or(0);
    set(cx, setting, setting.values[(at + 1) % setting.values.len()])
}

pub fn turn_analysis(cx: &mut Context, steps: isize) -> Done {
    let names: Vec<String> = cx.model.catalog.names().map(str::to_owned).collect();
    let at = names.iter().position(|name| *name == cx.model.settings.analysis).unwrap_or(0);
    choose_analysis(cx, &names[(at as isize + steps).rem_euclid(names.len() as isize) as usize])
}

pub fn deepen(cx: &mut Context) -> Done {
    let k = cx.model.settings.k.ok_or("k is already unbounded")?;
    set(cx, Setting::of(Key::Depth), &k.saturating_add(1).to_string())
}

pub fn shallow(cx: &mut Context) -> Done {
    let k = match cx.model.settings.k {
        Some(0) => return Err("k is already 0: context-insensitive".to_owned()),
        Some(k) => k - 1,
        None => cx.model.results.solution.as_ref().map_or(0, |solution| solution.deepest_context()).min(8),
    };
    set(cx, Setting::of(Key::Depth), &k.to_string())
}

pub fn toggle_widening(cx: &mut Context) -> Done {
    set(cx, Setting::of(Key::Widening), if cx.model.settings.widening == Widening::Off { "on" } else { "off" })
}

/// Each doubling remembers one more decision.
fn more_partitions(cx: &mut Context) -> Done {
    set(cx, Setting::of(Key::Partition), &(2 * cx.model.settings.partition).max(1).to_string())
}

fn fewer_partitions(cx: &mut Context) -> Done {
    match cx.model.settings.partition {
        0 => Err("runs are not partitioned".to_owned()),
        count => set(cx, Setting::of(Key::Partition), &(count / 2).to_string()),
    }
}
