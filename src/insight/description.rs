//! What there is to say of an analysis without a program: its lattice, its operators or rules, and its laws.

use std::sync::Arc;

use super::grade::numbers;
use crate::analysis::Entry;
use crate::analysis::laws::{self, Probe, Sharper, Tables, Verdict};
use crate::flow::Program;
use crate::settings::Settings;
use crate::solver::{Abstract, Law};
use crate::support::{abridged, listed, pretty};

/// The program on which rules and sets are shown.
const EXAMPLE: &str = "x := a + b; a := x; if a * b > 0 then skip";

pub(crate) struct Description<'a> {
    pub entry: &'a Entry,
    /// `None` for an analysis without transfer functions, or one that refuses the example.
    pub example: Option<Probe>,
    pub tables: Option<Tables>,
    /// The height of the lattice of one variable's values if there are tables, and else of the example's states.
    pub height: Option<usize>,
    pub laws: Vec<(Law, Verdict)>,
    /// Only a sound table is told how to be more precise.
    pub sharper: Vec<Sharper>,
}

impl<'a> Description<'a> {
    pub fn new(entry: &'a Entry, settings: &Settings) -> Description<'a> {
        let settings = without_program(entry, settings);
        let set_up = |program: &Arc<Program>| entry.rules(program, &settings);
        let (example, tables) = (Probe::new(&set_up, EXAMPLE), Tables::new(&set_up));
        let height_in = |probe: &Probe| probe.rules.capabilities().draw?.height();
        let height = match &tables {
            Some(_) => Probe::new(&set_up, "x := 0")
                .and_then(|probe| height_in(&probe).or_else(|| Some(probe.rules.hasse(None)?.size()?[1]))),
            None => example.as_ref().and_then(height_in),
        };
        let laws: Vec<(Law, Verdict)> =
            Law::ALL.into_iter().filter_map(|law| Some((law, laws::verdict(law, &set_up)?))).collect();
        let is_sound = laws.iter().any(|(law, verdict)| *law == Law::Sound && verdict.breach.is_none());
        let sharper = tables.as_ref().filter(|_| is_sound).map(laws::sharper_entries).unwrap_or_default();
        Description { entry, example, tables, height, laws, sharper }
    }
}

/// The other settings name a program's variables, or are the solver's.
fn without_program(entry: &Entry, settings: &Settings) -> Settings {
    entry.effective(&Settings {
        conditions: settings.conditions,
        expressions: settings.expressions,
        set_limit: settings.set_limit,
        ..Settings::default()
    })
}

/// The values that a user has written, each by its name or by the integers that it describes.
pub(crate) fn chosen_values(entry: &Entry, settings: &Settings, texts: &[String]) -> Result<Vec<Abstract>, String> {
    if texts.is_empty() {
        return Ok(Vec::new());
    }
    let (name, tables) = (&entry.name, tables_of(entry, settings)?);
    let value = |text: &String| {
        let named = tables.values.iter().find(|value| pretty(value) == pretty(text)).cloned();
        named.or_else(|| tables.describing(&numbers(text)?)).ok_or_else(|| {
            let known: Vec<String> = tables.values.iter().map(|value| format!("`{value}`")).collect();
            format!("`{name}` has no value `{}`; it has {}", abridged(text, 30), listed(&known, "and"))
        })
    };
    texts.iter().map(value).collect()
}

pub(crate) fn tables_of(entry: &Entry, settings: &Settings) -> Result<Tables, String> {
    let settings = without_program(entry, settings);
    Tables::new(&|program| entry.rules(program, &settings))
        .ok_or_else(|| format!("`{}` has no tables of values", entry.name))
}

#[cfg(test)]
mod tests {
    use std::fmt;

    use super::*;
    use crate::insight::check::{Assumption, Verdict, check};
    use crate::lattice::{Constant, Numbers};
    use crate::support::Control;
    use crate::workspace::Workspace;
    use crate::{Block, Catalog, Dataflow, Int, Lattice, Operator, Value};

    /// Constants, whose `*` adds if `WRONG`.
    #[derive(Clone, PartialEq, Eq)]
    struct Own<const WRONG: bool>(Constant);

    impl<const WRONG: bool> Lattice for Own<WRONG> {
        fn join(&mut self, other: &Self) -> bool {
            self.0.join(&other.0)
        }
    }

    impl<const WRONG: bool> fmt::Display for Own<WRONG> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.fmt(f)
        }
    }

    impl<const WRONG: bool> Value for Own<WRONG> {
        fn top() -> Self {
            Own(Constant::top())
        }

        fn constant(number: &Int) -> Self {
            Own(Constant::constant(number))
        }

        fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
            let operator = if WRONG && operator == Operator::Multiply { Operator::Add } else { operator };
            self.0.arithmetic(operator, &right.0).map(Own)
        }

        fn meet(&self, other: &Self) -> Option<Self> {
            self.0.meet(&other.0).map(Own)
        }

        fn numbers(&self) -> Numbers {
            self.0.numbers()
        }
    }

    #[derive(Clone, PartialEq, Eq)]
    struct Toggle(bool);

    impl Lattice for Toggle {
        fn join(&mut self, other: &Self) -> bool {
            let joined = self.0 || other.0;
            crate::lattice::replace(&mut self.0, joined)
        }
    }

    impl Dataflow for Toggle {
        fn start() -> Self {
            Toggle(false)
        }

        fn transfer(&mut self, _: Block<'_>) {
            self.0 = !self.0;
        }

        fn members(&self) -> Vec<String> {
            self.0.then(|| "on".to_owned()).into_iter().collect()
        }
    }

    fn catalog() -> Catalog {
        let values = Catalog::default().with_values::<Own<false>>("right", "").with_values::<Own<true>>("wrong", "");
        values.with_dataflow::<Toggle>("toggle", "")
    }

    #[test]
    fn the_results_of_a_flawed_analysis_are_marked() {
        let program = Program::parse("skip").unwrap();
        let json = |flags: &str| catalog().solve(&program, &flags.parse().unwrap()).unwrap().to_json().unwrap();
        assert!(json("-a wrong").contains("`wrong` is not sound"));
        assert!(json("-a toggle").contains("`toggle` is not monotone"));
        assert!(!json("-a right").contains("is not"));
    }

    #[test]
    fn a_proof_assumes_a_users_analysis_and_never_rests_on_a_flawed_one() {
        let workspace = Workspace::new(&catalog(), &Program::parse("x := 0; y := 1 / (x * 3)").unwrap());
        let checked = |flags: &str| check(&workspace, &flags.parse().unwrap(), false, &Control::default()).unwrap();
        let (right, wrong) = (checked("-a right"), checked("-a wrong"));
        assert_eq!(right.assumptions, [Assumption::OwnAnalysis("right".to_owned())]);
        assert!(wrong.unused.is_some() && wrong.assumptions.is_empty());
        assert!(wrong.list.iter().any(|finding| finding.verdict == Verdict::Fails));
    }
}
