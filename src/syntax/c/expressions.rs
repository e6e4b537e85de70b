//! C's expressions, with every conversion that can change a value written out.

use super::declarations::{Symbol, Variable};
use super::types::{self, BOOL, INT, SIZE, common, promoted};
use super::{Lowerer, listed, refusal};
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::support::{abridged, deeper};
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Name, Node, Place, Premise, Span, Statement};

pub(super) type Typed = (ExprId, Width);

impl<'a> Lowerer<'a> {
    /// Lowers an expression whose value is not used.
    pub(super) fn effect(&mut self, node: Syntax<'a>) -> Checked<()> {
        deeper(|| match node.kind() {
            "parenthesized_expression" | "comma_expression" => listed(node).try_for_each(|inner| self.effect(inner)),
            "compound_statement" => self.statement(node),
            "cast_expression" => self.effect(node.part("value")?),
            "assignment_expression" | "update_expression" => self.assignment(node, false).map(|_| ()),
            "string_literal" | "concatenated_string" | "null" => Ok(()),
            "identifier" if ["stdin", "stdout", "stderr"].contains(&node.text()) => Ok(()),
            _ => {
                let (value, _) = self.value(node)?;
                if self.out.ast.exprs.get(value).can_fail() || self.out.ast.exprs.get(value).loads() {
                    self.out.saved(value, node.span());
                }
                for name in self.out.ast.exprs.get(value).variables() {
                    self.read_unseen(name);
                }
                Ok(())
            }
        })
    }

    pub(super) fn constant(&mut self, node: Syntax<'a>) -> Checked<Int> {
        let was_constant = std::mem::replace(&mut self.wants_constant, true);
        let lowered = self.aside(|this| this.value(node));
        self.wants_constant = was_constant;
        let (effects, (value, _)) = lowered?;
        types::constant(self.out.ast.exprs.get(value))
            .filter(|_| effects.is_empty())
            .ok_or_else(|| Diagnostic::new(node.span(), "expected a constant"))
    }

    pub(super) fn unknown(&mut self, width: Width) -> Typed {
        (self.out.add(Node::Unknown(Some(width.least()), Some(width.greatest()))), width)
    }

    pub(super) fn number(&mut self, number: impl Into<Int>, width: Width) -> Typed {
        (self.out.ast.exprs.number(number), width)
    }

    pub(super) fn value_as(&mut self, node: Syntax<'a>, width: Width) -> Checked<ExprId> {
        let value = self.value(node)?;
        Ok(self.converted(value, width))
    }

    pub(super) fn converted(&mut self, (value, from): Typed, to: Width) -> ExprId {
        let is_truth = self.out.ast.exprs.get(value).is_condition();
        if is_truth || (to.least() <= from.least() && from.greatest() <= to.greatest()) {
            value
        } else if to == BOOL {
            self.out.truth(value)
        } else {
            self.wrapped(value, to)
        }
    }

    fn wrapped(&mut self, value: ExprId, width: Width) -> ExprId {
        let folded = self.out.ast.exprs.get(value).number().map(|number| Node::Number(width.wrap(number)));
        self.out.add(folded.unwrap_or(Node::Wrap(width, value)))
    }

    /// The result of an operation: unsigned arithmetic wraps, and signed is taken not to overflow.
    fn computed(&mut self, node: Node<Name>, width: Width) -> Typed {
        if width.signed {
            self.trust(Premise::NoOverflow);
        }
        let is_shift = matches!(node, Node::Arithmetic(Operator::ShiftLeft | Operator::ShiftRight, ..));
        let value = self.out.add(node);
        if width.signed || is_shift {
            self.out.ast.operation_types.add(value, width, crate::syntax::Span { start: 0, end: u32::MAX });
        }
        (if width.signed { value } else { self.wrapped(value, width) }, width)
    }

    pub(super) fn value(&mut self, node: Syntax<'a>) -> Checked<Typed> {
        deeper(|| match node.kind() {
            "number_literal" => {
                let (number, width) = types::literal(node.text().trim_start_matches(['-', '+'])).ok_or_else(|| {
                    let is_whole = node.text().bytes().skip(1).all(|byte| byte.is_ascii_digit());
                    if is_whole {
                        Diagnostic::new(node.span(), "this is no number of any C type")
                    } else {
                        refusal(node)
                    }
                })?;
                Ok(self.number(if node.text().starts_with('-') { width.wrap(&-&number) } else { number }, width))
            }
            "char_literal" => {
                match types::characters(&node.text()[1..node.text().len() - 1]).chars().collect::<Vec<_>>()[..] {
                    [character] => Ok(self.number(i64::from(character as u8 as i8), INT)),
                    _ => Err(Diagnostic::unsupported(node.span(), "literals of several characters")),
                }
            }
            "true" | "false" if self.lookup(node.text()).is_none() => {
                Ok(self.number(i64::from(node.kind() == "true"), INT))
            }
            "identifier" | "subscript_expression" | "true" | "false" => {
                match self.lookup(node.text()) {
                    Some(Symbol::Constant(number)) => return Ok(self.number(number.clone(), INT)),
                    Some(Symbol::Variable(Variable { constant: Some(number), width, name, .. }))
                        if self.wants_constant =>
                    {
                        let (number, width) = (number.clone(), *width);
                        self.read_unseen(*name);
                        return Ok(self.number(number, width));
                    }
                    _ => {}
                }
                let (place, variable) = self.place(node)?;
                Ok(self.read(&place, &variable, node.span()))
            }
            "parenthesized_expression" => self.value(listed(node).next().unwrap_or(node)),
            "comma_expression" => self.effect(node.part("left")?).and_then(|()| self.value(node.part("right")?)),
            "assignment_expression" | "update_expression" => self.assignment(node, true),
            "call_expression" => self.call(node),
            "cast_expression" => {
                let width = self.described(node.part("type")?)?;
                Ok((self.value_as(node.part("value")?, width)?, width))
            }
            "sizeof_expression" => self.size_of(node),
            "unary_expression" => self.unary(node),
            "binary_expression" => self.binary(node),
            "conditional_expression" => {
                let (condition, _) = self.value(node.part("condition")?)?;
                let (then, a) = self.aside(|this| this.value(node.part("consequence")?))?;
                let (otherwise, b) = self.aside(|this| this.value(node.part("alternative")?))?;
                let width = common(a.1, b.1);
                let (a, b) = (self.converted(a, width), self.converted(b, width));
                if let Some(known) = types::constant(self.out.ast.exprs.get(condition))
                    .filter(|_| then.is_empty() && otherwise.is_empty())
                {
                    return Ok((if known.is_zero() { b } else { a }, width));
                }
                Ok((self.out.choice(condition, (then, a), (otherwise, b), node.span()), width))
            }
            _ => Err(refusal(node)),
        })
    }

    fn described(&mut self, descriptor: Syntax<'a>) -> Checked<Width> {
        match descriptor.field("declarator") {
            Some(declarator) => Err(refusal(declarator)),
            None => Ok(self.type_of(descriptor.part("type")?)?.unwrap_or(INT)),
        }
    }

    fn size_of(&mut self, node: Syntax<'a>) -> Checked<Typed> {
        let operand = node.field("type").map_or_else(|| node.part("value"), Ok)?;
        let (width, count) = match self.lookup(operand.text().trim_matches(['(', ')', ' '])).cloned() {
            Some(Symbol::Variable(Variable { is_array: true, size: None, .. })) => {
                return Err(Diagnostic::unsupported(node.span(), "sizes of arrays of variable length"));
            }
            Some(Symbol::Variable(Variable { width, size, .. })) => (width, size),
            Some(Symbol::Type(Some(width), _)) => (width, None),
            _ if operand.role() == "type" => (self.described(operand)?, None),
            _ => (self.aside(|this| this.value(operand))?.1.1, None),
        };
        Ok(self.number(&Int::from(i64::from(width.bits.div_ceil(8))) * &count.unwrap_or(Int::ONE), SIZE))
    }

    fn unary(&mut self, node: Syntax<'a>) -> Checked<Typed> {
        let (value, width) = self.value(node.part("argument")?)?;
        Ok(match node.part("operator")?.kind() {
            "!" => (self.out.add(Node::Not(value)), INT),
            "-" => self.computed(Node::Negate(value), promoted(width)),
            "~" => {
                let all_ones = self.out.ast.exprs.number(-1);
                self.computed(Node::Arithmetic(Operator::Subtract, all_ones, value), promoted(width))
            }
            _ => (value, promoted(width)),
        })
    }

    fn binary(&mut self, node: Syntax<'a>) -> Checked<Typed> {
        let (mut left, symbol) = (self.value(node.part("left")?)?, node.part("operator")?.kind());
        let right = node.part("right")?;
        if symbol == "&&" && right.kind() == "string_literal" {
            // `assert(x && "why")`: a string is true.
            return Ok((self.out.truth(left.0), INT));
        }
        let (effects, right) = self.aside(|this| this.value(right))?;
        if let "&&" | "||" = symbol {
            return Ok((self.out.short_circuit(symbol == "&&", left.0, (effects, right.0), node.span()), INT));
        }
        self.out.sequence(std::slice::from_mut(&mut left.0), effects, node.span());
        self.operation(symbol, left, right, node)
    }

    fn operation(&mut self, symbol: &str, left: Typed, right: Typed, node: Syntax<'a>) -> Checked<Typed> {
        if let "<<" | ">>" = symbol {
            let operator = if symbol == "<<" { Operator::ShiftLeft } else { Operator::ShiftRight };
            return Ok(self.computed(Node::Arithmetic(operator, left.0, right.0), promoted(left.1)));
        }
        let width = common(left.1, right.1);
        let (a, b) = (self.converted(left, width), self.converted(right, width));
        if let Some(comparison) = Comparison::infix(if symbol == "==" { "=" } else { symbol }) {
            return Ok((self.out.add(Node::Compare(comparison, a, b)), INT));
        }
        let operator = match symbol {
            "&" => Operator::BitAnd,
            "|" => Operator::BitOr,
            "^" => Operator::BitXor,
            _ => Operator::infix(symbol).ok_or_else(|| refusal(node))?,
        };

        let result = Node::Arithmetic(operator, a, b);
        let may_overflow = matches!(symbol, "+" | "-" | "*") || (width.signed && operator.divides());
        Ok(if may_overflow { self.computed(result, width) } else { (self.out.add(result), width) })
    }

    pub(super) fn place(&mut self, mut node: Syntax<'a>) -> Checked<(Place<Name>, Variable)> {
        while let Some(inner) = listed(node).next().filter(|_| node.kind() == "parenthesized_expression") {
            node = inner;
        }
        let (name, index) = match node.kind() {
            "subscript_expression" => (node.part("argument")?, node.field("index")),
            _ => (node, None),
        };
        let quoted = abridged(name.text(), 40);
        let variable = match self.lookup(name.text()) {
            Some(Symbol::Variable(variable)) => variable.clone(),
            Some(Symbol::Refused(error)) => return Err(Diagnostic { span: name.span(), ..error.clone() }),
            None if ["pointer_expression", "field_expression", "subscript_expression"].contains(&name.kind()) => {
                return Err(refusal(name));
            }
            _ => return Err(Diagnostic::new(name.span(), format!("`{quoted}` is no declared variable"))),
        };
        match (index, variable.is_array) {
            (None, false) => Ok((Place::Variable(variable.name), variable)),
            (Some(index), true) => {
                let (index, _) = self.value(index)?;
                Ok((self.element(variable.name, index), variable))
            }
            (None, true) => {
                Err(Diagnostic::unsupported(node.span(), "pointers").hint("an array without an index is one"))
            }
            (Some(_), false) => Err(Diagnostic::new(name.span(), format!("`{quoted}` is no array"))),
        }
    }

    fn read(&mut self, place: &Place<Name>, variable: &Variable, span: Span) -> Typed {
        let value = self.out.read(place);
        if !variable.is_volatile {
            return (value, variable.width);
        }
        if variable.is_array {
            self.out.saved(value, span);
        }
        self.unknown(variable.width)
    }

    /// Assigns a value. The result of a call goes straight to the variable, without its temporary.
    pub(super) fn store(&mut self, place: Place<Name>, width: Width, value: Typed, span: Span) {
        let (value, target) = (self.converted(value, width), self.out.read(&place));
        let last = self.out.declarations.last().filter(|last| last.hidden).map(|last| last.name);
        if matches!(place, Place::Variable(_))
            && last.is_some()
            && last == self.out.ast.exprs.get(value).as_variable()
            && let Some(id) = self.out.body.last()
            && let Statement::Call(call) = &mut self.out.ast.statements[id.index()]
            && let Some(result) = call.operands.last_mut().filter(|result| **result == value)
        {
            (*result, call.site.span) = (target, span);
            self.out.declarations.pop();
        } else {
            self.out.act(Action::Assign(place, value), span);
        }
    }

    fn assignment(&mut self, node: Syntax<'a>, is_used: bool) -> Checked<Typed> {
        let (operator, span) = (node.part("operator")?, node.span());
        let target = node.field("left").map_or_else(|| node.part("argument"), Ok)?;
        let (mut place, variable) = self.place(target)?;
        let (effects, mut value) = self.aside(|this| match node.field("right") {
            Some(right) => this.value(right),
            None => Ok(this.number(1, INT)),
        })?;
        if operator.kind() != "=" || !effects.is_empty() {
            place = self.out.settled(place, !effects.is_empty(), span);
        }
        self.out.body.extend(effects);
        let mut result = None;
        if operator.kind() != "=" {
            let mut old = self.read(&place, &variable, span);
            if is_used && node.kind() == "update_expression" && operator.span().start > span.start {
                old.0 = self.out.saved(old.0, span);
                result = Some(old.0);
            }
            value = self.operation(&operator.kind()[..operator.kind().len() - 1], old, value, node)?;
        }
        if is_used && result.is_none() && variable.is_array {
            // The store may change what its own index reads.
            let converted = self.converted(value, variable.width);
            value = (self.out.saved(converted, span), variable.width);
            result = Some(value.0);
        }
        let result = result.unwrap_or_else(|| self.out.read(&place));
        self.store(place, variable.width, value, span);
        Ok((result, variable.width))
    }
}
