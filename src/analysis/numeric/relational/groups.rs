//! Which variables may be related. Groups are fixed before solving, so a state is one small relation
//! for each group, and cost follows the largest group and not the program.

use petgraph::unionfind::UnionFind;

use crate::flow::{Direction, Label, Program, Var};
use crate::lattice::Limit;

/// With no more variables than this, all are one group.
const FEW: usize = 12;
/// How many of a loop's blocks are searched for counters.
const LONGEST_LOOP: usize = 100;

/// Where a variable's relations are kept.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub group: usize,
    pub dimension: usize,
}

pub(super) struct Groups {
    /// For each variable, and after them for each one's shadow.
    places: Vec<Option<Place>>,
    /// For each group, the variable of each dimension.
    pub members: Vec<Vec<Var>>,
    /// For each variable, whether it meets another that a full group kept it from.
    is_parted: Vec<bool>,
    largest: usize,
}

/// The groups while they grow.
struct Grouping {
    sets: UnionFind<usize>,
    /// In dimensions, at each set's representative.
    sizes: Vec<usize>,
    is_parted: Vec<bool>,
    largest: usize,
}

impl Grouping {
    /// Puts variables in one group, as far as there is room.
    fn relate(&mut self, variables: impl IntoIterator<Item = Var>) {
        let indices: Vec<usize> = variables.into_iter().map(|variable| variable.index()).collect();
        for (&first, &second) in indices.iter().zip(indices.iter().skip(1)) {
            let first_set = self.sets.find_mut(first);
            let second_set = self.sets.find_mut(second);
            if first_set == second_set {
                continue;
            }
            let size = self.sizes[first_set] + self.sizes[second_set];
            if size <= self.largest {
                self.sets.union(first_set, second_set);
                self.sizes[self.sets.find_mut(first_set)] = size;
            } else {
                self.is_parted[first] = true;
                self.is_parted[second] = true;
            }
        }
    }

    fn relate_those_that_meet(&mut self, program: &Program) {
        if program.scalars().count() <= FEW {
            self.relate(program.scalars());
        }
        for label in program.labels() {
            if program.call_at(label).is_none() {
                self.relate(mentioned(program, label));
            }
        }
        for call in &program.calls {
            let callee = program.procedure(call.callee);
            for (&argument, &parameter) in call.arguments.iter().zip(&callee.inputs) {
                self.relate([parameter].into_iter().chain(program.expr(argument).reads()));
                let sources = program.expr(argument).reads().flat_map(|read| bounds(program, read));
                self.relate(passing(program, parameter).chain(sources));
            }
            for (&result, &receiver) in callee.results.iter().zip(&call.results) {
                self.relate([result, receiver]);
                self.relate(passing(program, result).chain(bounds(program, receiver)));
            }
        }
        // Counters that go up in one loop are related, though no block has both.
        let order = program.order(Direction::Forward);
        for head in program.labels().rev().filter(|&label| order.is_head(label)) {
            let mut counters: Vec<Var> = mentioned(program, head).take(1).collect();
            for label in (head.index()..program.blocks.len()).map(Label::new).take(LONGEST_LOOP) {
                if !order.is_in_loop(label, head) {
                    break;
                }
                for &variable in program.defines(label) {
                    if program.uses(label).any(|used| used == variable) {
                        counters.push(variable);
                    }
                }
            }
            self.relate(counters);
        }
    }
}

fn mentioned(program: &Program, label: Label) -> impl Iterator<Item = Var> {
    let variables = program.defines(label).iter().copied().chain(program.uses(label));
    variables.flat_map(|variable| {
        let is_pointer = program.variable(variable).is_pointer();
        (!is_pointer).then_some(variable).into_iter().chain(bounds(program, variable))
    })
}

/// The index and the length that go with a pointer.
fn bounds(program: &Program, pointer: Var) -> impl Iterator<Item = Var> {
    let ghosts = program.has_pointers.then(|| program.memory().ghosts.get(&pointer)).flatten();
    ghosts.and_then(|ghosts| ghosts.bounds).into_iter().flatten()
}

/// Those of a parameter or a result, and those that hold them on the way.
fn passing(program: &Program, pointer: Var) -> impl Iterator<Item = Var> {
    let ghosts = program.has_pointers.then(|| program.memory().passing.get(&pointer)).flatten();
    ghosts.and_then(|ghosts| ghosts.bounds).into_iter().flatten().chain(bounds(program, pointer))
}

/// The parameters that need a shadow.
fn parameters(program: &Program) -> Vec<Var> {
    let mut parameters = Vec::new();
    if !program.calls.is_empty() {
        for procedure in &program.procedures {
            parameters.extend(&procedure.inputs);
            // A value-result parameter is in both lists, and has one shadow.
            parameters.extend(procedure.results.iter().filter(|result| !procedure.inputs.contains(result)));
        }
    }
    parameters
}

impl Groups {
    pub fn new(program: &Program) -> Groups {
        let count = program.variables.len();
        let largest = if program.blocks.len() < 2000 { 24 } else { 10 };
        let parameters = parameters(program);
        let mut sizes = vec![1; count];
        for parameter in &parameters {
            sizes[parameter.index()] = 2;
        }
        let mut grouping = Grouping { sets: UnionFind::new(count), sizes, is_parted: vec![false; count], largest };
        grouping.relate_those_that_meet(program);

        let Grouping { mut sets, is_parted, .. } = grouping;
        let mut groups = Groups { places: vec![None; 2 * count], members: Vec::new(), is_parted, largest };
        // Shadows and later variables come first, so that an equality is solved for them.
        let mut members: Vec<(Var, usize)> = Vec::new();
        for parameter in parameters {
            members.push((groups.shadow(parameter), sets.find_mut(parameter.index())));
        }
        let is_array = |variable: &Var| program.summaries.contains_key(variable);
        for variable in (0..count).rev().map(Var::new).filter(|variable| !is_array(variable)) {
            members.push((variable, sets.find_mut(variable.index())));
        }
        let mut group_of_set = vec![None; count];
        for (member, set) in members {
            let group = *group_of_set[set].get_or_insert(groups.members.len());
            if group == groups.members.len() {
                groups.members.push(Vec::new());
            }
            groups.places[member.index()] = Some(Place { group, dimension: groups.members[group].len() });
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

    /// `None` for a variable that holds no integer.
    pub fn place(&self, variable: Var) -> Option<Place> {
        self.places[variable.index()]
    }

    /// The dimension of a variable, if it is in this group.
    pub fn dimension_in(&self, group: usize, variable: Var) -> Option<usize> {
        let place = self.place(variable)?;
        if place.group == group { Some(place.dimension) } else { None }
    }

    /// The groups of some variables, in ascending order.
    pub fn of(&self, variables: impl Iterator<Item = Var>) -> Vec<usize> {
        let mut groups: Vec<usize> = variables.filter_map(|variable| Some(self.place(variable)?.group)).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// A second copy of a parameter, which holds its value across the boundary of a call.
    pub fn shadow(&self, parameter: Var) -> Var {
        Var::new(self.places.len() / 2 + parameter.index())
    }
}
