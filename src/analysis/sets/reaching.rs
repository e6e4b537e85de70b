//! Reaching definitions: the assignments that may have given each variable its value.

use std::sync::Arc;

use super::members::Member;
use super::{Members, SetRules, sets};
use crate::analysis::Built;
use crate::flow::{Call, Direction, Label, Program, Var};
use crate::lattice::May;
use crate::settings::Settings;
use crate::support::BitSet;

struct Reaching {
    program: Arc<Program>,
    members: Members,
    /// For each label, its definitions. A call label's are those of the callee's parameters.
    made_at: Vec<smallvec::SmallVec<[u32; 4]>>,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    let mut sites: Vec<Vec<Label>> = vec![Vec::new(); program.variables.len()];
    for label in program.labels_by_number() {
        let parameters = program
            .call_at(label)
            .filter(|call| call.label == label)
            .map_or(&[][..], |call| &program.procedure(call.callee).inputs);
        program.defines(label).iter().chain(parameters).for_each(|variable| sites[variable.index()].push(label));
    }
    let members = Members::by_variable(program, |variable| {
        sites[variable.index()].dedup();
        [None]
            .into_iter()
            .chain(sites[variable.index()].iter().copied().map(Some))
            .map(|site| Member::Definition(variable, site))
            .collect()
    });
    let mut made_at = vec![smallvec::SmallVec::new(); program.blocks.len()];
    for (bit, member) in members.list().iter().enumerate() {
        if let Member::Definition(_, Some(label)) = member {
            made_at[label.index()].push(bit as u32);
        }
    }
    Ok(sets(program, settings.globals, Reaching { program: Arc::clone(program), members, made_at }))
}

impl Reaching {
    /// (x,?) for each variable: it is the first of a variable's definitions.
    fn unassigned(&self, variables: impl Iterator<Item = Var>) -> BitSet {
        variables.filter_map(|variable| self.members.about(variable).iter().next()).collect()
    }

    fn definitions(&self, label: Label) -> impl Iterator<Item = usize> {
        self.made_at[label.index()].iter().map(|&bit| bit as usize)
    }
}

impl SetRules for Reaching {
    type Set = May;
    const DIRECTION: Direction = Direction::Forward;

    fn adjective(&self) -> &'static str {
        "a reaching definition"
    }

    fn members(&self) -> &Members {
        &self.members
    }

    fn start(&self) -> BitSet {
        let program = &self.program;
        self.unassigned(
            program
                .scalars()
                .filter(|&variable| program.variable(variable).owner.is_none_or(|owner| owner == program.main)),
        )
    }

    /// gen([x := a]ˡ) = { (x,ℓ) }
    fn generate(&self, label: Label, _before: &BitSet, set: &mut BitSet) {
        if !self.program.defines(label).is_empty() {
            self.definitions(label).for_each(|definition| set.insert(definition));
        }
    }

    fn passed(&self, call: &Call, _caller: &BitSet) -> BitSet {
        let callee = self.program.procedure(call.callee);
        let mut set = self.unassigned(callee.locals.iter().copied().filter(|local| !callee.inputs.contains(local)));
        self.definitions(call.label).for_each(|parameter| set.insert(parameter));
        set
    }
}
