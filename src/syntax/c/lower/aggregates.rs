//! The initialisers of structs, and of arrays that pointers reach.

use super::Lowerer;
use super::pointers::bytes;
use crate::arithmetic::Int;
use crate::syntax::c::tree::{Form, Initialiser, Item};
use crate::syntax::c::types::{CHAR, Length, Shape, Type};
use crate::syntax::{Action, Checked, ExprId, Pointer, Span};

impl Lowerer<'_> {
    fn scalars_in(&self, ty: &Type) -> u64 {
        match &ty.shape {
            Shape::Array(element, Length::Known(count)) => self.scalars_in(element).saturating_mul(*count),
            Shape::Record(_) => (0..)
                .map_while(|position| self.unit.member(ty, position))
                .fold(0, |sum, member| self.scalars_in(&member.ty).saturating_add(sum)),
            _ => 1,
        }
    }

    /// The address and the type of a part, and whether it is in the first element of each array on the way.
    fn part(&mut self, mut address: ExprId, ty: &Type, path: &[u64], span: Span) -> Checked<(ExprId, Type, bool)> {
        let (mut ty, mut is_first) = (ty.clone(), true);
        for &position in path {
            (address, ty) = match (ty.element(), self.unit.member(&ty, position as usize)) {
                (Some(element), _) => {
                    is_first &= position == 0;
                    let (first, index) =
                        (self.elements(address, &ty, span)?, self.number(Int::from_i128(position.into())));
                    (self.pointer(Pointer::Offset(first, index)), element.clone())
                }
                (_, Some(member)) => {
                    let selector = self.selector(&ty, position as usize);
                    (self.pointer(Pointer::Member(address, selector)), member.ty.clone())
                }
                _ => break,
            };
        }
        Ok((address, ty, is_first))
    }

    /// The characters, if these items came from one string.
    fn characters(&self, items: &[Item]) -> Option<Vec<u32>> {
        let code = |(position, item): (u64, &Item)| match &self.unit.expr(item.value).form {
            Form::Integer(code)
                if item.path.last() == Some(&position) && self.unit.ty(item.value).width() == Some(CHAR) =>
            {
                code.to_i64().map(|code| code as u32)
            }
            _ => None,
        };
        let mut codes: Vec<u32> = (0..).zip(items).map(code).collect::<Option<_>>().filter(|_| items.len() > 1)?;
        codes.pop_if(|last| *last == 0);
        Some(codes)
    }

    pub(super) fn initialise_memory(
        &mut self,
        whole: ExprId,
        ty: &Type,
        Initialiser { items, span, .. }: &Initialiser,
        is_zeroed: bool,
    ) -> Checked<()> {
        let unit = self.unit;
        let outer = |item: &Item| item.path[..item.path.len().saturating_sub(1)].to_vec();
        let together = |a: &Item, b: &Item| unit.expr(a.value).span == unit.expr(b.value).span && outer(a) == outer(b);
        let mut groups: Vec<(&[Item], Option<Vec<u32>>)> = Vec::new();
        for group in items.chunk_by(together) {
            let is_in_array = self.part(whole, ty, &outer(&group[0]), *span)?.1.element().is_some();
            groups.push((group, self.characters(group).filter(|_| is_in_array)));
        }
        let is_one_string = matches!(&groups[..], [(group, Some(_))] if outer(&group[0]).is_empty());
        let given: u64 = items.iter().map(|item| self.scalars_in(unit.ty(item.value))).fold(0, u64::saturating_add);
        let is_full =
            given == self.scalars_in(ty) && items.is_sorted_by(|a, b| a.path < b.path && !b.path.starts_with(&a.path));
        if !is_full && !is_zeroed && !is_one_string {
            let (place, zero) = (self.at(whole, ty, *span)?, self.number(0));
            self.out.act(Action::Assign(place, zero), *span);
            self.made_up();
        }
        for (group, characters) in groups {
            let span = unit.expr(group[0].value).span;
            if let Some(codes) = characters {
                let (address, ty, _) = self.part(whole, ty, &outer(&group[0]), span)?;
                let (place, text) = (self.at(address, &ty, span)?, self.out.add(bytes(codes)));
                self.out.act(Action::Assign(place, text), span);
                self.made_up();
                continue;
            }
            for item in group {
                let ((address, ty, is_first), value) =
                    (self.part(whole, ty, &item.path, span)?, self.value(item.value)?);
                if ty.is_record() {
                    self.copy(address, value, &ty, span)?;
                } else {
                    let place = self.at(address, &ty, span)?;
                    self.store(place, value, span);
                    self.out.ast.fresh_stores.extend(self.out.body.last().filter(|_| is_full && is_first));
                }
                self.made_up();
            }
        }
        Ok(())
    }
}
