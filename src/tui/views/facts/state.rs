//! The whole state of the selected label: a variable to a row, and a side or a context to a column.

use super::scene::{Scene, beside, flowed};
use crate::flow::{Block, Label, Var};
use crate::report::gist::{is_loop_head, is_of_types, subjects, value_words};
use crate::report::results::{telling_sides, under};
use crate::report::text::{Line, Tone};
use crate::solver::{Binding, Bindings, Fact, InstanceId, Listing, Side, State};
use crate::support::Arrange;

/// The most variables, members or conditions of one state.
const MOST_PARTS: usize = 200;
/// Conditions are dearer to work out.
const MOST_CONDITIONS: usize = 40;
const MOST_CONTEXT_COLUMNS: usize = 8;

struct Column {
    name: String,
    side: Side,
    fact: Fact,
    /// What it was before the last change of settings, if that was something else.
    old: Option<Fact>,
}

pub struct Whole<'a> {
    scene: Scene<'a>,
    label: Label,
    /// The variables that the statement is about, or that the user chose.
    relevant: Vec<Var>,
    limit: usize,
}

impl<'a> Whole<'a> {
    pub fn new(scene: Scene<'a>, label: Label) -> Whole<'a> {
        let (program, mut relevant) = (scene.program, scene.model.filter.variables.clone());
        if scene.model.filter.names.is_empty() {
            let callee = program.call_at(label).map(|call| program.procedure(call.callee));
            let passed = callee.into_iter().flat_map(|callee| callee.inputs.iter().chain(&callee.results).copied());
            for variable in subjects(program, label).into_iter().chain(program.mentioned_at([label])).chain(passed) {
                if !relevant.contains(&variable) {
                    relevant.push(variable);
                }
            }
        }
        let limit = if matches!(scene.kind(), Fact::Conditions(_)) { MOST_CONDITIONS } else { MOST_PARTS };
        Whole { scene, label, relevant, limit }
    }

    fn fact(&self, state: Option<&State>, side: Side) -> Fact {
        self.scene.fact(state, (self.label, side), &self.relevant, self.limit)
    }

    fn sides(&self) -> Vec<Column> {
        let (scene, context) = (self.scene, self.scene.model.selection.context);
        let mut columns = Vec::new();
        for (side, state) in telling_sides(scene.solution, self.label, context) {
            let fact = self.fact(state.as_ref(), side);
            let old = match context {
                None => scene.old_fact(&fact, (self.label, side), &self.relevant, self.limit),
                Some(_) => None,
            };
            // A call label's exit is no state after the call, and neither is a return label's entry one before it.
            let name = match (scene.solution.program().block(self.label), side) {
                (Block::Call(_), Side::Exit) | (Block::Return(_), Side::Entry) => "callee",
                _ => side.name(),
            };
            columns.push(Column { name: name.to_owned(), side, fact, old });
        }
        columns
    }

    /// The rows, as tight as it takes to come near `height`, and whether they tell the contexts apart.
    pub fn rows(&self, contexts: &[InstanceId], height: usize) -> (Vec<Line>, bool) {
        let mut sides = self.sides();
        if !sides.iter().any(|column| matches!(column.fact, Fact::State(_))) {
            return (self.listed(&sides), false);
        }
        let is_start = matches!(self.scene.program.block(self.label), Block::Entry);
        if (2..=MOST_CONTEXT_COLUMNS).contains(&contexts.len()) {
            let mut columns = self.sides();
            if is_start {
                columns.drain(..columns.len() - 1);
                "joined".clone_into(&mut columns[0].name);
            }
            let is_before = self.scene.program.writes(self.label).next().is_none() && !is_start;
            let side = if is_before { Side::Entry } else { Side::Exit };
            for &context in contexts {
                let name = self.scene.context_name(context);
                let name = if is_start { name } else { format!("{} {name}", side.name()) };
                let fact = self.fact(self.scene.solution.state(self.label, side, Some(context)).as_ref(), side);
                columns.push(Column { name, side, fact, old: None });
            }
            if let Some(rows) = self.grid(&columns, height) {
                return (rows, true);
            }
        }
        if let Some(rows) = self.grid(&sides, height) {
            return (rows, false);
        }
        if let [entry, exit] = &sides[..]
            && entry.fact == exit.fact
        {
            sides.truncate(1);
            "both".clone_into(&mut sides[0].name);
        }
        (self.listed(&sides), false)
    }

    /// `None` if it is too wide.
    fn grid(&self, columns: &[Column], height: usize) -> Option<Vec<Line>> {
        let scene = self.scene;
        let mut variables: Vec<&Binding> = Vec::new();
        for binding in columns.iter().flat_map(|column| bindings(&column.fact)) {
            if variables.iter().all(|known| known.variable != binding.variable) {
                variables.push(binding);
            }
        }
        let (mut leading, mut others, mut steady, mut unknown) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for binding in variables {
            let row = self.row(binding, columns);
            // A loop is about many variables, and those of which nothing is known would crowd out the rest.
            let is_asked = self.relevant.contains(&binding.variable)
                && (!is_loop_head(scene.program, self.label) || !scene.model.filter.names.is_empty());
            let rank = self.relevant.iter().position(|&variable| variable == binding.variable);
            if row.is_unknown && !is_asked {
                unknown.push(row.name);
            } else if let Some(rank) = rank {
                leading.push((rank, row));
            } else if row.is_steady() {
                steady.push(row);
            } else {
                others.push(row);
            }
        }
        leading.arrange_by(|(rank, _)| *rank);
        let mut rows: Vec<Row> = leading.into_iter().map(|(_, row)| row).chain(others).collect();
        let needed = 1 + rows.len() + steady.len() + usize::from(!unknown.is_empty());
        if needed <= height || steady.len() < 2 {
            rows.append(&mut steady);
        }

        let mut table =
            vec![(Line::default(), columns.iter().map(|column| Line::new(&column.name, Tone::Strong)).collect())];
        for row in rows {
            table.push((Line::new(format!(" {}", row.name), Tone::Name), row.cells));
            table.extend(row.old.map(|old| (Line::new("  was", Tone::Faint), old)));
        }
        let mut lines = if table.len() > 1 { aligned(table, scene.width)? } else { Vec::new() };
        let steady =
            steady.into_iter().map(|row| Line::new(format!("{} ", row.name), Tone::Name).then(row.cells[0].clone()));
        lines.extend(self.folded(" unchanged: ", steady.collect()));
        let names = unknown.into_iter().map(|name| Line::new(name, Tone::Faint));
        lines.extend(self.folded(" unknown: ", names.collect()));
        if let Some(omitted) = columns.iter().filter_map(|column| omitted(&column.fact)).max() {
            lines.push(Line::new(format!(" and {omitted} other variables; `v` chooses some"), Tone::Faint));
        }
        if lines.is_empty() {
            lines.push(Line::new(" no variables", Tone::Faint));
        }
        Some(lines)
    }

    fn folded(&self, heading: &str, items: Vec<Line>) -> impl Iterator<Item = Line> {
        let lines = flowed(items, self.scene.width.saturating_sub(heading.len()), usize::MAX);
        under(Line::new(heading, Tone::Faint), lines)
    }

    fn row(&self, binding: &Binding, columns: &[Column]) -> Row {
        let (scene, mut is_unknown) = (self.scene, true);
        // A variable that is out of scope on one side of a call has an empty cell there.
        let mut cell = |fact: &Fact| match bindings(fact).iter().find(|own| own.variable == binding.variable) {
            Some(own) => {
                let (text, says_nothing) = value_words(scene.program, own, scene.model.notation);
                is_unknown &= says_nothing;
                Line::new(text, if says_nothing { Tone::Faint } else { Tone::Plain })
            }
            None if *fact == Fact::Unreachable => Line::new(scene.model.notation.spell("⊥"), Tone::Faint),
            None => Line::default(),
        };
        let (mut cells, mut old) = (Vec::new(), Vec::new());
        for column in columns {
            let now = cell(&column.fact);
            let before = column.old.as_ref().map(&mut cell).filter(|before| *before != now);
            cells.push(if before.is_some() { now.toned(Tone::Changed) } else { now });
            old.push(before.unwrap_or_default().toned(Tone::Faint));
        }
        let mut name = binding.name.clone();
        // An analysis may add variables of its own, which the program does not have.
        if let Some(owner) = scene.program.variables.get(binding.variable.index()).and_then(|known| known.owner)
            && owner != scene.program.owner(self.label)
        {
            name = format!("{}.{name}", scene.program.procedure(owner).title());
        }
        Row { name, cells, old: old.iter().any(|cell| cell.width() > 0).then_some(old), is_unknown }
    }

    /// A side to a paragraph, in the book's notation.
    fn listed(&self, columns: &[Column]) -> Vec<Line> {
        let (scene, mut rows) = (self.scene, Vec::new());
        let (heading, width) = (|name: &str| format!(" {name:<7}"), scene.width.saturating_sub(8));
        for column in columns {
            let lines = match &column.fact {
                Fact::States(states) if column.old.is_none() => self.matrix(states, width),
                Fact::Conditions(conditions) => self.without_bounds_of_types(conditions, column.old.as_ref(), width),
                _ => None,
            };
            let lines = lines.unwrap_or_else(|| scene.written(&column.fact, column.old.as_ref(), width, usize::MAX));
            let tone = if column.side == Side::Entry || column.side == Side::Exit { Tone::Strong } else { Tone::Plain };
            rows.extend(under(Line::new(heading(&column.name), tone), lines));
            if let Some(old) = &column.old {
                let lines = under(Line::plain(heading(" was")), scene.written(old, None, width, 3));
                rows.extend(lines.map(|line| line.toned(Tone::Faint)));
            }
        }
        rows
    }

    /// `None` if there are no such bounds.
    fn without_bounds_of_types(
        &self,
        conditions: &Listing<crate::solver::Condition>,
        old: Option<&Fact>,
        width: usize,
    ) -> Option<Vec<Line>> {
        let mut telling = conditions.clone();
        telling.items.retain(|condition| !is_of_types(self.scene.program, condition));
        if telling.items.len() == conditions.items.len() {
            return None;
        }
        telling.total = &conditions.omitted() + &(telling.items.len() as i64).into();
        if telling.total.is_zero() {
            return Some(vec![Line::new("only the bounds of the types", Tone::Faint)]);
        }
        let mut lines = self.scene.written(&Fact::Conditions(telling), old, width, usize::MAX);
        lines.push(Line::new("and the bounds of the types", Tone::Faint));
        Some(lines)
    }

    /// A set of states, with a variable to a row and a state to a column, in as many bands as it takes.
    fn matrix(&self, states: &Listing<Bindings>, width: usize) -> Option<Vec<Line>> {
        let scene = self.scene;
        let first = states.items.first().filter(|first| !first.items.is_empty())?;
        let cell = |binding: &Binding| Line::plain(value_words(scene.program, binding, scene.model.notation).0);
        let names: Vec<Line> = first.items.iter().map(|binding| Line::new(&binding.name, Tone::Name)).collect();
        let margin = names.iter().map(Line::width).max().unwrap_or(0) + 1;
        let (mut lines, mut top): (Vec<Line>, usize) = (Vec::new(), 0);
        for state in &states.items {
            let cells: Vec<Line> = state.items.iter().map(cell).collect();
            let widest = cells.iter().map(Line::width).max().unwrap_or(0);
            if lines.is_empty() || lines[top].width() + 1 + widest > width {
                top = lines.len();
                lines.extend(names.iter().map(|name| name.clone().fitted(margin)));
            }
            for (line, cell) in lines[top..].iter_mut().zip(cells) {
                *line = std::mem::take(line).and("│", Tone::Faint).then(cell.fitted(widest));
            }
        }
        let count = match states.omitted().is_zero() {
            true if states.items.len() == 1 => return None,
            true => format!("{} states, one to a column", states.total),
            false => format!("{} of {} states; `v` chooses variables", states.items.len(), states.total),
        };
        lines.insert(0, Line::new(count, Tone::Faint));
        Some(lines)
    }
}

struct Row {
    name: String,
    cells: Vec<Line>,
    old: Option<Vec<Line>>,
    is_unknown: bool,
}

impl Row {
    /// It is the same in every column, and was before.
    fn is_steady(&self) -> bool {
        self.old.is_none() && self.cells.iter().all(|cell| *cell == self.cells[0])
    }
}

fn bindings(fact: &Fact) -> &[Binding] {
    if let Fact::State(state) = fact { &state.items } else { &[] }
}

fn omitted(fact: &Fact) -> Option<crate::arithmetic::Int> {
    let Fact::State(state) = fact else { return None };
    Some(state.omitted()).filter(|count| !count.is_zero())
}

/// Rows of a name and cells, in columns; `None` if they do not fit.
fn aligned(table: Vec<(Line, Vec<Line>)>, width: usize) -> Option<Vec<Line>> {
    let mut widths = vec![0; table[0].1.len() + 1];
    for (name, cells) in &table {
        for (widest, cell) in widths.iter_mut().zip([name].into_iter().chain(cells)) {
            *widest = cell.width().max(*widest);
        }
    }
    if widths.iter().map(|width| width + 2).sum::<usize>() > width + 2 {
        return None;
    }
    let row = |(name, cells): (Line, Vec<Line>)| {
        beside([name].into_iter().chain(cells).zip(&widths).map(|(cell, &width)| (vec![cell], width)).collect())
    };
    Some(table.into_iter().flat_map(row).collect())
}
