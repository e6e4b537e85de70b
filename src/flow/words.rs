//! Blocks and expressions in the user's words. Lowering makes temporaries, and spells C's unknown values as ranges.
//! Here a temporary is what it stands for, and a statement of C is quoted as it was written.

use rustc_hash::FxHashMap;

use super::{Block, Call, Dispatch, Expr, Label, ProcedureId, Program, Var};
use crate::arithmetic::{Int, Width};
use crate::support::abridged;
use crate::syntax::{Action, ExprId, New, Node, Place, Pointer, Premise};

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

    /// Whether the text has no name for a variable. One that lives in memory is hidden too, but has its name.
    fn is_stand_in(&self, variable: Var) -> bool {
        let variable = self.variable(variable);
        variable.hidden && (variable.is_temporary || !variable.is_boxed)
    }

    /// `callee(a, b)`, with the arguments of a call.
    fn applied(&self, callee: &str, call: &Call, temporaries: &FxHashMap<Var, String>) -> String {
        let words = |&id: &ExprId| self.spoken(self.expr(id), call.caller, temporaries);
        format!("{callee}({})", call.arguments.iter().map(words).collect::<Vec<_>>().join(", "))
    }

    /// What a call goes through, as it would stand before the arguments.
    fn callee_words(&self, dispatch: &Dispatch, temporaries: &FxHashMap<Var, String>) -> String {
        let words = self.spoken(self.expr(dispatch.callee), self.owner(dispatch.label), temporaries);
        if words.starts_with('*') { format!("({words})") } else { words }
    }

    /// The words for a block that pointers add, and for the two labels of a call through a variable.
    fn added_words(&self, label: Label) -> Option<String> {
        let (scope, temporaries, dispatch) = (self.owner(label), self.temporaries(), self.dispatch_around(label));
        let words = |id: ExprId| self.spoken(self.expr(id), scope, temporaries);
        Some(match (self.block(label), dispatch) {
            (_, Some(dispatch)) if label == dispatch.label => format!("call through {}", words(dispatch.callee)),
            (_, Some(dispatch)) if label == dispatch.return_label => format!("back from {}", words(dispatch.callee)),
            _ if !self.info(label).is_added => return None,
            (Block::Test(condition), _) => words(*condition),
            (Block::Call(index), _) if self.calls[*index].results.iter().any(|&result| self.is_stand_in(result)) => {
                self.applied(self.procedure(self.calls[*index].callee).title(), &self.calls[*index], temporaries)
            }
            (Block::Call(_), _) if self.is_c() => self.block_text(label),
            (Block::Action(Action::Assign(Place::Element(place), _)), _) => format!("store {}", words(*place)),
            (Block::Action(Action::Assign(_, place)), _) => format!("load {}", words(*place)),
            _ => return None,
        })
    }

    /// What each temporary stands for, in brackets where an operator could take it apart.
    fn temporaries(&self) -> &FxHashMap<Var, String> {
        self.temporary_words.get_or_init(|| {
            let mut found: FxHashMap<Var, String> = FxHashMap::default();
            for label in self.labels() {
                for &temporary in self.defines(label).iter().filter(|&&variable| self.is_stand_in(variable)) {
                    let scope = self.owner(label);
                    let words = match (self.assignment(label), self.call_at(label)) {
                        (None, Some(call))
                            if !self.is_c()
                                && let Some(dispatch) = self.dispatch_around(label) =>
                        {
                            self.applied(&self.callee_words(dispatch, &found), call, &found)
                        }
                        // A second assignment makes it the value of a choice, or a counter.
                        _ if found.contains_key(&temporary) => format!("({})", self.quoted(label)),
                        (Some((_, value)), _)
                            if value.operands().next().is_none()
                                || matches!(value.node(), Node::Load { .. })
                                || matches!(value.pointer(), Some(Pointer::Load(_) | Pointer::New(New::Record(_)))) =>
                        {
                            self.spoken(value, scope, &found)
                        }
                        (Some((_, value)), _) => format!("({})", self.spoken(value, scope, &found)),
                        (None, Some(_)) if self.is_c() => self.quoted(label),
                        (None, Some(call)) => self.applied(self.procedure(call.callee).title(), call, &found),
                        (None, None) => continue,
                    };
                    found.insert(temporary, abridged(&words, LONGEST_QUOTE));
                }
            }
            found
        })
    }

    /// A block as the screen shows it. `block_text` is the same in While, for those who read it back.
    pub(crate) fn block_words(&self, label: Label) -> String {
        let (scope, temporaries) = (self.owner(label), self.temporaries());
        let words = |expr: Expr<'_>| self.spoken(expr, scope, temporaries);
        let is_hidden = |variable: &Var| self.is_stand_in(*variable);
        match (self.block(label), self.assignment(label)) {
            _ if self.has_pointers
                && let Some(words) = self.added_words(label) =>
            {
                words
            }
            _ if let Some(code) = self.raised(label) => format!("error {}", words(code)),
            (Block::Exit, _) => "end".to_owned(),
            (Block::Return(_), _) if self.is_c() || self.defines(label).iter().any(is_hidden) => {
                let callee = self.call_at(label).map_or("", |call| self.procedure(call.callee).title());
                format!("back from {callee}")
            }
            (Block::Call(index), _) if !self.is_c() && self.calls[*index].results.iter().any(is_hidden) => {
                without_brackets(
                    self.calls[*index]
                        .results
                        .first()
                        .and_then(|result| temporaries.get(result))
                        .map_or("", String::as_str),
                )
                .to_owned()
            }
            (_, Some((temporary, value))) if is_hidden(&temporary) => words(value),
            (_, Some((variable, value))) if self.is_made_up(label) => {
                format!("{} = {}", self.name_in(variable, scope), words(value))
            }
            (Block::Action(Action::Assign(Place::Element(place), value)), _) if self.is_made_up(label) => {
                format!("{} = {}", words(self.expr(*place)), words(self.expr(*value)))
            }
            (Block::Test(condition), _) if !self.is_made_up(label) && self.is_inner_test(label) => {
                words(self.expr(*condition))
            }
            (Block::Jump, _) if self.is_made_up(label) => match self.outgoing(label).first().and_then(|edge| edge.to) {
                Some(target) => format!("on to {}", self.number(target)),
                None => "on to the end".to_owned(),
            },
            _ if self.is_c() && !self.quoted(label).is_empty() => self.quoted(label),
            _ if let Some(value) = self.returned(label) => format!("return {}", words(value)),
            (Block::Action(action), _) => {
                action.text_with(&|id| words(self.expr(id)), &|variable| self.name_in(variable, scope))
            }
            (Block::Test(condition), _) => words(self.expr(*condition)),
            (Block::Call(index) | Block::Return(index), _)
                if self.uses(self.calls[*index].label).any(|used| is_hidden(&used)) =>
            {
                let call = &self.calls[*index];
                let arguments = call.arguments.iter().map(|&argument| words(self.expr(argument)));
                let operands: Vec<String> = arguments
                    .chain(call.results.iter().map(|&result| self.name_in(result, scope).into_owned()))
                    .collect();
                let verb = if call.label == label { "call" } else { "return from" };
                format!("{verb} {}({})", self.procedure(call.callee).title(), operands.join(", "))
            }
            _ => self.block_text(label),
        }
    }

    /// Whether a test shares its text with other blocks, as that of `c ? a : b` does.
    fn is_inner_test(&self, test: Label) -> bool {
        let span = self.info(test).span;
        self.labels_in(span).iter().take(16).any(|&other| other != test && self.info(other).span == span)
    }

    pub(crate) fn expr_words(&self, expr: Expr<'_>, scope: ProcedureId) -> String {
        self.spoken(expr, scope, self.temporaries())
    }
}

fn without_brackets(words: &str) -> &str {
    words.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(words)
}
