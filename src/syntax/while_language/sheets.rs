//! Passes over the items that find the forms of exercise sheets, before bodies are nested: conditional jumps,
//! the `while` that closes a `do`, and an `end` that stops the program.

use super::items::{Item, Items, Kind};
use crate::support::Arrange;
use crate::syntax::Source;
use crate::syntax::tree::Syntax;

impl Items<'_> {
    /// Takes each `if … goto` out of the nesting, so that no layout and no closer gives it a body.
    /// Without numbered lines, a plain `if` and its `goto` are two blocks, as in any other `if`.
    pub fn find_branches(&mut self) {
        for at in 0..self.list.len() {
            let head = self.list[at];
            let is_one_block = !self.lines.all.is_empty() || head.node.keyword() != "if";
            if head.kind != Kind::If || !is_one_block || !self.is_unnumbered_goto(at + 1) {
                continue;
            }
            let next = self.past(at + 2, &[Kind::Semicolon]);
            let jumps_twice = self.list.get(next).is_some_and(|item| item.kind == Kind::Else)
                && self.lines.at(next).is_empty()
                && self.is_unnumbered_goto(next + 1);
            let last = if jumps_twice { next + 1 } else { at + 1 };
            // An `else`, or a `fi` after a `then`, shows that this is the head of an ordinary `if`.
            let goes_on = self.list.get(self.past(last + 1, &[Kind::Semicolon])).is_some_and(|item| match item.kind {
                Kind::Else | Kind::Elif => true,
                Kind::Closer => {
                    head.node.field("opener").is_some() && matches!(item.node.keyword(), "fi" | "endif" | "end")
                }
                _ => false,
            });
            if goes_on {
                continue;
            }
            self.list[at].kind = Kind::Branch;
            for item in &mut self.list[at + 1..=last] {
                item.kind = if item.node.kind() == "goto" { Kind::BranchGoto } else { Kind::BranchFiller };
            }
        }
    }

    fn is_unnumbered_goto(&self, at: usize) -> bool {
        self.list.get(at).is_some_and(|item| item.node.kind() == "goto") && self.lines.at(at).is_empty()
    }

    /// In numbered code where nothing could be open, `7: end` is a statement.
    pub fn find_stops(&mut self) {
        let opens = |item: &Item<'_>| {
            matches!(item.kind, Kind::Begin | Kind::Procedure | Kind::Program | Kind::If | Kind::Loop)
        };
        if !self.list.iter().any(opens) {
            let ends = self.list.iter_mut().filter(|item| item.kind == Kind::End && item.label.is_some());
            ends.for_each(|item| item.kind = Kind::Simple);
        }
    }

    /// Makes the `while` that closes a `do` an `until`. If it took the next loop's `do` for its own, that is given back.
    pub fn close_do_loops(&mut self, source: &Source) {
        let old = self.list.clone();
        // The positions of the open brackets, `repeat`s and `do`s, and of the bracket that closed last.
        let (mut open, mut closed): (Vec<usize>, _) = (Vec::new(), None);
        let mut given_back = Vec::new();
        for (at, item) in old.iter().enumerate() {
            match item.kind {
                Kind::Semicolon => continue,
                Kind::Open | Kind::Begin | Kind::Repeat => open.push(at),
                Kind::End if open.last().is_none_or(|&opener| old[opener].kind != Kind::Begin) => {}
                Kind::Close | Kind::End | Kind::Until => {
                    closed = open.pop();
                    continue;
                }
                Kind::Loop if item.node.kind() == "while_head" => {
                    let is_do = |head: usize| old[head].node.kind() == "do_head" || old[head].kind == Kind::Loop;
                    if let Some(head) = open.last().copied().filter(|&head| is_do(head) && head + 1 < at)
                        && (closed == Some(head + 1) || self.lacks_body(at, source))
                    {
                        open.pop();
                        self.list[at].kind = Kind::Until;
                        if let Some(opener) = item.node.field("opener") {
                            given_back.push((at + 1, opener));
                            open.push(at);
                        }
                    }
                }
                _ => {}
            }
            closed = None;
        }
        self.insert_dos(&given_back);
    }

    /// Whether nothing that could be its body follows the `while` at `at`.
    fn lacks_body(&self, at: usize, source: &Source) -> bool {
        let (head, next) = (self.list[at].node, self.list.get(at + 1));
        let line = source.line_of(head.span().start);
        let last_line = head.field("condition").map_or(line, |condition| source.line_of(condition.span().end));
        let is_apart = |node: Syntax<'_>| {
            let below = source.line_of(node.span().start);
            below > last_line && !self.lines.is_deeper(below, line, source)
        };
        match (head.field("opener"), next) {
            (Some(opener), _) => is_apart(opener),
            (None, None) => true,
            (None, Some(next)) if next.kind == Kind::Semicolon || next.kind.ends_sequence() => true,
            (None, Some(next)) => !matches!(next.kind, Kind::Open | Kind::Begin) && is_apart(next.node),
        }
    }
}

impl<'a> Items<'a> {
    /// Puts each `do` before the item at its position.
    fn insert_dos(&mut self, dos: &[(usize, Syntax<'a>)]) {
        for line in &mut self.lines.all {
            line.item += dos.partition_point(|&(at, _)| at <= line.item);
        }
        self.list.extend(dos.iter().map(|&(_, node)| Item::new(Kind::Repeat, node)));
        if !dos.is_empty() {
            self.list.arrange_by(|item| item.node.span().start);
        }
    }
}
