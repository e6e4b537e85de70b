//! The integer that an expression gives, in terms of variables.

use super::{Plan, Tracker, Values};
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::memory::Cell;
use crate::flow::{Expr, Program, Var};
use crate::lattice::{Congruence, Interval, Numbers, Value, join_all};
use crate::settings::Arrays;
use crate::support::deeper;
use crate::syntax::{ExprId, Initial, Node, Pointer};

/// Makes the plan of one block, for one state.
pub(super) struct Reading<'a> {
    pub tracker: &'a Tracker,
    pub program: &'a Program,
    pub values: &'a dyn Values,
    pub plan: Plan,
}

/// A place that holds one value, or several of them that are not told apart.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// `None` in a program without pointers.
    pub cell: Option<Cell>,
    /// `None` if its value is not followed.
    pub variable: Option<Var>,
    pub is_one: bool,
    /// The values that its type allows.
    pub initial: Initial,
}

impl Reading<'_> {
    pub fn add(&mut self, node: Node<Var>) -> ExprId {
        self.plan.exprs.add(node)
    }

    pub fn constant(&mut self, number: i64) -> ExprId {
        self.plan.exprs.number(number)
    }

    pub fn numbers(&self, formula: ExprId) -> Numbers {
        self.values.numbers(self.plan.exprs.get(formula))
    }

    pub fn numbers_of(&mut self, variable: Var) -> Numbers {
        let formula = self.add(Node::Variable(variable));
        self.numbers(formula)
    }

    /// A formula that may have any of these values, and that says nothing of the variables that they came from.
    pub fn any_of(&mut self, all: &[Numbers]) -> ExprId {
        let Some(hull) = join_all(all.iter().filter_map(Numbers::hull)) else { return self.add(Node::ANY) };
        if let Some(number) = hull.single() {
            return self.add(Node::Number(number.clone()));
        }
        let class = join_all(all.iter().map(|numbers| numbers.described(0).unwrap_or_else(Congruence::top)));
        let Congruence { modulus, residue } = class.unwrap_or_else(Congruence::top);
        let unknown = |range: &Interval| Node::Unknown(range.low().finite().cloned(), range.high().finite().cloned());
        let multiples = (hull.arithmetic(Operator::Subtract, &Interval::constant(&residue)))
            .and_then(|moved| moved.arithmetic(Operator::Divide, &Interval::constant(&modulus)));
        let Some(multiples) = multiples.filter(|_| modulus > Int::ONE) else { return self.add(unknown(&hull)) };
        let [modulus, count, residue] =
            [Node::Number(modulus), unknown(&multiples), Node::Number(residue)].map(|node| self.add(node));
        let product = self.add(Node::Arithmetic(Operator::Multiply, modulus, count));
        self.add(Node::Arithmetic(Operator::Add, product, residue))
    }

    pub fn slot_of(&self, variable: Var) -> Slot {
        let cell = self.program.has_pointers.then(|| self.program.memory().cells.of_variable(variable));
        Slot { cell, variable: Some(variable), is_one: true, initial: self.program.variable(variable).initial }
    }

    /// The slots of an array that an index may mean; without one, all.
    pub fn slots_in(&self, summary: Var, cell: Option<Cell>, index: Option<ExprId>) -> Vec<Slot> {
        let initial = self.program.variable(summary).initial;
        let elements = self.tracker.elements(summary);
        if elements.is_empty() {
            let variable = (self.tracker.arrays != Arrays::Off).then_some(summary);
            return vec![Slot { cell, variable, is_one: false, initial }];
        }
        let indices = index.map_or_else(Numbers::all, |index| self.numbers(index));
        let meant = (0..).zip(elements).filter(|(position, _)| indices.contains(&Int::from(*position)));
        meant.map(|(_, &element)| Slot { cell, variable: Some(element), is_one: true, initial }).collect()
    }

    pub fn slots_at(&self, cell: Cell, index: Option<ExprId>) -> Vec<Slot> {
        let cells = &self.program.memory().cells;
        let Some(value) = cells[cell].value else {
            return vec![Slot { cell: Some(cell), variable: None, is_one: false, initial: Initial::Any }];
        };
        if self.program.variable(value).is_array {
            return self.slots_in(value, Some(cell), index);
        }
        vec![Slot { cell: Some(cell), is_one: cells.is_strong(cell), ..self.slot_of(value) }]
    }

    /// Those that a load may read, or a store to it may write.
    pub fn slots(&mut self, load: Expr<'_>) -> Vec<Slot> {
        match (load.node(), load.pointer()) {
            (Node::Variable(variable), _) => vec![self.slot_of(*variable)],
            (Node::Load { array, index, .. }, _) => {
                let index = self.number(load.at(*index));
                self.slots_in(self.program.summaries[array], self.slot_of(*array).cell, Some(index))
            }
            (_, Some(Pointer::Load(pointer))) => {
                let aim = self.aim(load.at(*pointer));
                self.in_memory(&aim).into_iter().flat_map(|cell| self.slots_at(cell, Some(aim.offset))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The index of a load, and the last at which an element may compare so; `None` unless each element is followed.
    pub fn last_index_that(&mut self, load: Expr<'_>, comparison: Comparison, number: &Int) -> Option<(ExprId, Int)> {
        let (summaries, index) = match (load.node(), load.pointer()) {
            _ if self.tracker.arrays != Arrays::Elements => return None,
            (Node::Load { array, index, .. }, _) => (vec![self.program.summaries[array]], self.number(load.at(*index))),
            (_, Some(Pointer::Load(pointer))) => {
                let (aim, cells) = (self.aim(load.at(*pointer)), &self.program.memory().cells);
                (self.in_memory(&aim).into_iter().map(|cell| cells[cell].value).collect::<Option<_>>()?, aim.offset)
            }
            _ => return None,
        };
        let mut last = None;
        for elements in summaries.into_iter().map(|summary| self.tracker.elements(summary)) {
            let may_pass = |&element: &Var| {
                let values = self.numbers_of(element).hull();
                values.is_some_and(|values| values.restrict(comparison, &Interval::constant(number)).is_some())
            };
            last = last.max(Some(elements.iter().rposition(may_pass)?));
        }
        Some((index, Int::from(last? as i64)))
    }

    pub fn of_type(initial: Initial) -> Numbers {
        match initial {
            Initial::OfType(width) => Numbers::between(Some(width.least()), Some(width.greatest())),
            Initial::Any | Initial::Zero => Numbers::all(),
        }
    }

    pub fn number_in(&mut self, slots: &[Slot]) -> ExprId {
        if let [Slot { variable: Some(only), is_one: true, .. }] = slots {
            return self.add(Node::Variable(*only));
        }
        let of = |slot: &Slot| slot.variable.map_or(Self::of_type(slot.initial), |variable| self.numbers_of(variable));
        let all: Vec<Numbers> = slots.iter().map(of).collect();
        self.any_of(&all)
    }

    pub fn number(&mut self, expr: Expr<'_>) -> ExprId {
        deeper(|| match (expr.node(), expr.pointer()) {
            (Node::Load { .. }, _) | (_, Some(Pointer::Load(_))) => {
                let slots = self.slots(expr);
                self.number_in(&slots)
            }
            (_, Some(Pointer::Distance(left, right))) => self.distance(expr.at(*left), expr.at(*right)),
            (&Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right), _)
                if let Some(outcome) = self.compare_pointers(comparison, expr.at(left), expr.at(right)) =>
            {
                outcome
            }
            (Node::Within { index, .. }, _) => self.number(expr.at(*index)),
            (Node::Opaque(opaque), _) => self.add(Node::Unknown(opaque.low().cloned(), opaque.high().cloned())),
            (Node::Has(..) | Node::IsNil(_), _) => self.add(Node::Unknown(Some(Int::ZERO), Some(Int::ONE))),
            (Node::Nil | Node::Text(_) | Node::Field(..) | Node::Address(_) | Node::Pointer(_), _) => {
                self.add(Node::ANY)
            }
            (node, _) => {
                let node = node.map(|operand| self.number(expr.at(operand)), |same| same, |same| (same, None));
                self.add(node)
            }
        })
    }
}
