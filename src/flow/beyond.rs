//! What a program does with pointers beyond `malloc` and selectors, for those who can describe no more than these.

use super::{Expr, Program};
use crate::error::Mistake;
use crate::support::abridged;
use crate::syntax::{New, Node, Pointer};

fn is_beyond_selectors(expr: Expr<'_>) -> bool {
    match expr.pointer() {
        Some(Pointer::Member(..) | Pointer::New(New::Empty)) => false,
        Some(Pointer::Load(pointer)) => {
            !matches!(expr.at(*pointer).pointer(), Some(Pointer::Member(..))) && !expr.at(*pointer).is_direct()
        }
        Some(_) => true,
        None => matches!(expr.node(), Node::Address(_)),
    }
}

impl Program {
    /// Fails with the first block that `user` could not describe.
    pub(crate) fn require_only_selectors(&self, user: &'static str) -> Result<(), Mistake> {
        if !self.has_pointers {
            return Ok(());
        }
        // The name of a local whose address is taken is a load from that address, but the text does not show one.
        let shows = |whole: Expr<'_>| {
            let count = |test: &dyn Fn(Expr<'_>) -> bool| whole.parts().filter(|&part| test(part)).count();
            count(&is_beyond_selectors) > count(&|part| self.named_by(part).is_some())
        };
        let label = self.in_text_order.iter().copied().find(|&label| self.evaluates(label).any(shows));
        let what = label.map_or("the other pointers of this program".to_owned(), |label| {
            format!("`{}` on line {}", abridged(&self.block_words(label), 50), self.line(label))
        });
        Err(Mistake::BeyondSelectors { user, what })
    }
}
