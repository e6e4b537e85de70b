//! The examples that are built into the binary. Each one's first line holds the settings that make
//! its point, and its second says what it teaches.

use crate::analysis::Family;

pub struct Example {
    pub chapter: &'static str,
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! course {
    ($($chapter:expr => [$($name:literal,)*],)*) => {
        &[$($(Example { chapter: $chapter, name: $name, text: include_str!(concat!("../../../examples/", $name)) },)*)*]
    };
}

/// In an order to learn them in: a chapter for each family of analyses, and some for what all of them share.
pub static EXAMPLES: &[Example] = course![
    "First steps" => [
        "count.while",
        "two-callers.while",
        "count-up.while",
        "numbered.while",
    ],
    Family::Classic.title() => [
        "available.while",
        "reaching.while",
        "busy.while",
        "live.while",
        "homework.while",
    ],
    Family::Values.title() => [
        "signs.while",
        "flat-signs.while",
        "values.while",
        "bounds-check.while",
        "thresholds.while",
        "jumps.while",
        "congruence.while",
        "partitions.while",
    ],
    "Calls and their contexts" => [
        "wrapper.while",
        "fibonacci.while",
        "naive.while",
        "assumptions.while",
    ],
    "How the equations are solved" => [
        "rounds.while",
"blocks.while",
"points.while",
        "worklist.while",
        "all-paths.while",
        "denotational.while",
        "factorial.while",
        "backward.while",
    ],
    Family::Relations.title() => [
        "sign-states.while",
        "distributive.while",
        "octagon.while",
        "equalities.while",
    ],
    Family::Dependence.title() => [
        "true-live.while",
        "dependency.while",
        "information-flow.while",
        "failure.while",
        "assigned.while",
    ],
    "Putting the facts to use" => [
        "checks.while",
        "optimise.while",
        "copies.while",
        "motion.while",
        "gcd.c",
    ],
    Family::Pointers.title() => [
        "unification.while",
        "strong-updates.while",
        "pointer-calls.while",
        "named-cells.while",
    ],
    Family::Heap.title() => [
        "list-reverse.while",
        "list-append.while",
        "list-insert.while",
        "list-delete.while",
        "list-cycle.while",
        "list-sharing.while",
        "list-nil.while",
    ],
    Family::Compiler.title() => [
        "dominators.while",
        "post-dominators.while",
        "irreducible.while",
        "chains.while",
        "ssa.while",
    ],
    Family::Own.title() => [
        "own-available.while",
        "own-reaching.while",
        "own-busy.while",
        "own-live.while",
        "own-uninit.while",
        "own-taint.while",
        "own-parity.while",
        "own-signs.while",
    ],
];

/// These are no programs.
pub static SYSTEMS: &[Example] = &[
    Example {
        chapter: SYSTEMS_CHAPTER,
        name: "constraints.system",
        text: include_str!("../../../examples/systems/constraints.system"),
    },
    Example {
        chapter: SYSTEMS_CHAPTER,
        name: "own-lattice.system",
        text: include_str!("../../../examples/systems/own-lattice.system"),
    },
];
const SYSTEMS_CHAPTER: &str = "Systems of constraints";

/// The analysis files that the first lines of examples name.
pub static ANALYSES: &[Example] = course![
    Family::Own.title() => [
        "available.analysis",
        "reaching.analysis",
        "busy.analysis",
        "live.analysis",
        "uninitialised.analysis",
        "taint.analysis",
        "parity.analysis",
        "signs.analysis",
    ],
];

/// The text of one of those.
pub fn analysis(name: &str) -> Option<&'static str> {
    ANALYSES.iter().find(|example| example.name == name).map(|example| example.text)
}

impl Example {
    pub fn title(&self) -> &'static str {
        self.name.trim_end_matches(".while").trim_end_matches(".system")
    }

    pub fn lesson(&self) -> &'static str {
        self.text.lines().nth(1).unwrap_or_default().trim_start_matches("// ").trim_start_matches("# ")
    }
}
