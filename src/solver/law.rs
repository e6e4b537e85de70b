//! The laws that an analysis may keep, and the mark on the results of one that does not.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Monotone,
    Distributive,
    Sound,
}

impl Law {
    pub const ALL: [Law; 3] = [Law::Monotone, Law::Distributive, Law::Sound];

    pub fn name(self) -> &'static str {
        match self {
            Law::Monotone => "monotone",
            Law::Distributive => "distributive",
            Law::Sound => "sound",
        }
    }
}

/// A user's analysis breaks a law, so its facts may be false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub analysis: String,
    pub law: Law,
}
