//! The lists to choose from: programs, and the palette of everything that can be done.

use super::actions::{ACTIONS, Scope};
use super::app::{App, Done};
use super::dialog::{Dialog, Item, Picker, Preview, callback};
use super::gallery::EXAMPLES;
use super::theme::BUILT_IN;
use crate::files;
use crate::settings::{SETTINGS, Setting};

/// How deep a folder that was asked for is searched.
const FOLDER_DEPTH: usize = 8;

impl App {
    /// The programs of the folder, or beside the open file, and then the examples.
    pub fn browse(&mut self) -> Done {
        let beside =
            self.file.as_ref().and_then(|file| file.path.as_deref()).map(|path| (files::folder_of(path).to_owned(), 0));
        let folder = self.folder.clone().map(|folder| (folder, FOLDER_DEPTH)).or(beside);
        let mut items = Vec::new();
        if let Some((folder, depth)) = &folder {
            for path in files::programs_in(folder, *depth)? {
                let (title, preview) =
                    (files::name(path.strip_prefix(folder).unwrap_or(&path)), Some(Preview::File(path.clone())));
                let open = callback(move |app| app.open_path(&path));
                items.push(Item {
                    preview,
                    ..Item::new(title, "", move |app| app.after_saving("open it", open.clone()))
                });
            }
        }
        let title = match (&self.folder, &self.file) {
            (Some(folder), None) if items.is_empty() => {
                return Err(format!("{} holds no programs", files::name(folder)));
            }
            (Some(folder), None) => format!("Programs in {}", files::name(folder)),
            (None, None) => "Examples".to_owned(),
            _ => "Open a program".to_owned(),
        };
        for example in EXAMPLES.iter().filter(|_| self.folder.is_none() || self.file.is_some()) {
            let open = callback(|app| {
                app.open_text(example.name, example.text, Default::default());
                Ok(())
            });
            let item =
                Item::new(example.title(), example.lesson(), move |app| app.after_saving("open it", open.clone()));
            items.push(Item { preview: Some(Preview::Text(example.name, example.text)), ..item });
        }
        let picker = Picker::new(title, items);
        self.open(Dialog::Picker(if self.file.is_none() { Picker { query: None, ..picker } } else { picker }))
    }

    pub fn palette(&mut self) -> Done {
        let scope = self.scope();
        let actions = ACTIONS
            .iter()
            .filter(|action| action.scope == scope || matches!(action.scope, Scope::Always | Scope::Browsing));
        let mut items: Vec<Item> = actions
            .map(|action| Item {
                key: action.keys.first().map_or_else(String::new, |key| (*key).to_owned()),
                ..Item::new(action.name, action.help, action.run)
            })
            .collect();
        let choice = |name: &'static str, value: String, help: &str| {
            let is_current = Setting::named(name).is_some_and(|setting| (setting.get)(&self.settings) == value);
            Item {
                key: if is_current { "●" } else { "" }.to_owned(),
                ..Item::new(format!("{name} {value}"), help, move |app| app.set(name, &value))
            }
        };
        items.extend(self.catalog.entries().iter().map(|entry| choice("analysis", entry.name.clone(), &entry.summary)));
        items.push(choice("depth", "inf".to_owned(), "Call strings of any length"));
        for setting in SETTINGS.iter().filter(|setting| setting.name != "analysis") {
            match setting.values {
                [placeholder] => {
                    items.push(Item::new(format!("{} {placeholder}", setting.name), setting.help, |app| {
                        app.ask_setting(setting)
                    }))
                }
                values => {
                    items.extend(values.iter().map(|value| choice(setting.name, (*value).to_owned(), setting.help)))
                }
            }
        }
        items.extend(BUILT_IN.map(|(name, _)| {
            Item::new(format!("theme {name}"), "Colour the screen with this theme", move |app| app.use_theme(name))
        }));
        self.pick("Actions, analyses and settings", items)
    }

    pub fn ask_setting(&mut self, setting: &'static Setting) -> Done {
        self.prompt(&format!("{}: {}", setting.flag(), setting.help), &(setting.get)(&self.settings), |app, value| {
            app.set(setting.name, value)
        })
    }
}
