//! What blocks do to memory, as steps on variables.

use super::Step;
use super::pointers::Aim;
use super::reading::{Reading, Slot};
use crate::arithmetic::Int;
use crate::flow::memory::{Cell, Ghosts, Origin};
use crate::flow::{Block, Expr, Label, ProcedureId, Var};
use crate::syntax::{Action, ExprId, Handling, Initial, Layout, New, Node, Place, Pointer};

/// What all the parts of a struct or an array are given.
#[derive(Clone, Copy)]
enum Filling<'a> {
    /// A number; for a pointer, null.
    Each(ExprId),
    Text(&'a str),
    /// What the same part of one of these holds.
    Copy(&'a [Cell]),
    Unassigned,
}

impl Reading<'_> {
    pub fn set(&mut self, variable: Var, value: ExprId, is_strong: bool) {
        self.plan.steps.push(match self.plan.exprs.get(value).node() {
            Node::Unknown(None, None) => Step::Forget(variable),
            _ if is_strong => Step::Assign(variable, value),
            _ => Step::Join(variable, value),
        });
    }

    /// In an order in which none is read after it has changed.
    pub fn set_ghosts(&mut self, ghosts: Ghosts, aim: &Aim, is_strong: bool) {
        if let Some([offset, length]) = ghosts.bounds {
            self.set(length, aim.length, is_strong);
            self.set(offset, aim.offset, is_strong);
        }
        self.set(ghosts.target, aim.target, is_strong);
    }

    fn write(&mut self, slot: Slot, number: ExprId, aim: &Aim, is_strong: bool) {
        let Some(variable) = slot.variable else { return };
        self.set(variable, number, is_strong);
        if let Some(ghosts) = self.tracker.ghosts(variable) {
            self.set_ghosts(ghosts, aim, is_strong);
        }
    }

    /// What a variable is before it is assigned: in While an integer, and in C any bits.
    pub fn unassigned(&mut self) -> Aim {
        let aim = self.aim_at(Vec::new(), true);
        if self.program.is_c() { Aim { target: self.add(Node::ANY), ..aim } } else { aim }
    }

    /// `is_strong` says that the whole is one piece of memory, and is sure to be written.
    fn fill(&mut self, whole: Cell, filling: Filling<'_>, is_strong: bool) {
        let cells = &self.program.memory().cells;
        for leaf in cells.leaves(whole) {
            let slots = self.slots_at(leaf, None);
            let is_by_element = slots.iter().all(|slot| slot.is_one) && cells[leaf].dimensions > 0;
            for (position, slot) in slots.into_iter().enumerate() {
                let position = is_by_element.then_some(position);
                let (number, aim) = self.filled_with(filling, (leaf, leaf.index() - whole.index()), position, slot);
                self.write(slot, number, &aim, is_strong);
            }
        }
    }

    /// The value for a leaf, which comes so many cells after its whole; or for one element of it.
    fn filled_with(
        &mut self,
        filling: Filling<'_>,
        (leaf, distance): (Cell, usize),
        position: Option<usize>,
        slot: Slot,
    ) -> (ExprId, Aim) {
        let is_pointer = self.program.memory().cells[leaf].layout.as_deref() == Some(&Layout::Pointer);
        let number = match filling {
            Filling::Each(_) if is_pointer => self.add(Node::ANY),
            Filling::Each(number) => number,
            Filling::Text(text) => {
                let codes = text.chars().map(|character| i64::from(character as u8 as i8)).chain(std::iter::repeat(0));
                let (skipped, count) = position.map_or((0, text.chars().count() + 1), |position| (position, 1));
                let single = |code: i64| crate::lattice::Numbers::between(Some(code.into()), Some(code.into()));
                self.any_of(&codes.skip(skipped).take(count).map(single).collect::<Vec<_>>())
            }
            Filling::Copy(sources) => {
                let index = position.map(|position| self.constant(position as i64));
                let same = |&source: &Cell| {
                    if source == Cell::OUTSIDE { source } else { Cell::new(source.index() + distance) }
                };
                let slots: Vec<Slot> = sources.iter().map(same).flat_map(|cell| self.slots_at(cell, index)).collect();
                return (self.number_in(&slots), self.aim_in(&slots, false));
            }
            Filling::Unassigned => return (self.any_of(&[Self::of_type(slot.initial)]), self.unassigned()),
        };
        (number, self.aim_at(if is_pointer { vec![Cell::NULL] } else { Vec::new() }, false))
    }

    /// Gives all elements of an array that no pointer leads into one value.
    fn fill_array(&mut self, summary: Var, value: ExprId) {
        for variable in self.slots_in(summary, None, None).iter().flat_map(|slot| slot.variable) {
            self.set(variable, value, true);
        }
    }

    /// What memory holds before the first block.
    pub fn start(&mut self) {
        let (program, zero) = (self.program, self.constant(0));
        for (&array, &summary) in &program.summaries {
            if program.starts_at_zero(&Origin::Variable(array)) == Some(true) {
                self.fill_array(summary, zero);
            }
        }
        if !program.has_pointers {
            return;
        }
        let memory = program.memory();
        for root in memory.cells.iter().filter(|&cell| memory.cells[cell].root == cell) {
            match &memory.cells[root].origin {
                Origin::Text(text) => self.fill(root, Filling::Text(text), true),
                origin @ Origin::Boxed(_) if program.starts_at_zero(origin) == Some(true) => {
                    self.fill(root, Filling::Each(zero), true);
                }
                Origin::Variable(variable) if program.is_global(*variable) => self.clear(*variable),
                Origin::Site(label) if !memory.cells[root].is_single => self.seed(root, *label),
                _ => {}
            }
            self.set_ended(root, false, true);
        }
    }

    /// While a site has no cell yet, anything is true of all its cells. Later ones can only add to what this says, so
    /// it says what they are likely to hold.
    fn seed(&mut self, site: Cell, label: Label) {
        let zero = self.constant(0);
        self.fill(site, Filling::Each(zero), true);
        for (cell, value) in self.first_values(site, label) {
            let slots = self.slots_at(cell, None);
            let targets = self.program.memory().held_by(cell).take(1).collect();
            let (number, aim) =
                (self.add(Node::Number(value.number().cloned().unwrap_or_default())), self.aim_at(targets, false));
            slots.into_iter().for_each(|slot| self.write(slot, number, &aim, true));
        }
    }

    fn clear(&mut self, variable: Var) {
        if let Some(ghosts) = self.tracker.ghosts(variable) {
            let aim = self.unassigned();
            self.set_ghosts(ghosts, &aim, true);
        }
    }

    fn set_ended(&mut self, root: Cell, has_ended: bool, is_strong: bool) {
        if let Some(&flag) = self.program.memory().ended.get(&root).filter(|_| self.tracker.has_hidden) {
            let value = self.constant(has_ended.into());
            self.set(flag, value, is_strong);
        }
    }

    pub fn block(&mut self, label: Label) {
        let program = self.program;
        match program.block(label) {
            Block::Action(Action::Assign(place, value)) => self.assign(label, place, program.expr(*value)),
            Block::Action(Action::Handle(Handling::Free, pointer)) => {
                let (aim, cells) = (self.aim(program.expr(*pointer)), &program.memory().cells);
                for root in aim.targets.iter().map(|&target| cells[target].root) {
                    self.set_ended(root, true, aim.targets.len() == 1 && cells[root].is_single);
                }
            }
            Block::Action(Action::Handle(Handling::Lend, _)) => {
                let foreign = self.aim_at(vec![Cell::NULL, Cell::OUTSIDE], false);
                let lent = program.memory().lent[&label].iter();
                for slot in lent.flat_map(|&cell| self.slots_at(cell, None)).collect::<Vec<_>>() {
                    let number = self.any_of(&[Self::of_type(slot.initial)]);
                    self.write(slot, number, &foreign, false);
                }
            }
            Block::Entry => self.begin(program.owner(label)),
            Block::Exit => self.end(program.owner(label)),
            _ => self.plan.steps.extend(program.defines(label).iter().copied().map(Step::Forget)),
        }
        self.doubt_tests(label);
    }

    /// Forgets that loads were not null, if the block may change them.
    pub fn doubt_tests(&mut self, label: Label) {
        if self.program.has_pointers && self.tracker.has_hidden {
            let spoilt = self.program.memory().tested.iter().filter(|tested| tested.spoilers.contains(label.index()));
            self.plan.steps.extend(spoilt.map(|tested| Step::Forget(tested.flag)));
        }
    }

    fn begin(&mut self, procedure: ProcedureId) {
        let (program, is_single) = (self.program, !self.program.call_graph.is_recursive(procedure));
        let its = program.procedure(procedure);
        for &local in its.locals.iter().filter(|local| !its.inputs.contains(local)) {
            self.clear(local);
            let Some(&summary) = program.summaries.get(&local) else { continue };
            let is_zero = is_single && program.variable(local).initial == Initial::Zero;
            let value = if is_zero { self.constant(0) } else { self.add(Node::ANY) };
            self.fill_array(summary, value);
        }
        if program.has_pointers {
            for root in program.memory().locals_of(program, procedure) {
                self.fill(root, Filling::Unassigned, is_single);
                // Pointers to the last activation's local still dangle.
                self.set_ended(root, false, false);
            }
        }
    }

    fn end(&mut self, procedure: ProcedureId) {
        let program = self.program;
        if !program.has_pointers {
            return;
        }
        let (memory, is_single) = (program.memory(), !program.call_graph.is_recursive(procedure));
        for root in memory.locals_of(program, procedure) {
            self.set_ended(root, true, is_single);
            if is_single {
                self.fill(root, Filling::Unassigned, true);
            }
        }
    }

    /// The parts of a new cell of While, with the values that they start with.
    fn first_values<'p>(&self, site: Cell, label: Label) -> Vec<(Cell, Expr<'p>)>
    where
        Self: 'p,
    {
        let (program, cells) = (self.program, &self.program.memory().cells);
        match program.allocation(label) {
            Some(New::Holding(value)) => vec![(site, program.expr(*value))],
            Some(New::Record(first)) => (program.fields(*first))
                .filter_map(|(selector, value)| Some((cells.part(site, &Some(selector.clone()))?, value)))
                .collect(),
            _ => Vec::new(),
        }
    }

    fn allocate(&mut self, label: Label, new: &New) {
        let cells = &self.program.memory().cells;
        let Some(site) = cells.site(label) else { return };
        let is_single = cells[site].is_single;
        match new {
            New::Block { is_zeroed: true, .. } => {
                let zero = self.constant(0);
                self.fill(site, Filling::Each(zero), is_single);
            }
            New::Block { .. } | New::Empty => {
                for leaf in cells.leaves(site).filter(|leaf| is_single || !self.tracker.filled.contains(leaf)) {
                    self.fill(leaf, Filling::Unassigned, is_single);
                }
            }
            New::Holding(_) | New::Record(_) => {
                for (cell, value) in self.first_values(site, label) {
                    let (number, aim) = (self.number(value), self.aim(value));
                    self.slots_at(cell, None).into_iter().for_each(|slot| self.write(slot, number, &aim, is_single));
                }
            }
        }
    }

    fn assign(&mut self, label: Label, place: &Place<Var>, value: Expr<'_>) {
        let program = self.program;
        let slots = match place {
            Place::Variable(variable) => vec![self.slot_of(*variable)],
            Place::Element(load) if let Some(Pointer::Whole(to, layout)) = value.at(*load).pointer() => {
                return self.assign_whole(value.at(*to), layout, value);
            }
            Place::Element(load) => self.slots(value.at(*load)),
            Place::Field(..) => return,
        };
        let (number, aim) = match value.pointer() {
            Some(Pointer::New(new)) => {
                self.allocate(label, new);
                (self.add(Node::ANY), self.aim_of_new(label, value, new))
            }
            _ => (self.number(value), self.aim(value)),
        };
        // An initialiser goes on to give all other elements their values, so the old ones need not be kept.
        let is_fresh = program.info(label).statement.is_some_and(|it| program.ast.fresh_stores.contains(&it))
            && !program.call_graph.is_recursive(program.owner(label));
        let is_strong = matches!(slots[..], [only] if only.is_one || is_fresh);
        slots.into_iter().for_each(|slot| self.write(slot, number, &aim, is_strong));
        // What held a record now holds a changed copy, which is equal to nothing else.
        if let (Place::Element(load), true) = (place, program.has_pointers) {
            let (memory, place) = (program.memory(), value.at(*load));
            let holders = memory.holders(program, label, place).into_iter().filter_map(|cell| memory.cells[cell].value);
            self.plan.steps.extend(holders.map(Step::Forget));
        }
    }

    fn assign_whole(&mut self, to: Expr<'_>, layout: &Layout, value: Expr<'_>) {
        let (aim, cells) = (self.aim(to), &self.program.memory().cells);
        let is_alike =
            |cell: &Cell| cells[*cell].layout.as_ref().map_or(*cell == Cell::OUTSIDE, |own| own.fits(layout));
        let sources;
        let filling = match (value.node(), value.pointer()) {
            (_, Some(Pointer::Whole(from, _))) => {
                let from = self.aim(value.at(*from));
                sources = self.in_memory(&from).into_iter().filter(is_alike).collect::<Vec<_>>();
                Filling::Copy(&sources)
            }
            (Node::Text(text), _) => Filling::Text(text),
            (Node::Number(number), _) if *number == Int::ZERO => Filling::Each(self.constant(0)),
            _ => Filling::Unassigned,
        };
        let targets: Vec<Cell> = self.in_memory(&aim).into_iter().filter(is_alike).collect();
        for &target in &targets {
            self.fill(target, filling, targets.len() == 1 && cells.is_strong(target));
        }
    }
}
