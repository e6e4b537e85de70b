//! The type in which C computes each operation that it leaves undefined for some operands.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{ExprId, Span};
use crate::arithmetic::Width;

/// Equal expressions share an id, though `(long)a * b` and `a * b` differ in type. So a type holds only in a part of
/// the text.
#[derive(Clone, Debug, Default)]
pub(crate) struct OperationTypes(FxHashMap<ExprId, Occurrences>);

#[derive(Clone, Debug, Default)]
struct Occurrences {
    /// By the start and the end of their spans.
    widths: BTreeMap<(u32, u32), Width>,
    /// The length of the longest span, which says how far back one can start that reaches a place.
    longest: u32,
}

fn narrower(a: Width, b: Width) -> Width {
    std::cmp::min_by_key(a, b, |width| (width.bits, !width.signed))
}

impl OperationTypes {
    /// `within` is the full expression that the operation stands in.
    pub fn add(&mut self, operation: ExprId, width: Width, within: Span) {
        let occurrences = self.0.entry(operation).or_default();
        occurrences.longest = occurrences.longest.max(within.end.saturating_sub(within.start));
        let known = occurrences.widths.entry((within.start, within.end)).or_insert(width);
        *known = narrower(*known, width);
    }

    pub fn has(&self, operation: ExprId) -> bool {
        self.0.contains_key(&operation)
    }

    /// The narrowest type that an operation has in the full expressions that overlap a block's span.
    pub fn of(&self, operation: ExprId, block: Span) -> Option<Width> {
        let Occurrences { widths, longest } = self.0.get(&operation)?;
        let near = widths.range((block.start.saturating_sub(*longest), 0)..=(block.end.max(block.start), u32::MAX));
        near.filter(|&(&(start, end), _)| block.overlaps(Span { start, end })).map(|(_, &width)| width).reduce(narrower)
    }
}
