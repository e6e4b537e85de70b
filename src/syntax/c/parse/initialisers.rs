//! Initialisers. However braces and designators are written, the result is a list of scalars, each with its path.

use std::rc::Rc;

use super::Parser;
use crate::arithmetic::Int;
use crate::syntax::c::tokens::Kind;
use crate::syntax::c::tree::{ExprRef, Form, Initialiser, Item, ObjectId};
use crate::syntax::c::types::{INT, Length, Shape, Type};
use crate::syntax::{Checked, Diagnostic};

/// The most elements that one designator such as `[0 ... 9]` may stand for.
const LONGEST_RANGE: u64 = 10_000;

#[derive(Default)]
struct Found {
    items: Vec<Item>,
    /// The number of elements that the whole needs, if it is an array.
    length: u64,
    refusal: Option<Diagnostic>,
}

impl Found {
    fn add(&mut self, path: Vec<u64>, value: ExprRef) {
        self.length = self.length.max(path.first().map_or(0, |index| index + 1));
        self.items.push(Item { path, value });
    }

    /// A later initialiser for a part replaces the earlier ones.
    fn clear(&mut self, path: &[u64]) {
        if self.items.last().is_some_and(|last| *last.path >= *path) || !self.items.is_sorted_by_key(|item| &item.path)
        {
            self.items.retain(|item| !item.path.starts_with(path));
        }
    }
}

impl Parser<'_> {
    /// After `=`. It gives an array without a length its length.
    pub(super) fn initialiser(&mut self, object: ObjectId) -> Checked<Initialiser> {
        let (first, ty, mut found) = (self.next, self.unit.object(object).ty.clone(), Found::default());
        if self.at("{") {
            self.braces(&ty, &[], &mut found)?;
        } else {
            let value = self.assignment()?;
            self.give(&ty, Vec::new(), value, &mut found);
        }
        let own = &mut self.unit.objects[object.index()].ty;
        match (found.refusal, &ty.shape) {
            (Some(refusal), _) if ty.refusal().is_none() => *own = refusal.into(),
            (_, Shape::Array(element, Length::Missing)) => {
                *own = Shape::Array(Rc::clone(element), Length::Known(found.length)).into()
            }
            _ => {}
        }
        Ok(Initialiser {
            items: found.items,
            is_string: self.tokens[first].kind == Kind::Text,
            span: self.since(first),
        })
    }

    /// The type of an element or a member; `None` past the last, and of a scalar.
    fn part(&self, whole: &Type, position: u64) -> Option<Type> {
        match &whole.shape {
            Shape::Array(_, Length::Known(count)) if position >= *count => None,
            Shape::Array(element, _) => Some(Type::clone(element)),
            _ => Some(self.unit.member(whole, position as usize)?.ty.clone()),
        }
    }

    fn part_at(&self, whole: &Type, path: &[u64]) -> Option<Type> {
        path.iter().try_fold(whole.clone(), |ty, &position| self.part(&ty, position))
    }

    /// Whether a value initialises all of something, and not just its first part.
    fn fills(&self, ty: &Type, value: ExprRef) -> bool {
        match (&ty.shape, &self.unit.expr(value).form) {
            (Shape::Array(element, _), Form::Text(_)) => element.width().is_some(),
            (Shape::Array(..), _) => false,
            (Shape::Record(_), _) => ty.shape == self.unit.ty(value).shape,
            _ => true,
        }
    }

    fn give(&mut self, ty: &Type, path: Vec<u64>, value: ExprRef, found: &mut Found) {
        let span = self.unit.expr(value).span;
        let (Form::Text(text), Some(element)) = (&self.unit.expr(value).form, ty.element()) else {
            return found.add(path, self.converted(value, ty));
        };
        let text = Rc::clone(text);
        for (index, &code) in (0..).zip(text.iter().chain(&[0])) {
            if self.part(ty, index).is_some() {
                let width = element.width().unwrap_or(INT);
                let character = self.add(Form::Integer(width.wrap(&Int::from(i64::from(code)))), width.into(), span);
                found.add([&path[..], &[index]].concat(), character);
            }
        }
    }

    /// A list in braces for the part of the object at `base`.
    fn braces(&mut self, ty: &Type, base: &[u64], found: &mut Found) -> Checked<()> {
        self.require("{")?;
        // The part that is next; `None` once all are given.
        let mut next = Some(if self.part(ty, 0).is_some() { vec![0] } else { Vec::new() });
        while !self.take("}") {
            let (first, mut repeats) = (self.next, 0);
            if self.at("[") || self.at(".") {
                next = self.designators(ty, &mut repeats, found)?;
                next.iter().for_each(|path| found.clear(&[base, path].concat()));
            }
            let before = found.items.len();
            match next.take() {
                Some(path) => next = self.nested(|this| this.item(ty, base, path, found))?,
                None => {
                    self.nested(|this| this.item(&INT.into(), &[], Vec::new(), &mut Found::default()))?;
                    found.refusal.get_or_insert(Diagnostic::new(self.since(first), "there is no room for this value"));
                }
            }
            if repeats > 0 {
                self.repeat(base.len(), before, repeats, found);
                next.iter_mut().for_each(|path| path[0] += repeats);
                next = next.filter(|path| self.part_at(ty, path).is_some());
            }
            if !self.take(",") && !self.at("}") {
                return Err(self.expected("`,` or `}`"));
            }
        }
        found.length = found.length.max(base.first().map_or(0, |index| index + 1));
        Ok(())
    }

    /// Gives the items from `first` on to further elements too.
    fn repeat(&self, level: usize, first: usize, repeats: u64, found: &mut Found) {
        let items = found.items[first..].to_vec();
        if let Some(item) = items.iter().find(|item| items.len() > 16 || self.unit.constant(item.value).is_none()) {
            found.refusal = Some(Diagnostic::unsupported(self.unit.expr(item.value).span, "ranges with such values"));
            return;
        }
        for (offset, Item { mut path, value }) in
            (1..=repeats).flat_map(|offset| items.iter().map(move |item| (offset, item.clone())))
        {
            path[level] += offset;
            found.add(path, value);
        }
    }

    /// Reads the value for the part at `path`, and gives the path of the next part.
    fn item(&mut self, whole: &Type, base: &[u64], mut path: Vec<u64>, found: &mut Found) -> Checked<Option<Vec<u64>>> {
        let mut ty = self.part_at(whole, &path).unwrap_or_else(|| whole.clone());
        if self.at("{") {
            self.braces(&ty, &[base, &path].concat(), found)?;
        } else {
            let value = self.assignment()?;
            // As in `char s[] = {"abc"}`.
            if path == [0] && whole.element().is_some() && self.fills(whole, value) {
                (ty, path) = (whole.clone(), Vec::new());
            }
            // Inner braces may be left out.
            while let Some(part) = self.part(&ty, 0).filter(|_| !self.fills(&ty, value)) {
                path.push(0);
                ty = part;
            }
            self.give(&ty, [base, &path].concat(), value, found);
        }
        while let Some(last) = path.pop() {
            let Some(outer) = self.part_at(whole, &path) else { break };
            let is_union = matches!(outer.shape, Shape::Record(id) if self.unit.records[id.index()].is_union);
            if !is_union && self.part(&outer, last + 1).is_some() {
                path.push(last + 1);
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    /// `[2].x =`. For a range at the start, `repeats` is how many elements follow its first.
    fn designators(&mut self, whole: &Type, repeats: &mut u64, found: &mut Found) -> Checked<Option<Vec<u64>>> {
        let (first, mut path) = (self.next, Some(Vec::new()));
        loop {
            let outer = path.as_ref().and_then(|path| self.part_at(whole, path));
            let steps = if self.take(".") {
                let name = self.name()?;
                outer
                    .and_then(|outer| self.member_path(&outer, &name.text))
                    .map(|steps| steps.into_iter().map(|step| step as u64).collect())
            } else if self.take("[") {
                let low = self.choice()?;
                let high = if self.take("...") { self.choice()? } else { low };
                self.require("]")?;
                let [low, high] =
                    [low, high].map(|its| self.constant(its).ok()?.to_i64().and_then(|its| u64::try_from(its).ok()));
                let range = low.zip(high).filter(|&(low, high)| {
                    let is_within = outer
                        .as_ref()
                        .is_some_and(|outer| outer.element().is_some() && self.part(outer, high).is_some());
                    is_within && (low == high || (low < high && high - low < LONGEST_RANGE && path == Some(Vec::new())))
                });
                *repeats += range.map_or(0, |(low, high)| high - low);
                range.map(|(low, _)| vec![low])
            } else {
                break;
            };
            path = path.zip(steps).map(|(path, steps): (Vec<u64>, Vec<u64>)| [path, steps].concat());
        }
        if path.is_none() {
            found.refusal = Some(Diagnostic::new(self.since(first), "this names no part of what is initialised"));
            *repeats = 0;
        }
        self.require("=").map(|()| path)
    }
}
