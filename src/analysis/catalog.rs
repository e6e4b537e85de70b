//! The list of analyses. The explorer, the commands and the reports know analyses only from here.

use std::sync::{Arc, OnceLock};

use super::custom::{Custom, Dataflow};
use super::numeric::{constant_states, failure, relational, sign_states, store};
use super::sets::available::Available;
use super::sets::busy::Busy;
use super::sets::copies::Copies;
use super::sets::dominators::{Dominators, PostDominators};
use super::sets::live::{Live, Uses};
use super::sets::motion::{self, Stage};
use super::sets::reaching::Reaching;
use super::sets::{SetAnalysis, sets};
use super::{Built, assigned, dependency, file, laws, pointers, shape};
use crate::error::{Error, Mistake};
use crate::flow::{Direction, Program};
use crate::lattice::{Congruence, Constant, FlatSign, Interval, Octagon, Relational, Signs, Value, ValueSet};
use crate::settings::{Contexts, Key, SETTINGS, Setting, Settings, Strategy, Widening, position};
use crate::solver::{Analysis, Flaw, Law, Problem, erase};
use crate::syntax::{Checked, Source};

pub(super) type BuildRules = dyn Fn(&Arc<Program>, &Settings) -> Built + Send + Sync;

/// The two kinds of analysis.
#[derive(Clone)]
enum Build {
    /// An instance of the monotone framework, with facts at labels.
    Flow(Arc<BuildRules>),
    /// One with unknowns and equations of its own.
    WholeProgram(fn(&Arc<Program>, Settings) -> Result<Problem, Mistake>),
}

/// What the tool itself needs an analysis for. The catalog says which one serves.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// Quick facts about numbers.
    Numbers,
    /// The most precise facts about numbers.
    PreciseNumbers,
    Pointers,
    /// The states from which an error may follow.
    Failures,
    /// The assignments that reach each label.
    Definitions,
}

impl Purpose {
    pub fn analysis(self) -> String {
        match self {
            Purpose::Numbers => "interval",
            Purpose::PreciseNumbers => "combined",
            Purpose::Pointers => "shape",
            Purpose::Failures => "failure",
            Purpose::Definitions => "reaching",
        }
        .to_owned()
    }
}

/// Analyses that are listed, and best learnt, together. Lists show the families in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Family {
    Classic,
    Values,
    Relations,
    Dependence,
    Pointers,
    Heap,
    Compiler,
    /// Those that a user of the library adds.
    Own,
}

impl Family {
    pub const fn title(self) -> &'static str {
        match self {
            Family::Classic => "The four classic analyses",
            Family::Values => "The value of each variable",
            Family::Relations => "Relations between variables",
            Family::Dependence => "What affects what",
            Family::Pointers => "Where pointers lead",
            Family::Heap => "The shape of the heap",
            Family::Compiler => "From the compiler course",
            Family::Own => "Your own analyses",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    pub family: Family,
    pub summary: String,
    /// How the courses write its equations: `RD` in `RD_entry(3)`.
    pub symbol: String,
    pub direction: Direction,
    /// The text of one from a file.
    pub source: Option<Arc<Source>>,
    /// The settings that it heeds, beyond those of the solver.
    settings: Vec<Key>,
    build: Build,
    /// The law that it breaks, once that has been looked for.
    broken: Arc<OnceLock<Option<Law>>>,
}

/// The analyses on offer: the built-in ones, and any that a user of the library adds.
#[derive(Clone)]
pub struct Catalog {
    entries: Vec<Entry>,
}

const SCALARS: &[Key] = &[Key::Conditions, Key::Assume, Key::Partition, Key::Globals];
pub(super) const VALUES: &[Key] = &[Key::Conditions, Key::Assume, Key::Partition, Key::Globals, Key::Arrays];
const WIDENS: &[Key] = &[Key::Widening, Key::Narrowing, Key::WideningDelay, Key::Thresholds];

impl Default for Catalog {
    #[rustfmt::skip]
    fn default() -> Self {
        use Direction::{Backward, Forward};
        use Family::{Classic, Dependence, Heap, Relations, Values};
        Catalog { entries: Vec::new() }
            .with("available", "AE", Forward, &[&[Key::Expressions, Key::Globals]], |program, settings| Ok(sets(program, settings.globals, Available(settings.expressions))), "Expressions that every path has computed, and not changed since").within(Classic)
            .with("reaching", "RD", Forward, &[&[Key::Globals]], |program, settings| Ok(sets(program, settings.globals, Reaching)), "Assignments that may have given each variable its value").within(Classic)
            .with("busy", "VB", Backward, &[&[Key::Expressions, Key::Globals]], |program, settings| Ok(sets(program, settings.globals, Busy(settings.expressions))), "Expressions that every path will compute before it changes them").within(Classic)
            .with("live", "LV", Backward, &[&[Key::Outputs, Key::Globals]], |program, settings| live(program, settings, Uses::All), "Variables that may be read before they are assigned").within(Classic)
            .with("sign", "SG", Forward, &[VALUES], store::build::<Signs>, "The set of signs that each variable may have").within(Values)
            .with("constant", "CP", Forward, &[VALUES], store::build::<Constant>, "Variables that have one known value").within(Values)
            .with("interval", "IV", Forward, &[VALUES, WIDENS], store::build::<Interval>, "Bounds on each variable").within(Values)
            .with("congruence", "CG", Forward, &[VALUES], store::build::<Congruence>, "Each variable as a multiple of something, plus a rest").within(Values)
            .with("octagon", "OC", Forward, &[VALUES, WIDENS], relational::build::<Octagon>, "Bounds on the sums and differences of two variables").within(Relations)
            .with("equalities", "EQ", Forward, &[VALUES], relational::build_equalities, "Linear equations between the variables").within(Relations)
            .with("combined", "CB", Forward, &[VALUES, WIDENS], relational::build_combined, "Intervals, congruences, octagons and equalities, each helping the others").within(Relations)
            .with("true-live", "TL", Backward, &[&[Key::Outputs, Key::Globals]], |program, settings| live(program, settings, Uses::Needed(Box::new(|_| false))), "Variables whose value is truly needed, not just read").within(Dependence)
            .with("sign-flat", "SG", Forward, &[VALUES], store::build::<FlatSign>, "The one sign that each variable has, if it has one").within(Values)
            .with("values", "VS", Forward, &[VALUES, &[Key::SetLimit]], store::build::<ValueSet>, "The few integers that each variable may be").within(Values)
            .with("constant-states", "CS", Forward, &[VALUES, &[Key::SetLimit]], constant_states::build, "Sets of constant states, which is distributive").within(Relations)
            .with("sign-states", "SS", Forward, &[SCALARS], sign_states::build, "The combinations of signs that the variables may have").within(Relations)
            .with("dependency", "DS", Forward, &[&[Key::Inputs, Key::Outputs]], dependency::build, "Variables that depend only on the inputs").within(Dependence)
            .with("information-flow", "IF", Forward, &[&[Key::Inputs, Key::Outputs]], dependency::build_information_flow, "Dependency in which a test taints only what it governs").within(Dependence)
            .with("failure", "FL", Backward, &[&[Key::Conditions, Key::List], WIDENS], failure::build, "The states from which an error may follow").within(Dependence)
            .with_whole_program("assigned", "IAV", &[], |program, settings| Ok(Problem::whole_program(program, settings, assigned::constraints(program))), "The globals that each procedure may assign").within(Dependence)
            .with_whole_program("steensgaard", "pt", &[Key::List], pointers::steensgaard, "Where pointers may ever lead, by unification: quick and coarse").within(Family::Pointers)
            .with_whole_program("andersen", "pt", &[Key::List], pointers::andersen, "Where pointers may ever lead, by inclusions between sets").within(Family::Pointers)
            .with("points-to", "PT", Forward, &[&[Key::Cells, Key::List]], pointers::points_to, "Where pointers may lead at each label, with strong updates").within(Family::Pointers)
            .with("shape", "Shape", Forward, &[&[Key::Conditions, Key::List]], shape::build, "Graphs that describe the heap: aliases, sharing and cycles").within(Heap)
            .with("copies", "CO", Forward, &[&[Key::Globals]], |program, settings| Ok(sets(program, settings.globals, Copies)), "Copies x := y that every path has made, and not changed since").within(Family::Compiler)
            .with("anticipated", "AN", Backward, &[&[Key::List]], |program, settings| motion::build(program, settings, Stage::Anticipated), "Code motion 1: expressions that every path will compute").within(Family::Compiler)
            .with("will-be-available", "WA", Forward, &[&[Key::List]], |program, settings| motion::build(program, settings, Stage::WillBeAvailable), "Code motion 2: available, if computed as soon as anticipated").within(Family::Compiler)
            .with("postponable", "PO", Forward, &[&[Key::List]], |program, settings| motion::build(program, settings, Stage::Postponable), "Code motion 3: expressions whose computation can still wait").within(Family::Compiler)
            .with("used", "US", Backward, &[&[Key::List]], |program, settings| motion::build(program, settings, Stage::Used), "Code motion 4: expressions whose temporary some path will read").within(Family::Compiler)
            .with("dominators", "Dom", Forward, &[], |program, settings| Ok(sets(program, settings.globals, Dominators)), "Labels that every path from the start has passed").within(Family::Compiler)
            .with("post-dominators", "PDom", Backward, &[], |program, settings| Ok(sets(program, settings.globals, PostDominators)), "Labels that every path to the end will pass").within(Family::Compiler)
    }
}

fn live(program: &Arc<Program>, settings: &Settings, uses: Uses) -> Built {
    let outputs = super::named_variables(program, "--outputs", &settings.outputs)?;
    Ok(sets(program, settings.globals, Live { outputs, uses }))
}

impl Catalog {
    fn with(
        self,
        name: &str,
        symbol: &str,
        direction: Direction,
        settings: &[&[Key]],
        build: impl Fn(&Arc<Program>, &Settings) -> Built + Send + Sync + 'static,
        summary: &str,
    ) -> Catalog {
        let (name, symbol, summary) = (name.to_owned(), symbol.to_owned(), summary.to_owned());
        self.with_entry(Entry {
            name,
            family: Family::Own,
            broken: Arc::default(),
            source: None,
            summary,
            symbol,
            direction,
            settings: settings.concat(),
            build: Build::Flow(Arc::new(build)),
        })
    }

    fn with_whole_program(
        self,
        name: &str,
        symbol: &str,
        settings: &[Key],
        problem: fn(&Arc<Program>, Settings) -> Result<Problem, Mistake>,
        summary: &str,
    ) -> Catalog {
        let (name, symbol, summary) = (name.to_owned(), symbol.to_owned(), summary.to_owned());
        let build = Build::WholeProgram(problem);
        self.with_entry(Entry {
            name,
            family: Family::Own,
            broken: Arc::default(),
            source: None,
            summary,
            symbol,
            direction: Direction::Forward,
            settings: settings.to_vec(),
            build,
        })
    }

    /// Puts the analysis that was added last into a family.
    fn within(mut self, family: Family) -> Catalog {
        if let Some(entry) = self.entries.last_mut() {
            entry.family = family;
        }
        self
    }

    fn with_entry(mut self, entry: Entry) -> Catalog {
        self.entries.retain(|other| other.name != entry.name);
        self.entries.push(entry);
        self
    }

    /// Adds any instance of the monotone framework, which flows in `direction`. `build` sets it up for a program, or
    /// says why the settings do not fit. It replaces an analysis of the same name.
    pub fn with_analysis<A: Analysis>(
        self,
        name: &str,
        summary: &str,
        direction: Direction,
        build: impl Fn(&Arc<Program>, &Settings) -> Result<A, Error> + Send + Sync + 'static,
    ) -> Catalog {
        let build = move |program: &Arc<Program>, settings: &Settings| {
            Ok(erase(build(program, settings).map_err(|error| error.0)?))
        };
        self.with(name, "A", direction, &[WIDENS, &[Key::Inputs, Key::Outputs]], build, summary)
    }

    /// Adds an analysis of sets, as [`with_analysis`](Self::with_analysis) does.
    pub fn with_sets<A: SetAnalysis>(
        self,
        name: &str,
        summary: &str,
        build: impl Fn(&Program, &Settings) -> Result<A, Error> + Send + Sync + 'static,
    ) -> Catalog {
        let build = move |program: &Arc<Program>, settings: &Settings| {
            Ok(sets(program, settings.globals, build(program, settings).map_err(|error| error.0)?))
        };
        self.with(name, "A", A::DIRECTION, &[&[Key::Inputs, Key::Outputs, Key::Globals]], build, summary)
    }

    /// Adds the forward analysis that gives each variable a `V`. It replaces one of the same name.
    pub fn with_values<V: Value>(self, name: &str, summary: &str) -> Catalog {
        self.with(name, "A", Direction::Forward, &[VALUES, WIDENS, &[Key::SetLimit]], store::build::<V>, summary)
    }

    /// Adds the forward analysis that relates variables by a `D`. It replaces one of the same name.
    pub fn with_relations<D: Relational>(self, name: &str, summary: &str) -> Catalog {
        self.with(name, "A", Direction::Forward, &[VALUES, WIDENS], relational::build::<D>, summary)
    }

    /// Adds an analysis over whole blocks. It replaces one of the same name.
    pub fn with_dataflow<D: Dataflow>(self, name: &str, summary: &str) -> Catalog {
        let build = |program: &Arc<Program>, _: &Settings| {
            Ok(erase(Custom { program: Arc::clone(program), start: D::start() }))
        };
        self.with(name, "A", D::DIRECTION, &[WIDENS], build, summary)
    }

    /// Adds the analysis that a text defines. It replaces one of the same name.
    pub(crate) fn with_file(self, name: &str, source: Arc<Source>) -> Checked<Catalog> {
        let file::Defined { summary, direction, settings, build } = file::read(&source)?;
        Ok(self.with_entry(Entry {
            name: name.to_owned(),
            family: Family::Own,
            summary,
            symbol: "A".to_owned(),
            direction,
            source: Some(source),
            settings,
            build: Build::Flow(build),
            broken: Arc::default(),
        }))
    }

    /// The names of the analyses, in the order in which the explorer goes through them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.entries.retain(|entry| entry.name != name);
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn entry(&self, name: &str) -> Result<&Entry, Mistake> {
        position(name, &self.names().collect::<Vec<_>>())
            .map(|index| &self.entries[index])
            .map_err(|error| Mistake::UnknownAnalysis(Box::new(error)))
    }

    pub(crate) fn problem(&self, program: &Arc<Program>, settings: &Settings) -> Result<Problem, Mistake> {
        let entry = self.entry(&settings.analysis)?;
        let settings = entry.effective(settings);
        let rules = match &entry.build {
            Build::Flow(build) => build(program, &settings)?,
            Build::WholeProgram(problem) => return problem(program, settings),
        };
        let rules =
            if settings.partition > 0 { super::partition::partitioned(program, &settings, rules) } else { rules };
        Ok(Problem { flaw: entry.flaw(), ..Problem::new(program, settings, rules)? })
    }
}

impl Entry {
    /// Its transfer functions for a program.
    pub fn rules(&self, program: &Arc<Program>, settings: &Settings) -> Built {
        match &self.build {
            Build::Flow(build) => build(program, settings),
            Build::WholeProgram(_) => Err(Mistake::Inapplicable("it has equations of its own")),
        }
    }

    /// Why the results of a user's analysis cannot be trusted. The built-in ones are held to the laws by tests.
    pub fn flaw(&self) -> Option<Flaw> {
        if self.family != Family::Own {
            return None;
        }
        let law = self.broken.get_or_init(|| laws::broken(&|program| self.rules(program, &Settings::default())));
        law.map(|law| Flaw { analysis: self.name.clone(), law })
    }

    /// Why a setting has no effect as things stand, if it has none.
    pub fn inactive(&self, setting: Key, settings: &Settings) -> Option<String> {
        let iterates = !matches!(settings.solver, Strategy::Mop | Strategy::Mvp | Strategy::Denotational);
        let by_solver = || Some(format!("the {} solver does not use it", settings.solver.name()));
        match setting {
            Key::Solver | Key::Depth | Key::Context if matches!(self.build, Build::WholeProgram(_)) => {
                Some(format!("`{}` has equations of its own, and no contexts", self.name))
            }
            Key::Analysis | Key::Solver | Key::MaxSteps => None,
            Key::Seed => (settings.solver != Strategy::Chaotic)
                .then(|| "only the chaotic solver and runs draw at random".to_owned()),
            Key::Overflow => Some("only the checks use it".to_owned()),
            Key::Depth | Key::Context if !iterates => by_solver(),
            Key::Depth => (settings.contexts != Contexts::CallStrings)
                .then(|| format!("`{}` contexts have no depth", settings.contexts.name())),
            Key::Context => None,
            _ if !self.settings.contains(&setting) && WIDENS.contains(&setting) => {
                Some(format!("`{}` has no infinite chains to widen", self.name))
            }
            _ if !self.settings.contains(&setting) => Some(format!("`{}` does not use it", self.name)),
            Key::Cells if iterates && settings.contexts == Contexts::Naive => {
                Some("naive calls have no contexts".to_owned())
            }
            Key::Globals if settings.solver == Strategy::Mop || (iterates && settings.contexts == Contexts::Naive) => {
                Some("a naive return knows nothing of its caller".to_owned())
            }
            _ if WIDENS.contains(&setting) && !iterates => by_solver(),
            Key::Narrowing | Key::WideningDelay | Key::Thresholds if settings.widening == Widening::Off => {
                Some("widening is off".to_owned())
            }
            _ => None,
        }
    }

    /// The settings with each inactive one at its default, so that equal solves have equal settings.
    pub fn effective(&self, settings: &Settings) -> Settings {
        let mut effective = Settings::default();
        let is_active = |setting: &&Setting| {
            self.inactive(setting.key, settings).is_none()
                && (setting.get)(settings) != (setting.get)(&Settings::default())
        };
        SETTINGS
            .iter()
            .filter(is_active)
            .for_each(|setting| drop(setting.apply(&mut effective, &(setting.get)(settings))));
        effective
    }
}
