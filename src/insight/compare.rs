//! Where two solutions of one program differ, and which is the more precise there.

mod pointers;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::observe::observe;
use crate::error::Mistake;
use crate::flow::memory::Origin;
use crate::flow::{Formula, Label, Var};
use crate::lattice::{Lattice, Polarity, option_is_below};
use crate::settings::{Arrays, Naming, Settings};
use crate::solver::{Abstract, Fact, Holder, Member, Named, Side, Solution, State, Targets, Valuation, View};
use crate::support::Control;
use crate::workspace::Workspace;

/// Of a set of states, the most that a difference lists.
const MOST_STATES: usize = 1000;
/// How many variables or members a glance takes in.
const GLANCE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Better {
    Left,
    Right,
    Neither,
}

impl Better {
    /// From whether left ⊑ right and right ⊑ left; `None` if both hold.
    pub fn of(left_is_below: bool, right_is_below: bool) -> Option<Better> {
        match (left_is_below, right_is_below) {
            (true, true) => None,
            (true, false) => Some(Better::Left),
            (false, true) => Some(Better::Right),
            (false, false) => Some(Better::Neither),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Better::Left => "left",
            Better::Right => "right",
            Better::Neither => "neither",
        }
    }

    fn and(self, other: Better) -> Better {
        if self == other { self } else { Better::Neither }
    }
}

/// One side's part in a difference.
#[derive(Clone, Debug)]
pub(crate) enum Stance {
    Value(Valuation),
    Member(bool),
    Whole(Fact),
}

/// What a difference is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Variable(Named),
    Member(Member),
    /// The whole state.
    State,
}

impl Subject {
    /// The variable that it is, or that it is a definition of.
    pub fn variable(&self) -> Option<Var> {
        match self {
            Subject::Variable(named) | Subject::Member(Member::Variable(named) | Member::Definition(named, _)) => {
                Some(named.variable)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub about: Subject,
    pub stances: [Stance; 2],
    pub better: Better,
}

impl Difference {
    fn of_pointer(holder: &Holder, [left, right]: [Targets; 2]) -> Difference {
        let name = holder.place.name.clone();
        Difference {
            about: match holder.variable {
                Some(variable) => Subject::Variable(Named { variable, name }),
                None => Subject::Member(Member::Other(name)),
            },
            better: Better::of(left.is_below(&right), right.is_below(&left)).unwrap_or(Better::Neither),
            stances: [left, right].map(|targets| Stance::Value(Abstract::property(targets, false).into())),
        }
    }
}

pub(crate) struct Comparison {
    pub sides: [Arc<Solution>; 2],
    /// The labels at which they differ, in the order of the text.
    pub differing: Vec<(Label, Better)>,
    /// Where both sides have one graph of pointers for the whole program: each difference, at a label that it is about.
    pub of_whole_program: Option<FxHashMap<Label, Vec<Difference>>>,
    has_temporaries: bool,
}

/// The two columns of a comparison, solved at once. `None` stands for what runs show.
pub(crate) fn columns(
    workspace: &Workspace,
    columns: &[Option<Settings>; 2],
    control: &Control,
) -> Result<[Arc<Solution>; 2], Mistake> {
    let solve = |index: usize| match (&columns[index], &columns[1 - index]) {
        (Some(settings), _) => workspace.solve(settings, control),
        (None, other) => {
            observe(&workspace.catalog, &workspace.program, &other.clone().unwrap_or_default(), control).map(Arc::new)
        }
    };
    let (left, right) = crate::support::both(|| solve(0), || solve(1));
    Ok([left?, right?])
}

impl Comparison {
    /// Fails if the two speak of different things, or if it is cancelled.
    pub fn new(sides: [Arc<Solution>; 2], control: &Control) -> Result<Comparison, Mistake> {
        let has_temporaries = sides[0].program().variables.iter().any(|variable| variable.hidden);
        let mut comparison = Comparison { sides, differing: Vec::new(), of_whole_program: None, has_temporaries };
        comparison.of_whole_program = comparison.whole_differences();
        let [left, right] = &comparison.sides;
        if !(comparison.is_one_lattice() || left.has_values() && right.has_values()) {
            let [left, right] = [left, right].map(|side| &side.problem.settings);
            return Err(Mistake::Incomparable { left: left.analysis.clone(), right: right.analysis.clone() });
        }
        let labels = if Arc::ptr_eq(left, right) { &[][..] } else { &left.program().in_text_order };
        let mut differing = Vec::new();
        for &label in labels {
            if control.is_cancelled() {
                return Err(Mistake::Cancelled);
            }
            let verdicts = Side::of(left.program(), label).iter().filter_map(|&side| comparison.better(label, side));
            differing.extend(verdicts.reduce(Better::and).map(|better| (label, better)));
        }
        comparison.differing = differing;
        Ok(comparison)
    }

    /// Whether one side is what runs show, and the other knows of memory. Runs are described by the variables that
    /// blocks name, so only those can be compared: a cell has no value at all before it is made, and later many.
    fn leaves_out_memory(&self) -> bool {
        let knows_memory =
            |side: &Arc<Solution>| side.program().has_pointers || side.problem.settings.arrays != Arrays::Off;
        self.sides.iter().any(|side| side.runs.is_some()) && self.sides.iter().any(knows_memory)
    }

    fn is_compared(&self, variable: Var) -> bool {
        variable.index() < self.sides[0].program().first_cell_variable || !self.leaves_out_memory()
    }

    fn whole_differences(&self) -> Option<FxHashMap<Label, Vec<Difference>>> {
        let program = self.sides[0].program();
        let states = [self.sides[0].everywhere.as_ref()?, self.sides[1].everywhere.as_ref()?];
        let mut by_label: FxHashMap<Label, Vec<Difference>> = FxHashMap::default();
        if states[0] != states[1]
            && let [Fact::Pointers(left), Fact::Pointers(right)] =
                [0, 1].map(|side| self.sides[side].render(Some(states[side]), &View::whole(program, program.main)))
        {
            let homes = pointers::Homes::new(program);
            for (holder, targets) in pointers::differing([&left.items, &right.items]) {
                by_label.entry(homes.of(holder.place.cell)).or_default().push(Difference::of_pointer(holder, targets));
            }
        }
        Some(by_label)
    }

    /// Whether their facts can be compared as they are: they are of one analysis, are points-to graphs, or are sets of
    /// one kind with one join.
    fn is_one_lattice(&self) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| &side.problem.settings);
        let [first, second] = self.sides.each_ref().map(|side| {
            let members = side.rules().sets()?.members();
            let kind = members.all().iter().next().map(|member| std::mem::discriminant(&members.element(member)));
            Some((members.polarity(), side.flow().direction, kind))
        });
        let are_graphs = self.sides.iter().all(|side| side.rules().pointers().is_some());
        let are_alike = left.analysis == right.analysis || are_graphs || (first.is_some() && first == second);
        are_alike && left.partition == 0 && right.partition == 0 && !self.leaves_out_memory()
    }

    /// Whether a member of a set has the same bit on both sides.
    pub fn shares_states(&self) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| &side.problem.settings);
        // Cells in contexts are numbered as each solve meets them.
        let has_own_numbers = [left, right].iter().any(|settings| settings.cells == Naming::Context);
        self.is_one_lattice()
            && !has_own_numbers
            && (&left.analysis, left.expressions) == (&right.analysis, right.expressions)
    }

    pub fn count(&self, better: Better) -> usize {
        self.differing.iter().filter(|(_, found)| *found == better).count()
    }

    pub fn states(&self, label: Label, side: Side) -> [Option<State>; 2] {
        self.sides.each_ref().map(|solution| solution.state(label, side, None))
    }

    pub fn better(&self, label: Label, side: Side) -> Option<Better> {
        let [left, right] = self.states(label, side);
        if let Some(by_label) = &self.of_whole_program {
            return by_label
                .get(&label)
                .filter(|_| side == Side::Exit)?
                .iter()
                .map(|its| its.better)
                .reduce(Better::and);
        } else if self.shares_states() && left == right {
            return None;
        }
        // Rendering every variable costs far more, and is needed only where some are not shown.
        if self.shares_states() && !self.has_temporaries {
            return Better::of(
                option_is_below(left.as_ref(), right.as_ref()),
                option_is_below(right.as_ref(), left.as_ref()),
            );
        }
        self.differences(label, side, &self.sides[0].view(label, side))
            .iter()
            .map(|difference| difference.better)
            .reduce(Better::and)
    }

    /// Like [`Comparison::differences`], but within the time of a frame: of a large state, only the
    /// leading part is looked at.
    pub fn visible_differences(&self, label: Label, side: Side, view: &View<'_>) -> Vec<Difference> {
        let is_cut = |index: usize| {
            let fact = |limit| {
                self.sides[index].render(self.states(label, side)[index].as_ref(), &View { limit, ..view.clone() })
            };
            match fact(0) {
                Fact::Set(set) => set.total > crate::arithmetic::Int::from(GLANCE as i64),
                Fact::Pointers(_) => matches!(fact(GLANCE), Fact::Pointers(holders) if !holders.omitted().is_zero()),
                _ => false,
            }
        };
        // Two lists that are cut in different places would seem to differ where they do not.
        let view = if is_cut(0) || is_cut(1) {
            View { only_leading: true, limit: usize::MAX, ..view.clone() }
        } else {
            View { limit: GLANCE, ..view.clone() }
        };
        self.differences(label, side, &view)
    }

    /// Like [`Comparison::visible_differences`], but by variable wherever the values of variables differ.
    pub fn telling_differences(&self, label: Label, side: Side, view: &View<'_>) -> Vec<Difference> {
        if let [Some(left), Some(right)] = &self.states(label, side)
            && self.sides.iter().all(|side| side.has_values())
        {
            if self.shares_states() && left == right {
                return Vec::new();
            }
            let by_variable = self.value_differences([left, right], &View { limit: GLANCE, ..view.clone() });
            if !by_variable.is_empty() {
                return by_variable;
            }
        }
        self.visible_differences(label, side, view)
    }

    /// The differences on one side of a label, among what `view` shows.
    pub fn differences(&self, label: Label, side: Side, view: &View<'_>) -> Vec<Difference> {
        if let Some(by_label) = &self.of_whole_program {
            return by_label.get(&label).filter(|_| side == Side::Exit).cloned().unwrap_or_default();
        }
        let states = self.states(label, side);
        let facts = || [0, 1].map(|index| self.sides[index].render_within(states[index].as_ref(), view, MOST_STATES));
        let whole = |better: Option<Better>| {
            let difference = |better| Difference { about: Subject::State, stances: facts().map(Stance::Whole), better };
            better.map(difference).into_iter().collect()
        };
        let [Some(left), Some(right)] = &states else {
            return whole(Better::of(states[0].is_none(), states[1].is_none()));
        };
        let rules = self.sides[0].rules();
        if self.shares_states() && left == right {
            return Vec::new();
        } else if !self.is_one_lattice() {
            let by_values = self.value_differences([left, right], view);
            return if by_values.is_empty() { whole(self.relational_order([left, right], view)) } else { by_values };
        }
        match facts() {
            [Fact::State(first), Fact::State(second)] => (first.items.into_iter().zip(second.items))
                .filter(|(a, b)| a.value != b.value)
                .map(|(a, b)| Difference {
                    better: Better::of(a.value.is_below(&b.value), b.value.is_below(&a.value))
                        .unwrap_or(Better::Neither),
                    about: Subject::Variable(Named { variable: a.variable, name: a.name }),
                    stances: [a.value, b.value].map(|value| Stance::Value(value.into())),
                })
                .collect(),
            [Fact::Pointers(first), Fact::Pointers(second)] => {
                // A graph for the whole program also has the locals of other procedures.
                let cells = &view.program.memory().cells;
                let is_in_scope = |holder: &Holder| match cells.origin(holder.place.cell) {
                    Origin::Variable(variable) => {
                        view.program.variable(*variable).owner.is_none_or(|its| its == view.scope)
                    }
                    _ => true,
                };
                let found = pointers::differing([&first.items, &second.items]).into_iter();
                found
                    .filter(|(holder, _)| is_in_scope(holder))
                    .map(|(holder, its)| Difference::of_pointer(holder, its))
                    .collect()
            }
            [Fact::Set(first), Fact::Set(second)] if rules.sets().is_some() => {
                let having_is_better = rules.sets().is_some_and(|sets| sets.members().polarity() == Polarity::Must);
                let only = |these: &[Member], those: &[Member], is_left: bool| {
                    let others: FxHashSet<&Member> = those.iter().collect();
                    let better = if is_left == having_is_better { Better::Left } else { Better::Right };
                    let difference = |member: &Member| Difference {
                        about: Subject::Member(member.clone()),
                        stances: [is_left, !is_left].map(Stance::Member),
                        better,
                    };
                    these.iter().filter(|member| !others.contains(member)).map(difference).collect::<Vec<_>>()
                };
                [only(&first.items, &second.items, true), only(&second.items, &first.items, false)].concat()
            }
            [first, second] if first == second && self.has_temporaries => Vec::new(),
            _ => whole(Better::of(option_is_below(Some(left), Some(right)), option_is_below(Some(right), Some(left)))),
        }
    }

    /// Across analyses, each variable's value is translated to the integers that it stands for.
    fn value_differences(&self, states: [&State; 2], view: &View<'_>) -> Vec<Difference> {
        let difference = |variable: Var| {
            let formula = Formula::variable(variable);
            let [left, right] = [0, 1].map(|index| self.sides[index].rules().value(states[index], formula.expr()));
            let (left, right) = left.zip(right)?;
            let better = Better::of(left.numbers.is_subset(&right.numbers), right.numbers.is_subset(&left.numbers))?;
            Some(Difference {
                about: Subject::Variable(view.named(variable)),
                stances: [left, right].map(Stance::Value),
                better,
            })
        };
        view.variables()
            .filter(|&variable| self.is_compared(variable))
            .take(view.limit)
            .filter_map(difference)
            .collect()
    }

    /// Where the values agree, one side may still know a relation that the other does not.
    fn relational_order(&self, states: [&State; 2], view: &View<'_>) -> Option<Better> {
        let implies = |this: usize| {
            let Fact::Conditions(conditions) = self.sides[1 - this].render(Some(states[1 - this]), view) else {
                return true;
            };
            let is_relation =
                |variables: Vec<Var>| variables.len() > 1 && variables.iter().all(|&its| self.is_compared(its));
            let mut relations = conditions.items.iter().filter(|condition| is_relation(condition.variables()));
            relations.all(|relation| {
                self.sides[this].rules().assume(states[this], relation.formula().expr(), false).is_none()
            })
        };
        Better::of(implies(0), implies(1))
    }
}
