//! Where pointers may lead. The three analyses read the same constraints, those of `flow::memory`.
//!
//! `steensgaard` takes each as an equation and `andersen` as an inclusion, in no order. `points-to` takes a block's
//! constraints as its transfer function. So each is at least as precise as the one before.

mod andersen;
mod graph;
mod insensitive;
mod model;
mod names;
mod sensitive;
mod steensgaard;

use std::sync::Arc;

use self::insensitive::{Method, WholeProgram};
use self::model::Model;
use self::sensitive::PointsTo;
use super::Built;
use crate::error::Mistake;
use crate::flow::Program;
use crate::settings::{Naming, Settings};
use crate::solver::{Problem, erase};

pub(super) fn points_to(program: &Arc<Program>, settings: &Settings) -> Built {
    let depth = if settings.cells == Naming::Context { settings.k.unwrap_or(usize::MAX) } else { 0 };
    Ok(erase(PointsTo::new(Arc::new(Model::new(program, settings)?), depth)))
}

pub(super) fn andersen(program: &Arc<Program>, settings: Settings) -> Result<Problem, Mistake> {
    whole_program(program, settings, Method::Inclusion)
}

pub(super) fn steensgaard(program: &Arc<Program>, settings: Settings) -> Result<Problem, Mistake> {
    whole_program(program, settings, Method::Unification)
}

fn whole_program(program: &Arc<Program>, settings: Settings, method: Method) -> Result<Problem, Mistake> {
    let model = Arc::new(Model::new(program, &settings)?);
    // Its one state is a graph like those of `points-to`, whose rules show it.
    let problem = Problem::new(program, settings, erase(PointsTo::new(Arc::clone(&model), 0)))?;
    Ok(Problem { insensitive: Some(Arc::new(WholeProgram { model, method })), ..problem })
}
