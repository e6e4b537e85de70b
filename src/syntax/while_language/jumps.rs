//! Jumps: to a name or to the number of a line, and the conditional jump that is one block.

use rustc_hash::FxHashSet;

use super::Lowerer;
use super::items::{Item, Kind};
use super::lines::number_in;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// What the `goto`s of a file lead to. Only a line that one of them names becomes a jump target.
#[derive(Default)]
pub(super) struct Destinations<'a> {
    /// The names that stand before a `:`.
    names: FxHashSet<&'a str>,
    numbers: FxHashSet<u32>,
    /// The numbers after every line's, each with the first jump to it.
    ends: Vec<Written>,
}

impl<'a> Lowerer<'a> {
    /// Finds the lines that are jumped to, and refuses a jump to a number that no line has.
    pub(super) fn gather_destinations(&mut self) -> Checked<()> {
        let nodes = || self.items.list.iter().map(|item| item.node.field("block").unwrap_or(item.node));
        let named = |kind: &str| -> Vec<Syntax<'a>> {
            nodes().filter(|node| node.kind() == kind).filter_map(|node| node.field("name")).collect()
        };
        let (targets, gotos) = (named("target"), named("goto"));
        self.destinations.names = targets.into_iter().map(Syntax::text).collect();
        let mut lines: Vec<u32> = self.items.lines.all.iter().map(|line| line.written.number).collect();
        lines.sort_unstable();
        for destination in gotos {
            let Some(number) = self.line_meant(destination)? else { continue };
            let (span, is_new) = (destination.span(), self.destinations.numbers.insert(number));
            let Err(position) = lines.binary_search(&number) else { continue };
            let hint = match (position.checked_sub(1).map(|below| lines[below]), lines.get(position)) {
                (Some(_), None) => {
                    self.destinations.ends.extend(is_new.then_some(Written { number, span }));
                    continue;
                }
                (None, None) => format!("expected `{number}:` before a statement"),
                (None, Some(first)) => format!("the lowest number is {first}"),
                (Some(below), Some(above)) => format!("the nearest numbers are {below} and {above}"),
            };
            return Err(Diagnostic::new(span, format!("no line has the number {number}")).hint(hint));
        }
        self.out.ast.highest_line = lines.last().copied().max(self.destinations.numbers.iter().copied().max());
        self.note_numbering(&lines);
        Ok(())
    }

    /// Notes lines out of order, and a jump so far past the end that it may be a slip.
    fn note_numbering(&mut self, sorted: &[u32]) {
        let all = &self.items.lines.all;
        if let Some(pair) = all.windows(2).find(|pair| pair[0].written.number > pair[1].written.number) {
            self.out.note(pair[1].written.span, "lines run in the order of the text, and not of their numbers");
        }
        let Some(&last) = sorted.last() else { return };
        let step = sorted.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(1);
        for end in self.destinations.ends.iter().filter(|end| end.number - last > step) {
            let message = format!("the numbers stop at {last}, so a jump to {} ends the program", end.number);
            self.out.note_each(end.span, &message);
        }
    }

    /// The number of the line that a `goto` names, unless it names a target.
    fn line_meant(&self, destination: Syntax<'a>) -> Checked<Option<u32>> {
        let text = destination.text();
        let is_lettered = self.items.lines.is_lettered
            && !self.destinations.names.contains(text)
            && text.strip_prefix(['l', 'L']).is_some_and(|rest| rest.parse::<u64>().is_ok());
        (destination.kind() == "number" || is_lettered).then(|| number_in(destination)).transpose()
    }

    pub(super) fn destination(&mut self, goto: Syntax<'a>) -> Checked<Name> {
        let name = goto.part("name")?;
        Ok(match self.line_meant(name)? {
            Some(number) => self.out.ast.intern(&number.to_string()),
            None => self.out.ast.intern(name.text()),
        })
    }

    fn line_target(&mut self, line: Written) {
        let name = self.out.ast.intern(&line.number.to_string());
        self.out.emit(Statement::Target(name, line.span));
    }

    /// Comes to the item at `position`: emits the targets of its lines, and holds its label for its first block.
    pub(super) fn arrive(&mut self, position: usize) {
        let item = self.items.list.get(position).copied();
        self.line_label = item.and_then(|item| item.label);
        for at in self.items.lines.at(position) {
            let line = self.items.lines.all[at].written;
            if !self.destinations.numbers.contains(&line.number) || item.is_some_and(|it| it.kind == Kind::Procedure) {
                continue;
            }
            self.line_target(line);
            if item.is_some_and(|item| matches!(item.kind, Kind::Close | Kind::End | Kind::Closer)) {
                self.out.note_each(line.span, "a jump to this line goes to the end of the body that it closes");
            }
        }
    }

    /// Emits the targets that stand for the end of the program.
    pub(super) fn arrive_at_end(&mut self) {
        self.arrive(self.items.list.len());
        std::mem::take(&mut self.destinations.ends).into_iter().for_each(|end| self.line_target(end));
    }

    /// The label of a block: the one written on it, or else the number of its line.
    pub(super) fn label_or_line(&mut self, written: Option<Written>) -> Checked<Option<Written>> {
        match (written, self.line_label.take()) {
            (Some(label), Some(line)) if label.number != line.number => {
                let message = format!("this block has the label {}, but its line is {}", label.number, line.number);
                Err(Diagnostic::new(label.span, message).hint("a line's number is its label; write only one of them"))
            }
            (written, line) => Ok(written.or(line)),
        }
    }

    /// `if b goto 7`, `ifFalse b goto 7` or `if b goto 7 else goto 9`.
    pub(super) fn branch(&mut self, head: Item<'a>) -> Checked<()> {
        let test = self.test(head.node)?;
        let mut bodies = [Vec::new(), Vec::new()];
        for body in &mut bodies {
            if let Some(goto) = self.items.take(Kind::BranchGoto) {
                *body = self.body_of(|this| this.simple(goto.node))?;
                self.out.ast.edge_jumps.extend(body.iter().copied());
                while self.items.take(Kind::BranchFiller).is_some() {}
            }
        }
        self.emit_if(head, test, bodies);
        Ok(())
    }

    /// `bodies` are in the order of the text.
    pub(super) fn emit_if(&mut self, head: Item<'a>, test: Test, mut bodies: [Body; 2]) {
        if head.node.keyword() == "if_false" {
            bodies.reverse();
        }
        for body in bodies.iter().filter(|_| !self.items.lines.all.is_empty()) {
            if let [only] = body[..]
                && let Statement::Jump(Jump::Goto(_), Site { written: None, .. }) = self.out.ast.statement(only)
            {
                self.out.ast.edge_jumps.insert(only);
            }
        }
        let [then, otherwise] = bodies;
        self.out.emit(Statement::If { test, then, otherwise });
    }
}
