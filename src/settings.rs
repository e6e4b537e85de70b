//! Every setting of a solve. One table says how each is spelled, read and shown; flags, a file's
//! first line, keys and the palette all go through it.

use crate::error::Mistake;
use crate::support::{abridged, closest};

/// Declares a setting that has a few named values, the first being the default.
macro_rules! choice {
    ($name:ident { $first:ident = $first_text:literal $(, $variant:ident = $text:literal)* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub(crate) enum $name {
            #[default]
            $first,
            $($variant),*
        }

        impl $name {
            pub const ALL: &[$name] = &[$name::$first $(, $name::$variant)*];
            pub const NAMES: &[&str] = &[$first_text $(, $text)*];

            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            pub fn named(text: &str) -> Result<Self, $crate::error::Mistake> {
                $crate::settings::position(text, Self::NAMES).map(|index| Self::ALL[index])
            }
        }
    };
}
pub(crate) use choice;

choice!(Widening { On = "on", Off = "off", Everywhere = "everywhere" });
choice!(Conditions { Refine = "refine", Prune = "prune", Ignore = "ignore" });
choice!(Contexts { CallStrings = "call-strings", Naive = "naive", Assumptions = "assumptions", SmallAssumptions = "small-assumptions" });
choice!(Globals { All = "all", Touched = "touched" });
choice!(Arrays { Off = "off", Summary = "summary", Elements = "elements" });
choice!(Naming { Site = "site", Context = "context" });
choice!(Overflow { Assume = "assume", Check = "check" });
choice!(Expressions { Arithmetic = "arithmetic", All = "all" });
choice!(Strategy {
    Wto = "wto", Worklist = "worklist", NodeWorklist = "node-worklist", RoundRobin = "round-robin", Kleene = "kleene",
    Chaotic = "chaotic", Denotational = "denotational", Mop = "mop", Mvp = "mvp"
});

/// What to solve, and how.
///
/// ```
/// let settings: whilescope::Settings = "-a constant -k 2".parse()?;
/// assert_eq!(settings.to_string(), "-a constant -k 2");
/// # Ok::<(), whilescope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Settings {
    pub(crate) analysis: String,
    /// The depth of call strings; `None` is unbounded.
    pub(crate) k: Option<usize>,
    pub(crate) widening: Widening,
    pub(crate) narrowing: bool,
    pub(crate) widening_delay: usize,
    pub(crate) thresholds: bool,
    pub(crate) conditions: Conditions,
    pub(crate) contexts: Contexts,
    pub(crate) globals: Globals,
    pub(crate) arrays: Arrays,
    pub(crate) cells: Naming,
    pub(crate) partition: usize,
    pub(crate) solver: Strategy,
    pub(crate) expressions: Expressions,
    pub(crate) overflow: Overflow,
    pub(crate) assume: Option<String>,
    pub(crate) inputs: Option<Vec<String>>,
    pub(crate) outputs: Option<Vec<String>>,
    /// `x.sel`, for each initial list.
    pub(crate) lists: Vec<String>,
    pub(crate) set_limit: usize,
    pub(crate) max_steps: Option<u64>,
    pub(crate) seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            analysis: "interval".to_owned(),
            k: Some(1),
            widening: Widening::default(),
            narrowing: true,
            widening_delay: 0,
            thresholds: false,
            conditions: Conditions::default(),
            contexts: Contexts::default(),
            globals: Globals::default(),
            arrays: Arrays::default(),
            cells: Naming::default(),
            partition: 0,
            solver: Strategy::default(),
            expressions: Expressions::default(),
            overflow: Overflow::default(),
            assume: None,
            inputs: None,
            outputs: None,
            lists: Vec::new(),
            set_limit: 8,
            max_steps: None,
            seed: 0,
        }
    }
}

/// Which setting is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Analysis,
    Depth,
    Widening,
    Narrowing,
    WideningDelay,
    Thresholds,
    Conditions,
    Context,
    Globals,
    Arrays,
    Cells,
    Partition,
    Solver,
    Expressions,
    Overflow,
    Assume,
    Inputs,
    Outputs,
    List,
    SetLimit,
    MaxSteps,
    Seed,
}

pub(crate) struct Setting {
    pub key: Key,
    /// The long flag, without its dashes.
    pub name: &'static str,
    pub short: Option<char>,
    /// The values, if they can be listed; else one placeholder in capitals.
    pub values: &'static [&'static str],
    pub help: &'static str,
    pub get: fn(&Settings) -> String,
    set: fn(&mut Settings, &str) -> Result<(), Mistake>,
}

const SWITCH: &[&str] = &["on", "off"];
const MOST_PARTITIONS: usize = 16;

macro_rules! setting {
    ($key:ident $name:literal $(/ $short:literal)?, $values:expr, $help:literal, $field:ident, $show:expr, $read:expr) => {
        Setting {
            key: Key::$key,
            name: $name,
            short: [$(Some($short),)? None][0],
            values: $values,
            help: $help,
            get: |settings| $show(&settings.$field),
            set: |settings, text| $read(text).map(|value| settings.$field = value),
        }
    };
}

#[rustfmt::skip]
pub(crate) static SETTINGS: &[Setting] = &[
    setting!(Analysis "analysis" / 'a', &["NAME"], "The analysis to run, or an .analysis file that defines one",
        analysis, String::clone, |text: &str| Ok(text.to_owned())),
    setting!(Depth "depth" / 'k', &["N|inf"], "How many call labels a call string keeps; 0 is context-insensitive",
        k, |k: &Option<usize>| k.map_or("inf".to_owned(), |k| k.to_string()), depth),
    setting!(Widening "widening", Widening::NAMES, "Where to widen: where cycles close, nowhere, or at every label",
        widening, |value: &Widening| value.name().to_owned(), Widening::named),
    setting!(Narrowing "narrowing", SWITCH, "Win back bounds that widening gave up",
        narrowing, show_switch, switch),
    setting!(WideningDelay "widening-delay", &["N"], "Plain joins that may grow a loop head each time the loop is entered",
        widening_delay, usize::to_string, number),
    setting!(Thresholds "thresholds", SWITCH, "Widen to the program's constants and their neighbours first",
        thresholds, show_switch, switch),
    setting!(Conditions "conditions", Conditions::NAMES, "Whether a test narrows the state, only drops dead branches, or is ignored",
        conditions, |value: &Conditions| value.name().to_owned(), Conditions::named),
    setting!(Context "context", Contexts::NAMES, "What keeps the calls of a procedure apart",
        contexts, |value: &Contexts| value.name().to_owned(), Contexts::named),
    setting!(Globals "globals", Globals::NAMES, "Which globals go through a callee: all, or only those that it may read or assign",
        globals, |value: &Globals| value.name().to_owned(), Globals::named),
    setting!(Arrays "arrays", Arrays::NAMES, "What is known of arrays' contents: nothing, one value for all elements, or each element of a small array",
        arrays, |value: &Arrays| value.name().to_owned(), Arrays::named),
    setting!(Cells "cells", Naming::NAMES, "Whether points-to names a cell by where it is allocated, or also by the calls that led there",
        cells, |value: &Naming| value.name().to_owned(), Naming::named),
    setting!(Partition "partition", &["N"], "Keep apart runs that skipped a loop, and up to N histories of branches",
        partition, usize::to_string, |text| within(text, 0..=MOST_PARTITIONS)),
    setting!(Solver "solver", Strategy::NAMES, "The strategy that finds the solution",
        solver, |value: &Strategy| value.name().to_owned(), Strategy::named),
    setting!(Expressions "expressions", Expressions::NAMES, "Whether available and busy also count comparisons and constants",
        expressions, |value: &Expressions| value.name().to_owned(), Expressions::named),
    setting!(Overflow "overflow", Overflow::NAMES, "Whether C's signed arithmetic is taken not to overflow, or each operation gets a verdict",
        overflow, |value: &Overflow| value.name().to_owned(), Overflow::named),
    setting!(Assume "assume", &["CONDITION"], "A condition on the initial state",
        assume, |text: &Option<String>| text.clone().unwrap_or_default(), |text: &str| Ok(present(text).map(str::to_owned))),
    setting!(Inputs "inputs", &["X,Y"], "The variables that are given at the start",
        inputs, show_names, |text: &str| Ok(Some(names(text)))),
    setting!(Outputs "outputs", &["X,Y"], "The variables that are observed, and so live, at the end; without it none, but all globals in check and optimize",
        outputs, show_names, |text: &str| Ok(Some(names(text)))),
    setting!(List "list", &["X.SEL"], "X starts as any unshared, acyclic list linked by SEL",
        lists, |lists: &Vec<String>| lists.join(","), lists),
    setting!(SetLimit "set-limit", &["N"], "The size past which values gives up a set and constant-states joins its states",
        set_limit, usize::to_string, |text| within(text, 1..=crate::lattice::GREATEST_SET_LIMIT)),
    setting!(MaxSteps "max-steps", &["N"], "The solver's budget; by default it grows with the program",
        max_steps, |most: &Option<u64>| most.map_or_else(String::new, |most| most.to_string()), |text: &str| present(text).map(number).transpose()),
    setting!(Seed "seed", &["N"], "The seed of the chaotic solver and of the values that a run draws for ?",
        seed, u64::to_string, number),
];

pub(crate) fn position(text: &str, names: &[&str]) -> Result<usize, Mistake> {
    names.iter().position(|name| *name == text).ok_or_else(|| Mistake::Unknown {
        word: abridged(text, 40),
        near: closest(text, names.iter().copied()).map(str::to_owned),
        choices: names.iter().map(|&name| name.to_owned()).collect(),
    })
}

fn present(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|text| !text.is_empty())
}

fn switch(text: &str) -> Result<bool, Mistake> {
    position(text, SWITCH).map(|index| index == 0)
}

fn show_switch(on: &bool) -> String {
    SWITCH[usize::from(!on)].to_owned()
}

pub(crate) fn number<N: std::str::FromStr>(text: &str) -> Result<N, Mistake> {
    text.trim().parse().map_err(|_| Mistake::expected("a whole number from 0 up", text))
}

fn within(text: &str, range: std::ops::RangeInclusive<usize>) -> Result<usize, Mistake> {
    number(text)
        .ok()
        .filter(|count| range.contains(count))
        .ok_or(Mistake::OutOfRange { least: *range.start(), most: *range.end() })
}

fn depth(text: &str) -> Result<Option<usize>, Mistake> {
    if matches!(text, "inf" | "∞") {
        Ok(None)
    } else {
        number(text).map(Some).map_err(|_| Mistake::expected("a whole number from 0 up or `inf`", text))
    }
}

pub(crate) fn names(text: &str) -> Vec<String> {
    text.split([',', ' ']).filter_map(present).map(str::to_owned).collect()
}

fn show_names(names: &Option<Vec<String>>) -> String {
    names.as_ref().map_or_else(String::new, |names| if names.is_empty() { ",".to_owned() } else { names.join(",") })
}

fn lists(text: &str) -> Result<Vec<String>, Mistake> {
    let lists = names(text);
    let malformed = lists
        .iter()
        .find(|list| list.split_once('.').is_none_or(|(name, selector)| name.is_empty() || selector.is_empty()));
    match malformed {
        Some(list) => Err(Mistake::expected("a variable and a selector, as in `x.cdr`", list)),
        None => Ok(lists),
    }
}

impl Setting {
    pub fn of(key: Key) -> &'static Setting {
        SETTINGS.iter().find(|setting| setting.key == key).expect("the table has every setting")
    }

    pub fn flag(&self) -> String {
        self.short.map_or_else(|| format!("--{}", self.name), |short| format!("-{short}"))
    }

    /// Whether giving the flag again adds to its value.
    pub fn accumulates(&self) -> bool {
        matches!(self.key, Key::List | Key::Inputs | Key::Outputs)
    }

    pub fn apply(&self, settings: &mut Settings, value: &str) -> Result<(), Mistake> {
        (self.set)(settings, value).map_err(|error| error.within(self.flag()))
    }
}

/// Settings that were given, to be laid over the defaults or over a file's own.
#[derive(Clone, Default)]
pub(crate) struct Overrides(Vec<(&'static Setting, String)>);

impl Overrides {
    pub fn add(&mut self, setting: &'static Setting, value: &str) -> Result<(), Mistake> {
        setting.apply(&mut Settings::default(), value)?;
        match self.0.iter_mut().find(|(earlier, _)| earlier.key == setting.key && setting.accumulates()) {
            Some((_, earlier)) => *earlier = format!("{earlier},{value}"),
            None => self.0.push((setting, value.to_owned())),
        }
        Ok(())
    }

    /// Reads flags as a shell would split them.
    pub fn parse(text: &str) -> Result<Overrides, Mistake> {
        let mut words = shlex::split(text).ok_or(Mistake::OpenQuote)?.into_iter();
        let mut overrides = Overrides::default();
        while let Some(word) = words.next() {
            let (flag, attached) =
                match word.split_once('=').filter(|(flag, _)| flag.starts_with("--") || flag.len() == 2) {
                    Some((flag, value)) => (flag, Some(value)),
                    None if !word.starts_with("--")
                        && word.starts_with('-')
                        && word.len() > 2
                        && word.is_char_boundary(2) =>
                    {
                        (&word[..2], Some(&word[2..]))
                    }
                    None => (word.as_str(), None),
                };
            let Some(setting) =
                SETTINGS.iter().find(|setting| setting.flag() == flag || flag.strip_prefix("--") == Some(setting.name))
            else {
                let near = closest(flag.trim_start_matches('-'), SETTINGS.iter().map(|setting| setting.name));
                return Err(Mistake::UnknownFlag { flag: abridged(flag, 40), near });
            };
            let value = attached
                .map(str::to_owned)
                .or_else(|| words.next())
                .ok_or_else(|| Mistake::MissingValue { flag: flag.to_owned() })?;
            overrides.add(setting, &value)?;
        }
        Ok(overrides)
    }

    /// The flags of a first line such as `// whilescope: -a constant -k 0`.
    pub fn first_line(text: &str) -> Option<&str> {
        let line = text.lines().next()?.trim();
        let comment = ["//", "#", "/*", "(*", "%", "--", "'"].into_iter().find_map(|mark| line.strip_prefix(mark))?;
        let flags = comment.trim_start().strip_prefix("whilescope:")?;
        Some(flags.split("*/").next().unwrap_or(flags).trim_end_matches("*)"))
    }

    pub fn sets(&self, key: Key) -> bool {
        self.0.iter().any(|(setting, _)| setting.key == key)
    }

    /// These, and then `later`.
    pub fn then(&self, later: &Overrides) -> Overrides {
        Overrides(self.0.iter().chain(&later.0).cloned().collect())
    }

    pub fn over(&self, base: &Settings) -> Settings {
        let mut settings = base.clone();
        // Each value was checked when it was added.
        self.0.iter().for_each(|(setting, value)| drop(setting.apply(&mut settings, value)));
        settings
    }
}

impl Settings {
    /// The flags that lead from `base` to these settings, quoted for a shell.
    pub(crate) fn flags_from(&self, base: &Settings) -> Vec<String> {
        let changed = SETTINGS.iter().filter(|setting| (setting.get)(self) != (setting.get)(base));
        changed.map(|setting| format!("{} {}", setting.flag(), quoted(&(setting.get)(self)))).collect()
    }

    /// `k=1`, or the kind of context if that is not call strings.
    pub(crate) fn context_text(&self) -> String {
        match self.contexts {
            Contexts::CallStrings => format!("k={}", self.k.map_or("inf".to_owned(), |k| k.to_string())),
            other => other.name().to_owned(),
        }
    }
}

/// A word as a shell must be given it.
pub(crate) fn quoted(word: &str) -> String {
    let plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,/".contains(c));
    if plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl std::fmt::Display for Settings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.flags_from(&Settings::default()).join(" "))
    }
}
