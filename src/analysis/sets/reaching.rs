//! Reaching definitions: the assignments that may have given each variable its value.
//!
//! ```text
//! RD_entry(ℓ) = { (x,?) | x ∈ Var⋆ } at the start, joined with ⋃ { RD_exit(ℓ′) | (ℓ′, ℓ) ∈ flow }
//! RD_exit(ℓ)  = (RD_entry(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ)
//!
//! kill([x := a]ˡ) = { (x,?) } ∪ { (x,ℓ′) | ℓ′ assigns x }
//! gen([x := a]ˡ)  = { (x,ℓ) }
//! ```
//!
//! A call label defines the callee's `val` parameters, and its other locals start as (y,?). A store that may
//! reach several variables generates a definition of each, and kills none.

use super::{Set, SetAnalysis};
use crate::flow::{Call, Direction, Label, Program, Var};
use crate::lattice::Polarity;
use crate::solver::Element::{self, Definition};

pub(in crate::analysis) struct Reaching;

impl SetAnalysis for Reaching {
    const DIRECTION: Direction = Direction::Forward;
    const POLARITY: Polarity = Polarity::May;

    fn adjective(&self) -> &'static str {
        "a reaching definition"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        let mut definitions: Vec<Element> = program.scalars().map(|variable| Definition(variable, None)).collect();
        for label in program.labels_by_number() {
            let defined: Vec<Var> = match program.call_at(label) {
                Some(call) if call.label == label => program.procedure(call.callee).inputs.clone(),
                _ => program.writes(label).collect(),
            };
            definitions.extend(defined.into_iter().map(|variable| Definition(variable, Some(label))));
        }
        definitions
    }

    fn start(&self, program: &Program, set: &mut Set<'_>) {
        for variable in program.scalars() {
            if program.variable(variable).owner.is_none_or(|owner| owner == program.main) {
                set.insert(Definition(variable, None));
            }
        }
    }

    fn generate(&self, program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        program.writes(label).for_each(|variable| set.insert(Definition(variable, Some(label))));
        program.begins(label).iter().for_each(|&local| set.insert(Definition(local, None)));
    }

    fn enter(&self, program: &Program, call: &Call, _caller: &Set<'_>, set: &mut Set<'_>) {
        let callee = program.procedure(call.callee);
        for &local in &callee.locals {
            if callee.inputs.contains(&local) {
                set.insert(Definition(local, Some(call.label)));
            } else if !program.variable(local).is_array {
                set.insert(Definition(local, None));
            }
        }
    }
}
