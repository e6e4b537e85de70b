//! What a user can get wrong, other than in a program's text. Each has one sentence, which names the cause.

use std::fmt;

use crate::support::{abridged, listed};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mistake {
    /// The mistake is in what this flag or file says.
    In(String, Box<Mistake>),
    /// A word is none of the `choices`.
    Unknown {
        word: String,
        near: Option<String>,
        choices: Vec<String>,
    },
    UnknownAnalysis(Box<Mistake>),
    UnknownFlag {
        flag: String,
        near: Option<&'static str>,
    },
    MissingValue {
        flag: String,
    },
    OpenQuote,
    /// A value does not have the form that it should.
    Expected {
        form: &'static str,
        found: String,
    },
    OutOfRange {
        least: usize,
        most: usize,
    },
    GivenTwice {
        name: String,
    },
    /// `scope` is a procedure's name, or `None` for the top level.
    NoSuchName {
        scope: Option<String>,
        name: String,
        is_array: bool,
        near: Option<String>,
    },
    NoSuchLabel {
        label: String,
        least: u32,
        greatest: u32,
    },
    /// A text cannot be read, as its diagnostics say.
    Unreadable(String),
    /// The program or the settings rule out what is asked, for this reason.
    Inapplicable(&'static str),
    Incomparable {
        left: String,
        right: String,
    },
    NoValues {
        analysis: String,
    },
    NoExpressions {
        analysis: String,
    },
    NoFactsAtLabels {
        analysis: String,
    },
    NotAMember {
        text: String,
    },
    NoDefinition {
        variable: String,
    },
    /// A part of the program has pointers that an analysis or a setting cannot describe.
    BeyondSelectors {
        user: &'static str,
        what: String,
    },
    /// No run starts as the condition of `--assume` says.
    Unmet {
        condition: String,
        reason: Unmet,
    },
    /// The choice at this position, counted from 1, is not among the `allowed` values of the `unknown` that takes it.
    ChoiceOutOfRange {
        position: usize,
        value: String,
        unknown: String,
        allowed: String,
    },
    /// The result would be this, which is unreasonably large.
    TooLargeForJson(String),
    /// A pass of the optimiser made a program that does not build.
    PassFailed {
        pass: &'static str,
        message: String,
    },
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unmet {
    Impossible,
    NotFound,
    ByGivenValues,
}

impl Mistake {
    pub fn within(self, place: impl Into<String>) -> Mistake {
        Mistake::In(place.into(), Box::new(self))
    }

    pub fn expected(form: &'static str, found: &str) -> Mistake {
        Mistake::Expected { form, found: abridged(found, 40) }
    }
}

/// `; is `x` meant?`, or nothing.
fn suggestion(near: Option<impl fmt::Display>) -> String {
    near.map_or_else(String::new, |near| format!("; is `{near}` meant?"))
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Mistake::In(place, mistake) => format!("{place}: {mistake}"),
            Mistake::Unknown { word, near: None, choices } => {
                format!("`{word}` is unknown; expected {}", listed(choices, "or"))
            }
            Mistake::Unknown { word, near, .. } => format!("`{word}` is unknown{}", suggestion(near.as_ref())),
            Mistake::UnknownAnalysis(mistake) => format!("the analysis {mistake}"),
            Mistake::UnknownFlag { flag, near } => {
                format!("`{flag}` is no setting{}", suggestion(near.map(|near| format!("--{near}"))))
            }
            Mistake::MissingValue { flag } => format!("{flag} needs a value"),
            Mistake::OpenQuote => "a quote is never closed".to_owned(),
            Mistake::Expected { form, found } => format!("expected {form}, found `{found}`"),
            Mistake::OutOfRange { least, most } => format!("expected a number from {least} to {most}"),
            Mistake::GivenTwice { name } => format!("`{name}` is given twice"),
            Mistake::NoSuchName { scope, name, is_array, near } => {
                let scope = scope.as_ref().map_or("the program".to_owned(), |scope| format!("`{scope}`"));
                let kind = if *is_array { "array" } else { "variable" };
                format!("{scope} has no {kind} `{name}`{}", suggestion(near.as_ref()))
            }
            Mistake::NoSuchLabel { label, least, greatest } => {
                format!("there is no label `{label}`; expected `end`, or one of the labels from {least} to {greatest}")
            }
            Mistake::Unreadable(message) => message.clone(),
            Mistake::Inapplicable(reason) => (*reason).to_owned(),
            Mistake::Incomparable { left, right } => {
                format!(
                    "`{left}` and `{right}` cannot be compared: they must both be about values, or be sets of one kind"
                )
            }
            Mistake::NoValues { analysis } => {
                format!("runs can be set only beside an analysis of values, which `{analysis}` is not")
            }
            Mistake::NoExpressions { analysis } => format!("`{analysis}` speaks of variables, not of expressions"),
            Mistake::NoFactsAtLabels { analysis } => {
                format!("`{analysis}` has no facts at labels; its equations are the reason for its results")
            }
            Mistake::NotAMember { text } => {
                format!("`{text}` is not among what this analysis speaks of in this program")
            }
            Mistake::NoDefinition { variable } => format!("no definition of {variable} reaches here"),
            Mistake::BeyondSelectors { user, what } => format!(
                "{user} describes only the cells of While's `malloc` and their selectors, not {what}; \
                 `-a points-to` follows every pointer"
            ),
            Mistake::Unmet { condition, reason } => match reason {
                Unmet::Impossible => format!("no first state meets --assume `{condition}`"),
                Unmet::NotFound => {
                    format!("no first state was found that meets --assume `{condition}`; give its variables values")
                }
                Unmet::ByGivenValues => format!("the values that are given do not meet --assume `{condition}`"),
            },
            Mistake::ChoiceOutOfRange { position, value, unknown, allowed } => {
                format!("choice {position} is {value}, but {unknown} must be {allowed}")
            }
            Mistake::TooLargeForJson(what) => {
                format!("{what}, which is too much for JSON; choose fewer places with --at, or use the text form")
            }
            Mistake::PassFailed { pass, message } => format!("the `{pass}` pass went wrong: {message}"),
            Mistake::Cancelled => "cancelled".to_owned(),
        })
    }
}

/// For those who only show it.
impl From<Mistake> for String {
    fn from(mistake: Mistake) -> String {
        mistake.to_string()
    }
}

/// Bad input, in words that are ready to show to a user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Mistake);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
