//! What C's library does with memory: it frees, borrows, and reads strings. Calls through pointers are checked here too.

use super::{Address, small, uncomputed};
use crate::arithmetic::Int;
use crate::flow::Expr;
use crate::flow::memory::Origin;
use crate::interpreter::{Datum, Ending, Failure, Machine, Step};
use crate::syntax::Handling;

impl Machine<'_> {
    pub(in crate::interpreter) fn handle(&mut self, handling: Handling, pointer: Expr<'_>) -> Step<()> {
        let datum = if handling == Handling::Lend { self.operand(pointer)? } else { self.needed(pointer)? };
        let (failure, problem) = match (handling, datum) {
            (Handling::Lend, datum) => return self.lend(datum),
            (Handling::Free, Datum::Nil) => return Ok(()),
            (Handling::Free, Datum::Pointer(address)) => {
                let (object, cells) = (&self.objects[address.object], self.cells());
                let is_start = address.index == 0
                    && address.path.is_empty()
                    && matches!(cells[object.root].origin, Origin::Site(_));
                if is_start && !object.has_ended {
                    self.end(&address);
                    return Ok(());
                }
                (
                    Failure::DanglingDereference,
                    if is_start { "has been freed already" } else { "is not what `malloc` gave" },
                )
            }
            (Handling::Free, _) => (Failure::DanglingDereference, "was never assigned"),
            (Handling::Call, Datum::Procedure(cell, _)) if self.program.can_dispatch(self.label, cell) => return Ok(()),
            (Handling::Call, other) => {
                let problem = match other {
                    Datum::Procedure(..) => "whose parameters do not fit this call",
                    _ => "not a procedure",
                };
                let message = format!("`{}` is {}, {problem}", self.words(pointer), self.described(&other));
                return Err(self.fail(None, Failure::NilDereference, message));
            }
        };
        Err(self.fail(None, failure, format!("`{}` {problem}", self.words(pointer))))
    }

    /// What the borrower can reach is no longer known.
    fn lend(&mut self, pointer: Datum) -> Step<()> {
        let mut pending = vec![pointer];
        while let Some(datum) = pending.pop() {
            let Datum::Pointer(address) = datum else { continue };
            let lost = uncomputed("what a function without a body has written");
            self.burn(1)?;
            match self.cells().origin(address.cell) {
                Origin::Text(_) => {}
                Origin::Variable(global) => pending.push(self.replace(*global, (lost, None)).0),
                _ => {
                    let object = &mut self.objects[address.object];
                    pending.extend(object.below(&address.path).map(|(_, datum)| datum.clone()));
                    object.replace(&address.path, vec![(Vec::new(), lost)]);
                }
            }
        }
        Ok(())
    }

    /// The characters from a pointer up to the first 0. `at` is what reads them.
    pub(in crate::interpreter) fn string(&mut self, at: Expr<'_>, start: &Address) -> Step<Vec<u8>> {
        let (mut bytes, mut address) = (Vec::new(), start.clone());
        while (0..address.length).contains(&address.index) && !self.objects[address.object].has_ended {
            self.burn(1)?;
            match self.load(at, &address)? {
                Datum::Number(code) if code.is_zero() => return Ok(bytes),
                Datum::Number(code) => bytes.push(small(&code) as u8),
                Datum::Uncomputed(opaque) => return Err(Ending::Uncomputed(opaque.name.clone())),
                _ => break,
            }
            address.index += 1;
        }
        Err(Ending::Uncomputed("a string that has no end".into()))
    }

    /// The result of a library function that only reads strings, if it is one.
    pub(in crate::interpreter) fn on_strings(&mut self, at: Expr<'_>, name: &str, operands: &[Datum]) -> Option<Int> {
        match (name, operands) {
            ("strlen", [Datum::Pointer(text)]) => Some((self.string(at, text).ok()?.len() as i64).into()),
            // As in glibc, it is the difference of the first characters that differ.
            ("strcmp", [Datum::Pointer(a), Datum::Pointer(b)]) => {
                let (a, b) = (self.string(at, a).ok()?, self.string(at, b).ok()?);
                let mut pairs = a.into_iter().chain([0]).zip(b.into_iter().chain([0]));
                Some(pairs.find(|(a, b)| a != b).map_or(0, |(a, b)| i64::from(a) - i64::from(b)).into())
            }
            _ => None,
        }
    }
}
