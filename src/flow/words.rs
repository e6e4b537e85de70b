//! Blocks and expressions in the user's words. Lowering makes temporaries, and spells C's unknown values as ranges.
//! Here a temporary is what it stands for, and a statement of C is quoted as it was written.

use rustc_hash::FxHashMap;

use super::{Expr, Label, ProcedureId, Program, Var};
use crate::arithmetic::{Int, Width};
use crate::support::abridged;
use crate::syntax::{Node, Premise};

const LONGEST_QUOTE: usize = 200;

impl Program {
    pub(crate) fn is_c(&self) -> bool {
        self.ast.premises.contains(&Premise::DataModel)
    }

    /// `any int`, for the whole range of one of C's larger types.
    pub(crate) fn range_words(&self, low: &Int, high: &Int) -> Option<&'static str> {
        const TYPES: [(u8, bool, &str); 4] = [
            (32, true, "any int"),
            (32, false, "any unsigned"),
            (64, true, "any long"),
            (64, false, "any unsigned long"),
        ];
        if !self.is_c() || high.bits() < 31 {
            return None;
        }
        let is_its_range = |width: Width| width.least() == *low && width.greatest() == *high;
        TYPES.into_iter().find(|&(bits, signed, _)| is_its_range(Width { bits, signed })).map(|(.., words)| words)
    }

    /// A block's own text, on one line.
    fn quoted(&self, label: Label) -> String {
        let text = self.source.slice(self.info(label).span);
        let words: Vec<&str> = text[..text.floor_char_boundary(8 * LONGEST_QUOTE)].split_whitespace().collect();
        abridged(&words.join(" "), LONGEST_QUOTE)
    }

    fn spoken(&self, expr: Expr<'_>, scope: ProcedureId, temporaries: &FxHashMap<Var, String>) -> String {
        let name = |variable: Var| match temporaries.get(&variable) {
            Some(words) if expr.as_variable().is_some() => without_brackets(words).to_owned(),
            Some(words) => words.clone(),
            None => self.name_in(variable, scope).into_owned(),
        };
        expr.text_with(&name, &|low, high| self.range_words(low, high))
    }

    /// What each temporary stands for, in brackets where an operator could take it apart.
    fn temporaries(&self) -> &FxHashMap<Var, String> {
        self.temporary_words.get_or_init(|| {
            let mut found: FxHashMap<Var, String> = FxHashMap::default();
            for label in self.labels() {
                for &temporary in self.defines(label).iter().filter(|&&variable| self.variable(variable).hidden) {
                    let scope = self.owner(label);
                    let words = match (self.assignment(label), self.call_at(label)) {
                        // A second assignment makes it the value of a choice, or a counter.
                        _ if found.contains_key(&temporary) => format!("({})", self.quoted(label)),
                        (Some((_, value)), _)
                            if value.operands().next().is_none() || matches!(value.node(), Node::Load { .. }) =>
                        {
                            self.spoken(value, scope, &found)
                        }
                        (Some((_, value)), _) => format!("({})", self.spoken(value, scope, &found)),
                        (None, Some(_)) if self.is_c() => self.quoted(label),
                        (None, Some(call)) => {
                            let arguments: Vec<String> =
                                call.arguments.iter().map(|&id| self.spoken(self.expr(id), scope, &found)).collect();
                            format!("{}({})", self.procedure(call.callee).title(), arguments.join(", "))
                        }
                        (None, None) => continue,
                    };
                    found.insert(temporary, abridged(&words, LONGEST_QUOTE));
                }
            }
            found
        })
    }

    pub(crate) fn expr_words(&self, expr: Expr<'_>, scope: ProcedureId) -> String {
        self.spoken(expr, scope, self.temporaries())
    }
}

fn without_brackets(words: &str) -> &str {
    words.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(words)
}
