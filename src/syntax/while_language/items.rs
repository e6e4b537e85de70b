//! A file as one flat list of heads, statements, brackets and closers, and what linear passes over
//! it tell: whether bodies end in closing keywords, and which `if` each `else` belongs to.

use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Diagnostic, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Semicolon,
    /// `(` or `{`.
    Open,
    Close,
    Begin,
    End,
    /// `fi`, `od` and their like.
    Closer,
    If,
    Elif,
    Else,
    /// The head of a `while` or a `for`.
    Loop,
    Repeat,
    Until,
    Procedure,
    Program,
    Declaration,
    Target,
    Simple,
}

impl Kind {
    /// Whether a sequence of statements stops before it.
    pub fn ends_sequence(self) -> bool {
        matches!(self, Kind::Close | Kind::End | Kind::Closer | Kind::Elif | Kind::Else | Kind::Until)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub kind: Kind,
    pub node: Syntax<'a>,
    /// Of an `if`: an `else` further on belongs to it.
    pub has_else: bool,
}

pub(super) struct Items<'a> {
    pub list: Vec<Item<'a>>,
    pub next: usize,
    /// Bodies run to a closing keyword.
    pub closers: bool,
    /// One closer ends a whole chain of `else if`.
    pub chains_share_closer: bool,
    /// A procedure whose body stands in `{ }` or `begin … end` has an `end` of its own as well.
    pub bracketed_procedures_end: bool,
}

impl<'a> Items<'a> {
    pub fn new(root: Syntax<'a>, source: &Source) -> Checked<Items<'a>> {
        let mut list = Vec::new();
        let mut open = vec![root.children()];
        while let Some(level) = open.last_mut() {
            let Some(node) = level.next() else {
                open.pop();
                continue;
            };
            match node.kind() {
                "group" => open.push(node.children()),
                kind => list.push(Item { kind: classify(kind), node, has_else: false }),
            }
        }
        if list.iter().all(|item| item.kind == Kind::Semicolon) {
            return Err(Diagnostic::new(Span::default(), "the file holds no statement"));
        }
        let mut items =
            Items { list, next: 0, closers: false, chains_share_closer: false, bracketed_procedures_end: false };
        items.count_closers(source);
        if !items.closers {
            items.pair_elses();
        }
        Ok(items)
    }

    pub fn peek(&self) -> Option<Item<'a>> {
        self.list.get(self.next).copied()
    }

    pub fn take(&mut self, kind: Kind) -> Option<Item<'a>> {
        let item = self.peek().filter(|item| item.kind == kind)?;
        self.next += 1;
        Some(item)
    }

    /// The position of the first item from `from` on that is none of `kinds`.
    pub fn past(&self, from: usize, kinds: &[Kind]) -> usize {
        from + self.list[from..].iter().take_while(|item| kinds.contains(&item.kind)).count()
    }

    /// The next item that is no `;`.
    pub fn upcoming(&self) -> Option<Item<'a>> {
        self.list.get(self.past(self.next, &[Kind::Semicolon])).copied()
    }

    pub fn skip_semicolons(&mut self) {
        self.next = self.past(self.next, &[Kind::Semicolon]);
    }

    /// The item last taken.
    pub fn previous(&self) -> Item<'a> {
        self.list[self.next.saturating_sub(1)]
    }

    /// Whether the body of the procedure at `head` is, after its declarations, a bracket.
    pub fn has_bracketed_body(&self, head: usize) -> bool {
        let first = self.list.get(self.past(head + 1, &[Kind::Semicolon, Kind::Declaration]));
        first.is_some_and(|item| item.kind == Kind::Begin || item.node.kind() == "{")
    }

    /// Whether the item at `at` is an `else` with an `if` after it on its line.
    pub fn is_else_if(&self, at: usize, source: &Source) -> bool {
        let [first, second] = [at, at + 1].map(|index| self.list.get(index));
        first.zip(second).is_some_and(|(first, second)| {
            let line = |item: &Item<'_>| source.line_of(item.node.span().start);
            (first.kind, second.kind) == (Kind::Else, Kind::If) && line(first) == line(second)
        })
    }

    /// `end` closes a `begin`, a procedure and perhaps a body. Counting tells which it does here.
    fn count_closers(&mut self, source: &Source) {
        let count = |kind: Kind| self.list.iter().filter(|item| item.kind == kind).count() as isize;
        let (mut plain, mut bracketed) = (0, 0);
        for (at, item) in self.list.iter().enumerate().filter(|(_, item)| item.kind == Kind::Procedure) {
            if !self.has_bracketed_body(at) {
                plain += 1;
            } else if item.node.field("opener").is_some() {
                bracketed += 1;
            }
        }
        let spare = count(Kind::End) + count(Kind::Closer) - count(Kind::Begin) - plain;
        let heads = count(Kind::If) + count(Kind::Loop);
        let chained = (0..self.list.len())
            .filter(|&at| self.list[at].kind == Kind::Else && self.is_else_if(at, source))
            .count() as isize;
        let named = count(Kind::Closer) > 0;
        let readings =
            [(false, false), (true, false), (true, true)].into_iter().filter(|(closers, _)| *closers || !named);
        let best = readings.flat_map(|(closers, shared)| [false, true].map(|ends| (closers, shared, ends))).min_by_key(
            |&(closers, shared, ends)| {
                let bodies = if closers { heads - if shared { chained } else { 0 } } else { 0 };
                (spare - bodies - if ends { bracketed } else { 0 }).abs()
            },
        );
        (self.closers, self.chains_share_closer, self.bracketed_procedures_end) = best.unwrap_or_default();
    }

    /// Gives each `else` to the nearest open `if`. One whose branch is a bracket stays open only
    /// for an `else` that comes at once.
    fn pair_elses(&mut self) {
        let mut open: Vec<usize> = Vec::new();
        // For each open bracket: the `if`s open outside it, and whether it is the last one's branch.
        let mut brackets: Vec<(usize, bool)> = Vec::new();
        for at in 0..self.list.len() {
            let floor = brackets.last().map_or(0, |bracket| bracket.0);
            let kind = self.list[at].kind;
            if matches!(kind, Kind::Else | Kind::Elif)
                && open.len() > floor
                && let Some(head) = open.pop()
            {
                self.list[head].has_else = true;
            }
            match kind {
                Kind::If | Kind::Elif => open.push(at),
                Kind::Procedure => open.truncate(floor),
                Kind::Open | Kind::Begin => brackets.push((open.len(), open.last().is_some_and(|head| head + 1 == at))),
                Kind::Repeat => brackets.push((open.len(), false)),
                Kind::Close | Kind::End | Kind::Until => {
                    let opened = kind != Kind::End || !brackets.is_empty();
                    let (outside, is_branch) = if opened { brackets.pop().unwrap_or_default() } else { (0, false) };
                    let follower = self.list.get(self.past(at + 1, &[Kind::Semicolon]));
                    let closes_if =
                        is_branch && !follower.is_some_and(|item| matches!(item.kind, Kind::Else | Kind::Elif));
                    open.truncate(outside - usize::from(closes_if));
                }
                _ => {}
            }
            let has_end = kind == Kind::Procedure
                && (!self.has_bracketed_body(at)
                    || (self.bracketed_procedures_end && self.list[at].node.field("opener").is_some()));
            if has_end {
                brackets.push((open.len(), false));
            }
        }
    }
}

fn classify(kind: &str) -> Kind {
    match kind {
        ";" => Kind::Semicolon,
        "(" | "{" => Kind::Open,
        ")" | "}" => Kind::Close,
        "begin" => Kind::Begin,
        "end" => Kind::End,
        "closer" => Kind::Closer,
        "if_head" => Kind::If,
        "elif_head" => Kind::Elif,
        "else" => Kind::Else,
        "while_head" | "for_head" | "count_head" => Kind::Loop,
        "repeat" => Kind::Repeat,
        "until" => Kind::Until,
        "procedure_head" => Kind::Procedure,
        "program_head" => Kind::Program,
        "declaration" => Kind::Declaration,
        "target" => Kind::Target,
        _ => Kind::Simple,
    }
}
