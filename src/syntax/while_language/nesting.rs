//! How far a body reaches: by brackets, by closing keywords, or by layout.

use super::Lowerer;
use super::items::{Item, Kind};
use crate::support::{abridged, deeper};
use crate::syntax::builder::Lowering;
use crate::syntax::tree::{DEEPEST, Syntax, too_deep};
use crate::syntax::{Body, Checked, Diagnostic, Loop, Statement};

impl<'a> Lowerer<'a> {
    pub(super) fn program(&mut self) -> Checked<()> {
        self.sequence()?;
        let Some(stray) = self.items.peek() else {
            self.arrive_at_end();
            return Ok(());
        };
        let word = abridged(stray.node.text(), 20);
        let error = Diagnostic::new(stray.node.span(), format!("expected a statement, found `{word}`"));
        Err(error.hint(match stray.kind {
            Kind::Else | Kind::Elif => "no `if` is open here",
            Kind::Until => "no `repeat` is open here",
            _ => "nothing is open that this could close",
        }))
    }

    /// Statements, up to whatever closes them.
    pub(super) fn sequence(&mut self) -> Checked<()> {
        while self.items.upcoming().is_some_and(|item| !item.kind.ends_sequence()) {
            self.next_statement()?;
        }
        self.items.skip_semicolons();
        if self.items.peek().is_some_and(|item| !matches!(item.kind, Kind::Else | Kind::Elif)) {
            self.arrive(self.items.next);
        }
        Ok(())
    }

    /// A statement that must be parted from the one before by `;`, a line end or a closer.
    fn next_statement(&mut self) -> Checked<()> {
        let before = self.items.previous();
        if let Some(item) = self.items.peek().filter(|item| self.items.next > 0 && item.kind != Kind::Semicolon)
            && matches!(before.kind, Kind::Simple | Kind::BranchGoto | Kind::Until | Kind::Declaration)
            && item.node.kind() != "do"
            && !(before.kind == Kind::Declaration && item.kind == Kind::Begin)
            && self.source.line_of(before.node.span().end) == self.line(item)
        {
            let found =
                abridged(item.node.descendants().find(|node| node.keyword().is_empty()).map_or("", Syntax::text), 20);
            return Err(Diagnostic::new(before.node.span().after(), format!("expected `;`, found `{found}`")));
        }
        self.items.skip_semicolons();
        self.statement()
    }

    fn statement(&mut self) -> Checked<()> {
        let Some(item) = self.items.peek().filter(|item| !item.kind.ends_sequence() && item.kind != Kind::Semicolon)
        else {
            return Err(self.expected("a statement"));
        };
        self.arrive(self.items.next);
        self.items.next += 1;
        Diagnostic::unless_cancelled(self.out.control)?;
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(too_deep(item.node.span()));
        }
        deeper(|| match item.kind {
            Kind::Open => self.bracket(Kind::Close, item, "a closing bracket"),
            Kind::Begin => self.bracket(Kind::End, item, "`end`"),
            Kind::If => self.conditional(item),
            Kind::Branch => self.branch(item),
            Kind::Loop => self.in_block(|this| this.headed_loop(item)),
            Kind::Repeat => self.repeat_loop(item),
            Kind::Procedure => self.procedure(item),
            Kind::Program => Ok(()),
            Kind::Declaration => self.declaration(item.node),
            Kind::Target => self.target(item),
            _ => self.simple(item.node),
        })?;
        self.depth -= 1;
        Ok(())
    }

    fn bracket(&mut self, closer: Kind, opener: Item<'a>, wanted: &str) -> Checked<()> {
        let is_first = self.depth == 1 && self.out.body.len() == self.initialisers;
        if is_first && self.items.last_kind == closer {
            self.scopes.wrapper = Some(1);
        }
        self.in_block(|this| this.closed_by(closer, opener, wanted))?;
        if is_first {
            self.scopes.wrapper = None;
        }
        Ok(())
    }

    fn target(&mut self, item: Item<'a>) -> Checked<()> {
        let name = item.node.part("name")?;
        let interned = self.out.ast.intern(name.text());
        self.out.emit(Statement::Target(interned, name.span()));
        match self.items.peek() {
            Some(next) if !next.kind.ends_sequence() && next.kind != Kind::Semicolon => self.statement(),
            _ => Ok(()),
        }
    }

    pub(super) fn closed_by(&mut self, closer: Kind, opener: Item<'a>, wanted: &str) -> Checked<Item<'a>> {
        self.sequence()?;
        self.items.take(closer).ok_or_else(|| self.unclosed(opener, wanted))
    }

    fn unclosed(&self, opener: Item<'a>, wanted: &str) -> Diagnostic {
        if self.items.peek().is_some_and(|item| item.kind == Kind::Else) {
            return self.expected(wanted).hint("no `if` is open here");
        }
        let word = opener.node.children().next().unwrap_or(opener.node).text();
        self.expected(wanted).hint(format!("the `{word}` of line {} is still open", self.line(opener) + 1))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.items.peek() {
            Some(item) => Diagnostic::new(
                item.node.span(),
                format!("expected {wanted}, found `{}`", abridged(item.node.text(), 20)),
            ),
            None => Diagnostic::new(
                self.items.previous().node.span().after(),
                format!("expected {wanted}, found the end of the file"),
            ),
        }
    }

    fn line(&self, item: Item<'a>) -> usize {
        self.source.line_of(item.node.span().start)
    }

    /// Where a line's first item stands.
    fn line_start(&self, line: usize) -> u32 {
        self.items.lines.indentation(line, self.source).1
    }

    fn conditional(&mut self, head: Item<'a>) -> Checked<()> {
        let test = self.test(head.node)?;
        let then = self.body(head)?;
        let mut otherwise = Vec::new();
        let mut closed = false;
        if self.items.closers || head.has_else {
            self.items.skip_semicolons();
            if self.items.chains_share_closer && self.items.is_else_if(self.items.next, self.source) {
                self.items.next += 1;
                otherwise = self.body_of(Self::statement)?;
                closed = true;
            } else if let Some(word) = self.items.take(Kind::Else) {
                self.note_dangling(head, word);
                otherwise = self.body(word)?;
            } else if let Some(link) = self.items.take(Kind::Elif) {
                self.note_dangling(head, link);
                otherwise = self.body_of(|this| {
                    this.arrive(this.items.next - 1);
                    this.conditional(link)
                })?;
                closed = true;
            }
        }
        if !closed {
            self.closer(head, ["fi", "endif"])?;
        }
        self.emit_if(head, test, [then, otherwise]);
        Ok(())
    }

    fn note_dangling(&mut self, head: Item<'a>, word: Item<'a>) {
        let start = self.line_start(self.line(word));
        if word.passes_an_if {
            let message = format!(
                "this belongs to the `if` of line {}, as it is indented, and not to the nearest one",
                self.line(head) + 1
            );
            self.out.note_each(word.node.span(), &message);
        } else if !self.items.closers
            && start == word.node.span().start
            && self.items.lines.is_deeper(self.line(head), self.line(word), self.source)
        {
            self.out.note_each(
                word.node.span(),
                "this `else` belongs to the nearest open `if`, although it is indented less",
            );
        }
    }

    fn headed_loop(&mut self, head: Item<'a>) -> Checked<()> {
        let mut cycle = self.loop_head(head.node)?;
        self.scopes.loops += 1;
        cycle.body = self.body(head)?;
        self.scopes.loops -= 1;
        self.closer(head, ["od", "done"])?;
        self.out.emit(Statement::Loop(Box::new(cycle)));
        Ok(())
    }

    fn repeat_loop(&mut self, head: Item<'a>) -> Checked<()> {
        self.scopes.loops += 1;
        let wanted = if head.node.kind() == "repeat" { "`until`" } else { "`while` and a condition" };
        let (first, until) = self.in_block(|this| this.aside(|this| this.closed_by(Kind::Until, head, wanted)))?;
        self.scopes.loops -= 1;
        let (before, test) = self.aside(|this| this.test(until.node))?;
        let stays_on = until.node.kind() == "while_head";
        self.out.emit(Statement::Loop(Box::new(Loop { first, stays_on, ..Loop::with_test(before, test) })));
        Ok(())
    }

    fn closer(&mut self, head: Item<'a>, words: [&str; 2]) -> Checked<()> {
        if !self.items.closers {
            return Ok(());
        }
        let fits = |item: Item<'_>| {
            // The last word of `end while` counts as `done`, and that of `end if` as `endif`.
            let word = item.node.children().last().map_or("", Syntax::kind);
            item.kind == Kind::End || (item.kind == Kind::Closer && words.contains(&word))
        };
        if !self.items.peek().is_some_and(fits) {
            return Err(self.unclosed(head, &format!("`{}`, `{}` or `end`", words[0], words[1])));
        }
        self.items.next += 1;
        Ok(())
    }

    /// The body of an `if`, an `else` or a loop.
    fn body(&mut self, head: Item<'a>) -> Checked<Body> {
        self.in_block(|this| this.body_of(|this| this.body_statements(head)))
    }

    fn body_statements(&mut self, head: Item<'a>) -> Checked<()> {
        if self.items.closers {
            return self.sequence();
        }
        let opener = if head.kind == Kind::Else { Some(head.node) } else { head.node.field("opener") };
        let first = self.items.peek().map(|item| item.kind);
        if opener.is_none() && first == Some(Kind::Semicolon) {
            if self.inside_tip {
                return Err(self.expected("a statement").hint("a body that begins with `*` needs a space or braces"));
            }
            self.out.note(head.node.span().after(), "this `;` is the whole body");
            return Ok(());
        }
        self.statement()?;
        if matches!(first, Some(Kind::Open | Kind::Begin)) {
            return Ok(());
        }
        while let Some(next) =
            self.items.upcoming().filter(|item| !item.kind.ends_sequence() && item.kind != Kind::Procedure)
        {
            let Some(reason) = self.reason_to_extend(head, opener, next) else { break };
            self.out.note(next.node.span(), reason);
            self.next_statement()?;
        }
        Ok(())
    }

    fn reason_to_extend(&self, head: Item<'a>, opener: Option<Syntax<'a>>, next: Item<'a>) -> Option<&'static str> {
        let (head_line, line) = (self.line(head), self.line(next));
        let opens_this_line = |word: Syntax<'_>| word.kind() != "then" && self.line_start(line) == word.span().start;
        if head.has_else {
            Some("this belongs to the `then` branch, which runs to its `else`")
        } else if self.items.is_tip {
            None
        } else if line > head_line && self.items.lines.is_deeper(line, head_line, self.source) {
            Some("this belongs to the body above, since it is indented deeper than that body's head")
        } else if opener.is_some_and(opens_this_line) {
            Some("this belongs to the body, since an `else` or `do` that opens a line takes the rest of it")
        } else {
            None
        }
    }
}
