//! What there is to say of an analysis without a program: its lattice, its operators or rules, and its laws.

use std::sync::Arc;

use crate::analysis::Entry;
use crate::analysis::laws::{self, Probe, Sharper, Tables, Verdict};
use crate::flow::Program;
use crate::settings::Settings;
use crate::solver::Law;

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
        // The other settings name a program's variables, or are the solver's.
        let settings = entry.effective(&Settings {
            conditions: settings.conditions,
            expressions: settings.expressions,
            set_limit: settings.set_limit,
            ..Settings::default()
        });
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
