//! Where C leaves the order of evaluation open, and it may matter: one operand assigns what another reads or assigns.

use rustc_hash::FxHashMap;

use super::SCANS;
use super::exposure::Exposure;
use super::tree::{Assignment, ExprRef, Form, FunctionId, Statement, StatementRef, Storage, Unit};
use crate::support::{BitSet, deeper};
use crate::syntax::{OpenOrder, Span};

const PRINTS: [&str; 7] = ["printf", "fprintf", "puts", "fputs", "putchar", "putc", "fputc"];

/// What evaluating something may do. The sets are of objects.
#[derive(Clone, Default, PartialEq)]
struct Effects {
    reads: BitSet,
    writes: BitSet,
    /// Those that it reads or assigns outside any call.
    touches_itself: BitSet,
    /// Those that it assigns, with no sequence point before its value is there.
    unsettled: BitSet,
    prints: bool,
}

impl Effects {
    fn with(mut self, other: &Effects) -> Effects {
        self.reads.union(&other.reads);
        self.writes.union(&other.writes);
        self.touches_itself.union(&other.touches_itself);
        self.unsettled.union(&other.unsettled);
        self.prints |= other.prints;
        self
    }

    /// After a sequence point.
    fn settled(self) -> Effects {
        Effects { unsettled: BitSet::default(), ..self }
    }
}

struct Walk<'a> {
    unit: &'a Unit,
    /// What a call of each function does to what outlives it.
    calls: FxHashMap<FunctionId, Effects>,
    /// The objects that a pointer may lead into; and after all objects, one that stands for whatever it leads to.
    memory: BitSet,
    /// The full expression that is being walked.
    within: Span,
    found: Vec<OpenOrder>,
}

/// Those in `functions`, which are all that can be called.
pub(super) fn open_orders(unit: &Unit, functions: &[FunctionId], exposure: &Exposure) -> Vec<OpenOrder> {
    let memory = exposure.objects.iter().map(|object| object.index()).chain([unit.objects.len()]).collect();
    let mut walk = Walk { unit, calls: FxHashMap::default(), memory, within: Span::default(), found: Vec::new() };
    let definitions = || functions.iter().filter_map(|&id| Some((id, unit.function(id).definition.as_ref()?)));
    if functions.len() > 1 || definitions().any(|(id, its)| its.mentions.contains(&id)) {
        let lasting: BitSet =
            (0..unit.objects.len()).filter(|&index| unit.objects[index].storage != Storage::Automatic).collect();
        let mut calls = FxHashMap::default();
        for (id, definition) in definitions() {
            let Effects { reads, writes, prints, .. } = walk.statement(definition.body);
            let [reads, writes] = [reads, writes].map(|all| {
                let mut outer = all.within(&lasting);
                if all.contains(unit.objects.len()) {
                    outer.union(&walk.memory);
                }
                outer
            });
            calls.insert(id, Effects { reads, writes, prints, ..Effects::default() });
        }
        // Callers were found before their callees, so few rounds are needed in the other order.
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (id, definition) in definitions().rev() {
                let all = definition
                    .mentions
                    .iter()
                    .filter_map(|callee| calls.get(callee))
                    .fold(calls[&id].clone(), Effects::with);
                is_growing |= calls.insert(id, all.clone()) != Some(all);
            }
        }
        (walk.calls, walk.found) = (calls, Vec::new());
    }
    definitions().for_each(|(_, definition)| walk.search(definition.body));
    walk.found
}

impl Walk<'_> {
    /// Like `statement`, without the effects. It passes over the many expressions that have no order to leave open.
    fn search(&mut self, id: StatementRef) {
        let unit = self.unit;
        let (values, inner) = unit.parts(id);
        if let Statement::Declare(declare) = unit.statement(id) {
            self.within = declare.span;
            self.unordered(&values);
        } else {
            for value in values {
                let form = &unit.expr(value).form;
                let is_plain = match form {
                    Form::Assign(_) => form.operands().iter().all(|&operand| self.only_reads(operand)),
                    _ => self.only_reads(value),
                };
                if !is_plain {
                    self.within = unit.expr(value).span;
                    self.value(value);
                }
            }
        }
        inner.into_iter().for_each(|inner| deeper(|| self.search(inner)));
    }

    fn only_reads(&self, id: ExprRef) -> bool {
        match &self.unit.expr(id).form {
            Form::Assign(_) | Form::Call(..) | Form::Statements(..) | Form::Literal(..) => false,
            other => other.operands().iter().all(|&operand| deeper(|| self.only_reads(operand))),
        }
    }

    fn statement(&mut self, id: StatementRef) -> Effects {
        let (values, inner) = self.unit.parts(id);
        let (outer, mut all) = (self.within, Effects::default());
        if let Statement::Declare(declare) = self.unit.statement(id) {
            self.within = declare.span;
            all = self.unordered(&values);
        } else {
            for value in values {
                self.within = self.unit.expr(value).span;
                all = all.with(&self.value(value));
            }
        }
        self.within = outer;
        inner.into_iter().fold(all, |all, inner| all.with(&deeper(|| self.statement(inner)))).settled()
    }

    fn report(&mut self, object: Option<usize>, is_undefined: bool) {
        let (is_memory, object) = (object.is_some(), object.and_then(|index| self.unit.objects.get(index)));
        let about = object.map(|object| &*object.name).or(is_memory.then_some(OpenOrder::MEMORY)).map(Into::into);
        // Two elements of one array may well differ.
        let is_undefined = is_undefined && object.is_some_and(|object| object.ty.is_scalar());
        let new = OpenOrder { within: self.within, about, is_undefined };
        let gravity = |order: &OpenOrder| (order.is_undefined, order.about.is_some());
        match self.found.last_mut().filter(|last| last.within == new.within) {
            Some(last) if gravity(last) < gravity(&new) => *last = new,
            Some(_) => {}
            None => self.found.push(new),
        }
    }

    /// The effects of two things whose order is open.
    fn either_order(&mut self, first: Effects, second: &Effects) -> Effects {
        for (one, other) in [(&first, second), (second, &first)] {
            if let Some(object) = one.unsettled.within(&other.touches_itself).iter().next() {
                self.report(Some(object), true);
            } else if let Some(object) =
                [&other.reads, &other.writes].iter().find_map(|its| one.writes.within(its).iter().last())
            {
                self.report(Some(object), false);
            }
        }
        if first.prints && second.prints {
            self.report(None, false);
        }
        first.with(second)
    }

    fn unordered(&mut self, values: &[ExprRef]) -> Effects {
        values.iter().fold(Effects::default(), |all, &value| {
            let own = self.value(value);
            self.either_order(all, &own)
        })
    }

    /// Of finding where an lvalue is, without reading it.
    fn place(&mut self, id: ExprRef) -> Effects {
        match self.unit.expr(id).form {
            Form::Object(_) | Form::Text(_) | Form::Function(_) => Effects::default(),
            Form::Member(whole, _) => deeper(|| self.place(whole)),
            Form::Follow(pointer) => self.value(pointer),
            Form::Literal(declare, _) => self.statement(declare),
            _ => self.value(id),
        }
    }

    fn touch(&self, lvalue: ExprRef, set: &mut BitSet) {
        self.unit.root(lvalue).into_iter().for_each(|object| set.insert(object.index()));
    }

    /// Adds what an lvalue may be, if a pointer leads to it.
    fn reach(&self, lvalue: ExprRef, set: &mut BitSet) {
        if self.unit.root(lvalue).is_none() && self.unit.ty(lvalue).signature().is_none() {
            set.union(&self.memory);
        }
    }

    fn value(&mut self, id: ExprRef) -> Effects {
        let unit = self.unit;
        deeper(|| match unit.expr(id).form {
            Form::Object(_) | Form::Member(..) | Form::Follow(_) | Form::Literal(..) => {
                let mut effects = self.place(id);
                self.reach(id, &mut effects.reads);
                self.touch(id, &mut effects.reads);
                self.touch(id, &mut effects.touches_itself);
                effects
            }
            Form::Address(lvalue) => self.place(lvalue),
            Form::Convert(array) if unit.ty(array).element().is_some() => self.place(array),
            Form::Logic { left, right, .. } | Form::Comma(left, right) => {
                self.value(left).settled().with(&self.value(right))
            }
            Form::Choice(condition, then, otherwise) => {
                self.value(condition).settled().with(&self.value(then)).with(&self.value(otherwise))
            }
            Form::Statements(block, value) => self.statement(block).with(&self.unordered(value.as_slice())).settled(),
            Form::Assign(Assignment { target, value, .. }) => {
                let (place, value) = (self.place(target), self.value(value));
                let mut effects = self.either_order(place, &value);
                if let Some(object) = unit
                    .root(target)
                    .filter(|object| effects.unsettled.contains(object.index()) && unit.object(*object).ty.is_scalar())
                {
                    self.report(Some(object.index()), true);
                }
                self.reach(target, &mut effects.writes);
                for set in [&mut effects.writes, &mut effects.touches_itself, &mut effects.unsettled] {
                    self.touch(target, set);
                }
                effects
            }
            Form::Call(callee, ref arguments) => self.call(callee, arguments),
            ref other => self.unordered(&other.operands()),
        })
    }

    fn call(&mut self, callee: ExprRef, arguments: &[ExprRef]) -> Effects {
        let mut effects = self.unordered(&[&[callee], arguments].concat()).settled();
        let Some(id) = self.unit.function_named(callee) else {
            return self.calls.values().fold(effects, Effects::with);
        };
        let name = &*self.unit.function(id).name;
        if self.unit.function(id).definition.is_none() && !SCANS.contains(&name) {
            let given =
                arguments.iter().filter(|&&argument| self.unit.ty(self.unit.unconverted(argument)).width().is_none());
            let given = given
                .filter(|&&argument| !matches!(self.unit.expr(self.unit.unconverted(argument)).form, Form::Text(_)));
            for pointee in given.filter_map(|&argument| self.unit.ty(argument).pointee()) {
                let is_read =
                    pointee.is_const || PRINTS.contains(&name) || pointee.layout(&self.unit.records).is_none();
                if is_read { &mut effects.reads } else { &mut effects.writes }.union(&self.memory);
            }
        }
        effects.prints |= PRINTS.contains(&name);
        for &argument in arguments.iter().filter(|_| SCANS.contains(&name)) {
            if let Form::Address(target) = self.unit.expr(argument).form {
                self.touch(target, &mut effects.writes);
            }
        }
        self.calls.get(&id).into_iter().fold(effects, Effects::with)
    }
}
