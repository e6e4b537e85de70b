//! What a key does. Each module declares its own actions; keys, hints, help and the palette all come from those.
//! `T` is what they act on.

/// The outcome of something that the user asked for: done, or the reason why not.
pub type Done = Result<(), String>;

/// The heading under which help lists an action. It also says when the keys work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Settings,
    Views,
    Moving,
    Panes,
    Files,
    /// Even while editing.
    Anywhere,
    /// Only while the view that declares them is shown, or while editing.
    Mode(&'static str),
}

impl Group {
    /// The groups that belong to no mode, in the order of the help.
    pub const GENERAL: [Group; 6] =
        [Group::Settings, Group::Views, Group::Moving, Group::Panes, Group::Files, Group::Anywhere];

    pub fn is_mode(self) -> bool {
        matches!(self, Group::Mode(_))
    }

    pub fn title(self) -> &'static str {
        match self {
            Group::Settings => "Settings",
            Group::Views => "Views",
            Group::Moving => "Moving",
            Group::Panes => "Panes",
            Group::Files => "Files",
            Group::Anywhere => "Anywhere",
            Group::Mode(title) => title,
        }
    }
}

pub struct Action<T> {
    pub group: Group,
    pub keys: &'static [&'static str],
    /// What the palette calls it.
    pub name: &'static str,
    pub help: &'static str,
    pub run: fn(&mut T) -> Done,
}

/// Declares a constant for each action, which hints refer to, and a list of them all.
macro_rules! actions {
    ($list:ident: $($group:expr => { $($id:ident: $keys:expr, $name:literal, $help:literal, $run:expr;)* })*) => {
        $($(pub const $id: $crate::tui::component::Action = {
            use $crate::tui::action::Group::*;
            $crate::tui::component::Action { group: $group, keys: &$keys, name: $name, help: $help, run: $run }
        };)*)*
        pub const $list: &[$crate::tui::component::Action] = &[$($($id),*),*];
    };
}
pub(super) use actions;
