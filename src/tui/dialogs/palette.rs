//! The list of everything that can be done.

use super::picker::{self, Item};
use super::prompt;
use crate::settings::{Key, SETTINGS, Setting};
use crate::tui::action::actions;
use crate::tui::component::{Action, Context, Done};
use crate::tui::session::use_theme;
use crate::tui::settings::set;
use crate::tui::text::analyses;
use crate::tui::theme::BUILT_IN;

actions! { ACTIONS:
    Settings => {
        PALETTE: ["Space", "Ctrl-P"], "palette", "Find any action, analysis or setting by name", palette;
    }
}

/// The general actions, each as the current mode does it, and then that mode's own.
fn available(cx: &Context) -> Vec<&'static Action> {
    let mut actions = Vec::new();
    for &general in cx.actions.iter().filter(|action| !action.group.is_mode()) {
        let stand_in = cx.mode.iter().find(|action| action.group == general.group && action.keys == general.keys);
        actions.push(stand_in.unwrap_or(general));
    }
    actions.extend(cx.mode.iter().filter(|action| action.group.is_mode()));
    actions
}

/// The first of an action's keys that the current mode does not use for something else.
fn key_of(action: &Action, cx: &Context) -> &'static str {
    let is_taken = |key: &str| cx.mode.iter().any(|other| other.name != action.name && other.keys.contains(&key));
    action.keys.iter().copied().find(|key| !is_taken(key)).unwrap_or_default()
}

pub fn palette(cx: &mut Context) -> Done {
    analyses::add_those_beside(cx);
    let mut items: Vec<Item> = available(cx)
        .into_iter()
        .map(|action| Item { key: key_of(action, cx).to_owned(), ..Item::new(action.name, action.help, action.run) })
        .collect();
    let choice = |setting: &'static Setting, value: String, help: &str| {
        let is_current = (setting.get)(&cx.model.settings) == value;
        Item {
            key: if is_current { "●" } else { "" }.to_owned(),
            ..Item::new(format!("{} {value}", setting.name), help, move |cx| set(cx, setting, &value))
        }
    };
    items.extend(
        cx.model
            .catalog
            .entries()
            .iter()
            .map(|entry| choice(Setting::of(Key::Analysis), entry.name.clone(), &entry.summary)),
    );
    items.extend(cx.model.broken_analyses().map(|(name, why)| choice(Setting::of(Key::Analysis), name.clone(), &why)));
    items.push(choice(Setting::of(Key::Depth), "inf".to_owned(), "Call strings of any length"));
    for setting in SETTINGS.iter().filter(|setting| setting.key != Key::Analysis) {
        match setting.values {
            [placeholder] => items.push(Item::new(format!("{} {placeholder}", setting.name), setting.help, |cx| {
                ask_setting(cx, setting)
            })),
            values => items.extend(values.iter().map(|value| choice(setting, (*value).to_owned(), setting.help))),
        }
    }
    items.extend(BUILT_IN.map(|(name, _)| {
        Item::new(format!("theme {name}"), "Colour the screen with this theme", move |cx| use_theme(cx, name))
    }));
    picker::pick(cx, "Actions, analyses and settings", items)
}

pub fn ask_setting(cx: &mut Context, setting: &'static Setting) -> Done {
    prompt::prompt(
        cx,
        &format!("{}: {}", setting.flag(), setting.help),
        &(setting.get)(&cx.model.settings),
        |cx, value| set(cx, setting, value),
    )
}
