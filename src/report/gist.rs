//! What one statement found out, in a few words. The kind of the fact decides what is worth saying, so this
//! serves every analysis. Only the variables that a statement is about are looked at, whatever the size of a state.

use super::notation::Notation;
use super::text::{Line, Tone};
use crate::flow::{Block, Direction, Formula, Label, ProcedureId, Program, Var};
use crate::lattice::Numbers;
use crate::solver::{
    Binding, Bindings, Condition, Fact, Holder, InstanceId, Listing, Member, Side, Solution, State, Valuation, View,
};
use crate::support::Arrange;

/// The most variables, members or conditions that are looked at for one statement.
const MOST: usize = 24;
/// How many of a loop's blocks are searched for the variables that it assigns.
const LOOP_SEARCHED: usize = 200;
/// Among this many variables, relations are sought with all of them, and not only with those of the statement.
const FEW_VARIABLES: usize = 8;
/// A set of this size is given whole at a loop's head and at a procedure's start.
const FEW_MEMBERS: usize = 6;

/// One thing that a statement found out: `i [3,9]`, `+x`, or `i <= n` on a test's true edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    /// The edge of a test on which it holds.
    pub outcome: Option<bool>,
    /// Empty unless it is a variable's value.
    pub name: String,
    pub text: String,
    pub tone: Tone,
    /// It says nothing, and is worth showing only if it once did.
    pub is_unknown: bool,
}

impl Item {
    fn words(text: impl Into<String>, tone: Tone) -> Item {
        Item { outcome: None, name: String::new(), text: text.into(), tone, is_unknown: false }
    }

    pub fn line(&self) -> Line {
        let name =
            if self.name.is_empty() { Line::default() } else { Line::new(format!("{} ", self.name), Tone::Name) };
        name.and(&self.text, self.tone)
    }
}

/// Items as text. With those of `before`, what changed says from what to what.
pub(crate) fn phrases(items: &[Item], before: Option<&[Item]>, notation: Notation) -> Vec<Line> {
    let is_same_subject =
        |a: &Item, b: &Item| a.outcome == b.outcome && a.name == b.name && (!a.name.is_empty() || a.text == b.text);
    let mut found: Vec<(Option<bool>, Line)> = Vec::new();
    for item in items {
        let changed = Item { tone: Tone::Changed, ..item.clone() };
        let line = match before.map(|before| before.iter().find(|old| is_same_subject(old, item))) {
            Some(Some(old)) if old.text != item.text => Line::new(format!("{} ", item.name), Tone::Name)
                .and(&old.text, Tone::Faint)
                .and(notation.spell(" → "), Tone::Warning)
                .and(&item.text, Tone::Changed),
            _ if item.is_unknown => continue,
            Some(None) => changed.line(),
            _ => item.line(),
        };
        found.push((item.outcome, line));
    }
    for old in before.unwrap_or_default() {
        if !old.is_unknown && !items.iter().any(|item| is_same_subject(old, item)) {
            found.push((old.outcome, Line::plain("was ").then(old.line()).toned(Tone::Faint)));
        }
    }
    // An empty row would look as if the statement had not been analysed.
    if let (true, [only]) = (found.is_empty(), items)
        && only.outcome.is_none()
        && !only.name.is_empty()
    {
        found.push((None, Line::new(format!("{} unknown", only.name), Tone::Faint)));
    }
    found.arrange_by(|(outcome, _)| outcome.map(|outcome| !outcome));
    let (mut lines, mut last) = (Vec::new(), None);
    for (outcome, line) in found {
        let edge = match outcome {
            Some(true) if outcome != last => Line::new("true: ", Tone::Faint),
            Some(false) if outcome != last => Line::new("false: ", Tone::Faint),
            _ => Line::default(),
        };
        last = outcome;
        lines.push(edge.then(line));
    }
    lines
}

/// A variable's value in words, and whether that says nothing. A property such as "tainted" always says something.
pub(crate) fn value_words(program: &Program, binding: &Binding, notation: Notation) -> (String, bool) {
    let text = notation.value_in(program, &binding.value.clone().into());
    let is_unknown = binding.value.numbers().is_some_and(|numbers| binding.value.is_top() || is_any(program, &numbers));
    (text, is_unknown)
}

/// Whether these are all integers, or all of one of C's types.
fn is_any(program: &Program, numbers: &Numbers) -> bool {
    *numbers == Numbers::all() || Valuation::of(numbers.clone()).type_words(program).is_some()
}

/// Whether a condition of a C program only says that its variables fit their types.
pub(crate) fn is_of_types(program: &Program, condition: &Condition) -> bool {
    let Condition::Linear { comparison, bound, .. } = condition else { return false };
    program.is_c() && *comparison != crate::arithmetic::Comparison::Equal && *bound >= i64::from(i32::MAX).into()
}

/// Reads one solution, in one context or joined over all.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub solution: &'a Solution,
    pub context: Option<InstanceId>,
    pub notation: Notation,
    /// The variables that the user confined the results to.
    pub only: Option<&'a [Var]>,
}

/// The states on the two sides of a statement, in the order in which the analysis meets them.
struct Step {
    label: Label,
    scope: ProcedureId,
    before: Option<State>,
    after: State,
}

impl Reader<'_> {
    /// A call and its return are one statement, and say the same.
    pub fn gist(&self, label: Label) -> Vec<Item> {
        let program = self.solution.program();
        let (first, last) = program.call_at(label).map_or((label, label), |call| (call.label, call.return_label));
        if self.solution.is_unreachable(first, self.context) && self.is_forward() {
            return vec![Item::words("unreachable", Tone::Faint)];
        }
        let (entry, exit) = (self.state(first, Side::Entry), self.state(last, Side::Exit));
        let (before, after) = if self.is_forward() { (entry, exit) } else { (exit, entry) };
        let Some(after) = after else {
            let stops = self.is_forward() && before.is_some() && self.solution.converged();
            return vec![if stops { Item::words("no run gets past", Tone::Warning) } else { self.bottom() }];
        };
        let step = Step { label: last, scope: program.owner(label), before, after };
        match self.solution.render(Some(&step.after), &View { limit: 0, ..self.view(step.scope, &[]) }) {
            Fact::Set(_) => self.of_sets(&step),
            Fact::State(_) | Fact::States(_) | Fact::Conditions(_) => self.of_variables(&step),
            Fact::Shapes(_) => self.of_shapes(&step),
            Fact::Pointers(_) => self.of_pointers(&step),
            Fact::Unreachable => vec![self.bottom()],
            Fact::Silent => Vec::new(),
        }
    }

    /// What is known where the program ends.
    pub fn at_end(&self) -> Vec<Item> {
        let program = self.solution.program();
        let Some(end) = self.solution.end() else { return vec![self.bottom()] };
        let all: Vec<Var> = program.in_scope(program.main).take(MOST).collect();
        match self.solution.render(Some(&end), &View { limit: MOST, ..self.whole(program.main) }) {
            Fact::State(_) | Fact::States(_) | Fact::Conditions(_) => {
                self.about(&end, program.main, self.only.unwrap_or(&all))
            }
            Fact::Shapes(heaps) => vec![Item::words(graphs(&heaps), Tone::Plain)],
            Fact::Pointers(holders) if !holders.items.is_empty() => holders.items.iter().map(pointer_item).collect(),
            fact => vec![Item::words(self.notation.text(&fact), Tone::Plain)],
        }
    }

    fn is_forward(&self) -> bool {
        self.solution.rules().direction() == Direction::Forward
    }

    fn bottom(&self) -> Item {
        Item::words(self.notation.spell("⊥"), Tone::Faint)
    }

    fn state(&self, label: Label, side: Side) -> Option<State> {
        self.solution.state(label, side, self.context)
    }

    /// Just these variables.
    fn view<'v>(&'v self, scope: ProcedureId, variables: &'v [Var]) -> View<'v> {
        View { leading: variables, only_leading: true, limit: 4 * MOST, ..View::whole(self.solution.program(), scope) }
    }

    /// All that the user has not left out.
    fn whole(&self, scope: ProcedureId) -> View<'_> {
        let whole = View::whole(self.solution.program(), scope);
        View { leading: self.only.unwrap_or_default(), only_leading: self.only.is_some(), ..whole }
    }

    fn of_variables(&self, step: &Step) -> Vec<Item> {
        let (program, label, scope) = (self.solution.program(), step.label, step.scope);
        let (subjects, read) = (subjects(program, label), program.mentioned_at([label]));
        if is_loop_head(program, label) {
            let head = self.state(program.call_at(label).map_or(label, |call| call.label), Side::Entry);
            let mut items = head.map_or_else(Vec::new, |head| self.about(&head, scope, self.only.unwrap_or(&subjects)));
            if program.defines(label).is_empty() {
                items.extend(self.decided(label));
                return items;
            }
            // A loop that starts with an assignment says both what holds there and what is assigned.
            let assigned = self.about(&step.after, scope, self.only.unwrap_or(program.defines(label)));
            let others: Vec<Var> =
                subjects.into_iter().filter(|other| !program.defines(label).contains(other)).collect();
            items = if self.only.is_some() { Vec::new() } else { self.about(&step.after, scope, &others) };
            items.retain(|item| !assigned.contains(item));
            return [assigned, items].concat();
        }
        match program.block(label) {
            Block::Test(_) if self.is_forward() => {
                let mut items: Vec<Item> = self.decided(label).into_iter().collect();
                for (outcome, side) in [(true, Side::True), (false, Side::False)] {
                    let Some(state) = self.state(label, side) else { continue };
                    let new = self.news(step.before.as_ref(), &state, scope, self.only.unwrap_or(&read));
                    items.extend(new.into_iter().map(|item| Item { outcome: Some(outcome), ..item }));
                }
                items
            }
            _ if let Some(only) = self.only => self.about(&step.after, scope, only),
            _ if !self.is_forward() => self.about(&step.after, scope, &[subjects, read].concat()),
            Block::Return(index) => {
                let globals: Vec<Var> = program.may_define(&program.calls[*index]).take(MOST).collect();
                let mut items = self.about(&step.after, scope, &subjects);
                for item in self.news(step.before.as_ref(), &step.after, scope, &globals) {
                    if !items.contains(&item) {
                        items.push(item);
                    }
                }
                items
            }
            _ => self.about(&step.after, scope, &subjects),
        }
    }

    /// For a test with one outcome only.
    fn decided(&self, label: Label) -> Option<Item> {
        let is_test = matches!(self.solution.program().block(label), Block::Test(_));
        if !is_test || !self.is_forward() || !self.solution.converged() {
            return None;
        }
        match [Side::True, Side::False].map(|side| self.state(label, side).is_some()) {
            [true, false] => Some(Item::words("always true", Tone::Warning)),
            [false, true] => Some(Item::words("always false", Tone::Warning)),
            [false, false] => Some(Item::words("no run gets past", Tone::Warning)),
            [true, true] => None,
        }
    }

    /// What `after` says of some variables and `before` did not.
    fn news(&self, before: Option<&State>, after: &State, scope: ProcedureId, variables: &[Var]) -> Vec<Item> {
        if before == Some(after) {
            return Vec::new();
        }
        let old = before.map_or_else(Vec::new, |before| self.about(before, scope, variables));
        self.about(after, scope, variables).into_iter().filter(|item| !old.contains(item)).collect()
    }

    /// What a state says of some variables.
    fn about(&self, state: &State, scope: ProcedureId, asked: &[Var]) -> Vec<Item> {
        let program = self.solution.program();
        let (mut variables, mut items) = (Vec::new(), Vec::new());
        for &variable in asked.iter().take(MOST) {
            if program.variable(variable).hidden {
                items.extend(self.temporary(state, variable));
            } else if !variables.contains(&variable) {
                variables.push(variable);
            }
        }
        if variables.is_empty() {
            return items;
        }
        let view = self.view(scope, &variables);
        match self.solution.render(Some(state), &View { limit: 0, ..self.view(scope, &[]) }) {
            Fact::States(_) => items.extend(view.leaders().filter_map(|one| self.alternatives(state, scope, one))),
            Fact::Conditions(_) => items.extend(self.conditions(state, scope, &variables)),
            _ => {
                let Fact::State(values) = self.solution.render(Some(state), &view) else { return items };
                for binding in values.items.iter().filter(|binding| variables.contains(&binding.variable)) {
                    let (text, is_unknown) = value_words(program, binding, self.notation);
                    items.push(Item { name: binding.name.clone(), is_unknown, ..Item::words(text, Tone::Plain) });
                }
            }
        }
        items
    }

    /// A temporary has no name to show: its value is that of the statement's expression.
    fn temporary(&self, state: &State, variable: Var) -> Option<Item> {
        let program = self.solution.program();
        let value = self.solution.rules().value(state, Formula::variable(variable).expr())?;
        let item = Item::words(self.notation.value_in(program, &value), Tone::Plain);
        Some(Item { name: "=".to_owned(), is_unknown: is_any(program, &value.numbers), ..item })
    }

    /// The values that a variable has in a set of states.
    fn alternatives(&self, state: &State, scope: ProcedureId, variable: Var) -> Option<Item> {
        let (program, variables) = (self.solution.program(), [variable]);
        let view = View { limit: MOST, ..self.view(scope, &variables) };
        let Fact::States(states) = self.solution.render(Some(state), &view) else { return None };
        let own = |state: &Bindings| state.items.iter().find(|binding| binding.variable == variable).cloned();
        let (mut texts, mut is_unknown) = (Vec::new(), false);
        for binding in states.items.iter().filter_map(own) {
            let (text, says_nothing) = value_words(program, &binding, self.notation);
            is_unknown |= says_nothing;
            if !texts.contains(&text) {
                texts.push(text);
            }
        }
        let value = self.solution.rules().value(state, Formula::variable(variable).expr());
        is_unknown |= value.is_some_and(|value| is_any(program, &value.numbers)) && texts.len() > 2;
        if !states.omitted().is_zero() {
            texts.push("…".to_owned());
        }
        let item = Item::words(texts.join(" or "), Tone::Plain);
        Some(Item { name: view.name(variable).into_owned(), is_unknown, ..item })
    }

    fn conditions(&self, state: &State, scope: ProcedureId, variables: &[Var]) -> Vec<Item> {
        let program = self.solution.program();
        let has_many = program.in_scope(scope).nth(FEW_VARIABLES).is_some();
        let view = View { only_leading: has_many || self.only.is_some(), ..self.view(scope, variables) };
        let Fact::Conditions(all) = self.solution.render(Some(state), &view) else { return Vec::new() };
        let is_telling = |condition: &&Condition| {
            condition.variables().iter().any(|variable| variables.contains(variable))
                && !is_of_types(program, condition)
        };
        all.items.iter().filter(is_telling).map(|condition| Item::words(condition.to_string(), Tone::Plain)).collect()
    }

    fn of_sets(&self, step: &Step) -> Vec<Item> {
        let (program, view) = (self.solution.program(), self.whole(step.scope));
        let starts = program.procedure(step.scope).first() == step.label && program.defines(step.label).is_empty();
        if starts || is_loop_head(program, step.label) {
            let entry = self.state(program.call_at(step.label).map_or(step.label, |call| call.label), Side::Entry);
            let fact = self.solution.render(entry.as_ref(), &View { limit: FEW_MEMBERS, ..view.clone() });
            if matches!(&fact, Fact::Set(set) if set.omitted().is_zero()) && program.defines(step.label).is_empty() {
                return vec![Item::words(self.notation.text(&fact), Tone::Plain)];
            }
        }
        let mut items = Vec::new();
        let changes = [
            ('+', Tone::Good, self.beyond(Some(&step.after), step.before.as_ref(), &view)),
            ('-', Tone::Warning, self.beyond(step.before.as_ref(), Some(&step.after), &view)),
        ];
        for (sign, tone, members) in changes {
            for member in &members.items {
                let text = member.to_string();
                let has_blanks = text.contains(' ');
                items.push(Item::words(
                    if has_blanks { format!("{sign}({text})") } else { format!("{sign}{text}") },
                    tone,
                ));
            }
            if !members.omitted().is_zero() {
                items.push(Item::words(format!("{sign}{} others", members.omitted()), tone));
            }
        }
        items
    }

    /// The members of one set that another lacks.
    fn beyond(&self, these: Option<&State>, those: Option<&State>, view: &View<'_>) -> Listing<Member> {
        let members =
            |state: Option<&State>, limit: usize| match self.solution.render(state, &View { limit, ..view.clone() }) {
                Fact::Set(set) => set,
                _ => Listing::new([], 0, 0),
            };
        if let (Some(sets), Some(these), Some(those)) = (self.solution.rules().sets(), these, those) {
            let mut bits = sets.bits(these);
            bits.subtract(&sets.bits(those));
            return members(Some(&sets.state(bits)), MOST);
        }
        let others: rustc_hash::FxHashSet<Member> = members(those, usize::MAX).items.into_iter().collect();
        let mut own = members(these, usize::MAX).items;
        own.retain(|member| !others.contains(member));
        let count = own.len();
        Listing::new(own, count, MOST)
    }

    /// The pointers that a statement is about, and the others that it changes.
    fn of_pointers(&self, step: &Step) -> Vec<Item> {
        let (program, label) = (self.solution.program(), step.label);
        let own = self.only.map_or_else(|| subjects(program, label), <[Var]>::to_vec);
        let by_callee = program.call_at(label).into_iter().flat_map(|call| program.may_define(call));
        let touched = program.may_assign(label).iter().copied().chain(by_callee).filter(|_| self.only.is_none());
        let asked: Vec<Var> = own.iter().copied().chain(touched).take(MOST).collect();
        // Cells that `malloc` makes have no variables. A program with only those is looked at whole.
        let is_whole = !program.has_pointers && self.only.is_none();
        let view = View { only_leading: !is_whole, ..self.view(step.scope, &asked) };
        let [before, after] =
            [step.before.as_ref(), Some(&step.after)].map(|state| match self.solution.render(state, &view) {
                Fact::Pointers(holders) => holders,
                _ => Listing::new([], 0, 0),
            });
        let is_complete = before.omitted().is_zero() && after.omitted().is_zero();
        let is_told = |holder: &&Holder| {
            holder.variable.is_some_and(|its| own.contains(&its)) || (is_complete && !before.items.contains(holder))
        };
        let emptied =
            before.items.iter().filter(|old| is_complete && after.items.iter().all(|new| new.place != old.place));
        let emptied = emptied.map(|old| Item { text: self.notation.spell("∅"), ..pointer_item(old) });
        after.items.iter().filter(is_told).map(pointer_item).chain(emptied).collect()
    }

    fn of_shapes(&self, step: &Step) -> Vec<Item> {
        let program = self.solution.program();
        let count =
            |state: Option<&State>| match self.solution.render(state, &View { limit: 0, ..self.whole(step.scope) }) {
                Fact::Shapes(heaps) => Item::words(graphs(&heaps), Tone::Plain),
                _ => Item::words("never", Tone::Warning),
            };
        if is_loop_head(program, step.label) {
            return vec![count(Some(&step.after))];
        }
        let mut items = Vec::new();
        if matches!(program.block(step.label), Block::Test(_)) {
            for (outcome, side) in [(true, Side::True), (false, Side::False)] {
                let state = self.state(step.label, side);
                if state != step.before {
                    items.push(Item { outcome: Some(outcome), ..count(state.as_ref()) });
                }
            }
        } else if step.before.as_ref() != Some(&step.after) {
            items.push(count(Some(&step.after)));
        }
        items
    }
}

fn pointer_item(holder: &Holder) -> Item {
    Item { name: holder.place.name.clone(), ..Item::words(holder.targets.to_string(), Tone::Plain) }
}

/// `1 graph`, `3 graphs`.
pub(crate) fn graphs<T>(heaps: &Listing<T>) -> String {
    format!("{} graph{}", heaps.total, if heaps.total == 1.into() { "" } else { "s" })
}

pub(crate) fn is_loop_head(program: &Program, label: Label) -> bool {
    program.order(Direction::Forward).is_head(label)
}

/// The variables that a statement is about, the foremost first.
pub(crate) fn subjects(program: &Program, label: Label) -> Vec<Var> {
    let procedure = program.procedure(program.owner(label));
    let mut found: Vec<Var> = match program.block(label) {
        Block::Entry => procedure.inputs.clone(),
        Block::Exit => procedure.results.clone(),
        Block::Call(index) | Block::Return(index) => program.calls[*index].results.clone(),
        _ if program.defines(label).is_empty() && program.may_assign(label).is_empty() => {
            program.mentioned_at([label]).into_iter().filter(|&variable| program.is_shown(variable)).collect()
        }
        _ => program.writes(label).collect(),
    };
    let order = program.order(Direction::Forward);
    if let Some(end) = order.closing(label) {
        for position in (order.position(label)..end).take(LOOP_SEARCHED) {
            let crate::flow::Slot::Visit(inner) = order.slot(position) else { continue };
            let by_callee = program.call_at(inner).into_iter().flat_map(|call| program.may_define(call).take(MOST));
            for variable in program.writes(inner).chain(by_callee) {
                if found.len() < MOST && program.is_shown(variable) && !found.contains(&variable) {
                    found.push(variable);
                }
            }
        }
    }
    found.truncate(MOST);
    found
}
