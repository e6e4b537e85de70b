//! Where an expression points, in terms of variables.

use super::reading::{Reading, Slot};
use crate::arithmetic::{Comparison, Int, Operator};
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Expr, Label, Var};
use crate::lattice::{Interval, Numbers, Value};
use crate::support::deeper;
use crate::syntax::{ExprId, New, Node, Part, Pointer};

/// The target of an integer, or of a pointer that was never assigned.
const NO_POINTER: i64 = -1;
/// The length that goes with a null pointer. Any would do, and a large one costs a join with a real array nothing.
const ENDLESS: i64 = 1 << 62;

#[derive(Clone)]
pub(super) struct Aim {
    /// In ascending order.
    pub targets: Vec<Cell>,
    /// Whether it may be no pointer at all.
    pub may_be_other: bool,
    pub target: ExprId,
    pub offset: ExprId,
    pub length: ExprId,
}

pub(super) fn number_of(cell: Cell) -> Int {
    Int::from(cell.index() as i64)
}

impl Reading<'_> {
    /// A pointer to one of these cells, at the start of an array of one.
    pub fn aim_at(&mut self, mut targets: Vec<Cell>, may_be_other: bool) -> Aim {
        targets.sort_unstable();
        targets.dedup();
        let may_be_other = may_be_other || targets.is_empty();
        let high = targets.last().map_or(NO_POINTER.into(), |&cell| number_of(cell));
        let low = if may_be_other { NO_POINTER.into() } else { number_of(targets[0]) };
        let target = self.add(if low == high { Node::Number(low) } else { Node::Unknown(Some(low), Some(high)) });
        let length = match targets.last() {
            None | Some(&Cell::NULL) => self.constant(ENDLESS),
            _ if targets.contains(&Cell::OUTSIDE) => self.add(Node::Unknown(Some(Int::ONE), None)),
            _ => self.constant(1),
        };
        Aim { targets, may_be_other, target, offset: self.constant(0), length }
    }

    pub fn in_memory(&self, aim: &Aim) -> Vec<Cell> {
        aim.targets.iter().copied().filter(|&cell| self.program.memory().cells.is_memory(cell)).collect()
    }

    /// What some slots hold.
    pub fn aim_in(&mut self, slots: &[Slot], is_not_null: bool) -> Aim {
        let (mut targets, mut may_be_other, mut bounds) = (Vec::new(), false, [Vec::new(), Vec::new()]);
        for (slot, cell) in slots.iter().filter_map(|slot| Some((slot, slot.cell?))) {
            let memory = self.program.memory();
            let ghosts = slot.variable.and_then(|variable| self.tracker.ghosts(variable));
            let possible = ghosts.map_or_else(Numbers::all, |ghosts| self.numbers_of(ghosts.target));
            let own: Vec<Cell> = memory.held_by(cell).filter(|&held| possible.contains(&number_of(held))).collect();
            may_be_other |= cell != Cell::OUTSIDE && possible.meets(&Interval::between(None, Some(&NO_POINTER.into())));
            let known: [Numbers; 2] = match ghosts.and_then(|ghosts| ghosts.bounds) {
                Some(variables) => variables.map(|variable| self.numbers_of(variable)),
                None if cell == Cell::OUTSIDE => [between(0, Some(0)), between(1, None)],
                None if own.iter().any(|&held| memory.has_bounds(held)) => [Numbers::all(), Numbers::all()],
                None => [between(0, Some(0)), between(1, Some(1))],
            };
            bounds.iter_mut().zip(known).for_each(|(all, known)| all.push(known));
            targets.extend(own);
        }
        targets.retain(|&cell| !(is_not_null && cell == Cell::NULL));
        let mut aim = self.aim_at(targets, may_be_other);
        [aim.offset, aim.length] = bounds.map(|all| self.any_of(&all));
        if let [Slot { variable: Some(only), is_one: true, .. }] = slots
            && let Some(ghosts) = self.tracker.ghosts(*only)
        {
            aim.target = self.add(Node::Variable(ghosts.target));
            if let Some(variables) = ghosts.bounds {
                [aim.offset, aim.length] = variables.map(|variable| self.add(Node::Variable(variable)));
            }
        }
        aim
    }

    fn part(&mut self, whole: Expr<'_>, part: Part) -> Aim {
        let (whole, cells) = (self.aim(whole), &self.program.memory().cells);
        self.aim_at(whole.targets.iter().filter_map(|&cell| cells.part(cell, &part)).collect(), false)
    }

    pub fn aim(&mut self, expr: Expr<'_>) -> Aim {
        if !self.program.has_pointers {
            return self.aim_at(Vec::new(), true);
        }
        deeper(|| match (expr.node(), expr.pointer()) {
            (Node::Variable(_) | Node::Load { .. }, _) | (_, Some(Pointer::Load(_))) => {
                let is_not_null = self.tracker.tested(expr).is_some_and(|flag| self.is_always(flag, &Int::ONE));
                let slots = self.slots(expr);
                self.aim_in(&slots, is_not_null)
            }
            (_, Some(Pointer::Member(whole, selector))) => self.part(expr.at(*whole), Some(selector.clone())),
            (_, Some(Pointer::Elements(whole, length))) => {
                Aim { length: self.number(expr.at(*length)), ..self.part(expr.at(*whole), None) }
            }
            (_, Some(Pointer::Offset(pointer, by))) if matches!(expr.at(*by).node(), Node::Opaque(search) if search.range.is_none()) =>
            {
                let aim = self.aim(expr.at(*pointer));
                let last =
                    self.numbers(aim.length).hull().and_then(|lengths| Some(lengths.high().finite()? - &Int::ONE));
                Aim { offset: self.add(Node::Unknown(Some(Int::ZERO), last.map(|last| last.max(Int::ZERO)))), ..aim }
            }
            (_, Some(Pointer::Offset(pointer, by))) => {
                let (aim, by) = (self.aim(expr.at(*pointer)), self.number(expr.at(*by)));
                let is_at_start = self.plan.exprs.get(aim.offset).number().is_some_and(Int::is_zero);
                Aim {
                    offset: if is_at_start { by } else { self.add(Node::Arithmetic(Operator::Add, aim.offset, by)) },
                    ..aim
                }
            }
            (_, Some(Pointer::View(pointer, typed))) => {
                let mut aim = self.aim(expr.at(*pointer));
                aim.targets.retain(|&target| self.program.memory().cells.fits(target, typed));
                aim
            }
            (node, _) => {
                let aim = self.aim_at(self.program.memory().cells.named_by(self.program.init(), expr), false);
                if aim.targets.is_empty() {
                    return self.unassigned();
                }
                let Node::Text(text) = node else { return aim };
                Aim { length: self.constant(text.chars().count() as i64 + 1), ..aim }
            }
        })
    }

    /// What the block at `label` allocates.
    pub fn aim_of_new(&mut self, label: Label, value: Expr<'_>, new: &New) -> Aim {
        let cells = &self.program.memory().cells;
        let aim = self.aim_at(cells.named_by(label, value), false);
        let (New::Block { count, .. }, Some(site)) = (new, cells.site(label)) else { return aim };
        let (count, unit) = (self.number(value.at(*count)), self.constant(cells[site].unit as i64));
        let is_in_bytes = cells[site].unit > 1;
        Aim {
            length: if is_in_bytes { self.add(Node::Arithmetic(Operator::Divide, count, unit)) } else { count },
            ..aim
        }
    }

    pub fn is_always(&mut self, variable: Var, number: &Int) -> bool {
        self.numbers_of(variable).single().as_ref() == Some(number)
    }

    /// Whether both are sure to point into the very same array, or to the very same variable.
    fn are_in_one(&self, left: &Aim, right: &Aim) -> bool {
        let memory = self.program.memory();
        let ([cell], false) = (&left.targets[..], left.may_be_other || right.may_be_other) else { return false };
        let info = &memory.cells[*cell];
        left.targets == right.targets
            && memory.cells[info.root].is_single
            // Equal literals may or may not be one.
            && !matches!(memory.cells.origin(*cell), Origin::Text(_))
            && !memory.mortal.contains(info.root.index())
            && info.dimensions == u8::from(info.origin.is_element())
    }

    pub fn distance(&mut self, left: Expr<'_>, right: Expr<'_>) -> ExprId {
        let (left, right) = (self.aim(left), self.aim(right));
        let difference = Node::Arithmetic(Operator::Subtract, left.offset, right.offset);
        // C gives the distance a meaning only within one array.
        let cells = &self.program.memory().cells;
        let is_row = |&cell: &Cell| cells[cell].dimensions == 1 && cells[cell].origin.is_element();
        let are_in_rows = left.targets == right.targets && self.in_memory(&left).iter().all(is_row);
        self.add(if are_in_rows || self.are_in_one(&left, &right) { difference } else { Node::ANY })
    }

    /// In C a struct starts where its first member does, and one array may end where another starts.
    fn may_coincide(&self, a: Cell, b: Cell) -> bool {
        let memory = self.program.memory();
        let is_loose = |cell: Cell| cell == Cell::OUTSIDE || memory.moved.contains(cell.index());
        let is_text = |cell: Cell| matches!(memory.cells.origin(cell), Origin::Text(_));
        let has_ended = |cell: Cell| memory.mortal.contains(memory.cells[cell].root.index());
        a == b
            || (self.program.is_c() && memory.cells.is_memory(a) && memory.cells.is_memory(b))
                && (memory.cells[a].root == memory.cells[b].root
                    || [a, b].into_iter().any(|cell| is_loose(cell) || has_ended(cell))
                    || (is_text(a) && is_text(b)))
    }

    /// `None` unless their being pointers tells more than their numbers do.
    pub fn compare_pointers(&mut self, comparison: Comparison, left: Expr<'_>, right: Expr<'_>) -> Option<ExprId> {
        let is_pointer = |expr: Expr<'_>| {
            self.tracker.may_point(expr)
                || matches!(expr.node(), Node::Load { .. } | Node::Address(_) | Node::Pointer(_))
        };
        if !self.program.has_pointers || !(is_pointer(left) || is_pointer(right)) {
            return None;
        }
        let (left, right) = (self.aim(left), self.aim(right));
        // An unassigned pointer of C may be equal to any.
        let others_may_meet = match self.program.is_c() {
            true => left.may_be_other || right.may_be_other,
            false => left.may_be_other && right.may_be_other,
        };
        let may_meet = left.targets.iter().any(|&a| right.targets.iter().any(|&b| self.may_coincide(a, b)));
        let is_constant = |aim: &Aim| !aim.may_be_other && aim.targets.len() == 1 && self.in_memory(aim).is_empty();
        let node = if !may_meet && !others_may_meet {
            Node::Boolean(comparison == Comparison::Unequal)
        } else if is_constant(&left) || is_constant(&right) {
            Node::Compare(comparison, left.target, right.target)
        } else if self.are_in_one(&left, &right) {
            Node::Compare(comparison, left.offset, right.offset)
        } else {
            return None;
        };
        Some(self.add(node))
    }
}

fn between(low: i64, high: Option<i64>) -> Numbers {
    Numbers::between(Some(low.into()), high.map(Int::from))
}
