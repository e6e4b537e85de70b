//! The modules that declare actions. Within each group, the help lists them in this order.

use super::action::Group;
use super::component::Action;
use super::dialogs::{analyses, gallery, help, palette};
use super::panes::{arrangement, graph};
use super::text::{designing, editing, saving};
use super::views::{calls, checks, compare, equations, facts, optimised, paths, practice, run, stepping, surveys, why};
use super::views::{chains, description, dominators, ssa};
use super::{export, navigate, session, settings};
use crate::support::Arrange;

#[rustfmt::skip]
const DECLARED: &[&[Action]] = &[
    analyses::ACTIONS,
    settings::ACTIONS,
    palette::ACTIONS,
    compare::ACTIONS,
    stepping::ACTIONS,
    why::ACTIONS,
    equations::ACTIONS,
    description::ACTIONS,
    paths::ACTIONS,
    surveys::ACTIONS,
    checks::ACTIONS,
    optimised::ACTIONS,
    calls::ACTIONS,
    dominators::ACTIONS,
    ssa::ACTIONS,
    run::ACTIONS,
    practice::ACTIONS,
    navigate::ACTIONS,
    chains::ACTIONS,
    facts::ACTIONS,
super::units::ACTIONS,
    super::panes::source::ACTIONS,
    arrangement::ACTIONS,
    graph::ACTIONS,
    gallery::ACTIONS,
    editing::ACTIONS,
    designing::ACTIONS,
    saving::ACTIONS,
    export::ACTIONS,
    help::ACTIONS,
    session::ACTIONS,
    stepping::KEYS,
    super::views::system::KEYS,
    optimised::KEYS,
    checks::KEYS,
    description::KEYS,
    ssa::KEYS,
    run::KEYS,
    why::KEYS,
    practice::KEYS,
    editing::KEYS,
];

pub fn actions() -> Vec<&'static Action> {
    let mut actions: Vec<&Action> = DECLARED.iter().copied().flatten().collect();
    let rank = |group: Group| Group::GENERAL.iter().position(|&general| general == group).unwrap_or(usize::MAX);
    actions.arrange_by(|action| rank(action.group));
    actions
}
