//! The analyses, and the catalog that lists them. None of them knows contexts, strategies or screens.

mod assigned;
mod catalog;
mod custom;
mod dependency;
mod file;
pub(crate) mod laws;
mod numeric;
mod partition;
mod pointers;
mod sets;
mod shape;
pub(crate) mod system;

use std::sync::Arc;

pub use catalog::Catalog;
pub(crate) use catalog::{Entry, Family, Purpose};
pub use custom::{Block, Dataflow};
pub(crate) use file::{BOTTOM, is_file_name, lattice_of};
pub(crate) use sets::copies::copy_at;
pub(crate) use sets::live::Uses;
pub(crate) use sets::motion::{Motion, Point};
pub use sets::{Set, SetAnalysis};

use crate::error::Mistake;
use crate::flow::{Call, Direction, Program, Var};
use crate::settings::Globals;
use crate::solver::Rules;

/// An analysis set up for a program, or why the settings do not fit that program.
pub(crate) type Built = Result<Arc<Rules>, Mistake>;

/// The variables that a setting names, as the program's start sees them.
pub(crate) fn named_variables(program: &Program, flag: &str, names: &Option<Vec<String>>) -> Result<Vec<Var>, Mistake> {
    let named = |name: &String| match program.variable_named(name, program.main)? {
        elements if program.variable(elements).is_array => Err(Mistake::expected("a variable", name)),
        variable => Ok(variable),
    };
    names.iter().flatten().map(|name| named(name).map_err(|error| error.within(flag))).collect()
}

/// The variables that hold the values of `--inputs` when the program starts.
pub(crate) fn inputs(program: &Program, names: &Option<Vec<String>>) -> Result<Vec<Var>, Mistake> {
    Ok(named_variables(program, "--inputs", names)?.into_iter().map(|input| program.at_start(input)).collect())
}

/// The variables that `--list` starts as lists, each with its selector.
pub(crate) fn lists(
    program: &Program,
    settings: &crate::settings::Settings,
) -> Result<Vec<(Var, crate::syntax::Selector)>, Mistake> {
    let mut lists = Vec::new();
    for (name, selector) in settings.lists.iter().filter_map(|list| list.split_once('.')) {
        program.require_only_selectors("--list")?;
        let variable = program.variable_named(name, program.main).map_err(|error| error.within("--list"))?;
        if lists.iter().any(|(earlier, _)| *earlier == variable) {
            return Err(Mistake::GivenTwice { name: name.to_owned() }.within("--list"));
        }
        lists.push((variable, selector.into()));
    }
    Ok(lists)
}

/// Available expressions, or going backward very busy ones, within each activation by itself.
pub(crate) fn confined_expressions(program: &Arc<Program>, direction: Direction) -> Arc<Rules> {
    match direction {
        Direction::Forward => sets::confined_sets(program, sets::available::Available(Default::default())),
        Direction::Backward => sets::confined_sets(program, sets::busy::Busy(Default::default())),
    }
}

/// The copies that hold, within each activation by itself.
pub(crate) fn confined_copies(program: &Arc<Program>) -> Arc<Rules> {
    sets::confined_sets(program, sets::copies::Copies)
}

/// Liveness for another purpose than showing it, with the variables that are live at the end.
pub(crate) fn liveness(program: &Arc<Program>, outputs: Vec<Var>, uses: Uses) -> Arc<Rules> {
    sets::sets(program, Globals::All, sets::live::Live { outputs, uses })
}

/// The globals that pass round a call as the caller's locals do, in ascending order.
fn passing_round<'a>(program: &'a Program, globals: Globals, call: &Call) -> &'a [Var] {
    match globals {
        Globals::All => &[],
        Globals::Touched => program.untouched_by(call.callee),
    }
}
