//! Static single assignment form, after Cytron and others: a φ for a variable stands at the iterated dominance
//! frontier of its assignments, and a walk down the dominator tree finds the one definition behind each use.
//!
//! Each procedure is put into the form by itself, and its start defines every variable. Arrays, and a heap that
//! only selectors reach, keep their names. As in Chow's form, a load uses each variable that it may read (μ), and a
//! store that may miss a variable defines it anew from its old value (χ).

mod effects;
pub(crate) mod why;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::effects::Effects;
use crate::error::Mistake;
use crate::flow::dominance::{Dominance, Nodes};
use crate::flow::{Label, Program, Var};
use crate::settings::choice;
use crate::support::Arrange;

choice!(Form { Minimal = "minimal", Pruned = "pruned" });

/// The form can grow with the square of a program. This is the most names in its φs and calls.
const MOST_NAMES: usize = 5_000_000;
const TOO_LARGE: Mistake =
    Mistake::Inapplicable("the SSA form of this program takes millions of names, too many to build");

/// Where a variable got a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Start,
    /// The φ before this label.
    Phi(Label),
    Block(Label),
}

impl Origin {
    pub fn label(self) -> Option<Label> {
        match self {
            Origin::Start => None,
            Origin::Phi(label) | Origin::Block(label) => Some(label),
        }
    }
}

/// A variable of the form: it has one definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub variable: Var,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) struct Phi {
    pub name: Name,
    /// What comes from each predecessor, in the order of their numbers; `None` is the start.
    pub operands: Vec<(Option<Label>, Name)>,
}

/// A block in the form. One that cannot be reached has nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renamed {
    /// In ascending order of their variables.
    pub phis: Vec<Phi>,
    /// What it may read, and what it may leave as it was, in ascending order of the variables.
    pub uses: SmallVec<[Name; 2]>,
    /// What a call passes to the callee besides its arguments, and what an `end` passes back.
    pub handed_over: Vec<Name>,
    pub defines: SmallVec<[Name; 1]>,
    /// Where the program may end after it: the outputs.
    pub outputs: Vec<Name>,
}

pub(crate) struct Ssa {
    pub form: Form,
    pub dominance: Dominance,
    frontiers: Vec<Nodes>,
    blocks: Vec<Renamed>,
    /// The φs of the minimal form on which no use depends.
    unneeded: FxHashSet<Name>,
    subscripts: FxHashMap<Name, u32>,
}

impl Ssa {
    /// The `outputs` are used where the program ends.
    pub fn new(program: &Program, form: Form, outputs: &[Var]) -> Result<Ssa, Mistake> {
        let (dominance, effects) = (program.dominance(), Effects::new(program));
        let frontiers = dominance.frontiers().ok_or(TOO_LARGE)?;
        let blocks = vec![Renamed::default(); program.blocks.len()];
        let mut ssa =
            Ssa { form, dominance, frontiers, blocks, unneeded: Default::default(), subscripts: Default::default() };
        let mut room = Room(MOST_NAMES);
        ssa.place_phis(program, &effects, &mut room)?;
        ssa.rename(program, &effects, outputs, &mut room)?;
        ssa.find_unneeded();
        if form == Form::Pruned {
            ssa.blocks.iter_mut().for_each(|block| block.phis.retain(|phi| !ssa.unneeded.contains(&phi.name)));
        }
        ssa.number(program);
        Ok(ssa)
    }

    pub fn at(&self, label: Label) -> &Renamed {
        &self.blocks[label.index()]
    }

    pub fn phi(&self, label: Label, variable: Var) -> Option<&Phi> {
        let phis = &self.at(label).phis;
        phis.binary_search_by_key(&variable, |phi| phi.name.variable).ok().map(|index| &phis[index])
    }

    /// 0 at the start, and then counted through the procedure.
    pub fn subscript(&self, name: Name) -> u32 {
        self.subscripts.get(&name).copied().unwrap_or(0)
    }

    /// Whether the minimal form has a φ here on which no use depends, which is so where the variable is dead.
    pub fn is_unneeded(&self, label: Label, variable: Var) -> bool {
        self.unneeded.contains(&Name { variable, origin: Origin::Phi(label) })
    }

    pub fn frontier(&self, label: Label) -> impl Iterator<Item = Label> {
        self.frontiers[label.index()].iter().copied().map(Label::new)
    }

    fn place_phis(&mut self, program: &Program, effects: &Effects<'_>, room: &mut Room) -> Result<(), Mistake> {
        let mut assignments: Vec<Vec<usize>> = vec![Vec::new(); program.variables.len()];
        for label in program.labels().filter(|label| self.dominance.is_reachable(label.index())) {
            let assigned = effects.assigned(label);
            room.take(assigned.len())?;
            for variable in assigned {
                assignments[variable.index()].push(label.index());
                self.blocks[label.index()].defines.push(Name { variable, origin: Origin::Block(label) });
            }
        }
        for (variable, mut pending) in assignments.into_iter().enumerate().map(|(index, at)| (Var::new(index), at)) {
            while let Some(node) = pending.pop() {
                for &join in &self.frontiers[node] {
                    let phis = &mut self.blocks[join].phis;
                    if phis.last().is_none_or(|phi| phi.name.variable != variable) {
                        room.take(1)?;
                        let name = Name { variable, origin: Origin::Phi(Label::new(join)) };
                        phis.push(Phi { name, operands: Vec::new() });
                        // A φ is an assignment too.
                        pending.push(join);
                    }
                }
            }
        }
        Ok(())
    }

    fn rename(
        &mut self,
        program: &Program,
        effects: &Effects<'_>,
        outputs: &[Var],
        room: &mut Room,
    ) -> Result<(), Mistake> {
        for &root in &self.dominance.roots {
            for phi in &mut self.blocks[root].phis {
                phi.operands.push((None, Name { origin: Origin::Start, ..phi.name }));
            }
        }
        let mut scope = Scope { dominance: &self.dominance, stacks: vec![Vec::new(); program.variables.len()] };
        for &node in &self.dominance.preorder {
            let (label, block) = (Label::new(node), &mut self.blocks[node]);
            block.phis.iter().for_each(|phi| scope.define(phi.name));
            let kept = program.may_assign(label).iter().filter(|its| !program.renews(label).contains(its));
            let used = program.uses(label).chain(kept.copied());
            block.uses = used.map(|variable| scope.name(variable, label)).collect();
            block.uses.arrange_by(|name| name.variable);
            block.uses.dedup();
            block.handed_over =
                effects.handed_over(label).into_iter().map(|variable| scope.name(variable, label)).collect();
            block.defines.iter().for_each(|&name| scope.define(name));
            if program.outgoing(label).iter().any(|edge| edge.to.is_none()) {
                block.outputs = outputs.iter().map(|&variable| scope.name(variable, label)).collect();
            }
            room.take(block.handed_over.len() + block.outputs.len())?;
            for &next in self.dominance.successors(node) {
                room.take(self.blocks[next].phis.len())?;
                for phi in &mut self.blocks[next].phis {
                    phi.operands.push((Some(label), scope.name(phi.name.variable, label)));
                }
            }
        }
        for phi in self.blocks.iter_mut().flat_map(|block| &mut block.phis) {
            phi.operands.arrange_by(|(from, _)| from.map(|from| program.number(from)));
        }
        Ok(())
    }

    fn find_unneeded(&mut self) {
        let phis = self.blocks.iter().flat_map(|block| &block.phis);
        let mut unneeded: FxHashSet<Name> = phis.map(|phi| phi.name).collect();
        let uses =
            self.blocks.iter().flat_map(|block| block.uses.iter().chain(&block.handed_over).chain(&block.outputs));
        let mut needed: Vec<Name> = uses.copied().collect();
        while let Some(name) = needed.pop() {
            if unneeded.remove(&name)
                && let Some(phi) = name.origin.label().and_then(|label| self.phi(label, name.variable))
            {
                needed.extend(phi.operands.iter().map(|&(_, operand)| operand));
            }
        }
        self.unneeded = unneeded;
    }

    fn number(&mut self, program: &Program) {
        for procedure in &program.procedures {
            let mut counts: FxHashMap<Var, u32> = FxHashMap::default();
            for block in &self.blocks[procedure.labels.clone()] {
                for name in block.phis.iter().map(|phi| phi.name).chain(block.defines.iter().copied()) {
                    let count = counts.entry(name.variable).or_default();
                    *count += 1;
                    self.subscripts.insert(name, *count);
                }
            }
        }
    }
}

/// How many more names there may be.
struct Room(usize);

impl Room {
    fn take(&mut self, names: usize) -> Result<(), Mistake> {
        self.0 = self.0.checked_sub(names).ok_or(TOO_LARGE)?;
        Ok(())
    }
}

/// The definitions of each variable that a walk down the dominator tree has met.
struct Scope<'a> {
    dominance: &'a Dominance,
    stacks: Vec<Vec<Origin>>,
}

impl Scope<'_> {
    fn define(&mut self, name: Name) {
        self.stacks[name.variable.index()].push(name.origin);
    }

    /// The nearest definition that dominates a label. The walk has left the others for good.
    fn name(&mut self, variable: Var, at: Label) -> Name {
        let stack = &mut self.stacks[variable.index()];
        while stack
            .last()
            .and_then(|origin| origin.label())
            .is_some_and(|site| !self.dominance.dominates(site.index(), at.index()))
        {
            stack.pop();
        }
        Name { variable, origin: stack.last().copied().unwrap_or(Origin::Start) }
    }
}
