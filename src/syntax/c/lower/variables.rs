//! Variables: their names in the lowered program, and their first values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::syntax::builder::Lowering;
use crate::syntax::c::tree::{Declare, Initialiser, ObjectId, Statement as CStatement, StatementRef, Storage, Unit};
use crate::syntax::c::types::{Length, Shape, Type};
use crate::syntax::{
    Action, Checked, Declaration, Diagnostic, Initial, Loop, Name, Node, Place, Premise, Span, Statement, Test,
};

pub(super) struct Variables<'a> {
    names: Vec<Option<Name>>,
    /// The declarations outside functions, in the order of the text.
    globals: Vec<&'a Declare>,
    by_object: FxHashMap<ObjectId, Vec<&'a Declare>>,
    /// The names that are the file's, with whether a block declares one `extern`.
    linked: FxHashMap<&'a str, bool>,
    /// The globals that have been met, and are still to get their first values.
    awaited: Vec<ObjectId>,
    /// The scalars of the current function whose blocks have ended, which a later one of the same type may use again.
    pub retired: FxHashMap<Name, &'a Shape>,
    /// Those that will retire when their blocks end, the innermost last.
    pub living: Vec<(Name, &'a Shape)>,
    /// In a file that is entered from outside: the objects that any of its functions takes a pointer to.
    pub exposed_anywhere: FxHashSet<ObjectId>,
}

impl<'a> Variables<'a> {
    pub fn new(unit: &'a Unit) -> Variables<'a> {
        let outer: Vec<StatementRef> = unit.globals.iter().flat_map(|&several| unit.parts(several).1).collect();
        let as_declare =
            |id: StatementRef| if let CStatement::Declare(declare) = unit.statement(id) { Some(declare) } else { None };
        let globals: Vec<&Declare> = outer.iter().copied().filter_map(as_declare).collect();
        let (mut by_object, mut linked) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        globals.iter().for_each(|&declare| by_object.entry(declare.object).or_default().push(declare));
        for id in (0..unit.statements.len()).map(StatementRef::new) {
            if let Some(object) =
                as_declare(id).map(|declare| unit.object(declare.object)).filter(|its| its.storage == Storage::Linked)
            {
                *linked.entry(&*object.name).or_default() |= outer.binary_search(&id).is_err();
            }
        }
        let (awaited, retired, living, exposed_anywhere) = Default::default();
        Variables {
            names: vec![None; unit.objects.len()],
            globals,
            by_object,
            linked,
            awaited,
            retired,
            living,
            exposed_anywhere,
        }
    }
}

impl Lowerer<'_> {
    /// Of a scalar, or of something in memory.
    pub(super) fn declaration(&mut self, name: Name, span: Span, ty: &Type) -> Checked<Declaration> {
        let initial = ty.width().map_or(Initial::Any, Initial::OfType);
        Ok(Declaration { layout: Some(self.layout(ty, span)?), initial, ..Declaration::scalar(name, span) })
    }

    fn declaration_of(&mut self, name: Name, id: ObjectId) -> Checked<Declaration> {
        let object = self.unit.object(id);
        let (Shape::Array(element, length), false) = (&object.ty.shape, self.is_in_memory(id)) else {
            return self.declaration(name, object.span, &object.ty);
        };
        let size = if let Length::Known(count) = *length { Some(Int::from_i128(count.into())) } else { None };
        Ok(Declaration { is_array: true, size, layout: None, ..self.declaration(name, object.span, element)? })
    }

    pub(super) fn has_name(&self, object: ObjectId) -> bool {
        self.variables.names[object.index()].is_some()
    }

    /// A variable's name. The first use declares it.
    pub(super) fn variable(&mut self, id: ObjectId) -> Checked<Name> {
        if let Some(name) = self.variables.names[id.index()] {
            return Ok(name);
        }
        let object = self.unit.object(id);
        if object.storage == Storage::Automatic {
            return self.local(id, false);
        }
        let name = match object.storage {
            Storage::Linked => self.spelled(&object.name),
            _ => self.out.numbered(&format!("{}_", object.name)),
        };
        let own = self.declaration_of(name, id)?;
        let list = if self.current.is_some() { &mut self.statics.0 } else { &mut self.out.declarations };
        list.push(if object.is_defined { Declaration { initial: Initial::Zero, ..own } } else { own });
        self.variables.awaited.extend((object.storage == Storage::Linked).then_some(id));
        Ok(self.named(id, name))
    }

    pub(super) fn named(&mut self, id: ObjectId, name: Name) -> Name {
        let object = self.unit.object(id);
        if object.is_read_unseen || object.ty.is_volatile {
            self.read_unseen(name);
        }
        self.out.exposed.extend(self.exposure.objects.contains(&id).then_some(name));
        *self.variables.names[id.index()].insert(name)
    }

    pub(super) fn parameter(&mut self, id: ObjectId) -> Checked<()> {
        self.local(id, true).map(|_| ())
    }

    /// A name that hides another gets a prime. A parameter may hide a global that its function cannot mean.
    fn local(&mut self, id: ObjectId, is_parameter: bool) -> Checked<Name> {
        let object = self.unit.object(id);
        if object.name.is_empty() {
            let name = self.out.numbered("tmp");
            self.out.private.insert(name);
            let own = self.declaration_of(name, id)?;
            self.out.declarations.push(Declaration { hidden: true, ..own });
            return Ok(self.named(id, name));
        }
        let is_exposed = self.exposure.objects.contains(&id);
        if is_exposed && self.depth > 1 {
            self.trust(Premise::BlockLifetimes);
        }
        let mut name = self.spelled(&object.name);
        let global =
            self.variables.linked.get(&*object.name).filter(|&&is_in_block| is_in_block || !is_parameter).map(|_| name);
        let may_share = object.ty.is_scalar() && !object.outlives_its_scope && !is_parameter && !is_exposed;
        let mut is_shared = false;
        while !is_shared && (Some(name) == global || self.out.private.contains(&name)) {
            is_shared = may_share && self.variables.retired.get(&name) == Some(&&object.ty.shape);
            if !is_shared {
                name = self.out.ast.intern(&format!("{}'", self.out.ast.name(name)));
            }
        }
        self.out.private.insert(name);
        self.variables.retired.remove(&name);
        self.variables.living.extend(may_share.then_some((name, &object.ty.shape)));
        let own = self.declaration_of(name, id)?;
        self.out.declarations.extend((!is_shared).then_some(own));
        Ok(self.named(id, name))
    }

    /// Integers, and arrays of them, have their blocks whether the program uses them or not.
    pub(super) fn plain_globals(&mut self) {
        let unit = self.unit;
        for declare in self.variables.globals.clone() {
            let ty = &unit.object(declare.object).ty;
            let initialisers =
                self.variables.by_object[&declare.object].iter().filter_map(|its| its.initialiser.as_ref());
            let is_plain =
                |own: &Initialiser| own.items.iter().all(|item| unit.constant(item.value).is_some()) && !own.is_string;
            if ty.element().unwrap_or(ty).width().is_some() && initialisers.into_iter().all(is_plain) {
                let is_first = !self.has_name(declare.object);
                self.attempt(|this| this.first_value(declare.object, Some(declare), is_first));
            }
        }
        self.variables.awaited.clear();
    }

    /// Gives the globals that have been met since their first values.
    pub(super) fn other_globals(&mut self) {
        while let Some(object) = self.variables.awaited.pop() {
            let declares = self.variables.by_object.get(&object).cloned().unwrap_or_default();
            let declare = declares.iter().find(|declare| declare.initialiser.is_some()).or(declares.first()).copied();
            self.attempt(|this| this.first_value(object, declare, true));
        }
    }

    /// A declaration in a block.
    pub(super) fn declare(&mut self, declare: &Declare) -> Checked<()> {
        match self.unit.object(declare.object).storage {
            Storage::Linked => {}
            Storage::Automatic => self.first_value(declare.object, Some(declare), true)?,
            Storage::Static => {
                let body = self.body_of(|this| this.first_value(declare.object, Some(declare), true))?;
                self.statics.1.extend(body);
            }
        }
        Ok(())
    }

    fn first_value(&mut self, id: ObjectId, declare: Option<&Declare>, is_first: bool) -> Checked<()> {
        let (object, name) = (self.unit.object(id), self.variable(id)?);
        let starts_at_zero = object.storage != Storage::Automatic && object.is_defined;
        // Earlier calls from outside may have left anything in it.
        let may_change = object.last_assigned.is_some() || self.variables.exposed_anywhere.contains(&id);
        let is_open = starts_at_zero
            && may_change
            && !object.ty.element().unwrap_or(&object.ty).is_const
            && self.is_entered_from_outside;
        let is_plain_array = object.ty.element().is_some() && !self.is_in_memory(id);
        if let Some(Declare { initialiser: Some(initialiser), span, .. }) =
            declare.filter(|_| !is_open || is_plain_array)
        {
            self.within = *span;
            if !self.is_in_memory(id) {
                // With its star, `int *p = q` would read as a store.
                let is_starred =
                    object.ty.pointee().is_some_and(|to| to.signature().is_none() && to.element().is_none());
                let start = if is_starred { object.span.start.clamp(span.start, span.end) } else { span.start };
                return self.initialise(id, initialiser, Span { start, ..*span }, is_open);
            }
            let whole = self.out.add(Node::Address(name));
            return self.initialise_memory(
                whole,
                &object.ty,
                initialiser,
                starts_at_zero && !self.is_entered_from_outside,
            );
        } else if is_first && object.ty.is_scalar() {
            let first = match object.storage {
                Storage::Automatic => self.unassigned(&object.ty),
                _ if starts_at_zero && !is_open => self.zero(&object.ty),
                _ => self.unknown(&object.ty),
            };
            self.out.assign(
                name,
                first,
                declare.filter(|_| starts_at_zero).map_or(object.span, |declare| declare.whole),
            );
            self.made_up();
        } else if matches!(object.ty.shape, Shape::Array(_, Length::Missing)) {
            self.out.note(object.span, "this array's size is not known, so its indices are not checked");
        }
        Ok(())
    }

    /// A variable whose declaration a jump passes holds anything.
    pub(super) fn revive(&mut self, statement: StatementRef, span: Span) -> Checked<()> {
        for &id in
            self.unit.revived.get(&statement).into_iter().flatten().filter(|&&id| self.unit.object(id).ty.is_scalar())
        {
            let (name, value) = (self.variable(id)?, self.unassigned(&self.unit.object(id).ty));
            self.out.assign(name, value, span);
            self.made_up();
        }
        Ok(())
    }

    /// Of a scalar or a plain array. If it `is_open`, earlier calls may have changed its elements.
    fn initialise(&mut self, id: ObjectId, initialiser: &Initialiser, span: Span, is_open: bool) -> Checked<()> {
        let is_zeroed = self.unit.object(id).storage != Storage::Automatic;
        let (ty, name, items) = (&self.unit.object(id).ty, self.variable(id)?, &initialiser.items);
        let count = match &ty.shape {
            Shape::Array(_, Length::Known(count)) => *count,
            Shape::Array(..) => return Err(Diagnostic::new(span, "an array of variable length cannot be initialised")),
            _ => {
                let value = items
                    .last()
                    .map(|item| self.value_for(Err(id), item.value))
                    .transpose()?
                    .unwrap_or_else(|| self.zero(ty));
                self.store(Place::Variable(name), value, span);
                return Ok(());
            }
        };
        let has_gaps = (0..).zip(items).any(|(position, item)| item.path != [position]);
        let is_full = !has_gaps && items.len() as u64 == count;
        // The loop that clears the other elements does so one by one, which no summary of them could follow.
        if !is_full && !is_zeroed && !self.unit.object(id).outlives_its_scope {
            self.out
                .declarations
                .iter_mut()
                .rfind(|own| own.name == name)
                .into_iter()
                .for_each(|own| own.initial = Initial::Zero);
        }
        if has_gaps && !is_zeroed {
            self.zero_elements(name, 0..count, initialiser.span);
        }
        for item in items {
            let (value, index) =
                (self.value(item.value)?, self.out.ast.exprs.number(Int::from_i128(item.path[0].into())));
            let value = if is_open { self.unknown(self.unit.ty(item.value)) } else { value };
            let element = self.element(name, index);
            self.store(element, value, self.unit.expr(item.value).span);
            self.out.ast.fresh_stores.extend(self.out.body.last().filter(|_| is_full && item.path == [0]));
            self.made_up();
        }
        if !has_gaps && !is_zeroed && (items.len() as u64) < count {
            self.zero_elements(name, items.len() as u64..count, initialiser.span);
        }
        Ok(())
    }

    fn zero_elements(&mut self, array: Name, range: std::ops::Range<u64>, span: Span) {
        let [from, to, zero, one] =
            [range.start, range.end, 0, 1].map(|number| self.out.ast.exprs.number(Int::from_i128(number.into())));
        let (counter, index) = self.out.temporary(span);
        self.out.assign(counter, from, span);
        let test = Test { condition: self.out.add(Node::Compare(Comparison::Less, index, to)), site: span.into() };
        let next = self.out.add(Node::Arithmetic(Operator::Add, index, one));
        let actions =
            [Action::Assign(self.element(array, index), zero), Action::Assign(Place::Variable(counter), next)];
        let body = actions.map(|action| self.out.ast.add(Statement::Action(action, span.into()))).to_vec();
        self.out.emit(Statement::Loop(Box::new(Loop { body, ..Loop::with_test(Vec::new(), test) })));
        self.made_up();
    }
}
