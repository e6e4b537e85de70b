//! Types, variables, constants and functions: what each name in scope means.

use rustc_hash::FxHashMap;

use super::types::{self, INT};
use super::{Lowerer, listed, refusal};
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::{
    Action, Checked, Declaration, Definition, Diagnostic, ExprId, Initial, Loop, Name, Node, Place, Span, Statement,
    Test,
};

/// Words that While reserves and C does not. They get a prime, so that printed programs read back.
const RESERVED: [&str; 12] =
    ["end", "then", "skip", "begin", "proc", "call", "not", "and", "or", "repeat", "until", "print"];

#[derive(Clone)]
pub(super) struct Variable {
    pub name: Name,
    pub width: Width,
    pub is_array: bool,
    /// An array's size, unless only a run can tell.
    pub size: Option<Int>,
    pub is_volatile: bool,
    /// The value of a `const`, which may then give an array its size.
    pub constant: Option<Int>,
}

impl Variable {
    fn scalar(name: Name, width: Width) -> Variable {
        Variable { name, width, is_array: false, size: None, is_volatile: false, constant: None }
    }
}

#[derive(Clone)]
pub(super) enum Symbol {
    Variable(Variable),
    Constant(Int),
    /// `None` is `void`.
    Type(Option<Width>, bool),
    /// Something beyond scalar C, which is an error only where it is used.
    Refused(Diagnostic),
}

#[derive(Clone)]
pub(super) struct Function<'a> {
    pub result: Checked<Option<Width>>,
    pub parameters: Vec<(Syntax<'a>, Checked<Width>)>,
    pub definition: Option<Syntax<'a>>,
}

pub(super) fn declared_name(declarator: Syntax<'_>) -> Syntax<'_> {
    let is_name = |node: &Syntax<'_>| node.kind().ends_with("identifier") || node.kind() == "primitive_type";
    declarator.descendants().find(is_name).unwrap_or(declarator)
}

/// The compiler has checked these.
pub(super) fn is_static_assertion(text: &str) -> bool {
    text.split('(').next().is_some_and(|name| ["_Static_assert", "static_assert"].contains(&name.trim()))
}

fn has_word(declaration: Syntax<'_>, word: &str) -> bool {
    declaration.children().any(|child| child.text() == word)
}

impl<'a> Lowerer<'a> {
    pub(super) fn function(&mut self, name: &'a str) -> Checked<()> {
        let Some(Function { result, parameters, definition: Some(node) }) = self.functions.get(name).cloned() else {
            return Ok(());
        };
        let (head, body, globals) =
            (node.part("declarator")?, node.part("body")?, std::mem::take(&mut self.out.declarations));
        self.current = (name, result?);
        self.scopes.push(FxHashMap::default());
        for (written, width) in parameters {
            let symbol = width.map(|width| Variable::scalar(self.spelled(written.text()), width));
            if let Ok(variable) = &symbol {
                self.out.private.insert(variable.name);
                self.out.declarations.push(Declaration::of_type(variable.name, written.span(), variable.width));
            }
            self.bind(written, symbol.map(Symbol::Variable));
        }
        let inputs = std::mem::take(&mut self.out.declarations);
        let result = self.current.1.map(|width| Declaration::of_type(self.out.fresh("result"), head.span(), width));
        let definition = Definition {
            name: self.spelled(name),
            inputs,
            results: result.into_iter().collect(),
            body: self.body_of(|this| this.statement(body))?,
            locals: std::mem::replace(&mut self.out.declarations, globals),
            entry: head.span().into(),
            exit: Span { start: body.span().end - 1, ..body.span() }.into(),
        };
        self.out.ast.procedures.push(definition);
        self.scopes.pop();
        self.out.private.clear();
        self.retired.clear();
        Ok(())
    }

    pub(super) fn spelled(&mut self, word: &str) -> Name {
        if RESERVED.contains(&word) { self.out.fresh(word) } else { self.out.ast.intern(word) }
    }

    fn bind(&mut self, name: Syntax<'a>, symbol: Checked<Symbol>) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.text(), symbol.unwrap_or_else(Symbol::Refused));
        }
    }

    pub(super) fn lookup(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.scopes.push(FxHashMap::default());
        let result = lower(self);
        for symbol in self.scopes.pop().unwrap_or_default().into_values() {
            if let Symbol::Variable(Variable { name, is_array: false, .. }) = symbol {
                self.retired.insert(name);
            }
        }
        result
    }

    /// The type that a specifier names; `None` is `void`. An `enum` declares its constants.
    pub(super) fn type_of(&mut self, node: Syntax<'a>) -> Checked<Option<Width>> {
        if node.kind() == "enum_specifier" {
            return self.enumeration(node).map(Some);
        }
        match self.lookup(node.text()) {
            Some(Symbol::Type(width, _)) => Ok(*width),
            Some(Symbol::Refused(error)) => Err(Diagnostic { span: node.span(), ..error.clone() }),
            _ if node.text() == "void" => Ok(None),
            _ => types::named(node.text()).map(Some).ok_or_else(|| refusal(node)),
        }
    }

    fn enumeration(&mut self, node: Syntax<'a>) -> Checked<Width> {
        let mut next = Int::ZERO;
        for enumerator in node.field("body").into_iter().flat_map(listed) {
            let value = enumerator.field("value").map_or(Ok(next), |value| self.constant(value))?;
            next = &value + &Int::ONE;
            self.bind(enumerator.part("name")?, Ok(Symbol::Constant(value)));
        }
        Ok(INT)
    }

    pub(super) fn declaration(&mut self, node: Syntax<'a>) -> Checked<()> {
        let Some(specifier) = node.field("type") else {
            return match node.kind() {
                "enum_specifier" => self.enumeration(node).map(|_| ()),
                "struct_specifier" | "union_specifier" => Ok(()),
                "expression_statement" if is_static_assertion(node.text()) => Ok(()),
                _ if listed(node).next().is_none() => Ok(()),
                _ => Err(Diagnostic::new(node.span(), "expected a declaration or a function")),
            };
        };
        let width = self.type_of(specifier);
        let is_volatile =
            has_word(node, "volatile") || matches!(self.lookup(specifier.text()), Some(Symbol::Type(_, true)));
        for whole in node.fields("declarator") {
            let declarator = if whole.kind() == "init_declarator" { whole.part("declarator")? } else { whole };
            let name = declared_name(declarator);
            let is_plain =
                |inner: Syntax<'_>| if inner.span() == name.span() { width.clone() } else { Err(refusal(inner)) };
            let head = declarator.descendants().find(|inner| {
                inner.kind() == "function_declarator"
                    && inner
                        .field("declarator")
                        .is_some_and(|own| own.text().trim_matches(['(', ')', ' ']) == name.text())
            });
            if node.kind() == "type_definition" {
                self.bind(name, is_plain(declarator).map(|width| Symbol::Type(width, is_volatile)));
            } else if let Some(head) = head {
                let result = is_plain(if head.span() == declarator.span() { name } else { declarator });
                self.signature(name, head, result, Some(node).filter(|node| node.kind() == "function_definition"))?;
            } else {
                let element = declarator.field("declarator").filter(|_| declarator.kind() == "array_declarator");
                let declared = is_plain(element.unwrap_or(declarator))
                    .and_then(|width| self.variable(node, whole, width.unwrap_or(INT), is_volatile));
                match declared {
                    Err(error) if self.scopes.len() > 1 => return Err(error),
                    Err(error) => self.bind(name, Err(error)),
                    Ok(()) => {}
                }
            }
        }
        Ok(())
    }

    fn signature(
        &mut self,
        name: Syntax<'a>,
        head: Syntax<'a>,
        result: Checked<Option<Width>>,
        definition: Option<Syntax<'a>>,
    ) -> Checked<()> {
        let mut parameters = Vec::new();
        for parameter in listed(head.part("parameters")?) {
            if let Some(declarator) = parameter.field("declarator") {
                let width = match declarator.kind() {
                    "identifier" if has_word(parameter, "volatile") => {
                        Err(Diagnostic::unsupported(parameter.span(), "volatile parameters"))
                    }
                    "identifier" => self.type_of(parameter.part("type")?).map(|width| width.unwrap_or(INT)),
                    _ => Err(Diagnostic::unsupported(declarator.span(), "pointers, and arrays as parameters,")),
                };
                parameters.push((declared_name(declarator), width));
            } else if parameter.kind() == "identifier" {
                parameters
                    .push((parameter, Err(Diagnostic::unsupported(parameter.span(), "parameters in the old style"))));
            }
        }
        match self.functions.get(name.text()).and_then(|known| known.definition).map(|_| definition) {
            Some(Some(_)) => return Err(Diagnostic::new(name.span(), format!("`{}` is defined twice", name.text()))),
            Some(None) => {}
            None => _ = self.functions.insert(name.text(), Function { result, parameters, definition }),
        }
        Ok(())
    }

    fn variable(&mut self, node: Syntax<'a>, whole: Syntax<'a>, width: Width, is_volatile: bool) -> Checked<()> {
        let value = whole.field("value");
        let declarator = if value.is_some() { whole.part("declarator")? } else { whole };
        let (written, is_global, is_extern) =
            (declared_name(declarator), self.scopes.len() == 1, has_word(node, "extern"));
        if let Some(Symbol::Variable(known)) =
            self.scopes[0].get(written.text()).filter(|_| is_global || is_extern).cloned()
        {
            self.bind(written, Ok(Symbol::Variable(known.clone())));
            if !is_extern || value.is_some() {
                // This defines what was only declared before.
                let earlier = self.out.declarations.iter_mut().filter(|earlier| earlier.name == known.name);
                earlier.for_each(|earlier| earlier.initial = Initial::Zero);
            }
            return match value {
                Some(value) if known.is_array || !self.assigned.contains(written.text()) => {
                    self.initialise(&known, value, whole.span(), true)
                }
                _ => Ok(()),
            };
        }
        let is_array = declarator.kind() == "array_declarator";
        let size = if is_array { self.array_size(declarator, value, is_extern)? } else { None };
        let is_constant = has_word(node, "const") && !is_array && !is_volatile;
        let constant = value.filter(|_| is_constant).and_then(|value| self.known_value(value, width));
        let is_static = !is_global && (is_extern || has_word(node, "static"));
        let mut name =
            if is_static { self.out.numbered(&format!("{}_", written.text())) } else { self.spelled(written.text()) };
        let mut is_reused = false;
        if !is_global && !is_static {
            let global = self.scopes[0].contains_key(written.text()).then_some(name);
            while Some(name) == global || self.out.private.contains(&name) {
                is_reused = !is_array && Some(name) != global && self.retired.remove(&name);
                if is_reused {
                    break;
                }
                name = self.out.ast.intern(&format!("{}'", self.out.ast.name(name)));
            }
            self.out.private.insert(name);
        }
        let starts_at_zero = (is_global || is_static) && !is_extern;
        let list = if is_static { &mut self.statics.0 } else { &mut self.out.declarations };
        list.extend((!is_reused).then(|| Declaration {
            is_array,
            size: size.clone(),
            initial: if starts_at_zero { Initial::Zero } else { Initial::OfType(width) },
            ..Declaration::scalar(name, written.span())
        }));
        let variable = Variable { name, width, is_array, size, is_volatile, constant };
        self.bind(written, Ok(Symbol::Variable(variable.clone())));

        // Earlier calls from outside may have left anything in it.
        let is_open = starts_at_zero && !is_array && self.assigned.contains(written.text());
        let body = self.body_of(|this| {
            match value {
                Some(value) if !is_open => return this.initialise(&variable, value, whole.span(), starts_at_zero),
                _ if is_array => return Ok(()),
                _ => {}
            }
            let first = if starts_at_zero && !is_open { this.out.ast.exprs.number(0) } else { this.unknown(width).0 };
            this.out.assign(name, first, if starts_at_zero { node.span() } else { written.span() });
            this.made_up();
            Ok(())
        })?;
        if is_volatile {
            self.read_unseen(name);
        }
        if is_static { &mut self.statics.1 } else { &mut self.out.body }.extend(body);
        Ok(())
    }

    /// An initial value, if it is a constant that needs no conversion.
    fn known_value(&mut self, value: Syntax<'a>, width: Width) -> Option<Int> {
        // Lowering these on trial would leave their temporaries behind.
        if value.descendants().any(|part| matches!(part.kind(), "call_expression" | "compound_statement")) {
            return None;
        }
        self.constant(value).ok().filter(|number| (width.least()..=width.greatest()).contains(number))
    }

    /// `None` for an array of variable length, and for one that another file defines.
    fn array_size(
        &mut self,
        declarator: Syntax<'a>,
        value: Option<Syntax<'a>>,
        is_extern: bool,
    ) -> Checked<Option<Int>> {
        match (declarator.field("size").map(|size| (size, self.constant(size))), value) {
            (Some((_, Ok(size))), _) => return Ok(Some(size)),
            (None, Some(list)) => return Ok(Some(Int::from(listed(list).count() as i64))),
            (Some((size, _)), None) if self.scopes.len() > 1 => self.effect(size)?,
            (Some((_, Err(error))), _) => return Err(error),
            (None, None) if is_extern => {}
            (None, None) => return Err(Diagnostic::new(declarator.span(), "this array has no size")),
        }
        self.out.note(declarator.span(), "this array's size is no constant, so its indices are not checked");
        Ok(None)
    }

    fn initialise(&mut self, variable: &Variable, value: Syntax<'a>, span: Span, is_zeroed: bool) -> Checked<()> {
        if !variable.is_array {
            let value = self.value(value)?;
            self.store(Place::Variable(variable.name), variable.width, value, span);
            return Ok(());
        }
        if value.kind() != "initializer_list" {
            return Err(refusal(value));
        }
        let mut count = Int::ZERO;
        for item in listed(value) {
            let (value, index) = (self.value(item)?, self.out.ast.exprs.number(count.clone()));
            let element = self.element(variable.name, index);
            self.store(element, variable.width, value, item.span());
            count = &count + &Int::ONE;
        }
        if let Some(size) = variable.size.as_ref().filter(|&size| !is_zeroed && count < *size) {
            self.zero_elements(variable.name, [count, size.clone()], value.span());
        }
        Ok(())
    }

    pub(super) fn element(&mut self, array: Name, index: ExprId) -> Place<Name> {
        Place::Element(self.out.add(Node::Load { array, index, size: None }))
    }

    fn zero_elements(&mut self, array: Name, [from, to]: [Int; 2], span: Span) {
        let [from, to, zero, one] = [from, to, Int::ZERO, Int::ONE].map(|number| self.out.ast.exprs.number(number));
        let (counter, index) = self.out.temporary(span);
        self.out.assign(counter, from, span);
        let test = Test { condition: self.out.add(Node::Compare(Comparison::Less, index, to)), site: span.into() };
        let next = self.out.add(Node::Arithmetic(Operator::Add, index, one));
        let actions =
            [Action::Assign(self.element(array, index), zero), Action::Assign(Place::Variable(counter), next)];
        let body = actions.map(|action| self.out.ast.add(Statement::Action(action, span.into()))).to_vec();
        self.out.emit(Statement::Loop(Box::new(Loop { body, ..Loop::with_test(Vec::new(), test) })));
        self.made_up();
    }
}
