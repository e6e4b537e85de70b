//! Addresses, loads, new cells and records.

use rustc_hash::FxHashSet;

use super::Lowerer;
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// The most stars and selectors in one chain. The model of memory looks down a chain from each of its links.
const LONGEST_CHAIN: usize = 256;

/// The names of the variables that a store or a callee may assign through a pointer.
pub(super) fn exposed_names(root: Syntax<'_>, has_references: bool) -> FxHashSet<&str> {
    let exposed = root.descendants().filter_map(|node| match node.kind() {
        "address" => node.field("value").map(without_brackets),
        "parameter" if has_references => node.field("name"),
        _ => (has_references && node.role() == "argument").then(|| without_brackets(node)),
    });
    exposed.filter(|node| node.kind() == "identifier").map(Syntax::text).collect()
}

/// Fails if the chain of stars and selectors that `node` begins is too long.
pub(super) fn refuse_long_chain(node: Syntax<'_>) -> Checked<()> {
    let (mut link, mut length) = (node, 0);
    while matches!(link.kind(), "dereference" | "field") {
        link = without_brackets(link.part(if link.kind() == "field" { "name" } else { "value" })?);
        length += 1;
        if length > LONGEST_CHAIN {
            let message = format!("a chain of stars and selectors may have at most {LONGEST_CHAIN} links");
            return Err(Diagnostic::new(node.span(), message));
        }
    }
    Ok(())
}

pub(super) fn without_brackets(mut node: Syntax<'_>) -> Syntax<'_> {
    while let ("parenthesized", Some(inner)) = (node.kind(), node.field("value")) {
        node = inner;
    }
    node
}

impl<'a> Lowerer<'a> {
    /// The right side of an assignment, which alone may be a new cell.
    pub(super) fn right_side(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let new = match without_brackets(node) {
            node if node.kind() == "alloc" => New::Holding(deeper(|| self.expression(node.part("value")?, span))?),
            node if node.kind() == "record" => self.record(node, span)?,
            node if self.is_alloc_call(node) => New::Holding(deeper(|| self.expression(node.part("argument")?, span))?),
            _ => return self.expression(node, span),
        };
        Ok(self.out.add(Pointer::New(new).into()))
    }

    /// A new cell inside an expression, which gets an assignment of its own.
    pub(super) fn new_cell(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let new = self.right_side(node, span)?;
        Ok(self.out.saved(new, span))
    }

    /// `alloc(a)`, unless that is a name of the file's.
    pub(super) fn is_alloc_call(&self, node: Syntax<'a>) -> bool {
        node.kind() == "call"
            && node.field("name").is_some_and(|name| name.text() == "alloc")
            && node.fields("argument").count() == 1
            && !self.arities.contains_key("alloc")
            && !self.claimed.contains("alloc")
    }

    fn record(&mut self, node: Syntax<'a>, span: Span) -> Checked<New> {
        let (mut selectors, mut values, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for member in node.children().filter(|child| child.kind() == "member") {
            let selector = member.part("selector")?;
            if !seen.insert(selector.text()) {
                return Err(Diagnostic::new(
                    selector.span(),
                    format!("the field `{}` is given twice", selector.text()),
                ));
            }
            selectors.push(selector.text());
            values.push(member.part("value")?);
        }
        let mut rest = None;
        for (selector, value) in selectors.into_iter().zip(self.operands(values.into_iter(), span)?).rev() {
            rest = Some(self.out.add(Pointer::Field(selector.into(), value, rest).into()));
        }
        Ok(New::Record(rest))
    }

    pub(super) fn address(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let operand = without_brackets(node.part("value")?);
        match operand.kind() {
            "identifier" => {
                self.scopes.assigned(operand.text());
                let name = self.resolve(operand);
                Ok(self.out.add(Node::Address(name)))
            }
            "dereference" => self.dereferenced(operand, span),
            _ => Err(Diagnostic::new(node.span(), "`&` takes the address of a variable, and of nothing else")),
        }
    }

    /// The operands of a call, from left to right. Of one at a position in `references`, only the place is evaluated.
    pub(super) fn arguments(&mut self, call: Syntax<'a>, references: &[usize], span: Span) -> Checked<Vec<ExprId>> {
        let (mut values, mut places) = (Vec::new(), Vec::new());
        for (position, argument) in call.fields("argument").enumerate() {
            let place = references.contains(&position).then(|| without_brackets(argument));
            let (effects, value) = self.aside(|this| match place {
                None => this.expression(argument, span),
                Some(place) if place.kind() == "identifier" => Ok(this.out.ast.exprs.number(0)),
                Some(place) if place.kind() == "dereference" => this.dereferenced(place, span),
                Some(place) => {
                    Err(Diagnostic::new(place.span(), "expected a variable or `*p` for this `ref` parameter"))
                }
            })?;
            self.out.sequence(&mut values, effects, span);
            values.push(value);
            places.extend(place.map(|place| (position, place)));
        }
        for (position, place) in places {
            self.scopes.assigned(place.text());
            values[position] = match place.kind() {
                "identifier" => self.variable(place),
                _ => self.out.add(Pointer::Load(values[position]).into()),
            };
        }
        Ok(values)
    }

    /// The `p` of `*p`.
    fn dereferenced(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        deeper(|| self.expression(node.part("value")?, span))
    }

    /// `*p`. In TIP the stars of `*p.a` belong to `p`, and elsewhere to `p.a`, as in C.
    pub(super) fn load(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        refuse_long_chain(node)?;
        let (mut base, mut stars, mut selectors) = (node, 0, Vec::new());
        while base.kind() == "dereference" {
            (base, stars) = (base.part("value")?, stars + 1);
        }
        if base.kind() == "field" && self.inside_tip {
            self.out.note(node.span(), "as in TIP, `*p.a` is read as `(*p).a`");
            while base.kind() == "field" {
                selectors.push(base.part("selector")?);
                base = base.part("name")?;
            }
        }
        let mut value = deeper(|| self.expression(base, span))?;
        for _ in 0..stars {
            value = self.out.add(Pointer::Load(value).into());
        }
        Ok(selectors.into_iter().rev().fold(value, |record, selector| self.select(record, selector)))
    }

    pub(super) fn select(&mut self, record: ExprId, selector: Syntax<'a>) -> ExprId {
        let selector = selector.text().into();
        if let Some(variable) = self.out.ast.exprs.get(record).as_variable() {
            return self.out.add(Node::Field(variable, selector));
        }
        let member = self.out.add(Pointer::Member(record, selector).into());
        self.out.add(Pointer::Load(member).into())
    }

    /// Where an assignment to `*p` or to a field goes.
    pub(super) fn place_in_memory(&mut self, node: Syntax<'a>, span: Span) -> Checked<Place<Name>> {
        let holder = without_brackets(node.part(if node.kind() == "field" { "name" } else { "value" })?);
        if node.kind() == "field" && holder.kind() == "identifier" {
            return Ok(Place::Field(self.resolve(holder), node.part("selector")?.text().into()));
        }
        let pointer = deeper(|| self.expression(holder, span))?;
        if node.kind() == "dereference" {
            // `*p += a` reads the place as well, and must find the same one.
            let pointer = if self.out.ast.exprs.get(pointer).draws() { self.out.saved(pointer, span) } else { pointer };
            return Ok(Place::Element(self.out.add(Pointer::Load(pointer).into())));
        }
        let mut outermost = holder;
        while outermost.kind() == "field" {
            outermost = without_brackets(outermost.part("name")?);
        }
        if !matches!(outermost.kind(), "identifier" | "dereference") || self.out.ast.exprs.get(pointer).draws() {
            return Err(Diagnostic::new(node.span(), "only a field of a variable or of `*p` can be assigned")
                .hint("copy the record to a variable first"));
        }
        Ok(Place::Element(self.select(pointer, node.part("selector")?)))
    }
}
