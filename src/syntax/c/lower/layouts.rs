//! C's types as the model of memory has them. What it cannot describe is refused here, by name.

use std::sync::Arc;

use super::Lowerer;
use crate::support::deeper;
use crate::syntax::c::tree::ObjectId;
use crate::syntax::c::types::{Length, RecordId, Shape, Signature, Type};
use crate::syntax::{Checked, Diagnostic, Layout, Selector, Span, Typed};

/// Each member of each struct is a cell, and structs of structs can have very many.
const MOST_MEMBERS: usize = 2000;

fn members_in(layout: &Layout) -> usize {
    1 + layout.parts().into_iter().map(|(_, inner)| members_in(inner)).sum::<usize>()
}

impl Lowerer<'_> {
    pub(super) fn layout(&mut self, ty: &Type, span: Span) -> Checked<Arc<Layout>> {
        Ok(Arc::new(match &ty.shape {
            Shape::Unknown(reason) => return Err(Diagnostic::clone(reason)),
            Shape::Integer(width) => Layout::Integer(*width),
            Shape::Void | Shape::Real(_) | Shape::Function(_) => Layout::Other,
            Shape::Pointer(_) => Layout::Pointer,
            Shape::Array(element, length) => Layout::Array(
                self.layout(element, span)?,
                if let Length::Known(count) = length { Some(*count) } else { None },
            ),
            Shape::Record(id) => return self.record(*id, span),
        }))
    }

    fn record(&mut self, id: RecordId, span: Span) -> Checked<Arc<Layout>> {
        if let Some(known) = self.records.get(&id) {
            return Ok(Arc::clone(known));
        }
        let record = &self.unit.records[id.index()];
        let members = record.members.as_ref().ok_or_else(|| Diagnostic::new(span, "this struct is not defined"))?;
        if record.is_union {
            return Err(Diagnostic::unsupported(span, "unions"));
        }
        let mut parts = Vec::new();
        for (position, member) in members.iter().enumerate() {
            if matches!(member.ty.shape, Shape::Array(_, Length::Missing | Length::Variable(..))) {
                return Err(Diagnostic::unsupported(span, "members that are arrays of no fixed length"));
            }
            parts.push((self.selector(&Shape::Record(id).into(), position), deeper(|| self.layout(&member.ty, span))?));
        }
        let layout = Arc::new(Layout::Record(parts));
        if members_in(&layout) > MOST_MEMBERS {
            return Err(Diagnostic::unsupported(span, &format!("structs of over {MOST_MEMBERS} members in all")));
        }
        Ok(Arc::clone(self.records.entry(id).or_insert(layout)))
    }

    /// The name of a member; one without is known by its position.
    pub(super) fn selector(&self, whole: &Type, position: usize) -> Selector {
        let name = self.unit.member(whole, position).and_then(|member| member.name.as_deref());
        name.map_or_else(|| format!("_{position}").into(), Selector::from)
    }

    /// `None` for what a pointer cannot be followed to: `void`, a function, or a struct that is not defined.
    pub(super) fn typed(&mut self, ty: &Type, span: Span) -> Checked<Option<Typed>> {
        match ty.shape {
            Shape::Void | Shape::Function(_) => return Ok(None),
            Shape::Record(id) if self.unit.records[id.index()].members.is_none() => return Ok(None),
            _ => {}
        }
        let bytes = ty.layout(&self.unit.records).map_or(0, |(size, _)| size);
        Ok(Some(Typed { layout: self.layout(ty, span)?, bytes }))
    }

    /// Whether blocks reach an object only through its address. A scalar's address is taken care of later.
    pub(super) fn is_in_memory(&self, id: ObjectId) -> bool {
        let ty = &self.unit.object(id).ty;
        ty.is_record()
            || ty.element().is_some_and(|element| !element.is_arithmetic() || self.exposure.objects.contains(&id))
    }
}

/// Whether two types are the same, but for `const` and for what one of them leaves unsaid.
pub(super) fn are_alike(a: &Type, b: &Type) -> bool {
    match (&a.shape, &b.shape) {
        (Shape::Pointer(a), Shape::Pointer(b)) => are_alike(a, b),
        (Shape::Array(a, Length::Known(m)), Shape::Array(b, Length::Known(n))) => m == n && are_alike(a, b),
        (Shape::Array(a, _), Shape::Array(b, _)) => are_alike(a, b),
        (Shape::Function(a), Shape::Function(b)) => are_alike(&a.result, &b.result) && take_the_same(a, b),
        (a, b) => a == b,
    }
}

fn take_the_same(a: &Signature, b: &Signature) -> bool {
    match (&a.parameters, &b.parameters) {
        (Some(a), Some(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_alike(a, b)),
        (Some(known), None) | (None, Some(known)) => {
            known.iter().all(|ty| ty.width() == Some(crate::syntax::c::types::INT))
        }
        (None, None) => true,
    }
}
