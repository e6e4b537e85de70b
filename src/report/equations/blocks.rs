//! The equations by basic block: one for IN and one for OUT.

use super::{Equations, KILL_AND_GEN, MEMBERS_SHOWN};
use crate::flow::Label;
use crate::report::table::Table;
use crate::report::units::{Aspect, Unit, label_numbers};
use crate::solver::{Role, View};

/// The effect of a longer block is only named.
const LONGEST_SPELLED: usize = 8;

impl Equations<'_> {
    fn gen_and_kill(&self, label: Label) -> Option<[String; 2]> {
        let unit = Unit { solution: self.solution, units: self.units, label };
        let set = |aspect| unit.fact(aspect, None, |view| View { limit: MEMBERS_SHOWN, ..view });
        Some([set(Aspect::Gen)?, set(Aspect::Kill)?].map(|set| self.notation.text(&set)))
    }

    pub(super) fn block_sets(&self, leaders: &[Label]) -> Table {
        let (program, mut table) =
            (self.solution.program(), Table::new(KILL_AND_GEN, ["block", "labels", "GEN", "KILL"]));
        for &leader in leaders {
            if let Some(sets) = self.gen_and_kill(leader) {
                let names = [self.units.name(program, leader), label_numbers(program, self.units, leader)];
                table.row(names.into_iter().chain(sets), Some(leader));
            }
        }
        table
    }

    /// What flows out of the block that an analysis enters at `first` and leaves at `last`.
    pub(super) fn block_outflow(&self, (first, last): (Label, Label), is_filled: bool) -> String {
        let (flow, program) = (self.solution.flow(), self.solution.program());
        let input = self.unknown(first, self.sides().0, is_filled);
        if let Role::Receive(_) = flow.role(last) {
            return self.outflow(last, is_filled);
        } else if let Some([generated, killed]) = self.gen_and_kill(first) {
            return format!("{generated} ∪ ({input} ∖ {killed})");
        }
        let mut labels: Vec<Label> = self.units.statements(program, first).collect();
        // A gen that depends on its input would repeat that at each label.
        if labels.len() > LONGEST_SPELLED || (labels.len() > 1 && self.solution.rules().sets().is_some()) {
            return format!("f_{}({input})", self.units.name(program, first));
        } else if !flow.is_forward() {
            labels.reverse();
        }
        labels.into_iter().fold(input, |input, label| self.effect(label, input))
    }
}
