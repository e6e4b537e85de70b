//! A file as one flat list of heads, statements, brackets and closers, and what linear passes over
//! it tell: whether bodies end in closing keywords, and which `if` each `else` belongs to.

use super::lines::Lines;
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Diagnostic, Source, Span, Written};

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
    /// `repeat`, or the `do` of `do S while b`.
    Repeat,
    /// `until b`, or the `while b` that closes a `do`.
    Until,
    /// The head of a conditional jump that is one block.
    Branch,
    BranchGoto,
    /// The `;` and the `else` between the two `goto`s of a conditional jump.
    BranchFiller,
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
    /// Of an `else`: by its indentation it belongs to an outer `if`, and not to the nearest.
    pub passes_an_if: bool,
    /// The number of its line, if its first block is the first there.
    pub label: Option<Written>,
}

impl<'a> Item<'a> {
    pub fn new(kind: Kind, node: Syntax<'a>) -> Self {
        Item { kind, node, has_else: false, passes_an_if: false, label: None }
    }

    pub fn has_block(&self) -> bool {
        match self.kind {
            Kind::Declaration => self.node.children().any(|declarator| declarator.field("value").is_some()),
            kind => matches!(kind, Kind::Simple | Kind::If | Kind::Elif | Kind::Loop | Kind::Until | Kind::Procedure),
        }
    }
}

pub(super) struct Items<'a> {
    pub list: Vec<Item<'a>>,
    pub lines: Lines,
    pub next: usize,
    /// The kind of the last item that is no `;`.
    pub last_kind: Kind,
    /// Bodies run to a closing keyword.
    pub closers: bool,
    /// One closer ends a whole chain of `else if`.
    pub chains_share_closer: bool,
    /// A procedure whose body stands in `{ }` or `begin … end` has an `end` of its own as well.
    pub bracketed_procedures_end: bool,
    /// There is a function as TIP writes it. Layout then means nothing.
    pub is_tip: bool,
}

impl<'a> Items<'a> {
    pub fn new(root: Syntax<'a>, source: &Source) -> Checked<Items<'a>> {
        let (mut list, mut lines) = (Vec::new(), Lines::default());
        let mut open = vec![root.children()];
        while let Some(level) = open.last_mut() {
            let Some(node) = level.next() else {
                open.pop();
                continue;
            };
            match node.kind() {
                "group" => open.push(node.children()),
                "line_number" => lines.add(node, list.len(), source)?,
                kind => {
                    list.push(Item::new(classify(kind), node));
                    if let Some(number) = lines.taken_for_label(node, source) {
                        lines.add(number, list.len(), source)?;
                    }
                }
            }
        }
        lines.label(&mut list, source)?;
        let Some(last_kind) = list.iter().map(|item| item.kind).rfind(|&kind| kind != Kind::Semicolon) else {
            return Err(Diagnostic::new(Span::default(), "the file holds no statement"));
        };
        let mut items = Items {
            list,
            lines,
            next: 0,
            last_kind,
            closers: false,
            chains_share_closer: false,
            bracketed_procedures_end: false,
            is_tip: false,
        };
        items.find_functions();
        items.find_branches();
        items.close_do_loops(source);
        items.find_stops();
        items.count_closers(source);
        // Indentation that leaves an `else` without an `if` was not meant to count.
        if !items.closers && (items.is_tip || !items.pair_elses(Some(source))) {
            items.pair_elses(None);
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

    /// The position among the `open` ones of the `if` that the `else` at `at` is indented as.
    fn aligned_if(&self, at: usize, open: &[usize], source: &Source) -> Option<usize> {
        const FURTHEST: usize = 64;
        let line = |item: usize| source.line_of(self.list[item].node.span().start);
        let (column, start) = self.lines.indentation(line(at), source);
        if start != self.list[at].node.span().start {
            return None;
        }
        for position in (0..open.len()).rev().take(FURTHEST) {
            let head_line = line(open[position]);
            let (head_column, head_start) = self.lines.indentation(head_line, source);
            let follows_outer_if = position > 0
                && self.list[open[position - 1]].node.span().start == head_start
                && self.list[open[position] - 1].kind != Kind::Semicolon;
            if head_column <= column && !follows_outer_if {
                return (head_column == column).then_some(position);
            }
        }
        None
    }

    /// Gives each `else` to the open `if` that it is indented as in `layout`, or else to the nearest,
    /// and says whether each found one. An `if` whose branch is a bracket stays open only for an
    /// `else` that comes at once.
    fn pair_elses(&mut self, layout: Option<&Source>) -> bool {
        self.list.iter_mut().for_each(|item| (item.has_else, item.passes_an_if) = (false, false));
        let mut all_paired = true;
        let mut open: Vec<usize> = Vec::new();
        // For each open bracket: the `if`s open outside it, and whether it is the last one's branch.
        let mut brackets: Vec<(usize, bool)> = Vec::new();
        for at in 0..self.list.len() {
            let floor = brackets.last().map_or(0, |bracket| bracket.0);
            let kind = self.list[at].kind;
            if matches!(kind, Kind::Else | Kind::Elif) {
                if open.len() > floor {
                    let aligned = layout.and_then(|source| self.aligned_if(at, &open[floor..], source));
                    let position = aligned.map_or(open.len() - 1, |position| floor + position);
                    self.list[open[position]].has_else = true;
                    self.list[at].passes_an_if = position + 1 < open.len();
                    open.truncate(position);
                } else {
                    all_paired = false;
                }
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
        all_paired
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
        "repeat" | "do_head" => Kind::Repeat,
        "until" => Kind::Until,
        "procedure_head" => Kind::Procedure,
        "program_head" => Kind::Program,
        "declaration" => Kind::Declaration,
        "target" => Kind::Target,
        _ => Kind::Simple,
    }
}
