//! `printf` and its kin, where they write to the standard output.

use super::Lowerer;
use crate::arithmetic::Width;
use crate::syntax::c::literals::shown;
use crate::syntax::c::tree::{ExprRef, Form};
use crate::syntax::c::types::{INT, Type};
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Format, Node, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn string(&self, id: ExprRef) -> Option<&'a [u32]> {
        if let Form::Text(text) = &self.unit.expr(self.unit.unconverted(id)).form { Some(text) } else { None }
    }

    /// The result of a call that prints; `None` for any other.
    pub(super) fn output(&mut self, name: &str, arguments: &[ExprRef], span: Span) -> Checked<Option<ExprId>> {
        let is_out = |stream: ExprRef| self.stream(stream) == Some("stdout");
        let (format, values) = match (name, arguments) {
            ("printf", [format, values @ ..]) => (self.string(*format).map(shown), values),
            ("fprintf", [stream, format, values @ ..]) if is_out(*stream) => (self.string(*format).map(shown), values),
            ("puts", [_]) => (Some("%s\n".to_owned()), arguments),
            ("fputs", &[_, stream]) if is_out(stream) => (Some("%s".to_owned()), &arguments[..1]),
            ("putchar", [_]) => (Some("%c".to_owned()), arguments),
            ("putc" | "fputc", &[_, stream]) if is_out(stream) => (Some("%c".to_owned()), &arguments[..1]),
            _ => return Ok(None),
        };
        let Some(format) = format else {
            arguments.iter().try_for_each(|&argument| self.effect(argument))?;
            let items = vec![self.opaque("a format that is no literal", &[], &INT.into())];
            self.out.act(Action::Print { items: items.clone(), formats: Box::default(), ends_line: false }, span);
            return Ok(Some(items[0]));
        };
        let items = self.print(&format, values, span)?;
        Ok(Some(match items[..] {
            [character]
                if name.contains("putc")
                    && self.out.ast.exprs.get(character).is_pure()
                    && !self.out.ast.exprs.get(character).can_fail() =>
            {
                character
            }
            _ => self.opaque(name, &[], &INT.into()),
        }))
    }

    /// Gives the items that it prints.
    fn print(&mut self, format: &str, values: &[ExprRef], span: Span) -> Checked<Vec<ExprId>> {
        let mut rest = format.strip_suffix('\n').unwrap_or(format);
        let (mut items, mut formats, mut text, mut values) =
            (Vec::new(), Vec::new(), String::new(), values.iter().copied());
        let mut next =
            || values.next().ok_or_else(|| Diagnostic::new(span, "the format asks for more values than are given"));
        while let Some((plain, conversion)) = rest.split_once('%') {
            text.push_str(plain);
            let flags =
                conversion.len() - conversion.trim_start_matches(|its| "0123456789-+ #.*'hlLqjzt".contains(its)).len();
            let Some(letter) = conversion[flags..].chars().next().filter(|its| "diuxXocsfFeEgGaAp%n".contains(*its))
            else {
                if let Some(other) = conversion[flags..].chars().next().filter(|its| "$bBmCS".contains(*its)) {
                    return Err(Diagnostic::unsupported(span, &format!("conversions with `{other}`")));
                }
                // glibc writes what is no conversion as it stands.
                text.push('%');
                rest = conversion;
                continue;
            };
            let (conversion, after) = conversion.split_at(flags + 1);
            rest = after;
            if letter == '%' {
                text.push('%');
                continue;
            } else if letter == 'n' {
                return Err(Diagnostic::unsupported(span, "conversions `%n`"));
            }
            conversion.matches('*').try_for_each(|_| self.effect(next()?))?;
            let (value, format) = (next()?, Format::new(conversion));
            let is_exact = !conversion.contains('*');
            if let Some(literal) = self.string(value).map(shown).filter(|_| letter == 's' && is_exact) {
                text += &format.map_or(literal.clone(), |format| format.text(&literal));
                continue;
            }
            items.extend((!text.is_empty()).then(|| self.out.add(Node::Text(std::mem::take(&mut text).into()))));
            if "diuxXoc".contains(letter) && is_exact {
                formats.extend(format.map(|format| (items.len(), format)));
                let halvings = if letter == 'c' { 2 } else { conversion.matches('h').count().min(2) };
                let bits = if letter != 'c' && conversion.contains(['l', 'L', 'q', 'z', 'j', 't']) {
                    64
                } else {
                    32 >> halvings
                };
                self.operand(&mut items, value, &Width { bits, signed: "di".contains(letter) }.into())?;
            } else if letter == 's' && is_exact && self.unit.ty(value).pointee().is_some_and(Type::is_arithmetic) {
                formats.extend(format.map(|format| (items.len(), format)));
                self.operand(&mut items, value, self.unit.ty(value))?;
                self.touch(items[items.len() - 1], self.unit.ty(value), self.unit.expr(value).span);
            } else {
                self.operand(&mut items, value, self.unit.ty(value))?;
                let operand = items.pop();
                items.push(self.opaque(&format!("%{conversion}"), operand.as_slice(), &Type::from(INT)));
            }
        }
        text.push_str(rest);
        items.extend((!text.is_empty() || items.is_empty()).then(|| self.out.add(Node::Text(text.into()))));
        self.out.act(
            Action::Print { items: items.clone(), formats: formats.into(), ends_line: format.ends_with('\n') },
            span,
        );
        values.try_for_each(|extra| self.effect(extra))?;
        Ok(items)
    }
}
