//! Which variables may be related. Groups are fixed before solving, so a state is one small relation
//! for each group, and cost follows the largest group and not the program.

use petgraph::unionfind::UnionFind;

use crate::flow::{Direction, Label, Program, Var};
use crate::lattice::Limit;

/// With no more variables than this, all are one group.
const FEW: usize = 12;

pub(super) struct Groups {
    /// For each variable, and after them each one's shadow: its group, and its place there.
    places: Vec<Option<(usize, usize)>>,
    pub members: Vec<Vec<Var>>,
    /// For each variable, whether it meets another that a full group kept it from.
    is_parted: Vec<bool>,
    largest: usize,
}

impl Groups {
    pub fn new(program: &Program) -> Groups {
        let (count, largest) = (program.variables.len(), if program.blocks.len() < 2000 { 24 } else { 10 });
        let mut sizes = vec![1; count];
        let has_shadow: Vec<Var> = program
            .procedures
            .iter()
            .flat_map(|procedure| {
                // A value-result parameter is in both lists, and has one shadow.
                let only_results = procedure.results.iter().filter(|result| !procedure.inputs.contains(result));
                procedure.inputs.iter().chain(only_results)
            })
            .copied()
            .filter(|_| !program.calls.is_empty())
            .collect();
        has_shadow.iter().for_each(|parameter| sizes[parameter.index()] = 2);
        let (mut sets, mut is_parted) = (UnionFind::new(count), vec![false; count]);
        let mut relate = |variables: Vec<Var>| {
            for pair in variables.windows(2) {
                let [a, b] = [pair[0], pair[1]].map(|variable| sets.find_mut(variable.index()));
                if a != b && sizes[a] + sizes[b] <= largest {
                    sets.union(a, b);
                    sizes[sets.find_mut(a)] = sizes[a] + sizes[b];
                } else if a != b {
                    is_parted[pair[0].index()] = true;
                    is_parted[pair[1].index()] = true;
                }
            }
        };
        if program.scalars().nth(FEW).is_none() {
            relate(program.scalars().collect());
        }
        let own = |label: Label| program.defines(label).iter().copied().chain(program.uses(label));
        program
            .labels()
            .filter(|&label| program.call_at(label).is_none())
            .for_each(|label| relate(own(label).collect()));
        for call in &program.calls {
            let callee = program.procedure(call.callee);
            call.arguments.iter().zip(&callee.inputs).for_each(|(&argument, &parameter)| {
                relate([parameter].into_iter().chain(program.expr(argument).reads()).collect())
            });
            callee.results.iter().zip(&call.results).for_each(|(&result, &receiver)| relate(vec![result, receiver]));
        }
        // Counters that go up in one loop are related, though no block has both.
        let order = program.order(Direction::Forward);
        for head in program.labels().rev().filter(|&label| order.is_head(label)) {
            let body = (head.index()..program.blocks.len())
                .map(Label::new)
                .take_while(|&label| order.is_in_loop(label, head))
                .take(100);
            let counters = body.flat_map(|label| {
                program
                    .defines(label)
                    .iter()
                    .copied()
                    .filter(move |&variable| program.uses(label).any(|used| used == variable))
            });
            relate(own(head).take(1).chain(counters).collect());
        }
        let mut groups = Groups { places: vec![None; 2 * count], members: Vec::new(), is_parted, largest };
        let mut numbers = vec![None; count];
        // Shadows and later variables come first, so that an equality is solved for them.
        let shadows = has_shadow.iter().map(|&parameter| (parameter, Var::new(count + parameter.index())));
        for (variable, member) in
            shadows.chain(program.scalars().collect::<Vec<_>>().into_iter().rev().map(|variable| (variable, variable)))
        {
            let group = *numbers[sets.find_mut(variable.index())].get_or_insert(groups.members.len());
            groups.members.resize(groups.members.len().max(group + 1), Vec::new());
            groups.places[member.index()] = Some((group, groups.members[group].len()));
            groups.members[group].push(member);
        }
        groups
    }

    /// Reports the limit on a group's size, if it keeps one of these variables from another.
    pub fn note_parted(&self, mut variables: impl Iterator<Item = Var>) {
        if variables.any(|variable| self.is_parted.get(variable.index()) == Some(&true)) {
            Limit::GroupSize(self.largest).reach();
        }
    }

    pub fn place(&self, variable: Var) -> Option<(usize, usize)> {
        self.places[variable.index()]
    }

    /// A second copy of a parameter, which holds its value across the boundary of a call.
    pub fn shadow(&self, parameter: Var) -> Var {
        Var::new(self.places.len() / 2 + parameter.index())
    }
}
