//! The examples that are built into the binary. Each one's first line holds the settings that make
//! its point, and its second says what it teaches.

pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../../examples/", $name)) }),*]
    };
}

/// In an order to learn them in.
pub static EXAMPLES: &[Example] = examples![
    "count.while",
    "two-callers.while",
    "count-up.while",
    "available.while",
    "reaching.while",
    "busy.while",
    "live.while",
    "signs.while",
    "bounds-check.while",
    "thresholds.while",
    "wrapper.while",
    "fibonacci.while",
    "jumps.while",
    "true-live.while",
    "flat-signs.while",
    "values.while",
    "distributive.while",
    "sign-states.while",
    "dependency.while",
    "information-flow.while",
    "failure.while",
    "assigned.while",
    "naive.while",
    "assumptions.while",
    "rounds.while",
    "worklist.while",
    "all-paths.while",
    "denotational.while",
    "checks.while",
    "optimise.while",
    "congruence.while",
    "octagon.while",
    "equalities.while",
    "partitions.while",
    "gcd.c",
    "list-reverse.while",
    "list-append.while",
    "list-insert.while",
    "list-delete.while",
    "list-cycle.while",
    "list-sharing.while",
    "list-nil.while",
];

impl Example {
    pub fn title(&self) -> &'static str {
        self.name.trim_end_matches(".while")
    }

    pub fn lesson(&self) -> &'static str {
        self.text.lines().nth(1).unwrap_or_default().trim_start_matches("// ")
    }
}
