//! Simple statements, the heads of loops, and written labels.

use super::Lowerer;
use super::pointers::without_brackets;
use crate::arithmetic::{Comparison, Operator};
use crate::support::counted;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// What an assignment writes to.
#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    Written(Syntax<'a>),
    /// The variable of a declaration, which is not in scope in its own initial value.
    Declared(Name),
}

impl<'a> Lowerer<'a> {
    /// The labels written on a node, of which it may have `most`.
    pub(super) fn written(&self, node: Syntax<'a>, most: usize) -> Checked<[Option<Written>; 2]> {
        let mut found = [None; 2];
        let mut count = 0;
        for label in node.fields("label").filter(|&label| !self.items.lines.is_number(label, self.source)) {
            let mut digits = String::new();
            for character in label.text().chars() {
                let position = |alphabet: &str| alphabet.chars().position(|digit| digit == character);
                let lowered = position("₀₁₂₃₄₅₆₇₈₉");
                if lowered.is_some() && !digits.contains(' ') {
                    digits.push(' ');
                }
                let digit = position("0123456789").or(position("⁰¹²³⁴⁵⁶⁷⁸⁹")).or(lowered);
                digits.push(digit.map_or(' ', |digit| char::from(b'0' + digit as u8)));
            }
            for number in digits.split_whitespace() {
                if count == most {
                    return Err(Diagnostic::new(label.span(), format!("expected {} here", counted(most, "label"))));
                }
                let number = number.parse().ok().filter(|&number| number < 1_000_000_000);
                let number =
                    number.ok_or_else(|| Diagnostic::new(label.span(), "a label may have at most nine digits"))?;
                found[count] = Some(Written { number, span: label.span() });
                count += 1;
            }
        }
        Ok(found)
    }

    /// The site of a block that can have no label but the number of its line.
    pub(super) fn site_on_line(&mut self, span: Span) -> Site {
        Site { span, written: self.line_label.take() }
    }

    /// The condition of a head, an `assume` or an `assert`, after emitting its side effects.
    pub(super) fn test(&mut self, node: Syntax<'a>) -> Checked<Test> {
        let condition = node.part("condition")?;
        let labelled = condition.kind() == "labelled_test";
        let written = self.label_or_line(self.written(condition, 1)?[0])?;
        let value = self.expression(if labelled { condition.part("value")? } else { condition }, condition.span())?;
        Ok(Test { condition: value, site: Site { span: condition.span(), written } })
    }

    pub(super) fn loop_head(&mut self, head: Syntax<'a>) -> Checked<Loop> {
        if head.kind() == "count_head" {
            return self.counted_loop(head);
        }
        for first in head.fields("first") {
            if first.kind() == "declaration" { self.declaration(first)? } else { self.simple(first)? }
        }
        let (before, test) = self.aside(|this| match head.field("condition") {
            Some(_) => this.test(head),
            None => {
                let semicolon = head.children().filter(|child| child.kind() == ";").last().unwrap_or(head);
                Ok(Test { condition: this.out.add(Node::Boolean(true)), site: this.site_on_line(semicolon.span()) })
            }
        })?;
        let step = self.body_of(|this| head.fields("step").try_for_each(|step| this.simple(step)))?;
        Ok(Loop { step, ..Loop::with_test(before, test) })
    }

    /// `for i := a to b` is `for (i := a; i <= b; i++)`.
    fn counted_loop(&mut self, head: Syntax<'a>) -> Checked<Loop> {
        let (counter, from, to) = (head.part("name")?, head.part("from")?, head.part("to")?);
        let site = self.site_on_line(counter.span().to(from.span()));
        self.assign_to(Target::Written(counter), from, site)?;
        let name = self.resolve(counter);
        let (read, one) = (self.out.add(Node::Variable(name)), self.out.ast.exprs.number(1));
        let (before, limit) = self.aside(|this| this.expression(to, to.span()))?;
        if self.out.ast.exprs.get(limit).number().is_none() {
            self.out.note(to.span(), "the limit of a `for … to` is evaluated anew before each round");
        }
        let upward = head.part("direction")?.kind() == "to";
        let (comparison, operator) =
            if upward { (Comparison::AtMost, Operator::Add) } else { (Comparison::AtLeast, Operator::Subtract) };
        let test = Test { condition: self.out.add(Node::Compare(comparison, read, limit)), site: to.span().into() };
        let next = self.out.add(Node::Arithmetic(operator, read, one));
        let step = self.out.ast.add(Statement::Action(Action::Assign(Place::Variable(name), next), to.span().into()));
        Ok(Loop { step: vec![step], ..Loop::with_test(before, test) })
    }

    pub(super) fn simple(&mut self, outer: Syntax<'a>) -> Checked<()> {
        let node = if outer.kind() == "labelled_block" { outer.part("block")? } else { outer };
        let calls =
            node.kind() == "call_statement" || node.field("value").is_some_and(|value| self.is_procedure_call(value));
        let [written, return_label] = self.written(outer, if calls { 2 } else { 1 })?;
        let site = Site { span: outer.span(), written: self.label_or_line(written)? };
        self.block(node, site)?;
        if let Some(label) = return_label {
            match self.out.ast.statements.last_mut() {
                Some(Statement::Call(call)) => call.return_label = return_label,
                _ => return Err(Diagnostic::new(label.span, "expected 1 label here")),
            }
        }
        Ok(())
    }

    fn block(&mut self, node: Syntax<'a>, mut site: Site) -> Checked<()> {
        let action = match node.kind() {
            "assignment" if node.field("operator").is_none() => {
                return self.assign_all(Target::Written(node.part("place")?), node, site);
            }
            "assignment" | "increment" => return self.update(node, site),
            "print_all"
                if !self.arities.contains_key(node.part("name")?.text()) && node.field("argument").is_none() =>
            {
                self.print_all()
            }
            "call_statement" | "print_all" => return self.call(node, Vec::new(), site),
            "multiple_assignment" => {
                node.fields("place").for_each(|place| self.scopes.assigned(place.text()));
                let results = node.fields("place").map(|place| self.variable(place)).collect();
                return self.call(node.part("value")?, results, site);
            }
            "read" => {
                for place in node.fields("place") {
                    let action = Action::Assign(self.place(place, site.span)?, self.out.add(Node::ANY));
                    self.out.act(action, site);
                    self.scopes.assigned(place.text());
                    site.written = None;
                }
                return Ok(());
            }
            "print" => Action::Print {
                items: self.operands(node.fields("value"), site.span)?,
                formats: Box::default(),
                ends_line: true,
            },
            "assume" | "assert" => {
                let test = self.test(node)?;
                site.written = site.written.or(test.site.written);
                if node.kind() == "assume" { Action::Assume(test.condition) } else { Action::Assert(test.condition) }
            }
            "raise" => {
                let (left, right) =
                    (self.expression(node.part("value")?, site.span)?, self.out.add(Node::Boolean(false)));
                let never = self.out.add(Node::Logic { goes_on: true, left, right });
                self.out.act(Action::Assert(never), site);
                self.out.ast.raises.extend(self.out.body.last());
                return Ok(());
            }
            "stop" | "end" if self.ends_program(node) => {
                if node.kind() == "end" && self.items.upcoming().is_some() {
                    self.out.note(site.span, "this `end` closes nothing, so it ends the program");
                }
                self.out.emit(Statement::Jump(Jump::Return(None), site));
                return Ok(());
            }
            "stop" => {
                let never = self.out.add(Node::Boolean(false));
                if node.keyword() == "fail" { Action::Assert(never) } else { Action::Assume(never) }
            }
            "malloc" => match self.place(node.part("place")?, site.span)? {
                Place::Element(load) if self.out.ast.exprs.get(load).pointer().is_none() => {
                    return Err(Diagnostic::new(site.span, "expected `malloc x` or `malloc x.sel`"));
                }
                place => {
                    self.scopes.assigned(node.part("place")?.text());
                    Action::Malloc(place)
                }
            },
            "skip" => Action::Skip,
            kind => {
                let jump = match kind {
                    "goto" => Jump::Goto(self.destination(node)?),
                    "break" => Jump::Break,
                    "continue" => Jump::Continue,
                    _ => Jump::Return(node.field("value").map(|value| self.expression(value, site.span)).transpose()?),
                };
                if matches!(jump, Jump::Return(Some(_))) && !self.inside_procedure {
                    self.top_level_returns.insert(node.span().start);
                }
                self.out.emit(Statement::Jump(jump, site));
                return Ok(());
            }
        };
        self.out.act(action, site);
        Ok(())
    }

    /// Whether `stop` or the like leads to the end. Where no line is numbered, `halt` only drops the run.
    fn ends_program(&self, stop: Syntax<'a>) -> bool {
        match stop.keyword() {
            "fail" => false,
            "halt" => !self.inside_procedure && !self.items.lines.all.is_empty(),
            _ => !self.inside_procedure,
        }
    }

    /// `x = 1, y = 2`, on one line.
    fn print_all(&mut self) -> Action<Name> {
        let arrays = self.arrays.take().unwrap_or_else(|| {
            let elements = self.root.descendants().filter(|node| node.kind() == "element");
            elements.filter_map(|element| element.field("name")).map(Syntax::text).collect()
        });
        let mut items = Vec::new();
        for (text, name) in self.variables_in_scope(&arrays) {
            let separator = if items.is_empty() { "" } else { ", " };
            items.push(self.out.add(Node::Text(format!("{separator}{text} = ").into())));
            items.push(self.out.add(Node::Variable(name)));
        }
        if items.is_empty() {
            items.push(self.out.add(Node::Text("".into())));
        }
        self.arrays = Some(arrays);
        Action::Print { items, formats: Box::default(), ends_line: true }
    }

    pub(super) fn target_place(&mut self, target: Target<'a>, span: Span) -> Checked<Place<Name>> {
        match target {
            Target::Written(place) => self.place(place, span),
            Target::Declared(name) => Ok(Place::Variable(name)),
        }
    }

    pub(super) fn has_value(&mut self, target: Target<'a>) {
        if let Target::Written(place) = target {
            self.scopes.assigned(place.text());
        }
    }

    pub(super) fn assign_to(&mut self, target: Target<'a>, value: Syntax<'a>, site: Site) -> Checked<()> {
        let place = self.target_place(target, site.span)?;
        if let Place::Variable(name) = place
            && self.is_procedure_call(value)
        {
            let result = self.out.add(Node::Variable(name));
            self.has_value(target);
            return self.call(value, vec![result], site);
        }
        let (effects, value) = self.aside(|this| this.right_side(value, site.span))?;
        let place = if effects.is_empty() { place } else { self.settled(place, true, site.span) };
        self.out.body.extend(effects);
        self.has_value(target);
        self.out.act(Action::Assign(place, value), site);
        Ok(())
    }

    /// `p += a`, `p++` and their like.
    pub(super) fn update(&mut self, node: Syntax<'a>, site: Site) -> Checked<()> {
        let symbol = node.part("operator")?;
        if node.kind() == "increment" && node.keyword() == "dereference" {
            self.out.note_each(node.span(), "this changes what the pointer leads to, as `(*p)++` does in C");
        }
        let operator = Operator::infix(&symbol.kind()[..1]).unwrap_or(Operator::Add);
        self.note_stale_read(node.part("place")?);
        let place = self.place(node.part("place")?, site.span)?;
        let (effects, amount) = self.aside(|this| match node.field("value") {
            Some(value) => this.expression(value, site.span),
            None => Ok(this.out.ast.exprs.number(1)),
        })?;
        let place = self.settled(place, !effects.is_empty(), site.span);
        let mut old = [self.out.read(&place)];
        self.out.sequence(&mut old, effects, site.span);
        let value = self.out.add(Node::Arithmetic(operator, old[0], amount));
        self.out.act(Action::Assign(place, value), site);
        Ok(())
    }

    /// An array's index is evaluated before the right side, and a pointer is followed after it.
    fn settled(&mut self, place: Place<Name>, effects_follow: bool, span: Span) -> Place<Name> {
        match place {
            Place::Element(load) if self.out.ast.exprs.get(load).pointer().is_some() => place,
            _ => self.out.settled(place, effects_follow, span),
        }
    }

    fn place(&mut self, node: Syntax<'a>, span: Span) -> Checked<Place<Name>> {
        let node = without_brackets(node);
        Ok(match node.kind() {
            "element" => Place::Element(self.expression(node, span)?),
            "field" | "dereference" => self.place_in_memory(node, span)?,
            _ => Place::Variable(self.resolve(node)),
        })
    }

    /// A call, with the variables that take its value if it stands on the right of an assignment.
    pub(super) fn call(&mut self, node: Syntax<'a>, mut results: Vec<ExprId>, site: Site) -> Checked<()> {
        let name = node.part("name")?;
        if self.is_called_through(name) {
            return self.call_through(node, results, site);
        }
        let arity = self.arities.get(name.text()).cloned();
        let mut operands = self.arguments(node, arity.as_ref().map_or(&[], |arity| &arity.references), site.span)?;
        if let Some(arity) = arity {
            for (_, receiver) in node.fields("argument").enumerate().filter(|(at, _)| arity.receivers.contains(at)) {
                self.use_as_variable(receiver);
            }
            for &operand in arity.updated.iter().filter_map(|&position| operands.get(position)) {
                if let Some(receiver) = self.out.ast.exprs.get(operand).as_variable() {
                    self.out.private.remove(&receiver);
                }
            }
            if results.is_empty() && arity.is_function && operands.len() == arity.inputs {
                results = (0..arity.results).map(|_| self.out.temporary(site.span).1).collect();
            }
            let mismatch = |verb: &str, wanted: String, given: usize| {
                Err(Diagnostic::new(
                    node.span(),
                    format!("`{}` {verb} {wanted}, but this call has {given}", name.text()),
                ))
            };
            if !results.is_empty() && results.len() != arity.results {
                return mismatch("returns", counted(arity.results, "value"), results.len());
            } else if !results.is_empty() && operands.len() != arity.inputs {
                return mismatch("takes", counted(arity.inputs, "argument"), operands.len());
            }
        }
        operands.extend(results);
        let callee = self.out.ast.intern(name.text());
        self.out.call(callee, operands, site);
        Ok(())
    }
}
