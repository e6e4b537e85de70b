//! From the text of a cell to a fact, and from the fact to a state of the analysis. It goes by the kind of fact alone.

use super::sets::{Sets, members_of};
use super::sheet::{Cell, Sheet};
use super::shorthand::Shorthand;
use super::states::States;
use super::typing::tidy;
use super::verdict::differences;
use crate::error::Mistake;
use crate::flow::ProcedureId;
use crate::lattice::{Lattice, Polarity};
use crate::solver::{Fact, Member, Solution, State, View};

enum Kind<'a> {
    Sets(Sets<'a>),
    States(States<'a>),
}

pub(crate) struct Reader<'a> {
    pub solution: &'a Solution,
    kind: Kind<'a>,
    /// Whether larger sets say less or more, if that is known.
    pub polarity: Option<Polarity>,
}

impl<'a> Reader<'a> {
    pub fn new(solution: &'a Solution) -> Result<Reader<'a>, Mistake> {
        let (program, rules) = (solution.program(), solution.rules());
        let view = View { limit: 0, ..View::whole(program, program.main) };
        let states = [rules.unknown(program.main), rules.start()].into_iter().flatten().chain(states_of(solution));
        let sample = states.map(|state| rules.fact(&state, &view)).find(|fact| *fact != Fact::Unreachable);
        let (kind, polarity) = match sample {
            Some(Fact::Set(_)) => (Kind::Sets(Sets::new(solution)), polarity(solution)),
            Some(Fact::State(_)) => (Kind::States(States::new(solution)), None),
            _ => {
                return Err(Mistake::Inapplicable(
                    "only an analysis of sets, or of one value for each variable, can be marked",
                ));
            }
        };
        Ok(Reader { solution, kind, polarity })
    }

    /// A fact to show how one is typed. It is not taken from the solution.
    pub fn example(&self) -> String {
        match &self.kind {
            Kind::Sets(sets) => {
                let members = sets.vocabulary(self.solution.program().main).members.first();
                members.map_or("{}".to_owned(), |member| format!("{{{member}, …}} or {{}}"))
            }
            Kind::States(_) => "x -> value, y -> top; or bot".to_owned(),
        }
    }

    fn scope(&self, cell: Cell) -> ProcedureId {
        cell.side.scope(self.solution.program(), cell.label)
    }

    pub fn expected(&self, cell: Cell) -> Fact {
        self.fact(cell, self.solution.state(cell.label, cell.side, None).as_ref())
    }

    pub(super) fn fact(&self, cell: Cell, state: Option<&State>) -> Fact {
        self.solution.render(state, &self.solution.view(cell.label, cell.side))
    }

    /// The solution's state, which has what a cell does not show, such as temporaries; in place of ⊥, any state.
    fn base(&self, cell: Cell) -> Option<State> {
        let own = self.solution.state(cell.label, cell.side, None);
        let unknown = std::iter::once_with(|| self.solution.rules().unknown(self.scope(cell))).flatten();
        let shows = |state: &State| {
            let view = View { limit: 0, ..self.solution.view(cell.label, cell.side) };
            self.solution.render(Some(state), &view) != Fact::Unreachable
        };
        own.into_iter().chain(unknown).chain(states_of(self.solution)).find(shows)
    }

    /// The fact, and what the text leaves unsaid; or why the text cannot be read.
    pub fn read(&self, cell: Cell, text: &str) -> Result<(Fact, Shorthand), String> {
        match &self.kind {
            Kind::Sets(sets) => sets.read(&tidy(text), cell, members_of(&self.expected(cell))),
            Kind::States(states) => match self.fact(cell, self.base(cell).as_ref()) {
                Fact::State(asked) => states
                    .read(&tidy(text), &asked)
                    .map(|(fact, left_out)| (fact, Shorthand { left_out, ..Shorthand::default() })),
                _ => Err("the analysis has no state for this place".to_owned()),
            },
        }
    }

    /// The members of a fact that no set of this program can hold, such as a definition that no label makes.
    pub(super) fn strangers(&self, cell: Cell, fact: &Fact) -> Vec<Member> {
        members_of(fact).iter().filter(|member| !self.can_hold(cell, member)).cloned().collect()
    }

    /// Whether the analysis has such a member at all.
    pub fn can_hold(&self, cell: Cell, member: &Member) -> bool {
        matches!(&self.kind, Kind::Sets(sets) if sets.vocabulary(self.scope(cell)).members.contains(member))
    }

    /// Whether the block of a cell assigns a variable that a member is about.
    pub(super) fn kills(&self, cell: Cell, member: &Member) -> bool {
        let Kind::Sets(sets) = &self.kind else { return false };
        let assigned: Vec<_> = self.solution.program().changes(cell.label).collect();
        sets.variables(member, self.scope(cell)).iter().any(|variable| assigned.contains(variable))
    }

    /// The state that says a fact, where `Some(None)` is ⊥. An analysis that cannot make states has only its solution's.
    pub(super) fn state(&self, cell: Cell, fact: &Fact) -> Option<Option<State>> {
        let (rules, view) = (self.solution.rules(), self.solution.view(cell.label, cell.side));
        match (fact, &self.kind, rules.sets(), rules.capabilities().revise) {
            (Fact::Unreachable, ..) => Some(rules.bottom()),
            (Fact::Set(set), Kind::Sets(sets), Some(kill_gen), _) => {
                let (members, shown) = (kill_gen.members(), &sets.vocabulary(view.scope).members);
                let mut bits = kill_gen.bits(&self.base(cell)?);
                let given: rustc_hash::FxHashSet<&Member> = set.items.iter().collect();
                for bit in members.all().iter() {
                    // Asking for the fact leaves out what is not in scope, even if it is spelled like something that is.
                    match members_of(&members.fact(&[bit].into_iter().collect(), &view)) {
                        [member] if given.contains(member) => bits.insert(bit),
                        [member] if shown.contains(member) => bits.remove(bit),
                        _ => {}
                    }
                }
                Some(Some(kill_gen.state(bits)))
            }
            (Fact::State(state), _, _, Some(revise)) => (state.items.iter())
                .try_fold(self.base(cell)?, |state, binding| revise.with(&state, binding.variable, &binding.value))
                .map(Some),
            _ => states_of(self.solution)
                .find(|state| differences(fact, &self.fact(cell, Some(state))).is_empty())
                .map(Some),
        }
    }
}

fn states_of(solution: &Solution) -> impl Iterator<Item = State> {
    solution.program().labels().flat_map(|label| Sheet::SIDES.map(|side| solution.state(label, side, None))).flatten()
}

/// An analysis that does not say how it joins sets shows it on two that differ.
fn polarity(solution: &Solution) -> Option<Polarity> {
    if let Some(sets) = solution.rules().sets() {
        return Some(sets.members().polarity());
    }
    let view = View::whole(solution.program(), solution.program().main);
    let size = |state: &State| members_of(&solution.rules().fact(state, &view)).len();
    let first = states_of(solution).next()?;
    states_of(solution).find_map(|other| {
        let mut joined = first.clone();
        joined.join(&other);
        let (least, most) = (size(&first).min(size(&other)), size(&first).max(size(&other)));
        match size(&joined) {
            size if size > least && size >= most => Some(Polarity::May),
            size if size < most && size <= least => Some(Polarity::Must),
            _ => None,
        }
    })
}
